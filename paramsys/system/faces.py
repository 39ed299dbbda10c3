"""The face order, and the vertices of a cell. See "Faces" in docs/mathematics.md.

A set of cells is a big integer, so those that take some slopes on every edge are an AND over the edges.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from paramsys.base.arrays import Array

if TYPE_CHECKING:
    import networkx as nx

    from paramsys.system.cell import Cell


def face_poset(cells: Iterable[Cell]) -> nx.DiGraph:
    """An arc from each cell to each cell of one more dimension whose slope sets contain its own."""
    import networkx as nx

    levels: dict[int, list[Cell]] = defaultdict(list)
    for cell in cells:
        levels[cell.dimension].append(cell)
    poset = nx.DiGraph()
    for dimension in sorted(levels):
        poset.add_nodes_from(levels[dimension], dimension=dimension)
    for dimension in sorted(levels)[:-1]:
        poset.add_edges_from(_covers(levels[dimension], levels[dimension + 1]))
    return poset


def _covers(faces: list[Cell], cells: list[Cell]) -> Iterator[tuple[Cell, Cell]]:
    members: dict[tuple[int, int], list[int]] = defaultdict(list)
    for position, cell in enumerate(cells):
        for edge, slopes in enumerate(cell.slope_sets):
            for slope in slopes:
                members[edge, slope].append(position)
    having: dict[tuple[int, int], int] = defaultdict(int)
    for key, positions in members.items():
        flags = np.zeros(len(cells), bool)
        flags[positions] = True
        having[key] = _as_set(flags)
    for face in faces:
        above = -1
        for edge, slopes in enumerate(face.slope_sets):
            for slope in slopes:
                above &= having[edge, slope]
        yield from ((face, cells[position]) for position in _members(above))


class VertexIndex:
    """Finds the vertices of |D| in a closed cell."""

    def __init__(self, vertex_slopes: Array) -> None:
        slopes = vertex_slopes.astype(np.int64)
        self._first = slopes[:, ::2]
        self._last = -slopes[:, 1::2]
        self._sets: dict[tuple[int, Sequence[int]], int] = {}

    def within(self, slope_sets: Sequence[Sequence[int]]) -> list[int]:
        """The positions of the vertices that take only these slopes on each edge."""
        inside = (1 << len(self._first)) - 1
        for edge, slopes in enumerate(slope_sets):
            if (edge, slopes) not in self._sets:
                flags = np.isin(self._first[:, edge], slopes) & np.isin(self._last[:, edge], slopes)
                self._sets[edge, slopes] = _as_set(flags)
            inside &= self._sets[edge, slopes]
        return sorted(_members(inside))


def _as_set(flags: Array) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _members(chosen: int) -> Iterator[int]:
    while chosen:
        yield (position := chosen.bit_length() - 1)
        chosen ^= 1 << position
