"""The base of the public classes of catalogs, and their table as a DataFrame within the memory of the machine."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, ClassVar, Generic

import numpy as np
import pandas as pd

from paramsys.base.arrays import Array
from paramsys.base.limits import read_id, read_limit
from paramsys.errors import InputError, LimitError
from paramsys.exact.relations import Conditions, Relation
from paramsys.graph.skeleton import Skeleton, weights_note
from paramsys.graph.types import PathLike, RowsLike
from paramsys.store.audit import Audit, check_files, sampled_rows
from paramsys.store.format import Format
from paramsys.store.reader import as_folder
from paramsys.store.resume import Recipe
from paramsys.store.stored import Problem, SomeStored, Stored

_BLOCK = 1 << 18
"""A table is filled so many rows at a time, so that it takes little more memory than its own."""
_DEFAULT_MAX_BYTES = 4 << 30
_BYTES_OF_A_TEXT = 200
"""Roughly, for the limit on memory."""


class CatalogShell(ABC, Generic[SomeStored]):
    """All that does not depend on what the rows mean. A catalog with no row is false."""

    _format: ClassVar[Format[Any]]
    _makers: ClassVar[str]
    """The functions that users get one from."""

    def __init__(self, stored: SomeStored) -> None:
        if not isinstance(stored, Stored):
            raise InputError(f"make a {type(self).__name__} with {self._makers}")
        self._stored = stored
        self._origin = stored.origin

    @property
    def skeleton(self) -> Skeleton:
        """The skeleton, whose edges a metric gives the lengths of."""
        return self._stored.problem.skeleton

    @property
    def path(self) -> Path | None:
        """The folder that the catalog came from or was first saved to; None if none holds it in these labels."""
        return None if self._origin is None or self._origin.has_other_labels else self._origin.path

    def __len__(self) -> int:
        return self._stored.n_ids

    def save(self, path: PathLike) -> None:
        """Write the catalog, whole or not at all.

        Parameters
        ----------
        path
            A folder that is new, is empty or holds a catalog, which is then replaced.

        Examples
        --------
        >>> import paramsys as ps
        >>> import tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ps.get_catalog("K4").save(folder)
        ...     len(ps.Catalog.open(folder))
        150
        """
        origin = self._format.save(self._stored, as_folder(path))
        if self.path in (None, origin.path):
            self._origin = origin

    def to_pandas(
        self, columns: Sequence[str] | None = None, rows: RowsLike | None = None, *, max_bytes: float | None = None
    ) -> pd.DataFrame:
        """The catalog as a table, with the columns that its class describes.

        Parameters
        ----------
        columns
            The names of the columns to take; all by default.
        rows
            A slice, some ids or a boolean mask; all the ids by default.
        max_bytes
            The most memory that the table may take. By default 4 GiB, or half the machine's if that is less.

        Returns
        -------
        pandas.DataFrame
            A row for each id, which is also its index.

        Examples
        --------
        >>> import paramsys as ps
        >>> ps.get_catalog("K4").to_pandas(["dimension", "is_extremal"], rows=[0, 149])
             dimension  is_extremal
        0            0        False
        149          0         True
        """
        return _data_frame(self._stored, self._format.content.noun, columns, rows, max_bytes, self._smaller_tables())

    def iter_batches(self, batch_size: int = 1_000_000, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        """`to_pandas` in consecutive parts.

        Parameters
        ----------
        batch_size
            The number of rows in each part but the last.
        columns
            The names of the columns to take; all by default.

        Returns
        -------
        iterator of pandas.DataFrame

        Examples
        --------
        >>> import paramsys as ps
        >>> [len(part) for part in ps.get_catalog("K4").iter_batches(100)]
        [100, 50]
        """
        batch_size = read_limit(batch_size, "batch_size", 1_000_000)
        return (self.to_pandas(columns, slice(i, i + batch_size)) for i in range(0, len(self), batch_size))

    def verify(self, sample: int | None = None, *, seed: int = 0) -> Audit:
        """Audit the files, and check the stored rows against SCIP and against a search.

        Parameters
        ----------
        sample
            How many rows to check, chosen at random; all of them by default.
        seed
            The seed of that choice, and of the metrics that are searched.

        Returns
        -------
        Audit
            What was checked: `n_files`, `n_rows` and `n_searched`.

        Raises
        ------
        CatalogError
            On any fault.

        Examples
        --------
        >>> import paramsys as ps
        >>> ps.get_catalog("K4").verify(sample=3).n_rows
        3
        """
        rows, generator = sampled_rows(self._stored.n_rows, sample, seed)
        return self._audit(rows, generator, check_files(self._format, self._origin))

    @abstractmethod
    def _audit(self, rows: Array, generator: np.random.Generator, n_files: int) -> Audit:
        """Check what these stored rows say."""

    def _smaller_tables(self) -> str:
        """Advice for a table that is too large."""
        return "read them with iter_batches()"

    def _title(self) -> str:
        skeleton = self.skeleton
        return (skeleton.name or f"a skeleton of genus {skeleton.genus}") + weights_note(skeleton)

    def _read_id(self, given: object) -> int:
        return read_id(given, self._format.content.noun, len(self))

    def _conditions(self, given_id: object) -> Conditions:
        return Conditions.of(self._cone(given_id), self.skeleton.edge_names)

    def _witness(self, given_id: object) -> tuple[int, ...]:
        from paramsys.solver.polyhedra import small_witness

        return small_witness(self._cone(given_id), len(self.skeleton.edges))

    def _cone(self, given_id: object) -> list[Relation]:
        from paramsys.solver.polyhedra import irredundant

        return irredundant(self._stored.conditions(self._read_id(given_id)), len(self.skeleton.edges))


def stored_in(catalog: CatalogShell[SomeStored]) -> SomeStored:
    """What a catalog holds, for the other parts of the package."""
    return catalog._stored


def built(problem: Problem, plan: Callable[[Any], Recipe[Any]], path: PathLike | None) -> Any:
    """What a new catalog holds. With no path it may pass through a temporary folder, whatever its labels."""
    if path is not None:
        folder = as_folder(path)
        return plan(problem).run(folder)
    storable = problem.storable()
    stored = plan(storable).run(None)
    return stored if storable is problem else stored.in_labels_of(problem)


def _data_frame(stored: Stored, noun: str, columns: Any, rows: Any, max_bytes: Any, advice: str) -> pd.DataFrame:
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
