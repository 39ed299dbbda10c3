"""A catalog of anchor cells as a manifest and Parquet files, and back. See docs/catalog-format.md."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from paramsys.base.arrays import Array, narrowest_int, starts_of
from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.catalog.segment import CellSegment, Locator, indexed, summarize
from paramsys.catalog.stored_cells import StoredCells
from paramsys.cells.invariants import INVARIANT_COLUMNS, CellTable, slope_columns
from paramsys.exact.relations import COMPARISONS, OPERATORS, Relation
from paramsys.graph.divisor import placed
from paramsys.graph.incidence import slope_bound
from paramsys.graph.points import RelativePoint
from paramsys.graph.records import skeleton_from_record
from paramsys.graph.skeleton import edge_numbers
from paramsys.lookup.cones import ConeTable
from paramsys.lookup.index import is_within
from paramsys.runtime.workers import local_map
from paramsys.store.contents import ANCHOR_CELLS
from paramsys.store.format import Format, stored_segments
from paramsys.store.manifest import Json, statement_head
from paramsys.store.parquet import EncodedFile, ShardTable, encode_hidden, lists_in, matrix_column, matrix_in
from paramsys.store.reader import StoredFolder
from paramsys.store.stored import Shelf


class CellFormat(Format[StoredCells]):
    """The files of a catalog of anchor cells."""

    content = ANCHOR_CELLS

    def problem_in(self, manifest: Json) -> DivisorFamily:
        """The inverse of `statement_of`."""
        skeleton = skeleton_from_record(manifest["skeleton"])
        chips = list(zip(skeleton.vertices, manifest["divisor"]["vertices"], strict=True))
        for point in manifest["divisor"]["inside_edges"]:
            chips.append((RelativePoint(skeleton.edge_names[point["edge"]], point["fraction"]), point["chips"]))
        family = tuple(Relation(tuple(r["form"]), COMPARISONS[r["comparison"]]) for r in manifest["family"])
        return DivisorFamily(skeleton, placed(chips, skeleton), family)

    def read(self, folder: StoredFolder) -> StoredCells:
        with folder.decoding():
            problem = self.problem_in(folder.manifest)
            by_orbit = folder.manifest["by_orbit"]
            (entry,) = folder.entries("symmetries")
            symmetries = matrix_in(folder.table(entry)["half_edges"], len(problem.incidence.ends)).astype(np.int64)
            if not len(symmetries) or not is_within(symmetries, symmetries.shape[1]):
                raise ValueError("a symmetry is out of range")
            group = symmetries if by_orbit else symmetries[:1]
            read_segments = _segments_of_format_1 if folder.manifest["format_version"] == 1 else _segments
            segments = list(read_segments(folder, problem, group))
            stored = StoredCells(problem, symmetries, by_orbit, segments, folder.origin)
            if stored.n_cells != folder.manifest["n_cells"]:
                raise ValueError("the numbers of cells differ")
            return stored

    def manifest_of(self, stored: StoredCells) -> Json:
        return {**statement_of(stored.problem), "by_orbit": stored.by_orbit, "n_cells": stored.n_cells}

    def shard(self, stored: StoredCells, segment: int, rows: slice) -> ShardTable:
        cells = stored.segments[segment].cells().take(rows)
        locator = stored.segments[segment].rows()
        first_id = int(stored.first_id[segment] + locator.first_id[rows.start])
        return cell_shard(stored.problem, stored.by_orbit, cells, first_id, locator.orbit_size[rows])

    def row_files(self, stored: StoredCells, segment: int) -> list[EncodedFile]:
        return encode_locator(segment, stored.segments[segment].rows())

    def last_files(self, stored: StoredCells) -> list[EncodedFile]:
        return [encode_symmetries(stored.symmetries)]


FORMAT = CellFormat()


def statement_of(problem: DivisorFamily) -> Json:
    """The skeleton, the divisor and the family, for the manifest."""
    skeleton = problem.skeleton
    inner = sorted(
        (edge_numbers(skeleton)[point.edge], point.fraction, chips)
        for point, chips in problem.divisor.items()
        if isinstance(point, RelativePoint)
    )
    return {
        **statement_head(ANCHOR_CELLS, skeleton),
        "divisor": {
            "vertices": [problem.divisor[vertex] for vertex in skeleton.vertices],
            "inside_edges": [{"edge": e, "fraction": str(fraction), "chips": n} for e, fraction, n in inner],
        },
        "family": [{"form": list(r.form), "comparison": OPERATORS[r.comparison]} for r in problem.family],
    }


def cell_shard(
    problem: DivisorFamily, by_orbit: bool, cells: CellTable, first_id: int, orbit_size: Array
) -> ShardTable:
    """One shard of the table that users read."""
    ids = first_id + starts_of(orbit_size)
    columns = {"cell_id": ids[:-1], **cells.columns(problem.model, problem.incidence)}
    if by_orbit:
        columns["orbit_size"] = orbit_size.astype(np.int32)
    return ShardTable(ANCHOR_CELLS.shard_role, columns, {"next_id": int(ids[-1])})


def encode_locator(number: int, rows: Locator) -> list[EncodedFile]:
    """The files that follow the cones of a segment."""
    return [
        encode_hidden("rows", number, {"cone": rows.cone, "orbit": rows.orbit}),
        encode_hidden("orbits", number, {"members": matrix_column(rows.members)}),
    ]


def encode_symmetries(symmetries: Array) -> EncodedFile:
    """The last file."""
    return encode_hidden("symmetries", None, {"half_edges": matrix_column(symmetries)})


def _segments(folder: StoredFolder, problem: DivisorFamily, group: Array) -> Iterator[CellSegment]:
    shelf = Shelf()
    for segment, shards, files in stored_segments(folder, len(problem.skeleton.edges), shelf):
        rows = shelf.part(_decode_locator, folder, files["rows"], files["orbits"], files["cones"], len(group))
        yield CellSegment(**vars(segment), rows=rows, cells=shelf.part(_decode_cells, folder, problem, shards))


def _segments_of_format_1(folder: StoredFolder, problem: DivisorFamily, group: Array) -> Iterator[CellSegment]:
    """Its cones are written out in full and have no weights, so the index is made here, from all the rows."""
    shards = folder.entries("cells")
    cells = _decode_cells(folder, problem, shards)
    walls, literals, rows = (folder.table(folder.entries(role)[0]) for role in ("walls", "cones", "rows"))
    forms = matrix_in(walls["coefficients"], len(problem.skeleton.edges))
    cones = ConeTable(forms, *lists_in(literals["literals"]), rows["cone"].to_numpy().astype(np.int64))
    stabilizer = rows["stabilizer"].to_numpy()
    if len(rows) != len(cells) or not is_within(stabilizer, len(rows)) or not is_within(cones.literals, 3 * len(forms)):
        raise ValueError("a number in the index is out of range")
    index, located = indexed([summarize(cells, cones, stabilizer, group)])
    index.require_consistent()
    yield CellSegment.in_memory(cells, [shard["rows"] for shard in shards], index, located)


def _decode_locator(folder: StoredFolder, rows: Json, orbits: Json, cones: Json, n_symmetries: int) -> Locator:
    with folder.decoding():
        table = folder.table(rows)
        members = matrix_in(folder.table(orbits)["members"], n_symmetries)
        found = Locator(table["cone"].to_numpy().copy(), table["orbit"].to_numpy().copy(), members)
        is_sound = is_within(found.cone, cones["rows"]) and is_within(found.orbit, len(members))
        if not is_sound or found.first_id[-1] != sum(cones["totals"]):
            raise ValueError("a cone or an orbit is out of range")
        return found


def _decode_cells(folder: StoredFolder, problem: DivisorFamily, shards: Sequence[Json]) -> CellTable:
    names = slope_columns(problem.model)

    def decoded(shard: Json) -> CellTable:
        table = folder.table(shard, [*names, *INVARIANT_COLUMNS])
        slopes = np.empty((len(names), len(table)), narrowest_int(slope_bound(problem.incidence.chips)))
        for half, name in enumerate(names):
            slopes[half] = table[name].to_numpy()
        return CellTable(np.ascontiguousarray(slopes.T), *(table[name].to_numpy() for name in INVARIANT_COLUMNS))

    with folder.decoding():
        return CellTable.joined(list(local_map(decoded, shards)))
