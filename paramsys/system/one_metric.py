"""|D| for one metric without a catalog: counted block by block, or listed where that is quicker."""

from __future__ import annotations

from contextlib import suppress
from math import log10

from paramsys.base.arrays import Array
from paramsys.base.limits import COUNT_STEPS
from paramsys.cells.invariants import CellTable, Counts
from paramsys.cells.size import log10_fewest_cells, row_limit
from paramsys.divisors.refinement import Refinement
from paramsys.errors import LimitError
from paramsys.exact.rounding import warn_of_near_miss
from paramsys.graph.connectivity import count_blocks
from paramsys.graph.incidence import Incidence
from paramsys.runtime.routes import takes
from paramsys.runtime.steps import OutOfSteps, Steps
from paramsys.system.corners import is_near_miss
from paramsys.system.counting import BlockTree, Counter, count_too_long
from paramsys.system.linear_system import LinearSystem
from paramsys.system.search import CellSearch, Listed, refuse_by_estimate, search, too_many_cells

_CELLS_OF_A_BLOCK = 10
"""To weigh and glue one more block costs as much as to list so many cells uncompiled."""
_FEW_SLOPES = 8000
"""A list with so many in all is quick even uncompiled, and compiled it is quicker than any gluing."""


def searched_system(
    refinement: Refinement, max_cells: int | None, max_steps: int | None, n_jobs: int | None
) -> LinearSystem:
    """|D|. A `max_cells` that the user has given limits the counts too, and the default one only the lists."""
    graph = refinement.incidence
    cell_limit, step_limit = row_limit(graph, max_cells, "max_cells"), COUNT_STEPS.read(max_steps)
    if max_cells is not None:
        refuse_by_estimate(log10_fewest_cells(graph), cell_limit)
    # How many cells there are is not known beforehand, so one search is given the time that gluing would take.
    # That is 10 times as fast for few chips on many blocks.
    affordable = min(cell_limit, _affordable_cells(graph)) if takes("list before gluing") else 0
    if (system := _listed_within(refinement, affordable, n_jobs)) is not None:
        return system
    counter = Counter(BlockTree(graph), {}, n_jobs)
    try:
        with Steps("counting", step_limit) as steps:
            if counter.add(refinement.lengths, steps):
                warn_of_near_miss()
    except OutOfSteps:
        # On a huge graph a count may need more room than a list of few cells.
        if step_limit >= COUNT_STEPS.default and (system := _listed_within(refinement, cell_limit, n_jobs)) is not None:
            return system
        raise count_too_long(step_limit) from None
    (counts,) = counter.counts()
    if max_cells is not None and counts.n_anchor_cells > cell_limit:
        raise too_many_cells(f"|D| has more than {cell_limit:,} anchor cells", cell_limit)
    return LinearSystem(refinement, counts, CellSearch(refinement, counts, max_cells, n_jobs))


def listed_system(refinement: Refinement, slopes: Array) -> LinearSystem:
    """|D|, from the slopes of all its anchor cells."""
    cells = CellTable.of(refinement.incidence, slopes)
    if is_near_miss(refinement.incidence, slopes, refinement.lengths):
        warn_of_near_miss()
    return LinearSystem(refinement, Counts.of(cells), Listed(cells, None))


def _affordable_cells(graph: Incidence) -> int:
    """How many cells can be listed in the time that the gluing would take."""
    if graph.chips.sum() < 0:
        return 1
    n_blocks = count_blocks(graph.ends.tolist(), len(graph.chips))
    if n_blocks < 2:
        return 0
    return max((n_blocks - 1) * _CELLS_OF_A_BLOCK, _FEW_SLOPES // len(graph.ends))


def _listed_within(refinement: Refinement, limit: int, n_jobs: int | None) -> LinearSystem | None:
    if limit > 0 and log10_fewest_cells(refinement.incidence) <= log10(limit):
        with suppress(LimitError):
            return listed_system(refinement, search(refinement.incidence, refinement.lengths, limit, n_jobs=n_jobs))
    return None
