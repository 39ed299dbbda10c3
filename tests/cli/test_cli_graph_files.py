"""Graph files on the command line. The values for K4 and K3,3 with equal lengths are the paper's."""

import json
import tracemalloc

import pandas as pd
import pytest
from click.testing import CliRunner

from paramsys.cli import batch, main, subjects
from paramsys.files.options import GraphOptions

K4_LENGTHS = "0,4,9,7\n4,0,8,6\n9,8,0,10\n7,6,10,0\n"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path / "cache"))


def run(line, stdin=None, code=0):
    result = CliRunner().invoke(main, line.split(), input=stdin, catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def test_every_command_with_a_graph_has_the_same_options():
    for command in main.commands.values():
        flags = {flag for parameter in command.params for flag in parameter.opts}
        if flags & {"skeleton", "skeletons", "catalog"}:
            assert flags >= {"--input-format", "--numbers", "--arcs", "--sheet", "--encoding", "--decimal", "--header"}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "graphs").mkdir()
    for name, text in {"g10.g6": "C~\nBw\n", "g2.csv": "0,1,2\n0,1,3\n1,0,4\n", ".hidden": "?!"}.items():
        (tmp_path / "graphs" / name).write_text(text)
    return tmp_path / "graphs"


@pytest.mark.parametrize("command", ["query", "rank", "weierstrass", "gonality", "brill-noether -d 2"])
@pytest.mark.parametrize("n_kept", [1, 64])
def test_several_files_and_a_folder_are_read_as_one_file(folder, monkeypatch, command, n_kept):
    monkeypatch.setattr(subjects, "_FILES_KEPT", n_kept)
    table = run(f"{command} graphs").stdout
    assert [line.split(",")[:2] for line in table.splitlines()[1:]] == [["1", "g2"], ["2", "g10-1"], ["3", "g10-2"]]
    assert '"(2, 3, 4)"' in table.splitlines()[1]
    assert run(f"{command} graphs/g2.csv graphs/g10.g6").stdout == table


def test_names_and_folders_mix_and_no_input_is_overwritten(folder):
    assert [one["genus"] for one in json.loads(run("info K33 graphs - --json", "C~\n").stdout)] == [4, 2, 3, 1, 3]
    assert len(json.loads(run("build graphs theta -o built --json").stdout)) == 4
    assert "a folder with a catalog" in run("query built/1 theta", code=2).stderr
    assert "is also an input" in run("rank graphs -o graphs/g2.csv", code=2).stderr
    assert "only once" in run("rank - -", "C~\n", 2).stderr
    assert "graphs holds 3 graphs" in run("query graphs --metrics m.csv", code=2).stderr


def test_a_bad_file_among_several(folder):
    (folder / "g5.csv").write_text("")
    assert "g5.csv" in run("rank graphs", code=2).stderr
    result = run("rank graphs --skip-bad-rows")
    assert [line[0] for line in result.stdout.splitlines()[1:]] == ["1", "3", "4"]
    assert result.stderr.count("Skipped") == 1


def test_a_row_for_each_graph():
    result = run("query - --extra rank", "C~\nBw\n")
    assert result.stdout.splitlines() == [
        "graph,name,n_vertices,n_edges,genus,n_anchor_cells,n_extremal_generators,dimension,f0,f1,f2,rank,metric,edges",
        '1,graph-1,4,6,3,30,7,2,14,28,15,2,"(1, 1, 1, 1, 1, 1)","[(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]"',
        '2,graph-2,3,3,1,1,1,0,1,0,0,0,"(1, 1, 1)","[(0, 1), (0, 2), (1, 2)]"',
    ]
    assert "unit lengths" in result.stderr and "read as: graph6" in result.stderr


def test_graphs_keep_their_own_lengths():
    rows = json.loads(run("query - --json", "a = [(0, 1, 1), (0, 1, 2), (0, 1, 3/7)]\nb = [(0, 0, 5)]").stdout)
    assert [(row["name"], row["f0"], row["metric"]) for row in rows] == [("a", 4, "(1, 2, 3/7)"), ("b", 1, "(5)")]


