"""What a search asks of a metric, and the walk over the regions that may give it.

A dimension is a condition on which members a metric has, a sum on their weights, and a rank on the vertices of |D|: see
"Batches" under "Rank" in docs/mathematics.md. Each of the three has the methods of `Goal`, which asks them in turn.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.messages import quoted
from paramsys.catalog.catalog import stored_cells
from paramsys.catalog.ranks import Supplies
from paramsys.divisors.demands import demands, rank_bounds
from paramsys.errors import InputError
from paramsys.graph.incidence import vertex_chips
from paramsys.moduli.branching import Outlook, Step, Tree
from paramsys.moduli.view import CatalogView
from paramsys.solver.region import Region

if TYPE_CHECKING:
    import pandas as pd

Spans: TypeAlias = Mapping[str, tuple[int, float]]
"""The least and the greatest value that are allowed, for some of the `INVARIANTS` and of the sums."""


class DimensionGoal:
    """The dimension is from `low` to `high`: some member reaches the first, and none exceeds the second."""

    def __init__(self, view: CatalogView, low: int, high: float) -> None:
        self._view = view
        tops = view.dimensions
        least, most = self.bounds(view)
        self.low = low
        self.high = high
        self.is_impossible = high < least or low > most
        self._needs_member = low > least
        self._is_enough = (tops >= low) & (tops <= high) & self._needs_member
        self._is_too_high = tops > high
        self.is_relevant = self._is_enough | self._is_too_high

    @staticmethod
    def bounds(view: CatalogView) -> tuple[int, int]:
        """A range for every metric."""
        return view.least_dimension, int(view.dimensions.max(initial=-1))

    def holds_at(self, point: Sequence[int]) -> bool:
        """Whether this metric meets the goal."""
        if not self._needs_member and not self._is_too_high.any():
            return True
        return self.low <= self._view.answer(point)["dimension"] <= self.high

    def bind(self, tree: Tree) -> None:
        """Take the cones of a tree that has all the relevant members."""
        self._enough = tree.per_cone(self._is_enough.astype(np.int64)) > 0
        self._too_high = tree.per_cone(self._is_too_high.astype(np.int64)) > 0

    def is_lost(self, outlook: Outlook) -> bool:
        """Whether no metric of the node can meet the goal."""
        may_reach = (self._enough & (outlook.is_sure | outlook.is_open)).any()
        return bool((self._too_high & outlook.is_sure).any() or (self._needs_member and not may_reach))

    def next_step(self, outlook: Outlook) -> Step | None:
        """Where to branch in a node that is not lost; None where all of it meets the goal."""
        is_wanted = self._needs_member and not (self._enough & outlook.is_sure).any()
        cones = np.flatnonzero(outlook.is_open & (self._enough if is_wanted else self._too_high))
        return outlook.step(cones, is_wanted) if len(cones) else None


class SumGoal:
    """One of the sums over members is from `low` to `high`."""

    def __init__(self, view: CatalogView, name: str, low: int, high: float) -> None:
        self._view = view
        self._name = name
        self._low = low
        self._high = high
        self.is_impossible = False
        self.is_relevant: Array = view.weights(name) != 0

    def holds_at(self, point: Sequence[int]) -> bool:
        """Whether this metric meets the goal."""
        return self._low <= self._view.answer(point)[self._name] <= self._high

    def bind(self, tree: Tree) -> None:
        """Take the cones of a tree that has all the relevant members."""
        self._tree = tree
        self._weights = tree.per_cone(self._view.weights(self._name))

    def is_lost(self, outlook: Outlook) -> bool:
        """Whether no metric of the node can meet the goal."""
        ceiling = self._tree.ceiling
        return ceiling(outlook, self._weights) < self._low or -ceiling(outlook, -self._weights) > self._high

    def next_step(self, outlook: Outlook) -> Step | None:
        """Where to branch in a node that is not lost; None where all of it meets the goal."""
        return self._tree.heaviest_step(outlook, self._weights)


class RankGoal:
    """The vertices of |D| meet all the `demands` of degree `low`, and miss one of degree `high` + 1."""

    def __init__(self, view: CatalogView, low: int, high: float) -> None:
        self._catalog = view.catalog
        self._stored = stored_cells(view.catalog)
        least, most = self.bounds(view)
        self.low = low
        self.high = high
        self.is_impossible = low > most or high < least
        self._degrees = (low if low > least else None, int(high) + 1 if high < most else None)
        self.is_relevant = (view.weights("f0") > 0) & (self._degrees != (None, None))

    @staticmethod
    def bounds(view: CatalogView) -> tuple[int, int]:
        """The range that Riemann-Roch and Clifford's theorem leave for the rank."""
        least, most = rank_bounds(view.skeleton, view.catalog.divisor)
        return least, most if len(view.catalog) else -1

    def holds_at(self, point: Sequence[int]) -> bool:
        """Whether this metric meets the goal."""
        return self._degrees == (None, None) or self.low <= int(self._catalog.query(point).rank) <= self.high

    def bind(self, tree: Tree) -> None:
        """Take the cones of a tree that has all the relevant members."""
        rows = np.flatnonzero(self.is_relevant[tree.kind_of_member])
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


