"""Every row of a sweep against single metrics: inside it, at its ends, and just past them."""

from fractions import Fraction
from itertools import pairwise
from math import inf

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import problems
from sympy import pi, sqrt

import paramsys as ps
from paramsys.exact.conversion import to_number
from paramsys.runtime.routes import switched

X = sympy.Symbol("x")
EXTRAS = ["rank", "gonality", "weierstrass"]
HAIR = Fraction(1, 10**9)


def samples(row):
    if row.low == row.high:
        return [row.low]
    low = row.low if row.low != -inf else min(row.high, 0) - 10**6
    high = row.high if row.high != inf else low + 10**7
    return [low + (high - low) * share for share in (HAIR, Fraction(3, 7), 1 - HAIR)]


def at(formula, x):
    return to_number(sympy.S(formula).subs(X, x))


def check(skeleton, metric, divisor=None, extra=EXTRAS, **options):
    table = ps.sweep(skeleton, metric, divisor, extra, **options)
    rows = list(table.itertuples(index=False))
    assert [row.low == row.high for row in rows] == [i % 2 == 1 for i in range(len(rows))] and len(rows) % 2
    assert all(one.high == other.low for one, other in pairwise(rows))

    def stated(row, x):
        found = {name: getattr(row, name) for name in ["n_anchor_cells", "n_extremal_generators", *extra]}
        found["f_vector"] = tuple(getattr(row, f"f{i}") for i in range(row.dimension + 1))
        if "weierstrass" in extra:
            assert row.n_weierstrass_components == len(row.weierstrass)
            found["weierstrass"] = [
                (c.vertices, tuple((edge, at(a, x), at(b, x)) for edge, a, b in c.segments), c.weight)
                for c in row.weierstrass
            ]
        return found

    for row in rows:
        for x in samples(row):
            graph = ps.MetricGraph(skeleton, [at(length, x) for length in table.attrs["metric"].values()])
            system = ps.linear_system(graph, divisor=divisor)
            single = {name: getattr(system, name) for name in ("n_anchor_cells", "n_extremal_generators", "f_vector")}
            if "rank" in extra:
                single["rank"] = system.rank
            if "gonality" in extra:
                single["gonality"] = ps.gonality(graph)
            if "weierstrass" in extra:
                components = ps.weierstrass_locus(graph, divisor).components if system else ()
                single["weierstrass"] = [(c.vertices, c.segments, c.weight) for c in components]
            assert stated(row, x) == single
    for before, point, after in zip(rows[::2], rows[1::2], rows[2::2], strict=False):
        assert before[2:] != after[2:] or stated(before, point.low) != stated(point, point.low)
    return table


def test_the_weierstrass_points_of_k4():
    table = check("K4", ["x", 9, 7, 8, 6, 10], x=(0, 20))
    assert (table.low[0], table.high.iloc[-1]) == (0, 20)
    assert list(table.columns[2:-4]) == list(ps.get_catalog("K4").query_many([[1] * 6]).columns)
    assert {sum(component.weight for component in locus) for locus in table.weierstrass} == {8}


def test_020_is_hyperelliptic_at_one_value():
    table = check("020", [1, 2, "x", "sqrt(2)", 3, 4], extra=["gonality"])
    assert table.query("gonality == 2").low.tolist() == [sqrt(2)] and table.high.iloc[-1] == inf


@settings(max_examples=25)
@given(problems(max_vertices=4, max_edges=6, max_chips=4), st.data())
def test_any_graph_divisor_and_line(problem, data):
    skeleton, chips, metric = problem
    if metric:
        slopes = [1, *(data.draw(st.sampled_from([0, 0, -1, Fraction(1, 2)])) for _ in metric[1:])]
        divisor = ps.Divisor(enumerate(chips)) + {ps.RelativePoint("e0", "1/3"): data.draw(st.integers(0, 1))}
        check(skeleton, [a + b * X for a, b in zip(metric, slopes, strict=True)], divisor)


@pytest.mark.parametrize(
    ("name", "metric", "divisor"),
    [
        ("theta", ["x", "pi", "1 + sqrt(2)"], {0: 3}),
        ("theta", ["sqrt(2)*x", "x", 3], {0: 2, 1: 1}),
        ("theta", ["x", 2, 3], {0: 3, 1: -2}),
        ("dumbbell", ["x + 10**30", 1, "10**30 - x"], "2K"),
    ],
)
def test_hard_numbers_and_an_empty_system(name, metric, divisor):
    check(name, metric, divisor)


def test_the_comparisons_of_the_kernels_are_seen():
    with switched(always=["rank by trials"]):
        metric = ["x", 1, 2, 1, 1, "x/2", 1, 2, 1, 1, 1, 1]
        tables = [check(G, metric, {0: 2, 1: 1, 2: 1}, ["rank", "gonality"]) for G in ps.trivalent_skeletons(5)[::5]]
    assert any(table.gonality.nunique() > 1 for table in tables) and any(
        table["rank"].nunique() > 1 for table in tables
    )


def test_the_gonality_of_a_chain_falls_where_a_loop_has_torsion():
    """On 5 loops it is 4, unless the middle loop has the torsion order 3 (Pflueger's tableaux), and then it is 3."""
    edges = [(i // 2, i // 2 + 1) for i in range(10)]
    table = ps.sweep(edges, [1, 20, 1, 20, 1, "x", 1, 20, 1, 20], [0] * 6, "gonality")
    assert table.query("gonality < 4").low.tolist() == [Fraction(1, 2), 2]


def test_the_default_range():
    table = ps.sweep("theta", ["x - pi", "10 - 2*x", 1])
    assert (table.low[0], table.high.iloc[-1]) == (pi, 5)
    assert ps.sweep("theta", ["-x", 1, 1], x=(None, -2)).low.tolist() == [-inf]


@pytest.mark.parametrize(
    ("metric", "options", "error", "words"),
    [
        (["x**2", 1, 1], {}, ps.MetricError, "'e0': it must be linear"),
        (["1/x", 1, 1], {}, ps.MetricError, "must be linear"),
        (["y", 1, 1], {}, ps.MetricError, "no parameter"),
        ([1, 1, 1], {}, ps.MetricError, "depends on x"),
        (["x", "3 - x", 1], {"x": (0, 4)}, ps.MetricError, "'e1': it is positive only for x < 3"),
        (["x", "3 - x", 1], {"x": (0, inf)}, ps.MetricError, "positive only"),
        (["x - 2", "1 - x", 1], {}, ps.MetricError, "no x makes"),
        (["x", 0, 1], {}, ps.MetricError, "must be positive"),
        (["x", 1, 1], {"x": (2, 1)}, ps.InputError, "lower end first"),
        (["x", 1, 1], {"x": 3}, ps.InputError, "a pair"),
        (["x", 1, 1], {"extra": "cell_set"}, ps.InputError, "the extras are"),
        (["x", 1, 2], {"divisor": {0: 6}, "max_metrics": 3}, ps.LimitError, "max_metrics="),
    ],
)
def test_bad_input(metric, options, error, words):
    with pytest.raises(error, match=words):
        ps.sweep("theta", metric, **options)
