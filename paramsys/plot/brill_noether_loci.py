"""The pictures of a locus W^r_d of dimension 0 or 1: a sheet of divisors, and the graph that it is."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from paramsys.base.messages import quoted
from paramsys.errors import InputError, LimitError
from paramsys.graph.connectivity import chains, components, half_edges_at, neighbours_of
from paramsys.graph.skeleton import Skeleton
from paramsys.graph.subgraph import Subgraph
from paramsys.graph.types import NamesLike, PositionsLike
from paramsys.loci.locus import BrillNoetherLocus, effective_pieces, locus_arcs
from paramsys.loci.piece import sweep
from paramsys.loci.shape import Arcs
from paramsys.plot.canvas import BLUE, FONT, INK, Canvas
from paramsys.plot.graph_drawing import Drawing
from paramsys.plot.label_text import locus_text, with_name
from paramsys.plot.lettering import Lettering
from paramsys.plot.painting import MAX_PANELS, Panel, draw_panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_READABLE_PANELS = 30
_POINTS_OF_AN_EDGE = 60


def plot_locus(
    locus: BrillNoetherLocus,
    kind: str | None,
    columns: int | None,
    positions: PositionsLike | None,
    rename: NamesLike | None,
    hide: str | Iterable[str],
    ax: Axes | None,
) -> Figure:
    """The picture of this kind. With none it is the sheet, where that is readable or the arguments are for it."""
    graph = locus.graph
    if kind not in (None, "sheet", "graph"):
        raise InputError(f"the kind of picture is 'sheet' or 'graph', not {quoted(kind)}")
    if kind == "graph" and (columns is not None or positions is not None):
        raise InputError("columns and positions go with kind='sheet'")
    if locus.dimension > 1:
        raise InputError(
            f"W^{locus.r}_{locus.d} has dimension {locus.dimension}, and only a locus of dimension 0 or 1 is drawn; "
            "plot_divisor draws the representative() of one of its pieces"
        )
    pieces = effective_pieces(locus)
    title = with_name(locus_text(locus.r, locus.d), graph.skeleton) + " is empty" * (not pieces)
    is_for_sheet = any(given is not None for given in (columns, positions, rename))
    is_unreadable = locus.dimension == 1 and len(pieces) > _READABLE_PANELS
    if kind == "graph" or (kind is None and is_unreadable and not is_for_sheet):
        return _draw_graph(_smoothed(locus_arcs(locus, pieces)), title, rename, hide, ax)
    if len(pieces) > MAX_PANELS:
        raise LimitError(f"there are {len(pieces):,} pieces to draw, and a sheet holds {MAX_PANELS}")
    arcs = locus_arcs(locus, pieces)
    panels = [Panel(divisor, f"class {place}") for place, divisor in enumerate(arcs.classes, 1)]
    for number, stops in arcs.stops.items():
        piece = pieces[number]
        tracks = None if piece.is_residual else Subgraph(graph, segments=sweep(piece))
        first, last = sorted((stops[0] + 1, stops[-1] + 1))
        panels.append(Panel(piece.representative(), f"arc from {first} to {last}", tracks))
    return draw_panels(
        graph, panels, title=title, columns=columns, positions=positions, rename=rename, hide=hide, ax=ax
    )


def _smoothed(arcs: Arcs) -> list[Skeleton]:
    """The components, without their 2-valent vertices but one on each circle. A class has its number on the sheet."""
    ends = [end for stops in arcs.stops.values() for pair in pairwise(stops) for end in pair]
    n = len(arcs.classes)
    leaving = half_edges_at(ends, n)
    parts = list(components(range(n), neighbours_of(ends, n)))
    is_kept = [len(halves) != 2 for halves in leaving]
    for part in parts:
        is_kept[part[0]] |= not any(is_kept[vertex] for vertex in part)
    edges = [(ends[path[0]] + 1, ends[path[-1] ^ 1] + 1) for path in chains(ends, leaving, is_kept)]
    labels = [{vertex + 1 for vertex in part if is_kept[vertex]} for part in parts]
    return [Skeleton([edge for edge in edges if edge[0] in some], vertices=sorted(some)) for some in labels]


def _draw_graph(
    parts: Sequence[Skeleton], title: str, rename: NamesLike | None, hide: str | Iterable[str], ax: Axes | None
) -> Figure:
    """The components in rows, the largest first, with a typical edge of each as the unit."""
    labels = [label for part in parts for label in part.vertices] or [1]
    lettering = Lettering(Skeleton(list(pairwise(labels)), vertices=labels), rename, hide)
    drawings = sorted(map(Drawing, parts), key=lambda drawing: -len(drawing.arcs))
    sizes = [(drawing.high - drawing.low) / drawing.span + 0.6 + 0.6j for drawing in drawings] or [2 + 1j]
    width = max(1.5 * math.sqrt(sum(size.real * size.imag for size in sizes)), *(size.real for size in sizes))
    corners, at, right, bottom = [], 0j, 0.0, 0.0
    for size in sizes:
        if at.real + size.real > width:
            at = 1j * bottom
        corners.append(at - 1j * size.imag)
        at += size.real
        right, bottom = max(right, at.real), min(bottom, corners[-1].imag)
    canvas = Canvas(ax, right * _POINTS_OF_AN_EDGE, -bottom * _POINTS_OF_AN_EDGE)
    for drawing, corner in zip(drawings, corners, strict=False):
        shift = corner + 0.3 + 0.3j - drawing.low / drawing.span
        canvas.lines([arc.path() / drawing.span + shift for arc in drawing.arcs], 1.6, BLUE, gid="edges")
        if len(drawing.points) == len(drawing.arcs) == 1:  # no point of a circle stands out
            continue
        for label, point in zip(drawing.skeleton.vertices, drawing.points, strict=True):
            text, at = lettering.vertex(label).text, point / drawing.span + shift
            size = FONT * (0.5 if not text else 0.6 + 0.45 * max(2, len(text)))
            canvas.dots([at], size, "white" if text else INK, INK, gid="vertices")
            if text:
                canvas.text(at, text, 0.8 * FONT, gid="vertex")
    canvas.frame(1j * bottom, right + 0j)
    canvas.title(title)
    return canvas.finish()
