"""Numbers for loops that only add, subtract, compare and scale. Each sort of length becomes the quickest exact one."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import total_ordering
from math import lcm
from operator import add, mul, sub
from typing import Any, NamedTuple, TypeAlias

from paramsys.exact.drifting import Drifting
from paramsys.exact.numbers import Number, approximate, divide, is_rational, sign, tidy

Quick: TypeAlias = Any
"""An `int`, a `Fraction` or a `Combination`."""

_GUARD_BITS = 96
"""The bits to which the least atom is rounded. A sign that they do not show goes to sympy."""


class Atoms(NamedTuple):
    """Fixed reals, and the integers nearest to their multiples by one large factor."""

    values: Sequence[Number]
    nears: Sequence[int]

    def basis(self) -> list[Combination]:
        """Each of them as a combination."""
        size = len(self.values)
        return [Combination(self, tuple(int(i == j) for j in range(size)), near) for i, near in enumerate(self.nears)]


@total_ordering
class Combination:
    """A rational combination of fixed reals, its `atoms`.

    Each atom, times one large factor, was rounded to an integer. `near` is the same combination of those integers,
    so it is off by less than the sum of the absolute coefficients, and most signs need no sympy.
    """

    __slots__ = ("atoms", "coefficients", "near")

    def __init__(self, atoms: Atoms, coefficients: tuple[Any, ...], near: Any) -> None:
        self.atoms = atoms
        self.coefficients = coefficients
        self.near = near

    @property
    def value(self) -> Number:
        """It as a sympy number, or as a rational one."""
        return tidy(sum(c * atom for c, atom in zip(self.coefficients, self.atoms.values, strict=True) if c))

    @property
    def error(self) -> Any:
        """A bound on how far `near` is from what it stands for."""
        return sum(map(abs, self.coefficients))

    def sign(self) -> int:
        """Exactly: from `near` where that is farther from 0 than its error can be."""
        error = self.error
        return sign(self.value) if error and abs(self.near) <= error else (self.near > 0) - (self.near < 0)

    def __add__(self, other: Quick) -> Combination:
        if type(other) is not Combination:
            return NotImplemented if other else self
        return Combination(self.atoms, tuple(map(add, self.coefficients, other.coefficients)), self.near + other.near)

    __radd__ = __add__

    def __mul__(self, factor: int | Fraction) -> Combination:
        return Combination(self.atoms, tuple([factor * c for c in self.coefficients]), factor * self.near)

    __rmul__ = __mul__

    def __neg__(self) -> Combination:
        return self * -1

    def __sub__(self, other: Quick) -> Combination:
        if type(other) is not Combination:
            return NotImplemented if other else self
        return Combination(self.atoms, tuple(map(sub, self.coefficients, other.coefficients)), self.near - other.near)

    def __rsub__(self, other: Quick) -> Combination:
        return -self + other

    def __floordiv__(self, length: Combination) -> int:
        return _floor_ratio(self, length)

    def __rfloordiv__(self, zero: int) -> int:
        return _floor_ratio(self * 0 + zero, self)

    def __bool__(self) -> bool:
        return self.sign() != 0

    def __eq__(self, other: Quick) -> bool:
        return not self - other

    def __lt__(self, other: Quick) -> bool:
        return (self - other).sign() < 0

    def __hash__(self) -> int:
        """Equal numbers that are written differently may differ here. That costs a memo a hit, and nothing more."""
        return hash(self.coefficients)


class Scale:
    """`values` are these numbers times one positive factor: integers where they are all rational."""

    def __init__(self, numbers: Sequence[Number]) -> None:
        self.values: list[Quick]
        if all(map(is_rational, numbers)):
            self._factor = factor = lcm(*(number.denominator for number in numbers))
            self.values = [number.numerator * (factor // number.denominator) for number in numbers]
            return
        if horizon := next((number.horizon for number in numbers if type(number) is Drifting), None):
            pairs = [(n.value, n.slope) if type(n) is Drifting else (n, 0) for n in numbers]
            common = lcm(*(slope.denominator for _, slope in pairs if is_rational(slope)))
            still = Scale([*(tidy(value) for value, _ in pairs), Fraction(1, common)])
            self._factor = factor = still._factor
            self.values = [
                Drifting(v, tidy(slope * factor), horizon) for v, (_, slope) in zip(still.values, pairs, strict=False)
            ]
            return
        from paramsys.exact.reals import terms

        expansions = [terms(number) for number in numbers]
        atoms = [tidy(atom) for atom in dict.fromkeys(atom for expansion in expansions for atom in expansion)]
        self._factor = lcm(*(c.denominator for expansion in expansions for c in expansion.values()))
        sizes = [abs(approximate(atom)) or Fraction(1) for atom in atoms]
        unit = 2**_GUARD_BITS / min(sizes)
        bits = int(max(sizes) * unit).bit_length() + 4
        nears = [round(approximate(atom, bits) * unit) for atom in atoms]
        rows = [tuple(int(expansion.get(atom, 0) * self._factor) for atom in atoms) for expansion in expansions]
        shared = Atoms(atoms, nears)
        self.values = [Combination(shared, row, sum(map(mul, row, nears))) for row in rows]

    def number(self, value: Quick) -> Number:
        """The number that a combination of the `values` stands for."""
        if type(value) is Drifting:
            return tidy(Drifting(self.number(value.value), divide(value.slope, self._factor), value.horizon))
        plain = value.value if isinstance(value, Combination) else value
        return tidy(plain) if self._factor == 1 else divide(plain, self._factor)


def arithmetic_cost(values: Sequence[Quick]) -> int:
    """About how many times longer it takes to add and compare such numbers than small integers."""
    values = [value.value if type(value) is Drifting else value for value in values]
    largest = max((value.near if type(value) is Combination else value for value in values), default=0)
    n_atoms = max((len(value.coefficients) for value in values if type(value) is Combination), default=0)
    return 1 + int(largest).bit_length() // 10_000 + (n_atoms + 4) // 3 * bool(n_atoms)


def divided(value: Quick, divisor: int) -> Quick:
    """The exact quotient, as an integer where it is one."""
    if divisor == 1:
        return value
    return value // divisor if type(value) is int and value % divisor == 0 else value * Fraction(1, divisor)


def _floor_ratio(number: Combination, length: Combination) -> int:
    floor = number.near // length.near if length.near > 0 else 0
    stride = 1
    # The guess is poor only where the length is a difference of nearly equal reals, so the steps double.
    while floor * length > number:
        floor = floor - stride
        stride = 2 * stride
    while (floor + stride) * length <= number:
        floor = floor + stride
        stride = 2 * stride
    while stride > 1:
        stride //= 2
        floor += stride * ((floor + stride) * length <= number)
    return int(floor)
