import json
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import paramsys as ps
from paramsys.graph.divisor_text import divisor_text

THETA = ps.MetricGraph("theta", [1, 2, "sqrt(2)"])
WORDS = st.text("aK1 ()[]{},;:=+-*'\"\\\né😀", max_size=4)
LABELS = st.one_of(
    st.integers(-3, 12),
    WORDS,
    st.tuples(st.integers(0, 2), WORDS),
    st.sampled_from([0.5, Fraction(1, 3), frozenset({1, 2}), "x@y", "v~", (1,), "Point", "K = 1"]),
)
NAMES = st.text("e1 ()[,:=@~'\"\\", min_size=1, max_size=3).filter(str.strip)
POSITIONS = st.sampled_from([1, "1/3", "sqrt(2)", "(1 + sqrt(5))/2", "pi - 3", "2**(1/3)", "sqrt(1 + sqrt(1 + pi))"])


@st.composite
def divisors_on_cycles(draw):
    labels = draw(st.lists(LABELS, min_size=1, max_size=3, unique_by=str))
    names = draw(st.lists(NAMES, min_size=len(labels), max_size=len(labels), unique_by=str.strip))
    skeleton = ps.Skeleton(list(zip(labels, labels[1:] + labels[:1], strict=True)), names)
    edges = st.sampled_from(skeleton.edge_names)
    points = st.one_of(
        st.sampled_from(labels),
        st.builds(ps.Point, edges, POSITIONS),
        st.builds(ps.RelativePoint, edges, st.sampled_from(["1/2", "2/7"])),
    )
    return skeleton, skeleton.divisor(ps.Divisor(draw(st.lists(st.tuples(points, st.integers(-12, 12)), max_size=3))))


@settings(max_examples=80)
@given(divisors_on_cycles())
def test_a_divisor_and_its_points_are_read_however_they_were_printed(case):
    skeleton, divisor = case
    record = divisor_text(divisor)
    printed = [str(divisor), f"K = {divisor}", repr(divisor), repr(dict(divisor)), json.dumps(record, indent=1)]
    for text in (*printed, json.dumps(record, ensure_ascii=False), record):
        assert skeleton.divisor(text) == divisor, text
    for point in divisor:
        assert skeleton.point(str(point)) == point


@settings(max_examples=20)
@given(st.lists(POSITIONS, min_size=1, max_size=3))
def test_a_metric_is_read_however_it_was_printed(lengths):
    graph = ps.MetricGraph([(0, 1)] * len(lengths), lengths)
    by_name = dict(zip(graph.skeleton.edge_names, map(str, graph.lengths), strict=True))
    pairs = ", ".join(f"{name}={length}" for name, length in by_name.items())
    for text in (repr(graph.lengths), pairs, json.dumps(by_name), repr(by_name), ",".join(map(str, lengths))):
        assert ps.MetricGraph(graph.skeleton, text) == graph, text


@pytest.mark.parametrize(
    ("text", "chips"),
    [
        ("K", {0: 1, 1: 1}),
        ("-K", {0: -1, 1: -1}),
        ("D = 2*K - 3(0) + (e0~1/2)", {0: -1, 1: 2, ps.Point("e0", "1/2"): 1}),
        ("(0) \N{MINUS SIGN} 2*(1)", {0: 1, 1: -2}),
        ("{('e1', '1/2'): 1}", {ps.Point("e1", "1/2"): 1}),
        ("(e0@1)", {1: 1}),
        ("(e0@1:2)", {1: 2}),
        ("ps.Divisor({ps.Point('e1', 0.5): 1})", {ps.Point("e1", "1/2"): 1}),
    ],
)
def test_typed_divisors(text, chips):
    assert THETA.divisor(text) == chips


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2L", "is not a divisor"),
        ("(0) + (1", "is not a divisor"),
        ("", "expected chips for 2"),
        ("(0) + (7)", "no vertex '7'"),
        ("(x@1)", "no edge 'x'"),
        ("(e0@__import__('os'))", "position on edge 'e0'"),
        ("0:1/2", "must be an integer"),
        ("0:1, 1", "not a pair"),
    ],
)
def test_bad_text(text, cause):
    with pytest.raises(ps.DivisorError, match=cause):
        THETA.divisor(text)


def test_spaces_in_a_label_may_be_left_out_unless_they_matter():
    skeleton = ps.Skeleton([((0, 1), "a b"), ("a b", "a  b")])
    assert skeleton.divisor("(0,1):2, a  b:1") == {(0, 1): 2, "a  b": 1}
    with pytest.raises(ps.DivisorError, match="any of the vertices"):
        skeleton.divisor("(ab)")


def test_text_serves_wherever_an_object_does():
    catalog = ps.get_catalog("theta", "2K")
    system = catalog.query("unit")
    assert catalog.divisor == {0: 2, 1: 2} and system.metric == catalog.query([1, 1, 1]).metric
    for vertex in system.vertices[:4]:
        assert system.locate(str(vertex)).function == system.locate(repr(vertex)).function == vertex.function
    assert catalog.query_many(["unit", "1, 2, 7/2"]).equals(catalog.query_many([[1, 1, 1], [2, 4, 7]]))
    assert ps.Subgraph(ps.MetricGraph([(1, 2), (2, 12)], "unit"), "12").vertices == (12,)
    assert ps.rank(THETA, "2K") == 2
    assert ps.reduced_divisor(THETA, "K", "e1@1/2") == THETA.divisor("(e1@1/2) + (e1@3/2)")


@pytest.mark.parametrize(("graph", "second"), [(THETA, {0: 1, 1: 1}), (THETA, [1, 1]), (THETA, "2K"), ("K4", "K")])
def test_a_divisor_in_the_place_of_the_metric(graph, second):
    with pytest.raises(ps.MetricError, match="divisor="):
        ps.linear_system(graph, second)
