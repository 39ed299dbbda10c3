"""The least and the greatest of each count over all metrics (the paper's third open problem)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.limits import read_deadline
from paramsys.errors import LimitError, SolverError
from paramsys.moduli.chamber import Atlas, family_interior
from paramsys.moduli.cone_sets import OutOfTime, every_cone
from paramsys.moduli.laws import object_column
from paramsys.moduli.samples import points_in
from paramsys.moduli.view import CatalogLike, CatalogView, view_of
from paramsys.moduli.walk import MOST_CONES, MOST_DIMENSIONS, Visits, Walk, can_walk
from paramsys.polyhedra.regions import integer_array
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
    points, is_proved = extreme_points(view, deadline, n_jobs)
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


def extreme_points(view: CatalogView, deadline: float, n_jobs: int | None) -> tuple[Array, bool]:
    """Metrics among which each column has its least and its greatest value, and whether the time allowed for that."""
    n_edges, n_orders = len(view.skeleton.edges), len(view.lookup.edge_orders)
    if not n_edges:
        return np.zeros((1, 0), int), True

    def answers(visits: Visits) -> Array:
        return np.array(list(view.answers(visits.totals.T // n_orders).values()))

    def extremes(visits: Visits) -> Array:
        sizes = visits.points.sum(axis=1)

        def smallest() -> Iterator[int]:
            for column in answers(visits):
                for rows in (np.flatnonzero(column == column.min()), np.flatnonzero(column == column.max())):
                    yield rows[sizes[rows].argmin()]

        return np.unique(list(smallest()))

    if not can_walk(view):
        _check_time(deadline, f"have more than {MOST_DIMENSIONS} free lengths, or more than {MOST_CONES:,} cones")
        return np.zeros((0, n_edges), int), False
    walk, is_proved = Walk(view, view.symmetries, every_cone(view).weights, extremes, False, n_jobs, deadline), False
    if deadline == inf and walk.seems_to_pass(MOST_REGIONS):
        _check_time(deadline, f"seem to fall into more than {MOST_REGIONS:,} generic regions")
    with suppress(OutOfTime):
        for _ in walk.resumed_steps("bounds"):
            pass
        is_proved = True
    points = integer_array(walk.kept.points, n_edges)
    if len(points) and view.catalog.query_many(points).to_numpy().T.tolist() != answers(walk.kept).tolist():
        raise SolverError("a metric does not have the counts that the walk found for it")
    return points, is_proved


def _check_time(deadline: float, reason: str) -> None:
    if deadline == inf:
        raise LimitError(
            f"these metrics {reason}. time_limit= (--time-limit on the command line) gives the extremes that are seen "
            "in that time, and where= restricts the catalog. expectation and jumps reach further."
        )
