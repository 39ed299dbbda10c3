"""Reads columns of integers, decimals and fractions as numerators and denominators of 64 bits."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from paramsys.base.arrays import Array

_MAX_PART = 10**18
_LONGEST_TEXT = 40


class Ratios(NamedTuple):
    """Edges x metrics. The denominator is 0 in a cell that is not a positive rational of up to 18 digits."""

    numerators: Array
    denominators: Array


def ratios_of(columns: Sequence[Any], n_rows: int) -> Ratios:
    """The ratios in NumPy arrays, Arrow arrays of text, or lists of any values."""
    from paramsys.lookup.length_kernels import parse_ratios

    ratios = Ratios(*np.zeros((2, len(columns), n_rows), np.int64))
    for column, numerators, denominators in zip(columns, *ratios, strict=True):
        if (parts := _parts(column)) is not None:
            numerators[:], denominators[:] = parts
            denominators[(numerators <= 0) | (numerators >= _MAX_PART) | (denominators >= _MAX_PART)] = 0
        elif n_rows:
            texts = _texts(column)
            _, offsets, data = texts.buffers()
            starts = np.frombuffer(offsets, np.int32)[texts.offset : texts.offset + n_rows + 1].astype(np.int64)
            characters = np.frombuffer(data or b"", np.uint8)[starts[0] : starts[-1]].copy()
            parse_ratios(characters, starts - starts[0], numerators, denominators)
    return ratios


def _parts(column: Any) -> tuple[Any, Any] | None:
    """The numerators and denominators, where they are at hand without any text."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "iu":
        return column.astype(np.int64), 1
    if isinstance(column, list) and set(map(type, column)) <= {int, Fraction}:
        with suppress(OverflowError):
            above, below = (map(attrgetter(part), column) for part in ("numerator", "denominator"))
            return np.fromiter(above, np.int64, len(column)), np.fromiter(below, np.int64, len(column))
    return None


def _texts(column: Any) -> Any:
    if isinstance(column, np.ndarray):
        return pa.array(column).cast(pa.string())  # the shortest digits, as Python prints them
    if not isinstance(column, list):
        return column.fill_null("")
    return pa.array(map(_text, column), pa.string())


def _text(value: Any) -> str:
    its_type = type(value)
    if its_type is str:
        return value if len(value) <= _LONGEST_TEXT and value.isascii() else ""  # type: ignore[no-any-return]
    if its_type in (int, Fraction, np.int64):
        return str(value) if max(abs(value.numerator), value.denominator) < _MAX_PART else ""
    if its_type in (float, np.float64):
        return repr(float(value))
    return str(value) if its_type is Decimal else ""
