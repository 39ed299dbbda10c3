"""The exact signs of many integer linear forms at one metric. See "Lookup" in docs/mathematics.md."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from paramsys.base.arrays import Array
from paramsys.exact.numbers import Number, approximate, is_rational, primitive, sign

EXACT_IN_FLOAT = 2**53
"""Sums and products of integers are exact in float64 while every partial result is below this."""

SAFE_FLOATS = (1e-280, 1e280)
"""With the largest length in this range, neither overflow nor underflow can break `rounding_bound`."""

HAIR = 1e-14
"""A form this near to 0, relative to the sizes of its terms, can be so by rounding to 15 digits."""

_BLOCK = 1 << 14
"""So many values at a time. For more, BLAS would start threads, which cost more than they save here."""


def rounding_bound(n_terms: int, norm: int) -> float:
    """A bound on the error of a form in float64, relative to the largest length.

    The lengths are each within a relative 2**-51, and `norm` bounds the sum of the absolute
    coefficients. In any order of summation n terms add at most n * 2**-53 / (1 - n * 2**-53) times the
    sum of their sizes (Higham's gamma_n); this takes about twice the total.
    """
    return (n_terms + 4) * 2.0**-52 * norm


def coordinates(lengths: Sequence[Number]) -> tuple[list[list[int]], list[Any]]:
    """Integers `rows` and reals `atoms` such that the lengths are a positive multiple of `rows . atoms`."""
    if all(map(is_rational, lengths)):
        return [[x] for x in primitive(lengths)], [1]
    from paramsys.exact.reals import terms

    expansions = [terms(length) for length in lengths]
    atoms = list(dict.fromkeys(atom for expansion in expansions for atom in expansion))
    places = {atom: place for place, atom in enumerate(atoms)}
    rows = [[0] * len(atoms) for _ in lengths]
    integers = iter(primitive([c for expansion in expansions for c in expansion.values()]))
    for row, expansion in zip(rows, expansions, strict=True):
        for atom in expansion:
            row[places[atom]] = next(integers)
    return rows, atoms


def integer_ratios(lengths: Sequence[Number]) -> list[int] | None:
    """Coprime integers in the ratios of the lengths, where these are written as multiples of one number."""
    rows, atoms = coordinates(lengths)
    return [abs(row[0]) for row in rows] if len(atoms) == 1 else None


def relative_floats(lengths: Sequence[Number]) -> list[float]:
    """Floats for a positive multiple of the lengths, the largest 1, as accurate as `rounding_bound` needs."""
    near = [approximate(length) for length in lengths]
    largest = max(near)
    return [float(x / largest) for x in near]


class Forms:
    """Integer linear forms in the edge lengths, one a row."""

    def __init__(self, coefficients: Array) -> None:
        self.coefficients = coefficients
        self.norm = max(1, int(np.abs(coefficients).sum(axis=1, dtype=np.int64).max(initial=0)))
        self._floats = coefficients.astype(np.float64)

    def signs(self, lengths: Sequence[Number], orders: Array | None = None) -> Array:
        """The sign of each form (rows) at the lengths taken in each of `orders` (columns), or as they are.

        Floats give the signs that `rounding_bound` proves, and the few that are left are summed exactly.
        """
        orders = np.arange(len(lengths))[None] if orders is None else orders
        result = np.empty((len(self._floats), len(orders)), np.int8)
        if not result.size:
            return result
        rows, atoms = coordinates(lengths)
        largest = max(abs(x) for row in rows for x in row) * self.norm
        is_exact = len(atoms) == 1 and largest < EXACT_IN_FLOAT
        floats = np.array([abs(row[0]) for row in rows] if is_exact else relative_floats(lengths), np.float64)
        lanes = floats[orders].T
        step = max(1, _BLOCK // len(orders))
        for start in range(0, len(result), step):
            values = self._floats[start : start + step] @ lanes
            block = result[start : start + step]
            np.subtract((values > 0).view(np.int8), (values < 0).view(np.int8), out=block)
            if not is_exact:
                forms, columns = np.nonzero(np.abs(values) <= rounding_bound(len(lengths), self.norm))
                exact = np.array(rows, np.int64 if largest < 2**63 else object)
                sums = np.zeros((len(forms), len(atoms)), exact.dtype)
                for edge in range(len(lengths)):
                    sums += self.coefficients[start + forms, edge, None] * exact[orders[columns, edge]]
                block[forms, columns] = _signs_of_sums(sums, atoms)
        return result

    def has_near_miss(self, lengths: Sequence[Number], orders: Array | None = None) -> bool:
        """Whether some form, in some order, is within a `HAIR` of 0 and is not 0. It only ever decides a warning."""
        orders = np.arange(len(lengths))[None] if orders is None else orders
        lanes = np.array(relative_floats(lengths))[orders].T
        is_near = np.abs(self._floats @ lanes) <= HAIR * (np.abs(self._floats) @ lanes)
        near = np.flatnonzero(is_near.any(axis=1))
        return bool(Forms(self.coefficients[near]).signs(lengths, orders)[is_near[near]].any())


def _signs_of_sums(sums: Array, atoms: list[Any]) -> Array:
    if len(atoms) == 1:
        return np.sign(sums[:, 0]).astype(np.int8) * sign(atoms[0])
    result = np.zeros(len(sums), np.int8)
    chosen = np.flatnonzero((sums != 0).any(axis=1))
    rows = list(map(tuple, sums[chosen].tolist()))
    known = {row: sign(sum(c * atom for c, atom in zip(row, atoms, strict=True))) for row in set(rows)}
    result[chosen] = [known[row] for row in rows]
    return result
