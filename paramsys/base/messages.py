"""What a person reads while a job runs: warnings, progress bars, and their own values in errors."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import log10
from numbers import Rational
from pathlib import Path
from typing import Any

_PACKAGE = str(Path(__file__).parent.parent)
_MOST_DIGITS = 100
_held: ContextVar[list[Warning] | None] = ContextVar("held", default=None)
_is_a_worker = ContextVar("is_a_worker", default=False)


def quoted(value: object) -> str:
    """Its `repr`, but with a long integer rounded. Python refuses to print one of more than 4300 digits.

    >>> quoted("2"), quoted(-3 * 10**5000), quoted([10**5000])
    ("'2'", 'about -3e5000', 'a list that holds a huge integer')
    """
    if isinstance(value, Rational) and max(abs(int(value.numerator)), int(value.denominator)) >= 10**_MOST_DIGITS:
        exponent = log10(abs(int(value.numerator))) - log10(int(value.denominator))
        return f"about {'-' * bool(value < 0)}{10 ** (exponent % 1):.3g}e{exponent // 1:.0f}"
    try:
        return repr(value)
    except ValueError:
        return f"a {type(value).__name__} that holds a huge integer"


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """`warnings.warn`, for the innermost caller that is not of this package."""
    if (held := _held.get()) is not None:
        held.append(category(message))
        return
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def held_warnings() -> Iterator[list[Warning]]:
    """Inside, those of this thread go into a list, which a worker sends back with its result."""
    held: list[Warning] = []
    token = _held.set(held)
    try:
        yield held
    finally:
        _held.reset(token)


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


def progress_bar(
    description: str, total: int | None, unit: str, initial: int = 0, note: str = "", delay: float = 1.0
) -> Any:
    """A tqdm bar on a terminal or in a notebook. It first shows at an update that comes after `delay` seconds."""
    from tqdm import tqdm  # as text, since tqdm's notebook widget needs ipywidgets

    return tqdm(
        desc=description,
        total=total,
        initial=initial,
        unit=unit,
        postfix=note or None,
        disable=not is_watched(),
        leave=False,
        delay=delay,
    )
