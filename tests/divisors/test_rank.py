import copy
import json
import pickle
import random
import re
from unittest.mock import Mock, patch

import networkx as nx
import pytest
import sympy
from divisor_cases import RANKS, divisors_anywhere, graphs, is_effective_class, rank_by_definition, scaled, with_loops
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import problems

import paramsys as ps
from paramsys.divisors import firing
from paramsys.divisors.firing import Firing
from paramsys.runtime import steps as _steps
from paramsys.runtime.routes import switched

CHAIN = ps.MetricGraph([(i // 2, i // 2 + 1) for i in range(24)], [1] * 24)
"""It is hyperelliptic, and two chips on any vertex are its pencil of degree 2."""


def assert_evidence(graph, divisor, rank):
    evidence = rank.evidence
    assert evidence.is_effective and evidence.degree == rank + 1 and graph.divisor(evidence) == evidence
    twice = {vertex: min(evidence[vertex], weight) for vertex, weight in graph.skeleton.weights.items()}
    assert not is_effective_class(graph, graph.divisor(divisor) - evidence - twice)


@pytest.mark.parametrize("case", RANKS)
def test_known_ranks(case):
    graph = ps.MetricGraph(ps.Skeleton(case["edges"], weights=case.get("weights")), case["metric"])
    found = ps.rank(graph, case["divisor"])
    assert found == case["rank"]
    assert_evidence(graph, case["divisor"], found)


@given(problems(max_edges=6, max_chips=4, high=2))
def test_against_brute_force(problem):
    skeleton, chips, metric = problem
    graph = ps.MetricGraph(skeleton, metric)
    assert ps.rank(graph, chips) == rank_by_definition(graph, graph.divisor(chips))


def addable_boxes(rows):
    """The row and the diagonal x - y of each box that can be added to a partition."""
    return [(y, x - y) for y, x in enumerate(rows) if y == 0 or rows[y - 1] > x]


@pytest.mark.parametrize("orders", [(0,), (2,), (3,), (4,), (0, 2, 3, 5)], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_chains_of_loops_against_pflueger(orders, seed):
    """Special divisors on marked chains of cycles, arXiv 1603.07364.

    Loop i has a chip xi_i times the arc v_i w_i beyond w_i. In turn, each loop adds to a partition every box on a
    diagonal that is xi_i modulo its torsion order. The rank is at least r where it holds r + 1 rows of g - d + r.
    """
    rng, genus = random.Random(seed), 9
    edges, lengths, chips, rows = [], [], [], [0] * (genus + 1)
    for i in range(genus):
        order = rng.choice(orders)
        xi = rng.choice(addable_boxes(rows))[1] if rng.random() < 0.85 else rng.randint(-4, 4)
        for y, diagonal in addable_boxes(rows):
            rows[y] += (diagonal - xi) % order == 0 if order else diagonal == xi
        arc = rng.randint(1, 9)
        around = arc * (order or (1000 if seed else 20 * sympy.sqrt(2)))
        position = xi * arc % around if order else xi * arc + around * int(xi < 0)
        back = around - arc
        chips.append(((f"e{3 * i}", position) if position <= back else (f"e{3 * i + 1}", position - back), 1))
        edges += [(2 * i + 1, 2 * i), (2 * i, 2 * i + 1), (2 * i + 1, 2 * i + 2)]
        lengths += [back, arc, rng.randint(1, 9)]
    graph = ps.MetricGraph(edges, lengths)
    for degree in range(-1, 2 * genus):
        divisor = ps.Divisor([*chips, (2 * genus - 1, degree - genus)])
        expected = max((r for r, row in enumerate(rows) if row >= genus - degree + r), default=-1)
        assert ps.rank(graph, divisor) == expected


@pytest.mark.parametrize(
    ("edges", "weights", "metric", "chips"),
    [
        ([(0, 1), (0, 2), (2, 1), (1, 0)], [3, 0, 1], [2, 3, 1, 1], [0, 3, 2]),
        ([(0, 1), (1, 2), (0, 1), (2, 1), (1, 0)], [2, 1, 1], [1, 3, 1, 1, 2], [2, 1, 3]),
    ],
    ids=["in a chip inside an edge", "in the loops that are left"],
)
def test_states_that_differ_in_one_thing_are_both_followed(edges, weights, metric, chips):
    graph = ps.MetricGraph(ps.Skeleton(edges, weights=weights), metric)
    assert ps.rank(graph, chips) == rank_by_definition(graph, graph.divisor(chips)) == 1


def test_long_chains_take_few_steps():
    chain = ps.MetricGraph([(i // 2, i // 2 + 1) for i in range(60)], [1] * 60)
    assert ps.rank(chain, {11: 29}, max_steps=2000) == 14


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(2, 3)), min_size=2, max_size=6), st.data())
def test_forgetting_what_is_done_changes_nothing(blocks, data):
    """On trees of cycles and thetas, where most vertices are cut vertices."""
    edges = [(parent % (i + 1), i + 1) for i, (parent, size) in enumerate(blocks) for _ in range(size)]
    graph = ps.MetricGraph(edges, [data.draw(st.integers(1, 2)) for _ in edges])
    divisor = data.draw(divisors_anywhere(graph, counts=(2, 2, 1, 4)))
    found = ps.rank(graph, divisor)
    assert_evidence(graph, divisor, found)
    with switched(never=["forgetting finished sides"], must_meet=False):
        assert ps.rank(ps.MetricGraph(graph), divisor) == found


@pytest.mark.parametrize("route", ["always", "never"])
@pytest.mark.parametrize(
    "shortcut", ["rank by trials", "paying small debts", "a look at the highest pile", "the last graph of a rank"]
)
def test_each_route_gives_the_rank_of_a_plane_quintic(shortcut, route):
    graph = ps.MetricGraph("K5", "unit")
    with switched(**{route: [shortcut]}):
        assert [ps.rank(graph, chips) for chips in ([1] * 5, [5, 0, 0, 0, 0], [-3, 2, 2, 2, 2])] == [2, 2, 2]


@settings(max_examples=50)
@given(graphs(max_weight=2), st.data())
def test_weights_are_loops_and_the_evidence_fails(graph, data):
    divisor = data.draw(divisors_anywhere(graph))
    rank, dual = ps.rank(graph, divisor), ps.rank(graph, graph.divisor() - divisor)
    assert rank == ps.rank(with_loops(graph, data.draw(st.integers(1, 5))), divisor)
    assert_evidence(graph, divisor, rank)
    assert_evidence(graph, graph.divisor() - divisor, dual)
    # Of D and K - D, one is answered through the other. So each is held to the definition, from below as well.
    expanded = with_loops(graph, 2)
    places = [*graph.skeleton.vertices, *(expanded.point(ps.RelativePoint(e)) for e in expanded.skeleton.edge_names)]
    for chips, found in ((divisor, rank), (graph.divisor() - divisor, dual)):
        taken = ps.Divisor((data.draw(st.sampled_from(places)), 1) for _ in range(found))
        assert found < 0 or is_effective_class(expanded, expanded.divisor(chips) - taken)


@given(graphs(), st.data())
def test_the_rank_is_one_more_than_the_least_without_a_chip(graph, data):
    """On the vertices of a loopless model."""
    divisor = data.draw(divisors_anywhere(graph))
    rank = ps.rank(graph, divisor)
    assert (rank >= 0) == is_effective_class(graph, divisor)
    assert_evidence(graph, divisor, rank)
    model = [*graph.skeleton.vertices, *(graph.point(ps.RelativePoint(e, "1/3")) for e in graph.skeleton.edge_names)]
    less = [ps.rank(graph, ps.reduced_divisor(graph, divisor, point) - {point: 1}) for point in model]
    assert min(less) == max(rank - 1, -1)


@given(problems(max_vertices=5, max_edges=7, max_chips=4))
def test_bridges_can_be_contracted(problem):
    skeleton, chips, metric = problem
    forest = nx.Graph(nx.bridges(nx.MultiGraph(skeleton.edges)))
    image = {v: min(nx.node_connected_component(forest, v)) if v in forest else v for v in skeleton.vertices}
    kept = [
        (image[u], image[v], x) for (u, v), x in zip(skeleton.edges, metric, strict=True) if not forest.has_edge(u, v)
    ]
    contracted = ps.MetricGraph(ps.Skeleton([edge[:2] for edge in kept]), [edge[2] for edge in kept])
    moved = ps.Divisor((image[vertex], n) for vertex, n in enumerate(chips))
    assert ps.rank(ps.MetricGraph(skeleton, metric), chips) == ps.rank(contracted, moved)


@settings(max_examples=15)
@given(graphs(), st.data(), st.sampled_from([10**300 + 1, sympy.Rational(1, 7), 1 + sympy.sqrt(2)]))
def test_scaling_changes_nothing(graph, data, factor):
    divisor = data.draw(divisors_anywhere(graph))
    assert ps.rank(*scaled(graph, divisor, factor)) == ps.rank(graph, divisor)


@pytest.mark.parametrize(
    ("first", "second", "whole"),
    [("log(2)", "log(3)", "log(6)"), ("1", "sqrt(2)", "sqrt(3 + 2*sqrt(2))")],
)
def test_hidden_relations_between_lengths(first, second, whole):
    # A chain of three loops is hyperelliptic exactly when the middle one is cut into equal arcs.
    edges = [(0, 0), (0, 2), (2, 1), (0, 1), (1, 1)]
    for length, expected in [(whole, 1), (f"{whole} + 10^-60", 0), (f"{whole} - 10^-60", 0)]:
        graph = ps.MetricGraph(edges, [1, first, second, length, 1])
        found = ps.rank(graph, {0: 2})
        assert found == expected
        assert_evidence(graph, {0: 2}, found)


def test_huge_numbers_of_chips():
    theta, many = ps.MetricGraph("theta", [2, 3, 4]), 10**30
    found = ps.rank(theta, {0: many})
    assert found == many - 2
    assert_evidence(theta, {0: many}, found)
    # The Jacobian of the unit subdivision has an element for each of its 26 spanning trees.
    assert ps.rank(theta, {0: 26 * many + 1, 1: 1 - 26 * many}) == 1
    assert ps.rank(theta, {0: 26 * many + 2, 1: -26 * many}) == 0
    assert ps.rank(ps.MetricGraph("K7", [1] * 21), [4 * many] * 7) == 28 * many - 15
    assert ps.rank(ps.MetricGraph(ps.Skeleton([], weights=[100_000]), []), [99_999]) == 49_999


def test_the_firings_do_not_grow_with_the_lengths():
    rng, burn = random.Random(0), Firing.burn
    for sizes in ([1, 2, 3], [1, 10**9], [10**18, 10**18 + 1], [1, 10**9 + 7, 10**100, 10**300]):
        graph = ps.MetricGraph("petersen", rng.choices(sizes, k=15))
        with patch.object(Firing, "burn", autospec=True, side_effect=burn) as counted:
            for divisor in ({0: 1, 1: 1, 2: 1, 3: 1, ("e3", 0.5): 1}, {0: 7, 5: -2}, {0: 5}):
                ps.rank(graph, divisor)
        assert 0 < counted.call_count < 150


@pytest.mark.parametrize(("degree", "rank"), [(10, 5), (9, 4), (14, 7)])
def test_the_limit_gives_true_bounds(degree, rank):
    bounds = []
    for limit in (1, 3, 10, 30, 100, 300):
        try:
            assert ps.rank(CHAIN, {5: degree}, max_steps=limit) == rank
        except ps.LimitError as error:
            bounds.append(
                tuple(map(int, re.search(r"at least (\d+) and at most (\d+).*max_steps", str(error)).groups()))
            )
    assert all(low <= rank <= high for low, high in bounds) and bounds[0][0] < bounds[-1][0]


@given(graphs(max_edges=9, max_weight=1), st.data(), st.integers(1, 6))
def test_the_bounds_hold_on_any_graph(graph, data, limit):
    divisor = data.draw(divisors_anywhere(graph))
    try:
        low = high = ps.rank(graph, divisor, max_steps=limit)
    except ps.LimitError as error:
        low, high = map(int, re.search(r"at least (\d+) and at most (\d+)", str(error)).groups())
    assert low <= ps.rank(graph, divisor) <= high


@pytest.mark.parametrize(
    ("graph", "divisor"),
    [("K30", [13] * 30), ([(i // 2, i // 2 + 1) for i in range(2000)], {7: 999})],
    ids=["many fires for each divisor", "many fires before the first"],
)
def test_the_limit_bounds_the_work(graph, divisor, monkeypatch):
    monkeypatch.setattr(firing, "_FREE_WORK", 0)
    graph = ps.MetricGraph(graph, "unit")
    with (
        patch.object(Firing, "burn", autospec=True, side_effect=Firing.burn) as counted,
        pytest.raises(ps.LimitError, match=r"at least .* at most .* 500 steps"),
    ):
        ps.rank(graph, divisor, max_steps=500)
    assert counted.call_count * len(graph.lengths) <= 550 * firing._WORK_OF_A_STEP


@pytest.mark.parametrize("length", [10**15000, "1 + sqrt(2) + sqrt(3)"], ids=["huge", "irrational"])
def test_costly_numbers_take_more_steps(length, monkeypatch):
    monkeypatch.setattr(firing, "_FREE_WORK", 0)
    monkeypatch.setattr(firing, "_WORK_OF_A_STEP", 100)
    with patch.object(_steps.Steps, "take", autospec=True, side_effect=_steps.Steps.take) as take:
        assert ps.rank(ps.MetricGraph("K7", "unit"), [2] * 7) == 5
    enough = take.call_args.args[0].count
    assert ps.rank(ps.MetricGraph("K7", [9] * 21), [2] * 7, max_steps=enough) == 5
    with pytest.raises(ps.LimitError):
        ps.rank(ps.MetricGraph("K7", [length] * 21), [2] * 7, max_steps=enough)


@pytest.mark.parametrize("chips", [None, {0: 19_005}, {0: 30_000}, {1: 7}], ids=str)
def test_a_great_weight_takes_little_work(chips):
    graph = ps.MetricGraph(ps.Skeleton([(0, 1)] * 3, weights=[10_000, 0]), [1, 2, 3])
    work = []
    with patch.object(Firing, "charge", lambda firing, n_passes, _: work.append(n_passes * len(firing.lengths))):
        assert_evidence(graph, chips, ps.rank(graph, chips))
    assert sum(work) < 100_000


def test_progress_shows_and_ctrl_c_closes_it(monkeypatch):
    bar = Mock(n=0, update=Mock(side_effect=[None, KeyboardInterrupt]))
    monkeypatch.setattr(_steps, "_STEPS_BETWEEN_UPDATES", 10)
    monkeypatch.setattr(_steps, "is_watched", lambda: True)
    with patch.object(_steps, "progress_bar", return_value=bar), pytest.raises(KeyboardInterrupt):
        ps.rank(CHAIN, {5: 10})
    bar.close.assert_called_once()
    assert ps.rank(CHAIN, {5: 10}) == 5


@pytest.mark.parametrize("length", [3, "sqrt(7)"])
def test_a_rank_is_an_int_that_travels_with_its_evidence(length):
    rank = ps.rank(ps.MetricGraph("theta", [2, length, 4]), {0: 3, ("e1", 1): 1})
    for twin in (pickle.loads(pickle.dumps(rank)), copy.deepcopy(rank)):
        assert twin == 2 and twin.evidence == rank.evidence
    assert (json.dumps(rank), f"{rank} {rank!r}", hash(rank)) == ("2", "2 2", 2)


def test_bad_arguments():
    with pytest.raises(ps.InputError, match=r"no lengths of its own.*metric="):
        ps.rank("theta", [1, 1])
    with pytest.raises(ps.DivisorError, match="no vertex 13"):
        ps.rank(CHAIN, {13: 1})
    with pytest.raises(ps.InputError, match="max_steps"):
        ps.rank(CHAIN, max_steps=0)


def test_a_refused_linear_system_points_to_rank():
    with pytest.raises(ps.LimitError, match=r"rank\(graph, divisor\)"):
        ps.linear_system("theta", [2, 3, 4], [2**40, 0])
