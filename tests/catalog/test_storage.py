import errno
import json
import os
import shutil
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reference import ANSWERS, DATA, assert_matches

import paramsys as ps


@pytest.fixture
def folder(tmp_path):
    ps.get_catalog("K4").save(tmp_path / "K4")
    return tmp_path / "K4"


def snapshot(path):
    return {file.relative_to(path): file.read_bytes() for file in path.rglob("*") if file.is_file()}


def test_pandas_reads_the_folder(tmp_path):
    catalog = ps.Catalog.build("K33", path=tmp_path / "cells")
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "cells"), catalog.to_pandas())
    catalog = ps.Catalog.build("K33", path=tmp_path / "orbits", by_orbit=True)
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "orbits"), catalog.orbits())


def test_saving_and_building_write_the_same_files(tmp_path):
    ps.Catalog.build("K33", path=tmp_path / "built").save(tmp_path / "saved")
    assert snapshot(tmp_path / "built") == snapshot(tmp_path / "saved")


@pytest.mark.parametrize("chips", [2, 0, -1])
@pytest.mark.parametrize("labels", [["é x", ("t", 1), 2.5], [frozenset({1, 2}), Fraction(1, 3), None], ["v"]])
def test_labels_and_degenerate_catalogs_survive(labels, chips, tmp_path):
    edges = list(zip(labels, labels[1:] + labels[:1], strict=True)) if len(labels) > 1 else []
    skeleton = ps.Skeleton(edges, ["a.b", "a", "s/ü"][: len(edges)], vertices=labels)
    built = ps.Catalog.build(skeleton, {labels[0]: chips}, path=tmp_path)
    opened = ps.Catalog.open(tmp_path)
    assert (opened.skeleton, opened.divisor) == (skeleton, built.divisor)
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path), opened.to_pandas())
    assert opened.query([1] * len(edges)) == built.query([1] * len(edges))
    assert (
        opened.query_many([[1] * len(edges)] * 1001, ["rank"]).dimension.iloc[0]
        == built.query([1] * len(edges)).dimension
    )
    assert opened.verify().n_rows == len(built)


