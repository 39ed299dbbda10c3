"""Reads a graph from a matrix of multiplicities or of lengths, or from a Laplacian."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from paramsys.errors import LimitError, SkeletonError
from paramsys.exact.conversion import to_number
from paramsys.exact.numbers import compare, is_rational, quotient, sign, tidy
from paramsys.graph.attributes import number_or_none
from paramsys.graph.edge_list import MAX_EDGES, EdgeList, read_entry, read_multiplicity, setting

_NO_EDGE = ("inf", "infinity", "\u221e")
# Shares of the diagonal entry, up to which the sum of a row of decimals is, or may be, an error of rounding.
_FLOAT_ERROR = Fraction(1, 10**14)
_PRINT_ERROR = Fraction(1, 50)


def is_matrix(rows: Sequence[Any]) -> bool:
    """Whether bare rows are a matrix rather than edges. Tuples are edges, if they can be."""
    if (verdict := matrix_verdict(rows)) is None:
        raise SkeletonError(
            f"the {len(rows)} rows {[[to_number(x) for x in row] for row in rows]} could be edges or a matrix. "
            "Give edges as tuples, or say which with read_graph(format='edges') or read_graph(format='matrix')."
        )
    return verdict


def matrix_verdict(rows: Sequence[Any]) -> bool | None:
    """What `is_matrix` says, with None for two or three rows that could be either."""
    size = len(rows)
    if not size or not all(isinstance(row, list | tuple) and len(row) == size for row in rows):
        return False
    values = [list(map(_loose_entry, row)) for row in rows]
    if any(x is None for row in values for x in row):
        return False
    if size not in (2, 3):
        return size > 1 or isinstance(rows[0], list)
    is_symmetric = all(x == values[j][i] for i, row in enumerate(values) for j, x in enumerate(row))
    is_whole = all(isinstance(x, int) for row in values for x in row)
    may_be_matrix = is_symmetric and all(isinstance(row, list) for row in rows)
    if is_laplacian(values) and (may_be_matrix or size == 3 or not is_whole):
        return True
    if not may_be_matrix:
        return False
    if size == 3 and not all(row[2] for row in values):
        return True  # no edge has length 0
    if not is_whole:
        return not any(row[i] for i, row in enumerate(values))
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
    """The graph in which entry (i, j) counts the edges between i and j, or is the length of the one edge there.

    In a Laplacian it is minus their number, or else minus the conductance of one edge.
    """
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
    if is_laplacian(values):
        has_decimals = any(isinstance(x, float) or "." in str(x) for row in rows for x in row)
        return _from_laplacian(values, labels, [f"row {number}" for number in row_numbers], numbers, has_decimals)
    graph = EdgeList([(labels[i], labels[j]) for i, j in pairs], vertices=labels, may_be_arcs=False)
    if negative := next(((i, j) for i, j in pairs if sign(values[i][j]) < 0), None):
        raise SkeletonError(
            f"{place(*negative)}: only a Laplacian has negative entries, and in it the diagonal alone is positive"
        )
    if numbers == "lengths":
        return replace(
            graph, lengths=[(values[i][j], place(i, j)) for i, j in pairs], reading="lengths from the entries"
        )
    advice = f". For a matrix of lengths, use {setting('numbers', 'lengths')}."
    counts = [read_multiplicity(rows[i][j], place(i, j), advice) for i, j in pairs]
    graph = replace(graph, numbers="multiplicities", reading="multiplicities from the entries, loops from the diagonal")
    return _multiplied(graph, counts, numbers, advice)


def _from_laplacian(
    values: list[list[Any]], labels: list[Any], places: list[str], numbers: str | None, has_decimals: bool
) -> EdgeList:
    """The graph of a Laplacian. In a reduced one, each row sums to the conductance to the sink, which is left out."""
    if sign(values[0][0]) < 0:
        values = [[-x for x in row] for row in values]
    size = len(values)
    is_whole = all(isinstance(x, int) for row in values for x in row)
    sink = max(labels) + 1 if all(isinstance(label, int) for label in labels) else "sink"
    while sink in labels:
        sink += "_"
    entries = []
    doubts = list[str]()
    for i, (row, place) in enumerate(zip(values, places, strict=True)):
        entries += [((labels[i], labels[j]), -row[j], place) for j in range(i + 1, size) if row[j] != 0]
        total = tidy(sum(row))
        if has_decimals and isinstance(total, Fraction):  # the diagonal may have been added up in floats
            short = total.limit_denominator()
            total = tidy(short) if compare(abs(total - short), row[i] * _FLOAT_ERROR) <= 0 else total
        if has_decimals and not is_whole and _is_rounding(total, row, row[i], place, numbers, doubts):
            continue
        if sign(total) < 0:
            raise SkeletonError(f"{place}: in a Laplacian, the diagonal entry makes up for the others of its row")
        if sign(total):
            entries.append(((labels[i], sink), total, place))
    edges = [edge for edge, _, _ in entries]
    graph = EdgeList(edges, vertices=labels, reading="a Laplacian, which shows no loops", may_be_arcs=False)
    graph = graph.doubting(*doubts[:1])
    if any(head == sink for _, head in edges):
        graph = replace(graph, vertices=[*labels, sink]).noting(f"reduced at the vertex {sink!r}")
    advice = f". For one edge of length 1/c at each entry -c, use {setting('numbers', 'lengths')}."
    if numbers == "multiplicities" or (is_whole and numbers != "lengths"):
        return _multiplied(graph, [read_multiplicity(c, place, advice) for _, c, place in entries], numbers, advice)
    long = next((c for _, c, _ in entries if is_rational(c) and min(c.numerator, c.denominator) > 100), None)
    if long and has_decimals and numbers is None:
        graph = graph.doubting(f"{float(long)} gives the length {1 / long}; if it is rounded, write a fraction")
    lengths = [(quotient(1, c), place) for _, c, place in entries]
    return replace(graph, lengths=lengths).noting("lengths from 1 over the conductances")


def _is_rounding(total: Any, row: list[Any], diagonal: Any, place: str, numbers: str | None, doubts: list[str]) -> bool:
    """Whether the sum of a row of decimals is taken for 0, so that rounding does not pass for an edge to a sink."""
    share = quotient(sign(total) * total, diagonal)
    if compare(share, _FLOAT_ERROR) <= 0:
        return True
    if compare(share, _PRINT_ERROR) > 0 or sum(x != 0 for x in row) < 3:  # two opposite entries are rounded alike
        return False
    fact = f"{place} of the Laplacian sums to {float(total):.3g}"
    if numbers != "lengths":
        raise SkeletonError(
            f"{fact}, which may come from rounding or from an edge to a vertex that is left out. Write the entries as "
            f"exact fractions, or use {setting('numbers', 'lengths')} to read them as they stand, with no such edge."
        )
    doubts.append(f"{fact}, which is taken for 0")
    return True


def _multiplied(graph: EdgeList, counts: list[int], numbers: str | None, advice: str) -> EdgeList:
    """The graph with each edge as often as its count says."""
    if sum(counts) > MAX_EDGES:
        raise LimitError(f"the matrix has more than {MAX_EDGES:,} edges{advice}")
    if numbers is None and len(graph.vertices or ()) > 2 and max(counts, default=0) > 4:  # such a bundle is rare
        graph = graph.doubting(f"the entries of the matrix are read as multiplicities, of {sum(counts)} edges{advice}")
    loops = [count for (tail, head), count in zip(graph.edges, counts, strict=True) if tail == head and count]
    if numbers is None and loops and not any(count % 2 for count in loops):
        graph = graph.doubting("the diagonal of the matrix is read as the number of loops, which igraph writes doubled")
    return replace(graph, edges=[edge for edge, count in zip(graph.edges, counts, strict=True) for _ in range(count)])


def _is_infinite(entry: Any) -> bool:
    return isinstance(entry, str | float) and str(entry).lower() in _NO_EDGE


def _entry(value: Any, place: str, numbers: str | None) -> Any:
    return 0 if numbers == "lengths" and _is_infinite(value) else read_entry(value, place)


def _loose_entry(value: Any) -> Any:
    """The number that an entry seems to be, if any, before the decimal mark is known."""
    return 0 if _is_infinite(value) else number_or_none(value.replace(",", ".") if isinstance(value, str) else value)


def is_laplacian(rows: Sequence[Sequence[Any]]) -> bool:
    """Whether a square has the signs of a Laplacian or of its negative: one on the diagonal, and the other off it."""
    on, off = set[int](), set[int]()
    for i, row in enumerate(rows):
        for j, value in enumerate(map(_loose_entry, row)):
            if value is None or len(row) != len(rows):
                return False
            (on if i == j else off).add(sign(value))
        if 0 in on or on & off:
            return False
    return on | (off - {0}) == {1, -1} and len(on) == 1
