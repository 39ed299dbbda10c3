"""Deterministic straight-line layouts of a connected graph, in NumPy alone, by stress majorization."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from paramsys.base.arrays import Array


def stress_layout(n: int, lengths: Mapping[tuple[int, int], float], edges: Array, crossing_cost: float) -> Array:
    """Points whose distances follow the paths along `lengths`: the clearest drawing of `edges` from a few starts."""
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


def offsets_from_edges(points: Array, edges: Array) -> Array:
    """To each point (rows) from the nearest point of each edge; very far for the edge's own ends."""
    starts = points[edges[:, 0]]
    spans = points[edges[:, 1]] - points[edges[:, 0]]
    offsets = points[:, None] - starts
    offsets = offsets - np.clip((offsets / (spans + 1e-12)).real, 0, 1) * spans
    offsets[edges.T, np.arange(len(edges))] = 1e6
    return np.asarray(offsets)


def _spread(points: Array, edges: Array) -> Array:
    """Push vertices off each other, and off edges that are not theirs."""
    points = points + 1e-3 * np.exp(2.4j * np.arange(len(points)))
    least = min(0.5, 1.2 * float(np.std(points)) / np.sqrt(len(points)))
    for _ in range(30):
        for offsets, gap in ((points[:, None] - points, least), (offsets_from_edges(points, edges), 0.4 * least)):
            sizes = np.maximum(np.abs(offsets), 1e-9)
            points = points + 0.3 * (offsets / sizes * np.maximum(gap - sizes, 0)).sum(axis=1)
    return points


def _clutter(points: Array, edges: Array, crossing_cost: float) -> float:
    starts, ends = points[edges[:, 0]], points[edges[:, 1]]
    back = np.conj(ends - starts)[:, None]
    straddles = ((starts - starts[:, None]) * back).imag * ((ends - starts[:, None]) * back).imag < -1e-9
    crossings = np.count_nonzero(straddles & straddles.T) / 2
    return float(crossing_cost * crossings + np.maximum(1 - np.abs(offsets_from_edges(points, edges)) / 0.2, 0).sum())
