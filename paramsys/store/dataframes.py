"""A catalog's table as a DataFrame, within the memory of the machine."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from paramsys.base.arrays import Array
from paramsys.base.limits import read_limit
from paramsys.errors import InputError, LimitError
from paramsys.store.stored import Stored

_BLOCK = 1 << 18
_DEFAULT_MAX_BYTES = 4 << 30
_BYTES_OF_A_TEXT = 200
"""Roughly, for the limit on memory."""


def data_frame(stored: Stored, noun: str, columns: Any, rows: Any, max_bytes: Any, advice: str) -> pd.DataFrame:
    """The chosen columns of the chosen ids, indexed by those. `advice` says how else to read a table too large."""
    dtypes = {name: column.dtype for name, column in stored.columns(np.zeros(0, np.int64)).items()}
    dtypes = {name: dtypes[name] for name in _read_columns(list(dtypes), columns)}
    ids = _read_ids(stored.n_ids, noun, rows)
    texts = [name for name, dtype in dtypes.items() if dtype.hasobject]
    n_bytes = len(ids) * (sum(dtype.itemsize for dtype in dtypes.values()) + _BYTES_OF_A_TEXT * len(texts))
    limit = read_limit(max_bytes, "max_bytes", _memory_limit())
    if n_bytes > limit:
        raise LimitError(
            f"these {len(ids):,} rows would take {n_bytes / 2**30:.1f} GiB of memory, and the limit is "
            f"{limit / 2**30:.1f} GiB. Choose columns= or rows=, {advice}, or raise max_bytes=."
        )
    table = {name: np.empty(len(ids), dtype) for name, dtype in dtypes.items()}
    for start in range(0, len(ids), _BLOCK):
        some = ids[start : start + _BLOCK]
        if isinstance(some, range):
            some = np.arange(some.start, some.stop, some.step, dtype=np.int64)
        block = stored.columns(some)
        for name, column in table.items():
            column[start : start + _BLOCK] = block[name]
    frame = pd.DataFrame(table, index=pd.Index(ids), copy=False)
    return frame.astype(dict.fromkeys(texts, "str")) if texts else frame


def _read_columns(known: list[str], columns: Any) -> list[str]:
    """The names of the chosen columns; all of them by default."""
    if columns is None:
        return known
    chosen = list(columns) if isinstance(columns, Iterable) and not isinstance(columns, str) else [columns]
    for name in chosen:
        if name not in known:
            raise InputError(f"there is no column {name!r}; the columns are {', '.join(known)}")
    return chosen


def _read_ids(n_ids: int, noun: str, rows: Any) -> range | Array:
    """The ids that a slice, some ids or a boolean mask choose; all of them by default."""
    if rows is None or isinstance(rows, slice):
        try:
            return range(n_ids)[rows or slice(None)]
        except (TypeError, ValueError) as error:
            raise InputError(f"rows cannot be {rows!r}: {error}") from None
    ids = np.atleast_1d(np.asarray(rows if hasattr(rows, "dtype") or not isinstance(rows, Iterable) else list(rows)))
    if ids.dtype == bool and ids.shape == (n_ids,):
        return np.flatnonzero(ids)
    if ids.ndim != 1 or (ids.size and ids.dtype.kind not in "iu"):
        raise InputError(f"rows must be a slice, integer {noun} ids, or a boolean mask with one entry for each {noun}")
    if len(outside := ids[(ids < 0) | (ids >= n_ids)]):
        raise InputError(f"there is no {noun} {outside[0]}: the catalog has {n_ids:,}, numbered from 0")
    return ids.astype(np.int64)


def _memory_limit() -> int:
    try:
        return min(_DEFAULT_MAX_BYTES, os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2)
    except (AttributeError, ValueError, OSError):
        return _DEFAULT_MAX_BYTES
