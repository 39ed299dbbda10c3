"""The key to a slice: a colour and a tag for each answer, and a short legend that explains them."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

from paramsys.moduli.slices import Answer, Polygon, Slice
from paramsys.plot.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY, VERMILION, YELLOW, Canvas, tint
from paramsys.plot.label_text import MINUS, f_vector_text, number_text

MAX_LEGEND = 10
_PALETTE = (SKY, VERMILION, GREEN, ORANGE, BLUE, PURPLE, YELLOW)
_STRENGTHS = (0.3, 0.14, 0.48, 0.66)
_UNLISTED = "#999999"
_LEGEND_ROWS = 24
_Value = int | tuple[int, ...]
_Item = TypeVar("_Item", bound=Hashable)
_Paint = TypeVar("_Paint")


class Style(NamedTuple):
    """How one answer is shown. One that the legend leaves out has no tag."""

    tag: str
    color: str
    strength: float
    """How much of the colour fills a region."""


class SliceKey:
    """Answers with one value share a colour, a number and a line of the legend, and differ by a letter and a shade."""

    def __init__(self, cutting: Slice, quantity: str, max_legend: int) -> None:
        self._cutting = cutting
        self._quantity = quantity
        self._dimensions: dict[_Value, int] = {}
        answers: dict[_Value, dict[Hashable, None]] = defaultdict(dict)
        regions = [cutting.polygons[polygon] for polygon in sorted(cutting.polygons, key=_reading_order)]
        for dimension, found in ((2, regions), (1, cutting.changes.values()), (0, cutting.points.values())):
            for answer in found:
                self._dimensions.setdefault(answer.value, dimension)
                answers[answer.value][answer.key] = None
        extents = _extents(cutting)
        largest = sorted(
            answers, key=lambda value: (-self._dimensions[value], -extents[self._dimensions[value], value])
        )
        listed = sorted(largest[:max_legend], key=lambda v: (0 if isinstance(v, int) else -self._dimensions[v], v))
        self._n_unlisted = len(answers) - len(listed)
        colors = _paint_apart(cutting, lambda answer: answer.value, listed, _PALETTE)
        tags = [number_text(value if isinstance(value, int) else index + 1) for index, value in enumerate(listed)]
        self._listed = {value: (tag, colors[value]) for value, tag in zip(listed, tags, strict=True)}
        shared = [key for keys in answers.values() if len(keys) > 1 for key in keys]
        strengths = _paint_apart(cutting, lambda answer: answer.key, shared, _STRENGTHS)
        self.styles: dict[Hashable, Style] = {}
        for value, keys in answers.items():
            tag, color = self._listed.get(value, ("", _UNLISTED))
            for index, key in enumerate(keys):
                letters = _letters(index) if tag and len(keys) > 1 else ""
                self.styles[key] = Style(tag + letters, color, strengths.get(key, _STRENGTHS[0]))

    def draw_legend(self, canvas: Canvas, notes: list[str]) -> None:
        """The listed values, and then the notes."""
        title = None
        for value, (tag, color) in self._listed.items():
            text = f"{self._quantity} {tag}" if isinstance(value, int) else f"{tag}:  {f_vector_text(value)}"
            _key_piece(canvas, text.replace("-", MINUS), self._dimensions[value], color)
            title = None if isinstance(value, int) else self._quantity
        if self._n_unlisted:
            dimension = max(d for value, d in self._dimensions.items() if value not in self._listed)
            _key_piece(canvas, f"{self._n_unlisted} more, in grey", dimension, _UNLISTED)
        if self._cutting.outside:
            text = "outside the family" if self._cutting.family else "a length is not positive"
            canvas.key_area(text, "white", edgecolor="#BBBBBB", hatch="///", linewidth=0.5)
        for note in notes:
            canvas.key_line(note, ls="")
        n_lines = len(self._listed) + bool(self._n_unlisted) + bool(self._cutting.outside) + len(notes)
        columns = math.ceil(n_lines / _LEGEND_ROWS)
        style = {"alignment": "left", "borderaxespad": 0, "columnspacing": 1.2, "handlelength": 1.6}
        canvas.legend(title=title, loc="upper left", bbox_to_anchor=(1.04, 1), ncols=columns, **style)


def _key_piece(canvas: Canvas, text: str, dimension: int, color: str) -> None:
    from matplotlib.lines import Line2D

    if dimension == 2:
        canvas.key_area(text, tint(color, 0.3), edgecolor=GREY, linewidth=0.5)
    elif dimension == 1:
        canvas.key(text, (Line2D([], [], lw=3.2, color=INK), Line2D([], [], lw=2.4, color=color)))
    else:
        canvas.key_dot(text, 8, tint(color, 0.6), INK, 0.9)


def _paint_apart(
    cutting: Slice, of: Callable[[Answer], _Item], items: Sequence[_Item], paints: Sequence[_Paint]
) -> dict[_Item, _Paint]:
    """The paints go round, but regions that touch take different ones while any is left."""
    touching: dict[_Item, set[_Item]] = defaultdict(set)
    for sides in cutting.sides.values():
        for side in sides:
            touching[of(cutting.polygons[side])].update(of(cutting.polygons[other]) for other in sides)
    chosen: dict[_Item, _Paint] = {}
    for index, item in enumerate(items):
        taken = {chosen[other] for other in touching[item] if other in chosen}
        turn = [paints[(index + step) % len(paints)] for step in range(len(paints))]
        chosen[item] = next((paint for paint in turn if paint not in taken), turn[0])
    return chosen


def _extents(cutting: Slice) -> dict[tuple[int, _Value], float]:
    """By dimension and value: the area, the length or the number of points that it takes up."""
    extents: dict[tuple[int, _Value], float] = defaultdict(float)
    for polygon, answer in cutting.polygons.items():
        rim = pairwise(_corners((*polygon, polygon[0])))
        extents[2, answer.value] += sum((p.conjugate() * q).imag for p, q in rim)
    for ends, answer in cutting.changes.items():
        start, end = _corners(ends)
        extents[1, answer.value] += abs(end - start)
    for answer in cutting.points.values():
        extents[0, answer.value] += 1
    return extents


def _corners(polygon: Polygon) -> list[complex]:
    return [complex(u / w, v / w) for u, v, w in polygon]


def _reading_order(polygon: Polygon) -> tuple[float, float]:
    middle = sum(_corners(polygon)) / len(polygon)
    return -round(middle.imag, 6), middle.real


def _letters(index: int) -> str:
    """a to z, then aa, ab and so on."""
    return (_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("a") + index % 26)
