"""Divisors, which know their graph where they have one."""

from __future__ import annotations

from collections.abc import Hashable, ItemsView, Iterable, Iterator, Mapping
from contextlib import suppress
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, overload

import numpy as np

from paramsys.base.messages import quoted, warn
from paramsys.errors import DivisorError
from paramsys.graph.divisor_text import DivisorReader, free_label, free_point
from paramsys.graph.points import Point, read_number

if TYPE_CHECKING:
    from paramsys.graph.metric_graph import MetricGraph
    from paramsys.graph.skeleton import Skeleton
    from paramsys.graph.types import ChipsLike, DivisorLike, PointLike

_Default = TypeVar("_Default")
_Graph: TypeAlias = "MetricGraph | Skeleton | None"


class _NoSuchPoint(DivisorError, KeyError):
    """What a mapping must raise for a key that it lacks, with the plain text of our other errors."""

    __str__ = DivisorError.__str__


class Divisor(Mapping[Any, int]):
    """An immutable mapping from points to their non-zero numbers of chips. Any other point has 0.

    Divisors can be added, subtracted, multiplied by integers, and compared with ``>=`` and ``<=``. One that comes from
    a graph or a function knows its `graph`. It reads a point in any spelling, and the other operand as
    `graph.divisor` does. It serves for both the graph and the divisor in `rank`, `linear_system` and their kin.
    Equality and hashing look at the chips alone.

    Parameters
    ----------
    chips
        A mapping from points to integers, pairs (point, integer), which are summed, or text such as "2*(0) - (a@1/2)".
        A point is a vertex label, a `Point`, a `RelativePoint`, or the text of one. This divisor has no graph, so a
        pair such as ("a", 1) is a vertex label until it meets one.

    Examples
    --------
    >>> import paramsys as ps
    >>> D = ps.MetricGraph("theta", [2, 3, 4]).divisor("2*(e0@1/2)")
    >>> D["e0@1/2"], D[0], ps.rank(D)
    (2, 0, 0)
    >>> E = D - "(e0@1/2)" + ps.Divisor({"e0@2": 1})
    >>> print(E)
    (e0@1/2) + (1)
    >>> E.degree, E >= "(1)", E >= D
    (2, True, False)
    """

    _graph: _Graph = None
    _stated: dict[Hashable, int] | None = None
    """The points as they were given, where that differs. Another graph, with other lengths or labels, reads these."""
    _is_normal = True
    """Whether `_chips` is in the normal form of the graph. Only `as_written` makes a divisor that is not."""

    # pandas and NumPy then leave `chips + D` to this class.
    __pandas_priority__ = 5000
    __array_ufunc__ = None

    def __init__(self, chips: ChipsLike = ()) -> None:
        if isinstance(chips, Divisor):
            self._set(chips._chips, chips._graph, chips._stated)._is_normal = chips._is_normal
        elif isinstance(chips, str) and chips:
            stated = _totals(DivisorReader().terms(chips).chips)
            self._set(_totals((free_label(point), n) for point, n in stated.items()), None, stated)
        else:
            stated = _totals(chips)
            self._set(_totals((free_point(point), n) for point, n in stated.items()), None, stated)

    def _set(self, chips: dict[Hashable, int], graph: _Graph, stated: dict[Hashable, int] | None = None) -> Divisor:
        self._chips = chips
        self._graph = graph
        self._stated = None if stated is None or stated == chips else stated
        return self

    @property
    def graph(self) -> MetricGraph | Skeleton | None:
        """The graph that it came from, which is a skeleton where there were no lengths. A sum across two has none."""
        return self._graph

    @property
    def degree(self) -> int:
        """The number of chips."""
        return sum(self._chips.values())

    @property
    def is_effective(self) -> bool:
        """Whether no point is in debt."""
        return all(count > 0 for count in self._chips.values())

    @property
    def support(self) -> tuple[Hashable, ...]:
        """The points whose number of chips is not zero."""
        return tuple(self._chips)

    def __getitem__(self, point: PointLike) -> int:
        return self._chips_at(point)

    @overload
    def get(self, point: PointLike) -> int: ...

    @overload
    def get(self, point: PointLike, default: _Default) -> int | _Default: ...

    def get(self, point: PointLike, default: object = 0) -> object:
        """The chips at a point of the support, and otherwise `default`.

        Parameters
        ----------
        point
            A point in any spelling. Unlike ``D[point]``, this takes one that the graph lacks.
        default
            The answer for a point without chips.

        Returns
        -------
        int, or the default

        Examples
        --------
        >>> import paramsys as ps
        >>> D = ps.Divisor({"p": 2})
        >>> D.get("p"), D.get("q"), D.get("q", None)
        (2, 0, None)
        """
        try:
            return self._chips_at(point) or default
        except _NoSuchPoint:
            return default

    def __contains__(self, point: object) -> bool:
        return self.get(point) != 0

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._chips)

    def __len__(self) -> int:
        return len(self._chips)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Divisor):
            return self._chips == other._chips
        if not isinstance(other, Mapping):
            return NotImplemented
        with suppress(DivisorError):
            return self._on(self._graph)._chips == Divisor(other)._on(self._graph)._chips
        return False

    def __hash__(self) -> int:
        return hash(frozenset(self._chips.items()))

    def __ge__(self, other: DivisorLike | int) -> bool:
        return NotImplemented if (operand := self._operand(other)) is None else _dominates(self, operand)

    def __le__(self, other: DivisorLike | int) -> bool:
        return NotImplemented if (operand := self._operand(other)) is None else _dominates(operand, self)

    def __add__(self, other: DivisorLike | int) -> Divisor:
        return NotImplemented if (operand := self._operand(other)) is None else _sum(self, operand)

    __radd__ = __add__

    def __sub__(self, other: DivisorLike | int) -> Divisor:
        return NotImplemented if (operand := self._operand(other)) is None else _sum(self, -operand)

    def __rsub__(self, other: DivisorLike | int) -> Divisor:
        return (-self).__add__(other)

    def __neg__(self) -> Divisor:
        return self * -1

    def __mul__(self, factor: int) -> Divisor:
        number = read_number(factor, "the factor of a divisor")

        def scaled(chips: Mapping[Hashable, int]) -> dict[Hashable, int]:
            return _totals((point, number * count) for point, count in chips.items())

        normal = self._on(self._graph)
        return _blank()._set(scaled(normal._chips), self._graph, normal._stated and scaled(normal._stated))

    __rmul__ = __mul__

    def __str__(self) -> str:
        text = " ".join(
            f"{'+' if count > 0 else '-'} {'' if abs(count) == 1 else f'{abs(count)}*'}({point})"
            for point, count in self._chips.items()
        )
        return text[2:] if text.startswith("+") else "-" + text[2:] if text else "0"

    def __repr__(self) -> str:
        return f"Divisor({self._chips!r})"

    def _chips_at(self, point: Any) -> int:
        point = tuple(point) if isinstance(point, list) else point
        if count := self._chips.get(point):
            return count
        if self._graph is None:
            return self._chips.get(_free_key(point), 0)
        try:
            return self._on(self._graph)._chips.get(self._graph.point(point), 0)
        except DivisorError as error:
            raise _NoSuchPoint(*error.args) from None

    def _operand(self, other: Any) -> Divisor | None:
        """The other side of an operator. It may be 0, with which `sum` starts."""
        if isinstance(other, Integral):
            return Divisor() if other == 0 else None
        if isinstance(other, str | list | tuple | np.ndarray):
            return Divisor(other) if self._graph is None else self._graph.divisor(other)
        return Divisor(other) if hasattr(other, "items") else None

    def _on(self, graph: _Graph) -> Divisor:
        """The same statement, read on this graph or on none."""
        if graph is self._graph and self._is_normal:
            return self
        stated = dict(stated_chips(self))
        if graph is None:
            return Divisor(stated)
        return _blank()._set(_totals((graph.point(point), n) for point, n in stated.items()), graph, stated)


