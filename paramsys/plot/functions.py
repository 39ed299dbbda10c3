"""The picture of a rational function."""

from __future__ import annotations

import cmath
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from paramsys.base.arrays import Array
from paramsys.errors import InputError, LimitError
from paramsys.exact.numbers import Number, sign, tidy
from paramsys.graph.function import EquivalentDivisor, RationalFunction
from paramsys.graph.types import NamesLike, PositionsLike
from paramsys.plot.canvas import BLUE, FONT, GREEN, GREY, INK, SKY, VERMILION, Canvas
from paramsys.plot.curves import offsets_from_segments
from paramsys.plot.graph_drawing import Drawing
from paramsys.plot.label_placement import Anchor, LabelPlacer, along, around
from paramsys.plot.label_text import number_text
from paramsys.plot.lettering import Lettering, weight_phrase
from paramsys.plot.painting import paint_weight
from paramsys.plot.scene import MAX_POINTS, Arrow, ratio
from paramsys.plot.vertex_positions import arch_for

if TYPE_CHECKING:
    from collections.abc import Iterable

    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PAGE = 324.0, 450.0
"""In points: what leaves room for a legend and a caption in the text block of a LaTeX article."""
_MAX_RELIEF_EDGES = 6
_MAX_AVOIDED = 60
"""How many pieces an arrow keeps off, which bounds the time of a large picture."""
_TILT = 0.62
_SMALL = 0.85
_SHORTEST = 0.6
"""No piece is drawn shorter than this share of the mean piece of its edge."""
_VALUE_FILL = "#FBF0B8"
_STYLES: dict[str, dict[str, Any]] = {
    "vertex": {"color": INK},
    "edge": {"color": GREY},
    "weight": {"color": GREEN},
    "slope": {"color": BLUE, "weight": "bold"},
    "value": {"color": INK, "bbox": {"boxstyle": "round,pad=0.15", "fc": _VALUE_FILL, "ec": "none"}},
}


class _Piece(NamedTuple):
    """A linear piece. `heights` goes along its `path`, from 0 at the least value of f to 1 at the greatest."""

    path: Array
    heights: Array
    slope: int


class _Stop(NamedTuple):
    """A vertex or a bend."""

    at: complex
    height: float
    value: Number
    order: int


class _View(NamedTuple):
    """The floor is turned and tilted, and the function floats from `gap` to `gap + height` over it."""

    turn: complex = 1
    tilt: float = 1.0
    gap: float = 0.0
    height: float = 0.0

    def floor(self, points: Any) -> Any:
        return (points * self.turn).real + 1j * self.tilt * (points * self.turn).imag

    def top(self, points: Any, heights: Any) -> Any:
        return self.floor(points) + 1j * (self.gap + heights * self.height)


def plot_function(
    function: RationalFunction | EquivalentDivisor,
    *,
    relief: bool | None = None,
    positions: PositionsLike | None = None,
    rename: NamesLike | None = None,
    hide: str | Iterable[str] = (),
    ax: Axes | None = None,
) -> Figure:
    """Draw a rational function, with its value at each vertex and bend and its slope on each piece.

    An arrow points uphill, and a piece with no arrow is level. Zeros are filled, and poles are hollow. Very short
    pieces are drawn longer than they are. The figure fits the text block of a LaTeX article.

    Parameters
    ----------
    function : RationalFunction
        The function, or a divisor that has one, such as one of `L.vertices`.
    relief : bool, optional
        Whether the function stands over its graph or is written on it. By default it stands over up to 6 edges.
    positions, rename, hide, ax
        As for `plot_divisor`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import paramsys as ps
    >>> f = ps.RationalFunction(ps.MetricGraph("loop", [3]), {0: 0, ("e0", 1): -2})
    >>> [text.get_text() for text in plot_function(f).axes[0].texts if text.get_gid() == "slope"]
    ['2', '1']
    """
    f = function.function if isinstance(function, EquivalentDivisor) else function
    if not isinstance(f, RationalFunction):
        raise InputError(f"expected a RationalFunction, or a divisor that has one, not {f!r}")
    if not isinstance(relief, bool | np.bool_ | None):
        raise InputError(f"relief must be True or False, not {relief!r}")
    lettering = Lettering(f.graph.skeleton, rename, hide)
    drawing = Drawing(f.graph.skeleton, positions, [f.principal_divisor()])
    if positions is None and (arch := arch_for(drawing.points)):
        drawing = Drawing(f.graph.skeleton, arch, [f.principal_divisor()])
    stops, pieces = _trace(f, drawing)
    size = drawing.high - drawing.low
    if len(drawing.arcs) <= _MAX_RELIEF_EDGES if relief is None else relief:
        em = max(drawing.em(24), size.real / 29)
        view = _clearest_view(drawing, em, pieces)
    else:
        em = max(drawing.em(24), size.real / 29 if len(drawing.arcs) <= 16 else 0)
        view = _View()
    return _FunctionSheet(f, drawing, stops, pieces, view, em, lettering).draw(ax)


