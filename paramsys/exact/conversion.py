"""Turns the values that users give into exact numbers."""

from __future__ import annotations

import datetime
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from paramsys.base.dates import DATE_ADVICE, is_date
from paramsys.base.messages import quoted
from paramsys.errors import InputError
from paramsys.exact.formulas import parse_number
from paramsys.exact.numbers import Number, Varying, from_decimal, is_sympy, tidy

_TIMES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)


def to_number(value: Any) -> Number:
    """The exact number that a user's value means. A float means the decimal that it prints as.

    >>> to_number(0.1), to_number("3/7"), to_number("2*sqrt(2)")
    (Fraction(1, 10), Fraction(3, 7), 2*sqrt(2))
    """
    if type(value) is int or isinstance(value, Varying):
        return value
    if isinstance(value, float):
        return from_decimal(repr(float(value)))
    if isinstance(value, np.floating):
        return from_decimal(np.format_float_scientific(value))  # unlike str, whatever NumPy's print options are
    if isinstance(value, Fraction):
        return tidy(Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, Decimal):
        return from_decimal(value)
    if isinstance(value, str):
        if is_date(value):
            raise InputError(f"{value.strip()!r} {DATE_ADVICE}. Write a formula that looks like a date in brackets.")
        return parse_number(value)
    if isinstance(value, _TIMES) and str(value) != "NaT":
        raise InputError(f"{value} {DATE_ADVICE}")
    if isinstance(value, bool | np.bool_ | np.timedelta64):
        raise InputError(f"{value} is not a number")
    if is_sympy(value):
        from paramsys.exact.reals import normalize

        return tidy(normalize(value))
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, numbers.Rational):
        # Sage gives the two parts as methods.
        parts: list[Any] = [value.numerator, value.denominator]
        return tidy(Fraction(*(int(part() if callable(part) else part) for part in parts)))
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        raise InputError("the value is missing")
    raise InputError(f"{quoted(value)} is not a real number")
