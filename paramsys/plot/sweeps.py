"""A sweep as a stack of panels over x: steps for the counts, and a band for each edge. Floats serve only to draw it."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from math import inf
from typing import TYPE_CHECKING, Any

from paramsys.base.limits import read_extras
from paramsys.errors import InputError, LimitError
from paramsys.exact.numbers import approximate, show, tidy
from paramsys.graph.skeleton import Skeleton
from paramsys.plot.canvas import BLUE, FONT, GREY, INK, LITERAL, VERMILION, Canvas, tint
from paramsys.plot.label_text import MINUS, given_texts, locus_text, name_text, number_text, system_text, with_name

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LABELS = {
    "n_anchor_cells": "anchor\ncells",
    "n_extremal_generators": "extremal\ngenerators",
    "dimension": "dimension",
    "euler_characteristic": "Euler\ncharacteristic",
    "rank": "rank",
    "gonality": "gonality",
    "n_weierstrass_components": "Weierstrass\ncomponents",
}
_WIDTH, _PANEL, _GAP = 420.0, 36.0, 7.0
"""In points."""
_SMALL = 0.8 * FONT
_TICK_GAP = 0.3
"""The least distance between two ticks, as a share of their panel's height."""
_BITS = 256
"""The precision of the fractions that stand for irrational values of x."""
_MOST_EDGES = 100
_MOST_MARKED_VALUES = 40


def plot_sweep(table: pd.DataFrame, columns: str | Sequence[str] | None = None, *, ax: Axes | None = None) -> Figure:
    """Draw a sweep: its counts as steps over x, and its Weierstrass points as paths along the edges.

    Each edge is a grey band from its tail, at the bottom, to its head. A segment of the locus sweeps out an area, and
    a vertex shows on each of its edges. A range with no end is cut a little past the last special value.

    Parameters
    ----------
    table
        What `sweep` returns, or some of its rows.
    columns
        The columns to draw, such as "f0" or "weierstrass". By default, all but the f-vector.
    ax
        The axes whose place the panels take; by default those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import paramsys as ps
    >>> figure = plot_sweep(ps.sweep("K4", ["x", 9, 7, 8, 6, 10], extra="weierstrass"))
    """
    names = _read_columns(table, columns)
    skeleton, counts = table.attrs["skeleton"], [name for name in names if name != "weierstrass"]
    edges = skeleton.edge_names if "weierstrass" in names else ()
    if len(edges) > _MOST_EDGES:
        raise LimitError(f"Weierstrass points are drawn on at most {_MOST_EDGES} edges; choose other columns")
    n_panels = len(counts) + len(edges)
    height = n_panels * (_PANEL + _GAP) - _GAP
    canvas, axis = Canvas(ax, _WIDTH, height), _Axis(table)
    canvas.ax.set_axis_off()
    panels = [
        canvas.ax.inset_axes((0, 1 - (i * (_PANEL + _GAP) + _PANEL) / height, 1, _PANEL / height))
        for i in range(n_panels)
    ]
    for panel, name in zip(panels, [*counts, *edges], strict=True):
        panel.set_gid(name)
    for panel, name in zip(panels, counts, strict=False):
        _draw_steps(panel, axis, table[name].tolist())
    if edges:
        _draw_locus(canvas, panels[len(counts) :], axis, table)
    labels = [*(_LABELS.get(name, name) for name in counts), *edges]
    for panel, label in zip(panels, labels, strict=True):
        text = label if label in _LABELS.values() else name_text(label)
        panel.set_ylabel(text, rotation=0, ha="right", va="center", fontsize=_SMALL, color=INK, **LITERAL)
        axis.dress(panel, is_last=panel is panels[-1])
    canvas.title(_title(table))
    return canvas.finish()


def _read_columns(table: Any, columns: Any) -> tuple[str, ...]:
    attrs = getattr(table, "attrs", {})
    has_subject = "divisor" in attrs or {"r", "d"} <= set(attrs)
    is_whole = isinstance(attrs.get("skeleton"), Skeleton) and "metric" in attrs and has_subject  # a file has text
    if not is_whole or not {"low", "high"} <= set(table):
        raise InputError("plot_sweep takes the table that sweep returns, with its columns low and high and its attrs")
    known = [name for name in table if name == "weierstrass" or name in _LABELS or str(name)[1:].isdigit()]
    default = [name for name in known if not name.startswith("f")]
    names = read_extras(default if columns is None else columns, known)
    if not names or not len(table):
        raise InputError(f"there is no {'row' if names else 'column'} of the sweep to draw")
    return names


