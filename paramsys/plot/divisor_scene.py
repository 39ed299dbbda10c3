"""The scene of one divisor or of a Weierstrass locus, at the size that suits a page. Figures and TikZ share it."""

from __future__ import annotations

from collections.abc import Iterable

from paramsys.divisors.weierstrass import WeierstrassLocus
from paramsys.errors import DivisorError, InputError, LimitError
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph, as_metric_graph, has_own_lengths
from paramsys.graph.points import Point
from paramsys.graph.skeleton import as_skeleton, edge_numbers
from paramsys.graph.types import DivisorLike, MetricLike, NamesLike, PositionsLike, SkeletonLike
from paramsys.plot.graph_drawing import Drawing
from paramsys.plot.lettering import Lettering
from paramsys.plot.scene import MAX_POINTS, Composer, Marked, Scene, ratio
from paramsys.plot.vertex_positions import arch_for

_GROWTHS, _CRAMPED = (1.2, 1.45), (0.9, 0.8, 0.7)
_MAX_RESIZED_EDGES = 30
_LEGIBLE = 0.65
"""A row that would shrink by more is bent into an arch."""
_COST_OF_GROWTH, _COST_OF_SHRINKING = 0.1, 2
"""In the units of a scene's crowding."""


def divisor_scene(
    divisor: DivisorLike | None,
    graph: SkeletonLike | None,
    metric: MetricLike | None,
    positions: PositionsLike | None,
    rename: NamesLike | None,
    hide: str | Iterable[str],
) -> Scene:
    """The scene for the arguments of `plot_divisor`."""
    if graph is None:
        if not isinstance(divisor, Divisor) or divisor.graph is None:
            raise InputError("give a divisor and its graph, or a divisor that knows its graph, such as graph.divisor()")
        graph = divisor.graph
    has_lengths = metric is not None or has_own_lengths(graph)
    if has_lengths:
        metric_graph = as_metric_graph(graph, metric)
    else:
        skeleton = as_skeleton(graph)
        for point in skeleton.divisor(divisor):
            if isinstance(point, Point):
                raise DivisorError(f"the point {point} is at a distance, so drawing it needs a MetricGraph or metric=")
        metric_graph = MetricGraph(skeleton, [1] * len(skeleton.edges))
    lettering = Lettering(metric_graph.skeleton, rename, hide)
    return _best_scene(metric_graph, metric_graph.divisor(divisor), [], positions, lettering, has_lengths)


def weighted_components(locus: WeierstrassLocus) -> Marked:
    """Each component with its label. Like a single chip, a weight of 1 has none."""
    return [(part, "" if part.weight == 1 else str(part.weight)) for part in locus.components]


def weierstrass_scene(
    locus: WeierstrassLocus, positions: PositionsLike | None, rename: NamesLike | None, hide: str | Iterable[str]
) -> Scene:
    """The graph with the points and segments of each component highlighted."""
    graph, subgraphs = locus.graph, weighted_components(locus)
    if len(subgraphs) > MAX_POINTS:
        raise LimitError(f"there are {len(subgraphs):,} components to draw, and a picture holds {MAX_POINTS}")
    return _best_scene(graph, Divisor(), subgraphs, positions, Lettering(graph.skeleton, rename, hide), True)


def marked_drawing(graph: MetricGraph, chips: Divisor, subgraphs: Marked, positions: PositionsLike | None) -> Drawing:
    """A drawing that has room for the chips and for the ends of the subgraphs, and no crossing on them."""
    segments = [segment for subgraph, _ in subgraphs for segment in subgraph.segments]
    starts = [Point(edge, start) for edge, start, _ in segments]
    points = dict.fromkeys([*chips, *starts, *(Point(edge, end) for edge, _, end in segments)])
    inside = [(edge_numbers(graph.skeleton)[p.edge], p.position) for p in points if isinstance(p, Point)]
    marks = [(edge, ratio(position, graph.lengths[edge])) for edge, position in inside[:MAX_POINTS]]
    return Drawing(graph.skeleton, positions, [chips, starts], marks)


def _best_scene(
    graph: MetricGraph,
    chips: Divisor,
    subgraphs: Marked,
    positions: PositionsLike | None,
    lettering: Lettering,
    has_lengths: bool,
) -> Scene:
    """It grows to free its labels, and is cramped to fit the page, since shrinking makes its text small."""
    drawing = marked_drawing(graph, chips, subgraphs, positions)
    tried: list[tuple[float, Scene]] = []

    def composed(growth: float) -> Scene:
        scene = Composer(drawing, graph, chips, drawing.em(19 * growth), subgraphs).finish(lettering, has_lengths)
        tried.append((scene.crowding + _COST_OF_GROWTH * growth + _COST_OF_SHRINKING * (1 / scene.shrink - 1), scene))
        return scene

    first = composed(1.0)
    if len(drawing.arcs) <= _MAX_RESIZED_EDGES:
        for growth in _GROWTHS if first.crowding else ():
            if not composed(growth).crowding:
                break
        for growth in _CRAMPED if first.shrink < 1 else ():
            if composed(growth).shrink == 1:
                break
    best = min(tried, key=lambda choice: choice[0])[1]
    if positions is None and best.shrink < _LEGIBLE and (arch := arch_for(drawing.points)):
        return _best_scene(graph, chips, subgraphs, arch, lettering, has_lengths)
    return best
