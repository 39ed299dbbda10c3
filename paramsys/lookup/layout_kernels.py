"""Lays the cones of an index out as the `Nodes` of the batch kernel."""

from typing import Any

import numpy as np

from paramsys.base.arrays import Array
from paramsys.lookup.layout import LEVELS, WORDS, Nodes
from paramsys.runtime.jit import kernel

_DEEPEST = LEVELS - 2
_SHORTEST_JUMP = 4
"""To walk a shorter branch with no lane left costs less than a jump that the processor has not foreseen."""


# The estimate is 100 times too high: every process lays its catalogs out anew, and this kernel is soon compiled.
@kernel(lambda cones, *_: 300 * len(cones[2]), makes_arrays=False)
def write_nodes(
    cones: Any,
    offset_of_literal: Array,
    always: int,
    nodes: Nodes,
    node_of_cone: Array,
    branch_end: Array,
) -> int:
    """Fill the nodes from the last, and return the first. `always` is the offset of the mask of the lanes in use.

    A cone's own literals become nodes two at a time, except where a later cone branches off between the two.
    Up to the level `deepest`, `branch_end[level]` is the first node so far whose source is at most that level. A new
    node's descendants end at that of its own source. The cost is a few steps for each node.
    """
    shared, starts, literals, weight = cones
    node = nodes.n_nodes
    deepest = 0
    branch_end[0] = node
    for cone in range(len(shared) - 1, -1, -1):
        top: Any = np.int64(shared[cone])
        base = starts[cone] - top
        level = starts[cone + 1] - base
        node_of_cone[cone] = node - 1
        label = weight[cone] + 1
        while (level > top) | (label > 0):
            node -= 1
            if level == top:  # the cone is all that it shares, so its node tests nothing
                source = top
                level += 1
                nodes.firsts[node] = nodes.seconds[node] = always
            else:
                middle = level - 1
                is_branching = False
                if middle <= deepest:
                    after = branch_end[middle]
                    is_branching = after < nodes.n_nodes and nodes.sources[after] == WORDS * middle
                source = middle - ((middle > top) & (not is_branching))
                nodes.firsts[node] = offset_of_literal[literals[base + source]]
                nodes.seconds[node] = offset_of_literal[literals[base + middle]]
            room = source if source < _DEEPEST else _DEEPEST
            nodes.sources[node] = WORDS * room
            nodes.targets[node] = WORDS * (level if level < _DEEPEST else _DEEPEST)
            nodes.weights[node] = label
            while deepest < room:
                branch_end[deepest + 1] = branch_end[deepest]
                deepest += 1
            nodes.skips[node] = branch_end[room] if branch_end[room] - node > _SHORTEST_JUMP else 0
            branch_end[room] = node
            deepest = room
            level = source
            label = 0
    return node
