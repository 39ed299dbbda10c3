"""One linear system, by whichever route is asked for."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from paramsys.base.arrays import Array
from paramsys.base.limits import read_limit
from paramsys.base.messages import quoted, warn
from paramsys.catalog import library
from paramsys.catalog.catalog import stored_cells
from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.divisors.refinement import Refinement
from paramsys.errors import InputError, LimitError, MetricError, SolverError
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph, unpacked
from paramsys.graph.skeleton import as_skeleton
from paramsys.graph.types import DivisorLike, MetricLike, SkeletonLike
from paramsys.runtime.ordered import check_jobs
from paramsys.system.linear_system import LinearSystem
from paramsys.system.one_metric import listed_system, searched_system
from paramsys.system.search import search

METHODS = ("auto", "catalog", "search", "milp")


def linear_system(
    skeleton: SkeletonLike | Divisor,
    metric: MetricLike | None = None,
    divisor: DivisorLike | None = None,
    method: str = "auto",
    *,
    max_cells: int | None = None,
    max_rows: int | None = None,
    n_jobs: int | None = -1,
    max_steps: int | None = None,
) -> LinearSystem:
    """|D| on one metric graph, for a divisor anywhere on it.

    Parameters
    ----------
    skeleton
        A graph or its name. A `MetricGraph` needs no `metric`, and a divisor that knows its graph stands alone.
    metric
        The lengths, in edge order, by edge name, or as text.
    divisor
        The chips by point, in vertex order, or as text such as "2K" or "(0) + (e1@1/2)"; K by default.
    method
        "catalog" (a lookup, after a build if need be), "search", "milp" (the paper's Algorithm 1), or "auto": a
        catalog where one exists, and otherwise a search.
    max_cells
        The most anchor cells that a search may find. By default only its lists of cells are limited, to 5,000,000,
        and its counts are not.
    max_rows
        The limit of a build.
    n_jobs
        How many cores a count or a build may use; -1 is all of them.
    max_steps
        The limit of a count; 200,000,000,000 by default, which is some minutes.

    Returns
    -------
    LinearSystem

    Examples
    --------
    >>> linear_system("K4", [1, 1, 2, 2, 1, 1]).f_vector
    (26, 52, 31, 4)
    >>> linear_system(MetricGraph("theta", "1, 2, sqrt(2)"), divisor="2K").dimension
    3
    """
    if method not in METHODS:
        raise InputError(f"there is no method {quoted(method)}; the methods are {', '.join(METHODS)}")
    check_jobs(n_jobs)
    for name, limit in (("max_cells", max_cells), ("max_rows", max_rows), ("max_steps", max_steps)):
        read_limit(limit, name, 1)
    graph, divisor = unpacked(skeleton, divisor)
    refinement = Refinement.read(_read_graph(graph, metric, divisor), divisor)

    try:
        return _by_method(refinement, method, max_cells, max_steps, max_rows, n_jobs)
    except LimitError as error:
        raise LimitError(f"{error} The rank alone needs no cell: use rank(graph, divisor), or paramsys rank.") from None


def _read_graph(skeleton: SkeletonLike, metric: MetricLike | None, divisor: DivisorLike | None) -> MetricGraph:
    """Other functions take a divisor right after a metric graph, so one is often given here in the metric's place."""
    try:
        graph = MetricGraph(skeleton, metric)
    except MetricError as error:
        if metric is not None and divisor is None and _may_be_divisor(skeleton, metric):
            error.args = (f"{error}. The second argument is the metric: give a divisor as divisor=.",)
        raise
    if isinstance(skeleton, MetricGraph) and metric is not None and divisor is None and _is_divisor(skeleton, metric):
        warn(
            "the second argument replaces the lengths of the metric graph, though it could be a divisor, as it is for "
            "rank. Give a divisor as divisor=. To replace the lengths in silence, give graph.skeleton."
        )
    return graph


def _may_be_divisor(skeleton: SkeletonLike, metric: MetricLike) -> bool:
    if isinstance(skeleton, MetricGraph) or isinstance(metric, Divisor):
        return True
    return isinstance(metric, Mapping | str) and _is_divisor(skeleton, metric)


def _is_divisor(skeleton: SkeletonLike, metric: Any) -> bool:
    with suppress(InputError):
        return bool(as_skeleton(skeleton).divisor(metric))
    return False


def _by_method(
    refinement: Refinement,
    method: str,
    max_cells: int | None,
    max_steps: int | None,
    max_rows: int | None,
    n_jobs: int | None,
) -> LinearSystem:
    if method in ("auto", "catalog"):
        problem = DivisorFamily.read(refinement.model, refinement.chips)
        catalog = library.obtain(problem, n_jobs, max_rows) if method == "catalog" else library.find(problem)
        if catalog is not None:
            return stored_cells(catalog).system(refinement, refinement.lengths)
    if method == "milp":
        return listed_system(refinement, _by_milp(refinement, max_cells))
    return searched_system(refinement, max_cells, max_steps, n_jobs)


def _by_milp(refinement: Refinement, max_cells: int | None) -> Array:
    """SCIP gives no certificate that an integer program is infeasible, so an exact count backs those verdicts."""
    from paramsys.system.milp import milp_anchor_cells

    slopes = milp_anchor_cells(refinement.incidence, refinement.lengths)
    if len(slopes) != (count := len(search(refinement.incidence, refinement.lengths, max_cells))):
        raise SolverError(f'SCIP found {len(slopes)} of the {count} anchor cells; use method="search" or "catalog"')
    return slopes
