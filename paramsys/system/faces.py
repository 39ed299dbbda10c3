"""The Hasse diagram of the face order. See "Faces" in docs/mathematics.md."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from paramsys.system.cell import Cell

if TYPE_CHECKING:
    import networkx as nx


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
    """Sets of cells are big integers, so those that contain a face are an AND over its edges."""
    members: dict[tuple[int, int], list[int]] = defaultdict(list)
    for position, cell in enumerate(cells):
        for edge, slopes in enumerate(cell.slope_sets):
            for slope in slopes:
                members[edge, slope].append(position)
    having: dict[tuple[int, int], int] = defaultdict(int)
    for key, positions in members.items():
        flags = np.zeros(len(cells), bool)
        flags[positions] = True
        having[key] = int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
    for face in faces:
        above = -1
        for edge, slopes in enumerate(face.slope_sets):
            for slope in slopes:
                above &= having[edge, slope]
        while above:
            position = above.bit_length() - 1
            above ^= 1 << position
            yield face, cells[position]
