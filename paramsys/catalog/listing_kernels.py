"""Loops over the cones that a lookup has found, each with its bundle and its mask of lanes.

A cone that holds in a lane gives, for each of its stored rows, the members of that row's orbit that belong to the
lane's order. See "Lookup" in docs/mathematics.md. The time is linear in the cells that are named.
"""

from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array
from paramsys.lookup.layout import LANES, WORDS
from paramsys.runtime.jit import kernel, step, subroutine

_ONE = np.uint64(1)
_DE_BRUIJN = np.uint64(0x03F79D71B4CB0A89)
"""Times a power of 2, its top six bits differ for each power."""
_BIT_OF = np.argsort([(int(_DE_BRUIJN) << bit) % 2**64 >> 58 for bit in range(64)])


class IdTables(NamedTuple):
    """A segment's rows by cone, and the members of each orbit by order."""

    row_starts: Array
    rows: Array
    first_id: Array
    orbit: Array
    member_starts: Array
    members: Array
    n_orders: int
    offset: int
    """The first id of the segment."""
    most_cells: int
    """No cone has more cells in one order."""


@step
def _scramble(cell: int) -> np.uint64:
    """SplitMix64's output. A `cell_set` is the sum of these over the ids, modulo 2**64."""
    mixed = (np.uint64(cell) + _ONE) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@step
def _set_lanes(masks: Array, hit: int, lanes: Array) -> int:
    """List the lanes of a mask, and return their number."""
    count = 0
    for word in range(WORDS):
        bits = masks[hit, word]
        while bits:
            lanes[count] = 64 * word + _BIT_OF[((bits & ~(bits - _ONE)) * _DE_BRUIJN) >> np.uint64(58)]
            bits &= bits - _ONE
            count += 1
    return count


@step
def _list_cells(tables: IdTables, cone: int, order: int, cells: Array) -> int:
    """List the ids that a cone gives in one order, and return their number."""
    row_starts, rows, first_id, orbit, member_starts, members, n_orders, offset, _ = tables
    count = 0
    for place in range(row_starts[cone], row_starts[cone + 1]):
        run = orbit[rows[place]] * n_orders + order
        for i in range(member_starts[run], member_starts[run + 1]):
            cells[count] = offset + first_id[rows[place]] + members[i]
            count += 1
    return count


@subroutine
def _lane_tables(n_orders: int) -> tuple[Array, Array]:
    """The quotient and the remainder of each number that a bundle can reach, which spares a division a cell."""
    quotients = np.empty(LANES + n_orders, np.int64)
    remainders = np.empty(LANES + n_orders, np.int64)
    for i in range(len(quotients)):
        quotients[i], remainders[i] = divmod(i, n_orders)
    return quotients, remainders


def _microseconds(tables: IdTables, cones: Array, bundles: Array, masks: Array, *_: object) -> float:
    n_lanes = np.count_nonzero(np.unpackbits(masks.view(np.uint8)))
    return 300 + 8 * n_lanes * len(tables.rows) / len(tables.row_starts)


@kernel(_microseconds)
def add_hashes(tables: IdTables, cones: Array, bundles: Array, masks: Array, sums: Array) -> None:
    """Add the hash of each cell to the sum of its metric."""
    n_orders = tables.n_orders
    cells = np.empty(tables.most_cells, np.int64)
    lanes = np.empty(LANES, np.int64)
    quotients, remainders = _lane_tables(n_orders)
    for hit in range(len(cones)):
        count = _set_lanes(masks, hit, lanes)
        metric, order = divmod(LANES * bundles[hit], n_orders)
        known = -1
        total = np.uint64(0)
        for lane in lanes[:count]:
            # With one order, every lane has the same cells of this cone.
            if remainders[order + lane] != known:
                known = remainders[order + lane]
                total = np.uint64(0)
                for i in range(_list_cells(tables, cones[hit], known, cells)):
                    total += _scramble(cells[i])
            sums[metric + quotients[order + lane]] += total


@kernel(_microseconds)
def write_ids(tables: IdTables, cones: Array, bundles: Array, masks: Array, cursors: Array, ids: Array) -> None:
    """Write each cell's id at its metric's cursor, which is a pair: the next place, and the end of its room."""
    n_orders = tables.n_orders
    cells = np.empty(tables.most_cells, np.int64)
    lanes = np.empty(LANES, np.int64)
    quotients, remainders = _lane_tables(n_orders)
    for hit in range(len(cones)):
        count = _set_lanes(masks, hit, lanes)
        metric, order = divmod(LANES * bundles[hit], n_orders)
        known = -1
        n_cells = 0
        for lane in lanes[:count]:
            if remainders[order + lane] != known:
                known = remainders[order + lane]
                n_cells = _list_cells(tables, cones[hit], known, cells)
            owner = metric + quotients[order + lane]
            start = cursors[owner, 0]
            cursors[owner, 0] = min(start + n_cells, cursors[owner, 1])
            for i in range(cursors[owner, 0] - start):
                ids[start + i] = cells[i]


@kernel(lambda starts, demands, cones, *_: 6 * len(cones) * (1 + len(demands) / len(starts)))
def meet_demands(starts: Array, demands: Array, cones: Array, bundles: Array, masks: Array, met: Array) -> None:
    """Mark, in the lanes of each cone, the demands that the cone meets."""
    for hit in range(len(cones)):
        for demand in demands[starts[cones[hit]] : starts[cones[hit] + 1]]:
            for word in range(WORDS):
                met[demand, WORDS * bundles[hit] + word] |= masks[hit, word]
