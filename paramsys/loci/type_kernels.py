"""Goes through the types of one degree that are reduced at vertex 0 and may meet the demands, and tries each.

Some vertex is the first to lack its demand, and a fire from there must stop. So the chips pay for a *cut* that parts
it from vertex 0, and only the other chips are free. The types are numbered by their cut, then by which of its edges
hold their chip inside, and then by the places of the free chips, so that threads can share them out. A *place* is a
vertex or an edge that may hold a chip. See "Cuts" in docs/mathematics.md.
"""

from paramsys.base.arrays import Array
from paramsys.divisors.tableau_kernels import (
    EPSILON,
    FIRST_VARIABLE,
    N_EDGES,
    N_ROWS,
    N_UNKNOWNS,
    NEAR,
    SCALE,
    STEPS,
)  # fmt: skip
from paramsys.divisors.trial_kernels import (
    DOUBTFUL,
    ENDS,
    FAILS,
    GUARDS,
    IS_INNER,
    NO_STEPS,
    OTHER,
    SIZES,
    SPARE,
    STARTS,
    begin_trial,
    burn,
    run_trial,
)  # fmt: skip
from paramsys.runtime.jit import kernel, step, variable

ANYWHERE, ON_A_LATTICE, UNTRIED = range(3)
"""Whether a chip inside an edge is an unknown, or is tried at each integer distance; or no trial is run at all."""
COUNTLESS = 1 << 60
_MOST_PATTERN_BITS = 24
_MOST_LATTICE_POINTS = 1000
"""A type with more is tried with unknowns, and is in doubt unless it fails."""

# The lines of `work`.
PINNED, MAY_HOLD, PLACES, CHIPS, INNER, POSITION = range(6)
"""The least chips on each vertex; whether each edge may hold one; the places; and the type, with a lattice point."""
_STEM, _STEM_INNER, _CUT_EDGES, _CUT_OWNERS, _PICKS, _SIDE, _PAID, _SEEN, _N_SEEN, _WEIGHTS = range(6, 16)
N_LINES = 16
_UNSEEN, _WAITING, _OUTSIDE, _INSIDE = range(4)


@step
def _cut_edges(graph: Array, m: int, is_inside: Array, work: Array) -> int:
    """List the edges of a cut with their inner ends, and return how many of them may hold their chip inside."""
    n_open = n_cut = 0
    for may_hold in range(1, -1, -1):
        for edge in range(m):
            tail, head = graph[ENDS, 2 * edge], graph[ENDS, 2 * edge + 1]
            if is_inside[tail] != is_inside[head] and work[MAY_HOLD, edge] == may_hold:
                work[_CUT_EDGES, n_cut], work[_CUT_OWNERS, n_cut] = edge, tail if is_inside[tail] else head
                n_cut += 1
                n_open += may_hold
    work[_CUT_EDGES, n_cut] = -1
    return n_open


@step
def _make_stem(n: int, m: int, lacking: int, pattern: int, degree: int, work: Array) -> int:
    """Place the chips that pay for the cut, and those that the vertices before `lacking` need. How many are left."""
    for vertex in range(n):
        work[_STEM, vertex] = 0
    for edge in range(m):
        work[_STEM_INNER, edge] = 0
    i = 0
    while work[_CUT_EDGES, i] >= 0:
        is_inner = pattern & 1
        work[_STEM, work[_CUT_OWNERS, i]] += 1 - is_inner
        work[_STEM_INNER, work[_CUT_EDGES, i]] = 1 if is_inner else -1
        degree -= is_inner
        pattern >>= 1
        i += 1
    for vertex in range(n):
        work[_STEM, vertex] = max(work[_STEM, vertex], work[PINNED, vertex] * (vertex < lacking))
        degree -= work[_STEM, vertex]
    return degree


