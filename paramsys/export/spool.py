"""Holds the parts of a table on disk until the last has come, where only then its columns are known."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa


def with_one_schema(parts: Iterable[Any]) -> Iterator[Any]:
    """The same Arrow tables, each with the columns of the widest. One that a part lacks holds zeros."""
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
