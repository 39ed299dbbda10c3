"""An index of cones laid out for the batch kernels, and the calls of those. To import it is to import numba."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.exact.signs import rounding_bound
from paramsys.lookup import batch_kernels
from paramsys.lookup.index import ConeIndex
from paramsys.lookup.layout import (
    LANES,
    LEVELS,
    MOST_COUNT,
    MOST_HITS,
    WORDS,
    Bundle,
    HitCounters,
    Metrics,
    Nodes,
    Terms,
    Walls,
)
from paramsys.lookup.layout_kernels import write_nodes
from paramsys.lookup.lengths import Scaled

_LISTED_AT_A_TIME = 1 << 17
_CACHE_LINE = 64


class Program:
    """All that the kernels need of one index. It adds up a row of `columns` for each of the index's kinds."""

    def __init__(self, index: ConeIndex, edge_orders: Array, columns: Array) -> None:
        is_guarded = _guarded_walls(index)
        order = np.lexsort((np.count_nonzero(index.walls, axis=1), is_guarded))
        self._walls = _walls(index.walls[order], edge_orders, len(order) - int(is_guarded.sum()))
        self._nodes, self._node_of_cone = _nodes(index, np.argsort(order))
        self._terms = _terms(index, columns)

    def add_up(self, scaled: Scaled, totals: Array, status: Array) -> None:
        """Add the sums over each metric's lanes to `totals` (columns x metrics), and set the bits of its status."""
        n_weights = len(self._terms.starts) - 1
        n_hits = min(MOST_HITS, len(self._node_of_cone)) + 1
        tally = HitCounters(
            last_hit=np.full(n_weights, -1, np.int32),
            earlier_hit=np.empty(n_hits, np.int32),
            weights=np.empty(n_hits, np.int32),
            counters=_aligned(LANES * self._terms.n_counters, np.int32),
            sums=_aligned(LANES, np.float64),
        )
        bundle = self._bundle(n_hits)
        batch_kernels.add_up((self._walls, _metrics(scaled, status), self._nodes, bundle, self._terms, tally, totals))

    def hits(self, scaled: Scaled) -> Iterator[tuple[Array, Array, Array]]:
        """For a few bundles at a time, each cone that holds in some lane of a bundle: the cones, bundles and masks."""
        n_cones = len(self._node_of_cone)
        n_bundles = -(-len(scaled.values) * self._walls.n_orders // LANES)
        step = min(n_bundles, _LISTED_AT_A_TIME // (n_cones + 1)) or 1
        metrics = _metrics(scaled, np.zeros(len(scaled.values), np.uint8))
        for first in range(0, n_bundles, step):
            bundles = np.arange(first, min(n_bundles, first + step), dtype=np.int64)
            bundle = self._bundle(len(bundles) * n_cones + 1)
            ends = np.empty(len(bundles), np.int64)
            batch_kernels.list_cones((self._walls, metrics, self._nodes, bundle, ends), first, len(bundles))
            cones = np.searchsorted(self._node_of_cone, (bundle.hits[: ends[-1]] >> 32).astype(np.int32))
            yield cones, bundles.repeat(np.diff(ends, prepend=0)), bundle.hit_bits.reshape(-1, WORDS)[: ends[-1]]

    def _bundle(self, n_hits: int) -> Bundle:
        """The walk writes each mask before it looks at it, so `n_hits` must be one more than it can find."""
        lengths = _aligned(LANES * self._walls.n_edges, np.float32)
        lengths[:] = 0  # stray bytes in the unused lanes could be denormal, and slow
        return Bundle(
            lengths=lengths,
            short_lengths=_aligned(len(lengths), np.int16),
            metric_of=np.empty(LANES, np.int64),
            is_inexact=_aligned(WORDS, np.uint64),
            literal_bits=_aligned(WORDS * (3 * self._walls.n_walls + 1), np.uint64),
            level_bits=_aligned(WORDS * LEVELS, np.uint64),
            hits=np.empty(n_hits, np.int64),
            hit_bits=_aligned(WORDS * n_hits, np.uint64),
        )


def _aligned(size: int, dtype: type) -> Array:
    """Room whose vectors do not straddle cache lines."""
    raw: Array = np.empty(size + _CACHE_LINE, dtype)
    skip = -raw.ctypes.data % _CACHE_LINE // raw.itemsize
    return raw[skip : skip + size]


def _metrics(scaled: Scaled, status: Array) -> Metrics:
    values, is_integral, residues = map(np.ascontiguousarray, scaled)
    return Metrics(len(status), len(residues) > 0, values, is_integral, residues, status)


def _guarded_walls(index: ConeIndex) -> Array:
    """Whether each wall is only ever tested after an equation has held."""
    # Cones with a first literal in common are consecutive, and only the first of them spells it.
    firsts = np.flatnonzero(index.shared == 0)
    roots = index.starts[firsts][index.starts[firsts] < index.starts[firsts + 1]]
    is_guard = index.literals[roots] % 3 == 1
    is_tested = ~np.repeat(is_guard, np.diff(np.append(roots, len(index.literals))))
    is_tested[roots] = True
    return np.bincount(index.literals[is_tested] // 3, minlength=len(index.walls)) == 0


def _walls(forms: Array, edge_orders: Array, n_unguarded: int) -> Walls:
    walls, edges = np.nonzero(forms)
    sizes = np.bincount(walls, minlength=len(forms))
    norms = np.abs(forms).sum(axis=1, dtype=np.int64)
    norm = int(norms.max(initial=1))
    # Each length and coefficient, and each step of the sum, is off by at most a relative 2**-24. This is twice that.
    tolerances = ((sizes + 4) * 2.0**-23 * norms).astype(np.float32)
    return Walls(
        n_walls=len(forms),
        n_unguarded=n_unguarded,
        n_orders=len(edge_orders),
        n_edges=forms.shape[1],
        edge_orders=np.ascontiguousarray(edge_orders, np.int64),
        starts=starts_of(sizes),
        edges=edges.astype(np.int32),
        coefficients=forms[walls, edges].astype(np.int32),
        tolerances=tolerances,
        largest_exact=2.0**24 / norm if tolerances.max(initial=0) < 1 else 0.0,
        largest_short=2.0**15 / norm,
        rounding=rounding_bound(forms.shape[1], 1),
    )


def _nodes(index: ConeIndex, place_of_wall: Array) -> tuple[Nodes, Array]:
    """The nodes, and the one at which each cone ends. They fill their room from its end, and the rest is let go."""
    offset_of_literal = (WORDS * (3 * place_of_wall[:, None] + np.arange(3))).astype(np.uint32).reshape(-1)
    room = len(index.literals) + index.n_cones
    dtypes = np.uint32, np.uint32, np.uint16, np.uint16, np.uint32, np.uint32
    nodes = Nodes(room, *(np.empty(room, dtype) for dtype in dtypes))
    node_of_cone = np.empty(index.n_cones, np.int32)
    cones = [np.ascontiguousarray(part).view() for part in (index.shared, index.starts, index.literals, index.weight)]
    for part in cones:
        part.flags.writeable = False  # as those from a file are, so that numba compiles for one type
    always = 3 * WORDS * len(index.walls)
    first = write_nodes(tuple(cones), offset_of_literal, always, nodes, node_of_cone, np.empty(LEVELS, np.int64))
    nodes = Nodes(room - first, *(column[first:].copy() for column in nodes[1:]))
    np.subtract(nodes.skips, first, out=nodes.skips, where=nodes.skips > 0)
    node_of_cone -= first
    return nodes, node_of_cone


def _terms(index: ConeIndex, columns: Array) -> Terms:
    """Each kind has a counter. So has each term whose count is too high for that, and its amounts hold the count."""
    counters = index.term_kinds.astype(np.int32)
    large = np.flatnonzero(index.counts > MOST_COUNT)
    amounts = np.vstack([columns, columns[counters[large]] * index.counts[large, None]]).astype(np.float64, order="C")
    counters[large] = len(columns) + np.arange(len(large))
    counts = np.where(index.counts > MOST_COUNT, 1, index.counts).astype(np.int32)
    return Terms(len(amounts), columns.shape[1], index.term_starts.astype(np.int64), counters, counts, amounts)
