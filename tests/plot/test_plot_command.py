"""`paramsys plot`."""

from importlib import import_module

import pytest
from click.testing import CliRunner

import paramsys as ps
from paramsys.cli import main

K4 = "K4 --metric 1,1,2,2,1,1"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(main, ["plot", *line.split()], catch_exceptions=False)


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")])
def test_formats_are_reproducible(run, tmp_path, name, start):
    assert run(f"dumbbell --metric 2,1,3 -o {name}").exit_code == 0
    first = (tmp_path / name).read_bytes()
    assert run(f"dumbbell --metric 2,1,3 -o {name}").exit_code == 0
    assert first.startswith(start) and first == (tmp_path / name).read_bytes()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (K4, "|K|, f-vector (26, 52, 31, 4)"),
        ("dumbbell --metric 2,1,3 --kind generators", "#2"),
        ("theta --metric 1,2,3 --kind divisor --divisor e2@3/2:2", "at 3/2 from 0"),
        ("theta --kind divisor --rename 0=p --rename e1=", "p"),
        ("theta --metric 1,2,3 --kind link", "f-vector (3)"),
        ("theta --metric 1,2,3 --kind star --panels --at e1@1:2", "1 direction"),
        ("theta --metric 1,2,3 --kind function --flat --hide edges --at e1@1:2", "slope, uphill"),
        (f"{K4} --kind function --generator 0", "zero of f"),
        ("020 --divisor 0:1,1:1 --metric 1,1,x,y,1,1 --kind slice --color rank --x-range 1/2,3", "b = c"),
        ("theta --metric x,y,1 --kind slice --where e0<e1", "outside the family"),
    ],
)
def test_every_kind(run, tmp_path, line, words):
    assert run(f"{line} -o a.svg").exit_code == 0
    assert f"<!-- {words} -->" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_tikz_from_a_catalog_folder_and_a_graph_file(run, tmp_path):
    ps.get_catalog("K4").save(tmp_path / "folder")
    assert run("folder --metric 1,1,2,2,1,1 --generator 3 -o a.tex").exit_code == 0
    generator = ps.linear_system("K4", [1, 1, 2, 2, 1, 1]).extremal_generators[3]
    assert (tmp_path / "a.tex").read_text() == ps.divisor_tikz(generator)
    (tmp_path / "graph.csv").write_text("u,v,length\n0,1,5\n0,1,7\n")
    assert run("graph.csv -o a.tikz").exit_code == 0
    assert "{$e_{1} = 7$}" in (tmp_path / "a.tikz").read_text()


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        (f"{K4} -o a.jpg", 2, "cannot tell the format"),
        (f"{K4} -o none/a.png", 2, "there is no folder"),
        (f"{K4} --kind complex -o a.tex", 2, "only a divisor"),
        (f"{K4} --color rank -o a.png", 2, "--color goes with --kind slice"),
        (f"{K4} --generator 1 -o a.png", 2, "--generator goes with"),
        (f"{K4} --kind function -o a.png", 2, "needs --generator"),
        (f"{K4} --kind divisor --generator 99 -o a.png", 2, "no extremal generator 99"),
        (f"{K4} --kind slice -o a.png", 2, "no length depends on x"),
        ("theta --metric x,y,1 --kind slice --y-range 1 -o a.png", 2, "must be a pair"),
        (f"{K4} --kind star --at 0:4 -o a.png", 2, "is not in |D|"),
        (f"{K4} --kind star --at K --generator 0 -o a.png", 2, "not both"),
        (f"{K4} --flat -o a.png", 2, "goes with --kind function"),
        ("K4 --kind divisor --rename p -o a.png", 2, "takes OLD=NEW"),
        ("K4 -o a.png", 2, "--metric"),
        ("loop --metric 1 --divisor 0:20 -o a.png", 3, "a picture of the complex holds"),
    ],
)
def test_a_failed_run_changes_no_file(run, tmp_path, line, code, words):
    (tmp_path / "a.png").write_text("old")
    result = run(line)
    assert result.exit_code == code and words in result.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.png", "old")]


def test_lengths_in_x_and_y_imply_a_slice(run):
    assert run("theta --metric x,2*y,1 -o s.svg").exit_code == 0
    assert "--kind slice" in run("theta --metric x,y,1 --kind complex -o s.svg").output


def test_the_choices_that_the_help_states_by_itself_are_those_of_the_package():
    command, slices, lettering, sweep = (
        import_module(f"paramsys.{name}") for name in ("cli.plot", "plot.slices", "plot.lettering", "moduli.sweep")
    )
    colors = (*(slices._OF_A_SYSTEM | slices._OF_A_LOCUS), "gonality")
    assert (colors, lettering.HIDEABLE, sweep.EXTRAS) == (command._COLORS, command._HIDEABLE, command.EXTRAS)
