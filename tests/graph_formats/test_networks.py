"""Laplacians, resistances and conductances, and the printouts, scripts and quoted tables that they come in."""

import csv
import io
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import paramsys as ps

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

DOUBLE = ((0, 1), (0, 1))
TRIANGLE = ((0, 1), (0, 2), (1, 2))
REDUCED = [[3, -1, -1], [-1, 4, -2], [-1, -2, 3]]  # its determinant is 13
THIRDS = "0.6667 -0.3333 -0.3333\n-0.3333 0.6667 -0.3333\n-0.3333 -0.3333 0.6667"


@pytest.mark.parametrize(
    "text",
    [
        "o3 = | 0 2 |\n     | 2 0 |\n\n              2       2\no3 : Matrix ZZ  <-- ZZ\n",
        "o3 = {1} | 0 2 |\n     {1} | 2 0 |\n\n         2        2\no3 : Matrix RR  <--- RR\n       53       53\n",
        "| 0 2 |\n| 2 0 |\n\n         2       2\nMatrix ZZ  <-- ZZ\n",
        "sage: A\n[0 2]\n[2 0]\nsage: A.parent()\nFull MatrixSpace of 2 by 2 dense matrices over Integer Ring\n",
        "A =\n\n  2x2 int8 array\n\n   0   2\n   2   0\n",
        "[[0. 2.]\n [2. 0.]]\n<class 'numpy.ndarray'>\nfloat64\n",
        "{{0, 2}, {2, 0}} // MatrixForm",
        "Adjacency matrix:\n0 2\n2 0\n",
    ],
)
def test_the_type_of_a_matrix_is_no_row(read, text):
    assert read(text).edges == DOUBLE


@pytest.mark.parametrize("text", ["sage: A\n[0 2]\n[2 0]\nsage: B\n[0 3]\n[3 0]", "A =\n0 2\n2 0\n\nB =\n0 3\n3 0"])
def test_two_printed_matrices(saved, text):
    assert [graph.edges for graph in ps.read_graphs(saved(text))] == [DOUBLE, ((0, 1),) * 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("  (0, 1)\t2\n  (1, 0)\t2\n", "sparse matrix"),
        ("L =\n   1.0e+03 *\n\n  1 -1\n -1 1\n", "mat2str"),
        ("1 -2 0\n-2 3 -1\n0 -1 1", "row 1: in a Laplacian, the diagonal entry makes up"),
        ("2 -1 -1\n-1 2 -1\n0 -1 1", "not symmetric"),
        ("[2 -1 1]\n[-1 2 -1]\n[1 -1 2]", "only a Laplacian has negative entries"),
    ],
)
def test_a_matrix_that_is_refused(read, text, cause):
    with pytest.raises(ps.SkeletonError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "0.125 -0.125\n-0.125 0.125",
        "-0.125 0.125\n0.125 -0.125",
        "1,25e-1;-1,25e-1\n-1,25e-1;1,25e-1",
        "o1 = | .125  -.125 |\n     | -.125 .125  |",
        "Out[1]= {{1/8, -(1/8)}, {-(1/8), 1/8}}",
        "2\u00d72 Matrix{Rational{Int64}}:\n  1//8  -1//8\n -1//8   1//8",
        "array([[ 0.125, -0.125],\n       [-0.125,  0.125]], dtype=float32)",
        "0,1\n0.125,-0.125\n-0.125,0.125",
        '"","V1","V2"\n"1",0.125,-0.125\n"2",-0.125,0.125',
        '{"laplacian": [[0.125, -0.125], [-0.125, 0.125]]}',
    ],
)
def test_a_laplacian_of_one_edge(read, text):
    assert read(text).lengths == (8,)


def test_a_weighted_laplacian(read):
    graph = read("[ 3/4 -1/2 -1/4]\n[-1/2  5/6 -1/3]\n[-1/4 -1/3 7/12]")
    assert (graph.edges, graph.lengths) == (TRIANGLE, (2, 4, 3))
    assert ps.resistance(graph, 0, 1) == Fraction(14, 9)
    assert read("2 -2\n-2 2").edges == DOUBLE
    assert read("2 -2\n-2 2", numbers="lengths").lengths == (Fraction(1, 2),)
    with pytest.raises(ps.SkeletonError, match=r"cannot be 1/2.*--numbers lengths"):
        read("0.5 -0.5\n-0.5 0.5", numbers="multiplicities")


@pytest.mark.parametrize("kind", [list, np.array, sympy.Matrix, lambda rows: tuple(map(tuple, rows))])
def test_a_reduced_laplacian(read, kind):
    edges = ((0, 1), (0, 2), (0, 3), (1, 2), (1, 2), (1, 3))
    assert ps.Skeleton(kind(REDUCED)).edges == ps.read_graph(kind(REDUCED)).edges == read(str(REDUCED)).edges == edges
    assert ps.critical_group(kind(REDUCED)) == (13,)


