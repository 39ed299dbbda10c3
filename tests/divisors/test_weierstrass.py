import itertools
import pickle
import random
from fractions import Fraction

import pytest
import sympy
from divisor_cases import divisors_anywhere, graphs, published, scaled
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import paramsys as ps
from paramsys.divisors import firing
from paramsys.divisors.reduction import greatest_slopes
from paramsys.exact.numbers import divide
from paramsys.runtime.routes import switched


def subgraph_of(graph, part):
    if "vertex" in part:
        return ps.Subgraph(graph, [part["vertex"]])
    if "whole_edges" in part:
        return ps.Subgraph(graph, edges=[f"e{edge}" for edge in part["whole_edges"]])
    return ps.Subgraph(graph, segments=[(f"e{part['edge']}", part["from"], part["to"])])


def weight_by_definition(graph, divisor, rank, component):
    """deg(D on A) + (genus(A) - 1) r + the greatest slope of R(D) in each direction that leaves A."""
    ends = {graph.point((edge, x)) for edge, *both in component.segments for x in both} | set(component.vertices)
    genus = sum(start != end for _, start, end in component.segments) - len(ends) + 1
    weight, nudge = (
        sum(n for point, n in divisor.items() if point in component) + (genus - 1) * rank,
        Fraction(1, 10**9),
    )
    for point in component.boundary:
        function = ps.reduced_divisor(graph, divisor, point).function
        if isinstance(point, ps.Point):
            beside = [(point.edge, point.position + step) for step in (nudge, -nudge)]
        else:
            edges = zip(graph.skeleton.edge_names, graph.skeleton.edges, graph.lengths, strict=True)
            beside = [(e, x) for e, (u, v), m in edges for end, x in ((u, nudge), (v, m - nudge)) if end == point]
        weight += sum(function(near) / nudge for near in beside if near not in component)
    return weight


@pytest.mark.parametrize(("graph", "divisor", "parts"), published("weierstrass_locus"))
def test_published_loci(graph, divisor, parts):
    found = {component: component.weight for component in ps.weierstrass_locus(graph, divisor).components}
    assert found == {subgraph_of(graph, part): part["weight"] for part in parts}


@pytest.mark.parametrize(("graph", "divisor", "count"), published("n_weierstrass_points"))
def test_published_numbers_of_points(graph, divisor, count):
    components = ps.weierstrass_locus(graph, divisor).components
    assert [(len(component.boundary), component.weight) for component in components] == [(1, 1)] * count


@settings(max_examples=50)
@given(graphs(max_edges=6), st.data())
def test_points_and_weights_against_reduced_divisors(graph, data):
    divisor = data.draw(divisors_anywhere(graph))
    assume(ps.rank(graph, divisor) >= 0)
    locus, genus = ps.weierstrass_locus(graph, divisor), graph.skeleton.genus
    r, components = locus.rank, locus.components
    assert sum(component.weight for component in components) == divisor.degree - r + r * genus
    for component in components[:6]:
        assert 0 < component.weight == weight_by_definition(graph, divisor, r, component)
    # Each end of a segment, and a point between every two of them.
    for edge, length in list(zip(graph.skeleton.edge_names, graph.lengths, strict=True))[:2]:
        stops = sorted({0, length, *(x for c in components for e, *ends in c.segments if e == edge for x in ends)})
        for x in [*stops, *(divide(a + b, 2) for a, b in itertools.pairwise(stops))]:
            point = graph.point((edge, x))
            is_special = ps.reduced_divisor(graph, divisor, point)[point] > r
            assert is_special == (point in locus) == sum(point in component for component in components)


@settings(max_examples=8)
@given(graphs(max_edges=5), st.data(), st.sampled_from([10**200 + 1, 1 + sympy.sqrt(2)]))
def test_the_locus_scales_with_the_graph(graph, data, factor):
    divisor = data.draw(divisors_anywhere(graph, 2, (1, 2)))
    larger, moved = scaled(graph, divisor, factor)
    expected = {
        ps.Subgraph(larger, c.vertices, segments=[(e, a * factor, b * factor) for e, a, b in c.segments]): c.weight
        for c in ps.weierstrass_locus(graph, divisor).components
    }
    assert {c: c.weight for c in ps.weierstrass_locus(larger, moved).components} == expected


def test_a_hidden_relation_puts_a_point_on_a_vertex():
    # The Weierstrass points of two chips on a circle are they and the point opposite.
    edges = [(0, 2), (2, 1), (1, 0)]
    for length, is_opposite in [("log(6)", True), ("log(6) + 10^-50", False)]:
        locus = ps.weierstrass_locus(ps.MetricGraph(edges, ["log(2)", "log(3)", length]), {0: 2})
        assert (len(locus.components), 0 in locus, 1 in locus) == (2, True, is_opposite)


