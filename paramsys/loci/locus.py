"""The locus W^r_d of one metric graph."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING

from paramsys.base.limits import BRILL_NOETHER_STEPS, read_limit
from paramsys.divisors.rank import rank
from paramsys.errors import InputError, LimitError
from paramsys.exact.numbers import show
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph, as_metric_graph
from paramsys.graph.types import DivisorLike, MetricLike, NamesLike, PositionsLike, SkeletonLike
from paramsys.loci.budget import refusing
from paramsys.loci.gluing import GluedGraph
from paramsys.loci.piece import LocusPiece, divisor_at, lattice_positions
from paramsys.loci.question import Question
from paramsys.loci.shape import Arcs, arcs_of, joined_pieces
from paramsys.runtime.ordered import check_jobs
from paramsys.runtime.steps import Steps

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_STEPS_FOR_A_PICTURE = 40_000
"""A picture spends at most so many on pieces with effective divisors, and then draws the residual ones."""
_MAX_POINTS = 200_000
_DEAD_ENDS_PER_POINT = 10
"""A thin piece has few integer points and many near misses, so `max_points` bounds those too."""


class Component:
    """A connected component of a locus."""

    def __init__(self, locus: BrillNoetherLocus) -> None:
        self._locus = locus

    @property
    def dimension(self) -> int:
        """The largest dimension of a piece."""
        return self._locus.dimension

    @property
    def euler_characteristic(self) -> int:
        """The sum of (-1)^dimension over the pieces."""
        return self._locus.euler_characteristic

    @property
    def pieces(self) -> tuple[LocusPiece, ...]:
        """Those of the locus's pieces that lie in it."""
        return self._locus.pieces

    def __repr__(self) -> str:
        return f"<Component of dimension {self.dimension}, Euler characteristic {self.euler_characteristic}>"


class BrillNoetherLocus:
    """W^r_d: the divisor classes of degree d and rank at least r. `divisor in locus` is exact.

    It is false where it is empty.

    Examples
    --------
    >>> import paramsys as ps
    >>> locus = ps.brill_noether(ps.MetricGraph("theta", [1, 2, 3]), 1, 2)
    >>> locus.dimension, {0: 1, 1: 1} in locus
    (0, True)
    """

    def __init__(
        self,
        graph: MetricGraph,
        question: Question,
        list_pieces: Callable[[], Iterable[LocusPiece]],
        limit: int = BRILL_NOETHER_STEPS.default,
    ) -> None:
        self._graph, self._question, self._list_pieces, self._limit = graph, question, list_pieces, limit

    @property
    def graph(self) -> MetricGraph:
        """The metric graph."""
        return self._graph

    @property
    def r(self) -> int:
        """The least rank."""
        return self._question.r

    @property
    def d(self) -> int:
        """The degree."""
        return self._question.d

    @cached_property
    def pieces(self) -> tuple[LocusPiece, ...]:
        """Disjoint open polytopes whose union it is. Unlike the numbers below, they depend on a choice of vertex."""
        return tuple(self._list_pieces())

    @property
    def dimension(self) -> int:
        """The largest dimension of a piece; -1 where it is empty."""
        if self._question.is_everything:
            return len(self._graph.skeleton.edges) - len(self._graph.skeleton.vertices) + 1
        return max((piece.dimension for piece in self.pieces), default=-1)

    @property
    def euler_characteristic(self) -> int:
        """The sum of (-1)^dimension over the pieces. In dimension 0 it is the number of classes."""
        if self._question.is_everything:
            return int(self.dimension == 0)  # it is a torus
        return sum((-1) ** piece.dimension for piece in self.pieces)

    @cached_property
    def components(self) -> tuple[Component, ...]:
        """Its connected components, by falling dimension and then by rising Euler characteristic."""
        if self._question.searched.r == 0:  # the effective classes are the image of a power of the graph
            return (Component(self),) if self else ()
        with _steps(f"the components of {self._question}", self._limit) as steps:
            joined = joined_pieces(self.pieces, steps)
        found = [Component(BrillNoetherLocus(self._graph, self._question, some.copy)) for some in joined]
        return tuple(sorted(found, key=lambda part: (-part.dimension, part.euler_characteristic)))

    def integer_points(self, max_points: int | None = None) -> list[Divisor]:
        """An effective divisor for each of its classes on the unit subdivision of an integer metric.

        Parameters
        ----------
        max_points : int, optional
            The limit, 200,000 by default.

        Returns
        -------
        list of Divisor

        Examples
        --------
        >>> len(brill_noether(MetricGraph("K4", [4, 9, 7, 8, 6, 10]), 1, 3).integer_points())
        42
        """
        limit = read_limit(max_points, "max_points", _MAX_POINTS)
        for name, length in zip(self._graph.skeleton.edge_names, self._graph.lengths, strict=True):
            if not isinstance(length, int):
                raise InputError(f"integer points need an integer metric, but edge {name!r} has length {show(length)}")
        found = []
        for tried, (piece, point) in enumerate((p, point) for p in self.pieces for point in lattice_positions(p)):
            found += [] if point is None else [(piece, point)]
            if len(found) > limit or tried > _DEAD_ENDS_PER_POINT * limit + len(self.pieces):
                raise LimitError(
                    f"{self._question} has more than {limit:,} integer points, or takes as long to go through; "
                    "raise the limit with max_points="
                )
        return [divisor_at(piece, point) for piece, point in found]

    def plot(
        self,
        kind: str | None = None,
        *,
        columns: int | None = None,
        positions: PositionsLike | None = None,
        rename: NamesLike | None = None,
        hide: str | Iterable[str] = (),
        ax: Axes | None = None,
    ) -> Figure:
        """Draw a locus of dimension 0 or 1.

        Parameters
        ----------
        kind : {"sheet", "graph"}, optional
            A sheet has an effective divisor for each piece. The single classes are numbered, and an arc of classes has
            the numbers of its ends and the tracks of its chips. The graph is the locus itself, not to scale, with those
            numbers where it branches or ends. It is the default for more than 30 pieces with some arc among them,
            unless `columns`, `positions` or `rename` is given.
        columns : int, optional
            The number of panels in a row of a sheet.
        positions, rename, hide, ax
            As for `plot_divisor`. In the graph of the locus, the vertices to rename or hide are its numbers.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> figure = brill_noether(MetricGraph("020", [1, 2, 5, 5, 3, 4]), 1, 2).plot()
        """
        from paramsys.plot.brill_noether_loci import plot_locus

        return plot_locus(self, kind, columns, positions, rename, hide, ax)

    def _repr_html_(self) -> str:
        from paramsys.plot.notebook import brill_noether_html

        return brill_noether_html(self, None if self._question.is_everything else self.pieces)

    def __bool__(self) -> bool:
        return self.dimension >= 0

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, BrillNoetherLocus):
            return NotImplemented
        return (self._graph, self.r, self.d) == (other._graph, other.r, other.d)

    def __hash__(self) -> int:
        return hash((self._graph, self.r, self.d))

    def __contains__(self, divisor: DivisorLike) -> bool:
        chips = self._graph.divisor(divisor)
        return chips.degree == self.d and rank(self._graph, chips) >= self.r

    def __repr__(self) -> str:
        if self.dimension < 0:
            return f"<{self._question}: empty>"
        return f"<{self._question}: dimension {self.dimension}, Euler characteristic {self.euler_characteristic}>"


