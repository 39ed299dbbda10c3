"""Reads the graphs among parsed values, of JSON or of any system that writes lists in brackets, braces or arrows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, islice
from typing import Any

from paramsys.errors import SkeletonError
from paramsys.files.json_text import Numeral, parse_json
from paramsys.files.options import GraphOptions
from paramsys.graph.attributes import LENGTH_KEYS, attribute_key
from paramsys.graph.edge_list import THIRD, Edge, EdgeList, check_size, read_edge, setting
from paramsys.graph.matrices import from_matrix, matrix_verdict
from paramsys.graph_formats.adjacency import from_neighbours
from paramsys.graph_formats.brackets import Call, Items, Rule, Statement, plain
from paramsys.graph_formats.document import Document, Fit, FormatError
from paramsys.graph_formats.labels import value_label
from paramsys.graph_formats.matrices import SUFFIXES, refuse_incidence_matrix
from paramsys.graph_formats.objects import assigned_objects, edge_of_record, from_object, is_graph_object, with_lengths
from paramsys.graph_formats.size import EdgeAllowance

# Only these names are looked through: LineGraph[...] or complement(...) would be another graph.
_EDGE_CALLS = ("undirectededge", "directededge", "twowayrule", "rule", "edge", "simpleedge")
_LIST_CALLS = re.compile(r"set|list|tuple|(np\.|numpy\.)?array|(out|in)?(multi)?edge(data)?view|edge\.")
_MATRIX_CALLS = ("matrix", "matrixform", "adjacencygraph", "weightedadjacencygraph")
_GRAPH_CALLS = re.compile(r"(multi|simple|edgetagged)?(di)?graph|graph_?from_?edges|add_(weighted_)?edges(_from)?")
_SIMPLE_GRAPH_CALLS = ("nx.graph", "networkx.graph", "simplegraph")
_UNREAD_OPTIONS = ("vertexweight", "edgecapacity", "edgecost")
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")


def recognise_list(document: Document) -> Fit:
    """A line that begins with a bracket, with a call or with an assignment of either, or that has an arrow."""
    return Fit.NO if document.list_start is None or document.json is not None else Fit.SHAPE


def recognise_json(document: Document) -> Fit:
    """An array is also a list in brackets, but an object with quoted keys is JSON alone."""
    if isinstance(document.json, list):
        return Fit.SHAPE
    is_object = re.match(r'\{\s*"[^"]*"\s*:', " ".join(list(document.lines.values())[:2]))
    return Fit.MARK if is_object or document.suffix in _JSON_SUFFIXES else Fit.NO


def read_json(document: Document, key: str | None = None) -> Iterable[EdgeList]:
    """The graphs of a JSON value, of one on each line, or of the value under a key."""
    lines = document.lines
    value = document.json if key is None else document.json.get(key, {})
    has_records = len(lines) > 1 and all(line[0] + line[-1] == "{}" for line in lines.values())
    if value is None and (has_records or document.suffix in _JSON_SUFFIXES[1:]):
        value = [parse_json(line, number) for number, line in lines.items()]
    return _graphs(parse_json(document.text) if value is None else value, _options(document))


def read_list(document: Document) -> Iterable[EdgeList]:
    """The graph whose edges stand one after another, or the graph of each list."""
    statements = _resolved(document.statements)
    options = _options(document)
    if not statements:
        raise SkeletonError("it lists no edge")
    for row, name, value in statements if len(statements) > 1 else ():
        if (name or "").endswith("+") or (isinstance(value, Call) and ".add_" in value.name):
            raise SkeletonError(f"row {row} adds to a graph, and no code is run; give all its edges in one list")
    if objects := assigned_objects(statements):
        return _graphs(objects, options)
    if any(statement.name for statement in statements):  # a script may also set a number or a title
        statements = [one for one in statements if not (one.name and isinstance(one.value, str | None))] or statements
    is_one_list = not any(one.name for one in statements[1:]) and (len(statements) > 1 or not statements[0].name)
    if is_one_list and any(_is_edge(one.value) for one in statements):
        _refuse_two_pairs(statements, document)
        return (graph for items in _blocks(statements) for graph in _graphs(items, options))
    return _of_each(statements, options)


def _blocks(statements: list[Statement]) -> Iterator[Items]:
    """The values as one list, or as several where gaps part squares such as Sage prints."""
    runs = [[one for _, one in run] for _, run in groupby(enumerate(statements), lambda pair: pair[1].row - pair[0])]
    is_parted = all(
        getattr(one.value, "is_spaced", False) and len(one.value) == len(run) for run in runs for one in run
    )
    for run in runs if is_parted else [statements]:
        items = Items(one.value for one in run)
        items.rows = [one.row for one in run]
        yield items


def _refuse_two_pairs(statements: list[Statement], document: Document) -> None:
    per_row = Counter(one.row for one in statements if type(one.value) is tuple)
    has_commas = re.search(r"\)\s*,", document.text)
    if document.options.format is None and len(per_row) > 1 and set(per_row.values()) == {2} and not has_commas:
        raise FormatError(
            f"row {statements[0].row} could be two edges, or one edge between two pairs. Put a tab between the ends "
            f"of each edge, or use {setting('format', 'list')}."
        )


def _of_each(statements: list[Statement], options: GraphOptions) -> Iterator[EdgeList]:
    """The graphs of each statement. One of several is called by the name that it is assigned to."""
    for row, name, value in statements:
        if not isinstance(value, list | tuple | dict | Call):
            raise SkeletonError(f"row {row}: {value!r:.60} is not a list of edges")
        if name and isinstance(value, list) and value and all(isinstance(item, str) for item in value):
            raise SkeletonError(
                f"row {row}: {name} is a list of single values, not of edges. Give each edge as a pair or a triple, "
                "or join the lists with a line such as graph(tails, heads, lengths)."
            )
        found = list(EdgeAllowance().spending(_graphs(value, options)))
        yield from [replace(found[0], name=found[0].name or name)] if len(found) == 1 < len(statements) else found


def _options(document: Document) -> GraphOptions:
    is_matrix = document.suffix in SUFFIXES and document.options.format is None
    return replace(document.options, format="matrix") if is_matrix else document.options


def _resolved(statements: list[Statement]) -> list[Statement]:
    """The statements, with each variable that a call takes replaced by its value. Calls like Graph() are left out."""
    variables: dict[str | None, Statement] = {}
    kept: list[Statement] = []
    taken: set[int] = set()
    for statement in statements:
        if isinstance(call := statement.value, Call):
            if not call.arguments and _GRAPH_CALLS.fullmatch(call.name.rpartition(".")[2].lower()):
                continue
            used = [variables.get(x) if isinstance(x, Numeral) else None for x in call.arguments]
            arguments = [x if one is None else one.value for x, one in zip(call.arguments, used, strict=True)]
            taken.update(id(one) for one in used if one)
            statement = statement._replace(value=replace(call, arguments=arguments))
        variables[statement.name] = statement
        kept.append(statement)
    return [statement for statement in kept if id(statement) not in taken]


def _unwrapped(value: Any) -> Any:
    while isinstance(value, Call) and _LIST_CALLS.fullmatch(value.name.lower()) and value.arguments:
        value = value.arguments[0] if isinstance(value.arguments[0], list | tuple | Call) else value.arguments
    return value


def _is_edge(value: Any) -> bool:
    """Whether a value can only be one edge or one row, and not a list of them."""
    value = _unwrapped(value)
    if isinstance(value, Rule):
        return True
    if isinstance(value, Call):
        return value.name.lower() in _EDGE_CALLS
    return isinstance(value, list | tuple) and bool(value) and not any(map(_is_compound, value[:2]))


def _is_compound(value: Any) -> bool:
    value = _unwrapped(value)
    return isinstance(value, list | tuple | dict) or (isinstance(value, Call) and _is_edge(value))


def _holds_graphs(items: list[Any]) -> bool:
    """Whether the items are graphs. Two pairs alone are one edge, between vertices that are pairs."""
    if all(is_graph_object(item) or (isinstance(item, Call) and not _is_edge(_unwrapped(item))) for item in items):
        return True
    return all(isinstance(item, list) and item and all(map(_is_edge, item)) for item in items) and any(
        len(item) != 2 or isinstance(item[0], Rule | Call) for item in items
    )


def _graphs(value: Any, options: GraphOptions) -> Iterable[EdgeList]:
    value = _unwrapped(value)
    if isinstance(value, Call):
        return [_from_call(value, options)]
    if isinstance(value, dict):
        if is_graph_object(value):
            return [from_object(value, options, _edges)]
        if value and all(isinstance(row, list | tuple | dict) for row in value.values()):
            return [from_neighbours(plain(value), options)]
        raise SkeletonError("an object needs the key 'edges' or 'matrix', or the neighbours of each vertex")
    if not isinstance(value, list | tuple) or isinstance(value, Rule) or not value:
        raise SkeletonError("it lists no edge")
    if _holds_graphs(list(value)):
        return (graph for item in value for graph in _graphs(item, options))
    check_size(len(value))
    if len(value) == 2 and all(isinstance(part, list) for part in value) and _are_vertices_and_edges(*value):
        return [_from_parts(value[0], value[1], options)]
    if all(isinstance(item, Rule) and isinstance(item.right, list) for item in value):
        return [from_neighbours({value_label(plain(v), "a key"): plain(others) for v, _, others in value}, options)]
    return [_from_rows(value, options)]


def _are_vertices_and_edges(first: list[Any], second: list[Any]) -> bool:
    return not any(map(_is_compound, first)) and all(map(_is_edge, second))


def _from_rows(items: Any, options: GraphOptions) -> EdgeList:
    """A matrix or a list of edges. Where they could be either, the user must say."""
    rows = plain(items)
    is_grid = all(isinstance(row, list | tuple) and not isinstance(row, Rule) for row in rows)
    if options.format == "matrix":
        if not is_grid:
            raise SkeletonError("a matrix is a list of rows")
        return from_matrix(rows, None, getattr(items, "rows", None), options.numbers)
    verdict = is_grid and options.format != "edges" and matrix_verdict(rows)
    if options.format is None and all(getattr(row, "is_spaced", False) and len(row) == len(rows) for row in items):
        verdict = len(rows) > 2 or rows[0][1] == rows[1][0]  # a square without commas, as Sage and NumPy print one
    if verdict is None and options.format != "list":
        raise FormatError(
            f"its {len(rows)} rows could be edges or a matrix. Say which with {setting('format', 'edges')} or "
            "--input-format matrix."
        )
    if verdict:
        return _from_rows(items, replace(options, format="matrix"))
    if is_grid and len(set(map(len, rows))) == 1 and len(rows[0]) > 3:
        refuse_incidence_matrix(rows)
    return EdgeList.of(_edges(items), numbers=options.numbers)


def _edges(items: Any) -> list[Edge]:
    check_size(len(items))
    rows = getattr(items, "rows", None)
    places = [f"row {row}" for row in rows] if rows else [f"edge {number + 1}" for number in range(len(items))]
    edges = [_edge(_unwrapped(item), place) for item, place in zip(items, places, strict=True)]
    return [Edge(value_label(u, place), value_label(v, place), data, place) for u, v, data, place in edges]


def _edge(item: Any, place: str) -> Edge:
    if isinstance(item, Rule):
        if item.mark in (":", "=", ":=") or isinstance(item.right, Rule):
            raise SkeletonError(f"{place}: an edge has two ends, with an arrow such as <-> between them")
        ends = [plain(item.left), plain(item.right)]
        weighted = re.fullmatch(r"(\d+) with weight (\S+)", ends[1]) if isinstance(ends[1], str) else None  # Julia's
        return read_edge([ends[0], *map(Numeral, weighted.groups())] if weighted else ends, place)
    if isinstance(item, Call) and _is_edge(item):
        edge = read_edge(plain(item.arguments), place)
        return edge._replace(attributes={"key": [*edge.attributes.values(), None][0]})  # Mathematica's tag
    if isinstance(item, dict):
        return edge_of_record(plain(item), place)
    if isinstance(item, Items) and item.opening == "{" and len(item) == 1 and not _is_compound(item[0]):
        return read_edge(plain([item[0], item[0]]), place)  # as a set, a loop has one element
    if isinstance(item, list | tuple) and len(item) == 2 and _is_edge(item[0]) and not _is_compound(item[1]):
        return _edge(item[0], place)._replace(attributes={THIRD: plain(item[1])})  # Maple's [{1, 2}, 5]
    return read_edge(plain(item), place)


def _from_parts(vertices: Any, edges: Any, options: GraphOptions) -> EdgeList:
    labels = [value_label(vertex, "the vertices") for vertex in plain(vertices)]
    return EdgeList.of(_edges(edges), labels, options.numbers)


def _from_call(call: Call, options: GraphOptions) -> EdgeList:
    """The graph of a constructor: its edges or its matrix, after its vertices and before its options."""
    name = call.name.rpartition(".")[2].lower()
    if name not in _MATRIX_CALLS and not _GRAPH_CALLS.fullmatch(name):
        raise SkeletonError(f"{call.name} is not a list of edges, and no code is run; give what it prints")
    arguments, settings = _arguments(call)
    graphs = list(islice(_of_arguments(call, name, arguments, options), 2))
    if len(graphs) != 1:
        raise SkeletonError(f"{call.name} is read only with a list of edges, and perhaps one of vertices before it")
    key = next((key for key in LENGTH_KEYS if isinstance(settings.get(key), list)), None)
    graph = graphs[0] if key is None else with_lengths(graphs[0], plain(settings[key]), options, key)
    doubts = [f"the option {key!r} is not read" for key in _UNREAD_OPTIONS if key in settings]
    n_vertices = len(graph.vertices or {end for edge in graph.edges for end in edge})
    if any(isinstance(x, Numeral) and x.isdigit() and int(x[:20]) > n_vertices for x in arguments):
        raise SkeletonError(f"the graph is disconnected: {call.name} states more vertices than its edges meet")
    if call.name.lower() in _SIMPLE_GRAPH_CALLS and len(set(map(frozenset, graph.edges))) < len(graph.edges):
        doubts.append(f"{call.name} would merge the parallel edges, but each is read")
    return graph.doubting(*doubts)


def _of_arguments(call: Call, name: str, arguments: list[Any], options: GraphOptions) -> Iterable[EdgeList]:
    """The graphs that the lists among the arguments of a call state. `name` is the call's, without its module."""
    lists: list[Any] = [x for x in arguments if isinstance(x, list | tuple | dict | Call)]
    if name in _MATRIX_CALLS and lists:
        numbers = options.numbers or ("lengths" if name.startswith("weighted") else None)
        if len(lists) > 1:
            raise SkeletonError(f"{call.name} is read with its matrix alone")
        return _graphs(lists[0], replace(options, format="matrix", numbers=numbers))
    if len(lists) in (2, 3) and all(isinstance(x, list) and x and not any(map(_is_compound, x)) for x in lists):
        if len(set(map(len, lists))) > 1:  # MATLAB's graph(tails, heads, lengths)
            raise SkeletonError(f"the lists of {call.name} are not equally long")
        return [EdgeList.of(_edges(list(zip(*lists, strict=True))), numbers=options.numbers)]
    if len(lists) == 2 and all(isinstance(x, list) for x in lists):
        return [_from_parts(lists[0], lists[1], options)]
    return _graphs(lists[0], options) if len(lists) == 1 else []


def _arguments(call: Call) -> tuple[list[Any], dict[str, Any]]:
    """The arguments by position and by name. Mathematica's options may stand in a list of their own."""
    arguments: list[Any] = []
    settings: dict[str, Any] = {}
    for argument in map(_unwrapped, call.arguments):
        rules = argument if isinstance(argument, list) and arguments and argument else [argument]
        is_listed = rules is argument
        if all(
            isinstance(rule, Rule)
            and isinstance(rule.left, str)
            and (not is_listed or re.match(r"(Edge|Vertex|Graph|Image|Plot)[A-Z]", rule.left))
            for rule in rules
        ):
            settings |= {attribute_key(rule.left): rule.right for rule in rules}
        else:
            arguments.append(argument)
    return arguments + [settings[key] for key in ("data", "edges") if key in settings], settings