def placed(chips: Mapping[Any, Any] | Iterable[tuple[Any, Any]], graph: MetricGraph | Skeleton) -> Divisor:
    """The divisor on a graph with these chips, whose points are in its normal form."""
    return _blank()._set(_totals(stated_chips(chips) if isinstance(chips, Divisor) else chips), graph)


def as_written(chips: Mapping[Any, int], graph: MetricGraph | Skeleton) -> Divisor:
    """A divisor on a graph that shows its `RelativePoint`s as such, since it is the same for all lengths."""
    divisor = placed(chips, graph)
    divisor._is_normal = False
    return divisor


def stated_chips(divisor: Divisor) -> ItemsView[Hashable, int]:
    """The pairs (point, chips) that another graph should read."""
    return (divisor._chips if divisor._stated is None else divisor._stated).items()


def _free_key(point: Any) -> Any:
    """The other meaning of a key that a divisor with no graph lacks."""
    if isinstance(point, tuple) and len(point) == 2 and isinstance(point[0], str):
        with suppress(DivisorError):
            return Point(*point)
    return free_point(point)


def _blank() -> Divisor:
    return object.__new__(Divisor)


def _totals(chips: Any) -> dict[Hashable, int]:
    totals: dict[Hashable, int] = {}
    try:
        for point, count in chips.items() if hasattr(chips, "items") else chips:
            number = count if type(count) is int else read_number(count, f"the chips at {point}")
            if not isinstance(number, int):
                raise DivisorError(f"the chips at {point} must be an integer, not {count}")
            totals[point] = totals.get(point, 0) + number
    except DivisorError:
        raise
    except (TypeError, ValueError):
        raise DivisorError(
            f"a Divisor takes a mapping from points to integers, or text such as '2*(0)', not {quoted(chips)}. "
            "For chips in vertex order, use graph.divisor."
        ) from None
    return {point: count for point, count in totals.items() if count}


def _shared_graph(one: _Graph, two: _Graph) -> tuple[bool, _Graph]:
    """Whether two graphs agree, and then the one that says more: lengths add to a skeleton, and that to nothing."""
    for more, less in ((one, two), (two, one)):
        if less is None or less is more or less == more or less == getattr(more, "skeleton", None):
            return True, more
    return False, None


def _sum(one: Divisor, two: Divisor) -> Divisor:
    graph = _shared_graph(one._graph, two._graph)[1]
    try:
        one, two = one._on(graph), two._on(graph)
    except DivisorError as error:
        # Such a sum may be meant for a larger graph.
        warn(f"{error}. So the result belongs to no graph.")
        graph, one, two = None, one._on(None), two._on(None)
    is_plain = one._stated is None and two._stated is None
    stated = None if is_plain else _totals([*stated_chips(one), *stated_chips(two)])
    return _blank()._set(_totals([*one._chips.items(), *two._chips.items()]), graph, stated)


def _dominates(one: Divisor, two: Divisor) -> bool:
    is_shared, graph = _shared_graph(one._graph, two._graph)
    if not is_shared:
        raise DivisorError("the two divisors are on different graphs; read both on one of them with graph.divisor")
    return _sum(one._on(graph), -two._on(graph)).is_effective
