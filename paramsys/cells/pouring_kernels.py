"""The depth-first walk over the slopes of one pattern, from the highest vertex down.

A branch depends only on the chips of the vertices that are not finished. So its count is remembered,
and a branch with no tuple to keep is walked once. See "Pouring" in docs/mathematics.md.

Each depth chooses the slope of one half-edge. Its range is cut to the values that leave its vertex out of debt and
place no more chips than are spare, so few branches are empty, and a tuple that is kept costs about its length.
"""

from collections.abc import Sequence
from typing import NamedTuple

from paramsys.base.arrays import Array
from paramsys.graph.incidence import Incidence
from paramsys.runtime.driver import DONE, PAUSED, Meter, search_kernel
from paramsys.runtime.jit import step
from paramsys.runtime.records import Record

N_SLOTS = 1 << 12


class Patterns(NamedTuple):
    """The job of `pour_patterns`. `salts` has a number for each half-edge, and then for each vertex."""

    graph: Incidence
    degree: int
    steepest: int
    patterns: Array
    salts: Array
    skip: int
    stop: int


class Basin(Record):
    """A vertex."""

    held: int
    """Its chips so far."""
    last_depth: int
    """Where its last slope is chosen, or -1."""
    waiting: int
    """The edges that are yet to bring it chips, while the depths are being ordered."""


class Depth(Record):
    half: int
    value: int
    highest: int
    """The value is the slope at an arrival, and otherwise the chips that are spent beyond the first."""
    spare: int
    """The chips that have no place yet."""
    digest: int
    before: int
    """The number of tuples on coming here."""


class Known(Record):
    """A branch that has been counted, by its pattern and depth. Its state is a row of `known_held`."""

    name: int
    count: int


class Position(Meter):
    n_begun: int
    n_depths: int
    depth: int
    """-1 between two patterns."""
    is_fresh: int
    total: int


class Pouring(NamedTuple):
    """The work of `pour_patterns`, which fills in `counts` and `out`."""

    meter: Position
    basins: Sequence[Basin]
    depths: Sequence[Depth]
    slopes: Array
    ready: Array
    known: Sequence[Known]
    known_held: Array
    counts: Array
    out: Array


@step
def _schedule(graph: Incidence, pattern: Array, basins: Sequence[Basin], depths: Sequence[Depth], ready: Array) -> int:
    """Order the sloped half-edges so that a vertex spends only after all has arrived, and return their number.

    This is a topological sort of the vertices along the falling edges. It returns -1 where those form a cycle.
    """
    ends, starts, halves, _ = graph
    n = len(basins)
    for vertex in range(n):
        basins[vertex].waiting, basins[vertex].last_depth = 0, -1
    for half in range(len(pattern)):
        if pattern[half] > 0:
            basins[ends[half]].waiting += 1
    n_ready = n_done = n_depths = 0
    for vertex in range(n):
        if basins[vertex].waiting == 0:
            ready[n_ready] = vertex
            n_ready += 1
    while n_ready:
        n_ready -= 1
        vertex = ready[n_ready]
        n_done += 1
        for i in range(starts[vertex], starts[vertex + 1]):
            half = halves[i]
            if pattern[half] < 0:
                depths[n_depths].half, basins[vertex].last_depth = half, n_depths
                n_depths += 1
                if pattern[half ^ 1] > 0:
                    below = basins[ends[half ^ 1]]
                    depths[n_depths].half, below.last_depth = half ^ 1, n_depths
                    n_depths += 1
                    below.waiting -= 1
                    if below.waiting == 0:
                        ready[n_ready] = ends[half ^ 1]
                        n_ready += 1
    return n_depths if n_done == n else -1


