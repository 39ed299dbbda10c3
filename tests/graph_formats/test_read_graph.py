"""Graphs from files and from objects in memory."""

import gzip
import json
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import sympy

import paramsys as ps

# Out of sorted order, with a reversed parallel edge and a loop: NetworkX's readers would change it.
EDGES = ((1, 2), (0, 1), (1, 0), (2, 2))
NAMES = ("c", "a", "b", "d")
LENGTHS = (Fraction(3, 2), 2, Fraction(3, 7), 10**40 + 1)
BIG = str(10**40 + 1)
CSV = f"tail,head,name,length\n1,2,c,1.5\n0,1,a,2\n1,0,b,3/7\n2,2,d,{BIG}\n"
GRAPHML = f"""<?xml version="1.0"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d0" for="edge" attr.name="length"><default>2</default></key>
<graph edgedefault="undirected"><node id="0"/><node id="1"/><node id="2"/>
<edge id="c" source="1" target="2"><data key="d0">1.5</data></edge>
<edge id="a" source="0" target="1"/>
<edge id="b" source="1" target="0"><data key="d0">3/7</data></edge>
<edge id="d" source="2" target="2"><data key="d0">{BIG}</data></edge>
</graph></graphml>"""
MATRIX_020 = [[0, 2, 1, 0], [2, 0, 0, 1], [1, 0, 0, 2], [0, 1, 2, 0]]
EDGES_020 = ((0, 1), (0, 1), (0, 2), (1, 3), (2, 3), (2, 3))


NAMED_FILES = {
    "csv": CSV,
    "utf-16": CSV.replace("\n", "\r\n").encode("utf-16"),
    "gzip": gzip.compress(CSV.encode(), mtime=0),
    "title": "My graph, second try\n\n" + CSV.replace("tail,head", " Source , TARGET"),
    "semicolons": CSV.replace(",", ";").replace(".", ","),
    "index": f",name,u,v,weight\n0,c,1,2,1.5\n1,a,0,1,2\n2,b,1,0,3/7\n3,d,2,2,{BIG}\n",
    "no header": f"1 2 c 1.5\n0 1 a 2  # a remark\n# another\n1 0 b 3/7\n2 2 d {BIG}",
    "length first": f"1\t2\t1.5\tc\n0\t1\t2\ta\n1\t0\t3/7\tb\n2\t2\t{BIG}\td",
    "graphml": GRAPHML,
    "json lists": f'{{"edges": [[1,2],[0,1],[1,0],[2,2]], "edge_names": ["c","a","b","d"], '
    f'"lengths": [1.5, 2, "3/7", {BIG}]}}',
    "node-link": json.dumps(
        {
            "nodes": [{"id": i} for i in range(3)],
            "links": [
                {"source": u, "target": v, "key": name, "weight": str(length)}
                for (u, v), name, length in zip(EDGES, NAMES, LENGTHS, strict=True)
            ],
        }
    ),
}


@pytest.mark.parametrize("form", NAMED_FILES)
def test_order_direction_names_and_lengths_survive(read, form):
    graph = read(NAMED_FILES[form])
    assert (graph.skeleton.edges, graph.skeleton.edge_names, graph.lengths) == (EDGES, NAMES, LENGTHS)


@pytest.mark.parametrize(
    "text",
    [
        f"[(1, 2, 3/2), (0, 1, 2),\n (1, 0, 3/7), (2, 2, {BIG})]",
        f"(1, 2, np.float64(1.5))\n(0, 1, 2)\n(1, 0, Fraction(3, 7))\n(2, 2, {BIG})\n",
        f"1 2 {{'weight': 1.5}}\n0 1 {{'weight': 2}}\n1 0 {{'weight': 3/7}}\n2 2 {{'weight': {BIG}}}\n",
        f"1 -- 2 1,5\n0 -- 1 2\n1 -- 0 3/7\n2 -- 2 {BIG}\n",
        f'[[1, 2, 1.5], [0, 1, 2], [1, 0, "3/7"], [2, 2, {BIG}]]',
    ],
)
def test_a_third_number_is_a_length(read, text):
    graph = read(text)
    assert (graph.skeleton.edges, graph.lengths) == (EDGES, LENGTHS)


