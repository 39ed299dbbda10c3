"""Polynomials, and systems of them, in calls so short that a signal is heard between them."""

from __future__ import annotations

from typing import Any

from flint.utils.flint_exceptions import DomainError

from paramsys.exact.integer_systems import FractionFreeSystem
from paramsys.exact.work import IN_PYTHON, ONE_CALL, Limit

TERM_WORK = 300
"""That of multiplying two terms, most of which goes into the memory of a long product."""


class Polynomial:
    """One of FLINT's, whose long products and exact quotients are cut into parts at a variable."""

    __slots__ = ("plain",)

    def __init__(self, plain: Any) -> None:
        self.plain = plain

    def __add__(self, other: Any) -> Polynomial:
        return Polynomial(self.plain + plain(other))

    def __sub__(self, other: Any) -> Polynomial:
        return Polynomial(self.plain - plain(other))

    def __rsub__(self, other: Any) -> Polynomial:
        return Polynomial(other - self.plain)

    def __mul__(self, other: Any) -> Polynomial:
        return Polynomial(_product(self.plain, other.plain) if isinstance(other, Polynomial) else self.plain * other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Polynomial:
        return Polynomial(_quotient(self.plain, other.plain) if isinstance(other, Polynomial) else self.plain / other)

    def __rtruediv__(self, other: int) -> Polynomial:
        return Polynomial(self.plain.context().constant(other)) / self

    __floordiv__ = __truediv__
    __rfloordiv__ = __rtruediv__


def plain(value: Any) -> Any:
    """FLINT's polynomial, or the integer."""
    return value.plain if isinstance(value, Polynomial) else value


def n_terms(value: Any) -> int:
    """Of a polynomial or an integer."""
    return len(value.plain) if isinstance(value, Polynomial) else int(value != 0)


def exact_quotient(top: Any, bottom: Any) -> Any:
    """Of FLINT's integers or of polynomials; None where there is a remainder."""
    try:
        return top / bottom
    except DomainError:
        return None


def polynomial_system(rows: list[list[Any]], one: Polynomial, limit: Limit) -> FractionFreeSystem:
    """For a matrix of polynomials that is positive definite at some point."""

    def admit(pivot: Any, entries: list[Any], n_left: int) -> None:
        """The entries only grow, so each pivot that is left costs a fair part of this one, or more."""
        work = 3 * (n_terms(pivot) * sum(map(n_terms, entries)) * TERM_WORK + len(entries) * 5 * IN_PYTHON)
        limit.admit(work * (n_left // 3 + 1), f"a formula from a matrix of {len(rows):,} rows")

    return FractionFreeSystem(rows, one, admit)


def _product(first: Any, second: Any) -> Any:
    if len(first) * len(second) * TERM_WORK <= ONE_CALL or min(len(first), len(second)) == 1:
        return first * second
    short, long = sorted((first, second), key=len)
    variable = long.context().gen(_some_variable(long))
    high, low = divmod(long, variable)
    return _product(high, short) * variable + _product(low, short)


def _quotient(top: Any, bottom: Any) -> Any:
    """As a power series in one variable, which must end."""
    if len(bottom) * min(len(top), 4 * len(bottom)) * TERM_WORK <= ONE_CALL or len(bottom) == 1:
        return top / bottom
    index = _some_variable(bottom)
    variable = bottom.context().gen(index)
    high, low = divmod(bottom, variable)
    if not low:
        return _quotient(top / variable, high)
    quotient = 0 * variable
    for power in range(top.degrees()[index] - bottom.degrees()[index] + 1):
        top, lowest = divmod(top, variable)
        part = _quotient(lowest, low)
        quotient += part * variable**power
        top -= _product(part, high)
    if top:
        raise DomainError("the division is not exact")
    return quotient


def _some_variable(polynomial: Any) -> int:
    return next(index for index, degree in enumerate(polynomial.degrees()) if degree > 0)
