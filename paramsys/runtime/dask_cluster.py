"""Runs jobs on a Dask cluster, and ends with the cause where the cluster cannot finish them."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, wait
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

from paramsys import __version__
from paramsys.errors import ParamsysError
from paramsys.runtime.workers import WAIT_SECONDS, Workers

_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 2
_CHECK_SECONDS = 1.0
_PATIENCE_SECONDS = 30
"""How long a scheduler may be silent, or have no worker that can work."""
_FATAL_DEATHS = 2
"""So many workers that die at work in that time, with no result between, end a job before Dask gives up."""
_KILLED = "each worker that tried it died, most likely for lack of memory (see --memory-limit of dask worker)"


@contextmanager
def cluster(scheduler: str | None) -> Iterator[None]:
    """Inside, work goes to the Dask scheduler at this address; None changes nothing."""
    if scheduler is None:
        yield
        return
    import joblib

    try:
        from distributed import Client
    except ImportError:
        raise ParamsysError('a scheduler needs Dask: run pip install ".[cluster]" in the checkout') from None
    with _without_client_log():
        try:
            client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise ParamsysError(f"cannot use the Dask scheduler at {scheduler}: {error}") from None
        try:
            with joblib.parallel_config(backend="dask", client=client):
                yield
        finally:
            with suppress(Exception):  # a lost scheduler takes no leave, and has been reported
                client.close(timeout=_CLOSE_SECONDS)


@contextmanager
def dask_workers(
    function: Callable[[Any], Any], client: Any, options: dict[str, Any], waiting: AbstractContextManager[Any]
) -> Iterator[Workers]:
    """The workers behind joblib's Dask backend. At the end, the tasks that are left are withdrawn."""
    workers = _DaskWorkers(function, client, options)
    try:
        with waiting:  # inside a task, this frees its thread for the tasks that it makes
            yield workers
    finally:
        workers.withdraw()


