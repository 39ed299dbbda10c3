"""Determinants and solutions of square matrices, in calls so short that a signal is heard between them.

FLINT's own solvers hear none until they end. So a few rows are eliminated here, and more go modulo primes.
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
from paramsys.runtime.routes import takes

TILE = 600
"""The most rows of a matrix that FLINT inverts modulo a prime in one call."""
_MOST_ROWS_WITHOUT_PRIMES = 15
_Tiles = list[list[Any]]


def definite_system(rows: list[list[Any]], limit: Limit) -> FractionFreeSystem | ModularSystem:
    """For a matrix of integers that is positive definite once its rows are scaled."""
    # 27 times as fast on K4 with lengths of 10,000 digits, each word of which would need a prime.
    if rows and not takes("few rows without primes", len(rows) <= _MOST_ROWS_WITHOUT_PRIMES):
        return ModularSystem(rows, limit, is_definite=True)

    of_determinant = sum(max(map(words, row)) for row in rows)

    def admit(pivot: Any, entries: list[Any], n_left: int) -> None:
        n_words = max([of_determinant, *map(words, entries)])
        limit.admit(n_left * len(entries) * product_work(n_words), f"the algebra of a matrix of {len(rows):,} rows")

    return FractionFreeSystem(rows, fmpz(1), admit)


class FractionFreeSystem:
    """Bareiss's elimination, in the domain whose unit is `one`. No leading minor may be 0.

    `admit` is shown each pivot, the entries that it will change, and how many pivots are left. It may refuse the job.
    """

    def __init__(self, rows: list[list[Any]], one: Any, admit: Callable[[Any, list[Any], int], None]) -> None:
        self._rows = [[one * entry for entry in row] for row in rows]
        self._one, self._admit = one, admit

    @cached_property
    def determinant(self) -> Any:
        """The last pivot."""
        return self._eliminated(np.zeros((len(self._rows), 0), object))[0]

    def solve(self, column: Sequence[Any]) -> tuple[list[Any], Any]:
        """The solution as numerators and a denominator."""
        determinant, solution = self._eliminated(objects(column)[:, None])
        return list(solution[:, 0]), determinant

    def admit_adjugate(self) -> None:
        """Its work is known only pivot by pivot."""

    def upper_adjugate(self, bound: Any) -> Array:
        """All of the adjugate, for which no bound is needed."""
        return self._eliminated(np.eye(len(self._rows), dtype=object))[1]

    def _eliminated(self, columns: Array) -> tuple[Any, Array]:
        """The determinant, and the adjugate times the columns."""
        rows: list[list[Any]] = [[*row, *more] for row, more in zip(self._rows, columns, strict=True)]
        previous = self._one
        for k, pivot in enumerate(rows):
            others = (rows[:k] if columns.size else []) + rows[k + 1 :]
            self._admit(pivot[k], [entry for row in others for entry in row[k + 1 :]], len(rows) - k)
            for row in others:
                pairs = zip(row[k + 1 :], pivot[k + 1 :], strict=True)
                row[k + 1 :] = [(pivot[k] * a - row[k] * b) / previous for a, b in pairs]
            previous = pivot[k]
        return previous, objects([entry for row in rows for entry in row[len(rows) :]]).reshape(columns.shape)


class ModularSystem:
    """An invertible matrix of integers, which is solved modulo primes, a tile at a time.

    No rows are exchanged between tiles, so past one `TILE` no leading minor may be 0. A matrix that is positive
    definite once its rows are scaled has none that is, and it has a smaller bound on its determinant.
    """

    def __init__(self, rows: list[list[Any]], limit: Limit, *, is_definite: bool) -> None:
        self._limit = limit
        self._n = len(rows)
        self._job = f"the algebra of a matrix of {self._n:,} rows"
        limit.admit(self._n**3, self._job)
        largest = [max(max(row), -min(row)) for row in rows]
        self._n_words = (sum(entry.bit_length() for entry in largest) + self._n) // 62 + 1
        """About those of the determinant."""
        self._pass = self._n * sum(map(words, largest))
        """The work of reading the matrix once."""
        self._rows, self._is_definite = rows, is_definite

    def solve(self, column: Sequence[Any]) -> tuple[list[Any], Any]:
        """The solution as numerators and their least common denominator, by Dixon's p-adic lifting."""
        n, n_words = self._n, self._n_words + max(map(words, column))
        work = n**3 + 8 * n_words * self._pass + 20 * n * product_work(n_words) + 200 * n_words**2
        self._limit.admit(work, self._job)
        # By Cramer's rule and Hadamard's bound, no numerator passes this.
        top = prod(self._norms, start=sum(map(abs, column)) + 1)
        p, inverse = next(self._inverses())
        rest = [fmpz_mat([[entry] for entry in column[i : i + TILE]]) for i in range(0, n, TILE)]
        digits, modulus, enough = [], fmpz(1), 2 * top * self._bound
        while modulus <= enough:
            found = _times(inverse, [nmod_mat(part, p) for part in rest])
            digit = [fmpz_mat(part.nrows(), 1, list(map(int, part.entries()))) for part in found]
            rest = [(part - taken) / p for part, taken in zip(rest, _times(self._tiles, digit), strict=True)]
            digits.append(np.array([int(entry) for part in digit for entry in part.entries()], np.int64))
            modulus *= p
        residues, denominator = [_from_digits(some.tolist(), p) for some in np.array(digits).T], fmpz(1)
        for residue in residues:
            denominator *= _denominator(residue * denominator % modulus, modulus, top)
        return [_nearest_zero(residue * denominator, modulus) for residue in residues], denominator

    @cached_property
    def exponent_factor(self) -> Any:
        """A factor of the largest invariant factor, and most often nearly all of it."""
        draw = random.Random(0)
        return self.solve([draw.getrandbits(20) for _ in self._rows])[1]

    @cached_property
    def determinant(self) -> Any:
        """By its residues, once the `exponent_factor` is taken out (Abbott, Bronstein and Mulders)."""
        # 4 times as fast on a cubic graph of 600 vertices with long edges.
        known = self.exponent_factor if takes("a known factor of the determinant") else fmpz(1)
        bound = self._bound // known
        self._limit.admit(words(bound) * (self._n**3 // 2 + 10 * self._pass), self._job)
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
        self._limit.admit(n_words * (2 * n**3 + 10 * self._pass + n**2 * (2 * IN_PYTHON + n_words)), self._job)

    def upper_adjugate(self, bound: Any) -> Array:
        """The adjugate on and above its diagonal, where no entry passes `bound`. Residues beat FLINT's inverse."""
        n, n_words = self._n, words(bound)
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


def objects(elements: Sequence[Any]) -> Array:
    """NumPy would take a polynomial for a sequence."""
    return np.fromiter(elements, object, len(elements))


def _primes() -> Iterator[int]:
    return (candidate for candidate in range(2**62 - 1, 2, -2) if fmpz(candidate).is_prime())


def _nearest_zero(residue: Any, modulus: Any) -> Any:
    residue %= modulus
    return residue - modulus if 2 * residue > modulus else residue


def _from_digits(digits: list[Any], base: Any) -> Any:
    """By pairs. To add them one at a time doubles the time of a resistance on K100 with lengths up to 10^9."""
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
    """Most tiles of a long and thin graph are 0. To skip them is twice as fast on a chain of 2,400 loops."""
    skips = takes("skipping zero tiles")
    pairs = zip(band, pivot, strict=True)
    return [tile if skips and not (left and above) else tile - left * above for tile, above in pairs]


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
