"""The Weierstrass locus of a divisor. See "Weierstrass points" in docs/mathematics.md.

The reduced divisor is followed as its base point runs over the graph. Each edge falls into stretches on which nothing
changes but the positions of the chips. Each stretch costs one fire, and the lengths cannot drive up their number.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from paramsys.base.limits import HOW_TO_RAISE, RANK_STEPS
from paramsys.divisors.core_graph import ChainGraph
from paramsys.divisors.firing import Effort, Firing, Inner
from paramsys.divisors.heights import carry, reduce_at
from paramsys.divisors.rank import rank
from paramsys.divisors.refinement import Refinement
from paramsys.errors import DivisorError, LimitError, SkeletonError
from paramsys.exact.combinations import Quick, Scale, divided
from paramsys.exact.numbers import Number, compare, exact_key, show, tidy
from paramsys.graph.connectivity import bridges, components
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph, graph_and_divisor
from paramsys.graph.points import Point
from paramsys.graph.skeleton import edge_numbers, vertex_numbers
from paramsys.graph.subgraph import Subgraph
from paramsys.graph.types import DivisorLike, MetricLike, NamesLike, PointLike, PositionsLike, SkeletonLike
from paramsys.runtime.routes import takes
from paramsys.runtime.steps import OutOfSteps, Steps

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
_PASSES_TO_CUT_AN_EDGE = 12
_COST_OF_FRACTIONS = 8
"""Positions here are fractions, whose arithmetic takes so many times as long as that of integers."""


class WeierstrassComponent(Subgraph):
    """A connected component of a Weierstrass locus: a `Subgraph` that also has a `weight`."""

    def __init__(self, graph: MetricGraph, points: Sequence[Any], segments: Sequence[Any], weight: int) -> None:
        super().__init__(graph, points, segments=segments)
        self._weight = weight

    @property
    def weight(self) -> int:
        """Its weight, after Amini, Gierczak and Richman. For a point, it is the chips there beyond the rank."""
        return self._weight

    def __str__(self) -> str:
        """Its points and segments, without the vertices at which a segment ends."""
        segments = self.segments
        parts = [f"{e}[{show(a)}, {show(b)}]" if compare(a, b) else str(Point(e, a)) for e, a, b in segments]
        return ", ".join(parts or map(str, self.vertices))

    def __repr__(self) -> str:
        return f"<Subgraph {self}: weight {self._weight}>"


class Components(tuple[Any, ...]):
    """The components of a locus as a cell of a table. Its text has each with its weight."""

    def __str__(self) -> str:
        return "; ".join(f"{component}: {component.weight}" for component in self)


class WeierstrassLocus:
    """The points x at which the x-reduced divisor of D has more chips than the rank. `point in locus` is exact.

    It is false where it is empty.

    Examples
    --------
    >>> import paramsys as ps
    >>> locus = ps.weierstrass_locus(ps.MetricGraph("theta", [2, 2, 2]))
    >>> ("e0", 1) in locus, 0 in locus
    (True, False)
    """

    def __init__(
        self, graph: MetricGraph, divisor: Divisor, rank: int, components: Sequence[WeierstrassComponent]
    ) -> None:
        self._graph = graph
        self._divisor = divisor
        self._rank = rank
        self._components = tuple(components)

    @property
    def graph(self) -> MetricGraph:
        """The metric graph."""
        return self._graph

    @property
    def divisor(self) -> Divisor:
        """D."""
        return self._divisor

    @property
    def rank(self) -> int:
        """The rank r of D."""
        return self._rank

    @property
    def components(self) -> tuple[WeierstrassComponent, ...]:
        """The connected components, each a `Subgraph` with a `weight`. The weights add up to d - r + rg."""
        return self._components

    def plot(
        self,
        *,
        positions: PositionsLike | None = None,
        rename: NamesLike | None = None,
        hide: str | Iterable[str] = (),
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the locus on its graph, with each component's weight beside it unless that is 1.

        Parameters
        ----------
        positions, rename, hide, ax
            As for `plot_divisor`.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> figure = weierstrass_locus(MetricGraph("theta", [2, 3, 4])).plot(hide="edges")
        """
        from paramsys.plot.divisor_scene import weierstrass_scene
        from paramsys.plot.painting import scene_figure

        return scene_figure(weierstrass_scene(self, positions, rename, hide), ax)

    def tikz(
        self, *, positions: PositionsLike | None = None, rename: NamesLike | None = None, hide: str | Iterable[str] = ()
    ) -> str:
        """Write the picture of `plot` as TikZ, as `divisor_tikz` does for a divisor.

        Parameters
        ----------
        positions, rename, hide
            As for `plot_divisor`.

        Returns
        -------
        str

        Examples
        --------
        >>> weierstrass_locus("theta", metric=[2, 3, 4]).tikz().count("node[point]")
        3
        """
        from paramsys.plot.divisor_scene import weierstrass_scene
        from paramsys.plot.tikz import scene_tikz

        return scene_tikz(weierstrass_scene(self, positions, rename, hide))

    def __bool__(self) -> bool:
        return bool(self._components)

    def __contains__(self, point: PointLike) -> bool:
        point = self._graph.point(point)
        return any(point in component for component in self._components)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, WeierstrassLocus):
            return NotImplemented
        return (self._graph, self._divisor) == (other._graph, other._divisor)

    def __hash__(self) -> int:
        return hash((self._graph, self._divisor))

    def __repr__(self) -> str:
        count = len(self._components)
        total = sum(component.weight for component in self._components)
        return f"<WeierstrassLocus: {count} component{'s' * (count != 1)} of total weight {total}>"

    def _repr_html_(self) -> str:
        from paramsys.plot.notebook import weierstrass_html

        return weierstrass_html(self)


