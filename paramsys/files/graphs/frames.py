"""Turns a DataFrame or an Arrow table into rows of text, so that it is read by the rules of a file."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from paramsys.errors import InputError
from paramsys.files.rows import FileRow
from paramsys.files.text import BLANKS

# What polars and DuckDB call the columns of a table that has no header.
_DEFAULT_HEADING = re.compile(r"column_?[0-9]+")


def is_frame(source: Any) -> bool:
    """Whether a value is a pandas DataFrame, or offers the Arrow stream interface and is no Series."""
    return _is_pandas(source) or (hasattr(source, "__arrow_c_stream__") and not hasattr(source, "to_frame"))


def _is_pandas(source: Any) -> bool:
    return hasattr(source, "iloc") and hasattr(source, "columns")


def frame_rows(frame: Any) -> list[FileRow]:
    """The header, if any, as row 0, and then the rows. A frame whose index repeats its header keeps both."""
    if not _is_pandas(frame):
        headings, columns = _arrow_columns(frame)
    else:
        headings, columns = list(frame.columns), [_pandas_column(frame.iloc[:, j]) for j in range(frame.shape[1])]
    is_headed = all(isinstance(x, str) and not _DEFAULT_HEADING.fullmatch(x) for x in headings)
    records = [headings if is_headed else [], *zip(*columns, strict=True)]
    texts = ([("" if cell is None else str(cell)).strip(BLANKS) for cell in record] for record in records)
    return [FileRow(number, cells) for number, cells in enumerate(texts) if any(cells)]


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


def _arrow_columns(source: Any) -> tuple[list[str], list[list[Any]]]:
    import pyarrow as pa

    try:
        table = pa.RecordBatchReader.from_stream(source).read_all()
    except (pa.ArrowException, TypeError) as error:
        raise InputError(f"it is not a table of edges ({error})") from None
    kept = [j for j, name in enumerate(table.column_names) if not name.startswith("__index_level_")]
    columns = [
        _as_printed(column.to_numpy()) if pa.types.is_floating(column.type) else column.to_pylist()
        for column in map(table.column, kept)
    ]
    return [table.column_names[j] for j in kept], columns


def _as_printed(floats: Any) -> list[float | None]:
    """A float32 0.1 means 1/10, which it would not once widened."""
    return [None if np.isnan(x) else float(np.format_float_scientific(x)) for x in floats]
