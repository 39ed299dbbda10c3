"""Pouring: the slope tuples of given patterns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from paramsys.base.arrays import Array, hash_salts
from paramsys.graph.incidence import Incidence, slope_bound

_NO_LIMIT = 1 << 62
_FIRST_TRIAL_STEPS = 5000


@dataclass(frozen=True)
class Poured:
    """What one call of `pour` found. The tuples are numbered across its patterns, in a fixed order."""

    counts: Array
    """The number of tuples of each pattern, as far as the pouring went."""
    slopes: Array
    """The tuples that were kept."""
    steps: int


def pour(
    graph: Incidence,
    patterns: Array,
    *,
    skip: int = 0,
    keep: int = 0,
    stop: int = _NO_LIMIT,
    max_steps: int = _NO_LIMIT,
) -> Poured:
    """Count the tuples that leave no debt until there are `stop`, and keep `keep` of them after the first `skip`."""
    from paramsys.cells.pouring_kernels import pour_patterns

    degree = int(graph.chips.sum())
    steepest = slope_bound(graph.chips)
    out = np.empty((keep, len(graph.ends)), np.int32)
    salts = hash_salts(len(graph.ends) + len(graph.chips))
    stop = min(stop, _NO_LIMIT)
    max_steps = min(max_steps, _NO_LIMIT)
    # How long it takes is not known beforehand. So as Python it is tried with ever more steps, until it is compiled.
    trial = _FIRST_TRIAL_STEPS + patterns.size
    while True:
        allowed = max_steps if pour_patterns.is_compiled else min(max_steps, trial)
        counts = np.zeros(len(patterns), np.int64)
        steps = pour_patterns(graph, degree, steepest, patterns, salts, skip, stop, allowed, counts, out)
        if steps <= allowed or allowed == max_steps:
            return Poured(counts, out[: max(0, int(counts.sum()) - skip)], steps)
        trial *= 6
