"""Reads the texts that are one package's own: those of NetworkX, igraph, chipfiring, admcycles and polymake."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from paramsys.errors import SkeletonError
from paramsys.files.json_text import parse_json
from paramsys.graph.edge_list import THIRD, Edge, EdgeList, check_size, setting
from paramsys.graph_formats.adjacency import from_neighbours, numbered_neighbours
from paramsys.graph_formats.brackets import plain, statements
from paramsys.graph_formats.document import Document, Fit, FormatError
from paramsys.graph_formats.labels import is_label, labelled, require_label
from paramsys.graph_formats.lists import read_json
from paramsys.graph_formats.objects import is_graph_object

_END = r"(\([^()]*\)|[^\s,;]+)"
_DATA_LINE = re.compile(rf"{_END}[\s,;]+{_END}[\s,;]+(\{{\s*(?:\}}|['\"].*\}}))")
_IGRAPH_HEAD = re.compile(r"IGRAPH (?:\w+ )?([UD])([N-])[W-][BT-] (\d{1,9}) (\d{1,9}) --(.*)")
_KEYWORD_ROW = re.compile(r"(?:GRAPH_)?(VERTICES|EDGE)\s*:(.*)", re.IGNORECASE)
_STABLE_GRAPH = re.compile(
    r"(\[[\d,\s]*\])[\s,]*(\[\s*(?:\[[\d,\s]*\][\s,]*)+\])[\s,]*(\[[\d,\s()]*(?:\[[\d,\s]*\][\d,\s()]*)*\])"
)
_SET_ROW = re.compile(r"\{\d+(?: \d+)*\}")


def recognise_networkx(document: Document) -> Fit:
    """Lines such as `0 1 {'weight': 2}`."""
    match = _DATA_LINE.fullmatch(list(document.lines.values())[-1])
    return Fit.MARK if match and is_label(match[1]) and is_label(match[2]) else Fit.NO


def read_networkx(document: Document) -> list[EdgeList]:
    """The graph that `write_edgelist` wrote."""
    entries: list[Edge] = []
    for number, line in document.lines.items():
        match = _DATA_LINE.fullmatch(line)
        if match is None and not entries and not re.search(r"[{}]|^\d", line):
            continue  # a title
        data = [plain(one.value) for one in statements(match[3], number)] if match else []
        if match is None or len(data) != 1 or not isinstance(data[0], dict):
            raise SkeletonError(f"row {number}: {line!r:.60} is not two vertices and a dictionary of attributes")
        entries.append(Edge(match[1], match[2], data[0], f"row {number}"))
    return [_of_words(entries, None, document.options.numbers)]


def _of_words(entries: list[Edge], vertices: list[str] | None, numbers: str | None) -> EdgeList:
    """The graph of edges whose ends are bare words."""
    check_size(len(entries))
    if not entries and not vertices:
        raise SkeletonError("it lists no edge")
    for edge in entries:
        require_label(edge.tail, edge.place)
        require_label(edge.head, edge.place)
    return labelled(entries, vertices, numbers)


def recognise_igraph(document: Document) -> Fit:
    """The first line of what igraph prints for a graph."""
    return Fit.MARK if _IGRAPH_HEAD.match(document.first_line) else Fit.NO


def read_igraph(document: Document) -> list[EdgeList]:
    """The graph that igraph printed, in Python or in R: as `0--1 0--2`, or as `0 -- 1 2` for each vertex."""
    head = _IGRAPH_HEAD.match(document.first_line)
    about, *listing = re.split(r"(?m)^\+ edges.*", document.text, maxsplit=1)
    if head is None or not listing:
        raise SkeletonError("it is not a graph as igraph prints it, with its edges below '+ edges:'")
    text = re.sub(r"(?m)^ *\[\d+\]|,", " ", listing[0])
    words = re.sub("--|->", " -- ", text).split()
    starts = [i - 1 for i, word in enumerate(words) if word == "--" and i]
    arcs = [
        (words[i], other) for i, j in zip(starts, [*starts[1:], len(words)], strict=False) for other in words[i + 2 : j]
    ]
    if head[1] == "U" and len(arcs) == 2 * int(head[4]):  # each edge at both its ends, a loop too
        order = {words[i]: int(words[i]) if head[2] == "-" and words[i].isdecimal() else i for i in starts}
        loops = sorted(arc for arc in arcs if arc[0] == arc[1])[::2]
        onward = [arc for arc in arcs if order[arc[0]] < order.get(arc[1], -1)]
        arcs = sorted(onward + loops, key=lambda arc: order[arc[0]])
    if len(arcs) != int(head[4]) or len({end for arc in arcs for end in arc}) > int(head[3]):
        raise SkeletonError(f"it counts {head[4]} edges, but lists {len(arcs)}; print all of it, or save it as GraphML")
    if len({end for arc in arcs for end in arc}) < int(head[3]):
        raise SkeletonError("the graph is disconnected: it counts more vertices than its edges meet")
    graph = _of_words([Edge(*arc, {}, f"edge {i}") for i, arc in enumerate(arcs, 1)], None, None)
    hidden = re.findall(r"(?i)\b(weight|length|genus|multiplicity)\s+\([ev]", about)
    return [
        graph.doubting(*(f"the attribute {key!r} is not printed, so it is not read; save as GraphML" for key in hidden))
    ]


def recognise_chipfiring(document: Document) -> Fit:
    """Rows such as `EDGE: P, Q, 2`, or the JSON of a divisor, which holds its graph."""
    if isinstance(document.json, dict):
        return (
            Fit.MARK if is_graph_object(document.json.get("graph")) and not is_graph_object(document.json) else Fit.NO
        )
    keywords = {row[1].upper() for line in document.lines.values() if (row := _KEYWORD_ROW.fullmatch(line))}
    return Fit.MARK if "EDGE" in keywords else Fit.NO


def read_chipfiring(document: Document) -> Iterable[EdgeList]:
    """The graph of a file of the package chipfiring, where the third number is a multiplicity."""
    options = replace(document.options, numbers=document.options.numbers or "multiplicities")
    unread = "only its graph is read; give chips as a divisor"
    if isinstance(document.json, dict):
        is_inside = not is_graph_object(document.json)
        graphs = read_json(Document(document.text, "", options), "graph" if is_inside else None)
        return (graph.doubting(*[unread] * is_inside) for graph in graphs)
    vertices = None
    entries = []
    has_more = False
    for number, line in document.lines.items():
        row = _KEYWORD_ROW.fullmatch(line)
        cells = [cell.strip() for cell in row[2].rstrip(", ").split(",")] if row else []
        if row and row[1].upper() == "VERTICES" and vertices is None:
            vertices = cells
        elif row and row[1].upper() == "EDGE" and len(cells) in (2, 3):
            entries.append(Edge(cells[0], cells[1], {THIRD: cells[2]} if cells[2:] else {}, f"row {number}"))
        elif re.match(r"---\w+---|(DEGREE|ORIENTED|FIRING):", line):
            has_more = True
        elif row or ((vertices or entries) and line.strip(", ")):
            raise SkeletonError(f"row {number}: {line!r:.60} is not an edge, such as 'EDGE: P, Q, 2'")
    return [_of_words(entries, vertices, options.numbers).doubting(*[unread] * has_more)]


def recognise_admcycles(document: Document) -> Fit:
    """Three lists: the genera, the half-edges at each vertex, and the pairs of half-edges."""
    match = _STABLE_GRAPH.search(document.text)
    is_sound = match is not None and len(re.findall(r"\d+", match[1])) == match[2].count("[") - 1
    is_other = match is not None and re.search(r"(?<![eE])[gG]raph\s*[(\[]\s*$", document.text[: match.start()])
    return Fit.MARK if is_sound and not is_other else Fit.NO


def read_admcycles(document: Document) -> list[EdgeList]:
    """Each stable graph, with its genera as weights. Its vertices are numbered from 0, as admcycles does."""
    text = "\n".join(document.lines.values())
    if stray := re.search(r"\[\s*\d.*", _STABLE_GRAPH.sub("", text)):
        raise SkeletonError(f"{stray[0]!r:.60} is not a stable graph, such as [1, 0] [[1], [2, 3, 4]] [(1, 2), (3, 4)]")
    return [_stable_graph(*match.groups()) for match in _STABLE_GRAPH.finditer(text)]


def _stable_graph(genera_text: str, halves_text: str, pairs_text: str) -> EdgeList:
    genera = re.findall(r"\d+", genera_text)
    halves = [re.findall(r"\d+", part) for part in re.findall(r"\[([^\[\]]*)\]", halves_text)]
    pairs = [re.findall(r"\d+", part) for part in re.findall(r"[(\[]([^()\[\]]*)[)\]]", pairs_text[1:-1])]
    vertex_of = {half: vertex for vertex, own in enumerate(halves) for half in own}
    if len(genera) != len(halves) or len(vertex_of) != sum(map(len, halves)):
        raise SkeletonError("a stable graph has a genus for each vertex, and each half-edge at just one vertex")
    edges = []
    for pair in pairs:
        if len(set(pair)) != 2 or len(pair) != 2 or not all(half in vertex_of for half in pair):
            raise SkeletonError(f"the edge ({', '.join(pair)}) is not two half-edges that no other edge has")
        edges.append((vertex_of.pop(pair[0]), vertex_of.pop(pair[1])))
    weights = dict(enumerate(genera))
    graph = EdgeList(edges, vertices=list(weights), weights=weights, reading="vertex weights from the genera")
    if vertex_of:
        legs = ", ".join(f"{leg} at vertex {vertex}" for leg, vertex in vertex_of.items())
        graph = graph.doubting(f"its legs ({legs}) are not read, so K has no chip for them; give them in a divisor")
    return replace(graph, may_be_arcs=False)


def recognise_polymake(document: Document) -> Fit:
    """JSON with a `_type`, or rows such as `{1 2 3}` that are not all edges."""
    if isinstance(document.json, dict):
        return Fit.MARK if "_type" in document.json else Fit.NO
    lines = document.lines.values()
    if not all(map(_SET_ROW.fullmatch, lines)):
        return Fit.NO
    rows = [line[1:-1].split() for line in lines]
    return Fit.MARK if set(map(len, rows)) != {2} else Fit.SHAPE if numbered_neighbours(rows) else Fit.NO


def read_polymake(document: Document) -> list[EdgeList]:
    """A graph's ADJACENCY, or on request an incidence matrix with the edges at each vertex."""
    type_name, rows = _polymake_rows(document)
    if "IncidenceMatrix" not in type_name and (neighbours := numbered_neighbours(rows)):
        return [from_neighbours(neighbours, document.options)]
    if "Graph" in type_name:
        return [from_neighbours(dict(enumerate(rows)), document.options)]
    if document.options.format is None:
        raise FormatError(
            "it is polymake's IncidenceMatrix, whose rows could be vertices or edges. If each row holds the edges at "
            f"a vertex, and an edge in just one row is a loop, use {setting('format', 'polymake')}."
        )
    ends = defaultdict(list)
    for vertex, row in enumerate(rows):
        for edge in row:
            ends[edge].append(vertex)
    if crowded := [edge for edge, vertices in ends.items() if len(vertices) > 2]:
        raise SkeletonError(f"the edge {crowded[0]} is at more than two vertices")
    edges = [(ends[edge][0], ends[edge][-1]) for edge in sorted(ends, key=lambda edge: (len(edge), edge))]
    return [EdgeList(edges, vertices=range(len(rows)), reading="the edges at each vertex", may_be_arcs=False)]


def _polymake_rows(document: Document) -> tuple[str, list[Any]]:
    """The type that the file states, if any, and its sets of numbers."""
    if _SET_ROW.fullmatch(document.first_line):
        return "", [re.findall(r"\d+", line) for line in document.lines.values()]
    record = value if isinstance(value := parse_json(document.text), dict) else {}
    type_name = str(record.get("_type"))
    rows = record.get("ADJACENCY", record.get("data"))
    if not re.search("Graph|IncidenceMatrix", type_name) or not isinstance(rows, list):
        raise SkeletonError(f"it is polymake's {type_name}, which is not read; save the ADJACENCY of its graph")
    rows = [row for row in rows if not isinstance(row, dict)]
    if not all(isinstance(row, list) and all(isinstance(x, str) for x in row) for row in rows):
        raise SkeletonError(f"the rows of polymake's {type_name} must be sets of numbers")
    return type_name, rows
