"""The ranks of a batch, from which demands the vertices of each |D| meet. See "Batches" in docs/mathematics.md."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from paramsys.base.arrays import Array, starts_of, take_runs
from paramsys.catalog.listing_kernels import meet_demands
from paramsys.catalog.segment import CellSegment
from paramsys.catalog.stored_cells import StoredCells
from paramsys.divisors.demands import demands
from paramsys.graph.incidence import Incidence, vertex_chips
from paramsys.lookup.cones import distinct_rows
from paramsys.lookup.layout import LANES, WORDS
from paramsys.lookup.lookup import Hits

_BLOCK = 1 << 22
"""So many pairs of a supply and a demand are compared at a time."""


class Supplies:
    """The distinct rows of `chips` that some vertices of |D| have on the vertices of the graph, and their cones."""

    def __init__(self, chips: Array, cones: Array) -> None:
        supply_of_vertex, firsts = distinct_rows(chips)
        self._chips = chips[firsts]
        self._cones, self._supplies = _distinct_pairs(cones.astype(np.int64), supply_of_vertex, len(firsts))

    def meeting(self, wanted: Array) -> tuple[Array, Array]:
        """Each pair of a supply and a demand, a row of `wanted`, that it is at least; sorted by the first."""
        useful = np.flatnonzero(self._chips.sum(axis=1) >= wanted.sum(axis=1).min())
        firsts, seconds = [useful[:0]], [useful[:0]]
        step = max(1, _BLOCK // len(wanted))
        for start in range(0, len(useful), step):
            block = useful[start : start + step]
            is_met = np.ones((len(block), len(wanted)), bool)
            for have, need in zip(self._chips[block].T, wanted.T, strict=True):
                is_met &= have[:, None] >= need
            rows, columns = np.nonzero(is_met)
            firsts.append(block[rows])
            seconds.append(columns)
        return np.concatenate(firsts), np.concatenate(seconds)

    def by_cone(self, supplies: Array, met: Array) -> tuple[Array, Array]:
        """From pairs that `meeting` gave, each pair of a cone and a demand that is met on it; sorted by the first."""
        met = met[np.argsort(supplies, kind="stable")]
        places, starts = take_runs(starts_of(np.bincount(supplies, minlength=len(self._chips))), self._supplies)
        return _distinct_pairs(np.repeat(self._cones, np.diff(starts)), met[places], int(met.max(initial=0)) + 1)


def _distinct_pairs(firsts: Array, seconds: Array, n_seconds: int) -> tuple[Array, Array]:
    return np.divmod(np.unique(firsts * n_seconds + seconds), max(1, n_seconds))


class Ranks:
    """The demands of each degree in turn, up to the highest degree all of whose demands some cell meets."""

    def __init__(self, stored: StoredCells) -> None:
        graph = stored.problem.incidence
        vertex_maps = np.tile(np.arange(len(graph.chips)), (len(stored.group), 1))
        vertex_maps[:, graph.ends] = graph.ends[stored.group]
        supplies = [_supplies(segment, graph) for segment in stored.segments]
        meetings = [[np.zeros((2, 0), np.int64)] for _ in supplies]
        sources = [np.zeros((len(vertex_maps), 0), np.int64)]
        counts: list[int] = []
        while True:
            wanted = demands(stored.problem.model, len(counts))
            pairs = [some.meeting(wanted) for some in supplies]
            # The first rows are the demands themselves, so the id of an image is its number.
            images = np.concatenate([wanted[:, np.argsort(vertices)] for vertices in vertex_maps])
            source = distinct_rows(images)[0].reshape(len(vertex_maps), len(wanted))
            if not np.isin(source, np.concatenate([met for _, met in pairs])).any(axis=0).all():
                break
            for found, (giving, met) in zip(meetings, pairs, strict=True):
                found.append(np.stack([giving, sum(counts) + met]))
            sources.append(sum(counts) + source)
            counts.append(len(wanted))
        self._degree_starts = starts_of(np.array(counts, np.int64))
        self._by_cone = []
        for segment, some, found in zip(stored.segments, supplies, meetings, strict=True):
            cones, met = some.by_cone(*np.hstack(found))
            self._by_cone.append((starts_of(np.bincount(cones, minlength=segment.n_cones)), met))
        # Demand d is met at a metric where demand `sources[g, d]` is met in the order of symmetry g, for some g.
        self._sources = np.concatenate(sources, axis=1)
        self._orders = stored.order_of_symmetry
        self._n_orders = len(stored.lookup.edge_orders)

    def nothing_met(self, n_metrics: int) -> Array:
        """A row of bits for each demand, one bit a lane."""
        return np.zeros((self._degree_starts[-1], -(-n_metrics * self._n_orders // LANES) * WORDS), np.uint64)

    def meet(self, hits: Hits, met: Array) -> None:
        """Mark the demands that these cones meet."""
        meet_demands(*self._by_cone[hits.segment], hits.cones, hits.bundles, hits.masks, met)

    def of(self, met: Array, n_metrics: int) -> Array:
        """The rank at each metric."""
        ranks = np.full(n_metrics, -1, np.int64)
        for start, end in pairwise(self._degree_starts):
            if len(self._orders) == 1:
                ranks += _bits(np.bitwise_and.reduce(met[start:end]))[:n_metrics]
            else:
                lanes = _bits(met[start:end])[:, : n_metrics * self._n_orders].reshape(-1, n_metrics, self._n_orders)
                ranks += lanes[self._sources[:, start:end] - start, :, self._orders[:, None]].any(axis=0).all(axis=0)
        return ranks


def _supplies(segment: CellSegment, graph: Incidence) -> Supplies:
    cells = segment.cells()
    vertices = np.flatnonzero(cells.dimension == 0)
    return Supplies(vertex_chips(graph, cells.slopes[vertices]), segment.rows().cone[vertices])


def _bits(words: Array) -> Array:
    return np.unpackbits(words.astype("<u8", copy=False).view(np.uint8), axis=-1, bitorder="little")
