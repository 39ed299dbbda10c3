"""Goes through the choices at the corners of |D| on all cores, to list their cells or to tally them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from paramsys.base.arrays import Array, narrowest_int
from paramsys.graph.incidence import Incidence, slope_bound
from paramsys.runtime.driver import Growth, Run, in_tasks
from paramsys.runtime.records import record, records
from paramsys.runtime.steps import Steps
from paramsys.system import tally_kernels
from paramsys.system.burnt_set_kernels import Blaze
from paramsys.system.choice_kernels import ALL_CELLS, Chain, Corners, Deepening, Digit, Listing, write_cells
from paramsys.system.firing_kernels import NO_ROWS, NO_SETS, Outline, empty_sets
from paramsys.system.tally_kernels import GENERATORS, Ledger, Merging, Prefix, Tallying

_CORNERS_A_TASK = 512
_PATIENCE = 400_000_000
_SHARES_OF_A_TASK = 8
"""A task that takes so many times its share of the steps forecasts that the job passes its limit."""
_FIRST_ROWS = 1024
_FEWEST_SETS = 1 << 20
"""However low a limit is, a corner may have so many firing sets."""


def list_cells(
    graph: Incidence, root: int, corners: Array, wanted: int, most: int, steps: Steps, n_jobs: int | None
) -> Iterator[Array]:
    """The slopes of the wanted cells, some at a time. `OutOfSteps` if some few corners have more than `most`."""
    n_halves, narrow = len(graph.ends), narrowest_int(slope_bound(graph.chips))

    def listed(job: Corners, its_steps: Steps) -> Array:
        own = record(Deepening), records(Digit, n_halves + 1), np.zeros((_FIRST_ROWS, n_halves), np.int32)
        work = Listing(Outline.of(graph), Chain.of(graph), empty_sets(graph), *own)
        work = Run(write_cells, job, work, its_steps, _growth(most, "rows")).finish()
        return work.rows[: work.state.n_rows].astype(narrow)

    return _shared_out(listed, _job(graph, [root], corners, wanted), steps, n_jobs)


def tally(graph: Incidence, cuts: Sequence[int], corners: Array, most: int, steps: Steps, n_jobs: int | None) -> Array:
    """The trie of the choices. `cuts` are the root and the vertices from which something hangs."""
    growth = _growth(most, "trie", "slots")

    def tallied(job: Corners, its_steps: Steps) -> Any:
        work = Tallying(Outline.of(graph), Chain.of(graph), empty_sets(graph), Blaze.of(graph), *_empty_trie())
        work = Run(tally_kernels.tally, job, work, its_steps, growth).finish()
        return work.trie[: work.state.n_rows]

    tries = _shared_out(tallied, _job(graph, cuts, corners, ALL_CELLS), steps, n_jobs)
    if len(first := list(islice(tries, 2))) == 1:
        return first[0].copy()
    total = _empty_trie()
    for trie in chain(first, tries):
        total.meter.place = GENERATORS + 1
        total = Run(tally_kernels.merge, trie, total, growth=growth).finish()
    return np.array(total.trie[: total.meter.n_rows])


def _job(graph: Incidence, cuts: Sequence[int], corners: Array, wanted: int) -> Corners:
    is_apart = np.zeros(len(graph.chips), np.int64)
    is_apart[list(cuts)] = 1
    return Corners(graph, np.array(cuts, np.int64), is_apart, corners, wanted)


def _growth(most: int, *rows: str) -> dict[int, Growth]:
    return {NO_ROWS: Growth(rows, most), NO_SETS: Growth(("sets",), max(_FEWEST_SETS, 4 * most))}


def _empty_trie() -> Merging:
    slots = np.zeros(2 * _FIRST_ROWS, np.int64)
    return Merging(record(Ledger, n_rows=GENERATORS + 1, n_slots=len(slots)), records(Prefix, _FIRST_ROWS), slots)


def _shared_out(
    answer: Callable[[Corners, Steps], Array], job: Corners, steps: Steps, n_jobs: int | None
) -> Iterator[Array]:
    """A task has every so many of the corners, so that the tasks cost alike."""
    n_tasks = -(-len(job.slopes) // _CORNERS_A_TASK)
    share = max(_PATIENCE, _SHARES_OF_A_TASK * steps.n_left // max(1, n_tasks))

    def task(number: int, its_steps: Steps) -> Array:
        return answer(job._replace(slopes=np.ascontiguousarray(job.slopes[number::n_tasks])), its_steps)

    return in_tasks(task, n_tasks, steps, _PATIENCE, n_jobs, share)
