"""The least and the greatest of each count over all metrics (the paper's third open problem)."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.limits import read_deadline
from paramsys.errors import LimitError, SolverError
from paramsys.exact.relations import Relation
from paramsys.moduli.chamber import Atlas, edge_symmetries, family_interior
from paramsys.moduli.cone_sets import OutOfTime, every_cone
from paramsys.moduli.laws import object_column
from paramsys.moduli.samples import points_in
from paramsys.moduli.view import CatalogLike, CatalogView, view_of
from paramsys.moduli.walk import MOST_CONES, ChamberWalk, Visits, can_walk
from paramsys.polyhedra.regions import MOST_DIMENSIONS, integer_array
from paramsys.runtime.ordered import check_jobs

if TYPE_CHECKING:
    import pandas as pd

MOST_REGIONS = 1 << 22
_SAMPLE_SIZES = (2, 3, 6, 20, 1000)
_ROWS_OF_A_SAMPLE = 2000


def bounds(catalog: CatalogLike, *, time_limit: float | None = None, n_jobs: int | None = -1) -> pd.DataFrame:
    """The least and the greatest value of each count over all the metrics of a catalog, special ones too.

    A long call can be interrupted, and the same call then goes on from there.

    Parameters
    ----------
    catalog
        A catalog of either kind; or a skeleton or a name, for its canonical divisor.
    time_limit
        After so many seconds, give the extremes that have been seen. Without it, a hopeless job is refused.
    n_jobs
        How many cores to use; -1 is all of them.

    Returns
    -------
    pandas.DataFrame
        A row for each column of `query_many`, with `min`, `max`, and small metrics `min_witness` and `max_witness`
        that reach them. `is_proved` says whether no metric goes further.

    Examples
    --------
    >>> bounds("K4").loc[["n_anchor_cells", "f0"], ["min", "max", "min_witness", "is_proved"]]
                    min  max         min_witness  is_proved
    n_anchor_cells   30   50  (1, 1, 1, 1, 1, 1)       True
    f0               14   34  (1, 1, 1, 1, 1, 1)       True
    """
    import pandas as pd

    check_jobs(n_jobs)
    deadline, view = read_deadline(time_limit), view_of(catalog)
    search = Extremes(view, view.family, deadline, n_jobs) if can_walk(view) else None
    if not (n_edges := len(view.skeleton.edges)):
        points, is_proved = np.zeros((1, 0), int), True
    elif deadline == inf and (search is None or search.seems_hopeless):
        raise LimitError(
            f"these metrics have more than {MOST_DIMENSIONS} free lengths or {MOST_CONES:,} cones, or they seem to "
            f"fall into more than {MOST_REGIONS:,} generic regions. time_limit= (--time-limit on the command line) "
            "gives the extremes that are seen in that time, and where= restricts the catalog. expectation and jumps "
            "reach further."
        )
    else:
        points, is_proved = search.points() if search else (np.zeros((0, n_edges), int), False)
    if not is_proved:
        generator, region = np.random.default_rng(0), family_interior(view)
        points = np.concatenate([points, *(points_in(region, _ROWS_OF_A_SAMPLE, generator, n) for n in _SAMPLE_SIZES)])
    points = points[np.argsort(points.sum(axis=1), kind="stable")]
    seen, atlas = view.catalog.query_many(points, n_jobs=n_jobs), Atlas(view)
    table = pd.DataFrame({"min": seen.min(), "max": seen.max()})
    for end in ("min", "max"):
        rows = [int((seen[name] == value).argmax()) for name, value in table[end].items()]
        small = {row: atlas.at(points[row].tolist()).witness for row in set(rows)}
        table[f"{end}_witness"] = object_column([small[row] for row in rows])
    table["is_proved"] = is_proved
    return table


class Extremes:
    """A walk that keeps the smallest metric for each end of each column, among those with some relations."""

    def __init__(self, view: CatalogView, relations: Sequence[Relation], deadline: float, n_jobs: int | None) -> None:
        self._view = view
        symmetries, weights = edge_symmetries(view, relations), every_cone(view).weights
        self._walk = ChamberWalk(view, relations, symmetries, weights, self._extremes, False, n_jobs, deadline)

    @property
    def seems_hopeless(self) -> bool:
        """Whether it would take days."""
        return self._walk.seems_to_pass(MOST_REGIONS)

    def points(self) -> tuple[Array, bool]:
        """The metrics, and whether the time has allowed to see all the others."""
        walk, is_proved = self._walk, False
        with suppress(OutOfTime):
            for _ in walk.resumed_steps("bounds"):
                pass
            is_proved = True
        points = integer_array(walk.kept.points, len(self._view.skeleton.edges))
        if len(points) and not np.array_equal(self._view.catalog.query_many(points).T, self._answers(walk.kept)):
            raise SolverError("a metric does not have the counts that the walk found for it")
        return points, is_proved

    def _answers(self, visits: Visits) -> Array:
        totals = np.ascontiguousarray(visits.totals.T) // len(self._view.lookup.edge_orders)
        return np.array(list(self._view.answers(totals).values()))

    def _extremes(self, visits: Visits) -> Array:
        sizes = visits.points.sum(axis=1)
        ends = (np.flatnonzero(row == end) for row in self._answers(visits) for end in (row.min(), row.max()))
        return np.unique([rows[sizes[rows].argmin()] for rows in ends])
