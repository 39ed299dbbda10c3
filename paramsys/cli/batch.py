"""Makes the table of a command, one part at a time: a row for each metric of `--metrics`, or for each graph."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from paramsys.base.messages import progress_bar
from paramsys.cli.exits import note
from paramsys.cli.subject import Subject
from paramsys.cli.subjects import Subjects, report_skipped
from paramsys.errors import InputError, LimitError, MetricError, ParamsysError, SkeletonError, UndecidedSignError
from paramsys.export.formats import unused
from paramsys.export.write import arrow_table, with_one_schema
from paramsys.files.metrics.read import MetricPart, row_error
from paramsys.files.source import name_of
from paramsys.graph.metric_graph import MetricGraph
from paramsys.lookup.chunks import Batch
from paramsys.lookup.cones import Family
from paramsys.lookup.lengths import Lengths
from paramsys.surveys.graph_answers import GraphQuestion, answer_table, answers, outcomes_of

Answerer = Callable[..., pd.DataFrame]
"""It takes a table of metrics and `on_bad_row=`, as `query_many` does."""
_CHUNK_ROWS = 256
"""How many metrics are held as exact numbers at once."""
_PART_ROWS = 2000
"""How many graphs are held before their rows are written."""
Answer = Callable[[Subject, MetricGraph, int], Mapping[str, Any]]
"""The columns of one metric graph, found on so many cores."""


def answered_parts(
    path: str, parts: Iterator[MetricPart], prepare: Callable[[], Answerer], skips_bad_rows: bool, has_types: bool
) -> Iterator[Any]:
    """An Arrow table of labels and answers for each part. With `skips_bad_rows`, each row has its number.

    For a format that `has_types`, the parts wait for the last where a later count may need a wider type.
    """
    first = next(parts)  # a fault in the header should not wait for a long build
    answerer = prepare()
    tables = _tables(name_of(path), chain([first], parts), answerer, skips_bad_rows)
    must_wait = has_types and getattr(answerer, "may_pass_64_bits", False)
    yield from with_one_schema(tables) if must_wait else tables


def _tables(file: str, parts: Iterator[MetricPart], answerer: Answerer, skips_bad_rows: bool) -> Iterator[Any]:
    n_answered = n_skipped = 0
    with progress_bar("querying", 0, " metrics") as bar:
        for part in parts:
            frames, errors = _answers(part, answerer, skips_bad_rows)
            if errors and not skips_bad_rows:
                errors[0].args = (f"{errors[0]} (--skip-bad-rows goes on past bad rows)",)
                raise errors[0]
            for error in errors:
                bar.clear()
                report_skipped(error)
            table = pd.concat(frames).sort_index() if len(frames) > 1 else frames[0]
            n_answered, n_skipped = n_answered + len(table), n_skipped + len(errors)
            yield _labelled(part, table, skips_bad_rows)
            bar.update(len(table))
    if n_skipped and not n_answered:
        raise MetricError(f"{file}: every row is bad")
    if n_skipped:
        note(f"Skipped {n_skipped:,} of {n_skipped + n_answered:,} rows.")


def _answers(
    part: MetricPart, answerer: Answerer, skips_bad_rows: bool
) -> tuple[list[pd.DataFrame], list[ParamsysError]]:
    """Unless bad rows are skipped, no row after one is answered, since each may take long."""
    frames, errors = [], list(part.errors)

    def on_bad_row(error: ParamsysError) -> None:
        row = _row(error)
        errors.append(row_error(part.file, row, str(error).removeprefix(f"row {row}"), type(error)))

    for frame in part.frames:
        wanted = frame if skips_bad_rows or not errors else frame[frame.index < min(map(_row, errors))]
        try:
            frames.append(answerer(wanted, on_bad_row=on_bad_row if skips_bad_rows else None))
        except ParamsysError as error:
            if vars(error).get("row") is None:
                raise
            on_bad_row(error)
    return frames, sorted(errors, key=_row)


def _row(error: ParamsysError) -> int:
    return int(vars(error)["row"])


def _labelled(part: MetricPart, frame: pd.DataFrame, has_numbers: bool) -> Any:
    table = arrow_table(frame)
    numbers = frame.index.to_numpy(np.int64)
    positions = None if len(numbers) == len(part.numbers) else np.searchsorted(part.numbers, numbers)
    columns = {"row": pa.array(numbers)} if has_numbers else {}
    own = [*columns, *table.column_names]
    for name, column in part.labels.items():
        heading = unused(f"input_{name}", [*part.labels, *columns]) if name in own else name
        columns[heading] = column if positions is None else column.take(positions)
    return pa.table(columns | dict(zip(table.column_names, table.columns, strict=True)))


@dataclass(frozen=True)
class RowByRow:
    """An `Answerer` that needs no catalog. `columns` are those of each `answer`."""

    subject: Subject
    answer: Answer
    columns: Sequence[str]
    jobs: int
    may_pass_64_bits = True

    def __call__(self, frame: pd.DataFrame, on_bad_row: Callable[[ParamsysError], object] | None) -> pd.DataFrame:
        rows = {}
        answer = _on_cores(self.answer, 1)
        outcomes = outcomes_of(self._questions(frame), len(frame), answer, answer, self.jobs)
        with progress_bar("solving", len(frame), " metrics") as bar, closing(outcomes):
            for label, _, outcome in outcomes:
                bar.update()
                if not isinstance(outcome, ParamsysError):
                    rows[label] = [outcome[name] for name in self.columns]
                    continue
                if vars(outcome).get("row") is None:
                    outcome.args = (f"row {label}: {outcome}",)
                    vars(outcome)["row"] = label
                if on_bad_row is None or not isinstance(outcome, InputError | LimitError | UndecidedSignError):
                    raise outcome
                on_bad_row(outcome)
        return pd.DataFrame(list(rows.values()), pd.Index(list(rows), "int64"), list(self.columns), object)

    def _questions(self, frame: pd.DataFrame) -> Iterator[tuple[Any, Any]]:
        """Each row's label, with its question or with what is wrong with it."""
        subject = replace(self.subject, note_unit_lengths=None)
        names = subject.skeleton.edge_names
        for chunk in Batch(names, frame).chunks(_CHUNK_ROWS):
            lengths = Lengths(Family(names), chunk)
            for row in range(len(chunk)):
                metric, label = lengths.exact(row), chunk.labels[row]
                if row in lengths.errors:
                    yield label, lengths.errors[row]
                else:
                    yield label, GraphQuestion(None, graph := MetricGraph(subject.skeleton, metric), (subject, graph))


