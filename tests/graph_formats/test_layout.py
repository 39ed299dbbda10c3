"""Tables with titles, footers and several graphs, as people type and paste them and as pandas and NumPy write them."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import sympy

import paramsys as ps

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

K4 = ((1, 2), (1, 3), (1, 4), (2, 3), (2, 4), (3, 4))
FROM_ZERO = tuple((u - 1, v - 1) for u, v in K4)
LENGTHS = (4, 9, 7, 8, 6, 10)


def typed(pattern, labels="01234"):
    return "".join(pattern.format(labels[u], labels[v], x) + "\n" for (u, v), x in zip(K4, LENGTHS, strict=True))


PLAIN = typed("{} {}")
TABLES = {
    "plain": PLAIN,
    "lengths": typed("{} {} {}"),
    "commas": typed("{},{},{}"),
    "letters": typed("{} {}", "-ABCD"),
    "words": typed("{} {}", ["", "Rome", "Oslo", "Bern", "Kyiv"]),
    "headed": "u,v,length\n" + typed("{},{},{}"),
    "matrix": "0 1 1 1\n1 0 1 1\n1 1 0 1\n1 1 1 0\n",
}


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("title", ["Graph 1", "Graph A", "Example 2.3", "K4", "My graph", "n = 4", "Graph 1\n======"])
def test_a_title_is_no_edge(read, table, title):
    assert read(f"{title}\n{TABLES[table]}") == read(TABLES[table])


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("footer", ["genus 3", "genus: 3", "6 edges", "Total 44", "end", "g = 3"])
def test_a_footer_is_no_edge_and_is_named(read, table, footer):
    with pytest.warns(UserWarning, match=f"row {TABLES[table].count(chr(10)) + 1}: '{footer}' stands apart"):
        graph = read(f"{TABLES[table]}{footer}\n")
    assert graph == read(TABLES[table])


@pytest.mark.parametrize("titles", [("Graph 1", "Graph 2"), ("K4", "theta"), ("Sample 1", "Sample 2")])
def test_a_title_begins_another_graph(saved, titles):
    graphs = ps.read_graphs(saved(f"{titles[0]}\n{PLAIN}\n{titles[1]}\n1 2\n1 2\n1 2\n"))
    assert [(graph.name, graph.edges) for graph in graphs] == [(titles[0], K4), (titles[1], ((1, 2),) * 3)]


@pytest.mark.parametrize(
    ("text", "message", "n_edges"),
    [
        (f"# Graph 1\n{PLAIN}\n# Graph 2\n1 2\n1 2\n1 2\n", "row 10: .*one graph", 9),
        (f"{PLAIN}\n1 2\n1 2\n1 2\n", "row 8: .*one graph", 9),
        (f"Petersen 2\n{PLAIN}", "row 1: 'Petersen' is unlike", 7),
        (PLAIN.replace("2 4", "2 l"), "row 5: 'l' is unlike", 6),
        (pd.DataFrame(FROM_ZERO).to_csv(index=False), "row 1: 0,1 .*pandas", 7),
        (pd.DataFrame(K4).to_string(index=False), "row 1: 0,1 .*pandas", 7),
        (pd.DataFrame(nx.complete_bipartite_graph(3, 3).edges).to_csv(index=False), "row 1: 0,1 .*pandas", 10),
        (pd.DataFrame([(0, 1), (0, 1), (0, 1)]).to_csv(index=False), "row 1: 0,1 .*pandas", 4),
    ],
)
def test_a_doubt_names_its_row_and_can_be_settled(read, text, message, n_edges):
    with pytest.warns(UserWarning, match=message):
        graph = read(text)
    assert len(graph.edges) == n_edges and read(text, header=False) == graph


def test_header_skips_the_first_row(read):
    with pytest.warns(UserWarning, match="row 1: 0,1,2 .*pandas"):
        read("0,1,2\n0,1,4\n0,1,9\n0,1,7\n")
    assert read("0,1,2\n0,1,4\n0,1,9\n0,1,7\n", header=True) == ps.MetricGraph("theta", [4, 9, 7])
    assert read(pd.DataFrame(FROM_ZERO).to_csv(index=False), header=True).edges == FROM_ZERO
    assert read(f"Petersen 2\n{PLAIN}", header=True).edges == K4
    assert read("left,right,multiplicity\n0,1,3\n", header=True).edges == ((0, 1),) * 3
    assert ps.read_graph(pd.DataFrame(K4, columns=["a", "b"]), header=True).edges == K4
    assert len(read(f"Graph 1\n{PLAIN}", header=False).edges) == 7
    with pytest.raises(ps.InputError, match="header must be True, False or None"):
        read(PLAIN, header=0)


@pytest.mark.parametrize(
    "text",
    [
        "0,1\n0,2\n0,3\n1,2\n1,3\n2,3\n",
        "0,1\n1,2\n2,3\n3,4\n",
        "0,1\n0,1\n0,1\n",
        "0,1\n0,1\n0,2\n1,3\n2,3\n2,3\n",
        "0,1,2\n0,2,3\n0,3,4\n1,2,5\n1,3,6\n2,3,7\n",
        "a 1\na 2\nb 1\nb 2\n",
        "0 1\n1 x\nx 0\n",
        "a A\na B\nb A\nb B\n",
        "1 2\n\n1 3\n\n2 3\n",
        "1 2\n1 3\n1 4\n\n2 3\n2 4\n\n3 4\n",
        "x-1 x-2 4\nx-2 x-3 5\n",
        "table chair\nchair lamp\nlamp table\n",
    ],
)
def test_an_ordinary_list_is_read_whole_and_in_silence(read, text):
    graph = read(text)
    assert len(getattr(graph, "skeleton", graph).edges) == sum(map(bool, text.splitlines()))


@pytest.mark.parametrize(
    "pattern",
    ["{}-{} {}", "{}-{}: {}", "{}\u2013{} = {}", "{} - {}: {}", "{}->{} {}", "{}-{},{}", r"${}$ & {} & {} \\ \hline"],
)
def test_rows_as_they_are_typed(read, pattern):
    graph = read(typed(pattern))
    assert (graph.skeleton.edges, graph.lengths) == (K4, LENGTHS)


@pytest.mark.parametrize(
    "text",
    [
        typed("{}\u2013{}"),
        "| u | v |\n|---|:-:|\n" + typed("| {} | {} |"),
        "\\begin{tabular}{cc}\n\\toprule\n$u$ & $v$ \\\\\n" + typed(r"{} & {} \\") + "\\end{tabular}\n",
        pd.DataFrame(K4).to_csv(),
        pd.DataFrame(K4).to_string(),
        pd.DataFrame(K4, columns=["from", "to"]).to_string(),
        pd.DataFrame(K4, columns=["a", "b"]).to_csv(index=False),
        "Undirected graph with 4 nodes and the following edges:\n(1, 2)(1, 3)(1, 4)\n(2, 3)(2, 4)(3, 4)\n",
    ],
)
def test_pasted_tables(read, text):
    assert read(text).edges == K4


def test_what_polars_prints(read):
    with pytest.warns(UserWarning, match="'i64 i64' stands apart"):
        assert read(str(pl.DataFrame(K4, ["u", "v"], orient="row"))).edges == K4


def test_numbered_columns_of_pandas(read, tmp_path):
    theta = pd.DataFrame([(0, 1, 4), (0, 1, 9), (0, 1, 7)])
    theta.to_parquet(tmp_path / "theta.parquet")
    assert ps.read_graph(tmp_path / "theta.parquet") == read(theta.to_csv()) == ps.MetricGraph("theta", [4, 9, 7])
    with pytest.warns(UserWarning, match="may only count the rows"):
        read(pd.DataFrame(K4).to_csv(header=False))


def test_vertices_that_numpy_saved_sort_as_numbers(tmp_path):
    np.savetxt(tmp_path / "g.txt", [(i, (i + 1) % 11, 1) for i in range(11)] + [(1, 10, 1)] * 2)
    graph = ps.read_graph(tmp_path / "g.txt")
    assert graph.skeleton.vertices == tuple(range(11)) and ps.rank(graph, [0, 1, *[0] * 8, 1]) == 1


@pytest.mark.parametrize(
    ("text", "length"),
    [
        ("\u00bd", Fraction(1, 2)),
        ("1\u00be", Fraction(7, 4)),
        ("\u221a2", sympy.sqrt(2)),
        ("1+2\u221a3", 1 + 2 * sympy.sqrt(3)),
        (r"\frac{1}{3}", Fraction(1, 3)),
    ],
)
def test_typeset_lengths(read, text, length):
    assert read(f"1 2 4\n1 2 {text}\n").lengths == (4, length)


def test_a_letter_in_the_wrong_case(read):
    with pytest.warns(UserWarning, match="'C' and 'c' are read as two vertices"):
        read("a b\na c\na d\nb c\nb d\nC d\n")


def test_other_programs(read):
    assert read("Graph('C~')").edges == read("sage: G.graph6_string()\n'C~'\n").edges == FROM_ZERO
    with pytest.warns(UserWarning, match="row 5: 'Acyclic: No' stands apart"):
        assert read("1: 2 3\n2: 1 3\n3: 1 2\n\nAcyclic: No\nGirth: 3\nNumber of Edges: 3\nRadius: 1\n").genus == 1
    with pytest.raises(ps.SkeletonError, match="not symbols such as 'x'"):
        read("E = [(u, v, x), (u, w, y/2), (w, v, y/2)]")
    with pytest.raises(ps.SkeletonError, match="row 1: source is a list of single values"):
        read("source = [1 1 1 2];\ntarget = [2 2 2 2];\nL = [3 5 7 2];")


def test_whole_numbers_in_any_spelling_are_one_vertex(read):
    assert read("1E+00,2\n\uff12,1.0\n").edges == ((1, 2), (2, 1))


@pytest.mark.parametrize("format", [None, "edges", "matrix"])
@pytest.mark.parametrize("text", ['""', "---\n", "\u2003\n", "u,v\n", '1 2\n2 3\n" " 2\n'])
def test_a_table_with_nothing_in_it_is_refused(read, text, format):
    with pytest.raises(ps.SkeletonError):
        read(text, format=format)
