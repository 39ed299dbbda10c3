"""What a search asks of a metric, and the walk over the regions that may give it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.messages import quoted
from paramsys.catalog.catalog import Catalog
from paramsys.errors import InputError
from paramsys.moduli.branching import Outlook, Step, Tree
from paramsys.moduli.dimension_goal import DimensionGoal
from paramsys.moduli.rank_goal import RankGoal
from paramsys.solver.region import Region

if TYPE_CHECKING:
    import pandas as pd

Spans: TypeAlias = Mapping[str, tuple[int, float]]
"""The least and the greatest value that are allowed, for some of the `INVARIANTS`."""

INVARIANTS: dict[str, type[DimensionGoal | RankGoal]] = {"dimension": DimensionGoal, "rank": RankGoal}
"""The invariants that are no sums over cells."""


class Goal:
    """Each of some invariants lies in its span."""

    def __init__(self, catalog: Catalog, spans: Spans) -> None:
        self._catalog = catalog
        self._spans = spans
        self._parts = [INVARIANTS[name](catalog, *span) for name, span in spans.items()]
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
        """Take the cones of a tree that has all the relevant cells."""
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
        tree = Tree(self._catalog, self.is_relevant)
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
        raise InputError(f"{name} must be an integer, from -1 for an empty |D|, not {quoted(value)}")
    return int(value)
