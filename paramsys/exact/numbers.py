"""Exact real numbers: `int`, `Fraction`, or an expanded sympy expression for an irrational one.

`reals` is imported only where such a number is met, since sympy takes long to load.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import cache, cmp_to_key
from typing import TYPE_CHECKING, Any, TypeAlias

from paramsys.errors import InputError

if TYPE_CHECKING:
    import sympy

Number: TypeAlias = "int | Fraction | sympy.Expr"

_RATIONAL = (int, Fraction)
_HASH_SCALE = 2**32
_HASH_SHIFT = Fraction(1, 1_000_003)
_HASH_RANGE = 2**4096
MAX_DIGITS = 20_000
"""Text and decimals may not stand for a number with more digits, since `1e999999999` is short to write."""


class Varying:
    """A `value` that depends on a parameter, at this `slope`. It passes for a number; `Drifting` is the one such."""

    __slots__ = ("slope", "value")
    value: Any
    slope: Any

    def sign(self) -> int:
        """The sign of the value."""
        raise NotImplementedError


def is_rational(number: object) -> bool:
    """Whether a tidy number is an `int` or a `Fraction`."""
    return isinstance(number, _RATIONAL)


def is_sympy(value: object) -> bool:
    """Whether this is a sympy object, without the cost of importing sympy."""
    module = sys.modules.get("sympy")
    return module is not None and isinstance(value, module.Basic)


def tidy(number: Number) -> Number:
    """The result of exact arithmetic in its plainest type."""
    if isinstance(number, int):
        return number
    if isinstance(number, Fraction):
        return number.numerator if number.denominator == 1 else number
    if isinstance(number, Varying):
        return number if number.slope else tidy(number.value)
    return tidy(Fraction(int(number.p), int(number.q))) if number.is_Rational else number


def divide(number: Number, divisor: int | Fraction) -> Number:
    """The exact quotient by a rational number."""
    return tidy(number * (1 / Fraction(divisor)))


def product(first: Number, second: Number) -> Number:
    """The exact product of any two numbers."""
    both: Any = first * second
    return tidy(both if is_rational(first) or is_rational(second) else both.expand())


def quotient(number: Number, divisor: Number) -> Number:
    """The exact quotient by any number but 0."""
    if isinstance(divisor, _RATIONAL):
        return divide(number, divisor)
    from sympy import radsimp

    return product(number, radsimp(1 / divisor).expand())


def from_decimal(value: Decimal | str) -> int | Fraction:
    """The exact value of a decimal numeral."""
    try:
        decimal = Decimal(value)
    except InvalidOperation:
        raise InputError(f"{str(value)[:40]!r} is not a number that can be held") from None
    if decimal.is_nan():
        raise InputError("the value is missing (NaN)")
    if decimal.is_infinite():
        raise InputError("the value is infinite")
    if abs(decimal.adjusted()) > MAX_DIGITS:
        raise InputError(f"{decimal:.3e} has more than {MAX_DIGITS} digits")
    numerator, denominator = decimal.as_integer_ratio()
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def sign(number: Number) -> int:
    """-1, 0 or 1, exactly; `UndecidedSignError` where that cannot be proved."""
    if isinstance(number, _RATIONAL):
        return (number > 0) - (number < 0)
    if isinstance(number, Varying):
        return number.sign()
    from paramsys.exact.reals import real_sign

    return real_sign(number)


def compare(first: Number, second: Number) -> int:
    """The sign of `first - second`."""
    return sign(first - second)


exact_key = cmp_to_key(compare)
"""Sorts numbers by their exact order."""


def approximate(number: Number, bits: int = 64) -> Fraction:
    """A rational within a relative error of 2**-bits."""
    if isinstance(number, _RATIONAL):
        return Fraction(number)
    if isinstance(number, Varying):
        return approximate(number.value, bits)
    from paramsys.exact.reals import rational_near

    return rational_near(number, bits)


def floor_ratio(number: Number, length: Number) -> int:
    """The floor of `number / length`, for a positive length."""
    if isinstance(number, _RATIONAL) and isinstance(length, _RATIONAL):
        return int(number // length)
    bits = 64 + math.floor(abs(approximate(number) / approximate(length))).bit_length()
    floor = math.floor(approximate(number, bits) / approximate(length, bits))
    while compare(floor * length, number) > 0:
        floor -= 1
    while compare((floor + 1) * length, number) <= 0:
        floor += 1
    return floor


def hash_key(number: Number) -> int:
    """An integer that equal numbers share, in any process, although even a rational can be written in several ways.

    It is a floor, shifted by an odd fraction: to prove that a real number is exactly an integer is slow, and may fail.
    Past the precision in which a floor can be proved, all numbers share a key.
    """
    if isinstance(number, Varying):
        return hash_key(tidy(number.value))
    if type(number) is int and abs(number) < 2**32:
        return number * _HASH_SCALE
    shifted = number * _HASH_SCALE + _HASH_SHIFT
    return floor_ratio(shifted, 1) if compare(shifted, _HASH_RANGE) < 0 < compare(shifted, -_HASH_RANGE) else 0


def primitive(rationals: Sequence[int | Fraction]) -> list[int]:
    """The positive multiple of a rational vector whose entries are coprime integers."""
    integers: Sequence[Any] = rationals
    try:
        common = math.gcd(*integers)
    except TypeError:  # there is a fraction among them; most callers have none
        scale = math.lcm(*(x.denominator for x in rationals))
        integers = [x.numerator * (scale // x.denominator) for x in rationals]
        common = math.gcd(*integers)
    return [x // common for x in integers] if common > 1 else list(integers)


def show(number: Number) -> str:
    """Text that `to_number` reads back."""
    if isinstance(number, int):
        return str(Decimal(number))  # str(int) refuses more than 4300 digits
    if isinstance(number, Fraction):
        top = show(number.numerator)
        return top if number.denominator == 1 else f"{top}/{show(number.denominator)}"
    return show(number.value) if isinstance(number, Varying) else str(_formula_printer().doprint(number))


@cache
def _formula_printer() -> Any:
    """sympy's own printer, but with no limit on the digits."""
    from sympy.printing.str import StrPrinter

    class Printer(StrPrinter):  # type: ignore[misc]
        def _print_Rational(self, number: Any) -> str:
            return show(Fraction(number.p, number.q))

        _print_Integer = _print_Rational

    return Printer({"order": None})
