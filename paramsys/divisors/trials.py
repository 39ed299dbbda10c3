"""The arrays that a trial needs, for a graph whose lengths are of any kind."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm
from operator import mul
from typing import Any

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.divisors.tableau_kernels import COORDINATES, DIGIT_BITS, DRIFT, LENGTH_BITS, NEAR, Facts, Numbers
from paramsys.divisors.trial_kernels import Adjacency, Comer, Course, Exit, Fire, Level, Pile, Trial
from paramsys.exact.combinations import Combination, Quick, divided
from paramsys.exact.drifting import Drifting
from paramsys.exact.numbers import approximate
from paramsys.runtime.records import record, records
from paramsys.runtime.routes import takes

VISITS_OF_A_STEP = 20_000
"""A kernel counts its visits to half-edges. So many take about as long as one firing in Python."""
# Past any of these four sizes, a trial ends in doubt.
_MOST_COORDINATES = 200
_MOST_COORDINATE = 1 << 12
_MOST_CONDITIONS = 120
_MOST_DEPTH = 99
_GUARD_BITS = 128


def adjacency(ends: Sequence[int], n_vertices: int) -> Adjacency:
    """The graph whose half-edges have these vertices, as the kernels take it."""
    halves = sorted(range(len(ends)), key=ends.__getitem__)
    starts = starts_of(np.bincount(ends, minlength=n_vertices) if ends else np.zeros(n_vertices, np.int64))
    exits: Any = np.array([(half, half >> 1, ends[half ^ 1]) for half in halves], Exit.layout)
    return Adjacency(starts.astype(np.uint32), exits, np.array(ends, np.uint32))


def unlit_fire(n_vertices: int) -> Fire:
    """Room for a fire. Its queue is written one place past its end."""
    return Fire(np.empty(n_vertices, np.int64), np.empty(n_vertices + 1, np.int64))


class Constants:
    """Positive numbers as constants of a tableau: as they are, or else by their coordinates in a rounded basis.

    `rows` is None where they cannot be held so, since they are too many.
    """

    def __init__(self, values: Sequence[Quick]) -> None:
        self.rows: Array | None = None
        self._digits = np.zeros(0, np.int64)
        self._n_exact_digits = 0
        self._basis: Sequence[Quick] = ()
        self._horizon = next((value.horizon for value in values if type(value) is Drifting), None)
        self._pace = 1
        slopes = [value.slope for value in values] if self._horizon else []
        values = [value.value for value in values] if self._horizon else values
        # Trials are 30 times as fast as the search in exact numbers alone.
        if not takes("trials"):
            return
        if all(type(value) is int and abs(value) >> LENGTH_BITS == 0 for value in (*values, *slopes)):
            self.rows = np.zeros((len(values), COORDINATES), np.int64)
            self.rows[:, NEAR] = values
            self._pace = gcd(*slopes) or 1
            self.rows[: len(slopes), DRIFT] = [slope // self._pace for slope in slopes]
        if self.rows is not None or self._horizon:
            return
        basis, coordinates = _coordinates(values)
        if len(basis) > _MOST_COORDINATES:
            return
        exact, nears = _as_integers(basis)
        largest = max(map(abs, nears or exact)) * max(sum(map(abs, row)) for row in coordinates)
        largest = max(largest, 2 << LENGTH_BITS)  # to scale up would magnify the error of the nears
        rounded = [round(Fraction(near << LENGTH_BITS - 1, largest)) for near in nears or exact]
        self._basis = basis
        self.rows = np.array([[sum(map(mul, row, rounded)), 0, 0, *row] for row in coordinates], np.int64)
        exact_digits = _digits(exact)
        self._digits, self._n_exact_digits = np.array(exact_digits + _digits(nears), np.int64), len(exact_digits)

    def trial(self, n_vertices: int, n_edges: int, r: int, n_unknowns: int) -> Trial:
        """Room for one thread's trials of the rank r, on a graph whose lengths are the first of these constants."""
        n, m, first = n_vertices, n_edges, COORDINATES if self.rows is None else self.rows.shape[1]
        depth = _MOST_DEPTH if n_unknowns else 3
        facts = record(Facts, n_edges=m, first_variable=first, n_exact_digits=self._n_exact_digits)
        return Trial(
            Numbers(facts, self._digits),
            record(Course),
            unlit_fire(n),
            stack=np.empty(depth, np.int64),
            levels=records(Level, depth),
            piles=records(Pile, depth, n),
            is_inner=np.empty((depth, m), np.int64),
            prefixes=np.empty((depth, max(0, r - 1)), np.int64),
            comers=records(Comer, depth, m + 1),
            tables=np.empty((depth, 2 * (m + n_unknowns) + _MOST_CONDITIONS, first + n_unknowns), np.int64),
        )

    def report(self, facts: Facts) -> None:
        """Tell a sweep of the comparisons in some trials that are the nearest to changing."""
        if self._horizon is not None:
            for near, drift in ((facts.falling, facts.falling_drift), (facts.rising, facts.rising_drift)):
                Drifting(int(near), int(drift) * self._pace, self._horizon).sign()

    def value(self, row: Sequence[int], scale: int) -> Quick:
        """The exact constant of a row, without its infinitesimal."""
        return divided(sum(map(mul, row[COORDINATES:], self._basis)) if self._basis else row[NEAR], scale)


