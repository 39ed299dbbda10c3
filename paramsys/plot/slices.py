"""The map of a two-parameter slice of a catalog's metrics."""

from __future__ import annotations

import math
import textwrap
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.limits import read_count
from paramsys.catalog.catalog import Catalog, stored_cells
from paramsys.errors import InputError
from paramsys.graph.skeleton import as_skeleton
from paramsys.loci.catalog import BrillNoetherCatalog
from paramsys.moduli.plane import Affine, Plane, Triple
from paramsys.moduli.slices import Polygon, Slice, slice_of_catalog, slice_of_gonality
from paramsys.moduli.view import CatalogLike, view_of
from paramsys.plot.canvas import FAMILY, INK, LITERAL, Canvas, tint
from paramsys.plot.label_placement import LabelPlacer, footprint
from paramsys.plot.label_text import (
    MINUS,
    given_texts,
    locus_text,
    name_text,
    number_text,
    system_text,
    wall_text,
    with_name,
)
from paramsys.plot.slice_key import MAX_LEGEND, SliceKey, Style

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from paramsys.graph.types import MetricLike, NumberLike

_OF_A_SYSTEM = {"chamber": "f-vector", "f_vector": "f-vector", "rank": "rank", "dimension": "dimension"}
_OF_A_LOCUS = {
    "chamber": "dimension, Euler characteristic",
    "dimension": "dimension",
    "euler_characteristic": "Euler characteristic",
}
"""The colours of each kind of catalog, and what the legend calls them."""
_SIDE = 340.0
"""The side of the map, in points. Everything is placed in the square from 0 to this."""
_TAG, _LABEL = 7.0, 8.5
_OFFSET = 10.3
"""From a wall to the middle of its label."""


