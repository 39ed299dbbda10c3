"""The limit of a search through types, and the forecast that ends a hopeless one long before it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from paramsys._steps import OutOfSteps, Steps
from paramsys.errors import LimitError

MAX_STEPS = 2_000_000
RAISE_THE_LIMIT = "raise the limit with max_steps= (--max-steps on the command line)"
_PATIENCE = 40_000
"""So many steps, or that share of a higher limit, are taken before a forecast counts."""


class Budget(Steps):
    """`n_tested` is how many types are done with, of the `n_types()` that the search may have to go through."""

    def __init__(self, description: str | None, limit: int, n_types: Callable[[], int] = int) -> None:
        super().__init__(description, limit)
        self.n_tested, self._n_types = 0, cache(n_types)
        self._patience = max(_PATIENCE, limit * _PATIENCE // MAX_STEPS)

    def take(self, count: int = 1) -> None:
        """Count steps, and stop where the rest would pass the limit at the pace so far."""
        super().take(count)
        if self.count > self._patience and self.count * self._n_types() > self._limit * self.n_tested:
            raise OutOfSteps

    def __enter__(self) -> Budget:
        return self


def too_long(job: object, limit: int, advice: str = "") -> LimitError:
    """The error for a job that is past its limit, or is forecast to be."""
    return LimitError(f"{job} would take more than {limit:,} steps; {RAISE_THE_LIMIT}{advice}")
