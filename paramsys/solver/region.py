"""Relatively open cones of metrics, which a wall cuts into three more. See "Chambers" in docs/mathematics.md."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from paramsys.exact.linear_algebra import Equations, Row, dot, kernel_basis, negated, reduced_primitive, row_basis
from paramsys.exact.numbers import primitive
from paramsys.exact.relations import Comparison, Relation
from paramsys.solver.feasibility import decide_relations

_WEAK = (Comparison.LE, Comparison.GE)


def nudged(vectors: Sequence[Sequence[int]], norm: int) -> tuple[int, ...]:
    """The first vector, moved a little along the second, far less along the third, and so on.

    A form whose absolute coefficients sum to at most `norm` has there its first non-zero sign on the vectors.
    """
    base = 2 * norm * max((abs(x) for vector in vectors for x in vector), default=1) + 1
    point = [0] * len(vectors[0])
    for vector in vectors:
        point = [base * x + y for x, y in zip(point, vector, strict=True)]
    return tuple(primitive(point))


@dataclass(frozen=True)
class Region:
    """The positive lengths where `equations` vanish and `positives` are > 0. `point` is one of them.

    The equations come from `row_basis` and the positive forms are reduced by them, so equal spans compare equal.
    """

    equations: Equations
    positives: tuple[Row, ...]
    point: tuple[int, ...]

    @staticmethod
    def faces(relations: Iterable[Relation], n_edges: int) -> Iterator[Region]:
        """Regions that partition the metrics that satisfy these relations. The first is dense in them."""
        relations = list(relations)
        weak = list(dict.fromkeys(r for r in relations if r.comparison in _WEAK))
        # Each weak relation is made strict or an equation in turn, depth first and strict first.
        stack = [([r for r in relations if r.comparison not in _WEAK], weak)]
        while stack:
            settled, weak = stack.pop()
            strict = [Relation(r.form, Comparison(r.comparison & ~Comparison.EQ)) for r in weak]
            if (point := decide_relations([*settled, *strict], n_edges).witness) is not None:
                equations = [r.form for r in settled if r.comparison is Comparison.EQ]
                positives = [r.oriented for r in (*settled, *strict) if r.comparison is not Comparison.EQ]
                yield Region._of(equations, positives, point)
                stack += [
                    ([*settled, *strict[:i], Relation(r.form, Comparison.EQ)], weak[i + 1 :])
                    for i, r in enumerate(weak)
                ]
            elif weak and decide_relations([*settled, *weak], n_edges).witness is not None:
                stack += [([*settled, first], weak[1:]) for first in (Relation(weak[0].form, Comparison.EQ), strict[0])]

    @staticmethod
    def _of(equations: Iterable[Sequence[int]], positives: Iterable[Sequence[int]], point: Sequence[int]) -> Region:
        basis = row_basis(equations)
        return Region(basis, tuple(dict.fromkeys(reduced_primitive(form, basis) for form in positives)), tuple(point))

    @property
    def zeros(self) -> list[Row]:
        """The forms of its equations."""
        return [form for _, form in self.equations]

    @property
    def dimension(self) -> int:
        """The dimension of its span."""
        return len(self.point) - len(self.equations)

    @cached_property
    def directions(self) -> list[list[int]]:
        """A basis of its span."""
        return kernel_basis(self.equations, len(self.point))

    @property
    def relations(self) -> list[Relation]:
        """Its conditions; some may be redundant."""
        return [
            *(Relation(form, Comparison.EQ) for form in self.zeros),
            *(Relation(form, Comparison.GT) for form in self.positives),
        ]

    def generic_point(self, norm: int, then: Sequence[Sequence[int]] = ()) -> tuple[int, ...]:
        """A point on no wall of at most this norm that cuts the region; `then` moves it on, by far less."""
        return nudged([self.point, *self.directions, *then], max(norm, self._norm))

    def split(self, form: Sequence[int]) -> dict[int, Region]:
        """The part of the region for each sign that the form takes on it: one part, or all three.

        The region is open in its span. So a form that is 0 at one point and not at all takes both signs next to it, and
        a form that takes both signs is 0 between the two points. At most one linear program is solved.
        """
        rest = reduced_primitive(form, self.equations)
        if not any(rest):
            return {0: self}
        sides = {1: rest, -1: negated(rest)}
        value = dot(rest, self.point)
        if value == 0:
            step = next(direction for direction in self.directions if dot(rest, direction))
            step = step if dot(rest, step) > 0 else [-x for x in step]
            points = {0: self.point, **{s: nudged([self.point, [s * x for x in step]], self._norm) for s in sides}}
        else:
            own = 1 if value > 0 else -1
            if sides[own] in self.positives or min(sides[own]) >= 0:
                return {own: self}
            other = decide_relations([*self.relations, Relation(sides[-own], Comparison.GT)], len(rest)).witness
            if other is None:
                return {own: self}
            between = [abs(dot(rest, other)) * x + abs(value) * y for x, y in zip(self.point, other, strict=True)]
            points = {own: self.point, -own: other, 0: tuple(primitive(between))}
        parts = {s: Region(self.equations, (*self.positives, side), points[s]) for s, side in sides.items()}
        return {**parts, 0: Region._of([*self.zeros, rest], self.positives, points[0])}

    def outside(self, relations: Iterable[Relation]) -> Iterator[Region]:
        """Regions that partition what is left after the metrics that satisfy all these relations are taken out."""
        inside = self
        for relation in relations:
            parts = inside.split(relation.form)
            kept = [parts.pop(sign) for sign in list(parts) if relation.comparison.allows(sign)]
            yield from parts.values()
            if not kept:
                return
            # A weak relation keeps a side and its wall. Callers pass one only where the region obeys it already.
            (inside,) = kept

    @cached_property
    def _norm(self) -> int:
        return max((sum(map(abs, form)) for form in self.positives), default=1)
