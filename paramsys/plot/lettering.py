"""What the labels of a graph say, as plain text and as LaTeX, after the user has renamed or hidden some."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

from paramsys.errors import InputError
from paramsys.exact.numbers import Number
from paramsys.export.latex import latex_text, name_tex
from paramsys.graph.points import Point
from paramsys.graph.skeleton import Skeleton, edge_numbers, vertex_numbers
from paramsys.graph.types import NamesLike
from paramsys.plot.label_text import length_text, name_text, number_tex, number_text

HIDEABLE = ("vertices", "edges", "lengths", "distances")


class Phrase(NamedTuple):
    """One label in both spellings. An empty one is not drawn."""

    text: str = ""
    tex: str = ""

    @staticmethod
    def of_words(words: str) -> Phrase:
        """Text that stays text."""
        return Phrase(words, latex_text(words))

    @staticmethod
    def of_number(number: Number) -> Phrase:
        """An exact number."""
        return Phrase(number_text(number), f"${number_tex(number)}$")

    @staticmethod
    def joined(parts: Iterable[Phrase]) -> Phrase:
        """The parts, with spaces between them."""
        return Phrase(*map(" ".join, zip(*parts, strict=True)))


class Lettering:
    """The labels of one skeleton. `rename` and `hide` are as `plot_divisor` takes them."""

    def __init__(
        self,
        skeleton: Skeleton,
        rename: NamesLike | None = None,
        hide: str | Iterable[str] | None = (),
        width: int = 24,
    ) -> None:
        self._skeleton = skeleton
        self._width = width
        self._hidden = read_hidden(hide)
        self._renamed = {} if rename is None else rename
        if not isinstance(self._renamed, Mapping):
            raise InputError(f"rename must map vertices and edges to their new names, not {rename!r}")
        for old in self._renamed:
            if old not in vertex_numbers(skeleton) and old not in edge_numbers(skeleton):
                raise InputError(
                    f"there is no vertex or edge {old!r} to rename; the vertices are {list(skeleton.vertices)}, and "
                    f"the edges are {', '.join(skeleton.edge_names)}"
                )

    @property
    def has_bare_lengths(self) -> bool:
        """Whether an edge's label is its length alone."""
        return "edges" in self._hidden and "lengths" not in self._hidden

    def vertex(self, vertex: Hashable) -> Phrase:
        """The name of a vertex."""
        return self._name(vertex, "vertices")

    def edge(self, edge: str, length: Number | None) -> Phrase:
        """The name of an edge, its length, or both."""
        name = self._name(edge, "edges")
        if length is None or "lengths" in self._hidden or self._renamed.get(edge, edge) in (None, ""):
            return name
        if not name.text:
            return Phrase.of_number(length)
        value = number_tex(length)
        equation = value if value.startswith(r"\approx") else f"= {value}"
        is_math = name.tex != latex_text(name.text)
        tex = f"{name.tex[:-1]} {equation}$" if is_math else f"{name.tex}${{}} {equation}$"
        return Phrase(length_text(name.text, length), tex)

    def place(self, point: Point, names_edge: bool) -> list[Phrase]:
        """The words that say where a point is: how far from which end and, if asked, on which edge."""
        if "distances" in self._hidden:
            return []
        tail, head = self._skeleton.edges[edge_numbers(self._skeleton)[point.edge]]
        edge = self._name(point.edge, "edges")
        start = self.vertex(tail)
        return [
            *([Phrase.of_words("on"), edge] if names_edge and edge.text else []),
            *(Phrase.of_words("at"), Phrase.of_number(point.position)),
            *([Phrase.of_words("from"), start] if start.text and tail != head else []),
        ]

    def _name(self, label: Hashable, sort: str) -> Phrase:
        name = self._renamed.get(label, label)
        if sort in self._hidden or name is None:
            return Phrase()
        text = name_text(name, self._width)
        return Phrase(text, name_tex(text))


def weight_phrase(weight: int) -> Phrase:
    """The weight of a vertex, which is a genus."""
    return Phrase(f"g = {weight}", f"$g = {weight}$")


def read_hidden(hide: Any) -> list[str]:
    """The sorts of label that a user's `hide` names."""
    sorts = list(hide) if isinstance(hide, Iterable) and not isinstance(hide, str) else [] if hide is None else [hide]
    for sort in sorts:
        if not isinstance(sort, str) or sort not in HIDEABLE:
            raise InputError(
                f"cannot hide {sort!r}: the choices are {', '.join(HIDEABLE)}. To hide one label, rename it to nothing."
            )
    return sorts
