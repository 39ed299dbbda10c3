"""The star and the link of a divisor in |D|, read off the anchor cells without a list of all cells.

A cell is a face of another exactly when its slope sets are subsets. See "Faces" in docs/mathematics.md.
"""

from __future__ import annotations

import operator
from collections import Counter
from functools import cached_property
from itertools import pairwise
from math import comb
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array
from paramsys.errors import DivisorError
from paramsys.exact.numbers import Number, compare, exact_key, tidy
from paramsys.graph.function import RationalFunction
from paramsys.graph.points import Point
from paramsys.graph.types import DivisorLike
from paramsys.system.cell import Cell, outgoing_slopes
from paramsys.system.linear_system import LinearSystem
from paramsys.system.two_skeleton import (
    TwoSkeleton,
    cells_above,
    polygonal_complex,
    top_dimensions,
    two_skeleton,
    with_slopes,
)


class Move(NamedTuple):
    """Some chips set out from a point of an edge, which may be an end: to its head for a step of 1, or its tail."""

    start: Point
    step: int
    chips: int


class Star:
    """The cells whose closure holds a divisor. They are those whose slope sets contain the sets of its `cell`."""

    def __init__(self, system: LinearSystem, divisor: DivisorLike) -> None:
        self.system = system
        self.divisor = system.graph.divisor(divisor)
        if (location := system.locate(self.divisor)) is None:
            reason = "equivalent to D" if self.divisor.is_effective else "effective"
            raise DivisorError(f"{self.divisor} is not in |D|, since it is not {reason}; choose one of L.vertices")
        self.cell, self._function = location
        slopes = system._cells.slopes
        self._anchors = np.flatnonzero((slopes <= np.array(outgoing_slopes(self.cell.slope_sets))).all(axis=1))
        # Each anchor's least cell in the star also takes the slopes of `cell` that lie strictly inside its ranges.
        self._least = system._cells.dimension[self._anchors].astype(np.int64)
        outgoing = slopes[self._anchors].astype(np.int64)
        for edge, slope in self._slopes:
            self._least += (outgoing[:, 2 * edge] < slope) & (slope < -outgoing[:, 2 * edge + 1])

    @cached_property
    def link_f_vector(self) -> tuple[int, ...]:
        """How many cells of the star have one more dimension than the divisor's own, two more, and so on."""
        tops = top_dimensions(self.system)[self._anchors]
        ranges = Counter(zip(self._least.tolist(), tops.tolist(), strict=True))
        return tuple(
            sum(n * comb(top - least, dimension - least) for (least, top), n in ranges.items() if least <= dimension)
            for dimension in range(self.cell.dimension + 1, int(tops.max()) + 1)
        )

    def cells(self, steps: int) -> list[Cell]:
        """The cells with 1 to `steps` more dimensions than the divisor's own; those that change fewest edges first."""
        top = self.cell.dimension + steps
        least = [with_slopes(self.system.anchor(row), self._slopes) for row in self._anchors[self._least <= top]]
        cells = [cell for first in least for cell in cells_above(first, top) if cell != self.cell]
        return sorted(cells, key=lambda cell: sum(map(operator.ne, cell.slope_sets, self.cell.slope_sets)))

    def link(self, dimension: int) -> TwoSkeleton:
        """The link of the divisor's cell up to dimension 1 or 2. Its vertices are `cells(1)`."""
        return polygonal_complex(self.system, self.cells(dimension + 1), self.cell.dimension + 1)

    def closure(self) -> TwoSkeleton:
        """The vertices, edges and 2-cells of the closed star."""
        return two_skeleton(self.system, self._faces)

    def n_vertices(self) -> int:
        """The number of vertices of the closed star."""
        return int(np.count_nonzero(self.system._cells.dimension[self._faces] == 0))

    def moves(self, cell: Cell) -> list[Move]:
        """How the chips set out, on the straight way from the divisor to the middle of a cell of the star."""
        refinement = self.system._refinement
        target = cell.representative().function
        moves: Counter[tuple[Point, int]] = Counter()
        for parent, span, slopes in zip(refinement.subdivision.parents, refinement.spans, cell.slope_sets, strict=True):
            edge = self.system.skeleton.edge_names[parent]
            for before, after in pairwise(slopes):
                start, end = (_bend(function, edge, span, before) for function in (self._function, target))
                if step := compare(end, start):
                    moves[Point(edge, start), step] += after - before
        return [Move(start, step, chips) for (start, step), chips in moves.items()]

    @cached_property
    def _slopes(self) -> list[tuple[int, int]]:
        return [(edge, slope) for edge, slopes in enumerate(self.cell.slope_sets) for slope in slopes]

    @cached_property
    def _faces(self) -> Array:
        """The anchors of the closed star."""
        slopes = self.system._cells.slopes
        is_face = np.zeros(len(slopes), bool)
        for row in self._anchors:
            is_face |= (slopes >= slopes[row]).all(axis=1)
        return np.flatnonzero(is_face)


def _bend(function: RationalFunction, edge: str, span: tuple[Number, Number], slope: int) -> Number:
    """Where a function that is convex on this stretch of an edge first has a greater slope."""
    start, end = span
    steeper = [piece for piece in function.pieces(edge) if piece.slope > slope and compare(piece.end, start) > 0]
    return tidy(max(start, min([end, *(piece.start for piece in steeper)], key=exact_key), key=exact_key))