def _near(number: Any) -> Fraction:
    return approximate(tidy(number), _BITS)


@lru_cache(maxsize=4096)
def _coefficients(formula: Any) -> tuple[Fraction, Fraction]:
    """The constant and the slope."""
    at_0, at_1 = (formula.xreplace(dict.fromkeys(formula.free_symbols, x)) for x in (0, 1))
    return _near(at_0), _near(at_1 - at_0)


def _value(formula: Any, x: Fraction) -> Fraction:
    constant, slope = _coefficients(formula)
    return constant + slope * x


class _Axis:
    """The part of the line that is shown. It is drawn from 0 to 1, so that no number is too large for a float."""

    def __init__(self, table: pd.DataFrame) -> None:
        pairs = list(zip(table["low"], table["high"], strict=True))
        self._marked = {_near(end): end for pair in pairs for end in pair if end not in (inf, -inf)}
        self._endless = [any(end == infinity for pair in pairs for end in pair) for infinity in (-inf, inf)]
        low, high = min(self._marked), max(self._marked)
        lengths = [_coefficients(length) for length in table.attrs["metric"].values()]
        typical = max(abs(constant) for constant, _ in lengths) / max(abs(slope) for _, slope in lengths)
        beyond = (high - low) / 3 or 2 * typical or Fraction(1)
        self.low, self.high = low - beyond * self._endless[0], high + beyond * self._endless[1]
        self.spans = [(self.low if a == -inf else _near(a), self.high if b == inf else _near(b)) for a, b in pairs]
        """The ends of each row, which are equal for a special value."""
        self.is_crowded = len(self._marked) > _MOST_MARKED_VALUES

    def place(self, x: Fraction) -> float:
        return float((x - self.low) / (self.high - self.low)) if self.high > self.low else 0.5

    def dress(self, panel: Axes, is_last: bool) -> None:
        """A faint line at each special value, and under the last panel as many of their names as fit."""
        places = [self.place(x) for x in sorted(self._marked)]
        if not self.is_crowded:
            panel.vlines(places, 0, 1, tint(GREY, 0.35), lw=0.5, transform=panel.get_xaxis_transform(), zorder=2)
        panel.set(xlim=(0, 1), xticks=[], facecolor="none")
        panel.spines[:].set_visible(False)
        panel.tick_params(colors=GREY, length=2, labelsize=0.9 * _SMALL)
        panel.yaxis.set_label_coords(-0.08, 0.5)
        if not is_last:
            return
        names = [(self.place(x), number_text(end, 9)) for x, end in sorted(self._marked.items())]
        names = [(0.0, f"{MINUS}∞ ←")] * self._endless[0] + names + [(1.0, "→ ∞")] * self._endless[1]
        kept = names[:1]
        for name in names[1:]:
            if name is names[-1] or (_are_apart(kept[-1], name) and _are_apart(name, names[-1])):
                kept.append(name)
        panel.set_xticks([at for at, _ in kept], [text for _, text in kept], color=INK, fontsize=_SMALL, **LITERAL)
        panel.set_xticks(places, minor=True)
        panel.set_xlabel("x", fontsize=FONT, color=INK, style="italic", **LITERAL)


def _are_apart(left: tuple[float, str], right: tuple[float, str]) -> bool:
    return (right[0] - left[0]) * _WIDTH > 0.32 * _SMALL * (len(left[1]) + len(right[1]) + 2)


def _draw_steps(panel: Axes, axis: _Axis, values: Sequence[int]) -> None:
    """A line on each interval, a dot at each special value, and a ring where a line leaves out its end."""
    least, most = min(values), max(values)
    heights = {value: (value - least) / (most - least) if most > least else 0.5 for value in sorted(set(values))}
    rows = list(zip(axis.spans, values, strict=True))
    special = {low: value for (low, high), value in rows if low == high}
    rings = []
    if intervals := [(span, value) for span, value in rows if span[0] != span[1]]:
        steps = [(heights[value], *map(axis.place, span)) for span, value in intervals]
        panel.hlines(*zip(*steps, strict=True), color=INK, linewidth=1.3, zorder=3, gid="steps")
        rings = [(axis.place(x), heights[v]) for span, v in intervals for x in span if special.get(x, v) != v]
    if rings and not axis.is_crowded:
        xs, ys = zip(*rings, strict=True)
        panel.scatter(xs, ys, s=8, c="white", edgecolors=INK, linewidths=0.6, zorder=4)
    _draw_dots(panel, axis, [(axis.place(x), heights[value]) for x, value in special.items()], INK)
    ticks = [least]
    for value, height in heights.items():
        if least < value == most or heights[ticks[-1]] + _TICK_GAP <= height <= 1 - _TICK_GAP:
            ticks.append(value)
    panel.set_yticks([heights[value] for value in ticks], [number_text(value, 6) for value in ticks], **LITERAL)
    panel.set_ylim(-0.15, 1.15)
    panel.axhspan(-0.15, 1.15, color=tint(GREY, 0.04), linewidth=0, zorder=0)


