"""Finds the catalog of a problem, or of an isomorphic one: shipped, else cached, else built and cached."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Generic, TypeVar

from paramsys.errors import CatalogCorruptError, CatalogError, CatalogIncompleteError
from paramsys.store.manifest import FORMAT_VERSION, MANIFEST, STAGING, Json, checksum, content_name, read_manifest
from paramsys.store.resume import Recipe
from paramsys.store.shell import CatalogShell
from paramsys.store.stored import Problem
from paramsys.store.writer import discard

_PACKAGE = Path(__file__).parent.parent
SomeCatalog = TypeVar("SomeCatalog", bound=CatalogShell[Any])


def shipped_dir() -> Path:
    """The folder of the shipped catalogs: inside an installed package, and beside it in a checkout."""
    return _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent / "catalogs"


def cache_dir() -> Path:
    """The folder where catalogs that were built on demand are kept: `PARAMSYS_CACHE_DIR`, or the user's cache."""
    import platformdirs

    return Path(os.environ.get("PARAMSYS_CACHE_DIR") or platformdirs.user_cache_dir("paramsys")).expanduser()


def catalog_folders(root: Path, prefix: str = "") -> list[Path]:
    """The finished catalogs directly inside a folder."""
    try:
        return sorted(manifest.parent for manifest in root.glob(f"{prefix}*/{MANIFEST}"))
    except OSError:
        return []


def cached_folders(key: str) -> list[Path]:
    """The cached catalogs with this key, in any format, the oldest format first."""
    return catalog_folders(cache_dir(), f"v*-{key}-")


@contextmanager
def cache_entry(key: str, statement: Json) -> Iterator[Path]:
    """The folder in the cache to build this catalog in. A second process with the same key waits for the first."""
    from filelock import FileLock

    root = cache_dir()
    prefix = f"v{FORMAT_VERSION}-{key}-"
    root.mkdir(parents=True, exist_ok=True)
    with FileLock(root / f".{prefix}lock"):
        yield root / (prefix + checksum(statement)[:12])


def clear_dead_entries(damaged: Iterable[Path]) -> None:
    """Delete those of the damaged catalogs that are in the cache, and the unfinished builds in an older format.

    No release can use the first, and this one cannot resume the second. A folder that is being written stays.
    """
    root = cache_dir()
    begun = (path.parent for version in range(1, FORMAT_VERSION) for path in root.glob(f"v{version}-*/{STAGING}"))
    for folder in [*damaged, *(folder for folder in begun if not (folder / MANIFEST).exists())]:
        if folder.parent == root:
            with suppress(CatalogError):
                discard(folder)


class Library(Generic[SomeCatalog]):
    """The catalogs of one class. `n_remembered` of them stay open, with all that their queries have prepared."""

    def __init__(self, catalog_class: type[SomeCatalog], shipped_subfolder: str, n_remembered: int) -> None:
        self._class = catalog_class
        self._format = catalog_class._format
        self._shipped_subfolder = shipped_subfolder
        self._opened = lru_cache(n_remembered)(self._open)

    def find(self, problem: Problem) -> SomeCatalog | None:
        """A shipped or cached catalog of this problem, in its labels. A damaged one is passed over with a warning."""
        damaged: dict[Path, Exception] = {}
        found = self._first_sound(problem, damaged)
        for error in damaged.values():
            warnings.warn(f"{error}. It is passed over.", stacklevel=4)
        return found

    def obtain(self, problem: Problem, plan: Callable[[Any], Recipe[Any]]) -> SomeCatalog:
        """`find`, or else build what `plan` gives: in the cache, or where that cannot be written, outside it."""
        if (found := self.find(problem)) is not None:
            return found
        build = plan(problem.storable())
        try:
            with cache_entry(problem.cache_key, build.cache_statement) as folder:
                damaged: dict[Path, Exception] = {}
                if (found := self._first_sound(problem, damaged)) is not None:  # another process has just built it
                    return found
                clear_dead_entries(path for path in damaged if path != folder)
                stored = build.run(folder)
        except (OSError, CatalogError) as error:
            warnings.warn(
                f"the catalog is not cached, so set PARAMSYS_CACHE_DIR to another folder: {error}", stacklevel=4
            )
            stored = build.run(None)
        return self._class(stored.in_labels_of(problem))

    def _first_sound(self, problem: Problem, damaged: dict[Path, Exception]) -> SomeCatalog | None:
        for folder, stated in self._candidates(problem):
            if stated == problem or problem.isomorphism(stated) is not None:
                spelling = repr((problem.skeleton.name, problem.skeleton.vertices))
                try:
                    return self._opened(folder, problem, spelling, _stamps(folder))
                except (CatalogCorruptError, CatalogIncompleteError, OSError) as error:
                    damaged[folder] = error
        return None

    def _candidates(self, problem: Problem) -> Iterator[tuple[Path, Problem]]:
        """Stored problems that may be isomorphic. An equal one comes first, which spares the test."""
        yield from sorted(self._shipped, key=lambda entry: entry[1] != problem)
        yield from self._problems(cached_folders(problem.cache_key))

    @cached_property
    def _shipped(self) -> list[tuple[Path, Problem]]:
        return list(self._problems(catalog_folders(shipped_dir() / self._shipped_subfolder)))

    def _problems(self, folders: list[Path]) -> Iterator[tuple[Path, Problem]]:
        """Those of the folders that hold this sort of catalog under a sound manifest."""
        for folder in folders:
            with suppress(CatalogError):
                if content_name(manifest := read_manifest(folder)) == self._format.content.name:
                    yield folder, self._format.problem_in(manifest)

    def _open(self, folder: Path, problem: Problem, spelling: str, stamps: object) -> SomeCatalog:
        """`spelling` and `stamps` only key the memo: a label that merely compares equal, or a changed file."""
        return self._class(self._format.open(folder).in_labels_of(problem))


def _stamps(folder: Path) -> object:
    """A value that changes with the files of a folder."""
    return tuple((path.name, (status := path.stat()).st_size, status.st_mtime_ns) for path in sorted(folder.iterdir()))
