"""Many metrics by each route, and the choice between the routes."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import metrics, problems

import paramsys as ps
from paramsys.linear_systems import many
from paramsys.runtime.routes import switched

CASES = json.loads((Path(__file__).parent.parent / "data" / "reach_cases.json").read_text())["counts"]


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize("name", ["theta", "dumbbell", "K4", "020", "111", "212", "303", "K33", "prism"])
@pytest.mark.parametrize("method", ["search", "blocks"])
def test_every_route_gives_the_table_of_the_catalog(name, method):
    frame = ps.sample_metrics(name, 12, high=4).set_axis(list("abcdefghijkl"))
    table = ps.linear_system_many(name, frame, extra="rank", method=method)
    pd.testing.assert_frame_equal(table, ps.get_catalog(name).query_many(frame, "rank"))
    assert table.attrs["method"] == method


@settings(max_examples=25)
@given(problems(max_vertices=5, max_edges=6, max_chips=4, max_debt=2), st.data())
def test_any_divisor_by_blocks_and_by_rows(problem, data):
    skeleton, chips, metric = problem
    rows = [metric, *(data.draw(metrics(skeleton)) for _ in range(3))]
    expected = ps.Catalog.build(skeleton, chips).query_many(rows)
    for method in ("search", "blocks"):
        table = ps.linear_system_many(skeleton, rows, chips, method=method)
        pd.testing.assert_frame_equal(table, expected.reindex(columns=table.columns, fill_value=0))
        assert set(expected) <= set(table)


@pytest.mark.parametrize("point", [ps.RelativePoint("e0", "1/3"), ps.Point("e0", 1)], ids=str)
def test_inner_points_irrational_lengths_and_a_stream(point):
    rows = [[2, 1, 3], [3, "sqrt(2)", 1], [1, 0.5, "1/3"]]
    table = ps.linear_system_many("dumbbell", iter(rows), {point: 2, 1: 2}, method="search")
    systems = [ps.linear_system("dumbbell", row, {point: 2, 1: 2}, "catalog") for row in rows]
    assert table.n_anchor_cells.tolist() == [system.n_anchor_cells for system in systems]
    assert table.f1.tolist() == [system.f_vector[1] for system in systems]


def test_counts_past_64_bits_are_exact_and_the_others_keep_their_dtype():
    case = next(case for case in CASES if case["name"] == "chain of 16 loops")
    table = ps.linear_system_many(case["edges"], [case["metric"]] * 2)
    assert table.loc[1, "f0":"f30"].tolist() == case["f_vector"]
    assert table.n_anchor_cells.tolist() == [case["n_anchor_cells"]] * 2
    assert (table.n_anchor_cells.dtype, table.f0.dtype, table.dimension.dtype) == (object, np.int64, np.int64)


@pytest.mark.parametrize("method", ["search", "blocks"])
def test_bad_rows(method):
    rows, errors = [[1, 2, 3], [1, 0, 1], [2, 2, 2], [1, "x", 1]], []
    table = ps.linear_system_many("dumbbell", rows, method=method, on_bad_row=errors.append)
    assert (table.index.tolist(), [error.row for error in errors]) == ([0, 2], [1, 3])
    assert table.n_anchor_cells.tolist() == [8, 8]
    with pytest.raises(ps.MetricError, match="row 1: length of edge 'e1'"):
        ps.linear_system_many("dumbbell", rows, method=method)


def test_a_few_rows_build_nothing(cache):
    table = ps.linear_system_many("genus6-47", ps.sample_metrics("genus6-47", 3))
    assert table.attrs["method"] == "search" and not list(cache.rglob("_catalog.json"))


def test_many_rows_build_a_catalog_and_later_ones_find_it():
    frame = ps.sample_metrics("K4", 500)
    with switched(always=["builds for a batch"]):
        assert ps.linear_system_many("K4", iter(frame.values.tolist()), [2, 1, 0, 0]).attrs["method"] == "catalog"
    assert ps.linear_system_many("K4", frame[:1], [2, 1, 0, 0]).attrs["method"] == "catalog"


def test_a_chain_glues_catalogs_that_other_skeletons_share(cache):
    case = CASES[0]
    rows = [case["metric"], *ps.sample_metrics(case["edges"], 400).values.tolist()]
    with switched(always=["builds for a batch", "catalogs of small blocks"]):
        table = ps.linear_system_many(case["edges"], rows, n_jobs=1)
    assert table.attrs["method"] == "blocks" and table.loc[0, "f0":].tolist() == case["f_vector"]
    stored = set(cache.rglob("_catalog.json"))
    assert all(len(ps.Catalog.open(manifest.parent).skeleton.edges) <= 2 for manifest in stored)
    ps.linear_system_many([(0, 1), (1, 0)], [[1, 2]], [12, 2], method="blocks")
    assert set(cache.rglob("_catalog.json")) == stored


def test_later_batches_keep_the_columns_of_the_first():
    router = many.Router("K4", [2, 1, 0, 0], ["rank"], "auto", 1, None, None)
    first = router(ps.sample_metrics("K4", 2))
    with switched(always=["builds for a batch"]):
        second = router(ps.sample_metrics("K4", 500))
    assert (first.attrs["method"], second.attrs["method"]) == ("search", "catalog")
    assert first.dtypes.equals(second.dtypes)


@pytest.mark.slow
def test_rows_in_processes():
    frame = ps.sample_metrics("212", 9, high=3)
    with switched(always=["processes"]):
        table = ps.linear_system_many("212", frame, method="blocks", n_jobs=2)
    pd.testing.assert_frame_equal(table, ps.get_catalog("212").query_many(frame))


def test_bad_arguments():
    with pytest.raises(ps.InputError, match="the methods are"):
        ps.linear_system_many("K4", [], method="milp")
    with pytest.raises(ps.InputError, match="cell_set"):
        ps.linear_system_many("K4", [], extra="cell_set", method="search")
    with pytest.raises(ps.LimitError, match="max_steps="):
        ps.linear_system_many("theta", [[1, 2, 3]], [10**6, 0])
    assert ps.linear_system_many("K4", [], method="search").shape == (0, 7)