@step
def _decide(graph: Array, work: Array, vertex: int, side: int, lacking: int, factor: int) -> int:
    """Pay for the edges between a vertex and the other side, or with -1 take that back. The change in the chips."""
    change = 0
    for i in range(graph[STARTS, vertex], graph[STARTS, vertex + 1]):
        other = graph[OTHER, i]
        if work[_SIDE, other] == _INSIDE + _OUTSIDE - side:
            owner = vertex if side == _INSIDE else variable(other)
            before, pinned = work[_PAID, owner], work[PINNED, owner] * (owner < lacking)
            work[_PAID, owner] += factor
            change += max(before + factor, pinned) - max(before, pinned)
    work[_SIDE, vertex] = side if factor > 0 else _WAITING
    return change


@step
def _record(graph: Array, n: int, lacking: int, degree: int, ways: Array, work: Array, room: Array, row: Array,
            facts: Array) -> int:  # fmt: skip
    """Write the sides of the cut, and count its types. There are none unless one fire can burn all the outside."""
    m, n_outside, total = facts[N_EDGES], 0, 0
    for vertex in range(n):
        row[vertex] = work[_SIDE, vertex] == _INSIDE
        work[CHIPS, vertex] = row[vertex] * 2 * m
        n_outside += 1 - row[vertex]
    facts[STEPS] -= 4 * m
    if lacking < n and burn(graph, n, work[CHIPS], work[INNER], lacking, room) < n_outside:
        return 0
    n_open = _cut_edges(graph, m, row, work)
    if n_open > _MOST_PATTERN_BITS:
        return COUNTLESS
    facts[STEPS] -= (n + m) // 2 << n_open
    for pattern in range(1 << n_open if facts[STEPS] >= 0 else 0):
        n_free = _make_stem(n, m, lacking, pattern, degree, work)
        total = min(total + (ways[n_free, 0] if n_free >= 0 else 0), COUNTLESS)
    return total


@kernel(
    lambda graph, n, degree, ways, work, room, cuts, counts, facts: 1.0 * min(facts[STEPS], 20 * n * 2**degree),
    makes_arrays=False,
    has_short_loops=True,
)
def list_cuts(
    graph: Array, n: int, degree: int, ways: Array, work: Array, room: Array, cuts: Array, counts: Array, facts: Array
) -> int:
    """List the cuts that the chips can pay for, and return their number; -1 for lack of room or of steps.

    A row of `cuts` marks the vertices on the side of vertex 0. One of `counts` has the first vertex that lacks its
    demand, or n, and the number of types. That side grows depth first: each vertex next to it is left out or taken in.
    """
    n_cuts, n_pinned, seen = 0, 0, work[_SEEN]
    for edge in range(facts[N_EDGES]):
        work[INNER, edge] = 0
    for lacking in range(1, n + 1):
        n_pinned += work[PINNED, lacking - 1]
        if n_pinned > degree:
            break
        if lacking < n and work[PINNED, lacking] == 0:
            continue
        for vertex in range(n + 1):
            work[_SIDE, vertex], work[_PAID, vertex] = _UNSEEN if lacking < n else _INSIDE, 0
        work[_SIDE, lacking], seen[0] = _OUTSIDE, 0
        place, n_seen, cost, side = 0, int(lacking < n), n_pinned, _INSIDE
        while place >= 0:
            if place < n_seen and cost <= degree:
                vertex, work[_N_SEEN, place] = seen[place], n_seen
                cost += _decide(graph, work, vertex, side, lacking, variable(1))
                for i in range(graph[STARTS, vertex], graph[STARTS, vertex + 1]):
                    if side == _INSIDE and work[_SIDE, graph[OTHER, i]] == _UNSEEN:
                        work[_SIDE, graph[OTHER, i]], seen[n_seen] = _WAITING, graph[OTHER, i]
                        n_seen += 1
                place, side = place + 1, _OUTSIDE
                facts[STEPS] -= 12
                continue
            if n_cuts == len(cuts):
                return -1
            if cost <= degree:
                counts[n_cuts, 0] = lacking
                counts[n_cuts, 1] = _record(graph, n, lacking, degree, ways, work, room, cuts[n_cuts], facts)
                n_cuts += counts[n_cuts, 1] > 0
            if facts[STEPS] < 0:
                return -1
            # Go back to the last vertex that was left out, and take it in.
            side = _INSIDE
            while side == _INSIDE and place >= 0:
                place -= 1
                if place >= 0:
                    side = work[_SIDE, seen[place]]
                    cost += _decide(graph, work, seen[place], side, lacking, variable(-1))
                    for i in range(work[_N_SEEN, place], n_seen):
                        work[_SIDE, seen[i]] = _UNSEEN
                    n_seen = work[_N_SEEN, place]
            side = _INSIDE
    return n_cuts


