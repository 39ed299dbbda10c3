"""The linear system |D| of one divisor on one metric graph."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from paramsys._arrays import Array
from paramsys.cells.incidence import Incidence, incidence_of
from paramsys.cells.invariants import CellTable, f_vector
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.numbers import Number
from paramsys.graph.skeleton import Skeleton
from paramsys.graph.subdivision import Subdivision
from paramsys.system.rank import rank_of

if TYPE_CHECKING:
    import pandas as pd


class LinearSystem:
    """|D| as a cell complex. `Catalog.query` and `linear_system` make one.

    Anchor cells are sorted by their slopes, whichever route found them.
    """

    def __init__(
        self,
        graph: MetricGraph,
        divisor: Divisor,
        subdivision: Subdivision,
        cells: CellTable,
        cell_ids: Array | None = None,
    ) -> None:
        self._graph, self._divisor, self._subdivision = graph, divisor, subdivision
        self._unsorted_cells, self._unsorted_ids = cells, cell_ids

    @property
    def graph(self) -> MetricGraph:
        """The metric graph."""
        return self._graph

    @property
    def skeleton(self) -> Skeleton:
        """The user's skeleton."""
        return self._graph.skeleton

    @property
    def metric(self) -> tuple[Number, ...]:
        """The exact lengths, in edge order."""
        return self._graph.lengths

    @cached_property
    def divisor(self) -> Divisor:
        """D."""
        return self._graph.divisor(self._divisor)

    @property
    def model(self) -> Skeleton:
        """The skeleton with the points of D as vertices. Slopes and cells are stated on its edges."""
        return self._subdivision.model

    @cached_property
    def f_vector(self) -> tuple[int, ...]:
        """The number of cells of each dimension; () where |D| is empty."""
        cells = self._unsorted_cells
        width = int(cells.s.max(initial=0)) + 1
        counts = np.bincount(cells.dimension * width + cells.s).tolist()
        return f_vector((*divmod(kind, width), count) for kind, count in enumerate(counts))

    @property
    def dimension(self) -> int:
        """The largest dimension of a cell; -1 where |D| is empty."""
        return len(self.f_vector) - 1

    @property
    def n_anchor_cells(self) -> int:
        """The number of cells whose divisors have at most one point inside each edge."""
        return len(self._unsorted_cells)

    @property
    def n_extremal_generators(self) -> int:
        """The number of extremal generators of R(D), up to a constant."""
        return int(np.count_nonzero(self._unsorted_cells.is_extremal))

    @property
    def slopes(self) -> Array:
        """The outgoing slopes at the tail and the head of each edge: anchor cells x edges x 2."""
        return self._cells.slopes.astype(np.int64).reshape(self.n_anchor_cells, len(self.model.edges), 2)

    @property
    def anchor_cells(self) -> pd.DataFrame:
        """The catalog's rows that are present, in the order of `slopes`. With no catalog, `cell_id` is NA."""
        import pandas as pd

        if self._unsorted_ids is None:
            ids = pd.Series(pd.NA, index=range(self.n_anchor_cells), dtype="Int64")
        else:
            ids = pd.Series(self._unsorted_ids[self._order])
        return pd.DataFrame({"cell_id": ids, **self._cells.columns(self.model, self._incidence)})

    @cached_property
    def rank(self) -> int:
        """The Baker-Norine rank of D; -1 where |D| is empty."""
        return rank_of(self._incidence, self._unsorted_cells)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LinearSystem):
            return NotImplemented
        return (self._graph, self.divisor) == (other._graph, other.divisor) and np.array_equal(
            self._cells.slopes, other._cells.slopes
        )

    def __hash__(self) -> int:
        return hash((self._graph, self.divisor))

    def __repr__(self) -> str:
        return (
            f"<LinearSystem: {self.n_anchor_cells} anchor cells, {self.n_extremal_generators} extremal "
            f"generators, f-vector {self.f_vector}>"
        )

    @cached_property
    def _incidence(self) -> Incidence:
        return incidence_of(self.model, self._subdivision.chips(self._divisor))

    @cached_property
    def _order(self) -> Array:
        slopes = self._unsorted_cells.slopes
        return np.lexsort(slopes.T[::-1]) if slopes.size else np.arange(len(slopes))

    @cached_property
    def _cells(self) -> CellTable:
        return self._unsorted_cells.take(self._order)
