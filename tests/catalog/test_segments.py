"""A catalog of many segments, as those of genus 6 are, made small by making segments short."""

import shutil
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import paramsys as ps
from paramsys.catalog import build
from paramsys.catalog.catalog import stored_cells
from paramsys.runtime.routes import switched

DIVISOR = [1, 1, 1, 1, 0, 0]
METRICS = np.random.default_rng(0).integers(1, 4, (30, 9))


@pytest.fixture
def short_segments(monkeypatch):
    monkeypatch.setattr("paramsys.catalog.plan._SHARD_ROWS", (20, 20))
    monkeypatch.setattr("paramsys.store.stored._CAPACITY", 2)
    monkeypatch.setattr("paramsys.store.reader._MAX_HELD_BYTES", 0)
    for module in ("paramsys.store.resume", "paramsys.catalog.build"):
        monkeypatch.setattr(f"{module}.SEGMENT_SHARDS", 3)


@pytest.fixture(scope="module")
def whole():
    return ps.Catalog.build("genus4-08", DIVISOR)


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.slow
@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize(("by_orbit", "is_stored"), [(False, False), (True, True)])
def test_segments_change_no_answer(whole, short_segments, by_orbit, is_stored, is_compiled, tmp_path):
    catalog = ps.Catalog.build("genus4-08", DIVISOR, path=tmp_path if is_stored else None, by_orbit=by_orbit)
    assert len(stored_cells(catalog).segments) > 2
    ids, metrics = np.random.default_rng(0).integers(0, len(whole), 50), METRICS[: 30 if is_compiled else 2]
    pd.testing.assert_frame_equal(catalog.to_pandas(rows=ids), whole.to_pandas(rows=ids))
    assert catalog.conditions(ids[0]) == whole.conditions(ids[0])
    assert catalog.orbits().orbit_size.sum() == len(whole)
    expected = whole.query_many(metrics, ["rank", "cell_set"]), whole.cells_for(metrics)
    with switched(compiled=is_compiled):
        pd.testing.assert_frame_equal(catalog.query_many(metrics, ["rank", "cell_set"]), expected[0])
        pd.testing.assert_frame_equal(catalog.cells_for(metrics), expected[1])
        pd.testing.assert_frame_equal(catalog.query(metrics[0]).anchor_cells, whole.query(metrics[0]).anchor_cells)
    assert ps.chamber_of(catalog, metrics[0]).conditions == ps.chamber_of(whole, metrics[0]).conditions
    assert catalog.verify(sample=5).n_rows == 5


@pytest.mark.parametrize("n_finished", [3, 5])
def test_a_build_resumes_inside_a_segment_and_at_its_end(short_segments, n_finished, tmp_path, monkeypatch):
    ps.Catalog.build("genus4-08", DIVISOR, path=tmp_path / "unbroken", by_orbit=True).save(tmp_path / "saved")
    computed, compute = [], build.compute_shard

    def failing_once(job):
        computed.append(job)
        if len(computed) == n_finished + 1:
            raise ps.SolverError("stopped")
        return compute(job)

    monkeypatch.setattr(build, "compute_shard", failing_once)
    with pytest.raises(ps.SolverError):
        ps.Catalog.build("genus4-08", DIVISOR, path=tmp_path / "resumed", by_orbit=True, n_jobs=1)
    del computed[n_finished + 1 :]
    ps.Catalog.build("genus4-08", DIVISOR, path=tmp_path / "resumed", by_orbit=True, n_jobs=1)
    assert len(computed) == len(list(tmp_path.glob("resumed/cells-*"))) + 1
    assert files(tmp_path / "resumed") == files(tmp_path / "unbroken") == files(tmp_path / "saved")


def test_a_long_build_says_its_size_and_checks_the_disk(whole, short_segments, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(build, "_SHARDS_OF_A_LONG_BUILD", 8)
    catalog = ps.Catalog.build("genus4-08", DIVISOR, by_orbit=True)
    assert f"about {len(whole):,} cells" in capsys.readouterr().err
    assert catalog.path is None and catalog.to_pandas().equals(whole.to_pandas())
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    with pytest.raises(ps.CatalogError, match="MB free"):
        ps.Catalog.build("genus4-08", DIVISOR, path=tmp_path / "full")
    assert not list(tmp_path.iterdir())
