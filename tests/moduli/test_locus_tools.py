"""The tools over all metrics on a Brill-Noether catalog, against the search for one metric."""

import json
from fractions import Fraction
from itertools import pairwise, product
from math import inf

import pytest
import sympy
from click.testing import CliRunner

import paramsys as ps
from paramsys.cli import main
from paramsys.moduli.plane import Plane
from paramsys.moduli.slices import slice_of_catalog
from paramsys.runtime.routes import switched

QUESTIONS = [("020", 1, 2), ("K4", 1, 2), ("K4", 1, 3), ("genus4-04", 1, 3), ("genus4-07", 1, 3)]
CHAIN = [(i // 2, i // 2 + 1) for i in range(8)]


@pytest.fixture(params=QUESTIONS, ids=str)
def catalog(request):
    return ps.brill_noether_catalog(*request.param)


@pytest.fixture(params=[[], ["sampled metrics"]], ids=["sampled", "by the tree"])
def route(request):
    with switched(never=request.param):
        yield


def searched(catalog, metric):
    locus = ps.brill_noether(catalog.skeleton, catalog.r, catalog.d, metric=list(metric))
    return locus.dimension, locus.euler_characteristic


def small_metrics(catalog):
    return ps.sample_metrics(catalog, 300, high=3).to_numpy().tolist()


def test_each_answer_of_a_grid_is_found_and_no_metric_passes_a_bound(catalog, route):
    grid = catalog.query_many(ps.metric_grid(catalog.skeleton, [1, 2, 3]))
    for dimension, euler in set(grid.itertuples(index=False)):
        metric = ps.find_metric(catalog, dimension=dimension, euler_characteristic=euler)
        assert searched(catalog, metric) == (dimension, euler) and max(metric) < 20
    for place, name in enumerate(grid):
        most, least = ps.find_metric(catalog, maximize=name), ps.find_metric(catalog, minimize=name)
        assert most.is_optimal and least.is_optimal
        assert (least.value, most.value) == (searched(catalog, least)[place], searched(catalog, most)[place])
        assert least.value <= grid[name].min() <= grid[name].max() <= most.value
        assert ps.find_metric(catalog, **{name: most.value + 1}) is None


def test_a_curve_of_genus_3_has_at_most_one_pencil_of_degree_2(route):
    catalog = ps.brill_noether_catalog("020", 1, 2)
    assert ps.find_metric(catalog, euler_characteristic=2) is None
    assert ps.find_metric(catalog, euler_characteristic=1, where="b > c") is None
    assert ps.find_metric(catalog, cells=catalog.to_pandas(), where="b > c") is None
    assert ps.find_metric(catalog, cells=0, minimize="euler_characteristic").value == 1


def test_a_sum_is_optimized_within_a_dimension(route):
    catalog = ps.brill_noether_catalog("genus4-07", 1, 3)
    fewest = ps.find_metric(catalog, dimension=0, minimize="euler_characteristic")
    assert fewest.is_optimal and searched(catalog, fewest) == (0, 1)  # a finite locus that is never empty
    assert ps.find_metric(catalog, euler_characteristic=-3, minimize="dimension").value == 1


@pytest.mark.parametrize(("dimension", "at_least"), list(product([-1, 0, 1, 2], [False, True])))
def test_a_locus_holds_just_the_metrics_of_its_dimension(catalog, dimension, at_least):
    cones = ps.dimension_locus(catalog, dimension, at_least=at_least)
    wanted = range(dimension, 9 if at_least else dimension + 1)
    metrics = small_metrics(catalog)
    for metric, found in zip(metrics, catalog.query_many(metrics).dimension, strict=True):
        assert any(metric in cone for cone in cones) == (found in wanted)
    assert all(searched(catalog, cone.witness)[0] in wanted for cone in cones[:5])


@pytest.mark.parametrize(("name", "d"), [("020", 2), ("genus4-07", 2), ("genus4-07", 3), ("genus5-17", 3)])
def test_a_locus_that_is_not_empty_is_that_of_the_gonality(name, d):
    catalog = ps.brill_noether_catalog(name, 1, d)
    assert set(ps.dimension_locus(catalog, 0, at_least=True)) == set(ps.gonality_locus(name, d))


def test_a_locus_up_to_symmetry_and_within_relations():
    catalog = ps.brill_noether_catalog("020", 1, 2)
    assert [len(ps.dimension_locus(catalog, -1, up_to_symmetry=flag)) for flag in (False, True)] == [2, 1]
    assert ps.dimension_locus(catalog, 0, where="b > c") == []


def test_the_probability_of_a_locus_is_relative_to_the_family():
    (cone,) = ps.dimension_locus(ps.get_catalog("020", "(0) + (1)", "b == c"), 1, where="b > a1")
    (whole,) = ps.dimension_locus(ps.get_catalog("020", "(0) + (1)", "b == c"), 1)
    assert 0 < ps.probability(cone) < ps.probability(whole) == 1


@pytest.mark.parametrize("line", ["x,3,2,3,3,1,1,1,2", "1,x,2,5-x,3,1,x/2,1,2", "x,1,1,sqrt(2),1,1,2,sqrt(2)*x,1"])
@pytest.mark.parametrize("name", ["genus4-04", "genus4-07"])
def test_a_sweep_has_the_answers_of_single_metrics(name, line):
    catalog = ps.brill_noether_catalog(name, 1, 3)
    table = ps.sweep(catalog, line, extra="gonality")
    assert list(table) == ["low", "high", "dimension", "euler_characteristic", "gonality"]
    rows = list(table.itertuples(index=False))
    for low, high, *answer, gonality in rows:
        end = low + 7 if high == inf else high
        for x in {low + (end - low) * Fraction(share, 7) for share in (1, 3, 6)}:
            metric = [length.subs("x", x) for length in table.attrs["metric"].values()]
            assert searched(catalog, metric) == tuple(answer)
            assert ps.gonality(name, metric=metric) == gonality
    for (before, value), (_, after) in list(pairwise(pairwise(rows)))[::2]:
        assert value.low == value.high and not before[2:] == value[2:] == after[2:]


def test_a_chain_of_loops_is_special_just_where_its_second_loop_has_torsion_2():
    table = ps.sweep(ps.brill_noether_catalog(CHAIN, 1, 3), [1, 6, "x", "pi", 1, 6, 1, 6])
    assert table.query("dimension == 1")[["low", "high"]].to_numpy().tolist() == [[sympy.pi, sympy.pi]]
    figure = ps.plot_sweep(table)
    assert [panel.get_gid() for panel in figure.axes[0].child_axes] == ["dimension", "euler_characteristic"]


def test_a_catalog_of_cells_is_swept_for_its_divisor():
    catalog, line = ps.get_catalog("020", "(0) + (1)", "b > c"), [1, 2, "x", 5, 3, 4]
    assert ps.sweep(catalog, line, extra="rank").equals(ps.sweep("020", line, "(0) + (1)", "rank"))


@pytest.mark.parametrize("color", ["chamber", "dimension", "euler_characteristic"])
def test_a_slice_has_the_answers_of_single_metrics(color):
    catalog = ps.brill_noether_catalog("genus4-07", 1, 3)
    plane = Plane.read(catalog.skeleton, ["x", 2, "y", 3, 3, 1, 1, 1, 2], None, None)
    cutting = slice_of_catalog(catalog, plane, color)
    parts = {**cutting.polygons, **cutting.changes, **{(point,): own for point, own in cutting.points.items()}}
    for corners, answer in parts.items():
        u, v, w = (sum((i + 1) * entry for i, entry in enumerate(entries)) for entries in zip(*corners, strict=True))
        both = searched(catalog, [a * u + b * v + c * w for a, b, c in plane.on_square()])
        assert answer.value == {"chamber": both, "dimension": both[0], "euler_characteristic": both[1]}[color]
    assert len({answer.value for answer in parts.values()}) > 1


def test_the_map_of_the_hyperelliptic_curves():
    (ax,) = ps.plot_slice(ps.brill_noether_catalog("020", 1, 2), [1, 1, "x", "y", 1, 1]).axes
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["1:  empty", "2:  (0, 1)"]
    assert ax.get_title().startswith("W¹₂ on 020") and "b = c" in [text.get_text() for text in ax.texts]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda c: ps.find_metric(c, rank=1), "'rank' is not a count column"),
        (lambda c: ps.find_metric(c, maximize="f0"), "they are dimension, euler_characteristic"),
        (lambda c: ps.find_metric(c, euler_characteristic=1.5), "must be an integer"),
        (lambda c: ps.find_metric(c, cells=1), "piece"),
        (lambda c: ps.find_metric("020", euler_characteristic=1), "not a count column"),
        (lambda c: ps.sweep(c, "1,1,x,1,1,1", "K"), "takes no divisor"),
        (lambda c: ps.sweep(c, "1,1,x,1,1,1", extra="rank"), "gonality"),
        (lambda c: ps.plot_slice(c, "1,1,x,y,1,1", color="rank"), r"for W\^r_d the choices"),
        (lambda c: ps.plot_slice("020", "1,1,x,y,1,1", color="euler_characteristic"), r"for \|D\| the choices"),
    ],
)
def test_what_belongs_to_the_other_kind_is_refused(call, words):
    with pytest.raises(ps.InputError, match=words):
        call(ps.brill_noether_catalog("020", 1, 2))


