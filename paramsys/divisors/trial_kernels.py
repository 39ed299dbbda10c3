"""Whether a divisor meets every demand of degree r, for some positions of those of its chips that are unknown.

This *trial* is Dhar's algorithm as `loci/search.py` runs it, in 64-bit integers. It takes the demands in lexicographic
order: all but the last chip are a *prefix*, which is set aside, and then the divisor is fired towards each later vertex
that it has not reached on the way. Where the tableau leaves open which chips arrive first, each set of them is tried in
turn, depth first. A firing costs one fire, and only one that the fire does not refute reaches the tableau.
See "Trials" in docs/mathematics.md.
"""

from paramsys.base.arrays import Array
from paramsys.divisors.tableau_kernels import (
    EPSILON,
    FIRST_VARIABLE,
    IN_DOUBT,
    N_EDGES,
    N_ROWS,
    N_TARGETS,
    N_UNKNOWNS,
    SCALE,
    STEPS,
    can_hold,
    check,
    sign_of,
    variable_signs,
)  # fmt: skip
from paramsys.runtime.jit import kernel, step, variable

FAILS, PASSES, DOUBTFUL, NO_STEPS = range(4)

STARTS, HALF, EDGE, OTHER, ENDS = range(5)
"""The lines of a graph: where each vertex's half-edges start; each of them, its edge and far end; and all the ends."""

SIZES, SPARE, IS_INNER, IS_MET, PREFIX, _CUT, _GROUP, _LEADER = range(8)
"""The lines of a level of the search.

`SPARE` is the chips on each vertex less the prefix's demand, and `IS_MET` marks the vertices that have had enough. The
cut has the half-edges along which chips come. Those whose distances are equal form a group, which has a leader, and
-1 marks one that cannot be first.
"""
N_LINES = 8
TARGET, _N_CUT, _N_GROUPS, _WINNERS, _N_FIRINGS = range(SCALE + 1, SCALE + 6)
"""More places in `SIZES`. `_WINNERS` has a bit for each group that arrives, and counts down through the sets."""
GUARDS, QUEUE, STACK = range(3)
"""The lines of the last level, which is room to work in. `STACK` has the level at each depth."""
_MOST_GROUPS = 20
_MOST_FIRINGS_OF_A_CHIP = 100
"""From a divisor that is not reduced, the firings towards one vertex can be as many as the lengths are long."""


@step
def burn(graph: Array, n: int, chips: Array, is_inner: Array, source: int, room: Array) -> int:
    """Dhar's fire: how many vertices burn. They are listed in `QUEUE`, and have fewer than no `GUARDS`."""
    starts, edges, others, guards, queue = graph[STARTS], graph[EDGE], graph[OTHER], room[GUARDS], room[QUEUE]
    for vertex in range(n):
        guards[vertex] = max(chips[vertex], 0)
    guards[source], queue[0] = -1, source
    head, size = 0, 1
    while head < size:
        vertex = queue[head]
        head += 1
        for i in range(starts[vertex], starts[vertex + 1]):
            other, is_open = others[i], 1 - is_inner[edges[i]]
            guards[other] -= is_open
            queue[size] = other
            size += (guards[other] == -1) & is_open
    return size


@step
def _set_aside(at: Array, demands: Array, factor: int) -> None:
    """Take the prefix's demand from the spare chips, or with -1 give it back."""
    count = 0
    for i in range(demands.shape[1] - 2):
        vertex = at[PREFIX, i]
        count = count + 1 if i and vertex == at[PREFIX, i - 1] else 1
        at[SPARE, vertex] -= factor * (demands[vertex, count] - demands[vertex, count - 1])


@step
def _next_target(at: Array, demands: Array, facts: Array) -> int:
    """The vertex that lacks chips for the first demand that is not known to be met; -1 with none, or no steps left."""
    n, length = facts[N_TARGETS], demands.shape[1] - 2
    spare, is_met, prefix = at[SPARE], at[IS_MET], at[PREFIX]
    while True:
        last, count = prefix[length - 1] if length else 0, 0
        for i in range(length):
            if spare[prefix[i]] < 0:
                return prefix[i]
            count += prefix[i] == last
        is_met[last] |= spare[last] >= demands[last, count + 1] - demands[last, count]
        for vertex in range(last + 1, n):
            is_met[vertex] |= spare[vertex] >= demands[vertex, 1]
        for vertex in range(last, n):
            if not is_met[vertex]:
                return vertex
        place = length - count - 1 if last == n - 1 else length - 1
        if place < 0:
            return -1
        facts[STEPS] -= n + length
        if facts[STEPS] < 0:
            return -1
        _set_aside(at, demands, variable(-1))
        following = prefix[place] + 1
        for i in range(place, length):
            prefix[i] = following
        _set_aside(at, demands, variable(1))
        for vertex in range(n):
            is_met[vertex] = 0
        at[SIZES, _N_FIRINGS] = 0


