"""Rewrites a union of closed cones of metrics with few and large ones.

See "The locus of a gonality" in docs/mathematics.md. The growth is greedy, so the number of cones need not be least.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from paramsys.exact.linear_algebra import dot, reduced_primitive
from paramsys.exact.relations import Comparison, Relation
from paramsys.solver.feasibility import decide_relations
from paramsys.solver.polyhedra import interior, irredundant
from paramsys.solver.region import Region


class _Closure:
    """The closure, among positive lengths, of the cone of some equations and strict inequalities."""

    def __init__(self, relations: Iterable[Relation], n_edges: int) -> None:
        self.stated = list(relations)
        self.n_edges = n_edges
        self.region = interior(self.stated, n_edges)

    @cached_property
    def relations(self) -> list[Relation]:
        return irredundant(self.stated, self.n_edges, self.region.point)

    @cached_property
    def facets(self) -> list[Relation]:
        return [relation for relation in self.relations if relation.comparison is not Comparison.EQ]

    def holds(self, point: Sequence[int]) -> bool:
        return not any(dot(form, point) for form in self.region.zeros) and all(
            dot(form, point) >= 0 for form in self.region.positives
        )

    def obeys(self, facet: Relation) -> bool:
        """Whether all of it is on the closed side of this facet."""
        if dot(facet.oriented, self.region.point) < 0:
            return False
        if reduced_primitive(facet.oriented, self.region.equations) in self.region.positives:
            return True
        opposite = Relation(facet.form, facet.comparison.mirrored())
        return decide_relations([*self.relations, opposite], self.n_edges).witness is None

    def with_facets(self, facets: Iterable[Relation]) -> _Closure:
        equations = (Relation(form, Comparison.EQ) for form in self.region.zeros)
        return _Closure([*equations, *facets], self.n_edges)


def merged_closures(cones: Iterable[Sequence[Relation]], n_edges: int) -> list[list[Relation]]:
    """Closed cones with the same union as the closures of these relatively open ones, those of most dimensions first.

    Each is grown for as long as it stays in the union, so they may overlap. None is covered by the others.
    """
    given = sorted((_Closure(cone, n_edges) for cone in cones), key=lambda c: (-c.region.dimension, len(c.stated)))
    norm = max((sum(map(abs, f)) for c in given for f in (*c.region.zeros, *c.region.positives)), default=1)
    needed: list[_Closure] = []
    for cone in given:
        if not _is_covered(cone, needed, norm):
            needed.append(cone)
    grown: list[_Closure] = []
    for cone in needed:
        if not _is_covered(cone, grown, norm):
            alike = [other for other in needed if other.region.equations == cone.region.equations]
            grown.append(_grown(cone, alike, [*grown, *needed], norm))
    for cone in grown[::-1]:
        if _is_covered(cone, others := [other for other in grown if other is not cone], norm):
            grown = others
    return [[Relation(r.form, Comparison(r.comparison | Comparison.EQ)) for r in cone.relations] for cone in grown]


def _grown(cone: _Closure, alike: Sequence[_Closure], union: Sequence[_Closure], norm: int) -> _Closure:
    """A cone between this one and the union. `alike` are those with its span."""

    def larger() -> Iterator[_Closure]:
        # If the union of two cones is convex, it is cut out by the facets of each that the other obeys.
        for other in alike:
            if len(shared := [facet for facet in cone.facets if other.obeys(facet)]) < len(cone.facets):
                yield cone.with_facets([*shared, *filter(cone.obeys, other.facets)])
        for dropped in cone.facets:
            yield cone.with_facets(facet for facet in cone.facets if facet != dropped)

    while (found := next((c for c in larger() if _is_covered(c, union, norm)), None)) is not None:
        cone = found
    return cone


def _is_covered(cone: _Closure, union: Sequence[_Closure], norm: int) -> bool:
    """Whether the cone lies in the union. That is closed, so the walls between open parts need no test."""
    parts: list[Region] = [cone.region]
    while parts:
        part = parts.pop()
        point = part.generic_point(norm)
        if (holder := next((other for other in union if other.holds(point)), None)) is None:
            return False
        for facet in holder.facets:
            sides = part.split(facet.oriented)
            if len(sides) > 1:
                parts.append(sides[-1])
                part = sides[1]
    return True
