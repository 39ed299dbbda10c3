"""The sets that can fire at one corner of |D|, and the choices that lead to its anchor cells. No length is needed.

Terms are those of "The search" in docs/mathematics.md. An edge is *tied* while it has no chip inside. Vertices
without chips that are tied together always move as one, so they are one *node*, and each other vertex is a node too.
A *link* is a half-edge that is not tied inside such a node. A set of nodes is a row of 32-bit words.
"""

import numpy as np

from paramsys.base.arrays import Array
from paramsys.graph.incidence import Incidence
from paramsys.runtime.jit import step, variable

_FREE, _WAITING, _CHOSEN, BURNT = range(4)
LOOSE = -1
"""The part of a node that `flood` is yet to reach."""
_UNSEEN, _SEEN = -2, -1
"""The node of a vertex that `survey` is yet to place."""

DONE, FOUND, NO_STEPS, NO_SETS, NO_ROWS = range(5)
"""How a call ended: by itself, or for lack of steps, of room for sets, or of room for its results."""

# An outline, `at`, holds a corner's nodes and links and room to work on them. Node 0 holds the root. It is one array
# with these lines, since numba is slow to compile a tuple of many.
SIZES = 0
NODES, LINKS, N_PAID, STEPS, N_UNTIED, DEPTH, N_ROWS, N_FIRES = range(8)
"""The places in `SIZES`. `STEPS` is how many may still be taken, and `DEPTH` how many parts are let down."""
ROW = 1
"""The slopes: the corner's, less one for each chip that has been sent into an edge."""
STARTS, HALF, OWNER, TARGET, TWIN, IS_TIED = range(2, 8)
"""Where each node's links start; and each link's half-edge, its two nodes, its other end, and whether it is tied."""
SPARE, SLACK = range(8, 10)
"""The chips that each node has left, and its links that bound nothing, along which it may send any of them."""
PART = 10
"""0 for the nodes that stay with the root, and k for those of the k-th part that was let down."""
PAID = 11
"""The links that chips were sent into, in turn."""
NODE_OF, TREE = range(12, 14)
"""The node of each vertex, and the tied half-edges by which the vertices were reached from the root, in turn."""
STATE, QUEUE, _HELD, _STACK = range(14, 18)
SCRATCH = _STACK + 4
"""The first of the lines that only the kernels of other modules use."""
_N_LINES = SCRATCH + 8


def empty_outline(n_vertices: int, n_halves: int) -> Array:
    """Room for any corner of a graph of this size."""
    return np.zeros((_N_LINES, n_vertices + n_halves + 8), np.int64)


@step
def survey(graph: Incidence, is_apart: Array, root: int, corner: Array, at: Array) -> None:
    """Find a corner's nodes and links. A vertex that `is_apart` is a node even if it has no chip."""
    ends, starts, halves, chips = graph
    held, node_of, link_of = at[_HELD], at[NODE_OF], at[STATE]
    seeds, stack = at[QUEUE], at[PAID]
    for vertex in range(len(chips)):
        held[vertex], node_of[vertex] = chips[vertex], _UNSEEN
    for half in range(len(ends)):
        at[ROW, half] = corner[half]
        held[ends[half]] += corner[half]
    seeds[0], node_of[root] = root, _SEEN
    n_nodes = n_links = 0
    n_seeds = 1
    for place in range(len(chips)):
        seed = seeds[place]
        if node_of[seed] >= 0:
            continue
        at[STARTS, n_nodes], at[SPARE, n_nodes], at[SLACK, n_nodes] = n_links, held[seed], 0
        node_of[seed], stack[0], size = n_nodes, seed, 1
        while size:
            size -= 1
            vertex = stack[size]
            for i in range(starts[vertex], starts[vertex + 1]):
                half = halves[i]
                other, is_tied = ends[half ^ 1], corner[half] + corner[half ^ 1] == 0
                if is_tied and node_of[other] == _UNSEEN:
                    node_of[other], seeds[n_seeds], at[TREE, n_seeds] = _SEEN, other, half
                    n_seeds += 1
                if not is_tied or held[vertex] | held[other] | is_apart[vertex] | is_apart[other]:
                    at[HALF, n_links], at[OWNER, n_links], at[IS_TIED, n_links] = half, n_nodes, is_tied
                    at[SLACK, n_nodes] += not is_tied
                    link_of[half] = n_links
                    n_links += 1
                elif node_of[other] < 0:
                    node_of[other], stack[size] = n_nodes, other
                    size += 1
        n_nodes += 1
    for link in range(n_links):
        at[TARGET, link], at[TWIN, link] = node_of[ends[at[HALF, link] ^ 1]], link_of[at[HALF, link] ^ 1]
    for node in range(n_nodes):
        at[PART, node], at[STATE, node] = 0, _FREE
    at[STARTS, n_nodes], at[SIZES, NODES], at[SIZES, LINKS] = n_links, n_nodes, n_links
    at[SIZES, N_PAID] = at[SIZES, N_UNTIED] = at[SIZES, DEPTH] = 0
    at[SIZES, STEPS] -= 3 * len(ends) + 1


