"""Workers, each of which runs one function on the jobs that it is given; and threads as such workers."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any

# On Windows, a wait with no end does not notice Ctrl-C.
WAIT_SECONDS = 0.2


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