@pytest.mark.parametrize("pattern", ["cells-*", "_walls-*", "_cones-*", "_rows-*", "_symmetries-*", "_catalog.json"])
def test_damage_is_named(folder, pattern):
    (path,) = folder.glob(pattern)
    data = path.read_bytes()
    path.write_bytes(data[: len(data) // 2])
    with pytest.raises(ps.CatalogCorruptError, match="truncated"):
        ps.Catalog.open(folder)
    path.write_bytes(data.replace(b"[1, 1,", b"[2, 0,") if path.suffix == ".json" else data[:9] + b"\xa5" + data[10:])
    with pytest.raises(ps.CatalogCorruptError, match="altered"):
        ps.Catalog.open(folder)
    path.unlink()
    with pytest.raises(ps.CatalogIncompleteError, match=f"{path.name} is missing"):
        ps.Catalog.open(folder)
    assert len(ps.Catalog.build("K4", path=folder)) == len(ps.Catalog.open(folder)) == 150


def test_a_stray_parquet_file_is_noticed(folder):
    shutil.copy(next(folder.glob("cells-*")), folder / "copy.parquet")
    with pytest.raises(ps.CatalogCorruptError, match=r"copy\.parquet"):
        ps.Catalog.open(folder)


@pytest.mark.parametrize(("version", "error"), [(2, ps.CatalogTooNewError), (0, ps.CatalogTooOldError)])
def test_other_format_versions(folder, version, error):
    manifest = folder / "_catalog.json"
    manifest.write_text(json.dumps({**json.loads(manifest.read_text()), "format_version": version}))
    with pytest.raises(error, match=f"version {version}"):
        ps.Catalog.open(folder)


@pytest.mark.parametrize("name", ["thesis.tex", "data.parquet", "_catalog.json", "_unfinished/notes.txt"])
def test_what_is_not_a_catalog_is_never_replaced(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    for target in (tmp_path, tmp_path / name):
        with pytest.raises(ps.CatalogError, match="not replaced"):
            ps.get_catalog("K4").save(target)
        with pytest.raises(ps.CatalogError, match="not replaced"):
            ps.Catalog.build("K4", path=target)
        with pytest.raises(ps.CatalogError):
            ps.Catalog.open(target)
    assert snapshot(tmp_path) == {Path(name): b"mine"}


def test_a_catalog_is_replaced_and_notes_beside_it_stay(folder):
    (folder / "_notes.txt").write_text("mine")
    ps.get_catalog("020").save(folder)
    assert len(ps.Catalog.open(folder)) == len(pd.read_parquet(folder)) == 202
    assert (folder / "_notes.txt").read_text() == "mine"


@pytest.mark.parametrize("step", range(13))
def test_a_save_that_fails_at_any_step_changes_nothing(folder, step, monkeypatch):
    before, calls, rename = snapshot(folder), iter(range(100)), os.replace

    def failing(*arguments):
        if next(calls) == step:
            raise OSError(errno.ENOSPC, "No space left on device")
        rename(*arguments)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(ps.CatalogError, match="No space left"):
        ps.get_catalog("020").save(folder)
    assert snapshot(folder) == before


def _with_rows(contents, **columns):
    return replace(contents, rows=replace(contents.rows, **columns))


FAULTS = {
    "wrong is_extremal": lambda c: _with_rows(c, is_extremal=~c.rows.is_extremal),
    "not effective": lambda c: _with_rows(c, slopes=2 * c.rows.slopes),
    "no metric has": lambda c: _with_rows(c, slopes=np.tile(np.int8([-1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]), (150, 1))),
    "does not find": lambda c: replace(c, cones=replace(c.cones, walls=-c.cones.walls)),
    "a search finds": lambda c: replace(
        c, rows=c.rows.take(np.arange(1, 150)), cones=c.cones.take(np.arange(1, 150)),
        orbit_size=c.orbit_size[1:], stabilizer=c.stabilizer[1:], shard_rows=(149,),
    ),
}  # fmt: skip


@pytest.mark.parametrize("fault", FAULTS)
def test_the_audit_finds_faults_that_checksums_cannot(fault, tmp_path):
    ps.Catalog(FAULTS[fault](ps.get_catalog("K4")._contents)).save(tmp_path)
    with pytest.raises(ps.CatalogCorruptError, match=fault):
        ps.Catalog.open(tmp_path).verify()


def test_the_audit_rereads_the_files(folder):
    catalog = ps.Catalog.open(folder)
    assert (catalog.verify().n_files, catalog.verify().n_rows) == (6, 150)
    next(folder.glob("cells-*")).write_bytes(b"")
    with pytest.raises(ps.CatalogCorruptError, match="truncated"):
        catalog.verify()


@pytest.mark.parametrize("name", ["cells", "orbits"])
def test_format_1_opens(name):
    catalog = ps.Catalog.open(DATA / "format-1" / name)
    assert (len(catalog), catalog.by_orbit, catalog.skeleton) == (150, name == "orbits", ps.Skeleton.named("K4"))
    for case, answer in ANSWERS:
        if case["name"] == "K4":
            assert_matches(catalog.query(answer["metric"]), answer)
    catalog.verify()


def test_format_1_opens_with_a_family_and_a_point_inside_an_edge():
    catalog = ps.Catalog.open(DATA / "format-1" / "family")
    assert (catalog.where, catalog.divisor) == (("a >= b",), {"x": 2, ps.RelativePoint("c", "1/3"): 1})
    assert catalog.query([5, 2, 3]) == ps.linear_system(catalog.skeleton, [5, 2, 3], {"x": 2, ("c", 1): 1}, "search")
    catalog.verify()
