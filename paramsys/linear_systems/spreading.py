"""When and how a long list of small jobs goes over to processes. Such jobs hold the GIL, so threads gain nothing."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from functools import partial

from paramsys.base.messages import held_warnings, unwatched, warn
from paramsys.runtime.ordered import ordered_map
from paramsys.runtime.routes import takes
from paramsys.runtime.workers import JOBS_PER_WORKER, Job, Result, n_cores

_SECONDS_FOR_PROCESSES = 6.0
"""Each new process spends some seconds on imports and kernels."""


def repays_processes(n_items: int, seconds_each: float, n_jobs: int | None) -> bool:
    """Whether these items keep the workers busy, and for long enough."""
    if not takes("processes", n_items * seconds_each > _SECONDS_FOR_PROCESSES):
        return False
    return 1 < n_cores(n_jobs) <= n_items // JOBS_PER_WORKER


def in_processes(
    function: Callable[[Job], Result], chunks: Iterable[Job], n_jobs: int | None
) -> Generator[Result, None, None]:
    """The results in order. The workers show no progress, and their warnings are given here."""
    with closing(ordered_map(partial(_on_a_worker, function), chunks, n_jobs, "processes")) as results:
        for result, held in results:
            for warning in held:
                warn(str(warning), type(warning))
            yield result


def _on_a_worker(function: Callable[[Job], Result], chunk: Job) -> tuple[Result, list[Warning]]:
    with unwatched(), held_warnings() as held:
        return function(chunk), held
