"""What is drawn for divisors, generators, functions and complexes."""

import io
import subprocess
import sys
from itertools import combinations

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest

import paramsys as ps
from paramsys.divisors.weierstrass import WeierstrassComponent
from paramsys.graph.skeleton import half_edge_ends
from paramsys.plot.graph_drawing import Drawing
from paramsys.plot.painting import Panel, draw_panels
from paramsys.runtime.routes import switched

METRICS = {
    "K4": [4, 9, 7, 8, 6, 10],
    "020": [1, 3, 2, 2, 1, 3],
    "dumbbell": [2, 1, 3],
    "K33": [3, 91, 96, 94, 4, 92, 93, 95, 5],
}
ODD = ps.MetricGraph(
    ps.Skeleton([("$a$", "b_%"), ("b_%", "$a$"), ("b_%", "b_%")], ["$\\frac$", "y_1", "50%"]), [1, 10**400, "sqrt(2)"]
)
ODD_CHIPS = {"$a$": -2, ("y_1", 1): 3, ("50%", 1): -1}


@pytest.fixture(autouse=True)
def _close_figures():
    plt.close("all")
    yield
    plt.close("all")


def system(name):
    return ps.linear_system(name, METRICS[name])


def parts(figure, gid):
    return [part for part in figure.axes[0].collections if part.get_gid() == gid]


def dots(figure, gid):
    return [tuple(point) for part in parts(figure, gid) for point in np.round(part.get_offsets(), 9).tolist()]


def texts(figure, gid):
    return [text.get_text() for text in figure.axes[0].texts if text.get_gid() == gid]


def test_chips_are_at_their_fraction_from_the_tail():
    graph = ps.MetricGraph(ps.Skeleton([(1, 0), (1, 2)], "ab"), [4, "sqrt(2)"])
    figure = ps.plot_divisor({("a", 1): 2, ("b", "sqrt(2)/2"): 1, 0: -3}, graph, positions=[(0, 0), (8, 0), (8, 6)])
    assert sorted(dots(figure, "chips")) == [(0, 0), (6, 0), (8, 3)]
    assert sorted(texts(figure, "count")) == ["2", "\N{MINUS SIGN}3"]
    assert texts(figure, "edge") == ["a = 4", "b = sqrt(2)"]


def test_a_chip_halfway_round_a_loop_is_opposite_its_vertex():
    figure = ps.plot_divisor({ps.RelativePoint("e0"): 2}, "dumbbell", positions={0: (0, 0), 1: (1, 0)})
    assert dots(figure, "chips") == [(-0.96, 0)]


@pytest.mark.parametrize(
    "skeleton",
    [
        *map(ps.Skeleton.named, ["banana5", "wagner", "K3,4", "K6", "path3", "genus4-09"]),
        ODD.skeleton,
        ps.Skeleton([(0, 0)] * 3),
        ps.Skeleton([(0, 1), *[(1, 1)] * 4]),
        *ps.trivalent_skeletons(3),
    ],
    ids=repr,
)
def test_edges_join_their_ends_and_are_drawn_apart(skeleton):
    drawing = Drawing(skeleton)
    for arc, ends in zip(drawing.arcs, half_edge_ends(skeleton).reshape(-1, 2), strict=True):
        assert np.allclose(arc.at(np.array([0, 1])), [drawing.points[end] for end in ends])
    assert min(abs(a.at(0.5) - b.at(0.5)) for a, b in combinations(drawing.arcs, 2)) > 0.05 * drawing.span


def test_an_edge_goes_round_a_vertex_that_is_in_its_way():
    drawing = Drawing(ps.Skeleton.named("triangle"), [(0, 0), (1, 0), (2, 0)])
    assert np.abs(drawing.arcs[1].at(np.linspace(0, 1, 50)) - 1).min() > 0.07


def test_a_relabelled_skeleton_has_the_layout_of_the_named_one():
    named = ps.Skeleton.named("K33")
    copy = ps.Skeleton([("qwerty"[v], "qwerty"[u]) for u, v in reversed(named.edges)])
    assert set(Drawing(copy).points) == set(Drawing(named).points)


