"""What the numbers, arcs and attributes of a graph are taken for, in files and in memory."""

import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import paramsys as ps

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CHIPFIRING = '{"vertices": ["p", "q", "r"], "edges": [["p", "q", 2], ["q", "r", 3], ["p", "r", 1]]}'
SANDPILE = "[(0, 1, 1), (0, 2, 1), (1, 0, 1), (1, 2, 1), (2, 0, 1), (2, 1, 1)]"
K4_LENGTHS = "0,4,9,7\n4,0,8,6\n9,8,0,10\n7,6,10,0\n"


def test_a_third_number_as_a_multiplicity(read):
    with pytest.warns(UserWarning, match="chipfiring's.*--numbers multiplicities"):
        assert read(CHIPFIRING).lengths == (2, 3, 1)
    assert read(CHIPFIRING, numbers="lengths").lengths == (2, 3, 1)
    assert (
        len(read(CHIPFIRING, numbers="multiplicities").edges) == len(read(CHIPFIRING, format="chipfiring").edges) == 6
    )
    for text in ("0 1 3", "[(0, 1, 3)]", "u,v,weight\n0,1,3", "0 1 {'weight': 3}", "{0: {1: 3}, 1: {0: 3}}"):
        assert read(text, numbers="multiplicities").edges == ((0, 1),) * 3
    with pytest.raises(ps.SkeletonError, match="headed 'length', so they are not read as multiplicities"):
        read("u,v,length\n0,1,3", numbers="multiplicities")


def test_a_third_number_as_a_key(read):
    edges = [(0, 1, 0), (0, 1, 1), (0, 1, 2), (1, 1, 0)]
    assert read(str(edges)) == ps.read_graph(edges) == ps.Skeleton([edge[:2] for edge in edges])
    assert read("[(0, 1, 1), (0, 1, 4)]", numbers="keys") == ps.Skeleton([(0, 1), (0, 1)])
    with pytest.raises(ps.MetricError, match="positive"):
        read("[(0, 1, 0), (0, 1, 4)]")


def test_a_matrix_of_lengths(read):
    """The f-vector is that of the paper's table for K4."""
    with pytest.warns(UserWarning, match="44 edges.*--numbers lengths"):
        assert len(read(K4_LENGTHS).edges) == 44
    assert ps.linear_system(read(K4_LENGTHS, numbers="lengths")).f_vector == (34, 60, 27)
    assert read("0;1,5;0\n1,5;2;3\n0;3;0", numbers="lengths").lengths == (Fraction(3, 2), 2, 3)
    with pytest.raises(ps.SkeletonError, match=r"cannot be 1\.5.*--numbers lengths"):
        read("0 1.5\n1.5 0")


def test_arcs_in_pairs(read):
    with pytest.warns(UserWarning, match="--arcs paired"):
        assert len(read(SANDPILE).lengths) == 6
    assert len(read(SANDPILE, arcs="single").lengths) == 6
    assert read(SANDPILE, arcs="paired").skeleton.edges == ((0, 1), (0, 2), (1, 2))
    assert read("&C]|w", arcs="paired").genus == 3  # K4, from nauty's copyg -z
    assert read("0 1\n1 0\n1 1\n0 1\n1 0", arcs="paired").edges == ((0, 1), (1, 1), (0, 1))
    with pytest.raises(ps.SkeletonError, match="from 0 to 1 has no opposite arc of its length"):
        read("[(0, 1, 2), (1, 0, 3)]", arcs="paired")
    digraph = nx.cycle_graph(3).to_directed()
    with pytest.warns(UserWarning, match="arcs='paired'"):
        assert ps.Skeleton(digraph).genus == 4
    assert ps.read_graph(digraph, arcs="paired").genus == 1


def written(graph):
    """The graph, and its text in each format that has attributes."""
    data = {"nodes": [{"id": v, **data} for v, data in graph.nodes(data=True)]}
    data["links"] = [{"source": u, "target": v, **attributes} for u, v, attributes in graph.edges(data=True)]
    return [json.dumps(data), *("\n".join(write(graph)) for write in (nx.generate_graphml, nx.generate_gml))]


@pytest.mark.parametrize("key", ["Weight", "LENGTH", "Edge_Length"])
def test_attributes_match_in_memory_as_in_files(read, key):
    graph = nx.MultiGraph([(0, 1, {key: 2}), (0, 1, {key: 0.1})])
    for found in (ps.read_graph(graph), ps.MetricGraph(graph), *map(read, written(graph))):
        assert found.lengths == (2, Fraction(1, 10))


