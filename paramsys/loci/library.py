"""The Brill-Noether catalogs that are at hand, and the gonalities that they give."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from paramsys.base.arrays import Array, starts_of
from paramsys.base.limits import BRILL_NOETHER_STEPS
from paramsys.graph.skeleton import Skeleton
from paramsys.graph.types import MetricsLike, SkeletonLike
from paramsys.loci.catalog import BrillNoetherCatalog
from paramsys.loci.question import open_degrees, read_question
from paramsys.loci.stored_pieces import LocusProblem, lookup_over
from paramsys.lookup.batch import OnBadRow, lookup_table
from paramsys.lookup.chunks import Batch
from paramsys.lookup.index import ConeIndex
from paramsys.lookup.lookup import Lookup
from paramsys.runtime.dask_cluster import cluster
from paramsys.runtime.ordered import check_jobs
from paramsys.store.library import Library
from paramsys.store.resume import Recipe
from paramsys.store.shell import stored_in
from paramsys.store.stored import Shelf

SHIPPED = "brill-noether"
"""Their folder among the shipped catalogs."""
_LIBRARY = Library(BrillNoetherCatalog, SHIPPED, n_remembered=8)


def brill_noether_catalog(
    skeleton: SkeletonLike,
    r: int,
    d: int,
    *,
    n_jobs: int | None = -1,
    scheduler: str | None = None,
    max_steps: int | None = None,
) -> BrillNoetherCatalog:
    """The catalog of W^r_d over all the metrics of a skeleton: shipped, else cached, else built and cached.

    The catalog of a relabelled or reordered copy is reused, and answers in the labels given here.

    Parameters
    ----------
    skeleton : SkeletonLike
    r, d : int
        The least rank and the degree.
    n_jobs, scheduler, max_steps
        For a build, as in `BrillNoetherCatalog.build`.

    Returns
    -------
    BrillNoetherCatalog

    Examples
    --------
    >>> brill_noether_catalog("K33", 1, 3).query([2, 3, 2, 3, 3, 1, 1, 1, 2])
    <W^1_3: dimension 0, Euler characteristic 2>
    """
    check_jobs(n_jobs)
    limit = BRILL_NOETHER_STEPS.read(max_steps)

    def plan(storable: LocusProblem) -> Recipe[Any]:
        from paramsys.loci.build import PieceBuild

        return PieceBuild.plan(storable, n_jobs, scheduler, limit)

    return _LIBRARY.obtain(LocusProblem(*read_question(skeleton, r, d)), plan)


def gonality_many(
    skeleton: SkeletonLike,
    metrics: MetricsLike,
    r: int = 1,
    *,
    n_jobs: int | None = -1,
    scheduler: str | None = None,
    on_bad_row: OnBadRow | None = None,
    max_steps: int | None = None,
) -> pd.Series:
    """The gonality of many metrics on one skeleton, by lookup. Once its catalogs exist, it calls no solver.

    Parameters
    ----------
    skeleton : SkeletonLike
    metrics : MetricsLike
        A table with a column for each edge, an array, or some rows.
    r : int
        The least rank.
    n_jobs, scheduler, on_bad_row
        As in `Catalog.query_many`.
    max_steps : int, optional
        The limit for the build of each catalog.

    Returns
    -------
    pandas.Series
        Named "gonality", with the input's index.

    Examples
    --------
    >>> gonality_many("020", [[1, 2, 5, 5, 3, 4], [1, 2, 5, 6, 3, 4]]).tolist()
    [2, 3]
    """
    check_jobs(n_jobs)
    limit = BRILL_NOETHER_STEPS.read(max_steps)
    graph, question = read_question(skeleton, r, 0)
    batch = Batch(graph.edge_names, metrics)  # a slip should not wait for a build
    with cluster(scheduler):
        lookup = gonality_lookup(graph, question.r, n_jobs, limit)
        return gonality_table(graph, question.r, lookup, batch, n_jobs, on_bad_row)["gonality"]


def gonality_table(
    skeleton: Skeleton,
    r: int,
    lookup: Lookup,
    metrics: Batch | MetricsLike,
    n_jobs: int | None,
    on_bad_row: OnBadRow | None,
) -> pd.DataFrame:
    """The column "gonality" of some metrics, by a `gonality_lookup`."""
    most = open_degrees(skeleton.genus, r).stop

    def least_degree(totals: Array) -> Any:
        return np.where(totals > 0, lookup.weights.kinds[:, None], most).min(axis=0, initial=most)

    return lookup_table(lookup, metrics, n_jobs, on_bad_row, {"gonality": least_degree})


def gonality_lookup(skeleton: Skeleton, r: int, n_jobs: int | None = -1, max_steps: int | None = None) -> Lookup:
    """One lookup over the catalogs of all the `open_degrees`, in which the kind of a piece is its degree.

    The gonality is the least kind that a metric has. Once every metric has a piece, no higher degree is needed.
    """
    shelf = Shelf()
    segments = []
    for degree in open_degrees(skeleton.genus, r):
        stored = stored_in(brill_noether_catalog(skeleton, r, degree, n_jobs=n_jobs, max_steps=max_steps))
        segments += [
            replace(s, kinds=[degree], totals=[s.n_cones], index=shelf.part(_of_one_kind, s.index, degree))
            for s in stored.segments
            if s.n_cones
        ]
        if any(s.index().has_whole_space for s in stored.segments):
            break
    return lookup_over(skeleton, segments)


def _of_one_kind(load: Callable[[], ConeIndex], kind: int) -> ConeIndex:
    """The same cones, each of which counts as one piece of this kind."""
    index = load()
    kinds = np.array([kind], np.int64)
    ones = np.ones(1, np.int64)
    terms = {"term_starts": starts_of(ones), "term_kinds": np.zeros(1, np.int32), "counts": ones}
    return replace(index, weight=np.zeros(index.n_cones, np.int32), kinds=kinds, **terms)
