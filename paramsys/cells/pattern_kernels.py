"""The depth-first walk over sign patterns, pruned by two flow bounds and by symmetry.

Edges are set in a fixed order, each to flat, falling, rising and a valley in turn. A branch ends where no flow can pay
for its descending half-edges, where a falling edge crosses no affordable level, or where a symmetry gives a smaller
pattern. See "Pruning" in docs/mathematics.md. The flow is mended after each change, so a node costs a few searches for
an augmenting path, each linear in the graph. The number of nodes can be exponential in the edges.
"""

from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array
from paramsys.graph.incidence import Incidence
from paramsys.runtime.driver import DONE, FOUND, PAUSED, Meter, search_kernel
from paramsys.runtime.jit import step, subroutine, variable
from paramsys.runtime.records import record

UNSET = 2
_UNLIMITED = 1 << 60
_FLAT, _FALLING, _RISING, _VALLEY, _BACK = range(5)
"""The choices for an edge. The last unsets it, and goes back to the edge before."""
_TAIL_SIGNS = (0, -1, 1, -1)
_HEAD_SIGNS = (0, 1, -1, -1)


class Ordering(NamedTuple):
    """The job of `next_patterns`. `budget` is the most chips that can cross a level, and `order` that of the edges."""

    graph: Incidence
    budget: int
    symmetries: Array
    order: Array


class Flow(NamedTuple):
    """The chips that each vertex has, that may yet leave along each half-edge, and that have left along it."""

    held: Array
    room: Array
    moved: Array


class Trace(NamedTuple):
    """Room for a search backwards. `via` is all -1 between two searches."""

    via: Array
    queue: Array


class Descent(Meter):
    depth: int
    """-1 at the end."""
    n_found: int


class Walk(NamedTuple):
    """The work of `next_patterns`. `flow` pays for the pattern so far, with chips free to move along unset edges."""

    meter: Descent
    pattern: Array
    choices: Array
    flow: Flow
    trial: Flow
    path: Trace
    agreed: Array
    """At each depth, on how many half-edges in the order the pattern is known to agree with each of its images."""
    found: Array


