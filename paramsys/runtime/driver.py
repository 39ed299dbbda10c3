"""Drives each kernel whose work is not known beforehand. See "Kernels" in docs/development.md.

Such a *search kernel* is a function of two named tuples: a `job` that it reads, and a `work` that holds all its state.
It counts `work.meter.steps` down, and returns one of the outcomes below. A further call goes on exactly where the last
one ended. So every call can be short, and neither the answer nor the steps depend on where the calls end.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from paramsys.runtime.jit import Kernel, expect_work
from paramsys.runtime.records import Record
from paramsys.runtime.routes import current
from paramsys.runtime.steps import NO_LIMIT, Forecast, OutOfSteps, Steps
from paramsys.runtime.workers import local_map

Work = TypeVar("Work")
Result = TypeVar("Result")

DONE, PAUSED, FOUND, NO_ROOM = range(4)
"""It has finished; it has no step left; it has something to hand over; or, from here up, some array is full."""

_STEPS_OF_A_CALL = {True: 100_000_000, False: 20_000}
"""Compiled, and as Python. Either is a fraction of a second, after which Ctrl-C is heard and the bar moves."""
_SECONDS_OF_A_TASK = 0.5
"""As Python, and at the least."""


class Meter(Record):
    """The base of a kernel's record of counters. The kernel pauses soon after `steps` has fallen below 0."""

    steps: int


class Growth(NamedTuple):
    """The arrays of a `work` that double at one outcome. If the first has more than `most` rows, the search ends."""

    names: tuple[str, ...]
    most: int = NO_LIMIT


def search_kernel(function: Callable[[Any, Any], int]) -> Kernel[[Any, Any], int]:
    """Make a kernel for a `Run`. A step should be about one look at a half-edge, or a microsecond of Python."""
    return Kernel(function, lambda job, work: work.meter.steps, makes_arrays=False, has_short_loops=True)


class Run(Generic[Work]):
    """A search kernel under way. It takes one of `steps` for each `weight` of its own, and may raise `OutOfSteps`."""

    def __init__(
        self,
        kernel: Kernel[[Any, Any], int],
        job: object,
        work: Work,
        steps: Steps | None = None,
        growth: Mapping[int, Growth] | None = None,
        weight: int = 1,
    ) -> None:
        self.work = work
        self.steps = steps or Steps()
        self.n_taken = 0
        """The kernel's own steps."""
        self._kernel, self._job, self._growth, self._weight = kernel, job, growth or {}, weight

    def advance(self, within: int = NO_LIMIT) -> int:
        """Go on to an outcome at which nothing grows; to `PAUSED` only after more than so many further steps."""
        meter, weight, end = self.work.meter, self._weight, self.n_taken + within  # type: ignore[attr-defined]
        while self.n_taken <= end:
            of_a_call = current().steps_of_a_call or _STEPS_OF_A_CALL[self._kernel.is_compiled]
            to_the_limit = (self.steps.n_left + 1) * weight - 1 - self.n_taken % weight
            meter.steps = allowed = min(of_a_call, to_the_limit, end - self.n_taken)
            outcome = self._kernel(self._job, self.work)
            before, self.n_taken = self.n_taken, self.n_taken + allowed - int(meter.steps)
            self.steps.take(self.n_taken // weight - before // weight)
            if outcome in self._growth:
                self._grow(self._growth[outcome])
            elif outcome != PAUSED:
                return outcome
        return PAUSED

    def finish(self) -> Work:
        """The work at the end."""
        while self.advance() != DONE:
            pass
        return self.work

    def _grow(self, growth: Growth) -> None:
        arrays = {name: getattr(self.work, name) for name in growth.names}
        if len(arrays[growth.names[0]]) > growth.most:
            raise OutOfSteps
        for name, full in arrays.items():
            arrays[name] = np.zeros((2 * len(full), *full.shape[1:]), full.dtype)
            arrays[name][: len(full)] = full
        self.work = self.work._replace(**arrays)  # type: ignore[attr-defined]


def in_tasks(
    task: Callable[[int, Steps], Result],
    n_tasks: int,
    steps: Steps,
    patience: int,
    n_jobs: int | None,
    share: int = NO_LIMIT,
) -> Generator[Result, None, None]:
    """The results of `task(number, its_steps)` in order, from threads.

    A task may take `share` steps. They are charged in order, so no thread's pace bears on a refusal, and after the
    `patience` they forecast the whole. Once this generator ends, each thread stops at its kernel's next pause.
    """
    has_ended, limit = threading.Event(), min(share, steps.n_left)

    def counted(number: int) -> tuple[Result, int]:
        own = _TaskSteps(limit, has_ended, steps if n_tasks == 1 else None)
        return task(number, own), own.count

    if n_tasks > 1:
        expect_work(n_tasks * _SECONDS_OF_A_TASK)
    steps.expect(Forecast(lambda: n_tasks, patience))
    try:
        with closing(local_map(counted, range(n_tasks), n_jobs)) as results:
            for result, n_steps in results:
                steps.n_done += 1  # first, since the use of a result takes steps too
                yield result
                steps.take(n_steps)
    finally:
        has_ended.set()
        steps.expect(None)


class _TaskSteps(Steps):
    """A lone task runs in the caller's thread, and so may move the bar of the whole."""

    def __init__(self, limit: int, has_ended: threading.Event, whole: Steps | None) -> None:
        super().__init__(None, limit)
        self._has_ended, self._whole = has_ended, whole

    def take(self, count: int = 1) -> None:
        if self._has_ended.is_set():
            raise OutOfSteps
        super().take(count)

    def show(self, n_under_way: int = 0) -> None:
        if self._whole is not None:
            self._whole.show(self.count)
