"""The sets that can fire at one corner of |D|. No length is needed.

Terms are those of "The search" in docs/mathematics.md. An edge is *tied* while it has no chip inside. Vertices
without chips that are tied together always move as one, so they are one *node*, and each other vertex is a node too.
A *link* is a half-edge that is not tied inside such a node. A set of nodes is a row of 32-bit words.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array
from paramsys.graph.incidence import Incidence
from paramsys.runtime.driver import DONE, NO_ROOM, PAUSED, Meter
from paramsys.runtime.jit import step, variable
from paramsys.runtime.records import Record, record, records

NO_SETS, NO_ROWS = NO_ROOM, NO_ROOM + 1
_FREE, _WAITING, _CHOSEN, BURNT = range(4)
"""The states of a node. A fire adds `BURNT` to any of the others."""
LOOSE = -1
"""The part of a node that `flood` is yet to reach."""
_UNSEEN, _SEEN = -2, -1
"""The node of a vertex that `survey` is yet to place."""


class Vertex(Record):
    chips: int
    node: int
    arrival: int
    """Of the vertex that `survey` reached in this turn, the tied half-edge that led to it."""


class Half(Record):
    slope: int
    """The corner's, less one for each chip that has been sent into the edge."""
    link: int


class Node(Record):
    first: int
    end: int
    """Its links are those from `first` to before `end`."""
    spare: int
    """The chips that it has left."""
    slack: int
    """Its links that bound nothing, along which it may send any of those."""
    part: int
    """0 for the nodes that stay with the root, and k for those of the k-th part that was let down."""
    state: int
    is_apart: int


class Link(Record):
    half: int
    owner: int
    target: int
    twin: int
    """The link at the other end of its edge."""
    is_tied: int


class Branch(Record):
    """Where `list_firing_sets` let a node burn, and may come back to choose it."""

    place: int
    n_seen: int
    n_burnt: int


class Sizes(Meter):
    n_nodes: int
    n_links: int
    n_paid: int
    n_sets: int
    """0 until the sets of the present corner are being listed."""
    n_branches: int
    has_all_sets: int


class Outline(NamedTuple):
    """A corner's nodes and links, and room to work on them. Node 0 holds the root."""

    meter: Sizes
    vertices: Sequence[Vertex]
    halves: Sequence[Half]
    nodes: Sequence[Node]
    links: Sequence[Link]
    branches: Sequence[Branch]
    paid: Array
    """The links that chips were sent into, in turn. After those comes room for the nodes that a fire burns."""
    queue: Array

    @staticmethod
    def of(graph: Incidence) -> "Outline":
        """Room for any corner of this graph."""
        n, n_halves = len(graph.chips), len(graph.ends)
        parts = records(Vertex, n), records(Half, n_halves), records(Node, n), records(Link, n_halves)
        return Outline(record(Sizes), *parts, records(Branch, n), *np.zeros((2, n + n_halves + 1), np.int64))


