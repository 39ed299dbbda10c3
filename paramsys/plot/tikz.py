"""A divisor as TikZ text."""

from __future__ import annotations

import cmath
import math
import re
from typing import Any

from paramsys.plot.canvas import BLUE, VERMILION
from paramsys.plot.drawing import Arc
from paramsys.plot.scene import CHIP, SMALL_CHIP, VERTEX, divisor_scene
from paramsys.plot.words import MINUS

_EM = 10 / 28.45
"""Ten points, in centimetres."""
_MAX_SIZE = 500
"""TeX holds no length above 575 cm."""
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", MINUS: "$-$", "\N{ALMOST EQUAL TO}": r"$\approx$"}
    | {"\N{HORIZONTAL ELLIPSIS}": r"\dots{}"}
)
_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        re.findall(
            r"\w+",
            "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon "
            "varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega",
        ),
        strict=True,
    )
)
_HEAD = rf"""\begin{{tikzpicture}}[
  edge/.style={{draw, line width=0.9pt}},
  vertex/.style={{circle, fill, inner sep=0pt, minimum size={10 * VERTEX:g}pt}},
  disc/.style={{circle, inner sep=0pt, minimum size={10 * CHIP:g}pt, font=\footnotesize\bfseries}},
  chip/.style={{disc, fill=chipcolor, text=white}},
  debt/.style={{disc, draw=debtcolor, line width=0.8pt, fill=white, text=debtcolor}},
  crowded/.style={{minimum size={10 * SMALL_CHIP:g}pt}},
  vertex label/.style={{}},
  edge label/.style={{font=\footnotesize, text=black!65}},
  chip label/.style={{font=\footnotesize, text=chipcolor}},
  debt label/.style={{font=\footnotesize, text=debtcolor}}]
  \definecolor{{chipcolor}}{{HTML}}{{{BLUE[1:]}}}
  \definecolor{{debtcolor}}{{HTML}}{{{VERMILION[1:]}}}"""


def divisor_tikz(divisor: Any, graph: Any = None, *, positions: Any = None) -> str:
    r"""The picture of `plot_divisor` as one `tikzpicture`, which needs only `\usepackage{tikz}`."""
    scene = divisor_scene(divisor, graph, positions)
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

    lines = [rf"\path[edge] {at(arc.start)} {way(arc)};" for arc in scene.drawing.arcs]
    lines += [rf"\node[vertex] at {at(point)} {{}};" for point in scene.drawing.points]
    for chip in scene.chips:
        style = ("chip" if chip.chips > 0 else "debt") + ("" if chip.text else ", crowded")
        lines.append(rf"\node[{style}] at {at(chip.at)} {{{_escaped(chip.text)}}};")
    lines += [rf"\node[{label.role} label] at {at(label.at)} {{{_escaped(label.text)}}};" for label in scene.labels]
    return "\n  ".join([_HEAD, *lines]) + "\n\\end{tikzpicture}\n"


def _escaped(text: str) -> str:
    return "".join(f"$\\{_GREEK[c]}$" if c in _GREEK else c for c in text.translate(_ESCAPES))
