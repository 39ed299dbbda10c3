"""`paramsys rank` and `paramsys weierstrass`: the questions about a divisor that need no cell."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from paramsys.cli import options
from paramsys.cli.exits import note
from paramsys.cli.output import Destination, print_columns, print_fields, print_json
from paramsys.files.graphs.options import GraphOptions

if TYPE_CHECKING:
    from paramsys.cli.subject import Subject
    from paramsys.graph.divisor import Divisor
    from paramsys.graph.metric_graph import MetricGraph
    from paramsys.graph.subgraph import Subgraph


class _Answer(NamedTuple):
    """One answer in each form in which it can be printed."""

    columns: dict[str, Any]
    """Its lines for a reader, and its row of a table."""
    record: dict[str, Any]
    """What JSON has besides, or has in place of a column's text."""
    components: list[tuple[int, str]] | None = None
    """The weight and the text of each component of a locus."""


def _shared_options(command: Callable[..., None]) -> Callable[..., None]:
    shared: list[Callable[..., Any]] = [
        options.skeletons,
        options.metric,
        options.divisor,
        options.weights,
        click.option(
            "--max-steps", type=click.IntRange(1), metavar="N", help="The limit of the search.  [default: 1000000]"
        ),
        options.as_json,
        options.output,
        options.table_format,
        click.option("--skip-bad-rows", is_flag=True, help="Report each bad graph of a file, and go on."),
        options.graph_file,
    ]
    for option in reversed(shared):
        command = option(command)
    return command


@click.command(short_help="Compute the rank of a divisor, with its evidence.")
@_shared_options
def rank(**arguments: Any) -> None:
    """Compute the rank r of D on SKELETON, a name or a graph file, without listing |D|.

    The evidence is an effective divisor E of degree r + 1 such that |D - E| is empty. Several files, a folder of
    them or a file of many graphs give a row for each graph.
    """
    _respond(_rank, **arguments)


@click.command(short_help="Find the Weierstrass locus of a divisor, with its weights.")
@_shared_options
def weierstrass(**arguments: Any) -> None:
    """Find the Weierstrass locus of D on SKELETON, a name or a graph file, component by component.

    EDGE@X is the point at distance X from the tail, and EDGE[X, Y] is a closed segment. Several files, a folder of
    them or a file of many graphs give a row for each graph. To draw the locus, use plot --kind weierstrass.
    """
    _respond(_weierstrass, **arguments)


def _rank(graph: MetricGraph, divisor: Divisor, max_steps: int | None) -> _Answer:
    from paramsys.divisors.rank import rank
    from paramsys.graph.divisor_text import divisor_text

    found = rank(graph, divisor, max_steps=max_steps)
    columns = {"degree": divisor.degree, "rank": int(found), "evidence": str(found.evidence)}
    return _Answer(columns, {"evidence": divisor_text(found.evidence)})


def _weierstrass(graph: MetricGraph, divisor: Divisor, max_steps: int | None) -> _Answer:
    from paramsys.divisors.weierstrass import weierstrass_locus

    locus = weierstrass_locus(graph, divisor, max_steps=max_steps)
    parts = locus.components
    columns = {"rank": locus.rank, "n_components": len(parts), "total_weight": sum(part.weight for part in parts)}
    records = [{"weight": part.weight, **_subgraph_record(part)} for part in parts]
    return _Answer(columns, {"components": records}, [(part.weight, str(part)) for part in parts])


def _subgraph_record(subgraph: Subgraph) -> dict[str, Any]:
    from paramsys.exact.numbers import show

    return {
        "vertices": [vertex if isinstance(vertex, int) else str(vertex) for vertex in subgraph.vertices],
        "segments": [[edge, show(start), show(end)] for edge, start, end in subgraph.segments],
    }


def _respond(
    question: Callable[[MetricGraph, Divisor, int | None], _Answer],
    skeletons: tuple[str, ...],
    metric: str | None,
    divisor: str | None,
    weights: str | None,
    max_steps: int | None,
    as_json: bool,
    output: str | None,
    table_format: str | None,
    skip_bad_rows: bool,
    file_options: GraphOptions,
) -> None:
    from paramsys.cli.describe import question_fields, question_record
    from paramsys.cli.subject import graph_sources, read_subjects

    destination = Destination.of(output, table_format, as_json, graph_sources(skeletons))
    subjects = read_subjects(skeletons, file_options, weights, skips_bad_graphs=skip_bad_rows)
    subject = subjects.first
    if skip_bad_rows and not subject.is_file:
        raise click.UsageError("--skip-bad-rows goes with a file of graphs")
    is_table = subject.is_one_of_many or destination.path is not None or table_format is not None
    if subject.is_file and (as_json or is_table):
        note(f"{subjects.name} is read as: {subjects.reading}")

    def row(one: Subject, graph: MetricGraph) -> dict[str, Any]:
        answer = question(graph, one.divisor(divisor), max_steps)
        if answer.components is None:
            return answer.columns
        return answer.columns | {"components": "; ".join(f"{text}: {weight}" for weight, text in answer.components)}

    if is_table:
        from paramsys.cli.graph_rows import graph_table

        if not subject.is_one_of_many:
            subject.graph(metric)  # so that a fault is not said to be that of graph 1
        destination.write(graph_table(subjects, metric, row, skip_bad_rows))
        return
    chips, graph = subject.divisor(divisor), subject.graph(metric)
    answer = question(graph, chips, max_steps)
    if as_json:
        print_json(answer.columns | answer.record | question_record(graph, chips))
        return
    lines = {name.removeprefix("n_").replace("_", " "): value for name, value in answer.columns.items()}
    print_fields(question_fields(subject, graph, chips) | lines)
    if answer.components:
        print_columns([("weight", "component"), *answer.components])
