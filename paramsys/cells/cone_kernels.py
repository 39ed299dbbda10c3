"""The conditions of each row's cone, with most redundant ones left out.

Each condition comes from an oriented cycle, and its form is minus the slope of each half-edge by which the cycle
arrives at a vertex. The cycles depend only on which edges are flat, sloped or bent, so many rows share them.
A cycle is kept in a `pool` as the place where it ends, and then those half-edges, but for the flat ones.

Steps 1 to 3 of "The cone" in docs/mathematics.md say which cycles suffice. The cycles are listed once for each shape
of row, and may be exponentially many. A row then costs their lengths, and a test of each pair that `_admit` keeps.
"""

from typing import Any

import numpy as np

from paramsys.base.arrays import Array, hash_salts
from paramsys.cells.invariant_kernels import grow_forest
from paramsys.graph.incidence import Incidence
from paramsys.runtime.jit import kernel, step, subroutine, variable

_POOL, _FORMS, _LITERALS = range(3)
_ROOMY_POOL = 1 << 19
_MOST_SLOTS = 1 << 15
_index: Any = np.uint64
"""An unsigned index spares the check that numba makes of a signed one, for being negative."""


@step
def _hang_trees(graph: Incidence, root: Array, in_forest: Array, upward: Array, level: Array, stack: Array) -> None:
    """Give each vertex its level below its root, and the half-edge by which it goes up."""
    ends, starts, halves, _ = graph
    for top in range(len(root)):
        if root[top] != top:
            continue
        upward[top] = -1
        level[top] = 0
        stack[0] = top
        size = 1
        while size:
            size -= 1
            vertex = stack[size]
            for i in range(starts[vertex], starts[vertex + 1]):
                half = halves[i]
                if in_forest[half >> 1] and half != upward[vertex]:
                    child = ends[half ^ 1]
                    upward[child] = half ^ 1
                    level[child] = level[vertex] + 1
                    stack[size] = child
                    size += 1


@step
def _add_cycle(
    ends: Array, row: Array, upward: Array, level: Array, arcs: Array, n_arcs: int, pool: Array, used: int
) -> int:
    """Write the cycle that arrives by these half-edges and follows the trees between them; return its end."""
    end = used + 1
    for i in range(n_arcs):
        pool[end] = arcs[i]
        end += 1
        here, there = ends[arcs[i]], ends[arcs[i + 1 if i + 1 < n_arcs else 0] ^ 1]
        while here != there:
            if level[here] > level[there]:
                half = upward[here] ^ 1
                here = ends[half]
            else:
                half = upward[there]
                there = ends[half ^ 1]
            if row[half] != 0:
                pool[end] = half
                end += 1
    pool[used] = end
    return end


@subroutine
def _list_cycles(graph: Incidence, row: Array, scratch: Array, pool: Array, used: int) -> tuple[int, int]:
    """Write the cycles of a row's equations and then of its inequalities. Returns both ends, or -1 for no room.

    Each sloped chip-free edge outside the forest closes one equation. The inequalities come from a depth-first walk
    over the trees, which finds each cycle from its least tree, once in each direction.
    """
    ends = graph.ends
    n = len(graph.chips)
    m = len(ends) // 2
    root = scratch[0, :n]
    in_forest = scratch[1, :m]
    upward = scratch[2]
    level = scratch[3]
    stack = scratch[4]
    on_trail = scratch[5]
    bent = scratch[6]
    arcs = scratch[7]
    grow_forest(ends, row, root, in_forest)
    _hang_trees(graph, root, in_forest, upward, level, stack)
    n_bent = 0
    for half in range(2 * m):
        on_trail[ends[half]] = 0
        if row[half] + row[half ^ 1] != 0:
            bent[n_bent] = half
            n_bent += 1
        elif half & 1 and row[half] != 0 and not in_forest[half >> 1]:
            if used + n >= len(pool):
                return -1, -1
            arcs[0] = half
            used = _add_cycle(ends, row, upward, level, arcs, variable(1), pool, used)
    middle = used
    # One inequality for each simple cycle of the graph whose nodes are the trees and whose arcs have chips.
    for origin in range(n):
        if root[origin] != origin:
            continue
        depth = 0
        tree = origin
        stack[0] = -1
        while depth >= 0:
            stack[depth] += 1
            if stack[depth] == n_bent:
                on_trail[tree] = 0
                depth -= 1
                tree = root[ends[arcs[depth - 1]]] if depth > 0 else origin
                continue
            half = arcs[depth] = bent[stack[depth]]
            target = root[ends[half]]
            if root[ends[half ^ 1]] != tree or target < origin or on_trail[target]:
                continue
            if target != origin:
                depth += 1
                tree = target
                stack[depth] = -1
                on_trail[target] = 1
            elif half != arcs[0] ^ 1:
                if used + n >= len(pool):
                    return -1, -1
                used = _add_cycle(ends, row, upward, level, arcs, depth + 1, pool, used)
    return middle, used


