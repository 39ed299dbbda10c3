"""Reads a graph from a matrix of multiplicities or of lengths, or from a Laplacian."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

from paramsys.errors import LimitError, SkeletonError
from paramsys.exact.conversion import to_number
from paramsys.graph.attributes import number_or_none
from paramsys.graph.edge_list import MAX_EDGES, EdgeList, read_entry, read_multiplicity, setting

_NO_EDGE = ("inf", "infinity", "\u221e")


def is_matrix(rows: Sequence[Any]) -> bool:
    """Whether bare rows are a matrix rather than edges. Tuples of up to three items are always edges."""
    if (verdict := matrix_verdict(rows)) is None:
        raise SkeletonError(
            f"the {len(rows)} rows {[[to_number(x) for x in row] for row in rows]} could be edges or a matrix. "
            "Give edges as tuples, or say which with read_graph(format='edges') or read_graph(format='matrix')."
        )
    return verdict


def matrix_verdict(rows: Sequence[Any]) -> bool | None:
    """What `is_matrix` says, with None for two or three rows that could be either."""
    size = len(rows)
    if not size or not all(isinstance(row, list if size <= 3 else list | tuple) and len(row) == size for row in rows):
        return False
    values = [[0 if _is_infinite(entry) else number_or_none(entry) for entry in row] for row in rows]
    if any(x is None for row in values for x in row):
        return False
    if size not in (2, 3):
        return True
    if any(x != values[j][i] for i, row in enumerate(values) for j, x in enumerate(row)):
        return False
    if size == 3 and not all(row[2] for row in values):
        return True  # no edge has length 0
    if not all(isinstance(x, int) for row in values for x in row):
        return not any(row[i] for i, row in enumerate(values))
    if _is_laplacian(values):
        return True
    if all(row[0] < row[1] for row in values):
        return False
    labels = {label for row in values for label in row[:2]}
    return True if max(labels) - min(labels) >= len(labels) else None  # as edges, they would skip a vertex number


def from_matrix(
    rows: Sequence[Sequence[Any]],
    vertices: Sequence[Hashable] | None = None,
    row_numbers: Sequence[int] | None = None,
    numbers: str | None = None,
) -> EdgeList:
    """The graph in which entry (i, j) counts the edges between i and j, or is the length of the one edge there."""
    size = len(rows)
    labels = list(range(size) if vertices is None else vertices)
    row_numbers = row_numbers or range(1, size + 1)
    for number, row in zip(row_numbers, rows, strict=True):
        if len(row) != size:
            raise SkeletonError(f"row {number}: a matrix of {size} rows needs {size} entries in each, not {len(row)}")

    def place(i: int, j: int) -> str:
        return f"row {row_numbers[i]}, column {j + 1}"

    values = [[_entry(x, place(i, j), numbers) for j, x in enumerate(row)] for i, row in enumerate(rows)]
    pairs = [(i, j) for i in range(size) for j in range(i, size) if values[i][j] != 0 or values[j][i] != 0]
    for i, j in pairs:
        if values[i][j] != values[j][i]:
            raise SkeletonError(
                f"{place(i, j)}: the matrix is not symmetric, as this entry is {values[i][j]} and its mirror image "
                f"is {values[j][i]}"
            )
    graph = EdgeList([(labels[i], labels[j]) for i, j in pairs], vertices=labels, may_be_arcs=False)
    if numbers == "lengths":
        return replace(
            graph, lengths=[(values[i][j], place(i, j)) for i, j in pairs], reading="lengths from the entries"
        )
    return _multiplied(graph, [(i, j, place(i, j)) for i, j in pairs], rows, values, numbers)


def _multiplied(
    graph: EdgeList,
    entries: list[tuple[int, int, str]],
    rows: Sequence[Sequence[Any]],
    values: list[list[Any]],
    numbers: str | None,
) -> EdgeList:
    """The graph with each edge as often as its entry says. `entries` has the row, the column and the place of each."""
    advice = f". For a matrix of lengths, use {setting('numbers', 'lengths')}."
    if _is_laplacian(values):
        counts = [0 if i == j else -values[i][j] for i, j, _ in entries]
        graph = graph.noting("a Laplacian, which shows no loops")
    else:
        counts = [read_multiplicity(rows[i][j], place, advice) for i, j, place in entries]
        graph = replace(graph, numbers="multiplicities").noting(
            "multiplicities from the entries, loops from the diagonal"
        )
    if sum(counts) > MAX_EDGES:
        raise LimitError(f"the matrix has more than {MAX_EDGES:,} edges{advice}")
    if numbers is None and len(rows) > 2 and max(counts, default=0) > 4:  # few graphs of interest have such a bundle
        graph = graph.doubting(f"the entries of the matrix are read as multiplicities, of {sum(counts)} edges{advice}")
    loops = [count for (i, j, _), count in zip(entries, counts, strict=True) if i == j and count]
    if numbers is None and loops and not any(count % 2 for count in loops):
        graph = graph.doubting("the diagonal of the matrix is read as the number of loops, which igraph writes doubled")
    return replace(graph, edges=[edge for edge, count in zip(graph.edges, counts, strict=True) for _ in range(count)])


def _is_infinite(entry: Any) -> bool:
    return isinstance(entry, str | float) and str(entry).lower() in _NO_EDGE


def _entry(value: Any, place: str, numbers: str | None) -> Any:
    return 0 if numbers == "lengths" and _is_infinite(value) else read_entry(value, place)


def _is_laplacian(values: Sequence[Sequence[Any]]) -> bool:
    return len(values) > 1 and all(
        all(isinstance(x, int) and (x > 0) == (i == j) for j, x in enumerate(row)) and sum(row) == 0
        for i, row in enumerate(values)
    )
