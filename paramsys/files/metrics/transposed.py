"""Recognises a table that has a metric in each column, and turns it."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from itertools import islice, zip_longest

from paramsys.errors import MetricError
from paramsys.files.metrics.header import HEAD_ROWS, Header, n_edges_named, names_all
from paramsys.files.numerals import is_number, n_numbers
from paramsys.files.rows import FileRow, heading_key, is_comment, margin_of, without_comments, without_end

_OPTION = "--transposed or --no-transposed; transposed= in Python"


def turned_rows(
    head: Sequence[FileRow], rows: Iterable[FileRow], names: Sequence[str], stated: bool | None, file: str
) -> list[FileRow] | None:
    """The columns as rows, if the table is stated to be transposed or the names of the edges run down its side.

    `rows` are all the rows, and are read only if `head` gives cause.
    """
    keys = {heading_key(name) for name in names}
    if stated is False or not head:
        return None
    side = margin_of(head)

    def is_edge(row: FileRow) -> bool:
        return heading_key(row.cells[side]) in keys and not is_number(row.cells[side])

    across = max(n_edges_named(row.cells, names) for row in head)
    if not stated and (across == len(names) or not any(map(is_edge, head))):
        return None
    rows = (row for row in rows if not is_comment(row.cells[0]) or is_edge(row))
    rows = list(islice(rows, len(names) + HEAD_ROWS))
    if len(rows) == len(names) + HEAD_ROWS:
        if stated:
            raise MetricError(f"it has more than {len(rows) - 1} rows for {len(names)} edges, so it is not transposed")
        return None
    edges = list(filter(is_edge, rows))
    if not stated and (len(edges) <= across or not _are_edges(rows, edges, side, names, file)):
        return None
    return _turned(rows, edges) if rows else None


def _are_edges(rows: list[FileRow], edges: list[FileRow], side: int, names: Sequence[str], file: str) -> bool:
    """Whether the rows that are named as edges are edges. Metrics may happen to have such labels: a, b, c, ..."""
    if 2 * len(edges) < len(names):
        return False
    above = [row.cells for row in rows if row.number < edges[0].number]
    is_headed = any(len(cells) == len(edges[0].cells) and not n_numbers(cells) for cells in above)
    if is_headed or any(n_numbers(row.cells[side + 1 :]) != len(names) for row in edges):
        return True
    below = [row for row in rows if row.number >= edges[0].number]
    if not len(below) == n_edges_named([row.cells[side] for row in below], names) == len(names):
        return False
    warnings.warn(
        f"{file}: the rows are named as the edges are, so each column is read as a metric ({_OPTION})", stacklevel=2
    )
    return True


def check_upright(header: Header, head: Sequence[FileRow], names: Sequence[str], file: str) -> None:
    """Warn of a square table whose columns are not named, since either way to read it fits."""
    rows = [row.cells for row in header.data_in(head)]
    if len(rows) == len(names) and not names_all(header.headings, names):
        square = [tuple(cells[j] if j < len(cells) else "" for j in header.edges) for cells in rows]
        if square != list(zip(*square, strict=True)):
            warnings.warn(
                f"{file}: there are as many rows as edges, and no header names the edges. Each row is read as a "
                f"metric; add a header, or say whether the table is transposed ({_OPTION}).",
                stacklevel=2,
            )


def refuse_transposed(rows: Sequence[Sequence[str]], names: Sequence[str]) -> None:
    """Refuse a table that is not turned though the edges are its rows. `rows` begins with its headings."""
    if any(names_all(cells, names) for cells in rows) or any(map(is_number, names)):
        return
    for j, column in enumerate(zip_longest(*rows, fillvalue=""), 1):
        if set(column[1:]) <= set(names) <= set(column):
            raise MetricError(
                f"the table is transposed: the names of the edges run down column {j}. Give each edge a column, and "
                "each metric a row."
            )


def with_advice(error: MetricError, head: Sequence[FileRow], names: Sequence[str]) -> MetricError:
    """The fault of a header, which also says so where the table has the shape of a transposed one."""
    counts = [count for row in without_comments(head) if (count := n_numbers(row.cells))]
    if len(counts) == len(names) > 1 and len(set(counts)) == 1 and counts[0] != len(names):
        advice = "If it has a metric in each column, say that it is transposed (--transposed, or transposed=True)."
        error.args = (f"{error} {advice}",)
    return error


def _turned(rows: list[FileRow], edges: list[FileRow]) -> list[FileRow]:
    data = edges or [row for row in rows if n_numbers(row.cells)] or rows
    width = max(len(row.cells) for row in data)
    above = [row.cells for row in rows if row.number < data[0].number]
    if above and len(above[-1]) == width - 1 > 1 and above[-1][0]:
        above[-1] = ["", *above[-1]]  # one cell short, as from to_string and R's write.table
    # Labels are as wide as the data, and a title is not.
    table = [
        cells for cells in above if len(cells) >= width or (cells is above[-1] and len(cells) > 1 and not cells[0])
    ]
    table += [row.cells for row in rows if row.number >= data[0].number]
    columns = (without_end(list(column)) for column in zip_longest(*table, fillvalue=""))
    return [FileRow(number, cells) for number, cells in enumerate(columns, 1) if cells]
