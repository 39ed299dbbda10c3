"""Answers the `--metrics` of a command, one part of the file at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from paramsys._parallel import progress_bar
from paramsys.cli.exits import note
from paramsys.errors import MetricError, ParamsysError
from paramsys.files.metrics.header import unused
from paramsys.files.metrics.read import Part, row_error
from paramsys.files.results.write import arrow_table
from paramsys.files.source import name_of

Answerer = Callable[..., pd.DataFrame]
"""It takes a table of metrics and `on_bad_row=`, as `query_many` does."""


def answered_parts(
    path: str, parts: Iterator[Part], prepare: Callable[[], Answerer], skips_bad_rows: bool
) -> Iterator[Any]:
    """An Arrow table of labels and answers for each part. With `skips_bad_rows`, each row has its number."""
    file = name_of(path)
    first = next(parts)  # a fault in the header should not wait for a long build
    answerer = prepare()
    n_answered = n_skipped = 0
    with progress_bar("querying", 0, " metrics") as bar:
        for part in chain([first], parts):
            answers, errors = _answers(part, answerer)
            if errors and not skips_bad_rows:
                errors[0].args = (f"{errors[0]} (--skip-bad-rows goes on past bad rows)",)
                raise errors[0]
            for error in errors:
                bar.clear()
                note(f"Skipped {error}")
            n_answered, n_skipped = n_answered + len(answers), n_skipped + len(errors)
            yield _labelled(part, answers, skips_bad_rows)
            bar.update(len(answers))
    if n_skipped and not n_answered:
        raise MetricError(f"{file}: every row is bad")
    if n_skipped:
        note(f"Skipped {n_skipped:,} of {n_skipped + n_answered:,} rows.")


def _answers(part: Part, answerer: Answerer) -> tuple[pd.DataFrame, list[ParamsysError]]:
    errors = list(part.errors)

    def on_bad_row(error: ParamsysError) -> None:
        row = vars(error)["row"]
        errors.append(row_error(part.file, row, str(error).removeprefix(f"row {row}"), type(error)))

    answers = [answerer(frame, on_bad_row=on_bad_row) for frame in part.frames]
    joined = answers[0] if len(answers) == 1 else pd.concat(answers).sort_index()
    return joined, sorted(errors, key=lambda error: vars(error)["row"])


def _labelled(part: Part, answers: pd.DataFrame, has_numbers: bool) -> Any:
    table = arrow_table(answers)
    numbers = answers.index.to_numpy(np.int64)
    positions = None if len(numbers) == len(part.numbers) else np.searchsorted(part.numbers, numbers)
    columns = {"row": pa.array(numbers)} if has_numbers else {}
    own = [*columns, *table.column_names]
    for name, column in part.labels.items():
        heading = unused(f"input_{name}", [*part.labels, *columns]) if name in own else name
        columns[heading] = column if positions is None else column.take(positions)
    return pa.table(columns | dict(zip(table.column_names, table.columns, strict=True)))
