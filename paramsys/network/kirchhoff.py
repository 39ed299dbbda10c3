"""Kirchhoff's laws with an unknown for each cycle, or on a dense graph for each vertex.

Each edge's resistance is its length. Voltages, resistances and masses come times the `determinant` of the period
matrix, so that they are integers or polynomials as the lengths are.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, reduce
from math import prod
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz

from paramsys.base.arrays import Array
from paramsys.exact.integer_systems import definite_system, objects
from paramsys.exact.work import IN_PYTHON, Limit, product_work, words
from paramsys.network.cycles import Cycles, direction
from paramsys.runtime.routes import takes


class Split(NamedTuple):
    """A chain, times `denominator`, as the rises of a potential plus the lengths times a circulation."""

    potential: list[Any]
    circulation: list[Any]
    denominator: Any


def kirchhoff(cycles: Cycles, lengths: Sequence[int], limit: Limit) -> ByCycles | ByVertices:
    """For positive integers. Conductances make longer numbers than lengths, so the vertices must be far fewer."""
    genus = len(cycles.chords)
    if takes("solving by vertices", genus > 2 * len(cycles.tree)):  # 17 times as fast on K30
        return ByVertices(cycles, list(map(fmpz, lengths)), limit)
    limit.admit(genus**3 + cycles.n_overlaps * IN_PYTHON, f"a graph of {genus:,} cycles")
    return ByCycles(cycles, list(map(fmpz, lengths)), definite_system(cycles.periods(lengths), limit), limit)


class ByCycles:
    """`system` solves with the period matrix, in integers or in polynomials."""

    def __init__(self, cycles: Cycles, lengths: Sequence[Any], system: Any, limit: Limit) -> None:
        self.cycles, self.lengths, self.system, self._limit = cycles, lengths, system, limit

    @property
    def determinant(self) -> Any:
        """That of the period matrix."""
        return self.system.determinant

    def split(self, chain: Sequence[Any]) -> Split:
        """The multiples a of the cycles solve Q a = x, where x is the chain's sum round each."""
        multiples, denominator = self.system.solve(self.cycles.around(chain))
        circulation = self.cycles.combined(multiples)
        parts = zip(chain, circulation, self.lengths, strict=True)
        rises = [value * denominator - count * length for value, count, length in parts]
        return Split(self.cycles.heights(rises), circulation, denominator)

    @cached_property
    def voltages(self) -> list[Array]:
        """The voltage at each vertex, for a unit current from each vertex to the root."""
        cycles, n = self.cycles, len(self.cycles.leaving)
        self._limit.admit(4 * n * len(self.lengths) * IN_PYTHON, f"the voltages of {n:,} vertices")
        in_tree = np.array([cycles.flow([int(v == source) for v in range(n)]) for source in range(n)], object).T
        circulating, determinant = cycles.combined(self._currents.T), objects([self.determinant])
        drops = {
            edge: (in_tree[edge] * determinant - circulating[edge]) * objects([self.lengths[edge]])
            for edge in (half >> 1 for half in cycles.tree)
        }
        return cycles.heights(drops, np.zeros(n, object))

    def to_root(self) -> list[Any]:
        """The resistance between each vertex and the root: the tree's path, less what the cycles take of its energy."""
        away = {half >> 1: direction(half) * self.lengths[half >> 1] for half in self.cycles.tree}
        parts = zip(self.cycles.heights(away), self._images, self._currents, strict=True)
        return [self.determinant * depth - sum(image * currents) for depth, image, currents in parts]

    def masses(self) -> list[Any]:
        """The canonical measure of each edge: the share of a current between its ends that goes another way."""
        ends, currents, chords = self.cycles.ends, self._currents, set(self.cycles.chords)
        masses = []
        for edge, cycles in enumerate(self.cycles.through):
            head, tail = currents[ends[2 * edge + 1]], currents[ends[2 * edge]]
            around = sum(sign * (head[cycle] - tail[cycle]) for cycle, sign in cycles)
            masses.append(around + self.determinant * int(edge in chords))
        return masses

    @cached_property
    def _images(self) -> Array:
        """The Abel-Jacobi image of each vertex less the root, one a row."""
        self._limit.admit(10 * len(self.lengths) * len(self.cycles.chords) * IN_PYTHON, "the currents in the edges")
        steps = np.zeros((len(self.lengths), len(self.cycles.chords)), object)
        for edge, cycles in enumerate(self.cycles.through):
            for cycle, sign in cycles:
                steps[edge, cycle] = sign * self.lengths[edge]
        return np.array(self.cycles.heights(steps, np.zeros(steps.shape[1], object)))

    @cached_property
    def _currents(self) -> Array:
        """For each vertex, the current round each cycle when a unit flows between it and the root."""
        if not self._images.size:
            return self._images
        # No eigenvalue of the period matrix is below 1, so no entry of its adjugate passes the determinant.
        rows = self.cycles.combined(_mirrored(self.system.upper_adjugate(self.determinant)))
        steps = [row * objects([length]) for row, length in zip(rows, self.lengths, strict=True)]
        return np.array(self.cycles.heights(steps, np.zeros(len(self.cycles.chords), object)))


