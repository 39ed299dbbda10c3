"""Writes tables as CSV, TSV, Parquet, JSON, JSON Lines or LaTeX, part by part."""

from __future__ import annotations

import json
import math
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from paramsys.base.atomic import replacing
from paramsys.divisors.weierstrass import Components
from paramsys.errors import InputError
from paramsys.exact import arrow as _arrow
from paramsys.exact.numbers import show
from paramsys.exact.relations import Conditions
from paramsys.export.formats import FORMULA_START, table_format, unused
from paramsys.export.latex_table import latex_table
from paramsys.graph.types import ArrowStream, PathLike

_SLICE_ROWS = 1 << 16
_FORMULA = f"^{FORMULA_START}"
_SIGNED_NUMBER = r"^[+-]([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?$"


def write_table(
    frame: pd.DataFrame | ArrowStream,
    path: PathLike,
    *,
    format: str | None = None,
    headings: Mapping[str, str] | None = None,
) -> None:
    """Write a table to a file, whole or not at all.

    Parameters
    ----------
    frame
        A pandas DataFrame, or a table of polars, DuckDB or pyarrow, which is streamed. An index that has a name, or
        is not of integers, becomes the first columns. Exact numbers that the format lacks are written as text, and
        so are formulas. A cone is written as its relations, and a list of cones with "or" between them.
    path
        The file.
    format
        "csv", "tsv", "parquet", "json", "jsonl" or "latex". By default, the one that the file's name ends in.
    headings
        For LaTeX, the source to put over some columns, by their names, such as ``{"rank": "$r(D)$"}``. It is written
        as it is. By default paramsys's own columns have words over them, and any other name is text.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from fractions import Fraction
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "lengths.jsonl")
    ...     write_table(pd.DataFrame({"a": [Fraction(3, 7)], "b": [2]}), path)
    ...     print(path.read_text(), end="")
    {"a": "3/7", "b": 2}
    """
    chosen = table_format(path, format)
    if isinstance(frame, pd.DataFrame):
        parts: Iterable[Any] = [arrow_table(frame)]
    elif _arrow.is_arrow(frame) and not _arrow.is_column(frame):
        stream = _arrow.stream_of(frame)
        _require_distinct(stream.names)
        parts = (pa.Table.from_batches([batch]) for batch in stream.batches)
    else:
        raise InputError(f"write_table takes a DataFrame or an Arrow stream, not {type(frame).__name__}")
    with replacing(path) as file:
        write_parts(parts, file, chosen, headings)


def _require_distinct(names: list[str]) -> None:
    if len(set(names)) < len(names):
        raise InputError(f"the column {max(names, key=names.count)!r} is there twice")


def arrow_table(frame: pd.DataFrame) -> Any:
    """The frame, with the index where that says something."""
    names = [str(name) for name in frame.columns]
    _require_distinct(names)
    columns: dict[str, Any] = {}
    if any(name is not None for name in frame.index.names) or frame.index.dtype.kind not in "iu":
        for level, name in enumerate(frame.index.names):
            heading = unused("index" if name is None else str(name), [*names, *columns])
            columns[heading] = _arrow_column(frame.index.get_level_values(level).to_series())
    return pa.table(columns | {name: _arrow_column(frame.iloc[:, j]) for j, name in enumerate(names)})


def write_parts(parts: Iterable[Any], file: IO[bytes], format: str, headings: Mapping[str, str] | None = None) -> None:
    """Write Arrow tables, at least one, as one table. Only in CSV and TSV may the types of their columns differ."""
    parts = iter(parts)
    first = next(parts)
    sources = _read_headings(headings, first.schema.names, format)
    if format == "parquet":
        import pyarrow.parquet as pq

        with pq.ParquetWriter(file, first.schema) as writer:
            for part in chain([first], parts):
                writer.write_table(part)
        return
    batches = (_plain(b) for part in chain([first], parts) for b in part.to_batches(_SLICE_ROWS) if len(b))
    spell = _json if format in ("json", "jsonl") else _delimited
    for data in _latex(first.schema, batches, sources) if format == "latex" else spell(first.schema, batches, format):
        file.write(data)


def _read_headings(headings: Any, names: list[str], format: str) -> dict[str, str]:
    if headings is None:
        return {}
    if not isinstance(headings, Mapping) or not all(isinstance(source, str) for source in headings.values()):
        raise InputError(f"headings must map the names of columns to LaTeX, not {headings!r:.80}")
    if headings and format != "latex":
        raise InputError(f"headings in LaTeX go with a LaTeX table, and this one is {format}")
    for name in map(str, headings):
        if name not in names:
            raise InputError(f"there is no column {name!r} to give a heading; the columns are {', '.join(names)}")
    return {str(name): " ".join(source.splitlines()) for name, source in headings.items()}


def _plain(batch: Any) -> Any:
    columns = [_arrow.widened(_arrow.plain(column)) for column in batch.columns]
    return pa.RecordBatch.from_arrays(columns, batch.schema.names)


def _arrow_column(column: pd.Series) -> Any:
    # Arrow would round a mix of integers and floats, so it is given only columns of one plain type.
    types = {type(value) for value in column if not _is_missing(value)} if column.dtype == object else set()
    if len(types) <= 1 and types <= {int, float, bool, str}:
        with suppress(pa.ArrowException, OverflowError):
            return pa.array(column, from_pandas=True)
    return pa.array([None if _is_missing(value) else _exact_text(value) for value in column], pa.string())


