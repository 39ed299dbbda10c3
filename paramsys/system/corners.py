"""The corners of |D| for one metric, by a walk that costs what it finds. See "The search" in docs/mathematics.md."""

from __future__ import annotations

from collections.abc import Sequence
from operator import mul

import numpy as np

from paramsys.base.arrays import Array, hash_salts
from paramsys.cells.cones import cell_cones
from paramsys.divisors.reduction import some_anchor_cell
from paramsys.errors import UndecidedSignError
from paramsys.exact.combinations import Scale
from paramsys.exact.drifting import Drifting
from paramsys.exact.linear_algebra import project_onto_kernel
from paramsys.exact.numbers import Number, Varying, approximate, primitive, tidy
from paramsys.exact.rounding import looks_rounded
from paramsys.exact.signs import Forms, coordinates, integer_ratios
from paramsys.graph.incidence import Incidence, slope_bound, vertex_chips
from paramsys.runtime.driver import Growth, Run
from paramsys.runtime.records import record
from paramsys.runtime.routes import takes
from paramsys.runtime.steps import OutOfSteps, Steps
from paramsys.system.corner_kernels import LIMB_BITS, LIMB_MASK, Metric, Terrain, Trail, Walking, walk
from paramsys.system.firing_kernels import NO_ROWS, NO_SETS, Outline, empty_sets

_MOST_STEPS_TO_PAY = 500_000_000
_FIRST_ROWS = 256
_PRECISIONS = (64, 64, 256, 256, 1024, 1024, 4096, 16384, 65536)
"""The bits of the nearby integers, in turn. One comes twice where the first try may only have found an equation."""


def find_corners(graph: Incidence, lengths: Sequence[Number], root: int, most: int, steps: Steps) -> Array:
    """The slopes of all the corners. `OutOfSteps` once they, or the firing sets of one, are more than `most`.

    Irrational lengths are replaced by integers close by. That is proved harmless afterwards: the true metric
    has the same cells if it has the corners that were found, or the reduced divisor that showed there to be none.
    """
    if graph.chips.sum() < 0:
        return np.zeros((0, len(graph.ends)), np.int32)
    if any(isinstance(length, Varying) for length in lengths):
        return _of_drifting(graph, lengths, root, most, steps)
    if (integers := integer_ratios(lengths)) is not None:
        return _of_integers(graph, integers, root, most, steps)[0]

    rows, atoms = coordinates(lengths)
    equations: list[list[int]] = []
    for bits in _PRECISIONS:
        nearby = _nearby_integers(rows, atoms, equations, bits)
        if min(nearby) <= 0:
            continue
        corners, proof = _of_integers(graph, nearby, root, most, steps)
        holds, zeros = _check(graph, proof, lengths)
        if holds and len(proof):
            return corners
        if not len(corners):
            if not len(known := some_anchor_cell(graph, lengths)):
                return corners
            zeros += _check(graph, known, lengths)[1]
        equations += zeros
    raise UndecidedSignError("no rational metric was found that provably has the same cells as these lengths")


def is_near_miss(graph: Incidence, corners: Array, lengths: Sequence[Number]) -> bool:
    """Whether the metric misses a wall of its chamber by no more than the rounding of a float."""
    return any(map(looks_rounded, lengths)) and Forms(cell_cones(graph, corners).walls).has_near_miss(lengths)


def _of_drifting(graph: Incidence, lengths: Sequence[Number], root: int, most: int, steps: Steps) -> Array:
    """The kernel's comparisons go unseen, so those that prove its answer are made afterwards: the walls' signs."""
    still = [tidy(length.value) if isinstance(length, Varying) else length for length in lengths]
    corners = find_corners(graph, still, root, most, steps)
    if not len(corners):
        some_anchor_cell(graph, lengths)
    values, walls = Scale(lengths).values, cell_cones(graph, corners).walls
    walls = walls[walls[:, [bool(value.slope) for value in values]].any(axis=1)].astype(object)
    for value, slope in walls @ np.array([(value.value, value.slope) for value in values], object):
        Drifting(value, slope, values[0].horizon).sign()
    return corners


