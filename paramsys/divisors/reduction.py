"""Reduced divisors and linear equivalence. See "Reduced divisors" in docs/mathematics.md."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from paramsys.base.arrays import Array
from paramsys.divisors.core_graph import ChainGraph
from paramsys.divisors.firing import Firing, Inner
from paramsys.divisors.heights import carry, reduce_at, steepest
from paramsys.divisors.refinement import Refinement, anchor_sets, convex_kinks
from paramsys.errors import InputError
from paramsys.exact.combinations import Quick, Scale
from paramsys.exact.numbers import Number, is_rational
from paramsys.graph.divisor import Divisor
from paramsys.graph.function import EquivalentDivisor, RationalFunction
from paramsys.graph.incidence import Incidence
from paramsys.graph.metric_graph import graph_and_divisor
from paramsys.graph.points import Point
from paramsys.graph.types import DivisorLike, MetricLike, PointLike, SkeletonLike
from paramsys.runtime.routes import takes

_FEWEST_CYCLES = 6
_CYCLES_OF_A_VERTEX = 10


def reduced_divisor(
    graph: SkeletonLike | Divisor,
    divisor: DivisorLike | PointLike | None = None,
    q: PointLike | None = None,
    *,
    metric: MetricLike | None = None,
) -> EquivalentDivisor:
    """The one divisor equivalent to this that is reduced at the point q.

    Parameters
    ----------
    graph : SkeletonLike or Divisor
        A `MetricGraph`, or a skeleton with `metric`. A divisor that knows its graph serves for both, as in
        ``reduced_divisor(D, q)``.
    divisor : DivisorLike or None
        Any divisor, effective or not; None for K.
    q : PointLike
        A vertex, or a point inside an edge.
    metric : MetricLike, optional
        The lengths, in place of any that the graph has.

    Returns
    -------
    Divisor
        It has no debt away from q, and as many chips at q as that allows. Its `function` is the f with
        f(q) = 0 that takes the given divisor to it.

    Examples
    --------
    >>> print(reduced_divisor("theta", {0: 3}, 1, metric=[1, 2, 3]))
    (1) + (e1@1) + (e2@1)
    """
    given: Any = divisor
    if isinstance(graph, Divisor) and q is None:
        given, q = None, given
    graph, divisor = graph_and_divisor(graph, given, metric)
    if q is None and None not in graph.vertices:
        raise InputError("reduced_divisor needs the point q at which to reduce")
    root = graph.point(q)
    refinement = Refinement.read(graph, divisor, [root])
    ends = refinement.ends
    scale = Scale(refinement.lengths)
    quick, slopes = _reducing_function(ends, scale.values, refinement.chips, refinement.subdivision.points.index(root))
    heights = list(map(scale.number, quick))
    rises = [heights[head] - heights[tail] for tail, head in zip(ends[::2], ends[1::2], strict=True)]
    return refinement.member(heights, list(map(convex_kinks, anchor_sets(slopes), refinement.lengths, rises)))


def linear_equivalence(
    graph: SkeletonLike | Divisor,
    first: DivisorLike | None = None,
    second: DivisorLike | None = None,
    *,
    metric: MetricLike | None = None,
) -> RationalFunction | None:
    """A rational function that takes one divisor to another, where they are equivalent.

    Parameters
    ----------
    graph : SkeletonLike or Divisor
        A `MetricGraph`, or a skeleton with `metric`. A divisor that knows its graph serves for both, as in
        ``linear_equivalence(D, E)``.
    first, second : DivisorLike or None
        None stands for K.
    metric : MetricLike, optional
        The lengths, in place of any that the graph has.

    Returns
    -------
    RationalFunction or None
        The f with ``first + (f) == second`` that is 0 at the first vertex; None where there is none.

    Examples
    --------
    >>> import paramsys as ps
    >>> graph = ps.MetricGraph("theta", [2, 2, 2])
    >>> linear_equivalence(graph, {0: 1, 1: 1}, {("e0", 1): 2})
    <RationalFunction 0: 0, 1: 0, e0@1: -1>
    >>> linear_equivalence(graph, {0: 1}, {1: 1}) is None
    True
    """
    if isinstance(graph, Divisor) and second is None:
        first, second = None, first
    graph, first = graph_and_divisor(graph, first, metric)
    difference = first - graph.divisor(second)
    if difference.degree:
        return None
    numbers = [*graph.lengths, *(point.position for point in difference if isinstance(point, Point))]
    n_cycles = len(graph.edges) - len(graph.vertices) + 1
    # A reduction is quicker on few cycles, and on so many that their matrix is far larger than the graph.
    pays = _FEWEST_CYCLES <= n_cycles <= _CYCLES_OF_A_VERTEX * len(graph.vertices)
    if all(map(is_rational, numbers)) and takes("equivalence by periods", pays):  # 400 times as fast in genus 30
        from paramsys.torus.classes import principal_function

        return principal_function(graph, -difference)
    reduced = reduced_divisor(graph, difference, graph.skeleton.vertices[0])
    return None if reduced else reduced.function


def some_anchor_cell(graph: Incidence, lengths: Sequence[Number]) -> Array:
    """The slopes of one anchor cell as a row, or no row where |D| is empty."""
    ends, chips = graph.ends.tolist(), graph.chips.tolist()
    slopes = _reducing_function(ends, Scale(lengths).values, chips, 0)[1]
    rows = np.array([slopes], np.int64)
    return rows if chips[0] + sum(s for s, vertex in zip(slopes, ends, strict=True) if vertex == 0) >= 0 else rows[:0]


def greatest_slopes(ends: Sequence[int], lengths: Sequence[Number], chips: Sequence[int]) -> list[int] | None:
    """The greatest outgoing slope of R(D) on each half-edge; None where |D| is empty.

    The function that reduces D at a vertex has it on every half-edge there.
    """
    firing = Firing(ends, len(chips), Scale(lengths).values)
    held = list(chips)
    inner = Inner()
    heights = reduce_at(firing, held, inner, 0)
    if held[0] < 0:
        return None
    slopes = [0] * len(ends)
    for vertex in firing.depth_first(0):
        carry(firing, held, inner, vertex, heights)
        for half, edge, other in firing.around[vertex]:
            slopes[half] = (heights[other] - heights[vertex]) // firing.lengths[edge]
    return slopes


def _reducing_function(
    ends: list[int], lengths: list[Quick], chips: Sequence[int], root: int
) -> tuple[list[Quick], list[int]]:
    """The heights and the half-edge slopes of the function that reduces these chips at the root."""
    short = ChainGraph(ends, lengths, len(chips), root)
    heights: list[Quick] = [0] * len(chips)
    kept_heights = reduce_at(short.firing, *short.divisor(chips), short.number[root])
    for vertex, height in zip(short.kept, kept_heights, strict=True):
        heights[vertex] = height
    for edge, path in enumerate(short.paths):
        if inside := short.chips_inside(edge, chips):
            start, end = heights[ends[path[0]]], heights[ends[path[-1] ^ 1]]
            for half, height in zip(path[1:], _heights_inside(start, end, short.stops[edge][-1], inside), strict=True):
                heights[ends[half]] = height
    return heights, steepest(Firing(ends, len(chips), lengths), heights, [0] * len(ends))


def _heights_inside(start: Quick, end: Quick, length: Quick, inside: Sequence[tuple[Quick, int]]) -> Iterator[Quick]:
    """The reducing function at each (position, chips) of a chain, from its values at the two ends.

    With a bend added for each chip of the chain, it is convex there, and as great as its ends allow.
    """
    end += sum(count * (length - position) for position, count in inside if count)
    slope = (end - start) // length
    n_passed, moment = 0, 0
    for position, count in inside:
        convex = max(start + slope * position, end - (slope + 1) * (length - position))
        yield convex - n_passed * position + moment
        n_passed += count
        moment += count * position
