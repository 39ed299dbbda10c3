"""Exact elimination on small linear forms, by equations (Gauss) and by inequalities (Fourier-Motzkin).

Most bases here have a few short rows, where Python's integers measure quicker than a round trip through FLINT's
matrices. The projection, which needs fractions, is quicker in FLINT.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm
from operator import mul, neg
from typing import Any, TypeAlias

from paramsys.exact.numbers import primitive

Row: TypeAlias = tuple[Any, ...]
"""A linear form: an integer for each variable. An affine one has its constant last, which is any exact number."""
Equations: TypeAlias = tuple[tuple[int, Row], ...]
"""Forms that vanish, each with its pivot: its first variable, which has a positive coefficient and is in no later."""


def reduced(form: Row, equations: Iterable[tuple[int, Row]]) -> Row:
    """A positive multiple of the form, modulo the equations, that has none of their pivots."""
    for pivot, row in equations:
        if factor := form[pivot]:
            scale = row[pivot]
            form = tuple([scale * x - factor * y for x, y in zip(form, row, strict=True)])
    return form


def reduced_primitive(form: Sequence[int], equations: Iterable[tuple[int, Row]]) -> Row:
    """`reduced` with coprime coefficients: one form for all that are positive multiples of it where these hold."""
    return tuple(primitive(reduced(tuple(form), equations)))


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


def row_basis(forms: Iterable[Sequence[int]]) -> Equations:
    """The reduced echelon basis of the span, with primitive rows: equal spans have equal bases."""
    basis: list[tuple[int, Row]] = []
    for form in forms:
        if (new := as_equation(reduced_primitive(form, basis), len(form))) is not None:
            basis = [(pivot, reduced_primitive(row, [new]) if row[new[0]] else row) for pivot, row in basis]
            basis.append(new)
    return tuple(sorted(basis))


def kernel_basis(basis: Equations, n_columns: int) -> list[list[int]]:
    """Integer vectors that span the space on which a basis from `row_basis` vanishes."""
    scale = lcm(*(row[pivot] for pivot, row in basis))
    vectors = []
    for free in sorted(set(range(n_columns)).difference(pivot for pivot, _ in basis)):
        vector = [0] * n_columns
        vector[free] = scale
        for pivot, row in basis:
            vector[pivot] = -row[free] * scale // row[pivot]
        vectors.append(primitive(vector))
    return vectors


def dot(form: Sequence[int], vector: Sequence[int]) -> int:
    """The value of a form at an integer vector."""
    return int(sum(map(mul, form, vector)))


def project_onto_kernel(vector: Sequence[int], forms: Iterable[Sequence[int]]) -> list[Fraction]:
    """The nearest vector on which all the forms vanish, by the normal equations."""
    from flint import fmpq_mat

    if not (basis := row_basis(forms)):
        return list(map(Fraction, vector))
    normals = fmpq_mat([list(row) for _, row in basis])
    start = fmpq_mat(len(vector), 1, list(vector))
    shares = (normals * normals.transpose()).solve(normals * start)
    return [Fraction(int(x.p), int(x.q)) for x in (start - normals.transpose() * shares).entries()]
