"""What theorems say of a rank: its bounds, and the chips that a divisor must have for some to be taken from it.

See "Rank" in docs/mathematics.md.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations_with_replacement
from typing import TypeAlias

import numpy as np

from paramsys.base.arrays import Array
from paramsys.graph.divisor import Divisor
from paramsys.graph.skeleton import Skeleton, half_edge_ends, vertex_weights

Demands: TypeAlias = tuple[tuple[int, ...], ...]
"""For each vertex, what it costs to take 0, 1, ..., r chips there. Each further chip costs at least one more."""


def rank_bounds(skeleton: Skeleton, divisor: Divisor) -> tuple[int, int]:
    """The least rank that Riemann-Roch allows, and the greatest that Clifford's theorem does."""
    degree, genus = divisor.degree, skeleton.genus
    if degree < 0:
        return -1, -1
    if degree > 2 * genus - 2:
        return degree - genus, degree - genus
    if divisor == skeleton.canonical_divisor():
        return genus - 1, genus - 1
    return max(-1, degree - genus), degree // 2


def forced_rank(skeleton: Skeleton, divisor: Divisor) -> int | None:
    """The rank where the bounds meet: below degree 0, above 2g - 2, and for K."""
    least, most = rank_bounds(skeleton, divisor)
    return least if least == most else None


def demand(count: int, loops: int) -> int:
    """The chips that a vertex with so many empty loops must have, for `count` to be taken at the worst places.

    To take a chip from inside an empty loop costs two at its vertex. A weight is so many loops.
    """
    return count + min(count, loops)


def demands_of(loops: Iterable[int], r: int) -> Demands:
    """The demands up to r of vertices that have so many empty loops."""
    return tuple(tuple(demand(count, n_loops) for count in range(r + 1)) for n_loops in loops)


def after_taking(costs: Demands, vertex: int, count: int) -> Demands:
    """The demands of what is still to be taken, once so many chips have been at a vertex."""
    own = tuple(cost - costs[vertex][count] for cost in costs[vertex][count:])
    return tuple(own if other == vertex else its[: len(own)] for other, its in enumerate(costs))


def least_unmet(chips: int, loops: int) -> int:
    """The least count whose `demand` is more than these chips."""
    return chips // 2 + 1 if chips // 2 < loops else chips - loops + 1


def demands(model: Skeleton, rank: int) -> Array:
    """The demand of each effective divisor of this degree on the vertices, one a row.

    The rank is at least `rank` exactly when |D| meets them all (Luo's theorem on rank-determining sets).
    """
    n = len(model.vertices)
    tails, heads = half_edge_ends(model).reshape(-1, 2).T
    loops = np.bincount(tails[tails == heads], minlength=n) + vertex_weights(model)
    places = np.array(list(combinations_with_replacement(range(n), rank)), np.int64)
    taken = np.zeros((len(places), n), np.int64)
    for column in places.T:
        taken[np.arange(len(places)), column] += 1
    costs = np.array([[demand(count, n_loops) for count in range(rank + 1)] for n_loops in loops.tolist()], np.int64)
    return costs[np.arange(n), taken]
