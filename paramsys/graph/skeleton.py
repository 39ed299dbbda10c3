"""The skeleton of a metric graph: a connected multigraph with named, oriented edges."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.messages import quoted
from paramsys.errors import DivisorError, InputError, SkeletonError
from paramsys.exact.conversion import to_number
from paramsys.exact.numbers import sign
from paramsys.graph.connectivity import components, neighbours_of
from paramsys.graph.divisor import Divisor, placed, stated_chips
from paramsys.graph.divisor_text import DivisorReader
from paramsys.graph.edge_list import EdgeList
from paramsys.graph.named import Blueprint, blueprint_of
from paramsys.graph.points import Point, RelativePoint
from paramsys.graph.sources import edge_list

if TYPE_CHECKING:
    from paramsys.graph.types import DivisorLike, EdgesLike, PointLike, WeightsLike

_MAX_WEIGHT = 100_000
_MOST_EDGES_REMEMBERED = 18
"""Bounds the memory of the named skeletons that are kept."""


class Skeleton:
    """A connected graph, with loops and parallel edges allowed. Edge `(u, v)` runs from tail u to head v.

    Parameters
    ----------
    edges
        Pairs (u, v) of vertex labels, which are any hashable values. A NetworkX graph, a `MetricGraph` or triples (u,
        v, length) serve too, and their lengths are left out.
    edge_names
        A name for each edge. By default they are e0, e1, ...
    vertices
        The order of the vertices. By default it is sorted, or that of first appearance where they do not sort.
    name
        A name to display.
    weights
        The genus of each vertex, by label or in vertex order; 0 by default.

    Examples
    --------
    >>> import paramsys as ps
    >>> G = ps.Skeleton([(0, 1), (0, 1), (1, 1)], edge_names=["a", "b", "c"])
    >>> G.genus, G.canonical_divisor()
    (2, Divisor({1: 2}))
    >>> ps.Skeleton([("p", "q")], weights={"p": 1, "q": 2}).genus
    3
    """

    def __init__(
        self,
        edges: EdgesLike,
        edge_names: Iterable[Hashable] | None = None,
        *,
        vertices: Iterable[Hashable] | None = None,
        name: str | None = None,
        weights: WeightsLike | None = None,
    ) -> None:
        whole = _skeleton_of(edges)
        if whole is None:
            source = edge_list(edges)
        else:
            source = EdgeList(
                whole.edges, whole.edge_names, vertices=whole.vertices, name=whole.name, weights=whole.weights
            )
        self._edges = _read_edges(source.edges)
        self._edge_names = _read_edge_names(source.edge_names if edge_names is None else edge_names, len(self._edges))
        self._vertices = _read_vertices(source.vertices if vertices is None else vertices, self._edges)
        self._name: str | None = source.name if name is None else name
        self._vertex_index = {vertex: i for i, vertex in enumerate(self._vertices)}
        self._edge_index = {edge: i for i, edge in enumerate(self._edge_names)}
        self._ends = np.array([self._vertex_index[v] for edge in self._edges for v in edge], np.int64)
        self._weights = _read_weights(source.weights if weights is None else weights, self._vertex_index)
        self._require_connected()

    @staticmethod
    def named(name: str) -> Skeleton:
        """A well-known skeleton.

        Parameters
        ----------
        name
            Such as "theta", "K4", "020", "K33", "cube" or "petersen", or one of a family, such as "K6", "K3,4", "C5",
            "banana4" or "genus4-03". The error for an unknown name lists them all.

        Returns
        -------
        Skeleton

        Examples
        --------
        >>> import paramsys as ps
        >>> ps.Skeleton.named("K4").edge_names
        ('l12', 'l13', 'l14', 'l23', 'l24', 'l34')
        """
        blueprint = blueprint_of(name)
        return (built if len(blueprint.edges) <= _MOST_EDGES_REMEMBERED else built.__wrapped__)(blueprint)

    @property
    def vertices(self) -> tuple[Hashable, ...]:
        """The vertex labels, in the order that a divisor given as a list follows."""
        return self._vertices

    @property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """Each edge as (tail, head), in the order that a metric given as a list follows."""
        return self._edges

    @property
    def edge_names(self) -> tuple[str, ...]:
        """The name of each edge."""
        return self._edge_names

    @property
    def name(self) -> str | None:
        """A name to display. It plays no part in equality."""
        return self._name

    @property
    def weights(self) -> dict[Hashable, int]:
        """The weight of each vertex that has one. A vertex of weight w counts as w loops that hold no chip."""
        return {vertex: weight for vertex, weight in zip(self._vertices, self._weights, strict=True) if weight}

    @property
    def genus(self) -> int:
        """The first Betti number, plus the weights."""
        return len(self._edges) - len(self._vertices) + 1 + sum(self._weights)

    def canonical_divisor(self) -> Divisor:
        """K, which has valence - 2 + 2 * weight chips at each vertex.

        Returns
        -------
        Divisor
            Its degree is 2 * genus - 2.

        Examples
        --------
        >>> import paramsys as ps
        >>> print(ps.Skeleton.named("banana4").canonical_divisor())
        2*(0) + 2*(1)
        """
        valences = np.bincount(self._ends, minlength=len(self._vertices)).tolist()
        chips = [valence - 2 + 2 * weight for valence, weight in zip(valences, self._weights, strict=True)]
        return placed(zip(self._vertices, chips, strict=True), self)

    def point(self, point: PointLike) -> Hashable:
        """A point in the normal form that needs no lengths.

        Parameters
        ----------
        point
            A vertex label, a `Point`, a `RelativePoint`, a pair (edge name, distance from its tail), or text.

        Returns
        -------
        Point, RelativePoint or vertex label
            A point that is an end of its edge in every metric is that vertex.

        Examples
        --------
        >>> import paramsys as ps
        >>> theta = ps.Skeleton.named("theta")
        >>> theta.point("e1~1/3"), theta.point("e1~1")
        (RelativePoint('e1', '1/3'), 1)
        """
        try:
            return self._vertices[self._vertex_index[point]]
        except (KeyError, TypeError):
            pass
        if isinstance(point, str):
            return self.point(self._reader.point(point))
        if isinstance(point, tuple | list) and len(point) == 2 and isinstance(point[0], str):
            point = Point(*point)
        if not isinstance(point, Point | RelativePoint):
            raise DivisorError(f"there is no vertex {quoted(point)}; the vertices are {list(self._vertices)}")
        if point.edge not in self._edge_index:
            raise DivisorError(f"there is no edge {point.edge!r}; the edges are {', '.join(self._edge_names)}")
        tail, head = self._edges[self._edge_index[point.edge]]
        if isinstance(point, Point):
            return point if sign(point.position) else tail
        return tail if point.fraction == 0 else head if point.fraction == 1 else point

    def divisor(self, divisor: DivisorLike | None = None) -> Divisor:
        """A divisor that knows this skeleton, with its points as `point` gives them.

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
        >>> print(ps.Skeleton.named("theta").divisor("K - (0) + (e1~1/2)"))
        (1) + (e1@1/2 of its length)
        """
        if divisor is None:
            return self.canonical_divisor()
        chips: Iterable[tuple[Any, Any]]
        if isinstance(divisor, str):
            terms, multiple = self._reader.terms(divisor)
            chips = [*(multiple * self.canonical_divisor()).items(), *terms]
        elif isinstance(divisor, Divisor):
            chips = stated_chips(divisor)
        elif hasattr(divisor, "items"):
            chips = divisor.items()
        elif isinstance(divisor, Iterable) and not isinstance(divisor, bytes | Set):
            chips = self._reader.in_vertex_order(list(divisor))
        else:
            raise DivisorError(
                "a divisor is a list in vertex order, a mapping from points to chips, or text such as '2K', "
                f"not {quoted(divisor)}"
            )
        return placed([(self.point(point), count) for point, count in chips], self)

    def __eq__(self, other: object) -> bool:
        return self._key() == other._key() if isinstance(other, Skeleton) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        title = f" {self._name}" if self._name else ""
        size = f"{len(self._vertices)} vertices, {len(self._edges)} edges, genus {self.genus}"
        return f"<Skeleton{title}: {size}{weights_note(self)}>"

    def _repr_html_(self) -> str:
        from paramsys.plot.notebook import skeleton_html

        return skeleton_html(self)

    @cached_property
    def _reader(self) -> DivisorReader:
        return DivisorReader(self._vertices, self._edge_index)

    def _key(self) -> tuple[Any, ...]:
        return self._vertices, self._edges, self._edge_names, self._weights

    def _require_connected(self) -> None:
        n = len(self._vertices)
        first_component = next(components(range(n), neighbours_of(self._ends.tolist(), n)))
        if len(first_component) == n:
            return
        start = self._vertices[0]
        reached = {self._vertices[vertex] for vertex in first_component}
        for name, (tail, head) in zip(self._edge_names, self._edges, strict=True):
            if tail not in reached:
                raise SkeletonError(
                    f"the graph is disconnected: no path joins vertex {start!r} to edge {name!r} ({tail!r}, {head!r})"
                )
        for vertex in self._vertices:
            if vertex not in reached:
                raise SkeletonError(f"the graph is disconnected: no path joins vertex {start!r} to {quoted(vertex)}")


# These four are for the other parts of the package. As members, they would be promised to users.
def half_edge_ends(skeleton: Skeleton) -> Array:
    """The number of each half-edge's vertex. Half-edge 2e is the tail of edge e, and 2e + 1 is its head."""
    return skeleton._ends


