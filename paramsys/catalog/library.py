"""The catalogs that are at hand: those that ship with the package, and those in the user's cache."""

from __future__ import annotations

from typing import Any

from paramsys.base.limits import read_limit
from paramsys.catalog.catalog import Catalog
from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.graph.divisor import Divisor
from paramsys.graph.types import DivisorLike, RelationsLike, SkeletonLike
from paramsys.runtime.ordered import check_jobs
from paramsys.store.library import Library
from paramsys.store.resume import Recipe

_LIBRARY = Library(Catalog, shipped_subfolder="", n_remembered=4)


def get_catalog(
    skeleton: SkeletonLike | Divisor,
    divisor: DivisorLike | None = None,
    where: RelationsLike | None = None,
    *,
    n_jobs: int | None = -1,
    scheduler: str | None = None,
    max_rows: int | None = None,
) -> Catalog:
    """The catalog of a skeleton or a name: shipped, else cached, else built and cached.

    The catalog of a relabelled or reordered copy is reused, and answers in the labels given here.

    Parameters
    ----------
    skeleton
        A `Skeleton`, the name of one, a list of edges or a NetworkX graph. A divisor that knows its graph stands alone.
    divisor
        Chips by vertex or `RelativePoint`, chips in vertex order, or text such as "2K". The default is K.
    where
        Homogeneous linear relations between the lengths, such as "e0 >= e1", which restrict the metrics.
    n_jobs
        How many cores a build may use; -1 is all of them.
    scheduler
        The address of a Dask scheduler, whose workers then do a build.
    max_rows
        The most cells that a build may have for each symmetry in use: 200,000,000 by default, or fewer on a
        skeleton of more than 15 edges.

    Returns
    -------
    Catalog

    Examples
    --------
    >>> import paramsys as ps
    >>> len(ps.get_catalog("K33"))
    8560
    """
    check_jobs(n_jobs)
    read_limit(max_rows, "max_rows", 1)
    return obtain(DivisorFamily.read(skeleton, divisor, where), n_jobs, max_rows, scheduler)


def find(problem: DivisorFamily) -> Catalog | None:
    """A shipped or cached catalog of this problem, where there is a sound one."""
    return _LIBRARY.find(problem)


def obtain(
    problem: DivisorFamily, n_jobs: int | None = -1, max_rows: int | None = None, scheduler: str | None = None
) -> Catalog:
    """`find`, or else a build into the cache."""

    def plan(storable: DivisorFamily) -> Recipe[Any]:
        from paramsys.catalog.build import CellBuild
        from paramsys.catalog.plan import plan_build

        return CellBuild(plan_build(storable, None, max_rows), n_jobs, scheduler)

    return _LIBRARY.obtain(problem, plan)
