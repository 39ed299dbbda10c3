"""The rank by trials in the kernel, for a search that has found few of its divisors to be alike."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from paramsys.divisors.demands import demands_of
from paramsys.divisors.firing import Firing, Inner
from paramsys.divisors.trial_kernels import DOUBTFUL, PASSES, Charge, try_divisor
from paramsys.divisors.trials import VISITS_OF_A_STEP, Constants, adjacency
from paramsys.runtime.driver import Run
from paramsys.runtime.routes import takes
from paramsys.runtime.steps import Steps

_MOST_TIPS = 200


class InDoubt(Exception):
    """The kernel's numbers do not decide the trial."""


def unmet_demand(
    firing: Firing, order: Sequence[int], chips: Sequence[int], inner: Inner, loops: Sequence[int], r: int, steps: Steps
) -> Counter[int] | None:
    """r chips that cannot be taken from an effective divisor; None if there are none. Vertices are tried in order."""
    n, m = len(order), len(firing.lengths)
    # Over 9 times as fast on a ladder.
    needless = _needless(firing, order, loops) if takes("rank-determining sets") else set()
    order = sorted(order, key=needless.__contains__)
    constants = Constants([*firing.lengths, *inner.values()])
    if (rows := constants.rows) is None:
        raise InDoubt
    number = sorted(range(n), key=order.__getitem__)
    graph = adjacency([number[vertex] for vertex in firing.ends], n)
    demands = np.array(demands_of([loops[vertex] for vertex in order], r), np.int64)
    trial = constants.trial(n, m, r, 0)
    for pile, vertex in zip(trial.piles[0], order, strict=True):
        pile.spare = chips[vertex]
    trial.is_inner[0] = [edge in inner for edge in range(m)]
    trial.levels[0].n_rows, trial.levels[0].scale = m, 1
    trial.tables[0, list(inner)] = rows[m:]
    Run(
        try_divisor, Charge(graph, rows[:m], demands, n - len(needless)), trial, steps, weight=VISITS_OF_A_STEP
    ).finish()
    constants.report(trial.meter)
    course = trial.course
    if course.verdict == DOUBTFUL:
        raise InDoubt
    taken = [*trial.prefixes[course.last].tolist(), int(trial.levels[course.last].target)]
    return None if course.verdict == PASSES else Counter(order[vertex] for vertex in taken)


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
