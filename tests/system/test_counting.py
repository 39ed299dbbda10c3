"""Counts without lists: against the lists, against values from elsewhere, and at their limits."""

import json
import pickle
from fractions import Fraction
from math import comb
from pathlib import Path
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import points, problems, skeletons
from sympy import sqrt

import paramsys as ps
from paramsys.cells.invariants import CellTable, Counts
from paramsys.divisors.refinement import Refinement
from paramsys.graph.connectivity import blocks
from paramsys.graph.skeleton import half_edge_ends
from paramsys.runtime.routes import switched
from paramsys.system import choices
from paramsys.system.search import search

CASES = json.loads((Path(__file__).parent.parent / "data" / "reach_cases.json").read_text())["counts"]


def counts_of(system):
    return system.n_anchor_cells, system.n_extremal_generators, system.f_vector


def never_listed():
    """Small systems would be listed, and then the count would go untested."""
    return switched(never=["list before gluing"])


def listed_counts(graph, divisor):
    """From every cell of the whole graph, by the tests of dimension and extremality that catalogs use."""
    refinement = Refinement.read(graph, divisor)
    return Counts.of(CellTable.of(refinement.incidence, search(refinement.incidence, refinement.lengths)))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_counts_from_elsewhere(case):
    system = ps.linear_system(case["edges"], case["metric"], case["divisor"])
    assert counts_of(system) == (case["n_anchor_cells"], case["n_extremal_generators"], tuple(case["f_vector"]))


@settings(max_examples=400)
@given(problems(max_vertices=7, max_edges=10, max_chips=8, max_debt=3), st.sampled_from([2, 512]))
def test_gluing_against_the_list(problem, corners_a_task):
    skeleton, chips, metric = problem
    graph = ps.MetricGraph(skeleton, metric)
    with never_listed(), patch.object(choices, "_CORNERS_A_TASK", corners_a_task):
        system = ps.linear_system(graph, divisor=chips, method="search")
    assert counts_of(system) == listed_counts(graph, chips)


@given(skeletons(max_vertices=4, max_edges=5), st.data())
def test_every_kind_of_length_inner_points_and_weights(skeleton, data):
    lengths = st.sampled_from([1, 2, Fraction(1, 3), 10**30, 10**30 + 1, sqrt(2), 1 + sqrt(2)])
    weighted = ps.Skeleton(skeleton, weights={0: data.draw(st.integers(0, 1))})
    graph = ps.MetricGraph(weighted, [data.draw(lengths) for _ in skeleton.edges])
    divisor = weighted.canonical_divisor() + {data.draw(points(graph)): 1} - {data.draw(points(graph)): 1}
    with never_listed():
        assert counts_of(ps.linear_system(graph, divisor=divisor, method="search")) == listed_counts(graph, divisor)


def test_many_chips_on_a_tree_are_a_simplex_in_each_way_to_share_them():
    """|D| on one edge is the simplex of d unordered points, whose faces are known."""
    system = ps.linear_system([(0, 1)], [1], [200, 0])
    assert system.f_vector == tuple(comb(201, k + 1) for k in range(201))


@given(problems(max_vertices=5, max_edges=7, max_chips=5))
def test_vertices_and_generators_are_listed_alone(problem):
    skeleton, chips, metric = problem
    with never_listed():
        lazy, whole = (ps.linear_system(skeleton, metric, chips, "search") for _ in range(2))
    assert len(whole.slopes) == whole.n_anchor_cells
    assert (lazy.extremal_generators, lazy.vertices) == (whole.extremal_generators, whole.vertices)
    assert "_listed" not in vars(lazy._anchors)
    assert [v.cell.anchor_index for v in lazy.vertices] == whole.anchor_cells.query("dimension == 0").index.tolist()


def test_the_default_limit_is_for_lists_and_a_given_one_for_counts_too():
    case = CASES[0]
    system = ps.linear_system(case["edges"], case["metric"])
    assert pickle.loads(pickle.dumps(system)) == system
    assert system.locate(system.divisor).cell.dimension == 0
    with pytest.raises(ps.LimitError, match=r"1,419,990,136 anchor cells.*max_cells="):
        _ = system.anchor_cells
    with pytest.raises(ps.LimitError, match=r"41,018,564 vertices.*max_cells="):
        _ = system.vertices
    with pytest.raises(ps.LimitError, match="max_cells="):
        ps.linear_system(case["edges"], case["metric"], max_cells=10**9)


@pytest.mark.parametrize(
    ("name", "divisor", "limit"), [("K12", None, None), ("banana50", None, None), ("petersen", None, 10**6)]
)
def test_a_hopeless_count_is_refused(name, divisor, limit):
    with pytest.raises(ps.LimitError, match="max_steps="):
        ps.linear_system(name, "unit", divisor, "search", max_steps=limit)


def test_an_empty_system_is_false():
    assert not ps.linear_system("theta", [1, 2, 3], [1, -1]) and ps.linear_system("theta", [1, 2, 3], [0, 0])


def test_a_list_that_could_be_a_divisor_draws_a_warning():
    graph = ps.MetricGraph("C4", [1, 2, 3, 4])
    with pytest.warns(UserWarning, match="could be a divisor") as caught:
        assert ps.linear_system(graph, [2, 1, 1, 1]).metric == (2, 1, 1, 1)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("error")
def test_a_list_that_can_only_be_a_metric_draws_none():
    graph = ps.MetricGraph("C4", [1, 2, 3, 4])
    assert ps.linear_system(graph, [0.5, 1, 1, 1]).metric[0] == Fraction(1, 2)
    assert ps.linear_system(graph.skeleton, [2, 1, 1, 1]).metric == (2, 1, 1, 1)


@given(skeletons(max_vertices=8, max_edges=11), st.data())
def test_blocks_against_networkx(skeleton, data):
    n, root = len(skeleton.vertices), data.draw(st.sampled_from(skeleton.vertices))
    found = blocks(half_edge_ends(skeleton).tolist(), n, root)
    loops = [[u] for u, v in skeleton.edges if u == v]
    simple = nx.Graph(edge for edge in skeleton.edges if edge[0] != edge[1])
    assert sorted(sorted(b.vertices) for b in found) == sorted(
        [*loops, *map(sorted, nx.biconnected_components(simple))]
    )
    assert sorted(edge for block in found for edge in block.edges) == list(range(len(skeleton.edges)))
    seen = {root}
    for block in reversed(found):
        assert seen & set(block.vertices) == {block.vertices[0]}
        seen |= set(block.vertices)
