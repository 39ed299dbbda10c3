"""What is answered depends on the job alone: not on the size of its lengths, nor on what has been compiled."""

import pickle
import random
from fractions import Fraction
from itertools import pairwise
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given, settings
from strategies import skeletons
from sympy import sqrt

import paramsys as ps
from paramsys.divisors.core_graph import core_of
from paramsys.loci.scramble import scramble_bound, waist
from paramsys.runtime.routes import switched
from paramsys.runtime.steps import Steps

K4 = ps.MetricGraph("K4", [4, 9, 7, 8, 6, 10])
JOBS = {
    "rank": lambda limit: ps.rank("K8", [3, 3, 3, 3, 2, 2, 2, 2], metric="unit", max_steps=limit).evidence,
    "weierstrass": lambda limit: repr(ps.weierstrass_locus(K4, max_steps=limit)),
    "gonality": lambda limit: ps.gonality("petersen", metric=range(1, 16), max_steps=limit),
    "finite": lambda limit: ps.finite_gonality("petersen", subdivision=2, max_steps=limit).divisor,
    "locus": lambda limit: repr(ps.brill_noether("K33", 1, 3, metric=range(1, 10), max_steps=limit)),
    "count": lambda limit: ps.linear_system(K4, divisor="2K", method="search", max_steps=limit).f_vector,
    "blocks": lambda limit: ps.linear_system("chain5", "unit", method="search", max_steps=limit).f_vector,
}


def outcome(job, limit, is_compiled):
    """Whether it is answered, with what, and the steps that it is charged."""
    charges = []
    with switched(compiled=is_compiled), patch.object(Steps, "__exit__", lambda steps, *_: charges.append(steps.count)):
        try:
            return True, job(limit), charges
        except ps.LimitError as error:
            return False, str(error), charges


@pytest.mark.parametrize("name", JOBS)
def test_compiling_changes_nothing_on_either_side_of_the_least_limit(name):
    job, refused, answered = JOBS[name], 0, 1
    while not outcome(job, answered, True)[0]:
        refused, answered = answered, 2 * answered
    while answered - refused > 1:
        middle = (refused + answered) // 2
        refused, answered = (refused, middle) if outcome(job, middle, True)[0] else (middle, answered)
    assert refused > 0
    with switched(steps_of_a_call=500):
        for limit in (refused, answered):
            assert outcome(job, limit, False) == outcome(job, limit, True)


@pytest.mark.parametrize("is_compiled", [False, True])
def test_trials_have_their_turn_before_a_rank_is_refused(is_compiled):
    with switched(compiled=is_compiled):
        assert ps.rank("K8", [3, 3, 3, 3, 2, 2, 2, 2], metric="unit", max_steps=300) == 5


@pytest.mark.parametrize("unit", [10**6, 10**18, 10**300, Fraction(10**40, 7), 10**25 * sqrt(2)], ids=range(5))
def test_long_lengths_near_walls_reach_as_far_as_short_ones(unit):
    tails, heads = [8, 6, 9, 4, 6, 2, 7, 8, 1, 9, 7, 4, 7, 3, 1, 2], [4, 4, 5, 0, 3, 6, 1, 0, 5, 3, 2, 0, 1, 8, 9, 5]
    twice = [2 * unit] * 5
    lengths = [unit - 1, *twice, unit + 1, 2 * unit - 1, *twice, 2 * unit + 1, unit, 2 * unit]
    with switched(compiled=True):
        assert ps.gonality(list(zip(tails, heads, strict=True)), 2, metric=lengths, max_steps=20_000) == 7


@pytest.mark.parametrize("n_parts", [10**6, 999_983])
def test_a_fine_subdivision_is_not_tried_point_by_point(n_parts):
    with switched(compiled=True):
        found = ps.finite_gonality("petersen", subdivision=n_parts, max_steps=1000)
    assert found == 4 and ps.rank(found.divisor, metric="unit") == 1


@settings(max_examples=40)
@given(skeletons(max_vertices=5, max_edges=9))
def test_unknowns_on_a_lattice_agree_with_the_subdivided_graph(skeleton):
    for n_parts in (2, 3):
        paths = [
            [tail, *((edge, i) for i in range(1, n_parts)), head] for edge, (tail, head) in enumerate(skeleton.edges)
        ]
        subdivided = ps.Skeleton([pair for path in paths for pair in pairwise(path)])
        assert ps.finite_gonality(skeleton, subdivision=n_parts) == ps.finite_gonality(subdivided)


@pytest.mark.parametrize("seed", range(10))
def test_a_scramble_never_exceeds_the_gonality(seed):
    draw = random.Random(seed)
    skeleton = ps.Skeleton(nx.connected_watts_strogatz_graph(draw.randint(6, 12), 4, 0.5, seed=seed))
    with switched(compiled=True):
        found = ps.gonality(skeleton, metric=[draw.randint(1, 2) for _ in skeleton.edges])
    assert 2 <= scramble_bound(core_of(skeleton).firing()) <= found


@pytest.mark.parametrize(("rows", "columns"), [(5, 12), (6, 10)])
def test_a_grid_attains_the_bound_of_its_scramble(rows, columns):
    """The gonality of a grid is its shorter side (van Dobben de Bruyn and Gijswijt)."""
    grid = ps.Skeleton(nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns)))
    firing = core_of(grid).firing()
    with switched(compiled=True):
        assert ps.finite_gonality(grid) == scramble_bound(firing) == waist(firing) == rows


def test_a_large_expander_is_refused_with_a_bound_that_no_search_reaches():
    with switched(compiled=True), pytest.raises(ps.LimitError, match=r"at least 1\d and"):
        ps.finite_gonality(nx.random_regular_graph(3, 200, 0), max_steps=5000)


def test_every_divisor_knows_its_graph():
    special = ps.MetricGraph("020", [1, 2, 5, 5, 3, 4])
    heavy = ps.MetricGraph(ps.Skeleton([(0, 0), (0, 1), (0, 1)], weights=[0, 2]), [1, 2, 3])
    for graph in (K4, special, heavy):
        divisors = [ps.rank(graph.divisor(chips)).evidence for chips in ({0: -1}, {0: 1}, "K", "3K")]
        divisors += [ps.gonality(graph, r).divisor for r in (0, 1, 2, 5)]
        for locus in (ps.brill_noether(graph, 1, 3), ps.brill_noether(graph, 0, 1)):
            divisors += [one for piece in locus.pieces for one in (piece.fixed, piece.representative())]
            divisors += locus.integer_points()
        assert all(divisor.graph is graph and divisor == graph.divisor(dict(divisor)) for divisor in divisors)
    (piece,) = ps.brill_noether_catalog("020", 1, 2).query(special.lengths).pieces
    assert piece.fixed.graph == piece.representative().graph == special
    assert ps.rank(pickle.loads(pickle.dumps(ps.gonality(K4))).divisor) == 1


def test_the_divisor_of_a_finite_graph_forgets_the_lengths():
    assert ps.finite_gonality(K4).divisor.graph == ps.MetricGraph("K4", "unit")
    assert ps.finite_gonality(K4, subdivision=2).divisor.graph == K4.skeleton


@pytest.mark.slow
def test_a_long_generic_chain_is_refused_long_before_its_limit():
    answered, message, charges = outcome(lambda limit: ps.gonality("chain1500", max_steps=limit), None, True)
    assert not answered and "at most 751" in message and sum(charges) < 100_000
