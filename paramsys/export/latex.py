"""Spells text for LaTeX, with divisors, places, lengths, relations and names as mathematics, and reads that back.

It uses only what both LaTeX with no package and matplotlib's mathtext know.
"""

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
_WORD = re.compile(r"((?<![\w'])[^\W\d_][\w']*)")
_SIDE = r"[\w'*]+(?: [+-] [\w'*]+)*"
_RELATION = rf"\(?{_SIDE} (?:[<>]=?|[=!]=) {_SIDE}\)?"
_RELATIONS = rf"{_RELATION}(?:(?:, | or ){_RELATION})*"
_FORMULA = re.compile(rf"{_RELATIONS}|[a-z]_?[0-9]+")
_CONSTANTS = {"pi": r"\pi{}", "sqrt": r"\sqrt"}
_INFINITIES = {"inf": r"$\infty$", "-inf": r"$-\infty$"}
_SIGNS = {" <= ": r" \leq ", " >= ": r" \geq ", " != ": r" \neq ", " == ": " = ", ": ": r"\colon "}
# TeX ends a line between two formulas, but not at a comma inside one.
_BREAKS = {", ": ",$ $", "; ": ";$ $", " or ": "$ or $"}
_GROUP = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_PLACE = rf"(?<![^\s(])([^\s()@]+)@((?:[^(),;:]|{_GROUP})+)"
_TERM = rf"(?:\d+\*)?{_GROUP}"
_DIVISOR = re.compile(rf"(?=.*(?:\*\(|\) [+-] \(|@))-?{_TERM}(?: [+-] {_TERM})*")
_OURS_ANYWHERE = re.compile(rf"{_RELATIONS}|[a-z]_?\d+(?:@\d|\[\d).*|.*(?:\bsqrt\(|\bpi[/*]|(?:\*|[+-] )pi\b).*")
_OURS_BY_COLUMN = re.compile(rf"{_RELATIONS}|.*[@(\[*/].*|.* [+-] .*|-?[a-z]|pi")
_BESIDE_WORDS = re.compile(r"[0-9 ()\[\],;:@*/+<>=!.-]*")
_PROSE = re.compile(r"[\w')\]](?<! or) (?!or )[\w(]")
_SET_WORD = re.compile(r"\\mathrm\{([^{}]*)\}|\\pi\{\}|((?:\\[A-Za-z]+|[A-Za-z])'*(?:_\{\w+\})?)(\{\})?")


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
    return "".join(_reversible(part) if i % 2 else latex_text(part) for i, part in enumerate(_WORD.split(text)))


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


def cell_tex(text: str, is_ours: bool) -> str | None:
    """The mathematics for a cell of a table, or None where it may be a user's words.

    `is_ours` says that paramsys fills a column of this name with mathematics.
    """
    if is_ours and text in _INFINITIES:
        return _INFINITIES[text]
    if _DIVISOR.fullmatch(text) or (is_ours and _OURS_BY_COLUMN.fullmatch(text)):
        return math_tex(text)
    source = math_tex(text) if _OURS_ANYWHERE.fullmatch(text) else None
    return None if source is None or re.search(r"\\mathrm\{\w*\}(?!\()", source) else source


def math_tex(text: str) -> str | None:
    r"""The text as mathematics, in which a point of an edge is a pair; None if it has a sign that does not belong.

    >>> print(math_tex("3*(e0@2/3) - (e1@sqrt(2)) + (left)"))
    $3\,(e_{0},\,2/3) - (e_{1},\,\sqrt{2}) + (\mathrm{left})$
    """
    parts = _WORD.split(text)
    words = list(map(_word_tex, parts[1::2]))
    if None in words or not _BESIDE_WORDS.fullmatch("".join(parts[::2])) or _PROSE.search(text):
        return None
    parts[1::2] = words
    source = re.sub(rf"\({_PLACE}\)", r"(\1,\\,\2)", "".join(parts))
    source = re.sub(_PLACE, r"{(\1,\\,\2)}", source)
    count = 1
    while count:  # roots and powers may stand inside each other
        source, count = re.subn(rf"(\\sqrt|\*\*)({_GROUP}|\d+)", _braced, source)
    source = re.sub(r"(?<=\d)\*(?!\d)", r"\\,", source).replace("*", r"\cdot ")
    for plain, spelled in (_SIGNS | _BREAKS).items():
        source = source.replace(plain, spelled)
    return f"${source}$" if all(map(_is_sound, source.split("$"))) else None


def _is_sound(formula: str) -> bool:
    """Whether TeX will take it, which it may not where the text only looked like ours."""
    has_slip = re.search(r"\\sqrt(?!\{)|@|\^\{[^{}]*\}\^", formula)
    return bool(formula) and not has_slip and formula.count("{") == formula.count("}")


def math_text(source: str) -> str | None:
    """The text that `math_tex` spells so, if there is one."""
    if not source.startswith("$"):
        return None
    if source in _INFINITIES.values():
        return source[1:-1].replace(r"\infty", "inf")
    text = source[1:-1]
    for plain, spelled in (_BREAKS | _SIGNS | {"@": r",\,", "*": r"\cdot "}).items():
        text = text.replace(spelled, plain)
    text = _SET_WORD.sub(_word_text, text.replace(r"\,", "*"))
    count = 1
    while count:
        text, count = re.subn(r"(\\sqrt|\^|)\{([^{}]*)\}", _unbraced, text)
    return text if math_tex(text) == source else None


def _word_tex(word: str) -> str | None:
    if word in _CONSTANTS or word == "or":
        return _CONSTANTS.get(word, word)
    if match := re.fullmatch(r"\$([^$]+)\$(\{\})?", formula_tex(word)):
        return match[1] + (match[2] or "")
    return rf"\mathrm{{{word}}}".replace("_", r"\_") if word.isascii() and "'" not in word else None


def _word_text(match: re.Match[str]) -> str:
    if match[1] is not None:
        return match[1].replace(r"\_", "_")
    if match[2] is None:
        return "pi"
    return match[0] if match[2] == r"\sqrt" else plain_text(f"${match[2]}${match[3] or ''}")


def _braced(match: re.Match[str]) -> str:
    inside = match[2][1:-1] if match[2][0] == "(" else match[2]
    return f"{match[1].replace('**', '^')}{{{inside}}}"


def _unbraced(match: re.Match[str]) -> str:
    if not match[1]:
        return match[2][1:-1]
    if match[1] == "^":
        return f"**{match[2]}" if match[2].isdigit() else f"**({match[2]})"
    return f"sqrt({match[2]})"
