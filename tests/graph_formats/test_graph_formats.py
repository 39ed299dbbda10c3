"""Each named format, as the programs of the field write it, and the files that must be refused."""

import json
from fractions import Fraction

import networkx as nx
import pytest
import sympy
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import paramsys as ps
from paramsys.files.options import FORMAT_NAMES
from paramsys.graph_formats.formats import FORMATS

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

# Every text below is a triangle with one edge doubled.
TRIANGLES = {
    "list": [
        "[1, 2]\n[1, 2]\n[2, 3]\n[1, 3]\n",
        "Edges:\n[1, 2],\n[1, 2],\n[2, 3],\n[1, 3]\n",
        "(1,2) (1,2) (2,3) (1,3)",
        "{{1,2},{1,2},{2,3},{1,3}}",
        "extra = [(1,2),(1,2),(2,3),(3,1)]",
        "V = [1, 2, 3]\nE = [(1,2),(1,2),(2,3),(3,1)]",
        "sage: G = Graph([(0,1),(0,1),(1,2),(0,2)], multiedges=True)",
        "{0: [1, 1, 2], 1: [2]}",
        "{0: [1, 1, 2], 1: [0, 0, 2], 2: [0, 1]}",
        "MultiEdgeView([(0, 1, 0), (0, 1, 1), (0, 2, 0), (1, 2, 0)])",
        "import networkx as nx\nG = nx.MultiGraph()\nG.add_edges_from([(0,1),(0,1),(1,2),(0,2)])",
        "5 <-> 6\n5 <-> 6\n6 <-> 7\n7 <-> 5\n",
        "1-2, 1-2, 2-3, 3-1",
        "In[1]:= EdgeList[g]\nOut[1]= {1 \\[UndirectedEdge] 2, 1 \uf3d4 2,\n 2 -> 3, UndirectedEdge[3, 1, 7]}",
        "(* saved *)\nGraph[{a, b, c}, {a <-> b, a <-> b, b <-> c, c <-> a}, {VertexLabels -> {Automatic}}]",
        "> with(GraphTheory):\n> G := Graph(3, [{1,2},{1,2},{2,3},{1,3}]):",
        "i2 : edges G\n\no2 = {set {1, 2}, set {1, 2}, set {2,\n     ------------\n     3}, set {1, 3}}\n\no2 : List",
        "4-element Vector{Edge}:\n Edge 1 => 2\n Edge 1 => 2\n Edge 2 => 3\n Edge 1 => 3",
        "s = [1 1 2 1];\nt = [2 2 3 3];\nG = graph(s, t);  % a multigraph",
        "E = [1 2; 1 2; 2 3; 1 3]",
    ],
    "matrix": [
        "0 2 1;\n2 0 1;\n1 1 0;\n",
        "0,2,1; 2,0,1; 1,1,0",
        "0 2 1,\n2 0 1,\n1 1 0",
        "A = [0 2 1\n     2 0 1\n     1 1 0];",
        ">> A\n\nA =\n\n  0  2  1\n  2  0  1\n  1  1  0\n",
        "3\u00d73 SparseMatrixCSC{Int64, Int64} with 6 stored entries:\n \u22c5 2 1\n 2 \u22c5 1\n 1 1 \u22c5",
        "o3 = | 0 2 1 |\n     | 2 0 1 |\n     | 1 1 0 |",
        "     [,1] [,2] [,3]\n[1,]    0    2    1\n[2,]    2    0    1\n[3,]    1    1    0",
        '"","V1","V2","V3"\n"1",0,2,1\n"2",2,0,1\n"3",1,1,0',
        "{{0, 2, 1}, {2, 0, 1}, {1, 1, 0}}",
        "array([[0, 2, 1],\n       [2, 0, 1],\n       [1, 1, 0]], dtype=int32)",
        "3\n0 2 1\n2 0 1\n1 1 0",
        "3 -2 -1\n-2 3 -1\n-1 -1 2",
    ],
    "adjacency": [
        "1: 2 2 3\n2: 1 1 3\n3: 1 2\n",
        "Graph 1, order 3.\n  0 : 1 1\n    2;\n  1 : 0 0 2;\n  2 : 0 1;\n",
        "0 1 1 2\n1 2\n2\n",
        "[[2, 2, 3], [1, 1, 3], [1, 2]]",
    ],
    "edges": ["EndNodes_1,EndNodes_2\n1,2\n1,2\n2,3\n1,3", "1 \u2013 2\n1 \u2013 2\n2 \u2013 3\n1 \u2013 3"],
    "multig": ["3 3  0 1 2 0 2 1 1 2 1", "3 3 2  0 1 2 0 2 1 1 2 1", "3  0 2 1 0 1 0"],
    "counted": [
        "kite\n3 4\n0 1\n0 1\n1 2\n0 2\n",
        "3 4\n0 1  0 1  0 2  1 2\n",
        "3\n0 1\n0 1\n1 2\n0 2",
        "3,4,u,graph,2,Int64,simplegraph\n1,2\n1,2\n1,3\n2,3",
    ],
    "dimacs": ["c a remark\np edge 3 4\ne 1 2\ne 1 2\ne 2 3\ne 1 3"],
    "networkx": ["a b {}\na b {}\nb c {}\na c {}"],
    "igraph": [
        "IGRAPH U--- 3 4 --\n+ edges:\n0 -- 1 1 2   1 -- 0 0 2   2 -- 0 1",
        "IGRAPH 3f2a1bc U--- 3 4 -- \n+ edges from 3f2a1bc:\n[1] 1--2 1--2\n[3] 2--3 1--3",
    ],
    "chipfiring": ["VERTICES: P, Q, R\nEDGE: P, Q, 2\nEDGE: Q, R, 1\nEDGE: R, P, 1\n"],
    "admcycles": ["[0, 0, 0] [[1, 2, 3], [4, 5, 6], [7, 8]] [(1, 4), (2, 5), (3, 7), (6, 8)]"],
    "polymake": ["{1 1 2}\n{0 0 2}\n{0 1}", '{"_type":"common::GraphAdjacency<Undirected>","data":[[1,1,2],[2],[]]}'],
    "json": [
        '{"0": [1, 1, 2], "1": [2]}',
        '[{"From": 0, "To": 1, "Count": 2}, {"from": 1, "to": 2}, {"u": 0, "v": 2}]',
    ],
    "gml": [
        'Creator "igraph"\ngraph\n[\n directed 0\n node [ id 0 ] node [ id 1 ] node [ id 2 ]\n'
        + "".join(f" edge\n [ source {u} target {v} ]\n" for u, v in ("10", "10", "21", "20"))
        + "]"
    ],
    "pajek": ["*Vertices 3\n*Arcs\n*Edges\n1 2\n1 2\n2 3\n1 3", "*Vertices 3\n*Edgeslist\n1 2 2 3\n2 3"],
}


