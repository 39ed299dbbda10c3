"""Maps a function over threads of this process, whatever backend joblib has been given."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence

from paramsys._parallel.ordered import Job, Result, in_order
from paramsys._parallel.workers import threads


def n_cores(n_jobs: int | None) -> int:
    """How many cores a user's `n_jobs` stands for: -1 is all of them, and -2 all but one."""
    if n_jobs is None or n_jobs > 0:
        return n_jobs or 1
    from joblib import cpu_count

    return max(1, int(cpu_count()) + 1 + n_jobs)


def local_map(
    function: Callable[[Job], Result], jobs: Sequence[Job], n_jobs: int | None
) -> Generator[Result, None, None]:
    """The results in order, for work that holds no GIL and shares this process's arrays."""
    size = n_cores(n_jobs) if len(jobs) > 1 else 1
    return (function(job) for job in jobs) if size == 1 else in_order(threads(function, size), jobs, 0)
