"""A lower bound on the gonality for all lengths, which is high on a large graph that has no bottleneck.

The gonality is at least the order of any *scramble*, a family of connected sets of vertices, its eggs (Harp, Jackson,
Jensen and Speeter). That is the lesser of the fewest vertices that meet every egg and the fewest edges that part two.
Here an egg is a connected set with more than s of some chosen vertices, the terminals. Paths are laid between all
terminals, and where no vertex or edge carries many, it takes many to cut them.
"""

from __future__ import annotations

from bisect import bisect_left
from heapq import heappop, heappush
from itertools import accumulate

from paramsys.divisors.firing import Firing

_MOST_TERMINALS = 64
_EDGES_OF_ALL_ROUNDS = 3000
"""These two bound the time. A graph with more edges gets no round, and no bound."""
_AVERSION = 10
"""A path avoids an edge by this power of its load."""


def scramble_bound(firing: Firing) -> int:
    """The order of the best such scramble on a connected graph."""
    n, m = len(firing.around), len(firing.ends) // 2
    t = min(n, _MOST_TERMINALS)
    if not m or not (n_rounds := _EDGES_OF_ALL_ROUNDS // m):
        return 1
    loads = _loads(firing, [i * n // t for i in range(t)], n_rounds)
    # The most paths that 0, 1, 2, ... edges carry between them; and vertices.
    on_edges, on_vertices = ([0, *accumulate(sorted(some, reverse=True))] for some in loads)

    def order(s: int) -> int:
        """A cut between two eggs parts over s terminals from the rest, and a set that meets all eggs leaves none."""
        n_edges = bisect_left(on_edges, 2 * n_rounds * (s + 1) * (t - s - 1))
        n_vertices = next(x for x, most in enumerate(on_vertices) if most >= n_rounds * _parted_pairs(t - x, s))
        return min(n_edges, n_vertices)

    return max(map(order, range(1, t // 2)), default=1)


def waist(firing: Firing) -> int:
    """The fewest edges that part two far quarters of a graph. The bound is attained on grids, where it equals this."""
    import networkx as nx

    graph = nx.MultiGraph(list(zip(firing.ends[::2], firing.ends[1::2], strict=True)))
    *_, end = nx.single_source_shortest_path_length(graph, 0)
    *_, other_end = from_one = nx.single_source_shortest_path_length(graph, end)
    from_other = nx.single_source_shortest_path_length(graph, other_end)
    order = sorted(graph, key=lambda vertex: from_one[vertex] - from_other[vertex])
    network = nx.Graph((u, v, {"capacity": graph.number_of_edges(u, v)}) for u, v in graph.edges())
    for name, quarter in (("source", order[: len(order) // 4]), ("sink", order[-len(order) // 4 :])):
        network.add_edges_from((name, vertex) for vertex in quarter)
    return int(nx.maximum_flow_value(network, "source", "sink"))


def _parted_pairs(n_terminals: int, s: int) -> int:
    """The fewest ordered pairs in different components, if none has more than s terminals."""
    n_full, rest = divmod(n_terminals, s)
    return n_terminals**2 - n_full * s**2 - rest**2


def _loads(firing: Firing, terminals: list[int], n_rounds: int) -> tuple[list[int], list[int]]:
    """The paths on each edge, and through each vertex. Each round lays one from each terminal to each other."""
    on_edge, on_vertex = [0] * (len(firing.ends) // 2), [0] * len(firing.around)
    is_terminal = [0] * len(on_vertex)
    for terminal in terminals:
        is_terminal[terminal] = 1
    for source in terminals * n_rounds:
        offset = max(on_edge) // 4 + len(terminals)
        costs = [(load + offset) ** _AVERSION for load in on_edge]
        n_beyond = [0] * len(on_vertex)
        for vertex, edge, parent in reversed(_cheapest_tree(firing, costs, source)):
            on_vertex[vertex] += n_beyond[vertex]
            on_edge[edge] += n_beyond[vertex] + is_terminal[vertex]
            n_beyond[parent] += n_beyond[vertex] + is_terminal[vertex]
    return on_edge, on_vertex


def _cheapest_tree(firing: Firing, costs: list[int], source: int) -> list[tuple[int, int, int]]:
    """Dijkstra's algorithm: each other vertex with its last edge and its parent, which comes before it."""
    tree, is_reached = [], [False] * len(firing.around)
    waiting = [(0, source, -1, -1)]
    while waiting:
        cost, vertex, last, parent = heappop(waiting)
        if not is_reached[vertex]:
            is_reached[vertex] = True
            tree.append((vertex, last, parent))
            for _, edge, other in firing.around[vertex]:
                if not is_reached[other]:
                    heappush(waiting, (cost + costs[edge], other, edge, vertex))
    return tree[1:]
