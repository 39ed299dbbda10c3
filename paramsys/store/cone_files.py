"""The index of one segment as Parquet files, and back."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from paramsys.lookup.index import ConeIndex
from paramsys.store.manifest import Json
from paramsys.store.parquet import (
    EncodedFile,
    encode_hidden,
    list_column,
    list_views,
    lists_in,
    matrix_column,
    matrix_in,
)
from paramsys.store.reader import StoredFolder
from paramsys.store.shelf import Shelf
from paramsys.store.stored import Segment

Files = dict[str, Json]
"""The manifest's entries for the index of one segment, by their roles."""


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
