"""Orbit representatives and their stabilizers."""

import numpy as np

from paramsys.base.arrays import Array
from paramsys.runtime.jit import kernel


@kernel(lambda slopes, symmetries, *_: 2 * slopes.size + len(slopes) * len(symmetries))
def find_stabilizers(slopes: Array, symmetries: Array, is_least: Array, words: Array) -> None:
    """Fill the two results that `stabilizers` describes.

    Only a symmetry that keeps a row's pattern can fix the row, or map it to another row of that pattern. Those are
    found once for each pattern, and each is then compared with a row up to their first difference.
    """
    n_halves = slopes.shape[1]
    pattern = np.zeros(n_halves, np.int64)
    keeping = np.empty(len(symmetries), np.int64)
    n_keeping = 0
    for r in range(len(slopes)):
        is_new = r == 0
        for half in range(n_halves):
            sign = -1 if slopes[r, half] < 0 else 1 if slopes[r, half ^ 1] < 0 else 0
            is_new |= sign != pattern[half]
            pattern[half] = sign
        if is_new:
            n_keeping = 0
            for g in range(len(symmetries)):
                half = 0
                while half < n_halves and pattern[symmetries[g, half]] == pattern[half]:
                    half += 1
                if half == n_halves:
                    keeping[n_keeping] = g
                    n_keeping += 1
        is_least[r] = True
        for i in range(n_keeping):
            g = keeping[i]
            half = 0
            while half < n_halves and slopes[r, symmetries[g, half]] == slopes[r, half]:
                half += 1
            if half == n_halves:
                words[r, g >> 5] |= 1 << (g & 31)
            elif slopes[r, symmetries[g, half]] < slopes[r, half]:
                is_least[r] = False
                break
