"""Every chamber once, or one of each orbit, from the metrics that a walk visits."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array, hash_salts
from paramsys.errors import SolverError
from paramsys.exact.relations import Comparison, Relation
from paramsys.moduli.chamber import Atlas, Chamber
from paramsys.moduli.cone import literal_relations
from paramsys.moduli.cone_sets import base_of, every_cone, in_chunks
from paramsys.moduli.probability import probability
from paramsys.moduli.view import CatalogView
from paramsys.moduli.walk import ChamberWalk, Visits
from paramsys.polyhedra.regions import Explorer, integer_array
from paramsys.polyhedra.volumes import shares
from paramsys.runtime.steps import Steps

_HASH_COLUMNS = 3
"""Of 40 bits each. A chamber is known by the sum of its cones' hashes."""
_POINTS_OF_A_TASK = 512
_IMAGES_AT_A_TIME = 1 << 18


class Entry(NamedTuple):
    """A chamber that has not been made yet. Its `facets` are known if it is convex, and open in the orthant."""

    witness: tuple[int, ...]
    dimension: int
    orbit_size: int
    facets: list[Relation] | None

    def chamber(self, view: CatalogView) -> Chamber:
        """The chamber itself."""
        if self.facets is None:
            return Atlas(view).at(self.witness)
        return Chamber(view, self.witness, self.facets, is_irredundant=True)


class Census:
    """The `walk` keeps a metric for each set of members, in the order in which it meets them."""

    def __init__(self, view: CatalogView, generic_only: bool, up_to_symmetry: bool, n_jobs: int | None) -> None:
        self._view, self._generic_only, self._n_jobs = view, generic_only, n_jobs
        self._base, self._every = base_of(view), every_cone(view)
        self.symmetries = chamber_symmetries(view) if up_to_symmetry else [tuple(range(len(view.skeleton.edges)))]
        salts = hash_salts(_HASH_COLUMNS * len(self._every.weights)).reshape(-1, _HASH_COLUMNS) >> 24
        self.walk = ChamberWalk(view, view.family, self.symmetries, salts, _firsts, generic_only, n_jobs)
        self._n_read = 0
        self._orbits: set[object] = set()
        self._share = Fraction(0)
        self._unmeasured: list[Entry] = []

    def new_entries(self) -> list[Entry]:
        """Those of the chambers that the walk has met since the last call."""
        points = integer_array(self.walk.kept.points[self._n_read :], self._base.rays.shape[1])
        self._n_read += len(points)
        sizes = np.array(list(self._orbit_sizes(points)), int)
        points, sizes = points[sizes > 0], sizes[sizes > 0]

        def task(chosen: Array, steps: Steps) -> tuple[list[Entry], list[Entry], Fraction]:
            return self._measured(points[chosen], sizes[chosen], steps)

        entries = []
        for measured, others, share in in_chunks(task, len(points), _POINTS_OF_A_TASK, self._n_jobs, "facets"):
            entries += measured + others
            self._unmeasured += others
            self._share += share
        return entries

    def check(self) -> None:
        """The probabilities of the generic chambers add up to 1 only if none is missed, and none is there twice."""
        if not self._view.has_convex_chambers:
            return  # a chamber is then known by its cones alone, and each would take a tiling of its own
        generic = (entry for entry in self._unmeasured if entry.dimension == self._base.dimension)
        if self._share + sum(e.orbit_size * probability(e.chamber(self._view)) for e in generic) != 1:
            raise SolverError("the probabilities of the generic chambers do not add up to 1")

    def _orbit_sizes(self, points: Array) -> Iterator[int]:
        """It is 0 for an orbit that has been met before."""
        n_images = len(self.symmetries)
        if n_images == 1:
            yield from [1] * len(points)
            return
        size = max(1, _IMAGES_AT_A_TIME // n_images)
        for start in range(0, len(points), size):
            images = points[start : start + size][:, self.symmetries].reshape(-1, points.shape[1])
            table = self._view.catalog.query_many(images, extra="cell_set", n_jobs=self._n_jobs)
            for row in table["cell_set"].to_numpy().reshape(-1, n_images).tolist():
                yield 0 if min(row) in self._orbits else len(set(row))
                self._orbits.add(min(row))

    @cached_property
    def _explorer(self) -> Explorer:
        walls, cones, _ = self._every.open_in(self._base) if self._generic_only else self._every
        return Explorer(self._base, walls, cones, keeps_rays=True)

    def _measured(self, points: Array, sizes: Array, steps: Steps) -> tuple[list[Entry], list[Entry], Fraction]:
        """The entries of the chambers that are found by their rays, those of the others, and the first ones' share."""
        view, base = self._view, self._base
        is_plain = np.full(len(points), view.has_convex_chambers)
        for relation in view.family:
            if relation.comparison is not Comparison.EQ and not base.is_zero(relation.form):
                is_plain &= points.astype(object) @ relation.form != 0
        rows = np.flatnonzero(is_plain)
        leaves = self._explorer.chambers(points[rows], steps)
        is_plain[rows[leaves.n_sure == 0]] = False
        leaves = leaves.take(np.flatnonzero(leaves.n_sure))
        centres = leaves.points // np.gcd.reduce(leaves.points, axis=1, keepdims=True)
        columns = centres.tolist(), leaves.dimensions.tolist(), sizes[is_plain].tolist()
        measured = [
            Entry(tuple(point), dimension, size, facets if dimension == len(point) and not view.family else None)
            for point, dimension, size, facets in zip(
                *columns, literal_relations(self._every.walls, leaves.facets), strict=True
            )
        ]
        others = [
            Entry(tuple(point), base.dimension if self._generic_only else Atlas(view).at(point).dimension, size, None)
            for point, size in zip(points[~is_plain].tolist(), sizes[~is_plain].tolist(), strict=True)
        ]
        return measured, others, shares(base, leaves, steps).weighted(sizes[is_plain, None])[0]


def chamber_symmetries(view: CatalogView) -> list[tuple[int, ...]]:
    """Pieces depend on a base point, so no symmetry is known to take their chambers to chambers."""
    return view.symmetries if view.has_convex_chambers else [tuple(range(len(view.skeleton.edges)))]


def _firsts(visits: Visits) -> Array:
    keys = np.ascontiguousarray(visits.totals, np.int64).view(f"V{8 * _HASH_COLUMNS}").ravel()
    return np.sort(np.unique(keys, return_index=True)[1])
