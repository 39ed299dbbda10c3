from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import problems

import paramsys as ps
from paramsys.catalog.catalog import stored_cells
from paramsys.runtime.routes import switched


@pytest.fixture
def _without_lucky_samples():
    with switched(never=["sampled metrics"]):
        yield


@pytest.mark.slow
@pytest.mark.parametrize(("column", "least", "most"), [("n_anchor_cells", 30, 50), ("n_extremal_generators", 7, 15)])
def test_the_bounds_on_k4(column, least, most):
    catalog = ps.get_catalog("K4")
    for goal, expected in (("minimize", least), ("maximize", most)):
        metric = ps.find_metric(catalog, **{goal: column})
        assert (metric.value, metric.bound, metric.is_optimal) == (expected, expected, True)
        assert getattr(catalog.query(metric), column) == expected


@pytest.mark.usefixtures("_without_lucky_samples")
@given(problems(max_edges=5, max_debt=2), st.data())
def test_searches_against_the_list_of_all_chambers(problem, data):
    skeleton, chips, _ = problem
    if len(catalog := ps.Catalog.build(skeleton, chips, by_orbit=data.draw(st.booleans()))) > 150:
        return
    table = ps.chambers(catalog)
    dimension = data.draw(st.none() | st.integers(-1, 3))
    column = data.draw(st.sampled_from(["n_anchor_cells", "n_extremal_generators", "dimension", "f0"]))
    values = table[column] if dimension is None else table[column][table.dimension == dimension]
    assert (ps.find_metric(catalog, dimension=dimension) is None) == values.empty
    for goal, expected in (("minimize", values.min()), ("maximize", values.max())):
        metric = ps.find_metric(catalog, dimension=dimension, **{goal: column})
        assert (metric is None) == values.empty
        if metric is not None:
            answer = catalog.query_many([metric]).iloc[0]
            assert metric.is_optimal and metric.value == answer[column] == expected
            assert dimension in (None, answer.dimension)


def test_cells_that_occur_together_or_provably_never():
    catalog = ps.get_catalog("020")
    sets = catalog.cells_for(list(ps.chambers(catalog).witness)).groupby("metric").cell_id.agg(frozenset).tolist()
    outcomes = set()
    for pair in combinations(range(3, 202, 11), 2):
        metric = ps.find_metric(catalog, cells=pair)
        assert (metric is not None) == any(cells >= set(pair) for cells in sets)
        assert metric is None or set(pair) <= set(catalog.query(metric).anchor_cells.cell_id)
        outcomes.add(metric is None)
    assert outcomes == {False, True}


def test_a_search_inside_a_family():
    catalog = ps.get_catalog("020", [1, 1, 0, 0])
    assert ps.find_metric(catalog, where="b == c", maximize="n_anchor_cells").value == 7
    assert ps.find_metric(catalog, where="b > c", maximize="n_anchor_cells").value == 5
    assert ps.find_metric(catalog, where=["b > c", "c > b"]) is None
    _, _, b, c, _, _ = ps.find_metric(catalog, where="3*b == 7*c")
    assert (b, c) == (7, 3)


def test_dimensions_of_k33():
    catalog = ps.get_catalog("K33")
    found = [ps.find_metric(catalog, dimension=dimension) for dimension in range(2, 7)]
    assert [metric and catalog.query(metric).dimension for metric in found] == [None, 3, 4, 5, None]


def test_a_time_limit_gives_the_best_found_and_a_bound():
    catalog = ps.get_catalog("K33")
    most, least = (
        ps.find_metric(catalog, time_limit=0, **{goal: "n_anchor_cells"}) for goal in ("maximize", "minimize")
    )
    assert not most.is_optimal and "best found" in repr(most)
    assert least.bound <= least.value <= 370 and 730 <= most.value == catalog.query(most).n_anchor_cells < most.bound


