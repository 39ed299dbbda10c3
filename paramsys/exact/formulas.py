"""Reads arithmetic from text. Nothing is run: a syntax tree is walked, and only arithmetic is allowed."""

from __future__ import annotations

import ast
import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from paramsys.errors import InputError, UndecidedSignError
from paramsys.exact.numbers import MAX_DIGITS, Number, approximate, from_decimal, is_sympy, sign, tidy
from paramsys.exact.vocabulary import CONSTANTS, FUNCTIONS

_NUMERAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_PLAIN = re.compile(rf"[+-]?{_NUMERAL}")
_TOKEN = re.compile(rf"(?P<numeral>{_NUMERAL})|`(?P<quoted>[^`]*)`|(?P<name>[^\W\d]\w*)")
_FUNCTIONS = ("sqrt", "cbrt", *FUNCTIONS)
_GROWING = ("exp", "sinh", "cosh", "sech", "csch")
_CONSTANTS = {name: name for name in CONSTANTS} | {"\N{GREEK SMALL LETTER PI}": "pi"}
_MAX_TOKENS = 1000
_MAX_BITS = int(MAX_DIGITS * math.log2(10))
# sympy factors what stands under a root, and expands products of sums.
_MAX_RADICAND_BITS = 1024
_MAX_ROOT = 1000
_MAX_TERMS = 1000


def parse_number(text: str) -> Number:
    """The exact value of text such as `3/7`, `1e-3` or `1 + sqrt(2)`."""
    text = text.strip()
    if not text:
        raise InputError("the value is missing")
    if _PLAIN.fullmatch(text):
        return from_decimal(text)
    formula = Formula(text, {})
    value = formula.value(formula.tree)
    if not is_sympy(value):
        return tidy(value)
    from paramsys.exact.reals import normalize

    return tidy(normalize(value))