@step
def _begin(graph: Incidence, degree: int, pattern: Array, work: Pouring) -> int:
    """Lay down a pattern's least slopes. The number of its depths, or -1 if it has no tuple."""
    basins, spare = work.basins, degree
    n_depths = _schedule(graph, pattern, basins, work.depths, work.ready)
    for vertex in range(len(basins)):
        basins[vertex].held = chips = graph.chips[vertex]
        if basins[vertex].last_depth < 0:
            spare -= chips
            n_depths = -1 if chips < 0 else n_depths
    for half in range(len(pattern)):
        work.slopes[half] = pattern[half]
        basins[graph.ends[half]].held += pattern[half]
        spare += pattern[half]
    work.depths[0].spare = spare
    return n_depths if spare >= 0 else -1


@search_kernel
def pour_patterns(job: Patterns, work: Pouring) -> int:
    """Count the tuples of each pattern until there are `stop`, and write those that come after the first `skip`."""
    graph, degree, steepest, patterns, salts, skip, stop = job
    at, basins, depths, slopes, _, known, known_held, counts, out = work
    n, n_halves = len(basins), len(slopes)
    # The walk is bound by its instructions, so these stay in registers until it pauses.
    p, depth, is_fresh, total, n_steps = at.n_begun - 1, at.depth, at.is_fresh != 0, at.total, at.steps
    while n_steps >= 0 and total < stop:
        if depth < 0:
            if p + 1 == len(patterns):
                break
            p += 1
            at.n_depths = _begin(graph, degree, patterns[p], work)
            depth, is_fresh = min(at.n_depths, 0), True
            continue
        if depth == at.n_depths:
            if 0 <= total - skip < len(out):
                for half in range(n_halves):
                    out[total - skip, half] = slopes[half]
            total += 1
            counts[p] += 1
            depth, is_fresh = depth - 1, False
            continue
        n_steps -= 1
        here = depths[depth]
        half = here.half
        sign, basin = patterns[p, half], basins[graph.ends[half]]
        is_arrival, is_valley, is_last = sign > 0, sign < 0 and patterns[p, half ^ 1] < 0, basin.last_depth == depth
        name, slot = p * n_halves + depth + 1, ((here.digest + salts[half]) >> 32) & (N_SLOTS - 1)
        if is_fresh and not is_arrival:
            here.before, after = total, total + known[slot].count
            is_known = known[slot].name == name and after < stop and (after <= skip or total - skip >= len(out))
            for vertex in range(n if is_known else 0):
                is_known &= (known_held[slot, vertex] == basins[vertex].held) | (basins[vertex].last_depth < depth)
            if is_known:
                counts[p] += after - total
                total, depth, is_fresh = after, depth - 1, False
                continue
        basin.held -= slopes[half] - sign
        slopes[half] = sign
        have, left, sent = basin.held, here.spare, -slopes[half ^ 1]
        if not is_fresh:
            here.value += 1
        elif is_arrival:
            here.value, here.highest = max(0, sent - left), min(sent, steepest)
            if is_last:
                here.value = max(here.value, 1 - have) if have + sent - 1 <= left else sent + 1
        else:
            here.value, here.highest = 0, min(min(have, left) if is_valley else have, steepest - 1)
            if is_last and have > left:
                here.value = have + 1 if is_valley else have - left
        if here.value > here.highest:
            if not is_arrival:
                known[slot].name, known[slot].count = name, total - here.before
                for vertex in range(n):
                    known_held[slot, vertex] = basins[vertex].held
            depth, is_fresh = depth - 1, False
            continue
        slopes[half] = slope = here.value if is_arrival else -1 - here.value
        basin.held += slope - sign
        placed = sent - slope if is_arrival else here.value if is_valley else 0
        settled = basin.held if is_last else 0
        depth, is_fresh = depth + 1, True
        depths[depth].spare = left - placed - settled
        depths[depth].digest = here.digest + (slope - sign - settled) * salts[n_halves + graph.ends[half]]
    at.n_begun, at.depth, at.is_fresh, at.total, at.steps = p + 1, depth, is_fresh, total, n_steps
    return PAUSED if n_steps < 0 else DONE
