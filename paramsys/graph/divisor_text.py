"""Points and divisors as text: what users type, and every form in which they are printed."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from paramsys.base.brackets import closing
from paramsys.errors import DivisorError
from paramsys.exact.list_text import list_items, split_pair, unquoted
from paramsys.graph.points import Point, RelativePoint

_TERM_START = re.compile(r"\s*(?:([-+\N{MINUS SIGN}])\s*)?(?:([0-9]{1,4000})\s*(?:\*\s*)?)?([(K])")
_TERM_END = re.compile(r"\)(?=\s*(?:\Z|[-+\N{MINUS SIGN}]))")
_PARENTHESIS = re.compile(r"[()]")
_MODULE = r"(?:(?:ps|paramsys)\.)?"


def divisor_text(divisor: Mapping[Any, int]) -> dict[str, int]:
    """The chips at each point, for JSON."""
    return {f"{p.edge}~{p.fraction}" if isinstance(p, RelativePoint) else str(p): n for p, n in divisor.items()}


class StatedTerms(NamedTuple):
    """A divisor as its text states it."""

    chips: Sequence[tuple[Hashable, int | str]]
    multiple_of_k: int = 0


class DivisorReader:
    """Reads text on one skeleton, whose labels tell where a point ends. It does not check that an edge exists.

    With no vertices there is no skeleton, and the text of a vertex is left as it is.
    """

    def __init__(self, vertices: Sequence[Hashable] = (), edge_names: Collection[str] = ()) -> None:
        self._labels = vertices
        self._edge_names = edge_names
        self._spelled: dict[Callable[[Hashable], str], dict[str, list[Hashable]]] = {}

    def terms(self, text: str) -> StatedTerms:
        """A sum such as `2K - (0)`, pairs `point:chips`, or the chips in vertex order."""
        if shown := re.fullmatch(rf"\s*(?:{_MODULE}Divisor\((.*)\)|<Divisor (.+)>)\s*", text, re.DOTALL):
            text = shown[1] or shown[2] or "0"
        formula = re.sub(r"^\s*[KD]\s*=", "", text)
        if re.fullmatch(r"\s*(0|\{\s*\})\s*", formula):
            return StatedTerms(())
        if (total := self._sum(formula.strip())) is not None:
            return total
        items = list_items(text)
        pairs = [split_pair(item) for item in items]
        if not any(pairs) and not re.search("[@~]", text):
            if len(items) != len(self._labels) and re.search("[^-+0-9,;.\"'\\s]", "".join(items)):
                raise DivisorError(
                    f"{text!r:.80} is not a divisor. Write a sum such as 2K or 2*(0) - (1), pairs such as 0:2,1:-1, "
                    "or the chips in vertex order."
                )
            return StatedTerms(self.in_vertex_order(list(map(unquoted, items))))
        chips = []
        for item, pair in zip(items, pairs, strict=True):
            if pair is None:
                raise DivisorError(f"{item!r} is not a pair point:chips, such as 0:2, a@1/2:1 or a~1/3:1")
            chips.append((self.key(pair[0]), unquoted(pair[1])))
        return StatedTerms(chips)

    def in_vertex_order(self, counts: Sequence[Any]) -> list[tuple[Hashable, Any]]:
        """Each vertex with its entry of a list."""
        if not self._labels:
            raise DivisorError("chips in vertex order need a graph: use graph.divisor, or a sum such as 2*(0) - (1)")
        if len(counts) != len(self._labels):
            raise DivisorError(
                f"expected chips for {len(self._labels)} vertices {list(self._labels)}, but got {len(counts)}"
            )
        return list(zip(self._labels, counts, strict=True))

    def key(self, text: str) -> Hashable:
        """The point before the colon of a pair. A label's `repr` goes first, since another label may hold quotes."""
        found = self._vertices(text, repr)
        if len(found) == 1:
            return found[0]
        parts: list[Any] = [unquoted(part) for part in list_items(text)] if re.match(r"\(\s*['\"]", text) else []
        if len(parts) == 2 and not self._vertices(_without_spaces(text), _without_spaces):
            return Point(*parts)  # the pair (edge, position) of a Python mapping
        return self.point(unquoted(text))

    def point(self, text: str) -> Hashable:
        """A vertex, `edge@distance` from the tail, `edge~fraction` of the way from it, or a point as it prints."""
        if not self._labels:
            return text.strip()
        for spelling in (text, text.strip()):
            for spell in (str, repr, _without_spaces):
                found = self._vertices(_without_spaces(spelling) if spell is _without_spaces else spelling, spell)
                if len(found) > 1:
                    raise DivisorError(f"{text!r} may be any of the vertices {found}; mind the spaces")
                if found:
                    return found[0]
        if (inner := self.inner_point(text)) is None:
            raise DivisorError(f"there is no vertex {text!r}; the vertices are {list(self._labels)}")
        return inner

    def inner_point(self, text: str) -> Point | RelativePoint | None:
        """The point of an edge that the text spells, if it has that form."""
        call = re.fullmatch(rf"\s*{_MODULE}(Relative)?Point(\(.*\))\s*", text, re.DOTALL)
        if call and len(parts := list_items(call[2])) == 2:
            return (RelativePoint if call[1] else Point)(*map(unquoted, parts))
        if inner := re.fullmatch(r"(.+)([@~])([^@~]+?)( of its length)?", text.rstrip(), re.DOTALL):
            edge = inner[1] if inner[1] in self._edge_names else inner[1].strip()
            return (RelativePoint if inner[2] == "~" or inner[4] else Point)(edge, inner[3])
        return None

    def _vertices(self, text: str, spell: Callable[[Hashable], str]) -> list[Hashable]:
        if spell not in self._spelled:
            self._spelled[spell] = {}
            for vertex in self._labels:
                self._spelled[spell].setdefault(spell(vertex), []).append(vertex)
        return self._spelled[spell].get(text, [])

    def _sum(self, text: str) -> StatedTerms | None:
        """A sum of multiples of K and of points in parentheses; None where the text is something else."""
        terms: list[tuple[str | None, int]] = []
        position = 0
        while position < len(text) or not terms:
            start = _TERM_START.match(text, position)
            if start is None or (terms and not start[1]):
                return None
            position = start.end()
            point = None
            if start[3] == "(":
                if (end := self._end_of_point(text, position)) is None:
                    return None
                point = text[position:end]
                position = end + 1
                if start[0] == "(" and position == len(text) and self._is_list(point):
                    return None
            terms.append((point, int(start[2] or 1) * (1 if start[1] in (None, "+") else -1)))
        multiple = sum(count for point, count in terms if point is None)
        if multiple and not self._labels:
            raise DivisorError(f"K needs a graph: use graph.divisor({text!r})")
        return StatedTerms([(self.point(point), count) for point, count in terms if point is not None], multiple)

    def _end_of_point(self, text: str, start: int) -> int | None:
        """The parenthesis that closes a term. Those within a label or an edge's name need not match."""
        for name, is_vertex in self._names_with_parentheses:
            if text.startswith(name, start):
                end = start + len(name) if is_vertex else closing(text, start + len(name), _PARENTHESIS)
                if end is not None and _TERM_END.match(text, end):
                    return end
        return closing(text, start, _PARENTHESIS)

    @cached_property
    def _names_with_parentheses(self) -> list[tuple[str, bool]]:
        names = [(str(vertex), True) for vertex in self._labels]
        names += [(edge + mark, False) for edge in self._edge_names for mark in "@~"]
        return sorted((entry for entry in names if _PARENTHESIS.search(entry[0])), key=lambda entry: -len(entry[0]))

    def _is_list(self, inside: str) -> bool:
        """Whether one pair of parentheses holds a list, as in (2, 1, 0) or (0:2), and no point."""
        if self._vertices(inside, str):
            return False
        try:
            self.point(inside)
        except DivisorError:
            is_many = len(list_items(inside)) > 1 or len(self._labels) == 1
            return split_pair(inside) is not None or (is_many and not re.search("[@~]", inside))
        return False


def free_point(point: Any) -> Any:
    """A key of a divisor that has no graph. Text in the form of a point of an edge is that point."""
    if isinstance(point, str) and re.search(r"[@~]|Point\(", point):
        with suppress(DivisorError):
            return DivisorReader().inner_point(point) or point
    return point


def free_label(point: Any) -> Any:
    """A point of a divisor's text, with no graph to say what its labels are: `0` is a number and `(0, 1)` a pair."""
    if not isinstance(point, str):
        return point
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,3999})", point):
        return int(point)
    if re.fullmatch(r"\([^()]*,[^()]*\)", point):
        return tuple(map(free_label, list_items(point)))
    return DivisorReader().inner_point(point) or unquoted(point)


def _without_spaces(label: Hashable) -> str:
    return str(label).replace(" ", "")
