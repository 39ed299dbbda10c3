"""The Baker-Norine rank, from reduced divisors alone. See "Rank" in docs/mathematics.md."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import chain
from math import inf
from typing import Any, NamedTuple, TypeAlias

from paramsys.base.limits import HOW_TO_RAISE, RANK_STEPS
from paramsys.divisors.core_graph import CoreDivisor, MetricCore
from paramsys.divisors.demands import demand, least_unmet
from paramsys.divisors.firing import Effort, Firing, Inner
from paramsys.divisors.heights import carry, reduce_if_effective
from paramsys.divisors.rank_trials import InDoubt, unmet_demand
from paramsys.divisors.reduction import reduced_divisor
from paramsys.divisors.refinement import Refinement
from paramsys.divisors.trials import VISITS_OF_A_STEP
from paramsys.errors import LimitError
from paramsys.exact.numbers import divide
from paramsys.graph.divisor import Divisor, placed
from paramsys.graph.metric_graph import MetricGraph, graph_and_divisor
from paramsys.graph.points import Point
from paramsys.graph.skeleton import vertex_numbers
from paramsys.graph.types import DivisorLike, MetricLike, SkeletonLike
from paramsys.runtime.routes import takes
from paramsys.runtime.steps import OutOfSteps, Steps

_SPEED_OF_THE_KERNEL = 60
"""How many times as fast as Python it passes a vertex or an edge."""
_FEWEST_TRIAL_STEPS = 30
"""A level of the search that is worth fewer earns none."""
_SAVED_TRIAL_STEPS = 500
"""Trials wait until they have earned so many steps, or the search has none left. So a small job needs no numba."""


class Rank(int):
    """A rank. It is an `int` that also has its `evidence`."""

    _find: Callable[[], Divisor]

    @cached_property
    def evidence(self) -> Divisor:
        """An effective divisor E of degree r + 1 such that |D - E| is empty.

        On a vertex of weight w, the first w chips of E count twice, as they stand for chips inside its loops.
        """
        return self._find()


def rank(
    graph: SkeletonLike | Divisor,
    divisor: DivisorLike | None = None,
    *,
    metric: MetricLike | None = None,
    max_steps: int | None = None,
) -> Rank:
    """The greatest r such that D - E is equivalent to an effective divisor for every effective E of degree r.

    It lists no cell of |D|. A vertex of weight w counts as w loops, after Amini and Caporaso.

    Parameters
    ----------
    graph : SkeletonLike or Divisor
        A `MetricGraph`, or a skeleton with `metric`. A divisor that knows its graph stands alone.
    divisor : DivisorLike, optional
        A divisor anywhere on the graph; K by default.
    metric : MetricLike, optional
        The lengths, in place of any that the graph has.
    max_steps : int, optional
        The limit, 1,000,000 by default. A step is one reduced divisor, and a costly one counts as several. Past it,
        `LimitError` gives the bounds so far.

    Returns
    -------
    int
        The rank, which is -1 where |D| is empty. Its attribute `evidence` is an E of degree r + 1 that fails.

    References
    ----------
    M. Baker and S. Norine, Riemann-Roch and Abel-Jacobi theory on a finite graph, Adv. Math. 215 (2007).

    Examples
    --------
    >>> rank("K4", "2K", metric=[4, 9, 7, 8, 6, 10])
    5
    >>> graph = MetricGraph("K4", [4, 9, 7, 8, 6, 10])
    >>> rank(graph), rank(graph, {0: 60})
    (2, 57)
    >>> D = graph.divisor({0: 1, 1: 1, 2: 1})
    >>> r = rank(D)
    >>> r, r.evidence.degree, rank(D - r.evidence)
    (1, 2, -1)
    """
    graph, chips = graph_and_divisor(graph, divisor, metric)
    limit = RANK_STEPS.read(max_steps)
    genus = graph.skeleton.genus
    # Riemann-Roch turns a large degree into a small one: the rank is that of K - D, plus the shift.
    is_dual = chips.degree > genus - 1
    asked = graph.skeleton.canonical_divisor() - chips if is_dual else chips
    shift = chips.degree - genus + 1 if is_dual else 0
    inside = [point for point in asked if isinstance(point, Point)]
    prepared = _Prepared(graph, inside) if inside else _Prepared.for_vertices(graph)
    core, image = prepared.core, prepared.core.divisor(asked)
    try:
        with Steps("rank", limit) as steps:
            search = _Obstacles(prepared.firing, prepared.stops, core.core.empty_loops(image.occupied), Effort(steps))
            taken = search.least(image) if asked.degree >= 0 else Counter()
    except OutOfSteps:
        low = max(search.n_safe, search.n_tried) + shift
        high = min(search.n_best - 1, asked.degree // 2) + shift  # the second is Clifford's bound
        raise LimitError(
            f"the rank is at least {low} and at most {high}. To settle it takes more than {limit:,} steps; "
            f"{HOW_TO_RAISE}."
        ) from None
    result = Rank(taken.total() - 1 + shift)
    result._find = partial(_evidence, core, asked, taken, set(image.occupied), is_dual)
    return result


class _Prepared:
    """What a search needs of a graph, for divisors that have these points inside its edges."""

    _last: _Prepared | None = None

    def __init__(self, graph: MetricGraph, points: Sequence[Point]) -> None:
        self.core = MetricCore(graph, points)
        self.firing = self.core.core.firing(self.core.lengths)
        self.stops = _tour(self.firing)

    @staticmethod
    def for_vertices(graph: MetricGraph) -> _Prepared:
        """An easy rank is mostly preparation, so to remember the last is 13 times as fast on 200 vertices."""
        last = _Prepared._last
        if last is None or last.core.graph is not graph or not takes("the last graph of a rank"):
            _Prepared._last = last = _Prepared(graph, ())
        return last


class _Remainder(NamedTuple):
    """D less some chips, reduced at a `place` of the tour, where so many empty `loops` are left."""

    place: int
    loops: int
    chips: list[int]
    inner: Inner
    taken: _Taken


_Taken: TypeAlias = tuple[tuple[int, int], ...]
"""Each vertex from which chips were taken, with their number."""


class _Obstacles:
    """Seeks the fewest chips to take from the vertices so that the class is no longer effective.

    They are taken in the order of a tour, breadth first, so each state of a level has lost `n_safe` chips. Divisors
    that agree on all that is not done have the same future, so only the first of them is followed. At worst there is a
    state for each effective divisor on the vertices whose degree is the rank.
    """

    def __init__(self, firing: Firing, stops: Sequence[Stop], loops: Sequence[int], effort: Effort) -> None:
        self._firing = firing.metered(effort.spend)
        self._stops = stops
        self._loops = loops
        self._effort = effort
        self._seen: set[tuple[Any, ...]] = set()
        self._best: _Taken = ()
        self.n_best: float = inf
        """The size of the least obstacle so far."""
        self.n_safe = -1
        self.n_tried = -1
        """Any so many chips can be taken, as the search and the trials have shown."""
        self._n_trial_steps_left = effort.steps.limit
        self._n_earned = 0

    def least(self, divisor: CoreDivisor) -> Counter[int]:
        """The chips of a least obstacle on each vertex."""
        chips, inner = list(divisor.chips), dict(divisor.inner)
        first = self._stops[0].vertex
        if not reduce_if_effective(self._firing, chips, inner, first):
            return Counter()
        self.n_safe = 0
        self.n_best = chips[first] + 1
        self._best = ((first, chips[first] + 1),)
        level = [_Remainder(0, self._loops[first], list(chips), dict(inner), ())]
        while level and self.n_safe + 1 < self.n_best:
            self._earn(len(level))
            if takes("rank by trials", self._n_earned >= _SAVED_TRIAL_STEPS):  # 18 times as fast on K10
                self._n_earned = max(self._n_earned, _SAVED_TRIAL_STEPS)
                if (obstacle := self._by_trials(chips, inner)) is not None:
                    return obstacle
            following: list[_Remainder] = []
            try:
                while level and self.n_safe + 1 < self.n_best:
                    following += self._one_more_taken(level.pop())
            except OutOfSteps:
                may_try = self._n_earned and takes("rank by trials")
                if may_try and (obstacle := self._by_trials(chips, inner)) is not None:
                    return obstacle
                raise
            level = following
            self.n_safe += 1
        return Counter(dict(self._best))

    def _earn(self, n_states: int) -> None:
        """Grant the trials the time that the next level of the search will take."""
        n = len(self._stops)
        visits = _SPEED_OF_THE_KERNEL * n_states * n // (self.n_safe + 1) * (n + len(self._firing.ends))
        n_steps = min(visits // VISITS_OF_A_STEP, self._n_trial_steps_left - self._n_earned)
        self._n_earned += n_steps if n_steps >= _FEWEST_TRIAL_STEPS else 0

    def _by_trials(self, chips: list[int], inner: Inner) -> Counter[int] | None:
        """A least obstacle, if the kernel finds one in the steps that it has earned.

        It is far quicker, but it follows every divisor, whether or not it has met an equal one. Which of the two will
        end first is not known, so they take turns, and each has the whole limit.
        """
        order, steps = [stop.vertex for stop in self._stops], Steps("rank", self._n_earned)
        self._n_earned = 0
        self.n_tried = max(self.n_tried, self.n_safe)
        with suppress(OutOfSteps, InDoubt), steps:
            while self.n_tried + 1 < self.n_best:
                if unmet := unmet_demand(self._firing, order, chips, inner, self._loops, self.n_tried + 1, steps):
                    return unmet
                self.n_tried += 1
            return Counter(dict(self._best))
        self._n_trial_steps_left -= steps.count
        return None

    def _one_more_taken(self, state: _Remainder) -> Iterator[_Remainder]:
        """Carry the divisor along the rest of the tour, which uses it up, and try to take a chip at each stop."""
        place, loops, chips, inner, taken = state
        while self._is_new((place, loops, *chips, *chain.from_iterable(sorted(inner.items())))):
            self._effort.visit()
            vertex = self._stops[place].vertex
            enough = least_unmet(chips[vertex], loops)
            if self.n_safe + enough < self.n_best:
                self.n_best = self.n_safe + enough
                self._best = _with_more(taken, vertex, enough)
            if enough == 1 or place + 1 == len(self._stops):
                return
            if self.n_safe + 2 < self.n_best:
                less = list(chips)
                less[vertex] -= demand(1, loops)
                yield _Remainder(place, max(0, loops - 1), less, dict(inner), _with_more(taken, vertex, 1))
            place += 1
            self._arrive(self._stops[place], chips, inner)
            loops = self._loops[self._stops[place].vertex]

    def _arrive(self, stop: Stop, chips: list[int], inner: Inner) -> None:
        firing = self._firing
        carry(firing, chips, inner, stop.vertex)
        if not takes("forgetting finished sides"):  # 5 times as fast on a chain of 16 loops, and more on longer ones
            return
        for vertex in stop.done:
            chips[vertex] = 0
            for _, edge, _ in firing.around[vertex]:
                inner.pop(edge, None)

    def _is_new(self, key: tuple[Any, ...]) -> bool:
        n_seen = len(self._seen)
        self._seen.add(key)
        return len(self._seen) > n_seen


def _with_more(taken: _Taken, vertex: int, count: int) -> _Taken:
    """The tour never returns to a vertex, so only the last can be this one."""
    if taken and taken[-1][0] == vertex:
        return (*taken[:-1], (vertex, taken[-1][1] + count))
    return (*taken, (vertex, count))


class Stop(NamedTuple):
    """A vertex, and the vertices that are `done` once the search has come to it.

    They lie beyond a cut vertex, on a side that has no later stop. So their chips never move again.
    """

    vertex: int
    done: list[int]


def _tour(firing: Firing) -> list[Stop]:
    """The vertices as a depth-first search leaves them. Most are then next to the one before.

    Tarjan's low points find the cut vertices: `lowest` is the least depth that an edge from a vertex's subtree reaches.
    """
    around = firing.around
    depth = [0] + [-1] * (len(around) - 1)
    lowest = [0] * len(around)
    stops: list[Stop] = []
    visited: list[int] = []  # those that have had their stop, and are not done
    done: list[int] = []
    stack = [(0, iter(around[0]), 0)]
    while stack:
        vertex, halves, n_before = stack[-1]
        for _, _, other in halves:
            if depth[other] < 0:
                depth[other] = lowest[other] = len(stack)
                stack.append((other, iter(around[other]), len(visited)))
                break
            lowest[vertex] = min(lowest[vertex], depth[other])
        else:
            stack.pop()
            stops.append(Stop(vertex, done))
            visited.append(vertex)
            done = []
            if lowest[vertex] >= depth[vertex] - 1:
                done = visited[n_before:]
                visited[n_before:] = []
            else:
                lowest[stack[-1][0]] = min(lowest[stack[-1][0]], lowest[vertex])
    return stops


def _evidence(
    core: MetricCore, divisor: Divisor, taken: Mapping[int, int], occupied: Container[int], is_dual: bool
) -> Divisor:
    """From the chips to take at each vertex of the core: the evidence for the divisor, or else for K less it.

    See "Evidence" under "Rank" in docs/mathematics.md.
    """
    graph, shape = core.graph, core.core
    left = Counter(taken)
    # The middle of an empty loop is the worst place from which to take a chip, and next comes a weight.
    obstacle: Counter[Any] = Counter()
    for loop in shape.loops:
        if loop not in occupied and left[vertex := shape.ends[2 * loop]]:
            left[vertex] -= 1
            obstacle[core.point(loop, divide(core.scale.number(core.lengths[loop]), 2))] += 1
    from_weights: Counter[Any] = Counter()
    for label, weight in graph.skeleton.weights.items():
        vertex = shape.number[shape.leader[vertex_numbers(graph.skeleton)[label]]]
        from_weights[label] = min(weight, left[vertex])
        left[vertex] -= from_weights[label]
    obstacle.update({core.vertex(vertex): count for vertex, count in left.items()})
    found = placed(obstacle + from_weights, graph)
    if not is_dual:
        return found
    # The loops of a weight need not be made. To take the middle of one is to take two chips from its vertex, and to
    # leave a chip in that middle, where it stays. Each of its other loops is burnt from both ends, and so gets a chip.
    return _up_to_non_special(graph, divisor - found - from_weights) + graph.skeleton.weights - from_weights


def _up_to_non_special(graph: MetricGraph, divisor: Divisor) -> Divisor:
    """An effective F such that this class, which is not effective, plus F is one of degree g - 1 that is not either.

    The sum has one chip fewer at each point than there are directions from which Dhar's fire reaches it. K less the
    sum arises from the reversed directions, so it is not effective either (Baker and Norine). Hence where the divisor
    is K - D - E, the class D - F is not effective.
    """
    skeleton = graph.skeleton
    reduced = reduced_divisor(graph, divisor, skeleton.vertices[0])
    refinement = Refinement.without_loops(graph, reduced)
    firing = Firing(refinement.ends, len(refinement.chips))
    time = {vertex: i for i, vertex in enumerate(firing.burn(refinement.chips, (), 0)[0])}
    chips = (
        (point, sum(time[other] < time[vertex] for _, _, other in firing.around[vertex]) - 1 - refinement.chips[vertex])
        for vertex, point in enumerate(refinement.subdivision.points)
    )
    return placed(chips, graph)
