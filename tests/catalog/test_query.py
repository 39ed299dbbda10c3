import subprocess
import sys
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import problems
from sympy import pi, sqrt

import paramsys as ps
from paramsys.lookup import batch as batches
from paramsys.lookup.lookup import Lookup
from paramsys.runtime.routes import switched
from paramsys.solver.feasibility import Solver

pytestmark = pytest.mark.filterwarnings("ignore:.*misses a wall")

K33 = ps.get_catalog("K33")
NAMES = list(K33.skeleton.edge_names)


@pytest.fixture(autouse=True)
def _even_small_batches_are_compiled():
    with switched(compiled=True):
        yield


def small(count=120, high=4):
    return np.random.default_rng(1).integers(1, high + 1, (count, 9))


def assert_equals_single_queries(catalog, metrics, rows):
    table, cells = catalog.query_many(metrics, extra=["rank", "cell_set"]), catalog.cells_for(metrics)
    found = cells.groupby("metric").cell_id.agg(list).to_dict()
    fingerprints = {}
    for label, row in zip(table.index, rows, strict=True):
        system, answer = catalog.query(row), table.loc[label]
        ids = sorted(system.anchor_cells.cell_id)
        assert found.get(label, []) == ids
        assert tuple(np.trim_zeros(answer.filter(regex=r"^f\d").tolist(), "b")) == system.f_vector
        for column in ("n_anchor_cells", "n_extremal_generators", "dimension", "rank"):
            assert answer[column] == getattr(system, column)
        assert fingerprints.setdefault(tuple(ids), answer.cell_set) == answer.cell_set
    assert len(set(fingerprints.values())) == len(fingerprints)


BATCHES = {
    "small integers": lambda: small(),
    "int8": lambda: small().astype(np.int8),
    "near 2**63": lambda: (small(high=2) << 61) + small()[::-1],
    "uint64": lambda: (small(high=3).astype(np.uint64) << np.uint64(62)) + small()[::-1].astype(np.uint64),
    "near 10**30": lambda: small(high=2).astype(object) * 10**30 + small()[::-1],
    "near 10**400": lambda: small(high=2).astype(object) * 10**400 + small()[::-1],
    "one decimal": lambda: small(high=6) / 10,
    "float32": lambda: (small(high=6) / 10).astype(np.float32),
    "thirds": lambda: small() / 3,
    "random floats": lambda: np.random.default_rng(2).random((120, 9)),
    "last bits": lambda: 1 + small() * 2.0**-52,
    "wide floats": lambda: np.array([1e-300, 2e-300, 1, 2, 1e300])[small(high=5) - 1],
    "huge floats": lambda: small() * 4e307,
    "subnormal floats": lambda: small() * 5e-324,
    "long numerals": lambda: np.char.mod("%.18e", small(high=6) / 10).astype(object),
    "fractions": lambda: small().astype(object) * Fraction(1, 3),
    "mixed": lambda: np.array([0.1, Fraction(0.1), Decimal("0.2"), "3/10", 2**60 + 1, 2.0**60], object)[
        small(high=6) - 1
    ],
    "reals": lambda: np.array([1, sqrt(2), 1 + sqrt(2), pi], object)[small(30) - 1],
}


@pytest.mark.parametrize("kind", BATCHES)
def test_a_batch_equals_single_queries(kind):
    metrics = BATCHES[kind]()
    assert_equals_single_queries(K33, metrics, metrics)


@pytest.mark.parametrize("kind", ["small integers", "near 2**63", "thirds", "near 10**400", "reals"])
def test_a_batch_by_orbit_equals_the_one_by_cell(kind):
    catalog, metrics = ps.Catalog.build("K33", by_orbit=True), BATCHES[kind]()
    pd.testing.assert_frame_equal(*(c.query_many(metrics, ["rank", "cell_set"]) for c in (catalog, K33)))
    pd.testing.assert_frame_equal(catalog.cells_for(metrics), K33.cells_for(metrics))


@given(problems(max_edges=6, max_chips=4), st.booleans())
def test_batches_on_random_problems(problem, by_orbit):
    skeleton, chips, metric = problem
    metrics = np.random.default_rng(0).integers(1, 4, (8, len(metric)))
    assert_equals_single_queries(ps.Catalog.build(skeleton, chips, by_orbit=by_orbit), metrics, metrics)


