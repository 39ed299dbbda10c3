"""Pictures of one divisor, and of all the extremal generators."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from paramsys.errors import InputError, LimitError
from paramsys.graph.types import DivisorLike, MetricLike, NamesLike, PositionsLike, SkeletonLike
from paramsys.plot.divisor_scene import divisor_scene
from paramsys.plot.label_text import system_text
from paramsys.plot.painting import MAX_PANELS, Panel, draw_panels, scene_figure
from paramsys.system.linear_system import LinearSystem

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot_divisor(
    divisor: DivisorLike | None,
    graph: SkeletonLike | None = None,
    *,
    metric: MetricLike | None = None,
    positions: PositionsLike | None = None,
    rename: NamesLike | None = None,
    hide: str | Iterable[str] = (),
    ax: Axes | None = None,
) -> Figure:
    """Draw a divisor on its graph, with each chip at its true fraction of its edge.

    Parameters
    ----------
    divisor : DivisorLike or None
        The chips; None for K.
    graph : MetricGraph, Skeleton or str, optional
        By default the divisor's own. A skeleton is enough for chips on vertices and on `RelativePoint`s.
    metric : MetricLike, optional
        The lengths, in place of any that the graph has.
    positions : mapping or list, optional
        A pair (x, y) for each vertex, by label or in vertex order.
    rename : mapping, optional
        New names for some vertices and edges. None hides that one label.
    hide : str or list of str, optional
        The labels to leave out: any of "vertices", "edges", "lengths" and "distances".
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import paramsys as ps
    >>> graph = ps.MetricGraph("theta", [2, 3, 4])
    >>> figure = plot_divisor({0: -1, ("e1", 1): 2}, graph, rename={0: "p", 1: "q"}, hide="edges")
    >>> [text.get_text() for text in figure.axes[0].texts][2:]
    ['p', 'q', 'at 1 from p', '2', '3', '4']
    """
    return scene_figure(divisor_scene(divisor, graph, metric, positions, rename, hide), ax)


def plot_generators(
    system: LinearSystem,
    *,
    columns: int | None = None,
    positions: PositionsLike | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw a sheet of the extremal generators, numbered as in `L.extremal_generators`, after a key with the lengths.

    Parameters
    ----------
    system : LinearSystem
        |D|, with at most 400 extremal generators.
    columns : int, optional
        The number of panels in a row; by default the sheet is nearly square.
    positions : mapping or list, optional
        A pair (x, y) for each vertex of the graph, by label or in vertex order.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import paramsys as ps
    >>> figure = plot_generators(ps.linear_system("theta", [2, 3, 4]), columns=4)
    """
    count = require_system(system).n_extremal_generators
    if count > MAX_PANELS:
        raise LimitError(
            f"|D| has {count:,} extremal generators, and a sheet holds {MAX_PANELS}; draw some of "
            "L.extremal_generators with plot_divisor"
        )
    panels = [Panel(generator, f"#{number}") for number, generator in enumerate(system.extremal_generators)]
    key = "lengths" if count else f"{system_text(system.skeleton, system.divisor)} is empty"
    return draw_panels(system.graph, panels, key_caption=key, columns=columns, positions=positions, ax=ax)


def require_system(system: object) -> LinearSystem:
    """The argument, which must be a linear system."""
    if not isinstance(system, LinearSystem):
        raise InputError(f"expected a LinearSystem, such as linear_system gives, not {system!r}")
    return system
