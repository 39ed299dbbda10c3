"""One cell of a linear system, known by its slopes on each edge. See "Faces" in docs/mathematics.md."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from paramsys.base.arrays import Array
from paramsys.cells.invariants import CellTable
from paramsys.divisors.refinement import Refinement, SlopeSets, anchor_sets, bend, convex_kinks
from paramsys.errors import InputError
from paramsys.graph.divisor import Divisor
from paramsys.graph.function import EquivalentDivisor
from paramsys.graph.skeleton import half_edge_ends
from paramsys.graph.subdivision import Subdivision
from paramsys.system.faces import VertexIndex
from paramsys.system.potentials import Potentials, rigid_parts
from paramsys.system.search import CellSearch, Listed

if TYPE_CHECKING:
    import sympy

ListCells: TypeAlias = Callable[[], tuple[CellTable, Array | None]]
"""Gives all the anchor cells in any order, and their ids if they come from a catalog."""


class Cell:
    """An open cell of |D|, with the data of the paper's Definition 2.1 on the edges of `L.model`.

    `L.cells()`, `L.anchor(i)` and `L.locate(divisor)` give cells.

    Examples
    --------
    >>> import paramsys as ps
    >>> L = ps.linear_system("loop", [3], [3])
    >>> cell = L.locate({("e0", 0.5): 2, ("e0", 2): 1}).cell
    >>> cell.dimension, cell.partitions, cell.tail_slopes
    (1, {'e0': (2, 1)}, {'e0': -2})
    >>> cell.vertices
    (<Divisor 3*(e0@1)>, <Divisor 3*(0)>)
    """

    __slots__ = ("_anchor_dimension", "_anchor_index", "_anchors", "_hash", "_refinement", "_sets")

    def __init__(
        self, anchors: AnchorCells, slope_sets: SlopeSets, anchor_dimension: int, anchor_index: int | None = None
    ) -> None:
        self._anchors = anchors
        self._refinement = anchors.refinement
        self._sets = slope_sets
        self._hash = hash(slope_sets)
        self._anchor_dimension = anchor_dimension
        self._anchor_index = anchor_index

    @property
    def slope_sets(self) -> SlopeSets:
        """For each edge, the slopes that the cell's functions take from its tail to its head."""
        return self._sets

    @property
    def dimension(self) -> int:
        """That of its anchor, and one more for each further piece."""
        return self._anchor_dimension + sum(len(slopes) - 2 for slopes in self._sets if len(slopes) > 2)

    @property
    def vertex_chips(self) -> dict[Hashable, int]:
        """d_v: the chips on each vertex."""
        chips = list(self._refinement.chips)
        for vertex, slope in zip(self._refinement.ends, self._outgoing, strict=True):
            chips[vertex] += slope
        return dict(zip(self._refinement.model.vertices, chips, strict=True))

    @property
    def partitions(self) -> dict[str, tuple[int, ...]]:
        """The ordered partition of d_e, for each edge that has chips inside."""
        edges = zip(self._refinement.model.edge_names, self._sets, strict=True)
        return {name: tuple(b - a for a, b in pairwise(slopes)) for name, slopes in edges if len(slopes) > 1}

    @property
    def tail_slopes(self) -> dict[str, int]:
        """m_e: the outgoing slope at the tail of each edge."""
        return {name: slopes[0] for name, slopes in zip(self._refinement.model.edge_names, self._sets, strict=True)}

    @property
    def is_anchor(self) -> bool:
        """Whether its divisors have at most one point inside each edge."""
        return all(len(slopes) <= 2 for slopes in self._sets)

    @property
    def anchor(self) -> Cell:
        """The anchor cell with the same slopes at the vertices."""
        return self._with_sets(anchor_sets(self._outgoing))

    @property
    def anchor_index(self) -> int:
        """The row of its anchor in `L.anchor_cells` and `L.slopes`. It needs the list of all the anchor cells."""
        if self._anchor_index is None:
            self._anchor_index = bisect_left(self._anchors.table.slopes, self._outgoing, key=np.ndarray.tolist)
        return self._anchor_index

    @property
    def vertices(self) -> tuple[CellDivisor, ...]:
        """The vertices of |D| in the closed cell, as `L.vertices` has them and in that order."""
        anchors = self._anchors
        return tuple(map(anchors.vertex, anchors.vertex_slopes[anchors.vertex_index.within(self._sets)].tolist()))

    def representative(self) -> CellDivisor:
        """A divisor in the open cell.

        Returns
        -------
        Divisor
            With its `cell`, and its `function`, which is 0 at the first vertex.

        Examples
        --------
        >>> import paramsys as ps
        >>> L = ps.linear_system("loop", [3], [3])
        >>> cell = L.locate({("e0", 0.5): 2, ("e0", 2): 1}).cell
        >>> print(cell.representative())
        2*(e0@5/6) + (e0@4/3)
        """
        refinement = self._refinement
        heights = Potentials(refinement.ends, self._outgoing, refinement.lengths, len(refinement.chips)).centre()
        kinks = [
            convex_kinks(slopes, length, heights[refinement.ends[2 * edge + 1]] - heights[refinement.ends[2 * edge]])
            for edge, (slopes, length) in enumerate(zip(self._sets, refinement.lengths, strict=True))
        ]
        return CellDivisor(self, refinement.member(heights, kinks))

    def chip_positions(self) -> dict[str, sympy.Expr]:
        """Where the chips of a vertex of |D| lie, as formulas in the lengths.

        Returns
        -------
        dict
            For each edge of `L.model` with chips inside, their distance from the tail of the skeleton's edge, in
            sympy symbols that are named after the edges.

        Raises
        ------
        InputError
            If the cell is not a vertex.

        Examples
        --------
        >>> import paramsys as ps
        >>> ps.linear_system("theta", [2, 3, 4]).extremal_generators[0].cell.chip_positions()
        {'e0': e0/2}
        """
        return chip_positions(self._refinement.subdivision, self._outgoing, self.dimension)

    def is_face_of(self, other: Cell) -> bool:
        """Whether it lies in the closure of `other`, which it does where its slope sets are subsets.

        Parameters
        ----------
        other
            A cell of the same linear system.

        Returns
        -------
        bool
            A cell is a face of itself.

        Examples
        --------
        >>> import paramsys as ps
        >>> L = ps.linear_system("loop", [3], [3])
        >>> cell = L.locate({("e0", 0.5): 2, ("e0", 2): 1}).cell
        >>> cell.anchor.is_face_of(cell), cell.is_face_of(cell.anchor)
        (True, False)
        """
        if not isinstance(other, Cell) or not self._is_beside(other):
            raise InputError("a cell can only be a face of a cell of the same linear system")
        return all(set(own) <= set(others) for own, others in zip(self._sets, other._sets, strict=True))

    def __eq__(self, other: object) -> bool:
        return self._sets == other._sets and self._is_beside(other) if isinstance(other, Cell) else NotImplemented

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        edges = zip(self._refinement.model.edge_names, self._sets, strict=True)
        slopes = ", ".join(f"{name}: {' '.join(map(str, slopes))}" for name, slopes in edges)
        return f"<Cell of dimension {self.dimension}, slopes {slopes}>"

    @property
    def _outgoing(self) -> list[int]:
        return outgoing_slopes(self._sets)

    def _is_beside(self, other: Cell) -> bool:
        one, two = self._refinement, other._refinement
        return one is two or (one.graph, one.divisor) == (two.graph, two.divisor)

    def _with_sets(self, slope_sets: SlopeSets) -> Cell:
        """Another cell with the same anchor."""
        return Cell(self._anchors, slope_sets, self._anchor_dimension, self._anchor_index)

    def _associates(self) -> Iterator[Cell]:
        """Every cell with this anchor: it adds any of the slopes between each edge's two."""

        def extended(sets: SlopeSets, edges: list[int]) -> Iterator[Cell]:
            if not edges:
                yield self._with_sets(sets)
                return
            edge = edges[0]
            first, last = sets[edge]
            for size in range(last - first):
                for middle in combinations(range(first + 1, last), size):
                    yield from extended((*sets[:edge], (first, *middle, last), *sets[edge + 1 :]), edges[1:])

        return extended(self._sets, [edge for edge, slopes in enumerate(self._sets) if slopes[-1] - slopes[0] > 1])


