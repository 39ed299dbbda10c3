"""What holds for every value that the package hands out."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import paramsys as ps
from paramsys.exact.relations import read_relations

THETA = ps.MetricGraph("theta", [2, 3, 4])
K4 = ps.MetricGraph("K4", [4, 9, 7, 8, 6, 10])
TREE = ps.MetricGraph("path2", [1, 2])
POINT = ps.MetricGraph(ps.Skeleton([]), [])

# For each: an empty one, and then some of the least that are not.
EMPTY_AND_NOT = {
    "brill_noether": lambda: [ps.brill_noether(K4, 1, 2), ps.brill_noether(THETA, 1, 2), ps.brill_noether(TREE, 0, 0)],
    "a lookup of W": lambda: [ps.brill_noether_catalog("020", 1, 2).query([1, 1, 1, c, 1, 1]) for c in (2, 1)],
    "linear_system": lambda: [ps.linear_system(THETA, divisor=d) for d in ([1, -1], [0, 0])],
    "get_catalog": lambda: [ps.get_catalog("theta", d) for d in ([0, -1], [0, 0])],
    "brill_noether_catalog": lambda: [ps.brill_noether_catalog(name, 1, 2) for name in ("K4", "020")],
    "weierstrass_locus": lambda: [ps.weierstrass_locus(TREE, {0: 1}), ps.weierstrass_locus(THETA)],
    "Subgraph": lambda: [ps.Subgraph(THETA), ps.Subgraph(THETA, [("e0", 1)]), ps.Subgraph(POINT, [0])],
    "Divisor": lambda: [ps.Divisor({0: 1}) - {0: 1}, ps.Divisor({0: 1, 1: -1})],
    "reduced_divisor": lambda: [ps.reduced_divisor(TREE, chips, 0) for chips in ([1, 0, -1], [1, 0, 0])],
    "polyhedral_complex": lambda: [ps.linear_system(THETA, divisor=d).polyhedral_complex() for d in ([1, -1], [0, 0])],
    "face_poset": lambda: [ps.linear_system(THETA, divisor=d).face_poset() for d in ([1, -1], [0, 0])],
    "gonality_locus": lambda: [ps.gonality_locus("K4", 2), *ps.gonality_locus("K4", 3)],
    # The zero function is an answer, and so is a chamber without cells: it is a set of metrics.
    "linear_equivalence": lambda: [ps.linear_equivalence(THETA, [1, 0], other) for other in ([0, 1], [1, 0])],
    "chamber_of": lambda: [None, ps.chamber_of(ps.get_catalog("theta", [1, -1]), [1, 1, 1])],
}


@pytest.mark.parametrize("name", EMPTY_AND_NOT)
def test_a_result_is_false_exactly_when_it_is_empty(name):
    empty, *others = EMPTY_AND_NOT[name]()
    assert not empty and others and all(others)


def values():
    """Two different values of each type that users can hold. Labels are text, whose hash differs between processes."""
    skeleton = ps.Skeleton([("p", "q")] * 3, "abc")
    graphs = [ps.MetricGraph(skeleton, [2, length, 4]) for length in (3, "sqrt(7)")]
    systems = [ps.linear_system(graph) for graph in graphs]
    loci = [ps.weierstrass_locus(graph) for graph in graphs]
    special = ps.get_catalog(skeleton, {"p": 3, "q": -1})
    found = {
        "Skeleton": [skeleton, ps.Skeleton(skeleton, weights={"p": 1})],
        "MetricGraph": graphs,
        "Point": [ps.Point("a", 1), ps.Point("a", "sqrt(2)")],
        "RelativePoint": [ps.RelativePoint("a"), ps.RelativePoint("b")],
        "Divisor": [ps.Divisor({"p": 1, ps.Point("a", x): 2}) for x in (1, "sqrt(2)")],
        "a vertex of |D|": [system.extremal_generators[1] for system in systems],
        "RationalFunction": [system.extremal_generators[1].function for system in systems],
        "Subgraph": [ps.Subgraph(graph, ["p", ("c", 1)], ["b"]) for graph in graphs],
        "LinearSystem": systems,
        "Cell": [system.anchor(0) for system in systems],
        "a location": [system.locate(system.divisor) for system in systems],
        "a term": [system.tropical_combination(system.extremal_generators[1].function)[-1] for system in systems],
        "a polyhedral complex": [system.polyhedral_complex() for system in systems],
        "a rank": [ps.rank(graphs[1], {"p": n}) for n in (2, 3)],
        "a gonality": [ps.gonality(graphs[1], r) for r in (1, 2)],
        "a realizability": [ps.is_realizable(ps.MetricGraph(name, "unit")) for name in ("theta", "dumbbell")],
        "WeierstrassLocus": loci,
        "a component": [locus.components[1] for locus in loci],
        "BrillNoetherLocus": [ps.brill_noether(graph, 0, 1) for graph in graphs],
        "a piece": [ps.brill_noether(graph, 0, 1).pieces[-1] for graph in graphs],
        "Jacobian": [ps.jacobian(graph) for graph in graphs],
        "Cone": ps.dimension_locus(special, 1)[:2],
        "Chamber": [ps.chamber_of(special, metric) for metric in ([1, 1, 2], [1, 2, 1])],
        "an empty chamber": [ps.chamber_of(ps.get_catalog(skeleton, {"p": n, "q": -n}), [3, 5, 7]) for n in (1, 2)],
        "an optimum": [ps.find_metric("K4", **{goal: "f0"}, time_limit=0) for goal in ("minimize", "maximize")],
    }
    for pair in found.values():
        set(pair)  # a hash that is remembered must survive the journey too
    return found


# A catalog stands for a folder or a build, and like a file object it equals only itself.
HANDLES = {"Catalog", "BrillNoetherCatalog"}


@pytest.mark.slow
def test_values_from_other_processes_are_equal_and_hash_alike():
    own = values()
    classes = {
        name for name in ps.__all__ if isinstance(value := getattr(ps, name), type) and not issubclass(value, Exception)
    }
    assert classes - HANDLES <= set(own)
    code = "import pickle, sys, test_values; pickle.dump(test_values.values(), sys.stdout.buffer)"
    seed = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    path = os.pathsep.join([str(Path(ps.__file__).parent.parent), str(Path(__file__).parent)])
    environment = os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": path}
    sent = pickle.loads(subprocess.check_output([sys.executable, "-c", code], env=environment))
    unequal = {name for name, pair in own.items() if pair != sent[name] or len({*pair, *sent[name]}) != 2}
    assert not unequal


def test_numbers_that_are_written_differently_hash_alike():
    for one, two in [
        ("log(6)", "log(2) + log(3)"),
        ("1", "sqrt(3 + 2*sqrt(2)) - sqrt(2)"),
        ("10^9999*pi", "pi*10^9999"),
    ]:
        assert len({ps.MetricGraph("theta", [1, 2, x]) for x in (one, two)}) == 1
        assert len({ps.Point("a", x) for x in (one, two)}) == 1
    assert len({hash(ps.MetricGraph("theta", [1, 2, x])) for x in range(1, 100)}) == 99


def test_cones_are_equal_as_sets_of_metrics():
    def cone(where):
        return ps.Cone(THETA.skeleton, read_relations(where, "abc"))

    assert len({cone("a == b, a < c"), cone("a <= b, b <= a, b < c, a < 2*c"), cone("b == a, a + b < 2*c")}) == 1
    assert len({cone("a < c"), cone("a <= c"), cone("a > c"), cone("b < c")}) == 4
    assert len({cone(f"a <= c, b <= c, a + {n}*b < {n + 1}*c") for n in (1, 2)}) == 1
