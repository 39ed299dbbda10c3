"""A skeleton in the plane: a point for each vertex, and a curve for each edge."""

from __future__ import annotations

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence

import numpy as np

from paramsys.base.arrays import Array
from paramsys.graph.points import Point
from paramsys.graph.skeleton import Skeleton, half_edge_ends
from paramsys.graph.types import PositionsLike
from paramsys.plot.curves import Curve, corners_around
from paramsys.plot.vertex_positions import vertex_positions

_BENDS = (0.0, 0.7, -0.7, 1.3, -1.3)
_ROUND = 2.5
"""The sweep of each half of a loop in a chain. Half circles would leave no gap between two loops."""
_FRACTIONS = np.linspace(0, 1, 41)
_SWEEPS = (0.15, -0.15, 0.3, -0.3, 0.45, -0.45, 0.6, -0.6)
_COST_OF_SWEEP = 0.4
_MAX_BENT_EDGES = 40
_FINE_FRACTIONS = np.linspace(0, 1, 101)


class Drawing:
    """The points of the vertices and the arcs of the edges, in the skeleton's orders.

    Each loop has room for the chips that any of the `divisors` puts on it. Edges bend a little to take their
    crossings off the `marks`, each of which is the number of an edge and a fraction of it.
    """

    def __init__(
        self,
        skeleton: Skeleton,
        positions: PositionsLike | None = None,
        divisors: Iterable[Iterable[Hashable]] = (),
        marks: Sequence[tuple[int, float]] = (),
    ) -> None:
        self.skeleton = skeleton
        self.points = vertex_positions(skeleton, positions)
        self._ends: list[list[int]] = half_edge_ends(skeleton).reshape(-1, 2).tolist()
        spans = [abs(self.points[u] - self.points[v]) for u, v in self._ends if u != v]
        self.span = float(np.median(spans)) if spans else 1.0
        """The length of a typical edge."""
        self._middle = sum(self.points) / len(self.points)
        self._leaving: list[list[float]] = [[] for _ in self.points]
        bundles: dict[tuple[int, int], list[int]] = defaultdict(list)
        for edge, (u, v) in enumerate(self._ends):
            bundles[min(u, v), max(u, v)].append(edge)
        self._arcs: dict[int, Curve] = {}
        self._neighbours: list[set[int]] = [set() for _ in self.points]
        for u, v in bundles:
            self._neighbours[u].add(v)
            self._neighbours[v].add(u)
        self._chain_widths: list[float] = []
        loads: Counter[str] = Counter()
        for divisor in divisors:
            loads |= Counter(point.edge for point in divisor if isinstance(point, Point))
        for (u, v), edges in bundles.items():
            if u != v:
                self._add_bundle(u, v, edges)
        if marks:
            extent = max(abs(p - q) for p in self.points for q in self.points) / 1.2
            self._arcs |= _bent_off_marks(self._arcs, self._ends, self.points, marks, 0.8 * self._plain_em(extent, 19))
        for edge, arc in self._arcs.items():
            (u, v), (start, end, sweep, _) = self._ends[edge], arc.parts[0]
            self._leaving[u].append(cmath.phase(end - start) - sweep / 2)
            self._leaving[v].append(cmath.phase(start - end) + sweep / 2)
        # Loops come last, and take the angles that are left.
        for (u, v), edges in bundles.items():
            if u == v:
                self._add_loops(u, edges, max(loads[skeleton.edge_names[edge]] for edge in edges))
        self.arcs = [self._arcs[edge] for edge in range(len(self._ends))]
        self.ink = np.concatenate([self.points, *(arc.path() for arc in self.arcs)])
        self.low, self.high = corners_around(self.ink)

    def em(self, across: float) -> float:
        """A size of text such that a small graph is about `across` ems wide, and a large one is wider."""
        size = self.high - self.low
        extent = max(math.sqrt(size.real * size.imag), 0.65 * size.real, 0.65 * size.imag) or self.span
        em = self._plain_em(extent, across)
        # A loop stays wide enough for a chip on its vertex and a few beside it.
        loops = [arc.length for arc, (u, v) in zip(self.arcs, self._ends, strict=True) if u == v]
        em = max(0.6 * em, min([em, *(length / (across + 2) for length in loops)]))
        # A loop of a chain also holds the name of a vertex.
        return min([em, *(5 * width / (across + 8) for width in self._chain_widths)])

    def free_direction(self, vertex: int) -> complex:
        """The unit vector in the middle of the widest angle between the edges at a vertex."""
        start, width = max(self._gaps(vertex), key=lambda gap: round(gap[1], 6))
        return cmath.rect(1, start + width / 2)

    def outward(self, edge: int, fraction: float) -> complex:
        """The side of an edge that a label prefers."""
        arc = self.arcs[edge]
        normal = arc.normal(fraction)
        return normal if arc.sweep or ((arc.at(fraction) - self._middle + 1e-6j) / normal).real >= 0 else -normal

    def _plain_em(self, extent: float, across: float) -> float:
        return extent / across / max(1.0, math.sqrt(len(self._ends) / 7))

    def _gaps(self, vertex: int) -> list[tuple[float, float]]:
        """The start and the width of each angle between the edges at a vertex."""
        angles = sorted(angle % math.tau for angle in self._leaving[vertex]) or [-math.pi / 2]
        gaps = [(a, b - a) for a, b in zip(angles, [*angles[1:], angles[0] + math.tau], strict=True)]
        return [gap for gap in gaps if gap[1] > 1e-3]

    def _add_bundle(self, u: int, v: int, edges: list[int]) -> None:
        start, end = self.points[u], self.points[v]
        fan = np.linspace(-1, 1, len(edges)) * min(4.0, 1.25 * (len(edges) - 1) ** 0.9 + 0.25) * (len(edges) > 1)
        if len(edges) == 2 and self._has_room_for_a_circle(u, v) and self._has_room_for_a_circle(v, u):
            fan = np.array([-_ROUND, _ROUND])
            self._chain_widths.append(abs(end - start))
        others = np.array([p for i, p in enumerate(self.points) if i not in (u, v)], complex)
        middles = np.array([arc.at(0.5) for arc in self._arcs.values()], complex)

        def clearance(bend: float) -> float:
            """From other vertices, and between midpoints, where chips often sit."""
            paths = np.array([Curve.between(start, end, sweep + bend).at(_FRACTIONS) for sweep in fan])
            gaps = [np.abs(paths[..., None] - others), np.abs(paths[:, 20, None] - middles)]
            return min(0.08 * self.span, *(gap.min(initial=np.inf) for gap in gaps))

        bend = max(_BENDS, key=clearance)
        for edge, sweep in zip(edges, (fan + bend).tolist(), strict=True):
            is_forward = self._ends[edge][0] == u
            self._arcs[edge] = Curve.between(start, end, sweep) if is_forward else Curve.between(end, start, -sweep)

    def _has_room_for_a_circle(self, u: int, v: int) -> bool:
        """Whether all else at u leads away from v, as in a chain of loops."""
        others = self._neighbours[u] - {v}
        ways = [(self.points[w] - self.points[u]) / (self.points[v] - self.points[u]) for w in others - {u}]
        return not (ways and u in others) and all(abs(cmath.phase(way)) > _ROUND for way in ways)

    def _add_loops(self, vertex: int, edges: list[int], n_chips: int) -> None:
        """Petals that share the free angles. They grow with their chips, as far as the rest of the graph allows."""
        point = self.points[vertex]
        gaps = self._gaps(vertex) if self._leaving[vertex] else [(math.pi * (0.5 - (len(edges) == 1)), math.tau)]
        others = np.concatenate([self.points, *(arc.at(_FRACTIONS) for arc in self._arcs.values())])

        def petals(gap: tuple[float, float], count: int) -> list[Curve]:
            start, width = gap
            share = width / count
            opening = math.pi / 2 if share > 3.1 + 0.6 * bool(self._leaving[vertex]) else 0.33 * share
            # The radius at which a petal is as long as a circle of radius 1.
            unit = math.pi / (math.pi / 2 + opening + 1 / math.tan(opening))
            wanted = self.span * unit * min(max(0.48, 0.13 * (n_chips + 1)), 1.0)
            found = []
            for i in range(count):
                direction = cmath.rect(1, start + (i + 0.5) * share)
                for radius in wanted * np.array([1, 0.85, 0.7, 0.55, 0.4]):
                    reach = radius / math.sin(opening)
                    if np.abs(others - point - reach * direction).min() > min(1.25 * radius, 0.98 * reach):
                        break
                found.append(Curve.petal(point, direction, opening, float(radius)))
            return found

        def roominess(index: int) -> tuple[float, float]:
            shortest = min(petal.length for petal in petals(gaps[index], counts[index] + 1))
            share = gaps[index][1] / (counts[index] + 1)
            outwards = ((point - self._middle) / cmath.rect(1, gaps[index][0] + gaps[index][1] / 2)).real
            return round(shortest * share, 6), outwards

        counts = [0] * len(gaps)
        for _ in edges:
            counts[max(range(len(gaps)), key=roominess)] += 1
        loops = [petal for gap, count in zip(gaps, counts, strict=True) if count for petal in petals(gap, count)]
        for edge, loop in zip(edges, loops, strict=True):
            self._arcs[edge] = loop
            self._leaving[vertex] += [cmath.phase(loop.at(t) - point) for t in (0.1, 0.3, 0.5, 0.7, 0.9)]


