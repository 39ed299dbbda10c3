"""Keeps the answer coming when a new release of a library changes a private part that is used for speed."""

from collections.abc import Callable
from typing import TypeVar

from paramsys.base.messages import warn
from paramsys.errors import ParamsysError

Result = TypeVar("Result")

given_up: set[str] = set()
"""The parts that have failed in this process, and are not tried again."""


def with_fallback(part: str, quick: Callable[[], Result], plain: Callable[[], Result]) -> Result:
    """What `quick` gives, or `plain` where that fails. The `part` is to blame only if `plain` does not fail too."""
    if part in given_up:
        return plain()
    try:
        return quick()
    except (ParamsysError, MemoryError):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}".splitlines()[0]
    result = plain()
    if part not in given_up:  # another thread may have been sooner
        given_up.add(part)
        warn(f"paramsys cannot use {part} ({cause}). It gives the same answers, but more slowly.", RuntimeWarning)
    return result
