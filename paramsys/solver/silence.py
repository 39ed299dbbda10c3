"""Keeps the messages of SCIP and SoPlex off the terminal. No option does: SoPlex writes straight to `std::cerr`."""

from __future__ import annotations

import ctypes
import os
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, partial
from operator import methodcaller

import pyscipopt

# The symbols of std::cerr and of its method clear(state), in GCC's library and in LLVM's.
_CERR_SYMBOLS = (
    ("_ZSt4cerr", "_ZNSt9basic_iosIcSt11char_traitsIcEE5clearESt12_Ios_Iostate"),
    ("_ZNSt3__14cerrE", "_ZNSt3__18ios_base5clearEj"),
)
_GOOD, _BAD = 0, 1
_call = methodcaller("__call__")

Switches = tuple[Callable[[], object], ...]


def silently(solve: Callable[[], object]) -> None:
    """Call a method of pyscipopt that holds the GIL. What other threads print is not lost."""
    switches = _switches()
    if switches is None:
        _without_standard_error(solve)
        return
    off, on = switches
    try:
        # No bytecode runs between these calls, so no other thread can switch the messages back on.
        list(map(_call, (*off, solve)))
    finally:
        list(map(_call, on))


@cache
def _switches() -> tuple[Switches, Switches] | None:
    """The calls that turn the messages off and on, where the libraries behind pyscipopt show their symbols."""
    for stream_symbol, clear_symbol in _CERR_SYMBOLS:
        with suppress(OSError, ValueError, AttributeError):
            library = ctypes.PyDLL(pyscipopt.scip.__file__)
            stream = ctypes.c_void_p.in_dll(library, stream_symbol)
            # The state is in a virtual base, whose offset the Itanium C++ ABI puts three words before the vtable.
            offset = ctypes.cast(stream, ctypes.POINTER(ctypes.c_ssize_t))[-3]
            if offset != ctypes.sizeof(stream):  # only that pointer lies before the base in a layout that is known
                continue
            clear = partial(library[clear_symbol], ctypes.c_void_p(ctypes.addressof(stream) + offset))
            return (
                (partial(clear, _BAD), partial(library.SCIPmessageSetErrorPrinting, None, None)),
                (partial(clear, _GOOD), library.SCIPmessageSetErrorPrintingDefault),
            )
    return None


def _without_standard_error(solve: Callable[[], object]) -> None:
    """Elsewhere, as on Windows, the whole descriptor is diverted, but only while no other thread could print."""
    with ExitStack() as stack:
        if threading.active_count() == 1:
            with suppress(OSError):
                saved = os.dup(2)
                stack.callback(os.close, saved)
                stack.callback(os.dup2, saved, 2)
                os.dup2(stack.enter_context(open(os.devnull, "wb", buffering=0)).fileno(), 2)
        solve()
