"""A graph with its chips, marks and labels all placed: what matplotlib, TikZ and a notebook's SVG put on paper."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array
from paramsys.errors import LimitError
from paramsys.exact.numbers import Number, approximate, compare
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.points import Point
from paramsys.graph.skeleton import edge_numbers, vertex_numbers
from paramsys.graph.subgraph import Subgraph
from paramsys.plot.graph_drawing import Drawing
from paramsys.plot.label_placement import Anchor, LabelPlacer, along, around
from paramsys.plot.label_text import number_text
from paramsys.plot.lettering import Lettering, Phrase, weight_phrase

Marked = Sequence[tuple[Subgraph, str]]
"""Subgraphs to highlight, each with its label."""
MAX_POINTS = 500
CHIP, SMALL_CHIP, VERTEX, BAND, ARROW = 1.45, 0.85, 0.45, 0.6, 0.7
"""Diameters and widths, in ems."""
SIZES = {"vertex": 1.0, "edge": 0.85, "chip": 0.92, "debt": 0.92, "weight": 0.85, "mark": 1.0}
"""The size of each role of label, in ems."""
IN_RING = 0.85
"""By how much a name shrinks in a ring."""
PAGE = 325 + 500j
"""In points: the text block of a LaTeX article, less a paragraph's indent and room for a caption."""
_LINE = 0.5
"""What it costs a label to cover an edge, where 1 is solid."""


class Chip(NamedTuple):
    """The chips at one point. They are written in the disc, or else it is small: one chip, or as its label says."""

    at: complex
    chips: int
    text: str


class Label(NamedTuple):
    """A phrase with its centre, and its key in `SIZES`."""

    at: complex
    phrase: Phrase
    role: str


class Arrow(NamedTuple):
    """An arrowhead with its middle, a unit vector along it, and its length."""

    at: complex
    direction: complex
    size: float

    @property
    def corners(self) -> Array:
        """Its outline."""
        return self.at + self.direction * self.size * np.array([0.55, -0.5 + 0.42j, -0.28, -0.5 - 0.42j])


@dataclass
class Scene:
    """`em` is the size of text, in the units of the drawing. `low` and `high` are corners around everything."""

    drawing: Drawing
    em: float
    chips: list[Chip] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    squares: list[tuple[complex, float]] = field(default_factory=list)
    """Each vertex that has a weight, with the side of its square in ems."""
    rings: list[complex] = field(default_factory=list)
    """The vertices that are drawn as a ring around their name."""
    directions: list[Arrow] = field(default_factory=list)
    """From tail to head, on each edge along which a distance is given."""
    bands: list[Array] = field(default_factory=list)
    spots: list[complex] = field(default_factory=list)
    """The segments of the highlighted subgraphs are `bands`, and these are their ends and their lone points."""
    moves: list[tuple[Array, Arrow]] = field(default_factory=list)
    low: complex = 0j
    high: complex = 0j
    crowding: float = 0.0

    @property
    def shrink(self) -> float:
        """By how much it must be scaled, with an em of ten points, to fit the page."""
        size = (self.high - self.low) * 10 / self.em
        return min(1.0, PAGE.real / size.real, PAGE.imag / size.imag)


def ratio(part: Number, whole: Number) -> float:
    """The quotient of two exact numbers, each of which may be beyond a float."""
    return float(approximate(part) / approximate(whole))