def start_walk(graph: Incidence, n_symmetries: int, n_rows: int) -> Walk:
    """A walk with no edge set, for a divisor whose degree is not negative."""
    n, n_halves = len(graph.chips), len(graph.ends)
    flow = Flow(graph.chips.copy(), np.full(n_halves, _UNLIMITED, np.int64), np.zeros(n_halves, np.int64))
    path = Trace(np.full(n, -1, np.int64), np.empty(n, np.int64))
    for vertex in range(n):
        _cover(graph, flow, vertex, path)
    return Walk(
        record(Descent),
        pattern=np.full(n_halves, UNSET, np.int8),
        choices=np.full(n_halves // 2, -1, np.int64),
        flow=flow,
        trial=Flow(*map(np.zeros_like, flow)),
        path=path,
        agreed=np.zeros((n_halves // 2 + 1, n_symmetries), np.int64),
        found=np.empty((n_rows, n_halves), np.int8),
    )


@subroutine
def _cover(graph: Incidence, flow: Flow, sink: int, path: Trace) -> int:
    """Bring chips to `sink` until it is out of debt or none can come, and return the steps taken.

    Each round is a breadth-first search backwards to a vertex with chips, and sends as many as the path has room for.
    """
    (ends, starts, halves, _), (held, room, moved), (via, queue) = graph, flow, path
    steps = 0
    while held[sink] < 0:
        via[sink] = len(ends)
        queue[0] = sink
        head = 0
        tail = 1
        source = -1
        while head < tail and source < 0:
            vertex = queue[head]
            head += 1
            for i in range(starts[vertex], starts[vertex + 1]):
                inward = halves[i] ^ 1
                other = ends[inward]
                if via[other] < 0 and room[inward] > 0:
                    via[other] = inward
                    queue[tail] = other
                    tail += 1
                    if held[other] > 0:
                        source = other
                        break
        if source >= 0:
            amount = min(held[source], -held[sink])
            vertex = source
            while vertex != sink:
                amount = min(amount, room[via[vertex]])
                vertex = ends[via[vertex] ^ 1]
            vertex = source
            while vertex != sink:
                half = via[vertex]
                room[half] -= amount
                room[half ^ 1] += amount
                moved[half] += amount
                moved[half ^ 1] -= amount
                vertex = ends[half ^ 1]
            held[source] -= amount
            held[sink] += amount
        steps += tail
        for i in range(tail):
            via[queue[i]] = -1
        if source < 0:
            break
    return steps


@step
def _set_edge(ends: Array, pattern: Array, flow: Flow, edge: int, tail: int, head: int) -> None:
    """Change an edge's signs, and its flow as little as they require. Its two ends may be left in debt."""
    held, room, moved = flow
    forward = moved[2 * edge]
    if tail != UNSET:
        forward = max(forward, 1) if head > 0 else min(forward, -1) if tail > 0 else 0
    was_valley = pattern[2 * edge] + pattern[2 * edge + 1] == -2
    is_valley = tail + head == -2
    for side in range(2):
        half = 2 * edge + side
        sign = head if side else tail
        out = -forward if side else forward
        held[ends[half]] += moved[half] - out + was_valley - is_valley
        pattern[half] = sign
        moved[half] = out
        room[half] = 0 if sign == 0 or is_valley else -out - 1 if sign == 1 else _UNLIMITED


@step
def _can_lie_above(graph: Incidence, walk: Walk, high: int, low: int, budget: int) -> bool:
    """Whether some level of f can part `high` from `low`. Each edge across a level takes one of `budget` chips.

    With a budget of 0 the edges are free, and it asks only that no path from `high` to `low` never goes down. By
    max-flow min-cut, such a level exists exactly when `budget + 1` chips cannot flow from `high` to `low`.
    """
    pattern, (held, room, _) = walk.pattern, walk.trial
    for half in range(len(pattern)):
        room[half] = _UNLIMITED if pattern[half] == 0 or pattern[half] == 1 else min(budget, 1)
    held[high], held[low] = budget + 1, -budget - 1
    _cover(graph, walk.trial, low, walk.path)
    is_parted = held[low] < 0
    held[high] = held[low] = 0
    return bool(is_parted)


@step
def _is_untouched(starts: Array, halves: Array, pattern: Array, vertex: int, edge: int) -> bool:
    """Whether no other edge at the vertex is set."""
    i = starts[vertex]
    while i < starts[vertex + 1] and (pattern[halves[i]] == UNSET or halves[i] >> 1 == edge):
        i += 1
    return bool(i == starts[vertex + 1])


@step
def _may_be_least(pattern: Array, symmetries: Array, order: Array, agreed: Array, depth: int) -> bool:
    """Whether no symmetry is yet known to give a pattern that is lexicographically smaller.

    An unset half-edge has the greatest sign, so a comparison waits there, and goes on from `agreed` at the next depth.
    """
    for g in range(1, len(symmetries)):
        i = agreed[depth, g]
        while i < 2 * depth + 2:
            half = 2 * order[i >> 1] + (i & 1)
            own, image = pattern[half], pattern[symmetries[g, half]]
            if image < own:
                return False
            if image > own:
                break
            i += 1
        agreed[depth + 1, g] = i
    return True


@search_kernel
def next_patterns(job: Ordering, walk: Walk) -> int:
    """Go on with a walk. `FOUND` says that the rows of `found` are all filled."""
    graph, budget, symmetries, order = job
    ends, starts, halves, _ = graph
    at, pattern, choices, flow, _, path, agreed, out = walk
    held, depth, count, steps = flow.held, at.depth, at.n_found, 0
    while depth >= 0 and count < len(out) and steps <= at.steps:
        edge = order[depth]
        tail, head = ends[2 * edge], ends[2 * edge + 1]
        choices[depth] += 1
        choice = choices[depth]
        is_sloped = _FALLING <= choice <= _RISING
        if tail == head and is_sloped:
            continue
        signs = (UNSET, UNSET) if choice == _BACK else (_TAIL_SIGNS[choice], _HEAD_SIGNS[choice])
        _set_edge(ends, pattern, flow, edge, signs[0], signs[1])
        steps += 1
        for vertex in (tail, head):
            if held[vertex] < 0:
                steps += _cover(graph, flow, vertex, path)
        if choice == _BACK:
            choices[depth] = -1
            depth -= 1
            continue
        if held[tail] < 0 or held[head] < 0:
            continue
        if choice != _VALLEY and tail != head:
            # A vertex with no other set edge closes no cycle, and a level round it takes at most its valence.
            is_new = _is_untouched(starts, halves, pattern, tail, edge) or _is_untouched(
                starts, halves, pattern, head, edge
            )
            valence = max(starts[tail + 1] - starts[tail], starts[head + 1] - starts[head])
            if not is_new or (is_sloped and valence > budget):
                steps += len(order)
                if is_sloped:
                    high, low = (tail, head) if choice == _FALLING else (head, tail)
                    is_possible = _can_lie_above(graph, walk, high, low, budget)
                else:
                    # A flat edge closes a walk with a fall if the rest holds one end above the other, and not back.
                    pattern[2 * edge] = pattern[2 * edge + 1] = UNSET
                    is_possible = _can_lie_above(graph, walk, tail, head, variable(0))
                    is_possible = is_possible == _can_lie_above(graph, walk, head, tail, variable(0))
                    pattern[2 * edge] = pattern[2 * edge + 1] = 0
                if not is_possible:
                    continue
        steps += len(symmetries) >> 1
        if not _may_be_least(pattern, symmetries, order, agreed, depth):
            continue
        if depth == len(order) - 1:
            for half in range(len(pattern)):
                out[count, half] = pattern[half]
            count += 1
        else:
            depth += 1
    at.depth, at.n_found = depth, count
    at.steps -= steps
    return DONE if depth < 0 else FOUND if count == len(out) else PAUSED