@pytest.mark.parametrize("name", METRICS)
def test_labels_do_not_overlap_or_leave_the_figure(name):
    generator = system(name).extremal_generators[1]
    for figure in (ps.plot_divisor(generator), ps.plot_function(generator)):
        boxes = [text.get_window_extent().padded(-1.5) for text in figure.axes[0].texts]
        assert not any(one.overlaps(two) for one, two in combinations(boxes, 2))
        assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_odd_labels_and_extreme_lengths_are_drawn_literally():
    with matplotlib.rc_context({"text.usetex": True}):
        figure = ps.plot_divisor(ODD_CHIPS, ODD)
        figure.savefig(io.BytesIO())
    assert texts(figure, "edge") == ["$\\frac$ = 1", "y_1 = 1e400", "50% = sqrt(2)"]
    assert texts(figure, "chip") == ["3 on y_1 at 1 from b_%"]
    odd = ps.linear_system(ODD, divisor={"$a$": 3})
    for figure in (odd.plot(), odd.plot("generators"), ps.plot_function(odd.vertices[-1])):
        figure.savefig(io.BytesIO())


def test_the_sheet_has_every_generator():
    k4 = system("K4")
    figure = k4.plot("generators", columns=8)
    assert texts(figure, "caption") == ["lengths", *(f"#{i}" for i in range(15))]
    assert len(dots(figure, "chips")) == sum(map(len, k4.extremal_generators))
    assert len({text.get_position()[1] for text in figure.axes[0].texts if text.get_gid() == "caption"}) == 2


def test_a_function_stands_over_its_graph_in_proportion():
    graph = ps.MetricGraph("path1", [5])
    figure = ps.plot_function(ps.RationalFunction(graph, {0: 0, 1: 1, ("e0", 2): -2}))
    (tail, head), (zero,) = dots(figure, "poles"), dots(figure, "zeros")
    below = np.array(dots(figure, "vertices"))
    lifts = np.array([tail, head, zero]) - [*below, 0.6 * below[0] + 0.4 * below[1]]
    assert np.allclose(lifts[:, 0], 0, atol=1e-8)
    assert lifts[1, 1] - lifts[0, 1] == pytest.approx(0.5 * (lifts[0, 1] - lifts[2, 1]))
    assert texts(figure, "value") == ["0", "1", "\N{MINUS SIGN}2"]


@pytest.mark.parametrize("name", METRICS)
def test_the_complex_has_its_f_vector(name):
    linear = system(name)
    figure = linear.plot()
    vertices = dots(figure, "vertices") + dots(figure, "generators")
    edges = {frozenset(map(tuple, np.round(s, 9).tolist())) for s in parts(figure, "edges")[0].get_segments()}
    polygons = [np.round(path.vertices, 9).tolist() for part in parts(figure, "2-cells") for path in part.get_paths()]
    assert (len(set(vertices)), len(edges), len(polygons)) == linear.f_vector[:3]
    assert len(dots(figure, "generators")) == linear.n_extremal_generators
    assert all(frozenset([tuple(p[i]), tuple(p[i + 1])]) in edges for p in polygons for i in range(len(p) - 1))


def test_generators_are_numbered_as_in_the_system():
    linear = system("020")
    figure = ps.plot_complex(linear, positions=[(i, i * i % 7) for i in range(31)])
    numbered = {int(t.get_text()): int(t.get_position()[0]) for t in figure.axes[0].texts if t.get_gid() == "number"}
    assert tuple(linear.vertices[numbered[i]] for i in range(20)) == linear.extremal_generators


def test_empty_and_one_point_systems():
    empty = ps.linear_system("K4", [1] * 6, {0: -1})
    for kind in ("complex", "generators"):
        assert "|D| is empty" in [text.get_text() for text in empty.plot(kind).axes[0].texts]
    point = ps.linear_system(ps.Skeleton([]), [], {0: 2})
    assert len(dots(point.plot(), "generators")) == 1
    assert texts(point.plot("divisor"), "count") == texts(point.plot("generators"), "count") == ["2"]
    assert texts(ps.plot_function(point.vertices[0]), "value") == ["0"]


