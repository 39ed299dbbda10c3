"""Integer lengths of any size, as rows of digits that kernels can add and multiply by a slope."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paramsys.base.arrays import Array
from paramsys.graph.incidence import Incidence, slope_bound

LIMB_BITS = 31
LIMB_MASK = (1 << LIMB_BITS) - 1


def limbs_of(graph: Incidence, lengths: Sequence[int]) -> Array:
    """The lengths in base 2**31, lowest digit first. The top one is wider, and has room for any value of f."""
    largest = 4 * (len(graph.chips) + 1) * (slope_bound(graph.chips) + 1) * max(lengths, default=1)
    n_low = max(0, -(-(largest.bit_length() - 62) // LIMB_BITS))
    digits = [[(x >> (LIMB_BITS * i)) & LIMB_MASK for i in range(n_low)] + [x >> (LIMB_BITS * n_low)] for x in lengths]
    return np.array(digits, np.int64).reshape(len(lengths), n_low + 1)
