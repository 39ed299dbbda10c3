"""The rank by trials in the kernel, for a search that has found few of its divisors to be alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from paramsys.divisors import trial_kernels
from paramsys.divisors.demands import demands_of
from paramsys.divisors.firing import Firing, Inner
from paramsys.divisors.tableau_kernels import N_ROWS, N_TARGETS, SCALE, STEPS
from paramsys.divisors.trial_kernels import DOUBTFUL, NO_STEPS, PASSES, SIZES, try_divisor
from paramsys.divisors.trials import VISITS_OF_A_STEP, Constants, Room, graph_lines
from paramsys.runtime.steps import Steps

_VISITS_A_CALL = 50_000_000
_MOST_TIPS = 200


class InDoubt(Exception):
    """The kernel's numbers do not decide the trial."""


def unmet_demand(
    firing: Firing, order: Sequence[int], chips: Sequence[int], inner: Inner, loops: Sequence[int], r: int, steps: Steps
) -> Counter[int] | None:
    """r chips that cannot be taken from an effective divisor; None if there are none. Vertices are tried in order."""
    n, m = len(order), len(firing.lengths)
    needless = _needless(firing, order, loops)
    order = sorted(order, key=needless.__contains__)
    constants = Constants([*firing.lengths, *inner.values()])
    if (rows := constants.rows) is None:
        raise InDoubt
    number = sorted(range(n), key=order.__getitem__)
    graph = graph_lines([number[vertex] for vertex in firing.ends], n)
    demands = np.array(demands_of([loops[vertex] for vertex in order], r), np.int64)
    room = Room.of(n, rows[:m], r, 0, constants)
    room.facts[N_TARGETS] = n - len(needless)
    at = room.levels[0]
    at[trial_kernels.SPARE, :n] = [chips[vertex] for vertex in order]
    at[trial_kernels.IS_INNER, :m] = [edge in inner for edge in range(m)]
    at[SIZES, N_ROWS], at[SIZES, SCALE] = m, 1
    room.tables[0, list(inner)] = rows[m:]
    verdict = None
    while verdict in (None, NO_STEPS):
        room.facts[STEPS] = allowed = min(_VISITS_A_CALL, (steps.n_left + 1) * VISITS_OF_A_STEP)
        verdict = try_divisor(graph, rows[:m], demands, *room, verdict is None)
        steps.take((allowed - int(room.facts[STEPS])) // VISITS_OF_A_STEP)
    constants.report(room.facts)
    if verdict == DOUBTFUL:
        raise InDoubt
    at = room.levels[room.last_level]
    taken = [*at[trial_kernels.PREFIX, : r - 1].tolist(), int(at[SIZES, trial_kernels.TARGET])]
    return None if verdict == PASSES else Counter(order[vertex] for vertex in taken)


def _needless(firing: Firing, order: Sequence[int], loops: Sequence[int]) -> set[int]:
    """Vertices without which the others still determine the rank.

    By Luo's criterion they do if each component of what is left without them has a tree for its closure.
    """
    # For each vertex that is left out: the vertices at which its component ends, and those that it has.
    tips: dict[int, list[int]] = {}
    members: dict[int, list[int]] = {}
    for vertex in order[1:]:
        neighbours = [other for _, _, other in firing.around[vertex]]
        ends = [tip for other in neighbours for tip in tips.get(other, [other]) if tip != vertex]
        if not loops[vertex] and len(set(ends)) == len(ends) <= _MOST_TIPS:
            joined = [vertex, *(member for other in neighbours for member in members.get(other, ()))]
            tips |= dict.fromkeys(joined, ends)
            members |= dict.fromkeys(joined, joined)
    return set(tips)
