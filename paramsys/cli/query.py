"""`paramsys query`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from paramsys.cli import options
from paramsys.cli.output import print_fields, print_json

if TYPE_CHECKING:
    from paramsys.cli.subject import Subject
    from paramsys.graph.metric_graph import MetricGraph

_METHODS = ("auto", "catalog", "search", "milp")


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
    "--method", type=click.Choice(_METHODS), default="auto", help="The route for one metric.  [default: auto]"
)
@click.option("--max-cells", type=click.IntRange(1), metavar="N", help="The most anchor cells that a search may find.")
@options.max_rows
@options.jobs
@options.scheduler
def query(
    divisor: str | None,
    where: tuple[str, ...],
    extra: tuple[str, ...],
    method: str,
    max_cells: int | None,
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
    from paramsys._parallel import cluster
    from paramsys.cli.job import Job

    needs_catalog = {"--metrics": arguments["metrics"], "--where": where, "--extra cell_set": "cell_set" in extra}
    for option, is_given in needs_catalog.items():
        if is_given and method in ("search", "milp"):
            raise click.UsageError(f"{option} needs a catalog, so it does not go with --method {method}")
    job = Job.read(**arguments)
    subject = job.subjects.first
    if job.metrics is not None:
        chips = subject.divisor(divisor)
        job.answer_metrics(
            lambda: partial(subject.catalog(chips, where, jobs, max_rows).query_many, extra=extra, n_jobs=jobs),
            scheduler,
        )
        return

    from paramsys.cli.describe import question_fields
    from paramsys.cli.single import answer, answer_columns, answer_fields, answer_table

    def answered(one: Subject, graph: MetricGraph) -> dict[str, Any]:
        return answer(one, graph, one.divisor(divisor), where, extra, method, max_cells, max_rows, jobs)

    if subject.is_one_of_many:
        from paramsys.cli.graph_rows import graph_table

        with cluster(scheduler):
            table = graph_table(
                job.subjects, job.metric, lambda *given: answer_columns(answered(*given)), job.skips_bad_rows
            )
            job.destination.write(table)
        return

    chips, graph = subject.divisor(divisor), subject.graph(job.metric)
    with cluster(scheduler):
        result = answered(subject, graph)
    if job.is_table:
        job.destination.write([answer_table(result)])
    elif job.as_json:
        print_json(result)
    else:
        print_fields(question_fields(subject, graph, chips) | answer_fields(result))