def empty_sets(graph: Incidence) -> Array:
    """Room for some sets of nodes."""
    return np.zeros((256, -(-len(graph.chips) // 32)), np.int64)


@step
def survey(graph: Incidence, is_apart: Array, root: int, corner: Array, at: Outline) -> None:
    """Find a corner's nodes and links. A vertex that `is_apart` is a node even if it has no chip."""
    ends, starts, leaving, chips = graph
    sizes, vertices, halves, nodes, links, _, _, stack = at
    for vertex in range(len(chips)):
        vertices[vertex].chips, vertices[vertex].node = chips[vertex], _UNSEEN
    for half in range(len(ends)):
        halves[half].slope = corner[half]
        vertices[ends[half]].chips += corner[half]
    vertices[root].node = _SEEN
    n_nodes = n_links = 0
    n_reached = 1
    for turn in range(len(chips)):
        seed = ends[vertices[turn].arrival ^ 1] if turn else root
        if vertices[seed].node >= 0:
            continue
        node = nodes[n_nodes]
        node.first, node.spare, node.is_apart = n_links, vertices[seed].chips, is_apart[seed]
        node.slack, node.part, node.state = 0, 0, _FREE
        vertices[seed].node, stack[0], size = n_nodes, seed, 1
        while size:
            size -= 1
            vertex = stack[size]
            for i in range(starts[vertex], starts[vertex + 1]):
                half = leaving[i]
                other, is_tied = ends[half ^ 1], int(corner[half] + corner[half ^ 1] == 0)
                if is_tied and vertices[other].node == _UNSEEN:
                    vertices[other].node, vertices[n_reached].arrival = _SEEN, half
                    n_reached += 1
                if not is_tied or vertices[vertex].chips | vertices[other].chips | is_apart[vertex] | is_apart[other]:
                    link, halves[half].link = links[n_links], n_links
                    link.half, link.owner, link.is_tied = half, n_nodes, is_tied
                    node.slack += 1 - is_tied
                    n_links += 1
                elif vertices[other].node < 0:
                    vertices[other].node, stack[size] = n_nodes, other
                    size += 1
        node.end = n_links
        n_nodes += 1
    for number in range(n_links):
        link = links[number]
        link.target, link.twin = vertices[ends[link.half ^ 1]].node, halves[link.half ^ 1].link
    sizes.n_nodes, sizes.n_links = n_nodes, n_links
    sizes.n_paid = sizes.n_sets = sizes.has_all_sets = 0
    sizes.steps -= 3 * len(ends) + 1


@step
def flood(nodes: Sequence[Node], links: Sequence[Link], queue: Array, start: int, part: int) -> int:
    """Give this part to the loose nodes that are tied to `start`, and count them."""
    nodes[start].part, queue[0] = part, start
    head, tail = 0, 1
    while head < tail:
        node = nodes[queue[head]]
        head += 1
        for number in range(node.first, node.end):
            link = links[number]
            if nodes[link.target].part == LOOSE and link.is_tied:
                nodes[link.target].part, queue[tail] = part, link.target
                tail += 1
    return tail


@step
def burn(nodes: Sequence[Node], links: Sequence[Link], burnt: Array, start: int, size: int) -> tuple[int, bool]:
    """Spread Dhar's fire from a node until it meets a chosen one, and list what it burns from `size` on.

    Returns where the list ends, and whether the fire died out by itself.
    """
    burnt[size] = start
    nodes[start].state += BURNT
    spread, size, is_safe = size, size + 1, True
    while spread < size and is_safe:
        node = nodes[burnt[spread]]
        spread += 1
        for number in range(node.first, node.end):
            if links[number].is_tied:
                other = nodes[links[number].target]
                other.spare -= 1
                if other.spare < 0 and other.state < BURNT:
                    is_safe &= other.state != _CHOSEN
                    other.state += BURNT
                    burnt[size] = links[number].target
                    size += 1
    for i in range(spread, size):
        nodes[burnt[i]].state -= BURNT
    return spread, is_safe


@step
def _unburn(nodes: Sequence[Node], links: Sequence[Link], burnt: Array, first: int, end: int) -> None:
    for i in range(first, end):
        node = nodes[burnt[i]]
        node.state -= BURNT
        for number in range(node.first, node.end):
            nodes[links[number].target].spare += links[number].is_tied


@step
def list_firing_sets(at: Outline, sets: Array) -> int:
    """List the connected sets that hold the root and can fire, each after its subsets; or go on with that.

    A set grows from the root, and a node next to it is burnt or chosen. What is unburnt can always fire, so every
    branch ends in a set. Between two sets, the last branch is where the next one begins.
    """
    sizes, _, _, nodes, links, branches, burnt, seen = at
    if sizes.n_sets == 0:
        for number in range(sizes.n_nodes):
            nodes[number].state = _FREE
        seen[0], nodes[0].state, sizes.n_branches = 0, _WAITING, 1
        branches[0].place, branches[0].n_seen, branches[0].n_burnt = 0, 1, sizes.n_paid
    while True:
        if sizes.n_sets == len(sets):
            return NO_SETS
        sizes.n_branches -= 1
        branch, may_burn = branches[sizes.n_branches], False
        place, n_seen, n_burnt = branch.place, branch.n_seen, branch.n_burnt
        while place < n_seen:
            node = nodes[seen[place]]
            place += 1
            if node.state >= BURNT:
                continue
            if may_burn:
                end, is_safe = burn(nodes, links, burnt, seen[place - 1], n_burnt)
                if is_safe:
                    branch = branches[sizes.n_branches]
                    branch.place, branch.n_seen, branch.n_burnt = place - 1, n_seen, n_burnt
                    sizes.n_branches += 1
                    n_burnt = end
                    continue
                _unburn(nodes, links, burnt, n_burnt, end)
            node.state, may_burn = _CHOSEN, True
            for number in range(node.first, node.end):
                link = links[number]
                if nodes[link.target].state == _FREE and link.is_tied:
                    nodes[link.target].state, seen[n_seen] = _WAITING, link.target
                    n_seen += 1
        chosen = sets[sizes.n_sets]
        for word in range((sizes.n_nodes + 31) >> 5):
            chosen[word] = 0
        for number in range(sizes.n_nodes):
            chosen[number >> 5] |= int(nodes[number].state == _CHOSEN) << (number & 31)
        sizes.n_sets += 1
        sizes.steps -= 2 * sizes.n_links
        if sizes.n_branches == 0:
            sizes.has_all_sets = 1
            return DONE
        branch = branches[sizes.n_branches - 1]
        _unburn(nodes, links, burnt, branch.n_burnt, n_burnt)
        for i in range(branch.place, n_seen):
            if nodes[seen[i]].state < BURNT:
                nodes[seen[i]].state = _WAITING if i < branch.n_seen else _FREE
        if sizes.steps < 0:
            return PAUSED


@step
def send(at: Outline, link: Link, chips: int) -> None:
    """Send one chip into a tied link, which makes it slack, or with -1 take it back."""
    at.halves[link.half].slope -= chips
    at.nodes[link.owner].spare -= chips
    at.nodes[link.owner].slack += chips
    link.is_tied = at.links[link.twin].is_tied = int(chips < 0)


@step
def fire_towards(at: Outline, part: int) -> None:
    """Send a chip into each tied edge that leads from part 0 to this part."""
    sizes, nodes = at.meter, at.nodes
    for number in range(sizes.n_links):
        link = at.links[number]
        if nodes[link.target].part == part and nodes[link.owner].part == 0 and link.is_tied:
            send(at, link, variable(1))
            at.paid[sizes.n_paid] = number
            sizes.n_paid += 1


@step
def let_down(at: Outline, kept: Array, part: int) -> int:
    """Make a part of the nodes of part 0 that a set leaves out, and fire. Its least node, or -1 if not connected."""
    sizes, nodes = at.meter, at.nodes
    least = count = variable(0)
    for number in range(sizes.n_nodes - 1, 0, -1):
        if nodes[number].part == 0 and not (kept[number >> 5] >> (number & 31)) & 1:
            nodes[number].part, least = LOOSE, number
            count += 1
    sizes.steps -= sizes.n_links
    if flood(nodes, at.links, at.queue, least, part) < count:
        take_back(at, part, sizes.n_paid)
        return -1
    fire_towards(at, part)
    return least


@step
def take_back(at: Outline, part: int, n_paid: int) -> None:
    """Undo `let_down`, before which so many chips had been paid."""
    sizes, nodes = at.meter, at.nodes
    for number in range(sizes.n_nodes):
        if nodes[number].part == part or nodes[number].part == LOOSE:
            nodes[number].part = 0
    for i in range(n_paid, sizes.n_paid):
        send(at, at.links[at.paid[i]], variable(-1))
    sizes.n_paid = n_paid
