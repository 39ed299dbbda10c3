"""The kind of an anchor cell is all that the counts need of it: its dimension, its s, and whether it is extremal."""

from __future__ import annotations

import numpy as np

from paramsys.base.arrays import Array
from paramsys.cells.invariants import CellTable, f_vector
from paramsys.lookup.lookup import Weights

_S_SHIFT = 32


def kind_of(cells: CellTable) -> Array:
    """One integer for each cell."""
    return cells.s.astype(np.int64) << _S_SHIFT | cells.dimension.astype(np.int64) << 1 | cells.is_extremal


class Kinds:
    """The kinds that a catalog has, and what each adds to the columns that are sums over cells."""

    def __init__(self, kinds: Array, totals: Array) -> None:
        s = kinds >> _S_SHIFT
        dimensions = kinds % 2**_S_SHIFT >> 1
        self.top_dimension = dimensions + s
        """For each kind, the dimension of the largest cell with such an anchor."""
        # An anchor adds x**dimension * (1 + x)**s to the f-polynomial (the paper's Corollary 2.13).
        n_dimensions = int(self.top_dimension.max(initial=0)) + 1
        self.column_names = ["n_anchor_cells", "n_extremal_generators", *(f"f{d}" for d in range(n_dimensions))]
        columns = np.zeros((len(kinds), len(self.column_names)), object)
        for row, dimension, extra, kind in zip(columns, dimensions.tolist(), s.tolist(), kinds.tolist(), strict=True):
            row[: dimension + extra + 3] = 1, kind & 1, *f_vector([(dimension, extra, 1)])
        fits = max(totals.astype(object) @ columns) < 2**63
        self.weights = Weights(kinds, totals, columns.astype(np.int64) if fits else columns)
