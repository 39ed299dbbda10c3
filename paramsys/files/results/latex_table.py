"""Lays out a table in LaTeX, with no package, so that it fits the page of an `article`.

A table that is too large is set smaller, then its long cells wrap, and last it is cut into several. Widths are in
em and estimated from above. The page's measures are the least of those at 10, 11 and 12 points.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from paramsys.files.results.latex import formula_tex, is_formula, latex_text

_PLAIN_WIDTH = 31.0
_PLAIN_GAP = 1.2
_PLAIN_LINES = 36
_SMALL_WIDTH = 38.5
_SMALL_GAP = 0.8
_SMALL_LINES = 44
_NARROWEST_TEXT = 10.0
_WIDEST_CELL = 26.0
_GLYPHS = {
    character: width
    for characters, width in [
        (".,:;!'il[]|", 0.28),
        (" fj", 0.34),
        ("()trsI", 0.4),
        ("cez", 0.45),
        ('0123456789ago/*_$"^~?{}\\', 0.5),
        ("bdhknpquvxy", 0.56),
        ("mMW%#", 1.03),
    ]
    for character in characters
}
_OTHER_GLYPH = 0.8
_ITALIC = 0.26
"""What a letter may gain as mathematics. An index of two digits makes up for it."""
_SMALL_START = "\\par\\begingroup\\footnotesize\\setlength{\\tabcolsep}{0.4em}\n"
_SMALL_END = "\\endgroup\n"
COUNTER = "#"
"""The heading of the numbers that match the parts of a row."""
BREAK = r"\allowbreak{}"
"""Stands where a line may end inside a word."""


class _Column(NamedTuple):
    position: int
    is_numeric: bool
    width: float


def latex_table(headings: list[str], is_numeric: list[bool], slices: Iterator[list[list[str]]]) -> Iterator[str]:
    """The source of a table whose rows come in slices, each as columns of text. The first slice sets the widths."""
    start = list(islice(slices, 2))
    first = start[0] if start else [[] for _ in headings]
    rows = (row for one in chain(start, slices) for row in zip(*one, strict=True))
    cells = [max(map(_width, column), default=0.0) for column in first]
    width = sum(max(cell, _width(heading)) + _PLAIN_GAP for cell, heading in zip(cells, headings, strict=True))
    if width <= _PLAIN_WIDTH and len(start) < 2 and all(len(column) < _PLAIN_LINES for column in first):
        columns = [_Column(j, is_numeric[j], math.inf) for j in range(len(headings))]
        yield _tabular(columns, [_line(columns, headings, True)[0], *(_line(columns, row)[0] for row in rows)])
        return
    groups = _layout(headings, is_numeric, cells)
    if len(groups) > 1 and (is_numeric[0] or cells[0] > _NARROWEST_TEXT or len(set(first[0])) < len(first[0])):
        # The parts of a row are matched by its label, or else by a number.
        headings = [COUNTER, *headings]
        rows = ((str(i), *row) for i, row in enumerate(rows, 1))
        groups = _layout(headings, [True, *is_numeric], [_width(str(10 * len(first[0]))), *cells])
    yield _SMALL_START
    for page in _pages(groups, headings, rows):
        for columns, lines in zip(groups, page, strict=True):
            yield f"\\noindent\n{_tabular(columns, lines)}\\par\\medskip\n"
    yield _SMALL_END


def _layout(headings: list[str], is_numeric: list[bool], cells: list[float]) -> list[list[_Column]]:
    """The columns of each tabular, given the width of each column's cells. The first column is in all of them."""
    whole = [max(cell, _width(heading)) for cell, heading in zip(cells, headings, strict=True)]
    least = [
        min(_WIDEST_CELL, max(cell if numeric else min(cell, _NARROWEST_TEXT), *map(_width, _words(heading))))
        for heading, numeric, cell in zip(headings, is_numeric, cells, strict=True)
    ]
    least[0] = min(least[0], _NARROWEST_TEXT)

    def spare(group: list[int]) -> float:
        return _SMALL_WIDTH - sum(least[j] + _SMALL_GAP for j in group)

    groups = [[0]]
    for j in range(1, len(headings)):
        if spare([*groups[-1], j]) < 0:
            groups.append([0])
        groups[-1].append(j)
    layout = []
    for group in groups:
        widths = {j: least[j] for j in group}
        left = spare(group)
        for wanted in (cells, whole):  # room goes to the cells before the headings, and to narrow columns first
            for j in sorted(group, key=wanted.__getitem__):
                if (lack := wanted[j] - widths[j]) > 0 and (lack <= left or wanted is cells):
                    widths[j] = widths[j] + min(lack, left)
                    left = left - min(lack, left)
        layout.append([_Column(j, is_numeric[j], widths[j]) for j in group])
    return layout


