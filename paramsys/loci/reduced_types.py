"""The types of reduced divisors, and what Dhar's fire says of them whatever the lengths.

A type is the chips on the vertices, the edges that hold one chip inside, and the loops that do.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from paramsys.divisors.demands import Demands, after_taking
from paramsys.divisors.firing import Firing

_MAX_REMEMBERED = 1 << 17

_Claim: TypeAlias = tuple[tuple[int, ...], frozenset[int], Demands]
"""That the divisors with these chips, and one inside each of these edges, meet the demands."""


class DivisorType(NamedTuple):
    """A type, reduced at `base`."""

    chips: tuple[int, ...]
    edges: tuple[int, ...]
    loops: tuple[int, ...]
    base: int


def listing_order(divisor_type: DivisorType) -> tuple[object, ...]:
    """Types with fewer chips inside edges come first. The ids of a catalog's pieces follow from this order."""
    return len(divisor_type.edges), divisor_type.edges, [-count for count in divisor_type.chips]


class Sieve:
    """The tests that need no length. It remembers each verdict, since a search meets the same types again and again."""

    def __init__(self, firing: Firing) -> None:
        self.firing = firing
        self._verdicts: dict[_Claim, bool] = {}

    def cut(self, chips: tuple[int, ...], edges: frozenset[int], source: int) -> list[int]:
        """The half-edges along which chips come towards a fire from this vertex."""
        return self.firing.burn(chips, edges, source)[1]

    def may_meet(self, chips: tuple[int, ...], edges: frozenset[int], demands: Demands) -> bool:
        """Whether no fire shows at once that such divisors fail a demand, as they are or less some of their chips."""
        claim = (chips, edges, demands)
        if (verdict := self._verdicts.get(claim)) is not None:
            return verdict
        if len(self._verdicts) > _MAX_REMEMBERED:
            self._verdicts.clear()
        seen, waiting = {claim}, [claim]
        while waiting:
            if (known := self._verdicts.get(other := waiting.pop())) is None and self._stops_every_fire(*other):
                fresh = set(_weaker(*other)) - seen
                seen |= fresh
                waiting += fresh
            elif not known:
                self._verdicts[claim] = self._verdicts[other] = False
                return False
        self._verdicts |= dict.fromkeys(seen, True)
        return True

    def _stops_every_fire(self, chips: tuple[int, ...], edges: frozenset[int], demands: Demands) -> bool:
        """Whether a fire from each vertex that lacks chips is stopped."""
        settled: set[int] = set()
        for vertex, have in enumerate(chips):
            if vertex not in settled and have < demands[vertex][-1]:
                burnt, cut = self.firing.burn(chips, edges, vertex)
                if not cut:
                    return False
                settled.update(burnt)  # a fire from one of these burns no more
        return True


def less(counts: tuple[int, ...], vertex: int, amount: int) -> tuple[int, ...]:
    """The counts with so many fewer at a vertex."""
    return (*counts[:vertex], counts[vertex] - amount, *counts[vertex + 1 :])


def _weaker(chips: tuple[int, ...], edges: frozenset[int], demands: Demands) -> Iterator[_Claim]:
    """Without any one of its chips, a divisor of rank r has rank r - 1."""
    if len(demands[0]) > 2:
        lower = tuple(costs[:-1] for costs in demands)
        yield from ((chips, edges - {edge}, lower) for edge in edges)
        for vertex, have in enumerate(chips):
            if have >= (cost := demands[vertex][1]):
                yield less(chips, vertex, cost), edges, after_taking(demands, vertex, 1)
