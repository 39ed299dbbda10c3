"""Puts scenes on a matplotlib canvas: one, or a sheet of panels of one graph with a divisor in each."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from paramsys.base.limits import read_count
from paramsys.errors import LimitError
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.subgraph import Subgraph
from paramsys.graph.types import NamesLike, PositionsLike
from paramsys.plot.canvas import BLUE, FONT, GREEN, GREY, INK, ORANGE, VERMILION, Canvas, tint
from paramsys.plot.curves import corners_around
from paramsys.plot.graph_drawing import Drawing
from paramsys.plot.label_placement import text_width
from paramsys.plot.lettering import Lettering, read_hidden
from paramsys.plot.scene import BAND, CHIP, IN_RING, SIZES, SMALL_CHIP, VERTEX, Composer, Scene
from paramsys.system.star import Move

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = {"vertex": INK, "edge": GREY, "chip": BLUE, "debt": VERMILION, "weight": GREEN, "mark": VERMILION}
MAX_PANELS = 400
_PANEL_FONT = 9.0


def scene_figure(scene: Scene, ax: Axes | None) -> Figure:
    """The figure of one scene."""
    size = (scene.high - scene.low) * FONT / scene.em
    canvas = Canvas(ax, size.real, size.imag)
    paint(canvas, scene, 0j, FONT)
    canvas.frame(scene.low, scene.high)
    return canvas.finish()


def paint(canvas: Canvas, scene: Scene, shift: complex, font: float) -> None:
    """Draw the scene, moved by `shift`, with an em of `font` points."""
    canvas.lines([band + shift for band in scene.bands], BAND * font, ORANGE, zorder=2.5, gid="segments")
    canvas.lines([arc.path() + shift for arc in scene.drawing.arcs], 0.12 * font, INK, gid="edges")
    canvas.areas([arrow.corners + shift for arrow in scene.directions], INK, zorder=4, gid="directions")
    canvas.lines([path + shift for path, _ in scene.moves], 0.26 * font, VERMILION, zorder=4, gid="moves")
    canvas.areas([arrow.corners + shift for _, arrow in scene.moves], VERMILION, zorder=6.5)
    for at, side in scene.squares:
        paint_weight(canvas, at + shift, side * font)
    rim = 0.5 * canvas.zoom
    canvas.dots([at + shift for at in scene.spots], 0.85 * font, ORANGE, INK, linewidths=rim, gid="points")
    canvas.dots([point + shift for point in scene.drawing.points], VERTEX * font, INK, gid="vertices")
    canvas.dots(
        [at + shift for at in scene.rings], CHIP * font, "white", INK, linewidths=1.6 * rim, zorder=5.5, gid="rings"
    )
    # Chips are filled and debts are hollow, so that they differ without colour too.
    for is_debt, face, edge, ink in ((False, BLUE, "white", "white"), (True, "white", VERMILION, VERMILION)):
        for is_full, size in ((True, CHIP), (False, SMALL_CHIP)):
            chosen = [chip for chip in scene.chips if (chip.chips < 0, bool(chip.text)) == (is_debt, is_full)]
            style = {"linewidths": (0.9 if is_debt else 0.4) * canvas.zoom, "zorder": 6, "gid": "chips"}
            canvas.dots([chip.at + shift for chip in chosen], size * font, face, edge, **style)
            for at, _, text in chosen if is_full else ():
                canvas.text(at + shift, text, font * (0.9, 0.72)[len(text) - 1], ink, weight="bold", gid="count")
    for at, phrase, role in scene.labels:
        weight = "bold" if role == "mark" else "normal"
        size = SIZES[role] * (IN_RING if at in scene.rings else 1)
        canvas.text(at + shift, phrase.text, size * font, _COLOURS[role], weight=weight, gid=role)


def paint_weight(canvas: Canvas, at: complex, side: float) -> None:
    """The square of a vertex that has a weight."""
    canvas.dots([at], side, [tint(GREEN, 0.35)], GREEN, marker="s", zorder=4.5, gid="weights")


class Panel(NamedTuple):
    """A divisor with a caption. Its chips range over the `tracks`, which are highlighted; `moves` are arrows."""

    divisor: Divisor
    caption: str = ""
    tracks: Subgraph | None = None
    moves: Sequence[Move] = ()


def panel_scene(drawing: Drawing, graph: MetricGraph, panel: Panel, em: float) -> Scene:
    """The scene of a panel, without its caption."""
    tracks = [] if panel.tracks is None else [(panel.tracks, "")]
    composer = Composer(drawing, graph, graph.divisor(panel.divisor), em, tracks)
    for move in panel.moves:
        composer.move(*move)
    return composer.finish()


def draw_panels(
    graph: MetricGraph,
    panels: Sequence[Panel],
    *,
    title: str = "",
    key_caption: str = "lengths",
    columns: int | None = None,
    positions: PositionsLike | None = None,
    rename: NamesLike | None = None,
    hide: str | Iterable[str] = (),
    ax: Axes | None = None,
) -> Figure:
    """The panels in rows, after a key that names the vertices and gives the lengths."""
    columns = None if columns is None else read_count(columns, "columns")
    if len(panels) > MAX_PANELS:
        raise LimitError(f"there are {len(panels):,} divisors to draw, and a sheet holds {MAX_PANELS}")
    drawing = Drawing(graph.skeleton, positions, [graph.divisor(panel.divisor) for panel in panels])
    em = drawing.em(10.5)
    hidden = read_hidden(hide)
    # The names of the edges are shown only once the user has changed some.
    unnamed = not isinstance(rename, Mapping) or rename.keys().isdisjoint(graph.skeleton.edge_names)
    lettering = Lettering(graph.skeleton, rename, hidden + ["edges"] * unnamed)
    scenes = [Composer(drawing, graph, Divisor(), em).finish(lettering)]
    scenes += [panel_scene(drawing, graph, panel, em) for panel in panels]
    captions = ["" if key_caption in hidden else key_caption, *(panel.caption for panel in panels)]
    low, high = corners_around(np.array([(scene.low, scene.high) for scene in scenes]))
    low -= 1.4j * em  # room for the caption
    spare = max(0.0, max(map(text_width, captions)) * em - (high - low).real) / 2
    low, high = low - spare, high + spare
    step = high - low + em * (0.6 + 0.8j)
    wide = min(len(scenes), columns or _columns(len(scenes), step))
    rows = math.ceil(len(scenes) / wide)
    corners = low - 1j * (rows - 1) * step.imag, high + (wide - 1) * step.real
    size = (corners[1] - corners[0]) * _PANEL_FONT / em
    canvas = Canvas(ax, size.real, size.imag)
    below = complex((drawing.low + drawing.high).real / 2, low.imag + 0.7 * em)
    for index, (scene, caption) in enumerate(zip(scenes, captions, strict=True)):
        shift = complex(index % wide * step.real, -(index // wide) * step.imag)
        paint(canvas, scene, shift, _PANEL_FONT)
        canvas.text(below + shift, caption, _PANEL_FONT, gid="caption")
    canvas.frame(*corners)
    canvas.title(title)
    return canvas.finish()


def _columns(count: int, step: complex) -> int:
    """A number near that of a square sheet, which leaves few gaps in the last row."""
    square = math.sqrt(count * step.imag / step.real)
    return min(range(1, count + 1), key=lambda wide: 2 * abs(wide - 1.15 * square) + -count % wide * 0.3)
