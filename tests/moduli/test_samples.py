"""Samples of the simplex, against exact probabilities."""

import io
import json
from fractions import Fraction
from math import sqrt
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import paramsys as ps
from paramsys.cli import main
from paramsys.exact.relations import read_relations
from paramsys.moduli import samples

CASES = json.loads((Path(__file__).parents[1] / "data" / "normaliz_cases.json").read_text())["cases"]
N = 20_000


def holding(sample, where):
    """Which rows satisfy some relations, in Python's integers."""
    lengths = sample.to_numpy().astype(object)
    relations = read_relations(where, list(sample.columns))
    allowed = [np.isin(np.sign(lengths @ r.form), [s for s in (-1, 0, 1) if r.comparison.allows(s)]) for r in relations]
    return np.all([(lengths > 0).all(axis=1), *allowed], axis=0)


def assert_share(sample, where, probability):
    p = float(Fraction(probability))
    assert abs(holding(sample, where).mean() - p) <= 5 * sqrt(p * (1 - p) / len(sample))


@pytest.fixture(params=["rejection", "triangulation"])
def either_route(request, monkeypatch):
    monkeypatch.setattr(samples, "_MAX_REJECTED", samples._TRIAL_ROWS if request.param == "rejection" else 0)


@pytest.mark.parametrize(
    ("where", "probability"),
    [("l12 < l13 + l14", "3/4"), ("l12 > 3*l34", "1/4"), ("l12 > l13 + l14 + l23 + l24 + l34", "1/32")],
)
def test_ratios_are_those_of_exponential_lengths(where, probability):
    assert_share(ps.sample_metrics("K4", N, simplex=True), where, probability)


@pytest.mark.parametrize("case", [case for case in CASES if "family" in case], ids=lambda case: case["name"])
def test_a_family_has_the_volumes_of_normaliz(case, either_route):
    sample = ps.sample_metrics(case["skeleton"], N, where=case["family"], simplex=True)
    assert len(sample) == N
    assert holding(sample, case["family"]).all()
    assert_share(sample, case["where"], case["probability"])
    assert_share(sample.head(N // 10), case["where"], case["probability"])


@pytest.mark.parametrize("case", [case for case in CASES if len(case["rays"]) < 100], ids=lambda case: case["name"])
def test_every_row_is_in_its_cone(case):
    sample = ps.sample_metrics(case["skeleton"], 50, where=case["where"], simplex=True)
    assert len(sample) == 50
    assert holding(sample, case["where"]).all()


def test_a_wedge_too_thin_for_floats_is_filled_evenly():
    wedge = ["e1 < e0", f"{10**30}*e0 < {10**30 + 1}*e1"]
    sample = ps.sample_metrics("theta", N, where=wedge, simplex=True)
    assert holding(sample, wedge).all()
    # But for 10**-30, it is a triangle with its apex at (0, 0, 1), and e2 is the height in it.
    assert_share(sample, f"{4 * 10**30}*e0 < {4 * 10**30 + 1}*e1", "1/4")
    assert_share(sample, "e2 > e0 + e1", "1/4")


def test_a_wide_family_on_many_edges_is_not_triangulated():
    names = ps.sample_metrics("K9", 0).columns
    half = f"{' + '.join(names[:18])} < {' + '.join(names[18:])}"
    sample = ps.sample_metrics("K9", 2000, where=half, simplex=True)
    assert holding(sample, half).all()
    assert_share(sample, f"{names[0]} < 2*{names[1]}", "2/3")


def test_a_catalog_brings_its_family():
    sample = ps.sample_metrics(ps.Catalog.build("theta", where="e0 == 2*e1"), N, simplex=True)
    assert holding(sample, "e0 == 2*e1").all()
    assert_share(sample, "e2 < e1", "1/4")


def test_no_row_is_on_a_wall():
    counts = ps.get_catalog("K33").query_many(ps.sample_metrics("K33", 2000, simplex=True))
    assert set(counts.n_anchor_cells) == {730}


@pytest.mark.parametrize(("high", "total"), [(1, 10**12), (1000, 10**12), (2**62 - 1, 2**62 - 1)])
def test_high_only_raises_the_total(high, total):
    assert set(ps.sample_metrics("K4", 100, high=high, simplex=True).sum(axis=1)) == {total}
    family = ["l12 == 5*l13", "7*l14 < 9*l23"]
    assert holding(ps.sample_metrics("K4", 100, high=high, where=family, simplex=True), family).all()


@pytest.mark.parametrize("where", [None, "e0 == e1", "1000*e0 < e1"])
def test_seeds_and_an_empty_sample(where):
    one, same, other = (ps.sample_metrics("theta", 5, where=where, seed=seed, simplex=True) for seed in (1, 1, 2))
    assert one.equals(same)
    assert not one.equals(other)
    assert set(one.dtypes) == {np.dtype(np.int64)}
    assert ps.sample_metrics("theta", 0, where=where, simplex=True).shape == (0, 3)


def test_walls_and_an_empty_family_are_refused():
    with pytest.raises(ps.InputError, match="on no wall"):
        ps.sample_metrics(ps.get_catalog("K4"), 5, walls=1, simplex=True)
    with pytest.raises(ps.FamilyError, match="empty"):
        ps.sample_metrics("theta", 5, where="e0 + e1 < e0", simplex=True)


def test_the_command_line_draws_the_same_metrics():
    result = CliRunner().invoke(main, ["gonality", "K4", "--metrics", "random:3", "--seed", "7", "--simplex"])
    lengths = pd.read_csv(io.StringIO(result.stdout)).drop(columns="gonality")
    assert lengths.equals(ps.sample_metrics("K4", 3, seed=7, simplex=True))


@pytest.mark.parametrize(
    ("options", "message"), [([], "--simplex goes with"), (["--metric", "random", "--max-length", "9"], "drop --max")]
)
def test_the_flag_is_refused_where_it_would_mislead(options, message):
    result = CliRunner().invoke(main, ["gonality", "K4", "--simplex", *options])
    assert result.exit_code == 2
    assert message in result.output
