from math import comb

import networkx as nx
import pandas as pd
import pytest
from click.testing import CliRunner
from joblib import parallel_config

import paramsys as ps
from paramsys.cli import main
from paramsys.errors import NearMissWarning
from paramsys.runtime.routes import switched


def test_all_of_genus_3_is_one_table_of_integers():
    graphs = ps.stable_skeletons(3)
    table = ps.survey(graphs, extra=["rank", "gonality"])
    assert len(table) == 42 and set(table["rank"]) == {2} and set(table.gonality) == {2, 3}
    assert set(map(str, table.drop(columns=["name", "weights", "metric", "edges"]).dtypes)) == {"int64"}
    for graph, metric, counts in zip(graphs, table.metric, table.filter(regex=r"^f\d").values.tolist(), strict=True):
        f_vector = ps.linear_system(graph, metric).f_vector
        assert counts == [*f_vector] + [0] * (len(counts) - len(f_vector))


def test_each_graph_has_its_own_lengths_unless_a_metric_is_given():
    graphs = {"own": [(0, 1, 2), (0, 1, "1/2")], "bare": nx.cycle_graph(3), "theta": ps.MetricGraph("theta", "1,2,pi")}
    table = ps.survey(graphs, divisor="2*(0)", extra="rank")
    assert table.metric.tolist() == ["(2, 1/2)", "(1, 1, 1)", "(1, 2, pi)"]
    assert table.name.tolist() == list(graphs) and table["rank"].tolist() == [1, 1, 0]
    assert ps.survey(graphs, lambda graph: range(1, len(graph.edges) + 1)).metric[2] == "(1, 2, 3)"


def test_the_table_of_a_file_is_that_of_the_command(tmp_path):
    (path := tmp_path / "cubic.g6").write_text("C~\nEFz_\n")
    table = ps.survey(ps.read_graphs(path), extra="rank")
    ps.write_table(table, tmp_path / "python.csv")
    CliRunner().invoke(main, ["query", str(path), "--extra", "rank", "-o", str(tmp_path / "command.csv")])
    assert table.n_anchor_cells.tolist() == [30, 370]
    assert (tmp_path / "python.csv").read_text() == (tmp_path / "command.csv").read_text()


def test_bad_graphs():
    graphs, errors = ["theta", [(0, 1), (2, 3)], "K4"], []
    with pytest.raises(ps.SkeletonError, match=r"^graph 2: "):
        ps.survey(graphs)
    assert ps.survey(graphs, on_bad_row=errors.append).graph.tolist() == [1, 3] and len(errors) == 1
    assert ps.survey([], extra="rank")["rank"].dtype == "int64"
    for one in ("K4", nx.complete_graph(4), ps.MetricGraph("theta", "unit")):
        with pytest.raises(ps.InputError, match="list of graphs"):
            ps.survey(one)
    with pytest.raises(ps.InputError, match="the extras are rank, gonality"):
        ps.survey(graphs, extra="cell_set")


def test_the_finite_gonality_ignores_the_lengths():
    table = ps.survey([ps.MetricGraph("020", [1, 2, 5, 6, 3, 4])], extra=["gonality", "finite_gonality"])
    assert table[["gonality", "finite_gonality"]].to_numpy().tolist() == [[3, 2]]


def test_counts_past_63_bits_are_integers_of_python():
    """With d chips a segment is a simplex of dimension d."""
    table = ps.survey([[(0, 1)], [(0, 0)]], divisor={0: 66})
    assert table.loc[0, "f0":"f66"].tolist() == [comb(67, i + 1) for i in range(67)]
    assert 2**63 < table.f33[0] < 2**64
    assert (table.f33.dtype, table.f0.dtype) == (object, "int64")


def test_a_limit_that_is_meant_for_the_gonality_does_not_end_the_count():
    assert ps.survey(["genus6-47"], extra="gonality", max_steps=100_000).gonality[0] <= 4


@pytest.mark.parametrize("backend", ["threading", pytest.param("loky", marks=pytest.mark.slow)])
def test_workers_keep_the_order_the_errors_and_the_warnings(backend):
    def surveyed(n_jobs):
        lengths = iter([[1, 2, 3]] * 9 + [[1, 0, 1], [0.1 + 0.2, 0.3, 1], [3, 2, 1]])
        errors = []
        with pytest.warns(NearMissWarning):
            table = ps.survey(["theta"] * 12, lambda _: next(lengths), [3, 0], on_bad_row=errors.append, n_jobs=n_jobs)
        return table, list(map(str, errors))

    expected, errors = surveyed(1)
    with parallel_config(backend), switched(always=["processes"], must_meet=backend == "threading"):
        table, their_errors = surveyed(2)
    pd.testing.assert_frame_equal(table, expected)
    assert their_errors == errors and errors[0].startswith("graph 10:")
