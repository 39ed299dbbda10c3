"""Workers, each of which runs one function on the jobs that it is given; and threads as such workers."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager, contextmanager
from itertools import islice
from queue import SimpleQueue
from typing import Any, TypeVar

from paramsys.errors import ParamsysError

Job = TypeVar("Job")
Result = TypeVar("Result")

# On Windows, a wait with no end does not notice Ctrl-C.
WAIT_SECONDS = 0.2
JOBS_PER_WORKER = 4
"""So many are queued, running or unread at most. With fewer, one slow job would leave the other workers idle."""


class Workers:
    """`size` jobs can run at once, and `submit` queues one."""

    def __init__(self, size: int, submit: Callable[[Any], Future[Any]]) -> None:
        self.size = size
        self.submit = submit

    def first_result(self, pending: Sequence[Future[Any]]) -> Any:
        """Wait for the oldest job."""
        while not pending[0].done():
            wait([pending[0]], WAIT_SECONDS)
        return pending[0].result()


@contextmanager
def threads(function: Callable[[Any], Any], size: int) -> Iterator[Workers]:
    """Daemon threads: those of a ThreadPoolExecutor would hold up the exit after Ctrl-C."""
    queue: SimpleQueue[tuple[Future[Any], Any] | None] = SimpleQueue()
    has_ended = threading.Event()

    def run(future: Future[Any], job: Any) -> None:
        try:
            future.set_result(function(job))
        except BaseException as error:
            future.set_exception(error)

    def work() -> None:
        while (item := queue.get()) is not None and not has_ended.is_set():
            run(*item)

    def submit(job: Any) -> Future[Any]:
        future: Future[Any] = Future()
        queue.put((future, job))
        if len(started) < size:
            started.append(threading.Thread(target=work, name="paramsys", daemon=True))
            started[-1].start()
        return future

    started: list[threading.Thread] = []
    try:
        yield Workers(size, submit)
    finally:
        has_ended.set()
        for _ in started:
            queue.put(None)


def in_order(started: AbstractContextManager[Workers], jobs: Iterable[Any], lead: int) -> Generator[Any, None, None]:
    """The results of these workers, in the order of the jobs."""
    pending: deque[Future[Any]] = deque()
    with started as workers:
        submitted = _submitted(workers, jobs)
        while True:
            pending.extend(islice(submitted, max(0, JOBS_PER_WORKER * workers.size + lead - len(pending))))
            if not pending:
                return
            yield workers.first_result(pending)
            pending.popleft()


def _submitted(workers: Workers, jobs: Iterable[Any]) -> Iterator[Future[Any]]:
    """A refusal that comes while the jobs are drawn waits its turn."""
    try:
        yield from map(workers.submit, jobs)
    except ParamsysError as error:
        refusal: Future[Any] = Future()
        refusal.set_result(error)
        yield refusal


def n_cores(n_jobs: int | None) -> int:
    """How many cores a user's `n_jobs` stands for: -1 is all of them, and -2 all but one."""
    if n_jobs is None or n_jobs > 0:
        return n_jobs or 1
    from joblib import cpu_count

    return max(1, int(cpu_count()) + 1 + n_jobs)


_READERS = min(8, os.cpu_count() or 1)
"""Threads for work that no `n_jobs` governs, such as reading files. To count the cores as joblib does would load it."""


def local_map(
    function: Callable[[Job], Result], jobs: Sequence[Job], n_jobs: int | None = _READERS
) -> Generator[Result, None, None]:
    """The results in order, from threads of this process, whatever backend joblib has been given."""
    size = n_cores(n_jobs) if len(jobs) > 1 else 1
    return (function(job) for job in jobs) if size == 1 else in_order(threads(function, size), jobs, 0)
