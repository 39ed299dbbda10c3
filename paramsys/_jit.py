"""The one place for numba's settings. Only the `*_kernels` modules import it, and they load lazily."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_SETTINGS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


class _Notice(event.Listener):
    """Says once, on a terminal, why the first run pauses."""

    has_spoken = False

    def on_start(self, compilation: Any) -> None:
        is_ours = compilation.data["dispatcher"].py_func.__module__.startswith("paramsys.")
        if is_ours and not self.has_spoken and sys.stderr is not None and sys.stderr.isatty():
            self.has_spoken = True
            print("paramsys is compiling its kernels, which it does only once.", file=sys.stderr)

    def on_end(self, compilation: Any) -> None:
        """Nothing more to say."""


event.register("numba:compile", _Notice())


def kernel(function: Function) -> Function:
    """Compile on first use, free of the GIL, and keep the machine code on disk where that is possible."""
    try:
        return cast(Function, numba.njit(cache=True, **_SETTINGS)(function))
    except RuntimeError:  # numba found no folder that it may write
        return cast(Function, numba.njit(**_SETTINGS)(function))


def step(function: Function) -> Function:
    """A part of a kernel, which Python never calls and which makes no array. It compiles much sooner."""
    options = {"no_cpython_wrapper": True, "forceinline": True, "_nrt": False}
    return cast(Function, numba.njit(**options, **_SETTINGS)(function))
