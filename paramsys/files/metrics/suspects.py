"""Warns of what a spreadsheet leaves among metrics: a row of totals, and long integers that it has rounded."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from paramsys.base.arrays import Array
from paramsys.files.metrics.header import Header
from paramsys.files.metrics.machine_numbers import has_text

_SUMMARY = (
    r"^(?i)(?:(?:grand|column|sub)[ -]?)?"
    r"(?:totals?|totale?|totaal|sums?|summe|suma|somme|gesamt\pL*|average|mean|Σ|итого|всего|合计|总计|合計|합계)"
    r"(?: g[eé]n[eé]ral)? ?:?$"
)
# A spreadsheet turns to this notation at 12 digits. Programs write a small e, and round only with many decimals.
_SCIENTIFIC = re.compile(r"[1-9](?:[.,]([0-9]+))?([eE])\+([0-9]{2,3})")
_SCIENTIFIC_FROM = 11
_KEPT_DIGITS = 15
_SAMPLE_CELLS = 500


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
    positions = pc.indices_nonzero(is_chosen)[:_SAMPLE_CELLS]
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
