"""The work of one shard: decide its patterns, pour them, and describe the cells."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from paramsys.base.arrays import Array
from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.catalog.plan import CellShardJob
from paramsys.catalog.segment import summarize
from paramsys.cells.invariants import CellTable
from paramsys.cells.orbits import members, orbit_sizes, stabilizers
from paramsys.cells.patterns import feasible_patterns
from paramsys.cells.pouring import pour
from paramsys.exact.linear_algebra import row_basis
from paramsys.exact.relations import Comparison
from paramsys.exact.signs import Forms
from paramsys.lookup.cones import ConeTable, distinct_rows
from paramsys.store.resume import Summary


@dataclass(frozen=True)
class CellShard:
    """Consecutive stored rows."""

    cells: CellTable
    orbit_size: Array
    summary: Summary


def compute_shard(job: CellShardJob) -> CellShard:
    """The rows of one shard, from its job alone. See "Building a catalog" in docs/mathematics.md."""
    problem = job.problem
    graph = job.problem.incidence
    poured = pour(graph, job.patterns, skip=job.skip, keep=job.count, stop=job.skip + job.count)
    pattern_of_row = np.searchsorted(
        np.cumsum(poured.counts), job.skip + np.arange(job.count, dtype=np.int64), side="right"
    )
    is_kept, words = stabilizers(poured.slopes, job.symmetries)
    is_kept &= feasible_patterns(graph, job.patterns)[pattern_of_row]
    slopes = poured.slopes[is_kept]
    words = words[is_kept]
    if problem.is_restricted:
        is_kept = _occurs_in_family(problem, problem.cones(slopes))
        slopes = slopes[is_kept]
        words = words[is_kept]
    if job.by_orbit:
        sizes = orbit_sizes(words, len(job.symmetries))
    else:
        slopes = members(slopes, words, job.symmetries)
        sizes = np.ones(len(slopes), np.int64)
        words = np.ones((len(slopes), 1), np.int32)
    cells, cones = describe_rows(problem, slopes)
    group = job.symmetries if job.by_orbit else job.symmetries[:1]
    return CellShard(cells, sizes, summarize(cells, cones, distinct_rows(words)[0], group))


def describe_rows(problem: DivisorFamily, slopes: Array) -> tuple[CellTable, ConeTable]:
    """The columns and the cones of these cells."""
    rows = CellTable.of(problem.incidence, slopes)
    cones = problem.cones(slopes)
    if problem.subdivision.is_trivial:
        return rows, cones
    # Tying the pieces of an edge together can make the equations of a cone dependent.
    ranks = [
        len(row_basis([r.form for r in cones.relations(cone) if r.comparison is Comparison.EQ]))
        for cone in range(cones.n_cones)
    ]
    return replace(rows, codimension=np.array(ranks, np.int32)[cones.cone_of_row]), cones


def _occurs_in_family(problem: DivisorFamily, cones: ConeTable) -> Array:
    """Whether each row's cone meets the family. One solve serves every cone that holds its witness."""
    from paramsys.solver.feasibility import decide_relations

    occurs = np.zeros(cones.n_cones, bool)
    walls = Forms(cones.walls)
    for cone in range(cones.n_cones):
        if occurs[cone]:
            continue
        witness = decide_relations([*problem.family, *cones.relations(cone)], len(problem.skeleton.edges)).witness
        if witness is not None:
            occurs |= cones.cones_with(walls.signs(witness)[:, 0])
    return occurs[cones.cone_of_row]
