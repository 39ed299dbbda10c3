"""A two-parameter family of metrics, read from lengths that are affine in x and y."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from paramsys.base.messages import quoted
from paramsys.errors import InputError, MetricError
from paramsys.exact.conversion import to_number
from paramsys.exact.formulas import Formula
from paramsys.exact.lengths import in_edge_order
from paramsys.exact.numbers import Number, is_rational, is_sympy, primitive, show, sign, tidy
from paramsys.graph.skeleton import Skeleton

Triple = tuple[int, int, int]
"""The point (u/w, v/w) of the unit square, with w > 0; or the function that is the dot product with such a point."""
Affine = tuple[Fraction, Fraction, Fraction]
Range = tuple[Fraction, Fraction]


@dataclass(frozen=True)
class Plane:
    """`lengths` holds each edge's coefficients of x, y and 1. The unit square stands for the two `ranges`."""

    edge_names: tuple[str, ...]
    lengths: tuple[Affine, ...]
    ranges: tuple[Range, Range]

    @staticmethod
    def read(skeleton: Skeleton, metric: Any, x: Any, y: Any) -> Plane:
        """The plane of a user's arguments."""
        lengths = tuple(map(_read_rational_affine, in_edge_order(skeleton.edge_names, metric), skeleton.edge_names))
        for axis, name in enumerate("xy"):
            if not any(length[axis] for length in lengths):
                raise MetricError(f"a slice needs two parameters, but no length depends on {name}; write 1,1,x,y,...")
        reach = 2 * max(abs(length[2]) for length in lengths) or Fraction(1)
        return Plane(skeleton.edge_names, lengths, (_read_range(x, "x", reach), _read_range(y, "y", reach)))

    def on_square(self) -> list[Triple]:
        """The lengths, all scaled alike, as functions on the unit square."""
        (left, right), (bottom, top) = self.ranges
        rows = [(a * (right - left), b * (top - bottom), a * left + b * bottom + c) for a, b, c in self.lengths]
        flat = primitive([entry for row in rows for entry in row])
        return list(zip(flat[::3], flat[1::3], flat[2::3], strict=True))

    def edges_of(self, axis: int) -> list[str]:
        """The edges whose length is just this parameter."""
        unit = (1 - axis, axis, 0)
        return [name for name, length in zip(self.edge_names, self.lengths, strict=True) if length == unit]


def read_affine(value: Any, edge: str, parameters: str) -> tuple[Number, ...]:
    """A user's length as its coefficient of each parameter, and then its constant."""
    import sympy

    from paramsys.exact.reals import terms, without_floats

    try:
        if isinstance(value, str):
            formula = Formula(value, {name: sympy.Symbol(name) for name in parameters})
            length = formula.value(formula.tree)
        else:
            length = value if isinstance(value, sympy.Expr) else to_number(value)
        for term in sympy.Add.make_args(value.expand()) if isinstance(value, sympy.Expr) else ():
            to_number(term.as_independent(*term.free_symbols, as_Add=False)[0])  # it refuses oo, nan and I
    except InputError as error:
        reason = str(error).replace("there is no edge", "there is no parameter").replace("the edges are", "they are")
        raise MetricError(f"length of edge {edge!r}: {reason}", edge) from None
    parts: dict[str, Any] = dict.fromkeys([*parameters, ""], 0)
    for atom, coefficient in terms(without_floats(length).expand() if is_sympy(length) else length).items():
        constant, rest = atom.as_independent(*atom.free_symbols, as_Add=False)
        if (name := "" if rest == 1 else str(rest)) not in parts:
            form = " + ".join(
                ["a", *(f"{letter}*{parameter}" for letter, parameter in zip("bc", parameters, strict=False))]
            )
            raise MetricError(
                f"length of edge {edge!r}: it must be linear, as {form} is, but it has the term {atom}", edge
            )
        parts[name] += coefficient * constant
    *slopes, constant = map(tidy, parts.values())
    if not any(map(sign, slopes)) and sign(constant) <= 0:
        raise MetricError(f"length of edge {edge!r}: it must be positive, but is {show(constant)}", edge)
    return *slopes, constant


def _read_rational_affine(value: Any, edge: str) -> Affine:
    a, b, c = parts = read_affine(value, edge, "xy")
    if (term := next((part for part in parts if not is_rational(part)), None)) is not None:
        raise MetricError(
            f"length of edge {edge!r}: in a slice it must be a*x + b*y + c with rational a, b and c, but it has "
            f"the term {term}",
            edge,
        )
    return Fraction(a), Fraction(b), Fraction(c)


def _read_range(ends: Any, name: str, reach: Fraction) -> Range:
    if ends is None:
        return Fraction(0), reach
    try:
        low, high = map(to_number, [] if isinstance(ends, str) else ends)
    except InputError as error:
        raise InputError(f"the range of {name}: {error}") from None
    except (TypeError, ValueError):
        raise InputError(f"the range of {name} must be a pair (low, high), not {quoted(ends)}") from None
    if not (is_rational(low) and is_rational(high) and low < high):
        raise InputError(f"the range of {name} must be two rationals, the lower first, not {show(low)}, {show(high)}")
    return Fraction(low), Fraction(high)
