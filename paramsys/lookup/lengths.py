"""Reads a chunk of metrics into floats with a proven error, and keeps the exact values within reach."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from paramsys.base.arrays import Array
from paramsys.errors import MetricError, ParamsysError, UndecidedSignError
from paramsys.exact import arrow as _arrow
from paramsys.exact.lengths import in_edge_order, read_length
from paramsys.exact.numbers import Number
from paramsys.exact.signs import EXACT_IN_FLOAT, SAFE_FLOATS, integer_ratios, relative_floats, rounding_bound
from paramsys.lookup.chunks import Chunk
from paramsys.lookup.cones import Family
from paramsys.lookup.ratios import Ratios, ratios_of

_MAX_SHIFT = 40
_SHIFT_FLOATS = np.array([float(10**k) for k in range(_MAX_SHIFT + 1)])
_SHIFT_RESIDUES = np.array([10**k % 2**64 for k in range(_MAX_SHIFT + 1)], np.uint64)
_MAX_INTEGER = 2**128
_MAX_PLAIN = 1e200
_PLAIN_NUMERAL = r"^([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?$"


class Scaled(NamedTuple):
    """Each row is near a positive multiple of its metric, as `rounding_bound` requires."""

    values: Array
    is_integral: Array
    """Whether that multiple is a vector of integers."""
    residues: Array
    """Those integers modulo 2**64; or no rows at all."""


class Lengths:
    """The metrics of a chunk. A bad one is noted in `errors`, and lengths of 1 stand in for it.

    `scaled`, `sharpened` and `exact` give them ever more precisely, for the table of signs in docs/mathematics.md.
    """

    def __init__(self, family: Family, chunk: Chunk) -> None:
        self._family = family
        self._labels = chunk.labels
        self._names = family.edge_names
        self.errors: dict[int, ParamsysError] = {}
        columns = chunk.columns if chunk.columns is not None else self._transposed(chunk.rows or [])
        self._columns = [_as_column(column) for column in columns]
        self._matrix = _as_matrix(self._columns, len(chunk))
        # Keyed by type too: 0.1 == Fraction(0.1), though the first means 1/10.
        self._known: dict[tuple[type, Any], Number] = {}
        if self._matrix is not None and self._matrix.size and not 0 < self._matrix.min() <= self._matrix.max() < np.inf:
            is_bad = ~((self._matrix > 0) & (self._matrix < np.inf))
            for row, edge in zip(*np.nonzero(is_bad), strict=True):
                self._read(int(row), self._matrix[row, edge].item(), self._names[edge])
            self._matrix[is_bad] = 1

    def __len__(self) -> int:
        return len(self._labels)

    def note(self, row: int, error: ParamsysError) -> None:
        """Record why a row has no answer, under the label that the user knows it by."""
        label = self._labels[row]
        label = label.item() if isinstance(label, np.generic) else label
        located = type(error)(f"row {label!r}: {error}")
        located.__dict__.update(error.__dict__, row=label)
        self.errors.setdefault(row, located)

    def exact(self, row: int) -> tuple[Number, ...]:
        """One metric, exactly."""
        if self._matrix is None:
            return tuple(
                self._read(row, column[row], edge) for column, edge in zip(self._values, self._names, strict=True)
            )
        return tuple(map(read_length, self._matrix[row].tolist(), self._names))

    def scaled(self) -> Scaled:
        """All the metrics, by the cheapest conversion."""
        matrix = self._matrix
        if matrix is None:
            return self._scaled_ratios()
        values = matrix.astype(np.float64)
        is_integral = np.ones(len(matrix), bool)
        if matrix.dtype.kind != "f":
            return Scaled(values, is_integral, matrix.view(np.uint64))
        from paramsys.lookup.length_kernels import scale_decimals

        scale_decimals(values, is_integral)
        return Scaled(values, is_integral, np.zeros((0, matrix.shape[1]), np.uint64))

    def sharpened(self, rows: Array) -> Scaled | None:
        """Some rows with their residues, at more cost; None where `scaled` gave them already.

        A row of floats is the digits that they print with, each shifted to the row's least exponent.
        """
        if self._matrix is None:
            return self._scaled_exact(rows)
        if self._matrix.dtype.kind != "f":
            return None
        floats = self._matrix[rows]
        distinct, inverse = np.unique(floats.reshape(-1), return_inverse=True)
        decimals = [Decimal(repr(x)).as_tuple() for x in distinct.tolist()]
        digits = np.array([int(Decimal((0, d.digits, 0))) for d in decimals], np.uint64)[inverse].reshape(floats.shape)
        exponents = np.array([d.exponent for d in decimals])[inverse].reshape(floats.shape)
        shifts = exponents - exponents.min(axis=1, keepdims=True)
        is_integral = shifts.max(axis=1) <= _MAX_SHIFT
        shifts = np.minimum(shifts, _MAX_SHIFT)
        values = np.where(is_integral[:, None], digits * _SHIFT_FLOATS[shifts], floats)
        return Scaled(values, is_integral, digits * _SHIFT_RESIDUES[shifts])

    def check_family(self, scaled: Scaled) -> None:
        """Note the metrics that are outside the family. Floats settle only those that are surely inside."""
        if not self._family.relations:
            return
        is_inside = np.ones(len(self), bool)
        largest = scaled.values.max(axis=1, initial=0)
        for relation in self._family.relations:
            norm = sum(map(abs, relation.form))
            if norm >= EXACT_IN_FLOAT:
                is_inside[:] = False
                break
            with np.errstate(all="ignore"):
                values = scaled.values @ np.array(relation.form, np.float64)
                is_exact = scaled.is_integral & (largest * norm < EXACT_IN_FLOAT // 2)
                is_sure = is_exact | (np.abs(values) > largest * rounding_bound(len(self._names), norm))
            is_sure &= (largest > SAFE_FLOATS[0]) & (largest < SAFE_FLOATS[1])
            allowed = [relation.comparison.allows(sign) for sign in (-1, 0, 1)]
            is_inside &= is_sure & np.select([values < 0, values == 0, values > 0], allowed, False)
        for row in np.flatnonzero(~is_inside).tolist():
            try:
                self._family.require(self.exact(row))
            except (MetricError, UndecidedSignError) as error:
                self.note(row, error)

    @cached_property
    def _values(self) -> list[Any]:
        """The columns as Python's values, which are made only once a row is read in full."""
        return [column.to_pylist() if isinstance(column, pa.Array) else column for column in self._columns]

    @cached_property
    def _ratios(self) -> Ratios:
        return ratios_of(self._columns, len(self))

    def _scaled_ratios(self) -> Scaled:
        """A row of fractions is a multiple of a row of integers. Where those are too large, floats come first."""
        from paramsys.lookup.length_kernels import clear_denominators

        numerators, denominators = self._ratios
        integers = np.zeros((len(self), len(self._names)), np.int64)
        clear_denominators(numerators, denominators, integers)
        values = integers.astype(np.float64)
        is_integral = integers[:, 0] > 0
        if len(rows := np.flatnonzero(~is_integral)):
            near = numerators[:, rows] / np.maximum(denominators[:, rows], 1)
            for floats, column, is_other in zip(near, self._columns, denominators[:, rows] == 0, strict=True):
                if is_other.any():
                    floats[is_other] = _near_floats(column, rows[is_other])
            # The kernel leaves a row of such huge lengths undecided, so it is then read in full.
            near[:, ~((near > 1 / _MAX_PLAIN) & (near < _MAX_PLAIN)).all(axis=0)] = 1e300
            values[rows] = near.T
        return Scaled(values, is_integral, integers.view(np.uint64))

    def _read(self, row: int, value: Any, edge: str) -> Number:
        key = (type(value), value) if isinstance(value, Hashable) and type(value) not in (tuple, Decimal) else None
        if key is not None and (known := self._known.get(key)) is not None:
            return known
        try:
            length = read_length(value, edge)
        except (MetricError, UndecidedSignError) as error:
            self.note(row, error)
            return 1
        return length if key is None else self._known.setdefault(key, length)

    def _transposed(self, rows: Sequence[Any]) -> list[Any]:
        m = len(self._names)
        ordered = []
        for position, row in enumerate(rows):
            try:
                is_plain = type(row) in (list, tuple) and len(row) == m
                ordered.append(row if is_plain else in_edge_order(self._names, row))
            except MetricError as error:
                self.note(position, error)
                ordered.append([1] * m)
        flat = list(chain.from_iterable(ordered))
        return [flat[edge::m] for edge in range(m)]

    def _scaled_exact(self, rows: Array) -> Scaled:
        values = []
        is_integral = []
        residues = []
        for row, above, below in zip(rows.tolist(), *(part[:, rows].T.tolist() for part in self._ratios), strict=True):
            if multiple := math.lcm(*below):
                lengths: Sequence[Number] = [n * (multiple // d) for n, d in zip(above, below, strict=True)]
            else:
                lengths = self.exact(row)
            integers = _integers(lengths)
            is_integral.append(integers is not None)
            residues.append([x % 2**64 for x in integers] if integers else [0] * len(lengths))
            try:
                values.append(list(map(float, integers)) if integers else relative_floats(lengths))
            except UndecidedSignError as error:
                self.note(row, error)
                values.append([1.0] * len(lengths))
        return Scaled(np.array(values), np.array(is_integral), np.array(residues, np.uint64))


def _integers(lengths: Sequence[Number]) -> list[int] | None:
    """Integers of modest size in the same ratios, where there are any."""
    integers = integer_ratios(lengths)
    return integers if integers and max(integers) < _MAX_INTEGER else None


def _near_floats(column: Any, rows: Array) -> Array:
    """The nearest float to each plain number or numeral in these rows, and NaN for any other value."""
    if isinstance(column, np.ndarray):
        return column[rows].astype(np.float64)
    if isinstance(column, pa.Array):
        texts = column.take(rows).fill_null("")
        return np.asarray(pc.if_else(pc.match_substring_regex(texts, _PLAIN_NUMERAL), texts, "nan").cast(pa.float64()))
    values = [column[row] for row in rows.tolist()]
    with suppress(OverflowError, ValueError):
        return np.array([float(x) if type(x) in (int, float, Fraction, Decimal) else np.nan for x in values])
    return np.full(len(rows), np.nan)


def _from_arrow(column: Any) -> Any:
    column = _arrow.widened(_arrow.column_of(column))
    if pa.types.is_decimal(column.type):
        return column.cast(pa.string())
    if pa.types.is_string(column.type):
        return column
    is_machine = pa.types.is_integer(column.type) or pa.types.is_floating(column.type)
    return column.to_numpy() if is_machine and not column.null_count else column.to_pylist()


def _as_column(column: Any) -> Any:
    """An integer or float64 array where that loses nothing, Arrow's array for text, or else a list of the values."""
    if isinstance(column, pd.arrays.ArrowExtensionArray):
        column = pa.array(column)
    if _arrow.is_arrow(column) and isinstance(column := _from_arrow(column), pa.Array):
        return column
    if isinstance(column, np.ma.MaskedArray):
        column = [None if x is np.ma.masked else x for x in column]
    if hasattr(column, "isna") and column.dtype.kind != "f" and column.isna().any():
        column = list(column)  # NumPy would turn nullable integers into floats
    if hasattr(column, "dtype"):
        column = np.asarray(column)
        if column.dtype.kind == "f" and column.dtype.itemsize < 8:
            with np.printoptions(legacy=False):  # it prints with fewer digits than its float64 does
                return column.astype(str).astype(np.float64)
        if column.dtype.kind in "iu" or column.dtype == np.float64:
            return column
    column = list(column)
    types = set(map(type, column))
    if types == {str}:
        with suppress(UnicodeError):
            return pa.array(column, pa.string())
    integers = types & {int, np.int64, np.int32}
    floats = types & {float, np.float64}
    if types != integers | floats:
        return column
    if not floats:
        return np.array(column, np.int64) if max(map(abs, column), default=0) < 2**63 else column
    if not integers or all(abs(x) < EXACT_IN_FLOAT for x in column if type(x) in integers):
        return np.array(column, np.float64)
    return column


def _as_matrix(columns: list[Any], n_rows: int) -> Array | None:
    """A new matrix of int64 or float64, where all the columns fit one."""
    if not all(isinstance(column, np.ndarray) for column in columns):
        return None
    has_floats = any(column.dtype.kind == "f" for column in columns)
    for column in columns:
        may_not_fit = column.dtype.kind == "u" or (has_floats and column.dtype.kind == "i")
        if may_not_fit and int(column.max()) >= (EXACT_IN_FLOAT if has_floats else 2**63):
            return None
    matrix = np.empty((n_rows, len(columns)), np.float64 if has_floats else np.int64)
    for edge, column in enumerate(columns):
        matrix[:, edge] = column
    return matrix
