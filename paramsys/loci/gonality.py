"""The gonality of one metric graph, or of one finite graph."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from math import comb
from typing import Any

from paramsys.base.limits import BRILL_NOETHER_STEPS
from paramsys.base.messages import quoted
from paramsys.divisors.core_graph import Core, core_of
from paramsys.divisors.demands import demand
from paramsys.errors import InputError, LimitError
from paramsys.graph.connectivity import neighbours_of
from paramsys.graph.divisor import Divisor, placed
from paramsys.graph.metric_graph import MetricGraph, as_metric_graph, refuse_own_divisor
from paramsys.graph.points import Point, RelativePoint
from paramsys.graph.skeleton import as_skeleton
from paramsys.graph.types import MetricLike, SkeletonLike
from paramsys.loci.budget import patience, refusing, too_long
from paramsys.loci.gluing import GluedGraph
from paramsys.loci.piece import LocusPiece
from paramsys.loci.question import Question, open_degrees, read_integer, read_rank
from paramsys.loci.scramble import scramble_bound, waist
from paramsys.runtime.ordered import check_jobs
from paramsys.runtime.routes import takes
from paramsys.runtime.steps import OutOfSteps, Steps

_MOST_PARTS = 1_000_000
_FEW_DIVISORS = 20_000_000
"""With fewer on its vertices, a finite graph is small: each degree costs about the same."""
_VERTICES_FOR_A_SCRAMBLE = 40
"""On fewer, the search soon passes the bound. On more, the bound is what a refusal can tell of the gonality."""
_STEPS_BEFORE_A_SCRAMBLE = 2000
"""They take about as long as `scramble_bound` does."""
_GROWTH = 10
"""On so many vertices, a degree costs at least about so many times the one before."""


class Gonality(int):
    """A gonality. It is an `int` that also has a `divisor`."""

    _find: Callable[[], Divisor]

    @cached_property
    def divisor(self) -> Divisor:
        """An effective divisor of this degree and of rank at least r.

        Where every lower degree fails and a theorem says that this one cannot, it is sought only now.
        """
        return self._find()


def gonality(
    graph: SkeletonLike,
    r: int = 1,
    *,
    metric: MetricLike | None = None,
    max_steps: int | None = None,
    n_jobs: int | None = -1,
) -> Gonality:
    """The least degree of a divisor of rank at least r, over all the points of a metric graph.

    Parameters
    ----------
    graph : SkeletonLike
        A `MetricGraph`, or a skeleton with `metric`. Its vertex weights count for the rank, and hold no chip.
    r : int
        The least rank, from 0.
    metric : MetricLike, optional
        The lengths, in place of any that the graph has.
    max_steps : int, optional
        The limit of the search, 2,000,000 by default. Past it, or where the search is forecast to pass it,
        `LimitError` gives the bounds that are proved.
    n_jobs : int, optional
        How many cores to use; -1 is all of them.

    Returns
    -------
    int
        Its attribute `divisor` is an effective divisor of that degree and rank.

    References
    ----------
    M. Baker, Specialization of linear systems from curves to graphs, Algebra Number Theory 2 (2008).

    Examples
    --------
    >>> [gonality("020", metric=[1, 2, 5, c, 3, 4]) for c in (5, 6)]
    [2, 3]
    >>> print(gonality(MetricGraph("020", [1, 2, 5, 5, 3, 4])).divisor)
    (0) + (1)
    """
    check_jobs(n_jobs)
    graph = as_metric_graph(graph, metric)
    search = _Degrees(graph, read_rank(r), BRILL_NOETHER_STEPS.read(max_steps), n_jobs, False)
    return search.least()


def finite_gonality(
    skeleton: SkeletonLike, r: int = 1, *, subdivision: int = 1, max_steps: int | None = None, n_jobs: int | None = -1
) -> Gonality:
    """The least degree of a divisor of rank at least r on the vertices of a finite graph, or of a subdivision of it.

    It is never below the `gonality` with unit lengths, since the rank is the same. So a loop or a weight adds to the
    genus, after Amini and Caporaso. To have loops ignored, as plain chip-firing does, leave them out.

    Parameters
    ----------
    skeleton
        A graph or its name. Its lengths, if it has any, play no part.
    r : int
        The least rank, from 0.
    subdivision : int
        Each edge is first cut into so many.
    max_steps, n_jobs
        As for `gonality`.

    Returns
    -------
    int
        Its attribute `divisor` has that degree and rank. Its graph has unit lengths. With a subdivision it is the
        skeleton, on which a new vertex is a `RelativePoint`.

    References
    ----------
    J. van Dobben de Bruyn, H. Smit and M. van der Wegen, Discrete and metric divisorial gonality can be different,
    J. Combin. Theory Ser. A 189 (2022).

    Examples
    --------
    >>> rim = [(1, 2), (3, 4), (5, 6), *[(2, 3), (4, 5), (6, 1)] * 2]
    >>> tricycle = [(0, v) for v in range(1, 7)] + rim
    >>> [finite_gonality(tricycle, subdivision=k) for k in (1, 2, 3)]
    [6, 5, 6]
    """
    check_jobs(n_jobs)
    refuse_own_divisor(skeleton)
    n_parts, graph = read_subdivision(subdivision), as_skeleton(skeleton)
    curve = MetricGraph(graph, [n_parts] * len(graph.edges))
    return _Degrees(curve, read_rank(r), BRILL_NOETHER_STEPS.read(max_steps), n_jobs, True).least()


def read_subdivision(subdivision: object) -> int:
    """A user's number of parts for each edge."""
    if not 1 <= (n_parts := read_integer(subdivision, "the subdivision")) <= _MOST_PARTS:
        raise InputError(
            f"the subdivision is the number of parts of each edge, from 1 to {_MOST_PARTS:,}, not {quoted(n_parts)}"
        )
    return n_parts


