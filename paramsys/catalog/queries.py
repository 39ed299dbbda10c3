"""The answers of a catalog to a batch of metrics, as DataFrames."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from paramsys.base.arrays import Array, starts_of, take_runs
from paramsys.base.limits import read_extras
from paramsys.catalog.listing_kernels import IdTables, add_hashes, write_ids
from paramsys.catalog.ranks import Ranks
from paramsys.catalog.stored_cells import StoredCells
from paramsys.divisors.demands import forced_rank
from paramsys.lookup.batch import Answers, OnBadRow, answer_chunks, answer_table
from paramsys.lookup.chunks import Batch
from paramsys.lookup.lookup import Hits

EXTRAS = ("rank", "cell_set")


class Queries:
    """Keeps the tables that the extra columns need, once they are made."""

    def __init__(self, stored: StoredCells) -> None:
        self._stored = stored
        self._ranks: Ranks | None = None

    def counts(self, metrics: Any, extra: Any, n_jobs: int | None, on_bad_row: OnBadRow | None) -> pd.DataFrame:
        """`Catalog.query_many`."""
        stored = self._stored
        extras = read_extras(extra, EXTRAS)
        batch = metrics if isinstance(metrics, Batch) else Batch(stored.problem.skeleton.edge_names, metrics)
        counted = stored.kinds.column_names
        names = [*counted[:2], "dimension", *counted[2:], *extras]
        dtypes = {name: stored.kinds.weights.columns.dtype if name[0] == "f" else np.int64 for name in names}
        known_rank = forced_rank(stored.problem.skeleton, stored.problem.divisor) if "rank" in extras else -1
        if known_rank is None and self._ranks is None:
            self._ranks = Ranks(stored)
        ranks = self._ranks if known_rank is None else None
        is_followed = "cell_set" in extras or ranks is not None
        follow_up = partial(_extra_columns, stored if "cell_set" in extras else None, ranks) if is_followed else None

        def columns_of(answers: Answers) -> dict[str, Array]:
            found = dict(zip(counted, answers.totals, strict=True))
            found["dimension"] = (answers.totals[2:] > 0).sum(axis=0, dtype=np.int32) - 1
            found |= {name: np.full(answers.totals.shape[1], known_rank or 0, np.int64) for name in extras}
            for positions, columns in answers.follow_ups:
                for name, column in columns.items():
                    found[name][positions] = column
            return found

        chunks = answer_chunks(stored.lookup, batch, n_jobs, on_bad_row, follow_up)
        return answer_table(batch, chunks, dtypes, columns_of)

    def cell_ids(self, metrics: Any, n_jobs: int | None) -> pd.DataFrame:
        """`Catalog.cells_for`."""
        batch = Batch(self._stored.problem.skeleton.edge_names, metrics)
        counts: list[Array] = [np.zeros(0, np.int64)]
        ids: list[Array] = [np.zeros(0, np.int64)]
        for answers in answer_chunks(self._stored.lookup, batch, n_jobs, None, partial(_cell_ids, self._stored)):
            counts.append(answers.totals[0].astype(np.int64))
            if len(answers.follow_ups) == 1:
                ids.append(answers.follow_ups[0][1])
                continue
            ids.append(np.empty(counts[-1].sum(), np.int64))
            starts = starts_of(counts[-1])
            for positions, found in answers.follow_ups:
                ids[-1][take_runs(starts, positions)[0]] = found
        repeats = np.concatenate(counts)
        index = pd.RangeIndex(len(repeats)) if batch.index is None else batch.index.to_flat_index()
        return pd.DataFrame({"metric": index.repeat(repeats), "cell_id": np.concatenate(ids)}, copy=False)


def _extra_columns(
    stored: StoredCells | None, ranks: Ranks | None, hits: Iterator[Hits], totals: Array
) -> dict[str, Array]:
    """With `stored` the `cell_set`, which sums a hash of each cell's id, and with `ranks` the rank; in one pass."""
    n_metrics = totals.shape[1]
    fingerprints = np.zeros(n_metrics, np.uint64)
    met = None if ranks is None else ranks.nothing_met(n_metrics)
    for some in hits:
        if stored is not None and len(some.cones):
            add_hashes(_id_tables(stored, some.segment), some.cones, some.bundles, some.masks, fingerprints)
        if ranks is not None and met is not None:
            ranks.meet(some, met)
    columns = {} if stored is None else {"cell_set": fingerprints.view(np.int64)}
    return columns if ranks is None or met is None else columns | {"rank": ranks.of(met, n_metrics)}


def _cell_ids(stored: StoredCells, hits: Iterator[Hits], totals: Array) -> Array:
    """The cell ids of each metric in turn, ascending."""
    starts = starts_of(totals[0].astype(np.int64))
    ids = np.empty(starts[-1], np.int64)
    cursors = np.stack([starts[:-1], starts[1:]], axis=1)
    for some in hits:
        if len(some.cones):
            write_ids(_id_tables(stored, some.segment), some.cones, some.bundles, some.masks, cursors, ids)
    for start, end in pairwise(starts.tolist()):
        ids[start:end].sort()
    return ids


def _id_tables(stored: StoredCells, number: int) -> IdTables:
    rows = stored.segments[number].rows()
    n_orders = len(stored.lookup.edge_orders)
    first = int(stored.first_id[number])
    member_starts, members = stored.members_by_order(rows)
    most = int(np.diff(rows.by_cone[0]).max() * np.diff(member_starts).max())
    return IdTables(*rows.by_cone, rows.first_id, rows.orbit, member_starts, members, n_orders, first, most)
