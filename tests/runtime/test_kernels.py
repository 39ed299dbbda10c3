"""Kernels give one answer as Python and as machine code, and stored machine code is never stale."""

import ast
import os
import runpy
import shutil
import subprocess
import sys
from importlib import import_module
from inspect import ismodule
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import problems

import paramsys as ps
from paramsys.runtime import jit as _jit
from paramsys.runtime.routes import switched

PACKAGE = Path(ps.__file__).parent
NOTICE = "paramsys is compiling"


def run(code, folder, package_root=PACKAGE.parent, **variables):
    """What a new process prints, as a notebook would show it. Its machine code is stored under the folder."""
    # Python's own bytecode is keyed on size and date too, but pip replaces that.
    environment = {"PYTHONPATH": str(package_root), "NUMBA_CACHE_DIR": str(folder / "numba")}
    environment |= {"PYTHONDONTWRITEBYTECODE": "1", **variables}
    command = [sys.executable, "-c", f"import sys; sys.modules['ipykernel'] = sys\n{code}"]
    return subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True, check=True)


@pytest.mark.slow
def test_an_upgrade_gives_new_machine_code_and_the_notice_is_true(tmp_path):
    copy = tmp_path / "paramsys"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__", "_shipped"))
    (copy / "inner.py").write_text("STEP = 1\n")
    (copy / "outer.py").write_text("from paramsys import inner\nSTEP = inner.STEP\n")
    (copy / "small_kernels.py").write_text(
        "from paramsys.runtime.jit import kernel\nfrom paramsys.outer import STEP\n"
        "@kernel(None)\ndef advance(x):\n    return x + STEP\n"
    )

    def answer(argument=10):
        done = run(f"from paramsys.small_kernels import advance; print(advance({argument}))", tmp_path, tmp_path)
        return done.stdout.strip(), done.stderr.count(NOTICE)

    assert answer() == ("11", 1)
    assert answer() == ("11", 0)
    before = (copy / "inner.py").stat()
    (copy / "inner.py").write_text("STEP = 2\n")
    os.utime(copy / "inner.py", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert answer() == ("12", 1)
    assert len(list(tmp_path.glob("numba/**/*.nbi"))) == 1
    assert answer(0.5) == ("2.5", 1)


SMALL_KERNEL = """
from paramsys.runtime.jit import kernel
@kernel(None)
def advance(x):
    return x + 0x1234567
"""


@pytest.fixture
def compiled_anew(tmp_path, monkeypatch):
    """A function that calls a small kernel as a new process would, and says whether that had to compile it."""
    (tmp_path / "small_kernels.py").write_text(SMALL_KERNEL)
    monkeypatch.setattr(_jit, "source_digest", lambda _: "0" * 16)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))

    def call(argument=1):
        advance = runpy.run_path(str(tmp_path / "small_kernels.py"), run_name=__name__)["advance"]
        assert repr(advance(argument)) == repr(argument + 0x1234567)
        return bool(advance._dispatcher.stats.cache_misses)

    return call


DAMAGE = {
    "emptied": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: bytes(len(data)),
    "altered": lambda data: data.replace(b"\x67\x45\x23\x01", b"\x68\x45\x23\x01").replace(b"nbc", b"/bc"),
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_damaged_machine_code_is_compiled_again_once(damage, suffix, compiled_anew, tmp_path):
    assert compiled_anew() and not compiled_anew()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert compiled_anew() and not compiled_anew()


def test_the_code_of_another_signature_is_not_run(compiled_anew, tmp_path):
    assert compiled_anew(1) and compiled_anew(0.5)
    shutil.copy(*sorted(tmp_path.rglob("*.nbc")))
    assert compiled_anew(0.5)


@pytest.mark.parametrize("n_bytes", [0, 2000])
def test_a_full_disk_costs_a_compilation(n_bytes, compiled_anew):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (n_bytes, before[1]))
    try:
        compiled = [compiled_anew(), compiled_anew()]
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert [*compiled, compiled_anew(), compiled_anew()] == [True, True, True, False]


@pytest.mark.slow
def test_with_numba_switched_off_every_job_runs_as_python(tmp_path):
    code = """
import numba, paramsys as ps
from paramsys.lookup import batch
batch._CHUNK_LANES = batch.LANES = 2
catalog, metrics = ps.Catalog.build("K4", by_orbit=True), [[1] * 6, [4, 9, 7, 8, 6, 10], [0.1, 0.1, 0.2, 0.2, 0.1, 0.1]]
print(catalog.query_many(metrics, ["rank", "cell_set"])[["f0", "rank"]].values.tolist())
print(len(catalog.cells_for(metrics[:2])), ps.linear_system("K4", metrics[1], method="search").f_vector)
print(ps.gonality_many("020", [[1, 2, 5, 5, 3, 4], [1, 2, 5, 6, 3, 4]] * 2).tolist())
"""
    printed = run(code, tmp_path, NUMBA_DISABLE_JIT="1").stdout
    assert printed == "[[14, 2], [34, 2], [26, 2]]\n80 (34, 60, 27)\n[2, 3, 2, 3]\n"