@pytest.mark.parametrize("sizes", [[1, 2, 3], [1, 10**9], [10**18, 10**18 + 1], [1, 10**9 + 7, 10**100, 10**300]])
def test_the_steps_do_not_grow_with_the_lengths(sizes):
    graph = ps.MetricGraph("petersen", random.Random(1).choices(sizes, k=15))
    assert sum(component.weight for component in ps.weierstrass_locus(graph, max_steps=600).components) == 35


def test_many_chips():
    circle = ps.MetricGraph([(0, 1), (1, 0)], [100, 200])
    locus = ps.weierstrass_locus(circle, {0: 300})
    assert len(locus.components) == 300 and ("e1", 17) in locus and ("e1", 17.5) not in locus
    assert not ps.weierstrass_locus(ps.MetricGraph([(0, 1), (1, 2)], [1, 2]), {1: 10**30}).components
    for chips, limit in [(10**30, None), (300, 299)]:
        with pytest.raises(ps.LimitError, match=r"Weierstrass locus.*max_steps"):
            ps.weierstrass_locus(circle, {0: chips}, max_steps=limit)


@given(graphs(), st.data())
def test_moving_and_reducing_anew_give_the_same_locus_and_slopes(graph, data):
    divisor = data.draw(divisors_anywhere(graph, counts=(1, 2, 4)))
    ends = [vertex for edge in graph.skeleton.edges for vertex in edge]
    chips = [data.draw(st.integers(-1, 4)) for _ in graph.skeleton.vertices]

    def answers():
        return repr(ps.weierstrass_locus(graph, divisor).components), greatest_slopes(ends, graph.lengths, chips)

    moved = answers()
    with switched(always=["reducing anew"], never=["skipping bridges"]):
        assert answers() == moved


@given(graphs(), st.data())
def test_chains_change_no_reduced_divisor(graph, data):
    divisor = data.draw(divisors_anywhere(graph))
    with switched(never=["chains as single edges"]):
        plain = ps.reduced_divisor(graph, divisor, 0)
    assert ps.reduced_divisor(graph, divisor, 0).function == plain.function


def test_components_come_by_vertex_and_then_along_each_edge():
    locus = ps.weierstrass_locus(ps.MetricGraph([(1, 0), (1, 2), (0, 2)], [3, 1, 3]), {2: 7})
    assert list(map(str, locus.components)) == ["0", "1", "2", "e0@1", "e0@2", "e2@1", "e2@2"]


def test_two_valent_vertices_take_no_steps():
    # On a circle, the Weierstrass points of d chips at one point are d evenly spaced ones.
    locus = ps.weierstrass_locus(ps.MetricGraph("C3000", "unit"), {7: 3}, max_steps=10)
    assert [(c.vertices, c.segments, c.weight) for c in locus.components] == [((v,), (), 1) for v in (7, 1007, 2007)]


def test_costly_stretches_count_as_several_steps(monkeypatch):
    monkeypatch.setattr(firing, "_FREE_WORK", 0)
    chain = ps.MetricGraph([(i // 2, i // 2 + 1) for i in range(400)], "unit")
    with pytest.raises(ps.LimitError, match="Weierstrass locus takes more than 1,000 steps"):
        ps.weierstrass_locus(chain, {0: 1}, max_steps=1000)  # it has one stretch on each of its 400 edges
    assert ps.weierstrass_locus(chain, {0: 1}, max_steps=10_000).components[0].vertices == (0,)


def test_refusals():
    with pytest.raises(ps.DivisorError, match=r"\|D\| is empty"):
        ps.weierstrass_locus(ps.MetricGraph("theta", [1, 2, 3]), {0: 1, 1: -1})
    with pytest.raises(ps.SkeletonError, match="weights"):
        ps.weierstrass_locus(ps.MetricGraph("stable2-06", [1]))


def test_the_picture_the_notebook_and_a_copy():
    locus = ps.weierstrass_locus(ps.MetricGraph([(0, 1)] * 4, [3] * 4))
    texts = [text.get_text() for text in locus.plot(hide=["vertices", "edges", "lengths"]).axes[0].texts]
    assert texts == ["2"] * 4
    html = locus._repr_html_()
    assert "e3[1, 2]: weight 2" in html and html.count("<polyline") == 8
    assert pickle.loads(pickle.dumps(locus)).components == locus.components
