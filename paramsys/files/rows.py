"""The second stage of reading: cuts text into numbered rows of cells, for graphs and for metrics alike.

A pasted table loses its frame, `Delimited.sniffed` finds the delimiter, and `split_rows` cuts.
"""

from __future__ import annotations

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from paramsys.errors import InputError
from paramsys.export.formats import FORMULA_START
from paramsys.files.source import BLANKS, INVISIBLE
from paramsys.runtime.routes import takes

SPACES = " "
DELIMITERS = ("\t", ";", ",", "|", SPACES)
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_STATED_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A|#+[,;\t]|#{2,12}$)")
_GUARDED = re.compile(f"^'(?={FORMULA_START})")
_BARS = re.compile("[\u2502\u2503\u2506\u250a\u2551]")
_BOXED_ROW = re.compile(f"^ *{_BARS.pattern}", re.MULTILINE)
_RULE = re.compile(r"^(?=[-=+|: \t\u2500-\u257f]+$).*(?:---|===|:-|-:|[\u2500\u2501\u2550]).*", re.MULTILINE)
_LATEX_ROW = re.compile(r"^[^&\n]*&.*\\\\\s*(?:\\\w+\s*)*$", re.MULTILINE)
_LATEX_FRAME = re.compile(
    r"\\(?:begin|end|caption|label|centering|cline)\b.*|\\(?:hline|(?:top|mid|bottom)rule)\b|\\\\(?:\[\w+\])?|\$"
)


class FileRow(NamedTuple):
    """The trimmed cells of a row, and its number as an editor or a spreadsheet shows it."""

    number: int
    cells: list[str]


class OpenQuoteError(InputError):
    """Text that ends inside a quoted cell."""


@dataclass(frozen=True)
class Delimited:
    """A text, or the start of a long one, with what separates its cells."""

    text: str
    delimiter: str

    @staticmethod
    def sniffed(text: str, fitness: Callable[[Delimited], Any]) -> Delimited:
        """The text under the delimiter that Excel's `sep=;` line states, or else the first that is fittest.

        The caller measures that, since only the meaning can tell: `1,5 2,5` is two lengths, but `1,5` is an edge.
        """
        if stated := _STATED_DELIMITER.match(text):
            return Delimited(text[stated.end() - 1 :], stated[1])
        return max((Delimited(text, delimiter) for delimiter in DELIMITERS), key=fitness)

    def has_names_aside(self, header: int, rows: Sequence[FileRow]) -> bool:
        """Whether each first cell stands left of the header's row, as pandas prints it, or alone in quotes, as in R."""
        lines = self.text.split("\n", rows[-1].number)
        indent = len(lines[header - 1]) - len(lines[header - 1].lstrip(" "))
        below = [(lines[number - 1], cells) for number, cells in rows]
        if indent and self.delimiter == SPACES and all(line[:indent].split() == cells[:1] for line, cells in below):
            return True
        is_all_quoted = all(line.count('"') == 2 * len(cells) for line, cells in below)
        return not is_all_quoted and all(re.match(r'"[^"]*"', line) for line, _ in below)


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


def without_comments(rows: Iterable[FileRow]) -> list[FileRow]:
    """The rows that are no comments."""
    return [row for row in rows if not is_comment(row.cells[0])]


def margin_of(rows: Iterable[FileRow]) -> int:
    """How many empty columns stand left of a table."""
    return min((next(j for j, cell in enumerate(row.cells) if cell) for row in rows), default=0)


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


def heading_key(heading: str) -> str:
    """What is left of a heading without its letter case, spaces and underscores."""
    return re.sub(rf"[\s_{INVISIBLE}]", "", unicodedata.normalize("NFKC", heading)).casefold()


def unframed(text: str) -> str:
    """A table from Markdown, LaTeX or a terminal, with no rules and with bars or tabs between the cells."""
    if _holds(text, "\\\\") and _LATEX_ROW.search(text):
        return _LATEX_FRAME.sub("", text).replace("\t", " ").replace("&", "\t")
    if not any(_holds(text, mark) for mark in ("--", "==", "|:-", "\u2500", "\u2501", "\u2502", "\u2550")):
        return text
    text = _RULE.sub("", text)
    return _BARS.sub("|", text) if _BOXED_ROW.search(text) else text


def _holds(text: str, mark: str) -> bool:
    # One character is found much sooner than two: up to 1.3 times as fast on the CSV files of a lookup.
    if takes("one character first") and mark[0] not in text:
        return False
    return mark in text
