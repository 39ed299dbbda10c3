"""Tiles a cone with the leaves of an `Explorer`, a round of tasks at a time, so that it can stop and go on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import numpy as np

from paramsys.base.arrays import Array
from paramsys.moduli.cone_sets import in_chunks
from paramsys.polyhedra.regions import WHOLE, Explorer, Leaves, chosen_runs, joined_runs
from paramsys.runtime.steps import OutOfSteps, Steps

_SPLITS_OF_A_SEED = 256
_SEEDS_OF_A_TASK = 16
_TASKS_OF_A_ROUND = 32
_FEWEST_DESCENTS, _DESCENTS = 4, 40
_CAP = 8
_FAR_BELOW = 64


class Tiling:
    """The regions that are `pending`, with the leaves that have been handed out, make up the base."""

    def __init__(self, explorer: Explorer, n_jobs: int | None, deadline: float = inf) -> None:
        self._explorer = replace(explorer, most_splits=_SPLITS_OF_A_SEED)
        self._n_jobs, self._deadline = n_jobs, deadline
        self.pending = WHOLE

    def rounds(self) -> Iterator[list[Leaves]]:
        """The finished leaves of each round. The last regions are taken first, so that few are pending."""
        n_tasks = 1
        while n_pending := len(self.pending.starts) - 1:
            n_kept = max(0, n_pending - n_tasks * _SEEDS_OF_A_TASK)

            def task(positions: Array, steps: Steps, first: int = n_kept) -> Leaves:
                return self._explorer.leaves(chosen_runs(self.pending, first + positions), steps)

            found = list(in_chunks(task, n_pending - n_kept, _SEEDS_OF_A_TASK, self._n_jobs, deadline=self._deadline))
            unfinished = [chosen_runs(leaves.facets, np.flatnonzero(~leaves.is_finished)) for leaves in found]
            self.pending = joined_runs([chosen_runs(self.pending, np.arange(n_kept)), *unfinished])
            n_tasks = min(2 * n_tasks, _TASKS_OF_A_ROUND)
            yield [leaves.take(np.flatnonzero(leaves.is_finished)) for leaves in found]

    def seems_to_pass(self, n_leaves: int) -> bool:
        """Whether there seem to be more leaves. It only ever decides a refusal.

        This is Knuth's estimate: the mean of 2 to the number of splits, over random ways down. Each is capped, so that
        it errs on the low side, and no few of them decide.
        """
        explorer, generator = replace(self._explorer, most_splits=1, keeps_rays=False), np.random.default_rng(0)

        def estimate() -> int:
            seed, size = WHOLE, 1
            while size < _CAP * n_leaves and not (sides := explorer.leaves(seed)).is_finished[0]:
                seed, size = chosen_runs(sides.facets, generator.integers(0, 2, 1)), 2 * size
            return min(size, _CAP * n_leaves)

        total = 0
        try:
            for n_descents in range(1, _DESCENTS + 1):
                total += estimate()
                if total > _DESCENTS * n_leaves:
                    return True
                if n_descents == _FEWEST_DESCENTS and total * _FAR_BELOW < n_leaves:
                    break
        except OutOfSteps:
            return True
        return False
