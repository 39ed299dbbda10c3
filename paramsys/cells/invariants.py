"""What a slope tuple says about its cell in every metric, and the table that shows it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from paramsys.base.arrays import Array, narrowest_int
from paramsys.graph.incidence import Incidence, edge_chips, slope_bound, vertex_chips
from paramsys.graph.skeleton import Skeleton


@dataclass(frozen=True)
class CellTable:
    """Anchor cells, one a row."""

    slopes: Array
    dimension: Array
    s: Array
    """The paper's s(A): the anchor has 2**s associates."""
    is_extremal: Array
    codimension: Array
    """Of the cone of metrics that have the cell."""

    @staticmethod
    def of(graph: Incidence, slopes: Array) -> CellTable:
        """The invariants of these tuples, each of which must be a cell for some metric."""
        from paramsys.cells.invariant_kernels import describe

        dimension, s, codimension = (np.empty(len(slopes), np.int32) for _ in range(3))
        is_extremal = np.empty(len(slopes), bool)
        describe(graph, np.ascontiguousarray(slopes, np.int32), dimension, s, is_extremal, codimension)
        narrow = slopes.astype(narrowest_int(slope_bound(graph.chips)))
        return CellTable(narrow, dimension, s, is_extremal, codimension)

    @staticmethod
    def joined(tables: Sequence[CellTable]) -> CellTable:
        """The rows of one or more tables, in turn."""
        return CellTable(*(np.concatenate([getattr(t, f.name) for t in tables]) for f in fields(CellTable)))

    def __len__(self) -> int:
        return len(self.slopes)

    @property
    def top_dimension(self) -> Array:
        """The dimension of each anchor's largest associate."""
        return self.dimension + self.s

    def take(self, rows: Array | slice) -> CellTable:
        """Some of the rows."""
        return CellTable(*(getattr(self, field.name)[rows] for field in fields(self)))

    def columns(self, model: Skeleton, graph: Incidence) -> dict[str, Any]:
        """The flat columns that users see, in the order of `column_names`."""
        wide = narrowest_int(slope_bound(graph.chips), np.int16)
        slopes = self.slopes.astype(wide)
        arrays = [
            *slopes.T,
            *edge_chips(slopes).T,
            *vertex_chips(graph, slopes).astype(wide).T,
            *(getattr(self, name) for name in INVARIANT_COLUMNS),
        ]
        return dict(zip(column_names(model), arrays, strict=True))


class Counts(NamedTuple):
    """What is known of |D| before any cell is listed."""

    n_anchor_cells: int
    n_extremal_generators: int
    f_vector: tuple[int, ...]

    @staticmethod
    def of(cells: CellTable) -> Counts:
        """The counts of the linear system that has these anchor cells."""
        width = int(cells.s.max(initial=0)) + 1
        counts = np.bincount(cells.dimension * width + cells.s).tolist()
        totals = f_vector((*divmod(kind, width), count) for kind, count in enumerate(counts))
        return Counts(len(cells), int(np.count_nonzero(cells.is_extremal)), totals)


INVARIANT_COLUMNS = ("dimension", "s", "is_extremal", "codimension")


def slope_columns(model: Skeleton) -> list[str]:
    """The column of each half-edge."""
    return [f"{end}_slope_{edge}" for edge in model.edge_names for end in ("tail", "head")]


def column_names(model: Skeleton) -> list[str]:
    """All the columns of a table of cells, but for `cell_id`."""
    return [
        *slope_columns(model),
        *(f"edge_chips_{edge}" for edge in model.edge_names),
        *(f"vertex_chips_{vertex}" for vertex in model.vertices),
        *INVARIANT_COLUMNS,
    ]


def f_vector(kinds: Iterable[tuple[int, int, int]]) -> tuple[int, ...]:
    """The coefficients of the sum of count * x**dimension * (1 + x)**s (the paper's Corollary 2.13).

    >>> f_vector([(0, 0, 3), (0, 2, 1)])
    (4, 2, 1)
    """
    totals: list[int] = []
    for dimension, s, count in kinds:
        if count:
            totals += [0] * (dimension + s + 1 - len(totals))
            term = count
            for j in range(s + 1):
                totals[dimension + j] += term
                term = term * (s - j) // (j + 1)
    return tuple(totals)
