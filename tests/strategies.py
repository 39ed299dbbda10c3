"""Hypothesis strategies for small skeletons, divisors and metrics."""

from fractions import Fraction

from hypothesis import strategies as st

import paramsys as ps


@st.composite
def skeletons(draw, max_vertices=4, max_edges=5, loops=True):
    """Connected, with bridges, parallel edges and loops, in any order and direction."""
    n = draw(st.integers(1, max_vertices))
    tree = [(draw(st.integers(0, v - 1)), v) for v in range(1, n)]
    pair = st.tuples(st.integers(0, n - 1), st.integers(0, n - 1))
    size = draw(st.integers(0, max_edges - len(tree)))
    more = [edge for edge in draw(st.lists(pair, min_size=size, max_size=size)) if loops or edge[0] != edge[1]]
    edges = [edge[::-1] if draw(st.booleans()) else edge for edge in draw(st.permutations(tree + more))]
    return ps.Skeleton(edges, vertices=range(n))


@st.composite
def divisors(draw, skeleton, max_chips=3, max_debt=1):
    chips = [0] * len(skeleton.vertices)
    vertex = st.integers(0, len(chips) - 1)
    for _ in range(max_chips - draw(st.integers(0, max_chips))):
        chips[draw(vertex)] += 1
    for _ in range(draw(st.integers(0, max_debt))):
        chips[draw(vertex)] -= 1
    return chips


def metrics(skeleton, high=4):
    """Small integers, since they lie on walls."""
    return st.lists(st.integers(1, high), min_size=len(skeleton.edges), max_size=len(skeleton.edges))


@st.composite
def problems(draw, max_vertices=4, max_edges=5, max_chips=3, max_debt=1, high=4, loops=True):
    """A skeleton, a divisor and a metric."""
    skeleton = draw(skeletons(max_vertices, max_edges, loops))
    return skeleton, draw(divisors(skeleton, max_chips, max_debt)), draw(metrics(skeleton, high))


@st.composite
def points(draw, graph):
    """A vertex, or a point at a multiple of a sixth of an edge."""
    if not graph.lengths:
        return graph.skeleton.vertices[0]
    edge = draw(st.sampled_from(graph.skeleton.edge_names))
    return graph.point(ps.RelativePoint(edge, Fraction(draw(st.integers(0, 6)), 6)))
