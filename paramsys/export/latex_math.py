"""Sets the text of divisors, places, lengths and relations as mathematics, and reads that back.

It uses only what both LaTeX with no package and matplotlib's mathtext know.
"""

from __future__ import annotations

import re

from paramsys.export.latex import RELATIONS, WORD, formula_tex, plain_text

_CONSTANTS = {"pi": r"\pi{}", "sqrt": r"\sqrt"}
_INFINITIES = {"inf": r"$\infty$", "-inf": r"$-\infty$"}
_SIGNS = {" <= ": r" \leq ", " >= ": r" \geq ", " != ": r" \neq ", " == ": " = ", ": ": r"\colon "}
# TeX ends a line between two formulas, but not at a comma inside one.
_BREAKS = {", ": ",$ $", "; ": ";$ $", " or ": "$ or $"}
_GROUP = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_PLACE = rf"(?<![^\s(])([^\s()@]+)@((?:[^(),;:]|{_GROUP})+)"
_TERM = rf"(?:\d+\*)?{_GROUP}"
_DIVISOR = re.compile(rf"(?=.*(?:\*\(|\) [+-] \(|@))-?{_TERM}(?: [+-] {_TERM})*")
_OURS_ANYWHERE = re.compile(rf"{RELATIONS}|[a-z]_?\d+(?:@\d|\[\d).*|.*(?:\bsqrt\(|\bpi[/*]|(?:\*|[+-] )pi\b).*")
_OURS_BY_COLUMN = re.compile(rf"{RELATIONS}|.*[@(\[*/].*|.* [+-] .*|-?[a-z]|pi")
_BESIDE_WORDS = re.compile(r"[0-9 ()\[\],;:@*/+<>=!.-]*")
_PROSE = re.compile(r"[\w')\]](?<! or) (?!or )[\w(]")
_SET_WORD = re.compile(r"\\mathrm\{([^{}]*)\}|\\pi\{\}|((?:\\[A-Za-z]+|[A-Za-z])'*(?:_\{\w+\})?)(\{\})?")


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
    parts = WORD.split(text)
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
