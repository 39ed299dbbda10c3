"""Parses JSON with every digit kept."""

from __future__ import annotations

import json
import re
from collections import Counter
from typing import Any

from paramsys.errors import InputError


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
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        row = "" if first_line is None else f"row {error.lineno + first_line - 1}, "
        raise InputError(f"{row}character {error.colno}: this is not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def is_json(text: str, suffix: str) -> bool:
    """Whether a text is meant as JSON or JSON Lines, rather than as a table whose title is in brackets."""
    return suffix in (".json", ".jsonl", ".ndjson") or bool(re.match(r'\s*(\{\s*"|\[\s*[-0-9\[\]{"])', text))
