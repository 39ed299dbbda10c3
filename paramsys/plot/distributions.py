"""A law as a stack of panels, each with the probabilities of one count. Floats serve only to draw it."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from paramsys.base.limits import read_extras
from paramsys.errors import InputError
from paramsys.export.latex_headings import heading_of
from paramsys.plot.canvas import BLUE, FONT, GREY, INK, LITERAL, VERMILION, Canvas
from paramsys.plot.label_text import locus_text, name_text, number_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH, _PANEL, _GAP = 400.0, 72.0, 36.0
"""In points."""
_SMALL = 0.8 * FONT
_MARGIN = 0.07
"""The share of a panel's width that is left free at each side."""


def plot_distribution(
    table: pd.DataFrame, columns: str | Sequence[str] | None = None, *, ax: Axes | None = None
) -> Figure:
    """Draw a law: for each count, a stem at each of its values, as high as that is likely, and a mark at its mean.

    Parameters
    ----------
    table
        What `distribution` returns, or some of its rows. Then no mean is shown.
    columns
        The columns to draw, such as "f0". By default, all but the f-vector.
    ax
        The axes whose place the panels take; by default those of a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import paramsys as ps
    >>> figure = plot_distribution(ps.distribution("genus4-04"), "n_anchor_cells")
    """
    names = _read_columns(table, columns)
    height = len(names) * (_PANEL + _GAP) - _GAP
    canvas = Canvas(ax, _WIDTH, height)
    canvas.ax.set_axis_off()
    for i, name in enumerate(names):
        panel = canvas.ax.inset_axes((0, 1 - (i * (_PANEL + _GAP) + _PANEL) / height, 1, _PANEL / height))
        panel.set_gid(name)
        law: dict[int, Fraction] = defaultdict(Fraction)
        for value, chance in zip(table[name].tolist(), table["probability"], strict=True):
            law[value] += chance
        _draw_law(panel, heading_of(name) or name, law, canvas.ax.bbox.width * 72 / canvas.figure.dpi)
    canvas.title(_title(table.attrs))
    return canvas.finish()


def _read_columns(table: Any, columns: Any) -> tuple[str, ...]:
    import pandas as pd

    is_law = isinstance(table, pd.DataFrame) and "probability" in table
    if not is_law or not all(isinstance(chance, Fraction) and chance > 0 for chance in table["probability"]):
        raise InputError("plot_distribution takes the table that distribution returns, with its exact probabilities")
    known = [name for name in table if all(isinstance(value, int) for value in table[name].tolist())]
    default = [name for name in known if not str(name)[1:].isdigit()]
    names = read_extras(default if columns is None else columns, known)
    if not len(table) or not names:
        raise InputError(f"there is no {'column' if len(table) else 'row'} of the law to draw")
    return names


def _draw_law(panel: Axes, label: str, law: dict[int, Fraction], width: float) -> None:
    """The values are drawn from 0 to 1, so that no count is too large for a float."""
    least, most, top = min(law), max(law), float(max(law.values()))

    def place(value: int | Fraction) -> float:
        return float(Fraction(value - least, most - least)) if most > least else 0.5

    places, heights = list(map(place, law)), list(map(float, law.values()))
    panel.vlines(places, 0, heights, BLUE, linewidth=1.6, gid="stems")
    panel.scatter(places, heights, 10, BLUE, linewidths=0, clip_on=False)
    if sum(law.values()) == 1 and most > least:
        mean = sum((value * chance for value, chance in law.items()), Fraction(0))
        panel.scatter([place(mean)], [0], 24, VERMILION, marker="^", linewidths=0, zorder=4, clip_on=False, gid="mean")
        label += f", with mean {number_text(mean)} (\N{BLACK UP-POINTING TRIANGLE})"

    likeliest = sorted(law, key=lambda value: -law[value])
    chances = {value: number_text(law[value], 9) for value in likeliest}
    style: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "fontsize": 0.9 * _SMALL, **LITERAL}
    for value in _with_room(chances, place, width):
        half = _half_width(chances[value], width)
        if all(law[other] <= law[value] or abs(place(other) - place(value)) > half for other in law):
            panel.annotate(chances[value], (place(value), float(law[value])), (0, 4), color=INK, **style)
    values = {value: number_text(value, 7) for value in (least, most, *likeliest)}
    ticks = sorted(_with_room(values, place, width))
    panel.set_xticks(list(map(place, ticks)), [values[value] for value in ticks], **LITERAL)
    panel.set(xlim=(-_MARGIN, 1 + _MARGIN), ylim=(0, 1.25 * top), facecolor="none")
    panel.locator_params(axis="y", nbins=3)
    panel.set_yticks(shown := [y for y in panel.get_yticks() if y <= min(1, 1.25 * top)])
    panel.set_yticklabels([f"{y:g}" for y in shown], **LITERAL)
    panel.spines[["top", "right"]].set_visible(False)
    panel.spines[:].set_color(GREY)
    panel.tick_params(color=GREY, labelcolor=INK, length=2, labelsize=_SMALL)
    panel.set_xlabel(label, fontsize=_SMALL, color=INK, **LITERAL)
    panel.set_ylabel("probability", fontsize=_SMALL, color=INK, **LITERAL)


def _with_room(texts: dict[int, str], place: Callable[[int], float], width: float) -> list[int]:
    """The values, in turn, whose text stays clear of those before it."""
    kept: dict[int, float] = {}
    for value, text in texts.items():
        half = _half_width(text, width)
        if all(abs(place(value) - place(other)) > half + its_half for other, its_half in kept.items()):
            kept[value] = half
    return list(kept)


def _half_width(text: str, width: float) -> float:
    """As a share of the range of the values, in a panel of this width in points."""
    return 0.32 * _SMALL * (len(text) + 0.5) * (1 + 2 * _MARGIN) / width


def _title(attrs: dict[Any, Any]) -> str:
    if "divisor" not in attrs and "d" not in attrs:
        return ""
    divisor, name = attrs.get("divisor"), attrs.get("skeleton_name")
    subject = locus_text(attrs["r"], attrs["d"]) if divisor is None else "|K|" if divisor == "K" else "|D|"
    parts = [f"{subject}{f' on {name_text(name)}' if name else ''} at a random metric"]
    parts += [f"D = {name_text(divisor, 40)}"] * (subject == "|D|")
    parts += [f"weight {weight} at {name_text(vertex)}" for vertex, weight in attrs.get("weights", {}).items()]
    parts += [name_text(relation, 40) for relation in attrs.get("where", ())]
    return textwrap.fill(", ".join(parts), 70, max_lines=3, placeholder=" \N{HORIZONTAL ELLIPSIS}")
