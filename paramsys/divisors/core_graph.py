"""Graphs whose chains are single edges. The *core* is all that rank and Brill-Noether theory depend on.

Bridges are contracted, and chains of 2-valent vertices become single edges. A loop is then set apart, since all
that matters of it is whether it holds a chip. One that holds none acts as a vertex weight does. See "Rank" and
"The core" in docs/mathematics.md.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from paramsys.divisors.firing import Firing, Inner
from paramsys.divisors.heights import gather
from paramsys.exact.combinations import Quick, Scale
from paramsys.exact.numbers import Number, compare, exact_key, tidy
from paramsys.graph.connectivity import bridges, chains, components, half_edges_at, neighbours_of
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.points import Point
from paramsys.graph.skeleton import Skeleton, edge_numbers, half_edge_ends, vertex_numbers, vertex_weights
from paramsys.runtime.routes import takes


class Core:
    """The core of a skeleton, whose vertices and edges are given by their numbers.

    The first `n_edges` of `paths` are the edges of the core, and the rest are its loops. Each is a list of the
    skeleton's half-edges, and `ends` has two vertices of the core for each.
    """

    def __init__(self, skeleton_ends: Sequence[int], skeleton_weights: Sequence[int]) -> None:
        n = len(skeleton_weights)
        cut = bridges(skeleton_ends, n)
        self.leader = leader = _leaders(skeleton_ends, n, cut)
        """For each vertex of the skeleton, the first of those that bridges join it to."""
        ends = [-1 if half >> 1 in cut else leader[vertex] for half, vertex in enumerate(skeleton_ends)]
        leaving = half_edges_at(ends, n)
        weights = [0] * n
        for vertex, weight in enumerate(skeleton_weights):
            weights[leader[vertex]] += weight
        is_kept = [leader[v] == v and (len(leaving[v]) != 2 or weights[v] > 0) for v in range(n)]
        is_kept[0] |= not any(is_kept)  # a circle needs one vertex
        self.vertices = [vertex for vertex in range(n) if is_kept[vertex]]
        """A vertex of the skeleton for each vertex of the core."""
        self.number = {vertex: i for i, vertex in enumerate(self.vertices)}
        """The inverse of `vertices`."""
        self.weights = [weights[vertex] for vertex in self.vertices]
        self.paths = sorted(chains(ends, leaving, is_kept), key=lambda path: ends[path[0]] == ends[path[-1] ^ 1])
        self.ends = [self.number[ends[half]] for path in self.paths for half in (path[0], path[-1] ^ 1)]
        self.n_edges = sum(tail != head for tail, head in zip(self.ends[::2], self.ends[1::2], strict=True))
        self.genus = len(self.paths) - len(self.vertices) + 1 + sum(self.weights)
        self.place_of_edge = {half >> 1: (p, i) for p, path in enumerate(self.paths) for i, half in enumerate(path)}
        """For each edge of the skeleton that is no bridge: its path, and its position in that."""
        self.place_of_junction = {ends[h]: (p, i) for p, path in enumerate(self.paths) for i, h in enumerate(path) if i}
        """For each leader that is not kept: its path, and the position of the half-edge that leaves it."""

    @property
    def loops(self) -> range:
        """The numbers of the paths that are loops."""
        return range(self.n_edges, len(self.paths))

    def empty_loops(self, occupied: Iterable[int] = ()) -> list[int]:
        """For each vertex, its weight and its loops that hold no chip."""
        counts = list(self.weights)
        for loop in set(self.loops).difference(occupied):
            counts[self.ends[2 * loop]] += 1
        return counts

    def firing(self, lengths: Sequence[Quick] = ()) -> Firing:
        """Chip-firing on the edges, without the loops."""
        return Firing(self.ends[: 2 * self.n_edges], len(self.vertices), lengths[: self.n_edges])


class CoreDivisor(NamedTuple):
    """A divisor on the edges of a core, as `Firing` takes it, and the loops that each hold one more chip."""

    chips: list[int]
    inner: Inner
    occupied: list[int]


class MetricCore:
    """The core of a metric graph, with its lengths and those of some points in the numbers of one `Scale`."""

    def __init__(self, graph: MetricGraph, points: Iterable[Any] = ()) -> None:
        self.graph = graph
        self.core = core_of(graph.skeleton)
        inside = [point for point in points if isinstance(point, Point)]
        self.scale = Scale([*graph.lengths, *(point.position for point in inside)])
        self._positions = dict(zip(inside, self.scale.values[len(graph.lengths) :], strict=True))
        self._stops = [[0, *accumulate(self.scale.values[half >> 1] for half in path)] for path in self.core.paths]
        self.lengths = [stops[-1] for stops in self._stops]
        """The length of each path."""

    def divisor(self, divisor: Divisor) -> CoreDivisor:
        """The image of a divisor in normal form, whose points inside edges were given to the constructor."""
        core = self.core
        skeleton = self.graph.skeleton
        chips = [0] * len(core.vertices)
        inner = Inner()
        placed: dict[int, list[tuple[Quick, int]]] = {}
        for point, count in divisor.items():
            edge = edge_numbers(skeleton)[point.edge] if isinstance(point, Point) else None
            if edge in core.place_of_edge:
                path, i = core.place_of_edge[edge]
                stops, along = self._stops[path], self._positions[point]
                position = stops[i + 1] - along if core.paths[path][i] & 1 else stops[i] + along
            else:
                leader = core.leader[vertex_numbers(skeleton)[point if edge is None else skeleton.edges[edge][0]]]
                if leader in core.number:
                    chips[core.number[leader]] += count
                    continue
                path, i = core.place_of_junction[leader]
                position = self._stops[path][i]
            placed.setdefault(path, []).append((position, count))
        for path, inside in placed.items():
            gather(core.ends, self.lengths, chips, inner, path, inside)
        occupied = [loop for loop in core.loops if inner.pop(loop, None) is not None]
        return CoreDivisor(chips, inner, occupied)

    def vertex(self, number: int) -> Any:
        """A vertex of the graph that is this vertex of the core."""
        return self.graph.skeleton.vertices[self.core.vertices[number]]

    def point(self, path: int, position: Number) -> Any:
        """The point of the graph, in normal form, at this true distance along a path."""
        return point_on_path(self.graph, self.core.paths[path], position)


def core_of(skeleton: Skeleton) -> Core:
    """The core of a skeleton."""
    return Core(half_edge_ends(skeleton).tolist(), vertex_weights(skeleton))


def _leaders(ends: Sequence[int], n_vertices: int, edges: set[int]) -> list[int]:
    """The least vertex of each one's component in the graph of these edges."""
    if not edges:
        return list(range(n_vertices))
    neighbours = neighbours_of([vertex if half >> 1 in edges else -1 for half, vertex in enumerate(ends)], n_vertices)
    leader = [0] * n_vertices
    for component in components(range(n_vertices), neighbours):
        for vertex in component:
            leader[vertex] = component[0]
    return leader


