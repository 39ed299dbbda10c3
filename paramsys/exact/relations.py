"""Homogeneous linear relations between edge lengths."""

from __future__ import annotations

import ast
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any, SupportsIndex

from paramsys.errors import FamilyError, InputError
from paramsys.exact.formulas import Formula
from paramsys.exact.numbers import Number, is_sympy, primitive, sign


class Comparison(IntEnum):
    """How a linear form compares with zero. Bit `s + 1` is set where the sign `s` is allowed."""

    LT = 1
    EQ = 2
    LE = 3
    GT = 4
    GE = 6
    ANY = 7

    @staticmethod
    def of_sign(value: int) -> Comparison:
        """The comparison that allows just this sign."""
        return Comparison(1 << (value + 1))

    def allows(self, value: int) -> bool:
        """Whether a form of this sign satisfies the comparison."""
        return bool(self >> (value + 1) & 1)

    def mirrored(self) -> Comparison:
        """The comparison that the negated form satisfies."""
        return Comparison((self & 2) | (self >> 2) | ((self & 1) << 2))


OPERATORS = {
    Comparison.LT: "<",
    Comparison.EQ: "==",
    Comparison.LE: "<=",
    Comparison.GT: ">",
    Comparison.GE: ">=",
}
COMPARISONS = {text: comparison for comparison, text in OPERATORS.items()}
_MAX_DIGITS = 4000  # Python writes no longer integer as JSON
_LATEX_SIGNS = (
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "<>|"}
    | {"\\": r"{\backslash}", "~": r"{\sim}", "^": r"{\wedge}"}
)
_FROM_SYNTAX = {ast.Lt: "<", ast.Eq: "==", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}


@dataclass(frozen=True, order=True)
class Relation:
    """`form . lengths` compared with zero. From `of`, the form is primitive and starts positive."""

    form: tuple[int, ...]
    comparison: Comparison

    @staticmethod
    def of(form: Iterable[Any], comparison: Comparison) -> Relation:
        """The relation in normal form, so that equal relations are equal objects."""
        integers = primitive([x if isinstance(x, Fraction) else int(x) for x in form])
        if next((x for x in integers if x), 0) < 0:
            return Relation(tuple(-x for x in integers), comparison.mirrored())
        return Relation(tuple(integers), comparison)

    @property
    def oriented(self) -> tuple[int, ...]:
        """The form, with the sign that makes the relation say > 0, >= 0 or == 0."""
        return tuple(-c for c in self.form) if self.comparison.allows(-1) else self.form

    def holds(self, lengths: Sequence[Number]) -> bool:
        """Whether these lengths satisfy the relation, exactly."""
        return self.comparison.allows(sign(sum(c * x for c, x in zip(self.form, lengths, strict=True) if c)))

    def text(self, edge_names: Sequence[str]) -> str:
        """The relation as `read_relations` reads it, with positive coefficients on both sides."""
        names = [name if name.isidentifier() else f"`{name}`" for name in edge_names]

        def side(direction: int) -> str:
            terms = [(direction * c, name) for c, name in zip(self.form, names, strict=True)]
            return " + ".join(name if c == 1 else f"{c}*{name}" for c, name in terms if c > 0) or "0"

        return f"{side(1)} {OPERATORS[self.comparison]} {side(-1)}"

    def to_sympy(self, edge_names: Sequence[str]) -> Any:
        """The relation in plain sympy symbols, with positive coefficients on both sides."""
        import sympy

        terms = [(c, sympy.Symbol(name)) for c, name in zip(self.form, edge_names, strict=True)]
        left = sympy.Add(*(c * symbol for c, symbol in terms if c > 0))
        right = sympy.Add(*(-c * symbol for c, symbol in terms if c < 0))
        return sympy.Rel(left, right, OPERATORS[self.comparison])


class Conditions(list[Any]):
    """A list of sympy relations, all of which hold, that a notebook shows as mathematics."""

    @staticmethod
    def of(relations: Iterable[Relation], edge_names: Sequence[str]) -> Conditions:
        """These relations in sympy."""
        return Conditions(_to_sympy(relation, tuple(edge_names)) for relation in relations)

    def __str__(self) -> str:
        return ", ".join(map(_plain_text, self))

    def _repr_latex_(self) -> str:
        import sympy

        names = {symbol: latex_name(symbol.name) for condition in self for symbol in condition.free_symbols}
        lines = r" \\ ".join(sympy.latex(condition, symbol_names=names) for condition in self) or r"\text{every metric}"
        return rf"$\displaystyle \begin{{array}}{{l}} {lines} \end{{array}}$"


class LazyConditions(Conditions):
    """Conditions that are first made when they are read. A long table would else spend most of its time in sympy."""

    def __init__(self, make: Callable[[], Iterable[Any]]) -> None:
        self._make: Callable[[], Iterable[Any]] | None = make

    def _filled(self) -> LazyConditions:
        if self._make is not None:
            list.extend(self, self._make())
            self._make = None
        return self

    def __radd__(self, other: list[Any]) -> list[Any]:
        return [*other, *self]

    def __reduce_ex__(self, protocol: SupportsIndex) -> tuple[Any, ...]:
        return Conditions, ([*self],)


