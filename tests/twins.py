"""Slow, plain twins of the fast algorithms, straight from the definitions."""

from collections import Counter
from itertools import combinations, combinations_with_replacement, product

import networkx as nx
import numpy as np

import paramsys as ps


def effective_tuples(edges, chips):
    """Every tuple in the paper's box that leaves no point in debt."""
    bound = sum(count for count in chips if count > 0)
    pairs = [(a, b) for a, b in product(range(-bound, bound + 1), repeat=2) if 0 <= -(a + b) <= sum(chips)]

    def extend(row, inside):
        if len(row) == 2 * len(edges):
            if min(vertex_chips(edges, chips, row)) >= 0:
                yield row
            return
        for a, b in pairs:
            if inside - a - b <= sum(chips):
                yield from extend((*row, a, b), inside - a - b)

    return extend((), 0)


def vertex_chips(edges, chips, row):
    held = list(chips)
    for vertex, slope in zip((v for edge in edges for v in edge), row, strict=True):
        held[vertex] += slope
    return held


def is_cell(edges, n, row, metric):
    """Floyd-Warshall on (bound, -number of strict bounds), compared lexicographically."""
    best = {(v, v): (0, 0) for v in range(n)}
    for e, (u, v) in enumerate(edges):
        strict = -int(row[2 * e] + row[2 * e + 1] < 0)
        for pair, slope in (((u, v), row[2 * e + 1]), ((v, u), row[2 * e])):
            bound = (-slope * metric[e], strict)
            best[pair] = min(bound, best.get(pair, bound))
    for k, i, j in product(range(n), repeat=3):
        if (i, k) in best and (k, j) in best:
            path = (best[i, k][0] + best[k, j][0], best[i, k][1] + best[k, j][1])
            best[i, j] = min(path, best.get((i, j), path))
    return all(best[v, v] >= (0, 0) for v in range(n))


def anchor_cells(edges, chips, metric):
    return sorted(row for row in effective_tuples(edges, chips) if is_cell(edges, len(chips), row, metric))


def possible_cells(edges, chips):
    """The tuples whose rising and falling edges lie on no closed walk that never goes up."""

    def is_possible(row):
        downhill, strict = nx.DiGraph(), []
        for e, (u, v) in enumerate(edges):
            for (start, own), (end, other) in (
                ((u, row[2 * e]), (v, row[2 * e + 1])),
                ((v, row[2 * e + 1]), (u, row[2 * e])),
            ):
                if own <= 0 <= other:
                    downhill.add_edge(start, end)
                    strict += [(start, end)] * (own < 0)
        return not any(nx.has_path(downhill, end, start) for start, end in strict)

    return sorted(filter(is_possible, effective_tuples(edges, chips)))


def dimension(edges, n, row):
    graph = nx.empty_graph(n)
    graph.add_edges_from(edge for e, edge in enumerate(edges) if row[2 * e] + row[2 * e + 1] == 0)
    return nx.number_connected_components(graph) - 1


def is_extremal(edges, chips, row):
    """The paper's Lemma 3.3, by trying every union of pieces."""
    if dimension(edges, len(chips), row):
        return False
    held, pieces = dict(enumerate(vertex_chips(edges, chips, row))), []
    for e, (u, v) in enumerate(edges):
        held["inside", e] = -row[2 * e] - row[2 * e + 1]
        pieces += [(u, ("inside", e)), (("inside", e), v)] if held["inside", e] else [(u, v)]

    def can_fire(chosen):
        ways_out = Counter(end for i, piece in enumerate(pieces) if i not in chosen for end in piece)
        return all(ways_out[end] <= held[end] for i in chosen for end in pieces[i])

    subsets = (set(c) for size in range(1, len(pieces)) for c in combinations(range(len(pieces)), size))
    firing = [chosen for chosen in subsets if can_fire(chosen)]
    return not any(len(one | two) == len(pieces) for one, two in combinations(firing, 2))


def unit_subdivision(skeleton, metric):
    """A multigraph whose inner nodes are (edge name, position)."""
    graph = nx.MultiGraph()
    graph.add_nodes_from(skeleton.vertices)
    for name, (tail, head), length in zip(skeleton.edge_names, skeleton.edges, metric, strict=True):
        nx.add_path(graph, [tail, *((name, i) for i in range(1, length)), head])
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    return graph


def discrete_reduced(graph, chips, q):
    """Borrow until only q is in debt, then fire what Dhar's fire leaves, one step at a time."""
    held = Counter(chips)

    def fire(nodes, times):
        for u, v in graph.edges():
            step = times * ((u in nodes) - (v in nodes))
            held[u] -= step
            held[v] += step

    while (debtor := next((v for v in graph if v != q and held[v] < 0), None)) is not None:
        fire({debtor}, -1)
    while True:
        safe = set(graph) - {q}
        while burning := {v for v in safe if sum(w not in safe for _, w in graph.edges(v)) > held[v]}:
            safe -= burning
        if not safe:
            return {node: count for node, count in held.items() if count}
        fire(safe, 1)


def discrete_linear_system(graph, chips):
    q, degree = next(iter(graph)), sum(chips.values())
    target = discrete_reduced(graph, chips, q)
    candidates = map(Counter, combinations_with_replacement(graph, degree)) if degree >= 0 else []
    return [dict(candidate) for candidate in candidates if discrete_reduced(graph, candidate, q) == target]


def on_nodes(divisor):
    """The divisor on the nodes of `unit_subdivision`."""
    return {(p.edge, p.position) if isinstance(p, ps.Point) else p: count for p, count in divisor.items()}


def cones_hold(cones, lengths):
    """Whether the cone of each row of a `ConeTable` holds a metric, relation by relation."""
    holds = [all(relation.holds(lengths) for relation in cones.relations(cone)) for cone in range(cones.n_cones)]
    return np.array(holds, bool)[cones.cone_of_row]
