"""Linear forms in the positions of some chips, followed by the lengths of the edges or else by a constant."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from operator import add, neg, sub
from typing import Any, Protocol, TypeAlias, TypeVar

Row: TypeAlias = tuple[Any, ...]
Equations: TypeAlias = tuple[tuple[int, Row], ...]
"""Forms that vanish, each with the first variable that it has, whose coefficient is positive. None has an earlier's."""

AnyRegion = TypeVar("AnyRegion", bound="Region")


class Form(tuple[Any, ...]):
    """Coefficients that add and subtract, so that `Firing` takes them for distances."""

    __slots__ = ()

    def __add__(self, other: Row) -> Form:  # type: ignore[override]
        return Form(map(add, self, other))

    def __sub__(self, other: Row) -> Form:
        return Form(map(sub, self, other))


class Region(Protocol):
    """A relatively open convex set of positions, or of positions and lengths."""

    equations: Equations

    def known_sign(self, form: Row) -> int | None:
        """The sign of a form that is reduced by `equations`, where a glance shows it to be constant."""

    def where(self: AnyRegion, zeros: Sequence[Row], positives: Sequence[Row]) -> AnyRegion | None:
        """The part on which some forms vanish and others are positive; None where it is empty."""


def reduced(form: Row, equations: Iterable[tuple[int, Row]]) -> Row:
    """A positive multiple of the form, modulo the equations, that has none of their first variables."""
    for pivot, row in equations:
        if factor := form[pivot]:
            if row[pivot] != 1:
                form = tuple(row[pivot] * x for x in form)
            if factor == 1 or factor == -1:
                form = tuple(map(sub if factor == 1 else add, form, row))
            else:
                form = tuple(x - factor * y for x, y in zip(form, row, strict=True))
    return form


def negated(form: Row) -> Row:
    """Minus the form."""
    return tuple(map(neg, form))


def as_equation(form: Row, n_variables: int) -> tuple[int, Row] | None:
    """The form as a member of `Equations`; None where it has no variable."""
    for pivot in range(n_variables):
        if form[pivot]:
            return pivot, form if form[pivot] > 0 else negated(form)
    return None


def without_variable(forms: Iterable[Row], variable: int) -> list[Row]:
    """Forms that are all positive exactly where these are for some value of the variable (Fourier-Motzkin)."""
    rest: list[Row] = []
    lower: list[Row] = []
    upper: list[Row] = []
    for form in forms:
        (rest if not form[variable] else lower if form[variable] > 0 else upper).append(form)
    return rest + [reduced(high, [(variable, low)]) for low in lower for high in upper]


@lru_cache(maxsize=4096)
def unit(size: int, place: int) -> Form:
    """The form that is one variable."""
    return Form(int(i == place) for i in range(size))
