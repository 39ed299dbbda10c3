import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from reference import catalog_rows, has_the_cells_of

import paramsys as ps
from paramsys.catalog import build
from paramsys.store.library import catalog_folders, shipped_dir

TRIVALENT = [skeleton for genus in (2, 3, 4) for skeleton in ps.trivalent_skeletons(genus)]


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.mark.parametrize("skeleton", TRIVALENT, ids=lambda skeleton: skeleton.name)
def test_shipped_catalogs_match_a_fresh_build(skeleton):
    shipped, fresh = ps.Catalog.open(shipped_dir() / skeleton.name), ps.Catalog.build(skeleton)
    assert (shipped.skeleton, shipped.divisor) == (skeleton, skeleton.canonical_divisor())
    pd.testing.assert_frame_equal(shipped.to_pandas(), fresh.to_pandas())
    metrics = np.random.default_rng(0).integers(1, 4, (20, len(skeleton.edges)))
    pd.testing.assert_frame_equal(shipped.query_many(metrics, "cell_set"), fresh.query_many(metrics, "cell_set"))
    assert ps.get_catalog(skeleton.name).path == shipped.path


def test_the_shipped_catalogs_are_these_and_small():
    assert {folder.name for folder in catalog_folders(shipped_dir())} == {skeleton.name for skeleton in TRIVALENT}
    assert sum(path.stat().st_size for path in shipped_dir().glob("*/*")) < 15e6


@pytest.mark.parametrize("name", ["K33", "genus4-11", "cube"])
def test_a_relabelled_copy_reuses_the_catalog_and_answers_in_its_own_labels(name, cache, monkeypatch):
    original, generator = ps.get_catalog(name), np.random.default_rng(0)
    labels = generator.permutation(list("abcdefgh"))
    edges = [generator.permutation(labels[edge]) for edge in generator.permutation(original.skeleton.edges)]
    copy = ps.Skeleton(edges, [f"x{i}" for i in range(len(edges))])
    monkeypatch.delattr(build, "compute_shard")
    catalog = ps.get_catalog(copy)
    assert (catalog.path, catalog._origin.path, catalog.skeleton) == (None, original.path, copy)
    assert {"tail_slope_x0", f"vertex_chips_{labels[0]}"} <= set(catalog.to_pandas(rows=[0]).columns)
    metrics = generator.integers(1, 4, (3, len(edges)))
    for metric, count in zip(metrics, catalog.query_many(metrics).n_anchor_cells, strict=True):
        assert has_the_cells_of(catalog.query(metric), ps.linear_system(copy, metric, method="search"))
        assert catalog.query(metric).n_anchor_cells == count
    catalog.save(cache / "copy")
    ps.Catalog.open(cache / "copy").verify(sample=20)


def test_problems_that_differ_get_their_own_catalogs(cache):
    families = [None, "b > c", "b < c", "a1 > a2"]
    for where in families * 2:
        for divisor in ([1, 1, 0, 0], [1, 0, 1, 0], [0, 0, 1, 1]):
            expected = sorted(catalog_rows(ps.Catalog.build("020", divisor, where)))
            assert sorted(catalog_rows(ps.get_catalog("020", divisor, where))) == expected


def test_labels_that_cannot_be_stored_are_still_cached(cache):
    u, v = object(), object()
    skeleton = ps.Skeleton([(u, v)] * 4)
    assert ps.get_catalog(skeleton).query([1] * 4).divisor == {u: 2, v: 2}
    assert len(catalog_folders(cache)) == 1
    with pytest.raises(ps.SkeletonError, match="cannot be stored"):
        ps.get_catalog(skeleton).save(cache / "copy")


def test_a_damaged_cache_entry_is_rebuilt(cache):
    expected = ps.get_catalog("banana4").to_pandas()
    next(cache.glob("*/cells-*")).write_bytes(b"")
    with pytest.warns(UserWarning, match="truncated"):
        pd.testing.assert_frame_equal(ps.get_catalog("banana4").to_pandas(), expected)
    ps.Catalog.open(*catalog_folders(cache))


def test_a_cache_that_cannot_be_written_still_gives_the_catalog(cache):
    cache.write_text("a file")
    with pytest.warns(UserWarning, match="not cached"):
        assert len(ps.get_catalog("loop", [3])) == 4


@pytest.mark.slow
def test_two_processes_ask_at_once(cache):
    command = [
        sys.executable,
        "-W",
        "error::UserWarning",
        "-c",
        "import paramsys as ps; print(len(ps.get_catalog('cube')))",
    ]
    processes = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    assert [process.communicate(timeout=300)[0] for process in processes] == ["916346\n"] * 2
    assert len(catalog_folders(cache)) == 1
