"""The kernel against the search in exact numbers, gluing against one search, and both against published theorems."""

import json
import pickle
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement
from math import factorial, isqrt, prod
from pathlib import Path
from unittest.mock import patch

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import skeletons
from sympy import sqrt

import paramsys as ps
from paramsys.divisors import trials
from paramsys.divisors.core_graph import core_of
from paramsys.divisors.demands import demands_of
from paramsys.exact.combinations import Scale
from paramsys.loci import gonality as gonality_module
from paramsys.loci import type_space
from paramsys.loci.block_search import BlockSearch
from paramsys.runtime.routes import switched
from paramsys.runtime.steps import Steps

CASES = json.loads((Path(__file__).parent.parent / "data" / "reach_cases.json").read_text())
SMALL_BLOCKS = [
    [(0, 0)],
    [(0, 1)],
    [(0, 1), (1, 0)],
    [(0, 1)] * 3,
    [(0, 1), (1, 2), (2, 0)],
    [*combinations(range(4), 2)],
]


@pytest.fixture(autouse=True)
def _compiled():
    with switched(compiled=True):
        yield


def shown(found, graph, r=1):
    assert found.divisor.is_effective and found.divisor.degree == found and ps.rank(graph, found.divisor) >= r
    return found


def counts(locus):
    return locus.dimension, locus.euler_characteristic


def chain(torsions):
    """A loop whose arcs are 1 and m - 1 has the torsion order m."""
    return ps.MetricGraph([(i, i + 1, length) for i, order in enumerate(torsions) for length in (1, order - 1)])


@pytest.mark.parametrize("case", CASES["gonality"], ids=lambda case: case["name"])
def test_gonalities_from_a_search_of_every_type(case):
    graph = ps.MetricGraph(case["edges"], case["metric"])
    assert shown(ps.gonality(graph), graph) == case["gonality"]


@pytest.mark.parametrize("case", CASES["finite_gonality"], ids=lambda case: case["name"])
def test_finite_gonalities_from_dgon_tools(case):
    found = ps.finite_gonality(case["edges"], subdivision=case["subdivision"])
    assert shown(found, ps.MetricGraph(case["edges"], "unit")) == case["gonality"]
    assert all((getattr(point, "fraction", 0) * case["subdivision"]) % 1 == 0 for point in found.divisor)
    assert pickle.loads(pickle.dumps(found)).divisor == found.divisor


@settings(max_examples=60)
@given(skeletons(max_vertices=5, max_edges=8), st.integers(1, 2), st.integers(1, 2))
def test_finite_gonality_against_the_rank_of_every_divisor(skeleton, r, n_parts):
    graph = ps.MetricGraph(skeleton, [n_parts] * len(skeleton.edges))
    found = shown(ps.finite_gonality(skeleton, r, subdivision=n_parts), graph, r)
    points = [*skeleton.vertices, *(ps.Point(name, 1) for name in skeleton.edge_names if n_parts == 2)]
    for others in combinations_with_replacement(points, max(0, found - 1 - r)):
        assert ps.rank(graph, ps.Divisor([(0, min(r, found - 1)), *((point, 1) for point in others)])) < r


LENGTHS = {
    "small": lambda draw: draw.randint(1, 3),
    "generic": lambda draw: draw.randint(1, 10**9),
    "huge": lambda draw: 10**30 * draw.randint(1, 3) + draw.randint(0, 1),
    "unequal": lambda draw: draw.choice([1, 2, 10**20, 10**20 + 1, 10**60]),
    "near a root": lambda draw: draw.choice([1, sqrt(2), Fraction(isqrt(2 * 10**80), 10**40), 2 * sqrt(2)]),
    "huge roots": lambda draw: 10**30 * sqrt(2) * draw.randint(1, 3) + draw.randint(0, 2),
    "irrational": lambda draw: draw.choice([1, 2, sqrt(2), 1 + sqrt(2)]),
}


@pytest.mark.parametrize("sort", LENGTHS)
@pytest.mark.parametrize(("name", "r", "d"), [("K33", 1, 3), ("cube", 1, 4), ("genus5-13", 1, 4), ("K5", 2, 5)])
def test_a_trial_passes_exactly_the_types_that_have_a_piece(name, r, d, sort):
    draw, core = random.Random(name), core_of(ps.Skeleton.named(name))
    lengths = Scale([LENGTHS[sort](draw) for _ in range(core.n_edges)]).values
    demands, steps = demands_of(core.empty_loops(), r), Steps(None, 10**7)
    search = BlockSearch(core.ends[: 2 * core.n_edges], len(demands), lengths, False, 1)
    with switched(never=["trials"]):
        untried = BlockSearch(core.ends[: 2 * core.n_edges], len(demands), [8 * x for x in lengths], False, 1)
    expected = [one for one in untried.types(demands, d, steps) if search.regions(one, demands, steps)]
    found = search.types(demands, d, steps)
    assert found == expected


@pytest.mark.parametrize("is_compiled", [True, False])
def test_a_search_that_is_short_of_everything_and_uses_symmetry(is_compiled):
    with (
        switched(compiled=is_compiled, steps_of_a_call=100, always=["types by orbits", "vertices first"]),
        patch.object(type_space, "_TYPES_A_TASK", 7),
        patch.object(trials, "_MOST_DEPTH", 4),
    ):
        for name, metric, gonality in [("cube", "unit", 4), ("K33", "unit", 3), ("020", [1, 2, 5, 5, 3, 4], 2)]:
            graph = ps.MetricGraph(name, metric)
            assert shown(ps.gonality(graph), graph) == gonality
        assert counts(ps.brill_noether(ps.MetricGraph("K33", [2, 3, 2, 3, 3, 1, 1, 1, 2]), 1, 3)) == (0, 2)


