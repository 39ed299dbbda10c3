"""Finds which columns of a table hold which edges, from its first rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from paramsys.errors import InputError, MetricError
from paramsys.export.formats import unused
from paramsys.files.numerals import is_number
from paramsys.files.rows import DELIMITERS, FileRow, heading_key, is_comment, split_rows, usual_width, without_end

HEAD_ROWS = 200
"""How many rows are searched for the header."""
INDEX = "index"
STORED_INDEX = "__index_level_0__"
"""What pandas calls an index with no name in Parquet."""
_LISTED_CHARACTERS = 500
_UNNAMED = re.compile(r"|Unnamed: \d+|__index_level_\d+__")


@dataclass(frozen=True)
class Header:
    """The columns of a table. One that is neither an edge nor a label has no heading and must stay empty."""

    headings: list[str]
    edges: list[int]
    """The column of each edge."""
    labels: dict[str, int]
    first_row: int = 0
    """The number of the row at which the data begin."""
    is_written: bool = True
    """Whether the headings stand in the file."""
    may_end_early: bool = False
    """Whether a row can omit its last labels, as in a worksheet. In text that is a sign of a lost cell."""

    @property
    def has_index(self) -> bool:
        """Whether the label `INDEX` is the unnamed column that pandas and R write."""
        return self.is_written and INDEX in self.labels and bool(_UNNAMED.fullmatch(self.headings[self.labels[INDEX]]))

    def column(self, edge: int) -> str:
        """What a message calls the column of an edge."""
        position = self.edges[edge]
        return f"column {self.headings[position]!r}" if self.is_written else f"column {position + 1}"


def n_edges_named(cells: Sequence[str], names: Sequence[str]) -> int:
    """How many of the edges have a heading among these cells."""
    keys = set(map(heading_key, _uncommented(cells, names)))
    return sum(heading_key(name) in keys for name in names)


def named_header(headings: Sequence[str], names: Sequence[str], first_row: int = 0, margin: int = 0) -> Header:
    """The columns under these headings, of which the first `margin` are empty.

    Headings that count from 0, as pandas writes them, are in edge order.
    """
    headings = list(headings)
    if (start := _counting_start(headings, len(names))) is not None and n_edges_named(headings, names) < len(names):
        edges = list(range(start, start + len(names)))
    else:
        edges = [_column_of(name, headings, names) for name in names]
    labels: dict[str, int] = {}
    taken = set(names)
    for position, heading in enumerate(headings):
        if position not in edges and position >= margin:
            if _UNNAMED.fullmatch(heading):
                heading = INDEX if position == margin or heading.startswith("__") else f"column_{position + 1}"
            labels[label := unused(heading, taken)] = position
            taken.add(label)
    return Header(headings, edges, labels, first_row)


def find_header(rows: Sequence[FileRow], names: Sequence[str]) -> Header:
    """The columns of a table that may have a title, and may have no header."""
    if not rows:
        raise MetricError("it is empty")
    counts = [n_edges_named(row.cells, names) for row in rows]
    position = counts.index(max(counts))
    if max(counts) < len(names):
        for i, row in enumerate(rows):
            if (recut := _recut(row, rows[i + 1 :], names)) is not None:
                return find_header([*rows[:i], recut, *rows[i + 1 :]], names)
        position = next((i for i, row in enumerate(rows) if _is_header(row, counts[i], max(counts), names)), -1)
    if position < 0:
        return without_header(rows, names)
    number, cells = rows[position]
    for row in rows[:position]:
        if not is_comment(row.cells[0]) and sum(map(is_number, row.cells)) >= max(2, len(names)):
            raise MetricError(f"row {row.number} holds numbers, but stands above the header in row {number}")
    used = {j for row in rows[position:] for j, cell in enumerate(row.cells) if cell}
    try:
        header = named_header(_uncommented(cells, names), names, number + 1, min(used))
    except MetricError as error:
        raise MetricError(f"row {number}: {error}", error.edge, number) from None
    labels = {label: j for label, j in header.labels.items() if j in used}
    return Header(header.headings, header.edges, labels, number + 1)


def _recut(row: FileRow, below: Sequence[FileRow], names: Sequence[str]) -> FileRow | None:
    """The row under another delimiter than the data's, where that makes it their whole header."""
    if is_number(row.cells[-1]):
        return None
    for delimiter in DELIMITERS:
        with suppress(InputError):
            for _, cells in split_rows(" ".join(row.cells).lstrip("#% "), delimiter):
                if n_edges_named(cells, names) == len(names) and (
                    not below or len(without_end(cells)) == _width(below)
                ):
                    return FileRow(row.number, cells)
    return None