def _check(graph: Incidence, slopes: Array, lengths: Sequence[Number]) -> tuple[bool, list[list[int]]]:
    """Whether the metric has all these tuples, and those of their walls that it lies on."""
    cones = cell_cones(graph, slopes)
    signs = Forms(cones.walls).signs(lengths)[:, 0]
    return bool(cones.cones_with(signs).all()), cones.walls[signs == 0].tolist()


def _nearby_integers(rows: list[list[int]], atoms: list[Number], equations: list[list[int]], bits: int) -> list[int]:
    """Integers near a multiple of the lengths, which keep each linear relation known to hold between them."""
    near_atoms = [approximate(atom, bits) for atom in atoms]
    scale = 2**bits / min(map(abs, near_atoms))
    integers = [round(atom * scale) for atom in near_atoms]
    near = [sum(map(mul, row, integers)) for row in rows]
    return primitive(project_onto_kernel(near, equations))


def _of_integers(graph: Incidence, lengths: list[int], root: int, most: int, steps: Steps) -> tuple[Array, Array]:
    """The corners, and rows that prove the answer for any metric that has them all; or else no rows."""
    limbs = _limbs(graph, lengths)
    # A walk moves a few chips at a time. The reduction halves a debt, but its cost grows fast with the genus.
    # So the walk is 1,000 times as fast on a cubic graph of 200 vertices.
    genus = len(lengths) - len(graph.chips) + 1
    debt = -graph.chips[graph.chips < 0].sum()
    corner = _with_debts_paid(graph, limbs) if debt == 0 or takes("walk from debts", debt <= genus**2 + 4) else None
    start = some_anchor_cell(graph, lengths) if corner is None else corner[None]
    if not len(start) or vertex_chips(graph, start).min() < 0:
        return start[:0], start
    run = _climbed(graph, limbs, root, start[0], Steps(), most)
    run.steps = steps
    work = run.finish()
    if work.trail.n_corners > most:
        raise OutOfSteps
    corners = work.rows[: work.trail.n_corners]
    return corners, corners


def _with_debts_paid(graph: Incidence, limbs: Array) -> Array | None:
    """A corner of |D|, or else a row that is reduced at a debt that it cannot pay; None if that is too far.

    Each debt in turn is paid from the divisor that is reduced there, which has the most chips to pay with.
    """
    so_far = graph._replace(chips=np.maximum(graph.chips, 0))
    corner = np.zeros(len(graph.ends), np.int32)
    for vertex in np.flatnonzero(graph.chips < 0).tolist():
        try:
            corner = _climbed(so_far, limbs, vertex, corner, Steps(None, _MOST_STEPS_TO_PAY)).work.rows[0]
        except OutOfSteps:
            return None
        so_far.chips[vertex] = graph.chips[vertex]
        if so_far.chips[vertex] + corner[graph.ends == vertex].sum() < 0:
            break
    return corner


def _climbed(graph: Incidence, limbs: Array, root: int, start: Array, steps: Steps, most: int = 0) -> Run[Walking]:
    """A walk that has come from this corner to the one that is reduced at the root."""
    n, n_halves = len(graph.chips), len(graph.ends)
    metric = Metric(limbs, *(np.zeros((size, limbs.shape[1]), np.int64) for size in (n, n_halves)))
    rows, slots = np.zeros((_FIRST_ROWS, n_halves), np.int32), np.zeros(2 * _FIRST_ROWS, np.int64)
    rows[0] = start
    job = Terrain(graph, np.zeros(n, np.int64), root, hash_salts(n_halves))
    work = Walking(Outline.of(graph), metric, record(Trail), empty_sets(graph), rows, slots)
    run = Run(walk, job, work, steps, {NO_ROWS: Growth(("rows", "slots"), most), NO_SETS: Growth(("sets",), most)})
    run.advance()
    return run


def _limbs(graph: Incidence, lengths: Sequence[int]) -> Array:
    """The lengths in base 2**31, lowest digit first. The top one is wider, and has room for any value of f."""
    largest = 4 * (len(graph.chips) + 1) * (slope_bound(graph.chips) + 1) * max(lengths, default=1)
    n_low = max(0, -(-(largest.bit_length() - 62) // LIMB_BITS))
    digits = [[(x >> (LIMB_BITS * i)) & LIMB_MASK for i in range(n_low)] + [x >> (LIMB_BITS * n_low)] for x in lengths]
    return np.array(digits, np.int64).reshape(len(lengths), n_low + 1)
