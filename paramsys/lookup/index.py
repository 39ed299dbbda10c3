"""Weighted cones in the order and the form in which they are stored and looked up."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array, starts_of, take_runs
from paramsys.lookup.cones import ConeTable, distinct_runs

_MAX_SHARED = 127
"""Cones are sorted by so many literals at most. Any order gives the same answers."""


class Trie(NamedTuple):
    """The tree whose paths spell the cones, level by level. Node 0 is the root, whose literal is -1."""

    levels: list[tuple[slice, Array]]
    """The nodes of each level, and their parents."""
    parents: Array
    literals: Array
    node_of_cone: Array


@dataclass(frozen=True)
class ConeIndex:
    """Cone c has the first `shared[c]` literals of the cone before it, and then its own run of `literals`.

    It stands for `counts[i]` things of the kind `kinds[term_kinds[i]]`, for each i in the run of terms of its
    `weight`. Few weights are distinct.
    """

    walls: Array
    shared: Array
    starts: Array
    literals: Array
    weight: Array
    kinds: Array
    term_starts: Array
    term_kinds: Array
    counts: Array

    @staticmethod
    def of(cones: ConeTable, kind_of_row: Array, count_of_row: Array) -> tuple[ConeIndex, Array]:
        """The index of rows that each stand for some things of one kind, and the cone of each row in it."""
        literals, ranks = _likeliest_to_fail_first(cones)
        sizes = np.diff(cones.starts)
        order, shared = _sorted_runs(ranks, cones.starts)
        own = sizes[order] - shared
        starts = starts_of(own)
        positions = np.repeat(cones.starts[order] + shared - starts[:-1], own) + np.arange(starts[-1])

        number = np.empty(cones.n_cones, np.int64)
        number[order] = np.arange(cones.n_cones)
        cone_of_row = number[cones.cone_of_row]

        # A term is a cone with one of its kinds. Cones whose terms have the same kinds and counts share a weight.
        kinds = np.unique(kind_of_row).astype(np.int64)
        width = max(1, len(kinds))
        terms, term_of_row = np.unique(cone_of_row * width + np.searchsorted(kinds, kind_of_row), return_inverse=True)
        counts = np.zeros(len(terms), np.int64)
        np.add.at(counts, term_of_row, count_of_row)
        term_starts = starts_of(np.bincount(terms // width, minlength=cones.n_cones))
        spelling = np.stack([terms % width, *np.divmod(counts, 2**31)], axis=1).reshape(-1)
        weight, examples = distinct_runs(spelling, 3 * term_starts)
        kept, term_starts = take_runs(term_starts, examples)
        weights = weight.astype(np.int32), kinds, term_starts, (terms[kept] % width).astype(np.int32), counts[kept]
        return ConeIndex(cones.walls, shared, starts, literals[positions], *weights), cone_of_row

    @property
    def n_cones(self) -> int:
        """The number of distinct cones."""
        return len(self.shared)

    @property
    def totals(self) -> Array:
        """How many things of each of its kinds all the cones stand for."""
        return self.kind_counts(slice(None))

    @property
    def has_whole_space(self) -> bool:
        """Whether some cone has no condition. Such a one comes first."""
        return self.n_cones > 0 and bool(self.starts[1] == 0)

    def with_edges(self, edges: Array) -> ConeIndex:
        """The same cones, for a metric whose edge e is this one's `edges[e]`."""
        return replace(self, walls=np.ascontiguousarray(self.walls[:, edges]))

    @cached_property
    def trie(self) -> Trie:
        """The cones as paths from a root."""
        own = np.diff(self.starts)
        sizes = self.shared + own
        levels = np.repeat(self.shared - self.starts[:-1], own) + np.arange(len(self.literals))
        nodes = np.argsort(levels.astype(np.min_scalar_type(levels.max(initial=0))), kind="stable")
        level_starts = 1 + starts_of(np.bincount(levels))
        parents = np.zeros(1 + len(nodes), np.intp)
        node_of_cone = np.zeros(self.n_cones, np.intp)
        for level in range(len(level_starts) - 1):
            start, end = level_starts[level : level + 2]
            # A literal hangs from the last one before it that lies a level higher.
            places = nodes[start - 1 : end - 1]
            if level + 2 < len(level_starts):
                below = slice(end, level_starts[level + 2])
                parents[below] = start - 1 + np.searchsorted(places, nodes[below.start - 1 : below.stop - 1])
            ending = np.flatnonzero(sizes == level + 1)
            node_of_cone[ending] = start - 1 + np.searchsorted(places, self.starts[ending + 1])
        spans = [slice(start, end) for start, end in pairwise(level_starts.tolist())]
        return Trie(
            [(span, parents[span]) for span in spans],
            parents,
            np.append(-1, self.literals[nodes]).astype(np.intp),
            node_of_cone,
        )

    def table(self, cones: Array) -> ConeTable:
        """These cones written out in full, one a row."""
        distinct, cone_of_row = np.unique(cones, return_inverse=True)
        trie = self.trie
        starts = starts_of(self.shared[distinct] + self.starts[distinct + 1] - self.starts[distinct])
        literals = np.empty(starts[-1], np.int32)
        # Each cone is written backwards, as it climbs from its node to the root.
        nodes = trie.node_of_cone[distinct]
        places = starts[1:]
        while len(places := places[nodes > 0] - 1):
            nodes = nodes[nodes > 0]
            literals[places] = trie.literals[nodes]
            nodes = trie.parents[nodes]
        return ConeTable(self.walls, starts, literals, cone_of_row)

    def kind_counts(self, cones: Array | slice, multiples: Array | None = None) -> Array:
        """How many things of each of its kinds these cones stand for, each taken once or so many times."""
        uses = np.bincount(self.weight[cones], multiples, len(self.term_starts) - 1)
        amounts = self.counts * uses.take(self.weight_of_term)
        return np.bincount(self.term_kinds, amounts, len(self.kinds)).astype(np.int64)  # exact below 2**53

    @cached_property
    def weight_of_term(self) -> Array:
        """The weight that each term belongs to."""
        return np.repeat(np.arange(len(self.term_starts) - 1), np.diff(self.term_starts))

    def require_consistent(self) -> None:
        """Raise `ValueError` where a number is out of range, since the kernels do not check."""
        sizes = np.diff(self.starts)
        sizes += self.shared
        is_sound = (
            is_within(self.weight, len(self.term_starts) - 1)
            and len(self.counts) == len(self.term_kinds)
            and is_within(self.literals, 3 * len(self.walls))
            and is_within(self.term_kinds, len(self.kinds))
            and self.counts.min(initial=1) > 0
            and np.diff(self.term_starts).min(initial=1) > 0
            and self.shared.min(initial=0) >= 0
            and not self.shared[:1].any()
            and (self.shared[1:] <= sizes[:-1]).all()
        )
        if not is_sound:
            raise ValueError("a number in the index of cones is out of range")


