"""How |D| varies over a plane of metrics: its chamber, its f-vector or its rank."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence

import numpy as np

from paramsys.catalog.catalog import Catalog, stored_cells
from paramsys.exact.linear_algebra import Row
from paramsys.moduli.plane import Plane
from paramsys.moduli.slices import Answer, Metric, Slice

INVARIANTS: tuple[str, ...] = ("chamber", "f_vector", "rank")
_MAX_WORK = 400_000_000
"""The most polygons times stored rows times symmetries, which is what the lookups cost."""


def slice_of_systems(catalog: Catalog, plane: Plane, invariant: str) -> Slice:
    """The plane cut along the catalog's walls, with one of the `INVARIANTS` of |D| on each piece."""
    stored = stored_cells(catalog)
    known: dict[bytes, Answer] = {}

    def classify(metric: Metric) -> Answer:
        cell_set = hashlib.sha256(stored.present(metric).tobytes()).digest()
        if cell_set not in known:
            system = catalog.query(metric)
            value = system.rank if invariant == "rank" else system.f_vector
            known[cell_set] = Answer(cell_set if invariant == "chamber" else value, value)
        return known[cell_set]

    def culprits(on: Metric, beside: Sequence[Metric]) -> set[Row]:
        """The walls of the cells that come or go."""
        ids = stored.present(on)
        changed = np.concatenate([np.setxor1d(ids, stored.present(metric)) for metric in beside])
        return {relation.form for relation in stored.relations(changed)}

    affordable = max(200, _MAX_WORK // (1 + stored.n_rows * len(stored.group)))
    family = stored.problem.family
    return Slice(plane, stored.walls, classify, family=family, culprits=culprits, max_polygons=affordable)
