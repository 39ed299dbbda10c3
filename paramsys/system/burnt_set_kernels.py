"""The minimal burnt sets of a vertex of |D| on one block, whose top does not burn.

See "Counting" in docs/mathematics.md. A link stands for the segment next to it, so two tied links are one segment.
"""

from collections.abc import Sequence
from typing import NamedTuple

from paramsys.graph.incidence import Incidence
from paramsys.runtime.jit import step, variable
from paramsys.runtime.records import Record, record, records
from paramsys.system.firing_kernels import Outline

_SPENT, _UNTRIED, _UNREACHED, _MINIMAL = range(4)
"""A link's own fire has been lit and is not minimal; or is yet to be, with or without one from the top; or is."""
NEVER = 1 << 24
"""The arrivals of a burnt set that does not exist."""


class Guard(Record):
    """The chips that defend a node."""

    kept: int
    """Those that stay on it."""
    fire: int
    left: int
    """The last fire that came to it, and how many of them that one left."""
    is_reached: int
    """Whether the fire from the top burns it."""
    minimal_fire: int
    """The fire that made the minimal set that holds it."""


class LinkFire(Record):
    fire: int
    status: int


class Fires(Record):
    n_lit: int
    fewest: int
    second: int
    """The two fewest arrivals of the minimal sets at the top; 0 and 0 where the vertex is not extremal."""
    first_fire: int
    """The one that made the set with the fewest."""


class Blaze(NamedTuple):
    """What the fires know of each node and each link of an outline."""

    fires: Fires
    guards: Sequence[Guard]
    segments: Sequence[LinkFire]

    @staticmethod
    def of(graph: Incidence) -> "Blaze":
        """Room for any corner of this graph."""
        return Blaze(record(Fires), records(Guard, len(graph.chips)), records(LinkFire, len(graph.ends)))


@step
def _spread(at: Outline, blaze: Blaze, size: int, is_wary: bool) -> tuple[int, int]:
    """Spread a fire from the links in the queue. How many links it burns, and in how many ways it arrives at the top.

    A wary fire goes out, with no links, as soon as it meets one that is not spent.
    """
    fires, guards, segments = blaze
    fires.n_lit += 1
    fire, queue, n_arrivals, head = fires.n_lit, at.queue, 0, 0
    for i in range(size):
        segments[queue[i]].fire = fire
    while head < size:
        link = at.links[queue[head]]
        node, guard = at.nodes[link.owner], guards[link.owner]
        head += 1
        if guard.fire != fire:
            guard.fire, guard.left = fire, guard.kept
        guard.left -= 1
        n_arrivals += link.owner == 0
        # The fire goes on to a tied link's twin, and to all the links of a node that has just burnt.
        end = node.end if link.owner and guard.left == -1 else node.first
        for place in range(node.first - link.is_tied, end):
            other = link.twin if place < node.first else place
            if segments[other].fire != fire:
                if is_wary and segments[other].status != _SPENT:
                    return 0, 0
                segments[other].fire, queue[size] = fire, other
                size += 1
    return size, n_arrivals


@step
def _is_burnt(guard: Guard, fires: Fires) -> bool:
    return bool(guard.fire == fires.n_lit and guard.left < 0)


@step
def find_minimal_sets(at: Outline, blaze: Blaze) -> None:
    """Fill in `blaze.fires` for the chips that are kept.

    Each link is lit in turn. Its fire is minimal exactly when it meets no link that is yet to be lit, and no minimal
    set. Nothing is extremal if two sets never arrive, or if the fire from the top does not reach one.
    """
    sizes, queue, (fires, guards, segments) = at.meter, at.queue, blaze
    sizes.steps -= 4 * sizes.n_links
    for link in range(at.nodes[0].end):
        queue[link] = link
    _spread(at, blaze, at.nodes[0].end, variable(0) > 0)
    for link in range(sizes.n_links):
        segments[link].status = _UNTRIED if segments[link].fire == fires.n_lit else _UNREACHED
    for node in range(sizes.n_nodes):
        guards[node].is_reached, guards[node].minimal_fire = _is_burnt(guards[node], fires), 0
    fires.fewest, fires.second, fires.first_fire = NEVER, NEVER, 0
    for link in range(sizes.n_links):
        is_reached = segments[link].status == _UNTRIED
        queue[0], segments[link].status = link, _SPENT
        size, n_arrivals = _spread(at, blaze, variable(1), variable(1) > 0)
        if size == 0:
            continue
        if not is_reached or n_arrivals + fires.fewest == 0:
            fires.fewest = fires.second = 0
            return
        for i in range(size):
            segments[queue[i]].status = _MINIMAL
            guard = guards[at.links[queue[i]].owner]
            if _is_burnt(guard, fires):
                guard.minimal_fire = fires.n_lit
        fires.second = min(fires.second, max(fires.fewest, n_arrivals))
        if n_arrivals < fires.fewest:
            fires.fewest, fires.first_fire = n_arrivals, fires.n_lit
