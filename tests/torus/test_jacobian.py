"""The Jacobian against what it does not use: spanning trees, reduced divisors, ranks and enumeration."""

import json
import math
import pickle
import random
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import metrics, points, skeletons
from sympy import cbrt, log, pi, sin, sqrt

import paramsys as ps
from paramsys.exact.formulas import Formula
from paramsys.exact.numbers import compare
from paramsys.torus.classes import principal_function

DATA = json.loads((Path(__file__).parent.parent / "data" / "jacobian_cases.json").read_text())
THETA = ps.jacobian("theta", metric=[2, 3, 5])


@st.composite
def graphs(draw, lengths=(1, 2, 3, Fraction(1, 2), 10**20)):
    skeleton = draw(skeletons(max_vertices=5, max_edges=8))
    return ps.MetricGraph(skeleton, [draw(st.sampled_from(lengths)) for _ in skeleton.edges])


ANY_GRAPH = graphs() | graphs(lengths=(1, sqrt(2), 1 + sqrt(2), pi))


def divisor_of(data, graph, degree):
    piles = ps.Divisor((data.draw(points(graph)), data.draw(st.integers(-3, 3))) for _ in range(3))
    return piles + {0: degree - piles.degree}


def is_principal(graph, divisor):
    return not ps.reduced_divisor(graph, divisor, 0)


def spanning_trees(skeleton):
    for tree in combinations(range(len(skeleton.edges)), len(skeleton.vertices) - 1):
        forest = nx.utils.UnionFind(skeleton.vertices)
        for edge in tree:
            forest.union(*skeleton.edges[edge])
        if len(list(forest.to_sets())) == 1:
            yield [edge for edge in range(len(skeleton.edges)) if edge not in tree]


@pytest.mark.parametrize("case", DATA["cases"], ids=lambda case: case["name"])
def test_values_from_brute_force(case):
    graph = ps.MetricGraph(case["edges"], case["metric"])
    J, table = ps.jacobian(graph), ps.resistance(graph)
    assert (J.dimension, J.determinant, J.period_matrix.det()) == (case["genus"], case["volume"], case["volume"])
    for u, v, value in case["resistance"]:
        assert ps.resistance(graph, u, v) == table.loc[v, u] == Fraction(value)
    assert ps.tau_constant(graph) == Fraction(case["tau"])
    assert sorted(ps.rank(graph, divisor) for divisor in J.theta_characteristics()) == case["theta_ranks"]
    assert list(ps.critical_group(graph)) == case["invariant_factors"]
    assert [J.order(one["divisor"]) for one in case["classes"]] == [one["order"] for one in case["classes"]]


@pytest.mark.parametrize("case", DATA["published"], ids=lambda case: case["name"])
def test_published_values(case):
    graph, value = ps.MetricGraph(case["edges"], case["metric"]), case["value"]
    found = {
        "invariant_factors": lambda: list(ps.critical_group(graph)),
        "resistance": lambda: [*value[:2], str(ps.resistance(graph, *value[:2]))],
        "volume": lambda: ps.jacobian(graph).determinant,
        "tau": lambda: str(ps.tau_constant(graph)),
    }
    assert found[case["quantity"]]() == value


@given(skeletons(max_vertices=4, max_edges=6), st.data())
def test_formulas_against_spanning_trees_and_single_metrics(skeleton, data):
    symbols, J = [sympy.Symbol(name) for name in skeleton.edge_names], ps.jacobian(skeleton)
    weights = [sympy.prod([symbols[edge] for edge in others]) for others in spanning_trees(skeleton)]
    assert sympy.expand(J.determinant) == sum(weights)
    basis = sympy.Matrix(J.dimension, len(symbols), [sign for cycle in J.cycles for sign in cycle])
    assert J.period_matrix == (basis * sympy.diag(*symbols) * basis.T if symbols else sympy.zeros(0))
    for symbol, mass in zip(symbols, ps.canonical_measure(skeleton).values(), strict=True):
        assert sympy.cancel(mass - sum(w for w in weights if sympy.S(w).has(symbol)) / sympy.S(sum(weights))) == 0
    graph = ps.MetricGraph(skeleton, data.draw(metrics(skeleton)))
    at = dict(zip(symbols, graph.lengths, strict=True))
    p = ps.RelativePoint("e0", "1/3") if symbols else 0
    assert sympy.S(ps.tau_constant(skeleton)).subs(at) == ps.tau_constant(graph)
    assert sympy.S(ps.resistance(skeleton, p, 0)).subs(at) == ps.resistance(graph, 0, p)
    lift = [sympy.S(x).subs(at) for x in J.abel_jacobi(ps.Divisor({p: 1}) - {0: 1})]
    assert is_principal(graph, ps.jacobian(graph).divisor(lift) - graph.divisor({p: 1}) + {0: 1})


