"""Reads the metrics, divisors and points that users state on a skeleton."""

from __future__ import annotations

from typing import Any

from paramsys.errors import DivisorError, InputError
from paramsys.exact.lengths import in_edge_order, read_length
from paramsys.exact.numbers import Number
from paramsys.graph.divisor import Divisor
from paramsys.graph.skeleton import Skeleton
from paramsys.runtime.routes import takes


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
