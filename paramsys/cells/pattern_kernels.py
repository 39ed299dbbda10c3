"""The depth-first walk over sign patterns, pruned by two flow bounds and by symmetry."""

import numpy as np

from paramsys._arrays import Array
from paramsys._jit import kernel
from paramsys.cells.incidence import Incidence

UNSET = 2
_UNLIMITED = 1 << 50
_TAIL_SIGNS = (0, -1, 1, -1)
_HEAD_SIGNS = (0, 1, -1, -1)


@kernel
def _meets_demand(graph: Incidence, room: Array, excess: Array, via: Array, queue: Array) -> bool:
    """Whether a flow within `room` on each half-edge can cover every negative excess from positive ones."""
    ends, starts, halves, _ = graph
    for sink in range(len(excess)):
        while excess[sink] < 0:
            for vertex in range(len(via)):
                via[vertex] = -1
            via[sink] = len(ends)
            queue[0] = sink
            head, tail, source = 0, 1, -1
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
                        if excess[other] > 0:
                            source = other
                            break
            if source < 0:
                return False
            amount = min(excess[source], -excess[sink])
            vertex = source
            while vertex != sink:
                amount = min(amount, room[via[vertex]])
                vertex = ends[via[vertex] ^ 1]
            vertex = source
            while vertex != sink:
                room[via[vertex]] -= amount
                room[via[vertex] ^ 1] += amount
                vertex = ends[via[vertex] ^ 1]
            excess[source] -= amount
            excess[sink] += amount
    return True


@kernel
def _is_affordable(graph: Incidence, pattern: Array, room: Array, excess: Array, via: Array, queue: Array) -> bool:
    """Whether each vertex can pay for its descending edges, with chips that come down or along unset edges."""
    for vertex in range(len(excess)):
        excess[vertex] = graph.chips[vertex]
    for half in range(len(pattern)):
        room[half] = _UNLIMITED if pattern[half ^ 1] > 0 else 0
        if pattern[half] != UNSET:
            excess[graph.ends[half]] += pattern[half]
    return _meets_demand(graph, room, excess, via, queue)


@kernel
def _can_lie_above(
    graph: Incidence, pattern: Array, high: int, low: int, budget: int,
    room: Array, excess: Array, via: Array, queue: Array,
) -> bool:  # fmt: skip
    """Whether some level of f can part `high` from `low`. Each edge across a level takes one of `budget` chips."""
    for vertex in range(len(excess)):
        excess[vertex] = 0
    excess[high] = budget + 1
    excess[low] = -budget - 1
    for half in range(len(pattern)):
        room[half] = _UNLIMITED if pattern[half] == 0 or pattern[half] == 1 else 1
    return not _meets_demand(graph, room, excess, via, queue)


@kernel
def _may_be_least(pattern: Array, symmetries: Array, order: Array) -> bool:
    """Whether no symmetry is yet known to give a pattern that is lexicographically smaller."""
    for g in range(1, len(symmetries)):
        for i in range(2 * len(order)):
            half = 2 * order[i >> 1] + (i & 1)
            own, image = pattern[half], pattern[symmetries[g, half]]
            if own == UNSET or image > own:
                break
            if image < own:
                return False
    return True


@kernel
def next_patterns(
    graph: Incidence, budget: int, symmetries: Array, order: Array,
    pattern: Array, choices: Array, depth: int, max_steps: int, out: Array,
) -> tuple[int, int]:  # fmt: skip
    """Go on with the walk whose state is `pattern`, `choices` and `depth`; a depth of -1 is its end.

    Returns how many rows of `out` it filled, and the new depth.
    """
    n = len(graph.chips)
    room = np.empty(len(pattern), np.int64)
    excess, via, queue = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    count = steps = 0
    while depth >= 0 and count < len(out) and steps < max_steps:
        edge = order[depth]
        tail, head = graph.ends[2 * edge], graph.ends[2 * edge + 1]
        pattern[2 * edge] = pattern[2 * edge + 1] = UNSET
        choices[depth] += 1
        choice = choices[depth]
        if choice == 4:
            choices[depth] = -1
            depth -= 1
            continue
        if tail == head and (choice == 1 or choice == 2):
            continue
        steps += len(pattern)
        if choice != 3 and tail != head:
            if choice == 0:
                tail_above = _can_lie_above(graph, pattern, tail, head, len(pattern), room, excess, via, queue)
                if tail_above != _can_lie_above(graph, pattern, head, tail, len(pattern), room, excess, via, queue):
                    continue
            else:
                high, low = (tail, head) if choice == 1 else (head, tail)
                if not _can_lie_above(graph, pattern, high, low, budget, room, excess, via, queue):
                    continue
        pattern[2 * edge] = _TAIL_SIGNS[choice]
        pattern[2 * edge + 1] = _HEAD_SIGNS[choice]
        if not _is_affordable(graph, pattern, room, excess, via, queue):
            continue
        if not _may_be_least(pattern, symmetries, order):
            continue
        if depth == len(order) - 1:
            for half in range(len(pattern)):
                out[count, half] = pattern[half]
            count += 1
        else:
            depth += 1
    return count, depth
