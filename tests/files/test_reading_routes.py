"""Each shortcut of the readers gives what the plain route gives, bad rows included."""

from fractions import Fraction

import pytest

import paramsys as ps
from paramsys.runtime.routes import switched

ROWS = ["e0,e1,e2", "1,2,3", "0.5,1e-3,7", "3/7,1/2,4", "1,0,1", "3/7,1/2,4"]
LENGTHS = [(1, 2, 3), (Fraction(1, 2), Fraction(1, 1000), 7), *[(Fraction(3, 7), Fraction(1, 2), 4)] * 2]
SHARED = ["Arrow's reader of text", "machine numbers", "fractions in bulk", "remembered cells", "flat rows"]


@pytest.mark.parametrize("way", ["always", "never"])
@pytest.mark.parametrize(
    ("pattern", "shortcut"),
    [*(("({})", shortcut) for shortcut in SHARED), ("{}", "one character first"), ("{}\n-----", "one character first")],
)
def test_a_shortcut_changes_no_length_and_no_bad_row(tmp_path, pattern, shortcut, way):
    lines = "\n".join(map(pattern.format, ROWS)).split("\n")
    (tmp_path / "m.txt").write_text("\n".join(lines))
    errors = []
    with switched(**{way: [shortcut]}):
        frame = ps.read_metrics(tmp_path / "m.txt", "theta", on_bad_row=errors.append)
    theta = ps.Skeleton.named("theta")
    assert [ps.MetricGraph(theta, row).lengths for row in frame.astype(object).values.tolist()] == LENGTHS
    assert [(lines[error.row - 1].strip("()"), error.edge) for error in errors] == [("1,0,1", "e1")]


@pytest.mark.parametrize("way", ["always", "never"])
def test_headings_mean_the_same_whether_or_not_they_are_remembered(way):
    with switched(**{way: ["remembered texts"]}):
        assert ps.read_graph([(0, 1, {"Length (cm)": 2}), (0, 1, {"Length (cm)": 3})]).lengths == (2, 3)
