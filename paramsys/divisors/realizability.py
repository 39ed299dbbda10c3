"""Which divisors of |K| come from algebraic curves: the criterion of Möller, Ulirsch and Werner.

See "Realizability" in docs/mathematics.md. It costs one search for bridges at each height that is asked about.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from paramsys.divisors.reduction import linear_equivalence
from paramsys.errors import DivisorError, SkeletonError
from paramsys.exact.numbers import Number, compare, exact_key, show
from paramsys.graph.connectivity import bridges, half_edges_at
from paramsys.graph.divisor import Divisor
from paramsys.graph.function import RationalFunction
from paramsys.graph.metric_graph import graph_and_divisor
from paramsys.graph.skeleton import half_edge_ends
from paramsys.graph.subgraph import Subgraph
from paramsys.graph.types import DivisorLike, MetricLike, SkeletonLike


class Realizability(int):
    """An answer that acts as True or False does, and equals it."""

    obstacle: Subgraph | None = None
    """A horizontal segment or an inconvenient vertex that is in the way; None where the divisor is realizable."""
    reason: str = ""
    """The obstacle in words."""

    def __repr__(self) -> str:
        return "True" if self else f"<False: {self.reason}>"


def is_realizable(
    graph: SkeletonLike | Divisor, divisor: DivisorLike | None = None, *, metric: MetricLike | None = None
) -> Realizability:
    """Whether a divisor of |K| is the tropicalization of a canonical divisor on a curve, in equicharacteristic 0.

    K + (f) is realizable exactly when each horizontal segment and each inconvenient vertex lies on a simple cycle on
    which f is nowhere lower. A vertex is inconvenient when no outgoing slope is 0, and one descent is steeper than all
    the ascents together.

    Parameters
    ----------
    graph : SkeletonLike or Divisor
        A `MetricGraph`, or a skeleton with `metric`, with no vertex weights; or a divisor that knows its graph.
    divisor : DivisorLike, optional
        An effective divisor that is equivalent to K; K itself by default.
    metric : MetricLike, optional
        The lengths, in place of any that the graph has.

    Returns
    -------
    bool-like
        It equals True or False. Where it is false, its `obstacle` is the segment or the vertex that is in the way,
        as a `Subgraph`, and its `reason` says so in words.

    References
    ----------
    M. Möller, M. Ulirsch and A. Werner, Realizability of tropical canonical divisors, arXiv 1710.06401.

    Examples
    --------
    >>> import paramsys as ps
    >>> dumbbell = ps.MetricGraph("dumbbell", [2, 2, 2])
    >>> is_realizable(dumbbell, {("e1", 1): 2})
    True
    >>> is_realizable(dumbbell)
    <False: f is horizontal on edge e1 from 0 to 2, which lies on no cycle on which f is nowhere lower>
    """
    graph, chips = graph_and_divisor(graph, divisor, metric)
    if graph.skeleton.weights:
        raise SkeletonError("realizability is decided only on graphs without vertex weights")
    degree = 2 * graph.skeleton.genus - 2
    if chips.degree != degree:
        raise DivisorError(f"{chips} is not in |K|: its degree is {show(chips.degree)}, and that of K is {degree}")
    if not chips.is_effective:
        raise DivisorError(f"{chips} is not in |K|: it is not effective")
    if (function := linear_equivalence(graph, None, chips)) is None:
        raise DivisorError(f"{chips} is not in |K|: it is not equivalent to K")
    found = next(_obstacles(function), None)
    answer = Realizability(found is None)
    if found is not None:
        answer.obstacle = found[0]
        answer.reason = f"{found[1]}, which lies on no cycle on which f is nowhere lower"
    return answer


def _obstacles(function: RationalFunction) -> Iterator[tuple[Subgraph, str]]:
    """f is convex on each edge. So no point inside one is inconvenient, and a horizontal piece is its lowest part."""
    graph = function.graph
    skeleton = function.graph.skeleton
    ends = half_edge_ends(skeleton).tolist()
    n = len(skeleton.vertices)
    pieces = [function.pieces(name) for name in skeleton.edge_names]
    lowest = [
        min([function(head), *(piece.value for piece in along)], key=exact_key)
        for (_, head), along in zip(skeleton.edges, pieces, strict=True)
    ]

    @cache
    def on_cycles(level: Number) -> set[int]:
        """The edges of the cycles on which f is nowhere below this level."""
        high = {edge for edge, value in enumerate(lowest) if compare(value, level) >= 0}
        return high - bridges([vertex if half >> 1 in high else -1 for half, vertex in enumerate(ends)], n)

    for edge, name in enumerate(skeleton.edge_names):
        for start, end, value, slope in pieces[edge]:
            if slope == 0 and edge not in on_cycles(value):
                segment = Subgraph(graph, segments=[(name, start, end)])
                yield segment, f"f is horizontal on edge {name} from {show(start)} to {show(end)}"
    for vertex, halves in zip(skeleton.vertices, half_edges_at(ends, n), strict=True):
        slopes = [-pieces[half >> 1][-1].slope if half & 1 else pieces[half >> 1][0].slope for half in halves]
        is_inconvenient = all(slopes) and -min(slopes) > sum(slope for slope in slopes if slope > 0)
        if is_inconvenient and on_cycles(function(vertex)).isdisjoint(half >> 1 for half in halves):
            listed = ", ".join(map(str, sorted(slopes)))
            yield Subgraph(graph, [vertex]), f"f has the inconvenient slopes {listed} at vertex {vertex}"
