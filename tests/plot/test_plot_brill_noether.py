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
    found.plot()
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


def test_a_slice_by_gonality_needs_no_anchor_cells(monkeypatch):
    monkeypatch.setattr(slices, "as_catalog", None)
    legend = ps.plot_slice("020", [1, 1, "x", "y", 1, 1], color="gonality").axes[0].get_legend()
    assert [text.get_text()[-1] for text in legend.get_texts()] == ["2", "3"]
    plt.close("all")