def test_every_name_has_a_format():
    assert sorted(FORMAT_NAMES) == sorted(format.name for format in FORMATS)


@pytest.mark.parametrize(("name", "text"), [(name, text) for name in TRIANGLES for text in TRIANGLES[name]])
def test_a_format_is_recognised_and_can_be_named(read, name, text):
    graph = read(text)
    assert isinstance(graph, ps.Skeleton) and len(graph.vertices) == 3
    assert nx.is_isomorphic(nx.MultiGraph(graph.edges), nx.MultiGraph([(0, 1), (0, 1), (1, 2), (0, 2)]))
    assert read(text, format=name) == read(text.replace("\n", "\r\n").encode("utf-16")) == graph


@pytest.mark.parametrize(
    "text",
    [
        "Graph[{1 <-> 2, 2 <-> 3}, EdgeWeight -> {1/2, 2 Sqrt[2]}]",
        "{[{1, 2}, 1/2], [{2, 3}, 2*sqrt(2)]}",
        "[(1, 2, 1//2), (2, 3, sqrt(2) + sqrt(2))]",
        "[1, 2, 0.5]\n[2, 3, 2*sqrt(2)]",
        "1 <-> 2 0.5\n2 <-> 3 sqrt(8)",
        "WeightedAdjacencyGraph[{{Infinity, 0.5`, 0}, {1/2, 0, Sqrt[8]}, {Infinity, Sqrt[8], 0}}]",
        "edges = [(1, 2), (2, 3)]\nlengths = [1/2, sqrt(8)]",
        '*Vertices 3\n1 "x y" 0.1 0.2 0.5\n*Edges\n1 2 1/2\n2 3 sqrt(8) c Red',
    ],
)
def test_lengths_in_other_systems(read, text):
    assert read(text).lengths == (Fraction(1, 2), 2 * sympy.sqrt(2))


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("3 3  0 1 2 0 2 1 1 2 1\n2 1  0 1 4\n", [(3, 4), (2, 4)]),
        (":CoKN\n;y\n;f\n", [(4, 4), (4, 5), (4, 6)]),  # nauty's copyg -i of C] C^ C~
        (">A geng -c 4\nC]\nC~\n>Z 2 graphs generated in 0.00 sec\n", [(4, 4), (4, 6)]),
        ("fork\n5 4\n0 1\n1 2\n1 3\n3 4\n\nbanana, 3\n2 3\n0 1\n0 1\n0 1\n", [(5, 4), (2, 3)]),
        ("1: 2 3\n2: 1 3\n3: 1 2\n\n1: 2\n2: 1\n", [(3, 3), (2, 1)]),
        ("0 1 1\n1 0 1\n1 1 0\n\n0 3\n3 0\n", [(3, 3), (2, 3)]),
        ("Graph 1, order 3.\n011\n101\n110\n\nGraph 2, order 3.\n010\n101\n010\n", [(3, 3), (3, 2)]),
        ("[[(0, 1), (0, 1), (0, 1)], [(0, 0), (0, 1)]]", [(2, 3), (2, 2)]),
        ("theta = [(0, 1), (0, 1), (0, 1)]\nloop = [(0, 0)]", [(2, 3), (1, 1)]),
        ("[[2] [[]] [], [1] [[1, 2]] [(1, 2)],\n [1, 1] [[1], [2]] [(1, 2)]]", [(1, 0), (1, 1), (2, 1)]),
        ('{"edges": [[0, 1]]}\n{"edges": [[0, 0]]}', [(2, 1), (1, 1)]),
    ],
)
def test_files_of_many_graphs(saved, text, sizes):
    assert [(len(graph.vertices), len(graph.edges)) for graph in ps.read_graphs(saved(text))] == sizes


