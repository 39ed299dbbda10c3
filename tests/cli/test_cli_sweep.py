import json
import re

import pandas as pd
import pytest
from click.testing import CliRunner

import paramsys as ps
from paramsys.cli import main

K4 = ("K4", "--metric", "x,9,7,8,6,10")
METRICS = "id,e0,e1,e2\nbad,1,0,1\na,1,2,3\nb,2,sqrt(2),1/3\n"


def run(*arguments, stdin=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input=stdin, catch_exceptions=False)


def test_the_text_of_each_row_reads_back_to_the_locus_of_a_single_metric():
    rows = json.loads(run("sweep", *K4, "--extra", "weierstrass,rank", "--json").stdout)
    assert [(row["low"], row["high"]) for row in rows] == [("0", "6"), ("6", "6"), ("6", "7"), ("7", "7"), ("7", "inf")]
    for row, x in zip(rows, ("sqrt(2)", "6", "13/2", "7", "100"), strict=True):
        locus = ps.weierstrass_locus(ps.MetricGraph("K4", [x, 9, 7, 8, 6, 10]))
        places = re.findall(r"(\w+@[^:]*): 1", row["weierstrass"].replace("x", f"({x})"))
        assert len(places) == sum(part.weight == 1 for part in locus.components) >= 6
        assert all(place in locus for place in places)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "parquet", "json", "jsonl", "tex"])
def test_every_format(suffix, tmp_path):
    lengths, path = "1,sqrt(2),-x", tmp_path / f"sweep.{suffix}"
    table = ps.sweep("theta", lengths, "3K", "weierstrass", x=("-inf", "-1/2"))
    for write in (
        lambda: run(
            "sweep", "theta", "--metric", lengths, "--divisor", "3K", "--x=,-1/2", "--extra", "weierstrass", "-o", path
        ),
        lambda: ps.write_table(table, path),
    ):
        path.unlink(missing_ok=True)
        write()
        if suffix == "tex":
            assert r"\sqrt{2}" in path.read_text() and r"-\infty" in path.read_text()
            continue
        if suffix in ("csv", "tsv"):
            found = pd.read_csv(path, sep="," if suffix == "csv" else "\t")
        elif suffix == "parquet":
            found = pd.read_parquet(path)
        else:
            found = pd.read_json(path, lines=suffix == "jsonl", dtype=False)
        assert [str(end).lstrip("'") for end in found.low] == list(map(str, table.low))
        assert found.weierstrass.tolist() == list(map(str, table.weierstrass))


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ([*K4, "--x", "3"], 2, "LOW,HIGH"),
        ([*K4, "--x", "3,2"], 2, "lower end first"),
        ([*K4, "--x=-1,2"], 2, "positive only for x > 0"),
        ([*K4, "--extra", "cell_set"], 2, "no extra 'cell_set'"),
        ([*K4, "--max-metrics", 2], 3, "--max-metrics"),
        ([*K4, "--divisor", "l12@1/2:2"], 2, "at x = "),
        (["theta", "--metric", "x*x,1,1"], 2, "'e0'"),
        (["theta", "--metric", "1,1,1"], 2, "depends on x"),
    ],
)
def test_bad_input(arguments, code, message):
    result = run("sweep", *arguments)
    assert (result.exit_code, result.stdout) == (code, "")
    assert message in result.stderr


def test_the_pictures(tmp_path):
    path = tmp_path / "picture.svg"
    assert run("plot", "theta", "--metric", "x,2,3", "--x", "1,", "-o", path).exit_code == 0
    assert 'id="paths"' in path.read_text()
    assert run("plot", "theta", "--metric", "x,2,3", "--weights", "1,0", "--kind", "sweep", "-o", path).exit_code == 0
    assert 'id="steps"' in path.read_text() and 'id="paths"' not in path.read_text()
    assert run("plot", "theta", "--metric", "2,3,5", "--kind", "jacobian", "-o", path).exit_code == 0
    assert 'id="theta divisor"' in path.read_text()
    assert "dimension 3" in run("plot", "K4", "--metric", "unit", "--kind", "jacobian", "-o", path).stderr
    assert "--kind sweep" in run("plot", "K4", "--metric", "unit", "--extra", "rank", "-o", path).stderr


def test_weierstrass_points_of_a_table_of_metrics(tmp_path):
    """Those of a dumbbell are its bridge and the midpoints of its loops."""
    result = run("weierstrass", "dumbbell", "--metrics", "-", stdin=METRICS)
    assert result.exit_code == 2 and "row 2" in result.stderr
    path = tmp_path / "points.parquet"
    assert run("weierstrass", "dumbbell", "--metrics", "-", "--skip-bad-rows", "-o", path, stdin=METRICS).exit_code == 0
    assert pd.read_parquet(path).to_numpy().tolist() == [
        [3, "a", 1, 3, 3, "e1[0, 2]: 1; e0@1/2: 1; e2@3/2: 1"],
        [4, "b", 1, 3, 3, "e1[0, sqrt(2)]: 1; e0@1: 1; e2@1/6: 1"],
    ]


def test_a_row_that_the_divisor_does_not_fit_is_a_bad_row():
    result = run("rank", "theta", "--metrics", "-", "--divisor", "e2@1:2", "--skip-bad-rows", stdin=METRICS)
    assert result.stdout.splitlines()[1].startswith("3,a,2,0,")
    assert "row 4" in result.stderr and "Skipped 2 of 3 rows" in result.stderr


def test_weierstrass_points_in_a_survey(tmp_path):
    table = ps.survey(["theta", "dumbbell", "path1"], extra="weierstrass")
    assert table.n_weierstrass_components.tolist() == [3, 3, 0]
    assert list(ps.survey([], extra="weierstrass"))[-4:] == list(table)[-4:]
    ps.write_table(table, tmp_path / "survey.parquet")
    assert pd.read_parquet(tmp_path / "survey.parquet").weierstrass[0] == "e0@1/2: 1; e1@1/2: 1; e2@1/2: 1"
