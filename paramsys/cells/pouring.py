"""Pouring: the slope tuples of given patterns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from paramsys.base.arrays import Array, hash_salts
from paramsys.cells.pouring_kernels import N_SLOTS, Basin, Depth, Known, Patterns, Position, Pouring, pour_patterns
from paramsys.graph.incidence import Incidence, slope_bound
from paramsys.runtime.driver import Run
from paramsys.runtime.records import record, records
from paramsys.runtime.steps import NO_LIMIT


@dataclass(frozen=True)
class Poured:
    """What one call of `pour` found. The tuples are numbered across its patterns, in a fixed order."""

    counts: Array
    """The number of tuples of each pattern, as far as the pouring went."""
    slopes: Array
    """The tuples that were kept."""
    steps: int


def pour(
    graph: Incidence, patterns: Array, *, skip: int = 0, keep: int = 0, stop: int = NO_LIMIT, max_steps: int = NO_LIMIT
) -> Poured:
    """Count the tuples that leave no debt until there are `stop`, and keep `keep` of them after the first `skip`.

    If the steps are more than `max_steps`, it has ended early.
    """
    n, n_halves = len(graph.chips), len(graph.ends)
    degree, steepest = int(graph.chips.sum()), slope_bound(graph.chips)
    job = Patterns(graph, degree, steepest, patterns, hash_salts(n_halves + n), skip, min(stop, NO_LIMIT))
    work = Pouring(
        record(Position, depth=-1),
        records(Basin, n),
        records(Depth, n_halves + 1),
        slopes=np.empty(n_halves, np.int64),
        ready=np.empty(n, np.int64),
        known=records(Known, N_SLOTS),
        known_held=np.empty((N_SLOTS, n), np.int64),
        counts=np.zeros(len(patterns), np.int64),
        out=np.empty((keep, n_halves), np.int32),
    )
    run = Run(pour_patterns, job, work)
    run.advance(within=min(max_steps, NO_LIMIT))
    return Poured(work.counts, work.out[: max(0, int(work.counts.sum()) - skip)], run.n_taken)
