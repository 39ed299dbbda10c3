"""Reads metrics as programs print them: in the brackets of Python, Sage and NumPy, or in our own LaTeX tables."""

from __future__ import annotations

import re
from collections.abc import Iterator

from paramsys.base.brackets import CLOSING, closing
from paramsys.errors import InputError
from paramsys.export.latex import math_text, plain_text
from paramsys.export.latex_headings import MARK, name_of
from paramsys.export.latex_table import BREAK, COUNTER
from paramsys.files.metrics.bad_rows import max_cells, wide_row
from paramsys.files.rows import FileRow, without_end
from paramsys.runtime.routes import takes

_FLAT_ROW = re.compile(r"\([^()\[\]{}]*\)|\[[^()\[\]{}]*\]")
_ROW_START = re.compile(r"[ \t]*(\[?)([(\[])")
_ROW_END = re.compile(r"[\],]?[ \t]*")
_NOT_JSON = re.compile(r"[^-+0-9.eE,\s\[\]]|[0-9.] +[0-9]|\],\s*\Z|\A\s*\[[^\[\]]*\],")
_HEAD_LINES = 50
_TABULAR_START = re.compile(r"\s*(?:\\par\\begingroup.*\s*\\noindent\s*)?\\begin\{tabular\}")
_BOX = re.compile(r"\\parbox\[t\]\{[^{}]*\}\{\\ragged[a-z]+\\strut (.*)\\strut\}")
_LATEX_ROW_END = re.compile(r"\\\\\s*(?:\\hline\s*)*$")


def is_bracketed(text: str) -> bool:
    """Whether at least half of the first rows stand in brackets."""
    lines = [line for line in text.split("\n", _HEAD_LINES)[:_HEAD_LINES] if line.strip() and line[0] != "#"]
    return 2 * sum(_inside(line) != line for line in lines) >= max(1, len(lines))


def is_printed(text: str) -> bool:
    """Whether lists that look like JSON at first hold what JSON cannot, such as a bare 1/2."""
    return not re.search(r'["{]|null|true|false', text) and bool(_NOT_JSON.search(text))


def unbracketed(text: str) -> str:
    """The text with the brackets around each row taken off."""
    return "\n".join(map(_inside, text.split("\n")))


def _inside(line: str) -> str:
    """What the brackets of a row hold. The first row may also open the list of all rows, and the last close it."""
    if takes("flat rows") and _FLAT_ROW.fullmatch(line):  # 3 times as fast on a file of tuples
        return line[1:-1]
    if (opening := _ROW_START.match(line)) is not None:
        for start in (opening.end(), opening.start(1) + 1):
            end = closing(line, start)
            if end is not None and line[end] == CLOSING[line[start - 1]] and _ROW_END.fullmatch(line, end + 1):
                return line if re.search(r"[\[{]", line[start:end]) else line[start:end]
    return line


def is_latex_table(text: str) -> bool:
    """Whether a text begins with a tabular."""
    return bool(_TABULAR_START.match(text))


def latex_rows(text: str, n_edges: int) -> Iterator[FileRow]:
    """The header and the rows, put together from all the tabulars into which the page cut them."""
    top, groups = _tabulars(text, n_edges)
    if not groups:
        raise InputError("its tabular has no rows")
    # Each group of columns begins with the same labels, or with a count of the rows.
    first = next(iter(groups))[0]
    if any(headings[0] != first for headings in groups) or len(set(map(len, groups.values()))) != 1:
        raise InputError("its tabulars are not the parts of one table")
    skips = [int(first == COUNTER and len(groups) > 1)] + [1] * (len(groups) - 1)
    yield FileRow(top, [heading for headings, skip in zip(groups, skips, strict=True) for heading in headings[skip:]])
    for parts in zip(*groups.values(), strict=True):
        if cells := without_end([cell for row, skip in zip(parts, skips, strict=True) for cell in row.cells[skip:]]):
            yield FileRow(parts[0].number, cells)


def _tabulars(text: str, n_edges: int) -> tuple[int, dict[tuple[str, ...], list[FileRow]]]:
    """The number of the first header, and the rows below each distinct header."""
    groups: dict[tuple[str, ...], list[FileRow]] = {}
    rows = None
    top = 0
    for number, line in enumerate(text.split("\n"), 1):
        if line.count("&") >= max_cells(n_edges):
            raise wide_row(number, n_edges)
        if r"\begin{tabular}" in line:
            rows = None
        elif (end := _LATEX_ROW_END.search(line)) is not None:
            cells = [_text(cell.strip()) for cell in re.split(r"(?<!\\)&", line[: end.start()])]
            if rows is None:
                rows = groups.setdefault(tuple(cells), [])
                top = top or number
                width = len(cells)
            elif len(cells) != width:
                raise InputError(f"row {number}: it has {len(cells)} cells, but the table has {width} columns")
            else:
                rows.append(FileRow(number, cells))
        elif "&" in line:
            raise InputError(f"row {number}: each row of a LaTeX table must be one line that ends in \\\\")
    return top, groups


def _text(cell: str) -> str:
    if cell.endswith(MARK):
        return name_of(_text(cell.removesuffix(MARK)))
    source = (box[1] if (box := _BOX.fullmatch(cell)) else cell).replace(BREAK, "")
    return math_text(source) or plain_text(source)
