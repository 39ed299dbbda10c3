"""Points and segments along a path, which is a list of the half-edges by which it leaves its vertices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from paramsys.exact.numbers import Number, compare, exact_key, tidy
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.points import Point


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
