from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import points, problems

import paramsys as ps

THETA = ps.MetricGraph("theta", [2, 4, 6])


@given(problems(max_debt=0), st.data())
def test_tropical_operations_are_pointwise_and_stay_in_r_of_d(problem, data):
    skeleton, chips, metric = problem
    system = ps.linear_system(skeleton, metric, chips)
    f, g = (data.draw(st.sampled_from(list(system.cells()))).representative().function for _ in range(2))
    g += data.draw(st.fractions(-2, 2, max_denominator=3))
    both, product = f.tropical_sum(g), f.tropical_product(g)
    for point in data.draw(st.lists(points(system.graph), min_size=5, max_size=5)):
        assert both(point) == max(f(point), g(point))
        assert product(point) == f(point) + g(point)
        assert f.minimum() <= f(point) <= f.maximum()
    assert product.principal_divisor() == f.principal_divisor() + g.principal_divisor()
    assert (system.divisor + both.principal_divisor()).is_effective
    assert product - g == f


def test_a_function_from_its_values():
    f = ps.RationalFunction(THETA, {0: 0, 1: 2, ("e1", 2): 0, ("e2", 4): 0})
    assert f.pieces("e1") == ((0, 2, 0, 0), (2, 4, 0, 1))
    assert f.principal_divisor() == {0: 1, 1: -3, ps.Point("e1", 2): 1, ps.Point("e2", 4): 1}
    assert "e1 (0 -> 1): slope 0, then 1 from 2" in str(f)


@pytest.mark.parametrize(
    ("values", "message"),
    [({0: 0, 1: 2}, "not an integer"), ({0: 0}, "no value at vertex 1"), ({0: 0, 1: 0, ("e0", 3): 0}, "not on edge")],
)
def test_bad_functions(values, message):
    with pytest.raises(ps.InputError, match=message):
        ps.RationalFunction(THETA, values)


def test_divisors_form_a_group():
    divisor = {0: 1, 1: 2} - 2 * ps.Divisor({1: 1, ps.Point("e0", 1): -1})
    assert (divisor.support, divisor.degree) == ((ps.Point("e0", 1), 0), 3)


def test_firing_a_subgraph():
    vertex = ps.Subgraph(THETA, points=[0])
    assert vertex.boundary == {0: 3}
    assert not vertex.can_fire({0: 2, 1: 5})
    assert vertex.fire({0: 3}) == {1: 1, ps.Point("e1", 2): 1, ps.Point("e2", 2): 1}
    fired = vertex.fire({0: 4}, "1/2")
    assert fired == {0: 1, **{ps.Point(edge, Fraction(1, 2)): 1 for edge in ("e0", "e1", "e2")}}
    assert (fired.function(0), fired.function(1)) == (0, Fraction(-1, 2))
    with pytest.raises(ps.InputError, match="cannot fire"):
        vertex.fire({0: 2})
    with pytest.raises(ps.InputError, match="from 0 to 2"):
        vertex.fire({0: 3}, 3)


def test_a_lone_point_fires_both_ways():
    assert ps.Subgraph(THETA, points=[("e2", 2)]).fire({("e2", 2): 2}) == {0: 1, ps.Point("e2", 4): 1}


def test_subgraphs_are_sets_of_points():
    halves = ps.Subgraph(THETA, segments=[("e0", 0, 1)]) | ps.Subgraph(THETA, segments=[("e0", 2, 1)])
    assert halves == ps.Subgraph(THETA, edges=["e0"])
    assert ("e0", 1.5) in halves and 1 in halves and ("e1", 1) not in halves
    assert halves.is_proper and not ps.Subgraph(THETA, edges=["e0", "e1", "e2"]).is_proper


@pytest.mark.parametrize(
    ("divisor", "message"),
    [({7: 1}, "no vertex 7"), ([1], "2 vertices"), ({0: 0.5}, "integer"), ({("z", 1): 1}, "no edge 'z'"), (3, "list")],
)
def test_bad_divisors(divisor, message):
    with pytest.raises(ps.DivisorError, match=message):
        THETA.divisor(divisor)
