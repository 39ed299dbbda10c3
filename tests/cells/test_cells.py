"""The facts that make the enumeration fast, each against its plain twin."""

from math import log10
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
import sympy
import twins
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import catalog_rows, rows_of
from strategies import metrics, problems

import paramsys as ps
from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.cells import patterns as patterns_module
from paramsys.cells.cones import cell_cones
from paramsys.cells.firing_patterns import patterns_by_firing
from paramsys.cells.patterns import candidate_patterns, feasible_patterns
from paramsys.cells.pouring import pour
from paramsys.cells.size import log10_fewest_cells
from paramsys.graph.incidence import incidence_from
from paramsys.runtime.routes import switched


@settings(max_examples=100)
@given(problems(max_edges=4))
def test_the_catalog_is_the_feasible_part_of_the_papers_box(problem):
    skeleton, chips, _ = problem
    assert sorted(catalog_rows(ps.Catalog.build(skeleton, chips))) == twins.possible_cells(skeleton.edges, chips)


@settings(max_examples=100)
@given(problems(max_edges=4))
def test_lookup_and_search_against_brute_force(problem):
    skeleton, chips, metric = problem
    expected = twins.anchor_cells(skeleton.edges, chips, metric)
    assert rows_of(ps.Catalog.build(skeleton, chips).query(metric)) == expected
    assert rows_of(ps.linear_system(skeleton, metric, chips, "search")) == expected


@given(problems(max_vertices=5, max_edges=7, max_chips=4), st.data())
def test_reduced_cones_say_what_the_full_systems_say(problem, data):
    skeleton, chips, metric = problem
    catalog = ps.Catalog.build(skeleton, chips)
    rows = catalog_rows(catalog)
    for lengths in (metric, data.draw(metrics(skeleton, 30))):
        assert rows_of(catalog.query(lengths)) == sorted(
            r for r in rows if twins.is_cell(skeleton.edges, len(chips), r, lengths)
        )


@given(problems(max_chips=4))
def test_dimension_and_extremality_against_the_definitions(problem):
    skeleton, chips, metric = problem
    system = ps.linear_system(skeleton, metric, chips)
    for row, cell in zip(rows_of(system), system.anchor_cells.itertuples(), strict=True):
        assert cell.dimension == twins.dimension(skeleton.edges, len(chips), row)
        assert cell.is_extremal == twins.is_extremal(skeleton.edges, chips, row)


def test_codimension_is_the_rank_of_the_equations_on_the_lengths():
    catalog = ps.get_catalog("K4")
    incidence = sympy.Matrix([[(v == head) - (v == tail) for v in range(4)] for tail, head in catalog.skeleton.edges])
    for row, codimension in zip(catalog_rows(catalog), catalog.to_pandas().codimension, strict=True):
        linear = [e for e in range(6) if row[2 * e] + row[2 * e + 1] == 0]
        rises = incidence[linear, :]
        assert codimension == rises.row_join(sympy.diag(*row[::2])[linear, :]).rank() - rises.rank()


@pytest.mark.parametrize(("name", "count"), [("K4", 38), ("020", 48), ("K33", 454), ("cube", 7188)])
def test_the_number_of_sign_patterns(name, count):
    graph = DivisorFamily.read(name).incidence
    assert sum(len(batch) for batch, _ in candidate_patterns(graph, np.arange(len(graph.ends))[None])) == count


def test_scip_rejects_a_pattern_that_falls_round_a_cycle():
    graph = DivisorFamily.read("triangle", [1, 1, 1]).incidence
    patterns = np.array([[-1, 1, 1, -1, -1, 1], [-1, 1, 0, 0, 0, 0], [-1, 1, -1, 1, -1, 1], [-1, -1, 0, 0, 0, 0]])
    assert feasible_patterns(graph, patterns).tolist() == [False, False, True, True]


@given(problems(max_chips=6, max_debt=0))
def test_the_quick_estimate_of_the_size_is_low(problem):
    skeleton, chips, metric = problem
    count = ps.linear_system(skeleton, metric, chips, "search").n_anchor_cells
    assert log10_fewest_cells(DivisorFamily.read(skeleton, chips).incidence) <= log10(count) + 1e-9


@given(problems(max_vertices=5, max_edges=7, max_chips=7), st.data())
def test_remembered_counts_change_no_tuple_and_no_number(problem, data):
    graph = DivisorFamily.read(*problem[:2]).incidence
    for patterns, _ in candidate_patterns(graph, np.arange(len(graph.ends))[None]):
        counts = pour(graph, patterns).counts
        whole = pour(graph, patterns, keep=int(counts.sum()))
        assert whole.counts.tolist() == counts.tolist()
        skip = data.draw(st.integers(0, len(whole.slopes)))
        part = pour(graph, patterns, skip=skip, keep=5, stop=skip + 9)
        assert part.slopes.tolist() == whole.slopes[skip : skip + 5].tolist()
        assert part.counts.sum() == min(skip + 9, counts.sum())


@pytest.mark.parametrize(("n_edges", "scale"), [(7, 1), (70, 1), (7, 2**26)])
def test_cones_with_many_edges_or_steep_slopes_are_the_same_compiled_or_not(n_edges, scale):
    rng = np.random.default_rng(n_edges)
    edges = [(v, (v + 1) % 5) for v in range(5)] + rng.integers(0, 5, (n_edges - 5, 2)).tolist()
    graph, metric = incidence_from(np.ravel(edges), np.zeros(5, np.int64)), rng.integers(1, 4, n_edges)
    heights = rng.integers(0, 6, (12, 5))
    rows = (heights[:, graph.ends[np.arange(2 * n_edges) ^ 1]] - heights[:, graph.ends]) // metric.repeat(2)
    rows[np.arange(6), rng.integers(0, 2 * n_edges, 6)] -= 1
    expected = [twins.is_cell(edges, 5, row, metric.tolist()) for row in (scale * rows).tolist()]
    assert True in expected and False in expected
    for is_compiled in (False, True):
        with switched(compiled=is_compiled):
            assert twins.cones_hold(cell_cones(graph, scale * rows), metric.tolist()).tolist() == expected


@settings(max_examples=60)
@given(problems(max_vertices=5, max_edges=7, max_chips=4, max_debt=2))
def test_firing_gives_the_patterns_of_the_walk_in_its_order(problem):
    family = DivisorFamily.read(*problem[:2])

    def listed(**route):
        with switched(**route, must_meet=False), patch.object(patterns_module, "_BATCH", 2):
            batches = candidate_patterns(family.incidence, family.symmetries())
            return [row for batch, _ in batches for row in batch.tolist()]

    assert listed(always=["patterns by firing"]) == listed(never=["patterns by firing"])


def test_firing_keeps_to_its_budget():
    assert patterns_by_firing(DivisorFamily.read("petersen").incidence, 20_000) is None


def test_catalogs_with_few_cells_on_large_graphs():
    assert len(ps.Catalog.build("C300")) == 1
    # Three chips leave a vertex together, and any of them may arrive at its neighbours, but none can go on.
    assert len(ps.Catalog.build(nx.dodecahedral_graph(), {0: 3})) == 1 + 2**3
