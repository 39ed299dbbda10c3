"""Parses JSON with every digit kept."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from paramsys.base.brackets import MAX_DEPTH
from paramsys.errors import InputError

_MARK = re.compile(r"\s*(\S)\s*")


class Numeral(str):
    """The text of a JSON number."""


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        raise InputError(f"the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r} is given twice")
    return record


_DECODER = json.JSONDecoder(object_pairs_hook=_unique, parse_float=Numeral, parse_int=Numeral, parse_constant=Numeral)


def parse_json(text: str, first_line: int | None = 1) -> Any:
    """A JSON value whose numbers are `Numeral`s. With `first_line`, an error names the row."""
    with _errors(first_line):
        return _shallow(_DECODER.decode(text), text)


def json_items(text: str) -> Iterator[Any]:
    """The items of a JSON array one by one, since all at once take many times the memory of their text."""
    with _errors(1):
        mark, position = _next_mark(text, 0, "[")
        if text.startswith("]", position):
            mark, position = _next_mark(text, position, "]")
        while mark != "]":
            item, end = _DECODER.raw_decode(text, position)
            yield _shallow(item, text[position:end])
            mark, position = _next_mark(text, end, ",]")
        if position < len(text):
            raise json.JSONDecodeError("Extra data", text, position)


def _shallow(value: Any, text: str) -> Any:
    """The value of a text, unless it is nested too deeply for the recursive functions that read it."""
    level = [value] if text.count("[") + text.count("{") > MAX_DEPTH else []
    for _ in range(MAX_DEPTH if level else 0):
        inner = (x for outer in level for x in (outer.values() if isinstance(outer, dict) else outer))
        level = [x for x in inner if isinstance(x, list | dict)]
    if level:
        raise RecursionError
    return value


def _next_mark(text: str, position: int, marks: str) -> tuple[str, int]:
    """Which of these marks comes next, and where the text goes on after it."""
    match = _MARK.match(text, position)
    if match is None or match[1] not in marks:
        raise json.JSONDecodeError(f"Expecting {marks[0]!r}", text, match.start(1) if match else position)
    return match[1], match.end()


@contextmanager
def _errors(first_line: int | None) -> Iterator[None]:
    try:
        yield
    except json.JSONDecodeError as error:
        row = "" if first_line is None else f"row {error.lineno + first_line - 1}, "
        raise InputError(f"{row}character {error.colno}: this is not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def is_json(text: str, suffix: str) -> bool:
    """Whether a text is meant as JSON or JSON Lines, rather than as a table whose title is in brackets."""
    return suffix in (".json", ".jsonl", ".ndjson") or bool(re.match(r'\s*(\{\s*"|\[\s*[-0-9\[\]{"])', text))
