"""Reads nauty's formats, which have a graph on each line. They are described in its file formats.txt and in multig."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, combinations_with_replacement, islice

from paramsys.errors import SkeletonError
from paramsys.files.options import GraphOptions
from paramsys.files.source import located
from paramsys.graph.edge_list import MAX_EDGES, THIRD, Edge, EdgeList, check_size
from paramsys.graph_formats.document import Document, Fit, FormatError
from paramsys.graph_formats.size import check_count

_CODE = re.compile(r"(?:>>(?:graph6|sparse6|digraph6)<<)?([:;&]?)((?<=;)|[?-~]+)")
_IN_SAGE = re.compile(r"(?:\w+ ?= ?)?((?:Di)?Graph\()?r?(['\"])([:&]?[?-~]+)\2(?(1)(?:,[^()]*)?|,?)\)?")
_SUFFIXES = (".g6", ".s6", ".d6", ".graph6", ".sparse6", ".digraph6")
_CODE_NAMES = {"": "graph6", ":": "sparse6", ";": "incremental sparse6", "&": "digraph6"}
_BIAS = 63
_SAMPLE_LINES = 1000


def recognise_codes(document: Document) -> Fit:
    """Lines of the characters from ? to ~, which leave out digits, spaces and commas."""
    codes = [bool(_CODE.fullmatch(_unquoted(line))) for line in document.lines.values()]
    if document.suffix in _SUFFIXES or (all(codes) and document.first_line not in ("[]", "{}")):
        return Fit.MARK
    return Fit.SHAPE if 2 * sum(codes) > len(codes) and document.list_start is None else Fit.NO


def read_codes(lines: Iterable[tuple[int, str]], options: GraphOptions) -> Iterator[EdgeList]:
    """The graph of each numbered line of graph6, sparse6, incremental sparse6 or digraph6."""
    graph = None
    for number, line in lines:
        with located(place := f"row {number}"):
            graph = _from_code(_unquoted(line), graph, place)
        yield graph


def _unquoted(line: str) -> str:
    """The code in what Sage prints or takes, such as Graph('C~')."""
    match = _IN_SAGE.fullmatch(line)
    return match[3].replace("\\\\", "\\") if match else line


def _from_code(line: str, previous: EdgeList | None, place: str) -> EdgeList:
    from networkx.readwrite.graph6 import data_to_n, n_to_data

    mark, code = match.groups() if (match := _CODE.fullmatch(line)) else ("", "")
    check_count(len(code), "values")
    data = [ord(character) - _BIAS for character in code]
    if mark == ";":
        if previous is None or previous.may_be_arcs:
            raise SkeletonError("incremental sparse6 states the changes to the graph before it, and there is none")
        data = n_to_data(len(previous.vertices or ())) + data
    size = 0
    bits = data
    with suppress(IndexError):
        size, bits = data_to_n(data)
    n_pairs = size * size if mark == "&" else size * (size - 1) // 2
    # A short sparse6 code can claim billions of vertices, which NetworkX would set out to make.
    if not 0 < size <= MAX_EDGES or (mark in ("", "&") and len(bits) != (n_pairs + 5) // 6):
        raise SkeletonError(f"{line[:40]!r} is not the graph6 or sparse6 code of a skeleton")
    edges = _dense_edges(bits, size, n_pairs, mark == "&") if mark in ("", "&") else _sparse_edges(data, size)
    if mark == ";" and previous is not None:
        edges = list(set(edges) ^ set(previous.edges))
    return EdgeList(
        sorted(edges), vertices=range(size), reading=_CODE_NAMES[mark], place=place, may_be_arcs=mark == "&"
    )


def _dense_edges(bits: list[int], size: int, n_pairs: int, is_directed: bool) -> list[tuple[int, int]]:
    """The code has six bits in each value, and a bit for each entry of the matrix or of its upper half, by columns."""
    check_size(sum(map(int.bit_count, bits)))
    ones = [
        6 * i + j for i, value in enumerate(bits) if value for j in range(6) if value & 32 >> j and 6 * i + j < n_pairs
    ]
    if is_directed:
        return [divmod(one, size) for one in ones]
    return [(one - (head := (1 + math.isqrt(8 * one + 1)) // 2) * (head - 1) // 2, head) for one in ones]


def _sparse_edges(data: list[int], size: int) -> list[tuple[int, int]]:
    import networkx as nx

    n_items = 6 * len(data) // (1 + max(1, size - 1).bit_length())
    check_size(n_items - size - 100)  # each item is an edge or a new vertex, but for the size and the padding
    return [(min(edge), max(edge)) for edge in nx.from_sparse6_bytes(b":" + bytes(x + _BIAS for x in data)).edges()]


def recognise_multig(document: Document) -> Fit:
    """Lines of integers that count what follows on them."""
    rows = [row for row in map(_integers, document.lines.values()) if row]
    rows = [row for row in rows if _triples(row) or _is_triangle(row) or _lists_pairs(row)]
    return Fit.SHAPE if 2 * len(rows) >= len(document.lines) and any(len(row) > 3 for row in rows) else Fit.NO


def read_multig(lines: Iterable[tuple[int, str]], options: GraphOptions) -> Iterator[EdgeList]:
    """The graph of each numbered line of `multig -T`, `-G` or `-A`."""
    rows = ((number, _integers(line)) for number, line in lines)
    head = dict(islice(rows, _SAMPLE_LINES))
    are_triangles = all(map(_is_triangle, head.values())) and not all(map(_triples, head.values()))
    for number, row in chain(head.items(), rows):
        place = f"row {number}"
        triples = (_triangle if are_triangles else _triples)(row) if row else None
        if triples is None and row and _lists_pairs(row):
            raise FormatError(f"{place} resembles the text of nauty's directg or vcolg, which is not read")
        if triples is None:
            raise SkeletonError(
                f"{place} is not the numbers of vertices and edges, and then two ends and a multiplicity for each edge"
            )
        edges = [Edge(tail, head, {THIRD: count}, place) for tail, head, count in triples]
        graph = EdgeList.of(edges, range(row[0]), options.numbers or "multiplicities")
        yield replace(graph, may_be_arcs=False)


def _integers(line: str) -> list[int]:
    words = line.split()
    return list(map(int, words)) if len(words) > 1 and all(x.isdecimal() and len(x) < 20 for x in words) else []


def _lists_pairs(row: list[int]) -> bool:
    """Whether a row is of directg or vcolg: it lists pairs, perhaps after a colour for each vertex."""
    return row[1] > 1 and len(row) - 2 * row[1] - 2 in (0, row[0])


def _is_triangle(row: list[int]) -> bool:
    """Whether a row has the number of vertices, and then the upper half of a matrix."""
    return bool(row) and row[0] > 1 and len(row) == 1 + row[0] * (row[0] + 1) // 2


def _triangle(row: list[int]) -> list[tuple[int, int, int]] | None:
    if not _is_triangle(row):
        return None
    pairs = combinations_with_replacement(range(row[0]), 2)
    return [(*pair, count) for pair, count in zip(pairs, row[1:], strict=True) if count]


def _triples(row: list[int]) -> list[tuple[int, int, int]] | None:
    n_vertices, n_edges, *rest = row
    if len(rest) == 3 * n_edges + 1 and rest[0]:  # -G puts the size of the group first
        rest = rest[1:]
    triples = list(zip(rest[::3], rest[1::3], rest[2::3], strict=False))
    is_sound = all(tail < n_vertices and head < n_vertices and count for tail, head, count in triples)
    is_simple = len({frozenset(triple[:2]) for triple in triples}) == n_edges
    return triples if len(rest) == 3 * n_edges and is_sound and is_simple and 0 < n_vertices <= MAX_EDGES else None
