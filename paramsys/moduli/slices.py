"""Cuts a plane of metrics along some walls, in integers, and classifies every piece.

The answer depends only on the signs of the walls, so one metric answers for a whole polygon or segment. With w
walls across the plane there are up to about w^2 / 2 polygons, and each polygon, side and corner costs one answer.
The walls and the answers are those of a catalog of either kind, or of the gonality.
"""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from paramsys.errors import FamilyError, LimitError, MetricError
from paramsys.exact.linear_algebra import Row, dot
from paramsys.exact.numbers import primitive
from paramsys.exact.relations import Relation
from paramsys.graph.skeleton import Skeleton
from paramsys.loci.library import gonality_lookup
from paramsys.loci.question import open_degrees
from paramsys.moduli.plane import Plane, Triple
from paramsys.moduli.view import CatalogLike, CatalogView, PieceView, view_of
from paramsys.store.shell import stored_in

MAX_POLYGONS = 10_000

Polygon = tuple[Triple, ...]
Metric = list[int]
_MAX_WORK = 400_000_000
"""The most polygons times stored rows times symmetries, which is what the lookups cost."""


class Answer(NamedTuple):
    """What holds on a piece. `key` is equal where the answer is, and `value` is what a reader is told of it."""

    key: Hashable
    value: int | tuple[int, ...]


class Wall(NamedTuple):
    """A line on or across which the answer changes, as the longest segments that each have one answer."""

    form: Row
    segments: list[tuple[Triple, Triple, Answer]]


