"""The gonality of one metric graph."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial

from paramsys._limits import read_limit
from paramsys._steps import OutOfSteps, Steps
from paramsys.divisors.core_graph import core_of
from paramsys.divisors.demands import demand
from paramsys.divisors.reduction import require_graph
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph
from paramsys.loci.budget import MAX_STEPS, search_steps, too_long
from paramsys.loci.locus import search_pieces
from paramsys.loci.question import Question, open_degrees, read_rank
from paramsys.loci.reduced_types import Sieve


class Gonality(int):
    """A gonality. It is an `int` that also has a `divisor`."""

    _find: Callable[[], Divisor]

    @cached_property
    def divisor(self) -> Divisor:
        """An effective divisor of this degree and of rank at least r.

        Where every lower degree fails and a theorem says that this one cannot, it is sought only now.
        """
        return self._find()


def gonality(graph: MetricGraph, r: int = 1, *, max_steps: int | None = None) -> Gonality:
    """The least degree of a divisor of rank at least r, over all the points of a metric graph.

    Parameters
    ----------
    graph : MetricGraph
        Its vertex weights count for the rank, and hold no chip.
    r : int
        The least rank, from 0.
    max_steps : int, optional
        The limit of the search, 2,000,000 by default. Past it, or where the search is forecast to pass it,
        `LimitError` gives the bounds that are proved.

    Returns
    -------
    int
        Its attribute `divisor` is an effective divisor of that degree and rank.

    References
    ----------
    M. Baker, Specialization of linear systems from curves to graphs, Algebra Number Theory 2 (2008).

    Examples
    --------
    >>> [gonality(MetricGraph("020", [1, 2, 5, c, 3, 4])) for c in (5, 6)]
    [2, 3]
    >>> print(gonality(MetricGraph("020", [1, 2, 5, 5, 3, 4])).divisor)
    (0) + (1)
    """
    genus, r = require_graph(graph).skeleton.genus, read_rank(r)
    limit, degrees = read_limit(max_steps, "max_steps", MAX_STEPS), open_degrees(genus, r)
    core = core_of(graph.skeleton)
    # A divisor that meets the demand of every vertex at once has the rank, whatever the lengths.
    plain = Divisor(
        (graph.skeleton.vertices[vertex], demand(r, loops))
        for vertex, loops in zip(core.vertices, core.empty_loops(), strict=True)
    )
    most = min(degrees.stop, plain.degree)
    questions = [Question(genus, r, degree) for degree in range(degrees.start, most)]
    with search_steps("gonality", limit, lambda: Sieve(core).n_types(questions)) as steps:
        for question in questions:
            try:
                piece = next(search_pieces(graph, question, steps), None)
            except OutOfSteps:
                bounds = f"the gonality is at least {question.d} and at most {most}"
                raise too_long(f"{bounds}. To rule out all the degrees below {most}", limit) from None
            if piece is not None:
                return _with_divisor(question.d, piece.representative)
    if most == plain.degree:
        return _with_divisor(most, partial(Divisor, plain))
    return _with_divisor(most, partial(_promised_divisor, graph, Question(genus, r, most), limit))


def _with_divisor(degree: int, find: Callable[[], Divisor]) -> Gonality:
    result = Gonality(degree)
    result._find = find
    return result


def _promised_divisor(graph: MetricGraph, question: Question, limit: int) -> Divisor:
    if question.is_everything:
        return Divisor({graph.skeleton.vertices[0]: question.d})
    try:
        with Steps("divisor", limit) as steps:
            return next(search_pieces(graph, question, steps, seeks_one=True)).representative()
    except OutOfSteps:
        raise too_long(f"the gonality is {question.d}, but to find a divisor", limit) from None