@st.composite
def trees_of_blocks(draw, most_genus=6):
    edges, n = [], 1
    for block in draw(st.lists(st.sampled_from(SMALL_BLOCKS), min_size=2, max_size=6)):
        size = max(map(max, block))
        if len(edges) + len(block) - n - size + 1 <= most_genus:
            names = [draw(st.integers(0, n - 1)), *range(n, n + size)]
            edges += [(names[u], names[v]) for u, v in block]
            n += size
    skeleton = ps.Skeleton(edges, weights={draw(st.integers(0, n - 1)): draw(st.integers(0, 1))})
    return ps.MetricGraph(skeleton, [draw(st.integers(1, 3)) for _ in edges])


@settings(max_examples=80)
@given(trees_of_blocks(), st.integers(0, 2), st.integers(0, 2))
def test_gluing_against_one_search(graph, r, excess):
    def answers():
        locus = ps.brill_noether(graph, r, 2 * r + excess)
        classes = Counter(
            frozenset(ps.reduced_divisor(graph, divisor, 0).items()) for divisor in locus.integer_points()
        )
        return counts(locus), classes, shown(ps.gonality(graph, r), graph, r), ps.finite_gonality(graph, r)

    with switched(always=["gluing of loci"], must_meet=False):
        glued = answers()
    with switched(never=["gluing of loci"], must_meet=False):
        assert glued == answers()


def chain_gonality(torsions):
    """The least d with a displacement tableau of 2 columns and g - d + 1 rows (Pflueger, Special divisors on marked
    chains of cycles, 2017). A symbol fills two boxes only if their distance is a multiple of its torsion order."""

    @cache
    def most_rows(symbol, left, right):
        if symbol == len(torsions):
            return right
        moves = [(0, 0), (1, 0)] + [(0, 1)] * (right < left)
        moves += [(1, 1)] * (right < left and (left - right + 1) % torsions[symbol] == 0)
        return max(most_rows(symbol + 1, left + a, right + b) for a, b in moves)

    return len(torsions) + 1 - most_rows(0, 0, 0)


@pytest.mark.parametrize("seed", range(6))
def test_a_chain_of_30_loops_against_displacement_tableaux(seed):
    torsions = random.Random(seed).choices([[2], [2, 3], [3, 4, 5], [2, 7, 100], [6], [100]][seed], k=30)
    assert shown(ps.gonality(chain(torsions)), chain(torsions)) == chain_gonality(torsions)


@pytest.mark.parametrize(("g", "r", "d"), [(12, 2, 10), (14, 1, 8), (8, 3, 9), (9, 2, 8)])
def test_a_generic_chain_has_castelnuovos_number_of_classes(g, r, d):
    number = factorial(g) * prod(Fraction(factorial(i), factorial(g - d + r + i)) for i in range(r + 1))
    locus = ps.brill_noether(chain([100] * g), r, d)
    assert counts(locus) == (0, number) and not ps.brill_noether(chain([100] * g), r, d - 1)
    assert all(piece.representative() in locus for piece in locus.pieces[::40])


def test_a_long_ladder_and_a_high_rank_with_heavy_weights():
    ladder = ps.MetricGraph(nx.ladder_graph(400), "unit")
    assert shown(ps.gonality(ladder), ladder) == 2
    heavy = ps.MetricGraph(ps.Skeleton([(0, 1)] * 3, weights=[1000, 1000]), [2, 2, 2])
    # Chips cross three at a time, so to share out 800 in every way takes two more.
    assert ps.gonality(heavy, 400) == 802


@settings(max_examples=150)
@given(skeletons(max_vertices=6, max_edges=12), st.sampled_from(sorted(LENGTHS)), st.randoms(), st.data())
def test_the_rank_by_trials_against_the_search(skeleton, sort, draw, data):
    graph = ps.MetricGraph(skeleton, [LENGTHS[sort](draw) for _ in skeleton.edges])
    places = [*skeleton.vertices, *map(ps.RelativePoint, skeleton.edge_names[:2])]
    divisor = ps.Divisor((point, 1) for point in data.draw(st.lists(st.sampled_from(places), max_size=8)))
    with switched(never=["rank by trials"], must_meet=False):
        expected = ps.rank(graph, divisor)
    with switched(steps_of_a_call=99, always=["rank by trials"], must_meet=False):
        found = ps.rank(graph, divisor)
    assert found == expected == found.evidence.degree - 1
    assert ps.rank(graph, divisor - found.evidence) == -1


def test_three_chips_on_each_end_of_a_rung():
    """That is three times the hyperelliptic class, and Clifford's bound is attained."""
    assert ps.rank(ps.MetricGraph(nx.ladder_graph(40), "unit"), {0: 3, 40: 3}) == 3


@pytest.mark.parametrize("seed", range(12))
def test_coming_down_from_an_independent_set_agrees_with_going_up(seed):
    graph = nx.connected_watts_strogatz_graph(9, 4 + seed % 2 * 2, 0.6, seed=seed)
    found, curve = ps.finite_gonality(graph), ps.MetricGraph(graph, "unit")
    assert found.divisor.degree == found and ps.rank(curve, found.divisor) >= 1
    uneven = ps.MetricGraph(graph, range(1, 1 + graph.size()))
    core = core_of(uneven.skeleton)
    assert ps.rank(uneven, dict(zip(core.vertices, gonality_module._plain_chips(core, 1), strict=True))) >= 1
    with switched(never=["independent set"]):
        assert ps.finite_gonality(graph) == found


@pytest.mark.parametrize("subdivision", [0, 1.5, 10**7])
def test_a_bad_subdivision(subdivision):
    with pytest.raises(ps.InputError, match="subdivision"):
        ps.finite_gonality("K4", subdivision=subdivision)
