"""Answers the `--metrics` of a command, one part of the file at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from paramsys.base.messages import progress_bar
from paramsys.cli.exits import note
from paramsys.errors import MetricError, ParamsysError
from paramsys.export.formats import unused
from paramsys.export.spool import with_one_schema
from paramsys.export.write import arrow_table
from paramsys.files.metrics.read import MetricPart, row_error
from paramsys.files.source import name_of

Answerer = Callable[..., pd.DataFrame]
"""It takes a table of metrics and `on_bad_row=`, as `query_many` does."""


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
            answers, errors = _answers(part, answerer, skips_bad_rows)
            if errors and not skips_bad_rows:
                errors[0].args = (f"{errors[0]} (--skip-bad-rows goes on past bad rows)",)
                raise errors[0]
            for error in errors:
                bar.clear()
                note(f"Skipped {error}")
            table = pd.concat(answers).sort_index() if len(answers) > 1 else answers[0]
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
    answers, errors = [], list(part.errors)

    def on_bad_row(error: ParamsysError) -> None:
        row = _row(error)
        errors.append(row_error(part.file, row, str(error).removeprefix(f"row {row}"), type(error)))

    for frame in part.frames:
        wanted = frame if skips_bad_rows or not errors else frame[frame.index < min(map(_row, errors))]
        try:
            answers.append(answerer(wanted, on_bad_row=on_bad_row if skips_bad_rows else None))
        except ParamsysError as error:
            if vars(error).get("row") is None:
                raise
            on_bad_row(error)
    return answers, sorted(errors, key=_row)


def _row(error: ParamsysError) -> int:
    return int(vars(error)["row"])


def _labelled(part: MetricPart, answers: pd.DataFrame, has_numbers: bool) -> Any:
    table = arrow_table(answers)
    numbers = answers.index.to_numpy(np.int64)
    positions = None if len(numbers) == len(part.numbers) else np.searchsorted(part.numbers, numbers)
    columns = {"row": pa.array(numbers)} if has_numbers else {}
    own = [*columns, *table.column_names]
    for name, column in part.labels.items():
        heading = unused(f"input_{name}", [*part.labels, *columns]) if name in own else name
        columns[heading] = column if positions is None else column.take(positions)
    return pa.table(columns | dict(zip(table.column_names, table.columns, strict=True)))