@step
def _is_least(salts: Array, work: Array, n_free: int) -> bool:
    """Whether no symmetry lowers a hash of the type. That holds for at least one type of each orbit."""
    own = 0
    for symmetry in range(len(salts)):
        weight = work[_WEIGHTS, symmetry]
        for i in range(n_free):
            weight += salts[symmetry, work[PLACES, work[_PICKS, i]]]
        own = weight if symmetry == 0 else own
        if weight < own:
            return False
    return True


@step
def _make_type(n: int, m: int, n_free: int, work: Array) -> bool:
    """Add the free chips to the stem, unless one goes into an edge that has a chip or is in the cut."""
    for vertex in range(n):
        work[CHIPS, vertex] = work[_STEM, vertex]
    for edge in range(m):
        work[INNER, edge] = work[POSITION, edge] = work[_STEM_INNER, edge] > 0
    for i in range(n_free):
        place = work[PLACES, work[_PICKS, i]]
        if place < n:
            work[CHIPS, place] += 1
        elif work[INNER, place - n] or work[_STEM_INNER, place - n]:
            return False
        else:
            work[INNER, place - n] = work[POSITION, place - n] = 1
    return True


@step
def _stops_the_fires(
    graph: Array, n: int, lacking: int, n_outside: int, work: Array, room: Array, facts: Array
) -> bool:
    """Whether the type belongs to this cut, stops the fire from each vertex that lacks chips, and is reduced."""
    chips, pinned = work[CHIPS], work[PINNED]
    if lacking < n and chips[lacking] >= pinned[lacking]:
        return False
    for turn in range(lacking, n + 1):
        source = turn if turn < n else 0
        # A fire from a vertex that the last one burnt burns no more.
        if source == 0 or turn == lacking or (chips[source] < pinned[source] and room[GUARDS, source] >= 0):
            facts[STEPS] -= 2 * facts[N_EDGES] + n
            n_burnt = burn(graph, n, chips, work[INNER], source, room)
            if (n_burnt == n) != (source == 0) or (source == lacking and n_burnt != n_outside):
                return False
    return True


@step
def _lay_out(n: int, lengths: Array, is_point: bool, work: Array, at: Array, table: Array, facts: Array) -> None:
    """Put the type at level 0, with its lattice point, or with the unknowns t = slack + epsilon < length."""
    m, first, k = facts[N_EDGES], facts[FIRST_VARIABLE], 0
    for vertex in range(n):
        at[SPARE, vertex] = work[CHIPS, vertex]
    for edge in range(m):
        at[IS_INNER, edge] = work[INNER, edge]
        k += work[INNER, edge]
    facts[N_UNKNOWNS] = k = 0 if is_point else k
    at[SIZES, N_ROWS], at[SIZES, SCALE], unknown = m + 2 * k, 1, 0
    for edge in range(m):
        if work[INNER, edge]:
            for column in range(first + k):
                table[edge, column] = k and (column == EPSILON or column == first + unknown)
            if k == 0:
                table[edge, NEAR] = work[POSITION, edge]
                continue
            for column in range(first + k):
                table[m + unknown, column] = table[edge, column]
                table[m + k + unknown, column] = (lengths[edge, column] if column < first else 0) - table[edge, column]
            table[m + k + unknown, EPSILON] = -2
            unknown += 1


