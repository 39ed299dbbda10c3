"""The audit of a catalog. Its systems are written out apart from the build's patterns and cones.

The columns and the search use the same kernels as the build, so there it checks the stored data, not the code.
"""

from __future__ import annotations

from dataclasses import fields

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.messages import progress_bar
from paramsys.catalog.build import describe_rows
from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.catalog.stored_cells import StoredCells
from paramsys.cells.invariants import CellTable, Counts
from paramsys.exact.numbers import primitive
from paramsys.exact.relations import Comparison
from paramsys.graph.incidence import edge_chips, vertex_chips
from paramsys.solver.certificates import SparseForm
from paramsys.solver.feasibility import Solver, sparse
from paramsys.store.audit import Audit, audit_failure
from paramsys.system.search import search

_SEARCHED_METRICS = 3
_BLOCK = 4096
"""So many cells are read at a time."""


class CellAudit(Audit):
    """What `Catalog.verify` checked."""

    def __str__(self) -> str:
        return (
            f"{self.n_files} files match their checksums; SCIP confirmed {self.n_rows:,} rows, and the lookup "
            f"found each at its witness; a search agreed on all the cells of {self.n_searched} metrics"
        )


def audit(stored: StoredCells, rows: Array, generator: np.random.Generator, n_files: int) -> CellAudit:
    """Check one cell of each of these stored rows."""
    firsts = stored.row_ids()
    ids = generator.integers(firsts[rows], firsts[rows + 1])
    searched = set(generator.permutation(ids)[:_SEARCHED_METRICS].tolist())
    with progress_bar("verifying", len(ids), "row") as bar:
        for start in range(0, len(ids), _BLOCK):
            block = ids[start : start + _BLOCK]
            cells = stored.cells(block)
            witnesses = [_witness(stored.problem, int(i), row) for i, row in zip(block, cells.slopes, strict=True)]
            _check_columns(stored.problem, block, cells)
            for cell_id, witness in zip(block.tolist(), witnesses, strict=True):
                if not stored.is_present(cell_id, witness):
                    raise audit_failure(f"the lookup does not find cell {cell_id} at its witness {list(witness)}")
                if cell_id in searched:
                    _check_complete(stored, witness)
                bar.update()
    return CellAudit(n_files, len(ids), len(searched))


def _witness(problem: DivisorFamily, cell_id: int, slopes: Array) -> tuple[int, ...]:
    """Lengths that solve the system of the paper's Lemma 2.18, whose unknowns are M and the potentials a."""
    graph = problem.incidence
    m = len(problem.skeleton.edges)
    row = slopes[None].astype(np.int64)
    if (vertex_chips(graph, row) < 0).any() or (edge_chips(row) < 0).any():
        raise audit_failure(f"the divisor of cell {cell_id} is not effective")
    forms: list[SparseForm] = [sparse(relation.form) for relation in problem.family]
    comparisons = [relation.comparison for relation in problem.family]
    pieces = zip(problem.subdivision.parents, primitive(problem.shares), strict=True)
    for (tail, head), (s1, s2), (edge, weight) in zip(
        graph.ends.reshape(-1, 2).tolist(), slopes.reshape(-1, 2).tolist(), pieces, strict=True
    ):
        drop = [(m + tail, 1), (m + head, -1)] if tail != head else []
        bounds = [(s1, Comparison.EQ)] if s1 + s2 == 0 else [(s1, Comparison.LT), (-s2, Comparison.GT)]
        for slope, comparison in bounds:
            forms.append([*drop, (edge, slope * weight)] if slope else drop)
            comparisons.append(comparison)
    solution = Solver(forms, m + len(graph.chips), m).decide(comparisons).witness
    if solution is None:
        raise audit_failure(f"no metric has cell {cell_id}")
    return solution[:m]


def _check_columns(problem: DivisorFamily, ids: Array, cells: CellTable) -> None:
    expected = describe_rows(problem, cells.slopes)[0]
    for field in fields(CellTable)[1:]:
        if len(wrong := ids[getattr(cells, field.name) != getattr(expected, field.name)]):
            raise audit_failure(f"cell {wrong[0]} has the wrong {field.name}")


def _check_complete(stored: StoredCells, witness: tuple[int, ...]) -> None:
    present = stored.present(witness)
    problem = stored.problem
    cells = stored.cells(present)
    lengths = [witness[e] * share for e, share in zip(problem.subdivision.parents, problem.shares, strict=True)]
    found = search(problem.incidence, lengths, max_cells=2**40)
    if sorted(found.tolist()) != sorted(cells.slopes.tolist()):
        raise audit_failure(
            f"at the metric {list(witness)} it has {len(present)} cells, and a search finds {len(found)}"
        )
    n_cells, n_extremal, *f_vector = stored.lookup.sums(witness).tolist()
    if Counts.of(cells) != (n_cells, n_extremal, tuple(filter(None, f_vector))):
        raise audit_failure(f"at the metric {list(witness)} the weights of its cones do not add up to its cells")
