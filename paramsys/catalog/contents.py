"""Everything that a catalog holds, in memory."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from paramsys._arrays import Array, starts_of
from paramsys.catalog.problem import Problem
from paramsys.cells.cones import ConeTable
from paramsys.cells.invariants import CellTable
from paramsys.cells.orbits import coset_leaders
from paramsys.graph.relations import Relation


@dataclass(frozen=True)
class Contents:
    """Each stored row stands for its orbit under `lanes`, whose members have consecutive cell ids.

    A catalog with one row per cell is the case where `lanes` holds just the identity.
    """

    problem: Problem
    symmetries: Array
    by_orbit: bool
    rows: CellTable
    cones: ConeTable
    orbit_size: Array
    stabilizer: Array
    """Rows with the same number here have the same stabilizer. The numbers run from 0 with no gap."""
    shard_rows: tuple[int, ...]

    @property
    def lanes(self) -> Array:
        """The symmetries under which a lookup tries the metric."""
        return self.symmetries if self.by_orbit else self.symmetries[:1]

    @cached_property
    def edge_orders(self) -> Array:
        """A row's image under lane g is a cell of M exactly when the row is one of `M[edge_orders[g]]`."""
        maps = [self.problem.edge_map(self.problem, halves) for halves in self.lanes]
        return np.argsort(np.array(maps), axis=1)

    @cached_property
    def first_id(self) -> Array:
        """The cell id of each stored row, and then the number of cells."""
        return starts_of(self.orbit_size)

    @property
    def n_cells(self) -> int:
        """The number of anchor cells, counting every member of every orbit."""
        return int(self.first_id[-1])

    @cached_property
    def member_of_lane(self) -> Array:
        """By stabilizer and lane, which member of the orbit it gives; -1 where an earlier lane gave that one."""
        examples = np.zeros(int(self.stabilizer.max(initial=-1)) + 1, np.int64)
        examples[self.stabilizer] = np.arange(len(self.stabilizer))
        table = np.full((len(examples), len(self.lanes)), -1, np.int64)
        for stabilizer, row in enumerate(examples):
            leaders = coset_leaders(self.rows.slopes[row], self.lanes)
            table[stabilizer, leaders] = np.arange(len(leaders))
        return table

    def locate(self, cell_ids: Array) -> tuple[Array, Array]:
        """The stored row of each cell, and the lane that maps that row to it."""
        if len(self.lanes) == 1:
            return cell_ids, np.zeros_like(cell_ids)
        rows = np.searchsorted(self.first_id, cell_ids, side="right") - 1
        lane_of_member = np.argsort(self.member_of_lane < 0, axis=1, kind="stable")
        return rows, lane_of_member[self.stabilizer[rows], cell_ids - self.first_id[rows]]

    def images(self, rows: Array, lanes: Array) -> CellTable:
        """The cells that these lanes map these stored rows to."""
        cells = self.rows.take(rows)
        if len(self.lanes) == 1:
            return cells
        slopes = np.empty_like(cells.slopes)
        for half, sources in enumerate(self.lanes.T):
            slopes[:, half] = cells.slopes[np.arange(len(rows)), sources[lanes]]
        return replace(cells, slopes=slopes)

    def cells(self, cell_ids: Array) -> CellTable:
        """The cells with these ids."""
        return self.images(*self.locate(cell_ids))

    def relations(self, cell_id: int) -> list[Relation]:
        """The conditions under which a metric of the family has this cell; some may be redundant."""
        (row,), (lane,) = self.locate(np.array([cell_id]))
        sources = np.argsort(self.edge_orders[lane])
        return [
            Relation.of((relation.form[e] for e in sources), relation.comparison)
            for relation in self.cones.relations(self.cones.cone_of_row[row])
        ]

    def relabelled(self, problem: Problem, halves: Array) -> Contents:
        """The same catalog for an isomorphic problem, whose half-edge h is this one's `halves[h]`."""
        walls = self.cones.walls[:, problem.edge_map(self.problem, halves)]
        return replace(
            self,
            problem=problem,
            symmetries=np.ascontiguousarray(np.argsort(halves)[self.symmetries[:, halves]]),
            rows=replace(self.rows, slopes=np.ascontiguousarray(self.rows.slopes[:, halves])),
            cones=replace(self.cones, walls=np.ascontiguousarray(walls)),
        )