@pytest.mark.parametrize("kind", ["small integers", "near 2**63", "near 10**30", "one decimal", "thirds", "last bits"])
def test_metrics_on_walls_stay_on_the_fast_path(kind, monkeypatch):
    monkeypatch.delattr(Lookup, "plain_sums")
    assert len(K33.query_many(BATCHES[kind]())) == 120


def test_a_float_is_the_decimal_that_it_prints_as():
    tenths = [0.1, 0.2, 0.3, 0.3, 0.1, 0.2, 0.5, 0.4, 0.1]
    assert K33.query(tenths) != K33.query([Fraction(x) for x in tenths])
    assert np.array_equal(K33.query(tenths).slopes, K33.query([round(10 * x) for x in tenths]).slopes)


def test_neighbouring_huge_integers_are_different_lengths():
    catalog = ps.get_catalog("020")
    rows = [[1, 1, 10**30, 10**30 + offset, 1, 1] for offset in (0, 1)]
    assert [catalog.query(row).n_anchor_cells for row in rows] == [42, 44]
    assert catalog.query_many(rows).n_anchor_cells.tolist() == [42, 44]
    mixed = pd.DataFrame({"a1": 1.0, "a2": 1.0, "b": 2**60, "c": [2**60, 2**60 + 1], "d1": 1, "d2": 1})
    assert catalog.query_many(mixed).n_anchor_cells.tolist() == [42, 44]
    assert catalog.query_many(mixed.astype(object).to_numpy().tolist()).n_anchor_cells.tolist() == [42, 44]


def test_every_shape_of_batch(monkeypatch):
    monkeypatch.setattr(batches, "_CHUNK_LANES", 2048)
    metrics = small(5000)
    frame = pd.DataFrame(metrics, columns=NAMES)
    expected = K33.query_many(metrics, n_jobs=1)
    assert list(expected.columns) == [
        "n_anchor_cells",
        "n_extremal_generators",
        "dimension",
        *(f"f{d}" for d in range(6)),
    ]
    for batch in (
        frame[NAMES[::-1]].assign(label="x"),
        frame.astype("Int64"),
        frame.astype(str),
        frame.astype("category"),
        frame.to_dict("list"),
        frame.to_dict("records"),
        frame.to_records(index=False),
        pd.DataFrame(metrics),
        metrics.tolist(),
        (row for row in metrics),
        np.asfortranarray(metrics),
    ):
        pd.testing.assert_frame_equal(K33.query_many(batch), expected)
    labelled = frame.set_axis([f"m{i % 4000}" for i in range(5000)])
    pd.testing.assert_frame_equal(K33.query_many(labelled), expected.set_axis(labelled.index))
    assert K33.cells_for(labelled.iloc[3:5]).metric.unique().tolist() == ["m3", "m4"]
    assert list(K33.query_many([]).columns) == list(expected.columns)
    assert K33.cells_for(frame.iloc[:0]).shape == (0, 2)


@pytest.mark.parametrize(
    ("value", "reason"),
    [(0, "positive"), (-1.5, "positive"), (np.nan, "missing"), (None, "missing"), (np.inf, "infinite"), ("x", "'x'")],
)
def test_a_bad_length_is_named_with_its_edge_and_row(value, reason):
    rows = small(40_000).tolist()
    rows[20_000][4] = rows[39_000][2] = value
    with pytest.raises(ps.MetricError, match=f"edge 'e4'.*{reason}"):
        K33.query(rows[20_000])
    with pytest.raises(ps.MetricError, match=f"row 20000: .*edge 'e4'.*{reason}"):
        K33.query_many(rows)
    frame, errors = pd.DataFrame(rows, columns=NAMES, index=[f"m{i}" for i in range(len(rows))]), []
    table = K33.query_many(frame, on_bad_row=errors.append)
    assert [(error.row, error.edge) for error in errors] == [("m20000", "e4"), ("m39000", "e2")]
    assert table.index.equals(frame.index.drop(["m20000", "m39000"]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: K33.query([1] * 8), "expected 9 .* got 8"),
        (lambda: K33.query({**dict.fromkeys(NAMES, 1), "z": 1}), "no edge 'z'"),
        (lambda: K33.query(dict.fromkeys(NAMES[1:], 1)), "'e0'.*missing"),
        (lambda: K33.query("111111111"), "expected 9 lengths"),
        (lambda: K33.query([True] * 9), "not a number"),
        (lambda: K33.query_many([[1] * 9, [1] * 10]), "row 1: expected 9"),
        (lambda: K33.query_many([1] * 9), "row 0"),
        (lambda: K33.query_many(np.ones((2, 8))), "expected 9"),
        (lambda: K33.query_many(np.ones((2, 9), bool)), "row 0.*not a number"),
        (lambda: K33.query_many(np.ma.masked_equal(small(), 3)), "missing"),
        (lambda: K33.query_many(pd.DataFrame(small(), columns=["z", *NAMES[1:]])), "'e0' has no column.*z"),
        (lambda: K33.query_many(pd.DataFrame(small(), columns=["e0", *NAMES[:-1]])), "more than one column"),
        (lambda: K33.query_many(small(), extra=["genus"]), "no extra column"),
        (lambda: K33.query_many(small(), n_jobs=0), "n_jobs"),
    ],
)
def test_bad_queries(call, message):
    with pytest.raises(ps.InputError, match=message):
        call()