def weierstrass_locus(
    graph: SkeletonLike | Divisor,
    divisor: DivisorLike | None = None,
    *,
    metric: MetricLike | None = None,
    max_steps: int | None = None,
) -> WeierstrassLocus:
    """The points x such that D - (r + 1) x is equivalent to an effective divisor, where r is the rank of D.

    Parameters
    ----------
    graph : SkeletonLike or Divisor
        A `MetricGraph`, or a skeleton with `metric`, with no vertex weights; or a divisor that knows its graph.
    divisor : DivisorLike, optional
        A divisor of rank 0 or more, anywhere on the graph; K by default.
    metric : MetricLike, optional
        The lengths, in place of any that the graph has.
    max_steps : int, optional
        The limit of `rank`, and then of the stretches to follow along the edges, where a costly one counts as several;
        1,000,000 by default.

    Returns
    -------
    WeierstrassLocus
        A finite union of points and closed segments, by its `components`.

    References
    ----------
    O. Amini, L. Gierczak and H. Richman, Tropical Weierstrass points and Weierstrass weights, arXiv 2303.07729.

    Examples
    --------
    >>> weierstrass_locus("dumbbell", metric=[1, 1, 1]).components
    (<Subgraph e1[0, 1]: weight 1>, <Subgraph e0@1/2: weight 1>, <Subgraph e2@1/2: weight 1>)
    """
    graph, divisor = graph_and_divisor(graph, divisor, metric)
    skeleton = graph.skeleton
    if skeleton.weights:
        raise SkeletonError(
            "the Weierstrass locus is not computed on a graph with vertex weights. To see it with loops in their "
            "place, add the loops to the graph."
        )
    r = int(rank(graph, divisor, max_steps=max_steps))
    if r < 0:
        raise DivisorError(f"|D| is empty for D = {divisor}, so D has no Weierstrass locus")
    refinement = Refinement.without_loops(graph, divisor)
    limit = RANK_STEPS.read(max_steps)
    # The weights add up to d - r + rg, and no point adds more than g, so this many stretches end at one.
    total_weight = refinement.divisor.degree - r + r * skeleton.genus
    fewest = total_weight // max(skeleton.genus, 1) - len(refinement.chips)
    with suppress(OutOfSteps), Steps("Weierstrass locus", limit) as steps:
        if fewest <= limit:
            found = sorted(_components(refinement, r, Effort(steps)), key=_first_point)
            return WeierstrassLocus(graph, refinement.divisor, r, found)
    raise LimitError(f"the Weierstrass locus takes more than {limit:,} steps; {HOW_TO_RAISE}.")


def _components(refinement: Refinement, r: int, effort: Effort) -> Iterator[WeierstrassComponent]:
    """The ends of the stretches are the nodes of a graph, and the stretches within the locus are its links.

    A component's weight is the excess over the rank at its nodes, less that on its links.
    """
    scale = Scale(refinement.lengths)
    short = ChainGraph(refinement.ends, scale.values, len(refinement.chips), 0, cuts_loops=True)
    most, stretches = _stretches(short.firing, *short.divisor(refinement.chips), effort)

    def segments(path: int, start: Quick, end: Quick) -> Iterator[tuple[str, Number, Number]]:
        """A part of a path on the user's edges; for a single point, one segment of length 0."""
        stops = short.stops[path]
        for i in range(bisect_right(stops, start) - 1, len(stops) - 1):
            half = short.paths[path][i]
            low, high = (scale.number(x - stops[i]) for x in (max(start, stops[i]), min(end, stops[i + 1])))
            at_tail, at_head = refinement.spans[half >> 1]
            name = refinement.graph.skeleton.edge_names[refinement.subdivision.parents[half >> 1]]
            first, last = (at_head - high, at_head - low) if half & 1 else (at_tail + low, at_tail + high)
            yield name, tidy(first), tidy(last)
            if end <= stops[i + 1]:
                return

    excess = [count - r for count in most]
    neighbours: list[list[int]] = [[] for _ in most]
    parts: list[list[tuple[int, Quick, Quick]]] = [[] for _ in most]  # a node's own point, and the links that it begins
    link_excess = [0] * len(most)
    for path, along in enumerate(stretches):
        before = short.firing.ends[2 * path]
        start = 0
        for stretch in along:
            if stretch is along[-1]:
                after = short.firing.ends[2 * path + 1]
            else:
                after = len(excess)
                excess.append(stretch.at_end - r)
                neighbours.append([])
                parts.append([(path, stretch.end, stretch.end)])
                link_excess.append(0)
            if stretch.inside > r:
                neighbours[before].append(after)
                neighbours[after].append(before)
                parts[before].append((path, start, stretch.end))
                link_excess[before] += stretch.inside - r
            before = after
            start = stretch.end
    # The locus is closed, so both ends of a link are in it.
    for nodes in components([node for node, surplus in enumerate(excess) if surplus > 0], neighbours):
        points = [refinement.subdivision.points[short.kept[node]] for node in nodes if node < len(most)]
        pieces = [segment for node in nodes for part in parts[node] for segment in segments(*part)]
        weight = sum(excess[node] - link_excess[node] for node in nodes)
        yield WeierstrassComponent(refinement.graph, points, pieces, weight)


