"""The cells of |D| in three consecutive dimensions, as a polygonal complex. No cell above them is listed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array
from paramsys.system.cell import Cell, CellDivisor, outgoing_slopes
from paramsys.system.faces import face_poset
from paramsys.system.linear_system import LinearSystem


class TwoSkeleton(NamedTuple):
    """Edges and polygons are given by the positions of their corners in `vertices`."""

    vertices: list[Cell]
    edges: list[tuple[int, int]]
    polygons: list[list[int]]
    heights: list[int]
    """For each polygon, the largest dimension of a cell of |D| that has it as a face."""


def two_skeleton(system: LinearSystem, anchors: Array | None = None) -> TwoSkeleton:
    """The vertices, edges and 2-cells of |D|, or of the subcomplex with these rows of `L.anchor_cells`."""
    rows = np.arange(system.n_anchor_cells) if anchors is None else anchors
    low = rows[system._cells.dimension[rows] <= 2].tolist()
    return polygonal_complex(system, [cell for row in low for cell in cells_above(system.anchor(row), 2)], 0)


def polygonal_complex(system: LinearSystem, cells: Sequence[Cell], bottom: int) -> TwoSkeleton:
    """The complex whose vertices are the cells of dimension `bottom`, in their order here."""
    import networkx as nx

    poset = face_poset(cells)
    corners, sides, faces = ([cell for cell in cells if cell.dimension == bottom + step] for step in range(3))
    index = {cell: position for position, cell in enumerate(corners)}
    ends = {side: sorted(index[end] for end in poset.predecessors(side)) for side in sides}
    edges = {side: (u, v) for side, (u, v) in ends.items()}
    rims = [nx.find_cycle(nx.Graph([edges[side] for side in poset.predecessors(face)])) for face in faces]
    polygons = [[corner for corner, _ in rim] for rim in rims]
    return TwoSkeleton(corners, list(edges.values()), polygons, _heights(system, faces))


def cells_above(cell: Cell, dimension: int) -> Iterator[Cell]:
    """The cell and those with the same anchor that have it as a face, up to a dimension."""
    sets = cell.slope_sets
    unused = [(edge, s) for edge, own in enumerate(sets) for s in range(own[0], own[-1]) if s not in own]
    for size in range(dimension - cell.dimension + 1):
        for chosen in combinations(unused, size):
            yield with_slopes(cell, chosen)


def with_slopes(cell: Cell, added: Sequence[tuple[int, int]]) -> Cell:
    """The cell with the same anchor that also takes these (edge, slope), each within the range of its edge."""
    sets = list(cell.slope_sets)
    for edge, slope in added:
        sets[edge] = tuple(sorted({*sets[edge], slope}))
    return cell._with_sets(tuple(sets))


def top_dimensions(system: LinearSystem) -> Array:
    """For each anchor, the dimension of its cell that takes every slope between the two on each edge."""
    chips = -system.slopes.sum(axis=2)
    return np.asarray(system._cells.dimension + np.maximum(chips - 1, 0).sum(axis=1))


def one_generator(system: LinearSystem, number: int) -> CellDivisor:
    """`system.extremal_generators[number]`, without making a divisor of each of the others."""
    return system._anchors.vertex(system._anchors.generator_slopes()[number].tolist())


def generator_numbers(system: LinearSystem) -> dict[int, int]:
    """The position in `L.extremal_generators` of each generator, by its `anchor_index`."""
    return {row: number for number, row in enumerate(system._cells.is_extremal.nonzero()[0].tolist())}


def _heights(system: LinearSystem, cells: Sequence[Cell]) -> list[int]:
    """A cell is a face of an anchor's top cell where none of that anchor's outgoing slopes is greater."""
    tops = top_dimensions(system)
    slopes = system._cells.slopes
    found = {cell.anchor_index: outgoing_slopes(cell.slope_sets) for cell in cells}
    heights = {row: int(tops[(slopes <= np.array(own, slopes.dtype)).all(axis=1)].max()) for row, own in found.items()}
    return [heights[cell.anchor_index] for cell in cells]
