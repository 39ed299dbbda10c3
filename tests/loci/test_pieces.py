"""What a piece says of itself, and the polytopes behind it."""

import pytest

import paramsys as ps
from paramsys.loci.polytope import Polytope


def test_a_track_says_which_way_it_runs_along_each_edge():
    (piece,) = [p for p in ps.brill_noether(ps.MetricGraph([(0, 1), (0, 1)], [1, 2]), 0, 1).pieces if p.dimension]
    assert piece.tracks == {"t_e0": (("e0", 1), ("e1", -1))}


def test_no_position_has_the_name_of_an_edge():
    graph = ps.MetricGraph(ps.Skeleton([(0, 1)] * 3, ["a", "t_a", "tt_a"]), [1, 2, 3])
    names = {name for piece in ps.brill_noether(graph, 0, 1).pieces for name in piece.tracks}
    assert len(names) == 3 and names.isdisjoint(graph.skeleton.edge_names)


def test_only_the_facets_of_a_polytope_are_its_conditions():
    triangle = [(1, 0, 0), (0, 1, 0), (-1, -1, 2)]
    assert sorted(Polytope(2).where([], [*triangle, (-1, 0, 2), (1, 1, 0)]).facets()) == sorted(triangle)


@pytest.mark.parametrize(("constant", "is_empty"), [(2, True), (3, False)])
def test_a_polytope_is_open(constant, is_empty):
    """With x, y > 1, the form 2 - x - y is 0 only at a corner of the closure."""
    assert (Polytope(2).where([], [(1, 0, -1), (0, 1, -1), (-1, -1, constant)]) is None) == is_empty
    assert (Polytope(1).where([(1, -2)], [(-1, constant)]) is None) == is_empty
