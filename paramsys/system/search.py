"""The anchor cells of one metric, by a pruned search that needs no catalog."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import log10

import numpy as np

from paramsys._arrays import Array
from paramsys.cells.cones import ConeTable
from paramsys.cells.incidence import Incidence
from paramsys.cells.patterns import STEPS_PER_BATCH, candidate_patterns
from paramsys.cells.pouring import pour
from paramsys.cells.size import STEPS_PER_ROW, log10_fewest_cells, row_limit
from paramsys.errors import LimitError, UndecidedSignError
from paramsys.graph.linear_algebra import project_onto_kernel
from paramsys.graph.numbers import Number, approximate, primitive
from paramsys.graph.signs import Forms, coordinates

_PRECISIONS = (64, 64, 256, 256, 1024, 1024, 4096, 16384, 65536)
_FEWEST_STEPS = 10**8


def search(
    graph: Incidence, lengths: Sequence[Number], some_cell: Callable[[], Array], max_cells: int | None = None
) -> Array:
    """The slopes of all the anchor cells, in no fixed order.

    Irrational lengths are replaced by integers close by. That is proved harmless afterwards: where every
    cell found there is a cell of the true metric too, and there is one, the two have the same cells.
    `some_cell` gives the slopes of one true anchor cell as a row, or no row where |D| is empty.
    """
    limit = row_limit(graph, max_cells, "max_cells")
    if (fewest := log10_fewest_cells(graph)) > log10(limit) + 0.01:
        raise _too_large(f"|D| has at least 10^{int(fewest)} anchor cells", limit)
    rows, atoms = coordinates(lengths)
    if len(atoms) == 1:
        return _search_integers(graph, [abs(row[0]) for row in rows], limit)

    equations: list[list[int]] = []
    for bits in _PRECISIONS:
        nearby = _nearby_integers(rows, atoms, equations, bits)
        if min(nearby) <= 0:
            continue
        slopes = _search_integers(graph, nearby, limit)
        probe = slopes if len(slopes) else some_cell()
        if not len(probe):
            return slopes
        cones = ConeTable.of(graph, probe)
        signs = Forms(cones.walls).signs(lengths, np.arange(len(lengths))[None])[:, 0]
        if len(slopes) and np.array_equal(signs[cones.literals // 3], cones.literals % 3 - 1):
            return slopes
        equations += cones.walls[signs == 0].tolist()
    raise UndecidedSignError("no rational metric was found that provably has the same cells as these lengths")


def _nearby_integers(rows: list[list[int]], atoms: list[Number], equations: list[list[int]], bits: int) -> list[int]:
    """Integers near a multiple of the lengths, which keep each linear relation known to hold between them."""
    near_atoms = [approximate(atom, bits) for atom in atoms]
    scale = 2**bits / min(map(abs, near_atoms))
    near = [sum(c * round(atom * scale) for c, atom in zip(row, near_atoms, strict=True)) for row in rows]
    return primitive(project_onto_kernel(near, equations))


def _search_integers(graph: Incidence, lengths: list[int], limit: int) -> Array:
    found = [np.zeros((0, len(graph.ends)), np.int32)]
    n_found, steps_left = 0, max(_FEWEST_STEPS, STEPS_PER_ROW * limit)
    for patterns in candidate_patterns(graph):
        room = 32 * len(patterns)
        poured = pour(graph, patterns, keep=room, stop=limit - n_found + 1, max_steps=steps_left, lengths=lengths)
        count = int(poured.counts.sum())
        n_found += count
        steps_left -= poured.steps + STEPS_PER_BATCH // 10
        if n_found > limit:
            raise _too_large(f"|D| has more than {limit:,} anchor cells", limit)
        if steps_left < 0:
            raise _too_large("the search takes more steps than its limit allows", limit)
        if count > room:
            poured = pour(graph, patterns, keep=count, lengths=lengths)
        found.append(poured.slopes.copy())
    return np.concatenate(found)


def _too_large(finding: str, limit: int) -> LimitError:
    return LimitError(
        f"{finding}. The limit of the search is {limit:,} anchor cells; raise it with max_cells= "
        "(--max-cells on the command line)."
    )
