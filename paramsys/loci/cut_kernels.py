"""Lists the cuts that the types of one degree, reduced at vertex 0, must pay for if they are to meet the demands.

Some vertex is the first to lack its demand, and a fire from there must stop. So the chips pay for a *cut* that parts
it from vertex 0. A *pattern* says which edges of the cut hold their chip inside. With the chips that the vertices
before the lacking one need, that is a *stem*, and only the other chips are free. See "Cuts" in docs/mathematics.md.
"""

from collections.abc import Sequence
from typing import NamedTuple

from paramsys.base.arrays import Array
from paramsys.divisors.trial_kernels import Adjacency, Fire, Pile, burn
from paramsys.runtime.driver import DONE, NO_ROOM, PAUSED, Meter, search_kernel
from paramsys.runtime.jit import step, variable
from paramsys.runtime.records import Record

COUNTLESS = 1 << 60
_MOST_PATTERN_BITS = 24
_UNSEEN, _WAITING, _OUTSIDE, _INSIDE = range(4)


class Supply(NamedTuple):
    """The chips of a type, and where they may go. The *places* are the vertices, and the edges that may hold one."""

    degree: int
    pinned: Array
    """The least chips that meet the demand of each vertex."""
    may_hold: Array
    places: Array
    ways: Array
    """`ways[f, p]` is the number of ways to put f chips on the places from p on."""


class Crossing(Record):
    """An edge of a cut, with its end on the side of vertex 0."""

    edge: int
    owner: int


class Stem(NamedTuple):
    """The edges of a cut, up to one that is -1; the chips on the vertices; and in an edge 1, or -1 if barred."""

    crossings: Sequence[Crossing]
    chips: Array
    inner: Array


class Cut(Record):
    lacking: int
    """The first vertex that lacks its demand, or the number of vertices."""
    n_types: int


class Member(Record):
    side: int
    paid: int
    """For the edges from this vertex to the outside."""


class Turn(Record):
    """A vertex next to the inside, and how many had been seen when its turn came."""

    vertex: int
    n_seen: int


class Frontier(Meter):
    lacking: int
    n_pinned: int
    turn: int
    """-1 between two lacking vertices."""
    n_seen: int
    cost: int
    side: int
    """That to which the vertex of this turn goes."""
    n_cuts: int
    n_patterns: int
    """Those of the last cut whose types are yet to be counted."""


class Cutting(NamedTuple):
    """The work of `list_cuts`. A row of `insides` marks the vertices on the side of vertex 0."""

    meter: Frontier
    members: Sequence[Member]
    turns: Sequence[Turn]
    stem: Stem
    piles: Sequence[Pile]
    fire: Fire
    cuts: Sequence[Cut]
    insides: Array


@step
def list_crossings(ends: Array, may_hold: Array, is_inside: Array, crossings: Sequence[Crossing]) -> int:
    """List the edges of a cut, and return how many of them may hold their chip inside. Those come first."""
    n_open = n_cut = 0
    for is_open in range(1, -1, -1):
        for edge in range(len(may_hold)):
            tail, head = ends[2 * edge], ends[2 * edge + 1]
            if is_inside[tail] != is_inside[head] and may_hold[edge] == is_open:
                crossings[n_cut].edge, crossings[n_cut].owner = edge, tail if is_inside[tail] else head
                n_cut += 1
                n_open += is_open
    crossings[n_cut].edge = -1
    return n_open


@step
def make_stem(supply: Supply, lacking: int, pattern: int, stem: Stem) -> int:
    """Place the chips of a stem, and return how many are left."""
    (crossings, chips, inner), n_free = stem, supply.degree
    for vertex in range(len(chips)):
        chips[vertex] = 0
    for edge in range(len(inner)):
        inner[edge] = 0
    i = 0
    while crossings[i].edge >= 0:
        is_inner = pattern & 1
        chips[crossings[i].owner] += 1 - is_inner
        inner[crossings[i].edge] = 1 if is_inner else -1
        n_free -= is_inner
        pattern >>= 1
        i += 1
    for vertex in range(len(chips)):
        chips[vertex] = max(chips[vertex], supply.pinned[vertex] * (vertex < lacking))
        n_free -= chips[vertex]
    return n_free


