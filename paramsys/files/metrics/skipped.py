"""Checks that a title or a comment in a table of metrics hides neither a header nor a metric."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from itertools import groupby

from paramsys.errors import MetricError
from paramsys.files.metrics.header import Header
from paramsys.files.numerals import is_number
from paramsys.files.rows import FileRow, heading_key, is_comment

_ROWS_SHOWN = 5


class Skipped:
    """The lines of one file that are not read."""

    def __init__(self, file: str, header: Header, names: Sequence[str]) -> None:
        self._file = file
        self._header = header
        self._names = names
        self._in_order = [heading_key(name) for _, name in sorted(zip(header.edges, names, strict=True))]

    def check_above(self, head: Sequence[FileRow]) -> None:
        """Check what stands above the header, or above the data where there is none."""
        header = self._header
        rows = [row for row in head if row.number < header.first_row - header.is_written]
        is_named = header.is_written and self._in_order == [
            heading_key(header.headings[j]) for j in sorted(header.edges)
        ]
        for row in rows:
            named = self._edges_in(row)
            if not is_named and 2 * len(set(named)) >= max(3, len(self._names)) and named != self._in_order:
                missing = [name for name in self._names if heading_key(name) not in named]
                fault = f"edge {missing[0]!r} is not among them" if missing else "its cells do not match the columns"
                raise MetricError(
                    f"row {row.number} names edges as a header does, but {fault}. Give each column one heading "
                    f"(the edges are {', '.join(self._names)}), or delete the row."
                )
            if not is_comment(row.cells[0]) and self._holds_metric(row):
                raise MetricError(
                    f"row {row.number} holds numbers, but does not have the columns of the rows below it. Give it "
                    "the same delimiter and a place among them, or delete it."
                )
        self._warn_of_metrics(rows)

    def check_comments(self, rows: Sequence[FileRow]) -> None:
        """Check comments among the data. Files that were joined each bring a header of their own."""
        for row in rows:
            named = self._edges_in(row)
            is_header = sorted(named) == sorted(self._in_order) and len(_words(row)) <= len(self._header.headings)
            if is_header and named != self._in_order:
                raise MetricError(f"row {row.number} is a second header, with the edges in another order")
        self._warn_of_metrics(rows)

    def _edges_in(self, row: FileRow) -> list[str]:
        cuts = (_words(row), re.findall(r"\w+", " ".join(row.cells)))
        return max(([key for key in map(heading_key, cut) if key in self._in_order] for cut in cuts), key=len)

    def _holds_metric(self, row: FileRow) -> bool:
        """Whether it has a metric's numbers side by side, or all but one, as opposed to a few in a sentence."""
        flags = list(map(is_number, _words(row)))
        size = len(self._names)
        longest = max((len(list(run)) for flag, run in groupby(flags) if flag), default=0)
        return longest >= max(2, size) or sum(flags) >= max(2, size - 1, len(flags) - 1) or flags == [True] * size

    def _warn_of_metrics(self, rows: Sequence[FileRow]) -> None:
        if numbers := [row.number for row in rows if self._holds_metric(row)]:
            shown = ", ".join(map(str, numbers[:_ROWS_SHOWN]))
            shown += f" and {len(numbers) - _ROWS_SHOWN:,} more" * (len(numbers) > _ROWS_SHOWN)
            warnings.warn(
                f"{self._file}, row{'s' * (len(numbers) > 1)} {shown}: a line that begins with # is a comment, so "
                "the metric in it is not read",
                stacklevel=2,
            )


def _words(row: FileRow) -> list[str]:
    """The cells under any delimiter."""
    text = " ".join(row.cells).lstrip("#% ([").rstrip("]")
    text = text.removesuffix(")") if text.count(")") > text.count("(") else text
    return [word for word in re.split(r'[\s,;|"]+', text) if word.strip("+-*/")]
