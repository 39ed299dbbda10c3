"""The exact share of a cone's metrics that lie in cones within it. See "Probability" in docs/mathematics.md."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from math import lcm
from typing import Any, NamedTuple

import numpy as np

from paramsys.base.arrays import Array, take_runs
from paramsys.exact.linear_algebra import row_basis
from paramsys.exact.relations import Relation
from paramsys.polyhedra import volume_kernels as kernels
from paramsys.polyhedra.ray_kernels import OVERFLOW
from paramsys.polyhedra.regions import Leaves, Overflow, RayCone, narrow_or_wide
from paramsys.runtime.driver import DONE, Run
from paramsys.runtime.records import record, records
from paramsys.runtime.steps import Steps

_SIMPLICES_AT_A_TIME = 1 << 14
_LARGEST = 2**31 - 1


class Shares(NamedTuple):
    """Fractions over one denominator, which are far quicker to weigh and to add than `Fraction`s."""

    numerators: Array
    denominator: int

    @property
    def total(self) -> Fraction:
        """Their sum."""
        return Fraction(sum(self.numerators), self.denominator)

    def weighted(self, weights: Array) -> Array:
        """With a row of weights for each, the sum in each column."""
        return np.array([Fraction(x, self.denominator) for x in self.numerators @ weights.astype(object)], object)


def shares(base: RayCone, leaves: Leaves, steps: Steps | None = None) -> Shares:
    """The probability of each leaf, whose rays were kept, for a random metric of the base."""
    solid = np.flatnonzero(leaves.dimensions == base.dimension)
    places, starts = take_runs(leaves.ray_starts, solid)
    found = _volumes(base, starts, leaves.rays[places], leaves.tight[places], steps)
    whole, numerators = _volume_of(base), np.zeros(len(leaves.seeds), object)
    numerators[solid] = found.numerators * whole.denominator
    return Shares(numerators, found.denominator * whole.numerator)


def simplices(relations: Iterable[Relation], n_edges: int) -> list[tuple[Array, Fraction]]:
    """A triangulation of the cone of some relations: the rays of each part, and its volume in some common unit."""
    cone = RayCone.of(relations, n_edges)

    def listed(dtype: Any) -> list[tuple[Array, Fraction]]:
        parts = _triangulated(dtype, cone, np.array([0, len(cone.rays)]), cone.rays, cone.tight, None)
        return [(cone.rays[c], Fraction(a, b)) for _, *rows in parts for c, a, b in zip(*rows, strict=True)]

    return narrow_or_wide(listed)


@lru_cache(maxsize=16)
def _volume_of(base: RayCone) -> Fraction:
    return _volumes(base, np.array([0, len(base.rays)]), base.rays, base.tight, None).total


@lru_cache(maxsize=16)
def _coordinates(base: RayCone) -> list[int]:
    """Some edges whose lengths are coordinates on the span of a cone."""
    n_edges = base.rays.shape[1]
    return list(range(n_edges)) if base.dimension == n_edges else [p for p, _ in row_basis(base.rays.tolist())]


def _volumes(base: RayCone, starts: Array, rays: Array, tight: Array, steps: Steps | None) -> Shares:
    def added(dtype: Any) -> Shares:
        numerators, common = np.zeros(len(starts) - 1, object), 1
        for owners, _, tops, bottoms in _triangulated(dtype, base, starts, rays, tight, steps):
            if (larger := lcm(common, *set(bottoms))) > common:
                numerators, common = numerators * (larger // common), larger
            firsts = np.flatnonzero(np.diff(owners, prepend=-1))
            numerators[owners[firsts]] += np.add.reduceat(tops * (common // bottoms), firsts)
        return Shares(numerators, common)

    return narrow_or_wide(added)


def _triangulated(
    dtype: Any, base: RayCone, starts: Array, rays: Array, tight: Array, steps: Steps | None
) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Some simplices at a time: the cone of each, its rays, its determinant, and the product of their sums."""
    size, is_wide = base.dimension, dtype is object
    if not is_wide and (rays.dtype == object and rays.max(initial=0) > _LARGEST):
        raise Overflow
    rays, n_bits = rays.astype(dtype), int(tight.max(initial=0)).bit_length() + 1
    projected = np.ascontiguousarray(rays[:, _coordinates(base)])
    job = kernels.Solids(
        starts.astype(dtype), projected, rays.sum(axis=1), tight.astype(dtype), 0 if is_wide else _LARGEST
    )
    n_members, n_rows = (size + 1) * int(np.diff(starts).max(initial=0)), min(_SIMPLICES_AT_A_TIME, 64 + 4 * len(rays))
    sizes = size + 1, n_members, n_members, n_bits, n_bits, (size, size), n_rows, (n_rows, size), n_rows
    arrays = (np.zeros(shape, dtype) for shape in (*sizes, (n_rows, 1 + size // 3)))
    work = kernels.Pulling(record(kernels.Pull, depth=-1), records(kernels.Pyramid, size + 1), *arrays)
    run, outcome = Run(kernels.triangulate.uncompiled if is_wide else kernels.triangulate, job, work, steps), None
    while outcome != DONE:
        work.meter.n_simplices = 0
        if (outcome := run.advance()) == OVERFLOW:
            raise Overflow
        if n := work.meter.n_simplices:
            factors = work.factors[:n, (work.factors[:n] > 1).any(axis=0)].astype(object)
            tops, corners = work.determinants[:n].astype(object), work.corners[:n].astype(np.int64)
            yield work.owners[:n].astype(np.int64), corners, tops, factors.prod(axis=1)
