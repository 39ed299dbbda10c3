"""Lists anchor cells of one metric, by a search that needs no catalog."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import log10

import numpy as np

from paramsys.base.arrays import Array
from paramsys.cells.invariants import CellTable, Counts
from paramsys.cells.size import log10_fewest_cells, log10_fewest_corners, row_limit
from paramsys.divisors.refinement import Refinement
from paramsys.errors import LimitError
from paramsys.exact.numbers import Number
from paramsys.graph.incidence import Incidence
from paramsys.runtime.steps import OutOfSteps, Steps
from paramsys.system.choice_kernels import ALL_CELLS, LIKELY_GENERATORS, VERTICES
from paramsys.system.choices import list_cells
from paramsys.system.corners import find_corners

_SURELY_TOO_MANY = 10
"""The quick estimate is no proof. Unless it is this many times the limit, the cells are counted."""


@dataclass(frozen=True)
class Listed:
    """The list of a linear system whose cells are at hand, with their ids if they come from a catalog."""

    cells: CellTable
    ids: Array | None

    def __call__(self) -> tuple[CellTable, Array | None]:
        return self.cells, self.ids


@dataclass(frozen=True)
class CellSearch:
    """The lists of a linear system whose counts are known. So one past the limit is refused before it is begun."""

    refinement: Refinement
    counts: Counts
    max_cells: int | None
    n_jobs: int | None

    def __call__(self) -> tuple[CellTable, None]:
        slopes = self._listed(ALL_CELLS, self.counts.n_anchor_cells, "anchor cells")
        return CellTable.of(self.refinement.incidence, slopes), None

    def vertices(self) -> Array:
        """The slopes of the vertices of |D|."""
        return self._listed(VERTICES, sum(self.counts.f_vector[:1]), "vertices")

    def generators(self) -> Array:
        """The slopes of the extremal generators."""
        return self._listed(LIKELY_GENERATORS, self.counts.n_extremal_generators, "extremal generators")

    def _listed(self, wanted: int, count: int, noun: str) -> Array:
        graph = self.refinement.incidence
        if count > (limit := row_limit(graph, self.max_cells, "max_cells")):
            raise too_many_cells(f"|D| has {count:,} {noun}, too many to list", limit)
        return search(graph, self.refinement.lengths, limit, wanted, self.n_jobs)


def search(
    graph: Incidence,
    lengths: Sequence[Number],
    max_cells: int | None = None,
    wanted: int = ALL_CELLS,
    n_jobs: int | None = 1,
) -> Array:
    """The slopes of all the anchor cells, or of the vertices or the extremal generators alone, in no fixed order."""
    limit, root = row_limit(graph, max_cells, "max_cells"), int(np.argmax(graph.chips))
    refuse_by_estimate((log10_fewest_cells if wanted == ALL_CELLS else log10_fewest_corners)(graph), limit)
    found, n_found = [np.zeros((0, len(graph.ends)), np.int8)], 0
    try:
        with Steps("listing") as steps:
            corners = find_corners(graph, lengths, root, limit, steps)
            for rows in list_cells(graph, root, corners, wanted, limit, steps, n_jobs):
                found.append(rows[CellTable.of(graph, rows).is_extremal] if wanted == LIKELY_GENERATORS else rows)
                if (n_found := n_found + len(found[-1])) > limit:
                    raise OutOfSteps
    except OutOfSteps:
        raise too_many_cells(f"|D| has more than {limit:,} anchor cells", limit) from None
    return np.concatenate(found)


def refuse_by_estimate(log10_fewest: float, limit: int) -> None:
    """Refuse a list that is surely past its limit."""
    if log10_fewest > log10(_SURELY_TOO_MANY * limit):
        raise too_many_cells(f"|D| has roughly 10^{int(log10_fewest)} anchor cells or more", limit)


def too_many_cells(finding: str, limit: int) -> LimitError:
    """The error for a list that is past its limit."""
    return LimitError(
        f"{finding}. The limit of the search is {limit:,} anchor cells; raise it with max_cells= "
        "(--max-cells on the command line)."
    )
