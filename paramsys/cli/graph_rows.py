"""Makes a table with a row for each graph of a file, for any command that answers a question about one graph."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from paramsys.cli.subject import Subject, Subjects, report_skipped
from paramsys.errors import SkeletonError
from paramsys.files.results.write import arrow_table
from paramsys.graph.metric_graph import MetricGraph
from paramsys.moduli import survey

_PART_ROWS = 2000


def graph_table(
    subjects: Subjects,
    metric: str | None,
    answer: Callable[[Subject, MetricGraph], Mapping[str, Any]],
    skips_bad_rows: bool = False,
) -> Iterator[Any]:
    """The table of `survey` for any answer, in Arrow parts.

    The columns are known only after the last graph, so the parts wait on disk until then.
    """
    has_weights = False

    def answered(subject: Subject) -> survey.GraphAnswer:
        nonlocal has_weights
        graph = subject.graph(metric)
        columns = answer(subject, graph)
        has_weights = has_weights or bool(subject.skeleton.weights)
        return survey.GraphAnswer(subject.skeleton.name, graph, columns)

    numbered = ((subject.number, subject) for subject in subjects)
    answers = survey.answers(numbered, subjects.count, answered, report_skipped if skips_bad_rows else None)
    with tempfile.TemporaryFile() as spool:
        schemas = set()
        sizes = []
        while some := list(islice(answers, _PART_ROWS)):
            part = arrow_table(survey.answer_table(some, has_weights=True)).combine_chunks()
            stream = pa.BufferOutputStream()
            with pa.ipc.new_stream(stream, part.schema) as writer:
                writer.write_table(part)
            sizes.append(spool.write(stream.getvalue()))
            schemas.add(part.schema)
        if not sizes:
            raise SkeletonError("every graph is bad")
        schema = _common_schema(schemas, has_weights)
        spool.seek(0)
        for size in sizes:
            part = pa.ipc.open_stream(spool.read(size)).read_all()
            zeros = np.zeros(len(part), np.int64)  # for the dimensions that no graph of this part reaches
            columns = [part[name] if name in part.schema.names else zeros for name in schema.names]
            yield pa.table(columns, schema.names).cast(schema)


def _common_schema(schemas: set[Any], has_weights: bool) -> Any:
    """The columns of the widest part. One whose parts differ in type, as where a count passes 2^63, holds text."""
    fields = []
    for field in max(schemas, key=len):
        types = {schema.field(field.name).type for schema in schemas if field.name in schema.names}
        if has_weights or field.name != "weights":
            fields.append(field if len(types) == 1 else field.with_type(pa.string()))
    return pa.schema(fields)
