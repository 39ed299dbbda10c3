"""The walk from corner to corner of |D|. A corner is a row of slopes, and a number is a row of limbs."""

from typing import NamedTuple

from paramsys.base.arrays import Array
from paramsys.cells.limbs import LIMB_BITS, LIMB_MASK
from paramsys.graph.incidence import Incidence
from paramsys.runtime.jit import kernel, step, variable
from paramsys.system.firing_kernels import (
    BURNT,
    DONE,
    HALF,
    LINKS,
    LOOSE,
    NO_ROWS,
    NO_SETS,
    NO_STEPS,
    NODES,
    OWNER,
    PART,
    QUEUE,
    ROW,
    SIZES,
    STATE,
    STEPS,
    TARGET,
    TREE,
    burn,
    fire_towards,
    flood,
    let_down,
    list_firing_sets,
    survey,
    take_back,
)  # fmt: skip


class Metric(NamedTuple):
    """The lengths, and room for what a corner makes of them."""

    lengths: Array
    heights: Array
    """The value of f on each vertex, which is 0 at the root."""
    gaps: Array
    """How far the other end of each link can fall before the edge is linear."""


@step
def _measure(ends: Array, root: int, metric: Metric, at: Array) -> None:
    """Find the heights of a surveyed corner, along its tree of tied edges."""
    lengths, heights, _ = metric
    top = lengths.shape[1] - 1
    for limb in range(top + 1):
        heights[root, limb] = 0
    for place in range(1, len(heights)):
        half, carry = at[TREE, place], 0
        for limb in range(top + 1):
            carry += heights[ends[half], limb] + at[ROW, half] * lengths[half >> 1, limb]
            heights[ends[half ^ 1], limb] = carry if limb == top else carry & LIMB_MASK
            carry >>= LIMB_BITS


@step
def _slide(ends: Array, metric: Metric, at: Array, reached: Array) -> None:
    """Part 0 has fired towards part 1, which now falls until an edge between them is linear. Write that corner."""
    lengths, heights, gaps = metric
    top, nearest, n_nearest = lengths.shape[1] - 1, at[QUEUE], 0
    for link in range(at[SIZES, LINKS]):
        if at[PART, at[OWNER, link]] != 0 or at[PART, at[TARGET, link]] == 0:
            continue
        half, carry, excess = at[HALF, link], 0, 0
        for limb in range(top + 1):
            carry += heights[ends[half ^ 1], limb] - heights[ends[half], limb]
            carry -= at[ROW, half] * lengths[half >> 1, limb]
            gaps[link, limb] = carry if limb == top else carry & LIMB_MASK
            carry >>= LIMB_BITS
            if n_nearest and gaps[link, limb] != gaps[nearest[0], limb]:
                excess = gaps[link, limb] - gaps[nearest[0], limb]
        if excess < 0:
            n_nearest = 0
        if excess <= 0:
            nearest[n_nearest] = link
            n_nearest += 1
    for half in range(len(ends)):
        reached[half] = at[ROW, half]
    for i in range(n_nearest):
        reached[at[HALF, nearest[i]] ^ 1] = -at[ROW, at[HALF, nearest[i]]]
    at[SIZES, STEPS] -= len(ends)


@step
def _register(rows: Array, slots: Array, salts: Array, number: int) -> bool:
    """Put a row's number, plus 1, in the hash table, unless an equal row is there."""
    digest = 0
    for half in range(rows.shape[1]):
        digest += salts[half] * rows[number, half]
    slot = (digest >> 32) & (len(slots) - 1)
    while slots[slot]:
        difference = 0
        for half in range(rows.shape[1]):
            difference |= rows[slots[slot] - 1, half] ^ rows[number, half]
        if difference == 0:
            return False
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = number + 1
    return True


@step
def _climb(ends: Array, metric: Metric, at: Array, corner: Array) -> bool:
    """Replace a surveyed corner by a higher one, or say that it is reduced at the root."""
    n_nodes, unburnt = at[SIZES, NODES], variable(0)
    if burn(at, variable(0), variable(0))[0] == n_nodes:
        return True
    for node in range(n_nodes):
        at[PART, node] = 1
        if at[STATE, node] < BURNT:
            at[PART, node], unburnt = LOOSE, node
    flood(at, unburnt, variable(0))
    for node in range(n_nodes):
        at[PART, node] = at[PART, node] != 0
    fire_towards(at, variable(1))
    _slide(ends, metric, at, corner)
    return False


@kernel(lambda graph, is_apart, root, metric, at, *_: 1.5 * at[SIZES, STEPS], makes_arrays=False, has_short_loops=True)
def walk(
    graph: Incidence, is_apart: Array, root: int, metric: Metric, at: Array, rows: Array, slots: Array, salts: Array,
    n_done: int, n_hashed: int, n_corners: int, sets: Array,
) -> tuple[int, int, int]:  # fmt: skip
    """Add the corners below those from row `n_done` on, breadth first, until all are done or something runs out.

    Returns the new `n_done` and `n_corners`, and how it ended. With `n_corners` 0 it only climbs from the first row,
    and makes that 1 at the top. Each firing set of a corner costs a few passes over the edges.
    """
    for number in range(n_hashed, n_corners):
        _register(rows, slots, salts, number)
    while n_done < max(n_corners, 1):
        if at[SIZES, STEPS] < 0:
            return n_done, n_corners, NO_STEPS
        survey(graph, is_apart, root, rows[n_done], at)
        _measure(graph.ends, root, metric, at)
        if n_corners == 0:
            if _climb(graph.ends, metric, at, rows[0]):
                return 0, 1, DONE
            continue
        n_sets = list_firing_sets(at, sets)
        if n_sets == len(sets) or at[SIZES, STEPS] < 0:
            return n_done, n_corners, NO_SETS if n_sets == len(sets) else NO_STEPS
        for kept in range(n_sets - 1):
            if n_corners == len(rows):
                return n_done, n_corners, NO_ROWS
            if let_down(at, sets, kept, variable(1)) >= 0:
                _slide(graph.ends, metric, at, rows[n_corners])
                n_corners += _register(rows, slots, salts, n_corners)
                take_back(at, variable(1), variable(0))
        n_done += 1
    return n_done, n_corners, DONE