def test_the_commands_take_a_degree_or_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ps.brill_noether_catalog("020", 1, 2).save("pencils")

    def run(line):
        return CliRunner().invoke(main, line.split(), catch_exceptions=False)

    for subject in ("020 -d 2", "pencils", "pencils -r 1 -d 2"):
        rows = json.loads(run(f"sweep {subject} --metric 1,2,x,5,3,4 --json").stdout)
        assert [tuple(row.values()) for row in rows] == [("0", "5", -1, 0), ("5", "5", 0, 1), ("5", "inf", -1, 0)]
        for metric in ("1,2,x,5,3,4", "1,2,x,y,3,4"):
            assert run(f"plot {subject} --metric {metric} -o map.svg").exit_code == 0
            assert "W¹₂ on 020" in (tmp_path / "map.svg").read_text(encoding="utf-8")
    assert "f0" in run("sweep pencils --metric 1,2,x,5,3,4 --divisor K").stdout
    for line, words in [
        ("sweep pencils -d 3 --metric 1,2,x,5,3,4", "cannot change"),
        ("sweep 020 -r 1 --metric 1,2,x,5,3,4", "give the degree"),
        ("sweep 020 -d 2 --divisor K --metric 1,2,x,5,3,4", "no --divisor"),
        ("plot 020 -d 2 --where b>c --metric 1,2,x,y,3,4 -o map.svg", "--where"),
        ("plot 020 -d 2 --color gonality --metric 1,2,x,y,3,4 -o map.svg", "every degree"),
    ]:
        result = run(line)
        assert result.exit_code == 2 and words in result.stderr