def test_the_rank_jumps_on_a_wall():
    grid = ps.metric_grid("020", [1, 2, 3])
    assert (
        ps.get_catalog("020", [1, 1, 0, 0]).query_many(grid, ["rank"])["rank"].tolist() == (grid.b == grid.c).tolist()
    )


def test_working_memory_does_not_grow_with_the_batch():
    def overhead(count):
        metrics = np.ones((count, 9), np.int64)
        tracemalloc.start()
        table = K33.query_many(metrics, n_jobs=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - table.memory_usage().sum()

    overhead(40_000)  # loads the kernel
    assert overhead(800_000) < 1.5 * overhead(100_000)


def test_queries_call_no_solver(monkeypatch):
    monkeypatch.delattr(Solver, "decide")
    assert K33.query([1] * 9).n_anchor_cells == len(K33.cells_for([[1] * 9])) == K33.query_many([[1] * 9]).iat[0, 0]


def test_first_queries_load_neither_numba_nor_scip_and_agree_with_the_kernel():
    code = (
        "import sys, paramsys as ps; c = ps.get_catalog('K33'); c.query([1] * 9).f_vector;"
        "print(c.query_many([[1] * 9, range(1, 10)], ['rank', 'cell_set']).to_csv(), end='');"
        "assert not {'numba', 'pyscipopt', 'sympy'} & set(sys.modules)"
    )
    output = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert output == K33.query_many([[1] * 9, range(1, 10)], ["rank", "cell_set"]).to_csv()


def test_a_row_of_a_float32_frame_means_what_it_does_in_the_batch():
    frame = pd.DataFrame(small(20, high=6) / 10, columns=NAMES, dtype=np.float32)
    expected = K33.query_many(small(20, high=6)).n_anchor_cells.tolist()
    with np.printoptions(legacy="1.13"):
        assert [K33.query(row).n_anchor_cells for _, row in frame.iterrows()] == expected
        assert K33.query_many(frame).n_anchor_cells.tolist() == expected
        assert K33.query(np.array([1 + 1e-13] * 9)).metric[0] == Fraction("1.0000000000001")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.linear_system(K33, [1] * 9), "divisor of its own"),
        (lambda: ps.get_catalog(K33), "divisor of its own"),
        (lambda: ps.get_catalog("020", where=ps.gonality_locus("020", 2)), r"its \.conditions"),
        (lambda: K33.query(ps.MetricGraph("K33", "unit")), r"its \.lengths"),
        (lambda: ps.get_catalog(np.array([[0, 3], [3, 0]])), "two edges or a matrix"),
        (lambda: ps.get_catalog("graph.txt"), "read_graph"),
        (lambda: K33.query(pd.DataFrame(small(1), columns=NAMES)), "query_many"),
        (lambda: K33.query_many("metrics.csv"), "read_metrics"),
        (lambda: K33.query_many(pd.DataFrame(small(), columns=NAMES).to_dict()), "list for each edge"),
        (lambda: K33.query_many(small(), on_bad_row="skip"), "function"),
        (lambda: K33.to_pandas(max_bytes="1GB"), "max_bytes"),
        (lambda: K33.conditions(10**400), "no cell"),
        (lambda: K33.verify(2, seed=-1), "seed"),
        (lambda: ps.Catalog.build("K4", by_orbit="auto"), "by_orbit"),
    ],
)
def test_natural_mistakes_get_a_pointer(call, message):
    with pytest.raises(ps.InputError, match=message):
        call()
