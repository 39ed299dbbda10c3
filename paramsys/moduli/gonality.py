"""How the gonality varies with the metric: the locus of each gonality, and a slice."""

from __future__ import annotations

from collections.abc import Sequence

from paramsys.base.limits import BRILL_NOETHER_STEPS
from paramsys.exact.linear_algebra import Row
from paramsys.exact.relations import Relation
from paramsys.graph.skeleton import Skeleton
from paramsys.graph.symmetry import ColouredGraph
from paramsys.graph.types import SkeletonLike
from paramsys.loci.library import brill_noether_catalog, gonality_lookup
from paramsys.loci.question import open_degrees, read_question
from paramsys.moduli.closed_unions import merged_closures
from paramsys.moduli.cone import Cone, maximal_cones
from paramsys.moduli.plane import Plane
from paramsys.moduli.slices import Answer, Metric, Slice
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