class CellDivisor(EquivalentDivisor):
    """A divisor of |D| with its `function`, which also knows its `cell`."""

    def __init__(self, cell: Cell, member: EquivalentDivisor) -> None:
        Divisor.__init__(self, member)  # its chips are already worked out
        self._function = member.function
        self._cell = cell

    @property
    def cell(self) -> Cell:
        """The open cell that holds it."""
        return self._cell


class AnchorCells:
    """The anchor cells of one linear system, which all its cells share. Each list is made when it is first needed."""

    def __init__(self, refinement: Refinement, list_cells: ListCells) -> None:
        self.refinement = refinement
        self._list_cells = list_cells
        self._vertices: dict[tuple[int, ...], CellDivisor] = {}

    def __reduce__(self) -> tuple[type[AnchorCells], tuple[Refinement, ListCells]]:
        """A copy searches again, or else takes its cells along and leaves the catalog behind."""
        source = self._list_cells
        return AnchorCells, (self.refinement, source if isinstance(source, CellSearch) else Listed(*self._listed))

    @property
    def table(self) -> CellTable:
        """All of them, in the order of their slopes."""
        return self._listed[0]

    @property
    def ids(self) -> Array | None:
        """Their ids, where they come from a catalog."""
        return self._listed[1]

    @cached_property
    def vertex_slopes(self) -> Array:
        """The slopes of the vertices of |D|, in order."""
        if (search := self._unused_search()) is not None:
            return _sorted(search.vertices())
        return self.table.slopes[self.table.dimension == 0]

    def generator_slopes(self) -> Array:
        """The same for the extremal generators."""
        if (search := self._unused_search()) is not None:
            return _sorted(search.generators())
        return self.table.slopes[self.table.is_extremal]

    @cached_property
    def vertex_index(self) -> VertexIndex:
        """Finds the vertices of a cell."""
        return VertexIndex(self.vertex_slopes)

    def anchor(self, row: int) -> Cell:
        """The cell in this row."""
        return Cell(self, anchor_sets(self.table.slopes[row].tolist()), int(self.table.dimension[row]), row)

    def cell(self, slope_sets: SlopeSets) -> Cell:
        """The cell that takes these slopes."""
        anchor = CellTable.of(self.refinement.incidence, np.array([outgoing_slopes(slope_sets)], np.int64))
        return Cell(self, slope_sets, int(anchor.dimension[0]))

    def vertex(self, outgoing: Sequence[int]) -> CellDivisor:
        """The vertex of |D| that has these slopes."""
        if (key := tuple(outgoing)) not in self._vertices:
            self._vertices[key] = Cell(self, anchor_sets(outgoing), 0).representative()
        return self._vertices[key]

    @cached_property
    def _listed(self) -> tuple[CellTable, Array | None]:
        cells, ids = self._list_cells()
        order = _order(cells.slopes)
        return cells.take(order), None if ids is None else ids[order]

    def _unused_search(self) -> CellSearch | None:
        """A search can list some of the cells alone, which pays until all are listed."""
        return self._list_cells if isinstance(self._list_cells, CellSearch) and "_listed" not in vars(self) else None


