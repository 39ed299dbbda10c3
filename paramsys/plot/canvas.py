"""Axes to draw on, with colours, literal text and legends. Only this module talks to pyplot, and none sets rcParams."""

from __future__ import annotations

import sys
import warnings
from functools import partial
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from paramsys.base.arrays import Array
from paramsys.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's palette, which the common kinds of colour blindness keep apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, YELLOW = "#CC79A7", "#56B4E9", "#F0E442"
INK, GREY = "#222222", "#666666"

FONT = 10.0
"""The size of text, in points."""
FAMILY = ["DejaVu Serif", "sans-serif"]
"""It ships with matplotlib and tells l from I and 1. The user's own font supplies the glyphs that it lacks."""
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False, "fontfamily": FAMILY}
"""A user's label may hold `$` or `_`, and is never markup."""
_MATH = "\0"
"""Stands in a text that is mathtext. No label holds it, since `name_text` keeps only what is printable."""
_saved: WeakKeyDictionary[Figure, None] = WeakKeyDictionary()
"""The figures made here that have been written to a file, oldest first."""


def with_mathematics(text: str) -> str:
    """Marks a title or a message in which each `$...$` is ours, and so is to be typeset."""
    return _MATH + text


def _typeface(text: str) -> dict[str, Any]:
    return LITERAL | {"parse_math": True, "math_fontfamily": "dejavuserif"} if _MATH in text else LITERAL


class Canvas:
    """The user's axes, or new ones of `width` by `height` points in a figure that will be cut to fit.

    New axes shrink, with all that is drawn on them, to the width and height in `most`.
    """

    def __init__(self, ax: Axes | None, width: float, height: float, most: tuple[float, float] | None = None) -> None:
        from matplotlib.axes import Axes

        if ax is not None and not (isinstance(ax, Axes) and ax.name == "rectilinear"):
            raise InputError(f"ax must be one plain two-dimensional matplotlib Axes, not {ax!r}")
        self.is_own = ax is None
        shrink = 1.0 if most is None else min(1.0, most[0] / width, most[1] / height)
        self.ax: Axes = _new_figure(shrink * width, shrink * height).add_axes((0, 0, 1, 1)) if ax is None else ax
        figure: Any = self.ax.figure
        self.figure: Figure = figure.figure  # the whole figure, where the axes are in a subfigure
        box = self.ax.get_position(original=True).transformed(figure.transSubfigure)
        self.zoom = float(min(box.width / width, box.height / height) * 72 / self.figure.dpi)
        """By how much text and marks are scaled, so that what was placed apart stays apart."""
        self.font = FONT * min(1.0, max(self.zoom, 0.7))
        """The size of a title, which stays legible in small axes."""
        self._key: list[tuple[Any, str]] = []

    def frame(self, low: complex, high: complex) -> None:
        """Show this rectangle undistorted, with no axes."""
        self.ax.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal")
        self.ax.set_axis_off()

    def text(self, at: complex, text: str, size: float = FONT, color: str = INK, **style: Any) -> None:
        """Literal text, centred on a point."""
        style = {"ha": "center", "va": "center_baseline", "zorder": 8, **_typeface(text), **style}
        self.ax.text(at.real, at.imag, text.replace(_MATH, ""), fontsize=size * self.zoom, color=color, **style)

    def dots(self, points: Any, size: float, face: Any, edge: Any = "none", **style: Any) -> None:
        """Discs of this diameter in points."""
        if len(points):
            xs, ys = [p.real for p in points], [p.imag for p in points]
            style = {"linewidths": 0.9 * self.zoom, "zorder": 5, "clip_on": False, "marker": "o", **style}
            self.ax.scatter(xs, ys, s=(size * self.zoom) ** 2, facecolors=face, edgecolors=edge, **style)

    def lines(self, paths: Any, width: float | Array, color: Any, **style: Any) -> None:
        """Polygonal lines, of this width in points."""
        from matplotlib.collections import LineCollection

        if not (segments := [[(p.real, p.imag) for p in path] for path in paths]):
            return
        style = {"zorder": 3, "capstyle": "round", "joinstyle": "round", **style}
        self.ax.add_collection(LineCollection(segments, linewidths=width * self.zoom, colors=color, **style), False)

    def areas(self, polygons: Any, color: Any, **style: Any) -> None:
        """Filled polygons, with no outline."""
        from matplotlib.collections import PolyCollection

        if corners := [[(p.real, p.imag) for p in polygon] for polygon in polygons]:
            self.ax.add_collection(PolyCollection(corners, facecolors=color, edgecolors="none", **style), False)

    def title(self, text: str) -> None:
        """Literal text over the picture, if there is any."""
        if text:
            self.ax.set_title(text.replace(_MATH, ""), fontsize=self.font, color=INK, **_typeface(text))

    def key(self, text: str, sample: Any) -> None:
        """Add literal text to the legend, after an artist that is its sample."""
        self._key.append((sample, text))

    def key_line(self, text: str, **style: Any) -> None:
        """The same with a line."""
        from matplotlib.lines import Line2D

        self.key(text, Line2D([], [], **style))

    def key_dot(self, text: str, size: float, face: Any, rim: Any, rim_width: float) -> None:
        """The same with a disc."""
        self.key_line(text, ls="", marker="o", ms=size, mfc=face, mec=rim, mew=rim_width)

    def key_area(self, text: str, face: Any, **style: Any) -> None:
        """The same with a patch of colour."""
        from matplotlib.patches import Patch

        self.key(text, Patch(facecolor=face, **style))

    def legend(self, **style: Any) -> None:
        """Draw the legend, if it has anything. By default it has two columns, under the picture."""
        if not self._key:
            return
        size = 0.9 * self.font
        handles, labels = zip(*self._key, strict=True)
        style = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 2, **style}
        legend = self.ax.legend(handles, labels, frameon=False, fontsize=size, title_fontsize=size, **style)
        for text in [*legend.get_texts(), legend.get_title()]:
            text.set(**LITERAL)

    def finish(self) -> Figure:
        """The figure. One made here is first resized around all that was drawn, so a plain savefig cuts nothing."""
        if self.is_own:
            figure = self.figure
            box = figure.get_tightbbox().padded(0.12)
            width, height = figure.get_size_inches()
            for ax in figure.axes:
                x, y, w, h = ax.get_position(original=True).bounds
                corner = ((x * width - box.x0) / box.width, (y * height - box.y0) / box.height)
                ax.set_position((*corner, w * width / box.width, h * height / box.height))
            figure.set_size_inches(box.width, box.height)
        _show_once(self.figure)
        return self.figure