def _trace(f: RationalFunction, drawing: Drawing) -> tuple[list[_Stop], list[_Piece]]:
    """The vertices and then the bends, and the pieces."""
    graph = f.graph
    orders = f.principal_divisor()
    least, rise = f.minimum(), tidy(f.maximum() - f.minimum())

    def height(value: Number) -> float:
        return ratio(tidy(value - least), rise) if sign(rise) else 0.0

    vertices = zip(graph.skeleton.vertices, drawing.points, strict=True)
    stops = [_Stop(at, height(f(v)), f(v), orders[v]) for v, at in vertices]
    traced = []
    for name, arc, length in zip(graph.skeleton.edge_names, drawing.arcs, graph.lengths, strict=True):
        pieces = f.pieces(name)
        shares = np.maximum([ratio(tidy(p.end - p.start), length) for p in pieces], _SHORTEST / len(pieces))
        cuts = np.append(0, np.cumsum(shares / shares.sum()))
        for index, piece in enumerate(pieces):
            path = arc.path(cuts[index], cuts[index + 1])
            last = tidy(piece.value + piece.slope * (piece.end - piece.start))
            traced.append(_Piece(path, np.linspace(height(piece.value), height(last), len(path)), piece.slope))
            if index:
                stops.append(_Stop(path[0], height(piece.value), piece.value, piece.slope - pieces[index - 1].slope))
    if len(stops) > MAX_POINTS:
        raise LimitError(f"the function has {len(stops):,} vertices and bends, and a picture holds {MAX_POINTS}")
    return stops, traced


class _FunctionSheet:
    """The function in one view, with its arrows and labels placed."""

    def __init__(
        self,
        f: RationalFunction,
        drawing: Drawing,
        stops: list[_Stop],
        pieces: list[_Piece],
        view: _View,
        em: float,
        lettering: Lettering,
    ) -> None:
        self._stops = stops
        self._pieces = pieces
        self._view = view
        self._em = em
        self._tops = [view.top(piece.path, piece.heights) for piece in pieces]
        self._feet = [complex(view.floor(stop.at)) for stop in stops]
        self._heads = [complex(view.top(stop.at, stop.height)) for stop in stops]
        self._placer = placer = LabelPlacer()
        self._labels: list[tuple[complex, str, str]] = []
        skeleton = f.graph.skeleton
        vertices = dict(zip(skeleton.vertices, self._feet, strict=False))
        self._n_vertices = len(vertices)
        self._weighted = [vertices[vertex] for vertex in skeleton.weights]
        for edge, arc in enumerate(drawing.arcs):
            placer.take_line(view.floor(arc.path()), em, owner=edge)
        for top in self._tops if view.gap else ():
            placer.take_line(top, em)
        for foot, head in zip(self._feet, self._heads, strict=True):
            placer.take_line([foot, head], em, weight=0.01)
            placer.take(foot, (0.8 if foot in self._weighted else 0.35) * em)
            placer.take(head, 0.45 * em)
        sloped = [(top, piece.slope) for top, piece in zip(self._tops, pieces, strict=True) if piece.slope]
        self._arrows = [self._arrow(top, slope) for top, slope in sloped]
        for arrow, (_, slope) in zip(self._arrows, sloped, strict=True):
            spots = [(arrow.at + step * em * arrow.direction, 1j * arrow.direction) for step in (0, 0.5, -0.5)]
            self._write(number_text(abs(slope)), "slope", along(spots, [0.42 * em]))
        for index, (vertex, foot) in enumerate(vertices.items()):
            side = -1j if view.gap else drawing.free_direction(index)
            gap = (0.85 if vertex in skeleton.weights else 0.5) * em
            self._write(lettering.vertex(vertex).text, "vertex", around(foot, side, gap))
            if vertex in skeleton.weights:
                self._write(weight_phrase(skeleton.weights[vertex]).text, "weight", around(foot, side, gap))
        for stop, head in zip(stops, self._heads, strict=True):
            self._write(number_text(stop.value), "value", around(head, -1j if stop.order > 0 else 1j, 0.62 * em))
        for edge, (name, length) in enumerate(zip(skeleton.edge_names, f.graph.lengths, strict=True)):
            arc = drawing.arcs[edge]
            fractions = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)
            ways = [(view.floor(arc.at(t)), view.floor(arc.tangent(t))) for t in fractions]
            spots = [(at, -1j * way / abs(way)) for at, way in ways]
            self._write(lettering.edge(name, length).text, "edge", along(spots, [0.2 * em, 0.7 * em]), edge)

    def _arrow(self, top: Array, slope: int) -> Arrow:
        """Near the middle of a piece, off any other that crosses it."""
        steps = np.linspace(0, 1, len(top))
        others = [other for other in self._tops[:_MAX_AVOIDED] if other is not top]

        def n_near(fraction: float) -> int:
            point = np.interp([fraction], steps, top)
            distances = (np.abs(offsets_from_segments(point, other[:-1], other[1:])).min() for other in others)
            return sum(bool(distance < 0.9 * self._em) for distance in distances)

        fraction = min((0.5, 0.4, 0.6, 0.3, 0.7), key=n_near)
        at = np.interp(fraction, steps, top)
        way = np.diff(np.interp([fraction - 0.01, fraction + 0.01], steps, top))[0]
        self._placer.take(at, 0.4 * self._em)
        return Arrow(complex(at), complex(np.sign(slope) * way / (abs(way) or 1)), 0.9 * self._em)

    def _write(self, text: str, role: str, anchors: list[Anchor], owner: int | None = None) -> None:
        if text:
            size = 1 if role == "vertex" else _SMALL
            self._labels.append((self._placer.place(text, size * self._em, anchors, owner), text, role))

    def draw(self, ax: Axes | None) -> Figure:

        low, high = self._placer.bounds(0.4 * self._em)
        size = (high - low) * FONT / self._em
        canvas = Canvas(ax, size.real, size.imag, _PAGE)
        bases = [self._view.floor(piece.path) for piece in self._pieces]
        if self._view.gap:
            curtains = [[*base, *top[::-1]] for base, top in zip(bases, self._tops, strict=True)]
            canvas.areas(curtains, SKY, alpha=0.1, zorder=1)
            canvas.lines(zip(self._feet, self._heads, strict=True), 0.6, GREY, linestyles=":", zorder=2)
            canvas.lines(bases, 1.1, INK, gid="edges")
            canvas.dots(self._feet[self._n_vertices :], 3, GREY)
        level = BLUE if self._view.gap else INK
        shades = [BLUE if piece.slope else level for piece in self._pieces]
        widths = np.array([1.9 if piece.slope else 1.0 for piece in self._pieces])
        canvas.lines(self._tops, widths, shades, zorder=4, gid="pieces")
        canvas.areas([arrow.corners for arrow in self._arrows], BLUE, zorder=4, gid="arrows")
        for foot in self._weighted:
            paint_weight(canvas, foot, 12)
        canvas.dots(self._feet[: self._n_vertices], 4.5, INK, gid="vertices")
        canvas.key_area("value", _VALUE_FILL)
        if self._arrows:
            canvas.key_line("slope, uphill", marker=">", ms=6, lw=1.9, color=BLUE)
        for side, word, face, rim, wide in ((1, "zero", BLUE, BLUE, 6), (-1, "pole", "white", VERMILION, 8)):
            if marked := [head for head, stop in zip(self._heads, self._stops, strict=True) if side * stop.order > 0]:
                canvas.dots(marked, wide, face, rim, linewidths=1.3 * canvas.zoom, zorder=6 + side, gid=f"{word}s")
                canvas.key_dot(f"{word} of f", wide, face, rim, 1.3)
        for at, text, role in self._labels:
            canvas.text(at, text, (1 if role == "vertex" else _SMALL) * FONT, gid=role, **_STYLES[role])
        canvas.frame(low, high)
        spacing = {"handletextpad": 0.4, "columnspacing": 1.0, "handlelength": 1.4}
        canvas.legend(ncols=4 if canvas.is_own else 2, **spacing)
        return canvas.finish()


