"""A graph file as lines, as rows of cells and as parsed values. Each view is made when a format first asks for it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from enum import Enum
from functools import cached_property
from itertools import islice
from typing import Any

from paramsys.errors import InputError, SkeletonError
from paramsys.files.json_text import parse_json
from paramsys.files.numerals import Spelling, is_number
from paramsys.files.options import GraphOptions
from paramsys.files.rows import (
    SPACES,
    Delimited,
    FileRow,
    is_comment,
    margin_of,
    split_rows,
    unframed,
    without_end,
)
from paramsys.files.source import BLANKS
from paramsys.graph.attributes import ATTRIBUTE_KEYS, attribute_key
from paramsys.graph.edge_list import check_size
from paramsys.graph_formats.brackets import Statement, statements
from paramsys.graph_formats.labels import ARROW

END_KEYS = (
    ("tail", "head"),
    ("source", "target"),
    ("from", "to"),
    ("u", "v"),
    ("i", "j"),
    ("src", "dst"),
    ("start", "end"),
    ("node1", "node2"),
    ("vertex1", "vertex2"),
    ("v1", "v2"),
    ("vertexa", "vertexb"),
    ("nodea", "nodeb"),
    ("endnodes1", "endnodes2"),
)
_KNOWN_KEYS = {*ATTRIBUTE_KEYS, *(key for pair in END_KEYS for key in pair)}
_PROMPT = r"^(?:sage:|>>>|>>?|\.{4}:|julia>|gap>|[a-z]+ >|In ?\[\d+\]:=?)(?= |$)"
# What Mathematica, Julia, MATLAB, nauty and R print around a value.
_ANSWER_MARKS = re.compile(
    r"""^(?:Out\[\d+\](?:/+\w+)?[:=] | \ *\d+(?:\u00d7\d+|-element)\ .*:$ | \ *[^\W\d]\w*\ =[ \t]*$
    | >[AZ]\ .* | (?:\ +\[,\d+\])+\ *$ | \ *\[\d+,\](?=\ )
    # The line that tells the type of a matrix, in Sage, MATLAB and Python.
    | \ *(?:Full\ MatrixSpace\ of\ )?\d+\ ?(?:[x\u00d7]|by)\ ?\d+\ [\w ]*\b(?:(?:matrix|matrices|array)\b.*|double$)
    | <class\ .*>$ | dtype\(.*\)$ | (?:u?int|float)(?:32|64)$ )""",
    re.MULTILINE | re.VERBOSE,
)
_MACAULAY2 = re.compile(r"^(?:[io]\d+ : .*|o\d+ =| +-{10,}$)", re.MULTILINE)
# Macaulay2 sets the exponents and subscripts of a matrix's type on lines of their own, and degrees before its rows.
_MATRIX_TYPE = re.compile(r"^(?: +\d[\d ]*\n)?(?:o\d+ :)? *Matrix .*<--.*(?:\n +\d[\d ]*$)?", re.MULTILINE)
_DEGREES = re.compile(r"^ *\{[-\d, ]+\} +(?=\|)", re.MULTILINE)
_QUOTED = re.compile(r'"[^"\n]*"')
_SINGLE_QUOTED = re.compile(r"(?<![^\s,;|])'([^'\"]*)'(?![^\s,;|])")
_SPACED_ARROW = re.compile(
    r"^([ \t]*(?:\"[^\"\n]*\"|[^\s\"]\S*))[ \t]+(?:<->|--|->|[-~\u2013\u2014]|to(?= +[0-9]))[ \t]+"
    r"(?:(\w+) ?[:=](?= ))?",
    re.MULTILINE,
)
_NUMBER = r"[-+]?\.?[0-9][0-9./eE+-]*"
_SPACED_NUMBERS = re.compile(rf"\s*{_NUMBER}(?:\s+{_NUMBER})+\s*")
_LISTED_NUMBERS = re.compile(rf"\s*{_NUMBER}(?:, *{_NUMBER})+\s*")
_LINE = re.compile(".*")
_ROW_END = re.compile(r"[;|]|,$")
_OPENING = r"(?:[(\[{]|[^\W\d][\w.]*(?:[(\[{]|\s+[(\[{]\s*[(\[{]))"
_LIST_START = re.compile(rf"^[ \t]*(?:[^\W\d][\w. ]*(?::=|=|<-|:)\s*)?{_OPENING}|^.*?[\w\"'][ \t]*(?:{ARROW})", re.M)
_BRACKETED_TITLE = re.compile(r"[^,\n]*?[(\[][^\W\d][^,()\[\]\n]*[)\]][^()\[\]\n]*")
_EDGE_LIKE = re.compile(r"^[ \t]*[0-9]+[ \t,;]+[0-9]", re.MULTILINE)
_DASH = "[-\u2010-\u2015\u2212]"
_HYPHENATED = re.compile(rf"[\s\[{{]*\w+{_DASH}\w+(?:[\s,;]+\w+{_DASH}\w+)*[\s,;\]}}]*")
_JOINED_ENDS = re.compile(rf"(\w+) ?(?:{ARROW}|{_DASH}) ?(\w+)(?:\s*[:=]\s*|\t|$)(.*)")
_SAMPLE_LINES = 2000
"""How many lines decide the delimiter."""
_HEADER_MARK = "\1"
"""Begins a header that was a comment. Spaces separate its words, whatever the delimiter is."""


def ends_among(keys: Sequence[str]) -> tuple[str, str] | None:
    """The headings of the tail and the head."""
    return next((pair for pair in END_KEYS if pair[0] in keys and pair[1] in keys), None)


class Fit(Enum):
    """What a recogniser says of a file."""

    NO = 0
    SHAPE = 1
    """It has the shape of the format, which another format may share."""
    MARK = 2
    """It has a mark that no other format has."""


class FormatError(SkeletonError):
    """A refusal that says which format a file seems to be in, or how to name one."""


class Document:
    """A text, or the rows of a sheet or a DataFrame, with what the user said about it."""

    def __init__(self, text: str, suffix: str, options: GraphOptions, rows: list[FileRow] | None = None) -> None:
        self.text = _answers(text)
        self.suffix = suffix
        self.options = options
        self._given_rows = rows

    @staticmethod
    def of_rows(rows: list[FileRow], suffix: str, options: GraphOptions) -> Document:
        """The document of a sheet or a DataFrame. Its text serves only remarks and messages."""
        lines = {number: " ".join(cells).replace("\n", " ") for number, cells in rows}
        text = "\n".join(lines.get(number, "") for number in range(1, max(lines, default=0) + 1))
        return Document(text, suffix, options, rows)

    @property
    def is_frame(self) -> bool:
        """Whether it is a DataFrame or a Parquet file, in which no row is a title or a count."""
        return self.is_table and self.suffix != ".xlsx"

    @property
    def is_table(self) -> bool:
        """Whether it came as cells, so that it has no other view."""
        return self._given_rows is not None

    @cached_property
    def lines(self) -> dict[int, str]:
        """The trimmed lines that are neither empty nor comments, by number."""
        numbered = enumerate(self.text.split("\n"), 1)
        return {number: line for number, raw in numbered if (line := raw.strip(BLANKS)).strip() and line[0] not in "#%"}

    @property
    def first_line(self) -> str:
        """The first of `lines`, if any."""
        return next(iter(self.lines.values()), "")

    @property
    def rows(self) -> list[FileRow]:
        """The cells of each row, without an empty margin."""
        return self._table[0]

    @property
    def delimited(self) -> Delimited | None:
        """The text of the rows, unless they came as cells."""
        return self._table[1]

    def spelling(self) -> Spelling:
        """How the numbers of the rows are written."""
        return Spelling(self.options.decimal, self.delimited.delimiter if self.delimited else None)

    @cached_property
    def _table(self) -> tuple[list[FileRow], Delimited | None]:
        rows, delimited = _text_rows(self.text) if self._given_rows is None else (self._given_rows, None)
        margin = margin_of(rows)
        return _with_ends_apart([FileRow(row.number, without_end(row.cells[margin:])) for row in rows]), delimited

    @cached_property
    def json(self) -> Any:
        """The value of a text that is JSON, and otherwise None."""
        value = None
        with suppress(InputError):
            value = parse_json(self.text) if self.first_line[:1] in "[{" else None
        check_size(len(value) - 1 if isinstance(value, list | dict) else 0)
        return value

    @cached_property
    def list_start(self) -> int | None:
        """Where a list in brackets or arrows begins, below any title."""
        text = re.sub(r"(?m)^[ \t]*[#%].*", lambda comment: " " * len(comment[0]), _masked(self.text))
        if _HYPHENATED.fullmatch(text):
            return 0
        for start in _LIST_START.finditer(text):
            line = _LINE.findall(text, start.start(), start.start() + 1000)[0]
            if not _BRACKETED_TITLE.fullmatch(line) or re.search(ARROW, line):
                return None if _EDGE_LIKE.search(text, 0, start.start()) else start.start()
        return None

    @cached_property
    def statements(self) -> list[Statement]:
        """The values from `list_start` on."""
        if self.list_start is None:
            raise SkeletonError("it holds no list in brackets or arrows")
        text = self.text[self.list_start :]
        if _HYPHENATED.fullmatch(re.sub(r"(?m)^[ \t]*[#%].*", "", text)):
            text = re.sub(_DASH, "--", text)
        return statements(text, self.text.count("\n", 0, self.list_start) + 1)

    @cached_property
    def bare_rows(self) -> list[Any] | None:
        """The rows of a text that is one list of lists, or has a list on each line."""
        with suppress(InputError):
            values = [statement.value for statement in self.statements] if self.json is None else [self.json]
            rows = values[0] if len(values) == 1 else values
            if isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows):
                return rows if all(isinstance(item, str) for row in rows for item in row) else None
        return None


def _answers(text: str) -> str:
    """The output in a pasted transcript, without its prompts, or else its input. Each line keeps its number."""
    if "<--" in text and "Matrix" in text:
        text = _MATRIX_TYPE.sub(lambda lines: "\n" * lines[0].count("\n"), text.replace("\xa0", " "))
    if re.search(r"(?m)^o\d+ = ", text):
        text = re.sub(r"(?s)\bGraph\{(.*\}) *\}", r"\1", _DEGREES.sub("", _MACAULAY2.sub("", text)))
    # Of two slashes, Julia's fraction keeps one, and Mathematica's request for a layout none.
    text = re.sub(r"/(?<=\d/)(?=/\d)|// *MatrixForm\b", "", _ANSWER_MARKS.sub("", text))
    printed = re.sub(f"{_PROMPT}.*", "", text, flags=re.MULTILINE)
    return printed if printed.strip() else re.sub(_PROMPT, "", text, flags=re.MULTILINE)


def _masked(text: str) -> str:
    """The text with letters in place of what is quoted, since no mark in there means anything."""
    return _QUOTED.sub(lambda quoted: f'"{"x" * (len(quoted[0]) - 2)}"', text) if '"' in text else text


def _text_rows(text: str) -> tuple[list[FileRow], Delimited]:
    """The rows of a text, and how they were cut."""
    delimited = Delimited.sniffed(unframed(text), _fitness)
    lines = list(_uncommented(delimited.text))
    if rows := _terminated_rows(lines):
        return rows, Delimited(delimited.text, SPACES)
    return _split(lines, delimited.delimiter), delimited


def _fitness(delimited: Delimited) -> int:
    """How many of the first rows may be edges."""
    sample = islice(filter(None, _uncommented(delimited.text)), _SAMPLE_LINES)
    try:
        rows = [row.cells for row in _split(map(_masked, sample), delimited.delimiter) if len(row.cells) > 1]
    except InputError:
        return 1  # it beats a delimiter that cuts nothing, so that the fault is reported
    if delimited.delimiter == SPACES:
        return sum(not re.search("[,;|]", "".join(cells[:2])) for cells in rows)
    # In "0 1 2,5" the comma is a decimal mark.
    return sum(not re.fullmatch(r"\S+\s+\S+\s+[0-9]+", cells[0]) for cells in rows)


def _uncommented(text: str) -> Iterator[str]:
    """Each line, with double quotes for single ones. A comment is kept only where it is a header."""
    text = _SINGLE_QUOTED.sub(r'"\1"', text) if "'" in text and '"' not in text else text
    for line in text.split("\n"):
        if is_comment(line) or line.lstrip().startswith("%"):
            words = [word for word in re.split(r"[\s,;|]+", line.lstrip(" \t#%")) if word]
            is_header = len(words) > 1 and all(attribute_key(word) in _KNOWN_KEYS for word in words)
            line = _HEADER_MARK + " ".join(words) if is_header else ""
        yield line[: comment.start()] if (comment := re.search(r"\s#\s", _masked(line))) else line


def _split(lines: Iterable[str], delimiter: str) -> list[FileRow]:
    text = "\n".join(line[1:].replace(" ", delimiter) if line[:1] == _HEADER_MARK else line for line in lines)
    return list(split_rows(_SPACED_ARROW.sub(r"\1 \2", text) if delimiter == SPACES else text, delimiter))


def _with_ends_apart(rows: list[FileRow]) -> list[FileRow]:
    """Where most rows begin with two like labels joined by a dash or an arrow, as `1-2: 4`, those are two cells."""
    parted = {}
    for number, cells in rows:
        match = None if cells[0].isalnum() else _JOINED_ENDS.fullmatch("\t".join(cells))
        if match and match[1].isdigit() == match[2].isdigit():
            rest = match[3].split("\t") if match[3] else []
            if not rest or (is_number(rest[0]) and not _JOINED_ENDS.fullmatch(rest[0])):
                parted[number] = [match[1], match[2], *rest]
    if 2 * len(parted) <= len(rows) or ends_among(list(map(attribute_key, rows[0].cells))):
        return rows
    return [FileRow(number, parted.get(number, cells)) for number, cells in rows]


def _terminated_rows(lines: list[str]) -> list[FileRow]:
    """The rows of numbers that semicolons or bars end, and do not separate: `0 2; 2 0`, or `| 0 2 |`."""
    if not any(_ROW_END.search(line) for line in lines):
        return []
    pieces = [(n, x) for n, line in enumerate(lines, 1) for x in _ROW_END.split(line.replace('"', "")) if x.strip()]
    # Where several lines hold `0,0;1,5`, the commas are decimal marks.
    has_commas = len({number for number, _ in pieces}) in (1, len(pieces)) and ";" in "".join(lines)
    first = next((i for i, (_, piece) in enumerate(pieces) if not piece.lstrip()[0].isalpha()), 0)
    if all(_SPACED_NUMBERS.fullmatch(x) or (has_commas and _LISTED_NUMBERS.fullmatch(x)) for _, x in pieces[first:]):
        return [FileRow(number, piece.replace(",", " ").split()) for number, piece in pieces]
    return []
