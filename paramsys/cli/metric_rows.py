"""Answers a table of metrics row by row, for any command that answers a question about one metric graph."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from paramsys.base.messages import progress_bar
from paramsys.errors import InputError, LimitError, ParamsysError, UndecidedSignError
from paramsys.graph.metric_graph import MetricGraph
from paramsys.lookup.chunks import Batch
from paramsys.lookup.family import Family
from paramsys.lookup.lengths import Lengths
from paramsys.surveys.graph_answers import GraphQuestion, outcomes_of

if TYPE_CHECKING:
    from paramsys.cli.graph_rows import Answer
    from paramsys.cli.subject import Subject

_CHUNK_ROWS = 256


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
        outcomes = outcomes_of(self._questions(frame), len(frame), self.answer, self.answer, self.jobs)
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
