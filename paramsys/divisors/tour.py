"""The order in which the search for a rank visits the vertices, and what it may forget on the way."""

from __future__ import annotations

from typing import NamedTuple

from paramsys.divisors.firing import Firing


class Stop(NamedTuple):
    """A vertex, and the vertices that are `done` once the search has come to it.

    They lie beyond a cut vertex, on a side that has no later stop. So their chips never move again.
    """

    vertex: int
    done: list[int]


def tour(firing: Firing) -> list[Stop]:
    """The vertices as a depth-first search leaves them. Most are then next to the one before.

    Tarjan's low points find the cut vertices: `lowest` is the least depth that an edge from a vertex's subtree reaches.
    """
    around = firing.around
    depth = [0] + [-1] * (len(around) - 1)
    lowest = [0] * len(around)
    stops: list[Stop] = []
    visited: list[int] = []  # those that have had their stop, and are not done
    done: list[int] = []
    stack = [(0, iter(around[0]), 0)]
    while stack:
        vertex, halves, n_before = stack[-1]
        for _, _, other in halves:
            if depth[other] < 0:
                depth[other] = lowest[other] = len(stack)
                stack.append((other, iter(around[other]), len(visited)))
                break
            lowest[vertex] = min(lowest[vertex], depth[other])
        else:
            stack.pop()
            stops.append(Stop(vertex, done))
            visited.append(vertex)
            done = []
            if lowest[vertex] >= depth[vertex] - 1:
                done = visited[n_before:]
                visited[n_before:] = []
            else:
                lowest[stack[-1][0]] = min(lowest[stack[-1][0]], lowest[vertex])
    return stops