@step
def _list_cut(graph: Array, lengths: Array, at: Array, table: Array, room: Array, n_burnt: int, facts: Array) -> None:
    """List the chips that come towards the fire that `room` holds, with their distances after the tableau's rows."""
    first, n_cut = facts[FIRST_VARIABLE], 0
    for place in range(n_burnt):
        vertex = room[QUEUE, place]
        for i in range(graph[STARTS, vertex], graph[STARTS, vertex + 1]):
            at[_CUT, n_cut] = graph[HALF, i]
            n_cut += room[GUARDS, graph[OTHER, i]] >= 0
    for i in range(n_cut):
        half, distance = at[_CUT, i], table[at[SIZES, N_ROWS] + i]
        edge = half >> 1
        scale = at[SIZES, SCALE] if half & 1 or not at[IS_INNER, edge] else 0
        side = at[IS_INNER, edge] * (1 - 2 * (half & 1))
        for column in range(first + facts[N_UNKNOWNS]):
            distance[column] = side * table[edge, column] + (scale * lengths[edge, column] if column < first else 0)
    at[SIZES, _N_CUT] = n_cut


@step
def _find_rivals(at: Array, table: Array, facts: Array) -> None:
    """Group the chips of the cut, and drop those that a glance shows to be later than another."""
    distances, n_cut = table[at[SIZES, N_ROWS] :], at[SIZES, _N_CUT]
    difference, groups, leaders, n_groups = distances[n_cut], at[_GROUP], at[_LEADER], 0
    for i in range(n_cut):
        groups[i] = i
        for other in range(i):
            if groups[other] != other or groups[i] != i:
                continue
            for column in range(facts[FIRST_VARIABLE] + facts[N_UNKNOWNS]):
                difference[column] = distances[i, column] - distances[other, column]
            signs = variable_signs(difference, facts)
            sign = sign_of(difference, facts) if signs < 3 else 0
            if signs == 0 and sign == 0:
                groups[i] = other
            elif sign > 0 and signs < 2:
                groups[i] = -1
            elif sign < 0 and not signs & 1:
                groups[other] = -1
    # So far a group is named by its leader, which comes first. Now they are numbered.
    for i in range(n_cut):
        if groups[i] == i:
            groups[i], leaders[n_groups] = n_groups, i
            n_groups += 1
        elif groups[i] >= 0:
            groups[i] = groups[groups[i]]
    facts[IN_DOUBT] |= n_groups > _MOST_GROUPS
    at[SIZES, _N_GROUPS], at[SIZES, _WINNERS] = n_groups, 1 << min(n_groups, _MOST_GROUPS)


@step
def _arrives(at: Array, i: int) -> bool:
    return bool(at[_GROUP, i] >= 0 and (at[SIZES, _WINNERS] >> at[_GROUP, i]) & 1)


@step
def _move_chips(graph: Array, before: Array, after: Array, demands: Array, facts: Array) -> None:
    """The type of the divisor once the winners have arrived."""
    for vertex in range(len(demands)):
        after[SPARE, vertex], after[IS_MET, vertex] = before[SPARE, vertex], before[IS_MET, vertex]
    for edge in range(facts[N_EDGES]):
        after[IS_INNER, edge] = before[IS_INNER, edge]
    for i in range(demands.shape[1] - 2):
        after[PREFIX, i] = before[PREFIX, i]
    for i in range(before[SIZES, _N_CUT]):
        half, arrives = before[_CUT, i], _arrives(before, i)
        after[SPARE, graph[ENDS, half ^ 1]] -= 1 - before[IS_INNER, half >> 1]
        after[SPARE, graph[ENDS, half]] += arrives
        after[IS_INNER, half >> 1] = not arrives
    after[SIZES, _N_FIRINGS] = before[SIZES, _N_FIRINGS] + 1


