import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction

import flint
import mpmath
import pytest
import sympy

import paramsys as ps
from paramsys.exact.conversion import to_number
from paramsys.exact.numbers import approximate, show, sign
from paramsys.exact.reals import enclose
from paramsys.exact.vocabulary import CONSTANTS, FUNCTIONS

# Each function at a point near x = 0, 1 or infinity, and the start of its series, which is a little above or below it.
EXPANSIONS = [
    ("exp(x)", "1 + x", 1),
    ("exp(-x)", "1 - x + x^2/2", -1),
    ("log(1 + x)", "x - x^2/2", 1),
    ("log(1 - x)", "-x", -1),
    ("sqrt(1 + x*pi)", "1 + x*pi/2", -1),
    ("cbrt(1 + x*pi)", "1 + x*pi/3", -1),
    ("2^(x*pi)", "1 + x*pi*log(2)", 1),
    ("Abs(sin(x) - x)", "x^3/6", -1),
    ("sin(x)", "x", -1),
    ("cos(x)", "1 - x^2/2", 1),
    ("tan(x)", "x", 1),
    ("cot(x)", "1/x - x/3", -1),
    ("sec(x)", "1 + x^2/2", 1),
    ("csc(x)", "1/x + x/6", 1),
    ("asin(x)", "x", 1),
    ("acos(x)", "pi/2 - x", -1),
    ("acos(1 - x^2/2)", "x", 1),
    ("atan(x)", "x", -1),
    ("acot(1/x)", "x", -1),
    ("acot(-x)", "x - pi/2", -1),
    ("asec(1/x)", "pi/2 - x", -1),
    ("acsc(1/x)", "x", 1),
    ("sinh(x)", "x", 1),
    ("cosh(x)", "1 + x^2/2", 1),
    ("tanh(x)", "x", -1),
    ("coth(x)", "1/x + x/3", -1),
    ("sech(x)", "1 - x^2/2", 1),
    ("csch(x)", "1/x - x/6", 1),
    ("asinh(x)", "x", -1),
    ("acosh(1 + x^2/2)", "x", -1),
    ("atanh(x)", "x", 1),
    ("acoth(1/x)", "x", 1),
    ("asech(x)", "log(2/x)", -1),
    ("acsch(1/x)", "x", -1),
]


def test_every_function_has_an_expansion():
    assert {text.partition("(")[0] for text, _, _ in EXPANSIONS} >= set(FUNCTIONS)


@pytest.mark.parametrize(("function", "series", "expected"), EXPANSIONS)
def test_a_function_is_told_from_its_series(function, series, expected):
    for bits in (30, 100, 400):
        value, start = (
            to_number(text.replace("exp", "EXP").replace("x", f"(1/2^{bits})").replace("EXP", "exp"))
            for text in (function, series)
        )
        assert sign(value - start) == expected


@pytest.mark.parametrize("name", FUNCTIONS)
def test_text_and_sympy_agree_with_mpmath(name):
    is_outside = name in ("asec", "acsc", "acosh", "acoth")
    for x in (Fraction(7, 3), Fraction(-7, 3)) if is_outside else (Fraction(3, 7), Fraction(-3, 7)):
        with mpmath.workprec(400):
            expected = getattr(mpmath, name, abs)(mpmath.mpf(x.numerator) / x.denominator)
            if expected.imag:
                with pytest.raises(ps.InputError, match="real number"):
                    to_number(f"{name}({x})")
                continue
            number = to_number(f"{name}({x})")
            assert number == to_number(getattr(sympy, name)(sympy.Rational(x))) == to_number(show(number))
            near = approximate(number, 200)
            assert abs(mpmath.mpf(near.numerator) / near.denominator / expected - 1) < mpmath.mpf(2) ** -200


@pytest.mark.parametrize("name", CONSTANTS)
def test_constants(name):
    assert float(approximate(to_number(name))) == pytest.approx(float(getattr(sympy, name)), rel=1e-15)


def test_roots_of_a_polynomial_keep_their_order():
    x = sympy.Symbol("x")
    for root in sympy.Poly(x**5 - 4 * x + 1).real_roots():
        assert float(approximate(root)) == pytest.approx(float(root), rel=1e-14)


def test_k4_just_off_a_wall():
    assert ps.linear_system("K4", ["exp(1/2^100)", "1+1/2^100", 5, 7, 9, 11]).f_vector == (34, 60, 27)


HIDDEN_ZERO = "(sin(1)^2 + cos(1)^2 - 1)"


@pytest.mark.parametrize(
    "text",
    [
        *("cot(0)", "sec(pi/2)", "atan(tan(pi/2))", "1/csc(0)", "atanh(1)", "cos(acos(2))", "acosh(1 - 1/2^200)"),
        *("asin(exp(1/2^200))", f"sin(cot{HIDDEN_ZERO})", "cosh(10^6)", "cosh(9000)^9000", "sinh(sinh(sinh(9)))"),
    ],
)
def test_poles_complex_values_and_giants_are_refused(text):
    with pytest.raises(ps.InputError):
        to_number(text)


def test_what_has_no_proved_value_has_no_sign():
    zero = sympy.sin(1) ** 2 + sympy.cos(1) ** 2 - 1
    assert to_number(f"2 + sqrt{HIDDEN_ZERO}") == 2
    assert sign(1 + zero**2) == 1
    for number in (2 + sympy.sin(1 / zero), sympy.gamma(sympy.Rational(1, 3))):
        with pytest.raises(ps.UndecidedSignError):
            sign(number)
    with pytest.raises(ps.UndecidedSignError, match="in size"):
        approximate(sympy.exp(10**30))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Abs(cosh(1/2^300) - 1 - 1/2^602)", 1),
        ("sqrt((1 + 1/2^202 - cosh(1/2^100))^2)", 1),
        ("Abs(sec(1/2^100) - 1 - 1/2^202)", 1),
        ("Abs(acosh(1 + 1/2^201) - 1/2^101)", 1),
        ("Abs(acos(1 - 1/2^201) - 1/2^101)", 1),
        ("asin(sin(pi/2 + 1/2^900)) - pi/2", -1),
        ("acos(cos(pi + 1/2^900)) - pi", -1),
    ],
)
def test_sympys_rewriting_is_not_trusted(text, expected):
    assert sign(to_number(text)) == expected


def test_a_wrong_rewriting_is_refused_or_mended():
    # sympy 1.14 takes the inner difference for negative.
    with suppress(ps.InputError):
        assert sign(to_number("sqrt((acos(1 - 1/2^201) - 1/2^101)^2)")) == 1


def test_threads_share_no_precision():
    jobs = [(sympy.sin(n) + sympy.sqrt(n) * sympy.log(n), 64 << n % 5) for n in range(2, 80)]
    before, interval = flint.ctx.prec, sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            balls = list(pool.map(lambda job: enclose(*job), jobs))
    finally:
        sys.setswitchinterval(interval)
    assert all(abs(ball.rel_accuracy_bits() - bits) < 16 for ball, (_, bits) in zip(balls, jobs, strict=True))
    assert flint.ctx.prec == before
