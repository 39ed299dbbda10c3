"""Parses lists in brackets, braces and arrows, as computer algebra systems write them. Nothing is run.

The values are lists, tuples, dictionaries, None, quoted text as `str`, bare text as `Numeral`, `Rule` and `Call`.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

from paramsys.base.brackets import CLOSING, MAX_DEPTH, scan
from paramsys.errors import SkeletonError
from paramsys.files.json_text import Numeral
from paramsys.files.numerals import as_formula, is_number
from paramsys.graph.edge_list import check_size
from paramsys.graph_formats.labels import ARROW

_TOKEN = re.compile(
    rf"""(?P<skip>[^\S\n]+ | \#.* | (?<![^\s;])%.* | \(\*[\s\S]*?\*\) | (?<=[\s,])(?:\.\.\.|\\)[ \t]*\n(?![\s]*[\])}}]))
    | (?P<text>(?<![\w)\]}}'])u?(?:'(?:[^'\\\n]|\\.)*' | "(?:[^"\\\n]|\\.)*"
        | \u2018[^\u2019\n]*\u2019 | \u201c[^\u201d\n]*\u201d))
    | (?P<arrow>{ARROW}) | (?P<assign>:=|=|<-|:) | (?P<comma>,) | (?P<semicolon>;) | (?P<newline>\n)
    | (?P<group>[(\[{{]) | (?P<close>[)\]}}]) | (?P<word>[\w.]+(?:(?<=[0-9.][eE])[-+][0-9]+)? | .)""",
    re.VERBOSE,
)
_TOKENS_PER_EDGE = 22  # at most, with its spaces, brackets and attributes
_TOKENS_PER_CHECK = 1000
_PLAIN_NUMBER = re.compile(r"[-+]?[0-9.]+(?:[eE][-+]?[0-9]+|/[0-9]+)?|(?i:inf)")
_NOTHING = ("None", "Null", "null", "nothing")
# Other systems' spellings of numbers, and ours.
_RESPELLINGS = (
    (re.compile(r"(?:np\.(?:float|int)\d+|Integer)\(([^()]*)\)"), r"\1"),
    (re.compile(r"(?:Fraction|Rational)[(\[](-?\d+), *(\d+)[)\]]"), r"\1/\2"),
    (re.compile(r"(?<=[\d\]]) +(?=(?:Sqrt|Log|Exp)\[|Pi\b)"), "*"),
    (re.compile(r"\b(Sqrt|Log|Exp)\[([^\[\]]*)\]"), lambda match: f"{match[1].lower()}({match[2]})"),
    (re.compile(r"(?<=[\d.])\*\^(?=-?\d)"), "e"),
    (re.compile(r"(?<=[\d.])`[\d.]*"), ""),
)
_PI = re.compile(r"\bPi\b")


class Items(list[Any]):
    """A list in square brackets or braces. `rows` has the row of each item."""

    rows: list[int]
    opening = "["
    is_spaced = False
    """Whether spaces alone separate the items, as in a printed matrix."""


class Rule(NamedTuple):
    """Two values with a mark between them: an edge, an option, or an entry of a dictionary."""

    left: Any
    mark: str
    right: Any


@dataclass(frozen=True)
class Call:
    """A name with arguments. `text` is how it reads as a number or a label, such as sqrt(2) or v[1]."""

    name: str
    arguments: list[Any]
    text: Numeral = field(repr=False)


class Statement(NamedTuple):
    """A value that stands outside all brackets, with the name that it is assigned to."""

    row: int
    name: str | None
    value: Any


@dataclass(slots=True)
class _Token:
    type: str
    start: int
    end: int
    row: int
    inside: list[_Token] = field(default_factory=list)
    n_commas: int = 0


def statements(text: str, first_row: int = 1) -> list[Statement]:
    """The values of a text, which commas, semicolons or line ends separate."""
    parser = _Parser(text)
    found = []
    for tokens in _split(_tree(text, first_row), "comma", "semicolon", "newline", joins_assignments=True):
        name = None
        if tokens[-1].type == "assign":  # Maple ends a statement with a colon
            tokens = tokens[:-1]
        if (at := next((i for i, token in enumerate(tokens) if token.type == "assign"), 0)) and tokens[at + 1 :]:
            name = parser.source(tokens[:at])
            tokens = tokens[at + 1 :]
        # Of values that stand side by side below a title and a colon, only the first bears that name.
        runs = enumerate(filter(None, parser.runs(tokens)))
        found += [Statement(run[0].row, None if i else name, parser.value(run)) for i, run in runs]
    return found


def _tree(text: str, row: int) -> list[_Token]:
    """The tokens outside all brackets. Each pair of brackets is one token of the type "group"."""
    groups = [_Token("group", 0, 0, row)]
    for count, (match, depth) in enumerate(scan(text, _TOKEN)):
        groups[-1].n_commas += match[0] == ","
        if count % _TOKENS_PER_CHECK == 0:
            check_size(max(count // _TOKENS_PER_EDGE, *(group.n_commas for group in groups)))
        token = _Token(match.lastgroup or "", match.start(), match.end(), row)
        row += match[0].count("\n")
        if depth >= MAX_DEPTH:
            raise SkeletonError(f"row {row}: the brackets are nested too deeply")
        if token.type == "close":
            if depth < 0 or CLOSING[text[groups[-1].start]] != match[0]:
                raise SkeletonError(f"row {row}: {match[0]!r} closes no bracket of its shape")
            groups.pop().end = token.end
        elif token.type != "skip":
            groups[-1].inside.append(token)
            if token.type == "group":
                groups.append(token)
    if len(groups) > 1:
        raise SkeletonError(f"row {groups[-1].row}: {text[groups[-1].start]!r} is never closed")
    return groups[0].inside


def _split(tokens: list[_Token], *types: str, joins_assignments: bool = False) -> list[list[_Token]]:
    """The runs between separators of these types, without line ends."""
    runs: list[list[_Token]] = [[]]
    for token in tokens:
        is_continued = joins_assignments and token.type == "newline" and runs[-1] and _awaits_value(runs[-1])
        if token.type in types and not is_continued:
            runs.append([])
        elif token.type != "newline":
            runs[-1].append(token)
    return [run for run in runs if run]


def _awaits_value(run: list[_Token]) -> bool:
    return run[-1].type == "assign" and all(token.type == "word" for token in run[:-1])


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text

    def source(self, tokens: list[_Token]) -> str:
        return self._text[tokens[0].start : tokens[-1].end]

    def runs(self, tokens: list[_Token]) -> list[list[_Token]]:
        """Values that stand side by side, as `(0, 1) (1, 2)` or `0--1 1--2`; else the one value."""
        types = [token.type for token in tokens]
        if set(types) == {"group"}:
            return [[token] for token in tokens]
        if len(types) % 3 == 0 and types.count("arrow") == types[1::3].count("arrow") == len(types) // 3:
            return [tokens[i : i + 3] for i in range(0, len(tokens), 3)]
        return [tokens]

    def value(self, tokens: list[_Token]) -> Any:
        marks = [i for i, token in enumerate(tokens) if token.type in ("arrow", "assign")]
        if marks:
            left, right = tokens[: marks[0]], tokens[marks[0] + 1 :]
            if not left or not right or len(marks) > 2:
                raise SkeletonError(f"row {tokens[0].row}: {self.source(tokens)!r:.60} is not one edge")
            if len(left) == 2 and self.source(left[:1]) == "Edge":  # as Julia prints one
                left = left[1:]
            return Rule(self.value(left), self.source([tokens[marks[0]]]), self.value(right))
        first, last = tokens[0], tokens[-1]
        if len(tokens) == 1 and first.type == "group":
            return self._group(first)
        if len(tokens) == 1 and first.type == "text":
            return _unescaped(self.source(tokens).removeprefix("u")[1:-1])
        text = _respelled(self.source(tokens))
        if len(tokens) == 2 and last.type == "group" and re.fullmatch(r"[^\W\d][\w.]*", self.source([first])):
            # Macaulay2 writes `graph {...}` for `graph({...})`.
            arguments = [self._group(last)] if self._text[last.start] == "{" else self._items(last.inside)
            name = self.source([first])
            return arguments[0] if name == "np.str_" and arguments else Call(name, arguments, text)
        return None if text in _NOTHING else text

    def _group(self, group: _Token) -> Any:
        opening = self._text[group.start]
        types = {token.type for token in group.inside}
        lines = _split(group.inside, "semicolon", "newline")
        is_grid = len(lines) > 1 and not types & {"group", "comma"} and all(len(self._words(x)) > 1 for x in lines)
        items: Items
        if "semicolon" in types or (is_grid and not types & {"arrow", "assign"}):
            items = _listed([self._items(line) for line in lines], [line[0].row for line in lines])
            for line in items if "semicolon" in types else ():
                line.is_spaced = False  # it was typed, and may as well be an edge
        else:
            items = self._items(group.inside)
        items.opening = opening
        if opening == "(":
            return items[0] if len(items) == 1 and "comma" not in types else tuple(items)
        if opening == "{" and all(isinstance(item, Rule) and item.mark == ":" for item in items):
            return _dictionary(items)
        return items

    def _items(self, tokens: list[_Token]) -> Items:
        parts = _split(tokens, "comma")
        types = [token.type for token in tokens if token.type != "newline"]
        if types[:1] == ["comma"] or any(a == b == "comma" for a, b in pairwise(types)):
            raise SkeletonError(f"row {tokens[0].row}: a value is missing before a comma")
        runs = [run for part in parts for run in self.runs(part)]
        is_spaced = False
        if len(runs) == 1 and "comma" not in types and len(words := self._words(runs[0])) > 1:
            is_spaced = all(_PLAIN_NUMBER.fullmatch(self.source(word)) or len(word) == 1 for word in words) and all(
                re.search(r"\w", self.source(word)) and word[0].type != "group" for word in words
            )
            runs = words if is_spaced else runs
        items = _listed([self.value(run) for run in runs], [run[0].row for run in runs])
        items.is_spaced = is_spaced
        return items

    @staticmethod
    def _words(tokens: list[_Token]) -> list[list[_Token]]:
        """The runs of tokens that no space separates."""
        words = [[tokens[0]]]
        for before, token in pairwise(tokens):
            if token.start > before.end:
                words.append([])
            words[-1].append(token)
        return words


def _listed(values: list[Any], rows: list[int]) -> Items:
    items = Items(values)
    items.rows = rows
    return items


def _dictionary(entries: Items) -> dict[Any, Any]:
    record = {}
    for (key, _, value), row in zip(entries, entries.rows, strict=True):
        key = plain(key)
        if not isinstance(key, str | tuple) or (isinstance(key, tuple) and not all(isinstance(x, str) for x in key)):
            raise SkeletonError(f"row {row}: {key!r:.60} cannot be a key")
        if key in record:
            raise SkeletonError(f"row {row}: the key {key!r} is given twice")
        record[key] = value
    return record


def plain(value: Any) -> Any:
    """A value in which each call is taken for a number or a label."""
    if isinstance(value, Call):
        return value.text
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list) or type(value) is tuple:
        return (list if isinstance(value, list) else tuple)(map(plain, value))
    return value


def _respelled(text: str) -> Numeral:
    if not text.isdigit():
        for pattern, replacement in _RESPELLINGS:
            text = pattern.sub(replacement, text)
        text = _PI.sub("pi", text)
        if not text.isascii() and is_number(text) and not text.isalpha():
            text = as_formula(text)
    return Numeral(text)


def _unescaped(text: str) -> str:
    def character(match: re.Match[str]) -> str:
        return chr(int(match[1][1:], 16)) if len(match[1]) > 1 else match[1]

    return re.sub(r"""\\(x[0-9a-f]{2}|u[0-9a-f]{4}|['"\\])""", character, text)
