"""Reads a file of metrics: as a stream of parts, or whole."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Generator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from paramsys.base.arrays import Array
from paramsys.errors import InputError, MetricError, ParamsysError, UndecidedSignError
from paramsys.exact.lengths import read_length
from paramsys.exact.numbers import Number, tidy
from paramsys.files.metrics.bad_rows import bad_row, row_of
from paramsys.files.metrics.blocks import RowBlock
from paramsys.files.metrics.header import INDEX
from paramsys.files.metrics.machine_numbers import as_lengths, fraction_rows, machine_numbers, observe
from paramsys.files.metrics.suspects import Suspects
from paramsys.files.metrics.table import MetricFile, RawTable, raw_table
from paramsys.files.numerals import Spelling
from paramsys.files.options import MetricOptions
from paramsys.files.source import check_packing, located, name_of, opened, prefixed
from paramsys.graph.skeleton import Skeleton, as_skeleton
from paramsys.graph.types import PathLike, SkeletonLike
from paramsys.runtime.routes import takes

_MEMO_CELLS = 1 << 16
_SUMMED_ROWS = 5000
"""The longest table whose last row is checked for being a total."""


@dataclass
class MetricPart:
    """Consecutive metrics of a file. The frames are indexed by the numbers of their rows there."""

    file: str
    """What messages call the file."""
    numbers: Array
    labels: dict[str, Any]
    """An Arrow array for each column that is not an edge, in step with `numbers`."""
    machine: pd.DataFrame
    """The metrics that int64 and float64 hold exactly."""
    fractions: pd.DataFrame
    """Those with fractions of modest size, still as text, which a lookup reads in bulk."""
    exact: pd.DataFrame
    """The others. They are kept apart, since one of them would slow down a whole batch."""
    errors: list[ParamsysError]
    """One for each bad row, in their order."""

    @property
    def frames(self) -> list[pd.DataFrame]:
        """Those of the frames that have rows, and always at least one."""
        return [frame for frame in (self.machine, self.fractions, self.exact) if len(frame)] or [self.machine]

    def as_numbers(self) -> list[pd.DataFrame]:
        """The `frames`, with each fraction as a number and not as text."""
        return [frame.apply(_rationals) if frame is self.fractions else frame for frame in self.frames]


def read_metrics(
    path: PathLike,
    skeleton: SkeletonLike,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    transposed: bool | None = None,
    header: bool | None = None,
    on_bad_row: Callable[[ParamsysError], object] | None = None,
) -> pd.DataFrame:
    """Read a table of metrics, with no digit lost.

    Parameters
    ----------
    path
        A CSV, TSV, Parquet, JSON, JSON Lines or xlsx file, or "-" for standard input.
    skeleton
        The graph, whose edges name the columns.
    encoding
        That of a text which does not state its own.
    decimal
        The decimal mark, "." or ",", where 1,234 is ambiguous.
    sheet
        The sheet of a workbook: its name, or its number from 1.
    transposed
        Whether text or a workbook has a metric in each column. By default, it has if the edges name its rows.
    header
        Whether the first row of text or of a workbook is a header. If its headings name no edge, the columns are in
        edge order. By default the content decides, and a doubt draws a warning.
    on_bad_row
        With this function, a bad row is left out, and its error is passed to it. The error's `row` is the number
        of the row in the file.

    Returns
    -------
    pandas.DataFrame
        The columns that are not edges, and then one for each edge. `Catalog.query_many` takes it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "metrics.csv")
    ...     _ = path.write_text("run,e0,e1,e2\\nfirst,1,3/7,2\\n")
    ...     read_metrics(path, "theta")
         run e0   e1 e2
    0  first  1  3/7  2
    """
    skeleton = as_skeleton(skeleton)
    labels = []
    lengths = []
    for part in metric_parts(path, skeleton, MetricOptions(encoding, decimal, sheet, transposed, header), is_held=True):
        for error in part.errors:
            if on_bad_row is None:
                raise error
            on_bad_row(error)
        lengths += part.as_numbers()
        columns = {name: column.to_pandas(integer_object_nulls=True).array for name, column in part.labels.items()}
        labels.append(pd.DataFrame(columns, index=part.numbers))
    lengths = [frame for frame in lengths if len(frame)] or lengths[:1]
    joined = {name: _joined([frame[name] for frame in lengths]) for name in skeleton.edge_names}
    metrics = pd.DataFrame(joined).sort_index()
    return pd.concat([pd.concat(labels).loc[metrics.index], metrics], axis=1).reset_index(drop=True)


def metric_parts(
    path: PathLike, skeleton: Skeleton, options: MetricOptions, is_held: bool = False
) -> Generator[MetricPart, None, None]:
    """The parts of a file, of which there is at least one. All have the same labels.

    `is_held` says that the caller keeps them all, and so cannot take a Parquet file that unpacks without bound.
    """
    name = name_of(path)
    if not skeleton.edges:
        raise MetricError("the graph has no edges, so it has just one metric")
    with located(name), opened(path, options.sheet) as source:
        table = raw_table(source, MetricFile(name, skeleton, options))
        if is_held and table.n_cells:
            check_packing(table.n_cells, os.fstat(source.stream.fileno()).st_size)
        reader = _PartReader(table)
        nothing = RowBlock(np.zeros(0, np.int64), [pa.array([], pa.string())] * len(table.header.headings))
        yield reader.part(next(table.blocks, nothing), is_first=True)
        yield from map(reader.part, table.blocks)


def row_error(file: str, row: int, rest: str, error_type: type[ParamsysError] = MetricError) -> ParamsysError:
    """The error of a row that proves bad only when it is answered, as `MetricPart.errors` would have it."""
    return prefixed(file, bad_row(row, rest, error_type))


def _rationals(texts: pd.Series) -> pd.Series:
    codes, distinct = texts.factorize()
    return pd.Series(np.array([tidy(Fraction(text)) for text in distinct], object)[codes], texts.index)


def _joined(columns: list[pd.Series]) -> pd.Series:
    """The columns end to end. pandas alone would round large integers where it joins them to floats."""
    type_codes = {column.dtype.kind for column in columns}
    if type_codes == {"i", "f"} and all(column.max() < 2**53 for column in columns if column.dtype.kind == "i"):
        return pd.concat([column.astype(np.float64) for column in columns])
    return pd.concat(columns if len(type_codes) == 1 else [column.astype(object) for column in columns])


class _PartReader:
    """Makes numbers of the cells of each block, and keeps what the earlier blocks have shown."""

    def __init__(self, table: RawTable) -> None:
        self._file = table.file.name
        self._names = table.file.skeleton.edge_names
        self._header = table.header
        self._spelling = Spelling(table.file.options.decimal, table.delimiter)
        self._labels = dict(table.header.labels)
        self._suspects = Suspects(self._file, table.header)
        self._next_index: int | None = None
        # 2.4 times as fast on a table that repeats a few roots
        self._read_text = lru_cache(_MEMO_CELLS)(read_length) if takes("remembered cells") else read_length

    def part(self, block: RowBlock, is_first: bool = False) -> MetricPart:
        self._leave_out_counter(block, is_first)
        columns = []
        for edge, position in enumerate(self._header.edges):
            with located(self._header.column(edge)):
                columns.append(as_lengths(block.columns[position]))
            observe(columns[-1], self._spelling)
        texts, is_fraction = fraction_rows(columns, self._spelling)
        fractions = pd.DataFrame()
        numbers = block.numbers
        if is_fraction.any():
            arrays = [pd.arrays.ArrowExtensionArray(text.filter(is_fraction)) for text in texts]
            fractions = pd.DataFrame(dict(zip(self._names, arrays, strict=True)), index=numbers[is_fraction])
            columns = [column.filter(~is_fraction) for column in columns]
            numbers = numbers[~is_fraction]
        labels = {name: block.columns[position] for name, position in self._labels.items()}
        machine, exact, errors = self._other_rows(columns, numbers)
        errors = [prefixed(self._file, error) for error in sorted([*errors, *block.errors], key=row_of)]
        part = MetricPart(self._file, block.numbers, labels, machine, fractions, exact, errors)

        self._suspects.check_labels(block.numbers, labels.values())
        self._suspects.check_digits(block.numbers, [block.columns[position] for position in self._header.edges])
        if is_first and 2 < len(block.numbers) <= _SUMMED_ROWS and not errors:
            with suppress(OverflowError), np.errstate(all="ignore"):
                lengths = pd.concat([frame.astype(float) for frame in part.as_numbers()]).sort_index()
                self._suspects.check_sum(block.numbers[-1], lengths.to_numpy())
        return part

    def _other_rows(self, columns: list[Any], numbers: Array) -> tuple[pd.DataFrame, pd.DataFrame, list[ParamsysError]]:
        values, masks = zip(*(machine_numbers(column, self._spelling) for column in columns), strict=True)
        is_machine = np.all(masks, axis=0) & takes("machine numbers")  # 25 times as fast on integers
        kept = slice(None) if is_machine.all() else is_machine
        machine = {name: column[kept] for name, column in zip(self._names, values, strict=True)}

        others = np.flatnonzero(~is_machine)
        exact = {}
        errors = []
        cells = zip(*(column.take(others).to_pylist() for column in columns), strict=True)
        for number, row in zip(numbers[others].tolist(), cells, strict=True):
            try:
                exact[number] = [self._length(number, edge, cell) for edge, cell in enumerate(row)]
            except ParamsysError as error:
                errors.append(error)
        return (
            pd.DataFrame(machine, index=numbers[kept], copy=False),
            pd.DataFrame(list(exact.values()), np.array(list(exact), np.int64), list(self._names), dtype=object),
            errors,
        )

    def _length(self, row: int, edge: int, cell: Any) -> Number:
        name = self._names[edge]
        try:
            if not isinstance(cell, str):
                return read_length(cell, name)
            return self._read_text(cell if cell.isascii() and cell.isdigit() else self._spelling.plain(cell), name)
        except (InputError, UndecidedSignError) as cause:
            error_type = MetricError if isinstance(cause, InputError) else UndecidedSignError
            raise bad_row(row, f", {self._header.column(edge)}: {cause}", error_type, edge=name) from None

    def _leave_out_counter(self, block: RowBlock, is_first: bool) -> None:
        """Drop from the labels an unnamed first column that only counts the rows, as pandas and R write it."""
        if not self._header.has_index or not (is_first or self._next_index is not None):
            return
        column = block.columns[self._header.labels[INDEX]]
        column = column.cast(pa.string()) if pa.types.is_integer(column.type) else column
        start = self._next_index or int(column[:1].to_pylist() == ["1"])
        is_counting = column.equals(pa.array(np.arange(start, start + len(column))).cast(pa.string()))
        self._next_index = start + len(column) + len(block.errors) if is_counting else None
        if is_counting and is_first:
            del self._labels[INDEX]
        elif not is_counting and not is_first:
            warnings.warn(
                f"{self._file}: the first column has no heading and began as a count of the rows, so it is left "
                "out, but later it skips. Give it a heading to keep it.",
                stacklevel=2,
            )
