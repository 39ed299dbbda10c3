"""The picture of |D|, or of a part of it, as a cell complex."""

from __future__ import annotations

import math
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from paramsys.base.arrays import Array
from paramsys.errors import LimitError
from paramsys.graph.types import PositionsLike
from paramsys.plot.canvas import BLUE, FONT, GREEN, INK, ORANGE, PURPLE, SKY, VERMILION, Canvas, tint
from paramsys.plot.curves import corners_around
from paramsys.plot.divisors import require_system
from paramsys.plot.label_text import divisor_letter, f_vector_text, system_text
from paramsys.plot.vertex_positions import read_positions, stress_layout
from paramsys.system.cell import Cell
from paramsys.system.linear_system import LinearSystem
from paramsys.system.two_skeleton import TwoSkeleton, generator_numbers, two_skeleton

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_VERTICES, MAX_CELLS = 1000, 30_000
_MAX_NUMBERED = 80
_FILLS = (SKY, ORANGE, PURPLE, GREEN)


def plot_complex(system: LinearSystem, *, positions: PositionsLike | None = None, ax: Axes | None = None) -> Figure:
    """Draw the vertices, edges and 2-cells of |D|, with a ring round D itself where it is effective.

    The picture shows incidences, not distances. Generators carry their index in `L.extremal_generators`. For more than
    about 80 vertices, `plot_star` and `plot_link` are easier to read.

    Parameters
    ----------
    system : LinearSystem
        |D|, with at most 1,000 vertices and 30,000 cells.
    positions : list, optional
        A pair (x, y) for each of `L.vertices`, in order.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import paramsys as ps
    >>> plot_complex(ps.linear_system("theta", [2, 3, 4])).axes[0].get_title()
    '|K|, f-vector (4, 3)'
    """
    f_vector = require_system(system).f_vector
    name = system_text(system.skeleton, system.divisor)
    if not f_vector:
        return message_figure(f"{name} is empty", ax)
    if f_vector[0] > MAX_VERTICES or sum(f_vector) > MAX_CELLS:
        raise LimitError(
            f"|D| has {f_vector[0]:,} vertices and {sum(f_vector):,} cells, and a picture of the complex holds "
            f"{MAX_VERTICES:,} and {MAX_CELLS:,}; draw the star or the link of one divisor instead"
        )
    marks = {}
    if system.divisor.is_effective and (location := system.locate(system.divisor)):
        marks[divisor_letter(system.skeleton, system.divisor)] = location.cell
    title = f"{name}, f-vector {f_vector_text(f_vector)}"
    return draw_complex(system, two_skeleton(system), marks, title, positions, ax)


def message_figure(text: str, ax: Axes | None) -> Figure:
    """What stands for a picture with nothing in it."""
    canvas = Canvas(ax, 150, 60)
    canvas.text(0j, text)
    canvas.frame(-2.5 - 1j, 2.5 + 1j)
    return canvas.finish()


def draw_complex(
    system: LinearSystem,
    faces: TwoSkeleton,
    marks: dict[str, Cell],
    title: str,
    positions: PositionsLike | None,
    ax: Axes | None,
) -> Figure:
    """A subcomplex of |D|, with a ring and a name on the middle of each cell in `marks`."""
    n = len(faces.vertices)
    numbers = generator_numbers(system)
    points = _layout(faces) if positions is None else np.array(read_positions(positions, range(n)))
    shown = [numbers.get(cell.anchor_index) for cell in faces.vertices]
    is_generator = np.array([number is not None for number in shown])

    is_numbered = n <= _MAX_NUMBERED
    low, high = corners_around(points)
    extent = max((high - low).real, (high - low).imag) or 1.0
    scale = min(560, 70 + 55 * math.sqrt(n - 1)) / extent
    low, high = low - (22 + 22j) / scale, high + (22 + 22j) / scale
    canvas = Canvas(ax, (high - low).real * scale, (high - low).imag * scale)
    digits = max(len(str(number or 0)) for number in shown)
    disc, dot, line = (max(13, 5 * digits + 3), 4.5, 0.8) if is_numbered else (7.5, 2.6, 0.3)

    if count := int(is_generator.sum()):
        canvas.key_dot(f"extremal generator ({count})", 7, VERMILION, VERMILION, 1.5)
    if count < n:
        canvas.key_dot(f"other vertex ({n - count})", 3.5, INK, INK, 1.5)
    if faces.edges:
        canvas.key_line(f"edge ({len(faces.edges)})", lw=0.8, color=INK)
    fill_polygons(canvas, faces, points, system.dimension)
    canvas.lines([points[[u, v]] for u, v in faces.edges], line, INK, alpha=0.85 if is_numbered else 0.5, gid="edges")
    canvas.dots(points[~is_generator], dot, INK, gid="vertices")
    canvas.dots(points[is_generator], disc, VERMILION, "white", linewidths=0.6 * canvas.zoom, gid="generators")
    for at, number in zip(points, shown, strict=True):
        if is_numbered and number is not None:
            canvas.text(at, str(number), 7, "white", weight="bold", gid="number")
    for name, cell in marks.items():
        corners = [corner.is_face_of(cell) for corner in faces.vertices]
        at = complex(points[corners].mean())
        ring = 6 + (disc if is_generator[corners].all() and not cell.dimension else 5)
        canvas.dots([at], ring, "none", BLUE, linewidths=2 * canvas.zoom, zorder=7, gid="mark")
        spots = at + np.exp(2j * np.pi * (np.arange(12) + 3) / 12) * (ring / 2 + 8) / scale
        free = max(spots, key=lambda spot: round(min(np.abs(points - spot).min() * scale, ring / 2 + 7.9), 1))
        box = {"boxstyle": "round,pad=0.12", "fc": "white", "ec": "none", "alpha": 0.85}
        canvas.text(free, name, FONT, BLUE, weight="bold", bbox=box, gid="mark")
    canvas.frame(low, high)
    canvas.title(title)
    canvas.legend(ncols=3 if n > 24 and canvas.is_own else 2)
    return canvas.finish()


def fill_polygons(canvas: Canvas, faces: TwoSkeleton, points: Array, top: int) -> None:
    """Colour the 2-cells of a complex of dimension `top` by their heights."""
    opacity = min(0.3, 1.6 / math.sqrt(len(faces.polygons) + 1))
    heights = sorted(set(faces.heights))
    for level, (fill, height) in enumerate(zip(_FILLS, heights, strict=False)):
        chosen = heights[level:] if fill == _FILLS[-1] else [height]
        polygons = [points[p] for p, h in zip(faces.polygons, faces.heights, strict=True) if h in chosen]
        canvas.areas(polygons, fill, alpha=opacity, zorder=1 + level / 10, gid="2-cells")
        words = "maximal " * (top > 2) + "2-cell"
        if height > 2:
            words = f"2-cell in a {height}-cell" + " or higher" * (len(chosen) > 1)
        canvas.key_area(f"{words} ({len(polygons)})", tint(fill, 0.5), edgecolor="none")


def _layout(faces: TwoSkeleton) -> Array:
    """Each 2-cell asks to be a regular polygon, which keeps most of them convex."""
    n = len(faces.vertices)
    lengths = {}
    for polygon in faces.polygons:
        for (i, u), (j, v) in combinations(enumerate(polygon), 2):
            lengths[u, v] = math.sin(math.pi * (j - i) / len(polygon)) / math.sin(math.pi / len(polygon))
    lengths.update(dict.fromkeys(faces.edges, 1.0))
    return stress_layout(n, lengths, np.array(faces.edges, np.int64).reshape(-1, 2), crossing_cost=0.1)
