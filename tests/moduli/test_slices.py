"""The exact cutting of a plane of metrics."""

from fractions import Fraction
from itertools import pairwise, product

import pytest

import paramsys as ps
from paramsys.moduli.plane import Plane
from paramsys.moduli.slices import Answer, Slice, slice_of_catalog


def shown_at(cutting, u, v):
    """What a reader of the map finds at a point of the unit square: a dot, or else a wall, or else a region."""

    def turn(p, q):
        (a, b), (c, d) = ((Fraction(x, w) - u, Fraction(y, w) - v) for x, y, w in (p, q))
        return a * d - b * c, a * c + b * d

    found = [answer for (x, y, w), answer in cutting.points.items() if (x, y) == (u * w, v * w)]
    found = found or [a for w in cutting.walls for p, q, a in w.segments if turn(p, q)[0] == 0 and turn(p, q)[1] <= 0]
    return found or [a for p, a in cutting.polygons.items() if all(turn(*s)[0] >= 0 for s in pairwise([*p, p[0]]))]


@pytest.mark.parametrize(
    ("name", "divisor", "metric", "color"),
    [
        ("K4", None, [2, "x", 3, "y", 4, 3], "f_vector"),
        ("020", None, ["x", 2, "y", 3, 1, 2], "f_vector"),
        ("020", {0: 1, 1: 1}, [1, 2, "x", "y", 1, 1], "rank"),
        ("theta", {0: 3, 1: -2}, ["x", "y", 2], "rank"),
        ("K4", None, [2, "x", 3, "y", 4, 3], "chamber"),
    ],
)
def test_the_map_agrees_with_a_query_at_every_point_of_a_grid(name, divisor, metric, color):
    catalog = ps.get_catalog(name, divisor)
    cutting = slice_of_catalog(catalog, Plane.read(catalog.skeleton, metric, (0, 6), (0, 6)), color)
    pairs = set()
    for i, j in product(range(1, 13), repeat=2):
        system = catalog.query([{"x": Fraction(i, 2), "y": Fraction(j, 2)}.get(length, length) for length in metric])
        truth = system.slopes.tobytes() if color == "chamber" else getattr(system, color)
        (key,) = {answer.key for answer in shown_at(cutting, Fraction(i, 12), Fraction(j, 12))}
        pairs.add((key, truth))
    assert len(pairs) == len({key for key, _ in pairs}) == len({truth for _, truth in pairs})
    assert color == "chamber" or all(key == truth for key, truth in pairs)


def test_any_walls_and_any_classifier():
    def n_shortest(metric):
        return Answer(*[metric.count(min(metric))] * 2)

    plane = Plane.read(ps.Skeleton.named("theta"), ["x", "y", 1], (0, 2), (0, 2))
    cut = Slice(plane, [(1, -1, 0), (1, 0, -1), (0, 1, -1), (1, 1, -1)], n_shortest)
    assert {answer.value for answer in cut.polygons.values()} == {1}
    assert sorted(wall.form for wall in cut.walls) == [(0, 1, -1), (1, -1, 0), (1, 0, -1)]
    assert cut.points == {(1, 1, 2): Answer(3, 3)}
