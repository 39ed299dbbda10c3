"""From the cones that hold the metrics of a batch to their cells: the ids themselves, or their `cell_set`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.catalog.listing_kernels import IdTables, add_hashes, write_ids
from paramsys.catalog.stored_cells import StoredCells
from paramsys.lookup.lookup import Hits


class Listing:
    """Names the cells of one catalog."""

    def __init__(self, stored: StoredCells) -> None:
        self._stored = stored

    def add_to_fingerprints(self, hits: Hits, fingerprints: Array) -> None:
        """Add a hash of each cell's id to its metric's sum."""
        if len(hits.cones):
            add_hashes(self._tables(hits.segment), hits.cones, hits.bundles, hits.masks, fingerprints)

    def ids(self, hits: Iterator[Hits], totals: Array) -> Array:
        """The cell ids of each metric in turn, ascending."""
        starts = starts_of(totals[0].astype(np.int64))
        ids = np.empty(starts[-1], np.int64)
        cursors = np.stack([starts[:-1], starts[1:]], axis=1)
        for some in hits:
            if len(some.cones):
                write_ids(self._tables(some.segment), some.cones, some.bundles, some.masks, cursors, ids)
        for start, end in pairwise(starts.tolist()):
            ids[start:end].sort()
        return ids

    def _tables(self, number: int) -> IdTables:
        stored = self._stored
        rows = self._stored.segments[number].rows()
        n_orders = len(stored.lookup.edge_orders)
        first = int(stored.first_id[number])
        member_starts, members = stored.members_by_order(rows)
        most = int(np.diff(rows.by_cone[0]).max() * np.diff(member_starts).max())
        return IdTables(*rows.by_cone, rows.first_id, rows.orbit, member_starts, members, n_orders, first, most)
