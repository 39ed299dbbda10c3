"""Every example in the README and the manual runs, and the manual covers the public interface."""

import doctest
import inspect
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import check_conjecture
import make_pictures
import make_results
import nbclient
import nbformat
import paper_tables
import pytest
from click.testing import CliRunner
from reference import PAPER_ROWS

import paramsys as ps
from paramsys.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    return re.findall(r"^```(python|console)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)


def run_command(command):
    """Its output. A command that needs no shell runs in this process, which spares it the start of Python."""
    if command.startswith("paramsys ") and not re.search(r"[|<>;&$]", command):
        result = CliRunner().invoke(main, shlex.split(command)[1:], prog_name="paramsys", catch_exceptions=False)
        assert result.exit_code == 0, result.stderr
        return result.stdout
    script = f'paramsys() {{ "$PYTHON" -m paramsys "$@"; }}; {command}'
    environment = os.environ | {"PYTHON": sys.executable}
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_console(block):
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
        output = run_command(command)
        assert doctest.OutputChecker().check_output(expected, output, FLAGS), f"{command}\n{output}"


def case(page):
    """The page on large catalogs starts a cluster, and the gallery takes seconds."""
    is_slow = page.stem in ("large-catalogs", "gallery") or any(language == "console" for language, _ in blocks(page))
    return pytest.param(page, id=page.name, marks=[pytest.mark.slow] * is_slow)


@pytest.mark.parametrize("page", [case(page) for page in PAGES if blocks(page)])
def test_the_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PARAMSYS_CACHE_DIR", str(tmp_path / "cache"))
    names = {}
    for language, block in blocks(page):
        if language == "console":
            run_console(block)
            continue
        example = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
        failed, attempted = doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False)
        assert attempted and not failed
        names = example.globs


def n_pictures(cells):
    return [sum("image/png" in out.get("data", {}) for out in cell.outputs) for cell in cells]


@pytest.mark.slow
def test_the_notebook_runs_and_shows_each_figure_once(tmp_path, monkeypatch):
    notebook = nbformat.read(ROOT / "docs" / "tour.ipynb", as_version=4)
    tour = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert n_pictures(tour) == [int("plot" in cell.source) for cell in tour]
    # A kernel is slow to start, so this one also tries the other ways to show a figure.
    other_ways = {
        "def draw(**options): return ps.plot_divisor({}, 'path1', **options)\ndraw()": 1,
        "import matplotlib.pyplot as plt\ndraw(); plt.show()": 1,
        "for _ in range(2): draw()": 2,
        "display(draw()); draw()": 2,
        "draw(ax=plt.subplots()[1])": 1,
    }
    expected = n_pictures(tour) + list(other_ways.values())
    notebook.cells = tour + [nbformat.v4.new_code_cell(source) for source in other_ways]
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("PYTHONPATH", str(Path(ps.__file__).parent.parent), prepend=os.pathsep)
    nbclient.NotebookClient(notebook, timeout=300).execute(cwd=tmp_path)
    assert n_pictures(notebook.cells) == expected


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_api_page_has_every_public_name():
    assert set(ps.__all__) <= set(re.findall(r"`(\w+)`", (ROOT / "docs" / "api.md").read_text(encoding="utf-8")))


def test_the_api_page_has_every_class_that_is_handed_out():
    sources = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "paramsys").rglob("*.py"))
    ours = set(re.findall(r"^class (\w+)", sources, re.M))
    values = [getattr(ps, name) for name in ps.__all__]
    members = [m for cls in filter(inspect.isclass, values) for name, m in inspect.getmembers(cls) if name[0] != "_"]
    functions = [getattr(value, "fget", getattr(value, "func", value)) for value in values + members]
    results = " ".join(str(getattr(function, "__annotations__", {}).get("return")) for function in functions)
    handed_out = ours & set(re.findall(r"\w+", results))
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "api.md").read_text(encoding="utf-8")))
    # That is a list of sympy relations.
    assert handed_out - listed == {"Conditions"}


def test_the_gallery_has_the_code_of_every_image():
    images = {f"images/{path.name}" for path in (ROOT / "docs" / "images").iterdir()}
    assert images == {path for path, _ in make_pictures.gallery()}


@pytest.mark.slow
def test_the_results_page_is_what_its_script_writes():
    assert make_results.PAGE.read_text(encoding="utf-8") == make_results.page()


@pytest.mark.slow
def test_the_scripts_for_the_paper(capsys):
    paper_tables.main()
    check_conjecture.main()
    printed = " ".join(capsys.readouterr().out.split())
    for _, *row in PAPER_ROWS:
        assert " ".join(map(str, row)) in printed
    assert "16 on each of the 441 chambers" in printed