def test_bad_graphs_stop_the_run_or_are_skipped():
    graphs = "C?\nBw\nC~\n"
    assert "row 1: the graph is disconnected" in run("query -", graphs, code=2).stderr
    result = run("query - --metric 4,9,7,8,6,10 --skip-bad-rows --json", graphs)
    assert [(row["graph"], row["n_anchor_cells"]) for row in json.loads(result.stdout)] == [(3, 50)]
    assert result.stderr.count("Skipped") == 2 and "graph 2: expected 3 lengths" in result.stderr
    assert "every graph is bad" in run("query - --skip-bad-rows", "C?\nC?\n", code=2).stderr


def test_a_matrix_of_lengths():
    for line in ("query -", "query - --metric 1,2,3,4,5,6"):
        error = run(line, K4_LENGTHS, code=2).stderr.splitlines()[-1]
        assert "read as: matrix: multiplicities" in error and "--numbers lengths" in error
    assert json.loads(run("query - --numbers lengths --json", K4_LENGTHS).stdout)["f_vector"] == [34, 60, 27]


def test_info_reads_back_with_its_weights():
    printed = run("info - --json", "[1, 0] [[1], [2, 3, 4]] [(1, 2), (3, 4)]").stdout
    result = run("info -", printed)
    assert "weights:   0:1" in result.stdout and "genus 2" in result.stdout and not result.stderr


def test_options_for_a_file_do_not_go_with_a_name():
    assert "--arcs says how to read a graph file" in run("info K4 --arcs paired", code=2).stderr
    assert json.loads(run("query K4 --metric unit --json").stdout)["f_vector"] == [14, 28, 15]


def test_the_sheet_is_the_graphs_where_the_metrics_have_none():
    with pd.ExcelWriter("graphs.xlsx") as writer:
        for title, size in (("cycle", 2), ("theta", 3)):
            pd.DataFrame({"u": [0] * size, "v": [1] * size}).to_excel(writer, sheet_name=title)
    assert run("query graphs.xlsx --sheet theta --metrics -", "1,2,3\n").stdout.splitlines()[1] == "4,3,1,4,3"
    assert "holds 2 graphs" in run("query graphs.xlsx --metrics -", "1,2,3\n", code=2).stderr


def test_header_speaks_of_the_metrics_or_else_of_the_graph():
    edges = "0,1\n0,1\n0,2\n0,3\n1,2\n1,3\n2,3\n"
    for flag, genus in (("--header", 3), ("--no-header", 4)):
        result = run(f"info - --json {flag}", edges)
        assert json.loads(result.stdout)["genus"] == genus and not result.stderr
    for flag, n_rows in (("--header", 1), ("--no-header", 2)):
        result = run(f"query K4 --metrics - --json {flag}", "12,13,14,23,24,34\n4,9,7,8,6,10\n")
        assert len(rows := json.loads(result.stdout)) == n_rows and rows[-1]["f0"] == 34 and not result.stderr
    assert "--no-header says how to read a graph file" in run("info K4 --no-header", code=2).stderr


@pytest.mark.parametrize("graphs", ["Bw\nBw\nBw\nC~\nBw\n", "[1] [[1, 2]] [(1, 2)]\n" * 2 + "[0] [[1, 2]] [(1, 2)]\n"])
def test_a_table_in_parts_is_the_table_in_one(monkeypatch, graphs):
    whole = run("query - --extra rank", graphs).stdout
    monkeypatch.setattr(batch, "_PART_ROWS", 2)
    monkeypatch.setattr(subjects, "_CHECKED_FIRST", 1)
    assert run("query - --extra rank", graphs).stdout == whole


@pytest.mark.slow
def test_a_long_stream_is_read_as_it_is_asked_for(tmp_path, monkeypatch):
    monkeypatch.setattr(subjects, "_CHECKED_FIRST", 10)
    (tmp_path / "many.g6").write_text("C~\n" * 100_000)
    run("info -", "C~")  # so that the imports are not counted
    tracemalloc.start()
    read = subjects.read_subjects(["many.g6"], GraphOptions())
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert (read.count, read.first.skeleton.name) == (100_000, "many-000001") and held < 5_000_000
