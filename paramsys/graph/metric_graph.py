"""A skeleton with exact edge lengths."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from paramsys.errors import DivisorError, MetricError
from paramsys.exact.lengths import read_length
from paramsys.exact.numbers import Number, compare, hash_key, show, sign, tidy
from paramsys.graph.arguments import read_divisor, read_lengths, read_point
from paramsys.graph.divisor import Divisor, Point, RelativePoint
from paramsys.graph.skeleton import Skeleton, as_skeleton, edge_numbers, weights_note
from paramsys.graph.sources import edge_list

if TYPE_CHECKING:
    from paramsys.graph.types import DivisorLike, MetricLike, PointLike, SkeletonLike


class MetricGraph:
    """A skeleton with an exact, positive length for each edge.

    Parameters
    ----------
    skeleton
        A `Skeleton`, the name of one, a list of edges or a NetworkX graph.
    metric
        The lengths, in edge order or by edge name. A float means the decimal that it prints as, and text is a numeral
        or a formula. By default they are those of the NetworkX graph, or of triples (u, v, length).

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
        point = read_point(self._skeleton, point)
        if not isinstance(point, Point | RelativePoint):
            return point
        edge = edge_numbers(self._skeleton)[point.edge]
        length = self._lengths[edge]
        if isinstance(point, RelativePoint):
            return Point(point.edge, tidy(length * point.fraction))
        past_tail = sign(point.position)
        before_head = compare(length, point.position)
        if past_tail < 0 or before_head < 0:
            raise DivisorError(f"{point} is not on edge {point.edge!r}, whose length is {show(length)}")
        tail, head = self._skeleton.edges[edge]
        return tail if past_tail == 0 else head if before_head == 0 else point

    def divisor(self, divisor: DivisorLike | None = None) -> Divisor:
        """A divisor with its points in normal form.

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
        return Divisor((self.point(p), count) for p, count in read_divisor(self._skeleton, divisor).items())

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


def _with_own_lengths(graph: Any) -> tuple[Skeleton, Any]:
    if isinstance(graph, MetricGraph):
        return graph.skeleton, graph.lengths
    source = None if isinstance(graph, str | Skeleton) else edge_list(graph)
    skeleton = as_skeleton(source or graph)
    given = (source.lengths if source else None) or ()
    if len(given) != len(skeleton.edges):
        raise MetricError(f"the graph has no lengths of its own, so give a metric for {', '.join(skeleton.edge_names)}")
    lengths = []
    for (value, place), name in zip(given, skeleton.edge_names, strict=True):
        try:
            lengths.append(read_length(value, name))
        except MetricError as error:
            raise MetricError(f"{place}: {error}", name) from None
    return skeleton, lengths
