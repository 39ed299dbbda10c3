"""Takes the tables and columns of polars, DuckDB and pyarrow through Arrow, with no digit lost."""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from paramsys.errors import InputError
from paramsys.exact.numbers import show

_POLARS_WIDE = ("Int128", "UInt128")
_BIGNUM_HEADER = 3


class Stream(NamedTuple):
    """A table as it comes: at least one record batch, and the number of rows where that is known beforehand."""

    names: list[str]
    batches: Iterator[Any]
    n_rows: int | None


def is_arrow(value: Any) -> bool:
    """Whether this is a table or a column to take through Arrow. Those of pandas are taken as they are."""
    kind = type(value)
    if any(base.__module__.partition(".")[0] == "pandas" for base in kind.__mro__):
        return False
    ways = ("__arrow_c_stream__", "__arrow_c_array__", "collect_schema", "to_arrow_reader", "fetch_record_batch")
    return any(hasattr(kind, way) for way in ways)


def is_column(value: Any) -> bool:
    """Whether what `is_arrow` is one column, which may still hold a list or a record in each cell."""
    import pyarrow as pa

    return _is_polars(value, "Series") or isinstance(value, pa.Array | pa.ChunkedArray)


def column_of(value: Any) -> Any:
    """What `is_column`, as one array of a plain type."""
    import pyarrow as pa

    if _is_polars(value, "Series"):
        value = _from_polars(value.to_frame()).column(0)
    return plain(value.combine_chunks() if isinstance(value, pa.ChunkedArray) else value)


def stream_of(table: Any, wanted: Collection[str] | None = None) -> Stream:
    """The batches of a table, in plain types. Where it has all the `wanted` columns, the others are left out."""
    import pyarrow as pa

    with _stream_errors(table):
        if _is_polars(table, "DataFrame", "LazyFrame"):
            names = table.collect_schema().names()
            if wanted and set(wanted) <= set(names):
                table = table.select([sys.modules["polars"].nth(names.index(name)) for name in wanted])
            schema, batches = _polars_batches(table)
            unsigned = set()
        else:
            schema, batches = _batches(table)
            # DuckDB hands over its unsigned 128-bit integers as signed decimals.
            described = table.description if "duckdb" in type(table).__module__ else []
            unsigned = {j for j, column in enumerate(described) if str(column[1]) == "UHUGEINT"}
    is_narrowed = wanted and set(wanted) <= set(schema.names)
    kept = [j for j, name in enumerate(schema.names) if not is_narrowed or name in (wanted or ())]
    names = [schema.names[j] for j in kept]

    def converted(batch: Any) -> Any:
        columns = [_unsigned(batch.column(j)) if j in unsigned else plain(batch.column(j)) for j in kept]
        return pa.RecordBatch.from_arrays(columns, names)

    def all_batches() -> Iterator[Any]:
        with _stream_errors(table):
            first = next(batches, None)
            yield converted(pa.RecordBatch.from_pylist([], schema) if first is None else first)
            yield from map(converted, batches)

    is_sized = _is_polars(table, "DataFrame") or isinstance(table, pa.Table | pa.RecordBatch)
    return Stream(names, all_batches(), len(table) if is_sized else None)


def plain(column: Any) -> Any:
    """An array without dictionaries, runs or views. Integers of more than 64 bits become decimals or text."""
    import pyarrow as pa
    import pyarrow.compute as pc

    kind = column.type
    if pa.types.is_dictionary(kind):
        return plain(column.dictionary).take(column.indices)
    if pa.types.is_run_end_encoded(kind):
        return plain(pc.run_end_decode(column))
    if pa.types.is_string_view(kind) or pa.types.is_large_string(kind):
        return column.cast(pa.string())
    if getattr(kind, "vendor_name", None) == "DuckDB" and kind.type_name in _DUCKDB_INTEGERS:
        return _as_text(column.storage.to_pylist(), _DUCKDB_INTEGERS[kind.type_name])
    return column


