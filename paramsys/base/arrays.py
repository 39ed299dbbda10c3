"""Array types and the few array idioms that several parts share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def narrowest_int(bound: int, at_least: type = np.int8) -> np.dtype[Any]:
    """The narrowest signed integer type, `at_least` or wider, that holds -bound to bound."""
    return np.promote_types(np.min_scalar_type(-bound - 1), at_least)


def starts_of(counts: Array) -> Array:
    """Where each of consecutive runs of these lengths starts, and then where the last one ends."""
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def take_runs(starts: Array, runs: Array) -> tuple[Array, Array]:
    """The positions that the chosen runs cover, end to end, and the new starts of those runs."""
    counts = starts[runs + 1] - starts[runs]
    new_starts = starts_of(counts)
    return np.repeat(starts[runs] - new_starts[:-1], counts) + np.arange(new_starts[-1]), new_starts


def scrambled(values: Array) -> Array:
    """A fixed hash of each 64-bit integer."""
    for _ in range(3):
        values = (values ^ ((values >> 29) & (2**35 - 1))) * 0x2545F4914F6CDD1D
    return values


def hash_salts(count: int) -> Array:
    """Weights for a hash that is a weighted sum of integers. Read such a hash from bit 32 up."""
    return scrambled(np.arange(1, count + 1, dtype=np.int64))
