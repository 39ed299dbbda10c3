"""Which cones have a vertex of |D| that meets which demands. See "Batches" under "Rank" in docs/mathematics.md."""

from __future__ import annotations

import numpy as np

from paramsys.base.arrays import Array, starts_of, take_runs
from paramsys.lookup.cones import distinct_rows

_BLOCK = 1 << 22


class Supplies:
    """The distinct rows of `chips` that some vertices of |D| have on the vertices of the graph, and their cones."""

    def __init__(self, chips: Array, cones: Array) -> None:
        supply_of_vertex, firsts = distinct_rows(chips)
        self._chips = chips[firsts]
        self._cones, self._supplies = _distinct_pairs(cones.astype(np.int64), supply_of_vertex, len(firsts))

    def meeting(self, wanted: Array) -> tuple[Array, Array]:
        """Each pair of a supply and a demand, a row of `wanted`, that it is at least; sorted by the first."""
        useful = np.flatnonzero(self._chips.sum(axis=1) >= wanted.sum(axis=1).min())
        firsts, seconds = [useful[:0]], [useful[:0]]
        step = max(1, _BLOCK // len(wanted))
        for start in range(0, len(useful), step):
            block = useful[start : start + step]
            is_met = np.ones((len(block), len(wanted)), bool)
            for have, need in zip(self._chips[block].T, wanted.T, strict=True):
                is_met &= have[:, None] >= need
            rows, columns = np.nonzero(is_met)
            firsts.append(block[rows])
            seconds.append(columns)
        return np.concatenate(firsts), np.concatenate(seconds)

    def by_cone(self, supplies: Array, met: Array) -> tuple[Array, Array]:
        """From pairs that `meeting` gave, each pair of a cone and a demand that is met on it; sorted by the first."""
        met = met[np.argsort(supplies, kind="stable")]
        places, starts = take_runs(starts_of(np.bincount(supplies, minlength=len(self._chips))), self._supplies)
        return _distinct_pairs(np.repeat(self._cones, np.diff(starts)), met[places], int(met.max(initial=0)) + 1)


def _distinct_pairs(firsts: Array, seconds: Array, n_seconds: int) -> tuple[Array, Array]:
    return np.divmod(np.unique(firsts * n_seconds + seconds), max(1, n_seconds))
