"""Makes a table with a row for each graph of a file, for any command that answers a question about one graph."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

from paramsys.cli.subject import Subject
from paramsys.cli.subjects import Subjects, report_skipped
from paramsys.errors import SkeletonError
from paramsys.export.spool import with_one_schema
from paramsys.export.write import arrow_table
from paramsys.graph.metric_graph import MetricGraph
from paramsys.surveys.graph_answers import GraphQuestion, answer_table, answers

_PART_ROWS = 2000
Answer = Callable[[Subject, MetricGraph], Mapping[str, Any]]


def graph_table(
    subjects: Subjects,
    metric: str | None,
    answer: Answer,
    skips_bad_rows: bool = False,
    answer_on_one_core: Answer | None = None,
    jobs: int = 1,
) -> Iterator[Any]:
    """The table of `survey` for any answer, in Arrow parts.

    With `answer_on_one_core`, many graphs are spread over `jobs` workers.
    """
    has_weights = False

    def read(subject: Subject) -> GraphQuestion:
        graph = subject.graph(metric)
        return GraphQuestion(subject.skeleton.name, graph, (replace(subject, note_unit_lengths=None), graph))

    def parts() -> Iterator[Any]:
        nonlocal has_weights
        numbered = ((subject.number, subject) for subject in subjects)
        on_bad_row = report_skipped if skips_bad_rows else None
        rows = answers(numbered, subjects.count, read, answer, on_bad_row, answer_on_one_core, jobs)
        if not (some := list(islice(rows, _PART_ROWS))):
            raise SkeletonError("every graph is bad")
        while some:
            has_weights = has_weights or any(row.graph.skeleton.weights for row in some)
            yield arrow_table(answer_table(some, has_weights=True))
            some = list(islice(rows, _PART_ROWS))

    for part in with_one_schema(parts()):
        yield part.select([name for name in part.schema.names if has_weights or name != "weights"])
