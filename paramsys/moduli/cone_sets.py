"""The cones of a catalog with their weights, as the kernels of `polyhedra/` take them."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from math import inf
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.base.messages import progress_bar
from paramsys.lookup.cones import ConeTable
from paramsys.lookup.index import ConeIndex
from paramsys.lookup.lookup import Lookup
from paramsys.moduli.view import CatalogView
from paramsys.polyhedra.region_kernels import Literals
from paramsys.polyhedra.regions import RayCone, chosen_runs, product, too_many_rays
from paramsys.runtime.driver import in_tasks
from paramsys.runtime.steps import NO_LIMIT, OutOfSteps, Steps

Result = TypeVar("Result")


class ConeSet(NamedTuple):
    """Cones with a row of weights each, for the totals of a lookup."""

    walls: Array
    cones: Literals
    weights: Array

    def take(self, chosen: Array) -> ConeSet:
        """Some of the cones."""
        return ConeSet(self.walls, chosen_runs(self.cones, chosen), self.weights[chosen])

    def open_in(self, base: RayCone) -> ConeSet:
        """Those whose equations hold on all of a base. No other has a generic metric of it."""
        starts, literals = self.cones
        is_cutting = np.count_nonzero(product(self.walls, base.rays.T), axis=1) > 0
        is_thin = (literals % 3 == 1) & is_cutting[literals // 3]
        return self.take(np.flatnonzero(np.diff(starts_of(is_thin)[starts]) == 0))


def base_of(view: CatalogView) -> RayCone:
    """The closure of a catalog's family."""
    return RayCone.of(view.family, len(view.skeleton.edges))


def stored_sets(view: CatalogView) -> Iterator[ConeSet]:
    """The cones of each segment. A metric's totals are their mean over the `edge_orders` of the lookup."""
    for segment in view.lookup.segments:
        index = segment()
        table = index.table(np.arange(index.n_cones))
        cones = Literals(table.starts, table.literals.astype(np.int64))
        yield ConeSet(table.walls.astype(np.int64), cones, _weights(view, index))


def _weights(view: CatalogView, index: ConeIndex) -> Array:
    known = view.lookup.weights
    columns = known.columns if view.lookup.fits_float else known.columns.astype(object)
    terms = columns[np.searchsorted(known.kinds, index.kinds)[index.term_kinds]] * index.counts[:, None]
    by_weight = np.zeros((len(index.term_starts) - 1, columns.shape[1]), columns.dtype)
    np.add.at(by_weight, index.weight_of_term, terms)
    return by_weight[index.weight]


def every_cone(view: CatalogView) -> ConeSet:
    """All the cones of a catalog. A metric's totals are those of its cones, over the number of `edge_orders`."""
    if view.lookup not in _EVERY_CONE:
        _EVERY_CONE[view.lookup] = _all_images(list(stored_sets(view)), view.lookup.edge_orders)
    return _EVERY_CONE[view.lookup]


_EVERY_CONE: WeakKeyDictionary[Lookup, ConeSet] = WeakKeyDictionary()


def _all_images(parts: Sequence[ConeSet], orders: Array) -> ConeSet:
    """Each cone in each order, once, with the sum of its weights. Short walls come first, and so do equations."""
    tables = [
        ConeTable(part.walls[:, inverse], *part.cones, np.arange(len(part.weights)))
        for part in map(_without_idle_walls, parts)
        for inverse in np.argsort(orders, axis=1)
    ]
    table = ConeTable.joined(tables)
    weights = np.zeros((table.n_cones, parts[0].weights.shape[1]), parts[0].weights.dtype)
    np.add.at(weights, table.cone_of_row, np.concatenate([part.weights for part in parts for _ in orders]))
    return in_search_order(ConeSet(table.walls.astype(np.int64), Literals(table.starts, table.literals), weights))


def in_search_order(given: ConeSet) -> ConeSet:
    """A split by a short wall most often runs along the sides of chambers, and so cuts few of them in two."""
    walls, (starts, literals) = given.walls, given.cones
    by_length = np.argsort(np.abs(walls).sum(axis=1), kind="stable")
    literals = 3 * np.argsort(by_length)[literals // 3] + literals % 3
    order = np.lexsort((literals, literals % 3 != 1, np.repeat(np.arange(len(starts) - 1), np.diff(starts))))
    return ConeSet(walls[by_length], Literals(starts, literals[order]), given.weights)


def _without_idle_walls(given: ConeSet) -> ConeSet:
    starts, literals = given.cones
    used, numbers = np.unique(literals // 3, return_inverse=True)
    return ConeSet(given.walls[used], Literals(starts, 3 * numbers + literals % 3), given.weights)


class OutOfTime(Exception):
    """A deadline has passed."""


class _TimedSteps(Steps):
    def __init__(self, steps: Steps, deadline: float) -> None:
        super().__init__()
        self._steps, self._deadline = steps, deadline

    def take(self, count: int = 1) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTime
        self._steps.take(count)


def in_chunks(
    work: Callable[[Array, Steps], Result],
    n_items: int,
    size: int,
    n_jobs: int | None,
    title: str | None = None,
    deadline: float = inf,
) -> Iterator[Result]:
    """`work(positions, steps)` for so many consecutive items at a time, on threads. With a title, there is a bar."""

    def task(number: int, steps: Steps) -> Result:
        return work(np.arange(number * size, min(n_items, (number + 1) * size)), _TimedSteps(steps, deadline))

    n_tasks = -(-n_items // size)
    results = in_tasks(task, n_tasks, Steps(), NO_LIMIT, n_jobs)
    with closing(results), progress_bar(title or "", n_tasks, " parts", delay=1.0 if title else np.inf) as bar:
        try:
            for result in results:
                bar.update()
                yield result
        except OutOfSteps:
            raise too_many_rays() from None
