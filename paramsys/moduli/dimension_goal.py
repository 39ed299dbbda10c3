"""The goal that |D| has a dimension in some range, as a condition on which cells it has."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paramsys.catalog.catalog import Catalog, stored_cells
from paramsys.divisors.demands import rank_bounds
from paramsys.moduli.branching import Outlook, Step, Tree


class DimensionGoal:
    """|D| has a dimension from `low` to `high`: some cell reaches the first, and none exceeds the second."""

    def __init__(self, catalog: Catalog, low: int, high: float) -> None:
        self._stored = stored_cells(catalog)
        tops = self._stored.kinds.top_dimension
        (least, most) = self.bounds(catalog)
        self.low = low
        self.high = high
        self.is_impossible = high < least or low > most
        self._needs_cell = low > least
        self._is_enough = (tops >= low) & (tops <= high) & self._needs_cell
        self._is_too_high = tops > high
        self.is_relevant = self._is_enough | self._is_too_high

    @staticmethod
    def bounds(catalog: Catalog) -> tuple[int, int]:
        """A range for every metric. The dimension is at least the rank, which Riemann-Roch bounds."""
        most = int(stored_cells(catalog).kinds.top_dimension.max(initial=-1))
        if not catalog.skeleton.edges:  # on a single point no chip can move
            return -1, most
        return rank_bounds(catalog.skeleton, catalog.divisor)[0], most

    def holds_at(self, point: Sequence[int]) -> bool:
        """Whether this metric meets the goal."""
        if not self._needs_cell and not self._is_too_high.any():
            return True
        is_present = self._stored.lookup.kind_counts(point) > 0
        return bool(self.low <= self._stored.kinds.top_dimension[is_present].max(initial=-1) <= self.high)

    def bind(self, tree: Tree) -> None:
        """Take the cones of a tree that has all the relevant cells."""
        self._enough = tree.per_cone(self._is_enough.astype(np.int64)) > 0
        self._too_high = tree.per_cone(self._is_too_high.astype(np.int64)) > 0

    def is_lost(self, outlook: Outlook) -> bool:
        """Whether no metric of the node can meet the goal."""
        may_reach = (self._enough & (outlook.is_sure | outlook.is_open)).any()
        return bool((self._too_high & outlook.is_sure).any() or (self._needs_cell and not may_reach))

    def next_step(self, outlook: Outlook) -> Step | None:
        """Where to branch in a node that is not lost; None where all of it meets the goal."""
        is_wanted = self._needs_cell and not (self._enough & outlook.is_sure).any()
        cones = np.flatnonzero(outlook.is_open & (self._enough if is_wanted else self._too_high))
        return outlook.step(cones, is_wanted) if len(cones) else None
