"""The minimal burnt sets of a vertex of |D| on one block, whose top does not burn.

See "Counting" in docs/mathematics.md. A link stands for the segment next to it, so two tied links are one segment.
"""

from paramsys.base.arrays import Array
from paramsys.runtime.jit import step, variable
from paramsys.system.firing_kernels import (
    IS_TIED,
    LINKS,
    N_FIRES,
    NODES,
    OWNER,
    QUEUE,
    SCRATCH,
    SIZES,
    STARTS,
    STEPS,
    TWIN,
)  # fmt: skip

KEPT = SCRATCH
"""The chips that stay on each node."""
IS_REACHED, SET_OF = range(SCRATCH + 1, SCRATCH + 3)
"""For each node, whether the fire from the top burns it, and the fire that made the minimal set that holds it."""
_GUARDS, _FIRE_OF_NODE, _FIRE_OF_LINK, _STATUS = range(SCRATCH + 3, SCRATCH + 7)
_SPENT, _UNTRIED, _UNREACHED, _MINIMAL = range(4)
"""A link's own fire has been lit and is not minimal; or is yet to be, with or without one from the top; or is."""
NEVER = 1 << 24
"""The arrivals of a burnt set that does not exist."""


@step
def _spread(at: Array, size: int, is_wary: bool) -> tuple[int, int]:
    """Spread a fire from the links in `QUEUE`. How many links it burns, and in how many ways it arrives at the top.

    A wary fire goes out, with no links, as soon as it meets one that is not spent.
    """
    at[SIZES, N_FIRES] += 1
    fire, queue, n_arrivals, head = at[SIZES, N_FIRES], at[QUEUE], 0, 0
    for i in range(size):
        at[_FIRE_OF_LINK, queue[i]] = fire
    while head < size:
        link, node = queue[head], at[OWNER, queue[head]]
        head += 1
        if at[_FIRE_OF_NODE, node] != fire:
            at[_FIRE_OF_NODE, node], at[_GUARDS, node] = fire, at[KEPT, node]
        at[_GUARDS, node] -= 1
        n_arrivals += node == 0
        end = at[STARTS, node + 1] if node and at[_GUARDS, node] == -1 else at[STARTS, node]
        for place in range(at[STARTS, node] - at[IS_TIED, link], end):
            other = at[TWIN, link] if place < at[STARTS, node] else place
            if at[_FIRE_OF_LINK, other] != fire:
                if is_wary and at[_STATUS, other] != _SPENT:
                    return 0, 0
                at[_FIRE_OF_LINK, other], queue[size] = fire, other
                size += 1
    return size, n_arrivals


@step
def _is_burnt(at: Array, node: int) -> bool:
    return bool(at[_FIRE_OF_NODE, node] == at[SIZES, N_FIRES] and at[_GUARDS, node] < 0)


@step
def minimal_sets(at: Array) -> tuple[int, int, int]:
    """The two fewest arrivals of the minimal burnt sets, and the fire of the first. 0 and 0 where none is extremal.

    Each link is lit in turn. Its fire is minimal exactly when it meets no link that is yet to be lit, and no minimal
    set. Nothing is extremal if two sets never arrive, or if the fire from the top does not reach one.
    """
    n_links = at[SIZES, LINKS]
    at[SIZES, STEPS] -= 4 * n_links
    for link in range(at[STARTS, 1]):
        at[QUEUE, link] = link
    _spread(at, at[STARTS, 1], variable(0) > 0)
    for link in range(n_links):
        at[_STATUS, link] = _UNTRIED if at[_FIRE_OF_LINK, link] == at[SIZES, N_FIRES] else _UNREACHED
    for node in range(at[SIZES, NODES]):
        at[IS_REACHED, node], at[SET_OF, node] = _is_burnt(at, node), 0
    fewest, second, first_fire = NEVER, NEVER, 0
    for link in range(n_links):
        is_reached = at[_STATUS, link] == _UNTRIED
        at[QUEUE, 0], at[_STATUS, link] = link, _SPENT
        size, n_arrivals = _spread(at, variable(1), variable(1) > 0)
        if size == 0:
            continue
        if not is_reached or n_arrivals + fewest == 0:
            return 0, 0, 0
        for i in range(size):
            burnt = at[QUEUE, i]
            at[_STATUS, burnt] = _MINIMAL
            if _is_burnt(at, at[OWNER, burnt]):
                at[SET_OF, at[OWNER, burnt]] = at[SIZES, N_FIRES]
        second = min(second, max(fewest, n_arrivals))
        if n_arrivals < fewest:
            fewest, first_fire = n_arrivals, at[SIZES, N_FIRES]
    return fewest, second, first_fire
