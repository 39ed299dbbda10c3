"""Goes through the choices at the corners of |D| on all cores, to list their cells or to tally them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import closing
from functools import partial

import numpy as np

from paramsys.base.arrays import Array, narrowest_int
from paramsys.graph.incidence import Incidence, slope_bound
from paramsys.runtime.jit import Kernel
from paramsys.runtime.steps import Forecast, OutOfSteps, Steps
from paramsys.runtime.workers import WAIT_SECONDS, local_map, threads
from paramsys.system import tally_kernels
from paramsys.system.cell_kernels import write_cells
from paramsys.system.corners import UNCOMPILED_STEPS
from paramsys.system.firing_kernels import DONE, N_ROWS, NO_ROWS, NO_SETS, SIZES, STEPS, empty_outline

_CORNERS_A_TASK = 512
_FEWEST_CORNERS_A_TASK = 16
_STEPS_OF_A_TASK = 50_000_000
_UNWATCHED_STEPS = 100_000_000
"""A longer call of a kernel would hold up Ctrl-C and the progress bar."""
_PATIENCE = 400_000_000
_TRIES_TO_STOP = 100
_SHARES_OF_A_TASK = 8
"""A task that takes so many times its share of the steps forecasts that the job passes its limit."""
_SECONDS_OF_A_CORNER = 2e-3
_FIRST_ROWS = 256
_FEWEST_SETS = 1 << 20


class _Tasks:
    """Runs a kernel on every so many corners, so that the tasks cost alike. One that runs out begins again."""

    def __init__(self, graph: Incidence, cuts: Sequence[int], corners: Array, most_rows: int, steps: Steps) -> None:
        self._graph = graph
        self._root = cuts[0]
        self._is_apart = np.zeros(len(graph.chips), np.int64)
        self._is_apart[list(cuts)] = 1
        self._corners = corners
        self._most_rows = most_rows
        self._steps = steps
        self._has_ended = False
        self._cut(_CORNERS_A_TASK)
        # What one task has needed is the first guess of the next.
        self._n_rows = self._n_sets = _FIRST_ROWS
        self._is_long = False

    def results(
        self, kernel: Kernel[..., int], room: Callable[[int], tuple[object, ...]], n_jobs: int | None
    ) -> Iterator[Array]:
        """The rows of each task. `room(n)` gives the kernel's last arguments, which begin with n empty rows."""
        run = partial(self._run, kernel, room)
        if self._n_tasks > 1:
            kernel.expect(len(self._corners) * _SECONDS_OF_A_CORNER)
            # Where corners are costly, small tasks share the cores and give an early forecast.
            self._cut(fewest := min(_FEWEST_CORNERS_A_TASK, _CORNERS_A_TASK))
            size = fewest * _STEPS_OF_A_TASK // (1 + run(self._n_tasks // 2)[1])
            self._cut(max(fewest, min(size, _CORNERS_A_TASK)))
        self._steps.expect(Forecast(lambda: self._n_tasks, _PATIENCE))
        try:
            with closing(local_map(run, range(self._n_tasks), n_jobs)) as results:
                for rows, n_steps in results:
                    self._steps.n_done += 1
                    self._steps.take(n_steps)
                    yield rows
        finally:
            self._has_ended = True

    def _cut(self, size: int) -> None:
        n_left = self._steps.n_left
        self._n_tasks = -(-len(self._corners) // size)
        self._share = min(n_left, max(_PATIENCE, _SHARES_OF_A_TASK * n_left // max(1, self._n_tasks)))

    def _run(self, kernel: Kernel[..., int], room: Callable[[int], tuple[object, ...]], task: int) -> tuple[Array, int]:
        graph, corners = self._graph, np.ascontiguousarray(self._corners[task :: self._n_tasks])
        at = empty_outline(len(graph.chips), len(graph.ends))
        marks = np.zeros((len(graph.chips), 2, -(-len(graph.chips) // 32)), np.int64)
        n_rows, n_sets, allowed = self._n_rows, self._n_sets, UNCOMPILED_STEPS
        while True:
            if kernel.is_compiled:
                allowed = self._share if self._is_long else _UNWATCHED_STEPS
            at[SIZES, STEPS] = allowed = min(self._share, allowed)
            sets, last = np.empty((n_sets, marks.shape[2]), np.int64), room(n_rows)
            call = partial(kernel, graph, self._is_apart, self._root, corners, at, sets, marks, *last)
            outcome = self._watched(call, at) if kernel.is_compiled and allowed > _UNWATCHED_STEPS else call()
            if outcome == DONE:
                self._n_rows, self._n_sets = max(self._n_rows, n_rows), max(self._n_sets, n_sets)
                return np.asarray(last[0])[: at[SIZES, N_ROWS]], allowed - int(at[SIZES, STEPS])
            if outcome == NO_ROWS:
                is_hopeless, n_rows = n_rows > self._most_rows, 4 * n_rows
            elif outcome == NO_SETS:
                is_hopeless, n_sets = n_sets > max(_FEWEST_SETS, 4 * self._most_rows), 4 * n_sets
            else:
                self._is_long |= allowed >= _UNWATCHED_STEPS
                is_hopeless, allowed = allowed == self._share, 4 * allowed
            if is_hopeless:
                raise OutOfSteps

    def _watched(self, call: Callable[[], int], at: Array) -> int:
        """Make a long call in another thread. A kernel ends once it has no step left, so that is how it is stopped."""
        allowed = int(at[SIZES, STEPS])
        with threads(lambda _: call(), 1) as workers:
            future = workers.submit(None)
            try:
                while not wait([future], WAIT_SECONDS).done:
                    if self._has_ended:
                        raise OutOfSteps
                    if self._n_tasks == 1:
                        self._steps.show(allowed - int(at[SIZES, STEPS]))
                return int(future.result())
            finally:
                for _ in range(_TRIES_TO_STOP):  # the kernel may overwrite one try
                    if not future.done():
                        at[SIZES, STEPS] = -1
                        wait([future], WAIT_SECONDS / _TRIES_TO_STOP)


def list_cells(
    graph: Incidence, root: int, corners: Array, wanted: int, most: int, steps: Steps, n_jobs: int | None
) -> Iterator[Array]:
    """The slopes of the wanted cells, some at a time. `OutOfSteps` if some few corners have more than `most`."""
    narrow = narrowest_int(slope_bound(graph.chips))
    tasks = _Tasks(graph, [root], corners, most, steps)
    for rows in tasks.results(write_cells, lambda n: (np.empty((n, len(graph.ends)), np.int32), wanted), n_jobs):
        yield rows.astype(narrow)


def tally(graph: Incidence, cuts: Sequence[int], corners: Array, most: int, steps: Steps, n_jobs: int | None) -> Array:
    """The trie of the choices. `cuts` are the root and the vertices from which something hangs."""
    numbers = np.array(cuts, np.int64)

    def room(n_rows: int) -> tuple[object, ...]:
        trie, slots = _empty_trie(n_rows)
        return trie, numbers, slots

    tries = _Tasks(graph, cuts, corners, most, steps).results(tally_kernels.tally, room, n_jobs)
    if 0 < len(corners) <= _CORNERS_A_TASK:
        return next(tries).copy()
    total = _Sum()
    for trie in tries:
        total.add(trie)
        if len(total.trie) > most:
            raise OutOfSteps
    return total.trie


def _empty_trie(n_rows: int) -> tuple[Array, Array]:
    """Its rows, whose number is a power of 2, and their hash table."""
    return np.zeros((n_rows, tally_kernels.COUNT + 1), np.int64), np.zeros(2 * n_rows, np.int64)


class _Sum:
    """A trie that others are added to."""

    def __init__(self) -> None:
        self._rows, self._slots = _empty_trie(_FIRST_ROWS)
        self._sizes = np.full(N_ROWS + 1, 2)

    @property
    def trie(self) -> Array:
        return self._rows[: self._sizes[N_ROWS]]

    def add(self, other: Array) -> None:
        if (needed := len(self.trie) + len(other)) > len(self._rows):
            full = self.trie
            self._rows, self._slots = _empty_trie(2 << needed.bit_length())
            self._sizes[N_ROWS] = 2
            tally_kernels.merge(self._rows, self._slots, self._sizes, full)
        tally_kernels.merge(self._rows, self._slots, self._sizes, other)