def test_the_users_axes_and_settings_are_kept():
    figure = plt.figure(figsize=(9, 3))
    axes = figure.subfigures(1, 2)[0].subplots(1, 3)
    before, linear = dict(matplotlib.rcParams), system("dumbbell")
    for ax, kind in zip(axes, ("complex", "generators", "divisor"), strict=True):
        assert linear.plot(kind, ax=ax) is figure and ax.collections
    assert tuple(figure.get_size_inches()) == (9, 3) and len(plt.get_fignums()) == 1
    assert dict(matplotlib.rcParams) == before


@pytest.mark.slow
def test_text_pictures_need_no_matplotlib():
    code = "import sys, paramsys as ps, paramsys.plot.notebook; ps.plot_slice; ps.divisor_tikz(None, 'K4'); "
    subprocess.run([sys.executable, "-c", code + "assert 'matplotlib' not in sys.modules"], check=True)


def test_a_distance_is_measured_along_an_arrow():
    graph = ps.MetricGraph(ps.Skeleton([("q", "p")]), [4])
    figure = ps.plot_divisor({("e0", 3): 1}, graph, positions={"p": (0, 0), "q": (8, 0)})
    (arrow,) = parts(figure, "directions")[0].get_paths()
    assert texts(figure, "chip") == ["at 3 from q"] and arrow.vertices[0, 0] == arrow.vertices[:, 0].min()


@pytest.mark.parametrize("n_loops", [1, 2, 4])
def test_loops_have_room_for_their_chips(n_loops):
    graph = ps.MetricGraph(ps.Skeleton([(0, 1), (1, 2), *[(2, 2)] * n_loops]), [6] * (n_loops + 2))
    chips = {2: 2, **{("e2", position): 2 for position in range(1, 6)}}
    for figure in (ps.plot_divisor(chips, graph), draw_panels(graph, [Panel(chips)])):
        assert texts(figure, "count") == ["2"] * 6


def test_weights_are_shown():
    graph = ps.MetricGraph(ps.Skeleton([("p", "q")], weights={"q": 2}), [1])
    constant = ps.RationalFunction(graph, {"p": 0, "q": 0})
    for figure in (ps.plot_divisor(None, graph, hide="vertices"), ps.plot_function(constant), draw_panels(graph, [])):
        assert texts(figure, "weight") == ["g = 2"] and dots(figure, "weights") == dots(figure, "vertices")[1:]


def test_subgraphs_and_tracks_are_highlighted():
    graph, positions = ps.MetricGraph("path2", [4, 4]), [(0, 0), (4, 0), (4, 4)]
    point, bent = ps.Subgraph(graph, [("e0", 1)]), ps.Subgraph(graph, segments=[("e0", 3, 4), ("e1", 0, 2)])
    parts_of_locus = [WeierstrassComponent(graph, [], s.segments, weight) for s, weight in ((point, 1), (bent, 5))]
    figure = ps.WeierstrassLocus(graph, ps.Divisor(), 0, parts_of_locus).plot(positions=positions)
    assert [s.tolist() for s in parts(figure, "segments")[0].get_segments()] == [[[3, 0], [4, 0]], [[4, 0], [4, 2]]]
    assert sorted(dots(figure, "points")) == [(1, 0), (3, 0), (4, 0), (4, 2)] and texts(figure, "mark") == ["5"]
    figure = draw_panels(graph, [Panel({1: 1}, "a", bent), Panel({0: 1}, "b")])
    assert len(parts(figure, "segments")) == 1 and texts(figure, "caption") == ["lengths", "a", "b"]


def test_no_edge_runs_through_a_weierstrass_point_of_another_or_through_the_name_of_a_vertex():
    figure = ps.weierstrass_locus("K33", metric=[5, 19, 3, 9, 4, 16, 15, 16, 13]).plot()
    axes = figure.axes[0]
    steps = np.linspace(0, 1, 200)[:, None, None]
    lines = [axes.transData.transform(line) for line in parts(figure, "edges")[0].get_segments()]
    lines = [(line[:-1] + steps * np.diff(line, axis=0)).reshape(-1, 2) for line in lines]
    vertices = axes.transData.transform(dots(figure, "vertices"))
    radius = 4.25 * figure.dpi / 72
    for point in axes.transData.transform(dots(figure, "points")):
        n_edges = sum(np.linalg.norm(line - point, axis=1).min() < radius for line in lines)
        assert n_edges == 1 or np.linalg.norm(vertices - point, axis=1).min() < 3 * radius
    for box in (text.get_window_extent() for text in axes.texts if text.get_gid() == "vertex"):
        assert not any(box.count_contains(line) for line in lines)


