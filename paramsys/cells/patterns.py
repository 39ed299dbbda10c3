"""Sign patterns, and the SCIP solve that decides all the slope tuples of one.

A pattern is written as its smallest tuple: each edge is flat (0, 0), falling (-1, 1), rising (1, -1)
or a valley (-1, -1). All the tuples of a pattern are feasible together: see "Sign patterns" in docs/mathematics.md.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from paramsys.base.arrays import Array
from paramsys.cells.firing_patterns import patterns_by_firing
from paramsys.cells.pattern_kernels import Ordering, next_patterns, start_walk
from paramsys.exact.relations import Comparison
from paramsys.graph.incidence import Incidence, slope_bound
from paramsys.runtime.driver import DONE, Run
from paramsys.runtime.routes import takes

_BATCH = 2048
_BATCH_STEPS = 10_000_000
"""A batch ends after so many steps at most, so that the limit of a census acts soon."""
# A walk that finds few patterns for its steps gives `patterns_by_firing` about as much time as it has taken itself.
# That is hundreds of times as fast for a few chips on a large graph.
_FIRST_TRY = 20_000
_STEPS_OF_A_POOR_WALK = 100
"""For each half-edge of each pattern that it has found."""
_STEPS_PER_VISIT = 20
_FEWEST_VISITS = 1_000_000

# How rise - length, rise and rise + length compare with zero for each pair of signs.
_EDGE_COMPARISONS = {
    (0, 0): (Comparison.ANY, Comparison.EQ, Comparison.ANY),
    (-1, 1): (Comparison.ANY, Comparison.ANY, Comparison.EQ),
    (1, -1): (Comparison.EQ, Comparison.ANY, Comparison.ANY),
    (-1, -1): (Comparison.LT, Comparison.ANY, Comparison.GT),
}


def candidate_patterns(graph: Incidence, symmetries: Array) -> Iterator[tuple[Array, int]]:
    """Batches of patterns, one for each orbit, and the steps that each batch took.

    Branches that provably hold no cell for any metric are left out.
    """
    n_halves = len(graph.ends)
    if graph.chips.sum() < 0:
        return
    if n_halves == 0:
        yield np.zeros((1, 0), np.int8), 0
        return
    order = _edge_order(graph)
    walk = start_walk(graph, len(symmetries), _BATCH)
    run = Run(next_patterns, Ordering(graph, slope_bound(graph.chips), symmetries, order), walk)
    n_found, next_try, is_done = 0, _FIRST_TRY, False
    while not is_done:
        n_before, walk.meter.n_found = run.n_taken, 0
        is_done = run.advance(within=min(_BATCH_STEPS, max(_FIRST_TRY, n_before))) == DONE
        n_steps = run.n_taken
        yield walk.found[: walk.meter.n_found].copy(), n_steps - n_before
        n_found += int(walk.meter.n_found)
        is_poor = n_steps >= max(next_try, _STEPS_OF_A_POOR_WALK * n_found * n_halves)
        if not is_done and takes("patterns by firing", is_poor):
            every = patterns_by_firing(graph, max(min(2 * next_try, _FEWEST_VISITS), n_steps // _STEPS_PER_VISIT))
            if every is not None:
                yield _as_walked(every, order, symmetries)[n_found:], 0
                return
            next_try = max(3 * n_steps, _BATCH_STEPS)


def _as_walked(patterns: Array, order: Array, symmetries: Array) -> Array:
    """The least pattern of each orbit, in the order in which the walk meets them."""
    halves = np.stack([2 * order, 2 * order + 1], axis=1).reshape(-1)
    for symmetry in symmetries[1:]:
        rises = patterns[:, symmetry[halves]] - patterns[:, halves]
        patterns = patterns[rises[np.arange(len(rises)), (rises != 0).argmax(axis=1)] >= 0]
    choices = (patterns[:, 2 * order] < 0) + 2 * (patterns[:, 2 * order + 1] < 0)
    return patterns[np.lexsort(choices.T[::-1])]


def feasible_patterns(graph: Incidence, patterns: Array) -> Array:
    """Whether each pattern occurs for some metric: SCIP on the lengths and potentials of its own tuple."""
    from paramsys.solver.feasibility import Solver

    n_edges = len(graph.ends) // 2
    forms = []
    for edge, (tail, head) in enumerate(graph.ends.reshape(-1, 2).tolist()):
        rise = [(n_edges + head, 1), (n_edges + tail, -1)] if tail != head else []
        forms += [[*rise, (edge, -1)], rise, [*rise, (edge, 1)]]
    solver = Solver(forms, n_edges + len(graph.chips), n_edges)
    verdicts = (
        solver.decide([c for pair in zip(row[::2], row[1::2], strict=True) for c in _EDGE_COMPARISONS[pair]])
        for row in patterns.tolist()
    )
    return np.array([verdict.witness is not None for verdict in verdicts], bool)


def _edge_order(graph: Incidence) -> Array:
    """Edges in an order that finishes vertices and closes cycles early, since both prune."""
    ends = graph.ends.tolist()
    halves = [part.tolist() for part in np.split(graph.halves, graph.starts[1:-1])]
    unset = [len(part) for part in halves]
    order: dict[int, None] = {}
    frontier = {int(np.argmax(graph.chips))}
    while frontier:
        vertex = min(frontier, key=lambda v: (unset[v], v))
        for half in halves[vertex]:
            if half // 2 not in order:
                order[half // 2] = None
                unset[vertex] -= 1
                unset[ends[half ^ 1]] -= 1
                frontier.add(ends[half ^ 1])
        frontier.remove(vertex)
    return np.array(list(order), np.int64)
