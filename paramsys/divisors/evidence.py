"""The divisor E that shows that a rank is no higher. See "Evidence" under "Rank" in docs/mathematics.md."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Mapping
from typing import Any

from paramsys.divisors.core_graph import MetricCore
from paramsys.divisors.firing import Firing
from paramsys.divisors.reduction import reduced_divisor
from paramsys.divisors.refinement import Refinement
from paramsys.exact.numbers import divide
from paramsys.graph.divisor import Divisor, placed
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import vertex_numbers


def evidence_of(
    core: MetricCore, divisor: Divisor, taken: Mapping[int, int], occupied: Container[int], is_dual: bool
) -> Divisor:
    """From the chips to take at each vertex of the core: the evidence for the divisor, or else for K less it."""
    graph, shape = core.graph, core.core
    left = Counter(taken)
    # The middle of an empty loop is the worst place from which to take a chip, and next comes a weight.
    obstacle: Counter[Any] = Counter()
    for loop in shape.loops:
        if loop not in occupied and left[vertex := shape.ends[2 * loop]]:
            left[vertex] -= 1
            obstacle[core.point(loop, divide(core.scale.number(core.lengths[loop]), 2))] += 1
    from_weights: Counter[Any] = Counter()
    for label, weight in graph.skeleton.weights.items():
        vertex = shape.number[shape.leader[vertex_numbers(graph.skeleton)[label]]]
        from_weights[label] = min(weight, left[vertex])
        left[vertex] -= from_weights[label]
    obstacle.update({core.vertex(vertex): count for vertex, count in left.items()})
    found = placed(obstacle + from_weights, graph)
    if not is_dual:
        return found
    # The loops of a weight need not be made. To take the middle of one is to take two chips from its vertex, and to
    # leave a chip in that middle, where it stays. Each of its other loops is burnt from both ends, and so gets a chip.
    return _up_to_non_special(graph, divisor - found - from_weights) + graph.skeleton.weights - from_weights


def _up_to_non_special(graph: MetricGraph, divisor: Divisor) -> Divisor:
    """An effective F such that this class, which is not effective, plus F is one of degree g - 1 that is not either.

    The sum has one chip fewer at each point than there are directions from which Dhar's fire reaches it. K less the
    sum arises from the reversed directions, so it is not effective either (Baker and Norine). Hence where the divisor
    is K - D - E, the class D - F is not effective.
    """
    skeleton = graph.skeleton
    reduced = reduced_divisor(graph, divisor, skeleton.vertices[0])
    refinement = Refinement.without_loops(graph, reduced)
    firing = Firing(refinement.ends, len(refinement.chips))
    time = {vertex: i for i, vertex in enumerate(firing.burn(refinement.chips, (), 0)[0])}
    chips = (
        (point, sum(time[other] < time[vertex] for _, _, other in firing.around[vertex]) - 1 - refinement.chips[vertex])
        for vertex, point in enumerate(refinement.subdivision.points)
    )
    return placed(chips, graph)
