from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import ANSWER_IDS, ANSWERS, PAPER_ROWS, assert_matches, has_the_cells_of, rows_of
from strategies import points, problems
from sympy import log, pi, sqrt

import paramsys as ps
from paramsys.system import milp


@pytest.mark.parametrize(("name", "metric", "n_anchors", "n_generators", "f_vector"), PAPER_ROWS)
def test_the_papers_tables(name, metric, n_anchors, n_generators, f_vector):
    for method in ("auto", "search"):
        system = ps.linear_system(name, metric, method=method)
        assert (system.n_anchor_cells, system.n_extremal_generators, system.f_vector) == (
            n_anchors,
            n_generators,
            f_vector,
        )


@pytest.mark.parametrize(("case", "answer"), ANSWERS, ids=ANSWER_IDS)
def test_search_on_the_reference_cases(case, answer):
    assert_matches(ps.linear_system(case["edges"], answer["metric"], case["divisor"], "search"), answer)


@given(problems())
def test_three_routes_one_answer(problem):
    skeleton, chips, metric = problem
    one, *others = (ps.linear_system(skeleton, metric, chips, method) for method in ("catalog", "search", "milp"))
    for other in others:
        assert other == one
        assert np.array_equal(other.slopes, one.slopes)
        assert other.anchor_cells.drop(columns="cell_id").equals(one.anchor_cells.drop(columns="cell_id"))
    assert sum((-1) ** d * count for d, count in enumerate(one.f_vector)) == (one.n_anchor_cells > 0)


@given(problems(max_edges=6, max_chips=4), st.data())
def test_invariance_under_relabelling_reversal_and_scaling(problem, data):
    skeleton, chips, metric = problem
    m = len(metric)
    labels = data.draw(st.permutations(["u", ("v", 1), 2.5, "w"]))[: len(chips)]
    order, flips = data.draw(st.permutations(range(m))), data.draw(st.lists(st.booleans(), min_size=m, max_size=m))
    scale = data.draw(st.sampled_from([Fraction(3, 7), 10**40, sqrt(2), 1 + pi]))
    edges = [[labels[v] for v in skeleton.edges[e]][:: -1 if flips[e] else 1] for e in order]
    copy = ps.Skeleton(edges, vertices=labels)
    original = ps.linear_system(skeleton, metric, chips, "catalog")
    expected = sorted(
        tuple(int(s) for e in order for s in cell[e][:: -1 if flips[e] else 1]) for cell in original.slopes
    )
    for method in ("catalog", "search"):
        system = ps.linear_system(
            copy, [metric[e] * scale for e in order], dict(zip(labels, chips, strict=True)), method
        )
        assert rows_of(system) == expected
        assert (system.f_vector, system.n_extremal_generators) == (original.f_vector, original.n_extremal_generators)


LENGTHS = [
    1,
    2,
    10**18,
    10**30,
    10**30 + 1,
    10**400,
    sqrt(2),
    1 + sqrt(2),
    sqrt(3 + 2 * sqrt(2)),
    log(6),
    log(2) + log(3),
]


@settings(max_examples=25)
@given(
    st.lists(st.sampled_from(LENGTHS), min_size=6, max_size=6), st.sampled_from([None, [2, -1, 0, 1], [1, 1, -1, 0]])
)
def test_search_equals_lookup_on_hard_numbers(metric, chips):
    assert has_the_cells_of(
        ps.linear_system("K4", metric, chips, "search"), ps.linear_system("K4", metric, chips, "catalog")
    )


def test_search_finds_a_system_that_exists_only_by_a_hidden_identity():
    assert ps.linear_system("triangle", [log(6), log(2) + log(3), 1], [2, -1, -1], "search").f_vector == (1,)
    assert ps.linear_system("triangle", [log(6), log(7), 1], [2, -1, -1], "search").f_vector == ()


@given(problems(max_chips=10, max_debt=0), st.data())
def test_search_with_deep_debt(problem, data):
    skeleton, chips, metric = problem
    chips[data.draw(st.sampled_from(skeleton.vertices))] -= max(0, sum(chips) - 2)
    assert has_the_cells_of(
        ps.linear_system(skeleton, metric, chips, "search"), ps.Catalog.build(skeleton, chips).query(metric)
    )


def test_search_on_a_long_cycle():
    # Two chips move apart from a vertex at one speed: 201 vertices of |D|, with an edge between each two.
    assert ps.linear_system("C400", [1] * 400, {0: 2}, "search").f_vector == (201, 200)
    with pytest.raises(ps.LimitError, match="more than 300"):
        ps.linear_system("C400", [1] * 400, {0: 2}, "search", max_cells=300)


