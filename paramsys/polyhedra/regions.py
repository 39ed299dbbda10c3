"""Cones by their rays, and the regions into which other cones cut them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from math import isqrt
from typing import Any, NamedTuple, TypeVar

import numpy as np

from paramsys.base.arrays import Array, starts_of, take_runs
from paramsys.errors import LimitError
from paramsys.exact.relations import Comparison, Relation
from paramsys.polyhedra import region_kernels as kernels
from paramsys.polyhedra.ray_kernels import OVERFLOW
from paramsys.polyhedra.region_kernels import NEGATIVE, POSITIVE, ZERO, Literals
from paramsys.runtime.driver import Growth, Run
from paramsys.runtime.records import record, records
from paramsys.runtime.routes import takes
from paramsys.runtime.steps import NO_LIMIT, Steps
from paramsys.solver.polyhedra import interior

Result = TypeVar("Result")

WORD_BITS = 62
MOST_DIMENSIONS = 12
"""Past this, a chamber has thousands of rays, and linear programs are quicker."""
MOST_RAYS = 1 << 18
"""On the stack of a search. The time of one cut is about the square of a cone's rays."""
_FEWEST_ENTRY = 1 << 15
"""Machine words are not tried on walls so long that they would leave the entries of a ray less room than this."""
_WIDE_BITS = 1024


class Overflow(Exception):
    """Some number of a kernel does not fit a machine word."""


def narrow_or_wide(attempt: Callable[[Any], Result]) -> Result:
    """What `attempt(dtype)` gives on machine words, or else on Python's integers, which is 70 times as slow or more."""
    if takes("machine words for rays"):
        try:
            return attempt(np.int64)
        except (Overflow, OverflowError):
            pass
    try:
        return attempt(object)
    except Overflow:
        raise LimitError(f"a cone has more than {_WIDE_BITS:,} facets; this limit is fixed") from None


def product(one: Array, other: Array) -> Array:
    """The exact matrix product of integers."""
    bound = int(np.abs(one).max(initial=0)) * int(np.abs(other).max(initial=0)) * one.shape[-1]
    if bound < 2**53 and object not in (one.dtype, other.dtype):
        return (one.astype(float) @ other.astype(float)).astype(np.int64)  # no sum is rounded
    return np.asarray(one.astype(object) @ other.astype(object))


def integer_array(rows: Any, width: int) -> Array:
    """Rows of integers, in machine words where they fit."""
    array = np.array(rows, object).reshape(len(rows), width)
    return array.astype(np.int64) if np.abs(array).max(initial=0) < 2**WORD_BITS else array


def literals_of(cones: Iterable[Iterable[Relation]], n_edges: int) -> tuple[Array, Literals]:
    """The walls and the literals of some cones, with each weak inequality made strict."""
    numbers: dict[tuple[int, ...], int] = {}
    runs = [
        [3 * numbers.setdefault(r.form, len(numbers)) + _strict_sign(r.comparison) + 1 for r in cone] for cone in cones
    ]
    literals = np.array([literal for run in runs for literal in run], np.int64)
    return integer_array(list(numbers), n_edges), Literals(starts_of(np.array(list(map(len, runs)), int)), literals)


def _strict_sign(comparison: Comparison) -> int:
    return comparison.allows(1) - comparison.allows(-1)


def chosen_runs(runs: Literals, chosen: Array) -> Literals:
    """Some of the runs."""
    places, starts = take_runs(runs.starts, chosen)
    return Literals(starts, runs.literals[places])


def joined_runs(parts: Sequence[Literals]) -> Literals:
    """The runs of each in turn."""
    sizes = np.concatenate([np.zeros(0, np.int64), *(np.diff(part.starts) for part in parts)])
    return Literals(starts_of(sizes), np.concatenate([np.zeros(0, np.int64), *(part.literals for part in parts)]))


NO_CONES = joined_runs([])
WHOLE = Literals(np.zeros(2, np.int64), np.zeros(0, np.int64))
"""One seed, which is the base itself."""


