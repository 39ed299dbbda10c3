"""Reads the limits that users can raise."""

from typing import Any

from paramsys.errors import InputError


def read_limit(value: Any, name: str, default: int) -> int:
    """A positive count, which may be written as 1e7; None stands for the default."""
    if value is None:
        return default
    if isinstance(value, bool) or not hasattr(value, "__float__") or not 1 <= value < 2**62:
        raise InputError(f"{name} must be a positive number below 2**62, not {value!r}")
    return int(value)
