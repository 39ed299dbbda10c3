"""A number a + b x at one value of x, which notes where each of its signs would change.

Our algorithms only add, scale by rationals and compare. So whatever they find with these numbers holds for every x at
which each comparison comes out the same. See "One length that varies" in docs/mathematics.md.
"""

from __future__ import annotations

from fractions import Fraction
from functools import total_ordering
from typing import Any

from paramsys.exact.numbers import Number, Varying, exact_key, quotient, sign


class Horizon:
    """The comparisons of one run that depend on x, each as its value and its slope."""

    def __init__(self) -> None:
        self.comparisons: dict[tuple[Any, Any], None] = {}
        """In order, since a set would let the hash seed choose between two spellings of one bound."""

    def reach(self) -> tuple[Number | None, Number | None]:
        """How far x may fall and rise before one of them changes: None for no bound, and 0 if x itself is special."""
        offsets = dict.fromkeys(_root(value, slope) for value, slope in list(self.comparisons))
        below = min((-offset for offset in offsets if sign(offset) <= 0), key=exact_key, default=None)
        above = min((offset for offset in offsets if sign(offset) >= 0), key=exact_key, default=None)
        return below, above


@total_ordering
class Drifting(Varying):
    """`value` is a number or a `Quick` one, and `slope` is its derivative in x."""

    __slots__ = ("horizon",)

    def __init__(self, value: Any, slope: Any, horizon: Horizon) -> None:
        self.value = value
        self.slope = slope
        self.horizon = horizon

    def sign(self) -> int:
        value = self.value
        if self.slope:
            self.horizon.comparisons[value, self.slope] = None
        return value.sign() if hasattr(value, "near") else sign(value)

    def __add__(self, other: Any) -> Drifting:
        if type(other) is Drifting:
            return Drifting(self.value + other.value, self.slope + other.slope, self.horizon)
        return Drifting(self.value + other, self.slope, self.horizon)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Drifting:
        if type(other) is Drifting:
            return Drifting(self.value - other.value, self.slope - other.slope, self.horizon)
        return Drifting(self.value - other, self.slope, self.horizon)

    def __rsub__(self, other: Any) -> Drifting:
        return -self + other

    def __mul__(self, factor: int | Fraction) -> Drifting:
        return Drifting(self.value * factor, self.slope * factor, self.horizon)

    __rmul__ = __mul__

    def __neg__(self) -> Drifting:
        return self * -1

    def __floordiv__(self, length: Drifting) -> int:
        floor = int(self.value // length.value)
        rest = self - length * floor
        rest.sign()
        (length - rest).sign()
        return floor

    def __rfloordiv__(self, zero: int) -> int:
        return (self * 0 + zero) // self

    def __bool__(self) -> bool:
        return self.sign() != 0

    def __eq__(self, other: Any) -> bool:
        return (self - other).sign() == 0

    def __lt__(self, other: Any) -> bool:
        return (self - other).sign() < 0

    def __gt__(self, other: Any) -> bool:
        return (self - other).sign() > 0

    def __hash__(self) -> int:
        """Numbers that are equal only at this x may differ here. That costs a memo a hit, and nothing more."""
        return hash((self.value, self.slope))


def _root(value: Any, slope: Any) -> Number:
    return quotient(-(value.value if hasattr(value, "near") else value), slope)
