"""Dimension, s(A), extremality and codimension, row by row. See "What belongs to a row" in docs/mathematics.md."""

import numpy as np

from paramsys.base.arrays import Array
from paramsys.graph.incidence import Incidence
from paramsys.runtime.jit import kernel, step


@step
def grow_forest(ends: Array, row: Array, root: Array, in_forest: Array) -> tuple[int, int]:
    """Mark a spanning forest of the chip-free edges, flat ones first, and give each vertex its tree's root.

    Returns the number of trees, and of sloped chip-free edges that are left out: each is one equation. It is a
    union-find in which a root is less than its descendants, so one last pass flattens the trees.
    """
    for vertex in range(len(root)):
        root[vertex] = vertex
    n_trees = len(root)
    n_equations = 0
    for is_sloped in range(2):
        for edge in range(len(in_forest)):
            if not is_sloped:
                in_forest[edge] = False
            if row[2 * edge] + row[2 * edge + 1] != 0 or (row[2 * edge] != 0) != is_sloped:
                continue
            one, two = ends[2 * edge], ends[2 * edge + 1]
            while root[one] != one:
                root[one] = root[root[one]]
                one = root[one]
            while root[two] != two:
                root[two] = root[root[two]]
                two = root[two]
            if one == two:
                n_equations += is_sloped
            else:
                root[max(one, two)] = min(one, two)
                in_forest[edge] = True
                n_trees -= 1
    for vertex in range(len(root)):
        root[vertex] = root[root[vertex]]
    return n_trees, n_equations


@step
def _is_extremal(graph: Incidence, row: Array, held: Array, fire_of: Array, burnt: Array, fires: Array) -> bool:
    """Whether every two of Dhar's fires, each lit inside one half-edge, burn some half-edge in common.

    That is the paper's Lemma 3.3. A fire passes a vertex once it has come from more directions than that `held` chips.
    A fire that reaches the source of an earlier one burns all that that one does, so it is put out and forgotten.
    Each row of `fires` lists a fire that ran to its end, after its size. With m edges there are up to 2m fires,
    each of which costs O(m) to burn and O(m) for each earlier one.
    """
    ends, starts, halves, chips = graph
    for vertex in range(len(chips)):
        held[vertex] = chips[vertex]
    for half in range(len(ends)):
        held[ends[half]] += row[half]
        fire_of[half] = -1
    n_fires = 0
    for source in range(len(ends)):
        if source & 1 and row[source] + row[source ^ 1] == 0:
            continue
        fire_of[source] = source
        burnt[0] = source
        n_spread = 0
        size = 1
        is_out = False
        while n_spread < size and not is_out:
            half = burnt[n_spread]
            n_spread += 1
            # One chip inside an edge stops a fire, which can only reach it from one side at a time.
            if row[half] + row[half ^ 1] == 0 and fire_of[half ^ 1] != source:
                fire_of[half ^ 1] = source
                burnt[size] = half ^ 1
                size += 1
            vertex = ends[half]
            held[vertex] -= 1
            if held[vertex] == -1:
                is_out = halves[starts[vertex]] < source
                if not is_out:
                    for i in range(starts[vertex], starts[vertex + 1]):
                        if fire_of[halves[i]] != source:
                            fire_of[halves[i]] = source
                            burnt[size] = halves[i]
                            size += 1
        for i in range(n_spread):
            held[ends[burnt[i]]] += 1
        if is_out:
            continue
        for earlier in range(n_fires):
            i = fires[earlier, 0]
            while i and fire_of[fires[earlier, i]] != source:
                i -= 1
            if not i:
                return False
        fires[n_fires, 0] = size
        for i in range(size):
            fires[n_fires, i + 1] = burnt[i]
        n_fires += 1
    return True


@kernel(lambda graph, slopes, *_: 8 * slopes.size)
def describe(
    graph: Incidence, slopes: Array, dimension: Array, s: Array, is_extremal: Array, codimension: Array
) -> None:
    """Fill the four columns. Only a cell of dimension 0 can be extremal."""
    n = len(graph.chips)
    n_halves = len(graph.ends)
    root = np.empty(n, np.int64)
    held = np.empty(n, np.int64)
    in_forest = np.empty(n_halves // 2, np.int64)
    fire_of = np.empty(n_halves, np.int64)
    burnt = np.empty(n_halves, np.int64)
    fires = np.empty((n_halves, n_halves + 1), np.int64)
    for r in range(len(slopes)):
        row = slopes[r]
        n_trees, codimension[r] = grow_forest(graph.ends, row, root, in_forest)
        dimension[r] = n_trees - 1
        total = 0
        for half in range(0, n_halves, 2):
            total += max(0, -row[half] - row[half + 1] - 1)
        s[r] = total
        is_extremal[r] = n_trees == 1 and _is_extremal(graph, row, held, fire_of, burnt, fires)
