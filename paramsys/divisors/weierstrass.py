"""The Weierstrass locus of a divisor, by following its reduced divisor along each edge."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from paramsys._limits import read_limit
from paramsys._steps import OutOfSteps, Steps
from paramsys.divisors.firing import Firing, Inner
from paramsys.divisors.rank import MAX_STEPS, rank
from paramsys.divisors.reduction import reduced_at_each_vertex, require_graph
from paramsys.divisors.refinement import Refinement
from paramsys.errors import DivisorError, LimitError, SkeletonError
from paramsys.exact.combinations import Quick, Scale, divided
from paramsys.exact.numbers import compare, show, tidy
from paramsys.graph.divisor import Divisor, Point, RelativePoint
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.subgraph import Subgraph
from paramsys.graph.types import DivisorLike, NamesLike, PointLike, PositionsLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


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
        self._graph, self._divisor, self._rank, self._components = graph, divisor, rank, tuple(components)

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
        """Draw the locus on its graph, with each component's weight beside it.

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
        from paramsys.plot.subgraphs import draw_subgraphs

        labelled = [(component, str(component.weight)) for component in self._components]
        return draw_subgraphs(self._graph, labelled, positions=positions, rename=rename, hide=hide, ax=ax)

    def __bool__(self) -> bool:
        return bool(self._components)

    def __contains__(self, point: PointLike) -> bool:
        point = self._graph.point(point)
        return any(point in component for component in self._components)

    def __repr__(self) -> str:
        count, total = len(self._components), sum(component.weight for component in self._components)
        return f"<WeierstrassLocus: {count} component{'s' * (count != 1)} of total weight {total}>"

    def _repr_html_(self) -> str:
        from paramsys.plot.notebook import weierstrass_html

        return weierstrass_html(self)


def weierstrass_locus(
    graph: MetricGraph, divisor: DivisorLike | None = None, *, max_steps: int | None = None
) -> WeierstrassLocus:
    """The points x such that D - (r + 1) x is equivalent to an effective divisor, where r is the rank of D.

    Parameters
    ----------
    graph : MetricGraph
        Without vertex weights.
    divisor : DivisorLike, optional
        A divisor of rank 0 or more, anywhere on the graph; K by default.
    max_steps : int, optional
        The limit of `rank`, and the most stretches to follow along the edges; 1,000,000 by default.

    Returns
    -------
    WeierstrassLocus
        A finite union of points and closed segments, by its `components`.

    References
    ----------
    O. Amini, L. Gierczak and H. Richman, Tropical Weierstrass points and Weierstrass weights, arXiv 2303.07729.

    Examples
    --------
    >>> weierstrass_locus(MetricGraph("dumbbell", [1, 1, 1])).components
    (<Subgraph e1[0, 1]: weight 1>, <Subgraph e0@1/2: weight 1>, <Subgraph e2@1/2: weight 1>)
    """
    skeleton = require_graph(graph).skeleton
    if skeleton.weights:
        raise SkeletonError(
            "the Weierstrass locus is not computed on a graph with vertex weights. To see it with loops in their "
            "place, add the loops to the graph."
        )
    r = int(rank(graph, divisor, max_steps=max_steps))
    if r < 0:
        raise DivisorError(f"|D| is empty for D = {graph.divisor(divisor)}, so D has no Weierstrass locus")
    loops = [name for name, (tail, head) in zip(skeleton.edge_names, skeleton.edges, strict=True) if tail == head]
    refinement = Refinement.read(graph, divisor, [graph.point(RelativePoint(name)) for name in loops])
    limit, genus = read_limit(max_steps, "max_steps", MAX_STEPS), skeleton.genus
    # No point adds more than g to the weights, so this many stretches end at one.
    fewest = (refinement.divisor.degree - r + r * genus) // max(genus, 1) - len(refinement.chips)
    with suppress(OutOfSteps), Steps("Weierstrass locus", limit) as steps:
        if fewest <= limit:
            return WeierstrassLocus(graph, refinement.divisor, r, list(_components(refinement, r, steps)))
    raise LimitError(
        f"the Weierstrass locus takes more than {limit:,} steps; raise the limit with max_steps= "
        "(--max-steps on the command line)."
    )


class _Stretch(NamedTuple):
    """An open part of an edge, on which the reduced divisor has `inside` chips at the base point."""

    end: Quick
    inside: int
    at_end: int


