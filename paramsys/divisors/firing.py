"""Dhar's fire, and the firing that carries a reduced divisor from one vertex to another.

A divisor here is `chips` on the vertices and `inner`, the distance from its tail of the one chip in each edge
that has one. Every reduced divisor is of this shape. The lengths cannot drive up the number of firings: see "From
one base point to the next" in docs/mathematics.md.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from functools import cached_property

from paramsys.exact.combinations import Quick, arithmetic_cost
from paramsys.graph.connectivity import half_edges_at
from paramsys.runtime.steps import Steps

Inner = dict[int, Quick]

_FIRES_A_REPORT = 16
_WORK_OF_A_CALL = 40
_WORK_OF_A_MOVING_CHIP = 8
_WORK_OF_A_STEP = 1500
_FREE_WORK = 30_000 * _WORK_OF_A_STEP
"""A few seconds' worth. A job that takes no longer needs only a step for each divisor, whatever its graph."""


class Effort:
    """Makes a limit on steps bound the time: they are the divisors visited, or the work in steps' worth if more.

    The unit of work is one vertex or edge that a fire passes. The weights were fitted to the times of complete graphs,
    grids and long chains, with small, huge and irrational lengths.
    """

    def __init__(self, steps: Steps) -> None:
        self.steps = steps
        self._n_visits = 0
        self._work = -_FREE_WORK

    def visit(self) -> None:
        """Count one divisor."""
        self._n_visits += 1
        if self._n_visits > self.steps.count:
            self.steps.take()

    def spend(self, work: int) -> None:
        """Count so much work."""
        self._work += work
        if (n_due := self._work // _WORK_OF_A_STEP - self.steps.count) > 0:
            self.steps.take(n_due)


class Firing:
    """Chip-firing on one graph. Its methods change the divisor that they are given."""

    def __init__(self, ends: Sequence[int], n_vertices: int, lengths: Sequence[Quick] = ()) -> None:
        self.ends = ends
        self.lengths = lengths
        self.around = [[(half, half >> 1, ends[half ^ 1]) for half in at] for at in half_edges_at(ends, n_vertices)]
        """For each vertex, each half-edge there with its edge and its other end."""
        self._spend: Callable[[int], None] | None = None

    def metered(self, spend: Callable[[int], None]) -> Firing:
        """A copy that tells `spend` its work, in the unit of `Effort`. That may raise, and so end any loop here."""
        twin = object.__new__(Firing)  # `copy.copy` is slow beside an easy rank
        vars(twin).update(vars(self), _unit_work=self._unit_work)
        twin._spend = spend
        return twin

    def charge(self, n_passes: int, n_chips: int) -> None:
        """Report so many passes over the graph, and the arithmetic of so many moving chips."""
        if self._spend is not None:
            of_a_pass, of_a_chip = self._unit_work
            self._spend(n_passes * of_a_pass + n_chips * of_a_chip)

    @cached_property
    def _unit_work(self) -> tuple[int, int]:
        of_a_pass = _WORK_OF_A_CALL + len(self.around) + len(self.lengths)
        return of_a_pass, _WORK_OF_A_MOVING_CHIP * arithmetic_cost(self.lengths)

    def burn(self, chips: Sequence[int], inner: Container[int], source: int) -> tuple[list[int], list[int]]:
        """The vertices that a fire from this one reaches, and their half-edges that lead to the others."""
        guards = list(chips)
        burnt = [source]
        guards[source] = -1
        self.spread(guards, burnt, inner)
        if len(burnt) == len(guards):
            return burnt, []
        return burnt, [half for vertex in burnt for half, _, other in self.around[vertex] if guards[other] >= 0]

    def spread(self, guards: list[int], burning: list[int], blocked: Container[int] = ()) -> None:
        """Dhar's fire. It crosses each edge that is not blocked, and each vertex that it takes is added to `burning`.

        A vertex holds off as many directions as it has `guards`. One that has fewer than none is burning already, or
        takes no part. The cost is one visit to each half-edge at a burning vertex.
        """
        around = self.around
        for vertex in burning:
            for _, edge, other in around[vertex]:
                if edge not in blocked:
                    guards[other] -= 1
                    if guards[other] == -1:
                        burning.append(other)

    def distances(self, inner: Inner, cut: Sequence[int]) -> list[Quick]:
        """How far the chip that comes along each of these half-edges has to go."""
        lengths = self.lengths
        return [
            lengths[h >> 1] if h >> 1 not in inner else lengths[h >> 1] - inner[h >> 1] if h & 1 else inner[h >> 1]
            for h in cut
        ]

    def advance(self, chips: list[int], inner: Inner, cut: Sequence[int], remaining: Sequence[Quick]) -> None:
        """Fire, until the chip that comes along each of these half-edges has only so far to go."""
        ends = self.ends
        for half, distance in zip(cut, remaining, strict=True):
            edge = half >> 1
            if edge not in inner:
                chips[ends[half ^ 1]] -= 1
            if distance:
                inner[edge] = self.lengths[edge] - distance if half & 1 else distance
            else:
                inner.pop(edge, None)
                chips[ends[half]] += 1

    def move(self, chips: list[int], inner: Inner, target: int, heights: list[Quick] | None = None) -> None:
        """Make an effective divisor that is reduced at some vertex reduced at this one. `heights` follow f.

        What a fire from the target leaves unburnt fires until its first chip arrives, and so on until all burns.
        """
        n_fires = n_moved = 0
        while True:
            burnt, cut = self.burn(chips, inner, target)
            n_fires += 1
            if not cut or n_fires == _FIRES_A_REPORT:
                self.charge(n_fires, n_moved)
                n_fires = n_moved = 0
            if not cut:
                return
            n_moved += len(cut)
            distances = self.distances(inner, cut)
            least = min(distances)
            self.advance(chips, inner, cut, [distance - least for distance in distances])
            if heights is not None:
                for vertex in burnt:
                    heights[vertex] -= least

    def depth_first(self, root: int) -> list[int]:
        """The vertices in an order in which most are next to the one before, so that a move between them is short."""
        order: dict[int, None] = {}
        stack = [root]
        while stack:
            if (vertex := stack.pop()) not in order:
                order[vertex] = None
                stack += [other for _, _, other in reversed(self.around[vertex])]
        return list(order)
