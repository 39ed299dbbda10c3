"""The scene of one divisor, from the arguments that `plot_divisor` and `divisor_tikz` share."""

from __future__ import annotations

from collections.abc import Iterable

from paramsys.errors import DivisorError, InputError
from paramsys.graph.arguments import read_divisor
from paramsys.graph.divisor import Point
from paramsys.graph.function import EquivalentDivisor
from paramsys.graph.metric_graph import MetricGraph, as_metric_graph, has_own_lengths
from paramsys.graph.skeleton import as_skeleton
from paramsys.graph.types import DivisorLike, MetricLike, NamesLike, PositionsLike, SkeletonLike
from paramsys.plot.graph_drawing import Drawing
from paramsys.plot.label_placement import roomiest
from paramsys.plot.lettering import Lettering
from paramsys.plot.scene import Composer, Scene


def divisor_scene(
    divisor: DivisorLike | None,
    graph: SkeletonLike | None,
    metric: MetricLike | None,
    positions: PositionsLike | None,
    rename: NamesLike | None,
    hide: str | Iterable[str],
) -> Scene:
    """The scene, at the least size that leaves its labels room."""
    if graph is None:
        if not isinstance(divisor, EquivalentDivisor):
            raise InputError(
                "give a divisor and its graph, such as (D, L.graph); only a divisor that has a function, such as "
                "one of L.vertices, knows its graph"
            )
        graph = divisor.function.graph
    has_lengths = metric is not None or has_own_lengths(graph)
    if has_lengths:
        metric_graph = as_metric_graph(graph, metric)
    else:
        skeleton = as_skeleton(graph)
        for point in read_divisor(skeleton, divisor):
            if isinstance(point, Point):
                raise DivisorError(f"the point {point} is at a distance, so drawing it needs a MetricGraph or metric=")
        metric_graph = MetricGraph(skeleton, [1] * len(skeleton.edges))
    chips = metric_graph.divisor(divisor)
    lettering = Lettering(metric_graph.skeleton, rename, hide)
    drawing = Drawing(metric_graph.skeleton, positions, [chips])

    def place(growth: float) -> tuple[float, Scene]:
        composer = Composer(drawing, metric_graph, chips, drawing.em(19 * growth))
        scene = composer.finish(lettering, has_lengths)
        return scene.crowding, scene

    return roomiest(place, len(drawing.arcs))