def _components(refinement: Refinement, r: int, steps: Steps) -> Iterator[WeierstrassComponent]:
    """A component's weight is the excess over the rank at its points, less that on the open stretches between them."""
    scale, ends, names = Scale(refinement.lengths), refinement.ends, refinement.graph.skeleton.edge_names
    firing = Firing(ends, len(refinement.chips), scale.values)
    points: list[Any] = list(refinement.subdivision.points)
    excess = [0] * len(points)
    sweeps: dict[int, list[_Stretch]] = {}
    for vertex, chips, inner, _ in reduced_at_each_vertex(firing, refinement.chips):
        excess[vertex] = chips[vertex] - r
        sweeps |= {
            e: list(_sweep(firing, chips, inner, e, steps)) for half, e, _ in firing.around[vertex] if not half & 1
        }
    places = [(-1, 0)] * len(points)  # the order of the components: vertices first, then along each edge
    links: dict[int, list[tuple[int, Any, int]]] = {}
    for edge, stretches in sorted(sweeps.items()):
        name, offset = names[refinement.subdivision.parents[edge]], refinement.spans[edge][0]
        start, before = offset, ends[2 * edge]
        for i, stretch in enumerate(stretches, 1):
            end, after = tidy(offset + scale.number(stretch.end)), ends[2 * edge + 1]
            if i < len(stretches):
                after = len(points)
                points.append(Point(name, end))
                excess.append(stretch.at_end - r)
                places.append((edge, i))
            elif isinstance(points[after], Point):
                places[after] = (edge, i)
            if stretch.inside > r:
                links.setdefault(before, []).append((after, (name, start, end), stretch.inside - r))
                links.setdefault(after, []).append((before, None, 0))
            start, before = end, after
    seen: set[int] = set()
    for first in sorted(range(len(points)), key=places.__getitem__):
        if excess[first] <= 0 or first in seen:
            continue
        members = [first]
        seen.add(first)
        for member in members:
            fresh = {other for other, _, _ in links.get(member, ())} - seen
            seen |= fresh
            members += fresh
        joins = [link for member in members for link in links.get(member, ()) if link[1] is not None]
        weight = sum(excess[member] for member in members) - sum(link[2] for link in joins)
        yield WeierstrassComponent(refinement.graph, [points[first]], [link[1] for link in joins], weight)


def _sweep(whole: Firing, chips: Sequence[int], inner: Inner, edge: int, steps: Steps) -> Iterator[_Stretch]:
    """Carry a divisor that is reduced at the tail of an edge along it, so that it stays reduced at the base point.

    The edge is cut in two: what lies behind the base point keeps the edge's number, and what lies ahead is a new
    edge from the head. The fire starts at a new vertex that is just ahead.
    """
    n, ahead, length = len(chips), len(whole.lengths), whole.lengths[edge]
    tail, head, base, source = whole.ends[2 * edge], whole.ends[2 * edge + 1], n, n + 1
    lengths, chips, inner = [*whole.lengths, length, 0], [*chips, 0, 0], dict(inner)
    if edge in inner:
        inner[ahead] = length - inner.pop(edge)

    def cut_at(vertex: int) -> Firing:
        ends = [*whole.ends, head, source, source, vertex]
        ends[2 * edge + 1] = base
        return Firing(ends, n + 2, lengths)

    firing, moving, here, position = cut_at(tail), cut_at(base), tail, 0
    to_base = 2 * ahead + 2
    while True:
        steps.take()
        cut = firing.burn(chips, inner, source)[1]
        gap = length - position - inner.get(ahead, 0)
        if to_base in cut:
            cut.remove(to_base)
            # The chips that the base point can spare go on together, and every other chip so many times as fast.
            spare = chips[here] - sum(firing.ends[h ^ 1] == here and h >> 1 not in inner for h in cut)
            others = [half for half in cut if half >> 1 != ahead]
            distances, is_met = firing.distances(inner, others), len(others) < len(cut)
            reach = divided(gap, spare + 1) if is_met else gap
            step = min([reach, *(divided(distance, spare) for distance in distances)])
            firing.advance(chips, inner, others, [distance - spare * step for distance in distances])
            if is_met:
                chips[head] -= ahead not in inner
                inner[ahead] = inner.get(ahead, 0) + spare * step
            chips[here] -= spare
            chips[base] += spare
        else:
            spare, step, reach = 0, gap, gap
            if chips[base]:
                chips[base], inner[edge] = 0, position
        position += step
        is_at_head = step == reach and ahead not in inner
        if step == reach and not is_at_head:
            del inner[ahead]
            chips[base] += 1
        yield _Stretch(position, spare, chips[base])
        if is_at_head:
            return
        firing, here, lengths[edge] = moving, base, position
