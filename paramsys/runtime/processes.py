"""Worker processes that belong to one job, so that to stop them stops nobody else's work.

joblib's own loky executor is shared by the whole program. It is never touched here, though its settings are followed.
"""

from __future__ import annotations

import os
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import lru_cache
from multiprocessing import Pipe, resource_tracker
from pathlib import Path
from queue import Empty
from typing import Any

from paramsys.errors import ParamsysError
from paramsys.runtime.workers import Workers

_IDLE_SECONDS = 300
"""As in joblib, a worker with nothing to do ends after so long."""

_spare: list[tuple[object, Any]] = []
"""The settings and the executor of the last job that ended well. The next job takes it, and is spared its start."""
_lifelines: dict[int, tuple[Any, Any]] = {}
"""By process id, a pipe to which nothing is written. The system closes it however that process ends."""


def processes(function: Callable[[Any], Any], size: int, backend: Any) -> AbstractContextManager[Workers]:
    """Processes as joblib's loky `backend` would make them. They end if the job is cut short, or this process dies."""
    from joblib.externals.loky import ProcessPoolExecutor
    from joblib.externals.loky.backend.reduction import dump, loads

    stated = getattr(backend, "backend_kwargs", {})
    # A fork has a lifeline of its own, and so does not take its parent's workers.
    lifeline, _ = _lifelines.setdefault(os.getpid(), Pipe(duplex=False))
    arguments = lifeline, stated.get("initializer"), stated.get("initargs", ())
    options = {"initializer": _start_worker, "initargs": arguments, "env": backend._prepare_worker_env(size)}
    executor = _take_spare((size, options)) or ProcessPoolExecutor(size, timeout=_IDLE_SECONDS, **options)
    return _working(executor, size, options, _in_a_file(function, dump), loads)


@contextmanager
def _working(
    executor: Any, size: int, options: object, written: AbstractContextManager[Path], loads: Callable[[bytes], Any]
) -> Iterator[Workers]:
    with written as path:

        def submit(job: Any) -> Future[Any]:
            with _deaf_to_ctrl_c():
                return executor.submit(_run, path, loads, job)  # type: ignore[no-any-return]

        try:
            yield Workers(size, submit)
        except BaseException as error:
            _kill(executor)
            if isinstance(error, BrokenExecutor):
                raise ParamsysError(
                    "a worker process died, most likely for lack of memory; fewer jobs at once need less"
                ) from error
            raise
    _spare[:] = [((size, options), executor)]  # loky ends the workers of an executor that is let go


def _start_worker(lifeline: Any, initializer: Callable[..., object] | None, arguments: tuple[Any, ...]) -> None:
    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=end_with_parent, name="paramsys", daemon=True).start()
    if initializer is not None:
        initializer(*arguments)


def _take_spare(settings: object) -> Any:
    # There may be none, its `initargs` may be arrays, which do not compare, or loky may no longer have these flags.
    with suppress(IndexError, ValueError, AttributeError):
        its_settings, executor = _spare.pop()
        if its_settings == settings and not executor._flags.broken:
            return executor
    return None


@contextmanager
def _in_a_file(function: Callable[[Any], Any], dump: Callable[[Any, Any], object]) -> Iterator[Path]:
    """The function may hold a whole catalog, so each worker reads it once, and no task carries it."""
    with tempfile.TemporaryDirectory(prefix="paramsys-") as folder:
        path = Path(folder) / "function"
        with path.open("wb") as file:
            dump(function, file)
        yield path


def _run(path: Path, loads: Callable[[bytes], Any], job: Any) -> Any:
    return _function_in(path, loads)(job)


@lru_cache(maxsize=1)
def _function_in(path: Path, loads: Callable[[bytes], Any]) -> Any:
    return loads(path.read_bytes())


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. Those that start inside never hear it, and print no traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # loky would start it inside, and that unblocks the signal
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _kill(executor: Any) -> None:
    # loky drops its waiting tasks but not their ids, and its thread would then die of a KeyError.
    with suppress(Empty, AttributeError):
        while True:
            executor._work_ids.get_nowait()
    executor.shutdown(kill_workers=True)
