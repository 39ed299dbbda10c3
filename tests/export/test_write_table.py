"""Tables out."""

import csv
import json
import os
import shutil
import subprocess
from fractions import Fraction

import pandas as pd
import pytest
import sympy

import paramsys as ps
from paramsys.export.latex_headings import HEADINGS
from paramsys.files.metrics.printed import latex_rows

FRAME = pd.DataFrame({"label": ['a,"b"\nc', "é"], "n": [2**62 + 1, -1], "x": [0.1, 2.5]})
READERS = {
    "csv": pd.read_csv,
    "tsv": lambda path: pd.read_csv(path, sep="\t"),
    "parquet": pd.read_parquet,
    "json": lambda path: pd.DataFrame(json.loads(path.read_bytes())),
    "jsonl": lambda path: pd.DataFrame(map(json.loads, path.read_bytes().splitlines())),
}


@pytest.mark.parametrize("suffix", READERS)
def test_other_programs_read_it_back(tmp_path, suffix):
    path = tmp_path / f"table.{suffix}"
    ps.write_table(FRAME, path)
    assert READERS[suffix](path).to_dict("list") == FRAME.to_dict("list")
    ps.write_table(FRAME[:0], path)
    assert len(READERS[suffix](path)) == 0
    assert os.listdir(tmp_path) == [path.name]


def test_exact_numbers_and_a_labelled_index(tmp_path):
    values = [Fraction(3, 7), 10**40 + 1, sympy.sqrt(2), 0.5, (1, Fraction(1, 2)), None]
    ps.write_table(pd.DataFrame({"x": values}, index=list("abcdef")), tmp_path / "t.parquet")
    frame = pd.read_parquet(tmp_path / "t.parquet")
    assert frame["x"].fillna("").tolist() == ["3/7", str(10**40 + 1), "sqrt(2)", "0.5", "(1, 1/2)", ""]
    assert frame["index"].tolist() == list("abcdef")


def test_text_stays_text_in_a_spreadsheet(tmp_path):
    ps.write_table(pd.DataFrame({"=h": ["=1+1", "@A1", "-x", "+1+1", "-3", "a=b"]}), tmp_path / "t.csv")
    cells = [row[0] for row in csv.reader((tmp_path / "t.csv").read_text().splitlines())]
    assert cells == ["'=h", "'=1+1", "'@A1", "'-x", "'+1+1", "-3", "a=b"]


def test_latex(tmp_path):
    ps.write_table(pd.DataFrame({"my_label": ["[a] & 5% \\input{x}"], "n": [-1]}), tmp_path / "t.tex")
    assert (tmp_path / "t.tex").read_text().splitlines() == [
        r"\begin{tabular}{lr}",
        r"\hline",
        r"my\_label & $n$ \\",
        r"\hline",
        r"{[}a] \& 5\% \textbackslash{}input\{x\} & $-$1 \\",
        r"\hline",
        r"\end{tabular}",
    ]


def test_plain_names_are_mathematics_in_latex(tmp_path):
    names = ["l12", "l_12", "v_i", "λ1", "a'", "left"]
    frame = pd.DataFrame([["l12 < 2*l13 + a", "a run", "K4", "(e0@1/2)", "l12", "$x$"]], columns=names)
    ps.write_table(frame, tmp_path / "t.tex")
    source = (tmp_path / "t.tex").read_text("utf-8")
    assert r"$l_{12}$ & $l_{12}${} & $v_{i}${} & $\lambda_{1}$ & $a'$ & left \\" in source
    assert r"$l_{12} < 2\,l_{13} + a$ & a run & K4 & $(e_{0},\,1/2)$ & $l_{12}$ & \$x\$ \\" in source
    assert [row.cells for row in latex_rows(source, 6)] == [names, frame.iloc[0].tolist()]


def latex_of(tmp_path, columns, **options):
    """The source of a table, once it is seen to read back as it was."""
    ps.write_table(pd.DataFrame(columns), tmp_path / "t.tex", **options)
    source = (tmp_path / "t.tex").read_text("utf-8")
    header, *rows = (row.cells for row in latex_rows(source, 99))
    assert list(zip(*rows, strict=True)) == [tuple(map(str, cells)) for cells in columns.values()]
    assert options or header == list(columns)
    return source


