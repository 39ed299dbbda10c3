"""The picture of a law."""

from fractions import Fraction

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from click.testing import CliRunner

import paramsys as ps
from paramsys.cli import main


@pytest.fixture(autouse=True)
def _figures_are_closed():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def law():
    """9, 13 and 14 anchor cells have the probabilities 1/2, 1/6 and 1/3."""
    return ps.distribution(ps.get_catalog("020", "(0) + 2*(1)"))


def panels(figure):
    return {panel.get_gid(): panel for panel in figure.axes[0].child_axes}


def drawn(panel, gid):
    return [artist for artist in panel.collections if artist.get_gid() == gid]


def test_each_value_has_a_stem_as_high_as_it_is_likely(law):
    figure = ps.plot_distribution(law)
    assert list(panels(figure)) == ["n_anchor_cells", "n_extremal_generators", "dimension"]
    assert figure.axes[0].get_title() == "|D| on 020 at a random metric, D = (0) + 2*(1)"
    panel = panels(figure)["n_anchor_cells"]
    tops = sorted(tuple(segment[1]) for segment in drawn(panel, "stems")[0].get_segments())
    assert tops == [(0, 1 / 2), (4 / 5, 1 / 6), (1, 1 / 3)]
    assert [label.get_text() for label in panel.get_xticklabels()] == ["9", "13", "14"]
    assert drawn(panel, "mean")[0].get_offsets().tolist() == [[7 / 15, 0]] and "34/3" in panel.get_xlabel()


def test_rows_with_one_value_are_added_up(law):
    (panel,) = panels(ps.plot_distribution(law, "f0")).values()
    assert [text.get_text() for text in panel.texts] == ["1/2", "1/2"]


def test_some_rows_have_no_mean(law):
    ax = plt.subplots()[1]
    assert ps.plot_distribution(law.head(2), "f0", ax=ax) is ax.figure
    assert not drawn(ax.child_axes[0], "mean")


def test_no_two_labels_overlap():
    figure = ps.plot_distribution(ps.distribution("genus4-07"))
    figure.canvas.draw()
    for panel in panels(figure).values():
        for texts in (panel.texts, panel.get_xticklabels()):
            boxes = [text.get_window_extent() for text in texts]
            assert boxes and all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_counts_may_pass_the_floats():
    table = pd.DataFrame({"f0": pd.Series([1, 10**400], dtype=object), "probability": [Fraction(1, 2)] * 2})
    (panel,) = panels(ps.plot_distribution(table, "f0")).values()
    assert [label.get_text() for label in panel.get_xticklabels()] == ["1", "1e400"]


def test_bad_input_is_named(law):
    for table in ("K4", law.drop(columns="probability"), law.astype(str)):
        with pytest.raises(ps.InputError, match="the table that distribution returns"):
            ps.plot_distribution(table)
    with pytest.raises(ps.InputError, match="no row"):
        ps.plot_distribution(law.head(0))
    with pytest.raises(ps.InputError, match="witness"):
        ps.plot_distribution(law, "witness")


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        ("genus4-09 --column f0", 0, "f0, with mean 1715/3"),
        ("020 --divisor 0:1,1:2 --where b<2*c", 0, "anchor cells, with mean 10"),
        ("theta --weights 0:1", 0, "weight 1 at 0"),
        ("genus5-26 -d 3", 0, "W¹₃ on genus5-26"),
        ("K4 --metric unit", 2, "takes no --metric"),
        ("K4 --column f9", 2, "f9"),
        ("genus4-07 --max-regions 2", 3, "--max-regions"),
    ],
)
def test_the_command(tmp_path, line, code, words):
    path = tmp_path / "law.svg"
    result = CliRunner().invoke(main, ["plot", *line.split(), "--kind", "distribution", "-o", str(path)])
    assert result.exit_code == code, result.output
    assert words in (result.stderr if code else path.read_text(encoding="utf-8"))
