"""`paramsys rank`, `paramsys weierstrass` and `--weights`."""

import csv
import json
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import pytest
from click.testing import CliRunner

from paramsys.cli import main
from paramsys.divisors.firing import Firing

MANY = "C~\nEFz_\n"  # K4 and K3,3


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path / "cache"))


def run(line, *more, code=0, stdin=None):
    result = CliRunner().invoke(main, [*line.split(), *more], input=stdin, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def answer(line, *more, **options):
    return json.loads(run(line, *more, "--json", **options).stdout)


def test_the_evidence_can_be_given_back():
    line = "rank dumbbell --metric 1,2,sqrt(2) --divisor"
    found = answer(line, "0:2,e1@1/3:1")
    assert (found["degree"], found["rank"], sum(found["evidence"].values())) == (3, 1, 2)
    less = ",".join(f"{point}:{-chips}" for point, chips in found["evidence"].items())
    assert answer(line, f"0:2,e1@1/3:1,{less}")["rank"] == -1
    assert "rank:      1\nevidence:  " in run(line, "0:2,e1@1/3:1").stdout


def test_a_weierstrass_locus():
    found = answer("weierstrass -", stdin="0 0 2\n0 1 1\n1 1 1/2\n")
    assert (found["rank"], found["n_components"], found["total_weight"]) == (1, 3, 3)
    assert found["components"] == [
        {"weight": 1, "vertices": [0, 1], "segments": [["e1", "0", "1"]]},
        {"weight": 1, "vertices": [], "segments": [["e0", "1", "1"]]},
        {"weight": 1, "vertices": [], "segments": [["e2", "1/4", "1/4"]]},
    ]
    assert run("weierstrass K4 --metric unit").stdout.endswith("2       2\n2       3\n")
    run("plot theta --metric 2,3,4 --kind weierstrass --hide edges -o locus.svg")
    assert 'id="points"' in Path("locus.svg").read_text()


def test_a_row_for_each_graph():
    assert [(row["genus"], row["rank"]) for row in answer("rank - --divisor 2K", stdin=MANY)] == [(3, 5), (4, 8)]
    run("weierstrass - -o loci.csv", stdin=MANY)
    rows = list(csv.DictReader(Path("loci.csv").read_text().splitlines()))
    assert [row["total_weight"] for row in rows] == ["8", "15"] and rows[0]["components"] == "0: 2; 1: 2; 2: 2; 3: 2"
    assert "graph 1" in run("rank - --divisor 5:1", stdin=MANY, code=2).stderr
    assert [row["graph"] for row in answer("rank - --divisor 5:1 --skip-bad-rows", stdin=MANY)] == [2]
    assert "--metric" in run("rank K4 --format csv", code=2).stderr


def test_the_limit_and_ctrl_c():
    line = "rank K6 --metric unit --divisor 1,1,1,1,1,1"
    assert "the rank is at least 0 and at most" in run(line + " --max-steps 1", code=3).stderr
    with patch.object(Firing, "move", side_effect=KeyboardInterrupt):
        assert run(line, code=130).stderr == "Interrupted.\n"


def test_weights_in_each_command():
    found = answer("rank theta --metric 1,2,3 --weights 0:1")
    assert (found["rank"], found["divisor"], found["weights"]) == (2, {"0": 3, "1": 1}, {"0": 1})
    found = answer("query theta --metric 1,2,3 --weights 1,0 --divisor 1,1 --extra rank")
    assert (found["rank"], found["weights"]) == (0, {"0": 1})
    assert answer("info stable2-06 --weights 0,3")["genus"] == 3
    assert [row["weights"] for row in answer("rank - --weights 1:2", stdin=MANY)] == [
        "(0, 2, 0, 0)",
        "(0, 2, 0, 0, 0, 0)",
    ]
    assert "weights" in run("weierstrass theta --metric unit --weights 0:1", code=2).stderr
    run("build theta --weights 0:1 --divisor 1,1 --jobs 1 -o folder")
    assert answer("rank folder --metric unit")["rank"] == 0
    assert "cannot change" in run("info folder --weights 0,0", code=2).stderr
    run("chambers theta --weights 1:2 --divisor 1,0")
    assert "4 (weights 1:2)" in run("list").stdout


@pytest.mark.parametrize("text", ["1", "0:-1", "7:1", "0:1,0:2", "0:1,1", "0:1/2", "e0@1:1", ""])
def test_bad_weights(text):
    assert run("info theta --weights", text, code=2).stderr.startswith("Error: --weights: ")


@pytest.mark.slow
def test_nothing_heavy_is_imported():
    code = """if True:
        import sys
        from paramsys.cli import main
        for command in ("rank", "weierstrass"):
            main([command, "K4", "--metric", "1,2,3,4,5,6/7", "--json"], standalone_mode=False)
        print(*sys.modules)"""
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"numba", "pandas", "pyarrow", "sympy", "networkx", "scipy", "matplotlib", "pyscipopt", "tqdm"}
