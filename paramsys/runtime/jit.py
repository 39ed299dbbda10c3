"""Runs each kernel from its one source: as Python while the work is small, and compiled once that pays.

Only the `*_kernels` modules define kernels. numba is not even imported until one of them is wanted compiled.
Where its private parts fail, a kernel is compiled by the public `njit` alone, and where that fails it runs as Python.
"""

from __future__ import annotations

import hashlib
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property, partial
from pathlib import Path
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from paramsys.base.fallback import given_up, with_fallback
from paramsys.base.messages import is_watched
from paramsys.runtime.records import interpreted
from paramsys.runtime.routes import current

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Function = TypeVar("Function", bound=Callable[..., Any])

variable: Any = np.int64
"""Wraps a constant argument of a part. numba would compile that part once more for each bare constant."""

_NUMBA, _INTERNALS = "numba", "the internals of this numba"
_PUBLIC_SETTINGS = {"nogil": True, "error_model": "numpy"}
_SETTINGS = {**_PUBLIC_SETTINGS, "no_cfunc_wrapper": True}
# Work is done uncompiled until it has cost about as much as the alternative.
_SECONDS_TO_LOAD = 0.5
_SECONDS_TO_COMPILE = 2.5

_ROOT = Path(__file__).parent.parent.parent
_IMPORT = re.compile(rb"^from (paramsys[\w.]*) import (\([^)]*\)|.*)", re.M)

_lock = threading.RLock()
_parts: dict[Any, dict[str, bool]] = {}
_compiled_parts: dict[tuple[Any, bool], Any] = {}
_seconds_uncompiled = 0.0
_has_announced = False


