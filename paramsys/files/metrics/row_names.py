"""Recognises a header that is one cell short, because the first column holds the names of the rows."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

from paramsys.files.metrics.header import Header
from paramsys.files.numerals import is_number
from paramsys.files.rows import FileRow, has_names_aside, is_comment


def has_row_names(header: Header, head: Sequence[FileRow], text: str, delimiter: str, file: str) -> bool:
    """Whether the table is as pandas' to_string and R's write.table make it.

    The extra cell could also be the last one, or half of a decimal, so the first column must show what it is.
    """
    rows = [row for row in head if row.number >= header.first_row and not is_comment(row.cells[0])]
    if not header.is_written or {len(row.cells) for row in rows} != {len(header.headings) + 1}:
        return False
    firsts = [row.cells[0] for row in rows]
    if len(set(firsts)) < len(firsts) or not any(row.cells[-1] for row in rows):
        return False
    if has_names_aside(text, header.first_row - 1, rows, delimiter) or not any(map(is_number, firsts)):
        return True
    if delimiter == "," or firsts not in ([str(i + start) for i in range(len(rows))] for start in (0, 1)):
        return False
    if firsts[0] == "1":  # unlike 0, it could be a length
        warnings.warn(f"{file}: the header is one cell short, so column 1 is taken to count the rows", stacklevel=2)
    return True
