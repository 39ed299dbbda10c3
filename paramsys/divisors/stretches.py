"""Follows the reduced divisor as its base point runs over the graph. See "Weierstrass points" in docs/mathematics.md.

Each edge falls into stretches on which nothing changes but the positions of the chips. Each stretch costs one fire,
and the lengths cannot drive up their number.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from paramsys.divisors.effort import Effort
from paramsys.divisors.firing import Firing, Inner
from paramsys.divisors.heights import carry, reduce_at
from paramsys.exact.combinations import Quick, divided
from paramsys.graph.connectivity import bridges

_PASSES_TO_CUT_AN_EDGE = 12
_COST_OF_FRACTIONS = 8
"""Positions here are fractions, whose arithmetic takes so many times as long as that of integers."""


class Stretch(NamedTuple):
    """An open part of an edge, on which the reduced divisor has `inside` chips at the base point."""

    end: Quick
    inside: int
    at_end: int


def stretches_of(
    firing: Firing, chips: list[int], inner: Inner, effort: Effort
) -> tuple[list[int], list[list[Stretch]]]:
    """The most chips on each vertex, and the stretches of each edge. The class is effective, and there is no loop."""
    firing = firing.metered(effort.spend)
    most = [0] * len(chips)
    stretches: list[list[Stretch]] = [[] for _ in firing.lengths]
    reduce_at(firing, chips, inner, 0)
    cut_edges = bridges(firing.ends, len(chips))
    for vertex in firing.depth_first(0):
        carry(firing, chips, inner, vertex)
        most[vertex] = chips[vertex]
        for half, edge, _ in firing.around[vertex]:
            if edge in cut_edges:  # all the points of a bridge are equivalent
                stretches[edge] = [Stretch(firing.lengths[edge], chips[vertex], chips[vertex])]
            elif not half & 1:
                stretches[edge] = list(_along(firing, chips, inner, edge, effort))
    return most, stretches


def _along(whole: Firing, chips: Sequence[int], inner: Inner, edge: int, effort: Effort) -> Iterator[Stretch]:
    """Carry a divisor that is reduced at the tail of an edge along it, so that it stays reduced at the base point.

    The edge is cut in two: what lies behind the base point keeps the edge's number, and what lies ahead is a new
    edge from the head. The fire starts at a new vertex that is just ahead, which a last edge of length 0 joins to it.
    """
    length = whole.lengths[edge]
    tail, head = whole.ends[2 * edge : 2 * edge + 2]
    base, source = len(chips), len(chips) + 1  # the new vertices
    ahead = len(whole.lengths)
    to_base = 2 * (ahead + 1)  # the half-edge from the source
    lengths = [*whole.lengths, length, 0]
    chips = [*chips, 0, 0]
    inner = dict(inner)
    if edge in inner:
        inner[ahead] = length - inner.pop(edge)

    def cut_at(vertex: int) -> Firing:
        ends = [*whole.ends, head, source, source, vertex]
        ends[2 * edge + 1] = base
        return Firing(ends, len(chips), lengths)

    whole.charge(_PASSES_TO_CUT_AN_EDGE, 0)
    # For the first stretch the base point is still the tail itself.
    firing, after_first = cut_at(tail), cut_at(base)
    here = tail
    position = 0
    while True:
        effort.visit()
        cut = firing.burn(chips, inner, source)[1]
        whole.charge(1, _COST_OF_FRACTIONS * len(cut))
        gap = length - position - inner.get(ahead, 0)
        if to_base in cut:
            cut.remove(to_base)
            # The chips that the base point can spare go on together, and every other chip so many times as fast.
            spare = chips[here] - sum(firing.ends[h ^ 1] == here and h >> 1 not in inner for h in cut)
            others = [half for half in cut if half >> 1 != ahead]
            distances = firing.distances(inner, others)
            is_met = len(others) < len(cut)  # a chip comes towards the base point from ahead
            reach = divided(gap, spare + 1) if is_met else gap
            step = min([reach, *(divided(distance, spare) for distance in distances)])
            firing.advance(chips, inner, others, [distance - spare * step for distance in distances])
            if is_met:
                chips[head] -= ahead not in inner
                inner[ahead] = inner.get(ahead, 0) + spare * step
            chips[here] -= spare
            chips[base] += spare
        else:
            # Everything burns, so no chip moves, and one at the base point stays behind.
            spare = 0
            step = reach = gap
            if chips[base]:
                chips[base] = 0
                inner[edge] = position
        position += step
        is_at_head = step == reach and ahead not in inner
        if step == reach and not is_at_head:
            del inner[ahead]
            chips[base] += 1
        yield Stretch(position, spare, chips[base])
        if is_at_head:
            return
        firing = after_first
        here = base
        lengths[edge] = position
