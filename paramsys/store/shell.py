"""The base of the public classes of catalogs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol

from paramsys.base.limits import read_id, read_limit
from paramsys.errors import InputError
from paramsys.exact.relations import Conditions, Relation
from paramsys.graph.skeleton import Skeleton, weights_note
from paramsys.store.format import Format
from paramsys.store.manifest import Json
from paramsys.store.reader import as_folder
from paramsys.store.stored import Problem, SomeStored, Stored

if TYPE_CHECKING:
    import pandas as pd

    from paramsys.graph.types import PathLike, RowsLike


class CatalogShell(Generic[SomeStored]):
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
        from paramsys.store.dataframes import data_frame

        return data_frame(self._stored, self._format.content.noun, columns, rows, max_bytes, self._smaller_tables())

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


class Build(Protocol):
    """A build that is planned, and within its limit."""

    @property
    def cache_statement(self) -> Json:
        """What names its folder in the cache."""

    def run(self, folder: Path | None) -> Any:
        """What the catalog holds, built in this folder or else in none that lasts."""


def built(problem: Problem, plan: Callable[[Any], Build], path: PathLike | None) -> Any:
    """What a new catalog holds. With no path it may pass through a temporary folder, whatever its labels."""
    if path is not None:
        folder = as_folder(path)
        return plan(problem).run(folder)
    storable = problem.storable()
    stored = plan(storable).run(None)
    return stored if storable is problem else stored.in_labels_of(problem)
