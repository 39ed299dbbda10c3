"""Real numbers in a basis over the rationals, where known theorems prove that it is one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import lcm, prod
from typing import Any

import sympy

from paramsys.exact.reals import terms

_MOST_DEGREE = 1024
"""Bounds the product of the degrees of the numbers whose field sympy is asked for."""


def over_the_rationals(numbers: Sequence[Any]) -> tuple[list[list[Fraction]], bool]:
    """For each of some reals, its coefficient in each number; and whether those reals are proved to be independent.

    An atom is an algebraic number times a factor. The factors are independent over the algebraic numbers if they are
    powers of pi (Lindemann), exponentials of rationals (Lindemann-Weierstrass), or 1 and logarithms of primes (Baker).
    """
    expansions = [terms(sympy.expand(sympy.expand_log(sympy.S.One * number, factor=True))) for number in numbers]
    by_factor: dict[Any, dict[Any, Any]] = defaultdict(dict)
    for atom in dict.fromkeys(atom for expansion in expansions for atom, c in expansion.items() if c):
        algebraic = sympy.Mul(*(part for part in sympy.Mul.make_args(atom) if part.is_algebraic))
        by_factor[atom / algebraic][atom] = algebraic
    factors = set(by_factor) - {1}
    is_proved = len(by_factor) == 1 or any(all(map(test, factors)) for test in (_is_of_pi, _is_of_e, _is_log_of_prime))
    columns = []
    for atoms in by_factor.values():
        rows = _algebraic_coordinates(list(atoms.values()))
        is_proved &= rows is not None
        for column in zip(*(rows or sympy.eye(len(atoms)).tolist()), strict=True):
            weights = [(atom, Fraction(str(weight))) for atom, weight in zip(atoms, column, strict=True)]
            columns.append(
                [sum((expansion.get(atom, 0) * w for atom, w in weights), Fraction(0)) for expansion in expansions]
            )
    return columns, is_proved


def _is_of_pi(factor: Any) -> bool:
    base, exponent = factor.as_base_exp()
    return bool(base == sympy.pi and exponent.is_Rational)


def _is_of_e(factor: Any) -> bool:
    base, exponent = factor.as_base_exp()
    return bool(base == sympy.E and exponent.is_Rational)


def _is_log_of_prime(factor: Any) -> bool:
    return (
        isinstance(factor, sympy.log)
        and factor.args[0].is_Integer
        and factor.args[0] < 2**64
        and sympy.isprime(factor.args[0])
    )


def _algebraic_coordinates(numbers: Sequence[Any]) -> list[list[Any]] | None:
    """Each number in a basis; None where their field is too large."""
    if len(numbers) == 1 or _are_unlike_radicals(numbers):
        return list(sympy.eye(len(numbers)).tolist())
    x = sympy.Dummy()
    try:
        minimal = {number: sympy.minimal_polynomial(number, x, polys=True) for number in numbers}
        if prod(polynomial.degree() for polynomial in minimal.values()) > _MOST_DEGREE:
            return None
        # sympy fails on a rational in disguise, or takes it for a generator, whose powers are then not independent.
        irrational = [number for number in numbers if minimal[number].degree() > 1]
        powers = sympy.primitive_element(irrational, x, ex=True)[2] if irrational else []
    except (NotImplementedError, sympy.polys.polyerrors.BasePolynomialError):
        return None
    found = dict(zip(irrational, powers, strict=True))
    rows = [found.get(number) or [-minimal[number].TC() / minimal[number].LC()] for number in numbers]
    width = max(map(len, rows))
    return [[0] * (width - len(row)) + list(row) for row in rows]


def _are_unlike_radicals(numbers: Sequence[Any]) -> bool:
    """Real roots of rationals, no two with a rational ratio, are independent (Mordell)."""
    parts = [[part.as_base_exp() for part in sympy.Mul.make_args(number)] for number in numbers]
    if not all(base.is_Integer and base > 0 and exponent.is_Rational for some in parts for base, exponent in some):
        return False
    n = lcm(*(int(exponent.q) for some in parts for _, exponent in some))
    powers: list[Any] = [prod(base ** (exponent * n) for base, exponent in some) for some in parts]
    ratios = (a / b for i, a in enumerate(powers) for b in powers[:i])
    return not any(sympy.integer_nthroot(q.p, n)[1] and sympy.integer_nthroot(q.q, n)[1] for q in ratios)
