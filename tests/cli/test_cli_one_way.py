"""Named chains, pipes, random lengths, and the graphs in a table."""

import io
import json

import networkx as nx
import pandas as pd
import pytest
from click.testing import CliRunner

import paramsys as ps
from paramsys.cli import main


def run(*arguments, input=None, code=0):
    result = CliRunner().invoke(main, list(map(str, arguments)), input)
    assert result.exit_code == code, result.output
    return result


def table(*arguments, input=None):
    return pd.read_csv(io.StringIO(run(*arguments, input=input).stdout))


@pytest.mark.parametrize(("name", "gonality"), [("chain5", 4), ("chain5:3", 3), ("chain4:0,2,2,0", 2)])
def test_a_named_chain_has_its_lengths(name, gonality):
    assert json.loads(run("gonality", name, "--json").stdout)["gonality"] == gonality
    assert ps.survey([name], divisor={}, extra="gonality")["gonality"].tolist() == [gonality]


@pytest.mark.parametrize("command", [["query"], ["rank"], ["weierstrass"], ["gonality"], ["brill-noether", "-d", 3]])
@pytest.mark.parametrize("form", [[], ["--format", "csv"]])
def test_a_pipe_of_one_graph_has_unit_lengths(command, form):
    unasked = run(*command, "-", *form, input="C~\n")
    assert unasked.stdout == run(*command, "-", *form, "--metric", "unit", input="C~\n").stdout
    assert unasked.stderr.count("given unit lengths") == 1


def test_random_lengths_are_those_of_sample_metrics():
    found = json.loads(run("rank", "K4", "--metric", "random", "--seed", 7, "--max-length", 9, "--json").stdout)
    assert found["metric"] == ps.sample_metrics("K4", 1, high=9, seed=7).iloc[0].astype(str).to_dict()
    sample = ps.sample_metrics("K4", 20, seed=3)
    expected = sample.join(ps.get_catalog("K4").query_many(sample))
    assert table("query", "K4", "--metrics", "random:20", "--seed", 3).to_dict("list") == expected.to_dict("list")


def test_random_lengths_keep_to_the_family():
    rows = table("query", "theta", "--metrics", "random:9", "--where", "e0 == 2*e1")
    assert (rows["e0"] == 2 * rows["e1"]).all() and rows["e0"].nunique() > 1


def test_each_graph_of_a_file_has_random_lengths_of_its_own():
    def metrics(seed):
        return table("rank", "-", "--metric", "random", "--seed", seed, input="C~\nC~\n")["metric"].tolist()

    assert metrics(1) == metrics(1) and len({*metrics(1), *metrics(2)}) == 4


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--metric", "unit", "--seed", 1], "go with --metric random"),
        (["--metrics", "random"], "how many"),
        (["--metrics", "random:0"], "how many"),
        (["--metric", "random:5"], "--seed N"),
    ],
)
def test_a_slip_about_random_lengths_is_named(options, cause):
    assert cause in run("query", "K4", *options, code=2).stderr


@pytest.mark.filterwarnings("ignore:.*both directions")
def test_each_graph_of_a_table_can_be_read_back(tmp_path):
    graphs = [
        *ps.stable_skeletons(3),
        ps.Skeleton([("y", "x"), ("x", "y z")], ["pi", "7"], vertices=["y z", "y", "x"], weights={"y z": 1}),
        ps.Skeleton(nx.relabel_nodes(nx.grid_2d_graph(2, 2), str)),
        ps.chain_of_loops(2).skeleton,
    ]
    rows = ps.survey(graphs, lambda graph: [f"{i + 1}/2" for i in range(len(graph.edges))], divisor={})
    for graph, row in zip(graphs, rows.itertuples(), strict=True):
        (tmp_path / "graph.txt").write_text(row.edges)
        weights = row.weights.strip("()").split(", ")
        assert ps.Skeleton(ps.read_graph(tmp_path / "graph.txt"), weights=weights) == graph


def test_a_row_of_a_command_can_be_asked_again():
    row = table("weierstrass", "-", "--metric", "random", input="C~\nEFz_\n").iloc[1]
    again = table("weierstrass", "-", "--metric", row["metric"], "--format", "csv", input=row["edges"])
    assert again["components"].tolist() == [row["components"]]


def test_a_graph_and_a_weierstrass_locus_are_written_as_tikz(tmp_path):
    chain = ps.chain_of_loops(3, 2)
    for kind, expected in [("graph", chain), ("weierstrass", ps.weierstrass_locus(chain))]:
        run("plot", "chain3:2", "--kind", kind, "--hide", "edges", "-o", tmp_path / "a.tex")
        assert (tmp_path / "a.tex").read_text() == expected.tikz(hide="edges")


def test_a_heading_in_latex():
    assert "& $r(K)$ &" in run("rank", "chain2", "--format", "latex", "--heading", "rank=$r(K)$").stdout
    assert "goes with a LaTeX table" in run("rank", "chain2", "--heading", "rank=r", code=2).stderr