@step
def _implies(row: Array, pool: Array, first: int, second: int, form: Array) -> bool:
    """Whether the second cycle's form is at least a positive multiple of the first's. `form` is 0 before and after.

    Each edge bounds the multiple from above or from below. The fractions `low` and `high` are the tightest bounds, and
    `n_unmatched` counts the edges that no multiple can satisfy.
    """
    n_unmatched = 0
    for i in range(first + 1, pool[first]):
        form[pool[i] >> 1] = -row[pool[i]]
        n_unmatched += row[pool[i]] < 0
    low_top = 0
    low_bottom = 1
    high_top = 1
    high_bottom = 0
    for i in range(second + 1, pool[second]):
        a, b = form[pool[i] >> 1], -row[pool[i]]
        if a > 0 and b > 0:
            n_unmatched -= 1
            if b * high_bottom < high_top * a:
                high_top, high_bottom = b, a
        elif b < 0 and a >= 0:
            n_unmatched += 1
        elif b < 0 and -b * low_bottom > low_top * -a:
            low_top, low_bottom = -b, -a
    for i in range(first + 1, pool[first]):
        form[pool[i] >> 1] = 0
    return n_unmatched == 0 and low_top * high_bottom <= high_top * low_bottom


@step
def _admit(row: Array, pool: Array, kept: Array, first: int, count: int, form: Array) -> int:
    """Keep inequality `count` unless one from `first` on implies it, drop those it implies, and return the new count.

    A row of `kept` is a cycle, the masks of its form's positive and negative edges modulo 63, and a hash of the form.
    """
    positive, negative = kept[count, 1], kept[count, 2]
    may_imply = False
    for other in range(first, count):
        is_out_of_reach = (kept[other, 1] & ~positive) | (negative & ~kept[other, 2])
        if not is_out_of_reach and _implies(row, pool, kept[other, 0], kept[count, 0], form):
            return count
        may_imply |= not (positive & ~kept[other, 1]) | (kept[other, 2] & ~negative)
    if not may_imply:
        return count + 1
    size = first
    for other in range(first, count + 1):
        is_out_of_reach = (positive & ~kept[other, 1]) | (kept[other, 2] & ~negative)
        if other == count or is_out_of_reach or not _implies(row, pool, kept[count, 0], kept[other, 0], form):
            for i in range(4):
                kept[size, i] = kept[other, i]
            size += 1
    return size


