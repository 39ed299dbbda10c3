"""Closed subgraphs of a metric graph, and chip-firing (the paper's section 3)."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from paramsys.base.messages import quoted
from paramsys.errors import InputError
from paramsys.exact.conversion import to_number
from paramsys.exact.numbers import Number, compare, divide, exact_key, show, sign, tidy
from paramsys.graph.divisor import Divisor, placed
from paramsys.graph.function import EquivalentDivisor, RationalFunction
from paramsys.graph.metric_graph import MetricGraph, as_metric_graph
from paramsys.graph.points import Point
from paramsys.graph.skeleton import edge_numbers, vertex_numbers

if TYPE_CHECKING:
    from paramsys.graph.types import DivisorLike, MetricLike, NumberLike, PointLike, SegmentLike, SkeletonLike


class _Gap(NamedTuple):
    """An open stretch of an edge that the subgraph misses, and whether each of its ends is in the subgraph."""

    edge: int
    start: Number
    end: Number
    from_start: bool
    from_end: bool


class Subgraph:
    """A closed part of a metric graph: the union of some points, edges and segments.

    `point in subgraph` tests a point, and `|` is the union. The empty subgraph is false.

    Parameters
    ----------
    graph
        A `MetricGraph`, or a skeleton with `metric`.
    points
        Vertex labels, or points of edges.
    edges
        The names of whole edges.
    segments
        Triples (edge, start, end), with distances from the edge's tail.
    metric
        The lengths, in place of any that the graph has.

    Examples
    --------
    >>> import paramsys as ps
    >>> part = ps.Subgraph(ps.MetricGraph("theta", [2, 2, 2]), edges=["e0"], segments=[("e1", 0, 1)])
    >>> ("e1", 0.5) in part
    True
    >>> print(part.boundary)
    (e1@1) + 2*(1) + (0)
    """

    def __init__(
        self,
        graph: SkeletonLike,
        points: Iterable[PointLike] = (),
        edges: Iterable[str] = (),
        segments: Iterable[SegmentLike] = (),
        *,
        metric: MetricLike | None = None,
    ) -> None:
        graph = as_metric_graph(graph, metric)
        skeleton = graph.skeleton
        self._graph = graph
        if isinstance(points, str) and not set(points) <= set(skeleton.vertices):
            points = [points]  # "12" is one point, and not the vertices 1 and 2
        places = [graph.point(point) for point in points]
        stretches = [(p.edge, p.position, p.position) for p in places if isinstance(p, Point)]
        for edge in [edges] if isinstance(edges, str) else edges:
            graph.point(Point(edge, 0))
            stretches.append((str(edge), 0, graph.lengths[edge_numbers(skeleton)[str(edge)]]))
        for segment in segments:
            if not isinstance(segment, tuple | list) or len(segment) != 3:
                raise InputError(f"a segment is (edge, start, end), not {quoted(segment)}")
            start, end = sorted((Point(segment[0], x).position for x in segment[1:]), key=exact_key)
            stretches.append((str(segment[0]), start, end))
        places += [graph.point(Point(edge, x)) for edge, *ends in stretches for x in ends]
        self._vertices = frozenset(p for p in places if not isinstance(p, Point))
        by_edge: dict[int, list[tuple[Number, Number]]] = {}
        for name, start, end in stretches:
            by_edge.setdefault(edge_numbers(skeleton)[name], []).append((start, end))
        # Only the edges that were named are listed, so a small part of a large graph is cheap.
        self._intervals = {edge: _merged(by_edge[edge]) for edge in sorted(by_edge)}

    @property
    def graph(self) -> MetricGraph:
        """The metric graph that this is a part of."""
        return self._graph

    @property
    def vertices(self) -> tuple[Hashable, ...]:
        """The vertices of the skeleton that it holds."""
        return tuple(sorted(self._vertices, key=vertex_numbers(self._graph.skeleton).__getitem__))

    @property
    def segments(self) -> tuple[tuple[str, Number, Number], ...]:
        """The rest of it, as maximal (edge, start, end); start equals end for a lone point."""
        names = self._graph.skeleton.edge_names
        lengths = self._graph.lengths
        return tuple(
            (names[edge], start, end)
            for edge, intervals in self._intervals.items()
            for start, end in intervals
            if sign(end) > 0 and compare(start, lengths[edge]) < 0
        )

    @property
    def boundary(self) -> Divisor:
        """At each point, the number of directions that leave the subgraph."""
        names = self._graph.skeleton.edge_names
        exits = [
            (self._graph.point(Point(names[gap.edge], position)), 1)
            for gap in self._gaps()
            for position, is_inside in ((gap.start, gap.from_start), (gap.end, gap.from_end))
            if is_inside
        ]
        return placed(exits, self._graph)

    @property
    def is_proper(self) -> bool:
        """Whether it is neither empty nor the whole graph."""
        return bool(self.boundary)

    def can_fire(self, divisor: DivisorLike) -> bool:
        """Whether each boundary point has a chip for every direction that leaves.

        Parameters
        ----------
        divisor
            A divisor on the same metric graph.

        Returns
        -------
        bool

        Examples
        --------
        >>> import paramsys as ps
        >>> part = ps.Subgraph(ps.MetricGraph("theta", [2, 2, 2]), edges=["e0", "e1"])
        >>> part.can_fire({0: 1, 1: 1}), part.can_fire({0: 2})
        (True, False)
        """
        chips = self._graph.divisor(divisor)
        return all(chips[point] >= count for point, count in self.boundary.items())

    def fire(self, divisor: DivisorLike, distance: NumberLike | None = None) -> EquivalentDivisor:
        """The divisor after one chip has moved out along each leaving direction.

        Parameters
        ----------
        divisor
            A divisor for which the subgraph can fire.
        distance
            How far the chips go. By default it is as far as they can: until one reaches a vertex, or two meet.

        Returns
        -------
        Divisor
            With its `function`, which is 0 on the subgraph.

        Examples
        --------
        >>> import paramsys as ps
        >>> part = ps.Subgraph(ps.MetricGraph("theta", [2, 2, 2]), edges=["e0", "e1"])
        >>> print(part.fire({0: 1, 1: 1}))
        2*(e2@1)
        >>> print(part.fire({0: 1, 1: 1}, distance="1/3"))
        (e2@1/3) + (e2@5/3)
        """
        graph = self._graph
        chips = graph.divisor(divisor)
        for point, count in self.boundary.items():
            if chips[point] < count:
                raise InputError(f"the subgraph cannot fire: {point} has {chips[point]} chips and {count} ways out")
        gaps = list(self._gaps())
        reaches = [divide(g.end - g.start, g.from_start + g.from_end) for g in gaps if g.from_start or g.from_end]
        farthest = min(reaches, key=exact_key, default=0)
        distance = farthest if distance is None or not reaches else to_number(distance)
        if sign(distance) < 0 or compare(distance, farthest) > 0:
            raise InputError(f"the subgraph can fire a distance from 0 to {show(farthest)}, not {show(distance)}")
        values = {vertex: 0 if vertex in self._vertices else -distance for vertex in graph.skeleton.vertices}
        for gap in gaps:
            name = graph.skeleton.edge_names[gap.edge]
            if gap.from_start:
                values |= {Point(name, gap.start): 0, Point(name, gap.start + distance): -distance}
            if gap.from_end:
                values |= {Point(name, gap.end): 0, Point(name, gap.end - distance): -distance}
        return EquivalentDivisor(chips, RationalFunction(graph, values))

    def __bool__(self) -> bool:
        return bool(self._vertices or self._intervals)

    def __contains__(self, point: PointLike) -> bool:
        point = self._graph.point(point)
        if not isinstance(point, Point):
            return point in self._vertices
        intervals = self._intervals.get(edge_numbers(self._graph.skeleton)[point.edge], ())
        return any(compare(start, point.position) <= 0 <= compare(end, point.position) for start, end in intervals)

    def __or__(self, other: Subgraph) -> Subgraph:
        if not isinstance(other, Subgraph):
            return NotImplemented
        if other._graph != self._graph:
            raise InputError("the two subgraphs are in different metric graphs")
        return Subgraph(self._graph, self._vertices | other._vertices, segments=self.segments + other.segments)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Subgraph) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        parts = [*map(str, self.vertices), *(f"{edge}[{show(a)}, {show(b)}]" for edge, a, b in self.segments)]
        return f"<Subgraph {', '.join(parts) or 'empty'}>"

    def _key(self) -> tuple[Any, ...]:
        return self._graph, self._vertices, tuple((Point(e, a), Point(e, b)) for e, a, b in self.segments)

    def _gaps(self) -> Iterator[_Gap]:
        for edge, (ends, length) in enumerate(zip(self._graph.skeleton.edges, self._graph.lengths, strict=True)):
            own_ends = [(x, x) for vertex, x in zip(ends, (0, length), strict=True) if vertex in self._vertices]
            intervals = _merged([*own_ends, *self._intervals.get(edge, ())])
            reached: Number = 0
            for i, (start, end) in enumerate([*intervals, (length, length)]):
                if compare(reached, start) < 0:
                    yield _Gap(edge, reached, start, i > 0, i < len(intervals))
                reached = end


def _merged(intervals: list[tuple[Number, Number]]) -> list[tuple[Number, Number]]:
    merged: list[tuple[Number, Number]] = []
    for start, end in sorted(intervals, key=lambda interval: exact_key(interval[0])):
        if merged and compare(start, merged[-1][1]) <= 0:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1], key=exact_key))
        else:
            merged.append((tidy(start), tidy(end)))
    return merged
