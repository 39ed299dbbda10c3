"""The commands, run in this process. Expected values are the paper's, or follow from Riemann-Roch."""

import io
import json
import os
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import paramsys as ps
from paramsys.cli import main
from paramsys.exact.list_text import parse_metric

METRICS = "label,l12,l13,l14,l23,l24,l34\ngeneric,4,9,7,8,6,10\n=equal,pi,pi,pi,pi,pi,pi\nwall,.1,.1,.2,.2,.1,.1\n"
HEADER = "n_anchor_cells,n_extremal_generators,dimension,f0,f1,f2,f3"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    monkeypatch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path / "cache"))
    Path("m.csv").write_text(METRICS)


def run(line, *more, code=0, stdin=None):
    result = CliRunner().invoke(main, [*line.split(), *more], input=stdin, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def answer(line, *more):
    return json.loads(run(line + " --json", *more).stdout)


def test_version():
    assert run("--version").stdout == f"paramsys {ps.__version__}\n"


@pytest.mark.parametrize("method", ["auto", "catalog", "search", "milp"])
def test_one_metric(method):
    found = answer(f"query K4 --metric 1,1,2,2,1,1 --extra rank --method {method}")
    assert (found["f_vector"], found["dimension"], found["rank"]) == ([26, 52, 31, 4], 3, 2)
    assert (found["n_anchor_cells"], found["n_extremal_generators"]) == (42, 11)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,3/7, 1 + sqrt(2)", ["1", "3/7", "1 + sqrt(2)"]),
        ('[1, "3/7"]', ["1", "3/7"]),
        ("(1, 2)", ["1", "2"]),
        ("1 2", ["1", "2"]),
        ("(1+2)*(3+4)", ["(1+2)*(3+4)"]),
        ("a=1, b = pi", {"a": "1", "b": "pi"}),
        ('{"a": 0.10000000000000001, "b": "1/2"}', {"a": "0.10000000000000001", "b": "1/2"}),
    ],
)
def test_spellings_of_a_metric(text, expected):
    assert parse_metric(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2,-1", {0: 2, 1: -1}),
        ("[2, 0]", {0: 2}),
        ("0:2,1:1", {0: 2, 1: 1}),
        ("0=2", {0: 2}),
        ('{"1": 3, "e0@1/2": 1}', {1: 3, ps.Point("e0", "1/2"): 1}),
        ("e1~1/3:2", {ps.RelativePoint("e1", "1/3"): 2}),
        ("2K", {0: 2, 1: 2}),
        ("0", {}),
    ],
)
def test_spellings_of_a_divisor(text, expected):
    assert ps.Skeleton.named("theta").divisor(text) == expected


def test_vertices_that_are_tuples():
    assert ps.Skeleton([((0, 0), (0, 1))]).divisor("(0,1):2") == {(0, 1): 2}


def test_points_inside_edges():
    """On the theta graph, p + q moves exactly when q is the mirror image of p."""
    for divisor, rank in [("e2@1:1,e2@3:1", 1), ("e2~1/4:1,e2~3/4:1", 1), ("e2@1:1,e2~1/2:1", 0)]:
        for method in ("auto", "catalog"):
            assert (
                answer(f"query theta --metric 1,2,4 --extra rank --divisor {divisor} --method {method}")["rank"] == rank
            )


def test_an_empty_system():
    assert "|D| is empty" in run("query theta --metric 1,2,4 --divisor -1,0").stdout


def test_a_graph_file_with_lengths_in_its_own_labels():
    Path("g.txt").write_text("[('p','q',4),('p','r',9),('s','p',7),('q','r',8),('q','s',6),('r','s',10)]")
    assert answer("query g.txt")["f_vector"] == [34, 60, 27]
    assert answer("query g.txt --metric 1,1,1,1,1,1")["f_vector"] == [14, 28, 15]
    shown = answer("info g.txt")
    assert (shown["edges"][2], shown["lengths"][2]) == (["s", "p"], "7")
    assert "e2    s     p     7" in run("info g.txt").stdout
    assert answer("list")["cached"] == []


def test_a_batch():
    expected = [f"label,{HEADER}", "generic,50,15,2,34,60,27,0", "'=equal,30,7,2,14,28,15,0", "wall,42,11,3,26,52,31,4"]
    assert run("query K4 --metrics m.csv").stdout.splitlines() == expected
    assert run("query K4 --metrics -", stdin=METRICS).stdout.splitlines() == expected
    assert run("query K4 --metrics -", stdin=METRICS.splitlines()[0]).stdout.splitlines() == expected[:1]
    assert [row["label"] for row in answer("query K4 --metrics m.csv")] == ["generic", "=equal", "wall"]
    assert r"wall & 42 & 11" in run("query K4 --metrics m.csv --format latex").stdout
    assert len(pd.read_parquet(io.BytesIO(run("query K4 --metrics m.csv --format parquet").stdout_bytes))) == 3


