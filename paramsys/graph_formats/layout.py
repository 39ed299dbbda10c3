"""Tells the edges of a table from what stands around them.

The rule: a table is read in silence only if it is one block, and each of its two columns of ends holds one class of
token. A row that stands apart is a caption, where it cannot be an edge or where it speaks of graphs. Above the edges a
caption is a title, between them it begins another graph, and below them it is a footer, which draws a warning. Any
other row that stands apart is read as an edge, and draws a warning that names it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from paramsys.base.dates import is_date
from paramsys.files.numerals import is_number
from paramsys.files.rows import FileRow, usual_width
from paramsys.graph.connectivity import components, neighbours_of
from paramsys.graph.edge_list import Doubt

SETTLE = "--header skips the first row, and --no-header reads each row as an edge (header= in Python)"
_TITLE = re.compile(
    r"(?i)\W*(?:\w*gra(?:ph|f)(?:s|en?|o)?|\u0433\u0440\u0430\u0444|e[xj][ae]mpl[eo]|esempio|beispiel|fig(?:ur[ea])?"
    r"|tab(?:le|elle)|case|curve|skeleton|network)\W*"
)
_REMARK = re.compile(rf"{_TITLE.pattern}|(?:genus|edges|vertices|nodes|order|size|rank|degree|gonality|total|sum)\W*")
_UNITS = re.compile(r"(?i)(?:edges|vertices|nodes)\W*")
_CLASSES = re.compile(
    r"(?P<number>[-+]?\d+\.?[0-9]*(?:[eE][-+]?[0-9]+)?)|(?P<letter>[^\W\d]'*)|(?P<indexed>[^\W\d]_?\d+)"
    r"|(?P<word>.*?[^\W\d].*)"
)


class Section(NamedTuple):
    """The rows of one graph, and the captions above and below them."""

    titles: list[FileRow]
    rows: list[FileRow]
    footers: list[FileRow]

    @property
    def name(self) -> str | None:
        """The text of its title."""
        titles = [row for row in self.titles if is_title(row)] or self.titles
        return _text(titles[0]).strip("#*: ") if titles else None


def token_class(cell: str) -> str:
    """A number, a letter, an indexed letter such as v1, a word, or else a mark."""
    match = _CLASSES.fullmatch(cell)
    return str(match.lastgroup) if match else "word" if is_date(cell) else "mark"


def is_title(row: FileRow) -> bool:
    """Whether a row has a word such as Graph or Example."""
    return any(map(_TITLE.fullmatch, _text(row).split()))


class Layout:
    """What is usual in the rows of a table. `ends` are the columns of the tail and the head."""

    def __init__(self, rows: list[FileRow], ends: Sequence[int] = (0, 1), header: FileRow | None = None) -> None:
        self._rows = rows
        self._ends = ends
        self._header = header
        self._width = usual_width(rows)
        self._uses = [Counter(row.cells[j] for row in rows if j < len(row.cells)) for j in ends]
        self._classes = {cell: token_class(cell) for uses in self._uses for cell in uses}
        self._usual = [self._commonest_class(uses) for uses in self._uses]

    def sections(self, takes_any_edge: bool = False) -> list[Section]:
        """The graphs of the table. With `takes_any_edge`, no row that is as wide as the others is a caption."""
        flags = [self._is_caption(row) and not (takes_any_edge and self._fits(row)) for row in self._rows]
        sections: list[Section] = []
        captions: list[FileRow] = []
        for is_caption, run in groupby(zip(flags, self._rows, strict=True), lambda pair: pair[0]):
            rows = [row for _, row in run]
            if not is_caption:
                sections.append(Section(captions, rows, []))
            captions = rows if is_caption else []
        if not sections:  # nothing is usual, so the last row must say what is wrong
            return [Section(self._rows[:-1], self._rows[-1:], [])]
        sections[-1].footers.extend(captions)
        return sections

    def strays(self, rows: list[FileRow]) -> Iterator[Doubt]:
        """A doubt on the first of these rows in which a vertex is unlike the others of its column."""
        for row in rows:
            for side, cell in self._odd_ends(row):
                found = self._classes[cell]
                if "number" in (found, self._usual[side]) or (found == "word" and self._uses[side][cell] == 1):
                    yield Doubt(f"{cell!r} is unlike the other vertices, but is read as one. {SETTLE}.", row.number)
                    return

    def _commonest_class(self, uses: Counter[str]) -> str:
        """Of two that are equally common, the later counts, since a title comes first."""
        classes: Counter[str] = Counter()
        for cell in reversed(uses):
            classes[self._classes[cell]] += uses[cell]
        return max(classes, key=classes.__getitem__, default="")

    def _fits(self, row: FileRow) -> bool:
        return len(row.cells) == self._width

    def _end_cells(self, row: FileRow) -> list[tuple[int, str]]:
        return [(side, row.cells[j]) for side, j in enumerate(self._ends) if j < len(row.cells) and row.cells[j]]

    def _odd_ends(self, row: FileRow) -> list[tuple[int, str]]:
        """The ends of another class than their column's. One that is in both columns is surely a vertex."""
        odd = [(side, cell) for side, cell in self._end_cells(row) if self._classes[cell] != self._usual[side]]
        return [(side, cell) for side, cell in odd if cell not in self._uses[1 - side]]

    def _is_caption(self, row: FileRow) -> bool:
        ends = self._end_cells(row)
        cells = [cell for _, cell in ends]
        is_odd = any(self._classes[cell] not in (self._usual[side], "mark") for side, cell in ends)
        if is_odd and self._header is not None and row.cells == self._header.cells:  # files that were joined
            return True
        n_others = [self._uses[0][cell] + self._uses[1][cell] - cells.count(cell) for cell in cells]
        if not any(n_others):  # as an edge, it would meet no other
            return self._is_lone_caption(row, is_odd)
        if self._fits(row) and self._width > 2 and is_number(row.cells[-1]) and len(cells) == 2:
            return False
        # The number in "Graph 1" or "genus 3" may also be a vertex, and the word may head several graphs.
        words = [cell for _, cell in self._odd_ends(row) if self._classes[cell] not in ("number", "mark")]
        word = "" if cells[0] in self._uses[1] else cells[0].partition(" ")[0]
        if words and (_REMARK.fullmatch(word) or _UNITS.fullmatch(words[-1]) or cells[0] in self._set_off):
            return True
        if is_odd and _TITLE.fullmatch(word):
            return True
        is_worded = any(self._classes[word] != "letter" or row is self._rows[0] or "=" in row.cells for word in words)
        return is_worded and 0 in n_others and self._header is None and not self._fits(row)

    def _is_lone_caption(self, row: FileRow, is_odd: bool) -> bool:
        is_first = row is self._rows[0]
        classes = set(map(token_class, row.cells))
        if not self._fits(row):
            is_worded = classes & {"word", "indexed"} or ("letter" in classes and (is_first or "=" in row.cells))
            return bool(is_worded) and set(map(token_class, row.cells[:2])) != {"number"}
        # Words above three columns may be a header, which would say what the third one means.
        may_be_header = is_first and self._header is None and self._width > 2 and not any(map(is_number, row.cells))
        return len(self._rows) > 2 and (is_title(row) or (is_odd and not may_be_header))

    @cached_property
    def _set_off(self) -> set[str]:
        """The first cells that begin only rows which a gap sets off: several that each begin a block, or one alone."""
        blocks = _blocks(self._rows)
        heads = Counter(block[0].cells[0] for block in blocks)
        alone = {block[0].cells[0] for block in blocks if len(block) == 1}
        return {cell for cell, count in heads.items() if count == self._uses[0][cell] and (count > 1 or cell in alone)}


