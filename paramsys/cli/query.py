"""`paramsys query`."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

import click

from paramsys.base.limits import COUNT_STEPS
from paramsys.base.messages import is_watched
from paramsys.cli import options
from paramsys.cli.output import print_fields, print_json

if TYPE_CHECKING:
    from paramsys.cli.subject import Subject
    from paramsys.graph.metric_graph import MetricGraph
    from paramsys.linear_systems.many import Router
    from paramsys.system.linear_system import LinearSystem

_COUNTS = ("n_anchor_cells", "n_extremal_generators", "dimension")
_METHODS = ("auto", "catalog", "blocks", "search", "milp")
_ROUTES = {
    "catalog": "looked up in the graph's catalog",
    "blocks": "glued from the catalogs of the graph's blocks",
    "search": "counted row by row",
}


@click.command(short_help="Compute |D| for one metric, or for a file of metrics or of graphs.")
@options.metric_graphs
@options.divisor
@options.weights
@options.where
@options.extra
@options.job_files
@click.option(
    "--method",
    type=click.Choice(_METHODS),
    default="auto",
    help="The route: blocks is for --metrics, and milp for one metric.  [default: auto]",
)
@click.option("--max-cells", type=click.IntRange(1), metavar="N", help="The most anchor cells that a search may find.")
@options.max_steps("the count, for each metric", COUNT_STEPS)
@options.max_rows
@options.jobs
@options.scheduler
def query(
    divisor: str | None,
    where: tuple[str, ...],
    extra: tuple[str, ...],
    method: str,
    max_cells: int | None,
    max_steps: int | None,
    max_rows: int | None,
    **arguments: Any,
) -> None:
    """Compute the linear system |D| on SKELETON: a name, a graph file or a catalog folder.

    A graph file that has lengths needs no --metric. With --metrics, the result is a table with a row for
    each metric, after the columns of the file that are not edges. Several files, a folder of them or a file
    of many graphs give a row for each graph.
    """
    from paramsys.cli.describe import question_fields, question_record
    from paramsys.cli.job import Job
    from paramsys.runtime.dask_cluster import cluster

    needs_catalog = "--where" if where else "--extra cell_set" if "cell_set" in extra else None
    if needs_catalog and method not in ("auto", "catalog"):
        raise click.UsageError(f"{needs_catalog} needs a catalog, so it does not go with --method {method}")
    if method == "milp" and arguments["metrics"] is not None:
        raise click.UsageError("--metrics does not go with --method milp, which is for one metric")
    if method == "blocks" and arguments["metrics"] is None:
        raise click.UsageError("--method blocks goes with --metrics; for one metric, search glues the blocks too")
    job = Job(**arguments)
    subject = job.subjects.first
    if job.metrics is not None:
        subject.divisor(divisor)  # a slip should not wait for the file

    def router() -> Router:
        from paramsys.linear_systems.many import Router

        chips = subject.divisor(divisor)
        is_given = where or (subject.stored is not None and method in ("auto", "catalog"))
        catalog = subject.catalog(chips, where, job.jobs, max_rows) if is_given else None
        return Router(subject.skeleton, chips, extra, method, job.jobs, max_rows, max_steps, catalog, _tell_route)

    def answer(one: Subject, graph: MetricGraph, cores: int) -> dict[str, Any]:
        from paramsys.graph.points import Point
        from paramsys.linear_systems.one import linear_system

        chips = one.divisor(divisor)
        # A point at a fixed distance has no catalog of its own: `linear_system` looks it up on a subdivision.
        has_catalog = not any(isinstance(point, Point) for point in chips)
        is_wanted = method == "catalog" or (method == "auto" and one.stored is not None)
        if not needs_catalog and not (is_wanted and has_catalog):
            limits: dict[str, Any] = {"max_cells": max_cells, "max_rows": max_rows, "max_steps": max_steps}
            return _columns(linear_system(graph, divisor=chips, method=method, n_jobs=cores, **limits), extra)
        catalog = one.catalog(chips, where, cores, max_rows)
        columns = _columns(catalog.query(graph.lengths), extra)
        if "cell_set" in extra:
            columns["cell_set"] = int(catalog.query_many([graph.lengths], ["cell_set"])["cell_set"].iloc[0])
        return columns

    if job.metrics is not None or subject.is_one_of_many:
        # A build spreads its own work, and only this process may write its files.
        job.write_table(answer, router, may_spread=not needs_catalog and method != "catalog")
        return
    chips, graph = subject.divisor(divisor), subject.graph(job.metric)
    with cluster(job.scheduler):
        columns = answer(subject, graph, job.jobs)
    if job.is_table:
        job.destination.write([_one_row(columns)])
    elif job.as_json:
        print_json(columns | question_record(graph, chips))
    else:
        print_fields(question_fields(subject, graph, chips) | _fields(columns))


def _columns(system: LinearSystem, extra: tuple[str, ...]) -> dict[str, Any]:
    counts = {name: getattr(system, name) for name in _COUNTS}
    return counts | {"f_vector": list(system.f_vector)} | ({"rank": system.rank} if "rank" in extra else {})


def _fields(columns: dict[str, Any]) -> dict[str, Any]:
    """The answer for a reader."""
    return {
        "anchor cells": columns["n_anchor_cells"],
        "extremal generators": columns["n_extremal_generators"],
        "dimension": columns["dimension"] if columns["f_vector"] else "-1 (|D| is empty)",
        "f-vector": f"({', '.join(map(str, columns['f_vector']))})",
    } | {name.replace("_", " "): columns[name] for name in options.EXTRAS if name in columns}


def _one_row(columns: dict[str, Any]) -> Any:
    """The answer as the table of a batch would have it."""
    from paramsys.export.write import arrow_table
    from paramsys.surveys.graph_answers import exact_frame

    row = {name: columns[name] for name in _COUNTS}
    row |= {f"f{dimension}": count for dimension, count in enumerate(columns["f_vector"])}
    return arrow_table(exact_frame([row | {name: columns[name] for name in options.EXTRAS if name in columns}]))


def _tell_route(route: str) -> None:
    if is_watched():
        from tqdm import tqdm  # it moves the progress bar out of the way

        tqdm.write(f"Method {route}: the metrics are {_ROUTES[route]}.", sys.stderr)
