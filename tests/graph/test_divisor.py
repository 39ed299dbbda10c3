"""A divisor knows its graph: it reads every spelling of a point, and stands for the graph too."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paramsys as ps

G = ps.MetricGraph("theta", [2, 3, 4])
D = G.divisor("2*(e0@1/2)")
SPELLINGS = [
    "e0@1/2",
    "e0@0.5",
    "e0~1/4",
    ("e0", "1/2"),
    ["e0", 0.5],
    ps.Point("e0", 0.5),
    ps.RelativePoint("e0", "1/4"),
    "Point('e0', '1/2')",
]


@pytest.mark.parametrize("point", SPELLINGS, ids=str)
def test_every_spelling_of_a_point(point):
    assert (D[point], D.get(point), point in D) == (2, 2, True)
    key = tuple(point) if isinstance(point, list) else point
    assert D - {key: 2} == {key: 2} - D == D - ps.Divisor({key: 2}) == ps.Divisor()
    assert {key: 2} == D


def test_the_end_of_an_edge_is_its_vertex():
    K = G.divisor()
    assert (K["e0@0"], K["e2@4"], K["1"], K["e1~1"], K["e1@1"]) == (1, 1, 1, 1, 0)
    assert dict(K + {"e0@2": 1, ("e1", 0): -1}) == {1: 2}
    assert ps.reduced_divisor(G, "K", "e0@1")["e0@1"] == 2
    assert dict(G.skeleton.divisor({"e0@0": 1, "e1~1": 1})) == {0: 1, 1: 1}


@pytest.mark.parametrize("point", [7, "p", "e9@1", "e0@3", ("e0", -1)], ids=str)
def test_a_point_that_the_graph_lacks(point):
    with pytest.raises(ps.DivisorError, match=r"^there is no|is not on edge"):
        D[point]
    assert point not in D and D.get(point, None) is None and (point, 1) not in D.items()


def test_arithmetic_and_order():
    E = G.divisor("(0) + (e0@1/2)")
    results = [D + E, D - "(0)", "K" - D, -D, 2 * D, np.int64(2) * D, sum([D, E]), D + [1, 0], {0: 1} + D]  # noqa: RUF005
    assert all(result.graph is G for result in results)
    assert str(sum([D, E]) - "(0)") == "3*(e0@1/2)"
    assert (D + E >= E, E <= D + E, D >= E, E >= D, D >= 0, D - E >= 0) == (True, True, False, False, True, False)
    assert D >= "(e0~1/4)" >= 0 * D
    with pytest.raises(TypeError):
        D + 1
    with pytest.raises(ps.DivisorError, match="no vertex"):
        D - "(7)"


def test_a_series_is_a_divisor():
    series = pd.Series({0: 1, "e0@1/2": -2})
    assert D + series == series + D == ps.Divisor({0: 1})
    assert ps.Divisor(series) == G.divisor(series) == G.divisor("(0) - 2*(e0@1/2)")
    assert ps.rank(G, pd.Series([1.0, 1.0])) == 1
    assert G.divisor(pd.Series(dict(D))) == D


def test_a_divisor_with_no_graph():
    assert dict(ps.Divisor("2*(0) - (p) + ((0, 1))")) == {0: 2, "p": -1, (0, 1): 1}
    free = ps.Divisor({"e0@1/2": 2})
    assert free.graph is None and free == D == ps.Divisor("2*(e0@0.5)") and hash(free) == hash(D)
    assert (free[ps.Point("e0", 0.5)], free["e0@0.5"], free[("e0", "1/2")], free[7]) == (2, 2, 2, 0)
    for text, cause in [("2K", "K needs a graph"), ("1,1", "need a graph"), ("(e0@x)", "position")]:
        with pytest.raises(ps.DivisorError, match=cause):
            ps.Divisor(text)
    with pytest.raises(ps.DivisorError, match="has no graph"):
        ps.rank(free)


def test_a_graph_decides_what_is_a_label():
    graph = ps.MetricGraph([("a@1", "0"), ("a@1", "0")], [2, 2])
    assert dict(graph.divisor(ps.Divisor({"a@1": 1}) + ps.Divisor("2*(0)"))) == {"a@1": 1, "0": 2}


def test_a_graph_beside_a_divisor_wins():
    circle, other = ps.MetricGraph("loop", [2]), ps.MetricGraph("theta", [1, 3, 4])
    assert (ps.rank(D), ps.rank(other, D), ps.rank(circle, D), ps.rank(D, metric=[1, 3, 4])) == (0, 1, 1, 1)
    # On G these are a point at 1 and the vertex 1, but another graph reads them as they were stated.
    middle, end = G.divisor() + {ps.RelativePoint("e0"): 1}, -(G.divisor([0, 0]) - {ps.Point("e0", 2): 1})
    longer = ps.MetricGraph("theta", [8, 3, 4])
    assert (str(longer.divisor(middle)), str(longer.divisor(end))) == ("(0) + (1) + (e0@4)", "(e0@2)")
    assert ps.get_catalog("theta", middle).divisor[ps.RelativePoint("e0")] == 1


def test_sums_across_graphs_keep_their_chips():
    other = ps.MetricGraph("theta", [1, 3, 4]).divisor()
    assert (D + other).graph is None and dict(D + other) == {ps.Point("e0", 0.5): 2, 0: 1, 1: 1}
    assert (G.skeleton.canonical_divisor() + D).graph is G
    assert (D + ps.MetricGraph("theta", [2, 3, 4]).divisor()).graph == G
    with pytest.raises(ps.DivisorError, match="different graphs"):
        assert other >= D
    with pytest.warns(UserWarning, match="no vertex 7"):
        assert (D + {7: 1})[7] == 1


def test_it_stands_for_the_graph():
    K = G.canonical_divisor()
    assert ps.linear_system(2 * K) == ps.linear_system(G, divisor="2K")
    assert ps.weierstrass_locus(K) == ps.weierstrass_locus(G) and ps.is_realizable(K)
    assert ps.reduced_divisor(K, "e1@1") == ps.reduced_divisor(K, q="e1@1") == {"e1@1": 1, "e1@2": 1}
    assert ps.linear_equivalence(K, "2*(e0@1)") is not None and ps.linear_equivalence(D, K) is None
    assert ps.divisor_tikz(D) == ps.divisor_tikz(D, G)
    double = G.skeleton.divisor("2K")
    assert ps.get_catalog(double).divisor == double and ps.linear_system(double, [2, 3, 4]).graph == G
    assert ps.linear_system_many(double, [[2, 3, 4]]).dimension[0] == ps.linear_system(2 * K).dimension
    assert ps.chamber_of(double, [2, 3, 4]) == ps.chamber_of(ps.get_catalog("theta", "2K"), [2, 3, 4])
    with pytest.raises(ps.InputError, match="another beside it"):
        ps.rank(D, K)
    with pytest.raises(ps.InputError, match="needs the point q"):
        ps.reduced_divisor(D)


@pytest.mark.parametrize("function", [ps.gonality, ps.jacobian, ps.MetricGraph, ps.Skeleton, ps.critical_group])
def test_it_is_no_graph_where_it_would_be_lost(function):
    with pytest.raises(ps.InputError, match=r"give its \.graph"):
        function(D)


def test_what_is_handed_out_knows_its_graph():
    L, part = ps.linear_system(G), ps.Subgraph(G, edges=["e0", "e1"])
    found = [
        *(G.canonical_divisor(), L.divisor, L.reduced(0), L.anchor(1).representative(), *L.vertices),
        *(*L.integer_points(), L.vertices[0].function.principal_divisor(), part.boundary, part.fire("K")),
        *(ps.weierstrass_locus(G).divisor, ps.get_catalog("theta").query([2, 3, 4]).divisor),
    ]
    for divisor in found:
        assert divisor.graph == copy.deepcopy(divisor).graph == pickle.loads(pickle.dumps(divisor)).graph == G
    assert ps.get_catalog("K4").divisor.graph == ps.Skeleton.named("K4")


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 4), st.integers(0, 2), st.integers(-3, 3)), max_size=6))
def test_a_sum_in_mixed_spellings_against_a_count_by_place(terms):
    total, expected = G.divisor([0, 0]), {}
    for edge, quarters, style, count in terms:
        name, position = f"e{edge}", G.lengths[edge] * quarters / 4
        total += {[f"{name}@{position}", (name, position), f"{name}~{quarters}/4"][style]: count}
        place = {0: 0, 4: 1}.get(quarters, ps.Point(name, position))
        expected[place] = expected.get(place, 0) + count
    assert dict(total) == {place: count for place, count in expected.items() if count}


def test_a_theta_characteristic_keeps_its_midpoints_and_reads_as_any_divisor():
    theta = ps.jacobian(G).theta_characteristic(1)
    assert theta == ps.Divisor(theta) == ps.Divisor({ps.RelativePoint("e2"): 1}) and theta.graph is G
    assert theta["e2@2"] == theta["e2~1/2"] == 1 and not theta - "(e2@2)" and dict(2 * theta) == {ps.Point("e2", 2): 2}
    assert ps.get_catalog("theta", 2 * theta).divisor == {ps.RelativePoint("e2"): 2}


def test_a_huge_number_gets_the_usual_error():
    huge = 10**5000
    calls = [
        lambda: G.divisor({huge: 1}),
        lambda: ps.linear_system(G, divisor=[huge, 0]),
        lambda: ps.rank(D, max_steps=-huge),
        lambda: ps.gonality(G, -huge),
        lambda: ps.finite_gonality(G, subdivision=huge),
        lambda: ps.jacobian(G).theta_characteristic(huge),
    ]
    for call in calls:
        with pytest.raises(ps.ParamsysError):
            call()
