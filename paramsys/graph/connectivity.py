"""Components, bridges and chains of a multigraph, which is given by the vertex of each half-edge."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence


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
    """The edges that lie on no cycle: those of a depth-first tree that no other edge leaps over."""
    leaving = half_edges_at(ends, n_vertices)
    depth, lowest = [-1] * n_vertices, [0] * n_vertices
    found: set[int] = set()
    for root in range(n_vertices):
        if depth[root] < 0:
            found.update(_bridges_below(root, ends, leaving, depth, lowest))
    return found


def _bridges_below(
    root: int, ends: Sequence[int], leaving: Sequence[Sequence[int]], depth: list[int], lowest: list[int]
) -> Iterator[int]:
    depth[root] = 0
    stack = [(root, -1, iter(leaving[root]))]
    while stack:
        vertex, arrival, halves = stack[-1]
        for half in halves:
            other = ends[half ^ 1]
            if depth[other] < 0:
                depth[other] = lowest[other] = len(stack)
                stack.append((other, half ^ 1, iter(leaving[other])))
                break
            if half != arrival:
                lowest[vertex] = min(lowest[vertex], depth[other])
        else:
            stack.pop()
            if stack:
                lowest[stack[-1][0]] = min(lowest[stack[-1][0]], lowest[vertex])
                if lowest[vertex] == depth[vertex]:
                    yield arrival >> 1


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
