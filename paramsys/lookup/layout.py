"""The arguments of the batch kernels. `program.py` makes them, and `batch_kernels.py` reads them.

The kernels see each array as a bare pointer, so the sizes that they need are fields too.
"""

from __future__ import annotations

from typing import NamedTuple

from paramsys.base.arrays import Array

WORDS = 8
LANES = 64 * WORDS
"""A bundle has this many lanes. A lane is one metric with its lengths in one order. A mask has a bit for each lane."""

UNDECIDED, NEAR_MISS = 1, 2
"""The bits of a metric's status: a sign needs more precision, and a wall is missed by a hair."""

LEVELS = 130
"""Room for the masks along a path: no two cones share more than 127 literals, and the rest of a cone reuses one."""
MOST_HITS = 2**14
"""So many masks are counted at a time, and stay in the processor's cache until then."""
MOST_COUNT = 2**16
"""No term has a higher count, so that a lane's sum of them fits 32 bits."""


class Walls(NamedTuple):
    """The non-zero terms of each wall. Walls of equal length stand together, which makes their loop predictable."""

    n_walls: int
    n_unguarded: int
    """The walls after these matter only in a bundle where one of these is 0 in some lane."""
    n_orders: int
    n_edges: int
    edge_orders: Array
    starts: Array
    edges: Array
    coefficients: Array
    tolerances: Array
    """Above the error of each wall in float32, where the largest length is 1."""
    largest_exact: float
    """Integer lengths below this make no error in float32, and a value other than 0 exceeds its tolerance."""
    largest_short: float
    """With integer lengths below this, every wall fits 16 bits."""
    rounding: float
    """Above the error of any wall in float64, relative to the sum of the sizes of its terms."""


class Metrics(NamedTuple):
    """The fields of a `lengths.Scaled`, and the status that the kernels set for each metric."""

    n_metrics: int
    has_residues: bool
    values: Array
    is_integral: Array
    residues: Array
    status: Array


class Nodes(NamedTuple):
    """The trie of the cones, depth first. A node meets the mask at its source with two literals, for its target.

    Where no lane is left, the walk may go on at `skips`, which is 0 for a branch too short to repay the jump.
    `weights` is 1 more than the weight of the cone that ends at the node, or 0 for none. All are unsigned and the
    first four are offsets in words, since the walk is bound by its instructions.
    """

    n_nodes: int
    firsts: Array
    seconds: Array
    sources: Array
    targets: Array
    skips: Array
    weights: Array


class Terms(NamedTuple):
    """A cone of the weight w adds `counts[i]` to the counter `counters[i]`, for each i in its run of `starts`."""

    n_counters: int
    n_columns: int
    starts: Array
    counters: Array
    counts: Array
    amounts: Array
    """Counters x columns: what each unit of a counter adds to each column."""


class Bundle(NamedTuple):
    """The workspace for one bundle."""

    lengths: Array
    """In float32: for each half of the lanes, a row for each edge."""
    short_lengths: Array
    """The same in int16, where they fit."""
    metric_of: Array
    is_inexact: Array
    literal_bits: Array
    """For each wall the masks of <, = and >. One more follows, of the lanes in use."""
    level_bits: Array
    """The mask of each node on the path from the root, whose own mask is that of the lanes in use."""
    hits: Array
    """For each cone that holds in some lane, its node times 2**32, plus that node's entry in `Nodes.weights`."""
    hit_bits: Array


class HitCounters(NamedTuple):
    """The workspace for counting some hits. Those of one weight are a linked list."""

    last_hit: Array
    """For each weight; -1 for none, as all are between two counts."""
    earlier_hit: Array
    """For each hit, the one before it in its list, or -1."""
    weights: Array
    """Those that have a hit."""
    counters: Array
    """Counters x lanes."""
    sums: Array
    """One for each lane."""