class _DaskWorkers(Workers):
    def __init__(self, function: Callable[[Any], Any], client: Any, options: dict[str, Any]) -> None:
        import cloudpickle

        super().__init__(1, self._submit)
        self._client = client
        self._options = options
        self._function = cloudpickle.dumps(function)
        self._name = f"the Dask scheduler at {client.scheduler.address}" if client.scheduler else "the Dask scheduler"
        self._tasks: dict[Future[Any], Any] = {}
        self._census: Future[Any] | None = None
        self._heard_at = self._next_census_at = time.monotonic()
        self._seconds_stalled = 0.0
        self._workers_seen: set[str] = set()
        self._busy: set[str] = set()
        self._n_deaths = 0
        self._check()
        wait([self._census] if self._census else [], _CHECK_SECONDS)
        self._check()

    def first_result(self, pending: Sequence[Future[Any]]) -> Any:
        # The time that the reader of the results took says nothing about the cluster.
        self._heard_at = result_at = time.monotonic()
        self._seconds_stalled = 0.0
        self._n_deaths = n_done = 0
        while True:
            self._check()
            if n_done != (n_done := sum(future.done() for future in pending)):
                self._n_deaths = 0
                result_at = time.monotonic()
            if self._n_deaths >= _FATAL_DEATHS and time.monotonic() - result_at > _PATIENCE_SECONDS:
                raise ParamsysError(f"a task failed on {self._name}: {_KILLED}")
            if wait([pending[0]], WAIT_SECONDS).done and not _has_failed(pending[0]):
                self._tasks.pop(pending[0], None)
                return pending[0].result()
            for future in filter(_has_failed, pending):
                raise self._failure(future)

    def withdraw(self) -> None:
        """Dask drops a task that no client wants."""
        for future, task in self._tasks.items():
            future.cancel()
            task.release()
        if self._census is not None:
            self._census.cancel()

    def _submit(self, job: Any) -> Future[Any]:
        from uuid import uuid4

        import cloudpickle
        import dask

        if self._client.status != "running":
            raise self._lost()
        # Tasks carry their data on purpose, so that none of it is lost with a worker.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}):
            arguments = (__version__, self._function, cloudpickle.dumps(job))
            task = self._client.submit(_task_function(), *arguments, key=f"paramsys-{uuid4().hex}", **self._options)
        future = self._in_background(lambda: task)
        self._tasks[future] = task
        return future

    def _in_background(self, start: Callable[[], Any]) -> Future[Any]:
        """The client's own blocking calls can wait for ever."""
        import asyncio

        async def run() -> Any:
            return await start()

        return asyncio.run_coroutine_threadsafe(run(), self._client.loop.asyncio_loop)

    def _check(self) -> None:
        """Keep asking the scheduler about its workers, and give up on a cluster that stays unable to work."""
        now = time.monotonic()
        if self._client.status != "running":
            raise self._lost()
        if self._census is not None and self._census.done():
            census, self._census = self._census, None
            if _has_failed(census):
                raise self._lost()
            by_address = census.result()["workers"]
            workers = list(by_address.values())
            self._workers_seen.update(by_address)
            self._n_deaths += len(self._busy - set(by_address))
            self._busy = {address for address, w in by_address.items() if _is_executing(w) or w["status"] == "paused"}
            self.size = max(1, sum(worker["nthreads"] for worker in workers))
            if trouble := _trouble(workers, len(self._workers_seen)):
                # Spells add up until a result comes: workers that are short of memory pause, die and return in turn.
                self._seconds_stalled += now - self._heard_at
                if self._seconds_stalled > _PATIENCE_SECONDS:
                    raise ParamsysError(f"for {_PATIENCE_SECONDS} s, {self._name} has had {trouble}")
            self._heard_at = now
        if now - self._heard_at > _PATIENCE_SECONDS and self._census is not None:
            raise ParamsysError(f"{self._name} has not answered for {_PATIENCE_SECONDS} s")
        if self._census is None and now >= self._next_census_at:
            self._next_census_at = now + _CHECK_SECONDS
            self._census = self._in_background(lambda: self._client.scheduler.identity())

    def _lost(self) -> ParamsysError:
        return ParamsysError(f"the connection to {self._name} was lost")

    def _failure(self, future: Future[Any]) -> ParamsysError:
        from distributed import KilledWorker

        error = CancelledError("it was cancelled") if future.cancelled() else future.exception()
        if self._client.status != "running":
            return self._lost()
        if isinstance(error, KilledWorker):
            cause = _KILLED
        elif isinstance(error, MemoryError):
            cause = "its worker ran out of memory"
        elif isinstance(error, ImportError):
            cause = f"{error}. Install paramsys {__version__} on every worker"
        else:
            cause = f"{type(error).__name__}: {error}"
        failure = ParamsysError(f"a task failed on {self._name}: {cause}")
        failure.__cause__ = error
        return failure


def _has_failed(future: Future[Any]) -> bool:
    return future.done() and (future.cancelled() or future.exception() is not None)


def _is_executing(worker: dict[str, Any]) -> bool:
    return bool(worker["metrics"].get("task_counts", {}).get("executing"))


def _trouble(workers: list[dict[str, Any]], n_seen: int) -> str:
    """Why no task can be expected to finish, if that is so."""
    if not workers:
        return f"no worker ({n_seen} died or left; lack of memory is a common cause)" if n_seen else "no worker"
    n_paused = sum(worker["status"] == "paused" for worker in workers)
    if n_paused and not any(map(_is_executing, workers)):
        return (
            f"no task running, and {n_paused} of its {len(workers)} workers paused for lack of memory "
            "(see --memory-limit of dask worker)"
        )
    return ""


def _task_function() -> Callable[[str, bytes, bytes], Any]:
    """A local function travels by value, so a worker without paramsys can still say so, and a scheduler needs none."""

    def run(version, function, job):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        import cloudpickle

        import paramsys

        if paramsys.__version__ != version:
            raise ImportError(f"its worker has paramsys {paramsys.__version__}")
        return cloudpickle.loads(function)(cloudpickle.loads(job))

    return run


@contextmanager
def _without_client_log() -> Iterator[None]:
    """Dask logs a traceback for each try to reach a lost scheduler."""
    loggers = [logging.getLogger(name) for name in ("distributed.client", "distributed.batched")]

    def drop(_: logging.LogRecord) -> bool:
        return False

    for logger in loggers:
        logger.addFilter(drop)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(drop)
