import pickle
import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import paramsys as ps

LENGTHS = [4, 9, 7, 8, 6, 10]
QUESTIONS = {
    "rank": lambda *graph, **metric: ps.rank(*graph, {0: 2, 1: 1}, **metric),
    "gonality": ps.gonality,
    "weierstrass_locus": ps.weierstrass_locus,
    "brill_noether": lambda *graph, **metric: repr(ps.brill_noether(*graph, 1, 3, **metric)),
    "reduced_divisor": lambda *graph, **metric: ps.reduced_divisor(*graph, None, 0, **metric),
    "linear_equivalence": lambda *graph, **metric: ps.linear_equivalence(*graph, None, "K", **metric),
    "is_realizable": ps.is_realizable,
    "Subgraph": lambda *graph, **metric: ps.Subgraph(*graph, [0], **metric).graph,
    "RationalFunction": lambda *graph, **metric: ps.RationalFunction(*graph, dict.fromkeys(range(4), 1), **metric),
    "divisor_tikz": lambda *graph, **metric: ps.divisor_tikz(None, *graph, **metric),
}


@pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)
def test_each_way_to_give_a_graph_has_the_same_answer(ask):
    graph = ps.MetricGraph("K4", LENGTHS)
    named_edges = [
        (u, v, {"name": e, "length": x}) for (u, v), e, x in zip(graph.edges, graph.edge_names, LENGTHS, strict=True)
    ]
    expected = ask(graph)
    assert ask("K4", metric=LENGTHS) == ask(graph.skeleton, metric=LENGTHS) == expected
    assert ask(ps.MetricGraph("K4", "unit"), metric=LENGTHS) == expected
    assert ask(graph.to_networkx()) == ask(named_edges) == expected


def test_a_graph_without_lengths_or_with_a_divisor_of_its_own_is_refused():
    with pytest.raises(ps.MetricError, match="metric="):
        ps.rank("K4", LENGTHS)
    with pytest.raises(ps.InputError, match="divisor of its own"):
        ps.rank(ps.linear_system("theta", [1, 2, 3], divisor="2K"), metric=[1, 2, 3])


@pytest.mark.parametrize(
    "graph",
    [
        ps.MetricGraph("K4", [4, "1/3", "sqrt(2)", 8, 6, 10]),
        ps.MetricGraph([(2, 0, 1), (1, 1, 2), (0, 2, 3), (2, 1, 4), (2, 0, 5)]),
        ps.MetricGraph(
            ps.Skeleton([("b", (0, 1)), (3, "b")], ["1", "0"], vertices=[3, (0, 1), "b"], weights={3: 2}), [1, 2]
        ),
        ps.MetricGraph(ps.Skeleton([], weights=[2]), []),
        ps.chain_of_loops(4, [2, 1, 0, 5]),
    ],
)
def test_networkx_reads_back_to_an_equal_graph(graph):
    network = pickle.loads(pickle.dumps(graph.to_networkx()))
    assert sorted(map(str, nx.get_edge_attributes(network, "length").values())) == sorted(map(str, graph.lengths))
    assert network.number_of_edges() - len(network) + 1 + sum(graph.skeleton.weights.values()) == graph.genus
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert ps.MetricGraph(network) == ps.MetricGraph(network.copy()) == graph
        assert ps.Skeleton(ps.read_graph(network)) == graph.skeleton


def test_a_notebook_shows_the_ends_and_the_lengths():
    html = ps.MetricGraph([("p", "q", Fraction(1, 3)), ("q", "q", 2)])._repr_html_()
    assert "<svg" in html and "e0: p \N{RIGHTWARDS ARROW} q" in html and "e0 = 1/3" in html


@pytest.mark.parametrize("torsion", [2, 3, [5, 2, 7, 3], np.array([4, 4, 2, 3])])
def test_the_torsion_order_is_the_least_multiple_at_which_neighbours_are_equivalent(torsion):
    chain = ps.chain_of_loops(4, torsion)
    orders = [
        next(k for k in range(1, 9) if ps.linear_equivalence(chain, {i: k}, {i + 1: k}) is not None) for i in range(4)
    ]
    assert orders == list(np.broadcast_to(torsion, 4))
    assert ps.MetricGraph(chain.skeleton.name) == chain


@pytest.mark.parametrize("genus", range(1, 7))
def test_chains_have_the_gonality_of_the_theorems(genus):
    generic = (genus + 3) // 2
    assert ps.chain_of_loops(genus).genus == ps.chain_of_loops(genus, 1).genus == genus
    assert [ps.gonality(ps.chain_of_loops(genus, k)) for k in (None, 2, 3)] == [generic, 2, min(3, generic)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((0,), "genus"), ((2.5,), "genus"), ((3, [2, 2]), "not 2"), ((3, -1), "not -1"), ((2, "22"), "not '22'")],
)
def test_a_bad_chain_is_refused(arguments, cause):
    with pytest.raises(ps.SkeletonError, match=cause):
        ps.chain_of_loops(*arguments)
