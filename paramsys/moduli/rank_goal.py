"""The goal that D has a rank in some range, as a condition on which vertices |D| has.

See "Batches" under "Rank" in docs/mathematics.md.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paramsys.base.arrays import Array
from paramsys.catalog.catalog import Catalog, stored_cells
from paramsys.catalog.ranks import Supplies
from paramsys.divisors.demands import demands, rank_bounds
from paramsys.graph.incidence import vertex_chips
from paramsys.moduli.branching import Outlook, Step, Tree


class RankGoal:
    """The vertices of |D| meet all the `demands` of degree `low`, and miss one of degree `high` + 1."""

    def __init__(self, catalog: Catalog, low: int, high: float) -> None:
        self._catalog = catalog
        self._stored = stored_cells(catalog)
        least, most = self.bounds(catalog)
        self.low = low
        self.high = high
        self.is_impossible = low > most or high < least
        self._degrees = (low if low > least else None, int(high) + 1 if high < most else None)
        self.is_relevant = _is_vertex(catalog) & (self._degrees != (None, None))

    @staticmethod
    def bounds(catalog: Catalog) -> tuple[int, int]:
        """The range that Riemann-Roch and Clifford's theorem leave for the rank."""
        least, most = rank_bounds(catalog.skeleton, catalog.divisor)
        return least, most if len(catalog) else -1

    def holds_at(self, point: Sequence[int]) -> bool:
        """Whether this metric meets the goal."""
        return self._degrees == (None, None) or self.low <= self._catalog.query(point).rank <= self.high

    def bind(self, tree: Tree) -> None:
        """Take the cones of a tree that has all the relevant cells."""
        rows = np.flatnonzero(self.is_relevant[tree.kind_of_cell])
        problem = self._stored.problem
        chips = vertex_chips(problem.incidence, self._stored.cells(tree.ids[rows]).slopes)
        supplies = Supplies(chips, tree.cones.cone_of_row[rows])
        self._wanted, self._unwanted = (
            None if degree is None else _Demands(demands(problem.model, degree), supplies) for degree in self._degrees
        )

    def is_lost(self, outlook: Outlook) -> bool:
        """Whether no metric of the node can meet the goal."""
        if self._wanted is not None and not self._wanted.count(outlook.is_sure | outlook.is_open).all():
            return True
        return self._unwanted is not None and bool(self._unwanted.count(outlook.is_sure).all())

    def next_step(self, outlook: Outlook) -> Step | None:
        """Where to branch in a node that is not lost; None where all of it meets the goal."""
        for some, is_wanted in ((self._wanted, True), (self._unwanted, False)):
            if some is not None and len(cones := some.hardest(outlook)):
                return outlook.step(cones, is_wanted)
        return None


class _Demands:
    """The demands of one degree, each paired with the cones on which a vertex of |D| meets it."""

    def __init__(self, wanted: Array, supplies: Supplies) -> None:
        self._size = len(wanted)
        self._cones, self._demands = supplies.by_cone(*supplies.meeting(wanted))

    def count(self, is_chosen: Array) -> Array:
        """For each demand, how many of the chosen cones meet it."""
        return np.bincount(self._demands[is_chosen[self._cones]], minlength=self._size)

    def hardest(self, outlook: Outlook) -> Array:
        """The open cones of the demand that has fewest, of those that are not surely met."""
        unmet = np.flatnonzero(self.count(outlook.is_sure) == 0)
        if not len(unmet):
            return unmet
        demand = unmet[self.count(outlook.is_open)[unmet].argmin()]
        return self._cones[(self._demands == demand) & outlook.is_open[self._cones]]


def _is_vertex(catalog: Catalog) -> Array:
    kinds = stored_cells(catalog).kinds
    return np.asarray(kinds.weights.columns[:, kinds.column_names.index("f0")] > 0, bool)
