"""One linear system, by whichever route is asked for."""

from __future__ import annotations

from typing import Any

from paramsys.catalog import library
from paramsys.catalog.problem import Problem
from paramsys.cells.incidence import incidence_of
from paramsys.cells.invariants import CellTable
from paramsys.errors import InputError
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.subdivision import Subdivision
from paramsys.system.linear_system import LinearSystem
from paramsys.system.search import search

METHODS = ("auto", "catalog", "search", "milp")


def linear_system(
    skeleton: Any, metric: Any = None, divisor: Any = None, method: str = "auto", *, max_cells: int | None = None
) -> LinearSystem:
    """|D| on one metric graph, for a divisor anywhere on it; K by default.

    `skeleton` may be a name, or a `MetricGraph` with no `metric`. The method is "catalog" (a lookup, after
    a build if need be), "search", "milp" (the paper's Algorithm 1), or "auto": a catalog where one exists,
    and otherwise a search, which `max_cells` limits.

    >>> linear_system("K4", [1, 1, 2, 2, 1, 1]).f_vector
    (26, 52, 31, 4)
    """
    if method not in METHODS:
        raise InputError(f"there is no method {method!r}; the methods are {', '.join(METHODS)}")
    if isinstance(skeleton, MetricGraph):
        graph = skeleton if metric is None else MetricGraph(skeleton.skeleton, metric)
    else:
        graph = MetricGraph(skeleton, metric)
    divisor = graph.divisor(divisor)
    subdivision = Subdivision.at(graph.skeleton, divisor)
    model, chips = subdivision.model, subdivision.chips(divisor)
    lengths, incidence = subdivision.refine(graph).lengths, incidence_of(model, chips)

    if method in ("auto", "catalog"):
        problem = Problem.read(model, chips)
        catalog = library.obtain(problem) if method == "catalog" else library.find(problem)
        if catalog is not None:
            ids, rows, lanes = catalog._lookup.present(lengths)
            return LinearSystem(graph, divisor, subdivision, catalog._contents.images(rows, lanes), ids)
    slopes = search(incidence, lengths, lambda: None, max_cells)
    return LinearSystem(graph, divisor, subdivision, CellTable.of(incidence, slopes))