class Slice:
    """`polygons`, `walls` and `points` hold the answers. `outside` is where there is no metric of the `family`.

    `classify` is given positive integer lengths. Its answer must not change when they are scaled, nor while no form
    in `walls` changes sign. Where several walls meet the plane in one line, `culprits` may say which of them matter,
    from a metric on the line and those beside it.
    """

    def __init__(
        self,
        plane: Plane,
        walls: Iterable[Row],
        classify: Callable[[Metric], Answer],
        *,
        family: Sequence[Relation] = (),
        culprits: Callable[[Metric, Sequence[Metric]], Collection[Row]] | None = None,
        max_polygons: int = MAX_POLYGONS,
    ) -> None:
        self.plane = plane
        self.family = family
        self._classify = classify
        self._culprits = culprits
        self._lengths = plane.on_square()
        self._forms: dict[Triple, list[Row]] = defaultdict(list)
        for form in [*walls, *(relation.form for relation in self.family)]:
            if any((line := self._restricted(form))[:2]):
                self._forms[_normal(line)].append(form)
        self.polygons: dict[Polygon, Answer] = {}
        self.outside: list[Polygon] = []
        for polygon in self._cut(min(max_polygons, MAX_POLYGONS)):
            if (answer := self._answer(_inside(polygon))) is None:
                self.outside.append(polygon)
            else:
                self.polygons[polygon] = answer
        self.sides: dict[tuple[Triple, Triple], list[Polygon]] = defaultdict(list)
        """The polygons on each segment."""
        for polygon in self.polygons:
            for one, two in pairwise([*polygon, polygon[0]]):
                self.sides[min(one, two), max(one, two)].append(polygon)
        self.changes: dict[tuple[Triple, Triple], Answer] = {}
        """The segments whose answer differs from that on one of their sides."""
        for ends, sides in self.sides.items():
            answer = self._answer(_inside(ends))
            if answer is not None and any(self.polygons[side].key != answer.key for side in sides):
                self.changes[ends] = answer
        self.points = self._points()
        self.walls = self._walls()

    def _restricted(self, form: Sequence[int]) -> Triple:
        a, b, c = (dot(form, column) for column in zip(*self._lengths, strict=True))
        return a, b, c

    def _cut(self, limit: int) -> list[Polygon]:
        square: Polygon = ((0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1))
        domain, rest = self._domain(square)
        polygons = [domain]
        for line in self._forms:
            if len(_split(domain, line)) == 2:
                polygons = [part for polygon in polygons for part in _split(polygon, line).values()]
                if len(polygons) > limit:
                    raise LimitError(
                        f"the catalog's walls cut this slice into more than {limit:,} polygons; narrow the ranges "
                        "of x and y, or fix the other lengths at fewer different values"
                    )
        return [*polygons, *rest]

    def _domain(self, polygon: Polygon) -> tuple[Polygon, list[Polygon]]:
        """The part of the square that holds metrics of the family, and the parts that hold none."""
        names = self.plane.edge_names
        rest: list[Polygon] = []
        for name, length in zip(names, self._lengths, strict=True):
            parts = _split(polygon, length)
            if 1 not in parts:
                raise MetricError(f"in these ranges, edge {name!r} is never positive where the others are", name)
            polygon = parts.pop(1)
            rest += parts.values()
        for relation in self.family:
            parts = _split(polygon, self._restricted(relation.form))
            kept = [sign for sign in parts if relation.comparison.allows(sign)]
            if not kept:
                raise FamilyError(
                    f"the slice is outside the catalog's family: {relation.text(names)} holds on no area of it. "
                    "Choose lengths and ranges that satisfy it; two equal edges can both be x."
                )
            polygon = parts.pop(kept[0])
            rest += parts.values()
        return polygon, rest

    def _metric(self, point: Triple) -> Metric:
        u, v, w = point
        return [a * u + b * v + c * w for a, b, c in self._lengths]

    def _answer(self, point: Triple) -> Answer | None:
        metric = self._metric(point)
        if min(metric) <= 0 or not all(relation.holds(metric) for relation in self.family):
            return None
        return self._classify(metric)

    def _points(self) -> dict[Triple, Answer]:
        """The corners whose answer the walls through them, or else the polygons round them, do not give."""
        on_walls: dict[Triple, set[Hashable]] = defaultdict(set)
        for ends, own in self.changes.items():
            for end in ends:
                on_walls[end].add(own.key)
        near: dict[Triple, set[Hashable]] = defaultdict(set)
        for polygon, own in self.polygons.items():
            for corner in polygon:
                near[corner].add(own.key)
        answers = ((corner, self._answer(corner)) for corner in near)
        return {p: answer for p, answer in answers if answer and on_walls.get(p, near[p]) != {answer.key}}

    def _walls(self) -> list[Wall]:
        lines: dict[Triple, list[tuple[Triple, Triple]]] = defaultdict(list)
        for one, two in self.changes:
            lines[_normal(_cross(one, two))].append((one, two))
        walls = []
        for line, pieces in sorted(lines.items()):
            # Two segments of a line that meet at a corner which is not marked have one answer.
            onward = dict((p, q) if _is_before(p, q) else (q, p) for p, q in pieces)
            reached = set(onward.values())
            segments = []
            for start in onward:
                if start in self.points or start not in reached:
                    end = onward[start]
                    answer = self.changes[min(start, end), max(start, end)]
                    while end in onward and end not in self.points:
                        end = onward[end]
                    segments.append((start, end, answer))
            walls.append(Wall(self._cause(self._forms[line], pieces[0]), segments))
        return walls

    def _cause(self, forms: list[Row], ends: tuple[Triple, Triple]) -> Row:
        """Of the forms that vanish on one line, the simplest that matters there."""
        if len(forms) > 1 and self._culprits is not None:
            on, *beside = (self._metric(_inside(piece)) for piece in [ends, *self.sides[ends]])
            used = self._culprits(on, beside)
            forms = [form for form in forms if form in used] or forms
        return min(forms, key=lambda form: (sum(map(abs, form)), [-abs(c) for c in form]))