def _width(rows: Sequence[FileRow]) -> int:
    return usual_width([row for row in rows if not is_comment(row.cells[0])] or rows)


def _uncommented(cells: Sequence[str], names: Sequence[str]) -> list[str]:
    """The cells without the # that NumPy writes before its header."""
    if cells and cells[0] not in names and re.match(r"#\s*\w", cells[0]):
        return [cells[0][1:].strip(), *cells[1:]]
    return list(cells)


def _counting_start(cells: Sequence[str], n_edges: int) -> int | None:
    start = cells.index("0") if "0" in cells else 0
    is_counting = list(cells[start : start + n_edges]) == list(map(str, range(n_edges)))
    return start if is_counting and not any(map(is_number, [*cells[:start], *cells[start + n_edges :]])) else None


def _is_header(row: FileRow, n_named: int, most: int, names: Sequence[str]) -> bool:
    """Whether a row that lacks some edge is a header all the same."""
    if _counting_start(row.cells, len(names)) is not None:
        return True
    is_text = not any(is_number(cell) and cell[0].isdigit() for cell in row.cells)
    return 0 < n_named == most and is_text and not is_comment(row.cells[0])


def _column_of(name: str, headings: list[str], names: Sequence[str]) -> int:
    found = [j for j, heading in enumerate(headings) if heading == name]
    if not found and sum(heading_key(other) == heading_key(name) for other in names) == 1:
        found = [j for j, heading in enumerate(headings) if heading_key(heading) == heading_key(name)]
    if len(found) > 1:
        raise MetricError(f"edge {name!r} has more than one column: {' and '.join(str(j + 1) for j in found)}", name)
    if not found:
        raise MetricError(
            f"edge {name!r} has no column. The edges are {', '.join(names)}; the columns are {_listed(headings)}.",
            name,
        )
    return found[0]


def _listed(cells: Sequence[str]) -> str:
    text = ", ".join(cells)
    return text if len(text) <= _LISTED_CHARACTERS else f"{text[:_LISTED_CHARACTERS]}... ({len(cells):,} in all)"


def without_header(rows: Sequence[FileRow], names: Sequence[str]) -> Header:
    """The columns of a table whose numbers are in edge order."""
    width = _width(rows)
    comments = [row for row in rows if is_comment(row.cells[0])]
    rows = [row for row in rows if not is_comment(row.cells[0])] or rows
    start = next((i for i, row in enumerate(rows) if not _is_title(row, width)), 0)
    data = rows[start:]
    advice = f"Add a header that names the edges: {', '.join(names)}."
    first = data[0]
    if not any(map(is_number, first.cells)) and len(names) > 1:
        raise MetricError(
            f"row {first.number}: edge {names[0]!r} has no column. The edges are {', '.join(names)}; the columns "
            f"are {_listed(first.cells)}.",
            names[0],
        )
    edges = list(range(width))
    if width > len(names):
        edges = [j for j in edges if any(is_number(row.cells[j]) for row in data if j < len(row.cells))]
    if len(edges) != len(names):
        raise MetricError(
            f"row {first.number}: there is no header, and {len(edges)} columns of numbers for {len(names)} edges. "
            + advice
        )
    used = {j for row in data for j, cell in enumerate(row.cells[:width]) if cell}
    labels = {f"column_{j + 1}": j for j in sorted(used - set(edges))}
    # In a column of labels, #1 is a label.
    labelled = [row for row in comments if 0 in labels.values() and len(without_end(row.cells)) == width]
    starts = [row.number for row in labelled if all(is_number(row.cells[j]) for j in edges)]
    return Header([""] * width, edges, labels, min([first.number, *starts]), is_written=False)


def _is_title(row: FileRow, width: int) -> bool:
    cells = [cell for cell in row.cells if cell]
    return len(without_end(row.cells)) != width and 2 * sum(map(is_number, cells)) <= len(cells) - is_number(cells[0])
