"""Reads the neighbours of each vertex, as House of Graphs, nauty's showg, NetworkX, Sage and igraph list them.

Such lists, and some others, give each edge from both its ends, so opposite arcs are joined here.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from paramsys.errors import SkeletonError
from paramsys.files.json_text import Numeral
from paramsys.files.options import GraphOptions
from paramsys.files.rows import FileRow
from paramsys.graph.edge_list import Edge, EdgeList, arcs_of, check_size, has_paired_arcs, read_edge, setting
from paramsys.graph_formats.document import Document, Fit, FormatError
from paramsys.graph_formats.labels import INTEGER, require_label, value_label, vertex_labels
from paramsys.graph_formats.layout import unread

_ROW = re.compile(r"([^\s:,;()\[\]{}]+)\s*:\s*[\[{(]?([^:()\[\]{}]*)[\]})]?[,;]?")
_WORD = re.compile(r"[^\s,;'\"]+")
_NETWORKX_STAMP = re.compile(r"^# GMT ", re.MULTILINE)


def recognise(document: Document) -> Fit:
    """Rows such as `1: 2 3`, NetworkX's rows with no colon, or lists in which each pair names each other."""
    if document.suffix == ".adjlist" or (_NETWORKX_STAMP.search(document.text) and "{" not in document.text):
        return Fit.MARK
    lines = list(_without_footers(document.lines)[0].values())
    n_rows = sum(bool((row := _ROW.fullmatch(line)) and row[2].strip()) for line in lines)
    if n_rows > 1 and 2 * n_rows >= len(lines):
        return Fit.SHAPE
    if document.list_start is not None:
        rows = document.bare_rows
        # Rows of two are edges: those of a cycle would pass for its neighbours.
        return Fit.SHAPE if rows and set(map(len, rows)) != {2} and numbered_neighbours(rows) else Fit.NO
    # NetworkX lists each edge once, so its last vertex has a row with no neighbour.
    cells = [line.split() for line in lines]
    heads = {row[0] for row in cells}
    is_closed = len(heads) == len(cells) > 1 and all(heads.issuperset(row) for row in cells)
    return Fit.SHAPE if is_closed and len(cells[-1]) == 1 and max(map(len, cells)) > 2 else Fit.NO


def read(document: Document) -> Iterator[EdgeList]:
    """The graphs of a text. A new one begins where a vertex has a second row."""
    lines, footers = _without_footers(document.lines)
    n_rows = sum(bool(_ROW.fullmatch(line)) for line in lines.values())
    if document.list_start is not None and (not n_rows or document.bare_rows) and n_rows < 2:
        if (neighbours := numbered_neighbours(document.bare_rows or [])) is None:
            raise SkeletonError("it is not a list of the neighbours of the vertices 0, 1, ... or 1, 2, ...")
        yield from_neighbours(neighbours, document.options)
        return
    blocks = _blocks(lines, has_colons=n_rows > 0)
    for block in blocks:
        yield _from_words(block, document.options).doubting(*unread(footers if block is blocks[-1] else []))


def _without_footers(lines: dict[int, str]) -> tuple[dict[int, str], list[FileRow]]:
    """The lines, and the words below rows of numbers such as `1: 2 3`, where House of Graphs lists invariants."""
    end = max((number for number, line in lines.items() if line[0].isdigit()), default=0)
    if not re.fullmatch(r"\d+ ?:[\d ,;]+", lines.get(end, "")):
        return lines, []
    kept = {number: line for number, line in lines.items() if number <= end}
    footers = [FileRow(number, [line]) for number, line in lines.items() if number > end]
    vertices = {word for line in kept.values() for word in _WORD.findall(line)} if footers else set()
    are_words = all(text[0].isalpha() and text.partition(":")[0].strip() not in vertices for _, (text,) in footers)
    return (kept, footers) if are_words else (lines, [])


def _blocks(lines: dict[int, str], has_colons: bool) -> list[dict[str, list[str]]]:
    """The neighbours of each vertex of each graph, as text."""
    blocks: list[dict[str, list[str]]] = []
    last: list[str] | None = None
    has_semicolons = any(line.endswith(";") for line in lines.values())
    is_open = False
    for number, line in lines.items():
        row = _ROW.fullmatch(line)
        words = _WORD.findall((f"{row[1]} {row[2]}" if row else line).removesuffix("."))
        is_continued = is_open
        is_open = has_semicolons and not line.endswith((";", ".")) and (bool(row) or is_open)
        if not row and is_continued and last is not None:
            last += words  # showg breaks a long row, and ends it with a semicolon
        elif has_colons and not row and (not blocks or re.fullmatch(r"!?Graph \d.*|n=\d.*|\$\$|\d+", line)):
            last = None  # a title, or what nauty writes between two graphs
        elif (has_colons and not row) or not words:
            raise SkeletonError(f"row {number}: {line!r:.60} is not a vertex with its neighbours, such as '1: 2 3'")
        else:
            for word in words:
                require_label(word, f"row {number}")
            if last is None or words[0] == next(iter(blocks[-1])):
                blocks.append({})
            if words[0] in blocks[-1]:
                raise SkeletonError(f"row {number}: the vertex {words[0]} has a row already")
            last = blocks[-1][words[0]] = words[1:]
    return blocks


