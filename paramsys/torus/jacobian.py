"""The Jacobian of a metric graph: the torus of its divisor classes of degree 0."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Set
from functools import cached_property
from numbers import Integral
from operator import mul
from typing import TYPE_CHECKING, Any

from paramsys.base.limits import read_limit
from paramsys.base.messages import quoted
from paramsys.errors import InputError, LimitError
from paramsys.exact.combinations import Quick, Scale
from paramsys.exact.conversion import to_number
from paramsys.exact.list_text import list_items
from paramsys.exact.numbers import Number, divide, floor_ratio, is_rational, tidy
from paramsys.exact.work import IN_PYTHON
from paramsys.graph.divisor import Divisor, as_written, placed
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.points import Point, RelativePoint
from paramsys.graph.skeleton import Skeleton
from paramsys.graph.types import DivisorLike, MetricLike, NumberLike, SkeletonLike
from paramsys.network.cycles import Slid
from paramsys.network.network import Circuit
from paramsys.torus.classes import class_order
from paramsys.torus.flows import balance, distances, pushed_from_root

if TYPE_CHECKING:
    import sympy
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_CHARACTERISTICS = 65_536
_IN_SYMPY = 2000
"""The work of making one number or sum in sympy."""


def jacobian(graph: SkeletonLike, *, metric: MetricLike | None = None, max_steps: int | None = None) -> Jacobian:
    """The Jacobian of a metric graph, or of a skeleton for all its metrics at once.

    Parameters
    ----------
    graph
        A `MetricGraph`; or a skeleton or a name, for formulas in the edge names.
    metric
        The lengths, if `graph` has none.
    max_steps
        The limit of each thing that is asked of it, 1,000,000 by default.

    Returns
    -------
    Jacobian

    References
    ----------
    G. Mikhalkin and I. Zharkov, Tropical curves, their Jacobians and theta functions, arXiv math/0612267.

    Examples
    --------
    >>> jacobian("theta").period_matrix
    Matrix([
    [e0 + e1,      e0],
    [     e0, e0 + e2]])
    >>> jacobian("theta", metric=[2, 3, 5]).order({0: -1, 1: 1})
    31
    """
    return Jacobian(Circuit.read(graph, metric, max_steps))


class Jacobian:
    """The torus R^g / Q Z^g, where Q is the period matrix and g the first Betti number. `jacobian` makes one.

    A point has a coordinate for each of the `cycles`: the signed length that a path shares with it.

    Examples
    --------
    >>> J = jacobian("theta", metric=[2, 3, 5])
    >>> J.determinant, J.abel_jacobi({0: -1, ("e1", 1): 1})
    (31, (1, 0))
    """

    def __init__(self, circuit: Circuit) -> None:
        if not isinstance(circuit, Circuit):
            raise InputError("make a Jacobian with jacobian(graph)")
        self._circuit = circuit
        self._cycles = circuit.cycles

    @property
    def graph(self) -> MetricGraph | None:
        """The metric graph; None where it is the Jacobian of a skeleton."""
        return self._circuit.graph

    @property
    def skeleton(self) -> Skeleton:
        """The graph without its lengths."""
        return self._circuit.skeleton

    @property
    def dimension(self) -> int:
        """The first Betti number, which is the genus less the vertex weights."""
        return len(self._cycles.chords)

    @cached_property
    def cycles(self) -> tuple[tuple[int, ...], ...]:
        """The basis: for each cycle and each edge, 1 if it runs from tail to head, -1 if the other way, or 0.

        They are the fundamental cycles of a breadth-first tree from the first vertex, in the order of the other edges.
        """
        self._circuit.limit.admit(self.dimension * len(self.skeleton.edges) * IN_PYTHON, "the list of the cycles")
        rows = [[0] * len(self.skeleton.edges) for _ in range(self.dimension)]
        for edge, cycles in enumerate(self._cycles.through):
            for cycle, sign in cycles:
                rows[cycle][edge] = sign
        return tuple(map(tuple, rows))

    @cached_property
    def period_matrix(self) -> sympy.ImmutableMatrix:
        """Q, in sympy: the signed length that each two of the `cycles` share."""
        import sympy

        lengths = self._circuit.lengths
        addition = IN_PYTHON if all(map(is_rational, lengths)) else _IN_SYMPY
        work = self.dimension**2 * _IN_SYMPY + self._cycles.n_overlaps * addition
        self._circuit.limit.admit(work, f"a period matrix of {self.dimension:,} rows")
        periods = self._cycles.periods(lengths)
        return sympy.ImmutableMatrix(self.dimension, self.dimension, [entry for row in periods for entry in row])

    @cached_property
    def determinant(self) -> Number:
        """det Q: the sum, over the spanning trees, of the product of the other lengths. Its root is the volume."""
        network = self._circuit.network
        return network.value(network.laws.determinant, 1, self.dimension)

    def abel_jacobi(self, divisor: DivisorLike) -> tuple[Number, ...]:
        """The point of a divisor of degree 0.

        Parameters
        ----------
        divisor
            Of degree 0. On a skeleton, its inner points are `RelativePoint`s.

        Returns
        -------
        tuple
            The lift that lies in the Voronoi cell of 0. Equivalent divisors have the same one, and others do not. On a
            skeleton it is some lift, as formulas.

        Examples
        --------
        >>> J = jacobian("theta", metric=[2, 3, 5])
        >>> J.abel_jacobi({0: -1, 1: 1}), J.abel_jacobi({0: -31, 1: 31})
        ((-2, -2), (0, 0))
        """
        chips = self._circuit.divisor(divisor, 0, "the Abel-Jacobi map")
        if self.graph is None:
            return tuple(self._lift(chips))
        # The break divisor is the same for a whole class, so a tie between two shortest lifts falls the same way.
        base = {self.skeleton.vertices[0]: self.dimension}
        x = self._lift(self._break_divisor(self.graph, chips + base))
        shift = self._times_periods(self._nearest_lattice_point(self.graph, x))
        return tuple(tidy(a - b) for a, b in zip(x, shift, strict=True))

    def divisor(self, x: Sequence[NumberLike] | str) -> Divisor:
        """A divisor of degree 0 whose point is x.

        Parameters
        ----------
        x
            An exact coordinate for each cycle.

        Returns
        -------
        Divisor

        Examples
        --------
        >>> print(jacobian("theta", metric=[2, 3, 5]).divisor([1, 0]))
        (e1@1) - (0)
        """
        graph, piles = self._circuit.with_lengths("the divisor of a point"), []
        for chord, coordinate in zip(self._cycles.chords, self._read_point(x), strict=True):
            (tail, head), length = self.skeleton.edges[chord], graph.lengths[chord]
            laps = floor_ratio(coordinate, length)
            inside = graph.point(Point(self.skeleton.edge_names[chord], tidy(coordinate - laps * length)))
            piles += [(inside, 1), (head, laps), (tail, -laps - 1)]
        return placed(piles, graph)

    def order(self, divisor: DivisorLike) -> int | float:
        """The least n > 0 for which n times a divisor is principal.

        Parameters
        ----------
        divisor
            Of degree 0.

        Returns
        -------
        int, or math.inf

        Raises
        ------
        UndecidedSignError
            If the order is infinite unless the lengths have a hidden rational relation, and no theorem rules one out.

        Examples
        --------
        >>> [jacobian("theta", metric=lengths).order([-1, 1]) for lengths in ("1, 2, 3", "1, 1, sqrt(2)")]
        [11, inf]
        """
        graph = self._circuit.with_lengths("the order of a class")
        return class_order(graph, self._cycles, self._circuit.divisor(divisor, 0, "an order"), self._circuit.limit)

    def break_divisor(self, divisor: DivisorLike) -> Divisor:
        """The one equivalent divisor that has a chip on each closed edge outside some spanning tree.

        Parameters
        ----------
        divisor
            Its degree is the genus. It may have debts, and any number of chips.

        Returns
        -------
        Divisor
            A vertex of weight w has w chips more, as for so many loops.

        References
        ----------
        Y. An, M. Baker, G. Kuperberg and F. Shokrieh, Canonical representatives for divisor classes on tropical curves
        and the matrix-tree theorem, Forum Math. Sigma 2 (2014).

        Examples
        --------
        >>> print(jacobian("theta", metric=[2, 3, 5]).break_divisor({0: 3, 1: -1}))
        (e1@2) + (e2@2)
        """
        graph, weights = self._circuit.with_lengths("a break divisor"), self.skeleton.weights
        chips = self._circuit.divisor(divisor, self.skeleton.genus, "a break divisor")
        return self._break_divisor(graph, chips - weights) + weights

    def theta(self, x: Sequence[NumberLike] | str) -> Number:
        """The tropical theta function: the greatest n.x - n.Q.n / 2 over the integer vectors n.

        Parameters
        ----------
        x
            An exact coordinate for each cycle.

        Returns
        -------
        number

        Examples
        --------
        >>> J = jacobian("theta", metric=[2, 3, 5])
        >>> J.theta([1, 0]), J.theta([10, 0])
        (0, Fraction(21, 2))
        """
        point = self._read_point(x)
        n = self._nearest_lattice_point(self._circuit.with_lengths("the theta function"), point)
        return divide(sum(map(mul, n, point)) * 2 - sum(map(mul, n, self._times_periods(n))), 2)

    def theta_characteristic(self, number: int, *, effective: bool = False) -> Divisor:
        """One of the classes whose double is K.

        Parameters
        ----------
        number
            From 0 to 2**dimension - 1. Its bits choose some of the `cycles`, whose sum modulo 2 is an even subgraph.
        effective
            Give a divisor of the class that has no debt, which needs lengths. The midpoints move to where the shortest
            paths from the subgraph meet. Without vertex weights, number 0 has none and keeps its debts.

        Returns
        -------
        Divisor
            It has a chip on the midpoint of each other edge, and at each vertex its weight and half its valence in the
            subgraph, less 1. That of 0 is the Riemann constant, and without weights no other has the rank -1.

        References
        ----------
        I. Zharkov, Tropical theta characteristics, arXiv 0712.3205.

        Examples
        --------
        >>> print(jacobian("theta").theta_characteristic(1))
        (e2@1/2 of its length)
        >>> print(jacobian("K4", metric="unit").theta_characteristic(1, effective=True))
        2*(3)
        """
        if isinstance(number, bool) or not isinstance(number, Integral) or not 0 <= number < 2**self.dimension:
            raise InputError(
                f"there is no theta characteristic {quoted(number)}: "
                f"they are numbered from 0 to 2**{self.dimension} - 1"
            )
        skeleton = self.skeleton
        crossings = self._cycles.combined([int(number) >> bit & 1 for bit in range(self.dimension)])
        valences = [sum(crossings[half >> 1] % 2 for half in halves) for halves in self._cycles.leaving]
        weights = skeleton.weights
        chips = {
            v: valence // 2 - 1 + weights.get(v, 0) for v, valence in zip(skeleton.vertices, valences, strict=True)
        }
        points: Sequence[Any] = list(map(RelativePoint, skeleton.edge_names))
        if effective:
            graph = self._circuit.with_lengths("an effective theta characteristic")
            sources = [vertex for vertex, count in enumerate(chips.values()) if count >= 0]
            points = self._meeting_points(graph, sources) if sources else points
        for point, count in zip(points, crossings, strict=True):
            chips[point] = chips.get(point, 0) + 1 - count % 2
        return as_written(chips, self._circuit.given)

    def theta_characteristics(self, max_count: int | None = None, *, effective: bool = False) -> list[Divisor]:
        """All the 2**dimension classes whose double is K, in the order of `theta_characteristic`.

        Parameters
        ----------
        max_count
            The limit, 65,536 by default.
        effective
            Give divisors that have no debt, as `theta_characteristic` does.

        Returns
        -------
        list of Divisor
            Without `effective` they need no lengths, so `get_catalog` takes them.

        Examples
        --------
        >>> import paramsys as ps
        >>> J = jacobian("theta", metric=[2, 3, 5])
        >>> [ps.rank(J.graph, divisor) for divisor in J.theta_characteristics()]
        [-1, 0, 0, 0]
        """
        if 2**self.dimension > (limit := read_limit(max_count, "max_count", _MOST_CHARACTERISTICS)):
            raise LimitError(
                f"there are 2**{self.dimension} theta characteristics, and the limit is {limit:,}. Raise it with "
                "max_count= (--max-count on the command line), or take them one at a time with "
                "theta_characteristic(number) (--theta-characteristic N)."
            )
        return [self.theta_characteristic(number, effective=effective) for number in range(2**self.dimension)]

    def plot(self, *, ax: Axes | None = None) -> Figure:
        """Draw a Jacobian of dimension 2 as its Voronoi cell, with the theta divisor and the half periods.

        Parameters
        ----------
        ax
            The axes to draw in; by default those of a new figure.

        Returns
        -------
        matplotlib.figure.Figure

        Examples
        --------
        >>> figure = jacobian("theta", metric=[2, 3, 5]).plot()
        """
        from paramsys.plot.jacobians import plot_jacobian

        return plot_jacobian(self, ax)

    def __eq__(self, other: object) -> bool:
        return self._circuit.given == other._circuit.given if isinstance(other, Jacobian) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._circuit.given)

    def __repr__(self) -> str:
        return f"<Jacobian of dimension {self.dimension}, of {repr(self._circuit.given)[1:-1]}>"

    def _lift(self, divisor: Divisor) -> list[Number]:
        """The periods of the tree's paths from the first vertex to the chips."""
        slid, lengths = Slid.of(self.skeleton, divisor), self._circuit.lengths
        positions = [p.position if isinstance(p, Point) else p.fraction * lengths[edge] for edge, p, _ in slid.inside]
        return list(map(tidy, self._cycles.around(self._cycles.chain(slid, lengths, positions))))

    def _times_periods(self, n: Sequence[int]) -> list[Number]:
        return self._cycles.around(map(mul, self._cycles.combined(n), self._circuit.lengths))

    def _break_divisor(self, graph: MetricGraph, divisor: Divisor) -> Divisor:
        """It is the places of the edges, less every vertex but the first."""
        skeleton, cycles, m = self.skeleton, self._cycles, len(graph.lengths)
        slid = Slid.of(skeleton, divisor)
        scale = Scale([*graph.lengths, *(point.position for _, point, _ in slid.inside)])
        lengths = scale.values[:m]
        chain = cycles.chain(slid._replace(chips=[0] * len(slid.chips)), lengths, scale.values[m:])
        divergence = [count + int(vertex > 0) for vertex, count in enumerate(slid.chips)]
        for tail in cycles.ends[::2]:
            divergence[tail] -= 1
        balanced = balance(cycles, lengths, chain, divergence, self._circuit.limit)
        places = pushed_from_root(cycles, lengths, balanced.places)
        points = (
            graph.point(Point(name, scale.number(t))) for name, t in zip(skeleton.edge_names, places, strict=True)
        )
        return placed([*((point, 1) for point in points), *((vertex, -1) for vertex in skeleton.vertices[1:])], graph)

    def _meeting_points(self, graph: MetricGraph, sources: Sequence[int]) -> list[Any]:
        """On each edge, the point that is farthest from these vertices (Zharkov)."""
        scale, ends = Scale(graph.lengths), self._cycles.ends
        away = distances(self._cycles, scale.values, sources)
        edges = zip(self.skeleton.edge_names, scale.values, ends[::2], ends[1::2], strict=True)
        return [
            graph.point(Point(name, divide(scale.number(length + away[head] - away[tail]), 2)))
            for name, length, tail, head in edges
        ]

    def _nearest_lattice_point(self, graph: MetricGraph, x: Sequence[Number]) -> list[int]:
        """An n at which the theta function attains its value."""
        cycles, m = self._cycles, len(graph.lengths)
        values = Scale([*graph.lengths, *x]).values
        chain: list[Quick] = values[:m]  # half of each length, as all is doubled
        for chord, coordinate in zip(cycles.chords, values[m:], strict=True):
            chain[chord] = chain[chord] + 2 * coordinate
        doubled = [2 * length for length in values[:m]]
        flow = balance(cycles, doubled, chain, [0] * len(cycles.leaving), self._circuit.limit).flow
        return [-flow[chord] for chord in cycles.chords]

    def _read_point(self, x: Any) -> list[Number]:
        items = list_items(x) if isinstance(x, str) else list(x) if getattr(x, "is_Matrix", False) else x
        if isinstance(items, Set | dict | bytes) or not isinstance(items, Iterable):
            raise InputError(f"a point of the Jacobian is a list of {self.dimension} numbers, not {x!r}")
        if len(point := list(map(to_number, items))) != self.dimension:
            raise InputError(
                f"a point of this Jacobian has {self.dimension} coordinates, one for each cycle, not {len(point)}"
            )
        return point
