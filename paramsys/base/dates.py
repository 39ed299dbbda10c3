"""Tells dates and times from arithmetic. A spreadsheet makes `1/2/2026` of the fraction 1/2."""

from __future__ import annotations

import re
import unicodedata

DATE_ADVICE = "is a date or a time, not a number; in a spreadsheet, format the column as text before typing a fraction"

_MAX_CHARACTERS = 48
_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")
_YEAR = re.compile(r"1[3-9][0-9]{2}|2[0-9]{3}|9999|0[0-9]{3}")  # with those of the Persian and Thai calendars
_TIME = r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[+-][0-9:]{2,5}))?"
_FIELDS = re.compile(r"([0-9]{1,4})( ?[-/.] ?)([0-9]{1,4})(?:( ?[-/.] ?)([0-9]{1,4})\.?)?")
_MONTH = r"(?:jan|feb|m[aä]r|apr|ma[iy]|jun|jul|aug|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
_IN_WORDS = re.compile(
    rf"(?:[0-9]{{1,4}}[-/. ]*{_MONTH}|{_MONTH}[-/ ]*[0-9]{{1,4}})(?:[-/, ]+[0-9]{{1,4}})?"
    r"|(?:[0-9]{1,4} ?[年月日년월일] ?){2,3}"
)


def is_date(text: str) -> bool:
    """Whether text is written as a date or a time is, though it may be a formula too.

    >>> [is_date(text) for text in ("1/2/2026", "2026-01-02", "1/2/26", "01/02", "2-Jan", "10:30")]
    [True, True, True, True, True, True]
    >>> [is_date(text) for text in ("1/2", "1/2026", "1/2/3", "10-3-2", "(1/2)/26")]
    [False, False, False, False, False]
    """
    if len(text) > _MAX_CHARACTERS or text.isdigit():
        return False
    text = text.strip().lower()
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_DASHES)
    if ":" in text:
        text, n_times = re.subn(rf"(?:^|,? |t){_TIME}$", "", text)
        if n_times and not text:
            return True
    if (match := _FIELDS.fullmatch(text)) is None:
        return bool(_IN_WORDS.fullmatch(text))
    first, mark, second, other_mark, third = match.groups()
    if third is None:
        return _is_short_date(first, mark, second)
    return mark.strip() == other_mark.strip() and _is_full_date(first, second, third, " " in text)


def _is_full_date(first: str, second: str, third: str, is_spaced: bool) -> bool:
    # With spaces, 30 - 10 - 12 is a difference. So only a full year or a leading zero makes a date of it.
    has_short_year = not is_spaced or any(map(_is_padded, (first, second, third)))
    return any(
        (_YEAR.fullmatch(year) or (has_short_year and len(year) == 2) or (len(year) == 3 and _is_padded(rest[0])))
        and _is_day_and_month(*rest)
        for year, *rest in ((third, first, second), (first, second, third))
        # A short year comes first only where all is padded, as in 26-01-02, and not in 10-3-2.
        if year is third or len(year) == 4 or len(second) == len(third) == 2
    )


def _is_short_date(first: str, mark: str, second: str) -> bool:
    """Whether two numbers are a date, as 01/02 and 2026-01 are, and not a decimal, a fraction or a difference."""
    if mark not in ("-", "/"):
        return False
    if _YEAR.fullmatch(first) and len(second) == 2 and 1 <= int(second) <= 12:
        return mark == "-" or _is_padded(second)
    if not (_is_padded(first) or _is_padded(second)):
        return False
    return _is_day_and_month(first, second) or (1 <= int(first) <= 12 and len(second) in (2, 4))


def _is_day_and_month(first: str, second: str) -> bool:
    low, high = sorted((int(first), int(second)))
    return max(len(first), len(second)) <= 2 and 1 <= low <= 12 and high <= 31


def _is_padded(field: str) -> bool:
    return len(field) == 2 and field[0] == "0"
