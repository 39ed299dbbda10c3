"""The walk by rays, against outside counts and against the plain walk."""

import json
import pickle
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from strategies import problems

import paramsys as ps
from paramsys.moduli import walk
from paramsys.moduli.chamber import Atlas
from paramsys.runtime.routes import switched

CASES = json.loads((Path(__file__).parents[1] / "data" / "law_cases.json").read_text(encoding="utf-8"))["chambers"]


@pytest.fixture(autouse=True)
def compiled():
    with switched(compiled=True):
        yield


def by_rays(monkeypatch):
    monkeypatch.setattr("paramsys.moduli.decomposition._walks_plainly", lambda *given, **named: False)


def plainly(catalog, *options, **named):
    with switched(never=["walk by rays"], must_meet=False):
        return ps.chambers(catalog, *options, **named)


def assert_has_the_bounds_of(catalog, table):
    found = ps.bounds(catalog)
    assert found.is_proved.all()
    for name, row in found.iterrows():
        assert (row["min"], row["max"]) == (table[name].min(), table[name].max())
        assert catalog.query_many([row.min_witness, row.max_witness])[name].tolist() == [row["min"], row["max"]]


@pytest.mark.parametrize("case", [c for c in CASES if c["generic_orbits"] < 2000], ids=lambda case: case["name"])
def test_orbits_and_bounds_are_those_of_an_independent_walk(case):
    table, found = ps.chambers(case["name"], generic_only=True, up_to_symmetry=True), ps.bounds(case["name"])
    assert (len(table), table.orbit_size.sum()) == (case["generic_orbits"], case["generic_chambers"])
    for name in ("n_anchor_cells", "n_extremal_generators", "f0"):
        assert found.loc[name, ["min", "max"]].tolist() == case[name]


@pytest.mark.parametrize(
    ("name", "divisor", "where"),
    [
        ("020", None, None),
        ("020", None, "b <= 2*c"),
        ("K4", None, ["l12 <= l13", "l13 <= l14", "l23 == 2*l24"]),
        ("theta", "3*(0) - (1)", None),
        ("theta", "2K", "e0 + e1 >= e2"),
        ("genus4-14", None, None),
    ],
)
def test_the_two_walks_give_one_table(name, divisor, where, monkeypatch):
    catalog = ps.get_catalog(name, divisor, where=where)
    plain, plain_orbits = plainly(catalog, extra="cell_set"), plainly(catalog, up_to_symmetry=True)
    by_rays(monkeypatch)
    table, orbits = ps.chambers(catalog, extra="cell_set"), ps.chambers(catalog, up_to_symmetry=True)
    columns = ["cell_set", "chamber_dimension", "conditions"]
    assert sorted(table[columns].values.tolist()) == sorted(plain[columns].values.tolist())
    assert set(table.witness[table.f0 > 0]) == set(plain.witness[plain.f0 > 0])
    assert sorted(orbits.orbit_size) == sorted(plain_orbits.orbit_size)
    assert_has_the_bounds_of(catalog, plain)


@settings(max_examples=25)
@given(problems(max_edges=4, max_debt=2))
def test_the_bounds_of_random_problems_are_those_of_the_plain_walk(problem):
    catalog = ps.get_catalog(problem[0], problem[1])
    assert_has_the_bounds_of(catalog, plainly(catalog))


@pytest.mark.parametrize(("name", "degree"), [("020", 2), ("K4", 3)])
def test_the_chambers_of_a_brill_noether_catalog(name, degree):
    catalog = ps.brill_noether_catalog(name, 1, degree)
    table, found = ps.chambers(catalog), list(ps.iter_chambers(catalog))
    assert len(found) == len(table) and set(found) == set(Atlas(catalog).walk(generic_only=False))
    assert sum(map(ps.probability, found)) == 1
    for metric in ps.sample_metrics(name, 10, high=3).to_numpy().tolist():
        assert [chamber for chamber in found if metric in chamber] == [ps.chamber_of(catalog, metric)]
    assert_has_the_bounds_of(catalog, table)
    with pytest.raises(ps.InputError, match="no extra"):
        ps.chambers(catalog, extra="rank")


def test_a_law_is_the_sum_of_its_chambers():
    catalog, shares = ps.get_catalog("genus4-09"), {}
    for chamber in ps.iter_chambers(catalog, generic_only=True):
        count = catalog.query(chamber.witness).n_anchor_cells
        shares[count] = shares.get(count, 0) + ps.probability(chamber)
    law = ps.distribution(catalog)
    assert shares == dict(zip(law.n_anchor_cells, law.probability, strict=True))


