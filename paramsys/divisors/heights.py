"""The function that reduces a divisor, in a number of steps that the lengths cannot drive up.

The q-reduced divisor is D + (f) for the greatest f with f(q) = 0 that leaves no debt away from q. Given its values
on the vertices, the heights, that f has the greatest integer slopes that they allow. So only the heights are sought.
See "Reduced divisors" in docs/mathematics.md. Each vertex in debt costs at least one pass over the graph.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from heapq import heappop, heappush
from operator import add

from paramsys.divisors.firing import Firing, Inner
from paramsys.exact.combinations import Quick
from paramsys.runtime.routes import takes

_CHIPS_PER_EDGE = 16
_FEW_CHIPS = 2
"""A divisor with more on a vertex is halved first."""


def gather(
    ends: Sequence[int],
    lengths: Sequence[Quick],
    chips: list[int],
    inner: Inner,
    edge: int,
    placed: Iterable[tuple[Quick, int]],
) -> None:
    """Add a divisor that is equivalent to these (position, chips) in an edge, and has at most one chip inside it.

    The equivalence keeps their number, and their moment: the sum of position * chips.
    """
    count, moment = 0, 0
    for position, amount in placed:
        count += amount
        moment += amount * position
    at_head = moment // lengths[edge]
    if rest := moment - at_head * lengths[edge]:
        inner[edge] = rest
    chips[ends[2 * edge + 1]] += at_head
    chips[ends[2 * edge]] += count - at_head - (edge in inner)


def reduce_at(firing: Firing, chips: list[int], inner: Inner, root: int) -> list[Quick]:
    """Make a divisor, whose vertices may be in debt, reduced at the root. Returns the heights."""
    ends, lengths = firing.ends, firing.lengths
    # An inner chip counts as one on the head, and as a rise of its distance from there.
    held = list(chips)
    rises = [0] * len(ends)
    for edge, position in inner.items():
        held[ends[2 * edge + 1]] += 1
        rises[2 * edge] = lengths[edge] - position
        rises[2 * edge + 1] = position - lengths[edge]
    heights = _without_inner_chips(firing, chips, root)
    if inner:
        heights = _raise(firing, held, rises, root, heights)
    slopes = steepest(firing, heights, rises)
    chips[:] = _held(ends, held, slopes)
    inner.clear()
    for edge, length in enumerate(lengths):
        if slopes[2 * edge] + slopes[2 * edge + 1]:
            rise = heights[ends[2 * edge + 1]] - heights[ends[2 * edge]] + rises[2 * edge]
            inner[edge] = (slopes[2 * edge] + 1) * length - rise
    return heights


def carry(firing: Firing, chips: list[int], inner: Inner, target: int, heights: list[Quick] | None = None) -> None:
    """Make an effective divisor that is reduced at some vertex reduced at this one, by the quicker of two ways.

    A move passes the chips on a few at a time, and a new reduction halves their number. `heights` follow f.
    """
    # 19 times as fast with 3,000 chips on the Petersen graph.
    if not takes("reducing anew", sum(chips) > _CHIPS_PER_EDGE * len(firing.lengths)):
        firing.move(chips, inner, target, heights)
        return
    rises = reduce_at(firing, chips, inner, target)
    if heights is not None:
        heights[:] = map(add, heights, rises)


def reduce_if_effective(firing: Firing, chips: list[int], inner: Inner, root: int) -> bool:
    """Whether the class is effective. If it is, the divisor is made reduced at the root; if not, it is spoilt.

    A class that is not effective can have g chips and more in its reduced divisor, and they are slow to find. So a
    small debt is paid from the other chips, one vertex at a time, until one cannot be.
    """
    debts = {vertex: -count for vertex, count in enumerate(chips) if count < 0}
    # 200 times as fast with three debts on a cubic graph of 200 vertices.
    if not takes("paying small debts", sum(debts.values()) <= len(firing.lengths)):
        reduce_at(firing, chips, inner, root)
        return chips[root] >= 0
    for vertex in debts:
        chips[vertex] = 0
    # Moves must start from a reduced divisor. Few chips are most often reduced at their highest pile already.
    # To look is 2.5 times as fast for three chips on that graph.
    richest = chips.index(max(chips))
    if not takes("a look at the highest pile") or firing.burn(chips, inner, richest)[1]:
        reduce_at(firing, chips, inner, richest)
    for vertex, debt in debts.items():
        carry(firing, chips, inner, vertex)
        chips[vertex] -= debt
        if chips[vertex] < 0:
            return False
    carry(firing, chips, inner, root)
    return True


def steepest(firing: Firing, heights: Sequence[Quick], rises: Sequence[Quick]) -> list[int]:
    """The greatest outgoing slope that a convex function with these heights can have on each half-edge."""
    ends, lengths = firing.ends, firing.lengths
    return [(heights[ends[h ^ 1]] - heights[vertex] + rises[h]) // lengths[h >> 1] for h, vertex in enumerate(ends)]


def _without_inner_chips(firing: Firing, chips: Sequence[int], root: int) -> list[Quick]:
    """The heights for a divisor on the vertices: first for its leading binary digits, then for one more at a time."""
    level = [0] * len(firing.ends)
    halvings = max(0, (max(map(abs, chips)) // (_FEW_CHIPS + 1)).bit_length())
    current = [count >> halvings for count in chips]
    # With enough chips lent to the root, the class stays effective while each debt in turn is paid.
    debts = {vertex: -count for vertex, count in enumerate(current) if count < 0 and vertex != root}
    current = [max(count, 0) for count in current]
    current[root] += len(firing.lengths) - len(chips) + 1 + sum(debts.values()) if debts else 0
    heights: list[Quick] = [0] * len(chips)
    for vertex, debt in debts.items():
        heights = _raise(firing, current, level, vertex, heights)
        current[vertex] -= debt
    heights = _raise(firing, current, level, root, heights)
    heights = [height - heights[root] for height in heights]
    # Twice the heights for half the chips leave no debt, and few chips away from the root.
    for shift in reversed(range(halvings)):
        heights = _raise(firing, [count >> shift for count in chips], level, root, [2 * height for height in heights])
    return heights


def _raise(
    firing: Firing, chips: Sequence[int], rises: Sequence[Quick], root: int, heights: list[Quick]
) -> list[Quick]:
    """The greatest heights, from ones that leave no debt away from the root, which stays where it is.

    Dhar's fire picks a slope that each half-edge may not fall below, and shortest paths then give the
    greatest heights for that choice. So no choice comes twice, and their number depends on the chips alone.
    """
    ends, lengths, around = firing.ends, firing.lengths, firing.around
    while True:
        firing.charge(2, len(lengths))
        slopes = steepest(firing, heights, rises)
        bent = {edge for edge in range(len(lengths)) if slopes[2 * edge] + slopes[2 * edge + 1]}
        burnt, cut = firing.burn(_held(ends, chips, slopes), bent, root)
        if not cut:
            return heights
        offers: list[tuple[Quick, int]] = []
        heights = list(heights)
        is_final = [False] * len(chips)
        for vertex in burnt:
            is_final[vertex] = True
        for half in cut:
            slope = slopes[half ^ 1] - (half >> 1 not in bent)
            other = ends[half ^ 1]
            heappush(
                offers, (heights[ends[half]] + rises[half ^ 1] - slope * lengths[half >> 1] - heights[other], other)
            )
        while offers:
            lift, vertex = heappop(offers)
            if is_final[vertex]:
                continue
            is_final[vertex] = True
            heights[vertex] += lift
            for half, edge, other in around[vertex]:
                if not is_final[other]:
                    top = heights[vertex] + rises[half ^ 1] - slopes[half ^ 1] * lengths[edge]
                    heappush(offers, (top - heights[other], other))


def _held(ends: Sequence[int], chips: Sequence[int], slopes: Sequence[int]) -> list[int]:
    held = list(chips)
    for vertex, slope in zip(ends, slopes, strict=True):
        held[vertex] += slope
    return held
