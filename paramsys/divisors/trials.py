"""The arrays that a trial needs, for a graph whose lengths are of any kind."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm
from operator import mul
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array
from paramsys.divisors import trial_kernels
from paramsys.divisors.tableau_kernels import (
    COORDINATES,
    DIGIT_BITS,
    DRIFT,
    EXACT_END,
    FALLING,
    FIRST_VARIABLE,
    LENGTH_BITS,
    N_EDGES,
    N_FACTS,
    N_TARGETS,
    NEAR,
    RISING,
)
from paramsys.exact.combinations import Combination, Quick, divided
from paramsys.exact.drifting import Drifting
from paramsys.exact.numbers import approximate

VISITS_OF_A_STEP = 20_000
"""A kernel counts its visits to half-edges. So many take about as long as one firing in Python."""
_MOST_COORDINATES = 200
_MOST_COORDINATE = 1 << 12
_MOST_CONDITIONS = 120
_MOST_DEPTH = 100
_GUARD_BITS = 128


def graph_lines(ends: Sequence[int], n_vertices: int) -> Array:
    """The graph as the kernels take it. It is unsigned, which spares them a test of each index."""
    halves = sorted(range(len(ends)), key=ends.__getitem__)
    starts = [0] * (n_vertices + 1)
    for vertex in ends:
        starts[vertex + 1] += 1
    lines = np.zeros((trial_kernels.ENDS + 1, max(len(ends), n_vertices + 1)), np.uint32)
    lines[trial_kernels.STARTS, : n_vertices + 1] = np.cumsum(starts)
    lines[trial_kernels.HALF :, : len(ends)] = halves, [h >> 1 for h in halves], [ends[h ^ 1] for h in halves], ends
    return lines


class Constants:
    """Positive numbers as constants of a tableau: as they are, or else by their coordinates in a rounded basis.

    `rows` is None where they cannot be held so, since they are too many.
    """

    def __init__(self, values: Sequence[Quick]) -> None:
        self.rows: Array | None = None
        self.facts = np.zeros(N_FACTS, np.int64)
        """The `facts` with which a trial begins."""
        self._basis: Sequence[Quick] = ()
        self._horizon = next((value.horizon for value in values if type(value) is Drifting), None)
        self._pace = 1
        slopes = [value.slope for value in values] if self._horizon else []
        values = [value.value for value in values] if self._horizon else values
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
        self.facts[EXACT_END] = N_FACTS + len(exact_digits)
        self.facts = np.append(self.facts, exact_digits + _digits(nears))

    def report(self, facts: Array) -> None:
        """Tell a sweep of the comparisons in some trials that are the nearest to changing."""
        if self._horizon is not None:
            for place in (FALLING, RISING):
                Drifting(int(facts[place]), int(facts[place + 1]) * self._pace, self._horizon).sign()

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


class Room(NamedTuple):
    """What one thread needs for its trials."""

    levels: Array
    tables: Array
    facts: Array

    @staticmethod
    def of(n_vertices: int, lengths: Array, r: int, n_unknowns: int, constants: Constants | None) -> Room:
        """Room for a graph with these rows of lengths, which are among the constants if there are any."""
        m, first = lengths.shape
        depth = _MOST_DEPTH if n_unknowns else 4
        facts = np.zeros(N_FACTS, np.int64) if constants is None else constants.facts.copy()
        facts[N_TARGETS], facts[N_EDGES], facts[FIRST_VARIABLE] = n_vertices, m, first
        levels = np.empty((depth, trial_kernels.N_LINES, max(n_vertices + 1, m + 1, r, depth, 8)), np.int64)
        n_rows = 2 * (m + n_unknowns) + _MOST_CONDITIONS
        return Room(levels, np.empty((depth, n_rows, first + n_unknowns), np.int64), facts)

    @property
    def last_level(self) -> int:
        """The level at which the last trial passed or failed."""
        return int(self.levels[-1, trial_kernels.STACK, 0])