def test_sage_without_lengths_and_with_roots(read):
    assert read("[('a', 'b', None), ('a', 'b', None)]").edges == (("a", "b"),) * 2
    assert read("[((0, 0), (0, 1), sqrt(2))]").lengths == (sympy.sqrt(2),)


@pytest.mark.parametrize("header", ["u,v,multiplicity", "# u v mult"])
def test_a_header_makes_it_a_multiplicity(read, header):
    assert read(f"{header}\n0,1,2\n0,2,1\n1,3,1\n2,3,2\n").edges == EDGES_020


def test_vertices_called_u_and_v_are_no_header(read):
    assert read("u v\nu v\nu v\n").edges == (("u", "v"),) * 3


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(" ".join(map(str, row)) for row in MATRIX_020),
        "\n".join(str(row).replace(",", "") for row in MATRIX_020),
        str(np.array(MATRIX_020)),
        json.dumps(MATRIX_020),
        json.dumps({"matrix": MATRIX_020}),
        pd.DataFrame(MATRIX_020).to_csv(),
        pd.DataFrame(MATRIX_020, dtype=float).to_csv(index=False),
    ],
)
def test_matrix_files(read, text):
    assert read(text).edges == EDGES_020


def test_small_matrices(read):
    assert read("0 3\n3 0").edges == ((0, 1),) * 3
    assert read("0 1 1\n1 0 1\n1 1 0").edges == ((0, 1), (0, 2), (1, 2))
    assert read(",x,y\nx,1,1\ny,1,1").edges == (("x", "x"), ("x", "y"), ("y", "y"))
    assert read("1 1\n1 1", "dumbbell.matrix").edges == ((0, 0), (0, 1), (1, 1))
    assert read("0 1\n1 2").edges == ((0, 1), (1, 2))


def test_graph6_and_sparse6(read, tmp_path):
    # The examples of McKay's description of the formats; that of sparse6 is disconnected.
    assert read("DQc\n").edges == ((0, 2), (0, 4), (1, 3), (3, 4))
    with pytest.raises(ps.SkeletonError, match="disconnected"):
        read(":Fa@x^\n")
    assert read(nx.to_sparse6_bytes(nx.MultiGraph([(0, 0), (0, 1), (0, 1)]))).edges == ((0, 0), (0, 1), (0, 1))
    with pytest.raises(ps.SkeletonError, match="holds 2 graphs"):
        read(">>graph6<<C~\nEFz_\n", "two.g6")
    assert [(g.name, g.genus) for g in ps.read_graphs(tmp_path / "two.g6")] == [("two-1", 3), ("two-2", 4)]


def test_files_that_networkx_writes(tmp_path):
    graph = nx.MultiGraph([(0, 1, {"weight": 0.1}), (0, 1, {"weight": 0.2}), (0, 1, {"weight": 0.3})])
    for write in (nx.write_graphml, nx.write_edgelist, nx.write_weighted_edgelist):
        write(graph, tmp_path / "theta")
        found = ps.read_graph(tmp_path / "theta")
        assert found == ps.MetricGraph("theta", ["1/10", "1/5", "3/10"])


def test_a_workbook_with_a_sheet_of_notes(tmp_path):
    with pd.ExcelWriter(tmp_path / "graph.xlsx") as writer:
        pd.DataFrame({"notes": ["drawn on Monday"]}).to_excel(writer, sheet_name="Read me", index=False)
        pd.DataFrame({"from": [0, 1], "to": [1, 1], "length": [0.1, "3/7"]}).to_excel(writer, sheet_name="Edges")
    with pytest.warns(UserWarning, match="'Read me'"):
        assert ps.read_graph(tmp_path / "graph.xlsx").lengths == (Fraction(1, 10), Fraction(3, 7))


