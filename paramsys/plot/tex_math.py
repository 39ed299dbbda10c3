"""Numbers and divisors as LaTeX mathematics, with no package."""

from __future__ import annotations

import re

from paramsys.exact.numbers import Number, is_rational, show
from paramsys.export.latex import math_tex
from paramsys.graph.divisor import Divisor
from paramsys.plot.canvas import with_mathematics
from paramsys.plot.label_text import MINUS, ROUGHLY, name_text, number_text

_MAX_FORMULA = 24
_TITLE_WIDTH, _TITLE_LINES = 56, 2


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
