"""The catalog: every anchor cell that a divisor has on a skeleton, for some metric."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from paramsys.base.arrays import Array
from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.catalog.format import FORMAT
from paramsys.catalog.stored_cells import StoredCells
from paramsys.divisors.refinement import Refinement
from paramsys.errors import InputError, ParamsysError
from paramsys.exact.relations import Conditions
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import Skeleton
from paramsys.runtime.dask_cluster import cluster
from paramsys.runtime.ordered import check_jobs
from paramsys.store.reader import as_folder
from paramsys.store.shell import CatalogShell, built, stored_in
from paramsys.system.cell import chip_positions
from paramsys.system.linear_system import LinearSystem

if TYPE_CHECKING:
    import pandas as pd
    import sympy

    from paramsys.catalog.build import Estimate
    from paramsys.catalog.queries import Queries
    from paramsys.graph.types import DivisorLike, MetricLike, MetricsLike, PathLike, RelationsLike, SkeletonLike
    from paramsys.store.audit import Audit


class Catalog(CatalogShell[StoredCells]):
    """The anchor cells of one divisor over all metrics. `get_catalog`, `build` and `open` make one.

    `len(catalog)` is the number of cells, whose ids run from 0. `to_pandas` has the `cell_id`, the slopes, the chips,
    the `dimension`, `s`, `is_extremal` and the `codimension` of each.

    Examples
    --------
    >>> import paramsys as ps
    >>> catalog = ps.get_catalog("K4")
    >>> len(catalog), catalog.query([4, 9, 7, 8, 6, 10]).f_vector
    (150, (34, 60, 27))
    """

    _format = FORMAT
    _makers = "get_catalog, Catalog.build or Catalog.open"

    @staticmethod
    def build(
        skeleton: SkeletonLike | Divisor,
        divisor: DivisorLike | None = None,
        where: RelationsLike | None = None,
        path: PathLike | None = None,
        n_jobs: int | None = -1,
        *,
        scheduler: str | None = None,
        by_orbit: bool | None = None,
        max_rows: int | None = None,
    ) -> Catalog:
        """Build a catalog anew. `get_catalog` reuses one where it can.

        Parameters
        ----------
        skeleton
            A `Skeleton`, the name of one, a list of edges or a NetworkX graph. A divisor that knows its graph stands
            alone.
        divisor
            Chips by vertex or `RelativePoint`, chips in vertex order, or text such as "2K". The default is K.
        where
            Homogeneous linear relations between the lengths, such as "e0 >= e1", which restrict the metrics.
        path
            A folder to write it to, shard by shard. The same call then resumes an interrupted build.
        n_jobs
            How many cores to use; -1 is all of them.
        scheduler
            The address of a Dask scheduler, whose workers then do the work.
        by_orbit
            Whether a stored row stands for a whole orbit of cells. By default the size decides. Cell ids are the same
            either way.
        max_rows
            The most cells that a build may have for each symmetry in use: 200,000,000 by default, or fewer on a
            skeleton of more than 15 edges.

        Returns
        -------
        Catalog

        Examples
        --------
        >>> import paramsys as ps
        >>> ps.Catalog.build("theta", where="e0 == e1")
        <Catalog of theta, D = K, where e0 == e1: 4 anchor cells>
        """
        from paramsys.catalog.build import CellBuild
        from paramsys.catalog.plan import plan_build

        check_jobs(n_jobs)
        problem = DivisorFamily.read(skeleton, divisor, where)

        def plan(stated: DivisorFamily) -> CellBuild:
            return CellBuild(plan_build(stated, by_orbit, max_rows), n_jobs, scheduler)

        return Catalog(built(problem, plan, path))

    @staticmethod
    def estimate(
        skeleton: SkeletonLike | Divisor,
        divisor: DivisorLike | None = None,
        where: RelationsLike | None = None,
        *,
        by_orbit: bool | None = None,
        max_rows: int | None = None,
    ) -> Estimate:
        """Roughly how many rows, how much disk and how long the same `build` would take.

        Parameters
        ----------
        skeleton, divisor, where, by_orbit, max_rows
            As for `build`.

        Returns
        -------
        Estimate
            With `n_cells`, `n_rows`, `n_shards`, `disk_bytes`, and `seconds` on one core.

        Examples
        --------
        >>> import paramsys as ps
        >>> ps.Catalog.estimate("K4").n_cells
        150
        """
        from paramsys.catalog.build import estimate
        from paramsys.catalog.plan import plan_build

        return estimate(plan_build(DivisorFamily.read(skeleton, divisor, where), by_orbit, max_rows))

    @staticmethod
    def open(path: PathLike) -> Catalog:
        """The catalog in a folder, after a check of all its checksums.

        Parameters
        ----------
        path
            A folder that `build` or `save` wrote.

        Returns
        -------
        Catalog

        Raises
        ------
        CatalogError
            If the folder is unfinished or damaged, or in a format that this release does not read.

        Examples
        --------
        >>> import paramsys as ps
        >>> ps.Catalog.open(ps.get_catalog("K4").path)
        <Catalog of K4, D = K: 150 anchor cells>
        """
        return Catalog(FORMAT.open(as_folder(path)))

    @property
    def model(self) -> Skeleton:
        """The skeleton with the points of the divisor as vertices. The columns are named after it."""
        return self._stored.problem.model

    @property
    def divisor(self) -> Divisor:
        """The divisor D."""
        return self._stored.problem.divisor

    @property
    def where(self) -> tuple[str, ...]:
        """The relations that restrict the metrics; () for all metrics."""
        return self._stored.problem.where

    @property
    def by_orbit(self) -> bool:
        """Whether each stored row stands for an orbit of cells."""
        return self._stored.by_orbit

    def query(self, metric: MetricLike) -> LinearSystem:
        """|D| for one metric.

        Parameters
        ----------
        metric
            Exact lengths, in edge order or by edge name.

        Returns
        -------
        LinearSystem

        Examples
        --------
        >>> import paramsys as ps
        >>> ps.get_catalog("K4").query([1, 1, 2, 2, 1, "sqrt(2)"]).f_vector
        (30, 56, 29, 2)
        """
        problem = self._stored.problem
        graph = MetricGraph(problem.skeleton, metric)
        return self._stored.system(Refinement(graph, problem.divisor, problem.subdivision), graph.lengths)

    def query_many(
        self,
        metrics: MetricsLike,
        extra: Sequence[str] = (),
        *,
        n_jobs: int | None = -1,
        scheduler: str | None = None,
        on_bad_row: Callable[[ParamsysError], object] | None = None,
    ) -> pd.DataFrame:
        """The counts, dimension and f-vector of |D| for many metrics.

        Parameters
        ----------
        metrics
            A table with a column for each edge (pandas, polars, DuckDB or Arrow), an array, or some rows.
        extra
            Further columns: "rank", and "cell_set", which is equal for metrics with the same cells.
        n_jobs
            How many cores to use; -1 is all of them.
        scheduler
            The address of a Dask scheduler, whose workers then do the work.
        on_bad_row
            With this function, a row that has no answer is left out, and its error is passed to it. The error's `row`
            is the row's label.

        Returns
        -------
        pandas.DataFrame
            A row for each metric, with the index of the input.

        Examples
        --------
        >>> import paramsys as ps
        >>> table = ps.get_catalog("K4").query_many([[1] * 6, [4, 9, 7, 8, 6, 10]], extra=["rank"])
        >>> table[["n_anchor_cells", "dimension", "f0", "rank"]]
           n_anchor_cells  dimension  f0  rank
        0              30          2  14     2
        1              50          2  34     2
        """
        check_jobs(n_jobs)
        with cluster(scheduler):
            return self._queries.counts(metrics, extra, n_jobs, on_bad_row)

    def cells_for(self, metrics: MetricsLike, *, n_jobs: int | None = -1, scheduler: str | None = None) -> pd.DataFrame:
        """Which anchor cells each of many metrics has.

        Parameters
        ----------
        metrics, n_jobs, scheduler
            As for `query_many`.

        Returns
        -------
        pandas.DataFrame
            A row (metric, cell_id) for each anchor cell of each metric. `metric` is its label in the input.

        Examples
        --------
        >>> import paramsys as ps
        >>> cells = ps.get_catalog("K4").cells_for([[1] * 6, [4, 9, 7, 8, 6, 10]])
        >>> cells.groupby("metric").size().tolist()
        [30, 50]
        """
        check_jobs(n_jobs)
        with cluster(scheduler):
            return self._queries.cell_ids(metrics, n_jobs)

    def orbits(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """The stored rows: one for each orbit of cells where `by_orbit` holds, and otherwise one for each cell.

        Parameters
        ----------
        columns
            The names of the columns to take; all by default.

        Returns
        -------
        pandas.DataFrame
            The columns of `to_pandas`, and the `orbit_size` of consecutive cell ids that each row stands for.

        Examples
        --------
        >>> import paramsys as ps
        >>> orbits = ps.Catalog.build("K4", by_orbit=True).orbits()
        >>> len(orbits), int(orbits.orbit_size.sum())
        (14, 150)
        """
        ids = self._stored.row_ids()
        frame = self.to_pandas(columns, ids[:-1]).reset_index(drop=True)
        return frame.assign(orbit_size=np.diff(ids).astype("int32"))

    def conditions(self, cell_id: int) -> Conditions:
        """The metrics that have a cell.

        Parameters
        ----------
        cell_id
            The id of an anchor cell, as in `to_pandas`.

        Returns
        -------
        list of sympy relations
            All of them hold, and none is redundant. Lengths are taken to be positive.

        Examples
        --------
        >>> import paramsys as ps
        >>> ps.Catalog.build("020", {0: 1, 1: 1}).conditions(4)
        [Eq(b, c)]
        """
        return self._conditions(cell_id)

    def witness(self, cell_id: int) -> tuple[int, ...]:
        """A small integer metric that has a cell.

        Parameters
        ----------
        cell_id
            The id of an anchor cell, as in `to_pandas`.

        Returns
        -------
        tuple of int
            The lengths, in edge order.

        Examples
        --------
        >>> import paramsys as ps
        >>> catalog = ps.get_catalog("K4")
        >>> 7 in catalog.query(catalog.witness(7)).anchor_cells.cell_id.values
        True
        """
        return self._witness(cell_id)

    def chip_positions(self, cell_id: int) -> dict[str, sympy.Expr]:
        """Where the chips of a cell of dimension 0 lie, as formulas in the lengths.

        Parameters
        ----------
        cell_id
            The id of an anchor cell, as in `to_pandas`.

        Returns
        -------
        dict
            For each edge of `model` with chips inside, their distance from the tail of the skeleton's edge, in sympy.

        Examples
        --------
        >>> import paramsys as ps
        >>> catalog = ps.Catalog.build("loop", [3])
        >>> [catalog.chip_positions(cell_id) for cell_id in range(len(catalog))]
        [{}, {'e0': e0/2}, {'e0': e0/3}, {'e0': 2*e0/3}]
        """
        cell = self._stored.cells(np.array([self._read_id(cell_id)]))
        return chip_positions(self._stored.problem.subdivision, cell.slopes[0].tolist(), int(cell.dimension[0]))

    def __repr__(self) -> str:
        divisor = "K" if self.divisor == self.skeleton.canonical_divisor() else self.divisor
        family = f", where {', '.join(self.where)}" if self.where else ""
        return f"<Catalog of {self._title()}, D = {divisor}{family}: {len(self):,} anchor cell{'s' * (len(self) != 1)}>"

    def _repr_html_(self) -> str:
        from paramsys.plot.notebook import catalog_html

        return catalog_html(self, self._stored.n_rows)

    def _audit(self, rows: Array, generator: np.random.Generator, n_files: int) -> Audit:
        from paramsys.catalog.audit import audit

        return audit(self._stored, rows, generator, n_files)

    def _smaller_tables(self) -> str:
        return "read them with iter_batches(), take one row for each orbit with orbits()"

    @cached_property
    def _queries(self) -> Queries:
        from paramsys.catalog.queries import Queries

        return Queries(self._stored)


def stored_cells(catalog: Catalog) -> StoredCells:
    """What a user's catalog holds, for the other parts of the package."""
    if not isinstance(catalog, Catalog):
        raise InputError(f"expected a Catalog, such as get_catalog gives, not {catalog!r}")
    return stored_in(catalog)