def test_extras_agree_between_one_metric_and_a_batch():
    run("query K4 --metrics m.csv --extra rank,cell_set -o out.parquet")
    frame = pd.read_parquet("out.parquet")
    assert frame["rank"].tolist() == [2, 2, 2] and frame["cell_set"].nunique() == 3
    run("query K4 --metric 4,9,7,8,6,10 --extra cell_set -o one.csv")
    assert pd.read_csv("one.csv")["cell_set"][0] == frame["cell_set"][0]


def test_a_label_does_not_hide_a_result():
    assert run("query theta --metrics -", stdin="dimension,e0,e1,e2\nx,1,1,1\n").stdout.startswith("input_dimension,")


def test_bad_rows():
    Path("m.csv").write_text(METRICS + "zero,1,1,0,1,1,1\nlast,1,1,1,1,1,1\n")
    assert "m.csv, row 5, column 'l14'" in run("query K4 --metrics m.csv -o out.csv", code=2).stderr
    assert os.listdir() == ["m.csv"]
    result = run("query K4 --metrics m.csv --skip-bad-rows --where l12==l13")
    assert [line[:9] for line in result.stdout.splitlines()] == ["row,label", "3,'=equal", "4,wall,42", "6,last,30"]
    outside, zero, total = result.stderr.splitlines()
    assert "row 2: the metric is outside" in outside and "row 5" in zero and total == "Skipped 2 of 5 rows."
    assert "every row is bad" in run("query loop --metrics - --skip-bad-rows", stdin="e0\n0\n", code=2).stderr


def test_an_input_is_never_overwritten():
    os.link("m.csv", "other.csv")
    for output in ("m.csv", "./m.csv", "other.csv"):
        assert "also an input" in run(f"query K4 --metrics m.csv -o {output}", code=2).stderr
    run("build K4 -o m.csv", code=1)
    assert Path("m.csv").read_text() == METRICS


def test_a_catalog_folder():
    assert "150 anchor cells" in run("build K4 -o cat --jobs 1").stdout
    assert answer("query cat --metric 4,9,7,8,6,10")["n_anchor_cells"] == 50
    assert answer("info cat")["n_cells"] == 150
    assert answer("verify cat --sample 5")["n_rows"] == 5
    assert "is of the divisor" in run("query cat --metric 1,1,1,1,1,1 --divisor 2K", code=2).stderr
    assert "cannot change the family" in run("query cat --metric 1,1,1,1,1,1 --where l12==l13", code=2).stderr
    assert "into the catalog" in run("query cat --metrics m.csv -o cat/out.parquet", code=2).stderr
    shard = next(Path("cat").glob("cells-*"))
    shard.write_bytes(shard.read_bytes()[:-1])
    assert shard.name in run("verify cat", code=1).stderr


def test_a_catalog_that_lost_its_manifest_is_not_read_as_graph_files():
    run("build theta -o cat")
    os.remove("cat/_catalog.json")
    os.mkdir("empty")
    assert "_catalog.json is missing" in run("query cat --metric 1,2,3", code=1).stderr
    assert "not a catalog" in run("query empty --metric 1,2,3", code=1).stderr


def test_a_folder_goes_before_a_name_and_says_so():
    run("build theta -o K4")
    result = run("info K4")
    assert "theta" in result.stdout and "taken for ./K4" in result.stderr


def test_an_estimate_writes_nothing():
    assert answer("build K33 --estimate -o cat")["n_cells"] == 8560
    assert os.listdir() == ["m.csv"]


def test_a_file_of_many_graphs():
    Path("many.g6").write_text("C~\nBw\n")
    assert [entry["n_cells"] for entry in answer("build many.g6 -o all")] == [150, 1]
    assert [ps.Catalog.open(f"all/{number}").skeleton.genus for number in (1, 2)] == [3, 1]
    assert "holds 2 graphs" in run("chambers many.g6", code=2).stderr
    assert "graph 2" in run("build many.g6 -o other --divisor 1,1,1,1", code=2).stderr
    assert not Path("other").exists()


