"""The catalog of W^r_d: every piece that the locus has on a skeleton, for some metric."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from paramsys.base.arrays import Array
from paramsys.base.limits import BRILL_NOETHER_STEPS
from paramsys.exact.relations import Conditions
from paramsys.exact.rounding import warn_of_near_miss
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.types import MetricLike, MetricsLike, PathLike, SkeletonLike
from paramsys.loci.format import FORMAT
from paramsys.loci.locus import BrillNoetherLocus
from paramsys.loci.question import read_question
from paramsys.loci.stored_pieces import LocusProblem, StoredPieces
from paramsys.lookup.batch import OnBadRow, lookup_table
from paramsys.lookup.lookup import Lookup
from paramsys.runtime.dask_cluster import cluster
from paramsys.runtime.ordered import check_jobs
from paramsys.store.audit import Audit
from paramsys.store.reader import as_folder
from paramsys.store.shell import CatalogShell, built


class BrillNoetherCatalog(CatalogShell[StoredPieces]):
    """The pieces of W^r_d over all the metrics of a skeleton. `brill_noether_catalog`, `build` and `open` make one.

    `len(catalog)` is the number of pieces. `to_pandas` has each piece's `piece_id`, its `dimension`, the `codimension`
    of the metrics that have it, its fixed `vertex_chips_*`, its moving `edge_chips_*`, and its `conditions` on their
    positions and the lengths.

    Examples
    --------
    >>> BrillNoetherCatalog.build("020", 1, 2)
    <Catalog of W^1_2 on 020: 1 piece>
    >>> BrillNoetherCatalog.build("020", 1, 2).to_pandas(["dimension", "codimension", "conditions"])
       dimension  codimension conditions
    0          0            1     b == c
    """

    _format = FORMAT
    _makers = "brill_noether_catalog, or with its build or open"

    @staticmethod
    def build(
        skeleton: SkeletonLike,
        r: int,
        d: int,
        path: PathLike | None = None,
        *,
        n_jobs: int | None = -1,
        scheduler: str | None = None,
        max_steps: int | None = None,
    ) -> BrillNoetherCatalog:
        """Build the catalog, whether or not one is shipped or cached.

        Parameters
        ----------
        skeleton : SkeletonLike
        r, d : int
            The least rank and the degree.
        path : PathLike, optional
            A folder to write it to, shard by shard. The same call then resumes an interrupted build.
        n_jobs : int, optional
            The number of processes; -1 for all the cores.
        scheduler : str, optional
            The address of a Dask scheduler that is to do the work.
        max_steps : int, optional
            The limit of the search, 2,000,000 by default.

        Returns
        -------
        BrillNoetherCatalog

        Examples
        --------
        >>> len(BrillNoetherCatalog.build("K4", 1, 2))
        0
        """
        from paramsys.loci.build import PieceBuild

        check_jobs(n_jobs)
        limit = BRILL_NOETHER_STEPS.read(max_steps)
        plan = partial(PieceBuild.plan, n_jobs=n_jobs, scheduler=scheduler, limit=limit)
        return BrillNoetherCatalog(built(LocusProblem(*read_question(skeleton, r, d)), plan, path))

    @staticmethod
    def open(path: PathLike) -> BrillNoetherCatalog:
        """The catalog in a folder, after a check of all its checksums.

        Parameters
        ----------
        path : PathLike
            A folder that `build` or `save` wrote.

        Returns
        -------
        BrillNoetherCatalog

        Examples
        --------
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     BrillNoetherCatalog.build("020", 1, 2).save(folder)
        ...     BrillNoetherCatalog.open(folder)
        <Catalog of W^1_2 on 020: 1 piece>
        """
        return BrillNoetherCatalog(FORMAT.open(as_folder(path)))

    @property
    def r(self) -> int:
        """The least rank."""
        return self._stored.question.r

    @property
    def d(self) -> int:
        """The degree."""
        return self._stored.question.d

    def query(self, metric: MetricLike) -> BrillNoetherLocus:
        """W^r_d for one metric, by lookup.

        Parameters
        ----------
        metric : MetricLike
            Lengths in edge order, or a mapping by edge name.

        Returns
        -------
        BrillNoetherLocus

        Examples
        --------
        >>> BrillNoetherCatalog.build("020", 1, 2).query([1, 2, 5, 5, 3, 4])
        <W^1_2: dimension 0, Euler characteristic 1>
        """
        stored = self._stored
        graph = MetricGraph(self.skeleton, metric)
        if stored.lookup.is_near_miss(graph.lengths):
            warn_of_near_miss()
        return BrillNoetherLocus(graph, stored.question, partial(stored.pieces, graph, stored.present(graph.lengths)))

    def query_many(
        self,
        metrics: MetricsLike,
        *,
        n_jobs: int | None = -1,
        scheduler: str | None = None,
        on_bad_row: OnBadRow | None = None,
    ) -> pd.DataFrame:
        """The dimension and the Euler characteristic of W^r_d for many metrics. It calls no solver.

        Parameters
        ----------
        metrics : MetricsLike
            A table with a column for each edge, an array, or some rows.
        n_jobs, scheduler, on_bad_row
            As in `Catalog.query_many`.

        Returns
        -------
        pandas.DataFrame
            With the input's index, and the columns `dimension` (-1 where it is empty) and `euler_characteristic`.

        Examples
        --------
        >>> BrillNoetherCatalog.build("020", 1, 2).query_many([[1, 2, 5, 5, 3, 4], [1, 2, 5, 6, 3, 4]])
           dimension  euler_characteristic
        0          0                     1
        1         -1                     0
        """
        check_jobs(n_jobs)
        lookup = self._stored.lookup
        with cluster(scheduler):
            return lookup_table(lookup, metrics, n_jobs, on_bad_row, locus_columns(lookup))

    def conditions(self, piece_id: int) -> Conditions:
        """The metrics that have a piece.

        Parameters
        ----------
        piece_id : int

        Returns
        -------
        list
            Irredundant sympy relations in the edge names. Lengths are taken to be positive.

        Examples
        --------
        >>> BrillNoetherCatalog.build("020", 1, 2).conditions(0)
        [Eq(b, c)]
        """
        return self._conditions(piece_id)

    def witness(self, piece_id: int) -> tuple[int, ...]:
        """A small integer metric that has a piece.

        Parameters
        ----------
        piece_id : int

        Returns
        -------
        tuple of int

        Examples
        --------
        >>> BrillNoetherCatalog.build("020", 1, 2).witness(0)
        (1, 1, 1, 1, 1, 1)
        """
        return self._witness(piece_id)

    def _audit(self, rows: Array, generator: np.random.Generator, n_files: int) -> Audit:
        from paramsys.loci.audit import audit

        return audit(self._stored, rows, generator, n_files)

    def __repr__(self) -> str:
        return f"<Catalog of {self._stored.question} on {self._title()}: {len(self):,} piece{'s' * (len(self) != 1)}>"

    def _repr_html_(self) -> str:
        from paramsys.plot.notebook import pieces_html

        return pieces_html(self)


def locus_columns(lookup: Lookup) -> dict[str, Callable[[Array], Array]]:
    """How each column of `query_many` comes from the numbers of pieces of each dimension."""
    dimensions = lookup.weights.kinds[:, None]
    # The pieces are disjoint open polytopes that make up a compact set (mathematics.md, "Projection").
    return {
        "dimension": lambda totals: np.where(totals > 0, dimensions, -1).max(axis=0, initial=-1),
        "euler_characteristic": lambda totals: ((-1) ** dimensions * totals).sum(axis=0),
    }
