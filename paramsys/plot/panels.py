"""A grid of small pictures of one graph, with a divisor in each."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, NamedTuple

from paramsys.base.messages import quoted
from paramsys.errors import InputError, LimitError
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.subgraph import Subgraph
from paramsys.graph.types import NamesLike, PositionsLike
from paramsys.plot.canvas import Canvas
from paramsys.plot.graph_drawing import Drawing
from paramsys.plot.label_placement import text_width
from paramsys.plot.lettering import Lettering, read_hidden
from paramsys.plot.painting import paint
from paramsys.plot.scene import Composer, Scene
from paramsys.system.star import Move

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_PANELS = 400
_FONT = 9.0


class Panel(NamedTuple):
    """A divisor with a caption. Its chips range over the `tracks`, which are highlighted; `moves` are arrows."""

    divisor: Divisor
    caption: str = ""
    tracks: Subgraph | None = None
    moves: Sequence[Move] = ()


def panel_scene(drawing: Drawing, graph: MetricGraph, panel: Panel, em: float) -> Scene:
    """The scene of a panel, without its caption."""
    composer = Composer(drawing, graph, graph.divisor(panel.divisor), em)
    if panel.tracks is not None:
        composer.highlight(panel.tracks)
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
    if columns is not None and (isinstance(columns, bool) or not isinstance(columns, Integral) or columns < 1):
        raise InputError(f"columns must be a positive integer, not {quoted(columns)}")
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
    low = complex(min(scene.low.real for scene in scenes), min(scene.low.imag for scene in scenes) - 1.4 * em)
    high = complex(max(scene.high.real for scene in scenes), max(scene.high.imag for scene in scenes))
    spare = max(0.0, max(map(text_width, captions)) * em - (high - low).real) / 2
    low, high = low - spare, high + spare
    step = high - low + em * (0.6 + 0.8j)
    wide = min(len(scenes), int(columns or _columns(len(scenes), step)))
    rows = math.ceil(len(scenes) / wide)
    corners = low - 1j * (rows - 1) * step.imag, high + (wide - 1) * step.real
    size = (corners[1] - corners[0]) * _FONT / em
    canvas = Canvas(ax, size.real, size.imag)
    below = complex((drawing.low + drawing.high).real / 2, low.imag + 0.7 * em)
    for index, (scene, caption) in enumerate(zip(scenes, captions, strict=True)):
        shift = complex(index % wide * step.real, -(index // wide) * step.imag)
        paint(canvas, scene, shift, _FONT)
        canvas.text(below + shift, caption, _FONT, gid="caption")
    canvas.frame(*corners)
    canvas.title(title)
    return canvas.finish()


def _columns(count: int, step: complex) -> int:
    """A number near that of a square sheet, which leaves few gaps in the last row."""
    square = math.sqrt(count * step.imag / step.real)
    return min(range(1, count + 1), key=lambda wide: 2 * abs(wide - 1.15 * square) + -count % wide * 0.3)
