from fractions import Fraction
from itertools import product
from math import comb

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import CASES, assert_matches, catalog_rows, has_the_cells_of, rows_of
from strategies import problems

import paramsys as ps
from paramsys.catalog import plan
from paramsys.runtime.routes import switched


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_reference_cases(case, tmp_path):
    ps.Catalog.build(ps.Skeleton(case["edges"]), case["divisor"], path=tmp_path)
    catalog = ps.Catalog.open(tmp_path)
    assert len(catalog) == case["catalog_rows"]
    assert catalog.by_orbit == (case["name"] in ("cube", "K5"))
    table = catalog.query_many([answer["metric"] for answer in case["answers"]], extra=["rank"])
    for answer, (_, row) in zip(case["answers"], table.iterrows(), strict=True):
        assert_matches(catalog.query(answer["metric"]), answer)
        assert np.trim_zeros(row.filter(regex=r"^f\d").tolist(), "b") == answer["f_vector"]
        for column in {"n_anchor_cells", "n_extremal_generators", "rank"} & set(answer):
            assert row[column] == answer[column]
    assert catalog.verify(sample=20).n_rows == min(20, len(catalog.orbits()))


def test_the_result_depends_on_neither_jobs_nor_shards(monkeypatch):
    expected = ps.Catalog.build("K33", n_jobs=1).to_pandas()
    monkeypatch.setattr(plan, "_SHARD_ROWS", (100, 100))
    pd.testing.assert_frame_equal(ps.Catalog.build("K33", n_jobs=2).to_pandas(), expected)
    pd.testing.assert_frame_equal(ps.Catalog.build("K33", n_jobs=2, by_orbit=True).to_pandas(), expected)


@pytest.mark.slow
@given(problems(max_edges=6, max_chips=4), st.booleans())
def test_orbits_and_cells_mean_the_same(problem, is_canonical):
    skeleton, chips, metric = problem
    divisor = None if is_canonical and skeleton.genus < 4 else chips
    full, by_orbit = (ps.Catalog.build(skeleton, divisor, by_orbit=flag) for flag in (False, True))
    assert len(full) == len(by_orbit) == by_orbit.orbits().orbit_size.sum()
    pd.testing.assert_frame_equal(full.to_pandas(), by_orbit.to_pandas())
    pd.testing.assert_frame_equal(full.query(metric).anchor_cells, by_orbit.query(metric).anchor_cells)
    batch = np.random.default_rng(0).integers(1, 4, (1100, len(metric)))
    pd.testing.assert_frame_equal(*(c.query_many(batch, ["rank", "cell_set"]) for c in (full, by_orbit)))
    pd.testing.assert_frame_equal(full.cells_for(batch), by_orbit.cells_for(batch))


@pytest.mark.parametrize(
    "where", [["b == c"], ["a1 > 2*a2"], ["b >= c", "d1 == d2"], ["b <= c", "c <= b"], ["a1 + a2 == b", "b < c"]]
)
@pytest.mark.parametrize("by_orbit", [False, True])
def test_a_family_holds_exactly_the_cells_that_occur_in_it(where, by_orbit):
    full, restricted = ps.get_catalog("020"), ps.Catalog.build("020", where=where, by_orbit=by_orbit)
    grid = ps.metric_grid("020", range(1, 8)).query(" and ".join(where))
    occurring = full.cells_for(grid.loc[full.query_many(grid, ["cell_set"]).drop_duplicates("cell_set").index])
    rows = catalog_rows(full)
    assert sorted(catalog_rows(restricted)) == sorted({rows[i] for i in occurring.cell_id})
    expected = full.query_many(grid)
    pd.testing.assert_frame_equal(restricted.query_many(grid).reindex(columns=expected.columns, fill_value=0), expected)
    restricted.verify()


def test_a_metric_outside_the_family_is_refused():
    catalog = ps.Catalog.build("020", where=["b == c", "a1 > 2*a2"])
    with pytest.raises(ps.MetricError, match="b == c fails, as b = 1, c = 2"):
        catalog.query([3, 1, 1, 2, 1, 1])
    inside = [3, 1, 10**17, 10**17, 1, 1]
    for outside in ([2, 1, 1, 1, 1, 1], [3, 1, 10**17, 10**17 + 1, 1, 1]):
        with pytest.raises(ps.MetricError, match=r"row 1500: .* outside"):
            catalog.query_many([inside] * 1500 + [outside])


