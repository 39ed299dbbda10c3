"""Makes a table with a row for each graph of a file, for any command that answers a question about one graph."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from paramsys.cli.exits import note
from paramsys.cli.subject import Subject, report_skipped
from paramsys.errors import SkeletonError
from paramsys.exact.lengths import UNIT
from paramsys.files.results.write import arrow_table
from paramsys.graph.metric_graph import MetricGraph
from paramsys.moduli import survey


def graph_table(
    subjects: Sequence[Subject],
    metric: str | None,
    answer: Callable[[Subject, MetricGraph], Mapping[str, Any]],
    skips_bad_rows: bool = False,
) -> Any:
    """The table of `survey`, in Arrow, for any answer. A graph has the lengths of `--metric`, its own, or unit ones."""
    if metric is None and any(subject.lengths is None and subject.skeleton.edges for subject in subjects):
        note(f"Graphs with no lengths of their own are given unit lengths, as by --metric {UNIT}.")

    def row(subject: Subject) -> survey.GraphAnswer:
        graph = subject.graph(UNIT if metric is None and subject.lengths is None else metric)
        return survey.GraphAnswer(subject.skeleton.name, graph, answer(subject, graph))

    numbered = [(subject.number, subject) for subject in subjects]
    table = survey.graph_table(numbered, row, report_skipped if skips_bad_rows else None)
    if table.empty:
        raise SkeletonError("every graph is bad")
    return arrow_table(table)
