"""Where the vertices of a skeleton or of a complex go."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from paramsys.base.arrays import Array
from paramsys.errors import InputError, LimitError
from paramsys.graph.skeleton import Skeleton, half_edge_ends
from paramsys.graph.symmetry import ColouredGraph
from paramsys.plot.curves import offsets_from_segments
from paramsys.runtime.routes import takes

MAX_VERTICES, MAX_EDGES = 300, 600
_BRIDGE, _SHORTEST_ARCH, _LONGEST_ROW = 0.8, 4.5, 10
"""In the widths of a loop of a chain. A longer row would have no room for its labels on a page."""


def _ring(radius: float, *degrees: float) -> list[complex]:
    return [cmath.rect(radius, math.radians(angle)) for angle in degrees]


_PENTAGON = (90, 162, 234, 306, 18)
_NAMED: dict[str, Sequence[complex]] = {
    "theta": [-1, 1],
    "dumbbell": [-1, 1],
    "K4": [0, *_ring(1, 90, 210, 330)],
    "020": [-1 + 0.7j, -1 - 0.7j, 1 + 0.7j, 1 - 0.7j],
    "111": [-1.2 + 0.8j, -1.2 - 0.8j, 0.4, 1.6],
    "212": [-2, -0.8, 0.8, 2],
    "303": [0, *_ring(1, 90, 210, 330)],
    # An uneven hexagon: in a regular one, a chip at the centre could be on any of three edges.
    "K33": _ring(1, 110, 230, 350, 70, 190, 310),
    "prism": [*_ring(1, 90, 210, 330), *_ring(0.4, 90, 210, 330)],
    "cube": [*_ring(1, 135, 45, 225, 315), *_ring(0.45, 135, 45, 225, 315)],
    "wagner": _ring(1, *(112.5 - 45 * i + 9 * side for i, side in enumerate((1, -1, 1, -1, -1, 1, -1, 1)))),
    "petersen": [*_ring(1, *_PENTAGON), *_ring(0.55, *_PENTAGON)],
    "K5": _ring(1, *_PENTAGON),
    "triangle": _ring(1, 90, 210, 330),
}


def vertex_positions(skeleton: Skeleton, positions: Any = None) -> tuple[complex, ...]:
    """A point for each vertex: the user's, that of an isomorphic named skeleton, or a computed one."""
    n, m = len(skeleton.vertices), len(skeleton.edges)
    if n > MAX_VERTICES or m > MAX_EDGES:
        raise LimitError(
            f"the graph has {n:,} vertices and {m:,} edges, and a picture holds {MAX_VERTICES} and {MAX_EDGES}"
        )
    if positions is not None:
        return read_positions(positions, skeleton.vertices)
    # A notebook shows the same skeleton again 7 times as fast.
    return _remembered_positions(skeleton) if takes("remembered layout") else _own_positions(skeleton)


def read_positions(positions: Any, labels: Sequence[Any]) -> tuple[complex, ...]:
    """A user's pairs (x, y), by vertex or in the order of the vertices."""
    if hasattr(positions, "keys"):
        for label in labels:
            if label not in positions:
                raise InputError(f"positions has no point for vertex {label!r}")
        positions = [positions[label] for label in labels]
    if isinstance(positions, str) or not np.iterable(positions) or len(pairs := list(positions)) != len(labels):
        raise InputError(f"positions must give a pair (x, y) for each of the {len(labels)} vertices")
    points: dict[complex, Any] = {}
    for label, pair in zip(labels, pairs, strict=True):
        try:
            x, y = map(float, [] if isinstance(pair, str) else pair)
        except (TypeError, ValueError, OverflowError):
            x = y = math.nan
        if not (abs(x) < 1e12 and abs(y) < 1e12):
            raise InputError(f"the position of vertex {label!r} must be two numbers below 1e12 in size, not {pair!r}")
        point = complex(round(x, 9), round(y, 9))
        if point in points:
            raise InputError(f"the vertices {points[point]!r} and {label!r} have the same position")
        points[point] = label
    return tuple(points)


def _own_positions(skeleton: Skeleton) -> tuple[complex, ...]:
    import networkx as nx

    n = len(skeleton.vertices)
    ends = half_edge_ends(skeleton)
    for name, points in _NAMED.items():
        named = Skeleton.named(name)
        if (len(points), len(half_edge_ends(named))) == (n, len(ends)):
            halves = ColouredGraph(skeleton, [0] * n).isomorphism(ColouredGraph(named, [0] * n))
            if halves is not None:
                image = dict(zip(ends.tolist(), half_edge_ends(named)[halves].tolist(), strict=True))
                return tuple(complex(points[image[vertex]]) for vertex in range(n))
    pairs = sorted({(min(u, v), max(u, v)) for u, v in ends.reshape(-1, 2).tolist() if u != v})
    graph = nx.Graph(pairs)
    if len(pairs) == n - 1 > 0 and max(degree for _, degree in graph.degree) <= 2:
        steps = nx.shortest_path_length(graph, min(vertex for vertex, degree in graph.degree if degree == 1))
        counts = Counter(max(steps[u], steps[v]) for u, v in ends.reshape(-1, 2).tolist() if u != v)
        row = _row([counts[step] for step in range(1, n)])
        return tuple(row[steps[vertex]] for vertex in range(n))
    if n > 4 and 3 * len(pairs) > n * (n - 1):  # so dense that only a circle keeps the vertices off the edges
        return tuple(_ring(1, *(90 + 360 * i / n for i in range(n))))
    edges = np.array(pairs, np.int64).reshape(-1, 2)
    layout = stress_layout(n, dict.fromkeys(pairs, 1.0), edges, crossing_cost=1.0)
    # A long drawing is short of room on a page, which has height to spare.
    stretch = np.clip(np.ptp(layout.real) / 3.5, 1, 1.6)
    return tuple(map(complex, layout.real + 1j * stretch * layout.imag))