def _on_filled(method: Callable[..., Any]) -> Callable[..., Any]:
    def call(*given: Any, **named: Any) -> Any:
        return method(*(x._filled() if isinstance(x, LazyConditions) else x for x in given), **named)

    return call


for _name in vars(list).keys() - {
    "__new__",
    "__init__",
    "__getattribute__",
    "__class_getitem__",
    "__hash__",
    "__doc__",
}:
    setattr(LazyConditions, _name, _on_filled(getattr(list, _name)))

_to_sympy = lru_cache(maxsize=1 << 12)(Relation.to_sympy)


def latex_name(name: str) -> str:
    """An edge's name as mathematics. Signs stay outside of \\text, where MathJax would print their escapes."""
    import sympy
    from sympy.printing.latex import greek_letters_set

    match = re.fullmatch(r"([A-Za-z]+)(?:[0-9]*|_[0-9]+|_[A-Za-z])", name)
    if match and (len(match[1]) == 1 or match[1] in greek_letters_set):
        return str(sympy.latex(sympy.Symbol(name)))
    parts = re.split(f"([{re.escape(''.join(_LATEX_SIGNS))}])", re.sub(r"[\s\x00-\x1f\x7f]", " ", name))
    return "{" + "".join(_LATEX_SIGNS.get(part, rf"\text{{{part}}}") for part in parts if part) + "}"


@lru_cache(maxsize=1 << 12)
def _plain_text(condition: Any) -> str:
    if condition.is_Relational:
        return f"{condition.lhs} {condition.rel_op} {condition.rhs}"
    return f"({' or '.join(map(_plain_text, condition.args))})"


def read_relations(where: Any, edge_names: Sequence[str]) -> tuple[Relation, ...]:
    """The sorted relations in a text or a sympy relation, or in several.

    >>> [r.text("abc") for r in read_relations("a < b <= 2*c", "abc")]
    ['b <= 2*c', 'a < b']
    """
    if where is None:
        return ()
    if isinstance(where, str | Relation) or is_sympy(where) or not isinstance(where, Iterable):
        where = [where]
    return tuple(sorted({relation for item in where for relation in _read(item, edge_names)}))


def _read(item: Any, edge_names: Sequence[str]) -> list[Relation]:
    if isinstance(item, Relation):
        return [item]
    import sympy

    if isinstance(item, str):
        return _read_text(item, edge_names)
    if isinstance(item, sympy.And):
        return [relation for part in item.args for relation in _read(part, edge_names)]
    if isinstance(item, sympy.Rel) and item.rel_op in COMPARISONS:
        return [_linear(item.lhs - item.rhs, item.rel_op, edge_names, str(item))]
    if item is sympy.true:
        return []
    hint = " In sympy, write an equation as Eq(a, b): a == b is True or False." if isinstance(item, bool) else ""
    hint += " Give its .conditions." * hasattr(type(item), "conditions")
    raise FamilyError(f"{item!r} is not a relation with ==, <, <=, > or >=.{hint}")


def _read_text(text: str, edge_names: Sequence[str]) -> list[Relation]:
    import sympy

    source = text.replace("\N{LESS-THAN OR EQUAL TO}", "<=").replace("\N{GREATER-THAN OR EQUAL TO}", ">=")
    source = re.sub(r"(`[^`]*`)|(?<![<>=!])=(?!=)", lambda match: match[1] or "==", source)
    relations = []
    try:
        formula = Formula(source, {name: sympy.Symbol(name) for name in edge_names})
        for part in formula.tree.elts if isinstance(formula.tree, ast.Tuple) else [formula.tree]:
            if not isinstance(part, ast.Compare) or any(type(op) not in _FROM_SYNTAX for op in part.ops):
                raise FamilyError(f"{text!r} is not a relation with ==, <, <=, > or >=")
            sides = [formula.value(side) for side in (part.left, *part.comparators)]
            for op, (left, right) in zip(part.ops, pairwise(sides), strict=True):
                relations.append(_linear(sympy.S.Zero + left - right, _FROM_SYNTAX[type(op)], edge_names, text))
    except InputError as error:
        raise FamilyError(str(error)) from None
    return relations


def _linear(difference: Any, operator: str, edge_names: Sequence[str], shown: str) -> Relation:
    from paramsys.exact.reals import terms, without_floats

    for symbol in sorted(difference.free_symbols, key=str):
        if symbol.name not in edge_names:
            raise FamilyError(f"{shown!r} names no edge {symbol.name!r}; the edges are {', '.join(edge_names)}")
    form = dict.fromkeys(edge_names, Fraction(0))
    for atom, coefficient in terms(without_floats(difference).expand()).items():
        if atom.is_Symbol:
            form[atom.name] += coefficient
        elif not atom.is_number:
            raise FamilyError(f"{shown!r} is not linear with rational coefficients: it has the term {atom}")
        elif coefficient:
            raise FamilyError(
                f"{shown!r} is not homogeneous: it has a constant term. Scaling a metric does not change "
                "|D|, so compare lengths with each other."
            )
    relation = Relation.of(form.values(), COMPARISONS[operator])
    if max(map(abs, relation.form), default=0) >= 10**_MAX_DIGITS:
        raise FamilyError(f"a coefficient of {shown!r:.60} has more than {_MAX_DIGITS} digits")
    return relation
