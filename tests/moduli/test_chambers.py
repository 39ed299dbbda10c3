from functools import cache
from itertools import combinations, islice

import numpy as np
import pytest
import sympy
from hypothesis import given
from strategies import problems

import paramsys as ps


@cache
def table_of(name):
    return ps.chambers(ps.get_catalog(name))


def holds(conditions, grid):
    """sympy's own evaluation of the conditions, on each row."""
    function = sympy.lambdify(sympy.symbols(list(grid.columns)), sympy.And(*conditions), "numpy")
    return np.broadcast_to(function(*grid.to_numpy().T), len(grid))


def fingerprints(catalog, metrics):
    return catalog.query_many(metrics, ["cell_set"]).cell_set.to_numpy()


def assert_decomposes(catalog, table, grid):
    own, found = fingerprints(catalog, list(table.witness)), fingerprints(catalog, grid)
    assert len(set(own)) == len(table) and set(found) <= set(own) and table.is_complete.all()
    for fingerprint, conditions in islice(zip(own, table.conditions, strict=True), 0, None, 1 + len(table) // 50):
        assert np.array_equal(holds(conditions, grid), found == fingerprint)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "total", "generic"), [("K4", 441, 51), ("020", 99, 18), ("111", 15, 6), ("212", 3, 2), ("303", 1, 1)]
)
def test_the_chambers_of_genus_3(name, total, generic):
    catalog, table = ps.get_catalog(name), table_of(name)
    assert (len(table), table.is_generic.sum()) == (total, generic)
    assert_decomposes(catalog, table, ps.metric_grid(name, range(1, 6)))
    assert set(ps.chambers(catalog, generic_only=True).witness) == set(table.witness[table.is_generic])
    assert ps.chambers(catalog, up_to_symmetry=True).orbit_size.sum() == total


def test_conjecture_4_1_holds_on_every_chamber_of_k4():
    table = table_of("K4")
    assert set(table.n_anchor_cells - table.f0) == {16}
    assert len(table.filter(regex=r"^f\d").drop_duplicates()) == 12


def test_no_chambers_cells_are_among_anothers():
    cells = ps.get_catalog("K4").cells_for(list(table_of("K4").witness)).groupby("metric").cell_id.agg(frozenset)
    assert not any(one <= two or two <= one for one, two in combinations(cells, 2))


@given(problems(max_edges=4, max_debt=2))
def test_chambers_of_random_problems(problem):
    skeleton, chips, metric = problem
    if metric and len(catalog := ps.Catalog.build(skeleton, chips, by_orbit=True)) < 200:
        assert_decomposes(catalog, ps.chambers(catalog), ps.metric_grid(skeleton, range(1, 7)))
        chamber = ps.chamber_of(catalog, metric)
        assert metric in chamber and chamber == ps.chamber_of(catalog, chamber.witness)


@pytest.mark.parametrize("where", ["b == c", "b >= c and a1 <= a2", "b > 2*c"])
def test_chambers_of_a_family(where):
    catalog, grid = ps.Catalog.build("020", where=where.split(" and ")), ps.metric_grid("020", range(1, 6)).query(where)
    table = ps.chambers(catalog)
    assert_decomposes(catalog, table, grid)
    assert set(table.chamber_dimension[table.is_generic]) == {5 if "==" in where else 6}
    for neighbor in ps.chamber_of(catalog, table.witness[0]).neighbors():
        assert neighbor.witness in set(table.witness[table.is_generic])


def test_the_metrics_with_an_empty_system_are_one_chamber():
    catalog = ps.get_catalog("triangle", [2, -1, -1])
    chamber = ps.chamber_of(catalog, [1, 2, 4])
    assert chamber.conditions == [sympy.Ne(*sympy.symbols("e0 e1"))]
    assert chamber == ps.chamber_of(catalog, [2, 1, 4]) and [1, 1, 4] not in chamber
    assert (chamber.dimension, chamber.neighbors()) == (3, [])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["K4", "020"])
