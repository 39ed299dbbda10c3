"""Reads symmetric matrices from rows of cells, with or without labels. `lists` reads those in brackets."""

from __future__ import annotations

import re
from itertools import pairwise
from typing import Any, NamedTuple

from paramsys.errors import SkeletonError
from paramsys.files.graphs.document import Document, Fit
from paramsys.files.graphs.edge_tables import below_title, header_position
from paramsys.files.graphs.labels import vertex_labels
from paramsys.files.numerals import is_number
from paramsys.files.rows import FileRow
from paramsys.files.source import located
from paramsys.graph.edge_list import EdgeList
from paramsys.graph.matrices import from_matrix, matrix_verdict

SUFFIXES = (".matrix", ".adj")


class _Matrix(NamedTuple):
    rows: list[FileRow]
    labels: list[str] | None = None


def recognise(document: Document) -> Fit:
    """Labels along the top and the side, a square of numbers, several such squares, or rows too wide for edges."""
    if document.suffix in SUFFIXES and document.list_start is None:
        return Fit.MARK
    if not document.rows or header_position(document.rows) is not None:
        return Fit.NO
    matrices = _matrices(document)
    if len(matrices) > 1 or matrices[0].labels:
        return Fit.MARK
    rows = [row.cells for row in matrices[0].rows]
    is_wide = len(rows[0]) > 3 and all(map(is_number, rows[0][1:])) and not rows[0][0].endswith(":")
    is_wide = is_wide and (len(rows[0]) > 4 or (len(rows) == 4 and not rows[0][0].isidentifier()))
    is_hollow = len(rows) == 3 and all(len(row) == 3 and row[i] == "0" for i, row in enumerate(rows))
    return Fit.SHAPE if is_wide or is_hollow or _verdict(rows) is not False else Fit.NO


def read(document: Document) -> list[EdgeList]:
    """The graph of each matrix."""
    graphs = []
    for rows, texts in _matrices(document):
        entries: list[list[Any]] = [row.cells for row in rows]
        if len(set(map(len, entries))) == 1 and len(entries) != len(entries[0]):
            refuse_incidence_matrix(entries)
        if document.options.numbers == "lengths":
            spelling = document.spelling()
            spelling.observe(cell for row in rows for cell in row.cells)
            for position, (number, cells) in enumerate(rows):
                with located(f"row {number}"):
                    entries[position] = [spelling.plain(cell) for cell in cells]
        labels = list(map(vertex_labels(texts).get, texts)) if texts else None
        graphs.append(from_matrix(entries, labels, [row.number for row in rows], document.options.numbers))
    return graphs


def refuse_incidence_matrix(rows: list[list[Any]]) -> None:
    """Say what a rectangle is whose rows or columns each mark at most two places."""
    if len(rows) > 1 and {str(x) for row in rows for x in row} <= {"0", "1", "-1", "2"}:
        for lines in (rows, zip(*rows, strict=True)):
            if all(sum(abs(int(x)) for x in line) in (0, 2) for line in lines):
                raise SkeletonError("it resembles an incidence matrix, which is not read; give the adjacency matrix")


def _matrices(document: Document) -> list[_Matrix]:
    """Several only where each is a square of its own, since empty rows mean nothing within one."""
    rows = below_title([FileRow(number, _entries(cells)) for number, cells in document.rows])
    blocks = [[rows[0]]]
    for before, row in pairwise(rows):
        if row.number > before.number + 1 or _is_title(row) != _is_title(before) or _is_size(row, before):
            blocks.append([])
        blocks[-1].append(row)
    squares = [_without_size(block) for block in blocks if not _is_title(block[0])]
    if len(squares) > 1 and max(map(len, squares)) > 2:
        verdicts = [_verdict([row.cells for row in block]) for block in squares]
        if True in verdicts and False not in verdicts:
            return [_Matrix(block) for block in squares]
    return [_labelled(_without_size(rows), document.options.format == "matrix" or document.suffix in SUFFIXES)]


def _verdict(rows: list[list[str]]) -> bool | None:
    return matrix_verdict([[cell.replace(",", ".") for cell in row] for row in rows])


def _entries(cells: list[str]) -> list[str]:
    """Julia prints a dot for 0 in a sparse matrix."""
    return ["0" if cell == "\u22c5" else cell for cell in cells]


def _is_title(row: FileRow) -> bool:
    return re.match(r"Graph \d+", row.cells[0] if len(row.cells) == 1 else " ".join(row.cells)) is not None


def _is_size(row: FileRow, above: FileRow) -> bool:
    return len(row.cells) == 1 and len(row.cells[0]) < len("".join(above.cells)) and row.cells[0].isdecimal()


def _without_size(rows: list[FileRow]) -> list[FileRow]:
    """The rows below a line that states their number. nauty's showg writes a row of digits with no spaces."""
    size = len(rows) - 1
    if size > 1 and rows[0].cells in ([str(size)], [str(size)] * 2):
        widths = {len(row.cells) if len(row.cells) > 1 else len(row.cells[0]) for row in rows[1:]}
        if widths == {size} and len(rows[0].cells) != size:
            rows = rows[1:]
    if all(len(row.cells) == 1 and re.fullmatch(f"[01]{{{len(rows)}}}", row.cells[0]) for row in rows):
        return [FileRow(row.number, list(row.cells[0])) for row in rows]
    return rows


def _labelled(rows: list[FileRow], is_stated: bool) -> _Matrix:
    top, below = rows[0].cells, rows[1:]
    side, names = [row.cells[0] for row in below], top[len(top) - len(below) :]
    # Any symmetric matrix repeats its first row in its first column, so numbers are labels only in order.
    is_ordered = not all(map(is_number, side)) or side in ([str(i + k) for i in range(len(side))] for k in (0, 1))
    is_cornered = is_ordered and (len(top) == len(below) or not is_number(top[0]))
    is_from_r = names == [f"V{j + 1}" for j in range(len(below))]
    if (
        len(below) > 1
        and (side == names or is_from_r)
        and is_cornered
        and {len(row.cells) for row in below} == {len(rows)}
    ):
        return _Matrix([FileRow(number, cells[1:]) for number, cells in below], side)
    is_named = not any(map(is_number, top)) or (len(top) > 3 and top == list(map(str, range(len(top)))))
    if len(top) == len(below) and is_named and (is_stated or _verdict([row.cells for row in below])):
        return _Matrix(below, top)
    return _Matrix(rows)
