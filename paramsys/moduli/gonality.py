"""The locus of each gonality, as a union of few and large closed cones.

See "The locus of a gonality" in docs/mathematics.md. The growth is greedy, so the number of cones need not be least.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from paramsys.base.limits import BRILL_NOETHER_STEPS
from paramsys.exact.linear_algebra import dot
from paramsys.exact.relations import Comparison, Relation
from paramsys.graph.symmetry import ColouredGraph
from paramsys.graph.types import SkeletonLike
from paramsys.loci.library import brill_noether_catalog
from paramsys.loci.question import open_degrees, read_question
from paramsys.moduli.cone import Cone, maximal_cones
from paramsys.solver.feasibility import decide_relations
from paramsys.solver.polyhedra import interior, irredundant
from paramsys.solver.region import Region
from paramsys.store.shell import stored_in


def gonality_locus(
    skeleton: SkeletonLike, d: int, *, r: int = 1, up_to_symmetry: bool = False, max_steps: int | None = None
) -> list[Cone]:
    """The metrics of gonality at most d, as a union of closed cones.

    Parameters
    ----------
    skeleton : SkeletonLike
    d : int
        The degree: 2 for the hyperelliptic metrics.
    r : int
        The least rank. The locus is where W^r_d is not empty.
    up_to_symmetry : bool
        Leave out each cone that a symmetry takes into another. The locus is then the union of the images of the rest.
    max_steps : int, optional
        The limit for the build of the catalog of W^r_d.

    Returns
    -------
    list of Cone
        Those of the most dimensions first; none where no metric has so low a gonality. They may overlap.

    References
    ----------
    M. Chan, Tropical hyperelliptic curves, J. Algebraic Combin. 37 (2013).

    Examples
    --------
    >>> gonality_locus("020", 2), gonality_locus("K4", 2)
    ([<Cone of dimension 5: b == c>], [])
    """
    graph, question = read_question(skeleton, r, d)
    limit = BRILL_NOETHER_STEPS.read(max_steps)
    degrees = open_degrees(graph.genus, question.r)
    if question.d not in degrees:
        return [Cone(graph, [])] if question.d >= degrees.stop else []
    stored = stored_in(brill_noether_catalog(graph, r, d, max_steps=limit))
    cones = [Cone(graph, relations) for relations in merged_closures(stored.cones(), len(graph.edges))]
    if not up_to_symmetry or len(cones) < 2:
        return cones
    symmetries = ColouredGraph(graph, [""] * len(graph.vertices)).automorphisms()
    return sorted(maximal_cones(cones, (symmetries[:, ::2] // 2).tolist()), key=lambda cone: -cone.dimension)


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