def test_what_is_not_read_is_reported(read):
    with pytest.warns(UserWarning, match="'colour' is not read"):
        read("u,v,colour\n0,1,red\n")
    with pytest.warns(UserWarning, match="'divisor' is not read"):
        read('{"edges": [[0, 1]], "divisor": [1, 1]}')
    with pytest.warns(UserWarning, match="'BERN' and 'Bern' are read as two vertices"):
        read("Bern,Biel\nBiel,BERN\n")


def test_accents_in_two_spellings_are_one_vertex(read):
    assert read("Gen\u00e8ve,Bern\nBern,Gene\u0300ve\n").genus == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "graph.txt: it is empty"),
        ("u,v,length\n\n0,1,2\n0,1,-1\n", "graph.txt, row 4, column 'length': .*positive"),
        ("0 1 2\n0 1\n", "row 2, column 'length': .*missing"),
        ("0 1 2\n0 1 9**9**9\n", "row 2.*too large"),
        ("[(0, 1, __import__('os').getcwd())]", "row 1.*cannot read"),
        ("0 1\n2 3\n", "disconnected"),
        ("0 1\n1\n", "row 2, column 2: the edge has no head"),
        ("x,y\n0,1\n", "row 1: x, y is not a known header"),
        ("0 1 2 3\n1 2 3 4\n", "not clear what the 4 columns are"),
        ("3 4\n1 2\n2 3\n1 3\n1 3\n", "could be 'counted' .*numbers of vertices and edges.* or 'edges'"),
        ("1 1\n1 1\n", "could be .*'matrix' .* or 'edges'"),
        ("0 1 1 1\n1 0 1 1\n1 1 0 1\n1 1 2 0\n", "row 3, column 4: the matrix is not symmetric"),
        (",2,1,0\n2,0,0,1\n1,0,0,2\n0,1,2,0\n", "row 1, column 1: the value is missing"),
        ("u,v,multiplicity\n0,1,1.5\n", "row 2, column 'multiplicity'.*cannot be 1.5"),
        ("u,v,multiplicity\n0,1,1e18\n", "more than 100,000 edges"),
        ("u,v,name\n0,1,a\n0,1,a\n", "'a' is used twice"),
        ("C~\nC\n", "row 2: 'C' is not the graph6"),
        (":~~~~~~~~\n", "not the graph6 or sparse6"),
        ("<graphml>\n<graph>", "row 3: this is not valid XML"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml/>', "entities"),
        ('{"edges":\n[[0, 1],]}', "row 2, character .*not valid JSON"),
        ('{"edges": [[0, 1]], "lengths": [1, 2]}', "1 edges but 2 lengths"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not plain text"),
    ],
)
def test_bad_files(read, text, message):
    with pytest.raises(ps.ParamsysError, match=message):
        read(text)


def test_a_missing_file(tmp_path):
    with pytest.raises(ps.InputError, match=r"cannot read .*nowhere\.txt: No such file"):
        ps.read_graph(tmp_path / "nowhere.txt")


def test_objects_in_memory():
    assert ps.read_graph(np.array(MATRIX_020)).edges == ps.read_graph(MATRIX_020).edges == EDGES_020
    assert ps.read_graph(np.array([[1, 1], [1, 1]])).edges == ((0, 0), (0, 1), (1, 1))
    assert ps.read_graph(pd.DataFrame([[0, 2], [2, 0]], ["x", "y"], ["x", "y"])).edges == (("x", "y"),) * 2
    frame = pd.DataFrame({"source": [0, 1], "target": [1, 1], "weight": [0.1, 3]})
    assert ps.read_graph(frame).lengths == (Fraction(1, 10), 3)
    assert ps.read_graph(pd.Series([(0, 1), (1, 2)])).edges == ((0, 1), (1, 2))
    assert ps.read_graph([(0, 1, None), (0, 1, None)]) == ps.Skeleton([(0, 1), (0, 1)])
    for bad in (None, 3, {"a": 1}, [(0,)], [(0, 1, 2), (0, 1)], np.zeros((2, 2, 2)), nx.Graph(), pd.DataFrame()):
        with pytest.raises(ps.InputError):
            ps.read_graph(bad)