def plot_slice(
    catalog: CatalogLike,
    metric: MetricLike,
    *,
    x: Sequence[NumberLike] | None = None,
    y: Sequence[NumberLike] | None = None,
    color: str = "chamber",
    max_legend: int = MAX_LEGEND,
    ax: Axes | None = None,
) -> Figure:
    """Draw a map of how |D|, W^r_d or the gonality varies over a two-parameter family of metrics.

    The family is cut exactly. Regions, segments of walls and points each show their own answer, and a wall is drawn
    only where that changes.

    Parameters
    ----------
    catalog : Catalog, BrillNoetherCatalog, Skeleton or str
        The catalog of D or of W^r_d. A skeleton or a name stands for that of K.
    metric : list or mapping
        A length ``a*x + b*y + c`` with rational a, b and c for each edge, such as ``[1, 1, "x", "y", "x + 1", 2]``.
    x, y : pair of rationals, optional
        The ranges (low, high); by default from 0 to twice the largest constant.
    color : {"chamber", "f_vector", "rank", "dimension", "euler_characteristic", "gonality"}
        What the map shows. The chambers with one f-vector share a number and a colour, and differ by a letter.
        W^r_d has no f-vector and no rank, and by default its dimension and Euler characteristic are shown together.
        The gonality needs only the skeleton, and no catalog of anchor cells.
    max_legend : int
        The most answers that are numbered and listed. Those of large regions come first, and the rest are grey.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> figure = plot_slice("K4", [2, "x", 3, "y", 4, 3], color="f_vector")
    >>> figure.axes[0].get_legend().get_texts()[0].get_text()
    '1:  (32, 58, 28, 1)'
    """
    is_locus = isinstance(catalog, BrillNoetherCatalog)
    quantities = (_OF_A_LOCUS if is_locus else _OF_A_SYSTEM) | {"gonality": "gonality"}
    if not isinstance(color, str) or color not in quantities:
        what = "W^r_d" if is_locus else "|D|"
        raise InputError(f"a slice cannot be coloured by {color!r}; for {what} the choices are {', '.join(quantities)}")
    max_legend = read_count(max_legend, "max_legend")
    skeleton = as_skeleton(catalog)
    plane = Plane.read(skeleton, metric, x, y)  # a slip should not wait for a catalog to be built
    if color == "gonality":
        family = stored_cells(catalog).problem.family if isinstance(catalog, Catalog) else ()
        cutting = slice_of_gonality(skeleton, plane, family)
        subject, givens = with_name("Gonality", skeleton, "of"), given_texts(skeleton)
    else:
        view = view_of(catalog)
        cutting = slice_of_catalog(view, plane, color)
        divisor = None if is_locus else view.catalog.divisor
        name = locus_text(view.catalog.r, view.catalog.d) if divisor is None else system_text(skeleton, divisor)
        subject, givens = with_name(name, skeleton), given_texts(skeleton, divisor)
    key = SliceKey(cutting, quantities[color], max_legend)
    canvas = Canvas(ax, _SIDE, _SIDE)
    sheet = _SliceSheet(canvas, cutting, key.styles)
    sheet.draw_pieces()
    sheet.tag_points()
    notes = sheet.label_walls(plane.edge_names, min(26, max_legend // 3))
    sheet.tag_segments()
    sheet.tag_regions()
    _draw_axes(canvas, plane, subject, givens)
    key.draw_legend(canvas, notes)
    return canvas.finish()


def _paper(points: Iterable[Triple]) -> Array:
    return np.array([complex(u / w, v / w) * _SIDE for u, v, w in points])


class _SliceSheet:
    """Draws the pieces, and writes on them wherever there is room."""

    def __init__(self, canvas: Canvas, cutting: Slice, styles: dict[Hashable, Style]) -> None:
        from matplotlib.transforms import Affine2D

        self._canvas = canvas
        self._cutting = cutting
        self._styles = styles
        self._room = LabelPlacer()
        self._on: dict[str, Any] = {"transform": Affine2D().scale(1 / _SIDE) + canvas.ax.transAxes}
        self._segments = [
            (_paper((start, end)), styles[answer.key], number)
            for number, wall in enumerate(cutting.walls)
            for start, end, answer in wall.segments
        ]
        self._lines = LabelPlacer()

    def draw_pieces(self) -> None:
        canvas = self._canvas
        by_answer = defaultdict(list)
        for polygon, answer in self._cutting.polygons.items():
            by_answer[answer.key].append(polygon)
        for key, polygons in by_answer.items():
            self._fill(polygons, facecolor=tint(self._styles[key].color, self._styles[key].strength), gid="region")
        if self._cutting.outside:
            self._fill(self._cutting.outside, facecolor="white", edgecolor="#BBBBBB", hatch="///", gid="outside")
        paths = [ends for ends, _, _ in self._segments]
        width = 2.4 if len(self._segments) < 80 else 1.2
        style = {"capstyle": "butt", "clip_on": False, "snap": False, **self._on}
        canvas.lines(paths, width + 0.8, INK, **style)
        canvas.lines(paths, width, [look.color for _, look, _ in self._segments], gid="walls", **style)
        for ends, _, number in self._segments:
            self._lines.take_line(ends, 6, weight=1, owner=number)

    def tag_points(self) -> None:
        points = _paper(self._cutting.points)
        styles = [self._styles[a.key] for a in self._cutting.points.values()]
        has_room = [
            np.count_nonzero(np.abs(points - at) < 16) == 1 and 0 < len(k.tag) < 4
            for at, k in zip(points, styles, strict=True)
        ]
        for is_large, size in ((False, 4.5), (True, 15)):
            chosen = [(at, look) for at, look, fits in zip(points, styles, has_room, strict=True) if fits == is_large]
            faces = [tint(look.color, 0.6 if is_large else 1) for _, look in chosen]
            rim = (0.9 if is_large else 0.5) * self._canvas.zoom
            self._canvas.dots([at for at, _ in chosen], size, faces, INK, linewidths=rim, gid="points", **self._on)
            self._room.take([at for at, _ in chosen], size / 2)
            for at, look in chosen if is_large else ():
                self._canvas.text(at, look.tag, _TAG - (len(look.tag) > 2), weight="bold", gid="point tag", **self._on)

    def tag_regions(self) -> None:
        import networkx as nx

        cutting = self._cutting
        joined = nx.Graph()
        joined.add_nodes_from(cutting.polygons)
        joined.add_edges_from(s for ends, s in cutting.sides.items() if len(s) == 2 and ends not in cutting.changes)
        for region in nx.connected_components(joined):
            shapes = [_paper(polygon) for polygon in sorted(region)]
            areas = np.array([abs((np.conj(shape) * np.roll(shape, 1)).imag.sum()) + 1e-9 for shape in shapes])
            centres = np.array([shape.mean() for shape in shapes])
            middle = (areas * centres).sum() / areas.sum()
            # The middle of a region that is not convex may lie outside it.
            spots = [middle] * any(_holds(shape, middle) for shape in shapes)
            spots += sorted(centres, key=lambda centre: abs(centre - middle))
            spots += [(centre + corner) / 2 for centre, shape in zip(centres, shapes, strict=True) for corner in shape]
            tag = self._styles[cutting.polygons[min(region)].key].tag
            for size in (11.0, _TAG) if tag else ():
                if (at := self._claim(((spot, 1) for spot in spots), tag, size)) is not None:
                    self._canvas.text(at[0], tag, size, gid="region tag", **self._on)
                    break

    def tag_segments(self) -> None:
        for (start, end), look, number in self._segments:
            spots = ((start + t * (end - start), 1) for t in (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8))
            if look.tag and abs(end - start) > 20 and (at := self._claim(spots, look.tag, _TAG + 3, on=number)):
                box = {"boxstyle": "square,pad=0.22", "fc": tint(look.color, 0.45), "ec": INK, "lw": 0.5}
                self._canvas.text(at[0], look.tag, _TAG, bbox=box, gid="wall tag", **self._on)

    def label_walls(self, edge_names: tuple[str, ...], max_letters: int) -> list[str]:
        """Write each equation along its wall, or else a letter; what the legend must then explain is returned."""
        notes: list[str] = []
        n_unlabelled = 0
        sides = (1j * _OFFSET, -1j * _OFFSET)
        for number, wall in enumerate(self._cutting.walls):
            text = wall_text(wall.form, edge_names)
            spots = []
            for start, end in sorted((_paper(s[:2]) for s in wall.segments), key=lambda e: -abs(e[1] - e[0])):
                if length := abs(end - start):
                    along = (end - start) / length
                    steps = sorted(np.linspace(0.05, 0.95, 19), key=lambda t: abs(t - 0.75))
                    spots += [(start + t * (end - start) + side * along, along) for t in steps for side in sides]
            letter = chr(ord("a") + len(notes))
            for words in [text, f"({letter})"][: 1 + (len(notes) < max_letters)]:
                if (at := self._claim(spots, words, _LABEL, beside=number)) is not None:
                    angle = math.degrees(np.angle(at[1]))
                    style = {"rotation": angle, "rotation_mode": "anchor", **self._on}
                    self._canvas.text(at[0], words, _LABEL, gid="wall label", **style)
                    notes += [f"{words}  {text}"] * (words != text)
                    break
            else:
                n_unlabelled += 1
        return notes + [f"walls with no label: {n_unlabelled}"] * bool(n_unlabelled)

    def _claim(
        self,
        spots: Iterable[tuple[complex, complex]],
        text: str,
        size: float,
        on: int | None = None,
        beside: int | None = None,
    ) -> tuple[complex, complex] | None:
        """The first (centre, direction) at which the text is free; it is then taken.

        Text may cover the wall that it is `on`, and must be nearer to the wall that it is `beside` than to any other.
        """
        radius = 0.55 * size
        for centre, along in spots:
            discs = footprint(centre, text, size, along)
            reach = np.abs(np.concatenate([discs.real, discs.imag]) - _SIDE / 2).max()
            if (on is None and reach > _SIDE / 2 - radius) or self._lines.overlap(discs, radius + 1, on):
                continue
            if beside is not None and self._lines.overlap(discs, _OFFSET + 0.5, beside):
                continue
            if not self._room.overlap(discs, radius):
                self._room.take(discs, radius)
                return centre, along
        return None

    def _fill(self, polygons: list[Polygon], **style: Any) -> None:
        """One path for all the polygons, so that no seam shows between them."""
        from matplotlib.patches import PathPatch
        from matplotlib.path import Path

        rims = [_paper([*polygon, polygon[0]]) for polygon in polygons]
        path = Path.make_compound_path(*(Path(np.column_stack([rim.real, rim.imag]), closed=True) for rim in rims))
        self._canvas.ax.add_artist(PathPatch(path, linewidth=0, zorder=1, **self._on, **style))


def _holds(shape: Array, point: complex) -> bool:
    """Whether an anticlockwise convex polygon holds the point."""
    return bool((((point - shape) * np.conj(np.roll(shape, -1) - shape)).imag >= -1e-9).all())


def _affine_text(length: Affine) -> str:
    terms = [(c, name) for c, name in zip(length, ("x", "y", ""), strict=True) if c]
    text = ""
    for c, name in sorted(terms, key=lambda term: term[0] < 0):
        size = name if name and abs(c) == 1 else "\N{MIDDLE DOT}".join(filter(None, [number_text(abs(c)), name]))
        text += f" {'+' if c > 0 else MINUS} {size}"
    return text.removeprefix(" + ").strip()


def _draw_axes(canvas: Canvas, plane: Plane, subject: str, givens: Sequence[str]) -> None:
    ax, names, size = canvas.ax, plane.edge_names, canvas.font
    named = []
    for index, axis in enumerate((ax.xaxis, ax.yaxis)):
        low, high = plane.ranges[index]
        largest = max(abs(low), abs(high))
        if largest < 10**100 and (high - low) * 10**6 > largest and (high - low) * 10**100 > 1:
            limits = float(low), float(high)
        else:  # floats cannot tell the ends of the range apart, or cannot hold them
            limits = 0.0, 1.0
            last = f"{number_text(low)} + " * bool(low) + number_text(high - low)
            axis.set_ticks(limits, [number_text(low), last], **LITERAL)
        ax.set(**{"xy"[index] + "lim": limits})
        edges = plane.edges_of(index)
        named += edges
        axis.set_label_text(" = ".join(["xy"[index], *map(name_text, edges)]), fontsize=size, **LITERAL)
    ax.set_box_aspect(1)
    ax.grid(False)
    ax.tick_params(labelsize=0.9 * size)
    for tick in (*ax.get_xticklabels(), *ax.get_yticklabels(), ax.xaxis.offsetText, ax.yaxis.offsetText):
        tick.set_fontfamily(FAMILY)
    rest = [f"{name_text(n)} = {_affine_text(x)}" for n, x in zip(names, plane.lengths, strict=True) if n not in named]
    rest = [*givens, *rest]
    # A no-break space keeps each length on one line.
    title = subject + ": " * bool(rest) + ", ".join(text.replace(" ", "\N{NO-BREAK SPACE}") for text in rest)
    ax.set_title(textwrap.fill(title, 62).replace("\N{NO-BREAK SPACE}", " "), fontsize=size, pad=11, **LITERAL)
