"""A whole catalog to its folder and back, given the parts that differ between the sorts of catalog."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import accumulate, count, pairwise
from pathlib import Path
from typing import Any, Generic

import numpy as np

from paramsys.lookup.index import ConeIndex
from paramsys.store.contents import Content
from paramsys.store.manifest import Json
from paramsys.store.parquet import (
    EncodedFile,
    ShardTable,
    encode_hidden,
    list_column,
    list_views,
    lists_in,
    matrix_column,
    matrix_in,
)
from paramsys.store.reader import Origin, StoredFolder
from paramsys.store.stored import Segment, Shelf, SomeStored
from paramsys.store.writer import writing

Files = dict[str, Json]
"""The manifest's entries for the index of one segment, by their roles."""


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


def encode_cones(number: int, index: ConeIndex) -> list[EncodedFile]:
    """The walls, cones and weights. The manifest has each kind's total, so a catalog opens without reading them."""
    cones = {"shared": index.shared, "literals": list_column(index.starts, index.literals), "weight": index.weight}
    weights = {
        "kinds": list_column(index.term_starts, index.term_kinds),
        "counts": list_column(index.term_starts, index.counts, np.int64),
    }
    return [
        encode_hidden("walls", number, {"coefficients": matrix_column(index.walls)}),
        encode_hidden("cones", number, cones, kinds=index.kinds.tolist(), totals=index.totals.tolist()),
        encode_hidden("weights", number, weights),
    ]


def _decode_cones(folder: StoredFolder, files: Files, n_edges: int) -> ConeIndex:
    """The inverse of `encode_cones`, from the entries of a segment's files."""
    with folder.decoding():
        cones = files["cones"]
        walls, table, weights = (folder.table(files[role]) for role in ("walls", "cones", "weights"))
        index = ConeIndex(
            matrix_in(walls["coefficients"], n_edges),
            table["shared"].to_numpy(),
            *list_views(table["literals"]),
            table["weight"].to_numpy(),
            np.array(cones["kinds"], np.int64),
            *lists_in(weights["kinds"]),
            lists_in(weights["counts"])[1],
        )
        index.require_consistent()
        if index.totals.tolist() != cones["totals"]:
            raise ValueError("the totals differ")
        return index


def stored_segments(folder: StoredFolder, n_edges: int, shelf: Shelf) -> Iterator[tuple[Segment, list[Json], Files]]:
    """Each segment of a folder, with the entries of its shards and those of its index. No file is decoded yet."""
    segments = folder.segments()
    shelf = shelf.for_passes_over(len(segments))
    for shards, files in segments:
        cones = files["cones"]
        shard_rows = tuple(shard["rows"] for shard in shards)
        if sum(shard_rows) != files["rows"]["rows"]:
            raise ValueError("the numbers of rows differ")
        index = shelf.part(_decode_cones, folder, files, n_edges)
        yield Segment(shard_rows, cones["rows"], cones["kinds"], cones["totals"], index), shards, files
