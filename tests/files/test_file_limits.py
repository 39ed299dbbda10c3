"""Files that stand for too much are refused, and long files of small graphs are not."""

import gzip
import io
import re
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import paramsys as ps
from paramsys.files import source
from paramsys.graph_formats import size

READERS = [ps.read_graphs, lambda path: ps.read_metrics(path, "theta")]


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "file"

    return saved


@pytest.mark.slow
@pytest.mark.parametrize(
    "text",
    [
        lambda: "0 1\n" * 101_000,
        lambda: "[" + "[0, 1], " * 101_000 + "[0, 1]]",
        lambda: "*Vertices 999999999\n",
        lambda: "~?Fs" + "~" * (500 * 499 // 12 + 1),
        lambda: "\n" * 2_000_001,
    ],
)
def test_too_many_edges(saved, text):
    with pytest.raises(ps.LimitError, match="more than 100,000 edges"):
        ps.read_graph(saved(text()))


def test_the_cap_is_sharp(saved, monkeypatch):
    monkeypatch.setattr("paramsys.graph.edge_list.MAX_EDGES", 5)
    for pattern in ("1 2\n", "(1, 2), ", "1 2 {}\n"):
        assert len(ps.read_graph(saved(pattern * 5)).edges) == 5
        with pytest.raises(ps.LimitError):
            ps.read_graph(saved(pattern * 6))


@pytest.mark.parametrize("line", ["2 1 0 1 99999\n", '{"edges": [{"u": 0, "v": 1, "mult": 99999}]}\n'])
def test_the_total_over_many_graphs(saved, line):
    with pytest.raises(ps.LimitError, match="1,000,000 edges in all"):
        ps.read_graphs(saved(line * 100))


@pytest.mark.parametrize("text", [">A geng\n" + "C~\nBw\n" * 30, ":CoKN\n" + ";y\n" * 60, "2 1  0 1 3\n" * 30])
def test_a_stream_gives_the_graphs_of_the_whole_file(saved, monkeypatch, text):
    whole = ps.read_graphs(saved(text))
    monkeypatch.setattr("paramsys.graph_formats.read._PIECE_BYTES", 40)
    monkeypatch.setattr(size, "MAX_TOTAL_EDGES", 1)  # which a stream of small graphs never uses up
    streamed = ps.read_graphs(saved(text))
    assert streamed == whole and [graph.name for graph in streamed] == [graph.name for graph in whole]
    with pytest.raises(ps.SkeletonError, match=f"row {text.count(chr(10)) + 1}"):
        ps.read_graphs(saved(text + "1 2\n"))


@pytest.mark.parametrize("n_vertices", [2, 5, 13, 70])
def test_graph6_agrees_with_networkx(saved, n_vertices):
    graph = nx.compose(nx.path_graph(n_vertices), nx.gnp_random_graph(n_vertices, 0.4, seed=1))
    assert ps.read_graph(saved(nx.to_graph6_bytes(graph))).edges == tuple(sorted(graph.edges))


@pytest.mark.parametrize("read", READERS)
def test_gzip_that_unpacks_without_bound(saved, read):
    with pytest.raises(ps.LimitError, match="unpacks to more than"):
        read(saved(gzip.compress(b"1,2,3\n" * 200_000) * 30))


@pytest.mark.parametrize("read", READERS)
def test_parquet_of_very_many_rows(tmp_path, monkeypatch, read):
    monkeypatch.setattr(source, "_FREE_BYTES", 1000)
    pq.write_table(pa.table({f"e{j}": np.ones(500_000, np.int8) for j in range(3)}), tmp_path / "file")
    with pytest.raises(ps.LimitError):
        read(tmp_path / "file")


@pytest.mark.parametrize("read", READERS)
def test_a_worksheet_with_a_very_high_row_number(tmp_path, read):
    pd.DataFrame([[1, 2, 3]] * 3).to_excel(sound := io.BytesIO(), header=False, index=False)
    with zipfile.ZipFile(sound) as parts, zipfile.ZipFile(tmp_path / "file", "w") as book:
        for name in parts.namelist():
            book.writestr(name, re.sub(rb' r="([A-Z]?)3"', rb' r="\g<1>4000000000"', parts.read(name)))
    with pytest.raises(ps.LimitError, match="1,048,576 rows"):
        read(tmp_path / "file")


@pytest.mark.parametrize("depth", [300, 900, 5000])
@pytest.mark.parametrize(
    ("reader", "pattern"),
    [(0, '{"edges": [[@, 2]]}'), (0, "[[@, 2]]"), (0, "[(@, 2)]"), (1, '{"x": @, "metric": [1, 2, 3]}'), (1, "[[@]]")],
)
def test_deep_nesting(saved, reader, pattern, depth):
    with pytest.raises(ps.InputError, match="nested too deeply"):
        READERS[reader](saved(pattern.replace("@", "[" * depth + "1" + "]" * depth)))


def test_deep_nesting_without_brackets_or_in_gml(saved):
    calls = "a0 = [(0, 1)]\n" + "".join(f"a{i + 1} = Graph(a{i})\n" for i in range(2000))
    for text in (calls, "graph [ node [ id 0 label " + "[ a " * 2000 + "1" + " ]" * 2002):
        with pytest.raises(ps.SkeletonError, match="nested too deeply"):
            ps.read_graph(saved(text))
