"""The corners of |D| for one metric, by a walk that costs what it finds. See "The search" in docs/mathematics.md."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from operator import mul

import numpy as np

from paramsys.base.arrays import Array, hash_salts
from paramsys.cells.cones import cell_cones
from paramsys.cells.limbs import limbs_of
from paramsys.divisors.reduction import some_anchor_cell
from paramsys.errors import UndecidedSignError
from paramsys.exact.combinations import Scale
from paramsys.exact.drifting import Drifting
from paramsys.exact.linear_algebra import project_onto_kernel
from paramsys.exact.numbers import Number, Varying, approximate, primitive, tidy
from paramsys.exact.rounding import looks_rounded
from paramsys.exact.signs import Forms, coordinates, integer_ratios
from paramsys.graph.incidence import Incidence, vertex_chips
from paramsys.runtime.steps import OutOfSteps, Steps
from paramsys.system.corner_kernels import Metric, walk
from paramsys.system.firing_kernels import DONE, NO_ROWS, NO_SETS, SIZES, STEPS, empty_outline

_STEPS = 100_000_000
"""A call ends after about this many steps, so that Ctrl-C acts soon."""
UNCOMPILED_STEPS = 20_000
_MOST_STEPS_TO_PAY = 500_000_000
_FIRST_ROWS = 64
_PRECISIONS = (64, 64, 256, 256, 1024, 1024, 4096, 16384, 65536)
_SHALLOW_DEBT = 4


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
    walker = _Walker(graph, lengths)
    # A walk moves a few chips at a time. The reduction halves a debt, but its cost grows fast with the genus.
    genus = len(lengths) - len(graph.chips) + 1
    is_shallow = -graph.chips[graph.chips < 0].sum() <= genus**2 + _SHALLOW_DEBT
    corner = walker.pay_debts() if is_shallow else None
    start = some_anchor_cell(graph, lengths) if corner is None else corner[None]
    if not len(start) or vertex_chips(graph, start).min() < 0:
        return start[:0], start
    corners = walker.corners_from(start[0], root, most, steps)
    return corners, corners


class _Walker:
    """The room that the walk needs on one graph with integer lengths."""

    def __init__(self, graph: Incidence, lengths: Sequence[int]) -> None:
        n, n_halves = len(graph.chips), len(graph.ends)
        limbs = limbs_of(graph, lengths)
        self._graph = graph
        self._none_apart = np.zeros(n, np.int64)
        self._outline = empty_outline(n, n_halves)
        self._metric = Metric(limbs, *(np.zeros((size, limbs.shape[1]), np.int64) for size in (n, n_halves)))
        self._rows = np.zeros((_FIRST_ROWS, n_halves), np.int32)
        self._slots = np.zeros(2 * _FIRST_ROWS, np.int64)
        self._salts = hash_salts(n_halves)
        self._sets = np.zeros((_FIRST_ROWS, -(-n // 32)), np.int64)

    def pay_debts(self) -> Array | None:
        """A corner of |D|, or else a row that is reduced at a debt that it cannot pay; None if that is too far.

        Each debt in turn is paid from the divisor that is reduced there, which has the most chips to pay with.
        """
        graph = self._graph._replace(chips=np.maximum(self._graph.chips, 0))
        corner = self._rows[0]
        for vertex in np.flatnonzero(self._graph.chips < 0).tolist():
            if not self._climb(graph, vertex, _MOST_STEPS_TO_PAY):
                return None
            graph.chips[vertex] = self._graph.chips[vertex]
            if graph.chips[vertex] + corner[graph.ends == vertex].sum() < 0:
                break
        return corner.copy()

    def corners_from(self, start: Array, root: int, most: int, steps: Steps) -> Array:
        """All the corners, from any one."""
        self._rows[0] = start
        self._climb(self._graph, root, inf)
        n_done, n_hashed, n_corners, allowed, n_steps = 0, 0, 1, 0, 0
        while True:
            begun, allowed = n_done, max(allowed, _steps_of_a_call(n_steps))
            n_done, n_corners, outcome = self._run(self._graph, root, allowed, n_done, n_hashed, n_corners)
            n_hashed = n_corners
            steps.take(taken := allowed - int(self._outline[SIZES, STEPS]))
            n_steps += taken
            if n_corners > most or (outcome == NO_SETS and len(self._sets) > most):
                raise OutOfSteps
            if outcome == DONE:
                return self._rows[:n_corners]
            # A corner that was not finished is begun again, so what it lacked must grow.
            if outcome == NO_ROWS:
                full, self._rows = self._rows, np.empty((2 * n_corners, len(start)), np.int32)
                self._rows[:n_corners] = full
                self._slots, n_hashed = np.zeros(2 * len(self._rows), np.int64), 0
            elif outcome == NO_SETS:
                self._sets = np.empty((4 * len(self._sets), self._sets.shape[1]), np.int64)
            elif n_done == begun:
                allowed *= 4

    def _climb(self, graph: Incidence, root: int, most_steps: float) -> bool:
        """Reduce the first row at the root, if so many steps suffice."""
        n_steps = 0
        while n_steps < most_steps:
            allowed = _steps_of_a_call(n_steps)
            if self._run(graph, root, allowed, 0, 0, 0)[1]:
                return True
            n_steps += allowed
        return False

    def _run(
        self, graph: Incidence, root: int, allowed: int, n_done: int, n_hashed: int, n_corners: int
    ) -> tuple[int, int, int]:
        self._outline[SIZES, STEPS] = allowed
        known = (self._rows, self._slots, self._salts, n_done, n_hashed, n_corners)
        return walk(graph, self._none_apart, root, self._metric, self._outline, *known, self._sets)


def _steps_of_a_call(n_taken: int) -> int:
    """Calls grow with the walk, so a short one stays uncompiled. Where they end bears on the steps that it takes."""
    return min(_STEPS, max(UNCOMPILED_STEPS, n_taken // 2))
