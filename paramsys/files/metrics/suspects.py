"""Checks what a table of metrics may hide.

A title or a comment may hold a header or a metric, and a spreadsheet leaves totals and rounded integers among the rows.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from paramsys.base.arrays import Array
from paramsys.errors import MetricError
from paramsys.files.metrics.header import Header
from paramsys.files.metrics.machine_numbers import SAMPLE_CELLS, has_text
from paramsys.files.numerals import is_number
from paramsys.files.rows import FileRow, heading_key, is_comment

_ROWS_SHOWN = 5
_SUMMARY = (
    r"^(?i)(?:(?:grand|column|sub)[ -]?)?"
    r"(?:totals?|totale?|totaal|sums?|summe|suma|somme|gesamt\pL*|average|mean|Σ|итого|всего|合计|总计|合計|합계)"
    r"(?: g[eé]n[eé]ral)? ?:?$"
)
# A spreadsheet turns to this notation at 12 digits. Programs write a small e, and round only with many decimals.
_SCIENTIFIC = re.compile(r"[1-9](?:[.,]([0-9]+))?([eE])\+([0-9]{2,3})")
_SCIENTIFIC_FROM = 11
_KEPT_DIGITS = 15


class Skipped:
    """The lines of one file that are not read. Those in `head`, its first rows, are checked at once."""

    def __init__(self, file: str, header: Header, names: Sequence[str], head: Sequence[FileRow] = ()) -> None:
        self._file = file
        self._header = header
        self._names = names
        self._in_order = [heading_key(name) for _, name in sorted(zip(header.edges, names, strict=True))]
        self._check_above(head)

    def _check_above(self, head: Sequence[FileRow]) -> None:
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


class Suspects:
    """The warnings of one file, each of which is given once."""

    def __init__(self, file: str, header: Header) -> None:
        self._file = file
        self._header = header
        self._has_total = self._has_rounded = False

    def check_labels(self, numbers: Array, labels: Iterable[Any]) -> None:
        """Look for a row that is called a total."""
        for column in labels:
            if column.type == pa.string() and not self._has_total:
                position = pc.index(pc.match_substring_regex(column, _SUMMARY), True).as_py()
                if position >= 0:
                    self._warn_of_total(numbers[position], f"is labelled {column[position].as_py()!r}")

    def check_sum(self, number: int, lengths: Array) -> None:
        """Look at whether the last row of all these, which has this number, adds up the others."""
        above, last = lengths[:-1], lengths[-1]
        # Two small rows, or multiples of one row, add up to the next by chance.
        is_telling = len(above) > 2 or (len(above) == 2 and last.max() >= 10)
        if self._has_total or not is_telling or np.allclose(above[0] / above[0, 0], last / last[0]):
            return
        if np.allclose(above.sum(axis=0), last, rtol=1e-9, atol=0):
            self._warn_of_total(number, "is the sum of the rows above it")

    def check_digits(self, numbers: Array, columns: Sequence[Any]) -> None:
        """Look for long integers that have lost their last digits, in the column of each edge."""
        if self._has_rounded:
            return
        texts = {edge: column for edge, column in enumerate(columns) if column.type == pa.string()}
        scientific = []
        long = []
        for edge, column in texts.items():
            if has_text(column, "+"):
                scientific += _sample(column, pc.match_substring(column, "+"), edge)
            long += _sample(column, pc.greater(pc.binary_length(column), _KEPT_DIGITS), edge)
        found = [cell for cell in scientific if _is_shortened(cell[2])] or _padded(long)
        if found:
            position, edge, text = min(found)
            self._has_rounded = True
            warnings.warn(
                f"{self._file}, row {numbers[position]}, {self._header.column(edge)}: {text!r} looks like a long "
                "integer that a spreadsheet has rounded, and is read as it stands. To keep every digit, format the "
                "column as text before the numbers go in.",
                stacklevel=2,
            )

    def _warn_of_total(self, number: int, evidence: str) -> None:
        self._has_total = True
        warnings.warn(
            f"{self._file}, row {number} {evidence}, but is read as a metric. If it is a total, delete it.",
            stacklevel=2,
        )


def _sample(column: Any, is_chosen: Any, edge: int) -> list[tuple[int, int, str]]:
    positions = pc.indices_nonzero(is_chosen)[:SAMPLE_CELLS]
    return [(i, edge, text) for i, text in zip(positions.to_pylist(), column.take(positions).to_pylist(), strict=True)]


def _is_shortened(text: str) -> bool:
    if (match := _SCIENTIFIC.fullmatch(text)) is None:
        return False
    n_decimals = len(match[1] or "")
    exponent = int(match[3])
    is_style = match[2] == "E" or 5 <= n_decimals < _KEPT_DIGITS
    return is_style and exponent >= _SCIENTIFIC_FROM and n_decimals < exponent


def _padded(long: list[tuple[int, int, str]]) -> list[tuple[int, int, str]]:
    """The integers that have 15 digits and then zeros, if there are too many of them for chance."""
    integers = [cell for cell in long if cell[2].isdigit() and len(cell[2].rstrip("0")) > _KEPT_DIGITS - 3]
    padded = [cell for cell in integers if len(cell[2].rstrip("0")) <= _KEPT_DIGITS]
    n_zeros = sum(len(text) - _KEPT_DIGITS for _, _, text in padded)
    return padded if n_zeros >= 4 and 3 * len(padded) >= len(integers) else []
