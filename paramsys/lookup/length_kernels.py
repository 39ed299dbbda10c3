"""Loops over the lengths of a chunk."""

import numpy as np

from paramsys.base.arrays import Array
from paramsys.runtime.jit import kernel

_ZERO, _POINT, _SLASH = b"0./"
_MAX_DIGITS = 18
_MAX_PRODUCT = 2.0**62  # so far below 2**63 that the rounding of a float product cannot hide an overflow


@kernel(lambda values, is_integral: 20 * values.size)
def scale_decimals(values: Array, is_integral: Array) -> None:
    """Turn each row of floats that print with few digits into the integers that it is a multiple of.

    Two decimals of at most 15 digits never round to the same float. So where such a decimal rounds to
    x, it is the one that x prints as. Powers of ten are tried in turn, until every length of the row passes.
    """
    for i in range(len(values)):
        power = 1.0
        edge = 0
        largest = 0.0
        for e in range(values.shape[1]):
            largest = max(largest, values[i, e])
        while edge < values.shape[1] and largest * power < 9e14 and power <= 1e22:
            if np.rint(values[i, edge] * power) / power == values[i, edge]:
                edge += 1
            else:
                power = power * 10.0
                edge = 0
        is_integral[i] = edge == values.shape[1]
        if is_integral[i]:
            for e in range(values.shape[1]):
                values[i, e] = np.rint(values[i, e] * power)


@kernel(lambda characters, starts, numerators, denominators: len(characters) + 2 * len(starts))
def parse_ratios(characters: Array, starts: Array, numerators: Array, denominators: Array) -> None:
    """Read each text such as 12, 0.5 or 3/7. Any other, and one that could be a date, gets the denominator 0.

    It reads each character once. `mark` is the point or the slash that it has passed, and `number` the digits so far.
    """
    for i in range(len(numerators)):
        start, end = starts[i], starts[i + 1]
        number = 0
        above = 0
        power = 1
        n_digits = 0
        mark = 0
        is_plain = True
        for position in range(start, end):
            character = int(characters[position])
            if _ZERO <= character <= _ZERO + 9 and n_digits < _MAX_DIGITS:
                number = 10 * number + character - _ZERO
                n_digits += 1
                if mark == _POINT:
                    power *= 10
                elif mark == _SLASH and number == 0:
                    is_plain = False
            elif character == _POINT and mark == 0:
                mark = _POINT
            elif character == _SLASH and mark == 0 and characters[start] != _ZERO:
                mark = _SLASH
                above = number
                number = 0
                n_digits = 0
            else:
                is_plain = False
                break
        numerators[i] = above if mark == _SLASH else number
        if is_plain and numerators[i] > 0:
            denominators[i] = number if mark == _SLASH else power
        else:
            denominators[i] = 0


@kernel(lambda numerators, denominators, integers: 4 * integers.size)
def clear_denominators(numerators: Array, denominators: Array, integers: Array) -> None:
    """Multiply each metric by the least common multiple of its denominators. It is all 0 where that overflows."""
    for i in range(len(integers)):
        multiple = 1
        for e in range(len(numerators)):
            denominator = denominators[e, i]
            if denominator == 0:
                multiple = 0
                break
            common = denominator
            rest = multiple % denominator
            while rest:
                common, rest = rest, common % rest
            if float(multiple) * float(denominator // common) > _MAX_PRODUCT:
                multiple = 0
                break
            multiple *= denominator // common
        for e in range(len(numerators)):
            factor = multiple // denominators[e, i] if multiple else 0
            if float(factor) * float(numerators[e, i]) > _MAX_PRODUCT:
                for other in range(len(numerators)):
                    integers[i, other] = 0
                break
            integers[i, e] = factor * numerators[e, i]
