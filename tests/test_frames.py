"""Every table works with pandas' own writers, but for the columns that docs/catalogs.md names."""

from fractions import Fraction
from functools import cache

import pandas as pd
import pytest

import paramsys as ps

METRICS = [[1, 2, 5, 5, 3, 4], [1, 2, 5, 6, 3, 4]]
EXTRAS = ["rank", "gonality", "weierstrass"]


@cache
def pieces():
    return ps.BrillNoetherCatalog.build("020", 1, 2, n_jobs=1)


TABLES = {
    "to_pandas": (lambda: ps.get_catalog("theta").to_pandas(), []),
    "orbits": (lambda: ps.get_catalog("theta").orbits(), []),
    "query_many": (lambda: ps.get_catalog("020").query_many(METRICS, ["rank", "cell_set"]), []),
    "cells_for": (lambda: ps.get_catalog("020").cells_for(METRICS), []),
    "anchor_cells": (lambda: ps.linear_system("theta", [1, 2, 3], method="search").anchor_cells, []),
    "linear_system_many": (lambda: ps.linear_system_many("020", METRICS, extra="rank"), []),
    "gonality_many": (lambda: ps.gonality_many("020", METRICS).to_frame(), []),
    "pieces": (lambda: pieces().to_pandas(), []),
    "loci": (lambda: pieces().query_many(METRICS), []),
    "sample_metrics": (lambda: ps.sample_metrics("theta", 2, high=2**61, where="e0 > e1"), []),
    "sweep": (lambda: ps.sweep("020", [1, 2, "2*x", 5, 3, 4], extra=EXTRAS), []),
    "part of a sweep": (lambda: ps.sweep("theta", ["x", 1, 2], x=("sqrt(2)", 10**30)).iloc[:, :4].head(1), []),
    "chambers": (lambda: ps.chambers(ps.get_catalog("020"), up_to_symmetry=True), ["conditions"]),
    "survey": (lambda: ps.survey(["theta", "K4"], "unit", extra=[*EXTRAS, "finite_gonality"]), ["weierstrass"]),
    "metric_grid": (lambda: ps.metric_grid("theta", {"e0": [1, 2], "e1": "1/2", "e2": 10**30}), ["e1", "e2"]),
    "resistance": (lambda: ps.resistance("theta").add_prefix("to"), ["to0", "to1"]),
}
READERS = {"parquet": pd.read_parquet, "feather": pd.read_feather, "json": pd.read_json}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", TABLES)
def test_pandas_writes_it(name, tmp_path):
    make, exact = TABLES[name]
    table = pd.concat([make(), make()], ignore_index=True)
    table.to_pickle(tmp_path / "table.pickle")
    pd.testing.assert_frame_equal(pd.read_pickle(tmp_path / "table.pickle").astype(str), table.astype(str))
    table.to_csv(tmp_path / "table.csv", index=False)
    table.to_excel(tmp_path / "table.xlsx", index=False)
    ps.write_table(table, tmp_path / "own.parquet")
    read = [pd.read_csv(tmp_path / "table.csv"), pd.read_excel(tmp_path / "table.xlsx")]
    assert {frame.shape for frame in [*read, pd.read_parquet(tmp_path / "own.parquet")]} == {table.shape}
    for suffix, reader in READERS.items():
        for writable in (table.drop(columns=exact), table.astype(str)):
            getattr(writable, f"to_{suffix}")(path := tmp_path / f"table.{suffix}")
            assert list(reader(path).columns) == list(writable.columns)


def test_a_sweep_is_written_exactly_and_keeps_its_objects(tmp_path):
    table = ps.sweep("020", [1, 2, "2*x", 5, 3, 4], extra="gonality")
    table.attrs["mine"] = [1, 2]
    table.query("gonality == 2").to_parquet(tmp_path / "sweep.parquet")
    read = pd.read_parquet(tmp_path / "sweep.parquet")
    # The curve is hyperelliptic just where the two edges between its loops are equal.
    assert read[["low", "high"]].to_numpy().tolist() == [["5/2", "5/2"]]
    assert (read.attrs["metric"]["b"], read.attrs["mine"]) == ("2*x", [1, 2])
    skeleton = table.attrs["skeleton"]
    assert table.attrs["divisor"] == skeleton.canonical_divisor() and Fraction(5, 2) in set(table.low)
    assert table.attrs["metric"]["b"].subs("x", 3) == 6
    with pytest.raises(ps.InputError, match="the table that sweep returns"):
        ps.plot_sweep(read)
