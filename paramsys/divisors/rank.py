"""The Baker-Norine rank, from reduced divisors alone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache, partial
from itertools import chain
from typing import Any, NamedTuple

from paramsys._limits import read_limit
from paramsys._steps import OutOfSteps, Steps
from paramsys.divisors.core_graph import CoreDivisor, MetricCore
from paramsys.divisors.demands import demand, least_unmet
from paramsys.divisors.evidence import evidence_of
from paramsys.divisors.firing import Firing, Inner
from paramsys.divisors.heights import reduce_if_effective
from paramsys.divisors.reduction import require_graph
from paramsys.divisors.tour import Stop, tour
from paramsys.errors import LimitError
from paramsys.graph.divisor import Divisor, Point
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.types import DivisorLike

MAX_STEPS = 1_000_000


class Rank(int):
    """A rank. It is an `int` that also has its `evidence`."""

    _find: Callable[[], Divisor]

    @cached_property
    def evidence(self) -> Divisor:
        """An effective divisor E of degree r + 1 such that |D - E| is empty.

        On a vertex of weight w, the first w chips of E count twice, as they stand for chips inside its loops.
        """
        return self._find()


def rank(graph: MetricGraph, divisor: DivisorLike | None = None, *, max_steps: int | None = None) -> Rank:
    """The greatest r such that D - E is equivalent to an effective divisor for every effective E of degree r.

    It lists no cell of |D|. A vertex of weight w counts as w loops, after Amini and Caporaso.

    Parameters
    ----------
    graph : MetricGraph
    divisor : DivisorLike, optional
        A divisor anywhere on the graph; K by default.
    max_steps : int, optional
        The most reduced divisors to visit, 1,000,000 by default. Past it, `LimitError` gives the bounds so far.

    Returns
    -------
    int
        The rank, which is -1 where |D| is empty. Its attribute `evidence` is an E of degree r + 1 that fails.

    References
    ----------
    M. Baker and S. Norine, Riemann-Roch and Abel-Jacobi theory on a finite graph, Adv. Math. 215 (2007).

    Examples
    --------
    >>> graph = MetricGraph("K4", [4, 9, 7, 8, 6, 10])
    >>> rank(graph), rank(graph, {0: 60})
    (2, 57)
    >>> r = rank(graph, {0: 1, 1: 1, 2: 1})
    >>> r, r.evidence.degree, rank(graph, Divisor({0: 1, 1: 1, 2: 1}) - r.evidence)
    (1, 2, -1)
    """
    chips = require_graph(graph).divisor(divisor)
    limit, genus = read_limit(max_steps, "max_steps", MAX_STEPS), graph.skeleton.genus
    # Riemann-Roch turns a large degree into a small one.
    is_dual = chips.degree > genus - 1
    asked, shift = (graph.skeleton.canonical_divisor() - chips, chips.degree - genus + 1) if is_dual else (chips, 0)
    inside = [point for point in asked if isinstance(point, Point)]
    core, firing, stops = _prepared(graph, inside) if inside else _prepared_for_vertices(id(graph), graph)
    image = core.divisor(asked)
    search = _Obstacles(firing, stops, core.core.empty_loops(image.occupied))
    try:
        with Steps("rank", limit) as steps:
            taken = search.least(image, steps) if asked.degree >= 0 else ()
    except OutOfSteps:
        low, high = search.n_safe + shift, min(len(search.best) - 1, asked.degree // 2) + shift
        raise LimitError(
            f"the rank is at least {low} and at most {high}. To settle it takes more than {limit:,} steps; "
            "raise the limit with max_steps= (--max-steps on the command line)."
        ) from None
    result = Rank(len(taken) - 1 + shift)
    result._find = partial(evidence_of, core, asked, Counter(taken), image.occupied, is_dual)
    return result


def _prepared(graph: MetricGraph, points: Sequence[Point]) -> tuple[MetricCore, Firing, list[Stop]]:
    core = MetricCore(graph, points)
    firing = core.core.firing(core.lengths)
    return core, firing, tour(firing)


@lru_cache(maxsize=8)
def _prepared_for_vertices(identity: int, graph: MetricGraph) -> tuple[MetricCore, Firing, list[Stop]]:
    """An easy rank is mostly preparation. `identity` spares the memo from comparing the lengths of two graphs."""
    return _prepared(graph, ())


class _State(NamedTuple):
    """D less the chips that were `taken`, reduced at a `place` of the tour, where so many empty `loops` are left."""

    place: int
    loops: int
    chips: list[int]
    inner: Inner
    taken: tuple[int, ...]


class _Obstacles:
    """Seeks the fewest chips to take from the vertices so that the class is no longer effective.

    They are taken in the order of a tour, breadth first. Divisors that agree on all that is not done have the same
    future, so only the first of them is followed.
    """

    def __init__(self, firing: Firing, stops: Sequence[Stop], loops: Sequence[int]) -> None:
        self._firing, self._stops, self._loops = firing, stops, loops
        self._seen: set[tuple[Any, ...]] = set()
        self.best: tuple[int, ...] = ()
        self.n_safe = 0
        """Any so many chips can be taken."""

    def least(self, divisor: CoreDivisor, steps: Steps) -> tuple[int, ...]:
        """The vertex of each chip of a least obstacle."""
        chips, inner, first = list(divisor.chips), dict(divisor.inner), self._stops[0].vertex
        if not reduce_if_effective(self._firing, chips, inner, first):
            return ()
        self.best = (first,) * (chips[first] + 1)
        level = [_State(0, self._loops[first], chips, inner, ())]
        while level and self.n_safe + 1 < len(self.best):
            following: list[_State] = []
            while level:
                following += self._one_more_taken(level.pop(), steps)
                if self.n_safe + 1 == len(self.best):
                    return self.best
            level = following
            self.n_safe += 1
        return self.best

    def _one_more_taken(self, state: _State, steps: Steps) -> Iterator[_State]:
        """Carry the divisor along the rest of the tour, which uses it up, and try to take a chip at each stop."""
        place, loops, chips, inner, taken = state
        while self._is_new((place, loops, *chips, *chain.from_iterable(sorted(inner.items())))):
            steps.take()
            vertex = self._stops[place].vertex
            enough = least_unmet(chips[vertex], loops)
            if len(taken) + enough < len(self.best):
                self.best = taken + (vertex,) * enough
            if enough == 1 or place + 1 == len(self._stops):
                return
            if len(taken) + 2 < len(self.best):
                less = list(chips)
                less[vertex] -= demand(1, loops)
                yield _State(place, max(0, loops - 1), less, dict(inner), (*taken, vertex))
            place += 1
            self._arrive(self._stops[place], chips, inner)
            loops = self._loops[self._stops[place].vertex]

    def _arrive(self, stop: Stop, chips: list[int], inner: Inner) -> None:
        firing = self._firing
        firing.move(chips, inner, stop.vertex)
        for vertex in stop.done:
            chips[vertex] = 0
            for _, edge, _ in firing.around[vertex]:
                inner.pop(edge, None)

    def _is_new(self, key: tuple[Any, ...]) -> bool:
        n_seen = len(self._seen)
        self._seen.add(key)
        return len(self._seen) > n_seen