def test_a_single_chip_has_no_number_unless_another_covers_it():
    figure = ps.plot_divisor(None, "petersen")
    assert len(dots(figure, "chips")) == 10 and texts(figure, "count") == texts(figure, "chip") == []
    figure = ps.plot_divisor({("e0", 500): 1, ("e0", 501): 1}, "path1", metric=[1000], hide="distances")
    assert texts(figure, "chip") == ["1", "1"]


def test_a_chain_has_round_loops_and_its_key_has_the_vertices_in_rings():
    figure = draw_panels(ps.chain_of_loops(6), [])
    assert all(np.ptp(half[:, 1]) > 0.3 * np.ptp(half[:, 0]) for half in parts(figure, "edges")[0].get_segments())
    names = [text.get_position() for text in figure.axes[0].texts if text.get_gid() == "vertex"]
    assert names == dots(figure, "rings") == dots(figure, "vertices")


@pytest.mark.parametrize(("edge", "line"), [("e0", r"E = $2\,(e_{0},\,1)$"), ("$\\a", "E = 2*($\\a@1)")])
def test_a_title_sets_its_divisor_as_mathematics_where_the_names_allow(edge, line):
    system = ps.linear_system(ps.Skeleton([(0, 1)] * 3, [edge, "b", "c"]), [2, 3, 4])
    figure = ps.plot_star(system, {(edge, 1): 2})
    figure.canvas.draw()
    assert line in figure.axes[0].get_title().splitlines()


def test_slopes_point_uphill():
    f = ps.RationalFunction(ps.MetricGraph("path1", [6]), {0: 0, ("e0", 2): -6, ("e0", 4): -6, 1: -2})
    figure = ps.plot_function(f, relief=False)
    ways = [np.sign(arrow.vertices[0, 0] - arrow.vertices[2, 0]) for arrow in parts(figure, "arrows")[0].get_paths()]
    assert (texts(figure, "slope"), ways) == (["3", "2"], [-1, 1])


@pytest.mark.parametrize(("name", "relief"), [("303", None), ("cube", None), ("K33", True)])
def test_a_function_fits_an_article(name, relief):
    skeleton = ps.Skeleton.named(name)
    graph = ps.MetricGraph(skeleton, range(1, len(skeleton.edges) + 1))
    width, height = ps.plot_function(ps.reduced_divisor(graph, {1: 6}, 0), relief=relief).get_size_inches() * 72.27
    assert width <= 345 and height <= 520


def test_d_is_marked_where_it_is_in_the_system():
    linear = system("dumbbell")
    figure = linear.plot(positions=[(i, i * i) for i in range(linear.f_vector[0])])
    index = linear.vertices.index(linear.divisor)
    assert dots(figure, "mark") == [(index, index**2)] and texts(figure, "mark") == ["K"]
    assert not dots(ps.linear_system("loop", [2], {0: -1, ("e0", 1): 3}).plot(), "mark")


def test_small_stars_and_links_are_diagrams():
    star, link = system("K4").plot("star"), system("K4").plot("link")
    assert len(parts(star, "2-cells")[0].get_paths()) == 15 and texts(star, "mark") == ["K"]
    assert len(dots(link, "link vertices")) == 10 and len(parts(link, "link edges")[0].get_paths()) == 15
    inner = next(cell for cell in system("K4").cells() if cell.dimension == 2).representative()
    assert texts(ps.plot_star(system("K4"), inner), "mark") == ["E"]
    assert "its cell is maximal" in system("K4").plot("link", divisor=inner).axes[0].texts[0].get_text()


