"""Maps a function over a stream of jobs, in order, and never far ahead of whoever reads the results."""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator, Iterable
from functools import partial
from itertools import islice
from numbers import Integral
from typing import Any

from paramsys.base.fallback import with_fallback
from paramsys.base.messages import quoted
from paramsys.errors import InputError, ParamsysError
from paramsys.runtime.dask_cluster import dask_workers
from paramsys.runtime.processes import processes
from paramsys.runtime.workers import JOBS_PER_WORKER, Job, Result, in_order, threads

_INTERNALS = "the internals of this joblib"


def check_jobs(n_jobs: Any) -> None:
    """Refuse a number of jobs that joblib would not take."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs must be a positive integer, or -1 for all the cores, not {quoted(n_jobs)}")


def is_remote() -> bool:
    """Whether the user has told joblib to run work outside this process."""

    def ask() -> bool:
        from joblib.parallel import get_active_backend

        return not getattr(get_active_backend(prefer="threads")[0], "uses_threads", False)

    return "joblib" in sys.modules and with_fallback(_INTERNALS, ask, lambda: False)


def ordered_map(
    function: Callable[[Job], Result], jobs: Iterable[Job], n_jobs: int | None, prefer: str = "threads", lead: int = 0
) -> Generator[Result, None, None]:
    """The results in the order of the jobs. Of several errors, the first in that order is raised.

    Jobs are drawn in the calling thread. Once the generator is closed or interrupted, no queued job starts.
    A reader that pauses now and then gives a `lead`, and so many more results may wait for it.
    """
    call = partial(_result_or_refusal, function)
    outcomes = with_fallback(
        _INTERNALS,
        partial(_as_they_come, call, jobs, n_jobs, prefer, lead),
        partial(_in_rounds, call, jobs, n_jobs, prefer),
    )
    try:
        for outcome in outcomes:
            if isinstance(outcome, ParamsysError):
                raise outcome
            yield outcome
    finally:
        outcomes.close()


def _as_they_come(
    call: Callable[[Any], Any], jobs: Iterable[Any], n_jobs: int | None, prefer: str, lead: int
) -> Generator[Any, None, None]:
    """joblib chooses the backend. Its own loop would run ahead without bound, and never hears of a failed Dask task.

    Whatever is private to joblib is read before this returns, and no job is drawn until after.
    """
    from joblib.parallel import LokyBackend, get_active_backend

    backend, configured = get_active_backend(prefer=prefer)
    if type(backend).__name__ == "DaskDistributedBackend":
        return in_order(
            dask_workers(call, backend.client, backend.submit_kwargs, backend.retrieval_context()), jobs, lead
        )
    if (size := backend.effective_n_jobs(n_jobs or configured or backend.default_n_jobs)) == 1:
        return (call(job) for job in jobs)
    if getattr(backend, "uses_threads", False):
        return in_order(threads(call, size), jobs, lead)
    if isinstance(backend, LokyBackend):
        return in_order(processes(call, size, backend), jobs, lead)
    return _in_rounds(call, jobs, size, prefer)


def _result_or_refusal(function: Callable[[Any], Any], job: Any) -> Any:
    """An error that is raised on purpose travels as a result, so that it is not taken for a fault of the worker."""
    try:
        return function(job)
    except ParamsysError as error:
        return error


def _in_rounds(
    call: Callable[[Any], Any], jobs: Iterable[Any], n_jobs: int | None, prefer: str
) -> Generator[Any, None, None]:
    """By joblib's public interface alone, and for any other backend, such as "multiprocessing"."""
    import joblib

    left, size = iter(jobs), joblib.effective_n_jobs(n_jobs)
    with joblib.Parallel(n_jobs, prefer=prefer, batch_size=1) as parallel:
        while some := list(islice(left, JOBS_PER_WORKER * size)):
            yield from parallel(joblib.delayed(call)(job) for job in some)
