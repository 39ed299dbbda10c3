"""Worker processes that belong to one job, so that to stop them stops nobody else's work.

joblib's own loky executor is shared by the whole program. It is never touched here, though its settings are followed.
"""

from __future__ import annotations

import os
import signal
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import contextmanager, suppress
from functools import lru_cache
from multiprocessing import resource_tracker
from pathlib import Path
from queue import Empty
from typing import Any

from paramsys._parallel.workers import Workers
from paramsys.errors import ParamsysError

_IDLE_SECONDS = 300
"""As in joblib, a worker with nothing to do ends after so long."""

_spare: list[tuple[object, Any]] = []
"""The settings and the executor of the last job that ended well. The next job takes it, and is spared its start."""


@contextmanager
def processes(function: Callable[[Any], Any], size: int, backend: Any) -> Iterator[Workers]:
    """Processes as joblib's loky `backend` would make them. They are killed if the job is cut short."""
    from joblib.externals.loky import ProcessPoolExecutor

    stated = getattr(backend, "backend_kwargs", {})
    options = {key: stated[key] for key in ("initializer", "initargs") if key in stated}
    options["env"] = backend._prepare_worker_env(size)
    settings = os.getpid(), size, options  # a fork cannot use its parent's workers
    with _in_a_file(function) as path:
        executor = _take_spare(settings) or ProcessPoolExecutor(size, timeout=_IDLE_SECONDS, **options)

        def submit(job: Any) -> Future[Any]:
            with _deaf_to_ctrl_c():
                return executor.submit(_run, path, job)  # type: ignore[no-any-return]

        try:
            yield Workers(size, submit)
        except BaseException as error:
            _kill(executor)
            if isinstance(error, BrokenExecutor):
                raise ParamsysError(
                    "a worker process died, most likely for lack of memory; fewer jobs at once need less"
                ) from error
            raise
    _spare[:] = [(settings, executor)]  # loky ends the workers of an executor that is let go


def _take_spare(settings: object) -> Any:
    with suppress(IndexError, ValueError):  # there is none, or its `initargs` are arrays, which do not compare
        its_settings, executor = _spare.pop()
        if its_settings == settings and not executor._flags.broken:
            return executor
    return None


@contextmanager
def _in_a_file(function: Callable[[Any], Any]) -> Iterator[Path]:
    """The function may hold a whole catalog, so each worker reads it once, and no task carries it."""
    from joblib.externals.loky.backend.reduction import dump

    with tempfile.TemporaryDirectory(prefix="paramsys-") as folder:
        path = Path(folder) / "function"
        with path.open("wb") as file:
            dump(function, file)
        yield path


def _run(path: Path, job: Any) -> Any:
    return _function_in(path)(job)


@lru_cache(maxsize=1)
def _function_in(path: Path) -> Any:
    from joblib.externals.loky.backend.reduction import loads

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
    with suppress(Empty):
        while True:
            executor._work_ids.get_nowait()
    executor.shutdown(kill_workers=True)
