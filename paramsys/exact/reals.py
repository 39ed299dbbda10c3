"""Irrational numbers from sympy, with signs proved by algebra or by the balls of Arb, which hold the true value."""

from __future__ import annotations

import threading
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from math import prod
from typing import Any

import flint
import sympy
from flint import arb

from paramsys.errors import InputError, UndecidedSignError
from paramsys.exact.vocabulary import CONSTANTS, FUNCTIONS

_BITS = (128, 512, 2048, 8192, 32768)
"""The precisions that are tried in turn."""
_MAX_EXPONENT = 1 << 22
"""Bounds the bits of a fraction that stands for a real."""

_CONSTANT_BALLS: dict[str, Callable[[], arb]] = {
    "pi": arb.pi,
    "E": arb.const_e,
    "GoldenRatio": lambda: (1 + arb(5).sqrt()) / 2,
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
}
_CONSTANTS = {getattr(sympy, name): _CONSTANT_BALLS[name] for name in CONSTANTS}
_FUNCTIONS = {getattr(sympy, name): name for name in FUNCTIONS}
# Arb lacks these. sympy defines each as another function of 1/x.
_OF_RECIPROCAL = {
    "acot": "atan",
    "asec": "acos",
    "acsc": "asin",
    "acoth": "atanh",
    "asech": "acosh",
    "acsch": "asinh",
}
# python-flint has one precision for all threads. Other code that changes it can widen a ball, but not make it wrong.
_precision_lock = threading.RLock()


def normalize(value: Any) -> sympy.Expr:
    """A real constant as a sum of rational multiples of products, so that like terms cancel."""
    if not isinstance(value, sympy.Expr) or not value.is_number:
        raise InputError(f"{value} is not a number")
    if value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise InputError(f"{value} is not finite")
    value = sympy.expand(without_floats(value))
    if value.is_extended_real is False:
        raise InputError(f"{value} is not a real number")
    return value


def without_floats(expression: Any) -> Any:
    """The expression with each float replaced by the decimal that it prints as."""
    return expression.xreplace({x: sympy.Rational(Fraction(str(x))) for x in expression.atoms(sympy.Float)})


def terms(number: Any) -> dict[sympy.Expr, Fraction]:
    """The rational coefficient of each irrational atom of a normalized number; the atom 1 takes the rest."""
    if isinstance(number, int | Fraction):
        return {sympy.S.One: Fraction(number)}
    return {atom: Fraction(int(c.p), int(c.q)) for atom, c in number.as_coefficients_dict().items()}


@lru_cache(maxsize=1 << 14)
def real_sign(number: sympy.Expr) -> int:
    """The sign of a real constant."""
    for bits in _BITS:
        ball = enclose(number, bits)
        # A comparison of balls is true only where it holds for all their points.
        if ball > 0 or ball < 0 or ball.is_zero():
            return (ball > 0) - (ball < 0)
    # Algebra comes last, since sympy settles some of its steps by floats of a far lower precision.
    if _is_provably_zero(number):
        return 0
    if not ball.is_finite():
        raise UndecidedSignError(f"cannot prove that {number} is a finite real number")
    raise UndecidedSignError(
        f"cannot decide the sign of {number}: {_BITS[-1]} bits do not tell it from zero, and sympy "
        "cannot prove that it is zero. Write equal lengths in the same way."
    )


def rational_near(number: sympy.Expr, bits: int) -> Fraction:
    """A rational within a relative error of 2**-bits."""
    if real_sign(number) == 0:
        return Fraction(0)
    working = 2 * bits
    while working <= 8 * max(bits, _BITS[-1]):
        ball = enclose(number, working)
        if ball.is_finite() and ball.rel_accuracy_bits() > bits + 1:
            return _centre(ball)
        working *= 4
    raise UndecidedSignError(f"cannot evaluate {number} to {bits} bits")


