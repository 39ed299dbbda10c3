"""Gives the rows of worksheets, with each cell as the text that it shows."""

from __future__ import annotations

import datetime
import math
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from paramsys.base.dates import DATE_ADVICE
from paramsys.errors import InputError, LimitError, ParamsysError
from paramsys.files.numerals import Unreadable
from paramsys.files.rows import FileRow, without_end
from paramsys.files.source import BLANKS, Source, check_packing

_DECORATION = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].')
_DENOMINATOR = re.compile(r"[?#0] */ *(?:([1-9][0-9]*)|([?#0]+))")
"""The number itself, or a placeholder for each of its digits."""
_SPREADSHEET_DIGITS = 15
_SHEET_ROWS = 1 << 20


def sheets(source: Source, sheet: str | int | None = None) -> dict[str, Iterator[FileRow]]:
    """The rows of each visible worksheet, or of just the one with this name, or this number from 1."""
    from openpyxl import load_workbook

    with _workbook_errors():
        parts = zipfile.ZipFile(source.stream).infolist()
        check_packing(sum(part.file_size for part in parts), sum(part.compress_size for part in parts))
        values, formulas = (load_workbook(source.stream, read_only=True, data_only=only) for only in (True, False))
        titles = [one.title for one in values.worksheets if one.sheet_state == "visible"]
        if sheet is not None:
            titles = [_title_of(sheet, titles, [one.title for one in values.worksheets])]
        return {title: _sheet_rows(values[title], formulas[title], source.name) for title in titles}


@contextmanager
def _workbook_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions that it skips
            yield
    except ParamsysError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"it is not a readable xlsx workbook ({error})") from None


def _title_of(sheet: str | int, visible: list[str], titles: list[str]) -> str:
    by_name = {title.casefold(): title for title in titles} if isinstance(sheet, str) else {}
    by_number = {str(number): title for number, title in enumerate(visible, 1)}
    if (title := (by_number | by_name).get(str(sheet).casefold())) is None:
        shown = ", ".join(f"{title!r} ({number})" for number, title in by_number.items())
        raise InputError(f"there is no sheet {sheet!r}; the sheets are {shown}")
    return title


def _sheet_rows(values: Any, formulas: Any, file: str) -> Iterator[FileRow]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state a smaller size than the sheet has
    # openpyxl makes up an empty row for each number that a sheet skips.
    numbered = enumerate(zip(values.rows, formulas.values, strict=True), 1)
    pairs = ((number, pair) for number, pair in numbered if pair[0] or number > _SHEET_ROWS)
    has_warned = False

    def shown(cell: Any) -> Any:
        nonlocal has_warned
        if type(cell.value) is not float or (fraction := _shown_fraction(cell.value, cell.number_format)) is None:
            return cell.value
        if not has_warned and not math.isclose(fraction, cell.value, rel_tol=1e-13):
            has_warned = True
            warnings.warn(
                f"{file}, cell {cell.coordinate}: it holds {cell.value}, but its Fraction format shows {fraction}, and "
                "such cells are read as they show. Give the format more digits, or choose another.",
                stacklevel=2,
            )
        return fraction

    while True:
        with _workbook_errors():
            number, (row, written) = next(pairs, (0, ((), ())))
        if not number:
            return
        if number > _SHEET_ROWS:
            raise LimitError(f"a worksheet has at most {_SHEET_ROWS:,} rows, but this one numbers a row beyond them")
        if cells := without_end(list(map(_cell_text, map(shown, row), written))):
            yield FileRow(number, cells)


def _cell_text(value: Any, formula: Any) -> str:
    if value is None and formula is not None and formula != "":
        return Unreadable.of(str(formula), "is a formula with no saved value; open the workbook and save it again")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        text = str(value).removesuffix(" 00:00:00")
        return Unreadable.of(text, DATE_ADVICE)
    if isinstance(value, int | float | Fraction) and abs(value) >= 10**_SPREADSHEET_DIGITS:
        return Unreadable.of(str(value), f"may have been rounded to {_SPREADSHEET_DIGITS} digits; store it as text")
    return "" if value is None else str(value).strip(BLANKS)


def _shown_fraction(value: float, number_format: str) -> Fraction | None:
    """The fraction that a cell in the Fraction format shows, or None in any other format.

    >>> _shown_fraction(1.333333333333333, "# ?/?"), _shown_fraction(0.3, "?/8"), _shown_fraction(0.3, "0.00")
    (Fraction(4, 3), Fraction(1, 4), None)
    """
    bare = _DECORATION.sub("", number_format.replace("\\/", "/")).split(";")[0]
    if (match := _DENOMINATOR.search(bare)) is None or not math.isfinite(value):
        return None
    if match[1]:
        return Fraction(math.floor(Fraction(value) * int(match[1]) + Fraction(1, 2)), int(match[1]))
    return Fraction(value).limit_denominator(10 ** len(match[2]) - 1)