def _from_words(block: dict[str, list[str]], options: GraphOptions) -> EdgeList:
    unlisted = [word for words in block.values() for word in words if word not in block]
    if unlisted and options.format is None:
        raise FormatError(
            f"the neighbour {unlisted[0]} has no row of its own. If each row is a vertex with its neighbours even "
            f"so, use {setting('format', 'adjacency')}."
        )
    labels = vertex_labels([*block, *unlisted])
    return from_neighbours({labels[v]: [labels[word] for word in words] for v, words in block.items()}, options)


def numbered_neighbours(rows: list[Any]) -> dict[int, list[int]] | None:
    """The rows as the neighbours of 0, 1, ... or of 1, 2, ..., where each arc then has its opposite."""
    if len(rows) < 2 or not all(x.isdecimal() and len(x) < 10 for row in rows for x in row):
        return None
    for first in (0, 1):
        neighbours = {vertex: list(map(int, row)) for vertex, row in enumerate(rows, first)}
        arcs = Counter((vertex, other) for vertex, others in neighbours.items() for other in others)
        is_loopless = all(tail != head for tail, head in arcs)
        if arcs and is_loopless and all(arcs[head, tail] == count for (tail, head), count in arcs.items()):
            return neighbours
    return None


def from_neighbours(neighbours: Mapping[Any, Any], options: GraphOptions) -> EdgeList:
    """The graph in which each edge is listed at both its ends, or each at just one.

    The neighbours are a list, or a dictionary with what a third item would say of each edge.
    """
    check_size(sum(map(len, neighbours.values())) // 2)
    # The keys of JSON are text, even where the neighbours are numbers.
    numerals = {x for others in neighbours.values() for x in others if isinstance(x, Numeral)}
    is_numbered = bool(numerals) and all(isinstance(key, str) and INTEGER.fullmatch(key) for key in neighbours)

    def label(value: Any) -> Any:
        if isinstance(value, int):
            return value
        return value_label(Numeral(value) if is_numbered and isinstance(value, str) else value, "a neighbour")

    vertices = list(map(label, neighbours))
    entries = []
    for tail, others in zip(vertices, neighbours.values(), strict=True):
        place = f"vertex {tail!r}"
        if not isinstance(others, dict):
            entries += [Edge(tail, label(head), {}, place) for head in others]
            continue
        for head, data in others.items():
            is_keyed = isinstance(data, dict) and data and all(isinstance(x, dict) for x in data.values())
            parallels = list(data.values()) if is_keyed else data if isinstance(data, list) else [data]
            entries += [read_edge((tail, label(head), item), place) for item in parallels]
    graph = EdgeList.of(entries, dict.fromkeys([*vertices, *(edge.head for edge in entries)]).keys(), options.numbers)
    arcs = set(graph.edges)
    if options.arcs == "paired" or (options.arcs is None and any((v, u) in arcs for u, v in arcs if u != v)):
        graph = _joined_arcs(graph)
        loops = Counter(tail for tail, head in graph.edges if tail == head)
        if loops and not any(count % 2 for count in loops.values()):
            graph = graph.doubting("a vertex has a loop for each time that it is its own neighbour, not for each two")
    if options.numbers is None and graph.numbers == "lengths":
        advice = f"for a sandpile, use {setting('numbers', 'multiplicities')}"
        graph = graph.doubting(f"the number of each neighbour is read as a length; {advice}")
    return replace(graph, may_be_arcs=False)


def with_arcs(graph: EdgeList, arcs: str | None) -> EdgeList:
    """The graph with its arcs read as the user says. Otherwise each is an edge, with a doubt where all pair up."""
    if arcs == "paired" and graph.may_be_arcs:
        return _joined_arcs(graph)
    if arcs is None and has_paired_arcs(graph):
        return graph.doubting(
            f"each edge is listed in both directions, and is read as two edges. To read it as one, use "
            f"{setting('arcs', 'paired')}; --arcs single keeps both."
        )
    return graph


def _joined_arcs(graph: EdgeList) -> EdgeList:
    """The first of each two opposite arcs of one length. A loop is its own opposite."""
    waiting: Counter[tuple[Any, Any, Any]] = Counter()
    kept = []
    for position, (tail, head, length) in enumerate(arcs_of(graph)):
        if waiting[head, tail, length]:
            waiting[head, tail, length] -= 1
        else:
            kept.append(position)
            waiting[tail, head, length] += tail != head
    for tail, head, length in +waiting:
        raise SkeletonError(
            f"the arc from {tail} to {head} has no opposite arc{'' if length is None else ' of its length'}. To read "
            f"each arc as an edge, use {setting('arcs', 'single')}."
        )
    return replace(
        graph,
        edges=[graph.edges[i] for i in kept],
        edge_names=graph.edge_names and [graph.edge_names[i] for i in kept],
        lengths=graph.lengths and [graph.lengths[i] for i in kept],
        may_be_arcs=False,
    ).noting("an edge for each two opposite arcs")