_remembered_positions = lru_cache(maxsize=64)(_own_positions)


def _row(multiplicities: Sequence[int]) -> list[complex]:
    """The vertices of a path with so many edges in each step: level, or where it is long, in an arch."""
    places = np.cumsum([0, *(1 if count > 1 else _BRIDGE for count in multiplicities)])
    return list(map(complex, places)) if places[-1] <= _LONGEST_ROW else _arched(places.tolist())


def arch_for(points: Sequence[complex]) -> list[tuple[float, float]] | None:
    """Where computed points are a level row, the positions that bend it, for a picture that has many labels."""
    xs = [point.real for point in points]
    if min(xs) or max(xs) < _SHORTEST_ARCH or any(point.imag for point in points):
        return None
    return [(point.real, point.imag) for point in _arched(xs)]


def _arched(places: Sequence[float]) -> list[complex]:
    """A row from 0 on, bent along a circle that is wide enough for the loops of a chain to stay round."""
    width = max(places)
    radius = max(width + 3, 12) / math.tau
    return [cmath.rect(radius, math.pi / 2 + (width / 2 - place) / radius) for place in places]


def stress_layout(n: int, lengths: Mapping[tuple[int, int], float], edges: Array, crossing_cost: float) -> Array:
    """Points whose distances follow the paths along `lengths`: the clearest drawing of `edges` from a few starts.

    Each start is improved by stress majorization (Gansner, Koren and North). The graph must be connected.
    """
    import networkx as nx

    if n < 3:
        return np.arange(n, dtype=complex)
    graph = nx.Graph()
    graph.add_weighted_edges_from((u, v, length) for (u, v), length in lengths.items())
    distances = nx.floyd_warshall_numpy(graph, range(n))
    weights = np.divide(1, distances**2, out=np.zeros((n, n)), where=distances > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / n)
    generator = np.random.RandomState(0)  # the one generator whose stream NumPy never changes
    is_small = n <= 80 and len(edges) <= 300
    best = (np.inf, np.zeros(n, complex))
    for _ in range(16 if is_small else 1):
        # A third coordinate, slowly flattened, lets the graph untangle itself.
        points = generator.normal(size=(n, 3))
        for step in range(120):
            squares = (points**2).sum(axis=1)
            gaps = np.sqrt(np.maximum(squares[:, None] + squares - 2 * points @ points.T, 1e-12))
            pulls = weights * distances / gaps
            points = inverse @ (pulls.sum(axis=1)[:, None] * points - pulls @ points)
            if step >= 50:
                points[:, 2] *= max(0.0, 1 - (step - 50) / 40)
        flat = _spread(points[:, 0] + 1j * points[:, 1], edges if is_small else edges[:0])
        score = _clutter(flat, edges, crossing_cost) + (weights * (gaps - distances) ** 2).sum() / n if is_small else 0
        if score < best[0] - 1e-6:
            best = (score, flat)
    centred = best[1] - best[1].mean()
    return np.asarray(centred * np.exp(-0.5j * np.angle((centred**2).sum())))  # the long way lies level


def _offsets_from_edges(points: Array, edges: Array) -> Array:
    """To each point (rows) from the nearest point of each edge; very far for the edge's own ends."""
    offsets = offsets_from_segments(points, points[edges[:, 0]], points[edges[:, 1]])
    offsets[edges.T, np.arange(len(edges))] = 1e6
    return offsets


def _spread(points: Array, edges: Array) -> Array:
    """Push vertices off each other, and off edges that are not theirs."""
    points = points + 1e-3 * np.exp(2.4j * np.arange(len(points)))
    least = min(0.5, 1.2 * float(np.std(points)) / np.sqrt(len(points)))
    for _ in range(30):
        for offsets, gap in ((points[:, None] - points, least), (_offsets_from_edges(points, edges), 0.4 * least)):
            sizes = np.maximum(np.abs(offsets), 1e-9)
            points = points + 0.3 * (offsets / sizes * np.maximum(gap - sizes, 0)).sum(axis=1)
    return points


def _clutter(points: Array, edges: Array, crossing_cost: float) -> float:
    starts, ends = points[edges[:, 0]], points[edges[:, 1]]
    back = np.conj(ends - starts)[:, None]
    straddles = ((starts - starts[:, None]) * back).imag * ((ends - starts[:, None]) * back).imag < -1e-9
    crossings = np.count_nonzero(straddles & straddles.T) / 2
    return float(crossing_cost * crossings + np.maximum(1 - np.abs(_offsets_from_edges(points, edges)) / 0.2, 0).sum())
