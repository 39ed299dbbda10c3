"""Turns the text of a vertex into its label."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from paramsys.base.brackets import is_balanced
from paramsys.errors import SkeletonError
from paramsys.files.json_text import Numeral
from paramsys.files.rows import heading_key
from paramsys.files.source import BLANKS
from paramsys.graph.attributes import number_or_none
from paramsys.graph.edge_list import Edge, EdgeList

INTEGER = re.compile(r"(0|-?[1-9][0-9]{0,99})(?:\.0+)?")
_FLOAT = re.compile(r"-?[0-9]+(?:\.|(?:\.[0-9]+)?[eE][-+][0-9]{2})")  # as NumPy and spreadsheets write whole numbers
ARROW = r"<->|<-->|-->|->|--|=>|\\\[(?:Undirected|Directed)Edge\]|[\uf3d4\uf3d5\uf120\u2194\u2192\u27f7\u27f6]"
"""The marks between the ends of an edge. The private characters are Mathematica's."""

_SYNTAX = re.compile(rf"{ARROW}|^[,;:=]|[,;:=]$|=.*[(\[{{]|^<[^>]*$|^[^<]*>$")


def tidy_label(text: str) -> str:
    """A label in one spelling, since an accent can be stored in two ways that look alike."""
    return unicodedata.normalize("NFC", text.strip(BLANKS))


def vertex_labels(texts: Iterable[str]) -> dict[str, Any]:
    """The label that each text stands for: integers where all are, so that they sort as numbers."""
    integers = {text: _integer(text) for text in texts}
    return {text: tidy_label(text) for text in integers} if None in integers.values() else integers


def labelled(edges: Sequence[Edge], vertices: Collection[str] | None, numbers: str | None) -> EdgeList:
    """`EdgeList.of`, for vertices and ends that are still text."""
    labels = vertex_labels([*(vertices or ()), *(end for edge in edges for end in edge[:2])])
    edges = [Edge(labels[tail], labels[head], attributes, place) for tail, head, attributes, place in edges]
    if isinstance(vertices, Mapping):
        return EdgeList.of(edges, {labels[text]: data for text, data in vertices.items()} or None, numbers)
    return EdgeList.of(edges, vertices and [labels[text] for text in vertices], numbers)


def _integer(text: str) -> int | None:
    if match := INTEGER.fullmatch(unicodedata.normalize("NFKC", text) if text.isdecimal() else text):
        return int(match[1])
    value = number_or_none(text) if _FLOAT.fullmatch(text) else None
    return value if isinstance(value, int) else None


def lookalikes(edges: Iterable[tuple[Any, Any]]) -> Iterator[str]:
    """A doubt for each two labels that differ as by a slip, in their case or their spaces.

    Letters such as a and A are a usual pair, so they draw one only where they are the one such pair or one is a leaf.
    """
    valences = Counter(end for edge in edges for end in edge if isinstance(end, str))
    seen: dict[str, str] = {}
    pairs = [(seen.setdefault(heading_key(label).rstrip("."), label), label) for label in sorted(valences)]
    pairs = [(first, second) for first, second in pairs if first != second]
    for first, second in pairs:
        is_word = len(first) > 1 and first[:2].isalpha()
        if is_word or (len(valences) > 2 and (len(pairs) == 1 or 1 in (valences[first], valences[second]))):
            yield f"{first!r} and {second!r} are read as two vertices"


def is_label(text: str) -> bool:
    """Whether unquoted text can be a vertex, and is not punctuation or a piece of some other syntax."""
    if text.isalnum():
        return True
    is_punctuation = all(unicodedata.category(c)[0] in "PZ" or (c.isascii() and not c.isalnum()) for c in text)
    return is_balanced(text) and not is_punctuation and not _SYNTAX.search(text)


def require_label(text: str, place: str) -> None:
    """Refuse text that `is_label` refuses."""
    if not is_label(text):
        raise SkeletonError(f"{place}: {text!r:.60} is not a vertex, since a label is not made of punctuation")


def value_label(value: Any, place: str) -> Any:
    """The label of a value of JSON or of a list in brackets. Quoted text is taken as it is."""
    if isinstance(value, list | tuple):
        return tuple(value_label(part, place) for part in value)
    if not isinstance(value, str):
        raise SkeletonError(f"{place}: a vertex is a number, a text or a list, not {value!r:.80}")
    if not isinstance(value, Numeral):
        return tidy_label(value)
    require_label(value, place)
    if len(value.split()) > 1 and "," not in value:
        raise SkeletonError(f"{place}: {value!r:.60} is not one vertex; a comma may be missing")
    return vertex_labels([value])[value]
