"""Short text for the numbers, names and relations in a picture: plain, or as LaTeX that needs no package."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context
from typing import Any

from paramsys.exact.numbers import Number, approximate, is_rational, show
from paramsys.export.latex import math_tex
from paramsys.graph.divisor import Divisor
from paramsys.graph.skeleton import Skeleton
from paramsys.plot.canvas import with_mathematics

MINUS, ROUGHLY = "\N{MINUS SIGN}", "\N{ALMOST EQUAL TO}"
_RAISED, _LOWERED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"), str.maketrans("-0123456789", "₋₀₁₂₃₄₅₆₇₈₉")
_MAX_FORMULA = 24
_TITLE_WIDTH, _TITLE_LINES = 56, 2


def number_text(number: Number, width: int = 12) -> str:
    """The exact number where it is short, and otherwise four digits of it, marked as rounded unless they are all.

    >>> number_text(10**400), number_text(10**400 + 1)
    ('1e400', '≈1e400')
    """
    text = show(number)
    if len(text) > width:
        near = approximate(number)
        context = Context(prec=4, Emax=MAX_EMAX, Emin=MIN_EMIN)
        rounded = context.divide(near.numerator, near.denominator).normalize(context)
        text = f"{rounded:f}" if -4 <= rounded.adjusted() < 4 else f"{rounded:e}".replace("+", "")
        top, bottom = rounded.as_integer_ratio()
        if number * bottom != top:
            text = ROUGHLY + text
    return text.replace("-", MINUS)


def length_text(edge: str, length: Number, width: int = 12) -> str:
    """An edge with its length."""
    text = number_text(length, width)
    return f"{name_text(edge)} " + (f"{ROUGHLY} {text[1:]}" if text[0] == ROUGHLY else f"= {text}")


def name_text(name: Any, width: int = 24) -> str:
    """A user's label on one line, cut where it is long."""
    text = "".join(character if character.isprintable() else " " for character in str(name))
    return text if len(text) <= width else text[: width - 1] + "\N{HORIZONTAL ELLIPSIS}"


def wall_text(form: Sequence[int], edge_names: Sequence[str]) -> str:
    """The equation of a wall, with positive coefficients on both sides."""

    def side(direction: int) -> str:
        terms = [(direction * c, name_text(name)) for c, name in zip(form, edge_names, strict=True)]
        return " + ".join(name if c == 1 else f"{c}\N{MIDDLE DOT}{name}" for c, name in terms if c > 0) or "0"

    return f"{side(1)} = {side(-1)}"


def f_vector_text(f_vector: Sequence[int]) -> str:
    """An f-vector, or the word for having none."""
    return f"({', '.join(map(str, f_vector))})" if f_vector else "empty"


def divisor_letter(skeleton: Skeleton, divisor: Divisor) -> str:
    """K for the canonical divisor, and D for any other."""
    return "K" if divisor == skeleton.canonical_divisor() else "D"


def locus_text(r: int, d: int) -> str:
    """W^r_d, with its indices raised and lowered."""
    return "W" + str(r).translate(_RAISED) + str(d).translate(_LOWERED)


def system_text(skeleton: Skeleton, divisor: Divisor) -> str:
    """|K| or |D|."""
    return f"|{divisor_letter(skeleton, divisor)}|"


def with_name(subject: str, skeleton: Skeleton, word: str = "on") -> str:
    """The subject of a title, and the name of its skeleton where that has one."""
    return f"{subject} {word} {name_text(skeleton.name)}" if skeleton.name else subject


def given_texts(skeleton: Skeleton, divisor: Divisor | None = None) -> list[str]:
    """What a title must say besides: a divisor other than K, and each weight."""
    chips = [] if divisor is None or divisor == skeleton.canonical_divisor() else [f"D = {name_text(divisor, 40)}"]
    return chips + [f"weight {weight} at {name_text(vertex)}" for vertex, weight in skeleton.weights.items()]


def number_tex(number: Number) -> str:
    r"""The number for mathematics mode: exact where it is short, and otherwise rounded as in `number_text`.

    >>> print(number_tex(-3 * 10**400 - 1))
    \approx -3 \cdot 10^{400}
    """
    if not is_rational(number) and len(show(number)) <= _MAX_FORMULA:
        import sympy

        return str(sympy.latex(number, fold_short_frac=True))
    text = number_text(number).replace(MINUS, "-").replace(ROUGHLY, r"\approx ")
    return re.sub(r"(?<![\d.])1 \\cdot ", "", re.sub(r"e(-?\d+)$", r" \\cdot 10^{\1}", text))


def divisor_equation(letter: str, divisor: Divisor) -> str:
    """The lines of a title that say what a divisor is. They are literal if a name has no place in mathematics."""
    lines = [""]
    for term in re.split(r"(?<=\)) (?=[+-] (?:\d+\*)?\()", str(divisor)):
        if lines[-1] and len(lines[-1]) + len(term) > _TITLE_WIDTH:
            lines.append("")
        lines[-1] = f"{lines[-1]} {term}".strip()
    shown = [math_tex(line) if len(line) < 2 * _TITLE_WIDTH else None for line in lines[:_TITLE_LINES]]
    if None in shown:
        return f"{letter} = {name_text(divisor, _TITLE_WIDTH)}"
    rest = r" $+ \cdots$" * (len(lines) > _TITLE_LINES)
    return with_mathematics(f"{letter} = " + "\n".join(map(str, shown)) + rest)
