"""Puts a scene on a matplotlib canvas."""

from __future__ import annotations

from typing import TYPE_CHECKING

from paramsys.plot.canvas import BLUE, FONT, GREEN, GREY, INK, ORANGE, VERMILION, Canvas, tint
from paramsys.plot.scene import BAND, CHIP, IN_RING, SIZES, SMALL_CHIP, VERTEX, Scene

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_COLOURS = {"vertex": INK, "edge": GREY, "chip": BLUE, "debt": VERMILION, "weight": GREEN, "mark": VERMILION}


def scene_figure(scene: Scene, ax: Axes | None, title: str = "") -> Figure:
    """The figure of one scene."""
    size = (scene.high - scene.low) * FONT / scene.em
    canvas = Canvas(ax, size.real, size.imag)
    paint(canvas, scene, 0j, FONT)
    canvas.frame(scene.low, scene.high)
    canvas.title(title)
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
