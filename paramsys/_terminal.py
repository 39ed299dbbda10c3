"""Whether a person is there to read notices and progress."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_a_worker = ContextVar("is_a_worker", default=False)


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook, and this work may write to it."""
    return sys.stderr is not None and not _is_a_worker.get() and ("ipykernel" in sys.modules or sys.stderr.isatty())


@contextmanager
def unwatched() -> Iterator[None]:
    """Inside, this thread shows no progress. Workers share a terminal, and their bars would overwrite one another."""
    token = _is_a_worker.set(True)
    try:
        yield
    finally:
        _is_a_worker.reset(token)
