"""Finds which columns of a table hold which edges, from its first rows."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from paramsys.errors import InputError, MetricError
from paramsys.export.formats import unused
from paramsys.files.numerals import is_number, n_numbers
from paramsys.files.rows import (
    DELIMITERS,
    Delimited,
    FileRow,
    heading_key,
    is_comment,
    split_rows,
    usual_width,
    without_comments,
    without_end,
)
from paramsys.graph.skeleton import Skeleton, half_edge_ends

HEAD_ROWS = 200
"""How many rows are searched for the header."""
INDEX = "index"
STORED_INDEX = "__index_level_0__"
"""What pandas calls an index with no name in Parquet."""
_LISTED_CHARACTERS = 500
_UNNAMED = re.compile(r"|Unnamed: \d+|__index_level_\d+__")
_PAIR = re.compile(r"([0-9]{1,9}) ?[-\u2010-\u2015] ?([0-9]{1,9})")
_JOINTS = re.compile(r"[-\u2010-\u2015_ ,(){}<>]")
_DIGITS = re.compile(r"[0-9, ]+")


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

    @property
    def unheaded(self) -> set[int]:
        """The columns that must stay empty."""
        return set(range(len(self.headings))) - {*self.edges, *self.labels.values()}

    def data_in(self, head: Sequence[FileRow]) -> list[FileRow]:
        """Those of the first rows that hold metrics."""
        return without_comments(row for row in head if row.number >= self.first_row)

    def column(self, edge: int) -> str:
        """What a message calls the column of an edge."""
        position = self.edges[edge]
        return f"column {self.headings[position]!r}" if self.is_written else f"column {position + 1}"


def n_edges_named(cells: Sequence[str], names: Sequence[str]) -> int:
    """How many of the edges have a heading among these cells."""
    keys = set(map(heading_key, _uncommented(cells, names)))
    return sum(heading_key(name) in keys for name in names)


def names_all(cells: Sequence[str], names: Sequence[str]) -> bool:
    """Whether each edge has a heading among these cells."""
    return n_edges_named(cells, names) == len(names)


def named_header(headings: Sequence[str], names: Sequence[str], first_row: int = 0, margin: int = 0) -> Header:
    """The columns under these headings, of which the first `margin` are empty.

    Headings that count from 0, as pandas writes them, are in edge order.
    """
    headings = list(headings)
    if (start := _counting_start(headings, len(names))) is not None and not names_all(headings, names):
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
        if not is_comment(row.cells[0]) and n_numbers(row.cells) >= max(2, len(names)):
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
                if names_all(cells, names) and (not below or len(without_end(cells)) == _width(below)):
                    return FileRow(row.number, cells)
    return None


def _width(rows: Sequence[FileRow]) -> int:
    return usual_width(without_comments(rows) or rows)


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
    rows = without_comments(rows) or rows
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
    return len(without_end(row.cells)) != width and 2 * n_numbers(cells) <= len(cells) - is_number(cells[0])


def with_edge_names(head: list[FileRow], skeleton: Skeleton, has_header: bool | None, file: str) -> list[FileRow]:
    """The first rows, with the names of the edges in a header that gives their ends or that the user says is one.

    A row that could also be a metric, such as 12,13,23, is left as one and draws a warning.
    """
    names = skeleton.edge_names
    rows = without_comments(head)
    if has_header is False or any(names_all(row.cells, names) for row in head):
        return head
    width = usual_width(rows)
    top, *below = [row for row in rows if len(without_end(row.cells)) == width] or [FileRow(0, [])]
    cells = _by_ends(top.cells, skeleton)
    spelled = [cell for cell, name in zip(top.cells, cells or top.cells, strict=True) if cell != name]
    if has_header and cells is None and top.cells and not n_edges_named(top.cells, names):
        cells = _in_order(top, below, names)
    elif not has_header and all(map(_DIGITS.fullmatch, spelled)):
        _check_first_metric(top, below, len(set(spelled)) == len(names) > 2, file)
        return head
    return [FileRow(row.number, cells) if row is top and cells else row for row in head]


def _by_ends(cells: list[str], skeleton: Skeleton) -> list[str] | None:
    """The cells with the name of each edge, if all are given by their ends: by label, or by position from 0 or 1."""
    keys = [_JOINTS.sub("", cell) for cell in cells]
    ends = half_edge_ends(skeleton).reshape(-1, 2).tolist()
    size = len(skeleton.vertices)
    for labels in (skeleton.vertices, range(size), range(1, size + 1)):
        waiting: dict[str, list[str]] = {}
        for (tail, head), name in zip(ends, skeleton.edge_names, strict=True):
            parallels = waiting.setdefault(f"{labels[tail]}{labels[head]}", [])
            waiting[f"{labels[head]}{labels[tail]}"] = parallels
            parallels.append(name)
        named = [waiting[key].pop(0) if waiting.get(key) else cell for key, cell in zip(keys, cells, strict=True)]
        if set(named) >= set(skeleton.edge_names):
            return named
    return None


def _in_order(top: FileRow, below: list[FileRow], names: tuple[str, ...]) -> list[str] | None:
    """The header with the names of the edges above the columns of numbers, if those are as many."""
    columns = [j for j, cell in enumerate(top.cells) if cell and any(is_number(row.cells[j]) for row in below or [top])]
    if len(columns) != len(names):
        raise MetricError(f"row {top.number}: the header has {len(columns)} columns of numbers for {len(names)} edges")
    renamed = dict(zip(columns, names, strict=True))
    return [renamed.get(j, cell) for j, cell in enumerate(top.cells)]


def _check_first_metric(top: FileRow, below: list[FileRow], gives_ends: bool, file: str) -> None:
    """Name a first row that stands apart: it gives the ends of edges, or counts from 1 above rows of decimals."""
    cells = without_end(top.cells)
    pairs = [pair for cell in cells if (pair := _PAIR.fullmatch(cell))]
    if len(pairs) == len(cells) > 1 and any(int(pair[1]) <= int(pair[2]) for pair in pairs):  # it is no length
        raise MetricError(
            f"row {top.number} looks like a header, but its pairs are not the ends of the edges. Name the edges in it, "
            "or use --header (header=True in Python) to take the columns in edge order."
        )
    are_decimals = len(below) > 1 and not any(cell.isdigit() for row in below for cell in row.cells)
    if gives_ends or (are_decimals and len(cells) > 2 and cells == [str(j + 1) for j in range(len(cells))]):
        warnings.warn(
            f"{file}, row {top.number}: it is read as a metric, but may be a header. Say which with --header or "
            "--no-header (header= in Python).",
            stacklevel=2,
        )


def has_row_names(header: Header, head: Sequence[FileRow], text: Delimited, file: str) -> bool:
    """Whether the header is one cell short, as from pandas' to_string and R's write.table, above names of rows.

    The extra cell could also be the last one, or half of a decimal, so the first column must show what it is.
    """
    rows = header.data_in(head)
    if not header.is_written or {len(row.cells) for row in rows} != {len(header.headings) + 1}:
        return False
    firsts = [row.cells[0] for row in rows]
    if len(set(firsts)) < len(firsts) or not any(row.cells[-1] for row in rows):
        return False
    if text.has_names_aside(header.first_row - 1, rows) or not any(map(is_number, firsts)):
        return True
    if text.delimiter == "," or firsts not in ([str(i + start) for i in range(len(rows))] for start in (0, 1)):
        return False
    if firsts[0] == "1":  # unlike 0, it could be a length
        warnings.warn(f"{file}: the header is one cell short, so column 1 is taken to count the rows", stacklevel=2)
    return True
