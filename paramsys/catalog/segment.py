"""A segment of a catalog of anchor cells: its stored rows, and the cone, the orbit and the kind of each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.cells.invariants import CellTable, f_vector
from paramsys.cells.orbits import coset_leaders
from paramsys.lookup.cones import ConeTable
from paramsys.lookup.index import ConeIndex
from paramsys.lookup.lookup import Weights
from paramsys.store.resume import Summary
from paramsys.store.stored import Segment, held

_S_SHIFT = 32


@dataclass(frozen=True)
class Locator:
    """The cone and the orbit of each stored row. The members of an orbit have consecutive cell ids."""

    cone: Array
    orbit: Array
    members: Array
    """For each value of `orbit` and each symmetry, the member that it gives; -1 where an earlier one gave that."""

    @cached_property
    def orbit_size(self) -> Array:
        """The number of cells that each row stands for."""
        return np.count_nonzero(self.members >= 0, axis=1).astype(np.int64)[self.orbit]

    @cached_property
    def first_id(self) -> Array:
        """The id of each row, counted from the start of the segment, and then the number of cells."""
        return starts_of(self.orbit_size)

    @cached_property
    def by_cone(self) -> tuple[Array, Array]:
        """Where each cone's rows start, in a list of the rows cone by cone."""
        return starts_of(np.bincount(self.cone)), np.argsort(self.cone, kind="stable")

    def locate(self, ids: Array) -> tuple[Array, Array]:
        """The row of each cell, and the symmetry that maps the row to it."""
        if self.members.shape[1] == 1:
            return ids, np.zeros_like(ids)
        rows = np.searchsorted(self.first_id, ids, side="right") - 1
        symmetry_of_member = np.argsort(self.members < 0, axis=1, kind="stable")
        return rows, symmetry_of_member[self.orbit[rows], ids - self.first_id[rows]]


@dataclass(frozen=True)
class CellSegment(Segment):
    """Counts need its index alone. Ids need `rows` too, and slopes `cells`."""

    rows: Callable[[], Locator]
    cells: Callable[[], CellTable]

    @staticmethod
    def in_memory(cells: CellTable, shard_rows: Sequence[int], index: ConeIndex, rows: Locator) -> CellSegment:
        """The segment with these parts."""
        sizes = tuple(shard_rows), index.n_cones, index.kinds.tolist(), index.totals.tolist()
        return CellSegment(*sizes, held(index), held(rows), held(cells))


def summarize(cells: CellTable, cones: ConeTable, stabilizer: Array, symmetries: Array) -> Summary:
    """What an index needs of some rows. `stabilizer` numbers their distinct stabilizers from 0."""
    examples = np.zeros(int(stabilizer.max(initial=-1)) + 1, np.int64)
    examples[stabilizer] = np.arange(len(stabilizer))
    members = np.full((len(examples), len(symmetries)), -1, np.int32)
    for orbit, row in enumerate(examples):
        leaders = coset_leaders(cells.slopes[row], symmetries)
        members[orbit, leaders] = np.arange(len(leaders))
    return {**vars(cones), "kind": kind_of(cells), "orbit": stabilizer.astype(np.int32), "members": members}


def indexed(summaries: Sequence[Summary]) -> tuple[ConeIndex, Locator]:
    """The index and the rows of consecutive shards."""
    tables = [ConeTable.from_arrays(summary) for summary in summaries]
    members, number = np.unique(np.concatenate([s["members"] for s in summaries]), axis=0, return_inverse=True)
    firsts = starts_of(np.array([len(s["members"]) for s in summaries]))
    orbit = number.reshape(-1)[
        np.concatenate([s["orbit"] + first for s, first in zip(summaries, firsts, strict=False)])
    ]
    sizes = np.count_nonzero(members >= 0, axis=1).astype(np.int64)[orbit]
    cones = tables[0] if len(tables) == 1 else ConeTable.joined(tables)
    index, cone_of_row = ConeIndex.of(cones, np.concatenate([s["kind"] for s in summaries]), sizes)
    return index, Locator(cone_of_row.astype(np.int32), orbit.astype(np.int32), members)


def kind_of(cells: CellTable) -> Array:
    """All that the counts need of each cell, as one integer: its s, its dimension, and whether it is extremal."""
    return cells.s.astype(np.int64) << _S_SHIFT | cells.dimension.astype(np.int64) << 1 | cells.is_extremal


class Kinds:
    """The kinds that a catalog has, and what each adds to the columns that are sums over cells."""

    def __init__(self, kinds: Array, totals: Array) -> None:
        s = kinds >> _S_SHIFT
        dimensions = kinds % 2**_S_SHIFT >> 1
        self.top_dimension = dimensions + s
        """For each kind, the dimension of the largest cell with such an anchor."""
        # An anchor adds x**dimension * (1 + x)**s to the f-polynomial (the paper's Corollary 2.13).
        n_dimensions = int(self.top_dimension.max(initial=0)) + 1
        self.column_names = ["n_anchor_cells", "n_extremal_generators", *(f"f{d}" for d in range(n_dimensions))]
        columns = np.zeros((len(kinds), len(self.column_names)), object)
        for row, dimension, extra, kind in zip(columns, dimensions.tolist(), s.tolist(), kinds.tolist(), strict=True):
            row[: dimension + extra + 3] = 1, kind & 1, *f_vector([(dimension, extra, 1)])
        fits = max(totals.astype(object) @ columns) < 2**63
        self.weights = Weights(kinds, totals, columns.astype(np.int64) if fits else columns)
