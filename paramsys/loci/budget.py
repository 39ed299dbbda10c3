"""The limit of a search through types, and the forecast that ends a hopeless one long before it."""

from __future__ import annotations

from paramsys.base.limits import BRILL_NOETHER_STEPS, HOW_TO_RAISE
from paramsys.errors import LimitError

_PATIENCE = 40_000


def patience(limit: int) -> int:
    """How many steps a search with this limit takes before its forecast counts."""
    return max(_PATIENCE, limit * _PATIENCE // BRILL_NOETHER_STEPS.default)


def too_long(job: object, limit: int, advice: str = "") -> LimitError:
    """The error for a job that is past its limit, or is forecast to be."""
    return LimitError(f"{job} would take more than {limit:,} steps; {HOW_TO_RAISE}{advice}")
