"""Visits every chamber of a catalog, up to some symmetries. See "All metrics at once" in docs/mathematics.md."""

from __future__ import annotations

import hashlib
import time
import zipfile
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.atomic import replacing
from paramsys.base.messages import progress_bar
from paramsys.errors import ParamsysError
from paramsys.exact.relations import Comparison, Relation
from paramsys.moduli.cone_sets import every_cone, in_chunks
from paramsys.moduli.tiling import Tiling
from paramsys.moduli.view import CatalogView
from paramsys.polyhedra.region_kernels import Literals
from paramsys.polyhedra.regions import MOST_DIMENSIONS, NO_CONES, Explorer, Leaves, RayCone, chosen_runs, joined_runs
from paramsys.runtime.steps import Steps
from paramsys.store.library import cache_dir

MOST_CONES = 5_000_000
_SEEDS_OF_A_TASK = 4
_SEEDS_OF_A_STEP = 256
_SECONDS_BETWEEN_SAVES = 30


class Visits(NamedTuple):
    """Some metrics, each with the sum of the weights of the cones that hold it."""

    points: Array
    totals: Array


def can_walk(view: CatalogView) -> bool:
    """Whether the rays of its chambers, and all the images of its cones, are few enough to hold."""
    n_edges = len(view.skeleton.edges)
    dimension = n_edges - sum(relation.comparison is Comparison.EQ for relation in view.family)
    if not n_edges or dimension > MOST_DIMENSIONS:
        return False
    return sum(segment().n_cones for segment in view.lookup.segments) * len(view.lookup.edge_orders) <= MOST_CONES


def fundamental_domain(base: RayCone, symmetries: Sequence[Sequence[int]]) -> RayCone:
    """The closure of the generic metrics that are lexicographically greatest among their images."""
    forms, unit = set(), np.eye(base.rays.shape[1], dtype=int)
    for order in symmetries:
        for edge in np.flatnonzero((base.rays != base.rays[:, order]).any(axis=0))[:1]:
            forms.add(tuple((unit[edge] - unit[order[edge]]).tolist()))
    domain = base.cut([Relation.of(form, Comparison.GT) for form in sorted(forms)])
    assert domain is not None
    return domain


class ChamberWalk:
    """Tiles a fundamental domain of the metrics with some relations, and then goes through the faces of each region.

    Of all the metrics that it visits it has `kept` those that `select` gives the positions of.
    """

    def __init__(
        self,
        view: CatalogView,
        relations: Sequence[Relation],
        symmetries: Sequence[Sequence[int]],
        weights: Array,
        select: Callable[[Visits], Array],
        generic_only: bool,
        n_jobs: int | None,
        deadline: float = inf,
    ) -> None:
        every = every_cone(view)
        domain = fundamental_domain(RayCone.of(relations, len(view.skeleton.edges)), symmetries)
        # A cone of lower dimension meets no generic chamber that has a cell.
        is_cut_by_all = not view.has_convex_chambers or view.least_dimension < 0
        rules = {"is_convex": view.has_convex_chambers, "splits_at_equations": is_cut_by_all}
        generic = Explorer(domain, every.walls, every.cones, weights, **rules)  # type: ignore[arg-type]
        strict = [relation.oriented for relation in relations if not relation.comparison.allows(0)]
        self._faces = None if generic_only else replace(generic, has_thin_parts=True, has_faces=True, strict=strict)
        self._tiling = Tiling(generic, n_jobs, deadline)
        self._waiting = NO_CONES
        self._select, self._n_jobs, self._deadline = select, n_jobs, deadline
        self.kept = Visits(domain.rays[:0], weights[:0])
        self.n_regions = 0
        arrays = domain.rays, domain.forms, every.walls, *every.cones, weights
        stated = repr((generic_only, rules, strict, select.__name__, [array.shape for array in arrays])).encode()
        self._identity = [stated, *(repr(a.tolist()).encode() if a.dtype == object else a.tobytes() for a in arrays)]

    def seems_to_pass(self, n_regions: int) -> bool:
        """Whether there seem to be more generic regions. It only ever decides a refusal."""
        return self._tiling.seems_to_pass(n_regions)

    def steps(self) -> Iterator[None]:
        """Go on to the end. Between two steps, the state is whole."""
        rounds = self._tiling.rounds()
        while True:
            while self._faces is not None and (n_waiting := len(self._waiting.starts) - 1):
                self._go_through_faces(self._faces, n_waiting)
                yield
            if (parts := next(rounds, None)) is None:
                return
            self._keep([self._chosen(leaves) for leaves in parts])
            if self._faces is None:
                self.n_regions += sum(len(leaves.seeds) for leaves in parts)
            else:
                self._waiting = joined_runs([leaves.facets for leaves in parts])
            yield

    def resumed_steps(self, title: str) -> Generator[None, None, None]:
        """The `steps`, with a bar. One that has stopped early, for whatever reason, left its state in the cache."""
        path = cache_dir() / "walks" / f"{hashlib.sha256(b''.join(self._identity)).hexdigest()[:32]}.npz"
        with suppress(OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile), np.load(path) as file:
            arrays = [file[f"arr_{number}"] for number in range(7)]
            self._tiling.pending, self._waiting = Literals(*arrays[:2]), Literals(*arrays[2:4])
            self.kept, self.n_regions = Visits(*arrays[4:6]), int(arrays[6])

        def save(arrays: Sequence[Array]) -> None:
            if arrays and all(array.dtype != object for array in arrays):
                with suppress(OSError, ParamsysError):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    with replacing(path) as file:
                        np.savez(file, *arrays)

        whole: list[Array] = []
        saved_at = time.monotonic()
        try:
            with progress_bar(title, None, " regions", self.n_regions) as bar:
                for _ in self.steps():
                    whole = [*self._tiling.pending, *self._waiting, *self.kept, np.array(self.n_regions)]
                    if time.monotonic() > saved_at + _SECONDS_BETWEEN_SAVES:
                        save(whole)
                        saved_at = time.monotonic()
                    bar.update(self.n_regions - bar.n)
                    yield
        except GeneratorExit:  # its caller has seen enough, and would again
            raise
        except BaseException:
            save(whole)
            raise
        with suppress(OSError):
            path.unlink()

    def _go_through_faces(self, explorer: Explorer, n_waiting: int) -> None:
        n_left = max(0, n_waiting - min(_SEEDS_OF_A_STEP, _SEEDS_OF_A_TASK + self.n_regions))

        def task(positions: Array, steps: Steps) -> Visits:
            return self._chosen(explorer.leaves(chosen_runs(self._waiting, n_left + positions), steps))

        n_seeds = n_waiting - n_left
        self._keep(list(in_chunks(task, n_seeds, _SEEDS_OF_A_TASK, self._n_jobs, deadline=self._deadline)))
        self._waiting = chosen_runs(self._waiting, np.arange(n_left))
        self.n_regions += n_seeds

    def _chosen(self, found: Leaves | Visits) -> Visits:
        chosen = self._select(Visits(found.points, found.totals)) if len(found.points) else slice(0)
        return Visits(found.points[chosen], found.totals[chosen])

    def _keep(self, parts: list[Visits]) -> None:
        self.kept = self._chosen(Visits(*map(np.concatenate, zip(self.kept, *parts, strict=True))))
