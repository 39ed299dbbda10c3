"""Geometry in the plane of complex numbers, and the shape of an edge."""

from __future__ import annotations

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from paramsys.base.arrays import Array


def corners_around(points: Array) -> tuple[complex, complex]:
    """The lower left and the upper right corner of the least rectangle that holds the points."""
    return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())


def offsets_from_segments(points: Array, starts: Array, ends: Array) -> Array:
    """To each point (rows) from the nearest point of each segment (columns)."""
    offsets, spans = points[:, None] - starts, ends - starts
    return np.asarray(offsets - np.clip((offsets / np.where(spans, spans, 1)).real, 0, 1) * spans)


class Arc(NamedTuple):
    """From `start` to `end`, turning anticlockwise by `sweep` radians about `centre`; straight where that is 0."""

    start: complex
    end: complex
    sweep: float = 0.0
    centre: complex = 0j

    @property
    def length(self) -> float:
        """The distance along it."""
        return abs(self.sweep * (self.start - self.centre)) if self.sweep else abs(self.end - self.start)

    def at(self, fraction: Any) -> Any:
        """The point this fraction of the way along, or the points for an array of fractions."""
        if not self.sweep:
            return self.start + fraction * (self.end - self.start)
        return self.centre + (self.start - self.centre) * np.exp(1j * self.sweep * fraction)


class Curve:
    """An edge from its tail to its head, in arcs, so that a fraction of it is easy to find. It turns by `sweep`."""

    def __init__(self, *parts: Arc) -> None:
        self.parts = parts
        self.length = sum(part.length for part in parts)
        self.sweep = sum(part.sweep for part in parts)

    @staticmethod
    def between(start: complex, end: complex, sweep: float) -> Curve:
        """The arc with these ends that turns by this much."""
        if abs(sweep) < 1e-6:
            return Curve(Arc(start, end))
        return Curve(Arc(start, end, sweep, (start + end) / 2 + 0.5j * (end - start) / math.tan(sweep / 2)))

    @staticmethod
    def petal(point: complex, direction: complex, opening: float, radius: float) -> Curve:
        """A loop along two tangents to a circle, each `opening` radians off the direction. At pi/2 it is round."""
        centre = point + direction * radius / math.sin(opening)
        if opening >= math.pi / 2:
            return Curve(Arc(point, point, math.tau, centre))
        out, back = (point + direction * cmath.rect(radius / math.tan(opening), side * opening) for side in (-1, 1))
        return Curve(Arc(point, out), Arc(out, back, math.pi + 2 * opening, centre), Arc(back, point))

    def at(self, fraction: Any) -> Any:
        """The point this fraction of the way along, or the points for an array of fractions."""
        left = fraction * self.length
        point = self.parts[0].start
        for part in self.parts:
            point = point + (part.at(np.minimum(np.maximum(left / part.length, 0), 1)) - part.start)
            left = left - part.length
        return point

    def tangent(self, fraction: float) -> complex:
        """The unit vector along it, towards the head."""
        step = self.at(fraction + 1e-3) - self.at(fraction - 1e-3)
        return complex(step / abs(step))

    def normal(self, fraction: float) -> complex:
        """A unit vector square to it, on its outer side."""
        return self.tangent(fraction) * (-1j if self.sweep > 0 else 1j)

    def path(self, first: float = 0.0, last: float = 1.0) -> Array:
        """A polygonal line along a part of it."""
        return np.asarray(self.at(np.linspace(first, last, 2 + int(16 * abs(self.sweep) * (last - first)))))