def test_a_count_line_is_no_edge_below_a_name(read):
    tree = "5 4\n0 1\n1 2\n1 3\n3 4\n"
    assert (read("fork\n" + tree).name, read("fork\n" + tree).edges) == ("fork", ((0, 1), (1, 2), (1, 3), (3, 4)))
    assert [len(read(tree, format=name).edges) for name in ("counted", "edges")] == [4, 5]
    with pytest.warns(UserWarning, match="row 2 is read as an edge"):
        assert len(read("fork\n" + tree.replace("5 4", "5 3")).edges) == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5 4\n0 1\n1 2\n1 3\n3 4\n", "could be 'counted' .*V = 5, E = 4.* or 'edges' .*V = 6, E = 5"),
        ("[[1,2,3],[0,2,3],[0,1,3],[0,1,2]]", "could be 'json' .* or 'adjacency'"),
        ("{{1, 1}, {1, 1}}", "could be edges or a matrix"),
        ("(0, 0) (0, 1)\n(0, 1) (1, 1)", "two edges, or one edge between two pairs"),
        ("kite\n3 5\n0 1\n0 1\n1 2\n0 2\n", "row 2 counts 5 edges, but 4 follow"),
        ("kite\n3 3\n0 1\n0 1\n1 2\n0 2\n", "row 6: there are more rows"),
        ("3 3  0 1 2 0 2 1 1 2 1\n2 1  0 1\n", "row 2 is not the numbers of vertices and edges"),
        ("4 4 0 0 0 1  0 2 0 3 1 2 1 3", "directg or vcolg"),
        (";y\n", "the graph before it"),
        ("[(0, 1),\n (1, 2)", r"row 1: '\[' is never closed"),
        ("[(0, 1), (1, 2), ...]", "must be a pair"),
        ("[(0, 1), (1, ...)]", "'...' is not a vertex"),
        ("[(0, 1), (1 2, 3)]", "a comma may be missing"),
        ("1 <- 2\n2 <- 3", "'<-' is not a vertex"),
        ("tail,head\na,b\nb,?", r"row 3, column 2: '\?' is not a vertex"),
        ("0 1: 3\n1 2: 4", "'1:' is not a vertex"),
        ("e 1 2\ne 2 3", "begins each row"),
        ("a: 0 1\nb: 0 1", "the neighbour 0 has no row"),
        ("1: 2 3\n2: 1\n3: 2", "from 1 to 3 has no opposite"),
        ("LineGraph[{1 <-> 2, 2 <-> 3}]", "no code is run"),
        ("G.add_edges_from([(0, 1)])\nG.add_edges_from([(1, 2)])", "row 1 adds to a graph"),
        ("0 2 1\n2 0 3\n1 4 0", "not symmetric"),
        ("1 1 1 0 0 0\n1 0 0 1 1 0\n0 1 0 1 0 1\n0 0 1 0 1 1", "resembles an incidence matrix"),
        ("graph G {\n 1 -- 2;\n}", "resembles Graphviz's DOT"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1", "resembles Matrix Market"),
        ("[0] [[1, 2]] [(1, 2), (1, 2)]", "not two half-edges"),
        ("*Vertices 2\n*Edges\n1 3", "ends at 3"),
        ("graph [ node [ id 0 ] edge [ source 0 target 1 ] ]", "undefined target"),
        ("Dear reader, this is a letter about some graphs.\nIt has no graph in it, I fear.", "no known format"),
    ],
)
def test_a_refusal_names_its_cause(read, text, message):
    with pytest.raises(ps.SkeletonError, match=message) as caught:
        read(text)
    assert "disconnected" not in str(caught.value) and "header" not in str(caught.value)


