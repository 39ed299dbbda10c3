"""Determinants and solutions of square integer matrices, in calls so short that a signal is heard between them.

FLINT takes a small job whole. A large one goes modulo primes, in tiles, with no exchange of rows between tiles. So a
matrix must be invertible, and if it is larger than a `TILE`, its leading minors may not be 0 either.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from math import prod
from operator import mul
from typing import Any

import numpy as np
from flint import fmpz, fmpz_mat, nmod_mat

from paramsys.base.arrays import Array
from paramsys.exact.work import IN_PYTHON, ONE_CALL, Limit, product_work, words

TILE = 600
_MOST_ROWS_WITHOUT_PRIMES = 15
_Tiles = list[list[Any]]


class IntegerSystem:
    """A matrix, as a list of rows. If it is positive definite once its rows are scaled, say so: its bounds are less."""

    def __init__(self, rows: list[list[Any]], limit: Limit, *, is_definite: bool) -> None:
        self._rows, self._limit, self._is_definite = rows, limit, is_definite
        self._n = len(rows)
        self._job = f"the algebra of a matrix of {self._n:,} rows"
        limit.admit(self._n**3, self._job)
        self._largest = [fmpz(max(max(row), -min(row))) for row in rows]
        self._n_words = (sum(entry.bit_length() for entry in self._largest) + self._n) // 62 + 1
        """About those of the determinant."""
        self._pass = self._n * sum(map(words, self._largest))
        """The work of reading the matrix once."""

    def solve(self, column: Sequence[Any]) -> tuple[list[Any], Any]:
        """The solution as numerators and their least common denominator."""
        if not self._n:
            return [], fmpz(1)
        n_words = self._n_words + max(map(words, column))
        work = self._n**3 + 8 * n_words * self._pass + 20 * self._n * product_work(n_words)
        if work <= ONE_CALL:
            self._limit.admit(work, self._job)
            numerators, denominator = fmpz_mat(self._rows).solve(fmpz_mat(self._n, 1, list(column))).numer_denom()
            return numerators.entries(), denominator
        if self._n <= _MOST_ROWS_WITHOUT_PRIMES and self._is_definite:
            determinant, solution = self._without_primes(objects(column)[:, None], n_words)
            common = common_factor(determinant, solution[:, 0])
            return [entry // common for entry in solution[:, 0]], determinant // common
        self._limit.admit(work + 200 * n_words**2, self._job)
        return self._lifted(column)

    @cached_property
    def exponent_factor(self) -> Any:
        """A factor of the largest invariant factor, and most often nearly all of it."""
        draw = random.Random(0)
        return self.solve([draw.getrandbits(20) for _ in self._rows])[1]

    @cached_property
    def determinant(self) -> Any:
        """By its residues, once the `exponent_factor` is taken out (Abbott, Bronstein and Mulders)."""
        work_of_a_prime = self._n**3 // 2 + 10 * self._pass
        if (work := self._n_words * work_of_a_prime) <= ONE_CALL:
            self._limit.admit(work, self._job)
            return fmpz_mat(self._rows).det()
        if self._n <= _MOST_ROWS_WITHOUT_PRIMES and self._is_definite:
            return self._without_primes(np.zeros((self._n, 0), object), self._n_words)[0]
        known = self.exponent_factor
        bound = self._bound // known
        self._limit.admit(words(bound) * work_of_a_prime, self._job)
        rest, modulus, primes = fmpz(0), fmpz(1), _primes()
        while modulus <= 2 * bound:
            p = next(primes)
            if residue := _determinant(self._modulo(p)):
                rest += modulus * int((residue / known - rest) / modulus)
                modulus *= p
        return known * _nearest_zero(rest, modulus)

    def admit_adjugate(self) -> None:
        """Refuse an adjugate that is past the limit, without waiting for the determinant."""
        n, n_words = self._n, self._n_words
        if not self._is_adjugate_direct:
            self._limit.admit(n_words * (2 * n**3 + 10 * self._pass + n**2 * (2 * IN_PYTHON + n_words)), self._job)

    def upper_adjugate(self, bound: Any) -> Array:
        """The adjugate on and above its diagonal, where no entry passes `bound`. Residues beat FLINT's inverse."""
        n, n_words = self._n, words(bound)
        if self._is_adjugate_direct:
            return np.triu(self._without_primes(np.eye(n, dtype=object), n_words)[1])
        self.admit_adjugate()
        primes, residues, modulus, inverses = [], [], fmpz(1), self._inverses()
        while modulus <= 2 * bound:
            p, inverse = next(inverses)
            primes.append(p)
            residues.append(_upper_rows(inverse))
            modulus *= p
        shares = ((p, modulus // p) for p in primes)
        weights = fmpz_mat([[share * (self.determinant % p * pow(int(share % p), -1, p) % p) for p, share in shares]])
        entries, step = [], max(1, ONE_CALL // (n_words * (IN_PYTHON + n_words)))
        for start in range(0, n * (n + 1) // 2, step):
            sums = weights * fmpz_mat([some[start : start + step].tolist() for some in residues])
            entries += [_nearest_zero(entry, modulus) for entry in sums.entries()]
        adjugate = np.zeros((n, n), object)
        adjugate[np.triu_indices(n)] = objects(entries)
        return adjugate

    @property
    def _is_adjugate_direct(self) -> bool:
        return self._n <= _MOST_ROWS_WITHOUT_PRIMES and self._n**3 <= self._n_words

    def _without_primes(self, columns: Array, n_words: int) -> tuple[Any, Array]:
        """For a few rows of very long numbers."""
        self._limit.admit(self._n**2 * (self._n + columns.shape[1]) * product_work(n_words), self._job)
        return fraction_free([list(map(fmpz, row)) for row in self._rows], columns)

    @cached_property
    def _norms(self) -> list[Any]:
        return [fmpz(sum(map(mul, row, row))).isqrt() + 1 for row in self._rows]

    @cached_property
    def _bound(self) -> Any:
        """Hadamard's, on the determinant."""
        factors = [row[i] for i, row in enumerate(self._rows)] if self._is_definite else self._norms
        return prod(factors, start=fmpz(1))

    @cached_property
    def _tiles(self) -> _Tiles:
        starts = range(0, self._n, TILE)
        return [[fmpz_mat([row[j : j + TILE] for row in self._rows[i : i + TILE]]) for j in starts] for i in starts]

    def _modulo(self, p: int) -> _Tiles:
        return [[nmod_mat(tile, p) for tile in band] for band in self._tiles]

    def _inverses(self) -> Iterator[tuple[int, _Tiles]]:
        for p in _primes():
            try:
                yield p, _inverse(self._modulo(p))
            except ZeroDivisionError:  # the prime divides a leading minor
                continue

    def _lifted(self, column: Sequence[Any]) -> tuple[list[Any], Any]:
        """Dixon's p-adic lifting. By Cramer's rule and Hadamard's bound, no numerator passes `top`."""
        top = prod(self._norms, start=sum(map(abs, column)) + 1)
        p, inverse = next(self._inverses())
        rest = [fmpz_mat([[entry] for entry in column[i : i + TILE]]) for i in range(0, self._n, TILE)]
        digits, modulus, enough = [], fmpz(1), 2 * top * self._bound
        while modulus <= enough:
            found = _times(inverse, [nmod_mat(part, p) for part in rest])
            digit = [fmpz_mat(part.nrows(), 1, list(map(int, part.entries()))) for part in found]
            rest = [(part - taken) / p for part, taken in zip(rest, _times(self._tiles, digit), strict=True)]
            digits.append(np.array([int(entry) for part in digit for entry in part.entries()], np.int64))
            modulus *= p
        residues = [_from_digits(some.tolist(), p) for some in np.array(digits).T]
        denominator = fmpz(1)
        for residue in residues:
            denominator *= _denominator(residue * denominator % modulus, modulus, top)
        return [_nearest_zero(residue * denominator, modulus) for residue in residues], denominator


def fraction_free(
    matrix: list[list[Any]], columns: Array, forecast: Callable[[Any, list[Any], int], None] | None = None
) -> tuple[Any, Array]:
    """The determinant, and the adjugate times the columns, in any domain (Bareiss). No leading minor may be 0.

    `forecast` is shown each pivot, the entries that it will change, and how many pivots are left.
    """
    rows: list[list[Any]] = [[*row, *more] for row, more in zip(matrix, columns, strict=True)]
    previous = 1
    for k in range(len(rows)):
        pivot = rows[k]
        others = rows[:k] * bool(columns.size) + rows[k + 1 :]
        if forecast is not None:
            forecast(pivot[k], [entry for row in others for entry in row[k + 1 :]], len(rows) - k)
        for row in others:
            pairs = zip(row[k + 1 :], pivot[k + 1 :], strict=True)
            row[k + 1 :] = [(pivot[k] * a - row[k] * b) / previous for a, b in pairs]
        previous = pivot[k]
    return previous, objects([entry for row in rows for entry in row[len(rows) :]]).reshape(columns.shape)


def common_factor(first: Any, others: Any) -> Any:
    """The gcd of these integers, by FLINT, which is far quicker than Python on long ones."""
    common = fmpz(first)
    for other in others:
        common = common.gcd(other)
    return common


def objects(elements: Sequence[Any]) -> Array:
    """NumPy would take a polynomial for a sequence."""
    return np.fromiter(elements, object, len(elements))


def _primes() -> Iterator[int]:
    return (candidate for candidate in range(2**62 - 1, 2, -2) if fmpz(candidate).is_prime())


def _nearest_zero(residue: Any, modulus: Any) -> Any:
    residue %= modulus
    return residue - modulus if 2 * residue > modulus else residue


def _from_digits(digits: list[Any], base: Any) -> Any:
    """By pairs, which takes far less than the square of their number."""
    base = fmpz(base)
    while len(digits) > 1:
        digits = [low + base * high for low, high in zip(digits[::2], [*digits[1::2], 0], strict=False)]
        base *= base
    return digits[0]


def _denominator(residue: Any, modulus: Any, top: Any) -> Any:
    """That of the fraction with this residue whose numerator is at most `top` (Wang's rational reconstruction)."""
    before, denominator = fmpz(0), fmpz(1)
    while residue > top:
        quotient, rest = divmod(modulus, residue)
        modulus, residue = residue, rest
        before, denominator = denominator, before - quotient * denominator
    return abs(denominator)


def _times(tiles: _Tiles, column: list[Any]) -> list[Any]:
    products = ([tile * part for tile, part in zip(band, column, strict=True)] for band in tiles)
    return [sum(others, first) for first, *others in products]


def _cleared(band: list[Any], left: Any, pivot: list[Any]) -> list[Any]:
    """Most tiles of a long and thin graph are 0."""
    return [tile - left * above if left and above else tile for tile, above in zip(band, pivot, strict=True)]


def _determinant(tiles: _Tiles) -> Any:
    """By Schur complements; 0 where a leading minor is."""
    (corner, *top), *others = tiles
    if not (determinant := corner.det()) or not others:
        return determinant
    inverse = corner.inv()
    top = [inverse * tile for tile in top]
    complement = [_cleared(band, left, top) for left, *band in others]
    return determinant * _determinant(complement)


def _inverse(tiles: _Tiles) -> _Tiles:
    """Gauss-Jordan elimination in place."""
    for k in range(len(tiles)):
        inverse = tiles[k][k].inv()
        pivot = tiles[k] = [inverse if j == k else inverse * tile for j, tile in enumerate(tiles[k])]
        for i, band in enumerate(tiles):
            if i != k:
                left, band[k] = band[k], band[k] * 0
                tiles[i] = _cleared(band, left, pivot)
    return tiles


def _upper_rows(tiles: _Tiles) -> Array:
    """The entries on and above the diagonal, row by row."""
    rows = []
    for k, band in enumerate(tiles):
        tables = [tile.tolist() for tile in band[k:]]
        for i, (first, *others) in enumerate(zip(*tables, strict=True)):
            rows.append(np.fromiter(map(int, sum(others, first[i:])), np.int64))
    return np.concatenate(rows)