def is_within(values: Array, end: int) -> bool:
    """Whether each value is from 0 to end - 1."""
    return not values.size or bool(0 <= values.min() <= values.max() < end)


def _likeliest_to_fail_first(cones: ConeTable) -> tuple[Array, Array]:
    """Each cone's literals with their ranks: equations, which few metrics satisfy, and then the commonest."""
    uses = np.bincount(cones.literals, minlength=3 * len(cones.walls))
    by_rank = np.lexsort((-uses, np.arange(len(uses)) % 3 != 1))
    rank = np.empty(len(uses), np.int64)
    rank[by_rank] = np.arange(len(uses))
    offsets = np.repeat(np.arange(cones.n_cones, dtype=np.int64) * len(uses), np.diff(cones.starts))
    ranks = np.sort(offsets + rank[cones.literals]) - offsets
    return by_rank[ranks].astype(np.int32), ranks


def _sorted_runs(values: Array, starts: Array) -> tuple[Array, Array]:
    """The lexicographic order of some runs, and how many values each then shares with the one before it.

    This is a radix sort from the first position on. Each pass sorts only the `places` in `groups` of runs that agree
    so far, so the cost follows the shared values.
    """
    n_runs = len(starts) - 1
    width = int(values.max(initial=0)) + 2
    order = np.arange(n_runs, dtype=np.int64)
    shared = np.zeros(n_runs, np.int8)
    places = order.copy()
    groups = np.zeros(n_runs, np.int64)
    for position in range(_MAX_SHARED if len(values) else 0):
        runs = order[places]
        at = starts[runs] + position
        keys = groups * width + np.where(at < starts[runs + 1], values.take(at, mode="clip") + 1, 0)
        by_key = np.argsort(keys, kind="stable")
        order[places] = runs[by_key]
        keys = keys[by_key]
        agrees = np.append(False, (keys[1:] == keys[:-1]) & (keys[1:] % width > 0))
        shared[places] += agrees
        is_tied = agrees | np.append(agrees[1:], False)
        places = places[is_tied]
        groups = np.cumsum(~agrees, dtype=np.int64)[is_tied]
        if not len(places):
            break
    return order, shared
