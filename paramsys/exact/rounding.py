"""Warns where a metric misses a wall only because a float was rounded."""

from __future__ import annotations

from fractions import Fraction

from paramsys.base.messages import warn
from paramsys.errors import NearMissWarning
from paramsys.exact.numbers import Number

_DIGITS_OF_A_FLOAT = range(14, 18)


def looks_rounded(length: Number) -> bool:
    """Whether it is a decimal with about all the digits that a float or a spreadsheet prints."""
    if not isinstance(length, Fraction) or length.denominator.bit_length() > 1200:
        return False
    shifted, rest = divmod(length.numerator * 10 ** length.denominator.bit_length(), length.denominator)
    return not rest and shifted.bit_length() < 5000 and len(str(shifted).rstrip("0")) in _DIGITS_OF_A_FLOAT


def warn_of_near_miss(subject: str = "the metric") -> None:
    """The text holds no length, so a loop over metrics shows it once."""
    warn(
        f"{subject} misses a wall by no more than the rounding of a float. It is answered as the decimals that "
        "were given. If it is meant to lie on the wall, write its lengths exactly: 1/3 as text or as a Fraction "
        "for 0.3333333333333333, 0.3 for 0.30000000000000004, sqrt(2) for 1.4142135623730951.",
        NearMissWarning,
    )
