"""Gonality and W^r_d of one metric graph."""

import json
import pickle
import random
import re
from itertools import combinations, combinations_with_replacement
from pathlib import Path

import networkx as nx
import pytest
import sympy
from hypothesis import given, settings
from subdivision_twin import Subdivision, questions

import paramsys as ps
from paramsys.divisors.core_graph import core_of
from paramsys.divisors.demands import demand
from paramsys.loci import budget, build
from paramsys.loci.gluing import GluedGraph
from paramsys.loci.question import Question
from paramsys.runtime.steps import Steps

CASES = json.loads((Path(__file__).parent.parent / "data" / "brill_noether_cases.json").read_text())
K4 = ps.MetricGraph("K4", [4, 9, 7, 8, 6, 10])


def graph_of(case):
    return ps.MetricGraph(ps.Skeleton(map(tuple, case["edges"]), weights=case.get("weights")), case["metric"])


def chain(lengths):
    return ps.MetricGraph([(i // 2, i // 2 + 1) for i in range(len(lengths))], lengths)


def counts(locus):
    return locus.dimension, locus.euler_characteristic


def shown_gonality(graph, r=1):
    found = ps.gonality(graph, r)
    assert found.divisor.is_effective and found.divisor.degree == found and ps.rank(graph, found.divisor) >= r
    return found


def test_the_reference_gonalities():
    assert [shown_gonality(graph_of(case)) for case in CASES["gonality"]] == [c["gonality"] for c in CASES["gonality"]]


@pytest.mark.parametrize("case", CASES["brill_noether"])
def test_the_reference_loci(case):
    locus = ps.brill_noether(graph_of(case), case["r"], case["d"])
    assert counts(locus) == (case["dimension"], case["euler_characteristic"])
    assert len(locus.integer_points()) == case["n_integer_points"]
    assert all(piece.representative() in locus for piece in locus.pieces)


@pytest.mark.parametrize("case", CASES["published"], ids=lambda c: c["quantity"])
def test_the_published_values(case):
    graph, quantity, value = graph_of(case), case["quantity"], case["value"]
    if quantity == "gonality_of_finite_graph":
        assert shown_gonality(graph) <= ps.finite_gonality(graph) == value
    elif quantity == "metric_gonality":
        assert shown_gonality(graph) == value
    elif quantity == "hyperelliptic":
        assert (shown_gonality(graph) == 2) == value
    elif quantity.startswith("gonality_sequence"):
        assert [shown_gonality(graph, r) for r in range(1, len(value) + 1)] == value
    else:
        locus = ps.brill_noether(graph, 1, int(quantity[-1]))
        assert locus.dimension == value if quantity.startswith("dim") else counts(locus) == (0, value)


@settings(max_examples=70)
@given(questions())
def test_the_classes_on_the_subdivision_are_those_of_brute_force(question):
    graph, r, d = question
    twin = Subdivision(graph)
    found = [twin.class_of(divisor) for divisor in ps.brill_noether(graph, r, d).integer_points()]
    assert sorted(found) == sorted(twin.locus(r, d))


@settings(max_examples=60)
@given(questions())
def test_a_search_without_duality_and_the_rank_of_every_witness(question):
    graph, r, d = question
    locus, genus = ps.brill_noether(graph, r, d), graph.skeleton.genus
    direct = list(GluedGraph(graph, 1).pieces(Question(genus, r, d, uses_duality=False), Steps(None, 10**7)))
    dimensions = [piece.dimension for piece in direct]
    assert counts(locus) == (max(dimensions, default=-1), sum((-1) ** k for k in dimensions))
    for piece in [*locus.pieces[::7], *direct[::7]]:
        assert piece.representative().is_effective and piece.representative() in locus
    assert (shown_gonality(graph, r) <= d) == (locus.dimension >= 0)


@pytest.mark.parametrize("lengths", [[1] * 12, [1, 2] * 6, [1, 1, 1, 2, 1, 1, 1, 3, 1, 1, 2, 2]])
def test_rank_two_below_the_genus(lengths):
    graph = chain(lengths)
    twin = Subdivision(graph)
    for d in (4, 5):
        assert sorted(map(twin.class_of, ps.brill_noether(graph, 2, d).integer_points())) == sorted(twin.locus(2, d))


def test_the_types_from_cuts_are_those_that_pass_the_sieve_one_by_one():
    for skeleton in [ps.Skeleton.named("K5"), ps.Skeleton.named("cube"), *ps.trivalent_skeletons(5)[5:30:8]]:
        core = core_of(skeleton)
        found = [kind for kind in build._types(core, 1, 4, Steps(None, 10**7)) if not kind.loops]
        base, burn, loops, plain = found[0].base, core.firing().burn, core.empty_loops(), []
        for size in range(4):
            for edges in combinations(range(core.n_edges), size):
                for pile in combinations_with_replacement(range(len(loops)), 4 - size):
                    chips = tuple(map(pile.count, range(len(loops))))
                    lacking = [v for v, have in enumerate(chips) if have < demand(1, loops[v])]
                    if not burn(chips, edges, base)[1] and all(burn(chips, edges, v)[1] for v in lacking):
                        plain.append((chips, edges))
        assert [kind[:2] for kind in found] == plain


def test_irrational_lengths_are_told_from_their_neighbours():
    on_wall = [1, "pi", "sqrt(2) + sqrt(3)", "sqrt(5 + 2*sqrt(6))", "sqrt(7)", 4]
    assert shown_gonality(ps.MetricGraph("020", on_wall)) == 2
    assert shown_gonality(ps.MetricGraph("020", [*on_wall[:3], "sqrt(2) + sqrt(3) + 10**-40", *on_wall[4:]])) == 3
    assert counts(ps.brill_noether(chain([1, "sqrt(2)"] * 4), 1, 3)) == (0, 2)
    for skeleton in ps.trivalent_skeletons(4)[::3]:
        lengths = random.Random(skeleton.name).choices([1, 2, 3], k=9)
        locus = ps.brill_noether(ps.MetricGraph(skeleton, [f"{n}*sqrt(2)" for n in lengths]), 1, 3)
        assert counts(locus) == counts(ps.brill_noether(ps.MetricGraph(skeleton, lengths), 1, 3))
        assert all(piece.representative() in locus for piece in locus.pieces[:3])


def test_genus_zero_and_one_and_the_degrees_that_theorems_settle():
    point, tree = ps.MetricGraph(ps.Skeleton([], vertices=[0]), []), ps.MetricGraph([(0, 1), (1, 2)], [1, 2])
    circle, heavy = ps.MetricGraph([(0, 1), (1, 0)], [1, 2]), ps.MetricGraph(ps.Skeleton([(0, 1)], weights=[2, 1]), [1])
    for graph, sequence in [(point, [0, 1, 2]), (tree, [0, 1, 2]), (circle, [0, 2, 3]), (heavy, [0, 2, 4])]:
        assert [shown_gonality(graph, r) for r in range(3)] == sequence
    assert [counts(ps.brill_noether(circle, 0, d)) for d in (-1, 0, 1)] == [(-1, 0), (0, 1), (1, 0)]
    assert [counts(ps.brill_noether(tree, 2, d)) for d in (1, 2)] == [(-1, 0), (0, 1)]
    assert counts(ps.brill_noether(K4, 5, 10**30)) == (3, 0) and shown_gonality(K4, 10**30) == 10**30 + 3
    assert shown_gonality(ps.MetricGraph("K12", [1] * 66), 60) == 115


def test_a_long_graph_needs_no_deep_recursion():
    assert shown_gonality(chain([1] * 160)) == 2


def test_the_conditions_of_a_piece_describe_it():
    for r, d in ((1, 3), (0, 2)):
        locus = ps.brill_noether(K4, r, d)
        n_points = 0
        for piece in locus.pieces:
            if len(piece.tracks) == 1:
                ((name, ((edge, direction),)),) = piece.tracks.items()
                inside = [t for t in range(12) if all(c.subs(sympy.Symbol(name), t) for c in piece.conditions)]
                chip = ps.Divisor({ps.Point(edge, inside[0]): -1 if piece.is_residual else 1})
                assert direction == 1 and piece.fixed + chip in locus
                n_points += len(inside)
        assert n_points >= sum(K4.lengths) - 6
    assert {0: 3} not in ps.brill_noether(K4, 1, 3) and {0: 5} not in ps.brill_noether(K4, 0, 2)


def test_a_gonality_crosses_processes():
    for graph in (K4, chain([1] * 8)):
        assert pickle.loads(pickle.dumps(found := ps.gonality(graph))).divisor == found.divisor


def test_a_hopeless_job_is_refused_long_before_its_limit(monkeypatch):
    monkeypatch.setattr(budget, "_PATIENCE", 1000)
    cubic = ps.MetricGraph(nx.random_regular_graph(3, 60, seed=1), "unit")
    with pytest.raises(ps.LimitError, match="50,000 steps; raise") as refusal:
        ps.gonality(cubic, max_steps=50_000)
    low, high = map(int, re.search(r"at least (\d+) and at most (\d+)", str(refusal.value)).groups())
    assert 4 < low < high <= 17
    with pytest.raises(ps.LimitError, match=r"W\^1_12 would take"):
        ps.brill_noether(cubic, 1, 12, max_steps=50_000)


def test_the_limits():
    petersen = ps.MetricGraph("petersen", range(1, 16))
    with pytest.raises(ps.LimitError, match="max_steps"):
        ps.brill_noether(petersen, 1, 4, max_steps=50)
    with pytest.raises(ps.LimitError, match="the gonality is 4, but"):
        _ = ps.gonality(ps.MetricGraph("petersen", range(101, 116)), max_steps=4).divisor
    with pytest.raises(ps.LimitError, match="max_points"):
        ps.brill_noether(K4, 1, 3).integer_points(5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ps.gonality(K4, -1), "0 or more"),
        (lambda: ps.gonality(K4, True), "r must be an integer"),
        (lambda: ps.gonality("K4"), "no lengths of its own"),
        (lambda: ps.gonality(K4, max_steps=0), "max_steps"),
        (lambda: ps.brill_noether(K4, 1, 2.5), "d must be an integer"),
        (lambda: ps.brill_noether(ps.MetricGraph("theta", [1, 1, "1/2"]), 1, 2).integer_points(), "integer metric"),
        (lambda: ps.brill_noether_catalog("K4", -1, 2), "0 or more"),
        (lambda: ps.gonality_locus("K4", "3"), "d must be an integer"),
        (lambda: ps.gonality_many("K4", [[1, 1, 1, 1, 1, 0]]), "row 0"),
        (lambda: ps.brill_noether_catalog("020", 1, 2).conditions(1), "no piece 1"),
        (lambda: ps.BrillNoetherCatalog("K4"), "brill_noether_catalog"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ps.InputError, match=words):
        call()
