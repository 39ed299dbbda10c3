"""Which vertices of |D| lie in a closed cell."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paramsys.base.arrays import Array


class VertexIndex:
    """Sets of vertices are big integers, so those of a cell are an AND over its edges."""

    def __init__(self, vertex_slopes: Array) -> None:
        slopes = vertex_slopes.astype(np.int64)
        self._first = slopes[:, ::2]
        self._last = -slopes[:, 1::2]
        self._masks: dict[tuple[int, Sequence[int]], int] = {}

    def within(self, slope_sets: Sequence[Sequence[int]]) -> list[int]:
        """The positions of the vertices that take only these slopes on each edge."""
        inside = (1 << len(self._first)) - 1
        for edge, slopes in enumerate(slope_sets):
            inside &= self._mask(edge, slopes)
        positions = []
        while inside:
            positions.append(inside.bit_length() - 1)
            inside ^= 1 << positions[-1]
        return positions[::-1]

    def _mask(self, edge: int, slopes: Sequence[int]) -> int:
        if (edge, slopes) not in self._masks:
            flags = np.isin(self._first[:, edge], slopes) & np.isin(self._last[:, edge], slopes)
            self._masks[edge, slopes] = int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
        return self._masks[edge, slopes]
