from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from sympy import E, log, pi, sqrt

import paramsys as ps
from paramsys.exact.conversion import to_number
from paramsys.exact.linear_algebra import dot, kernel_basis, project_onto_kernel, row_basis
from paramsys.exact.numbers import floor_ratio, show, sign
from paramsys.exact.signs import Forms


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.1, Fraction(1, 10)),
        (np.float32(0.1), Fraction(1, 10)),
        (1e30, 10**30),
        (np.int8(7), 7),
        (Decimal("2.50"), Fraction(5, 2)),
        (sympy.Rational(3, 7), Fraction(3, 7)),
        (sympy.Float("0.1"), Fraction(1, 10)),
        (" 1e-3 ", Fraction(1, 1000)),
        ("3/7", Fraction(3, 7)),
        ("0.1 + 0.2", Fraction(3, 10)),
        ("2^-2", Fraction(1, 4)),
        ("10**30 + 1", 10**30 + 1),
        ("007", 7),
        ("sqrt(8)/2", sqrt(2)),
        ("(1 + sqrt(2))**2", 3 + 2 * sqrt(2)),
        ("sqrt(9/4)", Fraction(3, 2)),
        ("2*pi", 2 * pi),
    ],
)
def test_values_are_read_exactly(value, expected):
    assert to_number(value) == expected
    assert to_number(show(to_number(value))) == expected


def test_a_formula_is_shown_with_all_its_digits():
    assert show(to_number("10**5000/3 + sqrt(2)")) == f"sqrt(2) + 1{'0' * 5000}/3"


@pytest.mark.parametrize(
    "value",
    [
        *("9**9**9", "1e999999999", "exp(exp(exp(9)))", "(1 + sqrt(2) + sqrt(3) + pi)**999", "sqrt(2)**(10**9)"),
        *("2**(1/10**30)", "10**19999 * 10**19999", "(" * 500 + "1" + ")" * 500, "-" * 5000 + "1"),
        *(
            "__import__('os')",
            "(1).real",
            "abs(1)",
            "1 # 2",
            "1 2",
            "1_0",
            "0x10",
            "1j",
            "2pi",
            "1,5",
            "",
            "nan",
            "inf",
        ),
        *("1/0", "0**-1", "sqrt(-1)", "(-8)**(1/3)", "log(0)", "1/(sqrt(8) - 2*sqrt(2))"),
        *(None, True, 1j, float("nan"), float("inf"), Decimal("NaN"), sympy.Symbol("x"), sympy.I, sympy.oo, [1]),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_is_not_a_modest_real_number_is_refused(value):
    with pytest.raises(ps.InputError):
        to_number(value)


@pytest.mark.parametrize(
    ("number", "expected"),
    [
        (sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2), 0),
        (log(6) - log(2) - log(3), 0),
        (sympy.sin(1) ** 2 + sympy.cos(1) ** 2 - 1, 0),
        (sympy.GoldenRatio - (1 + sqrt(5)) / 2, 0),
        (sympy.exp(pi * sqrt(163)) - 262537412640768744, -1),
        (sqrt(10**200 + 1) - 10**100, 1),
        (E**pi - pi**E, 1),
        (sympy.CRootOf(sympy.Symbol("x") ** 5 - sympy.Symbol("x") - 1, 0) - sympy.Rational(117, 100), -1),
        (sympy.acosh(2) - sympy.asin(sympy.Rational(9, 10)), 1),
    ],
)
def test_signs_of_reals(number, expected):
    assert sign(to_number(number)) == expected


def test_a_sign_that_cannot_be_decided_is_an_error():
    machin = 16 * sympy.atan(sympy.Rational(1, 5)) - 4 * sympy.atan(sympy.Rational(1, 239))
    with pytest.raises(ps.UndecidedSignError, match="cannot decide"):
        ps.get_catalog("020").query([1, 1, machin, pi, 1, 1])


def test_floor_of_a_ratio_of_reals():
    assert floor_ratio(10**30 * sqrt(2), 1) == 1414213562373095048801688724209
    assert floor_ratio(-3 * log(6), log(2) + log(3)) == -3


forms = st.lists(st.lists(st.integers(-3, 3), min_size=4, max_size=4), min_size=1, max_size=6)


@given(forms, st.lists(st.tuples(st.integers(1, 3), st.integers(0, 2)), min_size=4, max_size=4), st.integers(0, 400))
def test_signs_of_forms_against_python_integers(rows, parts, exponent):
    lengths = [big * 10**exponent + small for big, small in parts]
    expected = [[sign(dot(row, order)) for order in (lengths, lengths[::-1])] for row in rows]
    assert Forms(np.array(rows)).signs(lengths, np.array([[0, 1, 2, 3], [3, 2, 1, 0]])).tolist() == expected


@given(forms)
def test_bases_against_sympy(rows):
    basis = row_basis(rows)
    kernel = kernel_basis(basis, 4)
    assert len(basis) == sympy.Matrix(rows).rank() == 4 - sympy.Matrix(kernel).rank()
    assert all(dot(row, vector) == 0 for row in rows for vector in kernel)
    assert row_basis(rows[::-1]) == basis
    nearest = sympy.Matrix(project_onto_kernel([3, -1, 10**30, 2], rows))
    assert nearest == (sympy.eye(4) - sympy.Matrix(rows).pinv() * sympy.Matrix(rows)) * sympy.Matrix([3, -1, 10**30, 2])
    echelon, pivots = sympy.Matrix(rows).rref()
    assert [(p, [sympy.Rational(c, row[p]) for c in row]) for p, row in basis] == list(zip(pivots, echelon.tolist()))  # noqa: B905
