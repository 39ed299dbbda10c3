"""A Brill-Noether catalog as a manifest and Parquet files, and back. See docs/catalog-format.md."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.graph.records import skeleton_from_record
from paramsys.loci.piece import Frame, StoredPiece
from paramsys.loci.question import Question
from paramsys.loci.stored_pieces import LocusProblem, PieceSegment, StoredPieces
from paramsys.lookup.index import is_within
from paramsys.store.contents import PIECES
from paramsys.store.format import Format, stored_segments
from paramsys.store.manifest import Json, statement_head
from paramsys.store.parquet import EncodedFile, ShardTable, encode_hidden, list_column, lists_in
from paramsys.store.reader import StoredFolder
from paramsys.store.resume import Summary
from paramsys.store.stored import Shelf


class PieceFormat(Format[StoredPieces]):
    """The files of a Brill-Noether catalog."""

    content = PIECES

    def problem_in(self, manifest: Json) -> LocusProblem:
        skeleton = skeleton_from_record(manifest["skeleton"])
        return LocusProblem(skeleton, Question(skeleton.genus, manifest["r"], manifest["d"]))

    def read(self, folder: StoredFolder) -> StoredPieces:
        with folder.decoding():
            problem = self.problem_in(folder.manifest)
            core = folder.manifest["core"]
            shelf = Shelf()
            segments = []
            for segment, _, files in stored_segments(folder, len(problem.skeleton.edges), shelf):
                rows = shelf.part(_decode_rows, folder, files["rows"], files["cones"], core["n_edges"])
                segments.append(PieceSegment(**vars(segment), rows=rows))
            frame = Frame(problem.skeleton, core["vertices"], core["paths"], problem.question.is_residual)
            stored = StoredPieces(problem, frame, core["n_edges"], segments, folder.origin)
            if stored.n_ids != folder.manifest["n_pieces"]:
                raise ValueError("the numbers of pieces differ")
            return stored

    def manifest_of(self, stored: StoredPieces) -> Json:
        return {**statement_of(stored), "n_pieces": stored.n_ids}

    def shard(self, stored: StoredPieces, segment: int, rows: slice) -> ShardTable:
        pieces, _ = stored.segments[segment].rows()
        return piece_shard(stored, pieces[rows], int(stored.first_id[segment]) + rows.start)

    def row_files(self, stored: StoredPieces, segment: int) -> list[EncodedFile]:
        pieces, cone_of_piece = stored.segments[segment].rows()
        return [encode_rows(segment, cone_of_piece, [flattened(pieces)])]


FORMAT = PieceFormat()


def statement_of(stored: StoredPieces) -> Json:
    """The skeleton, r and d, and where the core lies in the skeleton."""
    frame = stored.frame
    core = {"vertices": list(frame.vertices), "paths": list(map(list, frame.paths)), "n_edges": stored.n_edges}
    return {**statement_head(PIECES, frame.skeleton), "r": stored.question.r, "d": stored.question.d, "core": core}


def piece_shard(stored: StoredPieces, rows: Sequence[StoredPiece], first_id: int) -> ShardTable:
    """One shard of the table that users read."""
    ids = np.arange(first_id, first_id + len(rows), dtype=np.int64)
    return ShardTable(PIECES.shard_role, stored.columns_of(rows, ids), {})


def flattened(rows: Sequence[StoredPiece]) -> Summary:
    """Each field of the rows as one run of integers a row."""
    summary = {}
    for name in StoredPiece._fields:
        runs = [getattr(row, name) for row in rows]
        if name in ("equations", "positives"):
            runs = [[c for form in forms for c in form] for forms in runs]
        summary[f"{name}_sizes"] = np.array(list(map(len, runs)), np.int64)
        summary[name] = np.array([x for run in runs for x in run], np.int64)
    return summary


def encode_rows(number: int, cone_of_row: Array, flat: Sequence[Summary]) -> EncodedFile:
    """The file that follows the cones of a segment, from its `flattened` shards."""
    columns = {"cone": cone_of_row.astype(np.int32)}
    for name in StoredPiece._fields:
        sizes, values = (np.concatenate([summary[key] for summary in flat]) for key in (f"{name}_sizes", name))
        columns[name] = list_column(starts_of(sizes), values, np.int64)
    return encode_hidden("rows", number, columns)


class _FlatPieces(Sequence[StoredPiece]):
    """The inverse of `flattened`. A row is made when it is asked for, since a metric has few of them."""

    def __init__(self, runs: Sequence[tuple[Array, Array]], n_lengths: int) -> None:
        self._runs = runs
        self._n_lengths = n_lengths

    def __len__(self) -> int:
        return len(self._runs[0][0]) - 1

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[i] for i in range(len(self))[place]]
        chips, edges, loops, *flat = (tuple(values[at[place] : at[place + 1]].tolist()) for at, values in self._runs)
        width = max(1, len(edges) + self._n_lengths)
        equations, positives = (tuple(run[i : i + width] for i in range(0, len(run), width)) for run in flat)
        return StoredPiece(chips, edges, loops, equations, positives)


def _decode_rows(folder: StoredFolder, rows: Json, cones: Json, n_lengths: int) -> tuple[Sequence[StoredPiece], Array]:
    with folder.decoding():
        table = folder.table(rows)
        cone_of_row = table["cone"].to_numpy()
        if not is_within(cone_of_row, cones["rows"]) or len(table) != sum(cones["totals"]):
            raise ValueError("a cone is out of range")
        return _FlatPieces([lists_in(table[name]) for name in StoredPiece._fields], n_lengths), cone_of_row
