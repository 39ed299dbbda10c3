"""The bit-sliced lookup. See "Lookup" in docs/mathematics.md, and `layout.py` for the arguments.

A bundle of 512 lanes goes through three stages.

1. Signs: each wall is evaluated in int16 or float32, and a lane within its tolerance is settled more precisely. This
   costs one vector operation for each term of a wall and each 16 lanes.
2. The walk: a node's mask is its parent's AND two literals, so it holds the lanes that satisfy its whole path. This
   costs a few vector operations for each node outside the branches that are skipped.
3. Counting: a *hit* is a cone that holds in some lane. The masks of the hits of one weight are added up lane by lane,
   at one vector operation for each hit and 64 lanes, and the sum is multiplied by the weight.

The kernels make no array and pass `pointers` to their stages, which numba compiles much sooner than arrays.
"""

import numpy as np

from paramsys.base.arrays import Array
from paramsys.exact.signs import HAIR, SAFE_FLOATS
from paramsys.lookup.layout import (
    LANES,
    MOST_HITS,
    NEAR_MISS,
    UNDECIDED,
    WORDS,
    Bundle,
    HitCounters,
    Metrics,
    Nodes,
    Terms,
    Walls,
)
from paramsys.lookup.simd import (
    SINGLES,
    add_counts,
    add_multiple,
    add_shorts,
    both,
    count_lanes,
    differ,
    either,
    has_lanes,
    load,
    load_counts,
    lowest_bit,
    no_bits,
    no_counts,
    no_shorts,
    no_singles,
    opaque,
    pointers,
    store,
    store_short_signs,
    store_signs,
    wrapping_add,
    zeros,
)
from paramsys.lookup.stages import stage
from paramsys.runtime.jit import kernel

_ONE = np.uint64(1)
_WALLS_AT_A_TIME = 64
"""Their masks stay in the processor's first cache until they are complete."""
_SMALLEST, _LARGEST = SAFE_FLOATS


@stage
def _load_lanes(walls: Walls, metrics: Metrics, first: int, n_lanes: int, bundle: Bundle) -> bool:
    """Write each lane's lengths: small integers as they are, and others with the largest as 1.

    Return whether all are so small that int16 will do.
    """
    m = walls.n_edges
    store(bundle.level_bits, 0, no_bits())
    store(bundle.is_inexact, 0, no_bits())
    metric = first // walls.n_orders
    order = first - metric * walls.n_orders
    scale = 1.0
    is_exact = is_short = True
    for lane in range(n_lanes):
        if (lane == 0) | (order == 0):
            largest = 0.0
            for edge in range(m):
                value = metrics.values[metric * m + edge]
                largest = value if value > largest else largest
            is_exact = (metrics.is_integral[metric] != 0) & (largest < walls.largest_exact)
            is_short &= is_exact & (largest < walls.largest_short)
            scale = 1.0 if is_exact else 1.0 / largest
            if (m > 0) & ((largest <= _SMALLEST) | (largest >= _LARGEST)):
                metrics.status[metric] |= UNDECIDED
                scale = 0.0
                is_exact = True
        base = (lane & -SINGLES) * m + (lane & SINGLES - 1)
        for edge in range(m):
            length = metrics.values[metric * m + walls.edge_orders[order * m + edge]] * scale
            bundle.lengths[base + SINGLES * edge] = length
        bit = _ONE << np.uint64(lane & 63)
        bundle.level_bits[lane >> 6] |= bit
        if not is_exact:
            bundle.is_inexact[lane >> 6] |= bit
        bundle.metric_of[lane] = metric
        order += 1
        if order == walls.n_orders:
            metric += 1
            order = 0
    store(bundle.literal_bits, 3 * WORDS * walls.n_walls, load(bundle.level_bits, 0))
    for place in range(LANES * m * is_short):
        bundle.short_lengths[place] = np.int16(bundle.lengths[place])
    return is_short


