"""The walk from corner to corner of |D|. A corner is a row of slopes, and a number is a row of limbs."""

from typing import NamedTuple

from paramsys.base.arrays import Array
from paramsys.graph.incidence import Incidence
from paramsys.runtime.driver import DONE, FOUND, PAUSED, search_kernel
from paramsys.runtime.jit import step, variable
from paramsys.runtime.records import Record
from paramsys.system.firing_kernels import (
    BURNT,
    LOOSE,
    NO_ROWS,
    Outline,
    Sizes,
    burn,
    fire_towards,
    flood,
    let_down,
    list_firing_sets,
    survey,
    take_back,
)

LIMB_BITS = 31
LIMB_MASK = (1 << LIMB_BITS) - 1


class Terrain(NamedTuple):
    """The job of `walk`. No vertex `is_apart`, and `salts` hash a corner."""

    graph: Incidence
    is_apart: Array
    root: int
    salts: Array


class Metric(NamedTuple):
    """The lengths, and room for what a corner makes of them."""

    lengths: Array
    heights: Array
    """The value of f on each vertex, which is 0 at the root."""
    gaps: Array
    """How far the other end of each link can fall before the edge is linear."""


class Trail(Record):
    n_corners: int
    """0 while the first row still climbs."""
    n_done: int
    is_surveyed: int
    n_fired: int
    """The sets of the present corner that have been tried."""
    n_slots: int
    """The size of the hash table when it was last filled."""


class Walking(NamedTuple):
    """The work of `walk`. `slots` is a hash table of the `rows`, and twice as long."""

    at: Outline
    metric: Metric
    trail: Trail
    sets: Array
    rows: Array
    slots: Array

    @property
    def meter(self) -> Sizes:
        return self.at.meter


@step
def _measure(ends: Array, root: int, metric: Metric, at: Outline) -> None:
    """Find the heights of a surveyed corner, along its tree of tied edges."""
    lengths, heights, _ = metric
    top = lengths.shape[1] - 1
    for limb in range(top + 1):
        heights[root, limb] = 0
    for turn in range(1, len(heights)):
        half, carry = at.vertices[turn].arrival, 0
        for limb in range(top + 1):
            carry += heights[ends[half], limb] + at.halves[half].slope * lengths[half >> 1, limb]
            heights[ends[half ^ 1], limb] = carry if limb == top else carry & LIMB_MASK
            carry >>= LIMB_BITS


@step
def _slide(ends: Array, metric: Metric, at: Outline, reached: Array) -> None:
    """Part 0 has fired towards part 1, which now falls until an edge between them is linear. Write that corner."""
    lengths, heights, gaps = metric
    sizes, _, halves, nodes, links, _, _, nearest = at
    top, n_nearest = lengths.shape[1] - 1, 0
    for number in range(sizes.n_links):
        link = links[number]
        if nodes[link.owner].part != 0 or nodes[link.target].part == 0:
            continue
        half, carry, excess = link.half, 0, 0
        for limb in range(top + 1):
            carry += heights[ends[half ^ 1], limb] - heights[ends[half], limb]
            carry -= halves[half].slope * lengths[half >> 1, limb]
            gaps[number, limb] = carry if limb == top else carry & LIMB_MASK
            carry >>= LIMB_BITS
            if n_nearest and gaps[number, limb] != gaps[nearest[0], limb]:
                excess = gaps[number, limb] - gaps[nearest[0], limb]
        if excess < 0:
            n_nearest = 0
        if excess <= 0:
            nearest[n_nearest] = number
            n_nearest += 1
    for half in range(len(ends)):
        reached[half] = halves[half].slope
    for i in range(n_nearest):
        half = links[nearest[i]].half
        reached[half ^ 1] = -halves[half].slope
    sizes.steps -= len(ends)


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
def _fire_upwards(at: Outline) -> bool:
    """Fire a set that the fire from the root does not burn. There is none at the corner that is reduced there."""
    sizes, _, _, nodes, links, _, burnt, queue = at
    if burn(nodes, links, burnt, variable(0), variable(0))[0] == sizes.n_nodes:
        return False
    unburnt = variable(0)
    for number in range(sizes.n_nodes):
        nodes[number].part = 1
        if nodes[number].state < BURNT:
            nodes[number].part, unburnt = LOOSE, number
    flood(nodes, links, queue, unburnt, variable(0))
    for number in range(sizes.n_nodes):
        nodes[number].part = int(nodes[number].part != 0)
    fire_towards(at, variable(1))
    return True


@search_kernel
def walk(job: Terrain, work: Walking) -> int:
    """Climb from the first row to the top corner, which is `FOUND`. Then add all those below it, breadth first.

    Each firing set of a corner costs a few passes over the edges.
    """
    graph, is_apart, root, salts = job
    at, metric, trail, sets, rows, slots = work
    sizes = at.meter
    if trail.n_corners and trail.n_slots != len(slots):
        trail.n_slots = len(slots)
        for slot in range(len(slots)):
            slots[slot] = 0
        for number in range(trail.n_corners):
            _register(rows, slots, salts, number)
    while sizes.steps >= 0:
        if not trail.is_surveyed:
            if trail.n_done == trail.n_corners > 0:
                return DONE
            survey(graph, is_apart, root, rows[trail.n_done], at)
            _measure(graph.ends, root, metric, at)
            trail.is_surveyed, trail.n_fired = trail.n_corners > 0, 0
        if trail.n_corners == 0:
            if not _fire_upwards(at):
                trail.n_corners = 1
                return FOUND
            _slide(graph.ends, metric, at, rows[0])
        elif not sizes.has_all_sets:
            outcome = list_firing_sets(at, sets)
            if outcome != DONE:
                return outcome
        elif trail.n_fired == sizes.n_sets - 1:  # the last set is the whole graph
            trail.n_done += 1
            trail.is_surveyed = 0
        elif trail.n_corners == len(rows):
            return NO_ROWS
        else:
            if let_down(at, sets[trail.n_fired], variable(1)) >= 0:
                _slide(graph.ends, metric, at, rows[trail.n_corners])
                trail.n_corners += _register(rows, slots, salts, trail.n_corners)
                take_back(at, variable(1), variable(0))
            trail.n_fired += 1
    return PAUSED
