"""Puts skeletons, divisors and catalogs into words."""

from __future__ import annotations

from typing import Any

from paramsys.cli.subject import Subject
from paramsys.exact.numbers import show
from paramsys.graph.divisor import Divisor
from paramsys.graph.divisor_text import divisor_text
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import Skeleton, weights_note


def counted(count: int, one: str, many: str | None = None) -> str:
    """A number with its noun."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def title(skeleton: Skeleton) -> str:
    """The name and size of a skeleton."""
    vertices, edges = counted(len(skeleton.vertices), "vertex", "vertices"), counted(len(skeleton.edges), "edge")
    size = f"{vertices}, {edges}, genus {skeleton.genus}{weights_note(skeleton)}"
    return f"{skeleton.name} ({size})" if skeleton.name else size


def divisor_line(skeleton: Skeleton, divisor: Divisor) -> str:
    """A divisor, marked where it is the canonical one."""
    return f"K = {divisor}" if divisor == skeleton.canonical_divisor() else str(divisor)


def weights_record(skeleton: Skeleton) -> dict[str, Any]:
    """The key `weights` of a JSON object, where there are any."""
    weights = {str(vertex): weight for vertex, weight in skeleton.weights.items()}
    return {"weights": weights} if weights else {}


def graph_record(graph: MetricGraph) -> dict[str, Any]:
    """The lengths and the weights, for JSON."""
    return {"metric": _lengths(graph), **weights_record(graph.skeleton)}


def question_record(graph: MetricGraph, divisor: Divisor) -> dict[str, Any]:
    """What was asked, for JSON."""
    return {"metric": _lengths(graph), "divisor": divisor_text(divisor), **weights_record(graph.skeleton)}


def question_fields(subject: Subject, graph: MetricGraph, divisor: Divisor) -> dict[str, Any]:
    """What was asked, as it was understood, for a reader."""
    return graph_fields(subject, graph) | {"divisor": divisor_line(subject.skeleton, divisor)}


def skeleton_fields(subject: Subject) -> dict[str, Any]:
    """The graph, as it was understood, for a reader."""
    return {"skeleton": title(subject.skeleton), **({"read as": subject.reading} if subject.is_file else {})}


def graph_fields(subject: Subject, graph: MetricGraph) -> dict[str, Any]:
    """The same with its lengths."""
    return skeleton_fields(subject) | {"metric": ", ".join(f"{name}={x}" for name, x in _lengths(graph).items())}


def _lengths(graph: MetricGraph) -> dict[str, str]:
    return dict(zip(graph.skeleton.edge_names, map(show, graph.lengths), strict=True))