def test_neighbors_are_the_chambers_that_a_walk_crosses_into(name):
    catalog = ps.get_catalog(name)
    generic = list(ps.iter_chambers(catalog, generic_only=True))
    pairs = {(chamber, neighbor) for chamber in generic for neighbor in chamber.neighbors()}
    assert pairs == {(two, one) for one, two in pairs}
    by_fingerprint = dict(zip(fingerprints(catalog, [chamber.witness for chamber in generic]), generic, strict=True))
    # Bisect random segments until their ends are in adjacent chambers.
    low, high = np.random.default_rng(0).integers(1, 2**16, (2, 20_000, 6)) << 40
    for _ in range(40):
        middle = (low + high) // 2
        is_same = (fingerprints(catalog, middle) == fingerprints(catalog, low))[:, None]
        low, high = np.where(is_same, middle, low), np.where(is_same, high, middle)
    crossings = zip(fingerprints(catalog, low), fingerprints(catalog, high), strict=True)
    crossed = {(by_fingerprint[a], by_fingerprint[b]) for a, b in crossings if a != b and {a, b} <= set(by_fingerprint)}
    assert crossed == pairs


@pytest.mark.slow
def test_a_chamber_of_k33_and_of_the_cube():
    for name, metric in (
        ("K33", [3, 91, 96, 94, 4, 92, 93, 95, 5]),
        ("cube", [460, 696, 533, 113, 816, 171, 546, 880, 412, 388, 513, 696]),
    ):
        catalog = ps.get_catalog(name)
        chamber = ps.chamber_of(catalog, [x * sympy.sqrt(2) for x in metric])
        inside = ps.sample_metrics(catalog, 50, where=chamber.conditions)
        assert set(fingerprints(catalog, inside)) == set(fingerprints(catalog, [metric, chamber.witness]))
        assert max(chamber.witness) < 100
        assert chamber.neighbors() and chamber not in chamber.neighbors()


@pytest.mark.slow
def test_a_partial_list_is_never_shown_as_complete():
    catalog = ps.get_catalog("K33")
    with pytest.raises(ps.LimitError, match="iter_chambers"):
        ps.chambers(catalog)
    assert ps.chambers(catalog, limit=5).is_complete.tolist() == [False] * 5
    assert len(set(islice(ps.iter_chambers(catalog), 5))) == 5
    assert ps.chambers(ps.get_catalog("212"), limit=3).is_complete.all()


@pytest.mark.parametrize("by_orbit", [False, True])
def test_each_cells_conditions_and_witness(by_orbit):
    catalog, grid = ps.Catalog.build("K4", by_orbit=by_orbit), ps.metric_grid("K4", range(1, 4))
    metrics_of = catalog.cells_for(grid).groupby("cell_id").metric.agg(set)
    for cell in catalog.to_pandas().itertuples():
        conditions, witness = catalog.conditions(cell.cell_id), catalog.witness(cell.cell_id)
        assert set(grid.index[holds(conditions, grid)]) == metrics_of[cell.cell_id]
        assert sum(isinstance(condition, sympy.Eq) for condition in conditions) == cell.codimension
        assert cell.cell_id in set(catalog.query(witness).anchor_cells.cell_id) and max(witness) <= 3
    assert "l_{" in conditions._repr_latex_()


def test_symbolic_positions_of_a_catalogs_vertex():
    catalog = ps.get_catalog("theta")
    positions = [catalog.chip_positions(cell) for cell in range(4)]
    assert sorted(positions, key=str) == [*({name: sympy.Symbol(name) / 2} for name in ("e0", "e1", "e2")), {}]
    with pytest.raises(ps.InputError, match="no cell 4"):
        catalog.conditions(4)
    with pytest.raises(ps.InputError, match="dimension 1"):
        ps.get_catalog("K4").chip_positions(ps.get_catalog("K4").to_pandas().query("dimension == 1").index[0])