@dataclass(frozen=True, eq=False)
class RayCone:
    """A closed cone in the orthant: its primitive extreme rays, and its facets as forms that are >= 0 on it."""

    rays: Array
    forms: Array
    dimension: int

    @staticmethod
    def of(relations: Iterable[Relation], n_edges: int) -> RayCone:
        """The closure of the metrics that satisfy some relations, of which there must be one."""
        return _closure(tuple(relations), n_edges)

    def cut(self, relations: Iterable[Relation]) -> RayCone | None:
        """The closure of the part of its inside where these hold, each inequality strictly; None if there is none."""
        walls, seed = literals_of([relations], self.rays.shape[1])
        leaves = Explorer(self, walls, keeps_rays=True).leaves(seed)
        if not len(leaves.seeds):
            return None
        forms = oriented(np.concatenate([walls, self.forms[::-1]]), leaves.codes)
        return RayCone(integer_array(leaves.rays, walls.shape[1]), forms, int(leaves.dimensions[0]))

    @cached_property
    def tight(self) -> Array:
        """For each ray, the bits of the facets that it lies on."""
        bits = np.array([1 << bit for bit in range(len(self.forms))], object)
        return np.array([sum(bits[row]) for row in product(self.rays, self.forms.T) == 0], object)

    def is_zero(self, form: Sequence[int]) -> bool:
        """Whether a form vanishes on all of it."""
        return not product(self.rays, integer_array([form], len(form)).T).any()

    def signs(self, walls: Array) -> Array:
        """The sign of each wall at a generic point: the sum of the rays, moved a little along each in turn."""
        values = product(walls, np.vstack([self.rays.sum(axis=0), self.rays]).T)
        return np.sign(values[np.arange(len(walls)), (values != 0).argmax(axis=1)]).astype(np.int64)