def _bent_off_marks(
    arcs: Mapping[int, Curve],
    ends: Sequence[Sequence[int]],
    vertices: Sequence[complex],
    marks: Sequence[tuple[int, float]],
    reach: float,
) -> dict[int, Curve]:
    """New arcs for some straight edges, the most useful first, to keep each mark `reach` away from other edges.

    A mark on a crossing could be on either edge. It is the number of an edge and a fraction of it.
    Those on edges that have no arc are left out.
    """
    marks = [mark for mark in marks if mark[0] in arcs]
    if not marks or len(arcs) > _MAX_BENT_EDGES:
        return {}
    edges = list(arcs)
    owners, fractions = map(np.array, zip(*marks, strict=True))
    # Near their common vertex two edges are close, however they bend.
    is_apart = np.array([[{*ends[owner]}.isdisjoint(ends[edge]) for edge in edges] for owner in owners])
    is_foreign = np.array([[vertex not in ends[edge] for edge in edges] for vertex in range(len(vertices))])
    paths = np.array([arcs[edge].at(_FINE_FRACTIONS) for edge in edges])
    places = np.array([arcs[edge].at(fraction) for edge, fraction in marks])

    def nearness(points: Array, lines: Array) -> Array:
        return np.asarray(np.maximum(1 - np.abs(points[:, None, None] - lines).min(axis=2) / reach, 0))

    def cost(index: int, arc: Curve) -> float:
        """Of an edge in this shape: for the marks and the vertices of others, and for its own marks."""
        path, is_own = arc.at(_FINE_FRACTIONS)[None], owners == edges[index]
        total = nearness(places, path)[:, 0] @ is_apart[:, index]
        total += nearness(np.array(vertices), path)[:, 0] @ is_foreign[:, index]
        total += (nearness(arc.at(fractions[is_own]), paths) * is_apart[is_own]).sum()
        return float(total + _COST_OF_SWEEP * abs(arc.sweep))

    bent: dict[int, Curve] = {}
    while True:
        choices = []
        for index, edge in enumerate(edges):
            if edge not in bent and not arcs[edge].sweep and (before := cost(index, arcs[edge])):
                shapes = [Curve.between(vertices[ends[edge][0]], vertices[ends[edge][1]], sweep) for sweep in _SWEEPS]
                choices += [(round(before - cost(index, arc), 6), index, arc) for arc in shapes]
        choices = [choice for choice in choices if choice[0] > 0]
        if not choices:
            return bent
        _, index, arc = max(choices, key=lambda choice: choice[0])
        is_own = owners == edges[index]
        bent[edges[index]], paths[index], places[is_own] = arc, arc.at(_FINE_FRACTIONS), arc.at(fractions[is_own])
