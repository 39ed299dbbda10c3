import sys
from unittest.mock import Mock, patch

import chipfiring
import pytest
import twins
from divisor_cases import graphs, rank_by_definition
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import problems

import paramsys as ps


@settings(max_examples=100)
@given(graphs(max_vertices=3, max_edges=5, max_weight=1, high=2), st.data())
def test_riemann_roch(graph, data):
    """`rank` applies the theorem itself, so it gives only one side. The other is found by brute force."""
    genus = graph.skeleton.genus
    inside = [(e, 1) for e, length in zip(graph.skeleton.edge_names, graph.lengths, strict=True) if length == 2]
    places = st.sampled_from([*graph.skeleton.vertices, *map(graph.point, inside)])
    low = ps.Divisor((place, 1) for place in data.draw(st.lists(places, max_size=min(4, genus))))
    low -= {data.draw(places): data.draw(st.integers(0, 1))}
    high = graph.divisor() - low
    assert ps.rank(graph, high) - rank_by_definition(graph, low) == high.degree + 1 - genus


@pytest.mark.parametrize(("name", "metric"), [("theta", [1, 2, 2]), ("dumbbell", [2, 1, 2]), ("K4", [1] * 6)])
def test_high_degrees_by_definition(name, metric):
    """Here `rank` goes through K - D, and the brute force does not."""
    graph = ps.MetricGraph(name, metric)
    for divisor in map(graph.divisor, ["K", "K + (0)", "K - (0)", "K + (0) - (1)", "3*(0)", "4*(1)"]):
        assert ps.rank(graph, divisor) == rank_by_definition(graph, divisor)


@settings(max_examples=25)
@given(problems(max_edges=6, high=2, loops=False))
def test_rank_against_chipfiring(problem):
    skeleton, chips, metric = problem
    if not metric:
        return
    unit = twins.unit_subdivision(skeleton, metric)
    edges = [(str(u), str(v), unit.number_of_edges(u, v)) for u, v in dict.fromkeys(unit.edges())]
    graph = chipfiring.CFGraph(set(map(str, unit)), edges)
    # Its pool of forked processes can deadlock as it is ended, so the calls run here instead.
    with patch.object(
        sys.modules["chipfiring.CFRank"], "Pool", lambda **_: Mock(imap_unordered=lambda f, xs, **_: map(f, xs))
    ):
        expected = chipfiring.rank(chipfiring.CFDivisor(graph, [(str(v), n) for v, n in enumerate(chips)])).rank
    assert ps.linear_system(skeleton, metric, chips).rank == expected


@given(problems(max_chips=4))
def test_a_point_on_each_loop_does_not_change_the_rank(problem):
    skeleton, chips, metric = problem
    edges, lengths = [], []
    for e, ((u, v), length) in enumerate(zip(skeleton.edges, metric, strict=True)):
        edges += [(u, 10 + e), (10 + e, v)] if u == v else [(u, v)]
        lengths += [length, 2 * length] if u == v else [3 * length]
    loopless = ps.linear_system(ps.Skeleton(edges), lengths, dict(enumerate(chips)))
    assert ps.linear_system(skeleton, metric, chips).rank == loopless.rank