class ByVertices:
    """The same by the Laplacian without the root, each row of which is scaled to make its conductances integers."""

    def __init__(self, cycles: Cycles, lengths: list[Any], limit: Limit) -> None:
        self.cycles, self.lengths, self._limit = cycles, lengths, limit
        ends, n = cycles.ends, len(cycles.leaving)
        limit.admit(n**3, f"a graph of {n:,} vertices")
        self._halves = [[half for half in halves if ends[half] != ends[half ^ 1]] for halves in cycles.leaving[1:]]
        self._scales = [_lcm([lengths[half >> 1] for half in halves]) for halves in self._halves]
        rows = [[0] * n for _ in self._halves]
        for row, halves, scale in zip(rows, self._halves, self._scales, strict=True):
            for half in halves:
                conductance = scale // lengths[half >> 1]
                row[ends[half]] += conductance
                row[ends[half ^ 1]] -= conductance
        self.system = definite_system([row[1:] for row in rows], limit)

    @cached_property
    def determinant(self) -> Any:
        """That of the period matrix, which is the Laplacian's times all the lengths (the matrix-tree theorem)."""
        return self.system.determinant * _product(self.lengths) // _product(self._scales)

    def split(self, chain: Sequence[Any]) -> Split:
        """The potential leaves a current that has no source."""
        ends, lengths = self.cycles.ends, self.lengths
        inflows = [
            sum(-direction(half) * chain[half >> 1] * (scale // lengths[half >> 1]) for half in halves)
            for halves, scale in zip(self._halves, self._scales, strict=True)
        ]
        heights, denominator = self.system.solve(inflows)
        common = _lcm(lengths)
        potential, denominator = [0, *(height * common for height in heights)], denominator * common
        circulation = [
            (value * denominator - potential[head] + potential[tail]) // length
            for value, tail, head, length in zip(chain, ends[::2], ends[1::2], lengths, strict=True)
        ]
        return Split(potential, circulation, denominator)

    @cached_property
    def voltages(self) -> list[Array]:
        """The inverse of the Laplacian, times `determinant`. Its entries are no more than the total length."""
        n, own, determinant = len(self.cycles.leaving), self.system.determinant, self.determinant
        self._limit.admit(n**2 * product_work(words(determinant)), f"the voltages of {n:,} vertices")
        adjugate, upper = self.system.upper_adjugate(own * sum(self.lengths)), np.zeros((n, n), object)
        common = own.gcd(determinant)
        top, bottom = determinant // common, own // common
        for j, scale in enumerate(self._scales):
            upper[1 : j + 2, j + 1] = objects([entry * scale * top // bottom for entry in adjugate[: j + 1, j]])
        return list(_mirrored(upper))

    def to_root(self) -> list[Any]:
        """The resistance between each vertex and the root."""
        return [row[vertex] for vertex, row in enumerate(self.voltages)]

    def masses(self) -> list[Any]:
        """The canonical measure of each edge, which is 1 - r / l where its ends have the resistance r."""
        edges = zip(self.cycles.ends[::2], self.cycles.ends[1::2], self.lengths, strict=True)
        return [self.determinant - between(self.voltages, tail, head) // length for tail, head, length in edges]


def between(voltages: Sequence[Array], one: int, other: int) -> Any:
    """The resistance between two vertices."""
    return voltages[one][one] + voltages[other][other] - 2 * voltages[one][other]


def _mirrored(upper: Array) -> Array:
    return np.where(np.tri(len(upper), dtype=bool), upper.T, upper)


def _lcm(numbers: Sequence[Any]) -> Any:
    """From a generator, since `reduce` hears no signal while it runs through a list."""
    return reduce(fmpz.lcm, (number for number in numbers), fmpz(1))


def _product(numbers: Sequence[Any]) -> Any:
    return prod((number for number in numbers), start=fmpz(1))