class Kernel(Generic[Arguments, Result]):
    """A loop over arrays. `microseconds` says from the arguments roughly how long it takes as Python."""

    def __init__(
        self,
        function: Callable[Arguments, Result],
        microseconds: Callable[..., float] | None,
        makes_arrays: bool,
        has_short_loops: bool,
    ) -> None:
        self._function = function
        self._microseconds = microseconds
        self._settings = _SETTINGS if makes_arrays else {**_SETTINGS, "_nrt": False, "no_rewrites": True}
        self._has_short_loops = has_short_loops
        self._is_loaded = False
        self._run: Callable[..., Result] | None = None

    @property
    def is_compiled(self) -> bool:
        """Whether the next call is sure to run as machine code."""
        forced = current().compiled
        return (self._is_loaded if forced is None else forced) and can_compile()

    def __call__(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        cost = None if self.is_compiled else self._microseconds
        is_small = cost is not None and not repays_compiling(cost(*arguments) / 1e6, lambda: self)
        if is_small or not can_compile():
            return self._as_python(*arguments)
        self._is_loaded = True
        if self._run is None:
            # It is compiled apart from the call, so that no fallback meets arrays that are half written.
            public = partial(with_fallback, _NUMBA, lambda: _ready(self._public_dispatcher, arguments), self._python)
            self._run = with_fallback(_INTERNALS, lambda: _ready(self._dispatcher, arguments), public)
        return self._run(*arguments)

    @cached_property
    def uncompiled(self) -> Kernel[Arguments, Result]:
        """The same kernel, always as Python. It can take arrays of Python's integers, which have no bound."""
        return _Uncompiled(self._function, self._microseconds, True, False)

    @property
    def is_stored(self) -> bool:
        """Whether its machine code is at hand, in memory or on disk."""
        folder = with_fallback(_INTERNALS, lambda: self._dispatcher.stats.cache_path, lambda: None)
        pattern = f"*.{self._stored_name}-*.py{sys.version_info.major}{sys.version_info.minor}*.nbi"
        return self._is_loaded or (folder is not None and any(Path(folder).glob(pattern)))

    def _as_python(self, *arguments: Any) -> Result:
        with uncompiled_work():
            return interpreted(self._function, arguments)

    def _python(self) -> Callable[..., Result]:
        if self._microseconds is None:
            raise RuntimeError(f"numba cannot compile {self._function.__name__}")
        return self._as_python

    @cached_property
    def _public_dispatcher(self) -> Any:
        """Its code is not stored, since it could not be checked."""
        import numba

        return numba.njit(**_PUBLIC_SETTINGS)(_with_compiled_parts(self._function, is_public=True))

    @cached_property
    def _stored_name(self) -> str:
        """numba looks at a kernel's own file alone, so the name says what else the kernel is compiled from."""
        return f"{self._function.__name__}_{source_digest(self._function.__module__)}"

    @cached_property
    def _dispatcher(self) -> Any:
        import numba

        from paramsys.runtime.machine_code import CheckedCache, without_vectors

        _listen_for_compiling()
        function = _with_compiled_parts(self._function, is_public=False)
        function.__qualname__ = self._stored_name
        dispatcher = numba.njit(**self._settings)(function)
        if self._has_short_loops:
            dispatcher.compile = without_vectors(dispatcher.compile)
        try:
            dispatcher._cache = CheckedCache(function)
        except RuntimeError:  # numba found no folder that it may write
            return dispatcher
        module = self._function.__module__.rpartition(".")[2]
        for stale in Path(dispatcher.stats.cache_path).glob(f"{module}.{function.__name__}_{'[0-9a-f]' * 16}-*"):
            if self._stored_name not in stale.name:
                with suppress(OSError):
                    stale.unlink()
        return dispatcher


class _Uncompiled(Kernel[Arguments, Result]):
    is_compiled = False

    def __call__(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        return interpreted(self._function, arguments)


def kernel(
    microseconds: Callable[..., float] | None, makes_arrays: bool = True, has_short_loops: bool = False
) -> Callable[[Callable[Arguments, Result]], Kernel[Arguments, Result]]:
    """Make a `Kernel`, which holds no GIL once it is compiled. With None, it cannot run as Python."""
    return lambda function: Kernel(function, microseconds, makes_arrays, has_short_loops)


def step(function: Function) -> Function:
    """Mark a part of a kernel that makes no array. It is inlined, and compiles much sooner than a kernel."""
    _parts[function] = {"no_cpython_wrapper": True, "forceinline": True, "_nrt": False}
    return function


def subroutine(function: Function) -> Function:
    """Mark a part of a kernel that makes arrays, or is too long to inline."""
    _parts[function] = {"no_cpython_wrapper": True}
    return function


def expect_work(seconds: float) -> None:
    """Announce many short calls that would take this long as Python in all, so that the first of them compiles."""
    global _seconds_uncompiled
    _seconds_uncompiled += seconds


def repays_compiling(seconds: float, load: Callable[[], Kernel[..., Any]]) -> bool:
    """Whether work that takes this long uncompiled should go to the kernel that `load` imports."""
    if (forced := current().compiled) is not None:
        return forced and can_compile()
    total = _seconds_uncompiled + seconds
    if total < _SECONDS_TO_LOAD and "numba" not in sys.modules:
        return False
    return can_compile() and (total > _SECONDS_TO_COMPILE or load().is_stored)


def can_compile() -> bool:
    """Whether numba works and is switched on. Otherwise all work is done as Python. It imports numba."""
    return _NUMBA not in given_up and _is_switched_on()


@cache
def _is_switched_on() -> bool:
    def ask() -> bool:
        import numba

        return not getattr(numba.config, "DISABLE_JIT", False)

    return with_fallback(_NUMBA, ask, lambda: False)


@contextmanager
def uncompiled_work() -> Iterator[None]:
    """The time inside counts towards compiling, where a kernel would have saved it."""
    global _seconds_uncompiled
    start = time.perf_counter()
    try:
        yield
    finally:
        _seconds_uncompiled += time.perf_counter() - start


def _ready(dispatcher: Any, arguments: tuple[Any, ...]) -> Any:
    """The dispatcher, compiled for these arguments."""
    import numba

    dispatcher.compile(tuple(map(numba.typeof, arguments)))
    return dispatcher


def _with_compiled_parts(function: Any, is_public: bool) -> FunctionType:
    """A copy of the function that calls the compiled form of each of its parts."""
    import numba

    names = dict(function.__globals__)
    with _lock:
        for name in function.__code__.co_names:
            part = names.get(name)
            if isinstance(part, FunctionType) and part in _parts:
                if (key := (part, is_public)) not in _compiled_parts:
                    settings = _PUBLIC_SETTINGS if is_public else _parts[part] | _SETTINGS
                    _compiled_parts[key] = numba.njit(**settings)(_with_compiled_parts(part, is_public))
                names[name] = _compiled_parts[key]
    return FunctionType(function.__code__, names, function.__name__)


@cache
def _listen_for_compiling() -> None:
    """Only numba knows whether stored code fits this processor, its own version and the types of the arguments."""
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, started: Any) -> None:
            with suppress(Exception):  # numba calls this for other programs' functions too
                dispatcher = started.data["dispatcher"]
                if dispatcher.py_func.__globals__.get("__name__", "").startswith("paramsys."):
                    _announce(dispatcher.stats.cache_path is not None)

        def on_end(self, ended: Any) -> None:
            """Nothing is left to say."""

    event.register("numba:compile", Listener())


def _announce(is_kept: bool) -> None:
    """Say once, on a terminal or in a notebook, why the job pauses."""
    global _has_announced
    if is_watched() and not _has_announced:
        _has_announced = True
        later = "Later runs reuse them." if is_kept else "To keep them, set NUMBA_CACHE_DIR to a writable folder."
        print(f"paramsys is compiling the kernels that this job needs. {later}", file=sys.stderr, flush=True)


@cache
def source_digest(module: str) -> str:
    """16 hex digits that change with this module, or with any module of the package that it imports at its top."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        if (name := waiting.pop()) not in sources:
            sources[name] = _file(name).read_bytes()
            for parent, members in _IMPORT.findall(sources[name]):
                children = (f"{parent.decode()}.{member.decode()}" for member in re.findall(rb"\w+", members))
                waiting += [parent.decode(), *(child for child in children if _file(child).is_file())]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


def _file(module: str) -> Path:
    path = _ROOT.joinpath(*module.split("."))
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
