"""TikZ text."""

import re
import shutil
import subprocess
from fractions import Fraction
from functools import cache

import pytest

import paramsys as ps

ODD = ps.MetricGraph(
    ps.Skeleton([("$a$", "b_%"), ("b_%", "$a$"), ("b_%", "b_%")], ["$\\frac$", "y_1", "50%"], weights={"b_%": 1}),
    [Fraction(10**20 + 1, 3), 10**400, "sqrt(2)"],
)
ODD_CHIPS = {"$a$": -2, ("y_1", 1): 3, ("50%", 1): -1}


def labels(text, role):
    return re.findall(rf"\\node\[{role} label\] at \(.*?\) \{{(.*)\}};", text)


def test_the_chips_are_in_place():
    text = ps.divisor_tikz({("e0", 1): 2}, ps.MetricGraph("path1", [4]))
    tail, head = map(float, re.findall(r"\\node\[vertex\] at \(([\d.]+),", text))
    (chip,) = re.findall(r"\\node\[chip\] at \(([\d.]+), [\d.]+\) \{2\};", text)
    assert float(chip) == pytest.approx(0.75 * tail + 0.25 * head, abs=2e-3)
    assert labels(text, "chip") == ["at $1$ from $0$"] and text.count(r"\path[direction]") == 1


def test_numbers_and_plain_names_are_mathematics_and_the_rest_is_text():
    text = ps.divisor_tikz(ODD_CHIPS, ODD)
    assert labels(text, "vertex") == [r"\$a\$", r"b\_\%"] and labels(text, "weight") == ["$g = 1$"]
    assert labels(text, "edge") == [
        r"\$\textbackslash{}frac\$${} \approx 3.333 \cdot 10^{19}$",
        "$y_{1} = 10^{400}$",
        r"50\%${} = \sqrt{2}$",
    ]


@pytest.mark.parametrize(
    ("options", "vertices", "edges", "chips"),
    [
        ({"rename": {0: "p'", 1: None, "e0": "β2", "e1": ""}}, ["$p'$"], [r"$\beta_{2} = 2$"], ["at $1$ from $p'$"]),
        ({"hide": ["edges", "vertices"]}, [], ["$2$", "$3$"], ["at $1$"]),
        ({"hide": ["lengths", "distances"]}, ["$0$", "$1$"], ["$e_{0}$", "$e_{1}$"], []),
    ],
)
def test_labels_are_renamed_and_hidden(options, vertices, edges, chips):
    text = ps.divisor_tikz({("e0", 1): 1}, ps.MetricGraph("banana2", [2, 3]), **options)
    assert [labels(text, role) for role in ("vertex", "edge", "chip")] == [vertices, edges, chips]


def bridged_chain(genus):
    loops = [(2 * i, 2 * i + 1, length) for i in range(genus) for length in (1, 17)]
    return ps.MetricGraph(loops + [(2 * i + 1, 2 * i + 2, 3) for i in range(genus - 1)])


@cache
def wide_pictures():
    return [
        ps.divisor_tikz(None, "genus5-40", metric=range(10, 22)),
        ps.divisor_tikz(ps.reduced_divisor("chain8", {8: 9}, 0)),
        ps.chain_of_loops(8).tikz(hide="edges"),
        bridged_chain(8).tikz(),
        ps.weierstrass_locus("chain5").tikz(),
    ]


def test_wide_graphs_fit_the_page_and_stay_legible():
    for text in wide_pictures():
        xs = [float(x) for x in re.findall(r"\((-?[\d.]+), -?[\d.]+\)", text)]
        assert min(xs) >= 0 and max(xs) * 28.45 < 330
        assert float(re.search(r"\\def\\shrink\{(.*?)\}", text)[1]) >= 0.65


def test_a_weierstrass_locus_has_its_points_and_segments():
    text = ps.weierstrass_locus("dumbbell", metric=[2, 2, 2]).tikz()
    assert (text.count(r"\path[segment]"), text.count(r"\node[point]"), labels(text, "mark")) == (1, 4, [])
    assert labels(ps.weierstrass_locus("K4", metric="unit").tikz(), "mark") == ["2"] * 4


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_it_compiles(tmp_path):
    if subprocess.run(["kpsewhich", "tikz.sty"], capture_output=True).returncode:
        pytest.skip("needs TikZ")
    lengths = ["pi/3", "(1+sqrt(5))/2", "exp(1/2)", "log(3)", "cbrt(2)", "sin(1)", "GoldenRatio"]
    rose = ps.MetricGraph(ps.Skeleton([(0, 0)] * 7, ["α₁", "Ω'", "x_i", "a^b", "-3", "l'2'", "#"]), lengths)
    body = "\n".join([ps.divisor_tikz(ODD_CHIPS, ODD), ps.divisor_tikz(None, rose), *wide_pictures()])
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{tikz}}\begin{{document}}{body}\end{{document}}"
    )
    subprocess.run(["pdflatex", "-halt-on-error", "-draftmode", "a.tex"], cwd=tmp_path, check=True, capture_output=True)
    assert b"Overfull" not in (tmp_path / "a.log").read_bytes()
