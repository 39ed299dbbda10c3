"""Cuts the text of a list or of a mapping into its parts, whether a user, Python or JSON wrote it."""

from __future__ import annotations

import json
import re
from contextlib import suppress

from paramsys.base.brackets import CLOSING, closing, scan
from paramsys.errors import MetricError

# An apostrophe opens a string only at the start of a word, since it is also the prime of v'.
_STRING = r""""(?:[^"\\]|\\.)*"|(?<![^\s(\[{,:;=])'(?:[^'\\]|\\.)*'"""
_TOKEN = re.compile(f"{_STRING}|.", re.DOTALL)
_ESCAPE = re.compile(r"""\\(?:[\\'"nrt]|x[0-9a-f]{2}|u[0-9a-f]{4}|U00(?:0[0-9a-f]|10)[0-9a-f]{4})""")


def parse_metric(text: str) -> list[str] | dict[str, str]:
    """The lengths, still as text, of a list or of pairs `name=length`."""
    items = list_items(text)
    pairs = [split_pair(item) for item in items]
    if not any(pairs):
        return [_length(item) for item in items]
    lengths: dict[str, str] = {}
    for item, pair in zip(items, pairs, strict=True):
        if pair is None:
            raise MetricError(f"{item!r} names no edge, but other lengths do; write each as name=length")
        if (edge := unquoted(pair[0])) in lengths:
            raise MetricError(f"edge {edge!r} is given twice", edge)
        lengths[edge] = _length(pair[1])
    return lengths


def list_items(text: str) -> list[str]:
    """The items of a list, which may stand in brackets. They keep their quotes."""
    text = text.strip()
    if _is_enclosed(text):
        text = text[1:-1].strip()
    items = _split(text, ",")
    if len(semicolons := _split(text, ";")) > 1:
        return semicolons
    if len(items) == 1 and not re.search(r"[-+*/^:=]\s|\s[-+*/^:=]", text):
        return [item for item in _split(text, " \t\n") if item]
    return items[:1] if items[1:] == [""] else items  # Python writes (1,)


def split_pair(item: str) -> tuple[str, str] | None:
    """The two sides of `key: value` or `key=value`, with their quotes."""
    marks = [token.start() for token in _TOKEN.finditer(item) if token[0] in (":", "=") and token.start()]
    return (item[: marks[-1]].strip(), item[marks[-1] + 1 :].strip()) if marks else None


def unquoted(text: str) -> str:
    """The value of a string of JSON or of Python. Any other text stays."""
    if len(text) < 2 or text[0] != text[-1] or text[0] not in "\"'":
        return text
    with suppress(ValueError):
        return str(json.loads(text))
    return _ESCAPE.sub(lambda escape: escape[0].encode().decode("unicode_escape"), text[1:-1])


def _length(item: str) -> str:
    fraction = re.fullmatch(r"Fraction\((-?[0-9]+), *([0-9]+)\)", item)
    return f"{fraction[1]}/{fraction[2]}" if fraction else unquoted(item)


def _is_enclosed(text: str) -> bool:
    """Whether the text begins with a bracket that closes only at its end, unlike that of (1+2)*(3+4)."""
    return text[:1] in CLOSING and CLOSING[text[0]] == text[-1] and closing(text[:-1], 1, _TOKEN) is None


def _split(text: str, separators: str) -> list[str]:
    """Cut at the separators that are outside brackets and strings."""
    items: list[list[str]] = [[]]
    for token, depth in scan(text, _TOKEN):
        if depth == 0 and token[0] in separators:
            items.append([])
        else:
            items[-1].append(token[0])
    return ["".join(item).strip() for item in items]