def test_the_conditions_of_a_long_table_are_made_when_read():
    table = ps.chambers("genus4-12", generic_only=True, up_to_symmetry=True)
    assert not any(map(list.__len__, table.conditions))
    for row in islice(table.itertuples(), 0, None, 200):
        expected = ps.chamber_of("genus4-12", row.witness).conditions
        assert expected == row.conditions == pickle.loads(pickle.dumps(row.conditions))
        assert str(row.conditions) == str(expected) and [1] + row.conditions == [1, *expected]  # noqa: RUF005


def test_an_interrupted_walk_goes_on_where_it_stopped(monkeypatch, tmp_path):
    catalog = ps.get_catalog("genus4-12")
    monkeypatch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path))
    step, calls, stop = walk.ChamberWalk._go_through_faces, [], [0]

    def counted(*given):
        calls.append(None)
        if len(calls) == stop[0]:
            raise KeyboardInterrupt
        step(*given)

    monkeypatch.setattr(walk.ChamberWalk, "_go_through_faces", counted)
    expected, n_steps = ps.bounds(catalog), len(calls)
    stop[0] = 2 * n_steps - 1
    with pytest.raises(KeyboardInterrupt):
        ps.bounds(catalog)
    (saved,) = tmp_path.glob("walks/*")
    assert ps.bounds(catalog).equals(expected) and len(calls) == stop[0] + 2 and not saved.exists()
    saved.write_bytes(b"PK\3\4 damaged")
    assert ps.bounds(catalog).equals(expected)


def test_bounds_say_when_they_are_not_proved():
    found = ps.bounds("K33", time_limit=0)
    assert (
        not found.is_proved.any()
        and 370 <= found.loc["n_anchor_cells", "min"] < found.loc["n_anchor_cells", "max"] <= 766
    )
    with pytest.raises(ps.InputError, match="time_limit"):
        ps.bounds("K4", time_limit=-1)


def test_a_hopeless_walk_is_refused():
    with pytest.raises(ps.LimitError, match="time_limit"):
        ps.bounds("cube")
    with pytest.raises(ps.LimitError, match="iter_chambers"):
        ps.chambers("cube", generic_only=True, up_to_symmetry=True)


def test_find_metric_proves_an_extreme_by_the_walk():
    (case,) = [case for case in CASES if case["name"] == "genus4-12"]
    best = ps.find_metric("genus4-12", maximize="n_extremal_generators", time_limit=None)
    assert best.is_optimal and best.value == case["n_extremal_generators"][1]
    assert ps.get_catalog("genus4-12").query(best).n_extremal_generators == best.value


def test_a_skeleton_with_no_edge_has_one_answer():
    catalog = ps.Catalog.build(ps.Skeleton([], vertices=[0]), [0])
    with switched(compiled=False):
        assert ps.expectation(catalog).f0 == 1 and ps.jumps(catalog).empty
        assert ps.distribution(catalog).probability.tolist() == [1]
        assert ps.bounds(catalog).loc["f0", ["min", "max"]].tolist() == [1, 1] and len(ps.chambers(catalog)) == 1


def test_the_gains_of_overlapping_jumps_add_up():
    catalog = ps.get_catalog("genus5-13")
    table = ps.jumps(catalog)
    crowded = table[table.wall == table.wall.value_counts().idxmax()]
    normal = np.array([int(crowded.wall.iloc[0].coeff(sympy.Symbol(name))) for name in catalog.skeleton.edge_names])
    generator, overlaps = np.random.default_rng(0), []
    for cone in crowded.cone.iloc[::40]:
        point = 1000 * generator.integers(10**6, 10**7, len(cone.rays)) @ cone.rays
        is_here = [(other.inequalities @ point > 0).all() for other in crowded.cone]
        below, above = catalog.query_many([point - normal, point + normal]).n_anchor_cells
        assert above - below == crowded.n_anchor_cells[is_here].sum()
        overlaps.append(sum(is_here))
    assert max(overlaps) > 1


@pytest.mark.parametrize(("name", "high"), [("K33", 10**6), ("genus4-06", 10**6), ("genus4-07", 12)])
def test_rays_and_linear_programs_give_the_same_facets_and_neighbours(name, high):
    def seen(metric):
        chamber = ps.chamber_of(name, metric)
        return chamber.conditions, set(chamber.neighbors())

    for metric in ps.sample_metrics(name, 4, high=high).to_numpy().tolist():
        with switched(always=["facets by rays"]):
            by_its_rays = seen(metric)
        with switched(never=["facets by rays"]):
            assert seen(metric) == by_its_rays