def test_networkx_graphs():
    graph = nx.MultiGraph(name="mine")
    graph.add_edges_from([("y", "x", "a", {"length": 2, "weight": 9}), ("y", "x", "b", {"length": "1/3"})])
    with pytest.warns(UserWarning, match="taken from 'length', so 'weight' is not read"):
        found = ps.read_graph(graph)
    del graph.edges["y", "x", "a"]["weight"]
    assert (found.skeleton.vertices, found.skeleton.edge_names) == (("y", "x"), ("a", "b"))
    assert (found.lengths, found.skeleton.name) == ((2, Fraction(1, 3)), "mine")
    assert ps.Skeleton(graph) == ps.Skeleton(found) == found.skeleton
    assert ps.Skeleton(graph, ["p", "q"]).edge_names == ("p", "q")
    # A multigraph's view of its edges puts each key where a length would stand.
    assert ps.read_graph(nx.MultiGraph([(0, 1)] * 3).edges) == ps.Skeleton.named("theta")
    with pytest.raises(ps.SkeletonError, match="disconnected"):
        ps.Skeleton(nx.empty_graph(2))


def test_every_entry_point_takes_them():
    """The expected values are those of the paper's table for K4."""
    triples = [(u, v, x) for (u, v), x in zip(nx.complete_graph(4).edges, [4, 9, 7, 8, 6, 10], strict=True)]
    weighted = nx.Graph()
    weighted.add_weighted_edges_from(triples)
    for source in (triples, weighted, ps.MetricGraph(iter(triples))):
        assert ps.linear_system(source).f_vector == (34, 60, 27)
        assert ps.linear_system(source, [1] * 6).f_vector == (14, 28, 15)
        assert len(ps.get_catalog(source)) == 150
    assert len(ps.Catalog.build(weighted)) == 150
    with pytest.raises(ps.MetricError, match="no lengths of its own"):
        ps.linear_system(nx.complete_graph(4))


@pytest.mark.parametrize("header", ["# u v mult.", "Vertex A,Vertex B,Multiplicity:"])
def test_headers_as_people_write_them(read, header):
    assert read(f"{header}\n0,1,2\n0,2,1\n1,3,1\n2,3,2\n").edges == EDGES_020


@pytest.mark.parametrize("title", ["# third column: multiplicity", "Edges with their multiplicities, again"])
@pytest.mark.parametrize("edges", ["0 1 2\n1 1 3\n", "[(0, 1, 2), (1, 1, 3)]"])
def test_a_remark_on_multiplicities_draws_a_warning(read, title, edges):
    with pytest.warns(UserWarning, match="row 1: .*read as its length"):
        assert read(f"{title}\n{edges}").lengths == (2, 3)


def test_names_first_need_a_header(read):
    with pytest.raises(ps.SkeletonError, match="'e1' could be the name of an edge"):
        read("e1 0 1\ne2 0 1\ne3 0 1")
    assert read("name tail head\ne1 0 1\ne2 0 1\ne3 0 1").edge_names == ("e1", "e2", "e3")


def test_an_unknown_header_is_not_taken_for_an_edge(read):
    with pytest.raises(ps.SkeletonError, match="row 1: Left, Right, Length is not a known header"):
        read("Left,Right,Length\nx,y,1\nx,y,2\n")


@pytest.mark.parametrize("title", ["sage: G.edges()\n", ">>> G = Graph([(5, 6)])\n>>> G\n", "Out[2]: ", "My graph\n"])
def test_a_prompt_or_a_title_above_a_list(read, title):
    assert read(title + "[(0, 1, 2), (1, 1, 3)]\n").lengths == (2, 3)
    with pytest.raises(ps.SkeletonError):
        read("0 1 2\n[(0, 1, 2), (1, 1, 3)]\n")
