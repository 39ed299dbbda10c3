"""Follows the nesting of brackets. Each reader brings its own tokens, since its quotes and comments differ."""

from __future__ import annotations

import re
from collections.abc import Iterator

CLOSING = {"(": ")", "[": "]", "{": "}"}
_STEPS = dict.fromkeys(CLOSING, 1) | dict.fromkeys(CLOSING.values(), -1)
_ANY_BRACKET = re.compile(r"[()\[\]{}]")
MAX_DEPTH = 40
"""The deepest nesting in a file. What reads its values is recursive, and must stay within Python's stack."""


def scan(text: str, tokens: re.Pattern[str] = _ANY_BRACKET, start: int = 0) -> Iterator[tuple[re.Match[str], int]]:
    """Each token from `start` on, with the number of brackets that are open after it.

    A bracket counts only where it is a token by itself, and so not within a string that `tokens` takes whole.
    """
    depth = 0
    for token in tokens.finditer(text, start):
        depth += _STEPS.get(token[0], 0)
        yield token, depth


def closing(text: str, start: int, tokens: re.Pattern[str] = _ANY_BRACKET) -> int | None:
    """The position of the bracket that closes one which was opened before `start`."""
    return next((token.start() for token, depth in scan(text, tokens, start) if depth < 0), None)


def is_balanced(text: str) -> bool:
    """Whether the text closes as many brackets as it opens."""
    depths = [depth for _, depth in scan(text)]
    return not depths or depths[-1] == 0
