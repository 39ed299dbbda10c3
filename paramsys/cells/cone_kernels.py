"""The conditions of each row's cone, with most redundant ones left out.

Each condition comes from an oriented cycle, and its form is minus the slope of each half-edge by which the cycle
arrives at a vertex. The cycles depend only on which edges are flat, sloped or bent, so many rows share them.
A cycle is kept in a `pool` as the place where it ends, and then those half-edges, but for the flat ones.

Steps 1 to 3 of "The cone" in docs/mathematics.md say which cycles suffice. The cycles are listed once for each shape
of row, and may be exponentially many. A row then costs their lengths, and a test of each pair that `_admit` keeps.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from paramsys.base.arrays import Array
from paramsys.cells.invariant_kernels import grow_forest
from paramsys.graph.incidence import Incidence
from paramsys.runtime.driver import DONE, NO_ROOM, PAUSED, Meter, search_kernel
from paramsys.runtime.jit import step, subroutine, variable
from paramsys.runtime.records import Record

NO_POOL, NO_FORMS, NO_LITERALS = range(NO_ROOM, NO_ROOM + 3)
ROOMY_POOL = 1 << 19
"""A pool of this size is emptied when it is full, and does not grow."""
_index: Any = np.uint64
"""An unsigned index spares the check that numba makes of a signed one, for being negative."""


class Rows(NamedTuple):
    """The job of `write_cones`. For each edge, `salts` has a hash and `bits` its bit modulo 63."""

    graph: Incidence
    slopes: Array
    salts: Array
    bits: Array


class Forest(NamedTuple):
    """The trees of the edges without chips: each vertex's root, level and half-edge up; and room for a walk on them."""

    root: Array
    level: Array
    upward: Array
    in_forest: Array
    stack: Array
    on_trail: Array
    bent: Array
    arcs: Array


class KnownCycles(Record):
    """Where the pool has the equations of one shape of row, and then its inequalities."""

    row: int
    """1 more than a row of that shape."""
    start: int
    middle: int
    end: int


class KnownForm(Record):
    number: int
    n_terms: int
    """Plus 1, so that an empty slot matches nothing."""


class Condition(Record):
    """A cycle in the pool, with the bits of its form's positive and negative edges, and a hash of that form."""

    cycle: int
    positive: int
    negative: int
    digest: int


class Written(Meter):
    n_rows: int
    n_forms: int
    n_pooled: int


class Writing(NamedTuple):
    """The work of `write_cones`. A slot of its two hash tables has its latest entry, so a form may be written twice."""

    meter: Written
    forest: Forest
    known_cycles: Sequence[KnownCycles]
    known_forms: Sequence[KnownForm]
    form: Array
    pool: Array
    kept: Sequence[Condition]
    forms: Array
    literals: Array
    starts: Array


@step
def _hang_trees(graph: Incidence, forest: Forest) -> None:
    """Give each vertex its level below its root, and the half-edge by which it goes up."""
    ends, starts, halves, _ = graph
    root, level, upward, in_forest, stack, _, _, _ = forest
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
def _add_cycle(ends: Array, row: Array, forest: Forest, n_arcs: int, pool: Array, used: int) -> int:
    """Write the cycle that arrives by the first few `arcs` and follows the trees between them; return its end."""
    level, upward, arcs, end = forest.level, forest.upward, forest.arcs, used + 1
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
def _list_cycles(graph: Incidence, row: Array, forest: Forest, pool: Array, used: int) -> tuple[int, int]:
    """Write the cycles of a row's equations and then of its inequalities. Returns both ends, or -1 for no room.

    Each sloped chip-free edge outside the forest closes one equation. The inequalities come from a depth-first walk
    over the trees, which finds each cycle from its least tree, once in each direction.
    """
    ends = graph.ends
    n = len(graph.chips)
    m = len(ends) // 2
    root, _, _, in_forest, stack, on_trail, bent, arcs = forest
    grow_forest(ends, row, root, in_forest)
    _hang_trees(graph, forest)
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
            used = _add_cycle(ends, row, forest, variable(1), pool, used)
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
                used = _add_cycle(ends, row, forest, depth + 1, pool, used)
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
def _admit(row: Array, pool: Array, kept: Sequence[Condition], first: int, count: int, form: Array) -> int:
    """Keep inequality `count` unless one from `first` on implies it, and drop those it implies. The new count."""
    cycle, positive, negative = kept[count].cycle, kept[count].positive, kept[count].negative
    may_imply = False
    for number in range(first, count):
        other = kept[number]
        is_out_of_reach = (other.positive & ~positive) | (negative & ~other.negative)
        if not is_out_of_reach and _implies(row, pool, other.cycle, cycle, form):
            return count
        may_imply |= not (positive & ~other.positive) | (other.negative & ~negative)
    if not may_imply:
        return count + 1
    size = first
    for number in range(first, count + 1):
        other, place = kept[number], kept[size]
        is_out_of_reach = (positive & ~other.positive) | (other.negative & ~negative)
        if number == count or is_out_of_reach or not _implies(row, pool, cycle, other.cycle, form):
            place.cycle, place.digest = other.cycle, other.digest
            place.positive, place.negative = other.positive, other.negative
            size += 1
    return size


