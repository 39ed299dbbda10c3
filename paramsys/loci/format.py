"""A Brill-Noether catalog as a manifest and Parquet files, and back. See docs/catalog-format.md."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from paramsys._arrays import Array, starts_of
from paramsys.graph.records import skeleton_from_record, skeleton_record
from paramsys.loci.piece import Frame
from paramsys.loci.question import Question
from paramsys.loci.rows import PieceRow
from paramsys.loci.stored_pieces import Segment, StoredPieces
from paramsys.lookup.index import ConeIndex, is_within
from paramsys.store.cone_files import decode_cones, encode_cones
from paramsys.store.manifest import Json
from paramsys.store.parquet import EncodedFile, encode_hidden, encode_shard, list_column, lists_in
from paramsys.store.reader import StoredFolder
from paramsys.store.resume import Summary
from paramsys.store.shelf import Shelf
from paramsys.store.writer import save_files

KIND = "brill_noether_pieces"


def statement_of(stored: StoredPieces) -> Json:
    """The skeleton, r and d, and where the core lies in the skeleton."""
    frame = stored.frame
    core = {"vertices": list(frame.vertices), "paths": list(map(list, frame.paths)), "n_edges": stored.n_edges}
    question = {"r": stored.question.r, "d": stored.question.d}
    return {"kind": KIND, "skeleton": skeleton_record(frame.skeleton), **question, "core": core}


def piece_columns(stored: StoredPieces, rows: Sequence[PieceRow], first_id: int) -> dict[str, Any]:
    """The table that users read."""
    frame = stored.frame
    skeleton, fixed = frame.skeleton, {chips: frame.fixed(chips) for chips in {row.chips for row in rows}}
    moving = np.zeros((len(skeleton.edges), len(rows)), np.int16)
    texts = []
    for place, row in enumerate(rows):
        for path in (*row.edges, *row.loops):
            moving[frame.paths[path][0] >> 1, place] = -1 if frame.is_residual else 1
        relations, names = stored.joint_relations(row)
        texts.append(", ".join(relation.text(names) for relation in relations))
    return {
        "piece_id": np.arange(first_id, first_id + len(rows), dtype=np.int64),
        "dimension": np.array([row.dimension for row in rows], np.int32),
        "codimension": np.array([row.codimension for row in rows], np.int32),
        **{f"vertex_chips_{v}": np.array([fixed[row.chips][v] for row in rows], np.int64) for v in skeleton.vertices},
        **{f"edge_chips_{edge}": column for edge, column in zip(skeleton.edge_names, moving, strict=True)},
        "conditions": texts,
    }


def encode_pieces(stored: StoredPieces, number: int, rows: Sequence[PieceRow], first_id: int) -> EncodedFile:
    """One shard of that table."""
    import pyarrow as pa

    columns = piece_columns(stored, rows, first_id)
    columns["conditions"] = pa.array(columns["conditions"], pa.string())
    return encode_shard("pieces", number, columns)


def flattened(rows: Sequence[PieceRow]) -> Summary:
    """Each field of the rows as one run of integers a row."""
    summary = {}
    for name in PieceRow._fields:
        runs = [getattr(row, name) for row in rows]
        if name in ("equations", "positives"):
            runs = [[c for form in forms for c in form] for forms in runs]
        summary[f"{name}_sizes"] = np.array(list(map(len, runs)), np.int64)
        summary[name] = np.array([x for run in runs for x in run], np.int64)
    return summary


def encode_index(number: int, index: ConeIndex, cone_of_row: Array, flat: Sequence[Summary]) -> list[EncodedFile]:
    """The files that follow the shards of a segment."""
    columns = {"cone": cone_of_row.astype(np.int32)}
    for name in PieceRow._fields:
        sizes, values = (np.concatenate([summary[key] for summary in flat]) for key in (f"{name}_sizes", name))
        columns[name] = list_column(starts_of(sizes), values, np.int64)
    return [*encode_cones(number, index), encode_hidden("rows", number, columns)]


def save_pieces(stored: StoredPieces, folder: Path) -> None:
    """Write a catalog, one segment at a time."""

    def files() -> Iterator[EncodedFile]:
        numbers = count()
        for number, segment in enumerate(stored.segments):
            rows, cone_of_row = segment.rows()
            for start, end in pairwise(starts_of(np.array(segment.shard_rows)).tolist()):
                yield encode_pieces(stored, next(numbers), rows[start:end], int(stored.first_id[number]) + start)
            yield from encode_index(number, segment.index(), cone_of_row, [flattened(rows)])

    save_files(folder, {**statement_of(stored), "n_pieces": int(stored.first_id[-1])}, files())


def read_pieces(folder: StoredFolder) -> StoredPieces:
    """The catalog in a folder."""
    with folder.decoding():
        manifest, shelf = folder.manifest, Shelf()
        skeleton, core = skeleton_from_record(manifest["skeleton"]), manifest["core"]
        question = Question(skeleton.genus, manifest["r"], manifest["d"])
        segments = [
            Segment(
                tuple(shard["rows"] for shard in shards),
                files["cones"]["rows"],
                files["cones"]["kinds"],
                files["cones"]["totals"],
                shelf.part(decode_cones, folder, files, len(skeleton.edges)),
                shelf.part(_decode_rows, folder, files["rows"], files["cones"], core["n_edges"]),
            )
            for shards, files in folder.segments()
        ]
        frame = Frame(skeleton, core["vertices"], core["paths"], question.is_residual)
        stored = StoredPieces(question, frame, core["n_edges"], segments)
        if stored.first_id[-1] != manifest["n_pieces"]:
            raise ValueError("the numbers of pieces differ")
        return stored


class _StoredRows(Sequence[PieceRow]):
    """The inverse of `flattened`. A row is made when it is asked for, since a metric has few of them."""

    def __init__(self, runs: Sequence[tuple[Array, Array]], n_lengths: int) -> None:
        self._runs, self._n_lengths = runs, n_lengths

    def __len__(self) -> int:
        return len(self._runs[0][0]) - 1

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[i] for i in range(len(self))[place]]
        chips, edges, loops, *flat = (tuple(values[at[place] : at[place + 1]].tolist()) for at, values in self._runs)
        width = max(1, len(edges) + self._n_lengths)
        equations, positives = (tuple(run[i : i + width] for i in range(0, len(run), width)) for run in flat)
        return PieceRow(chips, edges, loops, equations, positives)


def _decode_rows(folder: StoredFolder, rows: Json, cones: Json, n_lengths: int) -> tuple[Sequence[PieceRow], Array]:
    with folder.decoding():
        table = folder.table(rows)
        cone_of_row = table["cone"].to_numpy()
        if not is_within(cone_of_row, cones["rows"]) or len(table) != sum(cones["totals"]):
            raise ValueError("a cone is out of range")
        return _StoredRows([lists_in(table[name]) for name in PieceRow._fields], n_lengths), cone_of_row
