"""Respells numbers that have decimal commas or grouped digits, and refuses those that could mean two things."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

from paramsys.base.dates import is_date
from paramsys.errors import InputError
from paramsys.graph.attributes import number_or_none

_NUMERAL = re.compile(r"[+-]?[0-9.,' \xa0\u2009\u202f\u2019]*[0-9][.,]?(?:[eE][+-]?[0-9]+)?")
_SPACED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[' \xa0\u2009\u202f\u2019][0-9]{3})+(?![0-9])")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+(?:[{other}][0-9]+)?")
    for mark, other in (".,", ",.")
}
# A spreadsheet saves 4/3 as 1 1/3. But 1 234/567 could be 1234/567.
_MIXED = re.compile(r"([0-9]{1,15}) +([1-9][0-9]?)/([1-9][0-9]{0,2})")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}  # the digits and + , - . /
_VULGAR = re.compile("(?:([0-9]+) ?)?([\u00bc-\u00be\u2150-\u215e])")
# Numbers as they are typeset, in Unicode or in LaTeX, and as formulas.
_TYPESET = (
    (r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)"),
    (r"(?<=[0-9)]) ?(?=\u221a|\u03c0|\\sqrt|\\pi)|\u00d7|\u00b7", "*"),
    (r"(?:\u221a|\\sqrt) ?(?:\{([^{}]*)\}|([0-9.]+))", r"sqrt(\1\2)"),
    ("\u221a", "sqrt"),
    (r"\\pi", "pi"),
    ("\u2044", "/"),
)
AMBIGUOUS = r"^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
"""1,234 and 1.234, which are a thousand times larger in one country than in another."""


def as_formula(text: str) -> str:
    """A cell in ASCII digits, with typeset fractions and roots as formulas."""
    if text.isascii() and "\\" not in text:
        return text
    text = _VULGAR.sub(_vulgar_fraction, text.translate(_FULL_WIDTH))
    for pattern, replacement in _TYPESET:
        text = re.sub(pattern, replacement, text)
    return text


def _vulgar_fraction(match: re.Match[str]) -> str:
    return f"({match[1] or 0}+{unicodedata.normalize('NFKC', match[2])})"


def is_number(text: str) -> bool:
    """Whether a cell looks like a number, in any spelling. A date of digits does, so it is refused and not skipped."""
    text = as_formula(text)
    if _NUMERAL.fullmatch(text) or _MIXED.fullmatch(text) or (not re.search(r"[^\W\d]|:", text) and is_date(text)):
        return True
    return number_or_none(text) is not None


def n_numbers(cells: Iterable[str]) -> int:
    """How many of the cells look like numbers."""
    return sum(map(is_number, cells))


class Spelling:
    """How one file writes its decimals: as the user says, or else as its unambiguous numbers show."""

    def __init__(self, decimal: str | None, delimiter: str | None = None) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is '.' or ',', not {decimal!r}")
        self._stated = decimal
        self._usual = "," if delimiter == ";" else "."
        self._seen: set[str] = set()

    def observe(self, cells: Iterable[str]) -> None:
        """Note the decimal marks of some cells."""
        for cell in cells:
            if _NUMERAL.fullmatch(cell) and not re.match(AMBIGUOUS, cell):
                marks = re.findall("[.,]", cell)
                if marks and marks.count(marks[-1]) == 1:
                    self._seen.add(marks[-1])

    def is_decimal(self, mark: str) -> bool:
        """Whether this mark is known to be the decimal one, even before three digits."""
        return mark == self._stated if self._stated else (self._seen or {self._usual}) == {mark}

    def plain(self, cell: str) -> str:
        """The cell with a decimal point and no grouping."""
        if isinstance(cell, Unreadable):
            raise InputError(cell.fault)
        cell = as_formula(cell)
        if (mixed := _MIXED.fullmatch(cell)) and int(mixed[2]) < int(mixed[3]):
            return f"{int(mixed[1]) * int(mixed[3]) + int(mixed[2])}/{mixed[3]}"
        if not _NUMERAL.fullmatch(cell):
            # Within a formula, such as 1,5*pi, a comma can be nothing but a decimal mark.
            return re.sub(r"(?<=[0-9]),(?=[0-9])", ".", cell) if self.is_decimal(",") else cell
        return self._numeral(cell)

    def _numeral(self, cell: str) -> str:
        if spaced := _SPACED.match(cell):
            cell = re.sub(r"[^0-9+-]", "", spaced[0]) + cell[spaced.end() :]
        if re.match(AMBIGUOUS, cell):
            if self.is_decimal(cell[-4]):
                return cell.replace(",", ".")
            if not self._stated:
                raise InputError(
                    f"{cell!r} could mean {cell.replace(',', '.')} or {cell[:-4]}{cell[-3:]}; name the decimal mark "
                    "(--decimal, or decimal= in Python)"
                )
        for mark, grouped in _GROUPED.items():
            if grouped.fullmatch(cell):
                return cell.replace(mark, "").replace(",", ".")
        return cell.replace(",", ".") if cell.count(",") == 1 and "." not in cell else cell


class Unreadable(str):
    """A cell that is fine as a label, but that must not be taken for a number."""

    fault: str

    @staticmethod
    def of(text: str, reason: str) -> Unreadable:
        """A cell with this text, which is refused as a number for this reason."""
        cell = Unreadable(text)
        cell.fault = f"{text!r} {reason}"
        return cell