@step
def _shape(row: Array, edge: int) -> int:
    """0 for a flat edge, 1 for a sloped one without chips, and 2 for a bent one."""
    is_bent = row[2 * edge] + row[2 * edge + 1] != 0
    return int(is_bent) + int(is_bent | (row[2 * edge] != 0))


@step
def _select(job: Rows, row: Array, cycles: KnownCycles, work: Writing) -> tuple[int, int]:
    """Put a row's equations in `kept`, and then its inequalities that no other implies. Where each of those ends."""
    pool, kept, cycle = work.pool, work.kept, cycles.start
    count = n_equations = variable(0)
    while cycle < cycles.end:
        positive = negative = digest = 0
        for i in range(_index(cycle + 1), _index(pool[cycle])):
            half = _index(pool[i])
            edge, slope = half >> _index(1), row[half]
            digest += job.salts[edge] * slope
            positive |= job.bits[edge] * (slope < 0)
            negative |= job.bits[edge] * (slope > 0)
        new = kept[count]
        new.cycle, new.positive, new.negative, new.digest = cycle, positive, negative, digest
        if cycle < cycles.middle:
            count = n_equations = count + 1
        elif negative or not positive:  # any other form is positive at every metric
            count = _admit(row, pool, kept, n_equations, count, work.form)
        cycle = pool[cycle]
    return n_equations, count


@step
def _form_number(row: Array, condition: Condition, work: Writing) -> int:
    """The row of `forms` that has a condition's form, which is written if need be."""
    pool, forms, cycle = work.pool, work.forms, condition.cycle
    known = work.known_forms[(condition.digest >> 32) & (len(work.known_forms) - 1)]
    size, is_known = 1, True
    for i in range(_index(cycle + 1), _index(pool[cycle])):
        half = _index(pool[i])
        is_known &= forms[known.number, half >> _index(1)] == -row[half]
        size += row[half] != 0
    if not is_known or size != known.n_terms:
        known.number, known.n_terms = work.meter.n_forms, size
        work.meter.n_forms += 1
        for i in range(cycle + 1, pool[cycle]):
            forms[known.number, pool[i] >> 1] = -row[pool[i]]
    return known.number


@search_kernel
def write_cones(job: Rows, work: Writing) -> int:
    """Write forms, and each row's run of literals on them, as in a `ConeTable`."""
    graph, slopes, salts, _ = job
    at, forest, known_cycles, _, _, pool, kept, forms, literals, starts = work
    while at.n_rows < len(slopes):
        if at.steps < 0:
            return PAUSED
        row, digest = slopes[at.n_rows], 0
        for edge in range(len(salts)):
            digest += salts[edge] * _shape(row, edge)
        cycles = known_cycles[(digest >> 32) & (len(known_cycles) - 1)]
        is_known = cycles.row > 0
        for edge in range(len(salts) if is_known else 0):
            is_known &= _shape(row, edge) == _shape(slopes[cycles.row - 1], edge)
        if not is_known:
            middle, end = _list_cycles(graph, row, forest, pool, at.n_pooled)
            if end < 0:
                if at.n_pooled == 0 or len(pool) < ROOMY_POOL:
                    return NO_POOL
                at.n_pooled = 0
                for slot in range(len(known_cycles)):
                    known_cycles[slot].row = 0
                continue
            cycles.row, cycles.start, cycles.middle, cycles.end = at.n_rows + 1, at.n_pooled, middle, end
            at.n_pooled = end
        n_equations, count = _select(job, row, cycles, work)
        start = starts[at.n_rows]
        if at.n_forms + count > len(forms):
            return NO_FORMS
        if start + count > len(literals):
            return NO_LITERALS
        for k in range(count):
            literals[start + k] = 3 * _form_number(row, kept[k], work) + 1 + (k >= n_equations)
        at.n_rows += 1
        starts[at.n_rows] = start + count
        at.steps -= 5 * len(row) + cycles.end - cycles.start
    return DONE
