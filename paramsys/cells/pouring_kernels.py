"""The depth-first walk over the slopes of one pattern, from the highest vertex down.

A branch depends only on the chips of the vertices that are not finished. So its count is remembered,
and a branch with no tuple to keep is walked once. See "Pouring" in docs/mathematics.md.

Each depth chooses the slope of one half-edge. Its range is cut to the values that leave its vertex out of debt and
place no more chips than are spare, so few branches are empty, and a tuple that is kept costs about its length.
"""

import numpy as np

from paramsys.base.arrays import Array
from paramsys.graph.incidence import Incidence
from paramsys.runtime.jit import kernel, step

_SLOTS = 1 << 12


@step
def _schedule(graph: Incidence, pattern: Array, steps: Array, last_step: Array, waiting: Array, ready: Array) -> int:
    """Order the sloped half-edges so that a vertex spends only after all has arrived, and return their number.

    This is a topological sort of the vertices along the falling edges. It returns -1 where those form a cycle.
    """
    ends, starts, halves, _ = graph
    n = len(waiting)
    for vertex in range(n):
        waiting[vertex] = 0
        last_step[vertex] = -1
    for half in range(len(pattern)):
        if pattern[half] > 0:
            waiting[ends[half]] += 1
    n_ready = n_done = n_steps = 0
    for vertex in range(n):
        if waiting[vertex] == 0:
            ready[n_ready] = vertex
            n_ready += 1
    while n_ready:
        n_ready -= 1
        vertex = ready[n_ready]
        n_done += 1
        for i in range(starts[vertex], starts[vertex + 1]):
            half = halves[i]
            if pattern[half] < 0:
                steps[n_steps] = half
                last_step[vertex] = n_steps
                n_steps += 1
                if pattern[half ^ 1] > 0:
                    below = ends[half ^ 1]
                    steps[n_steps] = half ^ 1
                    last_step[below] = n_steps
                    n_steps += 1
                    waiting[below] -= 1
                    if waiting[below] == 0:
                        ready[n_ready] = below
                        n_ready += 1
    return n_steps if n_done == n else -1


@kernel(lambda graph, degree, steepest, patterns, *rest: 5 * patterns.size + 10 * rest[-3])
def pour_patterns(
    graph: Incidence, degree: int, steepest: int, patterns: Array, salts: Array,
    skip: int, stop: int, max_steps: int, counts: Array, out: Array,
) -> int:  # fmt: skip
    """Fill `counts` and `out` as `pour` describes, and return the number of steps taken."""
    ends = graph.ends
    chips = graph.chips
    n = len(chips)
    n_halves = len(ends)
    steps = np.empty(n_halves, np.int64)
    slopes = np.empty(n_halves, np.int64)
    value = np.empty(n_halves + 1, np.int64)
    highest = np.empty(n_halves + 1, np.int64)
    # `spare` is the chips that have no place yet, at each depth; `held` is each vertex's chips so far.
    spare = np.empty(n_halves + 1, np.int64)
    held = np.empty(n, np.int64)
    last_step = np.empty(n, np.int64)
    waiting = np.empty(n, np.int64)
    ready = np.empty(n, np.int64)
    # A slot is a branch's name and count, and `known_held` is its state. `before` is the total on entering a branch.
    known = np.zeros((_SLOTS, 2), np.int64)
    known_held = np.empty((_SLOTS, n), np.int64)
    digest = np.zeros(n_halves + 1, np.int64)
    before = np.empty(n_halves + 1, np.int64)
    total = work = 0

    for p in range(len(patterns)):
        pattern = patterns[p]
        n_steps = _schedule(graph, pattern, steps, last_step, waiting, ready)
        spare[0] = degree
        for vertex in range(n):
            held[vertex] = chips[vertex]
            if last_step[vertex] < 0:
                spare[0] -= chips[vertex]
                if chips[vertex] < 0:
                    n_steps = -1
        for half in range(n_halves):
            slopes[half] = pattern[half]
            held[ends[half]] += pattern[half]
            spare[0] += pattern[half]
        if n_steps < 0 or spare[0] < 0:
            continue

        depth = 0
        is_fresh = True
        while depth >= 0:
            if depth == n_steps:
                if 0 <= total - skip < len(out):
                    for half in range(n_halves):
                        out[total - skip, half] = slopes[half]
                total += 1
                counts[p] += 1
                if total >= stop:
                    return work
                depth -= 1
                is_fresh = False
                continue
            work += 1
            if work > max_steps:
                return work
            half = steps[depth]
            vertex = ends[half]
            is_arrival = pattern[half] > 0
            is_valley = pattern[half] < 0 and pattern[half ^ 1] < 0
            is_last = last_step[vertex] == depth
            is_branch = not is_arrival
            name = p * n_halves + depth + 1
            slot = ((digest[depth] + salts[half]) >> 32) & (_SLOTS - 1)
            if is_branch and is_fresh:
                before[depth] = total
                after = total + known[slot, 1]
                is_known = known[slot, 0] == name and after < stop and (after <= skip or total - skip >= len(out))
                if is_known:
                    for v in range(n):
                        is_known &= (known_held[slot, v] == held[v]) | (last_step[v] < depth)
                if is_known:
                    counts[p] += after - total
                    total = after
                    depth -= 1
                    is_fresh = False
                    continue
            held[vertex] -= slopes[half] - pattern[half]
            slopes[half] = pattern[half]
            have = held[vertex]
            left = spare[depth]
            sent = -slopes[half ^ 1]
            # The value is the slope at an arrival, and otherwise the chips spent beyond the first.
            if not is_fresh:
                value[depth] += 1
            elif is_arrival:
                value[depth] = max(0, sent - left)
                highest[depth] = sent
                if is_last:
                    value[depth] = max(value[depth], 1 - have) if have + sent - 1 <= left else sent + 1
            else:
                value[depth] = 0
                highest[depth] = min(have, left) if is_valley else have
                if is_last and have > left:
                    value[depth] = have + 1 if is_valley else have - left
            if is_fresh:
                highest[depth] = min(highest[depth], steepest if is_arrival else steepest - 1)
            is_fresh = False
            chosen = value[depth]
            if chosen > highest[depth]:
                if is_branch:
                    known[slot, 0] = name
                    known[slot, 1] = total - before[depth]
                    for v in range(n):
                        known_held[slot, v] = held[v]
                depth -= 1
                continue
            slope = chosen if is_arrival else -1 - chosen
            slopes[half] = slope
            held[vertex] += slope - pattern[half]
            placed = sent - slope if is_arrival else chosen if is_valley else 0
            spare[depth + 1] = left - placed - (held[vertex] if is_last else 0)
            change = slope - pattern[half] - (held[vertex] if is_last else 0)
            digest[depth + 1] = digest[depth] + change * salts[n_halves + vertex]
            depth += 1
            is_fresh = True
    return work
