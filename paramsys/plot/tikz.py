"""A divisor as TikZ text."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable

from paramsys.files.results.latex import latex_text
from paramsys.graph.types import DivisorLike, MetricLike, NamesLike, PositionsLike, SkeletonLike
from paramsys.plot.canvas import BLUE, GREEN, VERMILION
from paramsys.plot.curves import Arc
from paramsys.plot.divisor_scene import divisor_scene
from paramsys.plot.scene import CHIP, SMALL_CHIP, VERTEX

_EM = 10 / 28.45
"""Ten points, in centimetres."""
_MAX_SIZE = 500
"""TeX holds no length above 575 cm."""
_HEAD = rf"""\begin{{tikzpicture}}[
  edge/.style={{draw, line width=0.9pt}},
  direction/.style={{fill}},
  weighted/.style={{draw=weightcolor, fill=weightcolor!35, inner sep=0pt}},
  vertex/.style={{circle, fill, inner sep=0pt, minimum size={10 * VERTEX:g}pt}},
  disc/.style={{circle, inner sep=0pt, minimum size={10 * CHIP:g}pt, font=\footnotesize\bfseries}},
  chip/.style={{disc, fill=chipcolor, text=white}},
  debt/.style={{disc, draw=debtcolor, line width=0.8pt, fill=white, text=debtcolor}},
  crowded/.style={{minimum size={10 * SMALL_CHIP:g}pt}},
  vertex label/.style={{}},
  edge label/.style={{font=\footnotesize, text=black!65}},
  weight label/.style={{font=\footnotesize, text=weightcolor}},
  chip label/.style={{font=\footnotesize, text=chipcolor}},
  debt label/.style={{font=\footnotesize, text=debtcolor}}]
  \definecolor{{chipcolor}}{{HTML}}{{{BLUE[1:]}}}
  \definecolor{{weightcolor}}{{HTML}}{{{GREEN[1:]}}}
  \definecolor{{debtcolor}}{{HTML}}{{{VERMILION[1:]}}}"""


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
        One ``tikzpicture`` with its styles at the top. It needs only ``\usepackage{tikz}``.

    Examples
    --------
    >>> import paramsys as ps
    >>> text = divisor_tikz({0: 1}, ps.MetricGraph("loop", ["sqrt(2)"]), rename={"e0": "l1"})
    >>> print(text.splitlines()[-2].split(") ")[1])
    {$l_{1} = \sqrt{2}$};
    """
    scene = divisor_scene(divisor, graph, metric, positions, rename, hide)
    scale = min(_EM / scene.em, _MAX_SIZE / abs(scene.high - scene.low))

    def at(point: complex) -> str:
        point = (point - scene.low) * scale
        return f"({point.real:.3f}, {point.imag:.3f})"

    def way(arc: Arc) -> str:
        if not arc.sweep:
            return f"-- {at(arc.end)}"
        radius, angle = cmath.polar(arc.start - arc.centre)
        first, last = math.degrees(angle), math.degrees(angle + arc.sweep)
        return f"arc[start angle={first:.2f}, end angle={last:.2f}, radius={radius * scale:.3f}]"

    lines = [rf"\path[edge] {at(edge.parts[0].start)} {' '.join(map(way, edge.parts))};" for edge in scene.drawing.arcs]
    lines += [rf"\path[direction] {' -- '.join(map(at, arrow.corners))} -- cycle;" for arrow in scene.directions]
    lines += [rf"\node[weighted, minimum size={10 * side:.1f}pt] at {at(point)} {{}};" for point, side in scene.squares]
    lines += [rf"\node[vertex] at {at(point)} {{}};" for point in scene.drawing.points]
    for chip in scene.chips:
        style = ("chip" if chip.chips > 0 else "debt") + ("" if chip.text else ", crowded")
        lines.append(rf"\node[{style}] at {at(chip.at)} {{{latex_text(chip.text)}}};")
    lines += [rf"\node[{label.role} label] at {at(label.at)} {{{label.phrase.tex}}};" for label in scene.labels]
    return "\n  ".join([_HEAD, *lines]) + "\n\\end{tikzpicture}\n"
