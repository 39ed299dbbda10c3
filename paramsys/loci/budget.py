"""The limit of a search through types, and the forecast that ends a hopeless one long before it."""

from __future__ import annotations

from collections.abc import Callable

from paramsys._steps import Forecast, Steps
from paramsys.errors import LimitError

MAX_STEPS = 2_000_000
RAISE_THE_LIMIT = "raise the limit with max_steps= (--max-steps on the command line)"
_PATIENCE = 40_000
"""So many steps, or that share of a higher limit, are taken before a forecast counts."""


def search_steps(description: str | None, limit: int, n_types: Callable[[], int]) -> Steps:
    """The steps of a search that may have to go through `n_types()` types, and counts those that it is done with."""
    return Steps(description, limit, Forecast(n_types, max(_PATIENCE, limit * _PATIENCE // MAX_STEPS)))


def too_long(job: object, limit: int, advice: str = "") -> LimitError:
    """The error for a job that is past its limit, or is forecast to be."""
    return LimitError(f"{job} would take more than {limit:,} steps; {RAISE_THE_LIMIT}{advice}")