def unread(captions: list[FileRow]) -> list[Doubt]:
    """A doubt on the first of some captions that stand where no title does."""
    more = f", nor are the {len(captions) - 1} rows after it" * (len(captions) > 1)
    return [Doubt(f"{_text(row)!r:.60} stands apart, and is not read{more}", row.number) for row in captions[:1]]


def gaps(rows: list[FileRow]) -> Iterator[Doubt]:
    """A doubt where a gap may part two graphs: each is connected and no mere edge, and they overlap."""
    for above, below in pairwise(_blocks(rows)):
        first, second = _pairs(above), _pairs(below)
        least = min((end for pair in first for end in pair), key=lambda end: (len(end), end))
        starts_anew = any(least in pair for pair in second) or not set(first).isdisjoint(second)
        are_graphs = all(_is_connected(pairs) and max(_valences(pairs)) > 1 for pairs in (first, second))
        if starts_anew and are_graphs:
            advice = "If another graph begins here, give each a title such as 'Graph 2'; if not, use --no-header"
            yield Doubt(f"the edges before and after the gap are read as one graph. {advice}.", below[0].number)
            return


def counting_row(rows: list[FileRow], is_typed: bool) -> Iterator[Doubt]:
    """A doubt where the first row, or the first column, may only count the columns or the rows, as pandas writes them.

    `0,1` is also the commonest first edge, so the graph must be plainer without it. `is_typed` is for rows with single
    spaces, which pandas seldom writes.
    """
    (number, top) = rows[0]
    pairs = _pairs(rows)
    if len(rows) > 3 and top == ["0", "1", "2"][: len(top)] and _is_connected(pairs[1:]):
        gained = _regularities(pairs[1:]) - _regularities(pairs)
        is_repeated = len(top) == 3 and pairs[0] in pairs[1:] and min(_valences(pairs[1:])) > 2
        is_rounder = len(top) == 3 and all("." in row.cells[-1] for row in rows[1:]) and pairs[0] in pairs[1:]
        is_extra = "regular" in gained and {"0", "1"} <= {end for pair in pairs[1:] for end in pair}
        if is_extra or (not is_typed and (gained or is_repeated or is_rounder)):
            yield Doubt(
                f"{','.join(top)} is read as an edge, but may be the header that pandas writes. {SETTLE}.", number
            )
    if [row.cells[0] for row in rows] == list(map(str, range(len(rows)))) and all(len(row.cells) == 3 for row in rows):
        shifted = [tuple(row.cells[1:]) for row in rows]
        if len(rows) > 2 and _is_connected(shifted) and min(_valences(shifted)) > 2:
            advice = "If so, delete it; if not, use --no-header"
            yield Doubt(f"the first column is read as the tails, but may only count the rows. {advice}.", number)


