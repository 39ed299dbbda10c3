"""The arrays that a trial needs, for a graph whose lengths are of any kind."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import gcd
from operator import mul
from typing import NamedTuple

import numpy as np

from paramsys._arrays import Array
from paramsys.divisors import trial_kernels
from paramsys.divisors.tableau_kernels import (
    COORDINATES,
    DRIFT,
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

VISITS_OF_A_STEP = 20_000
"""A kernel counts its visits to half-edges. So many take about as long as one firing in Python."""
_MOST_COORDINATES = 200
_MOST_COORDINATE = 1 << 12
_MOST_CONDITIONS = 120
_MOST_DEPTH = 100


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

    `rows` is None where they cannot be held so, since they are too many or too unequal.
    """

    def __init__(self, values: Sequence[Quick]) -> None:
        self.rows: Array | None = None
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
        nears = [number.near if type(number) is Combination else number for number in basis]
        unit = Fraction(max(map(abs, nears)) * max(sum(map(abs, row)) for row in coordinates), 1 << LENGTH_BITS - 1)
        rounded = [round(near / unit) for near in nears]
        rows = [[sum(map(mul, row, rounded)), 0, 0, *row] for row in coordinates]
        is_sharp = all(2 * number.error < unit for number in basis if type(number) is Combination)
        if is_sharp and all(row[NEAR] > 4 * sum(map(abs, row[COORDINATES:])) for row in rows):
            self._basis, self.rows = basis, np.array(rows, np.int64)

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


class Room(NamedTuple):
    """What one thread needs for its trials."""

    levels: Array
    tables: Array
    facts: Array

    @staticmethod
    def of(n_vertices: int, lengths: Array, r: int, n_unknowns: int) -> Room:
        """Room for a graph with these rows of lengths."""
        m, first = lengths.shape
        depth = _MOST_DEPTH if n_unknowns else 4
        facts = np.zeros(N_FACTS, np.int64)
        facts[N_TARGETS], facts[N_EDGES], facts[FIRST_VARIABLE] = n_vertices, m, first
        levels = np.empty((depth, trial_kernels.N_LINES, max(n_vertices + 1, m + 1, r, depth, 8)), np.int64)
        n_rows = 2 * (m + n_unknowns) + _MOST_CONDITIONS
        return Room(levels, np.empty((depth, n_rows, first + n_unknowns), np.int64), facts)

    @property
    def last_level(self) -> int:
        """The level at which the last trial passed or failed."""
        return int(self.levels[-1, trial_kernels.STACK, 0])