@step
def flood(at: Array, start: int, part: int) -> int:
    """Give this part to the loose nodes that are tied to `start`, and count them."""
    at[PART, start], at[QUEUE, 0] = part, start
    head, tail = 0, 1
    while head < tail:
        node = at[QUEUE, head]
        head += 1
        for link in range(at[STARTS, node], at[STARTS, node + 1]):
            if at[PART, at[TARGET, link]] == LOOSE and at[IS_TIED, link]:
                at[PART, at[TARGET, link]], at[QUEUE, tail] = part, at[TARGET, link]
                tail += 1
    return tail


@step
def burn(at: Array, start: int, size: int) -> tuple[int, bool]:
    """Spread Dhar's fire from a node until it meets a chosen one, and list what it burns in `PAID` from `size` on.

    Returns where the list ends, and whether the fire died out by itself.
    """
    at[PAID, size] = start
    at[STATE, start] += BURNT
    spread, size, is_safe = size, size + 1, True
    while spread < size and is_safe:
        node = at[PAID, spread]
        spread += 1
        for link in range(at[STARTS, node], at[STARTS, node + 1]):
            other = at[TARGET, link]
            if at[IS_TIED, link]:
                at[SPARE, other] -= 1
                if at[SPARE, other] < 0 and at[STATE, other] < BURNT:
                    is_safe &= at[STATE, other] != _CHOSEN
                    at[STATE, other] += BURNT
                    at[PAID, size] = other
                    size += 1
    for i in range(spread, size):
        at[STATE, at[PAID, i]] -= BURNT
    return spread, is_safe


@step
def _unburn(at: Array, first: int, end: int) -> None:
    for i in range(first, end):
        node = at[PAID, i]
        at[STATE, node] -= BURNT
        for link in range(at[STARTS, node], at[STARTS, node + 1]):
            at[SPARE, at[TARGET, link]] += at[IS_TIED, link]


