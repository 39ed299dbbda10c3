"""Finds the cells of a column that int64, float64 or a ratio of two int64 holds with no loss."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from paramsys.base.arrays import Array
from paramsys.errors import InputError
from paramsys.exact import arrow as _arrow
from paramsys.files.numerals import AMBIGUOUS, Spelling
from paramsys.files.source import BLANKS
from paramsys.lookup.ratios import ratios_of
from paramsys.runtime.routes import takes

_DECIMAL = r"^\+?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?$"
_INT64_DIGITS = 18
# Two decimals of up to 15 digits never share a normal float, so each is what its float prints as.
_FLOAT_DIGITS = 15
_NORMAL = (1e-300, 1e300)
SAMPLE_CELLS = 500
"""How many cells of a column Python looks at, for a decimal mark or for signs of rounding."""


def as_lengths(column: Any) -> Any:
    """A column of any Arrow type as int64, float64 or text."""
    column = _arrow.widened(_arrow.plain(column))
    if column.type in (pa.string(), pa.float64()):
        return column
    if pa.types.is_integer(column.type) and column.type != pa.uint64():
        return column.cast(pa.int64())
    if not any(test(column.type) for test in (pa.types.is_temporal, pa.types.is_nested)):
        try:
            return pc.utf8_trim(column.cast(pa.string()), BLANKS)
        except pa.ArrowException:
            pass
    raise InputError(f"values of the type {column.type} are not lengths")


def has_text(column: Any, text: str) -> bool:
    """False where no cell has this text in it. It looks at all the bytes at once."""
    return column.type == pa.string() and text.encode() in (column.buffers()[2] or pa.py_buffer(b"")).to_pybytes()


def observe(column: Any, spelling: Spelling) -> None:
    """Show the spelling some of the cells that have each decimal mark."""
    if column.type != pa.string():
        return
    for mark in ".,":
        if has_text(column, mark):
            marked = column.filter(pc.match_substring(column, mark))
            if all(pc.match_substring_regex(marked[:SAMPLE_CELLS], AMBIGUOUS).to_pylist()):
                marked = marked.filter(pc.invert(pc.match_substring_regex(marked, AMBIGUOUS)))
            spelling.observe(marked[:SAMPLE_CELLS].to_pylist())


def machine_numbers(column: Any, spelling: Spelling) -> tuple[Array, Array]:
    """The numbers, and which of them are positive and mean exactly what their cells say."""
    if column.type != pa.string():
        values = column.fill_null(0).to_numpy()
        return values, (values > 0) & (values < np.inf)
    column = column.fill_null("")
    sizes = pc.binary_length(column).to_numpy()
    is_integer = _mask(pc.ascii_is_decimal(column)) & (sizes <= _INT64_DIGITS)
    if is_integer.all():
        values = column.cast(pa.int64()).to_numpy()
        return values, values > 0

    column, is_sure = _with_points(column, spelling)
    try:
        values = column.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        values = pc.if_else(pc.match_substring_regex(column, _DECIMAL), column, "0").cast(pa.float64()).to_numpy()
    is_sure &= (values > _NORMAL[0]) & (values < _NORMAL[1])
    if len(long := np.flatnonzero(is_sure & (sizes > _FLOAT_DIGITS))):
        texts = column.take(long)
        # Arrow prints the same shortest digits as Python, though not always in the same notation.
        is_other = ~_mask(pc.equal(pa.array(values[long]).cast(pa.string()), texts))
        pairs = zip(texts.filter(is_other).to_pylist(), values[long[is_other]].tolist(), strict=True)
        is_sure[long[is_other]] = [Decimal(text) == Decimal(repr(value)) for text, value in pairs]
    return values, is_sure


def fraction_rows(columns: list[Any], spelling: Spelling) -> tuple[list[Any], Array]:
    """The columns with decimal points, and which rows have a fraction and only what a lookup reads in bulk."""
    has_fraction = np.zeros(len(columns[0]), bool)
    is_sure = np.ones(len(columns[0]), bool)
    for column in columns:
        if has_text(column, "/") and not has_fraction.all():
            has_fraction |= _mask(pc.match_substring(column, "/").fill_null(False))
    if not takes("fractions in bulk", bool(has_fraction.any())):  # 40 times as fast on fractions
        return columns, np.zeros_like(has_fraction)
    spelled = []
    for column in columns:
        column, is_plain = _with_points(column.cast(pa.string()).fill_null(""), spelling, column.type == pa.string())
        spelled.append(column)
        is_sure &= is_plain & (ratios_of([column], len(column)).denominators[0] > 0)
    return spelled, has_fraction & is_sure


def _with_points(column: Any, spelling: Spelling, is_typed: bool = True) -> tuple[Any, Array]:
    """The text with a point for each comma, and which cells are free of the ambiguity of 1,234."""
    is_sure = np.ones(len(column), bool)
    for mark in ".,":
        if is_typed and not spelling.is_decimal(mark) and has_text(column, mark):
            is_sure &= ~(_mask(pc.match_substring(column, mark)) & _mask(pc.match_substring_regex(column, AMBIGUOUS)))
    return pc.replace_substring(column, ",", ".") if has_text(column, ",") else column, is_sure


def _mask(booleans: Any) -> Array:
    return np.asarray(booleans.to_numpy(zero_copy_only=False))
