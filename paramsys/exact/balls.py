"""Proven bounds on a sympy constant, in the ball arithmetic of Arb, where every result holds the true value."""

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

from paramsys.errors import UndecidedSignError
from paramsys.exact.vocabulary import CONSTANTS, FUNCTIONS

_MAX_EXPONENT = 1 << 22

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


def enclose(number: sympy.Expr, bits: int) -> arb:
    """A ball around the number, worked out at this precision. It is not finite where no real value is proved."""
    with _precision_lock:
        before = flint.ctx.prec
        flint.ctx.prec = bits
        try:
            return _ball(number, bits)
        finally:
            flint.ctx.prec = before


def centre(ball: arb) -> Fraction:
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
