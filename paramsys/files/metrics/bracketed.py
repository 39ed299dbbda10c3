"""Rows that Python, Sage and NumPy print in brackets: (1, 2, 3) and [1, 1/2, 3]."""

from __future__ import annotations

import re

from paramsys.base.brackets import CLOSING, closing

_FLAT_ROW = re.compile(r"\([^()\[\]{}]*\)|\[[^()\[\]{}]*\]")
_ROW_START = re.compile(r"[ \t]*(\[?)([(\[])")
_ROW_END = re.compile(r"[\],]?[ \t]*")
_NOT_JSON = re.compile(r"[^-+0-9.eE,\s\[\]]|[0-9.] +[0-9]|\],\s*\Z|\A\s*\[[^\[\]]*\],")
_HEAD_LINES = 50


def is_bracketed(text: str) -> bool:
    """Whether at least half of the first rows stand in brackets."""
    lines = [line for line in text.split("\n", _HEAD_LINES)[:_HEAD_LINES] if line.strip() and line[0] != "#"]
    return 2 * sum(_inside(line) != line for line in lines) >= max(1, len(lines))


def is_printed(text: str) -> bool:
    """Whether lists that begin as JSON does hold what JSON cannot, such as a bare 1/2."""
    return not re.search(r'["{]|null|true|false', text) and bool(_NOT_JSON.search(text))


def unbracketed(text: str) -> str:
    """The text with the brackets around each row taken off."""
    return "\n".join(map(_inside, text.split("\n")))


def _inside(line: str) -> str:
    """What the brackets of a row hold. The first row may also open the list of all rows, and the last close it."""
    if _FLAT_ROW.fullmatch(line):  # the usual case, which needs no scan
        return line[1:-1]
    if (opening := _ROW_START.match(line)) is not None:
        for start in (opening.end(), opening.start(1) + 1):
            end = closing(line, start)
            if end is not None and line[end] == CLOSING[line[start - 1]] and _ROW_END.fullmatch(line, end + 1):
                return line if re.search(r"[\[{]", line[start:end]) else line[start:end]
    return line
