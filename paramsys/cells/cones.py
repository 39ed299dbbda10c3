"""The cone of metrics that have an anchor cell."""

from __future__ import annotations

import numpy as np

from paramsys.base.arrays import Array
from paramsys.graph.incidence import Incidence
from paramsys.lookup.cones import ConeTable


def cell_cones(graph: Incidence, slopes: Array) -> ConeTable:
    """The cones of these tuples, none of which may have a debt inside an edge. A cone may be empty."""
    from paramsys.cells.cone_kernels import conditions

    forms, starts, literals = conditions(graph, np.ascontiguousarray(slopes, np.int32))
    return ConeTable(forms, starts, literals, np.arange(len(slopes))).shared()
