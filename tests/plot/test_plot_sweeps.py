import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure

import paramsys as ps


def drawn(figure, panel, gid):
    (found,) = (child for child in figure.axes[0].child_axes if child.get_gid() == panel)
    collections = [collection for collection in found.collections if collection.get_gid() == gid]
    if gid == "dots":
        return [point.tolist() for collection in collections for point in collection.get_offsets()]
    return [path.vertices for collection in collections for path in collection.get_paths()]


def test_a_dumbbell_has_its_bridge_and_the_midpoints_of_its_loops():
    figure = ps.plot_sweep(ps.sweep("dumbbell", ["x", "4 - x", 1], extra="weierstrass"))
    assert any(np.allclose(path, [(0, 0), (1, 0.5)]) for path in drawn(figure, "e0", "paths"))
    assert any(np.allclose(path, [(0, 0.5), (1, 0.5)]) for path in drawn(figure, "e2", "paths"))
    (area,) = drawn(figure, "e1", "areas")
    assert np.allclose(area[:4], [(0, 0), (1, 0), (1, 0), (0, 1)])
    assert not drawn(figure, "e0", "areas")


@pytest.mark.parametrize("scale", ["1", "sqrt(2)", "10**400"])
def test_a_special_value_is_a_dot(scale):
    table = ps.sweep(
        "020",
        [f"({scale})*{n}" for n in (1, 2, 5)] + ["x", f"({scale})*3", f"({scale})*4"],
        extra="gonality",
        x=(f"({scale})*9/2", f"({scale})*6"),
    )
    figure = ps.plot_sweep(pickle.loads(pickle.dumps(table)), "gonality")
    assert np.allclose(drawn(figure, "gonality", "dots"), [(1 / 3, 0)])
    assert np.allclose(drawn(figure, "gonality", "steps"), [[(0, 1), (1 / 3, 1)], [(1 / 3, 1), (1, 1)]])


@pytest.mark.parametrize(("length", "end", "label"), [("x", -1, "→ ∞"), ("1 - x", 0, "∞ ←")])
def test_an_infinite_end_and_some_of_the_rows(length, end, label):
    table = ps.sweep("theta", [length, 2, 3], "3K", "weierstrass")
    last = ps.plot_sweep(table).axes[0].child_axes[-1]
    assert last.get_xticklabels()[end].get_text().endswith(label)
    ax = Figure().add_subplot()
    assert ps.plot_sweep(table.iloc[1:2], "f0", ax=ax) is ax.figure
    assert drawn(ax.figure, "f0", "dots") == [[0.5, 0.5]]


def test_bad_input():
    table = ps.sweep("theta", ["x", 2, 3])
    for arguments in ([table[["f0"]]], ["theta"], [table, "weierstrass"], [table, []], [table[:0]]):
        with pytest.raises(ps.InputError):
            ps.plot_sweep(*arguments)
