"""Turns the objects that a graph comes in (NetworkX, a matrix, pairs, Sage's triples) into a list of edges."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from paramsys.base.messages import quoted
from paramsys.errors import SkeletonError
from paramsys.graph.edge_list import EdgeList, array_rows, has_items, has_paired_arcs, read_edge
from paramsys.graph.matrices import from_matrix, is_laplacian, is_matrix


def edge_list(source: Any) -> EdgeList:
    """The edges of a NetworkX graph, a matrix, or a list of (u, v), (u, v, length) or (u, v, attributes)."""
    if isinstance(source, EdgeList):
        return source
    found = stated_edges(source)
    if hasattr(source, "adj") and source.is_directed() and has_paired_arcs(found):
        found = found.doubting("each arc has an opposite one, and both are read; read_graph(arcs='paired') joins them")
    for doubt in found.doubts:
        warnings.warn(doubt.message(), stacklevel=2)
    return found


def stated_edges(source: Any, numbers: str | None = None) -> EdgeList:
    """What `edge_list` gives, with its doubts left to the caller."""
    if hasattr(source, "adj"):
        return _from_networkx(source, numbers)
    if type(source).__name__.endswith("MultiEdgeView"):
        source = source(keys=True, data=True)  # it would give each edge's key where a length stands
    source = source.toarray() if hasattr(source, "toarray") else source
    has_rows = has_items(source) or len(getattr(source, "shape", ())) == 2  # sympy's matrices
    if isinstance(source, str | bytes | Mapping) or not has_rows or hasattr(source, "columns"):
        raise SkeletonError(
            f"a graph is a list of (tail, head) pairs or a NetworkX graph, not {quoted(source):.80}. "
            "Skeleton.named takes a name, and read_graph a file, a table or a matrix."
        )
    rows = array_rows(source) if hasattr(source, "tolist") else list(source)
    has_its_signs = len(rows) < 3 and all(isinstance(row, list | tuple) for row in rows) and is_laplacian(rows)
    are_pairs = len(rows) == 2 and not hasattr(source, "shape") and all(type(x) is int for row in rows for x in row)
    if (len(rows) > 2 or (has_its_signs and not are_pairs)) and is_matrix(rows):
        return from_matrix(rows, numbers=numbers)
    if getattr(source, "shape", None) == (2, 2) and rows[0][1] == rows[1][0] and {*rows[0], *rows[1]} - {0, 1}:
        raise SkeletonError(f"{rows} could be two edges or a matrix. Give edges as tuples, and a matrix to read_graph.")
    graph = EdgeList.of([read_edge(row, f"edge {position}") for position, row in enumerate(rows)], numbers=numbers)
    if has_its_signs and is_matrix(rows):
        return graph.doubting(f"{rows} is read as two edges. Give edges as tuples, and a Laplacian as a NumPy array.")
    return graph


def _as_written(rows: Any) -> list[Any]:
    """The edges of `MetricGraph.to_networkx` in their order and direction, neither of which NetworkX keeps."""
    edges = []
    for u, v, key, attributes in rows:
        rest = {name: value for name, value in attributes.items() if name != "tail"}
        edges.append((v, u, key, rest) if attributes.get("tail", u) == v else (u, v, key, rest))
    return sorted(edges, key=lambda edge: edge[2]) if all(isinstance(edge[2], int) for edge in edges) else edges


def _from_networkx(graph: Any, numbers: str | None) -> EdgeList:
    rows = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    if getattr(graph, "graph", {}).get("source") == "paramsys" and graph.is_multigraph():
        rows = _as_written(rows)
    entries = [read_edge(row, f"edge {row[:2]!r}") for row in rows]
    found = EdgeList.of(entries, dict(graph.nodes(data=True)), numbers)
    return replace(found, name=str(graph.name) or None, may_be_arcs=graph.is_directed())
