"""Dhar's fire on many types at once. Each fact is an integer with one bit for each type."""

from __future__ import annotations

import numpy as np

from paramsys._arrays import Array
from paramsys.divisors.firing import Firing


class ManyFires:
    """The types are the columns of `chips` on the vertices, and of `is_free`, which marks the edges with no chip."""

    def __init__(self, firing: Firing, chips: Array, is_free: Array) -> None:
        self._firing, self.size = firing, chips.shape[1]
        self.everything = (1 << self.size) - 1
        self._free = _masks(is_free)
        most = chips.max(axis=1).tolist()
        levels = [_masks(chips <= count) for count in range(min(max(most), max(map(len, firing.around))) + 1)]
        self._at_most = [
            [level[vertex] for level in levels[: min(most[vertex] + 1, len(around))]]
            for vertex, around in enumerate(firing.around)
        ]

    def burn_everything(self, source: int) -> int:
        """The types in which a fire from this vertex reaches all the others."""
        around, free = self._firing.around, self._free
        burnt, order = [0] * len(around), self._firing.depth_first(source)[1:]
        burnt[source] = self.everything
        is_stale = [True] * len(around)
        while any(is_stale[vertex] for vertex in order):
            for vertex in order:
                if is_stale[vertex]:
                    is_stale[vertex] = False
                    fires = [burnt[other] & free[edge] for _, edge, other in around[vertex] if burnt[other]]
                    if (now := _overcome(fires, self._at_most[vertex])) != burnt[vertex]:
                        burnt[vertex] = now
                        for _, _, other in around[vertex]:
                            is_stale[other] = True
            order.reverse()
        whole = self.everything
        for mask in burnt:
            whole &= mask
        return whole

    def flags(self, mask: int) -> Array:
        """The bits of a mask."""
        octets = np.frombuffer(mask.to_bytes(-(-self.size // 8), "little"), np.uint8)
        return np.unpackbits(octets, count=self.size, bitorder="little").view(bool)


def mask_of(flags: Array) -> int:
    """The inverse of `ManyFires.flags`."""
    return _masks(flags[None])[0]


def _masks(rows: Array) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(rows, axis=1, bitorder="little")]


def _overcome(fires: list[int], at_most: list[int]) -> int:
    """The types in which more of these fires arrive than the vertex has chips."""
    more_than = [0] * len(at_most)
    for n_earlier, fire in enumerate(fires):
        for count in range(min(n_earlier, len(at_most) - 1), 0, -1):
            more_than[count] |= more_than[count - 1] & fire
        more_than[0] |= fire
    burnt = 0
    for enough, few in zip(more_than, at_most, strict=True):
        burnt |= enough & few
    return burnt
