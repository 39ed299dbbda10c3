"""Kirchhoff's laws with an unknown for each cycle, or on a dense graph for each vertex."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz

from paramsys.base.arrays import Array
from paramsys.exact.integer_systems import IntegerSystem, objects
from paramsys.exact.work import IN_PYTHON, Limit, product_work, words
from paramsys.network.cycles import Cycles


class Split(NamedTuple):
    """A chain, times `denominator`, as the rises of a potential plus the lengths times a circulation."""

    potential: list[Any]
    circulation: list[Any]
    denominator: Any


def kirchhoff(cycles: Cycles, lengths: Sequence[int], limit: Limit) -> ByCycles | ByVertices:
    """For positive integers. Conductances make longer numbers than lengths, so the vertices must be far fewer."""
    genus = len(cycles.chords)
    if genus > 2 * len(cycles.tree):
        return ByVertices(cycles, list(map(fmpz, lengths)), limit)
    limit.admit(genus**3 + cycles.n_overlaps * IN_PYTHON, f"a graph of {genus:,} cycles")
    return ByCycles(cycles, lengths, IntegerSystem(cycles.periods(lengths), limit, is_definite=True))


class ByCycles:
    """`system` solves with the period matrix, in integers or in polynomials."""

    def __init__(self, cycles: Cycles, lengths: Sequence[Any], system: Any) -> None:
        self._cycles, self._lengths, self.system = cycles, lengths, system

    @property
    def determinant(self) -> Any:
        """That of the period matrix."""
        return self.system.determinant

    def split(self, chain: Sequence[Any]) -> Split:
        """The multiples a of the cycles solve Q a = x, where x is the chain's sum round each."""
        multiples, denominator = self.system.solve(self._cycles.around(chain))
        circulation = self._cycles.combined(multiples)
        parts = zip(chain, circulation, self._lengths, strict=True)
        rises = [value * denominator - count * length for value, count, length in parts]
        return Split(self._cycles.heights(rises), circulation, denominator)

    def adjugate(self) -> Array:
        """No eigenvalue of the period matrix is below 1, so no entry of its adjugate passes the determinant."""
        return _mirrored(self.system.upper_adjugate(self.determinant))


class ByVertices:
    """The matrix is the Laplacian without the root. Each row is scaled to make its conductances integers."""

    def __init__(self, cycles: Cycles, lengths: list[Any], limit: Limit) -> None:
        self._cycles, self._lengths, self._limit = cycles, lengths, limit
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
        self.system = IntegerSystem([row[1:] for row in rows], limit, is_definite=True)

    @cached_property
    def determinant(self) -> Any:
        """That of the period matrix, which is the Laplacian's times all the lengths (the matrix-tree theorem)."""
        return self.system.determinant * _product(self._lengths) // _product(self._scales)

    def split(self, chain: Sequence[Any]) -> Split:
        """The potential leaves a current that has no source."""
        ends, lengths = self._cycles.ends, self._lengths
        inflows = [
            sum((1 if half & 1 else -1) * chain[half >> 1] * (scale // lengths[half >> 1]) for half in halves)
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

    def voltages(self) -> Array:
        """The inverse of the Laplacian, times `determinant`. Its entries are no more than the total length."""
        n, own, determinant = len(self._cycles.leaving), self.system.determinant, self.determinant
        self._limit.admit(n**2 * product_work(words(determinant)), f"the voltages of {n:,} vertices")
        adjugate, upper = self.system.upper_adjugate(own * sum(self._lengths)), np.zeros((n, n), object)
        common = own.gcd(determinant)
        top, bottom = determinant // common, own // common
        for j, scale in enumerate(self._scales):
            upper[1 : j + 2, j + 1] = objects([entry * scale * top // bottom for entry in adjugate[: j + 1, j]])
        return _mirrored(upper)


def _mirrored(upper: Array) -> Array:
    return np.where(np.tri(len(upper), dtype=bool), upper.T, upper)


def _lcm(numbers: Sequence[Any]) -> Any:
    multiple = fmpz(1)
    for number in numbers:
        multiple = multiple.lcm(number)
    return multiple


def _product(numbers: Sequence[Any]) -> Any:
    """From a generator, since `prod` hears no signal while it runs through a list."""
    return prod((number for number in numbers), start=fmpz(1))
