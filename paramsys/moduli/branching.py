"""The tree whose nodes are regions and whose branches are the signs of a wall.

Each step down fixes the sign of one more wall, so the search ends, though it may be exponential in their number. A node
costs one pass over the literals of the relevant cones, and at most one linear program.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.catalog.catalog import Catalog, stored_cells
from paramsys.errors import LimitError
from paramsys.solver.region import Region

MAX_CELLS = 3_000_000
"""The most cells whose cones a tree holds in memory."""
_UNKNOWN = 2


@dataclass(frozen=True)
class Branching:
    """A region, and the sign of each wall that is known to be constant on it."""

    region: Region
    signs: Array


class Step(NamedTuple):
    """A wall to branch on, and its signs, the most promising first."""

    wall: int
    signs: list[int]


@dataclass(frozen=True)
class Outlook:
    """What the known signs say of each cone: it holds all of the region, may meet it, or misses it."""

    is_sure: Array
    is_open: Array
    n_unknown: Array
    next_literal: Array
    """For an open cone, its first literal whose wall has no known sign."""

    def step(self, cones: Array, is_wanted: bool) -> Step:
        """A step into the nearest of these open cones, or else out of it."""
        wall, side = divmod(int(self.next_literal[cones[self.n_unknown[cones].argmin()]]), 3)
        return Step(wall, sorted((1, -1, 0), key=lambda sign: (sign == side - 1) != is_wanted))


class Tree:
    """The cones of the cells whose kinds matter to one question."""

    def __init__(self, catalog: Catalog, is_relevant: Array) -> None:
        stored = stored_cells(catalog)
        if (n_cells := int(stored.kinds.weights.totals[is_relevant].sum())) > MAX_CELLS:
            raise LimitError(f"this question turns on {n_cells:,} cells, and the limit is {MAX_CELLS:,}")
        self.ids, self.kind_of_cell = stored.of_kinds(is_relevant)
        self.cones = stored.cones_of(self.ids)
        self._walls, sides = np.divmod(self.cones.literals, 3)
        self._sides = (sides - 1).astype(np.int8)

    def per_cone(self, kind_values: Array) -> Array:
        """The sum of a value for each kind over each cone's cells."""
        totals = np.zeros(self.cones.n_cones, kind_values.dtype)
        np.add.at(totals, self.cones.cone_of_row, kind_values[self.kind_of_cell])
        return totals

    def root(self, region: Region) -> Branching:
        """A node about which nothing is known yet."""
        return Branching(region, np.full(len(self.cones.walls), _UNKNOWN, np.int8))

    def outlook(self, node: Branching) -> Outlook:
        """The state of each cone at a node."""
        known = node.signs[self._walls]
        starts = self.cones.starts
        is_unknown = known == _UNKNOWN
        # Running totals over the literals, read at the start of each cone, give a count for each cone.
        unknown = starts_of(is_unknown)[starts]
        is_alive = np.diff(starts_of(~is_unknown & (known != self._sides))[starts]) == 0
        n_unknown = np.diff(unknown)
        next_literal = np.append(self.cones.literals[is_unknown], 0)[unknown[:-1]]
        return Outlook(is_alive & (n_unknown == 0), is_alive & (n_unknown > 0), n_unknown, next_literal)

    def by_literal(self, outlook: Outlook, is_chosen: Array, weights: Array) -> Array:
        """Walls x signs: the weight of the chosen cones, each under its next literal."""
        totals = np.zeros(3 * len(self.cones.walls), weights.dtype)
        np.add.at(totals, outlook.next_literal[is_chosen], weights[is_chosen])
        return totals.reshape(-1, 3)

    def children(self, node: Branching, wall: int) -> dict[int, Branching]:
        """The node for each sign that the wall takes on the region."""
        children = {}
        for sign, region in node.region.split(self.cones.walls[wall].tolist()).items():
            children[sign] = Branching(region, node.signs.copy())
            children[sign].signs[wall] = sign
        return children