def vertex_numbers(skeleton: Skeleton) -> Mapping[Any, int]:
    """The position of each label in `vertices`."""
    return skeleton._vertex_index


def edge_numbers(skeleton: Skeleton) -> Mapping[str, int]:
    """The position of each name in `edge_names`."""
    return skeleton._edge_index


def vertex_weights(skeleton: Skeleton) -> tuple[int, ...]:
    """The weights in the order of `vertices`, with 0 where there is none."""
    return skeleton._weights


def weights_note(skeleton: Skeleton) -> str:
    """The end of a line that describes the skeleton: its weights, if it has any."""
    return f", weights {skeleton.weights}" if skeleton.weights else ""


@cache
def built(blueprint: Blueprint) -> Skeleton:
    """The skeleton of a blueprint, made once."""
    return Skeleton(blueprint.edges, blueprint.edge_names, name=blueprint.name, weights=blueprint.weights)


def as_skeleton(skeleton: Any) -> Skeleton:
    """The skeleton that a name, or anything that `Skeleton` takes, stands for."""
    if isinstance(skeleton, Skeleton):
        return skeleton
    if isinstance(skeleton, str):
        return Skeleton.named(skeleton)
    return _skeleton_of(skeleton) or Skeleton(skeleton)


def _plain(label: Any) -> Any:
    return label.item() if isinstance(label, np.generic) else label