def applied(function: Any, *arguments: sympy.Expr) -> sympy.Expr:
    """`function(*arguments)`, which must be real. sympy's simpler form is taken where the balls bear it out."""
    plain = function(*arguments, evaluate=False)
    try:
        simple = function(*arguments)
    except TypeError:  # sympy could not order two close numbers
        simple = plain
    if simple.has(sympy.I, sympy.nan, sympy.oo, -sympy.oo, sympy.zoo) or not _is_bounded(simple):
        raise InputError("it is not a finite real number")
    # sympy takes |x| for x or -x, and acos(cos(x)) for one of its branches, on the word of a few digits.
    is_rewritten = simple != plain and not all(argument.is_Rational for argument in arguments)
    if is_rewritten and not enclose(simple, _BITS[-1]).overlaps(enclose(plain, _BITS[-1])):
        raise UndecidedSignError(f"sympy takes {plain} for {simple}, which it is not")
    return simple


def _is_bounded(number: sympy.Expr) -> bool:
    return any(enclose(number, bits).is_finite() for bits in _BITS)


def _is_provably_zero(number: sympy.Expr) -> bool:
    if sympy.expand(sympy.expand_log(number, factor=True)) == 0:
        return True
    if number.is_algebraic:
        try:
            return bool(sympy.minimal_polynomial(number).is_Symbol)
        except (NotImplementedError, sympy.polys.polyerrors.NotAlgebraic):
            pass
    return bool(sympy.simplify(number) == 0)


def enclose(number: sympy.Expr, bits: int) -> arb:
    """A ball around the number, worked out at this precision. It is not finite where no real value is proved."""
    with _precision_lock:
        before = flint.ctx.prec
        flint.ctx.prec = bits
        try:
            return _ball(number, bits)
        finally:
            flint.ctx.prec = before


def _centre(ball: arb) -> Fraction:
    """The midpoint of a finite ball, exactly."""
    mantissa, exponent = map(int, ball.mid().man_exp())
    if abs(exponent + mantissa.bit_length()) > _MAX_EXPONENT:
        raise UndecidedSignError(f"a real number must lie between 2**-{_MAX_EXPONENT} and 2**{_MAX_EXPONENT} in size")
    return mantissa * Fraction(2) ** exponent


@lru_cache(maxsize=1 << 12)
def _ball(node: Any, bits: int) -> arb:
    if node.is_Rational:
        return arb(int(node.p)) / arb(int(node.q))
    if node in _CONSTANTS:
        return _CONSTANTS[node]()
    if node.is_Add:
        return sum((_ball(part, bits) for part in node.args), arb(0))
    if node.is_Mul:
        return prod((_ball(part, bits) for part in node.args), start=arb(1))
    if node.is_Pow:
        exponent = arb(int(node.exp)) if node.exp.is_Integer else _ball(node.exp, bits)
        return _power(_ball(node.base, bits), exponent)
    if node.func in _FUNCTIONS and len(node.args) == 1:
        return _apply(_FUNCTIONS[node.func], _ball(node.args[0], bits))
    if isinstance(node, sympy.CRootOf) and node.is_real:
        # Both libraries put the real roots first, in ascending order.
        polynomial = flint.fmpz_poly([int(c) for c in reversed(node.poly.all_coeffs())])
        roots = [root.real for root, count in polynomial.complex_roots() for _ in range(count) if root.imag.is_zero()]
        return roots[node.index]
    raise UndecidedSignError(
        f"cannot bound {node} rigorously. Lengths may use arithmetic, powers, roots, CRootOf, "
        f"{', '.join([*CONSTANTS, *FUNCTIONS])}."
    )


def _power(base: arb, exponent: arb) -> arb:
    if base.is_finite() and exponent.is_finite():
        if exponent > 0 and exponent.is_integer() and not (base > 0 or base < 0):
            return arb(0, (base.abs_upper() ** exponent).abs_upper())
        return base**exponent
    return arb.nan()


def _apply(name: str, x: arb) -> arb:
    if name in _OF_RECIPROCAL:
        return _apply(_OF_RECIPROCAL[name], 1 / x)
    if not x.is_finite():  # Arb would still bound the sine of it
        return arb.nan()
    return abs(x) if name == "Abs" else getattr(x, name)()
