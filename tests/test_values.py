"""What holds for every value that the package hands out."""

import pytest

import paramsys as ps

THETA = ps.MetricGraph("theta", [2, 3, 4])
K4 = ps.MetricGraph("K4", [4, 9, 7, 8, 6, 10])
TREE = ps.MetricGraph("path2", [1, 2])
POINT = ps.MetricGraph(ps.Skeleton([]), [])

# For each: an empty one, and then some of the least that are not.
EMPTY_AND_NOT = {
    "brill_noether": lambda: [ps.brill_noether(K4, 1, 2), ps.brill_noether(THETA, 1, 2), ps.brill_noether(TREE, 0, 0)],
    "a lookup of W": lambda: [ps.brill_noether_catalog("020", 1, 2).query([1, 1, 1, c, 1, 1]) for c in (2, 1)],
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
