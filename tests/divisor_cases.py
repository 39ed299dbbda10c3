"""What the tests of ranks, Weierstrass loci and realizability share: outside values, and random divisors."""

import json
from collections import Counter
from itertools import combinations_with_replacement, count

import twins
from hypothesis import strategies as st
from reference import DATA
from strategies import metrics, points, skeletons

import paramsys as ps

_CASES = json.loads((DATA / "rank_cases.json").read_text())
RANKS = _CASES["rank"]
"""By brute force on the unit subdivision."""


def published(quantity):
    """The metric graph, the divisor and the value of each case from the literature."""
    return [
        (ps.MetricGraph(case["edges"], case["metric"]), _divisor(case["divisor"]), case["value"])
        for case in _CASES["published"]
        if case["quantity"] == quantity
    ]


def _divisor(terms):
    if terms == "K":
        return None
    return {t["vertex"] if "vertex" in t else (f"e{t['edge']}", t["position"]): t["chips"] for t in terms}


@st.composite
def graphs(draw, max_vertices=4, max_edges=7, max_weight=0, high=3):
    skeleton = draw(skeletons(max_vertices, max_edges))
    weights = [draw(st.integers(0, max_weight)) for _ in skeleton.vertices]
    return ps.MetricGraph(ps.Skeleton(skeleton, weights=weights), draw(metrics(skeleton, high)))


@st.composite
def divisors_anywhere(draw, graph, max_points=4, counts=(1, 1, 2, 3, -1)):
    places = st.one_of(st.sampled_from(graph.skeleton.vertices), points(graph))
    return ps.Divisor(draw(st.lists(st.tuples(places, st.sampled_from(counts)), min_size=1, max_size=max_points)))


def scaled(graph, divisor, factor):
    """The graph and the divisor, with every distance multiplied."""
    moved = {ps.Point(p.edge, p.position * factor) if isinstance(p, ps.Point) else p: n for p, n in divisor.items()}
    return ps.MetricGraph(graph.skeleton, [length * factor for length in graph.lengths]), moved


def with_loops(graph, length):
    """A loop in the place of each unit of weight."""
    loops = [(vertex, vertex) for vertex, weight in graph.skeleton.weights.items() for _ in range(weight)]
    skeleton = ps.Skeleton([*graph.skeleton.edges, *loops], vertices=graph.skeleton.vertices)
    return ps.MetricGraph(skeleton, [*graph.lengths, *[length] * len(loops)])


def rank_by_definition(graph, divisor):
    """On the finite graph of unit steps, with a vertex more in each loop of one step. It uses no code of `rank`."""
    graph = with_loops(graph, 2)
    metric = [max(x, 2) if u == v else x for (u, v), x in zip(graph.skeleton.edges, graph.lengths, strict=True)]
    unit, chips = twins.unit_subdivision(graph.skeleton, metric), twins.on_nodes(divisor)
    for degree in count():
        for taken in combinations_with_replacement(unit, degree):
            left = Counter(chips)
            left.subtract(taken)
            if twins.discrete_reduced(unit, left, 0).get(0, 0) < 0:
                return degree - 1


def is_effective_class(graph, divisor):
    q = graph.skeleton.vertices[0]
    return ps.reduced_divisor(graph, divisor, q)[q] >= 0
