"""Spells text so that LaTeX prints it as it is, and plain names as mathematics, with no package."""

from __future__ import annotations

import re

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon varphi chi "
    "psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega varsigma epsilon vartheta phi"
)
_SYMBOLS = dict(zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩςϵϑϕ", _GREEK.split(), strict=True))
_SYMBOLS |= {"≈": "approx", "≤": "leq", "≥": "geq", "≠": "neq", "∞": "infty", "√": "surd", "\N{SCRIPT SMALL L}": "ell"}
# TeX has no commands for the Greek letters that look like Latin ones.
_LOOKALIKES = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))  # noqa: RUF001
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "\n": " ", "\r": " "}
    | {"\N{MINUS SIGN}": "$-$", "\N{HORIZONTAL ELLIPSIS}": r"\dots{}"}
    # At the start of a row, these would be read as arguments of the line break before it.
    | {"[": "{[}", "*": "{*}"}
    | {character: f"$\\{name}$" for character, name in _SYMBOLS.items()}
    | {chr(0x2080 + digit): f"$_{digit}$" for digit in range(10)}
    | _LOOKALIKES
)
_CHARACTERS = {source: chr(code) for code, source in _ESCAPES.items() if len(source) > 1} | {
    "-{}": "-",
    "$-$": "-",
    "~": " ",
}
_LETTER = "[A-Za-z\u0391-\u03a1\u03a3-\u03a9\u03b1-\u03c9\N{SCRIPT SMALL L}]"
_PLAIN_NAME = re.compile(f"({_LETTER})('*)(?:_?([0-9]+)|_([A-Za-z]))?('*)")
_LOWERED_DIGITS = {0x2080 + digit: str(digit) for digit in range(10)}
_SET_NAME = r"\$(?P<letter>[A-Za-z]|\\[A-Za-z]+)(?P<primes>'*)(?:_\{(?P<index>[0-9]+|[A-Za-z])\})?\$(?P<mark>\{\})?"
_SPELLED = re.compile("|".join([*map(re.escape, _CHARACTERS), _SET_NAME]))
WORD = re.compile(r"((?<![\w'])[^\W\d_][\w']*)")
_SIDE = r"[\w'*]+(?: [+-] [\w'*]+)*"
_RELATION = rf"\(?{_SIDE} (?:[<>]=?|[=!]=) {_SIDE}\)?"
RELATIONS = rf"{_RELATION}(?:(?:, | or ){_RELATION})*"
_FORMULA = re.compile(rf"{RELATIONS}|[a-z]_?[0-9]+")


def latex_text(text: str) -> str:
    """The text escaped, with Greek letters and a few signs as mathematics. Other characters stay."""
    return re.sub("-(?=-)", "-{}", text.translate(_ESCAPES))


def name_tex(name: str) -> str:
    r"""A numeral, or a letter with an index and primes, as mathematics. Any other name stays text.

    >>> print(*map(name_tex, ["l12", "v_i'", "7", "left", "$x$"]))
    $l_{12}$ $v'_{i}$ $7$ left \$x\$
    """
    if re.fullmatch("-?[0-9]+", name):
        return f"${name}$"
    if (match := _PLAIN_NAME.fullmatch(name.translate(_LOWERED_DIGITS))) is None:
        return latex_text(name)
    letter = latex_text(match[1]).strip("$")
    primes = match[2] + match[5]
    index = match[3] or match[4]
    return f"${letter}{primes}" + (f"_{{{index}}}$" if index else "$")


def is_formula(text: str) -> bool:
    """Whether a table's cell is relations, or a name such as `l12`."""
    return bool(_FORMULA.fullmatch(text))


def formula_tex(text: str) -> str:
    r"""The text with its plain names as mathematics, in a spelling that `plain_text` reads back.

    >>> print(formula_tex("l12 + e_1 + left"))
    $l_{12}$ + $e_{1}${} + left
    """
    return "".join(_reversible(part) if i % 2 else latex_text(part) for i, part in enumerate(WORD.split(text)))


def plain_text(source: str) -> str:
    """The text that `latex_text` or `formula_tex` spells so. Greek letters that look like Latin come back as Latin."""
    return _SPELLED.sub(_plain, source)


def _reversible(name: str) -> str:
    """`e1` and `e_1` look alike, so an empty group marks the second."""
    source = name_tex(name) + "{}" * ("_" in name)
    return source if plain_text(source) == name else latex_text(name)


def _plain(match: re.Match[str]) -> str:
    if match["letter"] is None:
        return _CHARACTERS[match[0]]
    letter = _CHARACTERS.get(f"${match['letter']}$", match["letter"])
    return f"{letter}{'_' * bool(match['mark'])}{match['index'] or ''}{match['primes']}"
