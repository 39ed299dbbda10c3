import csv
import io
import json

import pandas as pd
import pytest
import sympy
from click.testing import CliRunner

import paramsys as ps
from paramsys.cli import main


def run(*arguments, stdin=None):
    return CliRunner().invoke(main, ["jacobian", *map(str, arguments)], input=stdin, catch_exceptions=False)


def answer(*arguments, stdin=None):
    result = run(*arguments, "--json", stdin=stdin)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_theta_by_the_laws_of_parallel_resistors():
    found = answer("theta", "--metric", "2,3,5", "--divisor=-1,1", "--resistance", 0, 1)
    assert found["cycles"] == [{"e0": -1, "e1": 1}, {"e0": -1, "e2": 1}]
    assert (found["period_matrix"], found["determinant"]) == ([["5", "2"], ["2", "7"]], "31")
    assert (found["critical_group"], found["order"], found["resistance"]) == ([3], "31", "30/31")
    assert found["canonical_measure"] == {"e0": "16/31", "e1": "21/31", "e2": "25/31"}
    assert found["tau"] == "125/186"  # a twelfth of the length, less a sixth of the resistance


def test_formulas_without_a_metric():
    found = answer("dumbbell", "--divisor", "e0~1/2:1,0:-1", "--resistance", 0, "e2~1/2")
    e0, e1, e2 = sympy.symbols("e0:3")
    assert (found["determinant"], found["point"], found["order"]) == ("e0*e2", ["e0/2", "0"], None)
    assert (found["tau"], found["resistance"]) == (str(e0 / 12 + e1 / 4 + e2 / 12), str(e1 + e2 / 4))
    assert "metric" not in found
    assert run("dumbbell", "--only", "determinant", "--format", "csv").stdout == "determinant\ne0*e2\n"


def test_a_break_divisor_reads_back_and_is_equivalent():
    found = answer("K4", "--metric", "4,9,7,8,6,sqrt(2)", "--divisor", "0:40,1:-37", "--only", "dimension")
    graph = ps.MetricGraph("K4", found["metric"])
    assert min(found["break_divisor"].values()) > 0
    assert ps.linear_equivalence(graph, json.dumps(found["break_divisor"]), {0: 40, 1: -37}) is not None


def test_theta_characteristics():
    listed = answer("020", "--metric", "1,2,5,5,3,4", "--theta-characteristics")["theta_characteristics"]
    assert [one["rank"] for one in listed] == [-1, 0, 0, 0, 0, 0, 0, 1]
    assert answer("020", "--theta-characteristic", 7)["theta_characteristics"] == [
        {"number": 7, "divisor": {"b~1/2": 1, "c~1/2": 1}}
    ]
    refused = run("K4", "--theta-characteristics", "--max-count", 7)
    assert refused.exit_code == 3 and "--theta-characteristic N" in refused.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--metric", "unit", "--divisor", "K"], "it has degree 4"),
        (["--divisor", "3,0,0,0"], "needs a metric"),
        (["--resistance", 0, 9], "no vertex '9'"),
        (["--resistance", 0, "l12@1"], "has no lengths"),
        (["--theta-characteristic", 8], "from 0 to 2**3 - 1"),
        (["--theta-characteristic", 1, "--theta-characteristics"], "not both"),
        (["--only", "volume"], "no invariant 'volume'"),
    ],
)
def test_bad_input(arguments, message):
    result = run("K4", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_odd_graphs():
    tree = answer("path1", "--metric", 2, "--divisor", "1,-1")
    assert (tree["period_matrix"], tree["point"], tree["order"], tree["break_divisor"]) == ([], [], "1", {})
    weighted = answer("theta", "--metric", "unit", "--weights", "1,0", "--divisor", "0,3")
    assert (weighted["dimension"], weighted["canonical_measure"], weighted["weights"]) == (2, None, {"0": 1})
    assert answer("theta", "--metric", "1,1,sqrt(2)", "--divisor", "1,-1")["order"] == "inf"
    huge = "1" + "0" * 5000
    assert answer("-", "--metric", huge, stdin="[('a', 'a')]")["period_matrix"] == [[huge]]
    for arguments in (["path1"], ["theta", "--weights", "1,0", "--theta-characteristics"]):
        assert "tau:" in run(*arguments).stdout


def test_a_row_for_each_graph(tmp_path):
    """With unit lengths the determinant counts the spanning trees."""
    assert run("-", "-o", tmp_path / "t.parquet", stdin="C~\nEFz_\n").exit_code == 0
    table = pd.read_parquet(tmp_path / "t.parquet")
    assert (table.determinant.tolist(), table.critical_group.tolist()) == (["16", "81"], ["(4, 4)", "(3, 3, 9)"])
    mixed = run("path1", "theta", "K4", "--divisor", "0:1,1:-1", "--only", "tau")
    rows = [(row["order"], row["break_divisor"]) for row in csv.DictReader(io.StringIO(mixed.stdout))]
    assert rows == [("1", "0"), ("3", ""), ("4", "")]


def test_a_row_for_each_metric():
    result = run("theta", "--metrics", "-", "--only", "determinant", stdin="id,e0,e1,e2\na,2,3,5\nb,1,1,1/2\n")
    assert result.stdout == "id,determinant\na,31\nb,2\n"


def test_effective_theta_characteristics():
    listed = answer("K4", "--metric", "unit", "--theta-characteristics", "--effective")["theta_characteristics"]
    assert [min(one["divisor"].values()) > 0 for one in listed] == [False] + [True] * 7
    assert "goes with" in run("K4", "--effective").stderr


def test_edges_whose_names_look_like_arithmetic(tmp_path):
    (path := tmp_path / "g.csv").write_text("source,target,name\na,b,0-1\na,b,1\na,b,pi\n")
    found = answer(path)
    assert found["determinant"] == "`0-1`*`1` + `0-1`*`pi` + `1`*`pi`"
    assert found["cycles"][0] == {"0-1": -1, "1": 1}
    assert "-`0-1` + `1`" in run(path).stdout
    assert r"\pi" not in run(path, "--format", "latex").stdout


def test_max_steps_only_raises_the_limit_of_the_algebra():
    assert answer("K70", "--only", "critical_group", "--max-steps", 1)["critical_group"] == [70] * 68
    refused = run("K200", "--metric", "unit", "--only", "period_matrix")
    assert refused.exit_code == 3 and "--max-steps" in refused.stderr
