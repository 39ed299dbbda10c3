"""The limit of a search through types, and the forecast that ends a hopeless one long before it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from paramsys.base.limits import BRILL_NOETHER_STEPS, HOW_TO_RAISE
from paramsys.errors import LimitError
from paramsys.runtime.steps import OutOfSteps

_PATIENCE = 40_000


def patience(limit: int) -> int:
    """How many steps a search with this limit takes before its forecast counts."""
    return max(_PATIENCE, limit * _PATIENCE // BRILL_NOETHER_STEPS.default)


def too_long(job: str, limit: int, advice: str = "") -> LimitError:
    """The error for a job that is past its limit, or is forecast to be."""
    return LimitError(f"{job} would take more than {limit:,} steps; {HOW_TO_RAISE}{advice}")


@contextmanager
def refusing(job: str, limit: int, advice: str = "") -> Iterator[None]:
    """Inside, to run out of steps is that error."""
    try:
        yield
    except OutOfSteps:
        raise too_long(job, limit, advice) from None


def refusing_catalog(limit: int) -> AbstractContextManager[None]:
    """`refusing`, for a build."""
    return refusing("the catalog", limit, ". For one metric, gonality and brill_noether need no catalog.")