def _skeleton_of(graph: Any) -> Skeleton | None:
    """A `Skeleton` itself, or that of a `MetricGraph`, whose module imports this one."""
    if isinstance(graph, Divisor):
        raise SkeletonError("a divisor does not stand for a graph here; give its .graph")
    skeleton = getattr(graph, "skeleton", graph)
    return skeleton if isinstance(skeleton, Skeleton) else None


def _read_edges(edges: Iterable[tuple[Any, Any]]) -> tuple[tuple[Any, Any], ...]:
    pairs = []
    for position, edge in enumerate(edges):
        pairs.append((_plain(edge[0]), _plain(edge[1])))
        try:
            hash(pairs[-1])
        except TypeError:
            raise SkeletonError(f"edge {position} must be a pair of hashable vertex labels, not {edge!r}") from None
        if any(isinstance(label, float) and label != label for label in pairs[-1]):
            raise SkeletonError(f"edge {position} has a missing end: {edge!r}")
    return tuple(pairs)


def _read_edge_names(edge_names: Any, n_edges: int) -> tuple[str, ...]:
    if edge_names is None:
        return tuple(f"e{i}" for i in range(n_edges))
    if not isinstance(edge_names, Iterable):
        raise SkeletonError(f"edge_names must be a list, not {quoted(edge_names)}")
    names = tuple(str(name) for name in edge_names)
    if len(names) != n_edges:
        raise SkeletonError(f"there are {n_edges} edges but {len(names)} edge names")
    for name, count in Counter(names).items():
        if count > 1 or not name.strip():
            raise SkeletonError(f"the edge name {name!r} is {'used twice' if count > 1 else 'blank'}")
    return names


def _read_vertices(vertices: Any, edges: tuple[tuple[Any, Any], ...]) -> tuple[Any, ...]:
    used = list(dict.fromkeys(vertex for edge in edges for vertex in edge))
    if vertices is None:
        try:
            labels = sorted(used) or [0]
        except TypeError:
            labels = used
    else:
        try:
            labels = [_plain(vertex) for vertex in vertices]
            listed = set(labels)
        except TypeError:
            raise SkeletonError(f"vertices must be a list of hashable labels, not {quoted(vertices)}") from None
        if not labels or len(listed) != len(labels):
            raise SkeletonError("vertices must list each vertex once")
        for vertex in used:
            if vertex not in listed:
                raise SkeletonError(f"an edge ends at {quoted(vertex)}, which is not among the vertices")
    for text, count in Counter(map(str, labels)).items():
        if count > 1:
            alike = " and ".join(repr(label) for label in labels if str(label) == text)
            raise SkeletonError(f"the vertices {alike} print alike, so their columns would have one name")
    return tuple(labels)


def _read_weights(weights: Any, numbers: Mapping[Any, int]) -> tuple[int, ...]:
    found = [0] * len(numbers)
    if weights is None:
        return tuple(found)
    if hasattr(weights, "items"):
        pairs = list(weights.items())
    elif isinstance(weights, Sequence | np.ndarray) and not isinstance(weights, str) and len(weights) == len(found):
        pairs = list(zip(numbers, weights, strict=True))
    else:
        raise SkeletonError(
            f"weights must be a mapping from vertices, or a list of {len(found)}, not {quoted(weights)}"
        )
    for vertex, value in pairs:
        if vertex not in numbers:
            raise SkeletonError(f"a weight is given for {quoted(vertex)}, but the vertices are {list(numbers)}")
        try:
            weight = to_number(value)
        except InputError:
            weight = -1
        if not isinstance(weight, int) or not 0 <= weight <= _MAX_WEIGHT:
            raise SkeletonError(
                f"the weight of vertex {quoted(vertex)} is a genus: "
                f"an integer from 0 to {_MAX_WEIGHT:,}, not {quoted(value)}"
            )
        found[numbers[vertex]] = weight
    return tuple(found)
