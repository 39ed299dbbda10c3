"""A low estimate of the size of an answer that costs nothing, so that a hopeless job is refused at once."""

from __future__ import annotations

from math import lgamma, log
from typing import Any

import numpy as np

from paramsys.base.limits import read_limit
from paramsys.graph.incidence import Incidence

MAX_ROWS = 5_000_000
MAX_SLOPES = 500_000_000
"""On a wide skeleton the default limit on rows is lower, so that they hold no more slopes than this."""
_MARGIN = 4
"""Metrics on many walls have fewer cells than there are placements: 2.5 times fewer on the Petersen graph."""
_FEWEST_STEPS = 200_000_000


def row_limit(graph: Incidence, limit: Any, name: str) -> int:
    """The user's limit, or else the default one."""
    return read_limit(limit, name, min(MAX_ROWS, MAX_SLOPES // max(1, len(graph.ends))))


def step_limit(limit: int, steps_per_row: int) -> int:
    """After how many steps a walk with this limit on its rows is given up, however few it has found."""
    return max(_FEWEST_STEPS, steps_per_row * limit)


def log10_fewest_cells(graph: Incidence) -> float:
    """The logarithm of a low estimate of any one metric's anchor cells. It only ever decides a refusal."""
    if graph.chips.sum() < 0:
        return 0.0
    n_places = len(graph.chips) + len(graph.ends) // 2
    return max(*_from_valleys(graph), _from_free_chips(graph, n_places)) / log(10)


def log10_fewest_corners(graph: Incidence) -> float:
    """The same for its corners, whose free chips are on the vertices."""
    return _from_free_chips(graph, len(graph.chips)) / log(10)


def log10_fewest_choices(graph: Incidence) -> float:
    """The same for the choices that a count goes through, which are the cells but for the depths of their valleys."""
    return _from_valleys(graph)[0] / log(10)


def _log_comb(n: int, k: int) -> float:
    return lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1)


def _from_valleys(graph: Incidence) -> tuple[float, float]:
    """Where f is 0 on all the vertices of an effective D, any valleys that they can pay for are a cell.

    The ways to choose among some such valleys, and the ways to deepen them.
    """
    left = graph.chips.tolist()
    if min(left) < 0:
        return 0.0, 0.0
    n_valleys = 0
    for tail, head in graph.ends.reshape(-1, 2).tolist():
        if min(left[tail], left[head]) > (tail == head):
            left[tail] -= 1
            left[head] -= 1
            n_valleys += 1
    depths = sum(_log_comb(chips, spare) for chips, spare in zip(graph.chips.tolist(), left, strict=True))
    return n_valleys * log(2), depths


def _from_free_chips(graph: Incidence, n_places: int) -> float:
    """As many chips as the rank can be placed at will, and a cell holds about one of those placements."""
    n = len(graph.chips)
    m = len(graph.ends) // 2
    is_canonical = bool((graph.chips == np.diff(graph.starts) - 2).all())
    rank = int(graph.chips.sum()) - (m - n + 1) + is_canonical
    return _log_comb(rank + n_places - 1, rank) - log(_MARGIN) if rank > 0 else 0.0