class ChainGraph:
    """A model with each chain as one of the `paths`. The `kept` vertices are the root, and all that are not 2-valent.

    Unlike a `Core` it keeps the bridges and the loops, so that its points are those of the model.
    """

    def __init__(
        self, ends: Sequence[int], lengths: Sequence[Quick], n_vertices: int, root: int, cuts_loops: bool = False
    ) -> None:
        leaving = half_edges_at(ends, n_vertices)
        joins = takes("chains as single edges")  # 130 times as fast on a cycle of 100 edges
        is_kept = [len(halves) != 2 or vertex == root or not joins for vertex, halves in enumerate(leaving)]
        self.paths = chains(ends, leaving, is_kept)
        if cuts_loops:  # the model must have none of its own
            for path in self.paths:
                if ends[path[0]] == ends[path[-1] ^ 1]:
                    is_kept[ends[path[1]]] = True
            self.paths = chains(ends, leaving, is_kept)
        self.kept = [vertex for vertex in range(n_vertices) if is_kept[vertex]]
        self.number = {vertex: i for i, vertex in enumerate(self.kept)}
        self.stops = [[0, *accumulate(lengths[half >> 1] for half in path)] for path in self.paths]
        """For each path, how far along it each of its half-edges begins, and then its length."""
        short_ends = [self.number[ends[half]] for path in self.paths for half in (path[0], path[-1] ^ 1)]
        self.firing = Firing(short_ends, len(self.kept), [stops[-1] for stops in self.stops])
        self._model_ends = ends

    def chips_inside(self, edge: int, chips: Sequence[int]) -> list[tuple[Quick, int]]:
        """The position and the chips of each vertex of the model that lies inside a path."""
        passed = zip(self.stops[edge][1:], self.paths[edge][1:], strict=False)
        return [(position, chips[self._model_ends[half]]) for position, half in passed]

    def divisor(self, chips: Sequence[int]) -> tuple[list[int], Inner]:
        """A divisor for `firing` that is equivalent to these chips on the model, by a function that is 0 on `kept`."""
        held = [chips[vertex] for vertex in self.kept]
        inner = Inner()
        for edge, path in enumerate(self.paths):
            if len(path) > 1:
                gather(self.firing.ends, self.firing.lengths, held, inner, edge, self.chips_inside(edge, chips))
        return held, inner


def point_on_path(graph: MetricGraph, path: Sequence[int], position: Number) -> Any:
    """The point at this distance along the path, in normal form."""
    lengths = graph.lengths
    names = graph.skeleton.edge_names
    for half in path[:-1]:
        if compare(position, lengths[half >> 1]) <= 0:
            break
        position -= lengths[half >> 1]
    else:
        half = path[-1]
    return graph.point(Point(names[half >> 1], tidy(lengths[half >> 1] - position if half & 1 else position)))


def segments_on_path(
    graph: MetricGraph, path: Sequence[int], start: Number, end: Number
) -> Iterator[tuple[str, Number, Number]]:
    """The part of the path between two distances, as (edge, start, end) on each edge that it runs along."""
    for half in path:
        length = graph.lengths[half >> 1]
        low, high = max(start, 0, key=exact_key), min(end, length, key=exact_key)
        if compare(low, high) < 0:
            ends = (length - high, length - low) if half & 1 else (low, high)
            yield graph.skeleton.edge_names[half >> 1], tidy(ends[0]), tidy(ends[1])
        start, end = start - length, end - length