@stage
def _settle_signs(walls: Walls, wall: int, metrics: Metrics, first: int, bundle: Bundle) -> None:
    """Decide the lanes that float32 could not tell from the wall: in float64, or else modulo 2**64.

    A value within the bound of float64 is small, so arithmetic that wraps around gives it exactly.
    """
    m = walls.n_edges
    bits = bundle.literal_bits
    for word in range(WORDS):
        place = 3 * WORDS * wall + word
        doubtful = bits[place + WORDS] & bundle.is_inexact[word]
        while doubtful:
            lane = 64 * word + lowest_bit(doubtful)
            bit = doubtful & ~(doubtful - _ONE)
            doubtful ^= bit
            metric = bundle.metric_of[lane]
            order = first + lane - metric * walls.n_orders
            if metrics.status[metric] & UNDECIDED:
                bundle.is_inexact[word] ^= bit
                continue
            value = size = 0.0
            wrapped = 0
            for term in range(walls.starts[wall], walls.starts[wall + 1]):
                length = metric * m + walls.edge_orders[order * m + walls.edges[term]]
                product = walls.coefficients[term] * metrics.values[length]
                value += product
                size += abs(product)
                if metrics.has_residues:
                    wrapped = wrapping_add(wrapped, walls.coefficients[term], metrics.residues[length])
            is_integral = metrics.is_integral[metric] != 0
            bound = size * walls.rounding
            if not (is_integral & (size < 2.0**52)) | ((abs(value) > bound) & (size > _SMALLEST)):
                if not is_integral & metrics.has_residues & (bound < 2.0**61):
                    metrics.status[metric] |= UNDECIDED
                    continue
                value = np.float64(wrapped)
            if value != 0:
                bits[place + WORDS] ^= bit
                bits[place + 2 * WORDS * (value > 0)] |= bit
                if abs(value) <= HAIR * size:
                    metrics.status[metric] |= NEAR_MISS


@stage
def _sign_walls(walls: Walls, start: int, end: int, n_lanes: int, bundle: Bundle) -> None:
    """Write the masks of < and > for these walls, in the lanes where float32 is sure of them."""
    lane = 0
    while lane < n_lanes:
        for wall in range(start, end):
            total = no_singles()
            for term in range(walls.starts[wall], walls.starts[wall + 1]):
                lengths = load(bundle.lengths, lane * walls.n_edges + SINGLES * walls.edges[term])
                total = add_multiple(total, walls.coefficients[term], lengths)
            store_signs(bundle.literal_bits, 3 * WORDS * wall + (lane >> 6), total, walls.tolerances[wall])
        lane += SINGLES


@stage
def _sign_walls_exactly(walls: Walls, start: int, end: int, bundle: Bundle) -> None:
    """The same in int16, which takes half the time."""
    for wall in range(start, end):
        total = no_shorts()
        for term in range(walls.starts[wall], walls.starts[wall + 1]):
            total = add_shorts(
                total,
                walls.coefficients[term],
                bundle.short_lengths,
                SINGLES * walls.edges[term],
                SINGLES * walls.n_edges,
            )
        store_short_signs(bundle.literal_bits, 3 * WORDS * wall, total)


@stage
def _walk(nodes: Nodes, node: int, bundle: Bundle, n_hits: int, room: int) -> tuple[int, int]:
    """Go on from a node until the end, or until the hits fill their room. Return the next node and their number.

    Whether a mask is empty cannot be predicted, so only a node with a long branch below it jumps on that.
    """
    while (node < nodes.n_nodes) & (n_hits < room):
        literals = both(load(bundle.literal_bits, nodes.firsts[node]), load(bundle.literal_bits, nodes.seconds[node]))
        bits = both(load(bundle.level_bits, nodes.sources[node]), literals)
        store(bundle.level_bits, nodes.targets[node], bits)
        if_alive = opaque(-has_lanes(bits))  # all ones, or 0
        store(bundle.hit_bits, WORDS * n_hits, bits)
        weight = nodes.weights[node] & if_alive
        bundle.hits[n_hits] = node << 32 | weight
        n_hits += weight != 0
        skip = nodes.skips[node] & ~if_alive
        node = opaque(skip) if skip else node + 1
    return node, n_hits


