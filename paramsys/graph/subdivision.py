"""Refining a skeleton so that given points become vertices (the paper's Remark 1.2)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from paramsys.exact.numbers import Number, exact_key, tidy
from paramsys.graph.divisor import Divisor
from paramsys.graph.points import Point, RelativePoint
from paramsys.graph.skeleton import Skeleton, half_edge_ends


@dataclass(frozen=True)
class Subdivision:
    """`model` is `skeleton` cut at some points. Its edges run in the order and direction of the old ones.

    A cut edge `a` becomes `a.1, a.2, ...`, and the new vertices between them are `a:1, a:2, ...`.
    """

    skeleton: Skeleton
    model: Skeleton
    points: tuple[Any, ...]
    """For each vertex of the model, the point of the skeleton that it is."""
    parents: tuple[int, ...]
    """For each edge of the model, the edge of the skeleton that it is a piece of."""

    @staticmethod
    def at(skeleton: Skeleton, points: Iterable[Any]) -> Subdivision:
        """The subdivision at points in normal form, the inner ones all `Point` or all `RelativePoint`."""
        cuts: dict[str, list[Any]] = {}
        for point in dict.fromkeys(points):
            if isinstance(point, Point | RelativePoint):
                cuts.setdefault(point.edge, []).append(point)
        if not cuts:
            return Subdivision(skeleton, skeleton, skeleton.vertices, tuple(range(len(skeleton.edges))))
        vertices, places = list(skeleton.vertices), list(skeleton.vertices)
        vertex_names = set(map(str, vertices))
        edge_names = set(skeleton.edge_names)
        edges, names, parents = [], [], []
        for index, (name, (tail, head)) in enumerate(zip(skeleton.edge_names, skeleton.edges, strict=True)):
            inner = sorted(cuts.get(name, []), key=lambda point: exact_key(_along(point)))
            labels = [_fresh(f"{name}:{i + 1}", vertex_names) for i in range(len(inner))]
            vertices += labels
            places += inner
            for i, piece in enumerate(zip([tail, *labels], [*labels, head], strict=True)):
                edges.append(piece)
                names.append(_fresh(f"{name}.{i + 1}", edge_names) if inner else name)
                parents.append(index)
        model = Skeleton(edges, names, vertices=vertices, weights=skeleton.weights)
        return Subdivision(skeleton, model, tuple(places), tuple(parents))

    @property
    def is_trivial(self) -> bool:
        """Whether no edge is cut."""
        return len(self.parents) == len(self.skeleton.edges)

    def chips(self, divisor: Divisor) -> tuple[int, ...]:
        """The chips of a divisor on each vertex of the model."""
        return tuple(divisor[point] for point in self.points)

    def spans(self, lengths: tuple[Number, ...]) -> list[tuple[Number, Number]]:
        """Where each edge of the model starts and ends on its parent, for these lengths of the skeleton."""

        def position(vertex: int, parent: int, default: Number) -> Number:
            point = self.points[vertex]
            if isinstance(point, RelativePoint):
                return tidy(lengths[parent] * point.fraction)
            return point.position if isinstance(point, Point) else default

        ends = half_edge_ends(self.model).reshape(-1, 2).tolist()
        return [
            (position(tail, parent, 0), position(head, parent, lengths[parent]))
            for (tail, head), parent in zip(ends, self.parents, strict=True)
        ]


def _along(point: Point | RelativePoint) -> Number:
    return point.position if isinstance(point, Point) else point.fraction


def _fresh(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "'"
    taken.add(name)
    return name