@pytest.mark.parametrize(
    ("edge", "vertex", "message"),
    [
        ({"cost": 3}, {}, "'cost' is not read"),
        ({"length": 2, "weight": 3}, {}, "so 'weight' is not read"),
        ({}, {"weight": 1}, "weight of a vertex is called 'genus'"),
    ],
)
def test_no_number_is_dropped_in_silence(read, edge, vertex, message):
    graph = nx.MultiGraph([(0, 1, edge)])
    graph.add_node(0, **vertex)
    for source in (graph, *written(graph)):
        with pytest.warns(UserWarning, match=message):
            (read if isinstance(source, str) else ps.read_graph)(source)


def test_vertex_weights(read):
    graph = nx.MultiGraph([("p", "q")] * 3)
    graph.add_node("p", Genus=1)
    texts = [
        *written(graph),
        '*Vertices 2\n1 "p" genus 1\n2 "q" 0.0 0.0 ellipse genus 0\n*Edges\n1 2\n1 2\n1 2',
        '{"edges": [["p", "q"], ["p", "q"], ["p", "q"]], "weights": {"p": 1}, "genus": 3}',
        '{"edges": [["q", "p"], ["p", "q"], ["p", "q"]], "genus": [1, 0]}',
    ]
    for found in (ps.Skeleton(graph), ps.read_graph(graph), *map(read, texts)):
        assert (found.genus, found.weights) == (3, {"p": 1})
        assert found.canonical_divisor() == ps.Divisor({"p": 3, "q": 1})
    with pytest.raises(ps.SkeletonError, match="2 vertices but 3 weights"):
        read('{"edges": [[0, 1], [0, 1], [0, 1]], "weights": [1, 2, 3]}')
    with pytest.warns(UserWarning, match="states the genus 3, but has genus 0"):
        read('{"edges": [[0, 1]], "genus": 3}')


def test_the_legs_of_a_stable_graph_are_reported(read):
    with pytest.warns(UserWarning, match=r"legs \(2 at vertex 0\)"):
        graph = read("StableGraph([1, 0], [[1, 2], [3, 4, 5]], [(1, 3), (4, 5)])")
    assert (graph.edges, graph.weights) == (((0, 1), (1, 1)), {0: 1})


def test_only_some_edges_have_names(read):
    graph = nx.MultiGraph([(0, 1, {"name": "e1"}), (0, 1), (0, 1)])
    for found in (ps.Skeleton(graph), *map(read, written(graph))):
        assert found.edge_names == ("e1", "e1_", "e2")


def test_a_float32_is_the_decimal_that_it_prints_as(tmp_path):
    tenth = np.float32(0.1)
    frame = pd.DataFrame({"u": [0], "v": [1], "length": [tenth]})
    frame.to_parquet(tmp_path / "edges.parquet")
    sources = [frame, frame.astype({"length": "Float32"}), pa.table(frame), tmp_path / "edges.parquet"]
    for source in (*sources, np.array([[0, 1, 0.1]], np.float32), [(0, 1, tenth)]):
        assert ps.read_graph(source).lengths == (Fraction(1, 10),)
    matrix = np.array([[0, 0.1], [0.1, 0]], np.float32)
    for source in (matrix, pd.DataFrame(matrix)):
        assert ps.read_graph(source, numbers="lengths").lengths == (Fraction(1, 10),)


def test_tables_with_the_arrow_stream_interface():
    table = pa.table({"length": [2**60 + 1, 3], "head": ["b", "b"], "tail": ["a", "b"]})
    for source in (table, table.to_reader()):
        graph = ps.read_graph(source)
        assert (graph.skeleton.edges, graph.lengths) == ((("a", "b"), ("b", "b")), (2**60 + 1, 3))
    assert len(ps.read_graph(pa.table({"column0": [3, 2, 1], "column1": [2, 1, 0]})).edges) == 3  # no row counts
    assert ps.read_graph(pa.table({"column_0": [0, 0], "column_1": [1, 1], "column_2": [4, 5]})).lengths == (4, 5)


def test_a_sheet_of_a_workbook(read, tmp_path):
    path = tmp_path / "graphs.xlsx"
    with pd.ExcelWriter(path) as writer:
        for title, size in (("two", 2), ("three", 3)):
            pd.DataFrame({"u": [0] * size, "v": [1] * size}).to_excel(writer, sheet_name=title)
    assert [ps.read_graph(path, sheet=sheet).genus for sheet in ("three", 1)] == [2, 1]
    with pytest.raises(ps.InputError, match="not an xlsx workbook"):
        read("0 1", sheet=1)
