"""Symmetries: all of them against NetworkX, and the subgroups on which released cell ids rest."""

import hashlib
import os
import random
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from strategies import skeletons

import paramsys as ps
from paramsys.graph.isomorphism import in_table_order
from paramsys.graph.skeleton import half_edge_ends
from paramsys.graph.symmetry import ColouredGraph


def automorphisms(skeleton):
    return ColouredGraph(skeleton, [0] * len(skeleton.vertices)).automorphisms()


@given(skeletons(max_vertices=6, max_edges=7))
def test_the_maps_of_the_vertices_are_those_of_networkx(skeleton):
    ends, graph = half_edge_ends(skeleton), nx.MultiGraph(list(skeleton.edges))
    group = automorphisms(skeleton)
    assert group.tolist() == sorted(group.tolist()) and (group[:, ::2] ^ 1 == group[:, 1::2]).all()
    expected = {
        tuple(image[v] for v in ends) for image in nx.isomorphism.MultiGraphMatcher(graph, graph).isomorphisms_iter()
    }
    assert set(map(tuple, ends[group].tolist())) == expected


def test_a_long_cycle_has_its_dihedral_group():
    assert len(automorphisms(ps.Skeleton.named("C300"))) == 600


@pytest.mark.parametrize(
    ("graph", "digest"),
    [
        (nx.complete_graph(7), "9e245a11"),
        (nx.balanced_tree(2, 4), "cf32d6cc"),
        (nx.complete_bipartite_graph(4, 5), "08e6d462"),
    ],
)
def test_a_large_group_gives_way_to_the_subgroup_of_release_1(graph, digest):
    group = automorphisms(ps.Skeleton(list(graph.edges), vertices=range(len(graph))))
    assert hashlib.md5(np.asarray(group, "<i8").tobytes()).hexdigest()[:8] == digest


@pytest.mark.parametrize(
    ("graph", "digest"),
    [
        (nx.balanced_tree(3, 3), "afe12aa6"),
        (nx.balanced_tree(2, 5), "a61d9400"),
        (nx.complete_bipartite_graph(3, 9), "00f7dce1"),
    ],
)
def test_the_order_of_the_maps_is_that_of_the_releases(graph, digest):
    """Under these labels, to try the vertices in sorted order would give another subgroup."""
    labels = list(range(len(graph)))
    random.Random(0).shuffle(labels)
    group = automorphisms(ps.Skeleton([(labels[u], labels[v]) for u, v in graph.edges]))
    assert hashlib.md5(np.asarray(group, "<i8").tobytes()).hexdigest()[:8] == digest


@pytest.mark.skipif(sys.implementation.name != "cpython" or sys.version_info[:2] != (3, 11), reason="its own sets")
@given(st.lists(st.integers(0, 40) | st.integers(0, 10**5), max_size=150))
def test_the_table_is_the_set_of_python_311(numbers):
    assert in_table_order(numbers) == list(set(numbers))


PRINTED = """
import networkx as nx, paramsys as ps
from paramsys.graph.symmetry import ColouredGraph

tree = ps.Skeleton([(f"v{u}", f"v{v}") for u, v in nx.balanced_tree(3, 3).edges])
coloured = ColouredGraph(tree, ["a"] * 40)
print(coloured.fingerprint, coloured.automorphisms().tolist())
G = ps.MetricGraph(ps.Skeleton(list(zip("aabccd", "bbcadd")), "pqrstu"), "1, sqrt(2), sqrt(3), 2, pi, 1")
print(ps.rank(G).evidence, ps.reduced_divisor(G, "2K", "q@1"), ps.weierstrass_locus(G).components)
print(ps.jacobian(G).break_divisor({"a": 3}), ps.resistance(G.skeleton, "a", "d"), ps.tau_constant(G))
"""


@pytest.mark.slow
def test_nothing_depends_on_the_hash_seed():
    printed = {
        subprocess.check_output([sys.executable, "-c", PRINTED], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "123"
    }
    assert len(printed) == 1