@pytest.mark.slow
def test_first_jobs_of_genus_3_compile_nothing(tmp_path):
    # With its clock stopped, the choice rests on the kernels' estimates, and not on how busy the machine is.
    code = """
import time, types
import paramsys as ps
from paramsys.runtime.routes import switched
from paramsys.runtime import jit as _jit
_jit.time = types.SimpleNamespace(perf_counter=lambda: 0.0)
G = ps.Skeleton([(0, 1), (0, 1), (0, 2), (1, 2), (1, 2)])
print(ps.linear_system(G, [1, 2, 3, 4, 5]).dimension, ps.Catalog.build("K4").query([1] * 6).n_anchor_cells)
"""
    done = run(code, tmp_path)
    assert (done.stdout, done.stderr) == ("2 30\n", "")
    assert not list(tmp_path.glob("numba/**/*.nbi"))


def imports_at_load(node):
    """The import statements that run when a module is loaded."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        yield node
    elif not isinstance(node, ast.FunctionDef) and not ast.unparse(node).startswith("if TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports_at_load(child) if isinstance(child, ast.stmt | ast.excepthandler) else ()


def test_kernels_import_the_package_in_the_form_that_their_digest_follows():
    paths = [path for path in PACKAGE.rglob("*.py") if "\n@kernel(" in path.read_text(encoding="utf-8")]
    assert paths and all(path.stem.endswith("_kernels") for path in paths)
    for path in paths:  # it grows
        for statement in imports_at_load(ast.parse(path.read_text(encoding="utf-8"))):
            where = f"{path}:{statement.lineno}"
            if isinstance(statement, ast.Import):
                assert not any(alias.name.startswith("paramsys") for alias in statement.names), where
            elif statement.level or statement.module.startswith("paramsys"):
                assert statement.level == statement.col_offset == 0, where
                module = import_module(statement.module)
                members = (module, *(getattr(module, alias.name) for alias in statement.names))
                files = {Path(member.__file__) for member in members if ismodule(member)}
                paths += [file for file in files if PACKAGE in file.parents and file not in paths]


def both_ways(compute):
    with switched(compiled=False):
        plain = compute()
    with switched(compiled=True):
        pd.testing.assert_frame_equal(compute(), plain)
    return plain


@st.composite
def large_problems(draw):
    """Lengths of many bits, on or near walls, and a divisor that may be moved far by firing a vertex."""
    skeleton, chips, metric = draw(problems(max_chips=4))
    scale = draw(st.sampled_from([1, 2**7, 2**15, 2**31, 2**62, 10**40]))
    metric = [scale * length + draw(st.integers(0, 1)) for length in metric]
    times = draw(st.sampled_from([0, 0, 12 * 11, 12 * 2731, 12 * 2**23]))
    for (tail, head), length in zip(skeleton.edges, metric, strict=True):
        if (tail == 0) != (head == 0):
            chips[0] -= times // (length // scale)
            chips[tail + head] += times // (length // scale)
    return skeleton, chips, metric


@settings(max_examples=25)
@given(large_problems())
def test_a_search_is_the_same_both_ways(problem):
    skeleton, chips, metric = problem
    both_ways(lambda: ps.linear_system(skeleton, metric, chips, method="search").anchor_cells)


@settings(max_examples=12)
@given(problems(), st.booleans())
def test_a_build_is_the_same_both_ways(problem, by_orbit):
    skeleton, chips, metric = problem

    def build():
        catalog = ps.Catalog.build(skeleton, chips, by_orbit=by_orbit, n_jobs=1)
        cells = catalog.to_pandas()
        return cells.assign(is_present=cells.cell_id.isin(catalog.query(metric).anchor_cells.cell_id))

    both_ways(build)


@pytest.mark.parametrize(
    ("name", "chips"), [("loop", [12]), ("path1", [-40_000, 40_002]), ("path1", [-(2**30), 2**30])]
)
def test_builds_with_many_chips_are_the_same_both_ways(name, chips):
    assert len(both_ways(lambda: ps.Catalog.build(name, chips, n_jobs=1).to_pandas()))
