"""Finds the fraction that a spreadsheet shows for a cell in its Fraction format."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from functools import lru_cache

_DECORATION = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_DENOMINATOR = re.compile(r"[?#0] */ *(?:([1-9][0-9]*)|([?#0]+))")


def shown_fraction(value: float, number_format: str) -> Fraction | None:
    """The fraction, or None where the format shows no fraction.

    >>> shown_fraction(1.333333333333333, "# ?/?"), shown_fraction(0.3, "?/8"), shown_fraction(0.3, "0.00")
    (Fraction(4, 3), Fraction(1, 4), None)
    """
    if (match := _denominator(number_format)) is None or not math.isfinite(value):
        return None
    if match[1]:
        return Fraction(math.floor(Fraction(value) * int(match[1]) + Fraction(1, 2)), int(match[1]))
    return Fraction(value).limit_denominator(10 ** len(match[2]) - 1)


@lru_cache
def _denominator(number_format: str) -> re.Match[str] | None:
    """The denominator in a number format: the number itself, or a placeholder for each of its digits."""
    return _DENOMINATOR.search(_DECORATION.sub("", number_format.replace("\\/", "/")).split(";")[0])