def tint(color: str, strength: float) -> tuple[float, float, float]:
    """The colour thinned with white."""
    from matplotlib.colors import to_rgb

    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(color))
    return red, green, blue


def _new_figure(width: float, height: float) -> Figure:
    """A figure of this size in points. It is pyplot's current one, so `plt.show` and `plt.savefig` find it."""
    import matplotlib.pyplot as plt

    # A script that saves picture after picture should not fill the memory, nor use up the user's own allowance of
    # figures. Those that are not saved await `show`.
    if (limit := plt.rcParams["figure.max_open_warning"]) > 0 and not plt.isinteractive():
        for old in list(_saved)[: max(0, len(plt.get_fignums()) + 1 - limit // 2)]:
            plt.close(old)
            del _saved[old]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"More than \d+ figures", RuntimeWarning)
        figure = plt.figure(figsize=(width / 72, height / 72), layout="none", facecolor="white")
    figure.canvas.mpl_connect("draw_event", _note_saving)
    return figure


def _show_once(figure: Figure) -> None:
    """A notebook shows the value of a cell, and then every figure that pyplot still holds: release it in between."""
    if _is_inline():
        vars(figure)["_repr_mimebundle_"] = partial(_release, figure)


def _release(figure: Figure, **_: Any) -> None:
    import matplotlib.pyplot as plt

    if _is_inline():
        plt.close(figure)


def _is_inline() -> bool:
    pyplot = sys.modules.get("matplotlib.pyplot")  # a user's own Figure may do without it
    return pyplot is not None and "inline" in pyplot.get_backend()


def _note_saving(event: Any) -> None:
    if event.canvas.is_saving():
        _saved[event.canvas.figure] = None
