"""`paramsys rank` and `paramsys weierstrass`: the questions about a divisor that need no cell."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from paramsys.base.limits import RANK_STEPS
from paramsys.cli import options
from paramsys.cli.output import print_columns, print_fields, print_json

if TYPE_CHECKING:
    from paramsys.cli.subject import Subject
    from paramsys.divisors.weierstrass import Components
    from paramsys.graph.divisor import Divisor
    from paramsys.graph.metric_graph import MetricGraph
    from paramsys.graph.subgraph import Subgraph


class _Answer(NamedTuple):
    """One answer in each form in which it can be printed."""

    columns: dict[str, Any]
    """Its lines for a reader, and its row of a table."""
    record: dict[str, Any]
    """What JSON has besides, or has in place of a column's text."""
    components: Components | None = None
    """Those of a locus."""


_shared_options = options.together(
    options.metric_graphs,
    options.divisor,
    options.weights,
    options.max_steps("the search", RANK_STEPS),
    options.job_files,
    options.jobs,
)


@click.command(short_help="Compute the rank of a divisor, with its evidence.")
@_shared_options
def rank(**arguments: Any) -> None:
    """Compute the rank r of D on SKELETON, a name or a graph file, without listing |D|.

    The evidence is an effective divisor E of degree r + 1 such that |D - E| is empty. Several files, a folder of
    them or a file of many graphs give a row for each graph, and --metrics one for each metric.
    """
    _respond(_rank, ("degree", "rank", "evidence"), **arguments)


@click.command(short_help="Find the Weierstrass locus of a divisor, with its weights.")
@_shared_options
def weierstrass(**arguments: Any) -> None:
    """Find the Weierstrass locus of D on SKELETON, a name or a graph file, component by component.

    EDGE@X is the point at distance X from the tail, and EDGE[X, Y] is a closed segment. Several files, a folder of
    them or a file of many graphs give a row for each graph, and --metrics one for each metric. To draw the locus,
    use plot --kind weierstrass.
    """
    _respond(_weierstrass, ("rank", "n_components", "total_weight", "components"), **arguments)


def _rank(graph: MetricGraph, divisor: Divisor, max_steps: int | None) -> _Answer:
    from paramsys.divisors.rank import rank
    from paramsys.graph.divisor_text import divisor_text

    found = rank(graph, divisor, max_steps=max_steps)
    columns = {"degree": divisor.degree, "rank": int(found), "evidence": str(found.evidence)}
    return _Answer(columns, {"evidence": divisor_text(found.evidence)})


def _weierstrass(graph: MetricGraph, divisor: Divisor, max_steps: int | None) -> _Answer:
    from paramsys.divisors.weierstrass import Components, weierstrass_locus

    locus = weierstrass_locus(graph, divisor, max_steps=max_steps)
    parts = locus.components
    columns = {"rank": locus.rank, "n_components": len(parts), "total_weight": sum(part.weight for part in parts)}
    records = [{"weight": part.weight, **_subgraph_record(part)} for part in parts]
    return _Answer(columns, {"components": records}, Components(parts))


def _subgraph_record(subgraph: Subgraph) -> dict[str, Any]:
    from paramsys.exact.numbers import show

    return {
        "vertices": [vertex if isinstance(vertex, int) else str(vertex) for vertex in subgraph.vertices],
        "segments": [[edge, show(start), show(end)] for edge, start, end in subgraph.segments],
    }


def _respond(
    question: Callable[[MetricGraph, Divisor, int | None], _Answer],
    columns: tuple[str, ...],
    divisor: str | None,
    max_steps: int | None,
    **arguments: Any,
) -> None:
    from paramsys.cli.describe import question_fields, question_record
    from paramsys.cli.job import Job

    job = Job(**arguments)
    subject = job.subjects.first

    def row(one: Subject, graph: MetricGraph, cores: int) -> dict[str, Any]:
        answer = question(graph, one.divisor(divisor), max_steps)
        return answer.columns | ({} if answer.components is None else {"components": str(answer.components)})

    if job.is_table:
        if job.metrics is not None:
            subject.divisor(divisor)  # so that a fault is not said to be that of each row
        job.write_row_by_row(row, lambda _: columns)
        return
    chips, graph = subject.divisor(divisor), subject.graph(job.metric)
    answer = question(graph, chips, max_steps)
    if job.as_json:
        print_json(answer.columns | answer.record | question_record(graph, chips))
        return
    lines = {name.removeprefix("n_").replace("_", " "): value for name, value in answer.columns.items()}
    print_fields(question_fields(subject, graph, chips) | lines)
    if answer.components:
        print_columns([("weight", "component"), *((part.weight, part) for part in answer.components)])
