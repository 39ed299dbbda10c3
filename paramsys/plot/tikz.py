"""The scene of a graph as TikZ text."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable

from paramsys.export.latex import latex_text
from paramsys.graph.types import DivisorLike, MetricLike, NamesLike, PositionsLike, SkeletonLike
from paramsys.plot.canvas import BLUE, GREEN, ORANGE, VERMILION
from paramsys.plot.curves import Arc
from paramsys.plot.divisor_scene import divisor_scene
from paramsys.plot.scene import BAND, CHIP, SMALL_CHIP, VERTEX, Scene

_EM = 10 / 28.45
"""Ten points, in centimetres."""
_COLOURS = {"chip": BLUE, "weight": GREEN, "debt": VERMILION, "locus": ORANGE}
_STYLES = rf"""every node/.style={{inner sep=0pt, scale=\shrink}},
  edge/.style={{draw, line width=\shrink*0.9pt}},
  segment/.style={{draw=locuscolor, line width=\shrink*{10 * BAND:g}pt, line cap=round, line join=round}},
  point/.style={{circle, draw, line width=\shrink*0.4pt, fill=locuscolor, minimum size={10 * SMALL_CHIP:g}pt}},
  direction/.style={{fill}},
  weighted/.style={{draw=weightcolor, fill=weightcolor!35}},
  vertex/.style={{circle, fill, minimum size={10 * VERTEX:g}pt}},
  disc/.style={{circle, minimum size={10 * CHIP:g}pt, font=\footnotesize\bfseries}},
  ring/.style={{disc, draw, fill=white}},
  chip/.style={{disc, fill=chipcolor, text=white}},
  debt/.style={{disc, draw=debtcolor, line width=\shrink*0.8pt, fill=white, text=debtcolor}},
  crowded/.style={{minimum size={10 * SMALL_CHIP:g}pt}},
  vertex label/.style={{}},
  edge label/.style={{font=\footnotesize, text=black!65}},
  weight label/.style={{font=\footnotesize, text=weightcolor}},
  mark label/.style={{font=\bfseries, text=debtcolor}},
  chip label/.style={{font=\footnotesize, text=chipcolor}},
  debt label/.style={{font=\footnotesize, text=debtcolor}}"""


def divisor_tikz(
    divisor: DivisorLike | None,
    graph: SkeletonLike | None = None,
    *,
    metric: MetricLike | None = None,
    positions: PositionsLike | None = None,
    rename: NamesLike | None = None,
    hide: str | Iterable[str] = (),
) -> str:
    r"""Write the picture of `plot_divisor` as TikZ.

    Numbers, and names such as ``v``, ``l12`` or ``e_1'``, are set as mathematics. Any other name is text.

    Parameters
    ----------
    divisor, graph, metric, positions, rename, hide
        As for `plot_divisor`.

    Returns
    -------
    str
        One ``tikzpicture`` with its styles at the top. It needs only ``\usepackage{tikz}``, and fits the text block
        of an article.

    Examples
    --------
    >>> import paramsys as ps
    >>> text = divisor_tikz({0: 1}, ps.MetricGraph("loop", ["sqrt(2)"]), rename={"e0": "l1"})
    >>> print(text.splitlines()[-2].split(") ")[1])
    {$l_{1} = \sqrt{2}$};
    """
    return scene_tikz(divisor_scene(divisor, graph, metric, positions, rename, hide))


def scene_tikz(scene: Scene) -> str:
    """One picture, which shrinks with its text where it would not fit the page."""
    scale = scene.shrink * _EM / scene.em

    def at(point: complex) -> str:
        point = (point - scene.low) * scale
        return f"({point.real:.3f}, {point.imag:.3f})"

    def way(arc: Arc) -> str:
        if not arc.sweep:
            return f"-- {at(arc.end)}"
        radius, angle = cmath.polar(arc.start - arc.centre)
        first, last = math.degrees(angle), math.degrees(angle + arc.sweep)
        return f"arc[start angle={first:.2f}, end angle={last:.2f}, radius={radius * scale:.3f}]"

    # Without a box of its own, TikZ would count the control points of arcs into the picture's size.
    lines = [f"\\begin{{tikzpicture}}[\n  {_STYLES}]", rf"\def\shrink{{{scene.shrink:.3f}}}"]
    lines += [rf"\definecolor{{{name}color}}{{HTML}}{{{colour[1:]}}}" for name, colour in _COLOURS.items()]
    lines += [rf"\useasboundingbox {at(scene.low)} rectangle {at(scene.high)};"]
    lines += [rf"\path[segment] {' -- '.join(map(at, band))};" for band in scene.bands]
    lines += [
        rf"\path[edge] {at(edge.parts[0].start)} {' '.join(map(way, edge.parts))};" for edge in scene.drawing.arcs
    ]
    lines += [rf"\path[direction] {' -- '.join(map(at, arrow.corners))} -- cycle;" for arrow in scene.directions]
    lines += [rf"\node[weighted, minimum size={10 * side:.1f}pt] at {at(point)} {{}};" for point, side in scene.squares]
    lines += [rf"\node[point] at {at(point)} {{}};" for point in scene.spots]
    lines += [rf"\node[{'ring' if p in scene.rings else 'vertex'}] at {at(p)} {{}};" for p in scene.drawing.points]
    for chip in scene.chips:
        style = ("chip" if chip.chips > 0 else "debt") + ("" if chip.text else ", crowded")
        lines.append(rf"\node[{style}] at {at(chip.at)} {{{latex_text(chip.text)}}};")
    lines += [rf"\node[{label.role} label] at {at(label.at)} {{{label.phrase.tex}}};" for label in scene.labels]
    return "\n  ".join(lines) + "\n\\end{tikzpicture}\n"