def _blocks(rows: list[FileRow]) -> list[list[FileRow]]:
    """The rows between the gaps. Where an empty line follows every row, a gap is a wider one."""
    spacing = max(1, min((below.number - above.number for above, below in pairwise(rows)), default=1))
    starts = [i for i in range(1, len(rows)) if rows[i].number - rows[i - 1].number > spacing]
    return [rows[i:j] for i, j in pairwise([0, *starts, len(rows)])]


def _regularities(pairs: list[tuple[str, ...]]) -> set[str]:
    valences = set(_valences(pairs))
    found = {
        "simple": len(set(pairs)) == len(pairs),
        "leafless": min(valences) > 1,
        "regular": len(valences) == 1 and min(valences) > 2,
        "trivalent": valences == {3},
    }
    return {name for name, holds in found.items() if holds}


def _text(row: FileRow) -> str:
    return " ".join(filter(None, row.cells))


def _pairs(rows: list[FileRow]) -> list[tuple[str, ...]]:
    return [tuple(sorted(row.cells[:2])) for row in rows]


def _valences(pairs: list[tuple[str, ...]]) -> list[int]:
    return list(Counter(end for pair in pairs for end in pair).values())


def _is_connected(pairs: list[tuple[str, ...]]) -> bool:
    numbers: dict[str, int] = {}
    ends = [numbers.setdefault(end, len(numbers)) for pair in pairs for end in (pair[0], pair[-1])]
    return len(next(components(range(len(numbers)), neighbours_of(ends, len(numbers))))) == len(numbers)