class Composer:
    """Starts from a divisor on a drawing, takes marks and labels, and places the labels once all the ink is known."""

    def __init__(self, drawing: Drawing, graph: MetricGraph, divisor: Divisor, em: float, marked: Marked = ()) -> None:
        if len(divisor) > MAX_POINTS:
            raise LimitError(f"the divisor has {len(divisor):,} points, and a picture holds {MAX_POINTS}")
        self._drawing = drawing
        self._graph = graph
        self._em = em
        self._scene = Scene(drawing, em)
        self._placer = LabelPlacer()
        self._wanted: list[tuple[Phrase, str, list[Anchor], int | None]] = []
        self._sizes: dict[Hashable, float] = dict.fromkeys(graph.skeleton.vertices, VERTEX)
        self._places = {point: self._locate(point) for point in divisor}
        self._chips = {point: self._chip(point, divisor[point]) for point in divisor}
        self._sizes |= {point: CHIP if chip.text else SMALL_CHIP for point, chip in self._chips.items()}
        for vertex in graph.skeleton.weights:
            side = max(0.8, self._sizes[vertex] + 0.2)
            self._scene.squares.append((self._locate(vertex), side))
            self._sizes[vertex] = 1.25 * side
        for edge, arc in enumerate(drawing.arcs):
            self._placer.take_line(arc.path(), em, _LINE, owner=edge)
        for point, size in self._sizes.items():
            self._placer.take(self._locate(point), size * em / 2)
        for subgraph, label in marked:
            self._highlight(subgraph, label)

    def _highlight(self, subgraph: Subgraph, label: str) -> None:
        """Mark a closed subgraph, with a label beside it."""
        em = self._em
        anchors = []
        points: list[Hashable] = list(subgraph.vertices)
        for name, start, end in subgraph.segments:
            ends = [self._graph.point(Point(name, x)) for x in (start, end)]
            points += [point for point in ends if isinstance(point, Point)]
            if compare(start, end):
                (edge, first), (_, last) = self._on_edge(Point(name, start)), self._on_edge(Point(name, end))
                self._scene.bands.append(self._drawing.arcs[edge].path(first, last))
                self._placer.take_line(self._scene.bands[-1], em, weight=0.3)
                anchors += along(self._spots(edge, first, last), [0.45 * em])
        for point in dict.fromkeys(points):
            self._scene.spots.append(self._locate(point))
            self._placer.take(self._locate(point), 0.45 * em)
            self._sizes[point] = max(0.9, self._sizes.get(point, 0))
            anchors += self._around(point)
        if anchors:
            self._wanted.append((Phrase.of_words(label), "mark", anchors, None))

    def move(self, start: Point, step: int, chips: int) -> None:
        """An arrow from a point of an edge, towards its head for a step of 1 and its tail for -1."""
        edge, first = self._on_edge(start)
        arc = self._drawing.arcs[edge]
        reach = min(1.75 * self._em / arc.length, 0.4)
        tip = first + step * reach
        aside = 0j
        if not reach / 4 < tip < 1 - reach / 4:  # with no room ahead of the chips, the arrow runs beside them
            tip = min(max(first + step * reach / 2, reach / 4), 1 - reach / 4)
            first, aside = tip - step * reach, 1.15 * self._em * self._drawing.outward(edge, tip)
        head = Arrow(complex(arc.at(tip)) + aside, step * arc.tangent(tip), 1.25 * ARROW * self._em)
        self._scene.moves.append((arc.path(min(first, tip), max(first, tip)) + aside, head))
        self._placer.take(head.at, 0.45 * self._em)
        if chips > 1:
            anchors = around(head.at, self._drawing.outward(edge, tip), 0.45 * self._em)
            self._wanted.append((Phrase.of_number(chips), "mark", anchors, None))

    def finish(self, lettering: Lettering | None = None, has_lengths: bool = True) -> Scene:
        """The scene. With no lettering, only weights, marks and chips in small discs have labels."""
        skeleton = self._graph.skeleton
        scene = self._scene
        if lettering is not None:
            self._name_vertices(lettering, has_lengths)
        self._wanted += [(weight_phrase(w), "weight", self._around(v), None) for v, w in skeleton.weights.items()]
        measured = set()
        for point, chip in self._chips.items():
            # A lone dot is one chip, but two dots that all but coincide could pass for one.
            is_plain = chip.text or (chip.chips == 1 and not self._has_chips_within(point, SMALL_CHIP / 2))
            words = [] if is_plain else [Phrase.of_number(chip.chips)]
            namer = lettering if has_lengths else None
            if namer and isinstance(point, Point) and (place := namer.place(point, self._is_crowded(point))):
                words += place
                measured.add(self._on_edge(point)[0])
            self._wanted.append((Phrase.joined(words), "chip" if chip.chips > 0 else "debt", self._around(point), None))
        for edge in sorted(measured):
            self._show_direction(edge)
        for edge, (name, length) in enumerate(zip(skeleton.edge_names, self._graph.lengths, strict=True)):
            if lettering is not None:
                # The farther ring clears a chip that sits on a short edge.
                anchors = along(self._spots(edge, 0, 1), [0.2 * self._em, 0.9 * self._em])
                self._wanted.append((lettering.edge(name, length if has_lengths else None), "edge", anchors, edge))
        for phrase, role, anchors, owner in self._wanted:
            if phrase.text:
                at = self._placer.place(phrase.text, SIZES[role] * self._em, anchors, owner)
                scene.labels.append(Label(at, phrase, role))
        scene.chips = list(self._chips.values())
        scene.crowding = self._placer.crowding
        scene.low, scene.high = self._placer.bounds(0.3 * self._em)
        return scene

    def _name_vertices(self, lettering: Lettering, has_lengths: bool) -> None:
        """Beside each vertex, or on it where bare lengths stand around, since its number could pass for one."""
        skeleton = self._graph.skeleton
        names = {vertex: lettering.vertex(vertex) for vertex in skeleton.vertices}
        has_rings = has_lengths and lettering.has_bare_lengths and not (self._chips or self._scene.spots)
        named = []
        for vertex, name in names.items():
            if has_rings and 0 < len(name.text) <= 2 and vertex not in skeleton.weights:
                self._scene.rings.append(at := self._locate(vertex))
                self._scene.labels.append(Label(at, name, "vertex"))
                self._placer.take(at, CHIP * self._em / 2)
            else:
                named.append((name, "vertex", self._around(vertex), None))
        self._wanted[:0] = named  # they have the fewest places to choose from

    def _on_edge(self, point: Point) -> tuple[int, float]:
        edge = edge_numbers(self._graph.skeleton)[point.edge]
        return edge, ratio(point.position, self._graph.lengths[edge])

    def _locate(self, point: Hashable) -> complex:
        if not isinstance(point, Point):
            return self._drawing.points[vertex_numbers(self._graph.skeleton)[point]]
        edge, fraction = self._on_edge(point)
        return complex(self._drawing.arcs[edge].at(fraction))

    def _around(self, point: Hashable) -> list[Anchor]:
        if isinstance(point, Point):
            side = self._drawing.outward(*self._on_edge(point))
        else:
            side = self._drawing.free_direction(vertex_numbers(self._graph.skeleton)[point])
        return around(self._locate(point), side, self._em * (0.1 + self._sizes[point] / 2))

    def _spots(self, edge: int, first: float, last: float) -> list[Anchor]:
        fractions = [first + t * (last - first) for t in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.12)]
        spots = [(self._drawing.arcs[edge].at(t), self._drawing.outward(edge, t)) for t in fractions]
        tail, head = self._graph.edges[edge]
        # Over or under a loop, a label adds nothing to the picture's width.
        return sorted(spots, key=lambda spot: round(abs(spot[1].real), 1)) if tail == head else spots

    def _show_direction(self, edge: int) -> None:
        """An arrowhead at the first free place from the tail."""
        arc = self._drawing.arcs[edge]
        size = ARROW * self._em

        def cost(fraction: float) -> float:
            return round(self._placer.overlap(np.array([arc.at(fraction)]), 0.9 * size), 1) // 0.4

        fraction = min(np.linspace(0.2, 0.92, 19).tolist(), key=cost)
        self._scene.directions.append(Arrow(complex(arc.at(fraction)), arc.tangent(fraction), size))
        self._placer.take(arc.at(fraction), size / 2)

    def _chip(self, point: Hashable, count: int) -> Chip:
        text = number_text(count)
        return Chip(self._places[point], count, "" if count == 1 or len(text) > 2 or self._is_crowded(point) else text)

    def _is_crowded(self, point: Hashable) -> bool:
        """Whether a full disc would hide another chip, or pass for being on a vertex."""
        at, reach = self._places[point], (CHIP + VERTEX) * self._em / 2
        is_by_vertex = isinstance(point, Point) and any(abs(at - vertex) < reach for vertex in self._drawing.points)
        return is_by_vertex or self._has_chips_within(point, CHIP)

    def _has_chips_within(self, point: Hashable, ems: float) -> bool:
        at = self._places[point]
        return any(abs(at - other) < ems * self._em for key, other in self._places.items() if key is not point)