class Formula:
    """A parsed text. `symbols` gives the value of each name that it may use beyond the constants."""

    def __init__(self, text: str, symbols: Mapping[str, Any]) -> None:
        self._shown = repr(text if len(text) <= 60 else text[:57] + "...")
        self._symbols = symbols
        self._tokens: list[re.Match[str]] = []
        # Placeholders keep every digit of a numeral, and let an edge be called `lambda`.
        source = _TOKEN.sub(self._placeholder, text.strip())
        source = source.replace("^", "**").replace("\N{MINUS SIGN}", "-")
        if len(self._tokens) > _MAX_TOKENS or len(source) > 20 * _MAX_TOKENS:
            raise self._refuse("it is too long")
        try:
            if "#" in source:
                raise SyntaxError
            self.tree = ast.parse(source.strip(), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise self._refuse("it is not a number or a formula (write a product with *)") from None

    def value(self, node: ast.expr) -> Any:
        """The exact value of a part of the tree."""
        try:
            return self._value(node)
        except ZeroDivisionError:
            raise self._refuse("it divides by zero") from None
        except RecursionError:
            raise self._refuse("it is nested too deeply") from None
        except UndecidedSignError:
            raise self._refuse("a part of it is not a real number whose sign can be decided") from None

    def _placeholder(self, token: re.Match[str]) -> str:
        self._tokens.append(token)
        return f" _{len(self._tokens) - 1} "

    def _refuse(self, reason: str) -> InputError:
        return InputError(f"cannot read {self._shown}: {reason}")

    def _token(self, node: ast.Name) -> re.Match[str]:
        return self._tokens[int(node.id[1:])]

    def _value(self, node: ast.expr) -> Any:
        if isinstance(node, ast.Name):
            return self._leaf(self._token(node))
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub | ast.UAdd):
            return self._value(node.operand) * (-1 if isinstance(node.op, ast.USub) else 1)
        if isinstance(node, ast.BinOp):
            result = tidy(self._combine(node.op, self._value(node.left), self._value(node.right)))
            if _bits(result) > _MAX_BITS:
                raise self._refuse(f"it has more than {MAX_DIGITS} digits")
            if _n_terms(result) > _MAX_TERMS:
                raise self._refuse(f"it expands to more than {_MAX_TERMS} terms")
            return result
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
            name = self._token(node.func).group()
            if name not in _FUNCTIONS or len(node.args) != 1 or node.keywords:
                raise self._refuse(f"the functions are {', '.join(_FUNCTIONS)}, each of one argument")
            return self._call(name, self._value(node.args[0]))
        raise self._refuse("only numbers, + - * / ** and brackets are allowed")

    def _leaf(self, token: re.Match[str]) -> Any:
        if token["numeral"]:
            return from_decimal(token["numeral"])
        name = token["name"] or token["quoted"]
        if name in self._symbols:
            return self._symbols[name]
        if name in _CONSTANTS:
            import sympy

            return getattr(sympy, _CONSTANTS[name])
        if self._symbols:
            raise self._refuse(f"there is no edge {name!r}; the edges are {', '.join(self._symbols)}")
        raise self._refuse("it is not a finite number")

    def _combine(self, operator: ast.operator, left: Any, right: Any) -> Any:
        if isinstance(operator, ast.Add):
            return left + right
        if isinstance(operator, ast.Sub):
            return left - right
        if isinstance(operator, ast.Mult):
            return left * right
        if isinstance(operator, ast.Div):
            if _is_constant(right) and sign(right) == 0:
                raise ZeroDivisionError
            return (Fraction(left) if isinstance(left, int) else left) / right
        if isinstance(operator, ast.Pow):
            return self._power(left, right)
        raise self._refuse("only numbers, + - * / ** and brackets are allowed")

    def _power(self, base: Any, exponent: Any) -> Any:
        if not _is_constant(exponent):
            raise self._refuse("it is not linear")
        size = abs(approximate(exponent))
        if size * _bits(base) > _MAX_BITS:
            raise self._refuse(f"the power is too large (the limit is about {MAX_DIGITS} digits)")
        if isinstance(base, int | Fraction) and isinstance(exponent, int):
            return Fraction(base) ** exponent
        if _n_terms(base) > 1 and math.comb(math.ceil(size) + _n_terms(base) - 1, math.ceil(size)) > _MAX_TERMS:
            raise self._refuse(f"it expands to more than {_MAX_TERMS} terms")
        if not isinstance(exponent, int):
            if _bits(base) > _MAX_RADICAND_BITS or _denominator(exponent) > _MAX_ROOT:
                raise self._refuse("the root is too large")
            if _is_constant(base) and sign(base) < 0:
                raise self._refuse("it is not a real number")
        if _is_constant(base) and not isinstance(exponent, int) and sign(base) == 0:
            return Fraction(0) ** sign(exponent)
        import sympy

        if isinstance(exponent, int) or not is_sympy(base) or not _is_constant(base):
            return sympy.Pow(_as_sympy(base), _as_sympy(exponent))
        return self._apply("Pow", base, exponent)

    def _call(self, name: str, argument: Any) -> Any:
        if name in ("sqrt", "cbrt"):
            return tidy(self._power(argument, Fraction(1, 2 if name == "sqrt" else 3)))
        if not _is_constant(argument):
            raise self._refuse("it is not linear")
        if name == "Abs":
            return argument * sign(argument)
        if name == "log" and sign(argument) <= 0:
            raise self._refuse("it is not a real number")
        if _bits(argument) > _MAX_RADICAND_BITS or (name in _GROWING and abs(approximate(argument)) > MAX_DIGITS):
            raise self._refuse(f"the argument of {name} is too large")
        return self._apply(name, argument)

    def _apply(self, name: str, *arguments: Any) -> Any:
        import sympy

        from paramsys.exact.reals import applied

        try:
            return tidy(applied(getattr(sympy, name), *map(_as_sympy, arguments)))
        except InputError as error:
            raise self._refuse(str(error)) from None


def _is_constant(value: Any) -> bool:
    return isinstance(value, int | Fraction) or bool(value.is_number)


def _as_sympy(value: Any) -> Any:
    import sympy

    return sympy.Rational(value.numerator, value.denominator) if isinstance(value, int | Fraction) else value


def _denominator(exponent: Any) -> int:
    if isinstance(exponent, Fraction):
        return exponent.denominator
    return int(exponent.as_coeff_Add()[0].q)


def _bits(value: Any) -> int:
    """About how many bits it takes to write the value out, at most."""
    if isinstance(value, int | Fraction):
        return max(value.numerator.bit_length(), value.denominator.bit_length())
    if value.is_Rational:
        return _bits(tidy(value))
    if value.is_Pow or type(value).__name__ == "exp":
        base, exponent = value.as_base_exp()
        return math.ceil(abs(approximate(tidy(exponent))) * _bits(base))
    if type(value).__name__ in _GROWING:
        return 2 * math.ceil(abs(approximate(tidy(value.args[0])))) + _bits(value.args[0])
    return sum(map(_bits, value.args)) or 2


def _n_terms(value: Any) -> int:
    """How many terms the value has once it is expanded, at most."""
    if isinstance(value, int | Fraction):
        return 1
    if value.is_Add:
        return sum(map(_n_terms, value.args))
    if value.is_Pow and value.exp.is_number and _n_terms(value.base) > 1:
        size = math.ceil(abs(approximate(tidy(value.exp))))
        return math.comb(size + _n_terms(value.base) - 1, size)
    return math.prod(map(_n_terms, value.args))