def graph_table(
    subjects: Subjects, metric: str | None, answer: Answer, skips_bad_rows: bool, jobs: int, may_spread: bool
) -> Iterator[Any]:
    """The table of `survey` for any answer, in Arrow parts. If they `may_spread`, many graphs take a core each."""
    has_weights = False

    def read(subject: Subject) -> GraphQuestion:
        graph = subject.graph(metric)
        return GraphQuestion(subject.skeleton.name, graph, (replace(subject, note_unit_lengths=None), graph))

    def parts() -> Iterator[Any]:
        nonlocal has_weights
        numbered = ((subject.number, subject) for subject in subjects)
        on_bad_row = report_skipped if skips_bad_rows else None
        on_one_core = _on_cores(answer, 1) if may_spread else None
        rows = answers(numbered, subjects.count, read, _on_cores(answer, jobs), on_bad_row, on_one_core, jobs)
        if not (some := list(islice(rows, _PART_ROWS))):
            raise SkeletonError("every graph is bad")
        while some:
            has_weights = has_weights or any(row.graph.skeleton.weights for row in some)
            yield arrow_table(answer_table(some, has_weights=True))
            some = list(islice(rows, _PART_ROWS))

    for part in with_one_schema(parts()):
        yield part.select([name for name in part.schema.names if has_weights or name != "weights"])


def _on_cores(answer: Answer, cores: int) -> Callable[[Subject, MetricGraph], Mapping[str, Any]]:
    return lambda subject, graph: answer(subject, graph, cores)
