"""Counts the choices at some corners of |D| by their *keys*, which say all that the counts need of them.

A key is a sequence of labels, and the keys are held in a trie: a row for each prefix, after that of its parent. So a
count needs no room for its cells, and keys that begin alike are weighed together. See "Counting" in
docs/mathematics.md.
"""

from collections.abc import Sequence
from typing import NamedTuple

from paramsys.base.arrays import Array
from paramsys.runtime.driver import DONE, FOUND, PAUSED, Meter, search_kernel
from paramsys.runtime.jit import step, variable
from paramsys.runtime.records import Record
from paramsys.system.burnt_set_kernels import NEVER, Blaze, Guard, find_minimal_sets
from paramsys.system.choice_kernels import Chain, Choice, Corners, next_choice
from paramsys.system.firing_kernels import NO_ROWS, Outline, Sizes

PLAIN, SHAPE = -1, -2
"""In the place of a vertex: one from which nothing hangs; and no vertex, but a dimension and an s."""
CELLS, GENERATORS = range(2)
"""The two rows that have no parent."""
ARRIVALS = 2 * NEVER
_PAIR = 1 << 31
_SALT = 0x2545F4914F6CDD1D


class Prefix(Record):
    """A row of a trie. Its label says that a vertex has so many spare chips, and so many slack links to send them by.

    The top comes first, then the other cut vertices, and then the plain vertices that have both. A key of cells ends
    with a `SHAPE`. In a key of generators, the top's tag is the two fewest arrivals, as digits to the base `ARRIVALS`.
    Any other tag is twice the chips that stay on the vertex, plus 1 if a burnt set stands in what hangs from it.
    """

    parent: int
    vertex: int
    chips: int
    ways: int
    tag: int
    count: int


class Ledger(Meter):
    n_rows: int
    n_slots: int
    """The size of the hash table when it was last filled."""
    place: int
    """The next cut vertex to try for the present generator, or the next row to merge."""
    is_keeping: int
    """Whether the present choice is a vertex of |D|, whose ways to keep chips are being gone through."""
    raised: int
    """The node that last kept one more."""


class Tallying(NamedTuple):
    """The work of `tally`. `slots` is a hash table of the rows of `trie`, and twice as long."""

    at: Outline
    chain: Chain
    sets: Array
    blaze: Blaze
    state: Ledger
    trie: Sequence[Prefix]
    slots: Array

    @property
    def meter(self) -> Sizes:
        return self.at.meter


class Merging(NamedTuple):
    """The work of `merge`."""

    meter: Ledger
    trie: Sequence[Prefix]
    slots: Array


@step
def _slot(trie: Sequence[Prefix], slots: Array, label: Prefix) -> int:
    """The slot of the row that has this parent and label, or else an empty one for it."""
    digest = variable(label.parent) * _SALT + (label.vertex << 26) + (label.chips << 13) + label.ways + label.tag * 97
    slot = ((digest * _SALT) >> 32) & (len(slots) - 1)
    while slots[slot]:
        row = trie[slots[slot]]
        differs = (row.parent ^ label.parent) | (row.vertex ^ label.vertex) | (row.chips ^ label.chips)
        if not differs | (row.ways ^ label.ways) | (row.tag ^ label.tag):
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@step
def _child(trie: Sequence[Prefix], slots: Array, state: Ledger) -> int:
    """The row that equals the one just past the end, which is kept if there is none."""
    slot = _slot(trie, slots, trie[state.n_rows])
    if not slots[slot]:
        slots[slot] = state.n_rows
        state.n_rows += 1
    return slots[slot]


@step
def _hash_anew(trie: Sequence[Prefix], slots: Array, state: Ledger) -> None:
    """Fill the table again, if it has grown."""
    if state.n_slots != len(slots):
        state.n_slots = len(slots)
        for slot in range(len(slots)):
            slots[slot] = 0
        for number in range(GENERATORS + 1, state.n_rows):
            slots[_slot(trie, slots, trie[number])] = number


