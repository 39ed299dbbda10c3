"""Counts the choices at some corners of |D| by their *keys*, which say all that the counts need of them.

A key is a sequence of labels, and the keys are held in a trie: a row for each prefix, after that of its parent. So a
count needs no room for its cells, and keys that begin alike are weighed together. See "Counting" in
docs/mathematics.md.
"""

from paramsys.base.arrays import Array
from paramsys.graph.incidence import Incidence
from paramsys.runtime.jit import kernel, step, variable
from paramsys.system.burnt_set_kernels import IS_REACHED, KEPT, NEVER, SET_OF, minimal_sets
from paramsys.system.firing_kernels import (
    DEPTH,
    DONE,
    FOUND,
    LINKS,
    N_ROWS,
    N_UNTIED,
    NO_ROWS,
    NODE_OF,
    NODES,
    QUEUE,
    SCRATCH,
    SIZES,
    SLACK,
    SPARE,
    STARTS,
    STEPS,
    next_choice,
    survey,
)  # fmt: skip

PARENT, VERTEX, CHIPS, WAYS, TAG, COUNT = range(6)
"""A row of a trie. Its label says that a vertex has so many spare chips, and so many slack links to send them along.

The top comes first, then the other cut vertices, and then the plain vertices that have both. A key of cells ends with
a `SHAPE`. In a key of generators, the top's tag is the two fewest arrivals, as digits to the base `ARRIVALS`. Any
other tag is twice the chips that stay on the vertex, plus 1 if a burnt set stands in what hangs from it.
"""
PLAIN, SHAPE = -1, -2
"""In the place of a vertex: one from which nothing hangs; and no vertex, but a dimension and an s."""
CELLS, GENERATORS = range(2)
"""The two rows that have no parent."""
ARRIVALS = 2 * NEVER
_IS_CUT = SCRATCH + 7
_PAIR = 1 << 31
_SALT = 0x2545F4914F6CDD1D


@step
def _child(trie: Array, slots: Array, sizes: Array, parent: int, vertex: int, chips: int, ways: int, tag: int) -> int:
    """The row with this parent and label, which is made if need be."""
    digest = variable(parent) * _SALT + (vertex << 26) + (chips << 13) + ways + tag * 97
    slot = ((digest * _SALT) >> 32) & (len(slots) - 1)
    while slots[slot]:
        row = trie[slots[slot]]
        if (
            not (row[PARENT] ^ parent)
            | (row[VERTEX] ^ vertex)
            | (row[CHIPS] ^ chips)
            | (row[WAYS] ^ ways)
            | (row[TAG] ^ tag)
        ):
            return slots[slot]
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot], row = sizes[N_ROWS], trie[sizes[N_ROWS]]
    row[PARENT], row[VERTEX], row[CHIPS], row[WAYS], row[TAG], row[COUNT] = parent, vertex, chips, ways, tag, 0
    sizes[N_ROWS] += 1
    return slots[slot]


@step
def _count_key(at: Array, cuts: Array, trie: Array, slots: Array, arrivals: int, standing: int) -> None:
    """Count the present choice: as cells with `arrivals` -1, or else as generators with the chips in `KEPT`.

    `standing` is the cut vertex below which a burnt set stands, or else the top.
    """
    is_generator = arrivals >= 0
    row, plain, n_plain = variable(is_generator), at[QUEUE], 0
    for node in range(1, at[SIZES, NODES]):
        if at[SPARE, node] and at[SLACK, node] and not at[_IS_CUT, node]:
            # Plain vertices are alike, so they are sorted. In a generator, one with a single way weighs 1.
            if is_generator and at[SLACK, node] == 1:
                continue
            pair, place = at[SPARE, node] * _PAIR + at[SLACK, node], n_plain
            while place and plain[place - 1] > pair:
                plain[place] = plain[place - 1]
                place -= 1
            plain[place] = pair
            n_plain += 1
    for place in range(len(cuts) + n_plain + (not is_generator)):
        if place < len(cuts):
            vertex, node = cuts[place], at[NODE_OF, cuts[place]]
            chips, ways = at[SPARE, node], at[SLACK, node] * (at[SPARE, node] > 0)
            tag = is_generator * (2 * at[KEPT, node] + (vertex == standing) if place else arrivals)
        elif place < len(cuts) + n_plain:
            vertex, chips, ways, tag = PLAIN, plain[place - len(cuts)] // _PAIR, plain[place - len(cuts)] % _PAIR, 0
        else:
            vertex, chips, ways, tag = SHAPE, at[SIZES, DEPTH], at[SIZES, N_UNTIED], 0
        row = _child(trie, slots, at[SIZES], row, vertex, chips, ways, tag)
    trie[row, COUNT] += 1
    at[SIZES, STEPS] -= at[SIZES, LINKS]


