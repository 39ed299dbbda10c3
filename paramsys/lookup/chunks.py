"""Cuts a user's batch of metrics into chunks, without changing the type of any value."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set, Sized
from copy import copy
from dataclasses import dataclass
from itertools import chain, islice, tee
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from paramsys.errors import MetricError
from paramsys.exact import arrow as _arrow


@dataclass(frozen=True)
class Chunk:
    """Consecutive metrics: one sequence for each edge, or else `rows` as the user gave them."""

    labels: Sequence[Hashable]
    columns: Sequence[Any] | None = None
    rows: Sequence[Any] | None = None

    def __len__(self) -> int:
        return len(self.labels)


class Batch:
    """A DataFrame, an Arrow stream, an array, a mapping of columns or an iterable of rows."""

    def __init__(self, names: Sequence[str], metrics: Any) -> None:
        self._columns: list[Any] | None = None
        self._batches: Iterator[Any] | None = None
        self.index: Any = None
        """The labels of the metrics, where their number is known beforehand."""
        if _arrow.is_arrow(metrics) and _arrow.is_column(metrics):
            metrics = _table_or_rows(_arrow.column_of(metrics))
        self._rows = metrics
        if isinstance(metrics, np.ndarray) and metrics.dtype.names:
            metrics = {name: metrics[name] for name in metrics.dtype.names}
        if _arrow.is_arrow(metrics):
            stream = _arrow.stream_of(metrics, names)
            self._batches = _edge_batches(names, stream)
            self.index = None if stream.n_rows is None else _stored_index(metrics, stream.n_rows)
        elif isinstance(metrics, pd.DataFrame):
            self.index = metrics.index
            self._columns = _frame_columns(names, metrics)
        elif isinstance(metrics, Mapping):
            self._columns = _mapped_columns(names, metrics)
            self.index = pd.RangeIndex(len(next(iter(metrics.values()), ())))
        elif isinstance(metrics, np.ndarray) and metrics.ndim == 2:
            self._columns = _array_columns(names, metrics)
            self.index = pd.RangeIndex(len(metrics))
        elif not _has_rows(metrics):
            raise MetricError(
                f"metrics must be a DataFrame, a 2-dimensional array or rows, not {type(metrics).__name__}; "
                "read_metrics reads a file"
            )
        elif isinstance(metrics, Sized):
            self.index = metrics.index if isinstance(metrics, pd.Series) else pd.RangeIndex(len(metrics))

    def chunks(self, size: int) -> Iterator[Chunk]:
        """The metrics, `size` at a time."""
        if self._columns is not None:
            for start in range(0, len(self.index), size):
                part = slice(start, start + size)
                yield Chunk(self.index[part], columns=[column[part] for column in self._columns])
            return
        start = 0
        rows = iter(self._rows if self._batches is None else ())
        while some := list(islice(rows, size)):
            yield Chunk(self._labels(start, len(some)), rows=some)
            start += len(some)
        for table in _recut(self._batches or (), size):
            # A copy, since a slice would take the whole of its batch along to a worker.
            yield Chunk(self._labels(start, len(table)), [pa.concat_arrays(c.chunks) for c in table.columns])
            start += len(table)

    def first_chunk(self, size: int) -> Chunk:
        """A look at the first metrics, which `chunks` will still give."""
        ahead = copy(self)
        if self._batches is not None:
            self._batches, ahead._batches = tee(self._batches)
        elif self._columns is None:
            self._rows, ahead._rows = tee(self._rows)
        return next(ahead.chunks(size), Chunk([], rows=[]))

    def _labels(self, start: int, count: int) -> Any:
        return range(start, start + count) if self.index is None else self.index[start : start + count]


def _table_or_rows(column: Any) -> Any:
    """A column of records as a table, and one of lists as those lists."""
    if pa.types.is_struct(column.type):
        return pa.table(column.flatten(), [field.name for field in column.type])
    return _arrow.widened(column).to_pylist()


def _frame_columns(names: Sequence[str], frame: pd.DataFrame) -> list[Any]:
    if not set(names) <= set(map(str, frame.columns)):
        _refuse_transposed(names, chain([frame.index], (column for _, column in frame.items())))
    return [frame.iloc[:, j].array for j in _edge_positions(names, list(frame.columns))]


def _mapped_columns(names: Sequence[str], metrics: Mapping[Any, Any]) -> list[Any]:
    given = list(metrics.values())
    if not all(map(_is_column, given)) or len(set(map(len, given))) > 1:
        raise MetricError("a mapping of metrics needs one equally long list for each edge; query takes one metric")
    return [getattr(given[j], "array", given[j]) for j in _edge_positions(names, list(metrics))]


def _array_columns(names: Sequence[str], array: Any) -> list[Any]:
    if array.shape[1] != len(names):
        raise MetricError(
            f"expected {len(names)} lengths ({', '.join(names)}) in each row, but row 0 has {array.shape[1]}"
        )
    return list((np.asarray(array) if isinstance(array, np.matrix) else array).T)


def _has_rows(metrics: Any) -> bool:
    is_ordered = isinstance(metrics, Iterable) and not isinstance(metrics, str | bytes | Set)
    return is_ordered and getattr(metrics, "ndim", 1) == 1


def _edge_batches(names: Sequence[str], stream: _arrow.Stream) -> Iterator[Any]:
    """The batches with just the edges, in their order."""
    batches = stream.batches
    headings = list[Any](stream.names)
    if not set(names) <= set(headings):
        first = next(batches)
        _refuse_transposed(names, (column[: len(names)].to_pylist() for column in first.columns))
        batches = chain([first], batches)
        given = [heading for heading in headings if not heading.startswith("__index_level_")]
        if given == headings[: len(names)] == list(map(str, range(len(names)))):
            headings = list(range(len(names)))  # Arrow makes text of pandas' headings 0, 1, 2, ...
    positions = _edge_positions(names, headings)
    return (batch.select(positions) for batch in batches)


def _stored_index(table: Any, n_rows: int) -> pd.Index:
    """The index of the pandas frame that an Arrow table was made from, if it was."""
    if not isinstance(table, pa.Table | pa.RecordBatch) or not (metadata := table.schema.pandas_metadata):
        return pd.RangeIndex(n_rows)
    stored = [name for name in metadata["index_columns"] if name in table.schema.names]
    index = table.select(stored).to_pandas().index
    return index if len(index) == n_rows else pd.RangeIndex(n_rows)


def _recut(batches: Iterable[Any], size: int) -> Iterator[Any]:
    """Tables of `size` rows, and a last one of fewer, from batches of any sizes."""
    waiting = []
    n_rows = 0
    for batch in batches:
        waiting.append(batch)
        n_rows += len(batch)
        if n_rows >= size:
            table = pa.Table.from_batches(waiting)
            end = n_rows - n_rows % size
            yield from (table.slice(start, size) for start in range(0, end, size))
            waiting = table.slice(end).to_batches()
            n_rows -= end
    if n_rows:
        yield pa.Table.from_batches(waiting)


def _refuse_transposed(names: Sequence[str], columns: Iterable[Iterable[Any]]) -> None:
    if any({x for x in islice(column, len(names)) if isinstance(x, str)} == set(names) for column in columns) and names:
        raise MetricError(
            "the table is transposed: its rows are the edges. Give each edge a column, and each metric a row."
        )


def _is_column(values: Any) -> bool:
    is_ordered = isinstance(values, Sized) and not isinstance(values, str | bytes | Mapping | Set)
    return is_ordered and hasattr(values, "__getitem__") and getattr(values, "ndim", 1) == 1


def _edge_positions(names: Sequence[str], columns: list[Any]) -> list[int]:
    """Where each edge's column is. Columns that are just numbered from 0 are in edge order."""
    headings = [str(column) for column in columns]
    if columns == list(range(len(names))) and not set(headings) & set(names):
        return columns
    for name in names:
        if headings.count(name) > 1:
            raise MetricError(f"edge {name!r} has more than one column", name)
        if name not in headings:
            others = [heading for heading in headings if heading not in names]
            unknown = f"; the columns that name no edge are {', '.join(others)}" if others else ""
            raise MetricError(f"edge {name!r} has no column (the edges are {', '.join(names)}){unknown}", name)
    return [headings.index(name) for name in names]