@dataclass(frozen=True)
class _Degrees:
    """Tries the degrees upwards, since each costs many times the one before; but downwards on a small finite graph."""

    graph: MetricGraph
    r: int
    limit: int
    n_jobs: int | None
    is_finite: bool

    def least(self) -> Gonality:
        skeleton, curve = self.graph.skeleton, GluedGraph(self.graph, self.n_jobs, self.is_finite)
        core, degrees = core_of(skeleton), open_degrees(skeleton.genus, self.r)
        plain = _plain_chips(core, self.r)
        # That the existence theorem holds for finite graphs is an open conjecture, so there Riemann-Roch is the bound.
        most = min(skeleton.genus + self.r if self.is_finite else degrees.stop, sum(plain))
        # The gonality of a small graph is seldom far below the bounds, so one degree is ruled out and not many.
        top = degrees.stop if self._is_small(most) and takes("independent set") else 0
        degree, piece = self._search(curve, core, degrees.start, most, top)
        if piece is not None:
            return _with_divisor(degree, partial(self._divisor_of, piece))
        if most == sum(plain):
            vertices = [skeleton.vertices[vertex] for vertex in core.vertices]
            return _with_divisor(most, partial(self._placed, dict(zip(vertices, plain, strict=True))))
        return _with_divisor(most, partial(self._promised_divisor, most))

    def _is_small(self, degree: int) -> bool:
        is_plain = self.is_finite and self.r == 1 and max(self.graph.lengths, default=1) == 1
        return is_plain and comb(len(self.graph.skeleton.vertices) + degree, degree) < _FEW_DIVISORS

    def _search(self, curve: GluedGraph, core: Core, least: int, most: int, top: int) -> tuple[int, LocusPiece | None]:
        """Narrow the bounds until they meet: downwards from `top`, and else upwards. The class is None at `most`."""
        best, unlikely = None, 0
        awaits_scramble = len(core.vertices) >= _VERTICES_FOR_A_SCRAMBLE
        with Steps("gonality", self.limit) as steps:
            while least < most:
                if awaits_scramble and steps.count > _STEPS_BEFORE_A_SCRAMBLE:
                    awaits_scramble, bound = False, scramble_bound(core.firing())
                    least = max(least, bound + self.r - 1)  # each rank takes a chip more than the one before
                    # With no cut as narrow as the bound, its degree is all but sure to fail, and must leave the steps
                    # for the next. That refuses a cubic graph of 60 vertices 8 times sooner.
                    if bound == least and takes("waist") and bound < waist(core.firing()):
                        unlikely = bound
                    continue
                degree = max(least, min(most - 1, top))
                steps.limit = steps.count + steps.n_left // _GROWTH if degree == unlikely else self.limit
                # Along a chain of blocks, the steps so far grow as the cube of how far the degrees have reached.
                if steps.count > max(patience(self.limit) // 2, int(self.limit * curve.reach**3)):
                    raise self._refusal(least, most, degree)
                try:
                    piece = curve.find(self._question(degree), steps)
                except OutOfSteps:
                    raise self._refusal(least, self._upper_bound(curve, least, most), degree) from None
                if piece is None:
                    least = degree + 1
                else:
                    most, best = degree, piece
        return most, best

    def _refusal(self, least: int, most: int, degree: int) -> LimitError:
        return too_long(
            f"the gonality is at least {least} and at most {most}. To settle the degree {degree}", self.limit
        )

    def _upper_bound(self, curve: GluedGraph, least: int, most: int) -> int:
        """Come down from the bound of the theorems, for as long as a short look at the vertices finds a divisor."""
        with suppress(OutOfSteps), Steps(None, min(self.limit, patience(self.limit))) as steps:
            while most - 1 > least and curve.find(self._question(most - 1), steps, is_hasty=True):
                most -= 1
        return most

    def _promised_divisor(self, degree: int) -> Divisor:
        question = self._question(degree)
        if question.is_everything:
            return self._placed({self.graph.skeleton.vertices[0]: degree})
        job = f"the gonality is {degree}, but to find a divisor"
        with refusing(job, self.limit), Steps("divisor", self.limit) as steps:
            piece = GluedGraph(self.graph, self.n_jobs).find(question, steps)
        assert piece is not None
        return self._divisor_of(piece)

    def _divisor_of(self, piece: LocusPiece) -> Divisor:
        return self._placed(piece.representative())

    def _placed(self, chips: Mapping[Any, int]) -> Divisor:
        """The lengths of a subdivision are only a device of the search, so its divisor is put on the skeleton."""
        n_parts = max(self.graph.lengths, default=1) if self.is_finite else 1
        if n_parts == 1:
            return placed(chips, self.graph)
        points = (RelativePoint(p.edge, Fraction(p.position, n_parts)) if isinstance(p, Point) else p for p in chips)
        return placed(zip(points, chips.values(), strict=True), self.graph.skeleton)

    def _question(self, degree: int) -> Question:
        return Question(self.graph.skeleton.genus, self.r, degree)


def _plain_chips(core: Core, r: int) -> list[int]:
    """A divisor that has the rank whatever the lengths, since it meets the demand of every vertex at once.

    For rank 1, vertices that have no loop or parallel edge and are not adjacent need no chip: the rest can fire.
    To come down from that bound is over twice as fast on small dense graphs.
    """
    chips = [demand(r, loops) for loops in core.empty_loops()]
    if r == 1 and takes("independent set"):
        neighbours = neighbours_of(core.ends[: 2 * core.n_edges], len(chips))
        free = {v for v, others in enumerate(neighbours) if chips[v] == 1 and len(set(others)) == len(others) > 0}
        for vertex in sorted(free, key=lambda v: len(neighbours[v])):
            if vertex in free:
                chips[vertex] = 0
                free.difference_update(neighbours[vertex])
    return chips


def _with_divisor(degree: int, find: Callable[[], Divisor]) -> Gonality:
    result = Gonality(degree)
    result._find = find
    return result
