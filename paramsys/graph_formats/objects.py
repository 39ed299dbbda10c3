"""Reads a graph from an object with named lists: our own JSON, NetworkX's node-link form, and chipfiring's JSON."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from paramsys.errors import SkeletonError
from paramsys.files.options import GraphOptions
from paramsys.files.rows import FileRow
from paramsys.graph.attributes import GENUS_KEYS, as_length, attribute_key
from paramsys.graph.edge_list import THIRD, Edge, EdgeList, setting
from paramsys.graph.matrices import from_matrix
from paramsys.graph_formats.brackets import Statement, plain
from paramsys.graph_formats.document import ends_among
from paramsys.graph_formats.labels import value_label
from paramsys.graph_formats.layout import is_title

_FIELDS = {
    "edges": ("edges", "links"),
    "matrix": ("matrix", "adjacencymatrix", "laplacian", "laplacianmatrix", "reducedlaplacian"),
    "vertices": ("vertices", "nodes"),
    "edge_names": ("edgenames",),
    "lengths": ("length", "metric"),
    "resistance": ("resistance",),
    "conductance": ("conductance",),
    "weights": ("weight", *GENUS_KEYS),
}
_LENGTH_FIELDS = ("lengths", "resistance", "conductance")
_USUAL_NAMES = {"V": "vertices", "E": "edges"}
_OTHER_KEYS = ("name", "graph", "directed", "multigraph", "readas")


def is_graph_object(value: Any) -> bool:
    """Whether a value is an object that has edges or a matrix."""
    return isinstance(value, dict) and any(_field(key) in ("edges", "matrix") for key in value)


def assigned_objects(statements: list[Statement]) -> list[dict[str, Any]]:
    """The objects of a script that gives graphs in parts, as `vertices` and `edges` or as `V1` and `E1`; else none.

    A part that is assigned again begins another graph.
    """
    statements = [
        one
        for one in statements
        if one.name or not (isinstance(one.value, str) and is_title(FileRow(one.row, [one.value])))
    ]
    names = [statement.name for statement in statements if statement.name]
    if not 1 < len(names) == len(statements):
        return []
    objects: list[dict[str, Any]] = []
    by_tag: dict[str, list[dict[str, Any]]] = {}
    for name, statement in zip(names, statements, strict=True):
        part, tag = _part_and_tag(name)
        is_part = _field(part) or part == "name"
        if not objects or (is_part and (tag not in by_tag or part in by_tag[tag][-1])):
            objects.append({})
            by_tag.setdefault(tag, []).append(objects[-1])
        (by_tag[tag] if is_part else objects)[-1][part] = statement.value
    whole = {_USUAL_NAMES.get(name, name): statement.value for name, statement in zip(names, statements, strict=True)}
    if len(whole) == len(names) and is_graph_object(whole) and sum(map(is_graph_object, objects)) < 2:
        return [whole]
    lists = {_field(part) for one in objects for part, value in one.items() if isinstance(value, list | dict)}
    if not any(map(is_graph_object, objects)) or lists <= {"edges", "matrix", None}:
        return []
    objects = [one for one in objects if any(map(_field, one))]
    is_even = all(len({frozenset(map(_field, one)) - {None} for one in alike}) == 1 for alike in by_tag.values())
    if not is_even or not all(map(is_graph_object, objects)):
        raise SkeletonError(
            f"it is not clear which of {', '.join(names):.80} belong together. Assign each part anew for each graph."
        )
    return objects


def _part_and_tag(name: str) -> tuple[str, str]:
    """The part of a graph that a variable holds, and the number or word that says of which graph."""
    for pattern in (r"(?P<part>.*)(?P<tag>)", r"(?P<part>.+?)_?(?P<tag>\d+|_[^_]+)", r"(?P<tag>[^_]+)_(?P<part>.+)"):
        if (match := re.fullmatch(pattern, name)) and _field(part := _USUAL_NAMES.get(match["part"], match["part"])):
            return part, match["tag"]
    return name, ""


def _field(heading: Any) -> str | None:
    return next((field for field, keys in _FIELDS.items() if attribute_key(str(heading)) in keys), None)


def edge_of_record(record: dict[Any, Any], place: str) -> Edge:
    """The edge of an object with its two ends and its attributes."""
    headings = {attribute_key(str(heading)): heading for heading in record}
    if (ends := ends_among(list(headings))) is None:
        raise SkeletonError(f"{place} needs the keys 'tail' and 'head', or 'source' and 'target'")
    attributes = dict(record)
    return Edge(attributes.pop(headings[ends[0]]), attributes.pop(headings[ends[1]]), attributes, place)


def from_object(record: dict[Any, Any], options: GraphOptions, read_edges: Callable[[Any], list[Edge]]) -> EdgeList:
    """The graph of an object. `read_edges` reads its list of edges."""
    fields, doubts = _fields(record)
    vertices = _vertices(plain(fields["vertices"])) if "vertices" in fields else None
    if "matrix" in fields:
        rows = plain(fields["matrix"])
        if "edges" in fields or not all(isinstance(row, list) for row in rows) or len(vertices or rows) != len(rows):
            raise SkeletonError("'matrix' must be a list with a row for each vertex, and stands in place of 'edges'")
        listed = EdgeList.of([], vertices)
        graph = from_matrix(rows, listed.vertices, None, options.numbers)
        graph = replace(graph, weights=listed.weights).doubting(*listed.doubts)
    else:
        edges = read_edges(fields.get("edges", []))
        graph = EdgeList.of(edges, vertices, options.numbers)
        if options.numbers is None and graph.lengths and _is_as_chipfiring_writes(record, edges):
            doubts.append(
                "each edge's third number is read as its length. If the file is chipfiring's, it is a multiplicity: "
                f"use {setting('numbers', 'multiplicities')}."
            )
    if not graph.edges and not graph.vertices:
        raise SkeletonError("it lists no edge")
    about = record.get("graph")
    name = record.get("name") or (about.get("name") if isinstance(about, dict) else None)
    graph = replace(graph, name=name and str(name), edge_names=plain(fields.get("edge_names", graph.edge_names)))
    if "weights" in fields:
        graph = _with_weights(graph, plain(fields["weights"]), record)
    for field in filter(fields.__contains__, _LENGTH_FIELDS):
        if field == "lengths" or graph.lengths is None:
            graph = with_lengths(graph, plain(fields[field]), replace(options, numbers=None), field)
        else:
            doubts.append(f"the edges have lengths already, so the {field}s are not read")
    return with_stated_genus(graph, fields.get("genus")).doubting(*doubts)


def _fields(record: dict[Any, Any]) -> tuple[dict[str, Any], list[str]]:
    fields: dict[str, Any] = {}
    doubts = []
    for heading, value in record.items():
        key = attribute_key(str(heading))
        field = _field(heading)
        if key == "genus" and isinstance(value, str):
            fields["genus"] = value
        elif field is None or ("edge" in str(heading).lower() and field == "weights"):
            doubts += [] if key in _OTHER_KEYS else [f"the key {heading!r} is not read"]
        elif value is not None:
            may_be_keyed = field in (*_LENGTH_FIELDS, "weights") or (field == "edges" and value == {})
            if field in fields or not isinstance(value, list | dict if may_be_keyed else list):
                raise SkeletonError(f"{heading!r} must be one list")
            fields[field] = value
    return fields, doubts


def _vertices(items: list[Any]) -> dict[Any, Any]:
    """The attributes of each vertex."""
    vertices = {}
    for item in items:
        label = value_label(item.get("id", item.get("name")) if isinstance(item, dict) else item, "'vertices'")
        if label in vertices:
            raise SkeletonError("vertices must list each vertex once")
        vertices[label] = item if isinstance(item, dict) else {}
    return vertices


def _is_as_chipfiring_writes(record: dict[Any, Any], edges: list[Edge]) -> bool:
    """Whether no edge is a loop or parallel to another, and each has a whole number with no heading."""
    is_simple = len({frozenset(edge[:2]) for edge in edges if edge.tail != edge.head}) == len(edges)
    is_whole = all(str(edge.attributes.get(THIRD)).isdigit() for edge in edges)
    return set(record) == {"vertices", "edges"} and is_simple and is_whole


def with_lengths(graph: EdgeList, lengths: Any, options: GraphOptions, key: str) -> EdgeList:
    """The graph with the numbers of a list of their own, in edge order or by edge name."""
    if graph.lengths is not None:
        raise SkeletonError("the lengths are given twice: with the edges, and in a list of their own")
    if len(lengths) != len(graph.edges):
        raise SkeletonError(f"there are {len(graph.edges)} edges but {len(lengths)} lengths")
    if isinstance(lengths, dict):
        lengths = [lengths.get(str(name)) for name in graph.edge_names or (f"e{i}" for i in range(len(lengths)))]
    if options.numbers == "multiplicities":
        entries = [Edge(*graph.edges[i], {"weight": x}, f"edge {i + 1}") for i, x in enumerate(lengths)]
        return EdgeList.of(entries, graph.vertices, options.numbers)
    listed = [(as_length(key, x), f"length {i}") for i, x in enumerate(lengths, 1)]
    return replace(graph, lengths=listed).noting("lengths from their own list")


def _with_weights(graph: EdgeList, weights: Any, record: dict[Any, Any]) -> EdgeList:
    if graph.weights:
        raise SkeletonError("the weights are given twice: with the vertices, and in a list of their own")
    vertices: list[Any] = list(graph.vertices or dict.fromkeys(end for edge in graph.edges for end in edge))
    if isinstance(weights, dict):  # a key of JSON is text, whatever its vertex is
        labels = {str(vertex): vertex for vertex in vertices}
        by_vertex = {labels.get(str(key), key): weight for key, weight in weights.items()}
    elif len(weights) == len(vertices):
        is_sortable = graph.vertices is None and len(set(map(type, vertices))) == 1
        by_vertex = dict(zip(sorted(vertices) if is_sortable else vertices, weights, strict=True))
        if (
            len(weights) == len(graph.edges)
            and "weights" in record
            and "lengths" not in record
            and all(map(_is_set, weights))
        ):
            graph = graph.doubting("'weights' are read as the genera of the vertices; those of edges are 'lengths'")
    else:
        raise SkeletonError(
            f"there are {len(vertices)} vertices but {len(weights)} weights. A weight is the genus of a vertex; "
            "the numbers of edges go under 'lengths'."
        )
    return replace(graph, weights=by_vertex).noting("vertex weights from their own list" if by_vertex else "")


def _is_set(weight: Any) -> bool:
    return str(weight) != "0"


def with_stated_genus(graph: EdgeList, genus: Any) -> EdgeList:
    """The graph, with a doubt where the file states a total genus that it does not have."""
    weights = [str(weight) for weight in (graph.weights or {}).values()]
    if genus is None or not all(weight.isdecimal() and len(weight) < 10 for weight in weights):
        return graph
    n_vertices = len(graph.vertices or {end for edge in graph.edges for end in edge})
    found = len(graph.edges) - n_vertices + 1 + sum(map(int, weights))
    return graph if str(genus) == str(found) else graph.doubting(f"it states the genus {genus}, but has genus {found}")