def _coordinates(values: Sequence[Quick]) -> tuple[Sequence[Quick], Sequence[Sequence[int]]]:
    """A basis, and the values in it. A relation that holds between their coordinates is seen to hold exactly."""
    if all(type(value) is int for value in values):
        common = gcd(*values)
        if max(values) < common * _MOST_COORDINATE:
            return [common], [[value // common] for value in values]
    elif all(type(v) is Combination and type(v.error) is int and v.error < _MOST_COORDINATE for v in values):
        return values[0].atoms.basis(), [value.coefficients for value in values]
    numbers = {value: number for number, value in enumerate(dict.fromkeys(values))}
    size = min(len(numbers), _MOST_COORDINATES + 1)
    return list(numbers), [[int(numbers[value] == place) for place in range(size)] for value in values]


def _as_integers(basis: Sequence[Quick]) -> tuple[list[int], list[int]]:
    """Integers with the relations of these numbers; and for irrational ones, integers within 1 of a multiple."""
    is_rational = type(basis[0]) is not Combination
    rows = [(number,) if is_rational else number.coefficients for number in basis]
    common = lcm(*(c.denominator for row in rows for c in row))
    rows = [tuple(int(c * common) for c in row) for row in rows]
    # The coefficients of the atoms stand so far apart that no sum in a trial carries from one to the next.
    width = max(sum(map(abs, row)) for row in rows).bit_length()
    exact = [sum(c << i * (width + DIGIT_BITS) for i, c in enumerate(row)) for row in rows]
    if is_rational:
        return exact, []
    # Numbers of so many bits can come about twice as many bits near to a wall.
    atoms = basis[0].atoms
    bits = _GUARD_BITS + 2 * (width + max(map(abs, atoms.nears)).bit_length())
    close = [approximate(atom, bits + width + 4) for atom in atoms.values]
    unit = 2**bits / max(map(abs, close))
    return exact, [round(sum(map(mul, row, close)) * unit) for row in rows]


def _digits(numbers: Sequence[int]) -> list[int]:
    """The highest digit of each number, and then the next. A digit has the sign of its number."""
    shifts = range(0, max(map(abs, numbers), default=0).bit_length(), DIGIT_BITS)
    mask = (1 << DIGIT_BITS) - 1
    return [(abs(n) >> shift & mask) * (1 if n > 0 else -1) for shift in reversed(shifts) for n in numbers]
