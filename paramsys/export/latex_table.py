"""Lays out a table in LaTeX, with no package, so that it fits the page of an `article`.

A table that is too large is set smaller, then its long cells wrap, and last it is cut into several. Widths are in
em and estimated from above. The page's measures are the least of those at 10, 11 and 12 points.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import NamedTuple

from paramsys.export.latex import cell_tex, formula_tex, is_formula, latex_text
from paramsys.export.latex_headings import MARK, MATHEMATICAL, heading_of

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
        ("@", 1.4),  # it becomes a comma, and may bring parentheses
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


class _Heading(NamedTuple):
    """A column's name, the `text` that it is measured by, and the `source` where a user has given one."""

    name: str
    text: str
    source: str | None = None

    @staticmethod
    def of(name: str, source: str | None) -> _Heading:
        if source is None:
            return _Heading(name, heading_of(name) or name)
        return _Heading(name, re.sub(r"[${}^_]", "", re.sub(r"\\[A-Za-z]+", "o", source)), source)


class _Column(NamedTuple):
    position: int
    heading: _Heading
    is_numeric: bool
    width: float


def latex_table(
    names: list[str], is_numeric: list[bool], slices: Iterator[list[list[str]]], sources: Mapping[str, str]
) -> Iterator[str]:
    """The source of a table whose rows come in slices, each as columns of text. The first slice sets the widths.

    `sources` has the LaTeX that a user wants over some columns.
    """
    headings = [_Heading.of(name, sources.get(name)) for name in names]
    start = list(islice(slices, 2))
    first = start[0] if start else [[] for _ in headings]
    rows = (row for one in chain(start, slices) for row in zip(*one, strict=True))
    cells = [max(map(_width, column), default=0.0) for column in first]
    width = sum(max(cell, _width(heading.text)) + _PLAIN_GAP for cell, heading in zip(cells, headings, strict=True))
    if width <= _PLAIN_WIDTH and len(start) < 2 and all(len(column) < _PLAIN_LINES for column in first):
        columns = [_Column(j, headings[j], is_numeric[j], math.inf) for j in range(len(headings))]
        yield _tabular(columns, [_line(columns)[0], *(_line(columns, row)[0] for row in rows)])
        return
    groups = _layout(headings, is_numeric, cells)
    if len(groups) > 1 and (is_numeric[0] or cells[0] > _NARROWEST_TEXT or len(set(first[0])) < len(first[0])):
        # The parts of a row are matched by its label, or else by a number.
        headings = [_Heading(COUNTER, COUNTER), *headings]
        rows = ((str(i), *row) for i, row in enumerate(rows, 1))
        groups = _layout(headings, [True, *is_numeric], [_width(str(10 * len(first[0]))), *cells])
    yield _SMALL_START
    for page in _pages(groups, rows):
        for columns, lines in zip(groups, page, strict=True):
            yield f"\\noindent\n{_tabular(columns, lines)}\\par\\medskip\n"
    yield _SMALL_END


def _layout(headings: list[_Heading], is_numeric: list[bool], cells: list[float]) -> list[list[_Column]]:
    """The columns of each tabular, given the width of each column's cells. The first column is in all of them."""
    whole = [max(cell, _width(heading.text)) for cell, heading in zip(cells, headings, strict=True)]
    least = [
        min(_WIDEST_CELL, max(cell if numeric else min(cell, _NARROWEST_TEXT), *map(_width, _words(heading.text))))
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
                    widths[j] += min(lack, left)
                    left -= min(lack, left)
        layout.append([_Column(j, headings[j], is_numeric[j], widths[j]) for j in group])
    return layout


def _pages(groups: list[list[_Column]], rows: Iterator[tuple[str, ...]]) -> Iterator[list[list[str]]]:
    """The lines of each group's tabular, for as many rows as fit one page. TeX does not break a tabular."""
    tops = [_line(columns) for columns in groups]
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


def _line(columns: list[_Column], row: Sequence[str] | None = None) -> tuple[str, int]:
    """The source of a row, or else of the headings, and how many lines it takes."""
    cells = [_heading(column) if row is None else _cell(row[column.position], column) for column in columns]
    return " & ".join(text for text, _ in cells) + " \\\\\n", max((n_lines for _, n_lines in cells), default=1)


def _heading(column: _Column) -> tuple[str, int]:
    name, text, given = column.heading
    if text == name or given is not None:
        return _fitted(text, column, text.replace("'", "").isidentifier() or is_formula(text), given)
    source, n_lines = _fitted(text, column, True)
    return source + MARK, n_lines


@lru_cache(1 << 12)
def _cell(text: str, column: _Column) -> tuple[str, int]:
    # Mathematics is not cut inside a word, so it must have none that is too long.
    can_be_set = not column.is_numeric and all(_width(word) <= column.width + 1e-9 for word in text.split())
    source = cell_tex(text, column.heading.name in MATHEMATICAL) if can_be_set else None
    return _fitted(text, column, is_formula(text), source)


def _fitted(text: str, column: _Column, has_names: bool, source: str | None = None) -> tuple[str, int]:
    """The text, or the `source` that stands for it, wrapped to the column; and how many lines that takes."""
    if _width(text) <= column.width + 1e-9:
        return _spelled(text, column, has_names) if source is None else source, 1
    words = [part for word in _words(text) for part in ([word] if _width(word.rstrip()) <= column.width else word)]
    n_lines = 1
    used = 0.0
    for word in words:
        if used + _width(word.rstrip()) > column.width:
            n_lines += 1
            used = 0.0
        used += _width(word)
    if source is None:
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
