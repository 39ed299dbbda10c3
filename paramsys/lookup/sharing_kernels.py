"""Finds the walls and the cones that are written more than once."""

import numpy as np

from paramsys.base.arrays import Array
from paramsys.runtime.jit import kernel


@kernel(lambda forms: forms.size)
def make_primitive(forms: Array) -> Array:
    """Divide each form by its gcd and make it start positive; say which changed sign. It runs Euclid's algorithm."""
    is_flipped = np.zeros(len(forms), np.bool_)
    for r in range(len(forms)):
        common = 0
        for edge in range(forms.shape[1]):
            other = abs(forms[r, edge])
            if common == 0:
                is_flipped[r] = forms[r, edge] < 0
            while other and common != 1:
                common, other = other, common % other
        for edge in range(forms.shape[1]):
            if common > 1:
                forms[r, edge] //= common
            if is_flipped[r]:
                forms[r, edge] = -forms[r, edge]
    return is_flipped


@kernel(lambda values, starts: len(values) + len(starts))
def sort_runs(values: Array, starts: Array) -> None:
    """Sort each run in place, by insertion: the time is quadratic in a run, and runs are short."""
    for r in range(len(starts) - 1):
        for i in range(starts[r] + 1, starts[r + 1]):
            while i > starts[r] and values[i - 1] > values[i]:
                values[i - 1], values[i] = values[i], values[i - 1]
                i -= 1


@kernel(lambda values, starts: len(values) + 3 * len(starts))
def intern(values: Array, starts: Array) -> tuple[Array, Array]:
    """Number the distinct runs in order of first appearance, and return the numbers and each one's first run.

    The hash table is open-addressed and at most half full, and a match is compared in full. The time is linear.
    """
    n_runs = len(starts) - 1
    bits = 1
    while 1 << bits < 2 * n_runs:
        bits += 1
    slots = np.zeros(1 << bits, np.int64)
    ids = np.empty(n_runs, np.int64)
    firsts = np.empty(n_runs, np.int64)
    n_distinct = 0
    for r in range(n_runs):
        start = starts[r]
        size = starts[r + 1] - starts[r]
        digest = np.uint64(size)
        for i in range(size):
            digest = (digest ^ (digest >> np.uint64(29)) ^ np.uint64(values[start + i])) * np.uint64(0x9E3779B97F4A7C15)
        slot = np.int64(digest >> np.uint64(64 - bits))
        while slots[slot]:
            other = firsts[slots[slot] - 1]
            is_equal = starts[other + 1] - starts[other] == size
            i = 0
            while is_equal and i < size:
                is_equal = values[starts[other] + i] == values[start + i]
                i += 1
            if is_equal:
                break
            slot = (slot + 1) & (len(slots) - 1)
        if not slots[slot]:
            firsts[n_distinct] = r
            n_distinct += 1
            slots[slot] = n_distinct
        ids[r] = slots[slot] - 1
    return ids, firsts[:n_distinct]
