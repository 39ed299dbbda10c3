"""The sign patterns of a catalog that has few, by firing sets from the top of f down.

The walk over edges may try exponentially many branches that hold no pattern. Here every choice leads to one, but each
costs far more, and symmetry saves nothing. So this has a budget, and is tried only where the walk finds little.
See "Pruning" in docs/mathematics.md.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations_with_replacement, product
from math import comb, prod

import numpy as np

from paramsys.base.arrays import Array
from paramsys.cells.pouring import pour
from paramsys.divisors.firing import Firing
from paramsys.graph.connectivity import components, neighbours_of
from paramsys.graph.incidence import Incidence
from paramsys.runtime.steps import OutOfSteps, Steps

Vertices = frozenset[int]
Chips = dict[int, int]
_DEEPEST = 200
_STEPS_OF_A_CALL = 1000


def patterns_by_firing(graph: Incidence, budget: int) -> Array | None:
    """Every pattern that has a tuple, in no fixed order; None where that takes more than about `budget` visits."""
    firing = _Firing(graph, budget)
    try:
        chips = {vertex: count for vertex, count in enumerate(graph.chips.tolist()) if count > 0}
        return firing.with_valleys(firing.falls(frozenset(range(len(graph.chips))), chips, 0))
    except OutOfSteps:
        return None


class _Firing:
    def __init__(self, graph: Incidence, budget: int) -> None:
        self._graph = graph
        self._steps = Steps(None, budget)
        ends = graph.ends.tolist()
        self._fire = Firing(ends, len(graph.chips))
        self._neighbours = neighbours_of(ends, len(graph.chips))
        self._leaving = [[(half, other) for half, _, other in around] for around in self._fire.around]
        self._known: dict[tuple[Vertices, frozenset[tuple[int, int]]], set[int]] = {}

    def falls(self, rest: Vertices, chips: Chips, depth: int) -> set[int]:
        """The patterns without valleys on a connected set that has these chips, as masks of descending half-edges."""
        key = (rest, frozenset(chips.items()))
        self._steps.take(len(rest) if depth < _DEEPEST else self._steps.n_left + 1)
        if key not in self._known:
            found = self._known[key] = {0}
            for top in self._firing_sets(rest, chips):
                cuts = {v: [pair for pair in self._leaving[v] if pair[1] in rest and pair[1] not in top] for v in top}
                cuts = {vertex: cut for vertex, cut in cuts.items() if cut}
                mask = sum(1 << half for cut in cuts.values() for half, _ in cut)
                parts = self._components(rest - top)
                for after in self._arrivals(cuts, chips):
                    below = [self.falls(p, {v: c for v, c in after.items() if v in p}, depth + 1) for p in parts]
                    self._steps.take(prod(map(len, below)))
                    found.update(mask + sum(masks) for masks in product(*below))
        return self._known[key]

    def with_valleys(self, masks: set[int]) -> Array:
        """Those of these patterns that have a tuple, and all that come from them by making valleys one at a time.

        A valley can always give way to a flat or falling edge, so no pattern is missed.
        """
        graph = self._graph
        n_halves = len(self._graph.ends)
        found = [np.zeros((0, n_halves), np.int8)]
        while masks:
            self._steps.take(_STEPS_OF_A_CALL + len(masks) * (4 + n_halves // 8))
            listed = list(masks)
            data = np.frombuffer(b"".join(mask.to_bytes(n_halves // 8 + 1, "little") for mask in listed), np.uint8)
            descends = np.unpackbits(data.reshape(len(listed), -1), axis=1, count=n_halves, bitorder="little")
            patterns = np.where(descends, -1, descends[:, np.arange(n_halves) ^ 1].astype(np.int8)).astype(np.int8)
            poured = pour(graph, patterns, max_steps=8 * self._steps.n_left)
            self._steps.take(poured.steps // 8 + (poured.steps > 8 * self._steps.n_left))
            found.append(patterns[poured.counts > 0])
            masks = set()
            for row in np.flatnonzero(poured.counts).tolist():
                has_chips = graph.chips > 0
                has_chips[graph.ends[patterns[row] > 0]] = True
                can_pay = has_chips[graph.ends].reshape(-1, 2).all(axis=1) & (patterns[row].reshape(-1, 2) >= 0).any(1)
                self._steps.take(30 + int(can_pay.sum()))
                masks.update(listed[row] | 3 << 2 * edge for edge in np.flatnonzero(can_pay).tolist())
        return np.concatenate(found)

    def _arrivals(self, cuts: dict[int, list[tuple[int, int]]], chips: Chips) -> Iterator[Chips]:
        """The chips after each way to send them all across a cut. More chips below never rule a pattern out."""
        self._steps.take(prod(comb(chips[vertex] - 1, len(cut) - 1) * chips[vertex] for vertex, cut in cuts.items()))
        ways = [
            [[*cut, *more] for more in combinations_with_replacement(cut, chips[vertex] - len(cut))]
            for vertex, cut in cuts.items()
        ]
        for sendings in product(*ways):
            after = dict(chips)
            for sent in sendings:
                for _, other in sent:
                    after[other] = after.get(other, 0) + 1
            yield after

    def _firing_sets(self, rest: Vertices, chips: Chips) -> list[Vertices]:
        """The connected proper subsets that can fire inside `rest`: each is left by a fire in a larger one."""
        found = [rest]
        seen = {rest}
        for larger in found:
            without_chips = self._components(larger.difference(chips))
            for source in [*larger.intersection(chips), *map(min, without_chips)]:
                for smaller in self._components(self._unburnt(rest, larger - {source}, chips)):
                    if smaller not in seen:
                        seen.add(smaller)
                        found.append(smaller)
        return found[1:]

    def _unburnt(self, rest: Vertices, safe: Vertices, chips: Chips) -> Vertices:
        self._steps.take(3 * len(rest))
        guards = [-1] * len(self._leaving)
        burning = list(rest - safe)
        for vertex in safe:
            guards[vertex] = chips.get(vertex, 0)
        self._fire.spread(guards, burning)
        return safe.difference(burning)

    def _components(self, vertices: Vertices) -> list[Vertices]:
        self._steps.take(3 * len(vertices))
        return list(map(frozenset, components(vertices, self._neighbours)))
