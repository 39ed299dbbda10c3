"""Cuts delimited text and worksheets into numbered rows of text cells."""

from __future__ import annotations

import csv
import datetime
import math
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple

from paramsys.base.dates import DATE_ADVICE
from paramsys.errors import InputError, LimitError, ParamsysError
from paramsys.export.formats import FORMULA_START
from paramsys.files.fraction_format import shown_fraction
from paramsys.files.source import BLANKS, INVISIBLE, Source, check_packing

SPACES = " "
DELIMITERS = ("\t", ";", ",", "|", SPACES)
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_STATED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A|#+[,;\t]|#{2,12}$)")
_SPREADSHEET_DIGITS = 15
_SHEET_ROWS = 1 << 20
_GUARDED = re.compile(f"^'(?={FORMULA_START})")


class FileRow(NamedTuple):
    """The trimmed cells of a row, and its number as an editor or a spreadsheet shows it."""

    number: int
    cells: list[str]


class OpenQuoteError(InputError):
    """Text that ends inside a quoted cell."""


class Unreadable(str):
    """A cell that is fine as a label, but that must not be taken for a number."""

    reason: str

    @staticmethod
    def of(text: str, reason: str) -> Unreadable:
        """A cell with this text, which is refused as a number for this reason."""
        cell = Unreadable(text)
        cell.reason = reason
        return cell


def stated_delimiter(text: str) -> tuple[str | None, str]:
    """The delimiter that Excel's `sep=;` line states, if any, and the text with that line emptied."""
    match = _STATED_DELIMITER.match(text)
    return (match[1], text[match.end() - 1 :]) if match else (None, text)


def split_rows(text: str, delimiter: str, first: int = 1) -> Iterator[FileRow]:
    """The rows that are not empty. `first` is the number of the first line."""
    lines = text.split("\n")
    if delimiter == SPACES:
        for number, line in enumerate(lines, first):
            cells = [x.replace('""', '"') or bare for x, bare in _WORD.findall(line)] if '"' in line else line.split()
            if any(cells):
                yield FileRow(number, cells)
        return
    # The reader takes the last, empty line into a cell only where a quote is still open.
    reader = csv.reader((line + "\n" for line in [*lines, ""]), delimiter=delimiter, skipinitialspace=True)
    number = first
    try:
        for record in reader:
            if record and reader.line_num > len(lines):
                raise OpenQuoteError(f"row {number}: a quotation mark is never closed")
            cells = [(_GUARDED.sub("", cell) if cell[:1] == "'" else cell).strip(BLANKS) for cell in record]
            if any(cells):
                yield FileRow(number, cells)
            number = first + reader.line_num
    except csv.Error:
        raise InputError(f"row {number}: a cell is too long, or a quotation mark is never closed") from None


def is_comment(text: str) -> bool:
    """Whether a row that begins with this is a comment, which a spreadsheet's #DIV/0! or #### is not."""
    return bool(_COMMENT.match(text))


def without_end(cells: list[str]) -> list[str]:
    """The cells up to the last that is not empty."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def usual_width(rows: Sequence[FileRow]) -> int:
    """How many cells most rows have. Of two counts that are equally common, the later holds, since a title is first."""
    widths = Counter(len(without_end(row.cells)) for row in reversed(rows))
    return max(widths, key=widths.__getitem__, default=0)


def has_names_aside(text: str, header: int, rows: Sequence[FileRow], delimiter: str) -> bool:
    """Whether each first cell stands left of the header, as pandas prints it, or alone in quotes, as in R."""
    lines = text.split("\n", rows[-1].number)
    indent = len(lines[header - 1]) - len(lines[header - 1].lstrip(" "))
    below = [(lines[number - 1], cells) for number, cells in rows]
    if indent and delimiter == SPACES and all(line[:indent].split() == cells[:1] for line, cells in below):
        return True
    is_all_quoted = all(line.count('"') == 2 * len(cells) for line, cells in below)
    return not is_all_quoted and all(re.match(r'"[^"]*"', line) for line, _ in below)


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


def require_workbook(source: Source, sheet: str | int | None) -> None:
    """Refuse the choice of a sheet in a file that has none."""
    if sheet is not None and source.container != "xlsx":
        raise InputError(f"it is not an xlsx workbook, so it has no sheet {sheet!r}")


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
        if type(cell.value) is not float or (fraction := shown_fraction(cell.value, cell.number_format)) is None:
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


def heading_key(heading: str) -> str:
    """What is left of a heading without its letter case, spaces and underscores."""
    return re.sub(rf"[\s_{INVISIBLE}]", "", unicodedata.normalize("NFKC", heading)).casefold()
