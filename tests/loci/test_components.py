"""The components of a locus, and the graph that one of dimension 1 is."""

import json
from itertools import combinations, pairwise, product
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, settings
from subdivision_twin import Subdivision, questions

import paramsys as ps
from paramsys.loci.piece import LocusPiece
from paramsys.loci.polytope import Polytope
from paramsys.loci.shape import arcs_of, joined_pieces
from paramsys.runtime.steps import Steps

CASES = json.loads((Path(__file__).parent.parent / "data" / "brill_noether_cases.json").read_text())


def chain(lengths):
    return ps.MetricGraph([(i // 2, i // 2 + 1) for i in range(len(lengths))], lengths)


def shape(locus):
    assert sorted(id(piece) for part in locus.components for piece in part.pieces) == sorted(map(id, locus.pieces))
    return [(part.dimension, part.euler_characteristic) for part in locus.components]


def chain_shape(torsions, d):
    """Pflueger: W^1_d is a union of tori, one for each displacement tableau, and two meet where their values agree."""
    g = len(torsions)
    rows, tori = list(combinations(range(g), g - d + 1)), []

    def agree(symbol, x, y):
        return x == y or (torsions[symbol] and (x - y) % torsions[symbol] == 0)

    def fit(pairs):
        return all(s != t or agree(s, x, y) for (s, x), (t, y) in combinations(pairs, 2))

    for low, high in product(rows, rows):
        boxes = [(symbol, x - y) for y, row in enumerate((low, high)) for x, symbol in enumerate(row)]
        if all(a < b for a, b in zip(low, high, strict=True)) and fit(boxes):
            tori.append(tuple(boxes))
    meetings = nx.Graph((a, b) for a, b in product(tori, tori) if fit(a + b))
    return sorted((max(g - len(dict(t)) for t in part) for part in nx.connected_components(meetings)), reverse=True)


@pytest.mark.parametrize(
    ("torsions", "d"),
    [
        ((0, 2, 0, 0), 3),
        ((0, 0, 0, 0), 3),
        ((0, 2, 2, 0), 3),
        ((0, 0, 3, 0, 0), 3),
        ((0, 0, 0, 0, 0), 4),
        ((0, 2, 0, 0, 0, 0), 4),
        ((0, 0, 3, 0, 0, 0), 4),
        ((0, 2, 0, 0, 2, 0), 4),
        ((0, 2, 0, 3, 0, 0, 0), 4),
        ((0, 2, 0, 0, 0, 0, 2, 0), 5),
    ],
)
def test_a_chain_has_the_components_of_its_tableaux(torsions, d):
    locus = ps.brill_noether(chain([x for m in torsions for x in (1, m - 1 if m else 10**9)]), 1, d)
    assert [dimension for dimension, _ in shape(locus)] == chain_shape(torsions, d)


def test_two_circles_and_an_interval():
    assert shape(ps.brill_noether(chain([1, 6, 1, 1, 1, 6, 1, 6]), 1, 3)) == [(1, -1)]
    case = next(case for case in CASES["published"] if "Lim-Payne" in case["source"])
    assert shape(ps.brill_noether(ps.MetricGraph(case["edges"], case["metric"]), 1, 3)) == [(1, 1)]


def test_points_the_torus_and_nothing():
    k33 = ps.MetricGraph("K33", [2, 3, 2, 3, 3, 1, 1, 1, 2])
    assert [shape(ps.brill_noether(k33, 1, d)) for d in (2, 3)] == [[], [(0, 1), (0, 1)]]
    assert ps.brill_noether(k33, 0, -1).components == ()
    (torus,) = ps.brill_noether(ps.MetricGraph("K12", [1] * 66), 1, 60).components
    assert repr(torus) == "<Component of dimension 55, Euler characteristic 0>"


def lattice_components(graph, r, d, factor):
    """Join the classes of a fine subdivision that differ by one step along each of up to d edges."""
    twin = Subdivision(ps.MetricGraph(graph.skeleton, [factor * length for length in graph.lengths]))
    moves = []
    for name, (tail, _) in zip(graph.skeleton.edge_names, graph.skeleton.edges, strict=True):
        moves += [twin.class_of({ps.Point(name, 1): sign, tail: -sign}) for sign in (1, -1)]
    near = {twin.class_of({})}
    for _ in range(d):
        near |= {twin._sum(one, move) for one in near for move in moves}
    classes = twin.locus(r, d)
    return nx.number_connected_components(
        nx.Graph((a, b) for a, b in product(classes, classes) if twin._sum(a, b, -1) in near)
    )


@pytest.mark.slow
def test_genus_4_against_a_fine_subdivision_and_a_catalog():
    found = set()
    for number, skeleton in list(enumerate(ps.trivalent_skeletons(4)))[-6:]:
        graph = ps.MetricGraph(skeleton, [1 + (number * i // 3) % 2 for i in range(9)])
        searched = shape(ps.brill_noether(graph, 1, 3))
        assert len(searched) == lattice_components(graph, 1, 3, 4)
        mirrored = ps.Skeleton([(head, tail) for tail, head in reversed(skeleton.edges)])
        assert shape(ps.brill_noether_catalog(mirrored, 1, 3).query(graph.lengths[::-1])) == searched
        found.add(tuple(searched))
    assert len(found) > 1


@settings(max_examples=40)
@given(questions())
def test_the_shape_depends_on_neither_the_order_nor_the_scale(question):
    graph, r, d = question
    skeleton = graph.skeleton
    locus = ps.brill_noether(graph, r, d)
    if locus.dimension > 3 or r <= d - skeleton.genus:
        return
    mirrored = ps.Skeleton(skeleton.edges[::-1], vertices=skeleton.vertices[::-1], weights=skeleton.weights)
    other = ps.brill_noether(ps.MetricGraph(mirrored, [f"{x}*sqrt(2)" for x in graph.lengths[::-1]]), r, d)
    assert shape(locus) == shape(other)
    assert len(joined_pieces(other.pieces, Steps(None, 10**6))) == len(locus.components)
    if locus.dimension == 1:
        arcs = arcs_of(other.pieces, Steps(None, 10**6))
        drawn = nx.MultiGraph(pair for stops in arcs.stops.values() for pair in pairwise(stops))
        drawn.add_nodes_from(range(len(arcs.classes)))
        parts = [drawn.subgraph(part) for part in nx.connected_components(drawn)]
        assert sorted(len(part) - part.size() for part in parts) == sorted(chi for _, chi in shape(locus))


def cut_from(model, zeros, positives):
    where = model._where.where(zeros, positives)
    return LocusPiece(model._graph, model._scale, model._frame, model._chips, model._paths, where)


@pytest.fixture
def square():
    return next(p for p in ps.brill_noether(ps.MetricGraph("theta", [9, 9, 9]), 0, 2).pieces if p.dimension == 2)


def test_pieces_may_touch_along_a_side_alone(square):
    left = cut_from(square, [], [(1, 0, -1), (-1, 0, 4), (0, 1, -1), (0, -1, 4)])
    on_side, apart = (cut_from(square, [(1, 0, -x), (0, 1, -2)], []) for x in (4, 5))
    assert list(map(len, joined_pieces([left, on_side, apart], Steps(None, 1000)))) == [2, 1]


def test_an_arc_may_end_inside_another(square):
    points = [cut_from(square, [(1, 0, -x), (0, 1, -y)], []) for x, y in ((1, 1), (5, 1), (3, 4))]
    bar = cut_from(square, [(0, 1, -1)], [(1, 0, -1), (-1, 0, 5)])
    stem = cut_from(square, [(1, 0, -3)], [(0, 1, -1), (0, -1, 4)])
    assert arcs_of([*points, bar, stem], Steps(None, 1000)).stops == {3: [0, 3, 1], 4: [3, 2]}


def test_the_faces_of_a_pyramid():
    pyramid = Polytope(3).where([], [(0, 0, 1, 0), (1, 0, -1, 1), (-1, 0, -1, 1), (0, 1, -1, 1), (0, -1, -1, 1)])
    assert [len(list(pyramid.faces(dimension))) for dimension in range(4)] == [5, 8, 5, 1]


def test_the_limit_of_the_search_holds_for_the_components():
    locus = ps.brill_noether(chain([1, 6, 1, 1, 1, 6, 1, 6]), 1, 3)
    locus._limit = 1
    with pytest.raises(ps.LimitError, match=r"the components of W\^1_3 would take more than 1 steps"):
        _ = locus.components
