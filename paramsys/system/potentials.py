"""The values on the vertices that the functions of one anchor cell can take.

They are given by bounds on differences. See "Anchor cells" and "Dimension" in docs/mathematics.md.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from paramsys.exact.numbers import Number, compare, divide


def rigid_parts(
    ends: Sequence[int], slopes: Sequence[int], lengths: Sequence[Any], n: int
) -> tuple[list[int], list[Any]]:
    """The component of chip-free edges that each vertex is in, and its height above that component's first.

    This is not `connectivity.components`, since it sums rises along its tree. With symbols for the lengths, the
    formulas that users see depend on which tree that is.
    """
    leaving: list[list[int]] = [[] for _ in range(n)]
    for half, vertex in enumerate(ends):
        if slopes[half] + slopes[half ^ 1] == 0:
            leaving[vertex].append(half)
    parts, offsets = [-1] * n, [0] * n
    n_parts = 0
    for first in range(n):
        if parts[first] >= 0:
            continue
        parts[first] = n_parts
        stack = [first]
        while stack:
            for half in leaving[vertex := stack.pop()]:
                if parts[other := ends[half ^ 1]] < 0:
                    parts[other] = n_parts
                    offsets[other] = offsets[vertex] + slopes[half] * lengths[half // 2]
                    stack.append(other)
        n_parts += 1
    return parts, offsets


class Potentials:
    """Each component moves as one. `most[i][j]` is the farthest that component j can lie above component i.

    The bounds are those of the closed cell; with `on_lattice`, those that keep each chip 1 from the vertices.
    """

    def __init__(
        self, ends: Sequence[int], slopes: Sequence[int], lengths: Sequence[Number], n: int, on_lattice: bool = False
    ) -> None:
        self._parts, self._offsets = parts, offsets = rigid_parts(ends, slopes, lengths, n)
        size = max(parts) + 1
        most: list[list[Any]] = [[0 if i == j else None for j in range(size)] for i in range(size)]

        def tighten(i: int, j: int, bound: Number) -> None:
            if most[i][j] is None or compare(bound, most[i][j]) < 0:
                most[i][j] = bound

        for half, vertex in enumerate(ends):
            chips = -slopes[half] - slopes[half ^ 1]
            other = ends[half ^ 1]
            if chips and (on_lattice or parts[other] != parts[vertex]):
                rise = -slopes[half] * lengths[half // 2] - chips * on_lattice
                tighten(parts[other], parts[vertex], rise + offsets[other] - offsets[vertex])
        # Floyd and Warshall's shortest paths make each bound tight, in a time cubic in the cell's dimension.
        for k in range(size):
            for i in range(size):
                for j in range(size):
                    if most[i][k] is not None and most[k][j] is not None:
                        tighten(i, j, most[i][k] + most[k][j])
        self.most = most

    def heights(self, levels: Sequence[Number]) -> list[Number]:
        """The value at each vertex, for a level of each component."""
        return [levels[part] + offset for part, offset in zip(self._parts, self._offsets, strict=True)]

    def centre(self) -> list[Number]:
        """Values inside the open cell, 0 at the first vertex: each bound is slack in some row of `most`."""
        totals = [sum(row[j] - row[0] for row in self.most) for j in range(len(self.most))]
        return self.heights([divide(total, len(totals)) for total in totals])