def test_running_out_of_time_is_not_a_proof():
    catalog = ps.get_catalog("K33")
    generic = ps.chamber_of(catalog, [3, 91, 96, 94, 4, 92, 93, 95, 5]).conditions
    assert ps.find_metric(catalog, dimension=5, where=generic) is None
    with pytest.raises(ps.LimitError, match="time_limit"):
        ps.find_metric(catalog, dimension=5, where=generic, time_limit=0)


@pytest.mark.parametrize(
    ("name", "divisor", "dimension", "at_least"),
    [("K4", None, 3, False), ("020", None, 2, False), ("111", None, 3, False), ("111", None, 3, True),
     ("K33", None, 5, False), ("triangle", [2, -1, -1], -1, False), ("K4", None, 1, False)],
)  # fmt: skip
def test_the_locus_of_a_dimension_is_a_union_of_cones(name, divisor, dimension, at_least):
    catalog = ps.get_catalog(name, divisor)
    cones, metrics = ps.dimension_locus(catalog, dimension, at_least=at_least), ps.sample_metrics(name, 150, high=3)
    metrics = [*metrics.to_numpy().tolist(), *(cone.witness for cone in cones)]
    found = catalog.query_many(metrics).dimension
    expected = found >= dimension if at_least else found == dimension
    assert [any(metric in cone for cone in cones) for metric in metrics] == expected.tolist()


@pytest.mark.parametrize(
    "arguments",
    [
        {"maximize": "cell_set"},
        {"maximize": "f0", "minimize": "f0"},
        {"cells": [150]},
        {"dimension": 1.5},
        {"time_limit": -1},
    ],
)
def test_bad_searches(arguments):
    with pytest.raises(ps.InputError):
        ps.find_metric(ps.get_catalog("K4"), **arguments)


def test_grids():
    grid = ps.metric_grid("theta", {"e2": "1/2", "e0": [1, 2], "e1": range(1, 4)})
    assert grid.astype(str).agg(" ".join, axis=1).tolist() == [f"{a} {b} 1/2" for a in (1, 2) for b in (1, 2, 3)]
    with pytest.raises(ps.LimitError):
        ps.metric_grid("K33", range(1, 100))


def test_samples_are_seeded_and_obey_their_family():
    catalog = ps.Catalog.build("020", where="b == 2*c")
    sample = ps.sample_metrics(catalog, 500, where="a1 > a2 + d1", seed=3)
    pd.testing.assert_frame_equal(sample, ps.sample_metrics(catalog, 500, where="a1 > a2 + d1", seed=3))
    assert sample.eval("b == 2*c and a1 > a2 + d1").all() and sample.min().min() > 0
    assert len(sample.drop_duplicates()) == 500
    assert set(np.unique(ps.sample_metrics("K4", 100, high=3))) == {1, 2, 3}


@pytest.mark.parametrize("walls", [0, 1, 2])
def test_samples_on_walls(walls):
    catalog = ps.get_catalog("K4")
    sample = ps.sample_metrics(catalog, 30, walls=walls, high=10**9).to_numpy()
    forms = np.array(stored_cells(catalog).walls)
    assert {np.linalg.matrix_rank(forms * (forms @ metric == 0)[:, None]) for metric in sample} == {walls}


def test_the_time_limit_holds_among_very_many_faces():
    weak = [f"e{i} <= 2*e{j}" for i in range(9) for j in range(9) if i != j]
    found = ps.find_metric(ps.get_catalog("K33"), maximize="f0", where=weak, time_limit=0)
    assert found.value < found.bound and max(found) <= 2 * min(found)


def test_a_metric_as_found_has_the_cells_of_the_simplified_one():
    catalog = ps.get_catalog("020")
    with switched(always=["metric as found"], never=["sampled metrics"]):
        found = ps.find_metric(catalog, dimension=3)
    with switched(never=["metric as found", "sampled metrics"]):
        simplified = ps.find_metric(catalog, dimension=3)
    assert catalog.query_many([found, simplified], "cell_set")["cell_set"].nunique() == 1
