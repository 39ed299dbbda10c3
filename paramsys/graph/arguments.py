"""Reads the metrics, divisors and points that users state on a skeleton."""

from __future__ import annotations

from collections.abc import Iterable, Set
from typing import Any

from paramsys.errors import DivisorError, InputError
from paramsys.exact.lengths import in_edge_order, read_length
from paramsys.exact.numbers import Number
from paramsys.graph.divisor import Divisor, Point, RelativePoint
from paramsys.graph.divisor_text import DivisorReader
from paramsys.graph.skeleton import Skeleton, edge_numbers, vertex_numbers


def read_lengths(skeleton: Skeleton, metric: Any) -> tuple[Number, ...]:
    """A user's metric as exact positive lengths in edge order."""
    names = skeleton.edge_names
    is_plain = type(metric) in (list, tuple) and len(metric) == len(names) and set(map(type, metric)) == {int}
    if is_plain and min(metric) > 0:  # the commonest metric would take as long to read as to look up
        return tuple(metric)
    return tuple(map(read_length, in_edge_order(names, metric), names))


def read_divisor(skeleton: Skeleton, divisor: Any) -> Divisor:
    """A user's divisor: None for K, a list in vertex order, a mapping from points to chips, or text."""
    if divisor is None:
        return skeleton.canonical_divisor()
    reader = DivisorReader(skeleton)
    if isinstance(divisor, str):
        divisor = reader.divisor(divisor)
    if hasattr(divisor, "items"):
        return Divisor((read_point(skeleton, point, reader), count) for point, count in divisor.items())
    if isinstance(divisor, bytes | Set) or not isinstance(divisor, Iterable):
        raise DivisorError(
            "a divisor is a list in vertex order, a mapping from points to chips, or text such as '2K', "
            f"not {divisor!r}"
        )
    counts = list(divisor)
    if len(counts) != len(skeleton.vertices):
        raise DivisorError(
            f"expected chips for {len(skeleton.vertices)} vertices {list(skeleton.vertices)}, but got {len(counts)}"
        )
    return Divisor(zip(skeleton.vertices, counts, strict=True))


def refuse_own_divisor(graph: Any) -> None:
    """A catalog or a linear system would pass for its skeleton, and its divisor would be lost without a word."""
    if isinstance(getattr(graph, "divisor", None), Divisor):
        raise InputError(
            f"a {type(graph).__name__} has a divisor of its own, so it does not stand for a skeleton here. "
            "Give its .skeleton or .graph and its .divisor, or use Catalog.query."
        )


def read_point(skeleton: Skeleton, point: Any, reader: DivisorReader | None = None) -> Any:
    """A vertex label, a `Point` or a `RelativePoint`, or the text of one. A pair (edge name, position) is a `Point`."""
    try:
        return skeleton.vertices[vertex_numbers(skeleton)[point]]
    except (KeyError, TypeError):
        pass
    if isinstance(point, str):
        return read_point(skeleton, (reader or DivisorReader(skeleton)).point(point))
    if isinstance(point, tuple | list) and len(point) == 2 and isinstance(point[0], str):
        point = Point(*point)
    if not isinstance(point, Point | RelativePoint):
        raise DivisorError(f"there is no vertex {point!r}; the vertices are {list(skeleton.vertices)}")
    if point.edge not in edge_numbers(skeleton):
        raise DivisorError(f"there is no edge {point.edge!r}; the edges are {', '.join(skeleton.edge_names)}")
    if isinstance(point, RelativePoint) and point.fraction in (0, 1):
        return skeleton.edges[edge_numbers(skeleton)[point.edge]][int(point.fraction)]
    return point
