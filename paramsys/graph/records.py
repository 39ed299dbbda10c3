"""A skeleton as plain data that JSON can hold, and back."""

from __future__ import annotations

from contextlib import suppress
from fractions import Fraction
from typing import Any

from paramsys.errors import SkeletonError
from paramsys.graph.edge_list import is_name
from paramsys.graph.skeleton import Skeleton, half_edge_ends, vertex_weights


def skeleton_record(skeleton: Skeleton) -> dict[str, Any]:
    """The skeleton, with its edges as positions among its vertices."""
    record = {
        "name": skeleton.name,
        "vertices": [_label_to_json(vertex) for vertex in skeleton.vertices],
        "edges": half_edge_ends(skeleton).reshape(-1, 2).tolist(),
        "edge_names": list(skeleton.edge_names),
    }
    return record | {"weights": list(vertex_weights(skeleton))} if skeleton.weights else record


def skeleton_from_record(record: dict[str, Any]) -> Skeleton:
    """The inverse of `skeleton_record`."""
    vertices = [_label_from_json(label) for label in record["vertices"]]
    edges = [(vertices[tail], vertices[head]) for tail, head in record["edges"]]
    return Skeleton(edges, record["edge_names"], vertices=vertices, name=record["name"], weights=record.get("weights"))


def recordable(skeleton: Skeleton) -> Skeleton:
    """The skeleton, or a copy whose vertices are numbered where a record cannot hold their labels."""
    with suppress(SkeletonError):
        skeleton_record(skeleton)
        return skeleton
    edges = [(tail, head) for tail, head in half_edge_ends(skeleton).reshape(-1, 2).tolist()]
    numbers = range(len(skeleton.vertices))
    weights = vertex_weights(skeleton)
    return Skeleton(edges, skeleton.edge_names, vertices=numbers, name=skeleton.name, weights=weights)


def _label_to_json(label: Any) -> Any:
    if label is None or isinstance(label, str | int | float):
        return label
    if isinstance(label, tuple):
        return [_label_to_json(part) for part in label]
    if isinstance(label, frozenset):
        return {"set": sorted(map(_label_to_json, label), key=repr)}
    if isinstance(label, Fraction):
        return {"fraction": str(label)}
    raise SkeletonError(
        f"the vertex label {label!r} cannot be stored: use text, numbers, or tuples or frozensets of them"
    )


def _label_from_json(label: Any) -> Any:
    if isinstance(label, list):
        return tuple(map(_label_from_json, label))
    if isinstance(label, dict):
        return frozenset(map(_label_from_json, label["set"])) if "set" in label else Fraction(label["fraction"])
    return label


def edges_text(skeleton: Skeleton) -> str:
    """One line that the graph readers take for the skeleton: its edges in order, with their names if it has its own.

    The vertices are listed too where there is no edge, or where a list of weights needs their order.
    """
    label = {vertex: vertex if type(vertex) is int else str(vertex) for vertex in skeleton.vertices}
    edges: list[tuple[Any, ...]] = [(label[tail], label[head]) for tail, head in skeleton.edges]
    if any(name != f"e{i}" for i, name in enumerate(skeleton.edge_names)):
        names = [name if is_name(name) else {"name": name} for name in skeleton.edge_names]
        edges = [(*edge, name) for edge, name in zip(edges, names, strict=True)]
    vertices = list(label.values())
    if not edges or (skeleton.weights and list(Skeleton(edges).vertices) != vertices):
        return repr({"vertices": vertices, "edges": edges})
    return repr(edges)
