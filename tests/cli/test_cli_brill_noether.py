"""`paramsys gonality` and `paramsys brill-noether`."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from paramsys.cli import main
from paramsys.runtime.routes import switched

METRICS = "label,a1,a2,b,c,d1,d2\nwall,1,2,5,5,3,4\ntypo,1,2,5,x,3,4\noff,1,2,5,6,3,4\n"
K33 = "--metric 2,3,2,3,3,1,1,1,2"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path / "cache"))


def run(line, stdin=None, code=0):
    result = CliRunner().invoke(main, line.split(), input=stdin, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def record(line):
    return json.loads(run(f"{line} --json").stdout)


def test_the_gonality_of_one_graph_and_of_many():
    assert "gonality:  2\ndivisor:   (0) + (1)" in run("gonality 020 --metric 1,2,5,5,3,4").stdout
    found = record("gonality K5 --metric unit -r 2")
    assert found["gonality"] == sum(found["divisor"].values()) == 5
    assert record("gonality theta --metric unit --weights 1,0")["gonality"] == 3
    rows = [line.split(",") for line in run("gonality -", "C~\nBw\nD~{\n").stdout.splitlines()]
    assert [row[5] for row in rows] == ["gonality", "3", "2", "4"]


def test_the_finite_gonality():
    """The tricycle's values are those of van Dobben de Bruyn, Smit and van der Wegen."""
    edges = [*((0, v) for v in range(1, 7)), (1, 2), (3, 4), (5, 6), *[(2, 3), (4, 5), (6, 1)] * 2]
    Path("tricycle.csv").write_text("".join(f"{u},{v},7\n" for u, v in edges))
    assert "subdivision:      1\nfinite gonality:  6" in run("gonality tricycle.csv --finite --jobs 1").stdout
    found = record("gonality tricycle.csv --finite --subdivision 2")
    assert (found["finite_gonality"], found["subdivision"], "metric" in found) == (5, 2, False)
    result = run("gonality - tricycle.csv --finite", "C~\nBw\n")
    rows = [line.split(",") for line in result.stdout.splitlines()]
    assert [row[5] for row in rows] == ["finite_gonality", "3", "2", "6"] and "metric" not in rows[0]
    assert "unit lengths" not in result.stderr
    assert "goes with --finite" in run("gonality K4 --subdivision 2", code=2).stderr
    assert "takes no --metric" in run("gonality K4 --finite --metric unit", code=2).stderr
    assert "Error: the subdivision is" in run("gonality K4 K5 --finite --subdivision 0 --skip-bad-rows", code=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize("command", ["gonality --finite", "brill-noether -d 3"])
def test_processes_give_the_same_table(command):
    graphs = "C~\nBw\nD~{\nEFz_\n" * 4
    expected = run(f"{command} - --jobs 1", graphs).stdout
    with switched(always=["processes"]):
        assert run(f"{command} - --jobs 2", graphs).stdout == expected


def test_a_file_of_metrics():
    assert "row 3" in run("gonality 020 --metrics -", METRICS, 2).stderr
    assert run("gonality 020 --metrics - --skip-bad-rows", METRICS).stdout == "row,label,gonality\n2,wall,2\n4,off,3\n"
    lines = run("brill-noether 020 -d 2 --metrics - --skip-bad-rows", METRICS).stdout.splitlines()
    assert lines == ["row,label,dimension,euler_characteristic", "2,wall,0,1", "4,off,-1,0"]


def test_a_locus():
    found = record(f"brill-noether K33 -r 1 -d 3 {K33}")
    assert (found["dimension"], found["euler_characteristic"], len(found["pieces"])) == (0, 2, 2)
    assert "which is empty" in run("brill-noether K4 -d -2 --metric unit").stdout
    assert "every class" in run("brill-noether K12 -d 70 --metric unit").stdout
    assert "more; --json" in run("brill-noether K4 -r 0 -d 2 --metric unit").stdout


def test_a_folder_of_pieces():
    n_pieces = record("brill-noether K33 -d 3 --build pencils")["n_pieces"]
    assert record(f"brill-noether pencils {K33}")["euler_characteristic"] == 2
    assert record("info pencils")["n_pieces"] == record("verify pencils")["n_rows"] == n_pieces
    assert "W^1_3" in run("info pencils").stdout
    assert "cannot change" in run(f"brill-noether pencils -d 2 {K33}", code=2).stderr
    run("gonality 020 --weights 1,0,0,0 --metrics - --skip-bad-rows", METRICS)
    listed = record("list")
    assert len(listed["shipped_brill_noether"]) == 39 and [e["d"] for e in listed["cached_brill_noether"]] == [2]
    assert run("list").stdout.count("W^1_2") == 23


def test_the_pictures():
    run(f"plot K33 {K33} -d 3 -o pencils.svg")
    run("plot 020 --metric 1,1,x,y,1,1 --color gonality -o map.svg")
    assert all("<svg" in Path(name).read_text() for name in ("pencils.svg", "map.svg"))


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("gonality K4 --metric unit -r -1", 2, "0 or more"),
        ("gonality K4", 2, "--metric unit"),
        ("gonality petersen --metric unit --max-steps 2", 3, "at least"),
        ("brill-noether K4 --metric unit", 2, "with -d"),
        ("brill-noether K4 --metric unit -d 2.5", 2, "not a valid integer"),
        ("brill-noether K4 --metric unit -d 2 --build here", 2, "covers all metrics"),
        ("brill-noether K12 --metric unit -d 20", 3, "--max-steps"),
        ("plot K4 --metric unit --kind complex -d 2 -o a.png", 2, "-d goes with"),
        ("plot K4 --metric unit --divisor 2K -d 3 -o a.png", 2, "no --divisor"),
    ],
)
def test_refusals(line, code, words):
    assert words in run(line, code=code).stderr


@pytest.mark.slow
def test_a_small_job_imports_little():
    code = (
        "import sys; from paramsys.cli import main\n"
        "for line in ('gonality K33', 'brill-noether K33 -d 3'):\n"
        "    main([*line.split(), '--metric', 'unit'], standalone_mode=False)\n"
        "print({'numba', 'pandas', 'pyarrow', 'pyscipopt', 'sympy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()[-1] == "set()"
