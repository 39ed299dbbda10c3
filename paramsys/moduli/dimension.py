"""The metrics at which |D|, or W^r_d, has a given dimension."""

from __future__ import annotations

from collections.abc import Sequence

from paramsys.base.limits import CONE_STEPS
from paramsys.errors import LimitError
from paramsys.exact.relations import Relation, read_relations
from paramsys.graph.types import RelationsLike
from paramsys.moduli.branching import Tree
from paramsys.moduli.chamber import edge_symmetries
from paramsys.moduli.cone import Cone, maximal_cones
from paramsys.moduli.goal import Goal, read_invariant
from paramsys.moduli.gonality import merged_closures
from paramsys.moduli.view import CatalogLike, CatalogView, PieceView, view_of
from paramsys.runtime.steps import OutOfSteps, Steps
from paramsys.solver.feasibility import decide_relations
from paramsys.solver.region import Region


def dimension_locus(
    catalog: CatalogLike,
    dimension: int,
    *,
    at_least: bool = False,
    where: RelationsLike | None = None,
    up_to_symmetry: bool = False,
    max_steps: int | None = None,
) -> list[Cone]:
    """The metrics at which |D|, or W^r_d, has a given dimension, as a union of cones.

    Parameters
    ----------
    catalog
        The catalog of a divisor or of W^r_d; or a skeleton or a name, for its canonical divisor.
    dimension
        The dimension of |D| or of W^r_d, which is -1 where that is empty.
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
    >>> dimension_locus(ps.brill_noether_catalog("020", 1, 2), 0)
    [<Cone of dimension 5: b == c>]
    """
    view = view_of(catalog)
    dimension = read_invariant("dimension", dimension)
    family = [*view.family, *read_relations(where, view.skeleton.edge_names)]
    limit = CONE_STEPS.read(max_steps)
    orders = edge_symmetries(view, family) if up_to_symmetry else []
    steps = Steps(None, limit)
    try:
        if at_least or dimension >= view.dimensions.max(initial=-1):
            return maximal_cones(_at_least(view, dimension, family, steps), orders)
        locus = _exactly(view, dimension, family, steps)
    except OutOfSteps:
        raise LimitError(
            f"the locus takes more than {limit:,} steps; raise max_steps=, or restrict it with where="
        ) from None
    return maximal_cones(locus, orders) if up_to_symmetry else locus


def _at_least(view: CatalogView, dimension: int, family: Sequence[Relation], steps: Steps) -> list[Cone]:
    """The dimension is at least this exactly where one member's is, so the locus is the union of their cones."""
    n_edges = len(view.skeleton.edges)
    stated: list[list[Relation]] = [[]]
    if dimension > view.least_dimension:
        cones = Tree(view, view.dimensions >= dimension).cones
        steps.take(cones.n_cones)
        stated = [cones.relations(cone) for cone in range(cones.n_cones)]
        # To have a class is a closed condition on the lengths, which a higher dimension is not.
        if isinstance(view, PieceView) and dimension == 0:
            stated = merged_closures(stated, n_edges)
    stated = [[*family, *relations] for relations in stated]
    return [
        Cone(view.skeleton, r, family=view.family) for r in stated if decide_relations(r, n_edges).witness is not None
    ]


def _exactly(view: CatalogView, dimension: int, family: Sequence[Relation], steps: Steps) -> list[Cone]:
    """Higher members must be absent too, so the family is split at walls until each region is in the locus or out."""
    goal = Goal(view, {"dimension": (dimension, dimension)})
    locus = []
    for region, is_leaf in goal.explore(Region.faces(family, len(view.skeleton.edges))):
        steps.take()
        if is_leaf:
            locus.append(Cone(view.skeleton, region.relations, region.point, family=view.family))
    return locus
