"""Reads nauty's formats, which have a graph on each line. They are described in its file formats.txt and in multig."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from itertools import combinations_with_replacement

from paramsys.errors import SkeletonError
from paramsys.files.graphs.document import Document, Fit
from paramsys.files.source import located
from paramsys.graph.edge_list import MAX_EDGES, THIRD, Edge, EdgeList

_CODE = re.compile(r"(?:>>(?:graph6|sparse6|digraph6)<<)?([:;&]?)((?<=;)|[?-~]+)")
_SUFFIXES = (".g6", ".s6", ".d6", ".graph6", ".sparse6", ".digraph6")
_CODE_NAMES = {"": "graph6", ":": "sparse6", ";": "incremental sparse6", "&": "digraph6"}
_BIAS = 63


def recognise_codes(document: Document) -> Fit:
    """Lines of the characters from ? to ~, which leave out digits, spaces and commas."""
    codes = [bool(_CODE.fullmatch(line)) for line in document.lines.values()]
    if document.suffix in _SUFFIXES or (all(codes) and document.first_line not in ("[]", "{}")):
        return Fit.MARK
    return Fit.SHAPE if 2 * sum(codes) > len(codes) and document.list_start is None else Fit.NO


def read_codes(document: Document) -> list[EdgeList]:
    """The graph of each line of graph6, sparse6, incremental sparse6 or digraph6."""
    graphs: list[EdgeList] = []
    for number, line in document.lines.items():
        with located(f"row {number}"):
            graphs.append(_from_code(line, graphs[-1] if graphs else None))
    return graphs


def _from_code(line: str, previous: EdgeList | None) -> EdgeList:
    import networkx as nx
    from networkx.readwrite.graph6 import data_to_n, n_to_data

    match = _CODE.fullmatch(line)
    mark, data = (match[1], [ord(c) - _BIAS for c in match[2]]) if match else ("", [])
    if mark == ";":
        if previous is None or previous.may_be_arcs:
            raise SkeletonError("incremental sparse6 states the changes to the graph before it, and there is none")
        data = n_to_data(len(previous.vertices or ())) + data
    with suppress(nx.NetworkXError, ValueError, IndexError):
        size, bits = data_to_n(data)
        code = bytes(value + _BIAS for value in data)
        # A short sparse6 code can claim billions of vertices, which NetworkX would set out to make.
        if mark == "&" and size and len(bits) == (size * size + 5) // 6:
            arcs = [divmod(i, size) for i in range(size * size) if bits[i // 6] >> (5 - i % 6) & 1]
            return EdgeList(arcs, vertices=range(size), reading=_CODE_NAMES[mark])
        if mark != "&" and 0 < size <= MAX_EDGES:
            graph = nx.from_sparse6_bytes(b":" + code) if mark else nx.from_graph6_bytes(code)
            edges = [(min(edge), max(edge)) for edge in graph.edges()]
            if mark == ";" and previous is not None:
                edges = list(set(edges) ^ set(previous.edges))
            return EdgeList(sorted(edges), vertices=range(size), reading=_CODE_NAMES[mark], may_be_arcs=False)
    raise SkeletonError(f"{line[:40]!r} is not the graph6 or sparse6 code of a skeleton")


def recognise_multig(document: Document) -> Fit:
    """Lines of integers that count what follows on them."""
    rows = [row for row in map(_integers, document.lines.values()) if row]
    rows = [row for row in rows if _triples(row) or _is_triangle(row) or _is_kin(row)]
    return Fit.SHAPE if 2 * len(rows) >= len(document.lines) and any(len(row) > 3 for row in rows) else Fit.NO


def read_multig(document: Document) -> list[EdgeList]:
    """The graph of each line of `multig -T`, `-G` or `-A`."""
    graphs, rows = [], {number: _integers(line) for number, line in document.lines.items()}
    are_triangles = all(map(_is_triangle, rows.values())) and not all(map(_triples, rows.values()))
    for number, row in rows.items():
        place = f"row {number}"
        triples = _triangle(row) if are_triangles else _triples(row) if row else None
        if triples is None and row and _is_kin(row):
            raise SkeletonError(f"{place} resembles the text of nauty's directg or vcolg, which is not read")
        if triples is None:
            raise SkeletonError(
                f"{place} is not the numbers of vertices and edges, and then two ends and a multiplicity for each edge"
            )
        edges = [Edge(tail, head, {THIRD: count}, place) for tail, head, count in triples]
        graph = EdgeList.of(edges, range(row[0]), document.options.numbers or "multiplicities")
        graphs.append(replace(graph, may_be_arcs=False))
    return graphs


def _integers(line: str) -> list[int]:
    words = line.split()
    return list(map(int, words)) if len(words) > 1 and all(x.isdecimal() and len(x) < 20 for x in words) else []


def _is_kin(row: list[int]) -> bool:
    """Whether a row lists pairs, with or without a colour for each vertex before them."""
    return row[1] > 1 and len(row) - 2 * row[1] - 2 in (0, row[0])


def _is_triangle(row: list[int]) -> bool:
    """Whether a row has the number of vertices, and then the upper half of a matrix."""
    return bool(row) and row[0] > 1 and len(row) == 1 + row[0] * (row[0] + 1) // 2


def _triangle(row: list[int]) -> list[tuple[int, int, int]]:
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