def _clearest_view(drawing: Drawing, em: float, pieces: list[_Piece]) -> _View:
    """The view in which the ends of the pieces are farthest from other pieces, and no vertex is behind another."""
    points = np.array(drawing.points)
    if not pieces:
        return _View(1, _TILT, 3 * em)
    ground, heights = np.concatenate([p.path for p in pieces]), np.concatenate([p.heights for p in pieces])
    lasts = np.cumsum([len(piece.path) for piece in pieces]) - 1
    ends = np.concatenate([[0], lasts[:-1] + 1, lasts])[:200]
    starts = np.setdiff1d(np.arange(len(ground)), lasts)

    def clutter(view: _View) -> float:
        top = view.top(ground, heights)
        gaps = np.abs(offsets_from_segments(top[ends], top[starts], top[starts + 1]))
        columns = np.diff(np.sort(view.floor(points).real))
        near = np.maximum(1 - gaps / (1.5 * em), 0).sum() + 3 * np.maximum(1 - columns / (2.5 * em), 0).sum()
        # Depth and height both go up the page, so a function that falls towards the back looks flat.
        falling = -np.mean((heights - heights.mean()) * view.floor(ground - ground.mean()).imag) / em
        return float(near + 20 * max(0, falling - 0.1))

    views = []
    for side, step, factor in product((1, -1), sorted(range(-4, 5), key=abs), (0.7, 0.5, 0.9)):
        view = _View(cmath.rect(side, -0.11 * step), _TILT)
        floor = view.floor(ground).imag
        view = view._replace(height=factor * max(float(np.ptp(floor)), 9 * em))
        # As low as it can float and keep clear of the floor.
        views.append(view._replace(gap=float(floor.max() - view.top(ground, heights).imag.min()) + 3.5 * em))
    return min(views, key=lambda view: round(clutter(view), 6))