@step
def _count_generators(at: Array, cuts: Array, trie: Array, slots: Array) -> bool:
    """Count the present choice, of dimension 0, for each way to keep chips that may be extremal; if there is room.

    More chips on a vertex only shrink the burnt sets. So where none is extremal, none is with more.
    """
    n_nodes, node = at[SIZES, NODES], variable(0)
    for other in range(1, n_nodes):
        at[KEPT, other] = 0 if at[SLACK, other] | at[_IS_CUT, other] else at[SPARE, other]
    while True:
        fewest, second, first_fire = minimal_sets(at)
        for place in range(len(cuts) if second else 0):
            below = at[NODE_OF, cuts[place]]
            # A set that stands below a vertex takes the place of the one that holds that vertex.
            others = second if at[SET_OF, below] == first_fire else fewest
            if place == 0 or (at[IS_REACHED, below] and others):
                if at[SIZES, N_ROWS] + n_nodes >= len(trie):
                    return False
                _count_key(at, cuts, trie, slots, others if place else fewest * ARRIVALS + second, cuts[place])
        is_spent = second == 0
        node = node if is_spent else n_nodes - 1
        while node:
            # A cut vertex with a chip for each link never burns, so more chips change nothing.
            most = (
                min(at[SPARE, node], at[STARTS, node + 1] - at[STARTS, node]) if at[_IS_CUT, node] else at[SPARE, node]
            )
            if at[SLACK, node] | at[_IS_CUT, node]:
                if not is_spent and at[KEPT, node] < most and at[SLACK, node] < 2:
                    break
                at[KEPT, node] = 0
            node, is_spent = node - 1, False
        if node == 0 or at[SIZES, STEPS] < 0:
            return True
        at[KEPT, node] += 1


@kernel(lambda graph, is_apart, root, corners, at, *_: 1.5 * at[SIZES, STEPS], makes_arrays=False, has_short_loops=True)
def tally(
    graph: Incidence, is_apart: Array, root: int, corners: Array, at: Array, sets: Array, marks: Array, trie: Array,
    cuts: Array, slots: Array,
) -> int:  # fmt: skip
    """Make the trie of the choices at these corners, and say how that ended. `N_ROWS` is its size.

    `cuts` are the vertices that are apart, with the root first, and `slots` is an empty hash table.
    """
    at[SIZES, N_ROWS] = 2
    for number in range(len(corners)):
        survey(graph, is_apart, root, corners[number], at)
        for vertex in range(len(is_apart)):
            at[_IS_CUT, at[NODE_OF, vertex]] = is_apart[vertex]
        outcome = FOUND
        while outcome == FOUND:
            if at[SIZES, DEPTH] == 0 and not _count_generators(at, cuts, trie, slots):
                return NO_ROWS
            if at[SIZES, N_ROWS] + at[SIZES, NODES] >= len(trie):
                return NO_ROWS
            _count_key(at, cuts, trie, slots, variable(-1), root)
            outcome = next_choice(at, sets, marks, True)
        if outcome != DONE:
            return outcome
    return DONE


@kernel(lambda trie, slots, sizes, other: 12 * len(other), makes_arrays=False, has_short_loops=True)
def merge(trie: Array, slots: Array, sizes: Array, other: Array) -> None:
    """Add another trie to one that has room for it. The other's `PARENT` becomes each row's place in the sum."""
    other[CELLS, PARENT], other[GENERATORS, PARENT] = CELLS, GENERATORS
    for number in range(2, len(other)):
        row = other[number]
        row[PARENT] = _child(
            trie, slots, sizes, other[row[PARENT], PARENT], row[VERTEX], row[CHIPS], row[WAYS], row[TAG]
        )
        trie[row[PARENT], COUNT] += row[COUNT]
