import pickle
import shutil
from fractions import Fraction

import pandas as pd
import pytest
from reference import ANSWERS, DATA, assert_matches, has_the_cells_of

import paramsys as ps
from paramsys.store.manifest import FORMAT_VERSION

FORMATS = [f"format-{version}" for version in range(1, FORMAT_VERSION + 1)]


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
    assert has_the_cells_of(opened.query([1] * len(edges)), built.query([1] * len(edges)))
    assert (
        opened.query_many([[1] * len(edges)] * 1001, ["rank"]).dimension.iloc[0]
        == built.query([1] * len(edges)).dimension
    )
    assert opened.verify().n_rows == len(built)


@pytest.mark.parametrize("version", FORMATS)
@pytest.mark.parametrize("name", ["cells", "orbits"])
def test_every_format_opens_whole_and_saves(name, version, tmp_path):
    catalog = ps.Catalog.open(DATA / version / name)
    pd.testing.assert_frame_equal(catalog.to_pandas(), ps.Catalog.build("K4").to_pandas())
    catalog.save(tmp_path)
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path), pd.read_parquet(DATA / version / name))
    assert ps.Catalog.open(tmp_path).verify().n_rows == len(catalog.orbits())
    assert (len(catalog), catalog.by_orbit, catalog.skeleton) == (150, name == "orbits", ps.Skeleton.named("K4"))
    for case, answer in ANSWERS:
        if case["name"] == "K4":
            assert_matches(catalog.query(answer["metric"]), answer)
    catalog.verify()


@pytest.mark.parametrize("version", FORMATS)
def test_every_format_opens_with_a_family_and_a_point_inside_an_edge(version):
    catalog = ps.Catalog.open(DATA / version / "family")
    assert (catalog.where, catalog.divisor) == (("a >= b",), {"x": 2, ps.RelativePoint("c", "1/3"): 1})
    assert has_the_cells_of(
        catalog.query([5, 2, 3]), ps.linear_system(catalog.skeleton, [5, 2, 3], {"x": 2, ("c", 1): 1}, "search")
    )
    catalog.verify()


def test_a_small_catalog_and_its_answers_outlive_their_folder(folder):
    catalog = ps.Catalog.open(folder)
    system = catalog.query([1] * 6)
    shutil.rmtree(folder)
    assert len(pickle.loads(pickle.dumps(catalog)).to_pandas()) == len(catalog.to_pandas()) == 150
    assert len(pickle.loads(pickle.dumps(system)).anchor_cells) == 30


def test_a_large_catalog_reads_its_rows_only_for_cells(folder, monkeypatch):
    monkeypatch.setattr("paramsys.store.reader._MAX_HELD_BYTES", 0)
    catalog = ps.Catalog.open(folder)
    next(folder.glob("cells-*")).write_bytes(b"")
    system = catalog.query([1] * 6)
    assert system.f_vector == (14, 28, 15) and catalog.query_many([[1] * 6]).f1[0] == 28
    with pytest.raises(ps.CatalogCorruptError, match="truncated"):
        _ = system.anchor_cells
