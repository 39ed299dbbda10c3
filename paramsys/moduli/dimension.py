"""The metrics at which |D| has a given dimension."""

from __future__ import annotations

from collections.abc import Sequence

from paramsys.base.limits import CONE_STEPS
from paramsys.catalog.catalog import Catalog, stored_cells
from paramsys.catalog.library import as_catalog
from paramsys.errors import LimitError
from paramsys.exact.relations import Relation, read_relations
from paramsys.graph.types import RelationsLike, SkeletonLike
from paramsys.moduli.branching import Tree
from paramsys.moduli.chamber import edge_symmetries
from paramsys.moduli.cone import Cone, maximal_cones
from paramsys.moduli.goal import DimensionGoal, Goal, read_invariant
from paramsys.runtime.steps import OutOfSteps, Steps
from paramsys.solver.feasibility import decide_relations
from paramsys.solver.region import Region


def dimension_locus(
    catalog: Catalog | SkeletonLike,
    dimension: int,
    *,
    at_least: bool = False,
    where: RelationsLike | None = None,
    up_to_symmetry: bool = False,
    max_steps: int | None = None,
) -> list[Cone]:
    """The metrics at which |D| has a given dimension, as a union of cones.

    Parameters
    ----------
    catalog
        A catalog; or a skeleton or a name, for its canonical divisor.
    dimension
        The dimension of |D|, which is -1 where |D| is empty.
    at_least
        Take the metrics of a higher dimension too.
    where
        Relations that the metrics must satisfy, besides those of the catalog.
    up_to_symmetry
        Leave out each cone that a symmetry takes into another, so that the locus is the union of the images of the
        rest. A symmetry keeps the divisor, the catalog's relations and `where`.
    max_steps
        The most cones to look at before `LimitError` is raised; 20,000 by default.

    Returns
    -------
    list of Cone
        Empty where no metric has this dimension.

    Examples
    --------
    >>> import paramsys as ps
    >>> dimension_locus(ps.get_catalog("020", {0: 1, 1: 1}), 1)
    [<Cone of dimension 6: every metric>]
    """
    catalog = as_catalog(catalog)
    dimension = read_invariant("dimension", dimension)
    family = [*stored_cells(catalog).problem.family, *read_relations(where, catalog.skeleton.edge_names)]
    limit = CONE_STEPS.read(max_steps)
    orders = edge_symmetries(catalog, family) if up_to_symmetry else []
    steps = Steps(None, limit)
    try:
        if at_least or dimension >= stored_cells(catalog).kinds.top_dimension.max(initial=-1):
            return maximal_cones(_at_least(catalog, dimension, family, steps), orders)
        locus = _exactly(catalog, dimension, family, steps)
    except OutOfSteps:
        raise LimitError(
            f"the locus takes more than {limit:,} steps; raise max_steps=, or restrict it with where="
        ) from None
    return maximal_cones(locus, orders) if up_to_symmetry else locus


def _at_least(catalog: Catalog, dimension: int, family: Sequence[Relation], steps: Steps) -> list[Cone]:
    """|D| has at least this dimension exactly where one of its cells has, so the locus is the union of their cones."""
    stated = [family]
    if dimension > DimensionGoal.bounds(catalog)[0]:
        cones = Tree(catalog, stored_cells(catalog).kinds.top_dimension >= dimension).cones
        steps.take(cones.n_cones)
        stated = [[*family, *cones.relations(cone)] for cone in range(cones.n_cones)]
    n_edges = len(catalog.skeleton.edges)
    return [Cone(catalog.skeleton, r) for r in stated if decide_relations(r, n_edges).witness is not None]


def _exactly(catalog: Catalog, dimension: int, family: Sequence[Relation], steps: Steps) -> list[Cone]:
    """Higher cells must be absent too, so the family is split at walls until each region is in the locus or out."""
    goal = Goal(catalog, {"dimension": (dimension, dimension)})
    locus = []
    for region, is_leaf in goal.explore(Region.faces(family, len(catalog.skeleton.edges))):
        steps.take()
        if is_leaf:
            locus.append(Cone(catalog.skeleton, region.relations, region.point))
    return locus
