"""What this part is asked about: a metric graph, or a skeleton whose lengths are symbols."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from paramsys.errors import DivisorError, InputError
from paramsys.exact.numbers import Number
from paramsys.exact.work import DEFAULT_LIMIT, Limit
from paramsys.graph.arguments import refuse_own_divisor
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph, as_metric_graph, has_own_lengths
from paramsys.graph.points import Point
from paramsys.graph.skeleton import Skeleton, as_skeleton
from paramsys.network.cycles import cycles_of
from paramsys.network.network import Network


class Circuit:
    """`graph` is None where there are no lengths."""

    _last: Circuit | None = None

    def __init__(self, given: MetricGraph | Skeleton, limit: Limit = DEFAULT_LIMIT) -> None:
        self.given = given
        self.limit = limit
        self.graph = given if isinstance(given, MetricGraph) else None
        self.skeleton = as_skeleton(given)

    @staticmethod
    def read(graph: Any, metric: Any, max_steps: Any) -> Circuit:
        """A user's arguments. The last graph is remembered, since many resistances share one solution."""
        refuse_own_divisor(graph)
        graph = list(graph) if isinstance(graph, Iterator) else graph
        has_lengths = metric is not None or has_own_lengths(graph)
        given, last = as_metric_graph(graph, metric) if has_lengths else as_skeleton(graph), Circuit._last
        limit = Limit.read(max_steps)
        if last is None or last.limit != limit or not _is_same(last.given, given):
            Circuit._last = last = Circuit(given, limit)
        return last

    def __reduce__(self) -> tuple[Any, ...]:
        return Circuit, (self.given, self.limit)

    @cached_property
    def lengths(self) -> tuple[Number, ...]:
        """The lengths, or the symbols that are named after the edges."""
        if self.graph is not None:
            return self.graph.lengths
        from paramsys.exact.symbols import edge_symbol

        return tuple(map(edge_symbol, self.skeleton.edge_names))

    @cached_property
    def network(self) -> Network:
        """The graph as an electrical network."""
        return Network(cycles_of(self.skeleton), self.lengths, self.limit)

    def point(self, point: Any) -> Any:
        """A user's point, in normal form."""
        return self.graph.point(point) if self.graph else _without_distance(self.skeleton.point(point))

    def divisor(self, divisor: Any, degree: int, purpose: str) -> Divisor:
        """A user's divisor in normal form, which must have this degree."""
        chips = self.given.divisor(divisor)
        if self.graph is None:
            for point in chips:
                _without_distance(point)
        if chips.degree != degree:
            raise DivisorError(
                f"{purpose} needs a divisor of degree {degree}, but this one has degree {chips.degree}. "
                "Add or subtract a multiple of a base point."
            )
        return chips

    def with_lengths(self, purpose: str) -> MetricGraph:
        """The metric graph, for what no one formula gives."""
        if self.graph is None:
            raise InputError(f"{purpose} depends on the lengths in a way that no formula gives, so it needs a metric")
        return self.graph


def _is_same(one: MetricGraph | Skeleton, other: MetricGraph | Skeleton) -> bool:
    return one is other or (one == other and repr(one) == repr(other))


def _without_distance(point: Any) -> Any:
    if isinstance(point, Point):
        raise DivisorError(
            f"the graph has no lengths, so {point} may lie outside it; give a RelativePoint, or a metric"
        )
    return point
