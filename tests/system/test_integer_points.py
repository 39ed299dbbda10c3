import pytest
import twins
from hypothesis import given
from reference import ANSWERS
from strategies import problems

import paramsys as ps


@pytest.mark.parametrize(("case", "answer"), [pair for pair in ANSWERS if "n_integer_points" in pair[1]])
def test_the_number_of_integer_points(case, answer):
    found = ps.linear_system(case["edges"], answer["metric"], case["divisor"]).integer_points()
    assert len(found) == len(set(found)) == answer["n_integer_points"]


@given(problems(high=3))
def test_integer_points_against_brute_force(problem):
    skeleton, chips, metric = problem
    expected = twins.discrete_linear_system(twins.unit_subdivision(skeleton, metric), dict(enumerate(chips)))
    found = ps.linear_system(skeleton, metric, chips).integer_points()
    assert {frozenset(twins.on_nodes(d).items()) for d in found} == {frozenset(d.items()) for d in expected}


def test_integer_points_are_refused_off_the_lattice_and_past_the_limit():
    with pytest.raises(ps.InputError, match="'e1' has length 1/2"):
        ps.linear_system("theta", [1, 0.5, 1]).integer_points()
    with pytest.raises(ps.InputError, match="unit subdivision"):
        ps.linear_system("theta", [1, 1, 1], {("e0", 0.5): 1}).integer_points()
    with pytest.raises(ps.LimitError, match="max_points"):
        ps.linear_system("theta", [1, 1, 10**18]).integer_points(max_points=1000)


@pytest.mark.slow
def test_integer_points_with_very_many_chips_on_an_edge():
    # On a circle of length 2, the chips at the far point come in pairs.
    assert len(ps.linear_system("loop", [2], [1100]).integer_points(max_points=1e6)) == 551


@pytest.mark.slow
def test_many_edges_with_a_chip_need_no_deep_recursion():
    # The chips of the middle vertices can all go one step towards either end, where the two short edges stop them.
    n = 1100
    edges = [(end, middle, 1 if middle == 2 + end else 2) for middle in range(2, n + 2) for end in (0, 1)]
    system = ps.linear_system(ps.MetricGraph(edges), divisor=[0, 0, *[1] * n], method="search")
    inside = sorted(sum(isinstance(point, ps.Point) for point in divisor) for divisor in system.integer_points())
    assert inside[0] == 0 and inside[-1] == n - 1


@pytest.mark.parametrize(("length", "chips", "count"), [(9, 1, 10), (2, 4, 15), (1, 9, 10)])
def test_the_limit_is_exactly_the_number_of_points(length, chips, count):
    """On a tree all the effective divisors of a degree are equivalent."""
    system = ps.linear_system("path1", [length], divisor={0: chips})
    assert len(system.integer_points(count)) == count
    with pytest.raises(ps.LimitError):
        system.integer_points(count - 1)


def test_a_system_of_one_point_is_within_a_limit_of_one():
    assert len(ps.linear_system("theta", [1, 2, 3], divisor={0: 1}).integer_points(1)) == 1
