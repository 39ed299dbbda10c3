"""A skeleton and a divisor as the plain arrays that the kernels take."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.errors import LimitError
from paramsys.graph.skeleton import Skeleton, half_edge_ends

MAX_CHIPS = 2**30
"""Slopes are bounded by the chips, and are held in 32 bits."""


class Incidence(NamedTuple):
    """The half-edges at vertex v are `halves[starts[v] : starts[v + 1]]`."""

    ends: Array
    starts: Array
    halves: Array
    chips: Array


def incidence_of(skeleton: Skeleton, chips: Sequence[int]) -> Incidence:
    """The arrays of a skeleton with this many chips on each vertex."""
    if max(slope_bound(chips), slope_bound([-count for count in chips])) > MAX_CHIPS:
        raise LimitError(f"a divisor may have at most {MAX_CHIPS:,} chips, and as much debt; this limit is fixed")
    return incidence_from(half_edge_ends(skeleton).copy(), np.array(chips, np.int64))


def incidence_from(ends: Array, chips: Array) -> Incidence:
    """The arrays of the graph whose half-edges have these vertices."""
    return Incidence(ends, starts_of(np.bincount(ends, minlength=len(chips))), np.argsort(ends, kind="stable"), chips)


def slope_bound(chips: Sequence[int] | Array) -> int:
    """No slope of a function in R(D) is steeper than the degree of D's positive part."""
    return sum(int(count) for count in chips if count > 0)


def edge_chips(slopes: Array) -> Array:
    """The chips inside each edge, for rows of half-edge slopes."""
    return -(slopes[:, 0::2] + slopes[:, 1::2])


def vertex_chips(graph: Incidence, slopes: Array) -> Array:
    """The chips on each vertex, for rows of half-edge slopes."""
    chips = np.repeat(graph.chips[:, None], len(slopes), axis=1)
    for half, vertex in enumerate(graph.ends):
        chips[vertex] += slopes[:, half]
    return chips.T