def oriented(walls: Array, codes: Array) -> Array:
    """The form that each code says is positive. For a negative code, `walls` ends with the base's forms, reversed."""
    return np.asarray(walls[np.where(codes < 0, codes, codes // 3)] * np.where(codes < 0, 1, codes % 3 - 1)[:, None])


@lru_cache(maxsize=16)
def _closure(relations: tuple[Relation, ...], n_edges: int) -> RayCone:
    orthant = RayCone(np.eye(n_edges, dtype=np.int64), np.eye(n_edges, dtype=np.int64), n_edges)
    cone = orthant.cut(relations) if relations else orthant
    # Weak inequalities may force an equation between them.
    cone = cone or orthant.cut(interior(relations, n_edges).relations)
    assert cone is not None
    return cone


class Leaves(NamedTuple):
    """A row for each leaf. Its `point` is the sum of its rays, and its `totals` the weights of the cones that hold."""

    seeds: Array
    dimensions: Array
    is_finished: Array
    n_sure: Array
    points: Array
    totals: Array
    facet_starts: Array
    codes: Array
    bits: Array
    ray_starts: Array
    rays: Array
    tight: Array

    def take(self, chosen: Array) -> Leaves:
        """Some of the leaves."""
        facets, facet_starts = take_runs(self.facet_starts, chosen)
        rays, ray_starts = take_runs(self.ray_starts, chosen)
        own = (column[chosen] for column in self[: self._fields.index("facet_starts")])
        runs = facet_starts, self.codes[facets], self.bits[facets], ray_starts, self.rays[rays], self.tight[rays]
        return Leaves._make((*own, *runs))

    @property
    def facets(self) -> Literals:
        """The literals that cut each leaf out of the base, if it has the base's dimension."""
        is_own = self.codes >= 0
        return Literals(starts_of(is_own)[self.facet_starts], self.codes[is_own])


@dataclass(frozen=True, eq=False)
class Explorer:
    """Cuts seeds within a base by some weighted cones. The rules are those of `region_kernels.Rules`."""

    base: RayCone
    walls: Array
    cones: Literals = NO_CONES
    weights: Array | None = None
    has_thin_parts: bool = False
    is_convex: bool = False
    splits_at_equations: bool = False
    stops_at_first: bool = False
    has_faces: bool = False
    keeps_rays: bool = False
    most_splits: int = NO_LIMIT
    strict: Sequence[Sequence[int]] = ()
    _jobs: dict[Any, Callable[[Literals, Array], kernels.Survey]] = field(default_factory=dict, init=False)

    def leaves(self, seeds: Literals, steps: Steps | None = None) -> Leaves:
        """The leaves of the cones that these literals cut out of the base."""
        return narrow_or_wide(lambda dtype: self._run(dtype, seeds, np.zeros((1, self.walls.shape[1]), int), steps))

    def chambers(self, points: Array, steps: Steps | None = None) -> Leaves:
        """For each point of the base's inside, the intersection of the cones that hold it."""
        no_seeds = Literals(np.zeros(0, np.int64), np.zeros(0, np.int64))
        return narrow_or_wide(lambda dtype: self._run(dtype, no_seeds, points, steps))

    @cached_property
    def _norm(self) -> int:
        forms = self.walls, integer_array(self.strict, self.walls.shape[1])
        return max(1, *(int(np.abs(some).max(initial=0)) * some.shape[1] for some in forms))

    def _job(self, dtype: Any) -> Callable[[Literals, Array], kernels.Survey]:
        """The job, but for its seeds and its points."""
        base, n_walls = self.base, len(self.walls)
        largest = isqrt(2 ** (WORD_BITS - 1) // self._norm)
        if dtype is not object and (largest < _FEWEST_ENTRY or base.rays.max(initial=0) > largest):
            raise Overflow
        names = ("is_convex", "splits_at_equations", "stops_at_first", "has_faces", "keeps_rays", "most_splits")
        rules = record(kernels.Rules, dimension=base.dimension, **{name: getattr(self, name) for name in names})
        rules.sides = NEGATIVE | POSITIVE | ZERO * self.has_thin_parts
        rules.largest = 0 if dtype is object else largest
        weights = np.zeros((len(self.cones.starts) - 1, 0), dtype) if self.weights is None else self.weights
        if dtype is not object and weights.dtype == object:
            raise Overflow
        inward = 1 << (1 + base.signs(self.walls)) if self.has_faces else np.zeros(n_walls)
        strict = integer_array(self.strict, self.walls.shape[1])
        arrays = base.rays, base.tight, -1 - np.arange(len(base.forms)), strict, self.walls, inward
        cones = Literals(*(_as(dtype, array) for array in self.cones))
        fixed: list[Any] = [*(_as(dtype, array) for array in arrays), cones, _as(dtype, weights)]
        return partial(kernels.Survey, rules, *fixed)

    def _run(self, dtype: Any, seeds: Literals, points: Array, steps: Steps | None) -> Leaves:
        if dtype not in self._jobs:
            self._jobs[dtype] = self._job(dtype)
        is_wide, (n_rays, m) = dtype is object, self.base.rays.shape
        n_bits = _WIDE_BITS + m if is_wide else WORD_BITS
        if len(self.base.forms) >= n_bits or not (is_wide or int(points.max(initial=0)) * self._norm < 2**WORD_BITS):
            raise Overflow
        job = self._jobs[dtype](Literals(*(_as(dtype, a) for a in seeds)), _as(dtype, points))
        n_cones, n_columns = job.weights.shape
        n_rows, n_frames, n_leaves = 4 * n_rays + 1024, 64, 1 + max(len(seeds.starts), len(points))

        def zeros(*shape: int) -> Array:
            return np.zeros(shape, dtype)

        known = records(kernels.WallSigns, len(self.walls))
        work = kernels.Exploring(
            record(kernels.Tip, depth=-1),
            rows=zeros(n_rows, m),
            tight=zeros(n_rows),
            values=zeros(n_rows),
            frames=records(kernels.Stacked, n_frames),
            live=zeros(n_frames),
            codes=zeros(n_frames, n_bits),
            totals=zeros(n_frames, n_columns),
            undecided=np.arange(4 * n_cones + 1).astype(dtype),
            known=known,
            closures=zeros(n_bits),
            leaves=records(kernels.Leaf, n_leaves),
            leaf_points=zeros(n_leaves, m),
            leaf_totals=zeros(n_leaves, n_columns),
            facets=zeros(2 * n_leaves * m + 1, 2),
            leaf_rays=zeros(n_rows, m),
            leaf_tight=zeros(n_rows),
        )
        run = Run(kernels.explore.uncompiled if is_wide else kernels.explore, job, work, steps, _GROWTH)
        if run.advance() == OVERFLOW:
            raise Overflow
        return _leaves_of(run.work)


def too_many_rays() -> LimitError:
    """The error for an `OutOfSteps` of a search that has no limit on its steps."""
    return LimitError(f"a cone on the way has too many rays: all that are held must be under {MOST_RAYS:,}")


_GROWTH = {
    kernels.NO_RAYS: Growth(("rows", "tight", "values"), MOST_RAYS),
    kernels.NO_FRAMES: Growth(("frames", "live", "codes", "totals")),
    kernels.NO_LISTS: Growth(("undecided",)),
    kernels.NO_LEAVES: Growth(("leaves", "leaf_points", "leaf_totals")),
    kernels.NO_FACETS: Growth(("facets",)),
    kernels.NO_LEAF_RAYS: Growth(("leaf_rays", "leaf_tight")),
}


def _as(dtype: Any, array: Array) -> Array:
    return np.ascontiguousarray(array, dtype)


def _leaves_of(work: kernels.Exploring) -> Leaves:
    at, n = work.meter, work.meter.n_leaves
    leaves: Any = work.leaves[:n]
    codes, bits = work.facets[: at.n_facets].astype(np.int64).T
    return Leaves(
        leaves["seed"],
        leaves["dimension"],
        leaves["is_finished"] > 0,
        leaves["n_sure"],
        work.leaf_points[:n],
        work.leaf_totals[:n],
        np.append(0, leaves["end_facet"]),
        codes,
        bits,
        np.append(0, leaves["end_ray"]),
        work.leaf_rays[: at.n_leaf_rays],
        work.leaf_tight[: at.n_leaf_rays],
    )