@pytest.mark.parametrize("by_orbit", [False, True])
def test_a_divisor_at_fixed_fractions_is_queried_with_the_original_lengths(by_orbit, tmp_path):
    divisor = {ps.RelativePoint("e0"): 1, ps.RelativePoint("e1", "1/3"): 1, ps.RelativePoint("e1", "2/3"): 1}
    ps.Catalog.build("theta", divisor, path=tmp_path, by_orbit=by_orbit)
    catalog, seen = ps.Catalog.open(tmp_path), set()
    assert catalog.divisor == divisor
    for metric in product([1, 2, 3, 4, 6, 9, 12, 40], repeat=3):
        absolute = {(p.edge, metric[int(p.edge[1])] * p.fraction): n for p, n in divisor.items()}
        system = catalog.query(metric)
        assert has_the_cells_of(system, ps.linear_system("theta", metric, absolute, "search"))
        seen.update(rows_of(system))
    assert seen == set(catalog_rows(catalog))
    assert catalog.verify().n_rows == len(catalog.orbits())


def test_a_point_at_a_fixed_distance_has_no_catalog():
    with pytest.raises(ps.DivisorError, match="RelativePoint"):
        ps.Catalog.build("theta", {ps.Point("e0", Fraction(1, 2)): 1})


def test_a_long_cycle_just_works():
    catalog = ps.Catalog.build("C100", {0: 2})
    lengths = np.random.default_rng(0).integers(1, 4, (3, 100))
    for metric, count in zip(lengths, catalog.query_many(lengths).n_anchor_cells, strict=True):
        system = catalog.query(metric)
        assert (system.n_anchor_cells, system.n_extremal_generators, system.dimension) == (count, 2, 1)
    assert has_the_cells_of(system, ps.linear_system("C100", metric, {0: 2}, "search"))


def test_no_slope_and_no_count_overflows(tmp_path):
    ps.Catalog.build("path1", [100_000, -100_000], path=tmp_path)
    assert pd.read_parquet(tmp_path).tail_slope_e0.tolist() == [-100_000]
    # |D| on one edge is a simplex, so its f-vector is a row of Pascal's triangle.
    catalog = ps.Catalog.build("path1", [200, 0])
    expected = tuple(comb(201, d + 1) for d in range(201))
    assert catalog.query([1]).f_vector == expected
    assert tuple(catalog.query_many([[1]] * 1001).filter(regex=r"^f\d").iloc[-1]) == expected


@pytest.mark.parametrize(
    ("name", "divisor", "limit", "advice"),
    [
        ("K12", None, None, "counts alone"),
        ("K4", [10**6, 0, 0, 0], None, "counts alone"),
        ("cube", None, 1000, "needs no"),
    ],
)
def test_a_job_past_the_limit_is_refused(name, divisor, limit, advice, tmp_path):
    with pytest.raises(ps.LimitError, match=f"limit is .* max_rows=.*{advice}"):
        ps.Catalog.build(name, divisor, path=tmp_path / "catalog", max_rows=limit)
    assert not list(tmp_path.iterdir())


def test_the_estimate_is_near_the_build(tmp_path):
    estimate, catalog = ps.Catalog.estimate("cube"), ps.Catalog.build("cube", path=tmp_path)
    assert estimate.n_cells == 916_346
    assert 0.5 < estimate.n_rows / len(catalog.orbits()) < 2
    assert 0.5 < estimate.disk_bytes / sum(path.stat().st_size for path in tmp_path.iterdir()) < 2


def test_choosing_rows_and_columns():
    catalog = ps.Catalog.build("K33", by_orbit=True)
    whole = catalog.to_pandas()
    assert whole.cell_id.tolist() == list(range(8560))
    assert (whole.filter(like="_chips_").sum(axis=1) == 6).all()
    pd.testing.assert_frame_equal(pd.concat(catalog.iter_batches(3000)), whole)
    pd.testing.assert_frame_equal(
        catalog.to_pandas(["s", "cell_id"], [9, 4000, 2]), whole.loc[[9, 4000, 2], ["s", "cell_id"]]
    )
    pd.testing.assert_frame_equal(catalog.to_pandas(rows=whole.is_extremal), whole[whole.is_extremal])
    with pytest.raises(ps.LimitError, match="iter_batches"):
        catalog.to_pandas(max_bytes=1000)
    for arguments in ({"columns": ["nope"]}, {"rows": [8560]}, {"rows": [-1]}, {"rows": [0.5]}):
        with pytest.raises(ps.InputError):
            catalog.to_pandas(**arguments)


@pytest.mark.slow
def test_worker_processes_build_the_same_family():
    expected = ps.Catalog.build("K33", where="e0 > e1", n_jobs=1).to_pandas()
    with switched(always=["processes"]):
        pd.testing.assert_frame_equal(ps.Catalog.build("K33", where="e0 > e1", n_jobs=2).to_pandas(), expected)
