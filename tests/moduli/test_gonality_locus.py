"""The metrics of low gonality, as cones and in a slice."""

import make_gonality_table
import numpy as np

import paramsys as ps
from paramsys.exact.relations import read_relations
from paramsys.graph.symmetry import ColouredGraph
from paramsys.moduli.gonality import merged_closures
from paramsys.moduli.plane import Plane
from paramsys.moduli.slices import slice_of_gonality


def merged(*cones):
    found = merged_closures([read_relations(cone.split(","), "abc") for cone in cones], 3)
    return sorted(", ".join(relation.text("abc") for relation in cone) for cone in found)


def test_closures_merge_where_their_union_is_convex():
    assert merged("a<b,a<c", "b<a,b<c", "c<a,c<b", "a==b") == [""]
    assert merged("a<b,b<c", "a<c,c<b", "a==b,b==c") == ["a <= b, a <= c"]
    assert merged("a<b,b<c", "a>b,b>c") == ["a <= b, b <= c", "a >= b, b >= c"]
    assert merged("a<b,b<c", "a>b,b<c", "a<b,b>c") == ["a <= b", "b <= c"]
    assert merged("a==b,b<c", "a==b,b>c", "a<c,b<c") == ["a <= c, b <= c", "a == b"]
    assert merged() == []


def test_the_loci_that_theorems_give():
    assert [str(cone.conditions) for cone in ps.gonality_locus("020", 2)] == ["b == c"]
    assert [len(ps.gonality_locus("K33", d)) for d in (-1, 1, 2, 3, 99)] == [0, 0, 0, 1, 1]
    assert ps.gonality_locus("K33", 3)[0].conditions == []
    assert ps.gonality_locus("020", 3, r=2) == []


def test_a_trigonal_locus_of_genus_5():
    skeleton = ps.trivalent_skeletons(5)[2]
    metrics = ps.sample_metrics(skeleton, 100, high=4).to_numpy()
    cones, few = ps.gonality_locus(skeleton, 3), ps.gonality_locus(skeleton, 3, up_to_symmetry=True)
    orders = np.unique(ColouredGraph(skeleton, [""] * 8).automorphisms()[:, ::2] // 2, axis=0)
    is_trigonal = (ps.gonality_many(skeleton, metrics) <= 3).tolist()
    assert 0 < sum(is_trigonal) < len(metrics) and len(few) < len(cones)
    assert [any(metric in cone for cone in cones) for metric in metrics] == is_trigonal
    assert [any(m in cone for m in metric[orders] for cone in few) for metric in metrics[:20]] == is_trigonal[:20]
    for cone in cones[::3]:
        generic = ps.sample_metrics(skeleton, 1, where=cone.conditions, high=10**6).to_numpy()[0]
        assert all(ps.gonality(ps.MetricGraph(skeleton, metric)) <= 3 for metric in (cone.witness, generic))


def test_the_table_of_results_is_what_its_script_writes():
    skeletons = [*ps.trivalent_skeletons(3), *ps.trivalent_skeletons(4)[::4], *ps.trivalent_skeletons(5)[::70]]
    written = make_gonality_table.TABLE.read_text(encoding="utf-8").splitlines()
    assert len(written) == 1 + 5 + 17 + 71
    assert set(make_gonality_table.table(skeletons).to_csv(index=False).splitlines()) <= set(written)


def test_a_slice_has_the_hyperelliptic_wall():
    skeleton = ps.Skeleton.named("020")
    cutting = slice_of_gonality(skeleton, Plane.read(skeleton, [1, 1, "x", "y", 1, 1], None, None))
    (wall,) = cutting.walls
    assert wall.form == (0, 0, 1, -1, 0, 0) and [answer.value for *_, answer in wall.segments] == [2]
    assert {answer.value for answer in cutting.polygons.values()} == {3}
