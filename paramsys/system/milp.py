"""The paper's Algorithm 1, step by step: one mixed-integer program for each configuration of the chips."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, product
from math import comb

import numpy as np

from paramsys.base.arrays import Array
from paramsys.errors import LimitError
from paramsys.exact.numbers import Number
from paramsys.exact.signs import integer_ratios
from paramsys.graph.incidence import Incidence, slope_bound
from paramsys.solver.certificates import SparseForm
from paramsys.solver.integer import Bounds, IntegerProgram

MAX_CONFIGURATIONS = 2_000_000
MAX_SCALED_RISE = 100_000
"""SCIP's tolerances are a relative 1e-6, and a strict inequality has to show as a difference of 1."""


def milp_anchor_cells(graph: Incidence, lengths: Sequence[Number]) -> Array:
    """The slopes of all the anchor cells. Each tuple that SCIP leads to is checked in integers."""
    n = len(graph.chips)
    m = len(lengths)
    degree = int(graph.chips.sum())
    bound = slope_bound(graph.chips)
    if m == 0 or degree < 0:
        return np.zeros((int(degree >= 0), 2 * m), np.int64)
    scaled = _scaled_lengths(lengths, n, bound)
    ends = graph.ends.tolist()
    if comb(degree + n + m - 1, min(degree, n + m - 1)) > MAX_CONFIGURATIONS:
        raise LimitError(f'method="milp" takes at most {MAX_CONFIGURATIONS:,} configurations; use method="search"')

    # The variables are the slope of each half-edge, and then the value at each vertex.
    forms: list[SparseForm] = [[(2 * e, -1), (2 * e + 1, -1)] for e in range(m)]
    forms += [[(half, 1) for half, end in enumerate(ends) if end == vertex] for vertex in range(n)]
    forms += [
        [(half, scaled[half // 2]), (2 * m + ends[half], 1), (2 * m + ends[half ^ 1], -1)] for half in range(2 * m)
    ]
    variables: list[Bounds] = [*[(-bound, bound)] * (2 * m), (0, 0), *[(None, None)] * (n - 1)]
    program = IntegerProgram(forms, variables, n_integer=2 * m)

    cells = []
    for configuration in _configurations(degree, m + n):
        inside, on_vertices = configuration[:m], configuration[m:]
        orders = [held - given for held, given in zip(on_vertices, graph.chips.tolist(), strict=True)]
        rows: list[Bounds] = [(count, count) for count in (*inside, *orders)]
        program.set_rows(rows + [(None, -1) if inside[half // 2] else (0, 0) for half in range(2 * m)])
        if program.minimize() is None:
            continue
        # The slope at the head follows from the one at the tail, so only that one needs a range.
        ranges = [range(_extreme(program, 2 * e, 1), _extreme(program, 2 * e, -1) + 1) for e in range(m)]
        for tails in product(*ranges):
            slopes = [slope for tail, chips in zip(tails, inside, strict=True) for slope in (tail, -tail - chips)]
            if _is_feasible(ends, scaled, orders, slopes):
                cells.append(slopes)
    return np.array(cells, np.int64).reshape(len(cells), 2 * m)


def _scaled_lengths(lengths: Sequence[Number], n: int, bound: int) -> list[int]:
    """Coprime integers times n + 1. A cycle has at most n strict inequalities, so `< 0` is then `<= -1`."""
    integers = integer_ratios(lengths)
    if integers is None or max(integers) * (n + 1) * max(1, bound) > MAX_SCALED_RISE:
        raise LimitError(
            'these lengths are beyond what SCIP\'s tolerances can decide: method="milp" needs a multiple of '
            f'integers up to {MAX_SCALED_RISE // (n + 1) // max(1, bound):,} here. Use method="search" or "catalog".'
        )
    return [length * (n + 1) for length in integers]


def _configurations(degree: int, n_places: int) -> Iterator[list[int]]:
    for places in combinations_with_replacement(range(n_places), degree):
        counts = Counter(places)
        yield [counts[place] for place in range(n_places)]


def _extreme(program: IntegerProgram, variable: int, direction: int) -> int:
    solution = program.minimize([(variable, direction)])
    return direction if solution is None else solution[variable]  # 1 and -1 make an empty range


def _is_feasible(ends: list[int], scaled: list[int], orders: list[int], slopes: list[int]) -> bool:
    """With the slopes fixed, exactly: the bounds on differences must have no negative cycle (Bellman-Ford)."""
    sums, heights = [0] * len(orders), [0] * len(orders)
    for vertex, slope in zip(ends, slopes, strict=True):
        sums[vertex] += slope
    for _ in range(len(orders) + 1 if sums == orders else 0):
        before = list(heights)
        for half, vertex in enumerate(ends):
            rise = -slopes[half] * scaled[half // 2] - (slopes[half] + slopes[half ^ 1] < 0)
            heights[vertex] = min(heights[vertex], heights[ends[half ^ 1]] + rise)
        if heights == before:
            return True
    return False
