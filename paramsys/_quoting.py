"""Puts a user's value into a message, however large it is."""

from math import log10
from numbers import Rational

_MOST_DIGITS = 100


def quoted(value: object) -> str:
    """Its `repr`, but with a long integer rounded. Python refuses to print one of more than 4300 digits.

    >>> quoted("2"), quoted(-3 * 10**5000), quoted([10**5000])
    ("'2'", 'about -3e5000', 'a list that holds a huge integer')
    """
    if isinstance(value, Rational) and max(abs(int(value.numerator)), int(value.denominator)) >= 10**_MOST_DIGITS:
        exponent = log10(abs(int(value.numerator))) - log10(int(value.denominator))
        return f"about {'-' * bool(value < 0)}{10 ** (exponent % 1):.3g}e{exponent // 1:.0f}"
    try:
        return repr(value)
    except ValueError:
        return f"a {type(value).__name__} that holds a huge integer"
