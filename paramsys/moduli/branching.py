"""The tree whose nodes are regions and whose branches are the signs of a wall.

Each step down fixes the sign of one more wall, so the search ends, though it may be exponential in their number. A node
costs one pass over the literals of the relevant cones, and at most one linear program.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.errors import LimitError
from paramsys.moduli.view import CatalogView
from paramsys.solver.region import Region

MAX_MEMBERS = 3_000_000
"""The most cells or pieces whose cones a tree holds in memory."""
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
    """The cones of the members whose kinds matter to one question."""

    def __init__(self, view: CatalogView, is_relevant: Array) -> None:
        if (count := int(view.lookup.weights.totals[is_relevant].sum())) > MAX_MEMBERS:
            raise LimitError(f"this question turns on {count:,} {view.member}s, and the limit is {MAX_MEMBERS:,}")
        self.ids, self.kind_of_member, self.cones = view.of_kinds(is_relevant)
        self._walls, sides = np.divmod(self.cones.literals, 3)
        self._sides = (sides - 1).astype(np.int8)

    def per_cone(self, kind_values: Array) -> Array:
        """The sum of a value for each kind over each cone's members."""
        totals = np.zeros(self.cones.n_cones, kind_values.dtype)
        np.add.at(totals, self.cones.cone_of_row, kind_values[self.kind_of_member])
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

    def ceiling(self, outlook: Outlook, weights: Array) -> int:
        """No metric of the node has a greater sum of these weights, which are by cone and of either sign.

        A wall has one sign, so of the open cones that wait on it, only one sign's can be present. A loss counts only
        where that sign is all that the cone waits on.
        """
        counted = outlook.is_open & ((weights > 0) | (outlook.n_unknown == 1))
        return int(weights[outlook.is_sure].sum() + self._by_literal(outlook, counted, weights).max(axis=1).sum())

    def heaviest_step(self, outlook: Outlook, weights: Array) -> Step | None:
        """The wall on which most weight waits; None where the sum is the same on all of the node."""
        if not (pending := outlook.is_open & (weights != 0)).any():
            return None
        return Step(int(self._by_literal(outlook, pending, abs(weights)).sum(axis=1).argmax()), [1, -1, 0])

    def _by_literal(self, outlook: Outlook, is_chosen: Array, weights: Array) -> Array:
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