@step
def _has_few_points(m: int, lengths: Array, work: Array) -> bool:
    n_points = 1
    for edge in range(m):
        if work[INNER, edge] and n_points <= _MOST_LATTICE_POINTS:
            n_points *= lengths[edge, NEAR] - 1
    return n_points <= _MOST_LATTICE_POINTS


@step
def _next_lattice_point(m: int, lengths: Array, work: Array) -> bool:
    for edge in range(m):
        if work[INNER, edge]:
            work[POSITION, edge] = work[POSITION, edge] % (lengths[edge, NEAR] - 1) + 1
            if work[POSITION, edge] > 1:
                return True
    return False


@kernel(
    lambda graph, lengths, demands, *rest: 12.0 * graph.shape[1] * demands.shape[1] * (rest[-1] - rest[-2]),
    makes_arrays=False,
    has_short_loops=True,
)
def try_types(
    graph: Array, lengths: Array, demands: Array, levels: Array, tables: Array, facts: Array, work: Array,
    mode: int, degree: int, ways: Array, salts: Array, cuts: Array, counts: Array, start: int, stop: int,
) -> tuple[int, int]:  # fmt: skip
    """Try the types from `start` to `stop`, as counted from the first of these cuts, until one does not fail.

    Returns its number and its verdict, and leaves it in `work`. `ways[f, p]` is the number of ways to put f chips on
    the places from p on. `salts` has a number for each place, and then the same under each symmetry.
    A type that is left unfinished takes no step, so the steps do not depend on how the types are cut into calls.
    """
    n, m, n_places, room, picks = len(demands), facts[N_EDGES], ways.shape[1], levels[-1], work[_PICKS]
    number = 0
    for cut in range(len(cuts)):
        lacking, n_outside = counts[cut, 0], 0
        for vertex in range(n):
            n_outside += 1 - cuts[cut, vertex]
        for pattern in range(1 << _cut_edges(graph, m, cuts[cut], work)):
            if number >= stop:
                return stop, FAILS
            n_free = _make_stem(n, m, lacking, pattern, degree, work)
            skipped, end = max(start - number, 0), number + (ways[n_free, 0] if n_free >= 0 else 0)
            number = min(number + skipped, end)
            if number == end:
                continue
            for symmetry in range(len(salts)):
                work[_WEIGHTS, symmetry] = 0
                for place in range(n + m):
                    chips = work[_STEM, place] if place < n else max(work[_STEM_INNER, place - n], 0)
                    work[_WEIGHTS, symmetry] += salts[symmetry, place] * chips
            place = 0
            for i in range(n_free):
                while skipped >= ways[n_free - i - 1, place]:
                    skipped -= ways[n_free - i - 1, place]
                    place += 1
                picks[i] = place
            while number < min(end, stop):
                steps_before = facts[STEPS]
                facts[STEPS] -= 8
                is_open = _is_least(salts, work, n_free) and _make_type(n, m, n_free, work)
                is_open = is_open and _stops_the_fires(graph, n, lacking, n_outside, work, room, facts)
                is_by_points = is_open and mode == ON_A_LATTICE and _has_few_points(m, lengths, work)
                while is_open:
                    verdict = DOUBTFUL
                    if mode != UNTRIED:
                        _lay_out(n, lengths, is_by_points, work, levels[0], tables[0], facts)
                        begin_trial(demands, levels)
                        verdict = run_trial(graph, lengths, demands, levels, tables, facts)
                    if verdict == NO_STEPS:
                        facts[STEPS] = steps_before
                        return number, verdict
                    if verdict != FAILS:
                        return number, verdict if is_by_points or mode == ANYWHERE else DOUBTFUL
                    is_open = is_by_points and _next_lattice_point(m, lengths, work)
                number += 1
                i = n_free - 1
                while i > 0 and picks[i] == n_places - 1:
                    i -= 1
                for later in range(n_free - 1, max(i, 0) - 1, -1):
                    picks[later] = picks[i] + 1
    return stop, FAILS
