"""The divisors of |D| that lie on the unit subdivision of an integer metric."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice, product
from math import prod

from paramsys.divisors.refinement import Refinement
from paramsys.errors import InputError, LimitError
from paramsys.exact.numbers import show
from paramsys.graph.function import EquivalentDivisor, Kinks
from paramsys.system.potentials import Potentials


def integer_points(refinement: Refinement, anchors: Sequence[Sequence[int]], limit: int) -> list[EquivalentDivisor]:
    """The lattice points of each anchor cell and its associates. No branch of the walk is a dead end.

    The bounds on differences of levels are tight integers, so each choice of the first levels extends to all. An edge
    then fixes only the number of its chips and the sum of their positions. So the time follows the size of the answer.
    """
    graph = refinement.graph
    for name, length in zip(graph.skeleton.edge_names, graph.lengths, strict=True):
        if not isinstance(length, int):
            raise InputError(f"integer points need an integer metric, but edge {name!r} has length {show(length)}")
    if not all(isinstance(length, int) for length in refinement.lengths):
        raise InputError(f"integer points need a divisor on the unit subdivision, which {refinement.divisor} is not")
    too_many = LimitError(f"|D| has more than {limit:,} integer points; raise the limit with max_points=")
    cells = []
    n_least = 0
    for slopes in anchors:
        potentials = Potentials(refinement.ends, slopes, refinement.lengths, len(refinement.chips), on_lattice=True)
        if all(row[i] >= 0 for i, row in enumerate(potentials.most)):
            cells.append((slopes, potentials))
            if (n_least := n_least + _lower_bound(refinement, slopes, potentials)) > limit:
                raise too_many
    found = list(islice((point for cell in cells for point in _points(refinement, *cell, limit + 1)), limit + 1))
    if len(found) > limit:
        raise too_many
    return [refinement.member(heights, kinks) for heights, kinks in found]


def _lower_bound(refinement: Refinement, slopes: Sequence[int], potentials: Potentials) -> int:
    """The cell has a point for each value of any one level, and for each place of each edge's first chip."""
    most = potentials.most
    levels = [0]
    while len(levels) < len(most):
        levels.append(sum(_level_bounds(most, levels)) // 2)
    heights = list(map(int, potentials.heights(levels)))
    places = [
        _first_bounds(*_chips_inside(refinement, slopes, heights, edge), 1, int(refinement.lengths[edge]) - 1)
        for edge in _bent_edges(slopes)
    ]
    widest = max(most[0][j] + most[j][0] + 1 for j in range(len(most)))
    return int(max(widest, prod(high - low + 1 for low, high in places)))


def _bent_edges(slopes: Sequence[int]) -> list[int]:
    return [edge for edge in range(len(slopes) // 2) if slopes[2 * edge] + slopes[2 * edge + 1]]


def _chips_inside(refinement: Refinement, slopes: Sequence[int], heights: Sequence[int], edge: int) -> tuple[int, int]:
    """The number of chips inside an edge, and the sum of their positions."""
    first, last = slopes[2 * edge], -slopes[2 * edge + 1]
    rise = heights[refinement.ends[2 * edge + 1]] - heights[refinement.ends[2 * edge]]
    return last - first, last * int(refinement.lengths[edge]) - rise


def _points(
    refinement: Refinement, slopes: Sequence[int], potentials: Potentials, most: int
) -> Iterator[tuple[list[int], Sequence[Kinks]]]:
    """The heights and the pieces of each point. Once the heights are chosen, the edges are independent."""
    for levels in _levels(potentials.most, [0]):
        heights = list(map(int, potentials.heights(levels)))
        ways = [islice(_fillings(refinement, slopes, heights, edge), most) for edge in range(len(slopes) // 2)]
        for kinks in product(*ways):
            yield heights, kinks


def _fillings(refinement: Refinement, slopes: Sequence[int], heights: Sequence[int], edge: int) -> Iterator[Kinks]:
    """Each way to put the chips of an edge on its integer points."""
    count, total = _chips_inside(refinement, slopes, heights, edge)
    for positions in _positions(count, total, 1, int(refinement.lengths[edge]) - 1):
        pieces = [(0, slopes[2 * edge])]
        for position, chips in positions:
            pieces.append((position, pieces[-1][1] + chips))
        yield pieces


def _levels(most: list[list[int]], chosen: list[int]) -> Iterator[list[int]]:
    if len(chosen) == len(most):
        yield chosen
        return
    low, high = _level_bounds(most, chosen)
    for level in range(low, high + 1):
        yield from _levels(most, [*chosen, level])


def _level_bounds(most: list[list[int]], chosen: list[int]) -> tuple[int, int]:
    j = len(chosen)
    return (
        max(level - most[j][i] for i, level in enumerate(chosen)),
        min(level + most[i][j] for i, level in enumerate(chosen)),
    )


def _first_bounds(count: int, total: int, low: int, high: int) -> tuple[int, int]:
    return max(low, total - (count - 1) * high), min(high, total // count)


def _positions(count: int, total: int, low: int, high: int) -> Iterator[tuple[tuple[int, int], ...]]:
    """The ways to put `count` chips on the integers from low to high with this sum, as ascending (position, chips)."""
    if count == 0:
        yield ()
        return
    least, greatest = _first_bounds(count, total, low, high)
    for first in range(least, greatest + 1):
        most = count if first == high else min(count, (count * high - total) // (high - first))
        for chips in range(max(1, count * (first + 1) - total), most + 1):
            if chips < count or count * first == total:
                for rest in _positions(count - chips, total - chips * first, first + 1, high):
                    yield (first, chips), *rest
