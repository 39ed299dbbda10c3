"""Weighs the steps of a search by the fires that they light, so that a limit on steps bounds the time.

The unit of work is one vertex or edge that a fire passes. The weights were fitted to the times of complete graphs,
grids and long chains, with small, huge and irrational lengths.
"""

from __future__ import annotations

from paramsys.runtime.steps import Steps

_WORK_OF_A_STEP = 1500
_FREE_WORK = 30_000 * _WORK_OF_A_STEP
"""A few seconds' worth. A job that takes no longer needs only a step for each divisor, whatever its graph."""


class Effort:
    """The steps taken are the divisors visited, or the work in steps' worth if that is more."""

    def __init__(self, steps: Steps) -> None:
        self.steps = steps
        self._n_visits = 0
        self._work = -_FREE_WORK

    def visit(self) -> None:
        """Count one divisor."""
        self._n_visits += 1
        if self._n_visits > self.steps.count:
            self.steps.take()

    def spend(self, work: int) -> None:
        """Count so much work."""
        self._work += work
        if (n_due := self._work // _WORK_OF_A_STEP - self.steps.count) > 0:
            self.steps.take(n_due)
