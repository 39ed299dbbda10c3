"""Columns as the bytes of a Parquet file, and back."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from paramsys.base.arrays import Array
from paramsys.store.manifest import Json


@dataclass(frozen=True)
class EncodedFile:
    """A file's bytes and its line in the manifest. Its name holds its hash, so it never overwrites another."""

    entry: Json
    data: bytes


@dataclass(frozen=True)
class ShardTable:
    """A part of the table that users read, whose first column is an ascending id. `facts` go into its entry."""

    role: str
    columns: dict[str, Array]
    facts: Json

    def encoded(self, number: int) -> EncodedFile:
        """The file of the shard with this number."""
        first = next(iter(self.columns))
        options = {"column_encoding": {first: "DELTA_BINARY_PACKED"}, "write_statistics": [first]}
        typed = {name: pa.array(c, pa.string()) if c.dtype.hasobject else c for name, c in self.columns.items()}
        return _encode(self.role, f"{self.role}-{number:05}", typed, options, self.facts)


def encode_hidden(role: str, number: int | None, columns: dict[str, Any], **facts: Any) -> EncodedFile:
    """A file whose name begins with `_`, so that pandas passes over it."""
    stem = f"_{role}" if number is None else f"_{role}-{number:05}"
    return _encode(role, stem, columns, {"write_statistics": False}, facts)


def decode(data: bytes, columns: list[str] | None = None) -> Any:
    """The Arrow table in a file, or some columns of a flat one."""
    file = pq.ParquetFile(pa.BufferReader(data))
    # By position, since pyarrow takes a dot in a name for a path into a nested column.
    positions = None if columns is None else list(map(file.schema_arrow.get_field_index, columns))
    if positions is not None and min(positions) < 0:
        raise ValueError("a column is missing")
    return file.reader.read_all(column_indices=positions, use_threads=False)


def list_column(starts: Array, values: Array, dtype: type = np.int32) -> Any:
    """A column of lists."""
    item = pa.field("element", pa.from_numpy_dtype(dtype), nullable=False)
    return pa.LargeListArray.from_arrays(starts, values.astype(dtype, copy=False), pa.large_list(item))


def matrix_column(rows: Array) -> Any:
    """A column of equally long lists."""
    return list_column(np.arange(len(rows) + 1, dtype=np.int64) * rows.shape[1], rows.reshape(-1))


def list_views(column: Any) -> tuple[Array, Array]:
    """The inverse of `list_column`, in Arrow's own memory where it can be. That cannot be written to."""
    lists = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    return lists.offsets.to_numpy().astype(np.int64, copy=False), lists.values.to_numpy()


def lists_in(column: Any) -> tuple[Array, Array]:
    """The inverse of `list_column`, as arrays that a kernel can take."""
    starts, values = list_views(column)
    return starts.copy(), values.copy()


def matrix_in(column: Any, width: int) -> Array:
    """The inverse of `matrix_column`."""
    return lists_in(column)[1].reshape(len(column), width)


def _encode(role: str, stem: str, columns: dict[str, Any], options: Json, facts: Json) -> EncodedFile:
    table = pa.table(columns)
    sink = pa.BufferOutputStream()
    # With no nulls to mark and no dictionaries to fill, writing takes a third of the time.
    table = pa.Table.from_arrays(table.columns, schema=pa.schema([f.with_nullable(False) for f in table.schema]))
    pq.write_table(table, sink, compression="zstd", use_dictionary=False, **options)
    data = sink.getvalue().to_pybytes()
    digest = hashlib.sha256(data).hexdigest()
    entry = {"name": f"{stem}-{digest[:8]}.parquet", "role": role, "rows": len(table), "bytes": len(data)}
    return EncodedFile({**entry, "sha256": digest, **facts}, data)