def test_polymake_incidence_on_request(read):
    text = '{"_type":"common::IncidenceMatrix<NonSymmetric>","data":[[0,1],[1,2],{"cols":3}]}'
    with pytest.raises(ps.SkeletonError, match="polymake's IncidenceMatrix"):
        read(text)
    assert read(text, format="polymake").edges == ((0, 0), (0, 1), (1, 1))


def test_the_format_settles_a_doubt(read):
    for text in ("1 1\n1 1", "[[1, 1], [1, 1]]", "{{1, 1}, {1, 1}}", "[1, 1]\n[1, 1]"):
        assert read(text, format="edges").edges == ((1, 1), (1, 1))
        assert read(text, format="matrix").edges == ((0, 0), (0, 1), (1, 1))
    assert ps.read_graph([[1, 1], [1, 1]], format="edges").genus == 2
    with pytest.raises(ps.InputError, match="format must be one of"):
        read("0 1", format="csv")


def test_labels_with_brackets_stay_labels(read):
    assert read("v[1] v[2]\nv[2] v[3]").vertices == ("v[1]", "v[2]", "v[3]")
    assert read("(0, 0)\t(0, 1)\n(0, 1)\t(1, 1)").vertices == ("(0, 0)", "(0, 1)", "(1, 1)")
    assert read("[[[0, 0], [0, 1]], [[0, 1], [1, 1]]]").vertices == ((0, 0), (0, 1), (1, 1))


def test_gml_keeps_order_direction_and_digits(read):
    edges = [(1, 0, "0.12345678901234567890123"), (0, 0, "1e-3"), (0, 1, "7")]
    text = 'graph [ node [ id 0 label "p" ] node [ id 1 label "q" ]\n'
    graph = read(text + "".join(f"edge [ source {u} target {v} weight {x} ]\n" for u, v, x in edges) + "]")
    assert graph.skeleton.edges == (("q", "p"), ("p", "p"), ("p", "q"))
    assert graph.lengths == tuple(Fraction(x) for *_, x in edges)


@st.composite
def multigraphs(draw):
    size = draw(st.integers(2, 6))
    edges = [(draw(st.integers(0, v - 1)), v) for v in range(1, size)]
    return edges + draw(st.lists(st.tuples(*[st.integers(0, size - 1)] * 2), min_size=3, max_size=6))


@pytest.mark.filterwarnings("ignore:.*both directions")
@settings(max_examples=10, deadline=None, derandomize=True, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(multigraphs())
def test_every_spelling_of_a_list_gives_its_edges(read, edges):
    for pattern in ("({}, {})", "[{}, {}]", "{{{},{}}}", "{} <-> {}", "{}->{}", "UndirectedEdge[{}, {}]"):
        items = [pattern.format(*edge) for edge in edges]
        for text in ("\n".join(items), f"g = {{{', '.join(items)}}};"):
            assert read(text).edges == tuple(edges)
    graph = nx.MultiGraph(edges)
    for text in ("\n".join(nx.generate_gml(graph)), json.dumps({"edges": list(graph.edges)})):
        assert read(text).edges == tuple(graph.edges())
