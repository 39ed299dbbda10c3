"""The types of the q-reduced divisors of one degree that Dhar's fire does not rule out, whatever the lengths.

A type is the chips on the vertices, the edges that hold one chip inside, and the loops that do.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement, groupby, islice
from math import comb
from random import Random
from typing import NamedTuple

import numpy as np

from paramsys._arrays import Array
from paramsys._steps import Steps
from paramsys.divisors.core_graph import Core
from paramsys.divisors.demands import demand
from paramsys.loci.many_fires import ManyFires, mask_of
from paramsys.loci.question import Question

_ENTRIES_A_STEP = 2000
"""A type has an entry for each vertex and each edge. So many take about as long to test as one firing."""
_BLOCK_ENTRIES = 1 << 22
_MAX_REMEMBERED = 1 << 17
_COUNTLESS = 1 << 100
_SHUFFLED = 1024
_FEW = 4096
"""Among so few types, to drop those that have failed saves nothing."""


class DivisorType(NamedTuple):
    """A type on a core, reduced at `base`."""

    chips: tuple[int, ...]
    edges: tuple[int, ...]
    loops: tuple[int, ...]
    base: int


class _Block(NamedTuple):
    """Types, one a column: the chips on each vertex, and whether each edge is free of them."""

    chips: Array
    is_free: Array


class Sieve:
    """The tests that need no length. It remembers each answer, since a search meets the same types again and again."""

    def __init__(self, core: Core) -> None:
        self.core, self._firing = core, core.firing()
        self._cuts: dict[tuple[object, ...], list[int]] = {}
        self._verdicts: dict[tuple[object, ...], bool] = {}

    def cut(self, chips: tuple[int, ...], edges: frozenset[int], source: int) -> list[int]:
        """The half-edges along which chips come towards a fire from this vertex."""
        if (found := self._cuts.get(key := (chips, edges, source))) is None:
            if len(self._cuts) + len(self._verdicts) > _MAX_REMEMBERED:
                self._cuts.clear()
                self._verdicts.clear()
            found = self._cuts[key] = self._firing.burn(chips, edges, source)[1]
        return found

    def may_have_rank(self, chips: tuple[int, ...], edges: frozenset[int], r: int, loops: tuple[int, ...]) -> bool:
        """Whether no fire shows at once that such divisors have a lower rank, with these empty loops."""
        if r == 0:
            return True
        if (verdict := self._verdicts.get(key := (chips, edges, r, loops))) is None:
            verdict = self._may_reach_every_vertex(chips, edges, r, loops)
            if verdict and r > 1:
                verdict = all(self.may_have_rank(chips, edges - {edge}, r - 1, loops) for edge in edges) and all(
                    self.may_have_rank(less(chips, v, demand(1, loops[v])), edges, r - 1, less(loops, v, 1))
                    for v, have in enumerate(chips)
                    if have >= demand(1, loops[v])
                )
            self._verdicts[key] = verdict
        return verdict

    def n_types(self, questions: Iterable[Question]) -> int:
        """About how many types `types` would test for all these, or less where that is past every limit."""
        n, m, n_loops = len(self.core.vertices), self.core.n_edges, len(self.core.loops)
        total = 0
        for asked in (question.searched for question in questions if not question.is_empty):
            for n_occupied in range(min(asked.d, n_loops) + 1):
                free = self._base_and_free(self.core.loops[:n_occupied], asked.r, asked.d)[1]
                for s in range(min(free, m) + 1):
                    total += comb(n_loops, n_occupied) * comb(m, s) * comb(n + free - s - 1, free - s)
                    if total > _COUNTLESS:
                        return total
        return total

    def steps_for(self, n_types: int) -> int:
        """What it costs to test so many types."""
        return n_types * (len(self.core.vertices) + self.core.n_edges) // _ENTRIES_A_STEP

    def types(self, r: int, d: int, steps: Steps) -> Iterator[DivisorType]:
        """One type for each open box of classes that may have rank r, those with fewer chips inside edges first."""
        for n_occupied in range(min(d, len(self.core.loops)) + 1):
            for occupied in combinations(self.core.loops, n_occupied):
                steps.take()
                base, free = self._base_and_free(occupied, r, d)
                loops, fixed = tuple(self.core.empty_loops(occupied)), d - n_occupied - free
                demands = [demand(r, count) for count in loops]
                for blocks in _gathered(self._blocks(free)):
                    for chips, edges in self._placements(blocks, base, fixed, demands, steps):
                        steps.take(1 + r)
                        if r < 2 or self.may_have_rank(chips, frozenset(edges), r, loops):
                            yield DivisorType(chips, edges, occupied, base)

    def _may_reach_every_vertex(
        self, chips: tuple[int, ...], edges: frozenset[int], r: int, loops: tuple[int, ...]
    ) -> bool:
        """Whether a fire from each vertex that lacks chips is stopped."""
        settled: set[int] = set()
        for vertex, have in enumerate(chips):
            if vertex not in settled and have < demand(r, loops[vertex]):
                burnt, cut = self._firing.burn(chips, edges, vertex)
                if not cut:
                    return False
                settled.update(burnt)  # a fire from one of these burns no more
        return True

    def _base_and_free(self, occupied: Sequence[int], r: int, d: int) -> tuple[int, int]:
        """The vertex that must hold the most chips, and how many are then free to be elsewhere."""
        loops, around = self.core.empty_loops(occupied), self._firing.around
        base = max(range(len(loops)), key=lambda v: (demand(r, loops[v]), len(around[v])))
        # A reduced divisor has no more chips away from its base than the edges have independent cycles.
        return base, min(d - len(occupied) - demand(r, loops[base]), self.core.n_edges - len(loops) + 1)

    def _blocks(self, n_chips: int) -> Iterator[_Block]:
        """Every way to place so many chips, with at most one inside each edge."""
        n, m = len(self.core.vertices), self.core.n_edges
        size = max(64, _BLOCK_ENTRIES // (n + m + max(0, n_chips)))
        for n_inside in range(min(n_chips, m) + 1):
            all_piles = combinations_with_replacement(range(n), n_chips - n_inside)
            while piles := list(islice(all_piles, size)):
                on_vertices, all_subsets = _counts(piles, n), combinations(range(m), n_inside)
                while subsets := list(islice(all_subsets, size // len(piles))):
                    yield _Block(np.tile(on_vertices, len(subsets)), (_counts(subsets, m) == 0).repeat(len(piles), 1))

    def _placements(
        self, blocks: Sequence[_Block], base: int, fixed: int, demands: Sequence[int], steps: Steps
    ) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
        """Those that, with `fixed` chips more at the base, are reduced there and stop a fire from where chips lack."""
        chips, is_free = (np.hstack(parts) for parts in zip(*blocks, strict=True))
        n_before = steps.n_done
        steps.take(self.steps_for(chips.shape[1]))
        # The base is the source of its own fire, and no other comes from more directions than there are half-edges.
        chips[base] += (stand_in := min(fixed, 2 * self.core.n_edges))
        kept = self._survivors(chips, is_free, base, demands)
        for number, counts, free in zip(kept.tolist(), chips.T[kept].tolist(), is_free.T[kept].tolist(), strict=True):
            steps.n_done = n_before + number
            counts[base] += fixed - stand_in
            yield tuple(counts), tuple(edge for edge, flag in enumerate(free) if not flag)
        steps.n_done = n_before + chips.shape[1]

    def _survivors(self, chips: Array, is_free: Array, base: int, demands: Sequence[int]) -> Array:
        """The numbers of the columns that pass."""
        numbers, fires = np.arange(chips.shape[1]), ManyFires(self._firing, chips, is_free)
        alive = fires.burn_everything(base)
        for source, needed in enumerate(demands):
            if source == base or not needed or not alive:
                continue
            if fires.size > max(_FEW, 8 * alive.bit_count()):
                is_kept = fires.flags(alive)
                numbers, chips, is_free = numbers[is_kept], chips[:, is_kept], is_free[:, is_kept]
                fires = ManyFires(self._firing, chips, is_free)
                alive = fires.everything
            alive &= ~fires.burn_everything(source) | mask_of(chips[source] >= needed)
        return np.asarray(numbers[fires.flags(alive)])


def likeliest_first(types: Iterable[DivisorType]) -> Iterator[DivisorType]:
    """The types in an order that was measured to meet a class soonest where the classes are few.

    Those with few chips at the base do best. Neighbours in the list tend to fail together, so they are shuffled.
    """
    for _, alike in groupby(types, key=lambda kind: kind.loops):
        while some := list(islice(alike, _SHUFFLED)):
            Random(0).shuffle(some)
            yield from sorted(some, key=lambda kind: (kind.chips[kind.base], bool(kind.edges)))


def less(counts: tuple[int, ...], vertex: int, amount: int) -> tuple[int, ...]:
    """The counts with so many fewer at a vertex, but no fewer than none."""
    return (*counts[:vertex], max(0, counts[vertex] - amount), *counts[vertex + 1 :])


def _gathered(blocks: Iterable[_Block]) -> Iterator[list[_Block]]:
    """Runs of blocks, since a test of few types costs as much as one of thousands."""
    run: list[_Block] = []
    for block in blocks:
        run.append(block)
        if sum(member.chips.shape[1] for member in run) >= _FEW:
            yield run
            run = []
    if run:
        yield run


def _counts(choices: Sequence[tuple[int, ...]], size: int) -> Array:
    """How often each number is in each choice, one choice a column."""
    counts = np.zeros((size, len(choices)), np.int32)
    for numbers in np.array(choices, np.int64).reshape(len(choices), -1).T:
        counts[numbers, np.arange(len(choices))] += 1
    return counts