def test_laplacians_in_memory():
    assert ps.Skeleton(np.array([[2, -1], [-1, 2]])).edges == TRIANGLE
    with pytest.warns(UserWarning, match="read as two edges"):
        assert ps.Skeleton([[2, -1], [-1, 2]]).edges == ((2, -1), (-1, 2))
    assert ps.Skeleton([(1, -1), (-1, 1)]).edges == ((1, -1), (-1, 1))
    assert ps.MetricGraph(np.array([[0.5, -0.5], [-0.5, 0.5]])).lengths == (2,)
    assert ps.read_graph(pd.DataFrame(REDUCED, columns=["a", "sink", "c"])).vertices == ("a", "sink", "c", "sink_")


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 9), min_size=6, max_size=6), st.booleans())
def test_a_laplacian_of_floats_gives_back_its_graph(tenths, is_reduced):
    conductances = np.zeros((4, 4))
    conductances[np.triu_indices(4, 1)] = [x / 10 for x in tenths]
    conductances += conductances.T
    laplacian = np.diag(conductances.sum(axis=1)) - conductances
    graph = ps.read_graph(pd.DataFrame(laplacian[:3, :3] if is_reduced else laplacian))
    assert graph.edges == tuple(nx.complete_graph(4).edges)
    assert graph.lengths == tuple(Fraction(10, x) for x in tenths)


def test_rounding_is_not_taken_for_a_sink(read):
    with pytest.raises(ps.SkeletonError, match=r"row 1 of the Laplacian sums to 0.0001.*fractions.*--numbers lengths"):
        read(THIRDS)
    assert read(THIRDS.replace("0.6667", "2/3").replace("0.3333", "1/3")).lengths == (3, 3, 3)
    with pytest.warns(UserWarning, match="taken for 0"):
        assert read(THIRDS, numbers="lengths").lengths == (Fraction(10000, 3333),) * 3
    with pytest.warns(UserWarning, match=r"0.3333 gives the length 10000/3333"):
        read("0.3333 -0.3333\n-0.3333 0.3333")
    assert read("10.1 -10\n-10 10").lengths == (Fraction(1, 10), 10)


@pytest.mark.parametrize(
    ("heading", "length"),
    [
        *[(x, 4) for x in ("resistance", "Resistance (k\u03a9)", "resistance_ohms", "R [\u2126]", "ohms")],
        *[(x, Fraction(1, 4)) for x in ("conductance", "Conductances", "G (mS)", "conductance_S", "edge_conductance")],
    ],
)
def test_resistances_and_conductances(read, heading, length):
    assert read(f"from,to,{heading}\na,b,4").lengths == (length,)
    assert read(f'{{"edges": [[0, 1]], "{heading}": [4]}}').lengths == (length,)
    assert ps.MetricGraph(nx.Graph([(0, 1, {heading: 4})])).lengths == (length,)
    assert ps.read_graph(pd.DataFrame({"u": [0], "v": [1], heading: [4]})).lengths == (length,)


def test_units_in_cells(read):
    assert read("u,v,resistance\n0,1,4.7k\n0,1,2 \u03a9\n0,1,1 Mohm").lengths == (4700, 2, 10**6)
    assert read("u;v;conductance\n0;1;2,5 mS").lengths == (400,)
    with pytest.raises(ps.MetricError, match=r"row 2, column 'conductance'.*positive"):
        read("u,v,conductance\n0,1,0")


def test_conductances_that_are_not_read_draw_a_warning(read):
    assert read("u,v,resistance,conductance\n0,1,2,0.5").lengths == (2,)
    with pytest.warns(UserWarning, match="from 'weight', so 'conductance' is not read"):
        assert read("u,v,weight,conductance\n0,1,2,2").lengths == (2,)
    with pytest.warns(UserWarning, match="the columns tail, head and conductance"):
        assert read("# conductances\n0 1 4").lengths == (4,)
    assert read("tail head conductance\n0 1 4").lengths == (Fraction(1, 4),)


@pytest.mark.parametrize(
    "names",
    [
        ("edges", "lengths", "edges", "lengths"),
        ("E1", "lengths1", "E2", "lengths2"),
        ("Graph 1\nE", "resistances", "Graph 2\nE", "resistances"),
        ("loop_edges", "loop_lengths", "path_edges", "path_lengths"),
    ],
)
def test_a_script_of_several_graphs(saved, names):
    text = "{} = [(0, 1), (0, 1)]\n{} = [1, 2]\n\n{} = [(0, 1)]\n{} = [3]".format(*names)
    assert [(x.edges, x.lengths) for x in ps.read_graphs(saved(text))] == [(DOUBLE, (1, 2)), (((0, 1),), (3,))]


@pytest.mark.parametrize(
    "text", ["E = [(0, 1)]\nlengths = [2]\nE = [(1, 2)]", "V = [0, 1]\nE1 = [(0, 1)]\nE2 = [(1, 0)]"]
)
def test_a_part_that_graphs_may_share_is_refused(saved, text):
    with pytest.raises(ps.SkeletonError, match="Assign each part anew"):
        ps.read_graphs(saved(text))


@pytest.mark.parametrize("delimiter", ",;\t| ")
@pytest.mark.parametrize("quoting", [csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])
@pytest.mark.parametrize(("a", "b"), [("a", "b"), ("St. Louis, MO", 'the "Loop"'), ("x # 1", "y - z")])
def test_quoted_text(read, saved, delimiter, quoting, a, b):
    def table(*rows):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(rows)
        return text.getvalue()

    graph = read(table(["from", "to", "length"], [a, b, 1], [b, a, 2]))
    assert (graph.edges, graph.lengths) == (((a, b), (b, a)), (1, 2))
    metrics = ps.read_metrics(saved(table(["run", "e0", "e1"], [a, 1, 2], [b, 3, 4]), "metrics.csv"), graph.skeleton)
    assert metrics.values.tolist() == [[a, 1, 2], [b, 3, 4]]


def test_single_quotes(read):
    assert read("'from','to'\n'a','b'\n'b','c'").edges == (("a", "b"), ("b", "c"))
    assert read("Graph('C~', name='K4')").genus == read("'C~',").genus == 3
