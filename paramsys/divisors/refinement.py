"""A divisor on a metric graph, refined to be vertex-supported, and the way back to the user's edges."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from paramsys.exact.numbers import Number, compare, divide, tidy
from paramsys.graph.divisor import Divisor
from paramsys.graph.function import EquivalentDivisor, Kinks, RationalFunction, function_from_kinks
from paramsys.graph.incidence import Incidence, incidence_of
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.points import RelativePoint
from paramsys.graph.skeleton import Skeleton, half_edge_ends
from paramsys.graph.subdivision import Subdivision

SlopeSets = tuple[tuple[int, ...], ...]
"""For each edge, the slopes that a function takes from its tail to its head. They fix its cell."""


class Refinement:
    """The algorithms work on `model`, with `chips` on its vertices and `lengths` on its edges."""

    def __init__(self, graph: MetricGraph, divisor: Divisor, subdivision: Subdivision) -> None:
        self.graph = graph
        self.subdivision = subdivision
        self._stated = divisor

    @staticmethod
    def read(graph: MetricGraph, divisor: Any, also_at: Iterable[Any] = ()) -> Refinement:
        """The refinement for a user's divisor, whose model also has these points, in normal form, as vertices."""
        chips = graph.divisor(divisor)
        return Refinement(graph, chips, Subdivision.at(graph.skeleton, [*chips, *also_at]))

    @staticmethod
    def without_loops(graph: MetricGraph, divisor: Any) -> Refinement:
        """The refinement whose model also has the middle of each loop as a vertex."""
        edges = zip(graph.skeleton.edge_names, graph.skeleton.edges, strict=True)
        middles = [graph.point(RelativePoint(name)) for name, (tail, head) in edges if tail == head]
        return Refinement.read(graph, divisor, middles)

    @property
    def model(self) -> Skeleton:
        """The refined skeleton."""
        return self.subdivision.model

    @cached_property
    def divisor(self) -> Divisor:
        """The divisor, with each point at its distance in this metric."""
        return self.graph.divisor(self._stated)

    @cached_property
    def chips(self) -> tuple[int, ...]:
        """The divisor on the vertices of the model."""
        return self.subdivision.chips(self._stated)

    @cached_property
    def incidence(self) -> Incidence:
        """The model and its chips, for the kernels."""
        return incidence_of(self.model, self.chips)

    @cached_property
    def ends(self) -> list[int]:
        """The vertex of each half-edge of the model."""
        return list(half_edge_ends(self.model).tolist())

    @cached_property
    def spans(self) -> list[tuple[Number, Number]]:
        """Where each edge of the model lies on the user's edge."""
        return self.subdivision.spans(self.graph.lengths)

    @cached_property
    def lengths(self) -> list[Number]:
        """The length of each edge of the model."""
        return [tidy(end - start) for start, end in self.spans]

    def member(self, heights: Sequence[Number], kinks: Sequence[Kinks]) -> EquivalentDivisor:
        """D + (f), for the f that has these values and pieces on the model."""
        skeleton = self.graph.skeleton
        joined: list[list[tuple[Number, int]]] = [[] for _ in skeleton.edges]
        for parent, (start, _), pieces in zip(self.subdivision.parents, self.spans, kinks, strict=True):
            joined[parent] += [(start + position, slope) for position, slope in pieces]
        function = function_from_kinks(self.graph, heights[: len(skeleton.vertices)], joined)
        return EquivalentDivisor(self.divisor, function)

    def slope_sets(self, function: RationalFunction) -> tuple[tuple[int, ...], ...]:
        """The slopes that a function takes on each edge of the model, from tail to head."""
        names = self.graph.skeleton.edge_names
        return tuple(
            tuple(p.slope for p in function.pieces(names[parent]) if compare(p.start, end) < 0 < compare(p.end, start))
            for parent, (start, end) in zip(self.subdivision.parents, self.spans, strict=True)
        )


def bend(first: int, last: int, length: Any, rise: Any) -> Any:
    """Where an edge must change from the first slope to the last in order to rise by this much."""
    return divide(last * length - rise, last - first)


def convex_kinks(slopes: Sequence[int], length: Number, rise: Number) -> Kinks:
    """Pieces of positive length, with these ascending slopes, that fill an edge and rise by this much."""
    if len(slopes) == 1:
        return [(0, slopes[0])]
    first, last = slopes[0], slopes[-1]
    corner = bend(first, last, length, rise)
    shorter = corner if compare(2 * corner, length) < 0 else length - corner
    # Each middle piece takes its length from the two outer ones, in the ratio that keeps the rise.
    width = divide(shorter, len(slopes) - 1) if len(slopes) > 2 else 0
    start = corner - divide(width * sum(last - slope for slope in slopes[1:-1]), last - first)
    return [(0, first), *((start + i * width, slope) for i, slope in enumerate(slopes[1:]))]


def anchor_sets(outgoing: Sequence[int]) -> SlopeSets:
    """The slope sets of the anchor cell with these half-edge slopes."""
    return tuple((a,) if a == -b else (a, -b) for a, b in zip(outgoing[::2], outgoing[1::2], strict=True))
