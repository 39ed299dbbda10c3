"""|D| for many metrics, by the cheapest route."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from paramsys.base.arrays import Array
from paramsys.base.limits import COUNT_STEPS, read_extras, read_limit
from paramsys.base.messages import progress_bar, quoted
from paramsys.catalog import library
from paramsys.catalog.catalog import Catalog, stored_cells
from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.catalog.plan import MAX_ROWS
from paramsys.catalog.queries import EXTRAS
from paramsys.errors import InputError, LimitError, ParamsysError
from paramsys.graph.connectivity import Block
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import unpacked
from paramsys.graph.skeleton import Skeleton, as_skeleton
from paramsys.graph.types import DivisorLike, MetricsLike, SkeletonLike
from paramsys.linear_systems.row_counts import RowCounter
from paramsys.linear_systems.spreading import in_processes, repays_processes
from paramsys.lookup.batch import Answers, OnBadRow, answer_table, reported
from paramsys.lookup.chunks import Batch
from paramsys.lookup.cones import Family
from paramsys.lookup.lengths import Lengths
from paramsys.runtime.dask_cluster import cluster
from paramsys.runtime.ordered import check_jobs, is_remote
from paramsys.runtime.routes import takes
from paramsys.runtime.workers import n_cores
from paramsys.system.counting import BlockTree, KnownCorners, count_too_long, is_too_high, most_dimension

METHODS = ("auto", "catalog", "blocks", "search")

# Rough costs on one core. They only choose between routes that give the same answers.
_SECONDS_OF_A_STEP = 2.5e-9
_SECONDS_OF_A_BLOCK = 2e-4
_SHARE_LEFT_BY_BLOCKS = 0.05
"""Of the time of a row, once every block has its catalog."""
_SECONDS_OF_A_STORED_ROW = 3e-6
_SECONDS_BEFORE_A_BUILD = 1.0
_SECONDS_OF_A_CHUNK = 2.0
_FEWEST_CELLS_PER_CELL = 10
"""A catalog that is worth a thought has at least so many times the cells of one metric."""
_MOST_EDGES_OF_A_SHARED_BLOCK = 2
"""A larger block has so many chambers that few rows share one, and then a search is as quick as a lookup."""
_ROWS_TO_LOOK_AHEAD = 100_000
"""A stream of unknown length is planned for as if it ended after so many rows."""
_FEWEST_ROWS_TO_PLAN = 8
"""Fewer repay neither a build nor the trial, which counts one row twice."""


def linear_system_many(
    skeleton: SkeletonLike | Divisor,
    metrics: MetricsLike,
    divisor: DivisorLike | None = None,
    extra: Sequence[str] = (),
    *,
    method: str = "auto",
    n_jobs: int | None = -1,
    scheduler: str | None = None,
    on_bad_row: Callable[[ParamsysError], object] | None = None,
    max_rows: int | None = None,
    max_steps: int | None = None,
) -> pd.DataFrame:
    """The counts, dimension and f-vector of |D| for many metrics on one graph, with or without its catalog.

    Parameters
    ----------
    skeleton
        A `Skeleton`, the name of one, a list of edges or a NetworkX graph. A divisor that knows its graph stands alone.
    metrics
        A table with a column for each edge (pandas, polars, DuckDB or Arrow), an array, or some rows.
    divisor
        The chips by point, in vertex order, or as text such as "2K"; K by default.
    extra
        Further columns: "rank", and "cell_set", which needs the graph's catalog.
    method
        "catalog" looks each row up, after a build if need be. "blocks" glues the catalogs of the graph's blocks.
        "search" counts row by row. "auto" takes a catalog that is at hand, and else the route that should be quickest.
    n_jobs, scheduler, on_bad_row
        As for `Catalog.query_many`.
    max_rows, max_steps
        The limit of a build, and that of each row's count.

    Returns
    -------
    pandas.DataFrame
        The columns of `Catalog.query_many`, with the index of the input. `attrs["method"]` names the route that was
        taken. A column with a count of 2**63 or more holds Python's integers.

    Examples
    --------
    >>> table = linear_system_many("K4", [[1] * 6, [4, 9, 7, 8, 6, 10]])
    >>> table.n_anchor_cells.tolist(), table.attrs["method"]
    ([30, 50], 'catalog')
    """
    router = Router(skeleton, divisor, extra, method, n_jobs, max_rows, max_steps)
    with cluster(scheduler):
        return router(metrics, on_bad_row)


class Router:
    """Answers one batch after another, all with the same columns. A later one may repay a build.

    A `catalog` that is given answers them all. `on_route` hears of each change of route, before the work on it.
    """

    def __init__(
        self,
        skeleton: SkeletonLike | Divisor,
        divisor: DivisorLike | None,
        extra: Sequence[str],
        method: str,
        n_jobs: int | None,
        max_rows: int | None,
        max_steps: int | None,
        catalog: Catalog | None = None,
        on_route: Callable[[str], object] | None = None,
    ) -> None:
        if method not in METHODS:
            raise InputError(f"there is no method {quoted(method)}; the methods are {', '.join(METHODS)}")
        check_jobs(n_jobs)
        skeleton, divisor = unpacked(skeleton, divisor)
        self._extras = read_extras(extra, EXTRAS)
        if "cell_set" in self._extras and method in ("blocks", "search"):
            raise InputError(f"cell_set needs the graph's catalog, so it does not go with the method {quoted(method)}")
        graph, limit = as_skeleton(skeleton), COUNT_STEPS.read(max_steps)
        self._rows = rows = RowCounter(graph, graph.divisor(divisor), {}, "rank" in self._extras, limit, 1, False)
        self._method = method
        self._n_jobs = n_jobs
        self._max_rows = read_limit(max_rows, "max_rows", MAX_ROWS)
        self._catalog = catalog
        self._n_rows = self._n_rows_at_last_try = 0
        self._seconds_of_a_row = 0.0
        self._on_route = on_route
        self._last_route: str | None = None
        self._columns: list[str] | None = None
        if catalog is not None:
            return
        if method == "catalog" or "cell_set" in self._extras:
            self._catalog = library.obtain(DivisorFamily.read(graph, rows.divisor), n_jobs, max_rows)
        elif method == "blocks":
            tree = BlockTree(DivisorFamily.read(graph, rows.divisor).incidence)
            known = {n: self._known(block, tree.chips[n], max_rows) for n, block in enumerate(tree.blocks)}
            self._rows = replace(rows, known=known)
        elif method == "auto" and rows.problem is not None:
            self._catalog = library.find(rows.problem)
            if self._catalog is None and is_too_high(rows.divisor.degree, max(limit, COUNT_STEPS.default)):
                with suppress(LimitError):  # on a tiny graph, a catalog can hold more chips than a count can
                    self._catalog = library.obtain(rows.problem, n_jobs, max_rows)

    @property
    def may_pass_64_bits(self) -> bool:
        """Whether a batch may come with a count that int64 does not hold. Only a catalog rules that out."""
        return self._catalog is None or stored_cells(self._catalog).kinds.weights.columns.dtype == object

    def __call__(self, metrics: MetricsLike, on_bad_row: OnBadRow | None = None) -> pd.DataFrame:
        batch = Batch(self._rows.skeleton.edge_names, metrics)
        n_rows = 0 if self._catalog is not None else self._plan(batch)
        if self._on_route is not None and self._route != self._last_route:
            self._on_route(self._route)
        self._last_route = self._route
        if self._catalog is not None:
            given: Any = batch
            table = self._catalog.query_many(given, self._extras, n_jobs=self._n_jobs, on_bad_row=on_bad_row)
        else:
            table = self._counted(batch, n_rows, on_bad_row)
        self._columns = self._columns or list(table.columns)
        if list(table.columns) != self._columns:
            table = table.reindex(columns=self._columns, fill_value=0)
        if self.may_pass_64_bits:
            large = [name for name in table if table[name].dtype == object]
            table = table.astype({name: np.int64 for name in large if max(table[name], default=0) < 2**63})
        table.attrs["method"] = self._route
        return table

    @property
    def _route(self) -> str:
        is_glued = self._rows.known or self._method == "blocks"
        return "catalog" if self._catalog is not None else "blocks" if is_glued else "search"

    def _plan(self, batch: Batch) -> int:
        """Count one row, and build what the others should repay. Returns about how many rows there are."""
        n_rows = len(batch.first_chunk(_ROWS_TO_LOOK_AHEAD) if batch.index is None else batch.index)
        self._n_rows += n_rows
        if self._n_rows < _FEWEST_ROWS_TO_PLAN or not n_rows or self._n_rows < 2 * self._n_rows_at_last_try:
            return n_rows
        rows = self._rows
        lengths = Lengths(Family(rows.skeleton.edge_names), batch.first_chunk(_FEWEST_ROWS_TO_PLAN))
        metrics = [lengths.exact(row) for row in range(len(lengths))]
        metric = next((metric for row, metric in enumerate(metrics) if row not in lengths.errors), None)
        with suppress(ParamsysError):  # the row says what is wrong when its turn comes
            if metric is not None:
                counts, n_steps = replace(rows, n_jobs=self._n_jobs, known={}).trial(metric)
                self._n_rows_at_last_try = self._n_rows
                self._choose(counts.n_anchor_cells, n_steps)
        return n_rows

    def _choose(self, n_cells: int, n_steps: int) -> None:
        """Build the catalogs of the small blocks, and then the graph's own, where the time that is left repays it.

        The first are 5 times as fast on a chain of 8 loops, and the second is 60 times as fast on 6,000 rows of K4.
        """
        problem, tree = self._rows.problem, self._rows.tree
        n_blocks = 1 if tree is None else len(tree.blocks)
        self._seconds_of_a_row = n_steps * _SECONDS_OF_A_STEP + max(1, n_blocks) * _SECONDS_OF_A_BLOCK
        if self._method == "auto" and tree is not None and n_blocks > 1 and takes("catalogs of small blocks"):
            self._rows = replace(self._rows, known=self._of_small_blocks(tree, self._affordable_rows() // n_blocks))
        if len(self._rows.known) == n_blocks:
            self._seconds_of_a_row *= _SHARE_LEFT_BY_BLOCKS
        if self._method != "auto" or problem is None or not (affordable := self._affordable_rows()):
            return
        if _FEWEST_CELLS_PER_CELL * n_cells <= affordable * len(problem.symmetries()):
            with suppress(LimitError):
                self._catalog = library.obtain(problem, self._n_jobs, affordable)

    def _of_small_blocks(self, tree: BlockTree, affordable: int) -> dict[int, KnownCorners]:
        known = dict(self._rows.known)
        for number, block in enumerate(tree.blocks):
            if affordable and len(block.edges) <= _MOST_EDGES_OF_A_SHARED_BLOCK and number not in known:
                with suppress(LimitError):
                    known[number] = self._known(block, tree.chips[number], affordable)
        return known

    def _affordable_rows(self) -> int:
        """How large a build may be that takes no longer than counting the rows would."""
        seconds = self._n_rows * self._seconds_of_a_row
        if not takes("builds for a batch", seconds > _SECONDS_BEFORE_A_BUILD):
            return 0
        return min(self._max_rows, int(seconds / _SECONDS_OF_A_STORED_ROW))

    def _known(self, block: Block, chips: Sequence[int], max_rows: int | None) -> KnownCorners:
        """The corners in the catalog of a block, whose vertices have all the chips of their sides."""
        skeleton = Skeleton(list(zip(block.ends[::2], block.ends[1::2], strict=True)))
        stored = stored_cells(library.obtain(DivisorFamily.read(skeleton, chips), self._n_jobs, max_rows))
        ids = stored.of_kinds(stored.kinds.top_dimension == 0)[0]
        return KnownCorners(stored.cells(ids).slopes, stored.cones_of(ids))

    def _counted(self, batch: Batch, n_rows: int, on_bad_row: OnBadRow | None) -> pd.DataFrame:
        """A long batch goes to processes. A short one gives each row all the cores."""
        if is_too_high(self._rows.divisor.degree, self._rows.max_steps):
            raise count_too_long(self._rows.max_steps)
        is_spread = is_remote() or repays_processes(n_rows, self._seconds_of_a_row, self._n_jobs)
        counter = replace(self._rows, n_jobs=1 if is_spread else self._n_jobs, skips_bad_rows=on_bad_row is not None)
        size = _SECONDS_OF_A_CHUNK / self._seconds_of_a_row if self._seconds_of_a_row else 1
        chunks = batch.chunks(max(1, ceil(min(size, n_rows / n_cores(self._n_jobs) if is_spread else size))))
        top = most_dimension(counter.skeleton, counter.divisor.degree)
        names = ["n_anchor_cells", "n_extremal_generators", "rank", *(f"f{i}" for i in range(top + 1))]

        def answers() -> Generator[Answers, None, None]:
            with progress_bar("counting", None if batch.index is None else n_rows, " metrics") as bar:
                for some in in_processes(counter, chunks, self._n_jobs) if is_spread else map(counter, chunks):
                    yield some
                    bar.update(some.totals.shape[1])

        def columns_of(some: Answers) -> dict[str, Array]:
            return dict(zip(names, some.totals, strict=False)) | {"dimension": (some.totals[3:] > 0).sum(axis=0) - 1}

        dtypes = dict.fromkeys([*names[:2], "dimension", *names[3:], *self._extras], object)
        return answer_table(batch, reported(answers(), on_bad_row), dtypes, columns_of)
