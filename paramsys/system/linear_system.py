"""The linear system |D| of one divisor on one metric graph."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from paramsys.base.limits import read_limit
from paramsys.base.messages import quoted
from paramsys.cells.invariants import CellTable, Counts
from paramsys.divisors.rank import rank
from paramsys.divisors.reduction import linear_equivalence, reduced_divisor
from paramsys.divisors.refinement import Refinement
from paramsys.errors import DivisorError, InputError, LimitError
from paramsys.exact.numbers import Number
from paramsys.graph.divisor import Divisor
from paramsys.graph.function import EquivalentDivisor, RationalFunction
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import Skeleton
from paramsys.graph.subgraph import Subgraph
from paramsys.system.cell import AnchorCells, Cell, CellDivisor, ListCells
from paramsys.system.faces import face_poset
from paramsys.system.generators import Term, covering_subgraphs, tropical_combination
from paramsys.system.integer_points import integer_points
from paramsys.system.polyhedral_complex import PolyhedralComplex, polyhedral_complex

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

    from paramsys.graph.types import DivisorLike, PointLike

_MAX_POSET_CELLS = 1_000_000
_MAX_COMPLEX_ANCHORS = 200_000
_MAX_POINTS = 200_000


class Location(NamedTuple):
    """Where a divisor lies in |D|."""

    cell: Cell
    function: RationalFunction


class LinearSystem:
    """|D|, the effective divisors equivalent to D, as a cell complex. `linear_system` and `Catalog.query` make one.

    Its counts need no list of cells. Cells are listed when they are first asked for, and are sorted by their slopes,
    whichever route found them. It is false where it is empty.

    Examples
    --------
    >>> import paramsys as ps
    >>> L = ps.linear_system("theta", [2, 3, 4])
    >>> L.f_vector, L.rank
    ((4, 3), 1)
    >>> L.extremal_generators
    (<Divisor 2*(e0@1)>, <Divisor 2*(e1@3/2)>, <Divisor 2*(e2@2)>)
    """

    def __init__(self, refinement: Refinement, counts: Counts, list_cells: ListCells) -> None:
        self._refinement = refinement
        self._counts = counts
        self._anchors = AnchorCells(refinement, list_cells)

    @property
    def graph(self) -> MetricGraph:
        """The metric graph."""
        return self._refinement.graph

    @property
    def skeleton(self) -> Skeleton:
        """The skeleton, as it was given."""
        return self.graph.skeleton

    @property
    def metric(self) -> tuple[Number, ...]:
        """The exact lengths, in edge order."""
        return self.graph.lengths

    @property
    def divisor(self) -> Divisor:
        """The divisor D."""
        return self._refinement.divisor

    @property
    def model(self) -> Skeleton:
        """The skeleton with the points of D as vertices. Slopes and cells are stated on its edges."""
        return self._refinement.model

    @property
    def f_vector(self) -> tuple[int, ...]:
        """The number of cells of each dimension; () where |D| is empty."""
        return self._counts.f_vector

    @property
    def dimension(self) -> int:
        """The largest dimension of a cell; -1 where |D| is empty."""
        return len(self.f_vector) - 1

    @property
    def n_anchor_cells(self) -> int:
        """The number of cells whose divisors have at most one point inside each edge."""
        return self._counts.n_anchor_cells

    @property
    def n_extremal_generators(self) -> int:
        """The number of extremal generators of R(D), up to a constant."""
        return self._counts.n_extremal_generators

    @property
    def slopes(self) -> NDArray[np.int64]:
        """The outgoing slopes at the tail and the head of each edge: anchor cells x edges x 2."""
        return self._cells.slopes.astype(np.int64).reshape(self.n_anchor_cells, len(self.model.edges), 2)

    @property
    def anchor_cells(self) -> pd.DataFrame:
        """The catalog's rows that are present, in the order of `slopes`. With no catalog, `cell_id` is NA."""
        import pandas as pd

        known = self._anchors.ids
        ids = pd.Series(pd.NA, index=range(self.n_anchor_cells), dtype="Int64") if known is None else pd.Series(known)
        return pd.DataFrame({"cell_id": ids, **self._cells.columns(self.model, self._refinement.incidence)})

    @cached_property
    def rank(self) -> int:
        """The Baker-Norine rank of D; -1 where |D| is empty."""
        return int(rank(self.graph, self.divisor))

    @cached_property
    def vertices(self) -> tuple[CellDivisor, ...]:
        """The 0-cells, as divisors that each have their `function` and their `cell`."""
        return tuple(map(self._anchors.vertex, self._anchors.vertex_slopes.tolist()))

    @cached_property
    def extremal_generators(self) -> tuple[CellDivisor, ...]:
        """The vertices whose functions generate R(D), and are all needed for that."""
        return tuple(map(self._anchors.vertex, self._anchors.generator_slopes().tolist()))

    def anchor(self, index: int | None = None, *, cell_id: int | None = None) -> Cell:
        """One anchor cell, by its position or by its id.

        Parameters
        ----------
        index
            Its row in `anchor_cells` and `slopes`, from 0. This is not its `cell_id`.
        cell_id
            In place of `index`, its id in the catalog that this linear system comes from.

        Returns
        -------
        Cell

        Examples
        --------
        >>> import paramsys as ps
        >>> L = ps.linear_system("theta", [2, 3, 4])
        >>> L.anchor(0)
        <Cell of dimension 0, slopes e0: -1 1, e1: 0, e2: 0>
        >>> L = ps.get_catalog("theta").query([2, 3, 4])
        >>> L.anchor(cell_id=L.anchor_cells.cell_id[2]) == L.anchor(2)
        True
        """
        if (index is None) == (cell_id is None):
            raise InputError("anchor takes one of a position, as in anchor(0), and an id, as in anchor(cell_id=0)")
        if cell_id is not None:
            index = self._row_of(cell_id)
        if not isinstance(index, Integral) or not 0 <= index < self.n_anchor_cells:
            raise InputError(
                f"there is no anchor cell {quoted(index)}: there are {self.n_anchor_cells}, numbered from 0. "
                "To ask by an id of the catalog, write anchor(cell_id=...)."
            )
        return self._anchors.anchor(int(index))

    def _row_of(self, cell_id: int) -> int:
        if not isinstance(cell_id, Integral):
            raise InputError(f"a cell_id is an integer, not {quoted(cell_id)}")
        if (ids := self._anchors.ids) is None:
            raise InputError(
                "this linear system was found without a catalog, so its cells have no ids; "
                "get_catalog(...).query(metric) gives one that has them"
            )
        if not len(rows := np.flatnonzero(ids == cell_id)):
            raise InputError(f"this metric has no cell with the id {quoted(int(cell_id))}; see anchor_cells.cell_id")
        return int(rows[0])

    def cells(self) -> Iterator[Cell]:
        """Every cell, lazily, anchor by anchor.

        Returns
        -------
        iterator of Cell
            It gives `sum(f_vector)` cells.

        Examples
        --------
        >>> import paramsys as ps
        >>> L = ps.linear_system("theta", [2, 3, 4])
        >>> [cell.dimension for cell in L.cells()]
        [0, 1, 0, 1, 0, 1, 0]
        """
        for index in range(self.n_anchor_cells):
            yield from self.anchor(index)._associates()

    def face_poset(self, max_cells: int | None = None) -> nx.DiGraph:
        """The Hasse diagram of the face order.

        Parameters
        ----------
        max_cells
            The most cells that it may have; 1,000,000 by default.

        Returns
        -------
        networkx.DiGraph
            Its nodes are the `Cell` objects, each with the attribute `dimension`. An arc leads from each cell to the
            cells that it is a facet of.

        Examples
        --------
        >>> import paramsys as ps
        >>> poset = ps.linear_system("theta", [2, 3, 4]).face_poset()
        >>> poset.number_of_nodes(), poset.number_of_edges()
        (7, 6)
        """
        max_cells = read_limit(max_cells, "max_cells", _MAX_POSET_CELLS)
        if sum(self.f_vector) > max_cells:
            raise LimitError(
                f"|D| has {sum(self.f_vector):,} cells, and the limit of the face poset is {max_cells:,}. Raise it "
                "with max_cells=, or go through cells() and use Cell.is_face_of."
            )
        return face_poset(self.cells())

    def polyhedral_complex(self, *, max_anchor_cells: int | None = None) -> PolyhedralComplex:
        """|D| in exact coordinates, with its maximal cells, for Sage and polymake.

        The coordinates of D + (f) are the lengths on which f has each slope, on each edge of `model`. This is
        injective and affine on every cell, and the closed cells become polytopes that meet in common faces.

        Parameters
        ----------
        max_anchor_cells
            The most anchor cells that |D| may have; 200,000 by default.

        Returns
        -------
        PolyhedralComplex
            `axes` has the (edge, slope) of each coordinate, `vertices` the coordinates of each of `L.vertices`, and
            `maximal_cells` the positions of each maximal cell's vertices. `to_json()` is a data file of polymake.

        Examples
        --------
        >>> import paramsys as ps
        >>> P = ps.linear_system("loop", [3], [3]).polyhedral_complex()
        >>> P.axes
        (('e0', -2), ('e0', -1), ('e0', 0), ('e0', 1), ('e0', 2))
        >>> P.vertices
        ((1, 0, 0, 2, 0), (0, 2, 0, 0, 1), (0, Fraction(3, 2), 0, Fraction(3, 2), 0), (0, 0, 3, 0, 0))
        >>> P.maximal_cells
        ((0, 2, 3), (1, 2, 3))
        """
        limit = read_limit(max_anchor_cells, "max_anchor_cells", _MAX_COMPLEX_ANCHORS)
        if self.n_anchor_cells > limit:
            raise LimitError(
                f"|D| has {self.n_anchor_cells:,} anchor cells, and the limit of the polyhedral complex is {limit:,}. "
                "Raise it with max_anchor_cells=."
            )
        return polyhedral_complex(self._anchors)

    def locate(self, divisor: DivisorLike) -> Location | None:
        """Where a divisor lies in |D|.

        Parameters
        ----------
        divisor
            A divisor on the same metric graph.

        Returns
        -------
        (cell, function), or None
            The open cell that holds the divisor, and an f with D + (f) equal to it. None where it is not in |D|.

        Examples
        --------
        >>> import paramsys as ps
        >>> L = ps.linear_system("theta", [2, 3, 4])
        >>> L.locate({("e0", 0.5): 1, ("e0", 1.5): 1}).cell
        <Cell of dimension 1, slopes e0: -1 0 1, e1: 0, e2: 0>
        >>> L.locate({0: 2}) is None
        True
        """
        divisor = self.graph.divisor(divisor)
        function = linear_equivalence(self.graph, self.divisor, divisor) if divisor.is_effective else None
        if function is None:
            return None
        return Location(self._anchors.cell(self._refinement.slope_sets(function)), function)

    def reduced(self, q: PointLike) -> EquivalentDivisor:
        """The divisor equivalent to D that is reduced at a point.

        Parameters
        ----------
        q
            A vertex label, or a point of an edge.

        Returns
        -------
        Divisor
            With its `function`. It is effective unless |D| is empty.

        Examples
        --------
        >>> import paramsys as ps
        >>> L = ps.linear_system("theta", [2, 3, 4])
        >>> print(L.reduced(("e2", 1)))
        (e2@1) + (e2@3)
        """
        return reduced_divisor(self.graph, self.divisor, q)

    def tropical_combination(self, function: RationalFunction) -> list[Term]:
        """A function of R(D) in terms of the extremal generators.

        Parameters
        ----------
        function
            An f on the same metric graph for which D + (f) is effective.

        Returns
        -------
        list of (coefficient, generator)
            The function is the maximum of all the `coefficient + generator.function`.

        Examples
        --------
        >>> import paramsys as ps
        >>> L = ps.linear_system("theta", [2, 3, 4])
        >>> L.tropical_combination(L.locate(L.divisor).function)
        [Term(coefficient=0, generator=<Divisor 2*(e0@1)>), Term(coefficient=0, generator=<Divisor 2*(e1@3/2)>)]
        """
        if not isinstance(function, RationalFunction) or function.graph != self.graph:
            raise InputError(f"expected a RationalFunction on this metric graph, not {quoted(function)}")
        if not (divisor := self.divisor + function.principal_divisor()).is_effective:
            raise InputError(f"the function is not in R(D): D + (f) = {divisor} is not effective")
        return tropical_combination(function, self.extremal_generators)

    def covering_subgraphs(self, divisor: DivisorLike) -> tuple[Subgraph, Subgraph] | None:
        """Why a divisor is not extremal (the paper's Lemma 3.3).

        Parameters
        ----------
        divisor
            A divisor of |D|.

        Returns
        -------
        (Subgraph, Subgraph), or None
            Two proper subgraphs that can fire and that cover the graph. None where the divisor is extremal.

        Examples
        --------
        >>> import paramsys as ps
        >>> L = ps.linear_system("theta", [2, 3, 4])
        >>> L.covering_subgraphs(L.divisor)
        (<Subgraph 0, 1, e1[0, 3], e2[0, 4]>, <Subgraph 0, 1, e0[0, 2], e2[0, 4]>)
        >>> L.covering_subgraphs(L.extremal_generators[0]) is None
        True
        """
        if self.locate(divisor) is None:
            raise DivisorError(f"{self.graph.divisor(divisor)} is not in |D|")
        return covering_subgraphs(Refinement.read(self.graph, divisor))

    def integer_points(self, max_points: int | None = None) -> list[EquivalentDivisor]:
        """The discrete linear system on the unit subdivision of an integer metric.

        Parameters
        ----------
        max_points
            The most divisors to list; 200,000 by default.

        Returns
        -------
        list of Divisor
            Those of |D| whose chips are at integer distances from the vertices, each with its `function`.

        Examples
        --------
        >>> import paramsys as ps
        >>> sorted(map(str, ps.linear_system("theta", [1, 2, 3]).integer_points()))
        ['(0) + (1)', '(e2@1) + (e2@2)', '2*(e1@1)']
        """
        return integer_points(
            self._refinement, self._cells.slopes.tolist(), read_limit(max_points, "max_points", _MAX_POINTS)
        )

    def plot(self, kind: str = "complex", **options: object) -> Figure:
        """Draw |D|, or a part of it.

        Parameters
        ----------
        kind : {"complex", "generators", "star", "link", "divisor"}
            The picture of `plot_complex`, `plot_generators`, `plot_star`, `plot_link`, or `plot_divisor` for D.
        **options
            The options of that function, such as `ax`, or `divisor` for a star or a link.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> import paramsys as ps
        >>> L = ps.linear_system("theta", [2, 3, 4])
        >>> figure = L.plot("star", divisor=L.extremal_generators[0])
        """
        from paramsys.plot.linear_systems import plot_system

        return plot_system(self, kind, **options)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LinearSystem):
            return NotImplemented
        return (self.graph, self.divisor, self._counts) == (other.graph, other.divisor, other._counts)

    def __bool__(self) -> bool:
        return self.n_anchor_cells > 0

    def __hash__(self) -> int:
        return hash((self.graph, self.divisor))

    def __repr__(self) -> str:
        return (
            f"<LinearSystem: {self.n_anchor_cells} anchor cells, {self.n_extremal_generators} extremal "
            f"generators, f-vector {self.f_vector}>"
        )

    def _repr_html_(self) -> str:
        from paramsys.plot.notebook import system_html

        return system_html(self)

    @property
    def _cells(self) -> CellTable:
        return self._anchors.table
