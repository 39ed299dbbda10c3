"""Reads symmetric matrices from rows of cells, with or without labels. `lists` reads those in brackets."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from paramsys.errors import SkeletonError
from paramsys.files.numerals import is_number
from paramsys.files.rows import FileRow, usual_width
from paramsys.files.source import located
from paramsys.graph.edge_list import EdgeList
from paramsys.graph.matrices import from_matrix, is_laplacian, matrix_verdict
from paramsys.graph_formats.document import Document, Fit, FormatError
from paramsys.graph_formats.edge_tables import header_position
from paramsys.graph_formats.labels import vertex_labels
from paramsys.graph_formats.layout import is_title, unread

SUFFIXES = (".matrix", ".adj")
_KINDS = ("matrix", "laplacian")


class _Matrix(NamedTuple):
    rows: list[FileRow]
    labels: list[str] | None = None
    footers: Sequence[FileRow] = ()


def recognise(document: Document) -> Fit:
    """Labels along the top and the side, a square of numbers, several such squares, or rows too wide for edges."""
    if document.suffix in SUFFIXES and document.list_start is None:
        return Fit.MARK
    if not document.rows or header_position(document.rows) is not None:
        return Fit.NO
    matrices = _matrices(document)
    rows = [row.cells for row in matrices[0].rows]
    if len(matrices) > 1 or matrices[0].labels:
        # pandas numbers the rows and the columns of three edges with lengths as it does those of a matrix.
        return Fit.SHAPE if len(rows) in (2, 3) and rows[-1][-1] != "0" and not _is_symmetric(rows) else Fit.MARK
    is_wide = len(rows[0]) > 3 and all(map(is_number, rows[0][1:])) and not rows[0][0].endswith(":")
    is_wide = is_wide and (len(rows[0]) > 4 or (len(rows) == 4 and not rows[0][0].isidentifier()))
    is_hollow = len(rows) == 3 and all(len(row) == 3 and row[i] == "0" for i, row in enumerate(rows))
    return Fit.SHAPE if is_wide or is_hollow or matrix_verdict(rows) is not False else Fit.NO


def read(document: Document) -> Iterator[EdgeList]:
    """The graph of each matrix."""
    if not document.rows:
        raise SkeletonError("it is empty")
    for rows, texts, footers in _matrices(document):
        entries: list[list[Any]] = [row.cells for row in rows]
        if len(set(map(len, entries))) == 1 and len(entries) != len(entries[0]):
            refuse_incidence_matrix(entries)
        if document.options.numbers == "lengths" or any("," in cell for row in entries for cell in row):
            spelling = document.spelling()
            spelling.observe(cell for row in rows for cell in row.cells)
            for position, (number, cells) in enumerate(rows):
                with located(f"row {number}"):
                    entries[position] = [spelling.plain(cell) for cell in cells]
        labels = list(map(vertex_labels(texts).get, texts)) if texts else None
        graph = from_matrix(entries, labels, [row.number for row in rows], document.options.numbers)
        yield graph.doubting(*unread(list(footers)))


def refuse_incidence_matrix(rows: list[list[Any]]) -> None:
    """Say what a rectangle is whose rows or columns each mark at most two places."""
    if len(rows) > 1 and {str(x) for row in rows for x in row} <= {"0", "1", "-1", "2"}:
        for lines in (rows, zip(*rows, strict=True)):
            if all(sum(abs(int(x)) for x in line) in (0, 2) for line in lines):
                raise FormatError("it resembles an incidence matrix, which is not read; give the adjacency matrix")


def _matrices(document: Document) -> list[_Matrix]:
    """The matrices of a table. An empty row parts two only where each block is a square of its own."""
    rows, footers = _without_captions([FileRow(number, _entries(cells)) for number, cells in document.rows])
    blocks = [[rows[0]]]
    for before, row in pairwise(rows):
        if row.number > before.number + 1 or _is_title(row) != _is_title(before) or _is_size(row, before):
            blocks.append([])
        blocks[-1].append(row)
    squares = [_without_size(block) for block in blocks if not _is_title(block[0])]
    if len(squares) > 1:
        verdicts = [matrix_verdict([row.cells for row in block]) for block in squares]
        if (all(verdicts) and min(map(len, squares)) > 1) or (
            True in verdicts and False not in verdicts and max(map(len, squares)) > 2
        ):
            return [_Matrix(block, None, footers if block is squares[-1] else ()) for block in squares]
    is_stated = document.options.format == "matrix" or document.suffix in SUFFIXES
    return [_labelled(_without_size(rows), is_stated, document.options.header)._replace(footers=footers)]


def _without_captions(rows: list[FileRow]) -> tuple[list[FileRow], list[FileRow]]:
    """The rows between the titles and the footers, and the footers. A caption has words that label no other row."""
    width = usual_width(rows)
    uses = Counter(cell for row in rows for cell in set(row.cells) if not cell.isdigit())

    def is_caption(row: FileRow) -> bool:
        words = [cell for cell in row.cells[:2] if re.search(r"[^\W\d]", cell) and not is_number(cell)]
        is_apart = len(row.cells) != width or (row is rows[0] and row.cells[-1].lower().rstrip(":") in _KINDS)
        return _is_title(row) or (is_apart and bool(words) and all(uses[word] == 1 for word in words))

    start = next((i for i, row in enumerate(rows) if not is_caption(row)), len(rows) - 1)
    end = next((i for i in range(len(rows), start, -1) if not is_caption(rows[i - 1])), len(rows))
    return (rows[start:end], rows[end:]) if end > start + 1 or rows[start].cells[0] not in rows[0].cells else (rows, [])


def _is_symmetric(rows: list[list[str]]) -> bool:
    return list(map(tuple, rows)) == list(zip(*rows, strict=False))


def _entries(cells: list[str]) -> list[str]:
    """The cells, with 0 for the dot that Julia prints in a sparse matrix."""
    return ["0" if cell == "\u22c5" else cell for cell in cells]


def _is_title(row: FileRow) -> bool:
    """Whether a row is a title with a number, such as "Graph 2", which may stand between two matrices."""
    words = [] if row.cells[0].isdigit() else " ".join(row.cells).split()
    is_numbered = [word[0].isdigit() for word in words[1:3]] in ([True], [True, False])
    return is_numbered and is_title(FileRow(row.number, words[:1]))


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


def _labelled(rows: list[FileRow], is_stated: bool, has_header: bool | None) -> _Matrix:
    top, below = rows[0].cells, rows[1:]
    side = [row.cells[0] for row in below]
    names = top[len(top) - len(below) :]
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
    is_counted = top == list(map(str, range(len(top)))) and (len(top) > 3 or is_laplacian([row.cells for row in below]))
    is_named = has_header or not any(map(is_number, top)) or is_counted
    if len(top) == len(below) and is_named and (is_stated or matrix_verdict([row.cells for row in below])):
        return _Matrix(below, top)
    return _Matrix(rows)
