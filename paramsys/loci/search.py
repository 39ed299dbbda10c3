"""Dhar's algorithm on all the divisors of a type at once, with the positions of their chips as unknowns.

The region of the unknowns is split only where a firing has to know which chip arrives first.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import combinations
from operator import add, sub
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from paramsys.divisors.demands import Demands, after_taking
from paramsys.divisors.firing import Firing, Inner
from paramsys.exact.linear_algebra import Equations, Row, reduced
from paramsys.loci.reduced_types import DivisorType, Sieve, less
from paramsys.runtime.steps import Steps

AnyRegion = TypeVar("AnyRegion", bound="Positions")

_LONG_WAY = 32
"""A way of more edges is halved, which keeps the recursion shallow."""


class Form(tuple[Any, ...]):
    """Coefficients of the positions, and then of the lengths or a constant. `Firing` takes them for a distance."""

    __slots__ = ()

    def __add__(self, other: Row) -> Form:  # type: ignore[override]
        return Form(map(add, self, other))

    def __sub__(self, other: Row) -> Form:
        return Form(map(sub, self, other))


class Positions(Protocol):
    """A relatively open convex set of positions, or of positions and lengths."""

    @property
    def equations(self) -> Equations:
        """The forms that vanish on it."""

    def known_sign(self, form: Row) -> int | None:
        """The sign of a form that is reduced by `equations`, where a glance shows it to be constant."""

    def where(self: AnyRegion, zeros: Sequence[Row], positives: Sequence[Row]) -> AnyRegion | None:
        """The part on which some forms vanish and others are positive; None where it is empty."""


@lru_cache(maxsize=4096)
def unit(size: int, place: int) -> Form:
    """The form that is one variable."""
    return Form(int(i == place) for i in range(size))


class _Debtor(NamedTuple):
    """A divisor that is to meet these demands, whose degree is r."""

    chips: tuple[int, ...]
    inner: Inner
    r: int
    demands: Demands


Parts = list[tuple[AnyRegion, int]]
"""Disjoint regions, each with a bit for every vertex whose demands are known to be met on it."""


class RegionSearch(Generic[AnyRegion]):
    """One loopless graph, whose lengths are forms with room in front for the positions."""

    def __init__(self, sieve: Sieve, lengths: Sequence[Row], steps: Steps) -> None:
        self._sieve, self._lengths, self._steps = sieve, lengths, steps
        self._steps_a_firing = 1 + len(sieve.firing.around) // 16  # a fire takes time in proportion to the vertices
        self._firing = Firing(sieve.firing.ends, len(sieve.firing.around))
        self._distances: dict[int, dict[int, int]] = {}

    def regions(self, divisor_type: DivisorType, demands: Demands, whole: AnyRegion) -> list[AnyRegion]:
        """Disjoint parts of `whole`, whose union is where the divisor of this type meets the demands."""
        chips, edges, _, base = divisor_type
        lengths = self._make_room(len(edges))
        inner = {edge: unit(len(lengths[edge]), i) for i, edge in enumerate(edges)}
        box = whole.where([], [form for edge, t in inner.items() for form in (t, lengths[edge] - t)])
        assert box is not None
        state = _Debtor(chips, inner, len(demands[0]) - 1, demands)
        if state.r == 0:
            return [box]
        return [part for part, _ in self._visit(base, (1 << len(chips)) - 1, state, box, probes=True)]

    def reductions(
        self, chips: tuple[int, ...], inner: Inner, region: AnyRegion, n_positions: int, target: int
    ) -> list[tuple[tuple[int, ...], Inner, AnyRegion]]:
        """A divisor that is reduced at some vertex, as reduced at the target on each part of a region."""
        found = []

        def keep(state: _Debtor, part: AnyRegion) -> Parts[AnyRegion]:
            found.append((state.chips, state.inner, part))
            return []

        self._make_room(n_positions)
        self._move(_Debtor(chips, inner, 0, ((0,),) * len(chips)), region, target, False, keep)
        return found

    def _make_room(self, n_positions: int) -> list[Form]:
        """Fire from now on with so many positions in front of the lengths."""
        self._firing.lengths = lengths = [Form((0,) * n_positions + tuple(length)) for length in self._lengths]
        return lengths

    def _visit(
        self, here: int, pending: int, state: _Debtor, region: AnyRegion, probes: bool = False
    ) -> Parts[AnyRegion]:
        """Where a divisor that is reduced here meets each demand whose first vertex is pending.

        A demand is an effective E of degree r on the vertices, to be taken from the divisor. A visit that `probes`
        goes first to the farthest vertex, where a type that fails does so soonest.
        """
        chips, _, r, demands = state
        if chips[here] < demands[here][r]:
            return []
        # Sets of vertices are bits. A demand is met from its first vertex, so what is left of it lies on `later` ones.
        met = sum(1 << v for v, have in enumerate(chips) if have >= demands[v][1]) if r == 1 else 1 << here
        regions, later = [region], (1 << len(chips)) - (2 << here)
        for count in range(1, r) if pending >> here & 1 and later else ():
            left = less(chips, here, demands[here][count])
            rest = _Debtor(left, state.inner, r - count, after_taking(demands, here, count))
            regions = [part for whole in regions for part, _ in self._visit(here, later, rest, whole)]
        # The demands that begin here are met on `regions`. Each part now walks on until no vertex is pending.
        done, waiting = [], [(part, met) for part in reversed(regions)]
        while waiting:
            part, met = waiting.pop()
            if not pending & ~met:
                done.append((part, met & pending if r > 1 else met))
                continue
            target, beyond = self._next_target(here, pending & ~met, probes)
            probes = False
            found = self._move(state, part, target, beyond == 1 << target, partial(self._visit, target, beyond))
            waiting += [(piece, met | more) for piece, more in reversed(found)]
        return done

    def _next_target(self, here: int, pending: int, probes: bool) -> tuple[int, int]:
        """The nearest pending vertex and the pending ones that lie beyond it; for a probe, the farthest alone."""
        from_here = self._distances_from(here)
        farthest = next(vertex for vertex in reversed(from_here) if pending >> vertex & 1)
        if probes:
            return farthest, 1 << farthest
        least = from_here[farthest] // 2 if from_here[farthest] > _LONG_WAY else 0
        target = next(vertex for vertex, far in from_here.items() if pending >> vertex & 1 and far >= least)
        onward, step = self._distances_from(target), from_here[target]
        beyond = sum(1 << vertex for vertex, far in from_here.items() if far == step + onward[vertex])
        return target, pending & beyond

    def _distances_from(self, source: int) -> dict[int, int]:
        """The number of edges to each vertex, the nearest first."""
        if source not in self._distances:
            found, queue = {source: 0}, [source]
            for vertex in queue:
                for _, _, other in self._firing.around[vertex]:
                    if other not in found:
                        found[other] = found[vertex] + 1
                        queue.append(other)
            self._distances[source] = found
        return self._distances[source]

    def _move(
        self,
        state: _Debtor,
        region: AnyRegion,
        target: int,
        is_last: bool,
        then: Callable[[_Debtor, AnyRegion], Parts[AnyRegion]],
    ) -> Parts[AnyRegion]:
        """Reduce the divisor at the target, and go on with `then` in each part that this splits the region into.

        It fires as long as one group of chips surely arrives first. Then each rival wins on an open part, and each set
        of rivals ties on a part of lower dimension. The order of the parts fixes the ids in a catalog.
        """
        while True:
            self._steps.take(self._steps_a_firing)
            is_enough = is_last and state.r == 1 and state.chips[target] >= state.demands[target][1]
            if is_enough or not (cut := self._sieve.cut(state.chips, frozenset(state.inner), target)):
                return then(state, region)
            distances = self._firing.distances(state.inner, cut)
            rivals = _rivals(distances, region)
            if len(rivals) > 1:
                break
            if (after := self._fired(state, cut, distances, rivals[0])) is None:
                return []
            state = after

        def part_where_first(winners: Sequence[list[int]]) -> AnyRegion | None:
            least = distances[winners[0][0]]
            ties = [distances[group[0]] - least for group in winners[1:]]
            return region.where(ties, [distances[group[0]] - least for group in rivals if group not in winners])

        parts: Parts[AnyRegion] = []
        possible, hopeless, is_whole = [], [], True
        for group in rivals:
            if (after := self._fired(state, cut, distances, group)) is None:
                hopeless.append(group)
            elif (part := part_where_first([group])) is not None:
                found = self._move(after, part, target, is_last, then)
                is_whole &= len(found) == 1 and found[0][0] is part
                parts += found
                possible.append(group)
        # To meet a demand is a closed condition. So where it holds on each open part, it holds on the ties too.
        if is_whole and parts and all(part_where_first([group]) is None for group in hopeless):
            met = -1
            for _, some in parts:
                met &= some
            return [(region, met)]
        for size in range(2, len(possible) + len(hopeless) + 1):
            for winners in combinations([*possible, *hopeless], size):
                after = self._fired(state, cut, distances, [i for group in winners for i in group])
                if after is not None and (part := part_where_first(winners)) is not None:
                    parts += self._move(after, part, target, is_last, then)
        return parts

    def _fired(self, state: _Debtor, cut: list[int], distances: list[Form], arriving: list[int]) -> _Debtor | None:
        """The divisor when these chips arrive first; None where its type cannot have the rank."""
        chips, inner, ends = list(state.chips), dict(state.inner), self._firing.ends
        for i, half in enumerate(cut):
            chips[ends[half ^ 1]] -= half >> 1 not in inner
            if i in arriving:
                chips[ends[half]] += 1
                inner.pop(half >> 1, None)
            else:
                inner[half >> 1] = None
        # Most firings are hopeless, so the positions are left until the type has passed.
        if not self._sieve.may_meet(after := tuple(chips), frozenset(inner), state.demands):
            return None
        for i, half in enumerate(cut):
            if i not in arriving:
                left = distances[i] - distances[arriving[0]]
                inner[half >> 1] = self._firing.lengths[half >> 1] - left if half & 1 else left
        return _Debtor(after, inner, state.r, state.demands)


def _rivals(distances: list[Form], region: AnyRegion) -> list[list[int]]:
    """The chips that may arrive first, grouped where their distances are equal all over the region."""
    groups: list[list[int]] = []
    for i, distance in enumerate(distances):
        signs = [region.known_sign(reduced(distance - distances[group[0]], region.equations)) for group in groups]
        if 0 in signs:
            groups[signs.index(0)].append(i)
        elif 1 not in signs:
            groups = [*(group for group, sign in zip(groups, signs, strict=True) if sign is None), [i]]
    return groups