@step
def _decide(graph: Adjacency, pinned: Array, members: Sequence[Member], at: Frontier, vertex: int, factor: int) -> None:
    """Pay for the edges between a vertex and the other side, or with -1 take that back."""
    for i in range(graph.starts[vertex], graph.starts[vertex + 1]):
        other = variable(graph.exits[i].other)
        if members[other].side == _INSIDE + _OUTSIDE - at.side:
            owner = vertex if at.side == _INSIDE else other
            before, least = members[owner].paid, pinned[owner] * (owner < at.lacking)
            members[owner].paid += factor
            at.cost += max(before + factor, least) - max(before, least)
    members[vertex].side = at.side if factor > 0 else _WAITING


@step
def _record(graph: Adjacency, supply: Supply, work: Cutting) -> None:
    """Write the present cut. It has no type unless one fire can burn all the outside."""
    at, members, _, stem, piles, fire, cuts, insides = work
    n, m, inside, cut = len(piles), len(supply.may_hold), insides[at.n_cuts], cuts[at.n_cuts]
    n_outside = 0
    for vertex in range(n):
        inside[vertex] = members[vertex].side == _INSIDE
        piles[vertex].spare = inside[vertex] * 2 * m
        n_outside += 1 - inside[vertex]
    for edge in range(m):
        stem.inner[edge] = 0
    at.steps -= 4 * m
    if at.lacking == n or burn(graph, piles, stem.inner, at.lacking, fire) >= n_outside:
        n_open = list_crossings(graph.ends, supply.may_hold, inside, stem.crossings)
        cut.lacking, cut.n_types = at.lacking, COUNTLESS * (n_open > _MOST_PATTERN_BITS)
        at.n_patterns = 1 if cut.n_types else 1 << n_open


@search_kernel
def list_cuts(job: tuple[Adjacency, Supply], work: Cutting) -> int:
    """For each lacking vertex, the inside grows depth first: each vertex next to it is left out, and then taken in."""
    (graph, supply), (at, members, turns, stem, piles, _, cuts, _) = job, work
    n, m, pinned = len(piles), len(supply.may_hold), supply.pinned
    while at.steps >= 0:
        if at.n_patterns:
            at.n_patterns -= 1
            cut = cuts[at.n_cuts]
            n_free = make_stem(supply, cut.lacking, at.n_patterns, stem)
            cut.n_types = min(cut.n_types + (supply.ways[n_free, 0] if n_free >= 0 else 0), COUNTLESS)
            at.n_cuts += at.n_patterns == 0 and cut.n_types > 0
            at.steps -= (n + m) // 2
        elif at.turn < 0:
            if at.lacking == n or at.n_pinned + pinned[at.lacking] > supply.degree:
                return DONE
            at.n_pinned += pinned[at.lacking]
            at.lacking += 1
            if at.lacking == n or pinned[at.lacking]:
                for vertex in range(n):
                    members[vertex].side, members[vertex].paid = _UNSEEN if at.lacking < n else _INSIDE, 0
                members[at.lacking].side, turns[0].vertex = _OUTSIDE, 0
                at.turn, at.n_seen, at.cost, at.side = 0, int(at.lacking < n), at.n_pinned, _INSIDE
        elif at.turn < at.n_seen and at.cost <= supply.degree:
            vertex, turns[at.turn].n_seen = turns[at.turn].vertex, at.n_seen
            _decide(graph, pinned, members, at, vertex, variable(1))
            for i in range(graph.starts[vertex], graph.starts[vertex + 1]):
                other = graph.exits[i].other
                if at.side == _INSIDE and members[other].side == _UNSEEN:
                    members[other].side, turns[at.n_seen].vertex = _WAITING, other
                    at.n_seen += 1
            at.turn, at.side = at.turn + 1, _OUTSIDE
            at.steps -= 12
        else:
            if at.n_cuts == len(cuts):
                return NO_ROOM
            if at.cost <= supply.degree:
                _record(graph, supply, work)
            # Go back to the last vertex that was left out, and take it in.
            at.side = _INSIDE
            while at.side == _INSIDE and at.turn >= 0:
                at.turn -= 1
                if at.turn >= 0:
                    turn = turns[at.turn]
                    at.side = members[turn.vertex].side
                    _decide(graph, pinned, members, at, turn.vertex, variable(-1))
                    for i in range(turn.n_seen, at.n_seen):
                        members[turns[i].vertex].side = _UNSEEN
                    at.n_seen = turn.n_seen
            at.side = _INSIDE
    return PAUSED
