"""The points inside an edge. A vertex is its own label."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from paramsys.errors import DivisorError, InputError
from paramsys.exact.conversion import to_number
from paramsys.exact.numbers import Number, compare, hash_key, is_rational, show

if TYPE_CHECKING:
    from paramsys.graph.types import NumberLike


def read_number(value: Any, what: str) -> Number:
    """An exact number that is part of a point or a divisor."""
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
        object.__setattr__(self, "position", read_number(position, f"the position on edge {self.edge!r}"))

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
        number = read_number(fraction, f"the fraction of edge {edge!r}")
        if not is_rational(number) or not 0 <= number <= 1:
            raise DivisorError(f"the fraction of edge {edge!r} must be a rational from 0 to 1, not {number}")
        object.__setattr__(self, "edge", str(edge))
        object.__setattr__(self, "fraction", Fraction(number))

    def __str__(self) -> str:
        return f"{self.edge}@{show(self.fraction)} of its length"

    def __repr__(self) -> str:
        return f"RelativePoint({self.edge!r}, {show(self.fraction)!r})"