def test_search_is_not_slowed_by_a_million_chips_of_debt():
    system = ps.linear_system("K4", [3, 5, 7, 2, 9, 4], {0: 10**6, 1: 4 - 10**6}, "search")
    assert set(system.extremal_generators) == set(
        ps.linear_system(system.graph, divisor=system.reduced(0)).extremal_generators
    )


@given(problems(max_chips=2, max_debt=0), st.data())
def test_a_divisor_inside_edges(problem, data):
    skeleton, chips, metric = problem
    graph = ps.MetricGraph(skeleton, metric)
    divisor = graph.divisor(chips) + ps.Divisor({data.draw(points(graph)): 1})
    system = ps.linear_system(graph, divisor=divisor, method="search")
    assert has_the_cells_of(system, ps.linear_system(skeleton, metric, divisor, "catalog"))
    for vertex in system.vertices:
        assert vertex.is_effective and graph.divisor(vertex) == vertex == divisor + vertex.function.principal_divisor()
    # The generators belong to the class of the divisor, whichever model shows them.
    other = ps.linear_system(graph, divisor=system.vertices[0])
    assert set(other.extremal_generators) == set(system.extremal_generators)


def test_positions_are_on_the_users_edges():
    system = ps.linear_system("loop", [6], {("e0", 1): 2})
    assert set(system.extremal_generators) == {ps.Divisor({ps.Point("e0", x): 2}) for x in (1, 4)}


@pytest.mark.parametrize("metric", [[1, 1, 10**9], [1, 1, sqrt(2)]])
def test_milp_refuses_what_scip_cannot_decide(metric):
    with pytest.raises(ps.LimitError, match="tolerances"):
        ps.linear_system("theta", metric, method="milp")


def test_milp_takes_a_multiple_of_small_integers():
    assert ps.linear_system("theta", [10**30, 2 * 10**30, 10**30], method="milp").f_vector == (4, 3)


def test_a_cell_that_scip_misses_is_an_error(monkeypatch):
    whole = milp.milp_anchor_cells
    monkeypatch.setattr(milp, "milp_anchor_cells", lambda *arguments: whole(*arguments)[1:])
    with pytest.raises(ps.SolverError, match="3 of the 4"):
        ps.linear_system("theta", [1, 2, 3], method="milp")


def test_auto_uses_a_catalog_only_where_one_exists(tmp_path, monkeypatch):
    monkeypatch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path))
    assert ps.linear_system("K4", [1] * 6).anchor_cells.cell_id.notna().all()
    assert ps.linear_system("K4", [1] * 6, [3, 0, 0, 0]).anchor_cells.cell_id.isna().all()
    assert not list(tmp_path.iterdir())
    ps.get_catalog("K4", [0, 0, 3, 0])
    assert ps.linear_system("K4", [1] * 6, [3, 0, 0, 0]).anchor_cells.cell_id.notna().all()


@pytest.mark.parametrize(
    ("name", "divisor", "limit"), [("K12", None, None), ("theta", [10**6, 0], None), ("K33", None, 369)]
)
def test_the_search_has_a_limit(name, divisor, limit):
    skeleton = ps.Skeleton.named(name)
    with pytest.raises(ps.LimitError, match="max_cells="):
        ps.linear_system(skeleton, [1] * len(skeleton.edges), divisor, "search", max_cells=limit)


def test_an_unknown_method():
    with pytest.raises(ps.InputError, match="auto, catalog, search, milp"):
        ps.linear_system("K4", [1] * 6, method="fast")


@pytest.mark.parametrize(("length", "is_cell"), [(8, True), (4, False)])
def test_the_check_behind_milp_keeps_a_chip_strictly_inside_its_edge(length, is_cell):
    """Two chips leave vertex 0 along parallel edges. One has arrived, so the other's edge must be longer."""
    assert milp._is_feasible([0, 1, 0, 1], [4, length], [-2, 1], [-1, 1, -1, 0]) == is_cell


@pytest.mark.slow
@pytest.mark.parametrize("row", [row for row in PAPER_ROWS if row[0] != "K33"], ids=lambda row: f"{row[0]}-{row[1]}")
def test_the_papers_tables_by_its_own_algorithm(row):
    system = ps.linear_system(*row[:2], method="milp")
    assert (system.n_anchor_cells, system.n_extremal_generators, system.f_vector) == row[2:]
