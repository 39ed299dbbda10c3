"""Orbits of slope tuples. The image of a tuple under symmetry p is `slopes[p]`."""

from __future__ import annotations

import numpy as np

from paramsys.base.arrays import Array
from paramsys.lookup.cones import distinct_rows


def stabilizers(slopes: Array, symmetries: Array) -> tuple[Array, Array]:
    """For each row, whether it is the least in its orbit among the rows of its pattern, and its stabilizer.

    A stabilizer is a row of 32-bit words, with one bit for each symmetry. Rows must come pattern by pattern.
    """
    from paramsys.cells.orbit_kernels import find_stabilizers

    is_least = np.empty(len(slopes), bool)
    words = np.zeros((len(slopes), -(-len(symmetries) // 32)), np.int32)
    find_stabilizers(np.ascontiguousarray(slopes, np.int32), symmetries, is_least, words)
    return is_least, words


def orbit_sizes(words: Array, order: int) -> Array:
    """The size of each orbit, from its stabilizer in a group of this order."""
    ids, firsts = distinct_rows(words)
    return (order // np.unpackbits(words[firsts].view(np.uint8), axis=1).sum(axis=1, dtype=np.int64))[ids]


def coset_leaders(row: Array, symmetries: Array) -> Array:
    """The first symmetry that gives each member of the row's orbit. Members are numbered in this order."""
    firsts: dict[bytes, int] = {}
    for g, image in enumerate(row[symmetries]):
        firsts.setdefault(image.tobytes(), g)
    return np.array(list(firsts.values()), np.int64)


def members(slopes: Array, words: Array, symmetries: Array) -> Array:
    """Every tuple in the orbits of these rows, orbit by orbit."""
    ids, firsts = distinct_rows(words)
    is_leader = np.zeros((len(firsts), len(symmetries)), bool)
    for i, first in enumerate(firsts):
        is_leader[i, coset_leaders(slopes[first], symmetries)] = True
    rows, lanes = np.nonzero(is_leader[ids])
    return slopes[rows[:, None], symmetries[lanes]]
