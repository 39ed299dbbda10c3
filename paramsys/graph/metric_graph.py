"""A skeleton with exact edge lengths."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

from paramsys.errors import DivisorError, InputError, MetricError
from paramsys.exact.lengths import in_edge_order, read_length
from paramsys.exact.numbers import Number, compare, hash_key, show, sign, tidy
from paramsys.graph.divisor import Divisor, placed
from paramsys.graph.edge_list import EdgeList
from paramsys.graph.named import blueprint_of
from paramsys.graph.points import Point, RelativePoint
from paramsys.graph.skeleton import Skeleton, as_skeleton, edge_numbers, weights_note
from paramsys.graph.sources import edge_list, stated_edges
from paramsys.runtime.routes import takes

if TYPE_CHECKING:
    import networkx as nx
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from paramsys.graph.types import DivisorLike, MetricLike, NamesLike, PointLike, PositionsLike, SkeletonLike


class MetricGraph:
    """A skeleton with an exact, positive length for each edge.

    Parameters
    ----------
    skeleton
        A `Skeleton`, the name of one, a list of edges or a NetworkX graph.
    metric
        The lengths, in edge order or by edge name. A float means the decimal that it prints as, and text is a numeral
        or a formula. By default they are those of the NetworkX graph, of triples (u, v, length), or of a named chain.

    Examples
    --------
    >>> import paramsys as ps
    >>> ps.MetricGraph("theta", [1, 0.5, "sqrt(2)"])
    <MetricGraph theta: e0=1, e1=1/2, e2=sqrt(2)>
    >>> ps.MetricGraph([(0, 1, 2), (1, 1, "3/7")]).lengths
    (2, Fraction(3, 7))
    """

    def __init__(self, skeleton: SkeletonLike, metric: MetricLike | None = None) -> None:
        if metric is None:
            skeleton, metric = _with_own_lengths(skeleton)
        self._skeleton = as_skeleton(skeleton)
        self._lengths = read_lengths(self._skeleton, metric)

    @property
    def skeleton(self) -> Skeleton:
        """The graph without its lengths."""
        return self._skeleton

    @property
    def lengths(self) -> tuple[Number, ...]:
        """The exact lengths, in edge order."""
        return self._lengths

    @property
    def vertices(self) -> tuple[Hashable, ...]:
        """The vertex labels, in the order that a divisor given as a list follows."""
        return self._skeleton.vertices

    @property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """Each edge as (tail, head), in the order of `lengths`."""
        return self._skeleton.edges

    @property
    def edge_names(self) -> tuple[str, ...]:
        """The name of each edge."""
        return self._skeleton.edge_names

    @property
    def genus(self) -> int:
        """The first Betti number, plus the weights of the vertices."""
        return self._skeleton.genus

    def canonical_divisor(self) -> Divisor:
        """K, which has valence - 2 + 2 * weight chips at each vertex.

        Returns
        -------
        Divisor
            Its degree is 2 * genus - 2.

        Examples
        --------
        >>> import paramsys as ps
        >>> print(ps.MetricGraph("theta", [1, 2, 3]).canonical_divisor())
        (0) + (1)
        """
        return placed(self._skeleton.canonical_divisor(), self)

    def to_networkx(self) -> nx.MultiGraph:
        """The graph in NetworkX, from which `MetricGraph` makes an equal one.

        Returns
        -------
        networkx.MultiGraph
            Each edge has its exact "length", its "name" and its "tail", and its key is its place in `edges`.
            A vertex that has a weight has it as "genus".

        Examples
        --------
        >>> import networkx as nx
        >>> import paramsys as ps
        >>> graph = ps.MetricGraph("K4", [4, 9, 7, 8, 6, 10])
        >>> nx.shortest_path_length(graph.to_networkx(), 2, 3, weight="length")
        10
        >>> ps.MetricGraph(graph.to_networkx()) == graph
        True
        """
        import networkx as nx

        graph = nx.MultiGraph(name=self._skeleton.name or "", source="paramsys")
        graph.add_nodes_from(self.vertices)
        nx.set_node_attributes(graph, self._skeleton.weights, "genus")
        for key, ((tail, head), name, length) in enumerate(
            zip(self.edges, self.edge_names, self._lengths, strict=True)
        ):
            graph.add_edge(tail, head, key, length=length, name=name, tail=tail)
        return graph

    def plot(
        self,
        *,
        positions: PositionsLike | None = None,
        rename: NamesLike | None = None,
        hide: str | Iterable[str] = (),
        ax: Axes | None = None,
    ) -> Figure:
        """Draw the graph, with its names and lengths.

        Parameters
        ----------
        positions, rename, hide, ax
            As for `plot_divisor`.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import paramsys as ps
        >>> figure = ps.chain_of_loops(4).plot(hide="edges")
        """
        from paramsys.plot.divisors import plot_divisor

        return plot_divisor({}, self, positions=positions, rename=rename, hide=hide, ax=ax)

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
        >>> import paramsys as ps
        >>> ps.chain_of_loops(4).tikz().count("path[edge]")
        8
        """
        from paramsys.plot.tikz import divisor_tikz

        return divisor_tikz({}, self, positions=positions, rename=rename, hide=hide)

    def point(self, point: PointLike) -> Hashable:
        """A point in normal form, in which equal points compare equal.

        Parameters
        ----------
        point
            A vertex label, a `Point`, a `RelativePoint`, or a pair (edge name, distance from its tail).

        Returns
        -------
        Point or vertex label
            A `Point` is strictly inside its edge.

        Examples
        --------
        >>> import paramsys as ps
        >>> graph = ps.MetricGraph("theta", [1, 0.5, "3/7"])
        >>> graph.point(("e1", 0.25)), graph.point(("e1", 0.5))
        (Point('e1', '1/4'), 1)
        """
        point = self._skeleton.point(point)
        if not isinstance(point, Point | RelativePoint):
            return point
        edge = edge_numbers(self._skeleton)[point.edge]
        length = self._lengths[edge]
        if isinstance(point, RelativePoint):
            return Point(point.edge, tidy(length * point.fraction))
        before_head = compare(length, point.position)
        if sign(point.position) < 0 or before_head < 0:
            raise DivisorError(f"{point} is not on edge {point.edge!r}, whose length is {show(length)}")
        return point if before_head else self._skeleton.edges[edge][1]

    def divisor(self, divisor: DivisorLike | None = None) -> Divisor:
        """A divisor that knows this graph, with its points in normal form.

        Parameters
        ----------
        divisor
            Chips by point, chips in vertex order, or text such as "2K". The default is K.

        Returns
        -------
        Divisor

        Examples
        --------
        >>> import paramsys as ps
        >>> print(ps.MetricGraph("theta", [1, 2, 3]).divisor({("e1", 1): 2, ("e1", 2): -1}))
        2*(e1@1) - (1)
        """
        return placed(((self.point(p), count) for p, count in self._skeleton.divisor(divisor).items()), self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MetricGraph):
            return NotImplemented
        return self is other or (
            self._skeleton == other._skeleton and not any(map(compare, self._lengths, other._lengths))
        )

    def __hash__(self) -> int:
        return hash((self._skeleton, self._hash_of_lengths))

    @cached_property
    def _hash_of_lengths(self) -> int:
        """A pickle takes this along, so it must not depend on the process, as the hash of a name does."""
        return hash(tuple(map(hash_key, self._lengths)))

    def __repr__(self) -> str:
        names = self._skeleton.edge_names
        lengths = ", ".join(f"{name}={show(x)}" for name, x in zip(names, self._lengths, strict=True))
        title = f" {self._skeleton.name}" if self._skeleton.name else ""
        return f"<MetricGraph{title}: {(lengths + weights_note(self._skeleton)).removeprefix(', ')}>"

    def _repr_html_(self) -> str:
        from paramsys.plot.notebook import graph_html

        return graph_html(self)


