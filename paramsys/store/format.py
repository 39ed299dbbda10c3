"""A whole catalog to its folder and back, given the parts that differ between the sorts of catalog."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import accumulate, count, pairwise
from pathlib import Path
from typing import Any, Generic

from paramsys.store.cone_files import encode_cones
from paramsys.store.contents import Content
from paramsys.store.manifest import Json
from paramsys.store.parquet import EncodedFile, ShardTable
from paramsys.store.reader import Origin, StoredFolder
from paramsys.store.stored import SomeStored
from paramsys.store.writer import writing


class Format(ABC, Generic[SomeStored]):
    """How one sort of catalog is written. See docs/catalog-format.md."""

    content: Content

    @abstractmethod
    def problem_in(self, manifest: Json) -> Any:
        """What a manifest says that its catalog is of."""

    @abstractmethod
    def read(self, folder: StoredFolder) -> SomeStored:
        """The catalog in a folder of any format version."""

    @abstractmethod
    def manifest_of(self, stored: SomeStored) -> Json:
        """The manifest, but for the list of files."""

    @abstractmethod
    def shard(self, stored: SomeStored, segment: int, rows: slice) -> ShardTable:
        """The table of these stored rows of a segment."""

    @abstractmethod
    def row_files(self, stored: SomeStored, segment: int) -> list[EncodedFile]:
        """The files that follow the cones of a segment."""

    def last_files(self, stored: SomeStored) -> list[EncodedFile]:
        """The files that follow all the segments."""
        return []

    def open(self, path: Path) -> SomeStored:
        """The catalog in a folder, after a check of all its checksums."""
        return self.read(StoredFolder(path, self.content))

    def shards(self, stored: SomeStored, segment: int) -> Iterator[ShardTable]:
        """The tables of a segment's shards, in order."""
        for start, end in pairwise(accumulate(stored.segments[segment].shard_rows, initial=0)):
            yield self.shard(stored, segment, slice(start, end))

    def save(self, stored: SomeStored, folder: Path) -> Origin:
        """Write a catalog, whole or not at all, with one segment in memory at a time."""
        manifest = self.manifest_of(stored)
        with writing(folder) as writer:
            writer.claim("save")
            checksum = writer.commit({**manifest, "files": list(map(writer.stage, self._files(stored)))})
        return Origin(folder.resolve(), checksum)

    def _files(self, stored: SomeStored) -> Iterator[EncodedFile]:
        shard_numbers = count()
        for number, segment in enumerate(stored.segments):
            for table in self.shards(stored, number):
                yield table.encoded(next(shard_numbers))
            yield from encode_cones(number, segment.index())
            yield from self.row_files(stored, number)
        yield from self.last_files(stored)
