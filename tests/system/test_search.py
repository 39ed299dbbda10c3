"""The walk over corners: against a pouring of every pattern, against known values, and on large graphs."""

from itertools import count, islice, pairwise
from math import comb
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import rows_of
from strategies import metrics, problems
from sympy import sqrt
from twins import cones_hold

import paramsys as ps
from paramsys.cells.cones import cell_cones
from paramsys.cells.patterns import candidate_patterns
from paramsys.cells.pouring import pour
from paramsys.graph.incidence import incidence_of
from paramsys.runtime.routes import switched
from paramsys.system import choices, corners
from paramsys.system.search import search


def poured(graph, lengths):
    """The cells that pouring finds, which shares no step with the search."""
    found = []
    for patterns, _ in candidate_patterns(graph, np.arange(len(graph.ends))[None]):
        slopes = pour(graph, patterns, keep=pour(graph, patterns).counts.sum()).slopes
        found += slopes[cones_hold(cell_cones(graph, slopes), lengths)].tolist()
    return sorted(found)


@settings(max_examples=150)
@given(problems(max_vertices=7, max_edges=9, max_chips=5, max_debt=2), st.sampled_from([1, 10**30]), st.data())
def test_search_against_pouring(problem, scale, data):
    skeleton, chips, metric = problem
    lengths = [scale * a + b - 1 for a, b in zip(metric, data.draw(metrics(skeleton, 2)), strict=True)]
    graph = incidence_of(skeleton, chips)
    assert sorted(search(graph, lengths).tolist()) == poured(graph, lengths)


@given(problems(max_edges=4, max_chips=3, max_debt=2), st.data())
def test_search_along_chains(problem, data):
    skeleton, chips, _ = problem
    edges, fresh = [], count(len(chips))
    for tail, head in skeleton.edges:
        edges += pairwise([tail, *islice(fresh, data.draw(st.integers(0, 2))), head])
    cut = ps.Skeleton(edges, vertices=range(next(fresh)))
    graph, lengths = incidence_of(cut, chips + [0] * (len(cut.vertices) - len(chips))), data.draw(metrics(cut))
    assert sorted(search(graph, lengths).tolist()) == poured(graph, lengths)


@given(problems(max_chips=4))
def test_a_walk_that_is_short_of_everything_finds_the_same_cells_uncompiled(problem):
    skeleton, chips, metric = problem
    expected = rows_of(ps.Catalog.build(skeleton, chips).query(metric))
    with (
        switched(compiled=False, steps_of_a_call=1),
        patch.multiple(corners, _FIRST_ROWS=1, _MOST_STEPS_TO_PAY=2),
        patch.multiple(choices, _FIRST_ROWS=2, _CORNERS_A_TASK=2),
    ):
        assert rows_of(ps.linear_system(skeleton, metric, chips, "search")) == expected


@given(problems(max_chips=4, max_debt=0))
def test_the_limit_is_exactly_the_number_of_cells(problem):
    skeleton, chips, metric = problem
    n_cells = ps.linear_system(skeleton, metric, chips, "search").n_anchor_cells
    assert ps.linear_system(skeleton, metric, chips, "search", max_cells=n_cells).n_anchor_cells == n_cells
    if n_cells > 1:
        with pytest.raises(ps.LimitError, match=rf"more than {n_cells - 1:,} anchor.*rank\(graph, divisor\)"):
            ps.linear_system(skeleton, metric, chips, "search", max_cells=n_cells - 1)


@pytest.mark.parametrize(
    ("graph", "chips", "f_vector", "n_anchors", "n_generators"),
    [
        (nx.heawood_graph(), {0: 3}, (2, 1), 3, 2),
        (nx.complete_graph(7), dict.fromkeys(range(6), 1), (77, 151, 90, 15), 78, 61),
    ],
)
def test_small_systems_on_dense_graphs(graph, chips, f_vector, n_anchors, n_generators):
    system = ps.linear_system(graph, [1] * len(graph.edges), chips, "search")
    assert (system.f_vector, system.n_anchor_cells, system.n_extremal_generators) == (f_vector, n_anchors, n_generators)


def test_a_star_with_more_nodes_than_a_word_has_bits():
    # On a tree all divisors of one degree are equivalent, and each placement on vertices and edges is an anchor.
    system = ps.linear_system(nx.star_graph(40), range(1, 41), {7: 2}, "search")
    assert system.n_anchor_cells == comb(81 + 1, 2)


@pytest.mark.parametrize("unit", [1, sqrt(2)])
def test_debts_on_a_long_chain_of_loops(unit):
    # With equal arcs, two chips cross each loop together. One chip cannot.
    edges = [(v, v + 1) for v in range(60) for _ in range(2)]
    metric = [1 + unit * (edge // 2 % 3) for edge in range(120)]
    assert ps.linear_system(edges, metric, {0: 2, 60: -2}, "search").f_vector == (1,)
    assert ps.linear_system(edges, metric, {0: 1, 60: -1}, "search").f_vector == ()
    assert ps.linear_system(edges, metric, {30: 2}, "search").f_vector == (61, 60)
