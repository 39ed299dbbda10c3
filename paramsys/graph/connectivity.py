"""Components, blocks, bridges and chains of a multigraph, which is given by the vertex of each half-edge."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple


def half_edges_at(ends: Sequence[int], n_vertices: int) -> list[list[int]]:
    """The half-edges at each vertex. A negative vertex marks a half-edge that is left out."""
    leaving: list[list[int]] = [[] for _ in range(n_vertices)]
    for half, vertex in enumerate(ends):
        if vertex >= 0:
            leaving[vertex].append(half)
    return leaving


def neighbours_of(ends: Sequence[int], n_vertices: int) -> list[list[int]]:
    """The other end of each half-edge at each vertex, for `components`."""
    return [[ends[half ^ 1] for half in halves] for halves in half_edges_at(ends, n_vertices)]


def components(vertices: Collection[int], neighbours: Sequence[Iterable[int]]) -> Iterator[list[int]]:
    """The components of the subgraph on these vertices. Each begins with its first vertex, and they come in order."""
    left = set(vertices)
    for first in vertices:
        if first in left:
            left.remove(first)
            reached = [first]
            for vertex in reached:
                for other in neighbours[vertex]:
                    if other in left:
                        left.remove(other)
                        reached.append(other)
            yield reached


def bridges(ends: Sequence[int], n_vertices: int) -> set[int]:
    """The edges that lie on no cycle."""
    alone = (edges[0] for _, edges in edges_by_block(ends, n_vertices, range(n_vertices)) if len(edges) == 1)
    return {edge for edge in alone if ends[2 * edge] != ends[2 * edge + 1]}


def edges_by_block(ends: Sequence[int], n_vertices: int, roots: Iterable[int]) -> Iterator[tuple[int, list[int]]]:
    """The top and the edges of each block, by Hopcroft and Tarjan's search from one root in each component.

    A block ends at a vertex that no edge from below leaps over.
    """
    leaving = half_edges_at(ends, n_vertices)
    depth, lowest = [-1] * n_vertices, [0] * n_vertices
    open_edges: list[int] = []
    stack: list[tuple[int, int, Iterator[int], int]] = []
    for root in roots:
        if depth[root] < 0:
            depth[root] = 0
            stack.append((root, -1, iter(leaving[root]), 0))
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


def chains(ends: Sequence[int], leaving: Sequence[Sequence[int]], is_kept: Sequence[bool]) -> list[list[int]]:
    """The paths between the kept vertices, each as the half-edges by which it leaves. The others are 2-valent."""
    paths = []
    arrivals = set()
    for first, vertex in enumerate(ends):
        if vertex < 0 or not is_kept[vertex] or first in arrivals:
            continue
        path = [first]
        while not is_kept[ends[path[-1] ^ 1]]:
            one, two = leaving[ends[path[-1] ^ 1]]
            path.append(two if one == path[-1] ^ 1 else one)
        arrivals.add(path[-1] ^ 1)
        paths.append(path)
    return paths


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
    for top, edges in edges_by_block(ends, n_vertices, [root]):
        halves = [half for edge in edges for half in (2 * edge, 2 * edge + 1)]
        vertices = [top, *sorted({ends[half] for half in halves} - {top})]
        number = {vertex: i for i, vertex in enumerate(vertices)}
        found.append(Block(vertices, edges, [number[ends[half]] for half in halves]))
    return found


def count_blocks(ends: Sequence[int], n_vertices: int) -> int:
    """How many blocks a connected graph has, which is known much sooner than they are."""
    return sum(1 for _ in edges_by_block(ends, n_vertices, [0]))