def brill_noether(
    graph: SkeletonLike,
    r: int,
    d: int,
    *,
    metric: MetricLike | None = None,
    max_steps: int | None = None,
    n_jobs: int | None = -1,
) -> BrillNoetherLocus:
    """The locus W^r_d of the divisor classes of degree d and rank at least r, exactly.

    Parameters
    ----------
    graph : SkeletonLike
        A `MetricGraph`, or a skeleton with `metric`. Its vertex weights count for the rank, and hold no chip.
    r, d : int
        The least rank, from 0, and the degree.
    metric : MetricLike, optional
        The lengths, in place of any that the graph has.
    max_steps : int, optional
        The limit of the search, 2,000,000 by default.
    n_jobs : int, optional
        How many cores to use; -1 is all of them.

    Returns
    -------
    BrillNoetherLocus
        With its `dimension`, `euler_characteristic`, `components`, `pieces` and `integer_points()`.

    Examples
    --------
    >>> brill_noether(MetricGraph("K33", [2, 3, 2, 3, 3, 1, 1, 1, 2]), 1, 3)
    <W^1_3: dimension 0, Euler characteristic 2>
    """
    graph = as_metric_graph(graph, metric)
    question = Question.read(graph.genus, r, d)
    limit = BRILL_NOETHER_STEPS.read(max_steps)
    check_jobs(n_jobs)
    locus = BrillNoetherLocus(graph, question, partial(_all_pieces, graph, question, limit, n_jobs), limit)
    _ = locus.dimension  # so that a refusal comes from this call
    return locus


def effective_pieces(locus: BrillNoetherLocus) -> Sequence[LocusPiece]:
    """Pieces that are not residual, where a short search finds them; else the locus's own."""
    if locus.dimension > 0 and locus._question.is_residual:
        with suppress(LimitError):
            return _all_pieces(locus.graph, replace(locus._question, uses_duality=False), _STEPS_FOR_A_PICTURE)
    return locus.pieces


def locus_arcs(locus: BrillNoetherLocus, pieces: Sequence[LocusPiece]) -> Arcs:
    """The graph that the `effective_pieces` of a locus of dimension 0 or 1 make."""
    with _steps(f"the arcs of {locus._question}", locus._limit) as steps:
        return arcs_of(pieces, steps)


def _all_pieces(graph: MetricGraph, question: Question, limit: int, n_jobs: int | None = 1) -> list[LocusPiece]:
    with _steps(str(question), limit) as steps:
        return list(GluedGraph(graph, n_jobs).pieces(question, steps))


@contextmanager
def _steps(job: str, limit: int) -> Iterator[Steps]:
    with refusing(job, limit), Steps(job, limit) as steps:
        yield steps