@settings(max_examples=60)
@given(ANY_GRAPH, st.data())
def test_abel_jacobi_names_the_class_and_divisor_inverts_it(graph, data):
    J, divisor = ps.jacobian(graph), divisor_of(data, graph, 0)
    x = J.abel_jacobi(divisor)
    assert is_principal(graph, J.divisor(x) - divisor)
    assert J.abel_jacobi(ps.reduced_divisor(graph, divisor, data.draw(points(graph)))) == x
    assert (not any(x)) == is_principal(graph, divisor) == (J.order(divisor) == 1)
    assert compare(J.theta(x), 0) == 0


@given(graphs(lengths=(1, 2, 3)), st.data())
def test_the_order_against_multiples(graph, data):
    divisor = divisor_of(data, graph, 0)
    order = ps.jacobian(graph).order(divisor)
    assert is_principal(graph, order * divisor)
    assert not any(is_principal(graph, order // prime * divisor) for prime in sympy.primefactors(order))


@pytest.mark.parametrize(
    ("lengths", "order"),
    [
        ([sqrt(2), 2 * sqrt(2), 3 * sqrt(2)], 11),
        ([1, 1, sqrt(2)], math.inf),
        ([1, pi, pi**2], math.inf),
        ([1, cbrt(2), sqrt(3)], math.inf),
        ([log(2), log(3), 1], math.inf),
        ([log(6), log(2) + log(3), log(36)], 5),
        ([sqrt(3 + 2 * sqrt(2)), 1 + sqrt(2), 2 + sqrt(8)], 5),
        ([sympy.GoldenRatio, 1, 1], math.inf),
        ([sin(1), sin(1), sin(1)], 3),
    ],
    ids=str,
)
def test_the_order_with_irrational_lengths(lengths, order):
    assert ps.jacobian("theta", metric=lengths).order([-1, 1]) == order


def test_an_order_that_rests_on_an_open_problem_is_undecided():
    with pytest.raises(ps.UndecidedSignError):
        ps.jacobian("theta", metric="1, pi, E").order([-1, 1])
    assert ps.jacobian("dumbbell", metric="pi, E, 1").order([-1, 1]) == 1


@settings(max_examples=60)
@given(ANY_GRAPH, st.data())
def test_a_break_divisor_is_equivalent_and_breaks_the_graph_into_a_tree(graph, data):
    divisor, skeleton = divisor_of(data, graph, graph.genus), graph.skeleton
    found = ps.jacobian(graph).break_divisor(divisor)
    assert found.is_effective and is_principal(graph, found - divisor)
    chips = [point for point, count in found.items() for _ in range(count)]

    def fits(others):
        pairs = nx.Graph()
        pairs.add_nodes_from(top := [("chip", i) for i in range(len(chips))])
        for (i, point), edge in product(enumerate(chips), others):
            if getattr(point, "edge", None) == skeleton.edge_names[edge] or point in skeleton.edges[edge]:
                pairs.add_edge(("chip", i), edge)
        return len(nx.bipartite.maximum_matching(pairs, top)) == 2 * len(chips)

    assert any(map(fits, spanning_trees(skeleton)))


@pytest.mark.parametrize("metric", [range(1, 16), [sqrt(2), *range(2, 16)]], ids=["rational", "irrational"])
def test_a_break_divisor_of_very_many_chips(metric):
    graph = ps.MetricGraph("petersen", metric)
    J, huge = ps.jacobian(graph), ps.Divisor({0: 10**40 + 6, 7: -(10**40)})
    assert is_principal(graph, J.break_divisor(huge) - huge)


@given(graphs(lengths=(1, 2, 3)).filter(lambda graph: graph.genus <= 3), st.data())
def test_theta_against_enumeration(graph, data):
    J = ps.jacobian(graph)
    x, Q = [Fraction(data.draw(st.integers(-6, 6)), 2) for _ in J.cycles], J.period_matrix.tolist()
    values = [
        sum(n[i] * (x[i] - Fraction(sum(int(q) * k for q, k in zip(Q[i], n, strict=True)), 2)) for i in range(len(x)))
        for n in product(range(-6, 7), repeat=len(x))
    ]
    assert J.theta(x) == max(values)


@given(graphs(), st.integers(0, 2))
def test_theta_characteristics_are_all_the_halves_of_k(graph, weight):
    graph = ps.MetricGraph(ps.Skeleton(graph.skeleton, weights={0: weight}), graph.lengths)
    J = ps.jacobian(graph)
    found = [graph.divisor(divisor) for divisor in J.theta_characteristics()[:16]]
    assert all(is_principal(graph, 2 * divisor - graph.canonical_divisor()) for divisor in found)
    assert len({ps.Divisor(ps.reduced_divisor(graph, divisor, 0)) for divisor in found}) == min(16, 2**J.dimension)
    assert [ps.rank(graph, divisor) >= 0 for divisor in found] == [weight > 0] + [True] * (len(found) - 1)
    assert J.break_divisor({0: graph.genus}).degree == graph.genus


@given(graphs(), st.data())
def test_the_function_of_a_principal_divisor_is_that_of_the_reduction(graph, data):
    divisor = divisor_of(data, graph, 0)
    reduced = ps.reduced_divisor(graph, divisor, 0)
    assert principal_function(graph, reduced - divisor) == reduced.function
    assert (principal_function(graph, divisor) is None) == bool(reduced)


def test_equivalence_in_high_genus():
    draw = random.Random(1)
    graph = ps.MetricGraph(nx.random_regular_graph(3, 60, seed=1), [draw.randint(1, 10**6) for _ in range(90)])
    divisor = ps.Divisor({v: draw.randint(-2, 2) for v in range(60)})
    divisor += {0: graph.genus - divisor.degree}
    other = ps.jacobian(graph).break_divisor(divisor)
    assert divisor + ps.linear_equivalence(graph, divisor, other).principal_divisor() == other
    assert ps.linear_equivalence(graph, divisor + {0: 1, 1: -1}, other) is None


def test_resistances_with_inner_points_and_irrational_lengths():
    assert ps.resistance("loop", ("e0", 1), ("e0", 3), metric=[7]) == Fraction(10, 7)
    assert ps.resistance("theta", 0, 1, metric="1, 1, sqrt(2)") == sympy.expand((4 - sqrt(2)) / 7)
    assert ps.tau_constant("dumbbell", metric="pi, 1, sqrt(2)") == pi / 12 + Fraction(1, 4) + sqrt(2) / 12
    assert ps.resistance("K4", 1, 1, metric="unit") == 0


def test_a_catalog_takes_a_theta_characteristic():
    divisor = ps.jacobian("theta").theta_characteristic(3)
    assert ps.get_catalog("theta", divisor).query([1, 2, 3]).rank == 0


@pytest.mark.parametrize(("name", "metric", "n_corners"), [("theta", "2, 3, sqrt(5)", 6), ("dumbbell", "1, 1, 3", 4)])
def test_the_picture_has_the_area_of_the_torus(name, metric, n_corners):
    J = ps.jacobian(name, metric=metric)
    (cell,) = (c for c in J.plot().axes[0].collections if c.get_gid() == "theta divisor")
    x, y = cell.get_segments()[0].T
    area = abs(sum(x[:-1] * y[1:] - x[1:] * y[:-1])) / 2 * float(max(J.period_matrix))
    assert len(x) == n_corners + 1 and area == pytest.approx(float(J.determinant) ** 0.5)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: THETA.abel_jacobi({0: 1}), ps.DivisorError, "degree 0, but this one has degree 1"),
        (lambda: THETA.order(None), ps.DivisorError, "degree 0"),
        (lambda: THETA.break_divisor({0: 1}), ps.DivisorError, "degree 2"),
        (lambda: THETA.theta([1]), ps.InputError, "2 coordinates"),
        (lambda: THETA.divisor(3), ps.InputError, "list of 2 numbers"),
        (lambda: THETA.theta_characteristic(4), ps.InputError, "numbered from 0"),
        (lambda: ps.jacobian("theta").order([1, -1]), ps.InputError, "needs a metric"),
        (lambda: ps.jacobian("K8").theta_characteristics(), ps.LimitError, "one at a time"),
        (lambda: ps.jacobian("K9").determinant, ps.LimitError, "spanning trees"),
        (lambda: ps.jacobian("K4", metric="unit").plot(), ps.InputError, "dimension 3"),
        (lambda: ps.resistance("theta", ("e0", 1), 0), ps.DivisorError, "RelativePoint"),
        (lambda: ps.resistance("theta", 0), ps.InputError, "two points"),
        (lambda: ps.canonical_measure(ps.Skeleton([(0, 1)], weights=[1, 1])), ps.SkeletonError, "point mass"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.parametrize(
    ("one", "same"),
    [
        ("sqrt(2+sqrt(3))*sqrt(2-sqrt(3))", "1"),
        ("sqrt(3+2*sqrt(2))*sqrt(3-2*sqrt(2))*2/3", "2/3"),
        ("sqrt(3+2*sqrt(2)) - sqrt(2)", "1"),
        ("cbrt(sqrt(5)+2) - cbrt(sqrt(5)-2)", "1"),
        ("cbrt(7+5*sqrt(2))*(sqrt(2)-1)", "1"),
        ("1/(sqrt(2)-1) - sqrt(2)", "1"),
        ("GoldenRatio**2 - GoldenRatio", "1"),
        ("cos(pi/7)*cos(2*pi/7)*cos(3*pi/7)", "1/8"),
        ("cos(pi/7) - cos(2*pi/7) + cos(3*pi/7)", "1/2"),
        ("log(8)/log(2)", "3"),
        ("sqrt(2+sqrt(3)) + sqrt(2-sqrt(3))", "sqrt(6)"),
        ("sqrt(2+sqrt(2))*sqrt(2-sqrt(2))", "sqrt(2)"),
        ("pi*sqrt(2+sqrt(3))*sqrt(2-sqrt(3))", "pi"),
    ],
)
def test_the_order_sees_through_a_disguise(one, same):
    """On theta, the class of its two vertices has the order (ab + bc + ca) / gcd(ab, bc, ca)."""
    for lengths, order in [([one, same, same], 3), ([same, f"2*({one})", f"3*({same})"], 11)]:
        assert ps.jacobian("theta", metric=lengths).order([1, -1]) == order
    assert ps.jacobian("theta", metric=[one, same, f"sqrt(11)*({same})"]).order([1, -1]) == math.inf


@pytest.mark.parametrize("name", ["0-1", "1", "pi", "E", "I", "a b", "a*b", "sqrt", "2x"])
def test_an_edge_of_any_name_in_a_formula(name):
    skeleton = ps.Skeleton([(0, 1)] * 2, [name, "b"])
    x, b = sympy.Symbol(name), sympy.Symbol("b")
    J, measure = ps.jacobian(skeleton), ps.canonical_measure(skeleton)
    for formula, expected in [
        (J.determinant, x + b),
        (J.period_matrix[0, 0], x + b),
        (ps.resistance(skeleton, 0, 1), x * b / (x + b)),
        (measure[name], x / (x + b)),
        (ps.tau_constant(skeleton), (x + b) / 12),
    ]:
        copy = pickle.loads(pickle.dumps(formula))
        assert formula == copy == expected and formula.subs({x: 2, b: 3}) == expected.subs({x: 2, b: 3})
        assert f"`{name}`" in str(formula) and f"`{name}`" in sympy.pretty(formula)
        assert r"\ell_{" in sympy.latex(formula)
        text = Formula(str(formula), {name: x, "b": b})
        assert sympy.cancel(text.value(text.tree) - expected) == 0


@given(ANY_GRAPH, st.integers(0, 1))
def test_effective_theta_characteristics(graph, weight):
    graph = ps.MetricGraph(ps.Skeleton(graph.skeleton, weights={0: weight}), graph.lengths)
    J = ps.jacobian(graph)
    for number in range(min(8, 2**J.dimension)):
        found = J.theta_characteristic(number, effective=True)
        assert found.is_effective == bool(number or weight)
        assert is_principal(graph, found - J.theta_characteristic(number))


def test_the_seven_effective_characteristics_of_k4():
    J = ps.jacobian("K4", metric=[4, 9, 7, 8, 6, 10])
    assert sum(divisor.is_effective for divisor in J.theta_characteristics()) == 3
    assert [divisor.is_effective for divisor in J.theta_characteristics(effective=True)] == [False] + [True] * 7
    with pytest.raises(ps.InputError, match="needs a metric"):
        ps.jacobian("K4").theta_characteristics(effective=True)


def test_each_divisor_knows_its_graph():
    listed = [*THETA.theta_characteristics(), *THETA.theta_characteristics(effective=True)]
    assert all(found.graph == THETA.graph for found in (THETA.divisor([1, 0]), THETA.break_divisor([3, -1]), *listed))
    assert THETA.divisor([1, 0])["e1@1"] == THETA.theta_characteristic(1)["e2@5/2"] == 1
    assert THETA.theta_characteristic(1)[ps.RelativePoint("e2")] == 1
    assert ps.jacobian("theta").theta_characteristic(1).graph == THETA.skeleton
    assert ps.get_catalog("theta", THETA.theta_characteristic(1)).query([1, 1, 1]).rank == 0