@step
def list_firing_sets(at: Array, sets: Array) -> int:
    """List the connected sets that hold the root and can fire, each after its subsets, as far as there is room.

    A set grows from the root, and a node next to it is burnt or chosen. What is unburnt can always fire, so every
    branch ends in a set.
    """
    n_nodes, seen, choices = at[SIZES, NODES], at[QUEUE], at[_STACK:]
    for node in range(n_nodes):
        at[STATE, node] = _FREE
    seen[0], at[STATE, 0] = 0, _WAITING
    place, n_seen, n_burnt, n_choices, n_sets, may_burn = 0, 1, at[SIZES, N_PAID], 0, 0, False
    while True:
        while place < n_seen:
            node = seen[place]
            place += 1
            if at[STATE, node] >= BURNT:
                continue
            if may_burn:
                end, is_safe = burn(at, node, n_burnt)
                if is_safe:
                    choices[0, n_choices], choices[1, n_choices], choices[2, n_choices] = place - 1, n_seen, n_burnt
                    n_choices, n_burnt = n_choices + 1, end
                    continue
                _unburn(at, n_burnt, end)
            at[STATE, node], may_burn = _CHOSEN, True
            for link in range(at[STARTS, node], at[STARTS, node + 1]):
                if at[STATE, at[TARGET, link]] == _FREE and at[IS_TIED, link]:
                    at[STATE, at[TARGET, link]], seen[n_seen] = _WAITING, at[TARGET, link]
                    n_seen += 1
        for word in range((n_nodes + 31) >> 5):
            sets[n_sets, word] = 0
        for node in range(n_nodes):
            sets[n_sets, node >> 5] |= int(at[STATE, node] == _CHOSEN) << (node & 31)
        n_sets += 1
        at[SIZES, STEPS] -= 2 * at[SIZES, LINKS]
        if n_choices == 0 or n_sets == len(sets) or at[SIZES, STEPS] < 0:
            return n_sets
        n_choices -= 1
        _unburn(at, choices[2, n_choices], n_burnt)
        for i in range(choices[0, n_choices], n_seen):
            if at[STATE, seen[i]] < BURNT:
                at[STATE, seen[i]] = _WAITING if i < choices[1, n_choices] else _FREE
        place, n_seen, n_burnt = choices[0, n_choices], choices[1, n_choices], choices[2, n_choices]
        may_burn = False


@step
def _send(at: Array, link: int, chips: int) -> None:
    """Send one chip into a tied link, which makes it slack, or with -1 take it back."""
    at[ROW, at[HALF, link]] -= chips
    at[SPARE, at[OWNER, link]] -= chips
    at[SLACK, at[OWNER, link]] += chips
    at[IS_TIED, link] = at[IS_TIED, at[TWIN, link]] = chips < 0


@step
def fire_towards(at: Array, part: int) -> None:
    """Send a chip into each tied edge that leads from part 0 to this part."""
    for link in range(at[SIZES, LINKS]):
        if at[PART, at[TARGET, link]] == part and at[PART, at[OWNER, link]] == 0 and at[IS_TIED, link]:
            _send(at, link, variable(1))
            at[PAID, at[SIZES, N_PAID]] = link
            at[SIZES, N_PAID] += 1


@step
def let_down(at: Array, sets: Array, kept: int, part: int) -> int:
    """Make a part of the nodes of part 0 that a set leaves out, and fire. Its least node, or -1 if not connected."""
    least = count = variable(0)
    for node in range(at[SIZES, NODES] - 1, 0, -1):
        if at[PART, node] == 0 and not (sets[kept, node >> 5] >> (node & 31)) & 1:
            at[PART, node], least = LOOSE, node
            count += 1
    at[SIZES, STEPS] -= at[SIZES, LINKS]
    if flood(at, least, part) < count:
        take_back(at, part, at[SIZES, N_PAID])
        return -1
    fire_towards(at, part)
    return least


@step
def take_back(at: Array, part: int, n_paid: int) -> None:
    """Undo `let_down`, before which `PAID` had this many entries."""
    for node in range(at[SIZES, NODES]):
        if at[PART, node] == part or at[PART, node] == LOOSE:
            at[PART, node] = 0
    for i in range(n_paid, at[SIZES, N_PAID]):
        _send(at, at[PAID, i], variable(-1))
    at[SIZES, N_PAID] = n_paid


@step
def _untie(at: Array, link: int, chips: int) -> None:
    at[SIZES, N_UNTIED] += chips
    _send(at, link, chips)
    _send(at, at[TWIN, link], chips)


@step
def _next_untying(at: Array) -> bool:
    """Go on to the next set of tied edges that both their ends pay for, and that leaves the rest connected."""
    link, n_nodes = variable(0), at[SIZES, NODES]
    if at[SIZES, N_PAID]:
        link = at[PAID, at[SIZES, N_PAID] - 1] + 1
    while True:
        if link == at[SIZES, LINKS]:
            if at[SIZES, N_PAID] == 0:
                return False
            at[SIZES, N_PAID] -= 1
            link = at[PAID, at[SIZES, N_PAID]]
            _untie(at, link, variable(-1))
        elif at[HALF, link] & 1 and at[IS_TIED, link]:
            one, two = at[OWNER, link], at[TARGET, link]
            if min(at[SPARE, one], at[SPARE, two]) > (one == two):
                _untie(at, link, variable(1))
                for node in range(n_nodes):
                    at[PART, node] = LOOSE
                n_reached = flood(at, one, variable(0))
                for node in range(n_nodes):
                    at[PART, node] = 0
                at[SIZES, STEPS] -= at[SIZES, LINKS]
                if n_reached == n_nodes:
                    at[PAID, at[SIZES, N_PAID]] = link
                    at[SIZES, N_PAID] += 1
                    return True
                _untie(at, link, variable(-1))
        link += 1


