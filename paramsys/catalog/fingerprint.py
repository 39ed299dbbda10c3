"""The `cell_set` fingerprint: the sum, modulo 2**64, of a hash of each cell id."""

from typing import Any

import numpy as np

from paramsys._arrays import Array


def scramble(cell_ids: Any) -> Any:
    """SplitMix64's output for these uint64 ids, one or an array. The batch kernel compiles it as it is."""
    mixed = (cell_ids + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


def fingerprint(cell_ids: Array) -> int:
    """The fingerprint of a set of cells, as a signed 64-bit integer."""
    return int(scramble(cell_ids.astype(np.uint64)).sum(keepdims=True).view(np.int64)[0])
