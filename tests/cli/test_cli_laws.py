"""The commands about all metrics at once. For independent exponential lengths, P(b < t*c) = t / (1 + t)."""

import io
import json
import shlex
from fractions import Fraction

import pandas as pd
import pytest
from click.testing import CliRunner

import paramsys as ps
from paramsys.cli import main

CUBIC = "020 --divisor 0:1,1:2"
"""Its counts change where b = c and where b = 2c."""
TABLES = ["expectation", "distribution", "jumps", "bounds", "chambers"]


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, code=0):
    result = CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def table(line):
    return pd.read_csv(io.StringIO(run(line).stdout), dtype=str)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("K4 --where 'l12 < l13 + l14'", "3/4"),
        ("theta --where e0<e1 --where e1<=e2", "1/6"),
        ("theta --where e0<e1 --where e1<e0", "0"),
        ("theta --where e0==e1", "0"),
        ("genus5-26 --gonality 3", "1/4"),
        ("genus5-26 --gonality 3 --where e0<e3", "1/8"),
        ("genus5-26 -d 3 --dimension=-1", "3/4"),
        ("K4 --gonality 2", "0"),
        ("K4 --gonality 3", "1"),
        ("K4 --gonality 3 -r 2", "0"),
        ("K4 --divisor 3*(0)-(1) --dimension 0", "1/3"),
        ("K4 --divisor 3*(0)-(1) --dimension=-1 --at-least", "1"),
    ],
)
def test_a_probability(line, expected):
    assert run(f"probability {line}").stdout == f"{expected}\n"


def test_a_probability_is_within_the_family_of_a_folder():
    run("build 020 --where b<2*c -o open")
    run("build 020 --where b==c -o wall")
    assert run("probability open --where b<c").stdout == "3/4\n"
    assert run("probability wall --gonality 2 --where a1<a2").stdout == "1/2\n"


def test_a_probability_in_each_form():
    line = "probability theta --where e0<2*e1"
    assert json.loads(run(f"{line} --json").stdout) == {"probability": "2/3"}
    assert run(f"{line} --format csv").stdout == "probability\n2/3\n"
    run(f"{line} -o share.parquet")
    assert pd.read_parquet("share.parquet").probability.tolist() == ["2/3"]


def test_means():
    assert table(f"expectation {CUBIC}").iloc[0].to_dict() == {"quantity": "n_anchor_cells", "mean": "34/3"}
    assert table(f"expectation {CUBIC} --where b<2*c")["mean"][0] == "10"


def test_a_law_and_its_cones_read_back():
    assert "cones" not in table(f"distribution {CUBIC}")
    law = table("distribution genus4-09 --cones")
    assert law.probability.tolist() == ["2/3", "1/3"]
    for row in law.itertuples():
        cones = [ps.cone_of("genus4-09", text.strip("()")) for text in row.cones.split(" or ")]
        assert ps.probability(cones) == Fraction(row.probability)
        assert any(row.witness in cone for cone in cones)


def test_jumps():
    found = table(f"jumps {CUBIC}")[["wall", "cone", "n_anchor_cells"]]
    assert found.to_numpy().tolist() == [["b - c", "b == c", "4"], ["b - 2*c", "b == 2*c", "1"]]
    assert r"$b - 2\,c$ & $b = 2\,c$" in run(f"jumps {CUBIC} --format latex").stdout
    result = run("jumps K4 --json")
    assert json.loads(result.stdout) == [] and "no jump" in result.stderr


def test_bounds():
    first = json.loads(run("bounds K4 --json --time-limit 600 --jobs 1").stdout)[0]
    assert (first["quantity"], first["min"], first["max"], first["is_proved"]) == ("n_anchor_cells", 30, 50, True)
    assert json.loads(run(f"query K4 --json --metric '{first['max_witness']}'").stdout)["n_anchor_cells"] == 50


def test_bounds_that_are_not_proved_say_so():
    result = run("bounds K33 --time-limit 1e-9")
    assert ",false" in result.stdout and "is_proved is false" in result.stderr


@pytest.mark.parametrize("command", TABLES)
def test_a_locus_comes_from_its_degree_or_its_folder(command):
    run("brill-noether 020 -d 2 --build pencils")
    printed = run(f"{command} 020 -r 1 -d 2").stdout
    assert "euler_characteristic" in printed and printed == run(f"{command} pencils").stdout


def test_the_chambers_of_a_locus():
    assert table("chambers 020 -d 2 --jobs 1").query("dimension == '0'").conditions.tolist() == ["b == c"]


@pytest.mark.parametrize("command", [*TABLES[:-1], "distribution --cones"])
def test_every_format_has_the_same_text(command):
    for suffix in ("parquet", "jsonl", "tex"):
        run(f"{command} {CUBIC} -o table.{suffix}")
    expected = table(f"{command} {CUBIC}").replace({"true": "True"}).to_dict("list")
    assert pd.read_parquet("table.parquet").astype(str).to_dict("list") == expected
    assert pd.read_json("table.jsonl", lines=True, dtype=False).astype(str).to_dict("list") == expected


@pytest.mark.parametrize(
    ("line", "code", "cause"),
    [
        ("probability K4", 2, "say which metrics"),
        ("probability K4 --gonality 2 --dimension 1", 2, "not both"),
        ("probability K4 --gonality 2 --divisor 2K", 2, "go with --dimension"),
        ("probability K4 --where l12<l13 --at-least", 2, "go with --dimension"),
        ("probability K4 --where l12<l13 -r 1", 2, "-r goes with"),
        ("probability K4 --where l12<1", 2, "homogeneous"),
        ("expectation K4 -d 2 --divisor 2K", 2, "no --divisor"),
        ("jumps K4 -d 2 --where l12<l13", 2, "no --where"),
        ("chambers K4 -r 1", 2, "give the degree"),
        ("chambers 020 -d 2 --extra rank", 2, "no extra columns"),
        ("distribution K4 --max-regions 0", 2, "--max-regions"),
        ("distribution genus4-07 --max-regions 2", 3, "--max-regions"),
        ("bounds K4 --time-limit 0", 2, "--time-limit"),
        ("bounds K4 --time-limit nan", 2, "time_limit"),
        ("bounds K4 -o bounds.doc", 2, "bounds.doc"),
    ],
)
def test_a_slip_is_named(line, code, cause):
    result = run(line, code)
    assert cause in result.stderr and not result.stdout


def test_cones_are_written_as_their_relations(tmp_path):
    graph = ps.Skeleton([(0, 1)] * 3, ["a", "b c", "d"])
    one, two = ps.cone_of(graph, "a < 2*`b c`"), ps.cone_of(graph, ["d < a", "`b c` <= d"])
    holed = ps.chamber_of(ps.brill_noether_catalog("020", 1, 2), [1, 1, 1, 2, 1, 1])
    ps.write_table(pd.DataFrame({"cone": [one, [two], [one, two], ps.cone_of(graph), holed]}), tmp_path / "cones.csv")
    texts = pd.read_csv(tmp_path / "cones.csv").cone.tolist()
    assert [ps.cone_of(graph, text) for text in texts[:2]] == [one, two]
    assert texts[2:] == [f"({texts[0]}) or ({texts[1]})", "every metric", "b != c"]
