"""Reads the limits that users can raise, the ids that must lie within one, and the extra columns."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from numbers import Real
from typing import Any

from paramsys.base.messages import quoted
from paramsys.errors import InputError


def read_limit(value: Any, name: str, default: int) -> int:
    """A positive count, which may be written as 1e7; None stands for the default."""
    if value is None:
        return default
    # A Decimal's or sympy's NaN raises when it is compared, and so does an array.
    with suppress(TypeError, ValueError, ArithmeticError):
        if not isinstance(value, bool) and 1 <= value < 2**62:
            return int(value)
    raise InputError(f"{name} must be a positive number below 2**62, not {quoted(value)}")


def read_id(value: Any, noun: str, count: int) -> int:
    """An id from 0. One that a row of a DataFrame has turned into a float is still that id."""
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value < count or value % 1:
        raise InputError(f"there is no {noun} {quoted(value)}: the catalog has {count:,}, numbered from 0")
    return int(float(value))


def read_extras(extra: Any, known: Sequence[str]) -> tuple[str, ...]:
    """The names of the extra columns that a user asks for, each once."""
    is_many = isinstance(extra, Iterable) and not isinstance(extra, str)
    names = () if extra is None else tuple(extra) if is_many else (extra,)
    for name in names:
        if name not in known:
            raise InputError(f"there is no extra column {quoted(name)}; the extras are {', '.join(known)}")
    return tuple(dict.fromkeys(names))