def _pages(
    groups: list[list[_Column]], headings: list[str], rows: Iterator[tuple[str, ...]]
) -> Iterator[list[list[str]]]:
    """The lines of each group's tabular, for as many rows as fit one page. TeX does not break a tabular."""
    tops = [_line(columns, headings, True) for columns in groups]
    top_height = sum(n_lines + 1 for _, n_lines in tops)
    page = [[top] for top, _ in tops]
    height = top_height
    for row in rows:
        parts = [_line(columns, row) for columns in groups]
        row_height = sum(n_lines for _, n_lines in parts)
        if height + row_height > _SMALL_LINES and height > top_height:
            yield page
            page = [[top] for top, _ in tops]
            height = top_height
        for lines, (line, _) in zip(page, parts, strict=True):
            lines.append(line)
        height += row_height
    yield page


def _tabular(columns: list[_Column], lines: list[str]) -> str:
    alignment = "".join("r" if column.is_numeric else "l" for column in columns)
    return "\\hline\n".join([f"\\begin{{tabular}}{{{alignment}}}\n", lines[0], "".join(lines[1:]), "\\end{tabular}\n"])


def _line(columns: list[_Column], row: Sequence[str], is_header: bool = False) -> tuple[str, int]:
    """The source of a row, and how many lines it takes."""
    cells = [_cell(row[column.position], column, is_header) for column in columns]
    return " & ".join(text for text, _ in cells) + " \\\\\n", max((n_lines for _, n_lines in cells), default=1)


@lru_cache(1 << 12)
def _cell(text: str, column: _Column, is_heading: bool) -> tuple[str, int]:
    has_names = (is_heading and text.replace("'", "").isidentifier()) or is_formula(text)
    if _width(text) <= column.width + 1e-9:
        return _spelled(text, column, has_names), 1
    words = [part for word in _words(text) for part in ([word] if _width(word.rstrip()) <= column.width else word)]
    n_lines = 1
    used = 0.0
    for word in words:
        if used + _width(word.rstrip()) > column.width:
            n_lines = n_lines + 1
            used = 0.0
        used += _width(word)
    source = "".join(
        _spelled(word, column, has_names).replace(" ", "~", word.rstrip().count(" ")) + BREAK * (word[-1] != " ")
        for word in words
    ).removesuffix(BREAK)
    ragged = "raggedleft" if column.is_numeric else "raggedright"
    return f"\\parbox[t]{{{column.width:.2f}em}}{{\\{ragged}\\strut {source}\\strut}}", n_lines


def _spelled(text: str, column: _Column, has_names: bool) -> str:
    if has_names:
        return formula_tex(text)
    return f"$-${latex_text(text[1:])}" if column.is_numeric and re.match(r"-(?:[0-9]|inf)", text) else latex_text(text)


def _words(text: str) -> list[str]:
    """The text cut after each space and underscore, except that a short relation such as `a < b + c,` stays whole."""
    words = []
    for clause in re.split(r"(?<=, )", text):
        is_whole = _width(clause.rstrip()) <= _NARROWEST_TEXT and re.search(" [<>=]", clause)
        words += [clause] if is_whole else re.split(r"(?<= )|(?<=_)(?![0-9])", clause)
    return [word for word in words if word] or [""]


@lru_cache(1 << 12)
def _width(text: str) -> float:
    italics = _ITALIC * len(re.findall(r"\b[A-Za-z][0-9]?\b", text))
    return italics + sum(
        _GLYPHS.get(x) or (1.0 if unicodedata.east_asian_width(x) in "WF" else _OTHER_GLYPH) for x in text
    )
