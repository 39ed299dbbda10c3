"""Goes through the *choices* at some corners of |D|, and lists their anchor cells.

A choice unties some edges and then lets down a falling chain of parts. It is a cell whose dimension is the length of
that chain, and it stands for all those that its spare chips make along slack links. The corner itself is the first.
See "The search" in docs/mathematics.md.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array
from paramsys.graph.incidence import Incidence
from paramsys.runtime.driver import DONE, FOUND, PAUSED, search_kernel
from paramsys.runtime.jit import step, variable
from paramsys.runtime.records import Record, record, records
from paramsys.system.firing_kernels import (
    LOOSE,
    NO_ROWS,
    NO_SETS,
    Link,
    Outline,
    Sizes,
    flood,
    let_down,
    list_firing_sets,
    send,
    survey,
    take_back,
)

ALL_CELLS, VERTICES, LIKELY_GENERATORS = range(3)
"""What to list. The last are the vertices that pass a quick test, which every extremal generator does."""


class Corners(NamedTuple):
    """The job of a kernel that goes through choices."""

    graph: Incidence
    cuts: Array
    """The root, and the other vertices from which something hangs."""
    is_apart: Array
    slopes: Array
    wanted: int


class Choice(Record):
    n_surveyed: int
    """The present corner is the last of so many."""
    n_untied: int
    depth: int
    """How many parts are let down."""


class Storey(Record):
    """The firing sets within part 0 at one depth are those from `start` to before `end`. The last is part 0 itself."""

    start: int
    end: int
    next: int
    n_paid: int
    """Before the part was let down that led here."""


class Chain(NamedTuple):
    choice: Choice
    storeys: Sequence[Storey]
    marks: Array
    """For each part that is let down, the set of the nodes that paid for it, and that of those below its least."""

    @staticmethod
    def of(graph: Incidence) -> "Chain":
        """Room for any chain on this graph."""
        n = len(graph.chips)
        return Chain(record(Choice), records(Storey, n + 1), np.zeros((n, 2, -(-n // 32)), np.int64))


@step
def _untie(at: Outline, choice: Choice, link: Link, chips: int) -> None:
    choice.n_untied += chips
    send(at, link, chips)
    send(at, at.links[link.twin], chips)


@step
def _next_untying(at: Outline, choice: Choice) -> bool:
    """Go on to the next set of tied edges that both their ends pay for, and that leaves the rest connected."""
    sizes, nodes, links = at.meter, at.nodes, at.links
    number = at.paid[sizes.n_paid - 1] + 1 if sizes.n_paid else variable(0)
    while True:
        if number == sizes.n_links:
            if sizes.n_paid == 0:
                return False
            sizes.n_paid -= 1
            number = at.paid[sizes.n_paid]
            _untie(at, choice, links[number], variable(-1))
        elif links[number].half & 1 and links[number].is_tied:
            link = links[number]
            if min(nodes[link.owner].spare, nodes[link.target].spare) > (link.owner == link.target):
                _untie(at, choice, link, variable(1))
                for node in range(sizes.n_nodes):
                    nodes[node].part = LOOSE
                n_reached = flood(nodes, links, at.queue, link.owner, variable(0))
                for node in range(sizes.n_nodes):
                    nodes[node].part = 0
                sizes.steps -= sizes.n_links
                if n_reached == sizes.n_nodes:
                    at.paid[sizes.n_paid] = number
                    sizes.n_paid += 1
                    return True
                _untie(at, choice, link, variable(-1))
        number += 1


@step
def _is_in_order(whole: Array, kept: Array, marks: Array, depth: int, n_words: int) -> bool:
    """Whether what one set leaves out of another may be the next part. Untied parts go by their least nodes."""
    for k in range(depth - 1, -1, -1):
        payers = lower = 0
        for word in range(n_words):
            part = whole[word] & ~kept[word]
            payers |= part & marks[k, 0, word]
            lower |= part & marks[k, 1, word]
        if payers or lower:
            return payers != 0
    return True


@step
def _next_chain(at: Outline, chain: Chain, sets: Array) -> int:
    """Go on to the next falling chain of firing sets, depth first."""
    sizes, (choice, storeys, marks) = at.meter, chain
    n_words = (sizes.n_nodes + 31) >> 5
    while sizes.steps >= 0:
        depth, storey = choice.depth, storeys[choice.depth]
        kept, end, n_paid = storey.next, storey.end, sizes.n_paid
        if kept == end - 1:
            if depth == 0:
                return DONE
            take_back(at, depth, storey.n_paid)
            choice.depth -= 1
            continue
        if end + kept - storey.start >= len(sets):
            return NO_SETS
        storey.next += 1
        if not _is_in_order(sets[end - 1], sets[kept], marks, depth, n_words):
            continue
        least = let_down(at, sets[kept], depth + 1)
        if least < 0:
            continue
        for word in range(n_words):
            marks[depth, 0, word] = 0
            marks[depth, 1, word] = (1 << min(max(least - 32 * word, 0), 32)) - 1
        for i in range(n_paid, sizes.n_paid):
            payer = at.links[at.paid[i]].owner
            marks[depth, 0, payer >> 5] |= 1 << (payer & 31)
        # The sets of the next storey are those within the one that was kept.
        top = end
        for other in range(storey.start, kept + 1):
            outside = 0
            for word in range(n_words):
                sets[top, word] = sets[other, word]
                outside |= sets[other, word] & ~sets[kept, word]
            top += outside == 0
        sizes.steps -= kept - storey.start + sizes.n_links
        choice.depth += 1
        storey = storeys[choice.depth]
        storey.start, storey.end, storey.next, storey.n_paid = end, top, end, n_paid
        return FOUND
    return PAUSED


@step
def next_choice(job: Corners, at: Outline, chain: Chain, sets: Array) -> int:
    """Go on to the next choice, which costs a few passes over the links. Only `ALL_CELLS` has any with a chain."""
    sizes, choice, first = at.meter, chain.choice, chain.storeys[0]
    if choice.n_surveyed and job.wanted == ALL_CELLS:
        if not sizes.has_all_sets:
            outcome = list_firing_sets(at, sets)
            if outcome != DONE:
                return outcome
            first.end, first.next = sizes.n_sets, 0
        outcome = _next_chain(at, chain, sets)
        if outcome != DONE:
            return outcome
        sizes.n_sets = sizes.has_all_sets = 0
    if choice.n_surveyed and _next_untying(at, choice):
        return FOUND
    if choice.n_surveyed == len(job.slopes):
        return DONE
    survey(job.graph, job.is_apart, job.cuts[0], job.slopes[choice.n_surveyed], at)
    choice.n_surveyed += 1
    return FOUND


class Deepening(Record):
    """The digits of an odometer are the slack links whose nodes have spare chips."""

    n_digits: int
    is_turning: int
    n_rows: int


class Digit(Record):
    half: int
    owner: int
    sent: int


class Listing(NamedTuple):
    """The work of `write_cells`, whose result is the first `state.n_rows` of `rows`."""

    at: Outline
    chain: Chain
    sets: Array
    state: Deepening
    digits: Sequence[Digit]
    rows: Array

    @property
    def meter(self) -> Sizes:
        return self.at.meter


@step
def _turn(at: Outline, digits: Sequence[Digit], n_digits: int) -> bool:
    """Send the spare chips in the next way; or take them all back, after the last."""
    for i in range(n_digits - 1, -1, -1):
        digit, owner = digits[i], at.nodes[digits[i].owner]
        change = 1 if owner.spare else -digit.sent
        at.halves[digit.half].slope -= change
        owner.spare -= change
        digit.sent += change
        if change > 0:
            return True
    return False


@search_kernel
def write_cells(job: Corners, work: Listing) -> int:
    """Write the slopes of each choice, with its spare chips sent in every way along the slack links."""
    at, chain, sets, state, digits, rows = work
    sizes, nodes = at.meter, at.nodes
    while sizes.steps >= 0:
        if state.n_rows == len(rows):
            return NO_ROWS
        if not state.is_turning:
            outcome = next_choice(job, at, chain, sets)
            if outcome != FOUND:
                return outcome
            corner, state.n_digits = job.slopes[chain.choice.n_surveyed - 1], 0
            for number in range(sizes.n_links):
                link, digit = at.links[number], digits[state.n_digits]
                digit.half, digit.owner, digit.sent = link.half, link.owner, 0
                has_fired = at.halves[link.half].slope != corner[link.half]
                is_slack = has_fired | (corner[link.half] + corner[link.half ^ 1] != 0)
                state.n_digits += is_slack & (nodes[link.owner].spare > 0)
        # A fire between a chip on a vertex and one inside an edge burns nothing else, and two such are disjoint.
        n_shut_in = 0
        for i in range(state.n_digits if job.wanted == LIKELY_GENERATORS else 0):
            n_shut_in += nodes[digits[i].owner].spare > 0
        if n_shut_in < 2:
            row = rows[state.n_rows]
            for half in range(len(row)):
                row[half] = at.halves[half].slope
            state.n_rows += 1
        sizes.steps -= 1 + (rows.shape[1] >> 2)
        state.is_turning = _turn(at, digits, state.n_digits)
    return PAUSED
