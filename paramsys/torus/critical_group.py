"""The Jacobian of a finite graph, by a Smith form: pivots of 1 and -1 while the matrix is sparse, then residues."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from heapq import heapify, heappop, heappush
from math import gcd, lcm, prod

import numpy as np

from paramsys.exact.integer_systems import TILE, ModularSystem
from paramsys.exact.work import IN_PYTHON, Limit, product_work, words
from paramsys.graph.connectivity import Block, blocks
from paramsys.graph.skeleton import as_skeleton, half_edge_ends
from paramsys.graph.types import SkeletonLike
from paramsys.runtime.routes import takes

_MOST_FILL = 4000
"""A pivot that would change more entries than this is left to the residues, which is twice as fast at valence 10."""


def critical_group(skeleton: SkeletonLike, *, max_steps: int | None = None) -> tuple[int, ...]:
    """The group of the divisor classes of degree 0 on the vertices of a finite graph, also called its sandpile group.

    Parameters
    ----------
    skeleton
        A graph or its name. Its lengths, loops and weights play no part.
    max_steps
        The limit, 1,000,000 by default.

    Returns
    -------
    tuple of int
        The invariant factors above 1, each of which divides the next. Their product is the number of spanning trees.

    Examples
    --------
    >>> critical_group("petersen")
    (2, 10, 10, 10)
    """
    limit, graph = Limit.read(max_steps), as_skeleton(skeleton)
    # The group of a graph is the sum of those of its blocks.
    parts = blocks(half_edge_ends(graph).tolist(), len(graph.vertices))
    orders = (order for block in parts for order in _cyclic_orders(_reduced_laplacian(block), limit))
    return tuple(reversed(invariant_factors(orders)))


def _reduced_laplacian(block: Block) -> list[dict[int, int]]:
    """Without the last vertex, as the entries of each row that are not 0."""
    rows: list[Counter[int]] = [Counter() for _ in block.vertices]
    for half, vertex in enumerate(block.ends):
        rows[vertex][vertex] += 1
        rows[vertex][block.ends[half ^ 1]] -= 1
    last = len(rows) - 1
    return [{column: entry for column, entry in row.items() if column != last} for row in rows[:last]]


def _cyclic_orders(rows: list[dict[int, int]], limit: Limit) -> list[int]:
    """The cokernel of a sparse positive definite matrix, as the orders of cyclic groups whose sum it is."""
    # 14 times as fast on a 20 x 20 grid.
    core = _without_unit_pivots(rows, limit) if takes("unit pivots") else rows
    if is_whole := len(core) > TILE:  # a leading minor of the core may be 0
        core = rows
    limit.admit(len(core) ** 3, f"the algebra of a matrix of {len(core):,} rows")
    columns = sorted({column for row in core for column in row})
    matrix = [[row.get(column, 0) for column in columns] for row in core]
    if len(matrix) <= 1:
        return [abs(row[0]) for row in matrix]
    system = ModularSystem(matrix, limit, is_definite=is_whole)
    order, known = abs(int(system.determinant)), int(system.exponent_factor)
    # Each factor but the largest divides both the largest and order / known, so a small modulus shows them all.
    others = _factors_modulo(matrix, gcd(known, order // known), limit)[1:]
    if prod(others) * known != order:  # `known` was not all of the largest, which divides order / prod(others)
        others = _factors_modulo(matrix, gcd(order // prod(others), order // known), limit)[1:]
    return [order // prod(others), *others]


def invariant_factors(orders: Iterable[int]) -> list[int]:
    """Those above 1 of a sum of cyclic groups, the largest first."""
    factors: list[int] = []
    for order in orders:
        while order > 1:
            place = bisect_left(factors, True, key=lambda factor: factor % order > 0)
            if place == len(factors):
                factors.append(1)
            factors[place], order = lcm(factors[place], order), gcd(factors[place], order)
    return factors


def _without_unit_pivots(matrix: list[dict[int, int]], limit: Limit) -> list[dict[int, int]]:
    """A smaller matrix with the same cokernel. Short rows and columns go first, so that it stays sparse (Markowitz)."""
    rows = dict(enumerate(map(dict, matrix)))
    rows_at = {i: set(row) for i, row in rows.items()}  # it is symmetric
    queue, work = [(len(row), i) for i, row in rows.items()], 0
    heapify(queue)
    while queue:
        size, i = heappop(queue)
        if len(pivot := rows.get(i, {})) != size:
            continue
        units = [(len(rows_at[j]), j) for j, entry in pivot.items() if abs(entry) == 1]
        if not units or ((fill := size * min(units)[0]) > _MOST_FILL and takes("leaving dense pivots")):
            continue
        work += fill * (2 * IN_PYTHON + product_work(max(map(words, pivot.values()))))
        limit.admit(work, "the first part of a sparse elimination")
        for j in rows.pop(i):
            rows_at[j].remove(i)
        unit = pivot.pop(column := min(units)[1])
        for other in rows_at.pop(column):
            row = rows[other]
            multiple = row.pop(column) * unit
            for j, entry in pivot.items():
                row[j] = row.get(j, 0) - multiple * entry
                rows_at[j].add(other)
                if not row[j]:
                    del row[j]
                    rows_at[j].remove(other)
            heappush(queue, (len(row), other))
    return list(rows.values())


def _factors_modulo(matrix: list[list[int]], modulus: int, limit: Limit) -> list[int]:
    """The gcd of each invariant factor with the modulus, where that is above 1."""
    if modulus == 1:
        return []
    is_short = modulus < 2**31 and takes("residues in machine words")  # 3 times as fast on the 9-cube
    work = len(matrix) ** 3 * (4 if is_short else product_work(2 * words(modulus))) // 3
    limit.admit(work, f"the Smith form of a matrix of {len(matrix):,} rows")
    rest = np.array([[entry % modulus for entry in row] for row in matrix], np.int64 if is_short else object)
    orders = []
    while len(rest):
        order = gcd(int(rest[0, 0]), modulus)
        if (rest[0] % order).any():
            rest = rest.T
        if (strays := np.flatnonzero(rest[:, 0] % order)).size:
            one, other = rest[0].copy(), rest[strays[0]].copy()
            while other[0]:  # Euclid's algorithm, which leaves a proper factor of the order in the corner
                one, other = other, (one - one[0] // other[0] * other) % modulus
            rest[0], rest[strays[0]] = one, other
            continue
        pivot = rest[0] * pow(int(rest[0, 0]) // order, -1, modulus // order) % modulus
        for i in np.flatnonzero(rest[1:, 0]) + 1:
            rest[i] = (rest[i] - rest[i, 0] // order * pivot) % modulus
        orders.append(order)
        rest = rest[1:, 1:]
    return invariant_factors(orders)