def as_metric_graph(graph: SkeletonLike, metric: MetricLike | None = None) -> MetricGraph:
    """What a public function is asked about: a graph with the lengths of `metric=`, or else with its own."""
    if isinstance(graph, MetricGraph) and metric is None:
        return graph
    refuse_own_divisor(graph)
    return MetricGraph(graph, metric)


def graph_and_divisor(
    graph: SkeletonLike | Divisor, divisor: DivisorLike | None, metric: MetricLike | None
) -> tuple[MetricGraph, Divisor]:
    """The same for a function of a divisor, which may stand alone if it knows its graph."""
    given, divisor = unpacked(graph, divisor)
    metric_graph = as_metric_graph(given, metric)
    return metric_graph, metric_graph.divisor(divisor)


def has_own_lengths(graph: SkeletonLike) -> bool:
    """Whether a graph needs no metric, as a `MetricGraph`, a named chain, or edges with lengths."""
    if isinstance(graph, str):
        return blueprint_of(graph).lengths is not None
    if isinstance(graph, Iterator) or hasattr(graph, "skeleton"):  # to look into an iterator would use it up
        return isinstance(graph, MetricGraph)
    if isinstance(graph, Skeleton | Divisor):
        return False
    return (graph if isinstance(graph, EdgeList) else stated_edges(graph)).lengths is not None


