"""Writes a catalog shard by shard, so that memory holds one segment and an interrupted build goes on."""

from __future__ import annotations

import io
import json
import shutil
import tempfile
import weakref
from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar
from zipfile import BadZipFile

import numpy as np

from paramsys.base.arrays import Array
from paramsys.errors import CatalogError
from paramsys.runtime.dask_cluster import cluster
from paramsys.store.format import Format
from paramsys.store.manifest import FORMAT_VERSION, Json, checksum
from paramsys.store.parquet import EncodedFile
from paramsys.store.reader import StoredFolder, read_checked
from paramsys.store.writer import FolderWriter, writing

Shard = TypeVar("Shard")
Summary = dict[str, Array]

SEGMENT_SHARDS = 32
"""So many consecutive shards share one index."""


class Recipe(ABC, Generic[Shard]):
    """A build that is planned, and within its limit."""

    format: ClassVar[Format[Any]]
    scheduler: str | None

    def run(self, folder: Path | None) -> Any:
        """What the catalog holds, built in this folder or else in none that lasts."""
        with cluster(self.scheduler):
            return self.format.read(build_folder(self, folder))

    @property
    def cache_statement(self) -> Json:
        """What names its folder in the cache."""
        return self.statement

    @property
    @abstractmethod
    def statement(self) -> Json:
        """What the manifest says that the catalog is of."""

    @property
    @abstractmethod
    def digest(self) -> str:
        """Text that two recipes share only where they make the same shards."""

    @property
    @abstractmethod
    def n_shards(self) -> int:
        """The number of shards."""

    def is_made(self, stored: StoredFolder) -> bool:
        """Whether a catalog that has the same statement is the one that this would make."""
        return True

    @abstractmethod
    def shards(self, first: int) -> Generator[Shard, None, None]:
        """The shards from this one on."""

    @abstractmethod
    def encode(self, number: int, shard: Shard, earlier: Sequence[Json]) -> tuple[EncodedFile, Summary]:
        """The file of a shard, and what the index needs of it. `earlier` lists the files so far."""

    @abstractmethod
    def encode_index(self, number: int, summaries: Sequence[Summary]) -> list[EncodedFile]:
        """The index of a segment."""

    @abstractmethod
    def finish(self, entries: Sequence[Json]) -> tuple[Json, list[EncodedFile]]:
        """More for the manifest, and the last files."""


def build_folder(recipe: Recipe[Shard], folder: Path | None, expected_bytes: int = 0) -> StoredFolder:
    """Make the catalog in a folder, or else in a temporary one. What an earlier run finished is not computed again.

    The free disk is held against `expected_bytes`, or without that against the size of the first shard that is made.
    """
    if folder is None:
        scratch = tempfile.mkdtemp(prefix="paramsys-")
        try:
            stored = build_folder(recipe, Path(scratch), expected_bytes)
        except BaseException:
            shutil.rmtree(scratch, ignore_errors=True)
            raise
        stored.origin = None
        weakref.finalize(stored, shutil.rmtree, scratch, ignore_errors=True)
        return stored
    with writing(folder) as writer:
        writer.claim(checksum({**recipe.statement, "plan": recipe.digest, "format_version": FORMAT_VERSION}))
        if (finished := _finished(recipe, writer)) is not None:
            return finished
        entries, summaries, number = _resumed(writer, recipe.n_shards)
        _require_room(folder, expected_bytes * (recipe.n_shards - number) // recipe.n_shards)

        def end_segment_at(end: int) -> None:
            if summaries and (end % SEGMENT_SHARDS == 0 or end == recipe.n_shards):
                first = end - len(summaries)
                index = [writer.stage(file) for file in recipe.encode_index(first // SEGMENT_SHARDS, summaries)]
                entries.extend(index)
                _record(writer, _segment_name(first), entries[-len(index) - len(summaries) :], {})
                for spent in range(first, end):
                    (writer.staging / _shard_name(spent)).unlink(missing_ok=True)
                summaries.clear()

        end_segment_at(number)
        with closing(recipe.shards(number)) as shards:
            for shard in shards:
                file, summary = recipe.encode(number, shard, entries)
                if not expected_bytes:
                    expected_bytes = len(file.data) * recipe.n_shards
                    _require_room(folder, len(file.data) * (recipe.n_shards - number))
                entries.append(writer.stage(file))
                summaries.append(summary)
                _record(writer, _shard_name(number), entries[-1:], summary)
                number += 1
                end_segment_at(number)
        facts, files = recipe.finish(entries)
        writer.commit({**recipe.statement, **facts, "files": [*entries, *map(writer.stage, files)]})
        return StoredFolder(folder, recipe.format.content)


def _finished(recipe: Recipe[Shard], writer: FolderWriter) -> StoredFolder | None:
    """The catalog in the folder, where it is whole and is the one that is asked for."""
    with suppress(CatalogError):
        stored = StoredFolder(writer.folder, recipe.format.content)
        if all(stored.manifest.get(key) == value for key, value in recipe.statement.items()) and recipe.is_made(stored):
            writer.is_committed = True
            writer.remove_unlisted([entry["name"] for entry in stored.manifest["files"]])
            return stored
    return None


def _resumed(writer: FolderWriter, n_shards: int) -> tuple[list[Json], list[Summary], int]:
    """The files that are finished, the summaries of the shards that have no index yet, and the number of shards."""
    entries: list[Json] = []
    summaries: list[Summary] = []
    number = 0
    while number < n_shards and (saved := _recall(writer, _segment_name(number))):
        entries += saved[0]
        number = min(n_shards, number + SEGMENT_SHARDS)
    while number < n_shards and len(summaries) < SEGMENT_SHARDS and (saved := _recall(writer, _shard_name(number))):
        entries += saved[0]
        summaries.append(saved[1])
        number += 1
    return entries, summaries, number


def _require_room(folder: Path, n_bytes: int) -> None:
    if n_bytes and (free := shutil.disk_usage(folder).free) < n_bytes:
        raise CatalogError(
            f"the catalog needs about {max(1, n_bytes / 1e6):,.0f} MB, and the disk of {folder} has "
            f"{free / 1e6:,.0f} MB free. Make room, or choose another folder (for the cache, with PARAMSYS_CACHE_DIR)."
        )


def _shard_name(number: int) -> str:
    return f"shard-{number:05}.npz"


def _segment_name(first: int) -> str:
    return f"shard-{first:05}-and-its-segment.npz"


def _record(writer: FolderWriter, name: str, entries: Sequence[Json], summary: Summary) -> None:
    """A checkpoint. It is written after its files, so it marks them as finished."""
    buffer = io.BytesIO()
    np.savez(buffer, entries=json.dumps(entries), **summary)  # type: ignore[arg-type]
    writer.write(name, buffer.getvalue(), is_durable=False)


def _recall(writer: FolderWriter, name: str) -> tuple[list[Json], Summary] | None:
    """A checkpoint, where it and its files are sound."""
    try:
        with np.load(io.BytesIO((writer.staging / name).read_bytes()), allow_pickle=False) as saved:
            summary = dict(saved)
        entries = json.loads(str(summary.pop("entries")))
        for entry in entries:
            read_checked(writer.staging if (writer.staging / entry["name"]).exists() else writer.folder, entry)
    except (OSError, EOFError, ValueError, KeyError, BadZipFile, NotImplementedError, CatalogError):
        return None
    return entries, summary