def _is_missing(value: Any) -> bool:
    return value is None or value is pd.NA or value is pd.NaT or (isinstance(value, float) and math.isnan(value))


def _exact_text(value: Any) -> str:
    if isinstance(value, Conditions | Components):
        return str(value)
    if _is_cone(value):
        from paramsys.moduli.cone import cone_text

        return cone_text(value)
    if isinstance(value, list) and value and all(map(_is_cone, value)):
        return _exact_text(value[0]) if len(value) == 1 else " or ".join(f"({_exact_text(cone)})" for cone in value)
    if isinstance(value, tuple | list):
        return f"({', '.join(map(_exact_text, value))})"
    return str(value) if isinstance(value, bool) else show(value)


def _is_cone(value: Any) -> bool:
    """There is none until its module is loaded, and most commands are spared that."""
    module = sys.modules.get("paramsys.moduli.cone")
    return module is not None and isinstance(value, module.Cone)


def _is_numeric(dtype: Any) -> bool:
    return bool(pa.types.is_integer(dtype) or pa.types.is_floating(dtype) or pa.types.is_decimal(dtype))


def _texts(column: Any) -> Any:
    try:
        return column.cast(pa.string()).fill_null("")
    except pa.ArrowException:
        return pa.array(["" if value is None else str(value) for value in column.to_pylist()], pa.string())


def _lines(cells: Sequence[Any], separator: str, start: str, end: str) -> Any:
    """The bytes of all the rows, joined by Arrow, which is many times faster than Python."""
    lines = pc.binary_join_element_wise(start, pc.binary_join_element_wise(*cells, separator), end, "")
    return lines.buffers()[2][: int(np.frombuffer(lines.buffers()[1], np.int32)[len(lines)])]


def _delimited(schema: Any, batches: Iterator[Any], format: str) -> Iterator[Any]:
    delimiter = "," if format == "csv" else "\t"

    def cells(column: Any) -> Any:
        texts = _texts(column)
        if _is_numeric(column.type):
            return texts
        # A spreadsheet would run text that begins like a formula, and an apostrophe keeps it text.
        is_formula = pc.match_substring_regex(texts, _FORMULA)
        if pc.any(is_formula).as_py():
            is_formula = pc.and_not(is_formula, pc.match_substring_regex(texts, _SIGNED_NUMBER))
            texts = pc.if_else(is_formula, pc.binary_join_element_wise("'", texts, ""), texts)
        quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
        return pc.if_else(pc.match_substring_regex(texts, '[",;\t\r\n]'), quoted, texts)

    yield (delimiter.join(cells(pa.array(schema.names, pa.string())).to_pylist()) + "\n").encode()
    for batch in batches:
        yield _lines([cells(column) for column in batch.columns], delimiter, "", "\n")


def _json(schema: Any, batches: Iterator[Any], format: str) -> Iterator[Any]:
    def cells(name: str, column: Any) -> Any:
        if pa.types.is_integer(column.type):
            values = column.cast(pa.string()).fill_null("null")
        else:
            values = pa.array(map(_json_value, column.to_pylist()), pa.string())
        return pc.binary_join_element_wise(json.dumps(name, ensure_ascii=False), values, ": ")

    start, end = (",\n{", "}") if format == "json" else ("{", "}\n")
    is_empty = True
    for batch in batches:
        lines = _lines(list(map(cells, schema.names, batch.columns)), ", ", start, end)
        yield b"[" + lines[1:].to_pybytes() if format == "json" and is_empty else lines
        is_empty = False
    if format == "json":
        yield b"[]\n" if is_empty else b"\n]\n"


def _json_value(value: Any) -> str:
    is_finite = not isinstance(value, float) or math.isfinite(value)
    return json.dumps(value if is_finite else str(value), ensure_ascii=False, default=str)


def _latex(schema: Any, batches: Iterator[Any], sources: Mapping[str, str]) -> Iterator[Any]:
    slices = ([_texts(column).to_pylist() for column in batch.columns] for batch in batches)
    return map(str.encode, latex_table(schema.names, list(map(_is_numeric, schema.types)), slices, sources))


def with_one_schema(parts: Iterable[Any]) -> Iterator[Any]:
    """The same Arrow tables, each with the columns of the widest. One that a part lacks holds zeros.

    They wait on disk, since the columns are known only once the last has come.
    """
    with tempfile.TemporaryFile() as spool:
        schemas = set()
        sizes = []
        for part in parts:
            stream = pa.BufferOutputStream()
            with pa.ipc.new_stream(stream, part.schema) as writer:
                writer.write_table(part.combine_chunks())
            sizes.append(spool.write(stream.getvalue()))
            if len(part):  # an empty column has no type to speak of
                schemas.add(part.schema)
        if not sizes:
            return
        schema = _common_schema(schemas or {part.schema})
        spool.seek(0)
        for size in sizes:
            part = pa.ipc.open_stream(spool.read(size)).read_all()
            zeros = np.zeros(len(part), np.int64)
            columns = [part[name] if name in part.schema.names else zeros for name in schema.names]
            yield pa.table(columns, schema.names).cast(schema)


def _common_schema(schemas: set[Any]) -> Any:
    """A column whose parts differ in type, as where a count passes 2^63, holds text."""
    fields = []
    for field in max(schemas, key=len):
        types = {schema.field(field.name).type for schema in schemas if field.name in schema.names}
        fields.append(field if len(types) == 1 else field.with_type(pa.string()))
    return pa.schema(fields)
