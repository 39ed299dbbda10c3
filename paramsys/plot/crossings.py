"""Takes the crossings of edges off the marked points of a drawing, which could else be on either edge."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from paramsys.base.arrays import Array
from paramsys.plot.curves import Curve

_SWEEPS = (0.15, -0.15, 0.3, -0.3, 0.45, -0.45, 0.6, -0.6)
_COST_OF_SWEEP = 0.4
_MAX_EDGES = 40
_STEPS = np.linspace(0, 1, 101)


def bent_off_marks(
    arcs: Mapping[int, Curve],
    ends: Sequence[Sequence[int]],
    vertices: Sequence[complex],
    marks: Sequence[tuple[int, float]],
    reach: float,
) -> dict[int, Curve]:
    """New arcs for some straight edges, the most useful first, to keep each mark `reach` away from other edges.

    A mark is the number of an edge and a fraction of it. Those on edges that have no arc are left out.
    """
    marks = [mark for mark in marks if mark[0] in arcs]
    if not marks or len(arcs) > _MAX_EDGES:
        return {}
    edges = list(arcs)
    owners, fractions = map(np.array, zip(*marks, strict=True))
    # Near their common vertex two edges are close, however they bend.
    is_apart = np.array([[{*ends[owner]}.isdisjoint(ends[edge]) for edge in edges] for owner in owners])
    is_foreign = np.array([[vertex not in ends[edge] for edge in edges] for vertex in range(len(vertices))])
    paths = np.array([arcs[edge].at(_STEPS) for edge in edges])
    places = np.array([arcs[edge].at(fraction) for edge, fraction in marks])

    def nearness(points: Array, lines: Array) -> Array:
        return np.asarray(np.maximum(1 - np.abs(points[:, None, None] - lines).min(axis=2) / reach, 0))

    def cost(index: int, arc: Curve) -> float:
        """Of an edge in this shape: for the marks and the vertices of others, and for its own marks."""
        path, is_own = arc.at(_STEPS)[None], owners == edges[index]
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
        bent[edges[index]], paths[index], places[is_own] = arc, arc.at(_STEPS), arc.at(fractions[is_own])
