"""|D| near one divisor: its star and its link."""

from __future__ import annotations

import textwrap
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from paramsys.base.arrays import Array
from paramsys.errors import InputError, LimitError
from paramsys.graph.types import DivisorLike, PositionsLike
from paramsys.plot.canvas import BLUE, GREY, INK, LITERAL, Canvas
from paramsys.plot.complexes import draw_complex, fill_polygons, message_figure
from paramsys.plot.curves import corners_around
from paramsys.plot.divisors import require_system
from paramsys.plot.graph_drawing import Drawing
from paramsys.plot.label_text import divisor_equation, divisor_letter, f_vector_text, system_text
from paramsys.plot.painting import MAX_PANELS, Panel, draw_panels, paint, panel_scene
from paramsys.system.linear_system import LinearSystem
from paramsys.system.star import Star

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MAX_LINK_VERTICES, MAX_LINK_EDGES = 2000, 200_000
_CLEAR_LINK = 14, 26
"""The most vertices and edges with which a link can be read as a diagram."""
_CLEAR_STAR = 40
"""The same for the vertices of a closed star."""
_THUMBNAIL_FONT = 6.5


def plot_star(
    system: LinearSystem,
    divisor: DivisorLike | None = None,
    *,
    panels: bool = False,
    positions: PositionsLike | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw the cells of |D| whose closure holds one divisor. It needs the list of the anchor cells.

    A small star is drawn with its faces, as `plot_complex` draws all of |D|. A larger one is drawn as a sheet of its
    *directions*, the cells that have one more dimension than the divisor's own: a panel for each, with arrows on the
    chips that move.

    Parameters
    ----------
    system : LinearSystem
        |D|.
    divisor : DivisorLike, optional
        A divisor of |D|; by default D itself.
    panels : bool
        Draw the sheet of directions for a small star too.
    positions : mapping or list, optional
        For the panels, a pair (x, y) for each vertex of the graph.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import paramsys as ps
    >>> print(plot_star(ps.linear_system("theta", [2, 3, 4])).axes[0].get_title())
    The star of K in |K|
    """
    if not isinstance(panels, bool | np.bool_):
        raise InputError(f"panels must be True or False, not {panels!r}")
    star, letter, subject = _read_star(system, divisor)
    if not panels and _is_clear(star) and star.n_vertices() <= _CLEAR_STAR:
        return draw_complex(system, star.closure(), {letter: star.cell}, f"The star of {subject}", None, ax)
    directions = star.cells(1)
    shown = [Panel(star.divisor, str(i), moves=star.moves(cell)) for i, cell in enumerate(directions[:MAX_PANELS])]
    count = f"{len(directions):,} direction{'s' * (len(directions) != 1)}"
    title = f"The star of {subject}\n" + f"the first {len(shown)} of " * (len(shown) < len(directions)) + count
    return draw_panels(system.graph, shown, title=title, positions=positions, ax=ax)


def plot_link(
    system: LinearSystem,
    divisor: DivisorLike | None = None,
    *,
    positions: PositionsLike | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw the link of the cell of |D| that holds one divisor. It needs the list of the anchor cells.

    The link has a vertex for each direction of `plot_star`, with the same number, and an edge for each cell that two
    directions span. A small link is a diagram with a picture of each direction. A larger one is its adjacency matrix.

    Parameters
    ----------
    system : LinearSystem
        |D|.
    divisor : DivisorLike, optional
        A divisor of |D|; by default D itself.
    positions : mapping or list, optional
        For the pictures of the directions, a pair (x, y) for each vertex of the graph.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import paramsys as ps
    >>> print(plot_link(ps.linear_system("theta", [2, 3, 4])).axes[0].get_title())
    The link of K in |K|
    f-vector (3)
    """
    star, _, subject = _read_star(system, divisor)
    if not star.link_f_vector:
        return message_figure(f"The link of {subject}\nis empty: its cell is maximal", ax)
    title = f"The link of {subject}\n" + textwrap.fill(f"f-vector {f_vector_text(star.link_f_vector)}", 56)
    return _link_diagram(star, title, positions, ax) if _is_clear(star) else _link_matrix(star, title, ax)


def _read_star(system: LinearSystem, divisor: DivisorLike | None) -> tuple[Star, str, str]:
    """The star, a letter for its divisor, and the words for it in a title."""
    own = require_system(system).divisor
    whole = system_text(system.skeleton, system.divisor)
    if not system.f_vector:
        raise InputError(f"{whole} is empty, so no divisor has a star or a link in it")
    star = Star(system, own if divisor is None else divisor)
    letter = divisor_letter(system.skeleton, own) if star.divisor == own else "E"
    subject = f"{letter} in {whole}" + f", inside a {star.cell.dimension}-cell" * bool(star.cell.dimension)
    return star, letter, subject + (f"\n{divisor_equation(letter, star.divisor)}" if letter == "E" else "")


def _is_clear(star: Star) -> bool:
    return all(count <= most for count, most in zip(star.link_f_vector, _CLEAR_LINK, strict=False))


def _link_diagram(star: Star, title: str, positions: PositionsLike | None, ax: Axes | None) -> Figure:
    link = star.link(2)
    graph = star.system.graph
    drawing = Drawing(graph.skeleton, positions, [star.divisor])
    em = drawing.em(9.5)
    panels = [Panel(star.divisor, moves=star.moves(cell)) for cell in link.vertices]
    scenes = [panel_scene(drawing, graph, panel, em) for panel in panels]
    middle, radius = _circle_around(drawing.ink)
    radius += 1.7 * em
    # The vertices stand in a ring with their pictures outside it, so that no edge passes behind a picture.
    n = len(scenes)
    rays = np.exp(1j * np.pi * (1 - 2 * _ring_order(n, link.edges) / n))
    reach = max(2.2 * radius, 1.08 * radius / np.sin(np.pi / max(n, 2)))
    points = (reach - radius) * rays
    centres = reach * rays
    margin = radius * (1.05 + 1.05j)
    low, high = corners_around(centres)
    size = (high - low + 2 * margin) * _THUMBNAIL_FONT / em
    canvas = Canvas(ax, size.real, size.imag)
    heights = [height - star.cell.dimension - 1 for height in link.heights]  # as dimensions in the link
    fill_polygons(canvas, link._replace(heights=heights), points, len(star.link_f_vector) - 1)
    canvas.lines([points[[u, v]] for u, v in link.edges], 1.0, INK, zorder=2, gid="link edges")
    diameter = 2 * radius * _THUMBNAIL_FONT / em
    canvas.dots(centres, diameter, "white", "#BBBBBB", zorder=2.2)
    canvas.dots(points, 13, INK, zorder=7, gid="link vertices")
    for number, (at, centre, scene) in enumerate(zip(points, centres, scenes, strict=True)):
        paint(canvas, scene, centre - middle, _THUMBNAIL_FONT)
        canvas.text(at, str(number), 7.5, "white", weight="bold", gid="number")
    canvas.frame(low - margin, high + margin)
    canvas.title(title)
    canvas.legend()
    return canvas.finish()


def _ring_order(n: int, edges: list[tuple[int, int]]) -> Array:
    """A place in a ring for each vertex, such that no exchange of two shortens the edges."""
    places = np.arange(n)
    ends = np.array(edges, np.int64).reshape(-1, 2)

    def length(places: Array) -> int:
        gaps = np.abs(np.diff(places[ends]))
        return int(np.minimum(gaps, n - gaps).sum())

    while True:
        swaps = [np.where(places == i, j, np.where(places == j, i, places)) for i, j in combinations(range(n), 2)]
        if (best := min([places, *swaps], key=length)) is places:
            return places
        places = best


def _circle_around(points: Array) -> tuple[complex, float]:
    """A small circle that holds the points, by steps towards the farthest."""
    centre = points.mean()
    for step in range(2, 60):
        centre += (points[np.abs(points - centre).argmax()] - centre) / step
    return complex(centre), float(np.abs(points - centre).max())


def _link_matrix(star: Star, title: str, ax: Axes | None) -> Figure:
    from matplotlib.colors import ListedColormap
    from matplotlib.ticker import MaxNLocator

    n, n_edges = (*star.link_f_vector, 0)[:2]
    if n > MAX_LINK_VERTICES or n_edges > MAX_LINK_EDGES:
        raise LimitError(
            f"the link has {n:,} vertices and {n_edges:,} edges, and a picture holds {MAX_LINK_VERTICES:,} and "
            f"{MAX_LINK_EDGES:,}; draw the star"
        )
    matrix = np.eye(n, dtype=np.uint8)
    for u, v in star.link(1).edges:
        matrix[u, v] = matrix[v, u] = 2
    canvas = Canvas(ax, 300, 300)
    ax = canvas.ax
    size = canvas.font
    shades = ListedColormap(["white", "#CCCCCC", BLUE])
    ax.imshow(matrix, cmap=shades, vmin=0, vmax=2, interpolation="none", origin="upper", gid="adjacency")
    ax.grid(False)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(min(n, 20 if n < 100 else 10), integer=True, steps=[1, 2, 5, 10]))
    if n <= 80:
        rules = [[complex(k - 0.5, -0.5), complex(k - 0.5, n - 0.5)] for k in range(1, n)]
        canvas.lines([*rules, *(1j * np.conj(rule) for rule in rules)], 0.4, "#DDDDDD")
    ax.tick_params(labelsize=0.8 * size, colors=GREY, labelfontfamily=LITERAL["fontfamily"])
    ax.set_xlabel("directions, numbered as in the star;\nblue where two span a cell", size=size, color=INK, **LITERAL)
    canvas.title(title)
    return canvas.finish()
