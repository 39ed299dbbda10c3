"""Tropical rational functions, in the max-plus convention."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from paramsys.base.messages import quoted
from paramsys.errors import DivisorError, InputError
from paramsys.exact.conversion import to_number
from paramsys.exact.numbers import Number, compare, divide, exact_key, floor_ratio, show, sign, tidy
from paramsys.graph.divisor import Divisor, placed
from paramsys.graph.metric_graph import MetricGraph, as_metric_graph
from paramsys.graph.points import Point
from paramsys.graph.skeleton import edge_numbers, half_edge_ends, vertex_numbers

if TYPE_CHECKING:
    from paramsys.graph.types import MetricLike, NumberLike, PointLike, SkeletonLike, ValuesLike

Kinks = Sequence[tuple[Number, int]]
"""Where each linear piece of an edge starts, with its slope from tail to head. The first starts at 0."""


class Piece(NamedTuple):
    """A linear piece of a function on an edge. `value` is the function at `start`."""

    start: Number
    end: Number
    value: Number
    slope: int


class RationalFunction:
    """A continuous, piecewise linear function with integer slopes.

    `f(point)` is its value. `+` and `-` are the ordinary, pointwise ones, with a function or a number.

    Parameters
    ----------
    graph
        A `MetricGraph`, or a skeleton with `metric`.
    values
        Its value at every vertex, and at each point where it bends.
    metric
        The lengths, in place of any that the graph has.

    Examples
    --------
    >>> import paramsys as ps
    >>> graph = ps.MetricGraph("theta", [2, 2, 2])
    >>> f = ps.RationalFunction(graph, {0: 0, 1: 0, ("e0", 1): -1})
    >>> f(("e0", "1/2"))
    Fraction(-1, 2)
    >>> print(f.principal_divisor())
    -(0) - (1) + 2*(e0@1)
    """

    def __init__(self, graph: SkeletonLike, values: ValuesLike, *, metric: MetricLike | None = None) -> None:
        graph = as_metric_graph(graph, metric)
        if not isinstance(values, Mapping):
            raise InputError("a RationalFunction takes a MetricGraph and a mapping from its points to values")
        skeleton = graph.skeleton
        known: dict[Any, Number] = {}
        for point, value in values.items():
            if compare(known.setdefault(graph.point(point), to_number(value)), to_number(value)):
                raise InputError(f"the function is given two values at {graph.point(point)}")
        for vertex in skeleton.vertices:
            if vertex not in known:
                raise InputError(f"the function has no value at vertex {quoted(vertex)}")
        inner: dict[str, list[tuple[Number, Number]]] = {name: [] for name in skeleton.edge_names}
        for point, value in known.items():
            if isinstance(point, Point):
                inner[point.edge].append((point.position, value))
        kinks = []
        for name, (tail, head), length in zip(skeleton.edge_names, skeleton.edges, graph.lengths, strict=True):
            inside = sorted(inner[name], key=lambda stop: exact_key(stop[0]))
            stops = [(0, known[tail]), *inside, (length, known[head])]
            kinks.append([(start[0], _integer_slope(name, start, end)) for start, end in pairwise(stops)])
        self._set(graph, [known[vertex] for vertex in skeleton.vertices], kinks)

    def _set(self, graph: MetricGraph, values: Iterable[Number], kinks: Iterable[Kinks]) -> None:
        self._graph = graph
        self._values = tuple(map(tidy, values))
        self._kinks = tuple(
            tuple((tidy(x), slope) for i, (x, slope) in enumerate(edge) if i == 0 or slope != edge[i - 1][1])
            for edge in kinks
        )

    @property
    def graph(self) -> MetricGraph:
        """The metric graph that the function is on."""
        return self._graph

    def __call__(self, point: PointLike) -> Number:
        point = self._graph.point(point)
        if not isinstance(point, Point):
            return self._values[vertex_numbers(self._graph.skeleton)[point]]
        piece = next(piece for piece in self.pieces(point.edge) if compare(point.position, piece.end) <= 0)
        return _value_at(piece, point.position)

    def pieces(self, edge: str) -> tuple[Piece, ...]:
        """The linear pieces on an edge, from its tail to its head.

        Parameters
        ----------
        edge
            The name of the edge.

        Returns
        -------
        tuple of Piece
            Each is (start, end, value, slope), with the value at its start.

        Examples
        --------
        >>> import paramsys as ps
        >>> f = ps.RationalFunction(ps.MetricGraph("loop", [4]), {0: 0, ("e0", 2): -2})
        >>> f.pieces("e0")
        (Piece(start=0, end=2, value=0, slope=-1), Piece(start=2, end=4, value=-2, slope=1))
        """
        skeleton = self._graph.skeleton
        if str(edge) not in edge_numbers(skeleton):
            raise DivisorError(f"there is no edge {edge!r}; the edges are {', '.join(skeleton.edge_names)}")
        index = edge_numbers(skeleton)[str(edge)]
        value = self._values[half_edge_ends(skeleton)[2 * index]]
        pieces = []
        for (start, slope), (end, _) in pairwise([*self._kinks[index], (self._graph.lengths[index], 0)]):
            pieces.append(Piece(start, end, value, slope))
            value = _value_at(pieces[-1], end)
        return tuple(pieces)

    def principal_divisor(self) -> Divisor:
        """(f): the sum of the outgoing slopes at each point.

        Returns
        -------
        Divisor
            Its degree is 0.

        Examples
        --------
        >>> import paramsys as ps
        >>> f = ps.RationalFunction(ps.MetricGraph("loop", [4]), {0: 0, ("e0", 2): -2})
        >>> print(f.principal_divisor())
        -2*(0) + 2*(e0@2)
        """
        skeleton = self._graph.skeleton
        orders = dict.fromkeys(skeleton.vertices, 0)
        for name, (tail, head), kinks in zip(skeleton.edge_names, skeleton.edges, self._kinks, strict=True):
            orders[tail] += kinks[0][1]
            orders[head] -= kinks[-1][1]
            for (_, before), (position, after) in pairwise(kinks):
                orders[Point(name, position)] = after - before
        return placed(orders, self._graph)

    def minimum(self) -> Number:
        """The least value.

        Returns
        -------
        int, Fraction or sympy expression

        Examples
        --------
        >>> import paramsys as ps
        >>> f = ps.RationalFunction(ps.MetricGraph("loop", [4]), {0: 0, ("e0", 2): -2})
        >>> f.minimum()
        -2
        """
        inner = [piece.value for name in self._graph.skeleton.edge_names for piece in self.pieces(name)[1:]]
        return min([*self._values, *inner], key=exact_key)

    def maximum(self) -> Number:
        """The greatest value.

        Returns
        -------
        int, Fraction or sympy expression

        Examples
        --------
        >>> import paramsys as ps
        >>> f = ps.RationalFunction(ps.MetricGraph("loop", [4]), {0: 0, ("e0", 2): -2})
        >>> f.maximum()
        0
        """
        return -(-self).minimum()

    def tropical_sum(self, other: RationalFunction | NumberLike) -> RationalFunction:
        """The pointwise maximum with a function or a number.

        Parameters
        ----------
        other
            A function on the same metric graph, or a constant.

        Returns
        -------
        RationalFunction

        Examples
        --------
        >>> import paramsys as ps
        >>> f = ps.RationalFunction(ps.MetricGraph("loop", [4]), {0: 0, ("e0", 2): -2})
        >>> f.tropical_sum(-1)
        <RationalFunction 0: 0, e0@1: -1, e0@3: -1>
        """
        other = self._operand(other)
        kinks = [
            [kink for one, two in self._overlay(other, name) for kink in _upper_envelope(one, two)]
            for name in self._graph.skeleton.edge_names
        ]
        values = [max(pair, key=exact_key) for pair in zip(self._values, other._values, strict=True)]
        return function_from_kinks(self._graph, values, kinks)

    def tropical_product(self, other: RationalFunction | NumberLike) -> RationalFunction:
        """The pointwise sum with a function or a number.

        Parameters
        ----------
        other
            A function on the same metric graph, or a constant.

        Returns
        -------
        RationalFunction

        Examples
        --------
        >>> import paramsys as ps
        >>> f = ps.RationalFunction(ps.MetricGraph("loop", [4]), {0: 0, ("e0", 2): -2})
        >>> f.tropical_product(f)
        <RationalFunction 0: 0, e0@2: -4>
        """
        other = self._operand(other)
        kinks = [
            [(one.start, one.slope + two.slope) for one, two in self._overlay(other, name)]
            for name in self._graph.skeleton.edge_names
        ]
        return function_from_kinks(self._graph, map(sum, zip(self._values, other._values, strict=True)), kinks)

    __add__ = __radd__ = tropical_product

    def __neg__(self) -> RationalFunction:
        kinks = [[(position, -slope) for position, slope in edge] for edge in self._kinks]
        return function_from_kinks(self._graph, (-value for value in self._values), kinks)

    def __sub__(self, other: RationalFunction | NumberLike) -> RationalFunction:
        return self + -self._operand(other)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RationalFunction):
            return NotImplemented
        return (
            self._graph == other._graph
            and compare(self._values[0], other._values[0]) == 0
            and self.principal_divisor() == other.principal_divisor()
        )

    def __hash__(self) -> int:
        return hash(self.principal_divisor())

    def __str__(self) -> str:
        skeleton = self._graph.skeleton
        lines = [", ".join(f"f({v}) = {show(x)}" for v, x in zip(skeleton.vertices, self._values, strict=True))]
        for name, (tail, head), kinks in zip(skeleton.edge_names, skeleton.edges, self._kinks, strict=True):
            bends = "".join(f", then {slope} from {show(position)}" for position, slope in kinks[1:])
            lines.append(f"{name} ({tail} -> {head}): slope {kinks[0][1]}{bends}")
        return "\n".join(lines)

    def __repr__(self) -> str:
        skeleton = self._graph.skeleton
        values = [f"{vertex}: {show(value)}" for vertex, value in zip(skeleton.vertices, self._values, strict=True)]
        for name in skeleton.edge_names:
            values += [f"{name}@{show(piece.start)}: {show(piece.value)}" for piece in self.pieces(name)[1:]]
        return f"<RationalFunction {', '.join(values)}>"

    def _operand(self, other: RationalFunction | NumberLike) -> RationalFunction:
        if not isinstance(other, RationalFunction):
            flat: list[Kinks] = [[(0, 0)]] * len(self._kinks)
            return function_from_kinks(self._graph, [to_number(other)] * len(self._values), flat)
        if other._graph is not self._graph and other._graph != self._graph:
            raise InputError("the two functions are on different metric graphs")
        return other

    def _overlay(self, other: RationalFunction, edge: str) -> Iterator[tuple[Piece, Piece]]:
        """Both functions on each stretch of an edge where both are linear."""
        ones, twos = deque(self.pieces(edge)), deque(other.pieces(edge))
        start: Number = 0
        while ones:
            order = compare(ones[0].end, twos[0].end)
            end = ones[0].end if order <= 0 else twos[0].end
            one, two = (Piece(start, end, _value_at(piece, start), piece.slope) for piece in (ones[0], twos[0]))
            yield one, two
            if order <= 0:
                ones.popleft()
            if order >= 0:
                twos.popleft()
            start = end


class EquivalentDivisor(Divisor):
    """A divisor D + (f), which remembers its rational `function` f."""

    def __init__(self, base: Divisor, function: RationalFunction) -> None:
        chips = dict.fromkeys(function.graph.skeleton.vertices, 0)
        super().__init__(placed([*chips.items(), *base.items(), *function.principal_divisor().items()], function.graph))
        self._function = function

    @property
    def function(self) -> RationalFunction:
        """The f for which this divisor is D + (f)."""
        return self._function

    def __repr__(self) -> str:
        return f"<Divisor {self}>"


def function_from_kinks(graph: MetricGraph, values: Iterable[Number], kinks: Iterable[Kinks]) -> RationalFunction:
    """The function with these values on the vertices and these pieces, which must fit together."""
    function = object.__new__(RationalFunction)
    function._set(graph, values, kinks)
    return function


def _value_at(piece: Piece, position: Number) -> Number:
    return tidy(piece.value + piece.slope * (position - piece.start))


def _integer_slope(edge: str, start: tuple[Number, Number], end: tuple[Number, Number]) -> int:
    run, rise = tidy(end[0] - start[0]), tidy(end[1] - start[1])
    slope = floor_ratio(rise, run)
    if compare(slope * run, rise):
        raise InputError(f"the slope on edge {edge!r} from {show(start[0])} to {show(end[0])} is not an integer")
    return slope


def _upper_envelope(one: Piece, two: Piece) -> Kinks:
    at_start = sign(one.value - two.value)
    at_end = compare(_value_at(one, one.end), _value_at(two, one.end))
    if at_start * at_end >= 0:
        return [(one.start, one.slope if at_start + at_end > 0 else two.slope)]
    crossing = one.start + divide(one.value - two.value, two.slope - one.slope)
    return [(one.start, min(one.slope, two.slope)), (crossing, max(one.slope, two.slope))]