def widened(column: Any) -> Any:
    """Each narrow float as the float64 that prints as it does, so that a float32 0.1 stays 1/10."""
    import pyarrow as pa

    if pa.types.is_float16(column.type):
        with np.printoptions(legacy=False):
            values = column.to_numpy(zero_copy_only=False).astype(str).astype(np.float64)
        return pa.array(values, mask=column.is_null().to_numpy(zero_copy_only=False))
    texts, floats = (_with_float32_as(kind, column.type) for kind in (pa.string(), pa.float64()))
    return column if floats == column.type else column.cast(texts).cast(floats)


def _with_float32_as(leaf: Any, kind: Any) -> Any:
    import pyarrow as pa

    if pa.types.is_struct(kind):
        return pa.struct([field.with_type(_with_float32_as(leaf, field.type)) for field in kind])
    if pa.types.is_list(kind) or pa.types.is_large_list(kind) or pa.types.is_fixed_size_list(kind):
        item = _with_float32_as(leaf, kind.value_type)
        if item != kind.value_type:
            return pa.list_(item, kind.list_size) if pa.types.is_fixed_size_list(kind) else pa.large_list(item)
    return leaf if pa.types.is_float32(kind) else kind


@contextmanager
def _stream_errors(table: Any) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has errors of its own
        raise InputError(f"cannot read the {type(table).__name__}: {error}") from error


def _batches(table: Any) -> tuple[Any, Iterator[Any]]:
    import pyarrow as pa

    if hasattr(type(table), "__arrow_c_stream__"):
        reader = pa.RecordBatchReader.from_stream(table)
    elif hasattr(type(table), "__arrow_c_array__"):
        reader = pa.Table.from_batches([pa.record_batch(table)]).to_reader()
    else:  # what DuckDB's execute() returns
        reader = (getattr(table, "to_arrow_reader", None) or table.fetch_record_batch)()
    return reader.schema, iter(reader)


def _is_polars(value: Any, *kinds: str) -> bool:
    polars = sys.modules.get("polars")
    return polars is not None and isinstance(value, tuple(getattr(polars, kind) for kind in kinds))


def _polars_batches(frame: Any) -> tuple[Any, Iterator[Any]]:
    schema = _from_polars(frame.clear().lazy().collect()).schema
    if _is_polars(frame, "DataFrame"):
        parts = frame.iter_slices(1 << 18)
    else:
        # Before polars 1.37, collect_batches ends as if it were done where the query fails.
        version = tuple(map(int, sys.modules["polars"].__version__.split(".")[:2]))
        parts = frame.collect_batches() if version >= (1, 37) else [frame.collect()]
    return schema, (batch for part in parts for batch in _from_polars(part).to_batches())


def _from_polars(frame: Any) -> Any:
    """Arrow has no type for polars' widest integers, nor for its Python objects, so both go as text."""
    polars = sys.modules["polars"]

    def portable(kind: Any) -> Any:
        if isinstance(kind, polars.List | polars.Array):
            return kind if (inner := portable(kind.inner)) == kind.inner else polars.List(inner)
        if isinstance(kind, polars.Struct):
            return polars.Struct({field.name: portable(field.dtype) for field in kind.fields})
        return polars.String if str(kind) in _POLARS_WIDE else kind

    columns = [
        polars.Series(column.name, [None if x is None else show(x) for x in column], polars.String)
        if column.dtype == polars.Object
        else column.cast(portable(column.dtype))
        for column in frame.get_columns()
    ]
    return frame.with_columns(columns).to_arrow()


def _as_text(values: list[Any], integer: Callable[[Any], int]) -> Any:
    import pyarrow as pa

    return pa.array([None if value is None else show(integer(value)) for value in values], pa.string())


def _unsigned(column: Any) -> Any:
    return _as_text(plain(column).to_pylist(), lambda value: int(value) % 2**128)


def _bignum(data: bytes) -> int:
    """The first bit is set in a positive number, and a negative one has all its bits flipped."""
    size = int.from_bytes(data[_BIGNUM_HEADER:], "big")
    return size if data[0] & 0x80 else size + 1 - 256 ** (len(data) - _BIGNUM_HEADER)


_DUCKDB_INTEGERS: dict[str, Callable[[bytes], int]] = {
    "hugeint": lambda data: int.from_bytes(data, "little", signed=True),
    "uhugeint": lambda data: int.from_bytes(data, "little"),
    "bignum": _bignum,
    "varint": _bignum,
}
