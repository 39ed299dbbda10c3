"""`query` without the graph's catalog: its routes, its limits, and counts past 64 bits."""

import csv
import io
import json
import re
from importlib import import_module
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

import paramsys as ps
from paramsys.cli import main
from paramsys.export.latex_table import BREAK
from paramsys.export.write import with_one_schema
from paramsys.files.metrics import read
from paramsys.linear_systems import row_counts

CASES = json.loads((Path(__file__).parent.parent / "data" / "reach_cases.json").read_text())["counts"]
CHAIN = next(case for case in CASES if case["name"] == "chain of 16 loops")


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path / "cache"))


def run(line, code=0):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def write_chain(metrics):
    lines = [f"{tail},{head},e{number}" for number, (tail, head) in enumerate(CHAIN["edges"])]
    Path("chain.csv").write_text("\n".join(["tail,head,name", *lines]))
    rows = [[f"e{number}" for number in range(len(lines))], *metrics]
    Path("m.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


@pytest.mark.parametrize("method", ["search", "blocks"])
def test_each_route_prints_the_table_of_the_catalog_and_tells_a_terminal(method, monkeypatch):
    Path("m.csv").write_text("label,e0,e1,e2\na,1,2,3\nb,1,0,3\nc,sqrt(2),1/3,1\n")
    line = "query dumbbell --metrics m.csv --extra rank --skip-bad-rows"
    expected = run(line)
    assert run(f"{line} --method {method}").output == expected.output
    monkeypatch.setattr(import_module("paramsys.cli.query"), "is_watched", lambda: True)
    assert run(f"{line} --method {method}").stderr.count(f"Method {method}:") == 1


def test_three_metrics_of_genus_6_build_nothing():
    ps.write_table(ps.sample_metrics("genus6-47", 3), "m.csv")
    assert len(run("query genus6-47 --metrics m.csv").stdout.splitlines()) == 4
    assert not list(Path("cache").rglob("_catalog.json"))


def test_the_limit_of_a_count_ends_the_run_at_the_first_row(monkeypatch):
    assert "--max-steps" in run("query genus6-47 --metric unit --max-steps 1000", 3).stderr
    ps.write_table(ps.sample_metrics("genus6-47", 5), "m.csv")
    refusals, refusal = [], row_counts.count_too_long
    monkeypatch.setattr(row_counts, "count_too_long", lambda limit: refusals.append(limit) or refusal(limit))
    assert "m.csv, row 2: counting" in run("query genus6-47 --metrics m.csv --max-steps 500000", 3).stderr
    assert refusals == [500_000]


def rows_in(path):
    text = "" if path.suffix == ".parquet" else path.read_text()
    return {
        ".csv": lambda: list(csv.DictReader(io.StringIO(text))),
        ".tsv": lambda: list(csv.DictReader(io.StringIO(text), delimiter="\t")),
        ".json": lambda: json.loads(text),
        ".jsonl": lambda: list(map(json.loads, text.splitlines())),
        ".parquet": lambda: pq.read_table(path).to_pylist(),
    }[path.suffix]()


@pytest.mark.parametrize("suffix", ["csv", "tsv", "json", "jsonl", "parquet"])
def test_a_count_past_64_bits_in_a_later_part(suffix, monkeypatch):
    generic = [10**9 + number**5 for number in range(len(CHAIN["edges"]))]
    pairs = enumerate(zip(ps.linear_system(CHAIN["edges"], generic).f_vector, CHAIN["f_vector"], strict=False))
    name, counts = next((f"f{i}", pair) for i, pair in pairs if pair[0] < 2**63 <= pair[1])
    whole = read.metric_parts

    def in_two_parts(*arguments):
        for metric in (generic, CHAIN["metric"]):
            write_chain([metric])
            yield from whole(*arguments)

    write_chain([])
    monkeypatch.setattr(read, "metric_parts", in_two_parts)
    run(f"query chain.csv --metrics m.csv -o out.{suffix}")
    rows = rows_in(Path(f"out.{suffix}"))
    assert [row[name] for row in rows] == list(map(str, counts))
    assert rows[1]["f0"] == (str if suffix.endswith("sv") else int)(CHAIN["f_vector"][0])


def test_one_metric_past_64_bits():
    write_chain([])
    line = "query chain.csv --metric " + ",".join(map(str, CHAIN["metric"]))
    assert json.loads(run(f"{line} --json").stdout)["f_vector"] == CHAIN["f_vector"]
    for option in ("", "--format csv", "--format latex"):
        numbers = re.findall("[0-9]+", run(f"{line} {option}").stdout.replace(BREAK, ""))
        assert set(map(str, CHAIN["f_vector"])) <= set(numbers)


def test_an_empty_part_does_not_decide_a_type():
    parts = [pa.table({"n": pa.array([], pa.null())}), pa.table({"n": [1]})]
    assert [part.schema.types for part in with_one_schema(parts)] == [[pa.int64()]] * 2
