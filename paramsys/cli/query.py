"""`paramsys query`."""

from __future__ import annotations

import sys
from functools import partial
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

_METHODS = ("auto", "catalog", "blocks", "search", "milp")
_ROUTES = {
    "catalog": "looked up in the graph's catalog",
    "blocks": "glued from the catalogs of the graph's blocks",
    "search": "counted row by row",
}


@click.command(short_help="Compute |D| for one metric, or for a file of metrics or of graphs.")
@options.skeletons
@options.metric
@options.metrics
@options.divisor
@options.weights
@options.where
@options.extra
@options.as_json
@options.output
@options.table_format
@options.skip_bad_rows
@options.graph_file
@options.transposed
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
    jobs: int,
    scheduler: str | None,
    **arguments: Any,
) -> None:
    """Compute the linear system |D| on SKELETON: a name, a graph file or a catalog folder.

    A graph file that has lengths needs no --metric. With --metrics, the result is a table with a row for
    each metric, after the columns of the file that are not edges. Several files, a folder of them or a file
    of many graphs give a row for each graph.
    """
    from paramsys.cli.job import Job
    from paramsys.runtime.dask_cluster import cluster

    needs_catalog = "--where" if where else "--extra cell_set" if "cell_set" in extra else None
    if needs_catalog and method not in ("auto", "catalog"):
        raise click.UsageError(f"{needs_catalog} needs a catalog, so it does not go with --method {method}")
    if method == "milp" and arguments["metrics"] is not None:
        raise click.UsageError("--metrics does not go with --method milp, which is for one metric")
    if method == "blocks" and arguments["metrics"] is None:
        raise click.UsageError("--method blocks goes with --metrics; for one metric, search glues the blocks too")
    job = Job.read(**arguments)
    subject = job.subjects.first
    if job.metrics is not None:
        chips = subject.divisor(divisor)

        def router() -> Router:
            from paramsys.linear_systems.many import Router

            is_given = where or (subject.stored is not None and method in ("auto", "catalog"))
            catalog = subject.catalog(chips, where, jobs, max_rows) if is_given else None
            return Router(subject.skeleton, chips, extra, method, jobs, max_rows, max_steps, catalog, _tell_route)

        job.answer_metrics(router, scheduler)
        return

    from paramsys.cli.describe import question_fields
    from paramsys.cli.single import answer, answer_columns, answer_fields, answer_table

    def answered(cores: int, one: Subject, graph: MetricGraph) -> dict[str, Any]:
        return answer(one, graph, one.divisor(divisor), where, extra, method, max_cells, max_rows, max_steps, cores)

    def columns(cores: int, one: Subject, graph: MetricGraph) -> dict[str, Any]:
        return answer_columns(answered(cores, one, graph))

    if subject.is_one_of_many:
        from paramsys.cli.graph_rows import graph_table

        # A build spreads its own work, and only this process may write its files.
        on_one_core = None if needs_catalog or method == "catalog" else partial(columns, 1)
        table = graph_table(job.subjects, job.metric, partial(columns, jobs), job.skips_bad_rows, on_one_core, jobs)
        with cluster(scheduler):
            job.destination.write(table)
        return

    chips, graph = subject.divisor(divisor), subject.graph(job.metric)
    with cluster(scheduler):
        result = answered(jobs, subject, graph)
    if job.is_table:
        job.destination.write([answer_table(result)])
    elif job.as_json:
        print_json(result)
    else:
        print_fields(question_fields(subject, graph, chips) | answer_fields(result))


def _tell_route(route: str) -> None:
    if is_watched():
        from tqdm import tqdm  # it moves the progress bar out of the way

        tqdm.write(f"Method {route}: the metrics are {_ROUTES[route]}.", sys.stderr)