def _first_point(component: Subgraph) -> tuple[int, int, Any]:
    """Components with a vertex come first, and then the others along each edge."""
    skeleton = component.graph.skeleton
    if component.vertices:
        return 0, vertex_numbers(skeleton)[component.vertices[0]], 0
    edge, start, _ = component.segments[0]
    return 1, edge_numbers(skeleton)[edge], exact_key(start)


class Stretch(NamedTuple):
    """An open part of an edge, on which the reduced divisor has `inside` chips at the base point."""

    end: Quick
    inside: int
    at_end: int


def _stretches(firing: Firing, chips: list[int], inner: Inner, effort: Effort) -> tuple[list[int], list[list[Stretch]]]:
    """The most chips on each vertex, and the stretches of each edge. The class is effective, and there is no loop."""
    firing = firing.metered(effort.spend)
    most = [0] * len(chips)
    stretches: list[list[Stretch]] = [[] for _ in firing.lengths]
    reduce_at(firing, chips, inner, 0)
    cut_edges = bridges(firing.ends, len(chips)) if takes("skipping bridges") else ()  # twice as fast on a tree
    for vertex in firing.depth_first(0):
        carry(firing, chips, inner, vertex)
        most[vertex] = chips[vertex]
        for half, edge, _ in firing.around[vertex]:
            if edge in cut_edges:  # all the points of a bridge are equivalent
                stretches[edge] = [Stretch(firing.lengths[edge], chips[vertex], chips[vertex])]
            elif not half & 1:
                stretches[edge] = list(_along(firing, chips, inner, edge, effort))
    return most, stretches


def _along(whole: Firing, chips: Sequence[int], inner: Inner, edge: int, effort: Effort) -> Iterator[Stretch]:
    """Carry a divisor that is reduced at the tail of an edge along it, so that it stays reduced at the base point.

    The edge is cut in two: what lies behind the base point keeps the edge's number, and what lies ahead is a new
    edge from the head. The fire starts at a new vertex that is just ahead, which a last edge of length 0 joins to it.
    """
    length = whole.lengths[edge]
    tail, head = whole.ends[2 * edge : 2 * edge + 2]
    base, source = len(chips), len(chips) + 1  # the new vertices
    ahead = len(whole.lengths)
    to_base = 2 * (ahead + 1)  # the half-edge from the source
    lengths = [*whole.lengths, length, 0]
    chips = [*chips, 0, 0]
    inner = dict(inner)
    if edge in inner:
        inner[ahead] = length - inner.pop(edge)

    def cut_at(vertex: int) -> Firing:
        ends = [*whole.ends, head, source, source, vertex]
        ends[2 * edge + 1] = base
        return Firing(ends, len(chips), lengths)

    whole.charge(_PASSES_TO_CUT_AN_EDGE, 0)
    # For the first stretch the base point is still the tail itself.
    firing, after_first = cut_at(tail), cut_at(base)
    here = tail
    position = 0
    while True:
        effort.visit()
        cut = firing.burn(chips, inner, source)[1]
        whole.charge(1, _COST_OF_FRACTIONS * len(cut))
        gap = length - position - inner.get(ahead, 0)
        if to_base in cut:
            cut.remove(to_base)
            # The chips that the base point can spare go on together, and every other chip so many times as fast.
            spare = chips[here] - sum(firing.ends[h ^ 1] == here and h >> 1 not in inner for h in cut)
            others = [half for half in cut if half >> 1 != ahead]
            distances = firing.distances(inner, others)
            is_met = len(others) < len(cut)  # a chip comes towards the base point from ahead
            reach = divided(gap, spare + 1) if is_met else gap
            step = min([reach, *(divided(distance, spare) for distance in distances)])
            firing.advance(chips, inner, others, [distance - spare * step for distance in distances])
            if is_met:
                chips[head] -= ahead not in inner
                inner[ahead] = inner.get(ahead, 0) + spare * step
            chips[here] -= spare
            chips[base] += spare
        else:
            # Everything burns, so no chip moves, and one at the base point stays behind.
            spare = 0
            step = reach = gap
            if chips[base]:
                chips[base] = 0
                inner[edge] = position
        position += step
        is_at_head = step == reach and ahead not in inner
        if step == reach and not is_at_head:
            del inner[ahead]
            chips[base] += 1
        yield Stretch(position, spare, chips[base])
        if is_at_head:
            return
        firing = after_first
        here = base
        lengths[edge] = position
