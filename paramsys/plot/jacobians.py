"""A Jacobian of dimension 2, as the Voronoi cell of its lattice. Floats serve only to draw it."""

from __future__ import annotations

from cmath import phase
from collections.abc import Callable, Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from paramsys.errors import InputError
from paramsys.exact.numbers import Number, approximate
from paramsys.plot.canvas import BLUE, FONT, GREY, INK, VERMILION, Canvas, tint

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from paramsys.torus.jacobian import Jacobian

_SIZE = 300.0
_MARGIN = 1.45


def plot_jacobian(jacobian: Jacobian, ax: Axes | None) -> Figure:
    """The theta divisor is where two terms of the theta function are greatest: the boundaries of the cells."""
    if jacobian.graph is None or jacobian.dimension != 2:
        lack = "has no lengths" if jacobian.graph is None else f"has dimension {jacobian.dimension}"
        raise InputError(f"only the Jacobian of a metric graph with two independent cycles is drawn; this one {lack}")
    place = _isometry(jacobian)
    # The cell is the sum of a segment for each edge.
    steps: dict[tuple[int, ...], complex] = {}
    for column, length in zip(zip(*jacobian.cycles, strict=True), jacobian.graph.lengths, strict=True):
        if any(way := max(column, tuple(-sign for sign in column))):
            steps[way] = steps.get(way, 0) + place([sign * length for sign in way])
    corners = [complex(np.dot(signs, [*steps.values()])) / 2 for signs in product((1, -1), repeat=len(steps))]
    cell = _hull(corners)
    first, riemann = jacobian.theta_characteristics()[1:], jacobian.theta_characteristic(0)
    halves = [place(jacobian.abel_jacobi(divisor - riemann)) for divisor in first]
    reach = complex(max(abs(z.real) for z in cell), max(abs(z.imag) for z in cell))
    reach = _MARGIN * complex(max(reach.real, reach.imag / 2), max(reach.imag, reach.real / 2))
    points = _SIZE / max(reach.real, reach.imag)

    canvas = Canvas(ax, points * reach.real, points * reach.imag)
    one, two = sorted((2 * half for half in halves), key=abs)[:2]
    shifts = [i * one + j * two for i in range(-2, 3) for j in range(-2, 3) if i or j]
    canvas.areas([cell], tint(BLUE, 0.1), gid="cell")
    canvas.lines([np.append(cell, cell[0]) + shift for shift in shifts], 0.8, tint(BLUE, 0.45), gid="translates")
    canvas.lines([np.append(cell, cell[0])], 2.0, BLUE, gid="theta divisor")
    canvas.dots([0j], 6, "white", INK, gid="origin")
    canvas.dots([*halves, *(-half for half in halves)], 6, VERMILION, gid="half periods")
    for number, half in enumerate([0j, *halves]):
        for at in {half, -half}:
            canvas.text(at + 2.4 * FONT / points * (at / abs(at) if at else 1), str(number), color=GREY, gid="number")
    canvas.frame(-reach, reach)
    canvas.key_line("theta divisor", color=BLUE, linewidth=2)
    canvas.key_line("half periods, by theta characteristic", color=VERMILION, marker="o", linestyle="")
    canvas.legend()
    return canvas.finish()


def _isometry(jacobian: Jacobian) -> Callable[[Sequence[Number]], complex]:
    """Takes coordinates to the plane, in which the squared length of x is a multiple of x.Q^-1.x."""
    a, b, _, c = (approximate(entry.p if entry.is_Integer else entry, 256) for entry in jacobian.period_matrix)
    unit = max(a, c)
    width, height = float(a / unit) ** 0.5, float((c - b * b / a) / unit) ** 0.5
    if min(width, height) < 1e-6:
        raise InputError("the Jacobian is too thin to draw: its two cycles differ too much in length")

    def place(x: Sequence[Number]) -> complex:
        first, second = (approximate(value, 256) for value in x)
        return complex(float(first / unit) / width, float((second - first * b / a) / unit) / height)

    return place


def _hull(corners: list[complex]) -> np.ndarray:
    """Of the eight sums of three segments, the two shortest lie inside the hexagon, whose corners are on a circle."""
    return np.array(sorted(sorted(corners, key=abs)[-6:], key=phase))