def test_large_stars_and_links_need_no_face_poset(monkeypatch):
    monkeypatch.delattr(ps.LinearSystem, "cells")
    linear = system("K33")
    assert texts(linear.plot("star"), "caption") == ["lengths", *map(str, range(24))]
    assert np.count_nonzero(linear.plot("link").axes[0].images[0].get_array() == 2) == 2 * 90


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: ps.plot_divisor({0: 1}), ps.InputError, "its graph"),
        (lambda: ps.plot_divisor({9: 1}, "K4"), ps.DivisorError, "no vertex 9"),
        (lambda: ps.plot_divisor({("e0", 1): 1}, "theta"), ps.DivisorError, "needs a MetricGraph"),
        (lambda: ps.plot_divisor(None, "theta", positions={0: (0, 0)}), ps.InputError, "no point for vertex 1"),
        (lambda: ps.plot_divisor(None, "theta", positions=[(0, 0)] * 2), ps.InputError, "same position"),
        (lambda: ps.plot_divisor(None, "theta", positions=[(0, 0), (np.nan, 1)]), ps.InputError, "two numbers"),
        (lambda: ps.plot_divisor(None, "theta", positions=3), ps.InputError, "each of the 2"),
        (lambda: ps.plot_divisor(None, "theta", ax="left"), ps.InputError, "Axes"),
        (lambda: ps.plot_divisor(None, "K40"), ps.LimitError, "780 edges"),
        (lambda: ps.plot_divisor(None, "theta", hide="chips"), ps.InputError, "cannot hide 'chips'"),
        (lambda: ps.plot_divisor(None, "theta", rename={7: "p"}), ps.InputError, "no vertex or edge 7"),
        (lambda: ps.plot_divisor(None, "theta", rename="p"), ps.InputError, "rename must map"),
        (lambda: ps.plot_star(system("K4"), {0: 4}), ps.DivisorError, "not equivalent to D"),
        (lambda: ps.plot_link(ps.linear_system("loop", [2], {0: -1, ("e0", 1): 3})), ps.DivisorError, "not effective"),
        (lambda: ps.plot_link(ps.linear_system("loop", [2], [-1])), ps.InputError, "is empty"),
        (lambda: ps.plot_function({0: 1}), ps.InputError, "RationalFunction"),
        (lambda: ps.plot_complex("K4"), ps.InputError, "LinearSystem"),
        (lambda: system("K4").plot("pie"), ps.InputError, "the kinds are"),
        (lambda: system("K4").plot(columns=2), ps.InputError, "no option 'columns'"),
        (lambda: system("K4").plot("generators", columns=0), ps.InputError, "positive integer"),
        (lambda: ps.linear_system("loop", [1], [20]).plot(), ps.LimitError, "a picture of the complex holds"),
    ],
)
def test_bad_input_is_named_and_leaves_no_figure(call, error, words):
    with pytest.raises(error, match=words):
        call()
    assert not plt.get_fignums()


def test_a_sheet_has_a_limit(monkeypatch):
    monkeypatch.setattr("paramsys.plot.divisors.MAX_PANELS", 10)
    with pytest.raises(ps.LimitError, match="15 extremal generators"):
        system("K4").plot("generators")


def test_labels_on_a_crowded_graph_keep_off_edges_and_each_other():
    generator = ps.linear_system("K33", [3, 91, 96, 94, 4, 92, 93, 95, 5]).extremal_generators[1]
    ax = ps.plot_divisor(generator).axes[0]
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts if text.get_gid() in ("edge", "chip")]
    assert not any(one.padded(3).overlaps(two.padded(3)) for one, two in combinations(boxes, 2))
    edges = next(collection for collection in ax.collections if collection.get_gid() == "edges")
    paths = [ax.transData.transform_path(path) for path in edges.get_paths()]
    assert not any(path.intersects_bbox(box.padded(-1), filled=False) for path in paths for box in boxes)
    assert {text.get_fontname() for text in ax.texts} == {"DejaVu Serif"}


def test_a_remembered_layout_is_the_computed_one():
    skeleton = ps.Skeleton.named("genus4-16")
    with switched(never=["remembered layout"]):
        computed = Drawing(skeleton).points
    assert Drawing(skeleton).points == Drawing(skeleton).points == computed