def _order(slopes: Array) -> Array:
    return np.lexsort(slopes.T[::-1]) if slopes.size else np.arange(len(slopes))


def _sorted(slopes: Array) -> Array:
    return slopes[_order(slopes)]


def outgoing_slopes(sets: SlopeSets) -> list[int]:
    """The half-edge slopes of a cell, which are those of its anchor."""
    return [slope for slopes in sets for slope in (slopes[0], -slopes[-1])]


def chip_positions(subdivision: Subdivision, outgoing: Sequence[int], dimension: int) -> dict[str, sympy.Expr]:
    """`Cell.chip_positions`, in symbols named after the edges of the skeleton."""
    import sympy

    if dimension:
        raise InputError(f"the cell has dimension {dimension}, and only at a vertex of |D| are the chips fixed")
    model = subdivision.model
    ends = half_edge_ends(subdivision.model).tolist()
    spans = subdivision.spans(tuple(map(sympy.Symbol, subdivision.skeleton.edge_names)))
    lengths = [end - start for start, end in spans]
    heights = rigid_parts(ends, outgoing, lengths, len(model.vertices))[1]
    positions = {}
    for edge, slopes in enumerate(anchor_sets(outgoing)):
        if len(slopes) == 2:
            rise = heights[ends[2 * edge + 1]] - heights[ends[2 * edge]]
            position = spans[edge][0] + bend(slopes[0], slopes[1], lengths[edge], rise)
            positions[model.edge_names[edge]] = sympy.S.Zero + position
    return positions
