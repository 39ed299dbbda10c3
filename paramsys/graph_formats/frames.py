"""Turns a DataFrame or an Arrow table into rows of text, so that it is read by the rules of a file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import IO, Any

import numpy as np

from paramsys.errors import InputError
from paramsys.files.rows import FileRow
from paramsys.files.source import BLANKS, parquet_errors
from paramsys.graph.edge_list import check_size
from paramsys.graph_formats.size import check_count

# What polars and DuckDB call the columns of a table that has no header.
_DEFAULT_HEADING = re.compile(r"column_?[0-9]+")
_BATCH_ROWS = 128


def is_frame(source: Any) -> bool:
    """Whether a value is a pandas DataFrame, or offers the Arrow stream interface and is no Series."""
    return _is_pandas(source) or (hasattr(source, "__arrow_c_stream__") and not hasattr(source, "to_frame"))


def _is_pandas(source: Any) -> bool:
    return hasattr(source, "iloc") and hasattr(source, "columns")


def frame_rows(frame: Any) -> Iterator[FileRow]:
    """The header, if any, as row 0, and then the rows."""
    if _is_pandas(frame):
        columns = [_pandas_column(frame.iloc[:, j]) for j in range(frame.shape[1])]
        return _rows(list(frame.columns), zip(*columns, strict=True))
    import pyarrow as pa

    try:
        table = pa.RecordBatchReader.from_stream(frame).read_all()
    except (pa.ArrowException, TypeError) as error:
        raise InputError(f"it is not a table of edges ({error})") from None
    return _arrow_rows(table.schema, table.to_batches())


def parquet_rows(stream: IO[bytes]) -> Iterator[FileRow]:
    """The same for a Parquet file. Its batches are small, so that a limit can end the reading early."""
    import pyarrow.parquet as pq

    with parquet_errors():
        file = pq.ParquetFile(stream)
        check_size(file.metadata.num_rows)
        check_count(file.metadata.num_rows * file.metadata.num_columns, "values")
        yield from _arrow_rows(file.schema_arrow, file.iter_batches(_BATCH_ROWS, use_threads=False))


def _rows(headings: list[Any], records: Iterable[Iterable[Any]]) -> Iterator[FileRow]:
    is_headed = all(isinstance(x, str) and not _DEFAULT_HEADING.fullmatch(x) for x in headings)
    for number, record in enumerate(chain([headings if is_headed else []], records)):
        if any(cells := [("" if cell is None else str(cell)).strip(BLANKS) for cell in record]):
            yield FileRow(number, cells)


def labelled_matrix(frame: Any) -> tuple[list[list[Any]], list[Any]] | None:
    """The entries and the vertices of a DataFrame whose index is its header."""
    if not _is_pandas(frame) or frame.empty or list(frame.index) != list(frame.columns):
        return None
    columns = [_pandas_column(frame.iloc[:, j]) for j in range(frame.shape[1])]
    return list(map(list, zip(*columns, strict=True))), list(frame.index)


def _pandas_column(column: Any) -> list[Any]:
    dtype = getattr(column.dtype, "numpy_dtype", column.dtype)
    if str(dtype) in ("float16", "float32"):
        return _as_printed(column.to_numpy(dtype, na_value=np.nan))
    return column.astype(object).where(column.notna(), None).tolist()


def _arrow_rows(schema: Any, batches: Iterable[Any]) -> Iterator[FileRow]:
    import pyarrow as pa

    def cells(column: Any) -> list[Any]:
        is_float = pa.types.is_floating(column.type)
        return _as_printed(column.to_numpy(zero_copy_only=False)) if is_float else column.to_pylist()

    kept = [j for j, name in enumerate(schema.names) if not name.startswith("__index_level_")]
    # Arrow makes text of pandas' headings 0, 1, 2, but notes that they were numbers.
    levels = (schema.pandas_metadata or {}).get("column_indexes", ())
    is_numbered = any(level.get("numpy_type") == "int64" for level in levels)
    records = (row for batch in batches for row in zip(*(cells(batch.column(j)) for j in kept), strict=True))
    return _rows([j if is_numbered else schema.names[j] for j in kept], records)


def _as_printed(floats: Any) -> list[float | None]:
    """Each float as the decimal that it prints as, so that a float32 0.1 stays 1/10."""
    return [None if np.isnan(x) else float(np.format_float_scientific(x)) for x in floats]