def test_list_shows_shipped_and_cached_catalogs():
    run("query theta --metric 1,1,2 --divisor 0:3 --where e0==e1")
    listed = answer("list")
    assert {entry["name"]: entry["n_cells"] for entry in listed["shipped"]}["K33"] == 8560
    assert [entry["divisor"] for entry in listed["cached"]] == [{"0": 3}]
    assert "petersen" in run("list").stdout


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("query K4", 2, "with --metric"),
        ("query K44x --metric 1", 2, "no skeleton is called"),
        ("query nowhere.csv", 2, "no file or folder"),
        ("query . --metric 1", 2, "m.csv: it is in no known format"),
        ("query K4 --metric 1,2", 2, "expected 6 lengths"),
        ("query theta --metric 1,2,-1", 2, "'e2'"),
        ("query theta --metric 1,2,9**9**9", 2, "too large"),
        ("query theta --metric e0=1,e0=2", 2, "twice"),
        ("query theta --metric e0=1,2,3", 2, "names no edge"),
        ("query theta --metric 1,2,3 --divisor 7:1", 2, "no vertex '7'"),
        ("query theta --metric 1,2,3 --divisor e0@2:1", 2, "not on edge"),
        ("query theta --metric 1,2,3 --divisor e0@1/2", 2, "not a pair"),
        ("query theta --metric 1,2,3 --divisor 1.5,0", 2, "integer"),
        ("query theta --metric 1,2,3 --extra colour", 2, "no extra"),
        ("query theta --metric 1,2,3 --where e0==e1", 2, "outside"),
        ("query K4 --metric 1,1,1,1,1,1 --metrics m.csv", 2, "not both"),
        ("query K4 --metrics m.csv --method search --extra cell_set", 2, "needs a catalog"),
        ("query K4 --metrics m.csv --method milp", 2, "for one metric"),
        ("query K4 --metric unit --method blocks", 2, "goes with --metrics"),
        ("query K4 --metrics m.csv --divisor l12@1:1 --method catalog", 2, "fixed distance"),
        ("query K4 --metrics m.csv --divisor l12@1:1", 2, "row 4: l12@1 is not on edge"),
        ("query K4 --metrics m.csv -o out.doc", 2, "cannot tell the format"),
        ("query K4 --metrics m.csv --encoding hex", 2, "no encoding"),
        ("query K4 --metrics nowhere.csv", 2, "cannot read nowhere.csv"),
        ("query K4 --metric 1,1,1,1,1,1 --method search --max-cells 5", 3, "--max-cells"),
        ("build K4", 2, "-o DIR"),
        ("build K4 -o cat --jobs 0", 2, "--jobs"),
        ("build K12 -o cat", 3, "--max-rows"),
        ("verify K5", 1, "shipped or cached"),
    ],
)
def test_refusals(line, code, message):
    result = run(line, code=code)
    assert message in result.stderr and not result.stdout
    assert os.listdir() == ["m.csv"]


@pytest.mark.parametrize(
    "line",
    [
        "query K4 --metric 1,1,1,1,1,1 --divisor K --divisor=2K",
        "query K4 --metric 1,1,1,1,1,1 --metric 1,1,1,1,1,2",
        "query K4 --metrics m.csv --metrics m.csv",
        "query K4 --metrics m.csv -o a.csv --output b.csv",
        "build K4 -o a -o b",
    ],
)
def test_a_repeated_option_is_refused(line):
    assert "more than once" in run(line, code=2).stderr
    assert os.listdir() == ["m.csv"]


@pytest.mark.parametrize(
    ("edges", "chips"),
    [
        ([(0, 1)], {0: 2, 1: 1}),
        ([(0, 1)], {1: 1}),
        ([(0, 0)], {0: 1}),
        ([(0, 1)], {0: -1, ps.Point("e0", "1+sqrt(2)"): -3, ps.RelativePoint("e0", "1/3"): 1}),
        ([((0, 0), (0, 1))], {(0, 1): 1}),
        ([("a-b", "c")], {"a-b": 2, "c": -1}),
    ],
)
def test_a_divisor_is_read_as_it_prints(edges, chips):
    divisor = ps.Divisor(chips)
    for text in (str(divisor), f"K = {divisor}"):
        assert ps.Skeleton(edges).divisor(text) == divisor


def test_a_list_in_brackets_is_no_sum():
    assert ps.Skeleton([(0, 1)]).divisor("(2, 1)") == ps.Skeleton([(0, 1)]).divisor("2*(0)+(1)")
    assert ps.Skeleton([(0, 0)]).divisor("(2)") == ps.Divisor({0: 2})


def test_a_file_given_as_one_metric():
    assert "--metrics" in run("query K4 --metric m.csv", code=2).stderr


def test_query_shows_how_a_graph_file_was_read():
    Path("g.txt").write_text("0 1 2\n0 1 3\n")
    assert "lengths from column 3" in run("query g.txt").stdout
    assert "lengths from column 3" in run("query g.txt --format csv").stderr
