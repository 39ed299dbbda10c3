"""The limit of a search through types, and the forecast that ends a hopeless one long before it."""

from __future__ import annotations

from paramsys.errors import LimitError

MAX_STEPS = 2_000_000
RAISE_THE_LIMIT = "raise the limit with max_steps= (--max-steps on the command line)"
_PATIENCE = 40_000


def patience(limit: int) -> int:
    """How many steps a search with this limit takes before its forecast counts."""
    return max(_PATIENCE, limit * _PATIENCE // MAX_STEPS)


def too_long(job: object, limit: int, advice: str = "") -> LimitError:
    """The error for a job that is past its limit, or is forecast to be."""
    return LimitError(f"{job} would take more than {limit:,} steps; {RAISE_THE_LIMIT}{advice}")