@pytest.mark.parametrize(
    ("column", "cell", "expected"),
    [
        ("D", ps.Divisor({ps.Point("e0", "2/3"): 3, "left": -1}), r"$3\,(e_{0},\,2/3) - (\mathrm{left})$"),
        ("D", ps.Divisor({ps.Point("a_1", "(1 + sqrt(5))/2"): 1}), r"$(a_{1}{},\,1/2 + \sqrt{5}/2)$"),
        ("components", "e5[1/5, 3/5]: 2; e0@1: 1", r"$e_{5}[1/5,$ $3/5]\colon 2;$ ${(e_{0},\,1)}\colon 1$"),
        ("weierstrass", "bridge@2*x/3", r"${(\mathrm{bridge},\,2\,x/3)}$"),
        ("metric", "(pi/3, 2**(1/3), 3*sqrt(2))", r"$(\pi{}/3,$ $2^{1/3},$ $3\,\sqrt{2})$"),
        ("conditions", "a == b, (a <= c or c != 2*b)", r"$a = b,$ $(a \leq c$ or $c \neq 2\,b)$"),
        ("note", "me@example.org", "me@example.org"),
        ("note", "3*4 (a guess)", "3{*}4 (a guess)"),
        ("metric", "sqrt(2, 3)", "sqrt(2, 3)"),
        ("note", "pi day", "pi day"),
        ("divisor", "not (yet) known", "not (yet) known"),
    ],
)
def test_our_cells_are_mathematics_and_words_stay_text(tmp_path, column, cell, expected):
    assert f"\n{expected} \\\\" in latex_of(tmp_path, {column: [cell]})


def test_our_columns_have_words_over_them(tmp_path):
    source = latex_of(tmp_path, {"n_anchor_cells": [1], "anchor cells": [2], "edge_chips_e1": [3], "n_mine": [4]})
    assert r"anchor cells\relax & anchor cells & chips in $e_{1}$\relax & n\_mine \\" in source
    wrapped = latex_of(tmp_path, {name: [1] for name in HEADINGS})
    assert "parbox" in wrapped and "_" not in wrapped


def test_a_heading_is_latex_only_on_request(tmp_path):
    assert r"\$x\$ & $r(D)$ \\" in latex_of(tmp_path, {"$x$": [1], "rank": [2]}, headings={"rank": "$r(D)$"})
    for name, headings, cause in [("t.tex", {"m": "a"}, "no column 'm'"), ("t.csv", {"n": "a"}, "this one is csv")]:
        with pytest.raises(ps.InputError, match=cause):
            ps.write_table(FRAME, tmp_path / name, headings=headings)


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    (tmp_path / "t.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(ps.ParamsysError, match="No space left"):
        ps.write_table(FRAME, tmp_path / "t.csv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_bad_arguments(tmp_path):
    for frame, name, message in [
        (FRAME, "t.xlsx", "cannot tell the format"),
        (FRAME, "nowhere/t.csv", "no folder"),
        ([1], "t.csv", "takes a DataFrame"),
        (FRAME[["n", "n"]], "t.csv", "twice"),
    ]:
        with pytest.raises(ps.InputError, match=message):
            ps.write_table(frame, tmp_path / name)
    assert not os.listdir(tmp_path)


def test_greek_letters_in_latex(tmp_path):
    letters = "".join(map(chr, [*range(0x391, 0x3A2), *range(0x3A3, 0x3AA), *range(0x3B1, 0x3CA)]))
    ps.write_table(pd.DataFrame({"λ": [letters, "é ≤ ∞ x₁"]}), tmp_path / "t.tex")
    assert r"$\lambda$" in (tmp_path / "t.tex").read_text("utf-8")
    if shutil.which("pdflatex"):
        (tmp_path / "d.tex").write_text(r"\documentclass{article}\begin{document}\input{t}\end{document}")
        subprocess.run(["pdflatex", "-interaction=batchmode", "d.tex"], cwd=tmp_path, check=True, capture_output=True)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")
def test_latex_tables_fit_the_page(tmp_path):
    tables = [
        ps.get_catalog("K4").query_many([[4, 9, 7, 8, 6, 10]] * 3, ["rank", "cell_set"]),
        ps.chambers(ps.get_catalog("K4"), limit=30),
        ps.survey(ps.stable_skeletons(3), lambda graph: ["sqrt(2)/3"] * len(graph.edges), divisor={}),
        pd.DataFrame({"divisor": [ps.Divisor({ps.Point(f"e{i}", "2/3"): 3 for i in range(n)}) for n in range(40)]}),
        pd.DataFrame({"n": range(200)}),
        pd.DataFrame({"label": ["W" * 200, "a b " * 90], "n": [10**200, 1]}),
        pd.DataFrame([range(10**6, 10**6 + 60)] * 5),
    ]
    for number, table in enumerate(tables):
        ps.write_table(table, tmp_path / f"t{number}.tex")
    inputs = "".join(rf"\input{{t{number}}}\par" for number in range(len(tables)))
    (tmp_path / "d.tex").write_text(rf"\documentclass[11pt]{{article}}\begin{{document}}{inputs}\end{{document}}")
    subprocess.run(["pdflatex", "-interaction=batchmode", "d.tex"], cwd=tmp_path, check=True, capture_output=True)
    assert b"Overfull" not in (tmp_path / "d.log").read_bytes()


def test_a_name_of_80_cjk_characters(tmp_path):
    path = tmp_path / ("表" * 80 + ".csv")
    ps.write_table(FRAME[["n"]][1:], path)
    assert path.read_text() == "n\n-1\n"
    with pytest.raises(ps.ParamsysError, match="cannot write"):
        ps.write_table(FRAME, tmp_path / ("表" * 300 + ".csv"))