def _with_own_lengths(graph: Any) -> tuple[Skeleton, Any]:
    if isinstance(graph, MetricGraph):
        return graph.skeleton, graph.lengths
    if isinstance(graph, str) and (named := blueprint_of(graph).lengths):
        return as_skeleton(graph), named
    source = None if isinstance(graph, str | Skeleton | Divisor) else edge_list(graph)
    skeleton = as_skeleton(source or graph)
    given = (source.lengths if source else None) or ()
    if len(given) != len(skeleton.edges):
        names = ", ".join(skeleton.edge_names)
        raise MetricError(f"the graph has no lengths of its own, so give a metric for {names}, as metric=[...]")
    lengths = []
    for (value, place), name in zip(given, skeleton.edge_names, strict=True):
        try:
            lengths.append(read_length(value, name))
        except MetricError as error:
            raise MetricError(f"{place}: {error}", name) from None
    return skeleton, lengths


def read_lengths(skeleton: Skeleton, metric: Any) -> tuple[Number, ...]:
    """A user's metric as exact positive lengths in edge order."""
    names = skeleton.edge_names
    is_plain = type(metric) in (list, tuple) and len(metric) == len(names) and set(map(type, metric)) == {int}
    # The commonest metric would take as long to read as to look up. This reads it 3 times as fast.
    if is_plain and min(metric) > 0 and takes("plain integer lengths"):
        return tuple(metric)
    return tuple(map(read_length, in_edge_order(names, metric), names))


def unpacked(graph: Any, divisor: Any) -> tuple[Any, Any]:
    """A function's graph and divisor, where a divisor that knows its graph may stand in the place of both."""
    if not isinstance(graph, Divisor):
        refuse_own_divisor(graph)
        return graph, divisor
    if divisor is not None:
        raise InputError("a divisor is given in place of the graph, and another beside it; the graph goes first")
    if graph.graph is None:
        raise DivisorError(f"the divisor {graph} has no graph. Give the graph before it, or use graph.divisor.")
    return graph.graph, graph


def refuse_own_divisor(graph: Any) -> None:
    """A catalog or a linear system would pass for its skeleton, and its divisor would be lost without a word."""
    if isinstance(getattr(graph, "divisor", None), Divisor):
        raise InputError(
            f"a {type(graph).__name__} has a divisor of its own, so it does not stand for a skeleton here. "
            "Give its .skeleton or .graph and its .divisor, or use Catalog.query."
        )
