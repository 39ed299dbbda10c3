"""The share of the metrics that lie in some cones. See "Probability" in docs/mathematics.md."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from paramsys.base.messages import progress_bar, quoted
from paramsys.errors import InputError
from paramsys.exact.relations import Relation
from paramsys.moduli.cone import Cone
from paramsys.moduli.cone_sets import ConeSet, in_search_order
from paramsys.moduli.tiling import Tiling
from paramsys.polyhedra.regions import Explorer, RayCone, literals_of, product
from paramsys.polyhedra.volumes import shares
from paramsys.runtime.ordered import check_jobs


def probability(cones: Cone | Iterable[Cone], *, n_jobs: int | None = -1) -> Fraction:
    """The exact probability that a random metric lies in a cone, in a chamber, or in a union of those.

    A random metric is uniform on the lengths that add up to 1. Independent exponential lengths give the same. A cone
    that comes from a catalog with `where` is measured within that family.

    Parameters
    ----------
    cones
        A `Cone` or a `Chamber`; or several on one skeleton, which may overlap, such as `gonality_locus` gives.
    n_jobs
        How many cores to use; -1 is all of them.

    Returns
    -------
    Fraction
        It is 0 for cones of lower dimension, and for an empty list.

    Examples
    --------
    >>> import paramsys as ps
    >>> probability(ps.cone_of("K4", ["l12 < l23", "l13 < l23"]))
    Fraction(1, 3)
    """
    check_jobs(n_jobs)
    listed = list(cones) if isinstance(cones, Iterable) and not isinstance(cones, str) else [cones]
    if strays := [cone for cone in listed if not isinstance(cone, Cone)]:
        raise InputError(f"expected a Cone or a list of them, not {quoted(strays[0]):.80}; cone_of makes one")
    if not listed:
        return Fraction(0)
    skeleton, family = listed[0]._skeleton, listed[0]._family
    if any(cone._skeleton != skeleton for cone in listed):
        raise InputError("the cones are on different skeletons")
    if any(cone._family != family for cone in listed):
        raise InputError("the cones come from catalogs with different families; make them anew with cone_of")
    base = RayCone.of(family, len(skeleton.edges))
    return share_of_union(base, [part for cone in listed for part in cone._solid_parts()], n_jobs)


def share_of_union(base: RayCone, cones: Sequence[Sequence[Relation]], n_jobs: int | None) -> Fraction:
    """The base is cut until each region lies in one of the cones, or meets none."""
    n_edges = base.rays.shape[1]
    walls, literals = literals_of(cones, n_edges)
    # A weak inequality that is 0 on all of a family holds there, though its strict form does not.
    idle = {tuple(wall) for wall in walls[~product(walls, base.rays.T).any(axis=1)].tolist()}
    if idle:
        cones = [[r for r in cone if r.form not in idle or not r.comparison.allows(0)] for cone in cones]
        walls, literals = literals_of(cones, n_edges)
    walls, literals, _ = in_search_order(ConeSet(walls, literals, np.zeros((len(cones), 0))))
    tiling = Tiling(Explorer(base, walls, literals, stops_at_first=True, keeps_rays=True), n_jobs)
    total = Fraction(0)
    with progress_bar("probability", None, " regions") as bar:
        for leaves in (leaves for parts in tiling.rounds() for leaves in parts):
            total += shares(base, leaves.take(np.flatnonzero(leaves.n_sure))).total
            bar.update(len(leaves.seeds))
    return total