@step
def _is_in_order(sets: Array, whole: int, kept: int, marks: Array, depth: int, n_words: int) -> bool:
    """Whether what one set leaves out of another may be the next part: untied parts go in order of their least nodes.

    `marks[k]` holds the nodes that paid for part k + 1, and the nodes below its least.
    """
    for k in range(depth - 1, -1, -1):
        payers = lower = 0
        for word in range(n_words):
            part = sets[whole, word] & ~sets[kept, word]
            payers |= part & marks[k, 0, word]
            lower |= part & marks[k, 1, word]
        if payers or lower:
            return payers != 0
    return True


@step
def _next_chain(at: Array, sets: Array, marks: Array) -> int:
    """Go on to the next falling chain of firing sets, depth first.

    A level of the stack is the next set to try, the end of that level's list of sets, where it starts, and `N_PAID`.
    The last set of a list is part 0.
    """
    n_words, levels = (at[SIZES, NODES] + 31) >> 5, at[_STACK:]
    while True:
        depth = at[SIZES, DEPTH]
        kept, end = levels[0, depth], levels[1, depth]
        if kept == end - 1:
            if depth == 0:
                return DONE
            take_back(at, depth, levels[3, depth])
            at[SIZES, DEPTH] -= 1
            continue
        levels[0, depth] += 1
        n_paid = at[SIZES, N_PAID]
        if not _is_in_order(sets, end - 1, kept, marks, depth, n_words):
            continue
        least = let_down(at, sets, kept, depth + 1)
        if least < 0:
            continue
        for word in range(n_words):
            marks[depth, 0, word] = 0
            marks[depth, 1, word] = (1 << min(max(least - 32 * word, 0), 32)) - 1
        for i in range(n_paid, at[SIZES, N_PAID]):
            payer = at[OWNER, at[PAID, i]]
            marks[depth, 0, payer >> 5] |= 1 << (payer & 31)
        top = end
        for other in range(levels[2, depth], kept + 1):
            if top == len(sets):
                return NO_SETS
            outside = 0
            for word in range(n_words):
                sets[top, word] = sets[other, word]
                outside |= sets[other, word] & ~sets[kept, word]
            top += outside == 0
        at[SIZES, STEPS] -= kept - levels[2, depth] + at[SIZES, LINKS]
        at[SIZES, DEPTH] = depth = depth + 1
        levels[0, depth], levels[1, depth], levels[2, depth], levels[3, depth] = end, top, end, n_paid
        return FOUND


@step
def next_choice(at: Array, sets: Array, marks: Array, has_chains: bool) -> int:
    """Go on to the next untying and chain of a surveyed corner, which itself is the first such *choice*.

    A choice is a cell of dimension `DEPTH`, and stands for all those that its spare chips make along slack links.
    Without chains, only the vertices of |D| are met. Each choice costs a few passes over the links.
    """
    if has_chains:
        if at[SIZES, DEPTH] == 0:
            n_sets = list_firing_sets(at, sets)
            if n_sets == len(sets):
                return NO_SETS
            if at[SIZES, STEPS] < 0:
                return NO_STEPS
            at[_STACK, 0], at[_STACK + 1, 0], at[_STACK + 2, 0] = 0, n_sets, 0
        outcome = _next_chain(at, sets, marks)
        if outcome != DONE:
            return outcome if at[SIZES, STEPS] >= 0 else NO_STEPS
    if at[SIZES, STEPS] < 0:
        return NO_STEPS
    return FOUND if _next_untying(at) else DONE
