"""Reads edges below a line that counts the vertices and the edges: dgon-tools, showg -e, Graphs.jl and DIMACS."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace

from paramsys.errors import InputError, SkeletonError
from paramsys.files.rows import FileRow
from paramsys.graph.edge_list import MAX_EDGES, THIRD, EdgeList
from paramsys.graph_formats.document import Document, Fit
from paramsys.graph_formats.edge_tables import graph_of_rows, header_position

_ARROW_ROW = re.compile(r"(?m)^[ \t]*\d+(?:\s+[-<~]+>?\s|[^\w\s,;|]+\d+\s*$)")
_DIMACS_COUNTS = re.compile(r"p\s+[a-z]+\s+([0-9]{1,9})\s+([0-9]{1,9})")


def recognise(document: Document) -> Fit:
    """A first row of numbers that counts what follows. With a name above it and vertices from 0, it is dgon-tools'."""
    rows = document.rows
    if document.is_frame or document.options.header is not None:  # the first row is an edge or a header
        return Fit.NO
    if _ARROW_ROW.search(document.text):  # numbers with an arrow or a dash between them count nothing
        return Fit.NO
    start = next((i for i, row in enumerate(rows) if _counts(row)), None)
    if start is None or header_position(rows) is not None or any(_is_numbers(row) for row in rows[:start]):
        return _recognise_single_count(rows)
    with suppress(InputError):
        graphs = read(document)
        if start and all((graph.vertices or [1])[0] == 0 for graph in graphs) and any(g.edges for g in graphs):
            return Fit.MARK
        n_ends = [len({end for edge in graph.edges for end in edge}) for graph in graphs]
        return Fit.SHAPE if n_ends == [len(graph.vertices or ()) for graph in graphs] else Fit.NO
    # Counts that are wrong still show themselves, where they are no vertices of the edges.
    later = {cell for row in rows[start + 1 :] if _is_numbers(row) for cell in row.cells[:2]}
    n_vertices, n_edges = rows[start].cells[:2]
    return Fit.SHAPE if n_edges not in later and len(later) == int(n_vertices) and len(rows) > start + 2 else Fit.NO


def _recognise_single_count(rows: list[FileRow]) -> Fit:
    is_counted = len(rows) > 2 and len(rows[0].cells) == 1 and _is_numbers(rows[0]) and len(rows[-1].cells) in (2, 3)
    return Fit.SHAPE if is_counted and all(map(_is_numbers, rows)) else Fit.NO


def read(document: Document) -> list[EdgeList]:
    """The graph of each block: a name if any, the counts, and the edges."""
    rows = _with_both_counts(document.rows)
    position = 0
    graphs: list[EdgeList] = []
    while position < len(rows):
        name = None
        while position < len(rows) - 1 and not _counts(rows[position]):
            if graphs and not name and len(rows[position].cells) > 1 and _is_numbers(rows[position]):
                break
            name = " ".join(rows[position].cells)
            position += 1
        head = rows[position]
        position += 1
        if (counts := _counts(head)) is None or (graphs and position == len(rows) and counts != (1, 0)):
            raise SkeletonError(f"row {head.number}: there are more rows than the count of edges above says")
        edges: list[FileRow] = []
        while len(edges) < counts[1] and position < len(rows) and _is_numbers(rows[position]):
            number, cells = rows[position]
            is_one = len(cells) == 3 or len(cells) % 2
            edges += (
                [rows[position]] if is_one else [FileRow(number, cells[j : j + 2]) for j in range(0, len(cells), 2)]
            )
            position += 1
        graph = _graph(head.number, *counts, edges, document)
        is_named = name is not None and not re.match(r"Graph \d+,? order", name)
        graphs.append(replace(graph, name=name if is_named else None))
    return graphs


def _with_both_counts(rows: list[FileRow]) -> list[FileRow]:
    """The vertices may be counted alone, or on a line above the count of the edges."""
    if _recognise_single_count(rows) is Fit.NO or (len(rows[1].cells) == 2 and _is_block(rows[1:])):
        return rows
    if len(rows[1].cells) == 1:
        return [FileRow(rows[0].number, rows[0].cells + rows[1].cells), *rows[2:]]
    return [FileRow(rows[0].number, [*rows[0].cells, str(len(rows) - 1)]), *rows[1:]]


def _is_block(rows: list[FileRow]) -> bool:
    """Whether the first row counts the next ones, so that a number above it is the name of a graph."""
    n_vertices, n_edges = _counts(rows[0]) or (0, 0)
    ends = {cell for row in rows[1 : n_edges + 1] for cell in row.cells[:2]}
    return 0 < n_edges < len(rows) and ends == set(map(str, range(min(n_vertices, MAX_EDGES))))


def _is_numbers(row: FileRow) -> bool:
    return all(cell.isdecimal() and len(cell) < 10 for cell in row.cells[:2])


def _counts(row: FileRow) -> tuple[int, int] | None:
    """The numbers of vertices and edges, if the row states them. Graphs.jl adds u or d, and more cells."""
    is_counts = len(row.cells) == 2 or (len(row.cells) > 3 and row.cells[2] in ("u", "d"))
    return (int(row.cells[0]), int(row.cells[1])) if is_counts and _is_numbers(row) else None


def _graph(number: int, n_vertices: int, n_edges: int, rows: list[FileRow], document: Document) -> EdgeList:
    if len(rows) != n_edges:
        raise SkeletonError(f"row {number} counts {n_edges} edges, but {len(rows)} follow")
    if not 0 < n_vertices <= MAX_EDGES:
        raise SkeletonError(f"row {number}: a skeleton has from 1 to {MAX_EDGES:,} vertices, not {n_vertices}")
    graph = graph_of_rows(rows, ["tail", "head", THIRD], document) if rows else EdgeList([])
    ends = {end for edge in graph.edges for end in edge}
    first = int(0 not in ends and n_vertices in ends and n_vertices > 1)
    vertices = range(first, first + n_vertices)
    for row in rows:
        if not all(cell.isdecimal() and len(cell) < 10 and int(cell) in vertices for cell in row.cells[:2]):
            raise SkeletonError(f"row {row.number}: row {number} counts only the vertices {first} to {vertices[-1]}")
    return replace(graph, vertices=vertices)


def recognise_dimacs(document: Document) -> Fit:
    """A line such as `p edge 4 6`."""
    return Fit.MARK if any(map(_DIMACS_COUNTS.fullmatch, document.lines.values())) else Fit.NO


def read_dimacs(document: Document) -> list[EdgeList]:
    """The graph of the `e` or `a` lines below each `p` line."""
    blocks: list[tuple[int, int, int, list[FileRow]]] = []
    for number, line in document.lines.items():
        keyword, *cells = line.split()
        if counts := _DIMACS_COUNTS.fullmatch(line):
            blocks.append((number, int(counts[1]), int(counts[2]), []))
        elif keyword in ("e", "a") and blocks:
            blocks[-1][3].append(FileRow(number, cells))
        elif keyword != "c":
            raise SkeletonError(f"row {number}: {line!r:.60} is not an edge such as 'e 1 2', below 'p edge 4 6'")
    return [_graph(*block, document) for block in blocks]