@step
def _move_positions(lengths: Array, before: Array, old: Array, after: Array, new: Array, facts: Array) -> bool:
    """The tableau once the winners have arrived, and whether they can be the first."""
    first, n_rows, scale = facts[FIRST_VARIABLE], before[SIZES, N_ROWS], before[SIZES, SCALE]
    width, distances, winners = first + facts[N_UNKNOWNS], old[n_rows:], before[SIZES, _WINNERS]
    for number in range(n_rows):
        for column in range(width if number >= facts[N_EDGES] or before[IS_INNER, number] else 0):
            new[number, column] = old[number, column]
    lead = 0
    while not (winners >> lead) & 1:
        lead += 1
    least = distances[before[_LEADER, lead]]
    for i in range(before[SIZES, _N_CUT]):
        half = before[_CUT, i]
        for column in range(width):
            left = distances[i, column] - least[column]
            whole = scale * lengths[half >> 1, column] if column < first else 0
            new[half >> 1, column] = whole - left if half & 1 else left
        check(new[half >> 1], facts)
    n_equations = 0
    for is_tie in range(2):
        for group in range(before[SIZES, _N_GROUPS]):
            if group != lead and (winners >> group) & 1 == is_tie:
                for column in range(width):
                    new[n_rows, column] = distances[before[_LEADER, group], column] - least[column]
                new[n_rows, EPSILON] -= scale * (1 - is_tie)
                check(new[n_rows], facts)
                n_rows += 1
                n_equations += is_tie
    after[SIZES, N_ROWS], after[SIZES, SCALE] = n_rows, scale
    facts[IN_DOUBT] |= n_rows + facts[N_EDGES] + _MOST_GROUPS >= len(new)
    return before[SIZES, _N_GROUPS] == 1 or can_hold(new, after[IS_INNER], after[SIZES], facts, n_equations)


@step
def begin_trial(demands: Array, levels: Array) -> None:
    """Begin with the first demand, for the divisor whose chips and tableau are at level 0."""
    at = levels[0]
    for vertex in range(len(demands)):
        at[IS_MET, vertex] = 0
    for i in range(demands.shape[1] - 2):
        at[PREFIX, i] = 0
    _set_aside(at, demands, variable(1))
    levels[-1, STACK, 0], levels[-1, STACK, 1], at[SIZES, _N_FIRINGS] = 0, 1, 0


@step
def run_trial(graph: Array, lengths: Array, demands: Array, levels: Array, tables: Array, facts: Array) -> int:
    """The verdict. `STACK` then begins with the level at which it fell. With no unknown, `NO_STEPS` can be resumed.

    `demands[v, i]` is what it costs to take i chips at the vertex v, for i from 0 to r, which is 1 or more.
    """
    n, room = len(demands), levels[-1]
    stack, n_chips = room[STACK], facts[N_EDGES] + demands[0, -1]
    for vertex in range(n):
        n_chips += levels[stack[0], SPARE, vertex]
    facts[IN_DOUBT] = depth = 0
    n_used = 2
    while True:
        at, table = levels[stack[depth]], tables[stack[depth]]
        at[SIZES, TARGET] = target = _next_target(at, demands, facts)
        n_burnt = burn(graph, n, at[SPARE], at[IS_INNER], target, room) if target >= 0 else 0
        facts[STEPS] -= 2 * facts[N_EDGES] + n
        is_alive = n_burnt < n
        if is_alive and depth:
            above = stack[depth - 1]
            is_alive = _move_positions(lengths, levels[above], tables[above], at, table, facts)
            if is_alive and levels[above, SIZES, _WINNERS] == 1:
                # The level above has no other winners to try, so this one takes its place.
                stack[depth - 1], stack[depth] = stack[depth], above
                depth -= 1
        if is_alive and target >= 0:
            _list_cut(graph, lengths, at, table, room, n_burnt, facts)
            _find_rivals(at, table, facts)
            facts[STEPS] -= 2 * facts[N_EDGES] + 2 * at[SIZES, _N_CUT] * (facts[FIRST_VARIABLE] + facts[N_UNKNOWNS])
        is_endless = at[SIZES, _N_FIRINGS] > _MOST_FIRINGS_OF_A_CHIP * n_chips
        if facts[STEPS] < 0:
            return NO_STEPS
        if facts[IN_DOUBT] or is_endless or depth + 2 == len(levels):
            return DOUBTFUL
        ended = stack[depth]
        if not is_alive:
            depth -= 1
            while depth >= 0 and levels[stack[depth], SIZES, _WINNERS] == 1:
                depth -= 1
        if depth < 0 or (is_alive and target < 0):
            stack[0] = ended
            return PASSES if is_alive else FAILS
        levels[stack[depth], SIZES, _WINNERS] -= 1
        depth += 1
        if depth == n_used:
            stack[depth] = depth
            n_used += 1
        _move_chips(graph, levels[stack[depth - 1]], levels[stack[depth]], demands, facts)


@kernel(lambda *arguments: 1.0 * arguments[-2][STEPS], makes_arrays=False, has_short_loops=True)
def try_divisor(
    graph: Array, lengths: Array, demands: Array, levels: Array, tables: Array, facts: Array, is_new: bool
) -> int:
    """Begin the trial of one divisor that has no unknown, or go on with it."""
    if is_new:
        begin_trial(demands, levels)
    return run_trial(graph, lengths, demands, levels, tables, facts)
