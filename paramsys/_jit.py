"""The one place for numba's settings. Only the `*_kernels` modules import it, and they load lazily."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_SETTINGS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile on first use, free of the GIL, and keep the machine code on disk where that is possible."""
    try:
        return cast(Function, numba.njit(cache=True, **_SETTINGS)(function))
    except RuntimeError:  # numba found no folder that it may write
        return cast(Function, numba.njit(**_SETTINGS)(function))


def inlined(function: Function) -> Function:
    """A step of a hot loop, pasted into its caller so that it pays no reference counting."""
    return cast(Function, numba.njit(inline="always", **_SETTINGS)(function))