@kernel(lambda graph, slopes, first_row, *_: 10 * slopes[first_row:].size)
def _write_rows(
    graph: Incidence, slopes: Array, first_row: int, n_forms: int, salts: Array,
    pool: Array, forms: Array, literals: Array, starts: Array,
) -> tuple[int, int, int]:  # fmt: skip
    """Write the rows from `first_row` on. Returns the first that found no room, the array that is full, and `n_forms`.

    Two hash tables remember cycles and forms. Each slot holds its latest entry only, so a form may be written twice.
    """
    m = len(graph.ends) // 2
    n_slots = 1
    while n_slots < min(4 * len(slopes), _MOST_SLOTS):
        n_slots *= 2
    known_cycles = np.zeros((n_slots, 4), np.int64)
    known_forms = np.zeros((n_slots, 2), np.int64)
    scratch = np.zeros((9, 2 * m + 2), np.int64)
    kept = np.empty((len(pool) // 2 + 1, 4), np.int64)
    form = scratch[8]
    used = variable(0)
    for r in range(first_row, len(slopes)):
        row = slopes[r]
        digest = 0
        for edge in range(m):
            digest += salts[edge, 0] * _shape(row, edge)
        slot = (digest >> 32) & (n_slots - 1)
        is_known = known_cycles[slot, 0] > 0
        if is_known:
            twin = slopes[known_cycles[slot, 0] - 1]
            for edge in range(m):
                is_known &= _shape(row, edge) == _shape(twin, edge)
        if not is_known:
            middle, end = _list_cycles(graph, row, scratch, pool, used)
            if end < 0:
                return r, _POOL, n_forms
            known_cycles[slot, 0] = r + 1
            known_cycles[slot, 1] = used
            known_cycles[slot, 2] = middle
            known_cycles[slot, 3] = end
            used = end
        cycle = known_cycles[slot, 1]
        middle = known_cycles[slot, 2]
        end = known_cycles[slot, 3]

        count = n_equations = variable(0)
        while cycle < end:
            positive = negative = digest = 0
            for i in range(_index(cycle + 1), _index(pool[cycle])):
                half = _index(pool[i])
                edge = half >> _index(1)
                slope = row[half]
                digest += salts[edge, 0] * slope
                positive |= salts[edge, 1] * (slope < 0)
                negative |= salts[edge, 1] * (slope > 0)
            kept[count, 0] = cycle
            kept[count, 1] = positive
            kept[count, 2] = negative
            kept[count, 3] = digest
            if cycle < middle:
                count = n_equations = count + 1
            elif negative or not positive:  # any other form is positive at every metric
                count = _admit(row, pool, kept, n_equations, count, form)
            cycle = pool[cycle]

        if n_forms + count > len(forms):
            return r, _FORMS, n_forms
        if starts[r] + count > len(literals):
            return r, _LITERALS, n_forms
        for k in range(count):
            cycle = kept[k, 0]
            slot = (kept[k, 3] >> 32) & (n_slots - 1)
            number = known_forms[slot, 0]
            size = 1
            is_known = True
            for i in range(_index(cycle + 1), _index(pool[cycle])):
                half = _index(pool[i])
                is_known &= forms[number, half >> _index(1)] == -row[half]
                size += row[half] != 0
            if not is_known or size != known_forms[slot, 1]:
                number = known_forms[slot, 0] = n_forms
                known_forms[slot, 1] = size
                n_forms += 1
                for i in range(cycle + 1, pool[cycle]):
                    forms[number, pool[i] >> 1] = -row[pool[i]]
            literals[starts[r] + k] = 3 * number + 1 + (k >= n_equations)
        starts[r + 1] = starts[r] + count
    return len(slopes), _POOL, n_forms


@step
def _shape(row: Array, edge: int) -> int:
    """0 for a flat edge, 1 for a sloped one without chips, and 2 for a bent one."""
    is_bent = row[2 * edge] + row[2 * edge + 1] != 0
    return int(is_bent) + int(is_bent | (row[2 * edge] != 0))


def conditions(graph: Incidence, slopes: Array) -> tuple[Array, Array, Array]:
    """Forms, and each row's run of literals on them, as in a `ConeTable`: the forms, the starts and the literals.

    The kernel stops at a row for which an array is too small, and goes on from there once that has grown.
    """
    n_rows = len(slopes)
    m = len(graph.ends) // 2
    salts = np.stack([hash_salts(m), 1 << np.arange(m, dtype=np.int64) % 63], axis=1)
    pool = np.empty(min(16 * n_rows * m, _ROOMY_POOL) + 4 * m, np.int64)
    forms = np.zeros((min(2 * n_rows, _MOST_SLOTS) + m, m), np.int32)
    literals = np.empty(8 * n_rows + m, np.int32)
    starts = np.zeros(n_rows + 1, np.int64)
    done = n_forms = 0
    while True:
        begun = done
        done, full, n_forms = _write_rows(graph, slopes, done, n_forms, salts, pool, forms, literals, starts)
        if done == n_rows:
            return forms[:n_forms], starts, literals[: starts[-1]]
        if full == _FORMS:
            forms = np.concatenate([forms, np.zeros_like(forms)])
        elif full == _LITERALS:
            literals = np.concatenate([literals, literals])
        elif done == begun or len(pool) < _ROOMY_POOL:
            pool = np.empty(4 * len(pool), np.int64)
