"""Finds free places for labels. Points are complex numbers, and whatever takes up room is a set of discs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from paramsys.base.arrays import Array

_NARROW = set(" .,:;|()[]/ijlrtf'\N{MIDDLE DOT}")
_WIDE = set("=+@%mwMW\N{MINUS SIGN}\N{ALMOST EQUAL TO}\N{HORIZONTAL ELLIPSIS}")
_APART = 1.9
"""The distance that labels keep, in ems between their middle lines."""
_NEGLIGIBLE = 0.02
Anchor = tuple[complex, complex]
"""Where a label starts, and the unit vector along which it lies from there."""


def text_width(text: str) -> float:
    """About how many ems wide the text is, in a wide font."""
    return sum(0.36 if c in _NARROW else 0.92 if c in _WIDE else 0.66 for c in text)


class LabelPlacer:
    """The ink so far. Labels avoid lines where they can, and avoid solid things at almost any price."""

    def __init__(self) -> None:
        self._centres = np.zeros(0, complex)
        self._owners = np.zeros(0, int)
        self._radii = np.zeros(0)
        self._weights = np.zeros(0)
        self._labels = np.zeros(0, complex)
        self.crowding = 0.0
        """How badly the labels so far cover ink or touch each other."""

    def take(self, centres: Any, radius: float, weight: float = 1.0, owner: int = -1) -> None:
        """Fill these discs. A weight of 1 is solid."""
        centres = np.atleast_1d(np.asarray(centres, complex))
        self._centres = np.append(self._centres, centres)
        self._radii = np.append(self._radii, np.full(len(centres), radius))
        self._weights = np.append(self._weights, np.full(len(centres), weight))
        self._owners = np.append(self._owners, np.full(len(centres), owner))

    def take_line(self, path: Sequence[complex] | Array, em: float, weight: float = 0.05, owner: int = -1) -> None:
        """Note a polygonal line. `owner` is the number of the edge or wall that it is a part of."""
        points = np.asarray(path, complex)
        along = np.append(0, np.cumsum(np.abs(np.diff(points))))
        steps = np.linspace(0, along[-1], min(400, int(2 * along[-1] / em)) + 2)
        self.take(np.interp(steps, along, points), 0.12 * em, weight, owner)

    def overlap(self, discs: Array, radius: float, rivals_of: int | None = None) -> float:
        """How badly these discs would cover what is there, or just the lines of other owners; 0 where they are free."""
        near = np.abs(self._centres - discs.mean()) < np.abs(discs - discs.mean()).max() + radius + self._radii
        if rivals_of is not None:
            near &= (self._owners >= 0) & (self._owners != rivals_of)
        depth = radius + self._radii[near] - np.abs(discs[:, None] - self._centres[near])
        return float((np.maximum(depth, 0) * self._weights[near]).sum() / radius)

    def place(self, text: str, em: float, anchors: Sequence[Anchor], owner: int | None = None) -> complex:
        """The centre for level text that starts at a point and lies in a direction; the earliest free choice wins.

        The label of an `owner` also keeps away from other edges, whose label it could be taken for.
        """
        best = (np.inf, 0j)
        for index, (point, direction) in enumerate(anchors):
            centre = beside(point, direction, text, em)
            discs = footprint(centre, text, em)
            cost = self.overlap(discs, 0.58 * em)
            if owner is not None:
                cost += self.overlap(discs, 1.3 * em, owner) / 8 + 0.5 * self._lead_of_rivals(centre, owner) / em
            # Labels that nearly touch read as one.
            cost += 0.3 * max(0.0, _APART - np.abs(discs[:, None] - self._labels).min(initial=np.inf) / em)
            best = min(best, (cost + 0.0002 * index, centre), key=lambda choice: choice[0])
            if not cost:
                break
        discs = footprint(best[1], text, em)
        self.crowding += best[0] if best[0] > _NEGLIGIBLE else 0
        self.take(discs, 0.58 * em)
        self._labels = np.append(self._labels, discs)
        return best[1]

    def _lead_of_rivals(self, point: complex, owner: int) -> float:
        """By how much a point is nearer to another owner's line than to its own."""
        distances = np.abs(self._centres - point)
        own = distances[self._owners == owner].min(initial=np.inf)
        nearest = distances[self._owners >= 0].min(initial=np.inf)
        return float(own - nearest) if np.isfinite(own) else 0.0

    def bounds(self, margin: float) -> tuple[complex, complex]:
        """The lower left and upper right corners around everything."""
        xs = self._centres.real
        ys = self._centres.imag
        radii = self._radii + margin
        return complex((xs - radii).min(), (ys - radii).min()), complex((xs + radii).max(), (ys + radii).max())


def footprint(centre: complex, text: str, em: float, along: complex = 1) -> Array:
    """The centres of a row of discs, each as high as the text, that covers it."""
    reach = max(0.0, text_width(text) / 2 - 0.4)
    return centre + along * em * np.linspace(-reach, reach, int(4 * reach) + 2)


def beside(point: complex, direction: complex, text: str, em: float) -> complex:
    """The centre of level text that just clears the line through a point, square to a unit direction."""
    reach = max(0.0, text_width(text) / 2 - 0.4) * em
    return point + direction * (0.6 * em + reach * abs(direction.real))


def around(point: complex, first: complex, gap: float) -> list[Anchor]:
    """Anchors all round a point, from a preferred direction outwards, and then farther away."""
    turns = [first * np.exp(1j * np.pi * step / 8) for step in sorted(range(-7, 9), key=abs)]
    return [(point + far * gap * turn, turn) for far in (1, 1.8, 2.8) for turn in turns]


def along(spots: Sequence[Anchor], gaps: Sequence[float]) -> list[Anchor]:
    """Anchors on both sides of some points of a line, each given with its preferred side, at each gap in turn."""
    return [(at + gap * side * out, side * out) for gap in gaps for at, out in spots for side in (1, -1)]