@step
def _count_key(cuts: Array, work: Tallying, choice: Choice, arrivals: int, standing: int) -> None:
    """Count the present choice: as cells with `arrivals` -1, or else as generators with the chips that are kept.

    `standing` is the cut vertex below which a burnt set stands, or else the top.
    """
    at, _, _, blaze, state, trie, slots = work
    is_generator = arrivals >= 0
    plain, n_plain = at.queue, 0
    for number in range(1, at.meter.n_nodes):
        node = at.nodes[number]
        # Plain vertices are alike, so they are sorted. In a generator, one with a single way weighs 1.
        if node.spare and node.slack > is_generator and not node.is_apart:
            pair, place = node.spare * _PAIR + node.slack, n_plain
            while place and plain[place - 1] > pair:
                plain[place] = plain[place - 1]
                place -= 1
            plain[place] = pair
            n_plain += 1
    row = variable(is_generator)
    for place in range(len(cuts) + n_plain + (not is_generator)):
        label = trie[state.n_rows]
        label.parent, label.tag = row, 0
        if place < len(cuts):
            number = at.vertices[cuts[place]].node
            node = at.nodes[number]
            label.vertex, label.chips, label.ways = cuts[place], node.spare, node.slack * (node.spare > 0)
            if is_generator:
                label.tag = 2 * blaze.guards[number].kept + (cuts[place] == standing) if place else arrivals
        elif place < len(cuts) + n_plain:
            pair = plain[place - len(cuts)]
            label.vertex, label.chips, label.ways = PLAIN, pair // _PAIR, pair % _PAIR
        else:
            label.vertex, label.chips, label.ways = SHAPE, choice.depth, choice.n_untied
        row = _child(trie, slots, state)
    trie[row].count += 1
    at.meter.steps -= at.meter.n_links


@step
def _next_keeping(at: Outline, guards: Sequence[Guard], raised: int) -> int:
    """Keep one more chip on some node, as an odometer would, and return that node; or 0 after the last way.

    More chips on a vertex only shrink the burnt sets. So where none was extremal after a node was `raised`, none is
    with more, and the nodes from that one on are passed over.
    """
    is_spent = raised >= 0
    for number in range(raised if is_spent else at.meter.n_nodes - 1, 0, -1):
        node, guard = at.nodes[number], guards[number]
        if node.slack | node.is_apart:
            # A cut vertex with a chip for each link never burns, so more chips change nothing.
            most = min(node.spare, node.end - node.first) if node.is_apart else node.spare
            if not is_spent and guard.kept < most and node.slack < 2:
                guard.kept += 1
                return number
            guard.kept = 0
        is_spent = False
    return 0


@search_kernel
def tally(job: Corners, work: Tallying) -> int:
    """Make the trie of the choices. Each turn of the loop counts one key at most."""
    at, chain, sets, blaze, state, trie, slots = work
    sizes, (fires, guards, _), cuts = at.meter, blaze, job.cuts
    _hash_anew(trie, slots, state)
    while sizes.steps >= 0:
        if state.n_rows + len(at.nodes) >= len(trie):
            return NO_ROWS
        arrivals, standing = variable(-1), cuts[0]
        if not state.is_keeping:
            outcome = next_choice(job, at, chain, sets)
            if outcome != FOUND:
                return outcome
            if chain.choice.depth == 0:
                state.is_keeping, state.place, state.raised = 1, 0, 0
                for number in range(1, sizes.n_nodes):
                    node = at.nodes[number]
                    guards[number].kept = 0 if node.slack | node.is_apart else node.spare
        else:
            if state.place == 0:
                find_minimal_sets(at, blaze)
            if fires.second == 0 or state.place == len(cuts):
                state.raised = _next_keeping(at, guards, variable(-1) if fires.second else state.raised)
                state.is_keeping, state.place = state.raised > 0, 0
                continue
            standing = cuts[state.place]
            below = guards[at.vertices[standing].node]
            # A set that stands below a vertex takes the place of the one that holds that vertex.
            others = fires.second if below.minimal_fire == fires.first_fire else fires.fewest
            arrivals = others if state.place else fires.fewest * ARRIVALS + fires.second
            state.place += 1
            if state.place > 1 and not (below.is_reached and others):
                continue
        _count_key(cuts, work, chain.choice, arrivals, standing)
    return PAUSED


@search_kernel
def merge(other: Sequence[Prefix], work: Merging) -> int:
    """Add the rows of another trie from `place` on. The parent of each becomes its own place in the sum."""
    state, trie, slots = work
    _hash_anew(trie, slots, state)
    other[CELLS].parent, other[GENERATORS].parent = CELLS, GENERATORS
    while state.place < len(other):
        if state.steps < 0 or state.n_rows == len(trie):
            return PAUSED if state.steps < 0 else NO_ROWS
        row, label = other[state.place], trie[state.n_rows]
        label.parent, label.vertex, label.chips = other[row.parent].parent, row.vertex, row.chips
        label.ways, label.tag = row.ways, row.tag
        row.parent = _child(trie, slots, state)
        trie[row.parent].count += row.count
        state.place += 1
        state.steps -= 10
    return DONE
