"""Points and divisors. A vertex is its own label; any other point is a `Point`."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar, overload

from paramsys.errors import DivisorError, InputError
from paramsys.exact.conversion import to_number
from paramsys.exact.numbers import Number, compare, hash_key, is_rational, show

if TYPE_CHECKING:
    from paramsys.graph.types import ChipsByPoint, ChipsLike, NumberLike

_Default = TypeVar("_Default")


def _read(value: Any, what: str) -> Number:
    try:
        return to_number(value)
    except InputError as error:
        raise DivisorError(f"{what}: {error}") from None


@dataclass(frozen=True, eq=False, init=False)
class Point:
    """The point of an edge at distance `position` from its tail.

    Parameters
    ----------
    edge
        The name of the edge.
    position
        An exact number, such as 2, 0.5, "3/7" or "sqrt(2)".

    Examples
    --------
    >>> import paramsys as ps
    >>> print(ps.Point("a", 0.5))
    a@1/2
    """

    edge: str
    position: Number

    def __init__(self, edge: str, position: NumberLike) -> None:
        object.__setattr__(self, "edge", str(edge))
        object.__setattr__(self, "position", _read(position, f"the position on edge {self.edge!r}"))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Point):
            return NotImplemented
        return self.edge == other.edge and compare(self.position, other.position) == 0

    def __hash__(self) -> int:
        return hash((self.edge, self._rounded))

    @cached_property
    def _rounded(self) -> int:
        return hash_key(self.position)

    def __str__(self) -> str:
        return f"{self.edge}@{show(self.position)}"

    def __repr__(self) -> str:
        position = show(self.position)
        return f"Point({self.edge!r}, {position if isinstance(self.position, int) else repr(position)})"


@dataclass(frozen=True, init=False)
class RelativePoint:
    """The point a fixed rational fraction of the way from an edge's tail to its head, in every metric.

    Parameters
    ----------
    edge
        The name of the edge.
    fraction
        A rational number from 0 to 1. The default is the midpoint.

    Examples
    --------
    >>> import paramsys as ps
    >>> ps.MetricGraph("theta", [6, 1, 1]).point(ps.RelativePoint("e0", "1/3"))
    Point('e0', 2)
    """

    edge: str
    fraction: Fraction

    def __init__(self, edge: str, fraction: NumberLike = Fraction(1, 2)) -> None:
        number = _read(fraction, f"the fraction of edge {edge!r}")
        if not is_rational(number) or not 0 <= number <= 1:
            raise DivisorError(f"the fraction of edge {edge!r} must be a rational from 0 to 1, not {number}")
        object.__setattr__(self, "edge", str(edge))
        object.__setattr__(self, "fraction", Fraction(number))

    def __str__(self) -> str:
        return f"{self.edge}@{show(self.fraction)} of its length"

    def __repr__(self) -> str:
        return f"RelativePoint({self.edge!r}, {show(self.fraction)!r})"


class Divisor(Mapping[Any, int]):
    """An immutable mapping from points to their non-zero numbers of chips. Any other point has 0.

    Divisors can be added, subtracted and multiplied by integers.

    Parameters
    ----------
    chips
        A mapping from points to integers, or pairs (point, integer), which are summed. A point is a vertex label, a
        `Point` or a `RelativePoint`.

    Examples
    --------
    >>> import paramsys as ps
    >>> D = ps.Divisor({0: 2, ps.Point("a", "1/2"): 1}) - ps.Divisor({1: 1})
    >>> print(D)
    2*(0) + (a@1/2) - (1)
    >>> D.degree, D.is_effective, D[7]
    (2, False, 0)
    """

    def __init__(self, chips: ChipsLike = ()) -> None:
        totals: dict[Hashable, int] = {}
        try:
            for point, count in chips.items() if hasattr(chips, "items") else chips:
                number = count if type(count) is int else _read(count, f"the chips at {point}")
                if not isinstance(number, int):
                    raise DivisorError(f"the chips at {point} must be an integer, not {count}")
                totals[point] = totals.get(point, 0) + number
        except DivisorError:
            raise
        except (TypeError, ValueError):
            raise DivisorError(f"a Divisor takes a mapping from points to integers, not {chips!r}") from None
        self._chips = {point: count for point, count in totals.items() if count}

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

    def __getitem__(self, point: Hashable) -> int:
        return self._chips.get(point, 0)

    @overload
    def get(self, point: Hashable) -> int: ...

    @overload
    def get(self, point: Hashable, default: _Default) -> int | _Default: ...

    def get(self, point: Hashable, default: object = 0) -> object:
        """The chips at a point of the support, and otherwise `default`.

        Parameters
        ----------
        point
            A vertex label or a `Point`.
        default
            The answer for a point without chips.

        Returns
        -------
        int, or the default

        Examples
        --------
        >>> D = Divisor({"p": 2})
        >>> D.get("p"), D.get("q"), D.get("q", None)
        (2, 0, None)
        """
        return self._chips.get(point, default)

    def __contains__(self, point: object) -> bool:
        return point in self._chips

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._chips)

    def __len__(self) -> int:
        return len(self._chips)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        return self._chips == {point: count for point, count in other.items() if count}

    def __hash__(self) -> int:
        return hash(frozenset(self._chips.items()))

    def __add__(self, other: ChipsByPoint) -> Divisor:
        if not isinstance(other, Mapping):
            return NotImplemented
        return Divisor([*self.items(), *other.items()])

    __radd__ = __add__

    def __sub__(self, other: ChipsByPoint) -> Divisor:
        return self + -Divisor(other) if isinstance(other, Mapping) else NotImplemented

    def __rsub__(self, other: ChipsByPoint) -> Divisor:
        return -self + other

    def __neg__(self) -> Divisor:
        return self * -1

    def __mul__(self, factor: int) -> Divisor:
        return Divisor({point: factor * count for point, count in self.items()})

    __rmul__ = __mul__

    def __str__(self) -> str:
        text = " ".join(
            f"{'+' if count > 0 else '-'} {'' if abs(count) == 1 else f'{abs(count)}*'}({point})"
            for point, count in self.items()
        )
        return text[2:] if text.startswith("+") else "-" + text[2:] if text else "0"

    def __repr__(self) -> str:
        return f"Divisor({self._chips!r})"
