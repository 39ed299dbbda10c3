"""|D| in coordinates, for Sage and polymake."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import dataclass

from paramsys.divisors.refinement import Refinement, anchor_sets, bend
from paramsys.errors import InputError
from paramsys.exact.numbers import Number, is_rational, show, tidy
from paramsys.system.cell import AnchorCells
from paramsys.system.potentials import rigid_parts

_POLYMAKE = {"_ns": {"polymake": ["https://polymake.org", "4.0"]}, "_type": "fan::PolyhedralComplex<Rational>"}


@dataclass(frozen=True, repr=False)
class PolyhedralComplex:
    """|D| as polytopes that meet in common faces. `LinearSystem.polyhedral_complex` makes one.

    It is false where |D| is empty.

    Attributes
    ----------
    axes
        Pairs (edge of `L.model`, slope). The coordinate of D + (f) is the length on which f has that slope there.
    vertices
        The exact coordinates of each of `L.vertices`, in that order.
    maximal_cells
        Each maximal cell as the positions of its vertices, by falling dimension.
    """

    axes: tuple[tuple[str, int], ...]
    vertices: tuple[tuple[Number, ...], ...]
    maximal_cells: tuple[tuple[int, ...], ...]

    def to_json(self) -> str:
        """The complex as a data file of polymake, which Sage reads as plain JSON.

        Returns
        -------
        str
            `VERTICES` has the coordinates as text, each row after a leading 1, and `MAXIMAL_POLYTOPES` the cells.

        Raises
        ------
        InputError
            If a coordinate is irrational.

        Examples
        --------
        >>> import json, paramsys as ps
        >>> data = json.loads(ps.linear_system("loop", [3], [2]).polyhedral_complex().to_json())
        >>> data["VERTICES"], data["MAXIMAL_POLYTOPES"]
        ([['1', '3/2', '0', '3/2'], ['1', '0', '3', '0']], [[0, 1]])
        """
        for coordinate in (x for vertex in self.vertices for x in vertex if not is_rational(x)):
            raise InputError(
                f"the file holds only rational coordinates, and {show(coordinate)} is not written as one. Take the "
                "exact .vertices and .maximal_cells, or a rational metric with the same cells, such as "
                "chamber_of(catalog, metric).witness."
            )
        vertices = [["1", *map(show, vertex)] for vertex in self.vertices]
        return json.dumps(_POLYMAKE | {"VERTICES": vertices, "MAXIMAL_POLYTOPES": self.maximal_cells}) + "\n"

    def __bool__(self) -> bool:
        return bool(self.vertices)

    def __repr__(self) -> str:
        sizes = f"{len(self.vertices):,} vertices, {len(self.maximal_cells):,} maximal cells"
        return f"<PolyhedralComplex in R^{len(self.axes)}: {sizes}>"


def polyhedral_complex(anchors: AnchorCells) -> PolyhedralComplex:
    """Each closed cell is where one affine space meets an orthant, so the cells meet in common faces."""
    rows = anchors.vertex_slopes.tolist()
    pieces = [_piece_lengths(anchors.refinement, outgoing) for outgoing in rows]
    axes = sorted({axis for lengths in pieces for axis in lengths})
    names = anchors.refinement.model.edge_names
    return PolyhedralComplex(
        tuple((names[edge], slope) for edge, slope in axes),
        tuple(tuple(lengths.get(axis, 0) for axis in axes) for lengths in pieces),
        _maximal_cells(anchors),
    )


def _piece_lengths(refinement: Refinement, outgoing: list[int]) -> dict[tuple[int, int], Number]:
    """For a vertex of |D|, the length of the piece of each (edge, slope) that it takes."""
    ends = refinement.ends
    heights = rigid_parts(ends, outgoing, refinement.lengths, len(refinement.chips))[1]
    pieces = {}
    for edge, (slopes, length) in enumerate(zip(anchor_sets(outgoing), refinement.lengths, strict=True)):
        if len(slopes) == 1:
            pieces[edge, slopes[0]] = length
        else:
            corner = bend(slopes[0], slopes[1], length, heights[ends[2 * edge + 1]] - heights[ends[2 * edge]])
            pieces[edge, slopes[0]] = corner
            pieces[edge, slopes[1]] = tidy(length - corner)
    return pieces


def _maximal_cells(anchors: AnchorCells) -> tuple[tuple[int, ...], ...]:
    """Of an anchor's cells, only the one with every slope can be maximal. It is, unless a larger has its vertices."""
    table = anchors.table
    cells: list[tuple[int, ...]] = []
    cells_at: dict[int, set[int]] = defaultdict(set)
    for row in (-table.top_dimension).argsort(kind="stable"):
        ranges = [range(slopes[0], slopes[-1] + 1) for slopes in anchor_sets(table.slopes[row].tolist())]
        vertices = anchors.vertex_index.within(ranges)
        if not set.intersection(*sorted((cells_at[vertex] for vertex in vertices), key=len)):
            for vertex in vertices:
                cells_at[vertex].add(len(cells))
            cells.append(tuple(vertices))
    return tuple(cells)
