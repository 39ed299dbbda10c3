"""Pictures of loci W^r_d and of the gonality."""

import matplotlib.pyplot as plt
import pytest

import paramsys as ps
from paramsys.loci import locus
from paramsys.plot import brill_noether_loci, slices

K4 = ps.MetricGraph("K4", [4, 9, 7, 8, 6, 10])


@pytest.fixture
def panels(monkeypatch):
    drawn = []
    monkeypatch.setattr(brill_noether_loci, "draw_panels", lambda graph, given, **_: drawn.extend(given))
    return drawn


@pytest.mark.parametrize("steps", [40_000, 1])
def test_a_residual_locus_is_drawn_by_effective_divisors(panels, monkeypatch, steps):
    monkeypatch.setattr(locus, "_STEPS_FOR_A_PICTURE", steps)
    found = ps.brill_noether(K4, 1, 3)
    found.plot("sheet")
    arcs = [panel for panel in panels if panel.caption.startswith("arc")]
    assert len(panels) - 2 * len(arcs) == found.euler_characteristic == -2
    assert all(panel.divisor.is_effective and panel.divisor in found for panel in panels)
    assert all((panel.tracks is None) == (steps == 1) for panel in arcs)


def test_the_figures_and_the_notebook_display():
    pencils = ps.brill_noether(ps.MetricGraph("K33", [2, 3, 2, 3, 3, 1, 1, 1, 2]), 1, 3)
    captions = [text.get_text() for text in pencils.plot().axes[0].texts if text.get_gid() == "caption"]
    assert captions == ["lengths", "class 1", "class 2"]
    assert "is empty" in ps.brill_noether(K4, 1, 2).plot().axes[0].get_title()
    plt.close("all")
    with pytest.raises(ps.InputError, match="has dimension 2"):
        ps.brill_noether(K4, 0, 2).plot()
    assert "<svg" in pencils._repr_html_() and str(pencils.pieces[0].representative()) in pencils._repr_html_()
    assert "every class" in ps.brill_noether(ps.MetricGraph("K12", [1] * 66), 1, 60)._repr_html_()
    assert "pieces" in ps.brill_noether_catalog("K33", 1, 3)._repr_html_()


def texts(figure, gid):
    plt.close(figure)
    return [text.get_text() for text in figure.axes[0].texts if text.get_gid() == gid]


def n_arcs(figure):
    return sum(len(lines.get_segments()) for lines in figure.axes[0].collections if lines.get_gid() == "edges")


def test_a_locus_is_drawn_as_a_graph_with_no_needless_vertex():
    loops = [(i // 2, i // 2 + 1) for i in range(8)]
    circles = ps.brill_noether(ps.MetricGraph(loops, [1, 6, 1, 1, 1, 6, 1, 6]), 1, 3)
    figure = circles.plot("graph")
    assert n_arcs(figure) == 2 and len(labels := texts(figure, "vertex")) == 1
    assert texts(circles.plot("graph", rename={int(labels[0]): "p"}), "vertex") == ["p"]
    assert texts(circles.plot("graph", hide="vertices"), "vertex") == []
    circle = ps.brill_noether(ps.MetricGraph(loops[:2], [1, 2]), 0, 1).plot("graph")
    assert n_arcs(circle) == 1 and texts(circle, "vertex") == []
    assert "is empty" in ps.brill_noether(K4, 1, 2).plot("graph").axes[0].get_title()
    with pytest.raises(ps.InputError, match="go with kind='sheet'"):
        circles.plot("graph", columns=2)
    with pytest.raises(ps.InputError, match="not 'complex'"):
        circles.plot("complex")
    plt.close("all")


def test_many_arcs_are_drawn_as_a_graph_by_default():
    figure = ps.brill_noether(ps.MetricGraph("cube", [1, 7, 3, 8, 2, 5, 9, 4, 6, 3, 7, 2]), 1, 4).plot()
    assert len(texts(figure, "vertex")) - n_arcs(figure) == -10


def test_the_key_of_a_sheet_takes_rename_and_hide():
    pencil = ps.brill_noether(ps.MetricGraph("theta", [1, 2, 3]), 1, 2)
    assert texts(pencil.plot(rename={0: "p"}), "vertex") == ["p", "1"]
    assert texts(pencil.plot(), "edge") == ["1", "2", "3"] and texts(pencil.plot(hide="lengths"), "edge") == []
    assert texts(pencil.plot(rename={"e0": "a"}, hide="lengths"), "edge") == ["a", "e1", "e2"]


def test_a_slice_by_gonality_needs_no_anchor_cells(monkeypatch):
    monkeypatch.setattr(slices, "view_of", None)
    legend = ps.plot_slice("020", [1, 1, "x", "y", 1, 1], color="gonality").axes[0].get_legend()
    assert [text.get_text()[-1] for text in legend.get_texts()] == ["2", "3"]
    plt.close("all")
