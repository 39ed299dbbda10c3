"""What both classes of catalog have from `store/`."""

import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from reference import DATA

import paramsys as ps
from paramsys.store.writer import writing

CELLS = SimpleNamespace(build=ps.Catalog.build, get=ps.get_catalog, open=ps.Catalog.open)
PIECES = SimpleNamespace(
    build=lambda skeleton, **how: ps.BrillNoetherCatalog.build(skeleton, 1, 3, **how),
    get=lambda skeleton, **how: ps.brill_noether_catalog(skeleton, 1, 3, **how),
    open=ps.BrillNoetherCatalog.open,
)
both = pytest.mark.parametrize("sort", [CELLS, PIECES], ids=["cells", "pieces"])
WEIGHTED = ps.Skeleton([(0, 1), (0, 1), (1, 2), (2, 0)], weights={2: 1})


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@both
def test_the_audit_notices_that_its_folder_was_replaced(sort, tmp_path):
    built = sort.build("theta", path=tmp_path / "one")
    saved = sort.build("theta")
    saved.save(tmp_path / "one")
    catalogs = [built, saved, sort.open(tmp_path / "one")]
    assert all(catalog.verify().n_files for catalog in catalogs)
    sort.build("dumbbell").save(tmp_path / "one")
    for catalog in catalogs:
        with pytest.raises(ps.CatalogError, match="replaced by another"):
            catalog.verify()


def test_a_catalog_that_is_saved_over_its_older_format_passes_the_audit(tmp_path):
    catalog = ps.Catalog.open(shutil.copytree(DATA / "format-1" / "cells", tmp_path / "old"))
    catalog.save(catalog.path)
    assert catalog.verify(0).n_files == 8


@both
def test_a_build_checks_the_free_disk(sort, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    with pytest.raises(ps.CatalogError, match="MB free"):
        sort.build("theta", path=tmp_path / "full")
    assert not list(tmp_path.iterdir())


@both
def test_a_scheduler_is_asked_only_for_a_build(sort, cache, monkeypatch):
    def refuse(address, **_):
        raise OSError("no answer")

    monkeypatch.setattr("distributed.Client", refuse)
    with pytest.raises(ps.ParamsysError, match="scheduler at somewhere: no answer"):
        sort.get(WEIGHTED, scheduler="somewhere")
    assert sort.get(WEIGHTED).path == sort.get(WEIGHTED, scheduler="somewhere").path


@both
def test_weights_are_shown(sort, cache, capsys):
    from paramsys.cli import main

    assert "weight" in repr(sort.get(WEIGHTED))
    main(["list"], standalone_mode=False)
    assert "(weights 2:1)" in capsys.readouterr().out


@both
def test_parts_of_the_table(sort):
    catalog = sort.get("K33")
    whole = pd.read_parquet(catalog.path)
    pd.testing.assert_frame_equal(pd.concat(catalog.iter_batches(len(catalog) // 2)), whole)
    last = whole.columns[-1]
    pd.testing.assert_frame_equal(catalog.to_pandas([last], [7, 2]), whole.loc[[7, 2], [last]])
    with pytest.raises(ps.LimitError, match="iter_batches"):
        catalog.to_pandas(max_bytes=100)


@both
def test_labels_that_cannot_be_stored_need_no_folder(sort, monkeypatch):
    monkeypatch.setattr("paramsys.catalog.build._SHARDS_OF_A_LONG_BUILD", 1)
    skeleton = ps.Skeleton([(object(), object())] * 3)
    catalog = sort.build(skeleton)
    assert (catalog.skeleton, catalog.path) == (skeleton, None)
    assert catalog.to_pandas().values.tolist() == sort.build([(0, 1)] * 3).to_pandas().values.tolist()


def test_an_empty_catalog_is_false_and_is_found_like_any_other(cache):
    for get in (lambda: ps.get_catalog("theta", [-1, 0]), lambda: ps.brill_noether_catalog("banana4", 2, 3)):
        assert not get() and get() is get()
    assert ps.get_catalog("theta") and ps.brill_noether_catalog("020", 1, 2)


@pytest.fixture
def begun_by_the_first_release(cache):
    """What release 1.0.0 left in its cache when `get_catalog("banana4")` was interrupted."""
    (folder,) = Path(shutil.copytree(DATA / "unfinished-1.0.0", cache)).iterdir()
    return folder


def test_an_unfinished_build_of_the_first_release_is_named_and_kept(begun_by_the_first_release):
    folder = begun_by_the_first_release
    before = sorted(folder.rglob("*[tz]"))
    advice = f"begun by paramsys 1.0.0.*delete {re.escape(str(folder / '_unfinished'))}"
    with pytest.raises(ps.CatalogIncompleteError, match=advice):
        ps.Catalog.open(folder)
    with pytest.raises(ps.CatalogError, match=advice):
        ps.Catalog.build("banana4", path=folder)
    assert sorted(folder.rglob("*[tz]")) == before and len(before) == 2
    shutil.rmtree(folder / "_unfinished")
    assert ps.Catalog.build("banana4", path=folder).verify().n_files


def test_a_build_clears_from_the_cache_what_is_dead_and_no_more(begun_by_the_first_release, cache):
    dead = begun_by_the_first_release
    finished = shutil.copytree(DATA / "format-1" / "cells", cache / "v1-finished-0")
    in_use, resumable = (shutil.copytree(dead, cache / name) for name in ("v1-busy-0", "v2-paused-0"))
    with writing(in_use):
        built = ps.get_catalog("banana4").path
    assert {path for path in cache.iterdir() if path.is_dir()} == {finished, in_use, resumable, built}


def test_a_damaged_entry_under_another_name_goes_when_it_is_rebuilt(cache):
    entry = ps.get_catalog("banana4").path
    older = entry.rename(entry.with_name(entry.name.replace("v2-", "v1-")))
    next(older.glob("cells-*")).write_bytes(b"")
    with pytest.warns(UserWarning, match="passed over"):
        assert ps.get_catalog("banana4").path == entry
    assert not older.exists()


def test_only_one_table_of_the_store_names_the_sorts_of_catalog():
    folder = Path(ps.__file__).parent / "store"
    for path in set(folder.glob("*.py")) - {folder / "contents.py"}:
        code = re.sub(r'""".*?"""', "", path.read_text(encoding="utf-8"), flags=re.S)
        assert not re.search("cell|piece|brill|orbit", code, re.I), path