INVARIANTS: dict[str, type[DimensionGoal | RankGoal]] = {"dimension": DimensionGoal, "rank": RankGoal}
"""The invariants that are no sums over members."""


class Goal:
    """Each of some invariants lies in its span."""

    def __init__(self, view: CatalogView, spans: Spans) -> None:
        self._view = view
        self._spans = spans
        self._parts = [
            INVARIANTS[name](view, *span) if name in INVARIANTS else SumGoal(view, name, *span)
            for name, span in spans.items()
        ]
        self.is_impossible = any(part.is_impossible for part in self._parts)
        self.is_relevant: Array = np.any([part.is_relevant for part in self._parts], axis=0)

    def holds_at(self, point: Sequence[int]) -> bool:
        """Whether this metric meets the goal."""
        return all(part.holds_at(point) for part in self._parts)

    def rows(self, table: pd.DataFrame) -> Array:
        """The positions of the answers of `query_many` that meet the goal."""
        is_met = np.ones(len(table), bool)
        for name, span in self._spans.items():
            is_met &= table[name].between(*span).to_numpy()
        return np.flatnonzero(is_met)

    def bind(self, tree: Tree) -> None:
        """Take the cones of a tree that has all the relevant members."""
        for part in self._parts:
            part.bind(tree)

    def is_lost(self, outlook: Outlook) -> bool:
        """Whether no metric of the node can meet the goal."""
        return any(part.is_lost(outlook) for part in self._parts)

    def next_step(self, outlook: Outlook) -> Step | None:
        """Where to branch in a node that is not lost; None where all of it meets the goal."""
        return next(filter(None, (part.next_step(outlook) for part in self._parts)), None)

    def explore(self, regions: Iterable[Region]) -> Iterator[tuple[Region, bool]]:
        """Each node that is not lost, depth first, and whether all its metrics meet the goal, which makes it a leaf."""
        if self.is_impossible:
            return
        tree = Tree(self._view, self.is_relevant)
        self.bind(tree)
        for region in regions:
            stack = [tree.root(region)]
            while stack:
                node = stack.pop()
                outlook = tree.outlook(node)
                if self.is_lost(outlook):
                    continue
                step = self.next_step(outlook)
                yield node.region, step is None
                if step is not None:
                    children = tree.children(node, step.wall)
                    stack += [children[sign] for sign in reversed(step.signs) if sign in children]


def read_invariant(name: str, value: object) -> int:
    """A user's dimension or rank."""
    if isinstance(value, bool) or not isinstance(value, Integral) or value < -1:
        raise InputError(f"{name} must be an integer, from -1 for an empty |D| or locus, not {quoted(value)}")
    return int(value)