def _draw_dots(panel: Axes, axis: _Axis, dots: Sequence[tuple[float, float]], color: str) -> None:
    if dots:
        xs, ys = zip(*dots, strict=True)
        panel.scatter(xs, ys, 3 if axis.is_crowded else 10, color, linewidths=0, zorder=5, clip_on=False, gid="dots")


def _draw_locus(canvas: Canvas, panels: Sequence[Axes], axis: _Axis, table: pd.DataFrame) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    skeleton, lengths = table.attrs["skeleton"], table.attrs["metric"]
    parts = defaultdict(list)
    for span, components in zip(axis.spans, table["weierstrass"], strict=True):
        for component in components:
            for edge, start, end in _stretches(component, skeleton, lengths):
                parts[edge, BLUE if component.weight == 1 else VERMILION].append((span, start, end))
    for panel, edge, ends in zip(panels, skeleton.edge_names, skeleton.edges, strict=True):
        at_ends = [_value(lengths[edge], x) for x in (axis.low, axis.high)]
        top = max(at_ends)
        panel.fill_between([0, 1], [float(length / top) for length in at_ends], color=tint(GREY, 0.13), linewidth=0)
        panel.set_ylim(-0.06, 1.06)
        panel.set_yticks([0, 1], [name_text(vertex, 5) for vertex in ends], **LITERAL)
        for color in (BLUE, VERMILION):
            paths, areas, dots = [], [], []
            for (low, high), start, end in parts[edge, color]:
                corners = [(low, start), (high, start), (high, end), (low, end)]
                points = [(axis.place(x), float(_value(formula, x) / top)) for x, formula in corners]
                if start == end and low == high:
                    dots.append(points[0])
                elif start == end or low == high:
                    paths.append(points[::2])
                else:
                    areas.append(points)
                    paths += [points[:2], points[2:]]
            style: dict[str, Any] = {"linewidths": 1.4, "capstyle": "round", "zorder": 4, "clip_on": False}
            panel.add_collection(LineCollection(paths, colors=color, gid="paths", **style), False)
            panel.add_collection(PolyCollection(areas, color=tint(color, 0.45), linewidths=0.3, gid="areas"), False)
            _draw_dots(panel, axis, dots, color)
    canvas.key_line("Weierstrass locus: weight 1", color=BLUE)
    canvas.key_line("a component of greater weight", color=VERMILION)
    below = -30 / (canvas.ax.bbox.height * 72 / canvas.figure.dpi)
    canvas.legend(bbox_to_anchor=(0.5, below))


def _stretches(component: Any, skeleton: Skeleton, lengths: dict[str, Any]) -> Iterable[tuple[str, Any, Any]]:
    """Its segments, and each of its vertices as an end of each edge there."""
    yield from component.segments
    for edge, ends in zip(skeleton.edge_names, skeleton.edges, strict=True) if component.vertices else ():
        for vertex, place in zip(ends, (0 * lengths[edge], lengths[edge]), strict=True):
            if vertex in component.vertices:
                yield edge, place, place


def _title(table: pd.DataFrame) -> str:
    skeleton, divisor = table.attrs["skeleton"], table.attrs.get("divisor")
    name = locus_text(table.attrs["r"], table.attrs["d"]) if divisor is None else system_text(skeleton, divisor)
    lengths = (
        show(f).replace("-", MINUS) if f.free_symbols else number_text(tidy(f)) for f in table.attrs["metric"].values()
    )
    subject = f"{with_name(name, skeleton)} at ({', '.join(map(name_text, lengths))})"
    text = ", ".join([subject, *given_texts(skeleton, divisor)])
    return textwrap.fill(text, 76, max_lines=3, placeholder=" \N{HORIZONTAL ELLIPSIS}")
