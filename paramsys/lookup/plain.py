"""Which cones of an index hold one metric, in NumPy. This is the walk of the batch kernel, a level at a time.

A mask has a bit for each order of the lengths. Masks are single numbers, or rows of words for more than 64 orders.
"""

from __future__ import annotations

import numpy as np

from paramsys.base.arrays import Array, take_runs
from paramsys.lookup.index import ConeIndex
from paramsys.runtime.routes import takes

_SIGNS = np.array([[-1], [0], [1]], np.int8)
_MOST_CONES_IN_A_TRIE = 100_000
"""The whole trie is 5 times as fast on K3,3. Beyond this it takes long to make, and most of its branches are dead."""


def holding_cones(index: ConeIndex, signs: Array) -> tuple[Array, Array]:
    """The cones that hold in some order, and the mask of each as a row of bytes. `signs` is walls x orders."""
    n_orders = signs.shape[1]
    # The last is the mask of all the orders.
    masks = _packed(np.vstack([(signs[:, None, :] == _SIGNS).reshape(-1, n_orders), np.ones(n_orders, bool)]))
    walk = _whole_trie if takes("whole trie", index.n_cones <= _MOST_CONES_IN_A_TRIE) else _live_branches
    cones, found = walk(index, masks)
    return cones, found.view(np.uint8).reshape(len(cones), masks[-1].nbytes)


def _whole_trie(index: ConeIndex, masks: Array) -> tuple[Array, Array]:
    """Each node's mask is its literal's AND its parent's. It costs two calls for each level."""
    trie = index.trie
    bits = masks.take(trie.literals, axis=0)
    for nodes, parents in trie.levels[1:]:
        bits[nodes] &= bits.take(parents, axis=0)
    found = bits.take(trie.node_of_cone, axis=0)
    cones = _is_live(found).nonzero()[0]
    return cones, found[cones]


def _live_branches(index: ConeIndex, masks: Array) -> tuple[Array, Array]:
    """The same from the index as it is stored. The cost follows the cones that are left at each level.

    The `live` cones are those with at least `level` literals whose first `level` hold. Of those that have their next
    literal in common, the first spells it, and the others follow it in a run.
    """
    found_cones = [np.zeros(0, np.intp)]
    found_masks = [masks[:0]]
    live = np.arange(index.n_cones)
    shared = index.shared
    bits = np.broadcast_to(masks[-1], (index.n_cones, *masks.shape[1:]))
    level = 0
    while len(live):
        heads = np.flatnonzero(shared <= level)
        spellers = live[heads]
        places = index.starts[spellers] + level - shared[heads]
        has_ended = places == index.starts[spellers + 1]
        found_cones.append(spellers[has_ended])
        found_masks.append(bits[heads[has_ended]])
        runs = np.flatnonzero(~has_ended)
        met = bits[heads[runs]] & masks[index.literals[places[runs]]]
        is_live = _is_live(met)
        kept, starts = take_runs(np.append(heads, len(live)), runs[is_live])
        live = live[kept]
        shared = shared[kept]
        bits = met[is_live].repeat(np.diff(starts), axis=0)
        level += 1
    return np.concatenate(found_cones), np.concatenate(found_masks)


def _is_live(masks: Array) -> Array:
    return (masks if masks.ndim == 1 else np.bitwise_or.reduce(np.ascontiguousarray(masks.T))) != 0  # type: ignore[no-any-return]


def _packed(flags: Array) -> Array:
    """Rows of flags as masks, whose bytes hold the flags in order."""
    n_orders = flags.shape[1]
    if n_orders == 1:
        return flags[:, 0].view(np.uint8)
    octets = np.zeros((len(flags), -(-n_orders // 64) * 8), np.uint8)
    octets[:, : -(-n_orders // 8)] = np.packbits(flags, axis=1, bitorder="little")
    if n_orders <= 8:
        return octets[:, 0].copy()
    return octets.view(np.uint64)[:, 0] if n_orders <= 64 else octets.view(np.uint64)
