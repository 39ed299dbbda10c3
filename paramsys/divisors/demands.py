"""What a divisor must have on the vertices for chips to be taken from it. See "Rank" in docs/mathematics.md."""

from __future__ import annotations

from itertools import combinations_with_replacement

import numpy as np

from paramsys._arrays import Array
from paramsys.graph.skeleton import Skeleton, half_edge_ends, vertex_weights


def demand(count: int, loops: int) -> int:
    """The chips that a vertex with so many empty loops must have, for `count` to be taken at the worst places.

    To take a chip from inside an empty loop costs two at its vertex. A weight is so many loops.
    """
    return count + min(count, loops)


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
