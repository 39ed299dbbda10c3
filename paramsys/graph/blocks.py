"""The blocks of a multigraph: its bridges, its loops, and its largest pieces with no cut vertex."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from paramsys.graph.connectivity import half_edges_at


class Block(NamedTuple):
    """A block as a graph of its own, whose vertex 0 is its *top*: the one nearest to the root of the whole graph."""

    vertices: list[int]
    """The number of each of its vertices in the whole graph."""
    edges: list[int]
    """The same for its edges, which keep their order and direction."""
    ends: list[int]


def blocks(ends: Sequence[int], n_vertices: int, root: int = 0) -> list[Block]:
    """The blocks of a connected graph, each after all those that hang from it."""
    found = []
    for top, edges in _edges_by_block(ends, n_vertices, root):
        halves = [half for edge in edges for half in (2 * edge, 2 * edge + 1)]
        vertices = [top, *sorted({ends[half] for half in halves} - {top})]
        number = {vertex: i for i, vertex in enumerate(vertices)}
        found.append(Block(vertices, edges, [number[ends[half]] for half in halves]))
    return found


def count_blocks(ends: Sequence[int], n_vertices: int) -> int:
    """How many blocks a connected graph has, which is known much sooner than they are."""
    return sum(1 for _ in _edges_by_block(ends, n_vertices, 0))


def _edges_by_block(ends: Sequence[int], n_vertices: int, root: int) -> Iterator[tuple[int, list[int]]]:
    """Hopcroft and Tarjan's search: a block ends at a vertex that no edge from below leaps over."""
    leaving = half_edges_at(ends, n_vertices)
    depth, lowest = [-1] * n_vertices, [0] * n_vertices
    depth[root] = 0
    open_edges: list[int] = []
    stack = [(root, -1, iter(leaving[root]), 0)]
    while stack:
        vertex, arrival, halves, n_before = stack[-1]
        for half in halves:
            other = ends[half ^ 1]
            if depth[other] < 0:
                depth[other] = lowest[other] = len(stack)
                stack.append((other, half ^ 1, iter(leaving[other]), len(open_edges)))
                open_edges.append(half >> 1)
                break
            if other == vertex and half & 1:
                yield vertex, [half >> 1]
            elif half != arrival and depth[other] < depth[vertex]:
                lowest[vertex] = min(lowest[vertex], depth[other])
                open_edges.append(half >> 1)
        else:
            stack.pop()
            if stack:
                above = stack[-1][0]
                lowest[above] = min(lowest[above], lowest[vertex])
                if lowest[vertex] >= depth[above]:
                    yield above, sorted(open_edges[n_before:])
                    del open_edges[n_before:]