@stage
def _count(terms: Terms, bundle: Bundle, n_hits: int, tally: HitCounters) -> None:
    """Add the weight of each hit to the counters, in the lanes of its mask. Each weight is multiplied out once."""
    n_weights = 0
    for hit in range(n_hits):
        weight = (bundle.hits[hit] & 2**32 - 1) - 1
        earlier = tally.earlier_hit[hit] = tally.last_hit[weight]
        tally.last_hit[weight] = hit
        tally.weights[n_weights] = weight
        n_weights += earlier < 0
    for place in range(n_weights):
        weight = tally.weights[place]
        link = tally.last_hit[weight]
        tally.last_hit[weight] = -1
        while link >= 0:
            n_cones = no_counts()
            room = 255  # a lane's count is one byte
            while (link >= 0) & (room > 0):
                n_cones = count_lanes(n_cones, bundle.hit_bits, WORDS * link)
                link = tally.earlier_hit[link]
                room -= 1
            for term in range(terms.starts[weight], terms.starts[weight + 1]):
                add_counts(tally.counters, LANES * terms.counters[term], terms.counts[term], n_cones)


@stage
def _weigh(terms: Terms, column: int, tally: HitCounters, n_lanes: int) -> None:
    """Write one column's sum for each lane."""
    lane = 0
    while lane < n_lanes:
        total = zeros()
        for counter in range(terms.n_counters):
            amount = terms.amounts[counter * terms.n_columns + column]
            if amount != 0:
                total = add_multiple(total, amount, load_counts(tally.counters, LANES * counter + lane))
        store(tally.sums, lane, total)
        lane += 64


@stage
def _sign_bundle(walls: Walls, metrics: Metrics, first: int, bundle: Bundle) -> int:
    """Fill the masks of the literals for the bundle that starts at this lane, and return its number of lanes."""
    n_lanes = metrics.n_metrics * walls.n_orders - first
    n_lanes = LANES if n_lanes > LANES else n_lanes
    is_short = _load_lanes(walls, metrics, first, n_lanes, bundle)
    bits = bundle.literal_bits
    in_use = load(bundle.level_bits, 0)
    on_a_wall = no_bits()
    start = 0
    last = walls.n_unguarded
    while start < last:
        end = start + _WALLS_AT_A_TIME if start + _WALLS_AT_A_TIME < last else last
        if is_short:
            _sign_walls_exactly(walls, start, end, bundle)
        else:
            _sign_walls(walls, start, end, n_lanes, bundle)
        for wall in range(start, end):
            place = 3 * WORDS * wall
            zero = differ(both(either(load(bits, place), load(bits, place + 2 * WORDS)), in_use), in_use)
            store(bits, place + WORDS, zero)
            if has_lanes(both(zero, load(bundle.is_inexact, 0))):
                _settle_signs(walls, wall, metrics, first, bundle)
            on_a_wall = either(on_a_wall, load(bits, place + WORDS))
        start = end
        if has_lanes(on_a_wall):
            last = walls.n_walls
    return n_lanes


@kernel(None, makes_arrays=False)
def add_up(arguments: tuple[Walls, Metrics, Nodes, Bundle, Terms, HitCounters, Array]) -> None:
    """Add to the last argument (columns x metrics) the weights of the cones that hold in each lane of each metric."""
    walls, metrics, nodes, bundle, terms, tally, totals = pointers(arguments)
    first = 0
    while first < metrics.n_metrics * walls.n_orders:
        n_lanes = _sign_bundle(walls, metrics, first, bundle)
        node = 0
        while node < nodes.n_nodes:
            node, n_hits = _walk(nodes, node, bundle, 0, MOST_HITS)
            for place in range(LANES * terms.n_counters):
                tally.counters[place] = 0
            _count(terms, bundle, n_hits, tally)
            for column in range(terms.n_columns):
                _weigh(terms, column, tally, n_lanes)
                for lane in range(n_lanes):
                    totals[column * metrics.n_metrics + bundle.metric_of[lane]] += np.int64(tally.sums[lane])
        first += LANES


@kernel(None, makes_arrays=False)
def list_cones(arguments: tuple[Walls, Metrics, Nodes, Bundle, Array], first_bundle: int, n_bundles: int) -> None:
    """List the hits of these bundles, which must have room. The last argument gets their number after each bundle."""
    walls, metrics, nodes, bundle, hit_ends = pointers(arguments)
    n_hits = 0
    for number in range(n_bundles):
        _sign_bundle(walls, metrics, LANES * (first_bundle + number), bundle)
        _, n_hits = _walk(nodes, 0, bundle, n_hits, 2**62)
        hit_ends[number] = n_hits
