"""The sums of one integer metric in a small index, where the time goes to the calls of NumPy and not to their work."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import product
from operator import and_, getitem

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.exact.signs import EXACT_IN_FLOAT
from paramsys.lookup.index import ConeIndex

MOST_ENTRIES = 1 << 21
"""The most walls times cones. A table takes about three bytes for each."""
_BITS_IN_BYTE = bytes(byte.bit_count() for byte in range(256))
_CODES = (0b10, 0b00, 0b01)
"""The signs -1, 0 and 1 of a value x, as the sign bits of x and -x."""
_KEYS = [a << 6 | b << 4 | c << 2 | d for a, b, c, d in product(_CODES, repeat=4)]


class SignTable:
    """A set of cones is a Python integer with a bit for each. The signs of four walls are a byte.

    For each four walls and each byte, the table has the cones that allow those signs, so the cones that hold are one
    AND for each four walls. The cones in one byte of a set have one weight, so the sums follow from its counts of bits.
    """

    def __init__(self, index: ConeIndex, columns: Array) -> None:
        """`columns` has a row for each of the index's kinds, and all its sums are exact in float64."""
        n_bytes = -(-np.bincount(index.weight, minlength=len(index.term_starts) - 1) // 8)
        by_weight = np.zeros((len(n_bytes), columns.shape[1]))
        np.add.at(by_weight, index.weight_of_term, index.counts[:, None] * columns[index.term_kinds])
        self._amounts = np.ascontiguousarray(by_weight.repeat(n_bytes, axis=0).T)
        self._n_bytes = int(n_bytes.sum())

        # Walls that are always 0 fill the last four, and there is at least one.
        walls = np.vstack([index.walls, np.zeros((4 - len(index.walls) % 4, index.walls.shape[1]), np.int64)])
        self._forms = np.asfortranarray(np.stack([walls, -walls], axis=1).reshape(2 * len(walls), -1), np.float64)
        self._longest = EXACT_IN_FLOAT // int(np.abs(walls).sum(axis=1).max(initial=1))

        allowing = _cones_allowing(index, len(walls), 8 * starts_of(n_bytes))
        self._cones: list[list[int]] = []
        for first in range(0, len(walls), 4):
            sets = reduce(lambda xs, ys: [x & y for x in xs for y in ys], allowing[first : first + 4])
            by_key = dict(zip(_KEYS, sets, strict=True))
            self._cones.append([by_key.get(key, 0) for key in range(256)])

    def sums(self, lengths: Sequence[int]) -> Array | None:
        """The columns of a metric; None where it is too long for the walls to be exact in float64."""
        if max(lengths) >= self._longest:
            return None
        # A sum that is 0 is +0.0 here, since no product is -0.0.
        keys = np.packbits(np.signbit(self._forms.dot(np.array(lengths, np.float64)))).tobytes()
        cones: int = reduce(and_, map(getitem, self._cones, keys))
        counts = np.frombuffer(cones.to_bytes(self._n_bytes, "little").translate(_BITS_IN_BYTE), np.uint8)
        return self._amounts.dot(counts).astype(np.int64)  # type: ignore[no-any-return]


def _cones_allowing(index: ConeIndex, n_walls: int, first_bit_of_weight: Array) -> list[list[int]]:
    """For each wall and each sign, the set of the cones that ask for no other sign of that wall."""
    order = np.argsort(index.weight, kind="stable")
    weights = index.weight[order]
    bit_of_cone = np.empty(index.n_cones, np.int64)
    bit_of_cone[order] = first_bit_of_weight[weights] + np.arange(index.n_cones) - np.searchsorted(weights, weights)
    allows = np.zeros((n_walls, 3, first_bit_of_weight[-1]), bool)
    is_cone = np.zeros(first_bit_of_weight[-1], bool)
    is_cone[bit_of_cone] = True
    allows[:] = is_cone
    table = index.table(np.arange(index.n_cones))
    walls, signs = np.divmod(table.literals, 3)
    bits = bit_of_cone.repeat(np.diff(table.starts))
    for other in (1, 2):
        allows[walls, (signs + other) % 3, bits] = False
    octets = np.packbits(allows, axis=2, bitorder="little")
    return [[int.from_bytes(row.tobytes(), "little") for row in rows] for rows in octets]
