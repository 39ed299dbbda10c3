"""The picture of a locus W^r_d of dimension 0 or 1: a sheet with a divisor for each piece."""

from __future__ import annotations

from typing import TYPE_CHECKING

from paramsys.divisors.reduction import linear_equivalence
from paramsys.errors import InputError, LimitError
from paramsys.graph.divisor import Divisor
from paramsys.graph.subgraph import Subgraph
from paramsys.graph.types import PositionsLike
from paramsys.loci.locus import BrillNoetherLocus, effective_pieces
from paramsys.loci.piece import Piece, ends, sweep
from paramsys.plot.label_text import locus_text, name_text
from paramsys.plot.panels import MAX_PANELS, Panel, draw_panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_locus(
    locus: BrillNoetherLocus, columns: int | None, positions: PositionsLike | None, ax: Axes | None
) -> Figure:
    """The single classes, and then the arcs between them."""
    graph = locus.graph
    name = locus_text(locus.r, locus.d)
    if locus.dimension > 1:
        raise InputError(
            f"W^{locus.r}_{locus.d} has dimension {locus.dimension}, and only a locus of dimension 0 or 1 is drawn; "
            "plot_divisor draws the representative() of one of its pieces"
        )
    pieces = effective_pieces(locus)
    if len(pieces) > MAX_PANELS:
        raise LimitError(f"there are {len(pieces):,} pieces to draw, and a sheet holds {MAX_PANELS}")
    classes = [piece.representative() for piece in pieces if piece.dimension == 0]

    def number(divisor: Divisor) -> int:
        """The locus is closed, so the end of an arc is a piece, unless it is inside an arc of another type."""
        for place, known in enumerate(classes, 1):
            if linear_equivalence(graph, known, divisor) is not None:
                return place
        classes.append(divisor)
        return len(classes)

    def arc(piece: Piece) -> Panel:
        tracks = None if piece.is_residual else Subgraph(graph, segments=sweep(piece))
        first, last = sorted(map(number, ends(piece)))
        return Panel(piece.representative(), f"arc from {first} to {last}", tracks)

    arcs = [arc(piece) for piece in pieces if piece.dimension == 1]
    panels = [Panel(divisor, f"class {place}") for place, divisor in enumerate(classes, 1)]
    title = name + (f" on {name_text(graph.skeleton.name)}" if graph.skeleton.name else "") + " is empty" * (not pieces)
    return draw_panels(graph, [*panels, *arcs], title=title, columns=columns, positions=positions, ax=ax)
