"""Spreads work over cores or a Dask cluster through joblib, and shows its progress."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from numbers import Integral
from typing import Any, TypeVar

from paramsys.errors import InputError, ParamsysError

Job = TypeVar("Job")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 30


def check_jobs(n_jobs: Any) -> None:
    """Refuse a number of jobs that joblib would not take."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs must be a positive integer, or -1 for all the cores, not {n_jobs!r}")


@contextmanager
def cluster(scheduler: str | None) -> Iterator[None]:
    """Inside, joblib sends its work to the Dask scheduler at this address; None changes nothing."""
    if scheduler is None:
        yield
        return
    import asyncio

    import joblib

    try:
        import dask
        from distributed import Client
    except ImportError:
        raise ParamsysError('a scheduler needs Dask: run pip install ".[cluster]" in the checkout') from None
    with ExitStack() as stack:
        try:
            client = stack.enter_context(Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise ParamsysError(f"cannot use the Dask scheduler at {scheduler}: {error}") from None
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except (TimeoutError, asyncio.TimeoutError):
            raise ParamsysError(f"the Dask scheduler at {scheduler} had no worker for {_WORKER_SECONDS} s") from None
        # Tasks carry their data on purpose, so that none of it is lost with a worker.
        stack.enter_context(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}))
        backend = stack.enter_context(joblib.parallel_config(backend="dask", client=client))["backend"]
        # joblib would keep the work in this process if the cluster has, so far, a single thread.
        n_threads = backend.effective_n_jobs
        backend.effective_n_jobs = lambda n_jobs: max(2, n_threads(n_jobs))
        yield


def is_remote() -> bool:
    """Whether the user has told joblib to run work outside this process."""
    if "joblib" not in sys.modules:
        return False
    from joblib.parallel import get_active_backend

    return not getattr(get_active_backend(prefer="threads")[0], "uses_threads", False)


def ordered_map(
    function: Callable[[Job], Result], jobs: Iterable[Job], n_jobs: int | None, prefer: str = "threads"
) -> Iterator[Result]:
    """The results in the order of the jobs. Of several errors, the first in that order is raised."""
    import joblib

    # The call is one opaque argument: joblib would scatter a bare array, and Dask loses those with a worker.
    calls = (joblib.delayed(_Call.run)(_Call(function, job)) for job in jobs)
    results = joblib.Parallel(n_jobs, prefer=prefer, return_as="generator", batch_size=1)(calls)
    try:
        for result in results:
            if isinstance(result, ParamsysError):
                raise result
            yield result
    finally:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # joblib warns of the results that an error leaves unread
            results.close()


class _Call:
    def __init__(self, function: Callable[[Any], Any], job: Any) -> None:
        self._function, self._job = function, job

    def run(self) -> Any:
        try:
            return self._function(self._job)
        except ParamsysError as error:
            return error


def progress_bar(description: str, total: int | None, unit: str, initial: int = 0, note: str = "") -> Any:
    """A progress bar on standard error, shown only on a terminal."""
    from tqdm import tqdm

    return tqdm(
        desc=description, total=total, initial=initial, unit=unit, postfix=note or None, disable=None, leave=False
    )