def _split(polygon: Polygon, line: Triple) -> dict[int, Polygon]:
    """The part of a convex polygon for each sign that the line takes on some area of it."""
    a, b, c = line
    values = [a * u + b * v + c * w for u, v, w in polygon]
    if min(values) >= 0 or max(values) <= 0:
        return {(max(values) > 0) - (min(values) < 0): polygon}
    parts: dict[int, list[Triple]] = {1: [], -1: []}
    corners = list(zip(polygon, values, strict=True))
    for (p, at_p), (q, at_q) in pairwise([*corners, corners[0]]):
        for sign, part in parts.items():
            if sign * at_p >= 0:
                part.append(p)
            if at_p * at_q < 0:
                part.append(_reduced(abs(at_q) * x + abs(at_p) * y for x, y in zip(p, q, strict=True)))
    return {sign: tuple(part) for sign, part in parts.items()}


def _inside(corners: Iterable[Triple]) -> Triple:
    """A positive combination of the corners."""
    return _reduced(map(sum, zip(*corners, strict=True)))


def _reduced(entries: Iterable[int]) -> Triple:
    a, b, c = primitive(list(entries))
    return a, b, c


def _normal(line: Triple) -> Triple:
    a, b, c = _reduced(line)
    return max((a, b, c), (-a, -b, -c))


def _cross(p: Triple, q: Triple) -> Triple:
    return p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]


def _is_before(p: Triple, q: Triple) -> bool:
    return (p[0] * q[2], p[1] * q[2]) < (q[0] * p[2], q[1] * p[2])


def slice_of_catalog(catalog: CatalogLike | CatalogView, plane: Plane, invariant: str) -> Slice:
    """The plane cut along the catalog's walls, with one of the colours of `plot_slice` on each part."""
    view = view_of(catalog)

    def value_at(metric: Metric) -> int | tuple[int, ...]:
        if invariant == "rank":
            return int(view.catalog.query(metric).rank)
        answer = view.answer(metric)
        if invariant in answer:
            return answer[invariant]
        if isinstance(view, PieceView):
            return tuple(answer.values()) if answer["dimension"] >= 0 else ()
        return tuple(answer[f"f{i}"] for i in range(answer["dimension"] + 1))

    def classify(metric: Metric) -> Answer:
        value = value_at(metric)
        # Pieces depend on a base point, so a wall that changes them alone says nothing about the curve.
        if invariant == "chamber" and not isinstance(view, PieceView):
            return Answer(hashlib.sha256(view.present(metric).tobytes()).digest(), value)
        return Answer(value, value)

    def culprits(on: Metric, beside: Sequence[Metric]) -> set[Row]:
        """The walls of the members that come or go."""
        ids = view.present(on)
        changed = np.concatenate([np.setxor1d(ids, view.present(metric)) for metric in beside])
        return {relation.form for relation in view.relations(changed)}

    affordable = max(200, _MAX_WORK // (1 + stored_in(view.catalog).n_rows * len(view.lookup.edge_orders)))
    return Slice(plane, view.walls, classify, family=view.family, culprits=culprits, max_polygons=affordable)


def slice_of_gonality(skeleton: Skeleton, plane: Plane, family: Sequence[Relation] = ()) -> Slice:
    """The plane cut along the walls of the Brill-Noether catalogs, with the gonality on each piece."""
    lookup = gonality_lookup(skeleton, 1)
    most = open_degrees(skeleton.genus, 1).stop

    def classify(metric: Metric) -> Answer:
        value = int(lookup.weights.kinds[lookup.kind_counts(metric) > 0].min(initial=most))
        return Answer(value, value)

    def culprits(on: Metric, beside: Sequence[Metric]) -> set[Row]:
        """The walls of the cones that give the line its gonality."""
        value = classify(on).value
        forms = set()
        for number, cones, _ in lookup.holding(on):
            if (index := lookup.segments[number]()).kinds[0] == value and len(cones):
                table = index.table(cones)
                forms |= {relation.form for cone in range(table.n_cones) for relation in table.relations(cone)}
        return forms

    return Slice(plane, lookup.distinct_walls(), classify, family=family, culprits=culprits)
