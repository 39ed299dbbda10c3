"""The cone of metrics that have an anchor cell."""

from __future__ import annotations

import numpy as np

from paramsys.base.arrays import Array, hash_salts
from paramsys.cells import cone_kernels as kernels
from paramsys.graph.incidence import Incidence
from paramsys.lookup.cones import ConeTable
from paramsys.runtime.driver import Growth, Run
from paramsys.runtime.records import record, records

_MOST_SLOTS = 1 << 15
_GROWTH = {
    kernels.NO_POOL: Growth(("pool", "kept")),
    kernels.NO_FORMS: Growth(("forms",)),
    kernels.NO_LITERALS: Growth(("literals",)),
}


def cell_cones(graph: Incidence, slopes: Array) -> ConeTable:
    """The cones of these tuples, none of which may have a debt inside an edge. A cone may be empty."""
    n_rows, n, m = len(slopes), len(graph.chips), len(graph.ends) // 2
    n_slots = min(4 << n_rows.bit_length(), _MOST_SLOTS)
    n_pooled = min(16 * n_rows * m, kernels.ROOMY_POOL) + 4 * m + 2
    sizes = n, n, n, m, n + 1, n, 2 * m, n + 1
    work = kernels.Writing(
        record(kernels.Written),
        kernels.Forest(*(np.zeros(size, np.int64) for size in sizes)),
        records(kernels.KnownCycles, n_slots),
        records(kernels.KnownForm, n_slots),
        form=np.zeros(m, np.int64),
        pool=np.empty(n_pooled, np.int64),
        kept=records(kernels.Condition, n_pooled // 2 + 1),
        forms=np.zeros((min(2 * n_rows, _MOST_SLOTS) + m + 1, m), np.int32),
        literals=np.empty(8 * n_rows + m + 1, np.int32),
        starts=np.zeros(n_rows + 1, np.int64),
    )
    bits = 1 << np.arange(m, dtype=np.int64) % 63
    job = kernels.Rows(graph, np.ascontiguousarray(slopes, np.int32), hash_salts(m), bits)
    work = Run(kernels.write_cones, job, work, growth=_GROWTH).finish()
    forms, literals = work.forms[: work.meter.n_forms], work.literals[: work.starts[-1]]
    return ConeTable(forms, work.starts, literals, np.arange(n_rows)).shared()
