"""With a private part of numba or joblib missing or changed, the answer is still given."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import paramsys as ps
from paramsys.base import fallback
from paramsys.base.fallback import with_fallback


@pytest.fixture(autouse=True)
def _nothing_is_given_up(monkeypatch):
    monkeypatch.setattr(fallback, "given_up", set())


def test_a_part_that_fails_is_named_and_tried_once():
    tries = []
    with pytest.warns(RuntimeWarning, match=r"cannot use a part \(AttributeError") as warned:
        assert [with_fallback("a part", lambda: tries.append(1).gone, lambda: 7) for _ in range(2)] == [7, 7]
    assert len(tries) == len(warned) == 1


def test_a_refusal_or_a_fault_of_both_routes_blames_no_part():
    with pytest.raises(ps.SkeletonError):
        with_fallback("a part", lambda: ps.MetricGraph("nameless", [1]), lambda: 7)
    with pytest.raises(ZeroDivisionError):
        with_fallback("a part", lambda: 1 / 0, lambda: 1 / 0)
    assert not fallback.given_up


def run(change, job, **variables):
    """What a new process prints after a change to a library, and the parts that it warns of."""
    environment = os.environ | {"PYTHONPATH": str(Path(ps.__file__).parent.parent), **variables}
    code = f"import sys\n{change}\nimport paramsys as ps\nfrom paramsys.runtime import jit, routes\n{job}"
    done = subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True, timeout=280)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), [text.partition(" (")[0] for text in done.stderr.split("paramsys cannot use ")[1:]]


INTERNALS, BATCH = "the internals of this numba", "its batch kernel with this numba"
SMALL_KERNEL = """
from paramsys.runtime.jit import kernel, step
@step
def twice(x):
    return 2 * x
@kernel(lambda x: 1e9, makes_arrays=False, has_short_loops=True)
def advance(x):
    return twice(x) + 1
"""
KERNEL_CHANGES = {
    "nothing": ("", True, []),
    "no cache class": ("import numba.core.caching as c; del c.FunctionCache", True, [INTERNALS]),
    "no cache files": ("import numba.core.caching as c; c.Cache.__init__ = lambda *_: None", True, [INTERNALS]),
    "no loading": ("import numba.core.caching as c; c.Cache.load_overload = None", True, [INTERNALS]),
    "no dumps": ("import numba.core.serialize as s; del s.dumps", True, [INTERNALS]),
    "no lock": ("import paramsys.runtime.machine_code as m; m.global_compiler_lock = None", True, [INTERNALS]),
    "other listeners": ("import numba.core.event as e; e.Listener.__init_subclass__ = None", True, [INTERNALS]),
    "no stats": ("import numba.core.dispatcher as d; del d.Dispatcher.stats", True, [INTERNALS]),
    "no option": ("import numba.core.cpu as c; delattr(c.CPUTargetOptions.__base__, '_nrt')", True, [INTERNALS]),
    "no njit": ("import numba; del numba.njit", False, ["numba", INTERNALS]),
    "no numba": ("sys.modules['numba'] = None", False, ["numba"]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", KERNEL_CHANGES)
def test_a_kernel(name, tmp_path):
    change, is_compiled, parts = KERNEL_CHANGES[name]
    (tmp_path / "small_kernels.py").write_text(SMALL_KERNEL)
    if is_compiled:  # numba itself must have imported what is taken away
        change = f"import numba; numba.njit(lambda: 0)()\n{change}"
    job = f"""
sys.path.append({str(tmp_path)!r})
jit.source_digest = lambda _: "0" * 16
from small_kernels import advance
print(advance(20), advance(0.5), advance.is_compiled)
"""
    assert run(change, job, NUMBA_CACHE_DIR=str(tmp_path)) == (f"41 2.0 {is_compiled}", parts)


LOOKUPS = {
    "batch": "print(catalog.query_many(metrics, 'cell_set', n_jobs=1).f0.tolist())",
    "one": "print([catalog.query(metric).f_vector[0] for metric in metrics])",
    "cells": "print([len(catalog.query(metric).vertices) for metric in metrics])",
}
NO_FUNCTION = "import paramsys.lookup.stages as s; s.compiler = None"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "lookup", "parts"),
    [
        (NO_FUNCTION, "batch", [BATCH]),
        (NO_FUNCTION, "cells", [BATCH]),
        ("import numba; sys.modules['paramsys.lookup.stages'] = None", "batch", [BATCH]),
        ("import numba; sys.modules['paramsys.lookup.simd'] = None", "one", [BATCH]),
        ("sys.modules['numba'] = None", "batch", ["numba"]),
    ],
)
def test_a_lookup(change, lookup, parts, tmp_path):
    job = f"""
from paramsys.lookup import lookup
lookup._SECONDS_OF_A_KERNEL_CALL = 0
catalog, metrics = ps.get_catalog("K4"), [[1] * 6, [4, 9, 7, 8, 6, 10]]
with routes.switched(compiled=True):
    {LOOKUPS[lookup]}
"""
    # Stored machine code would never meet the change.
    assert run(change, job, NUMBA_CACHE_DIR=str(tmp_path)) == ("[14, 34]", parts)


JOBLIB = ["the internals of this joblib"]
EXECUTOR = """
from joblib.externals import loky
class Changed:
    def __init__(self, *arguments, **options):
        inner = Executor(*arguments, **options)
        self.submit, self.shutdown = inner.submit, inner.shutdown
Executor, loky.ProcessPoolExecutor = loky.ProcessPoolExecutor, Changed
"""
JOBLIB_CHANGES = {
    "other backends": (
        "import joblib.parallel as p; p.get_active_backend = lambda f=p.get_active_backend: f()",
        JOBLIB,
    ),
    "no executor": ("import joblib.externals.loky as e; del e.ProcessPoolExecutor", JOBLIB),
    "no dump": ("import joblib.externals.loky.backend.reduction as r; del r.loads", JOBLIB),
    "other options": ("import joblib.externals.loky as e; e.ProcessPoolExecutor = lambda size: None", JOBLIB),
    "no flags and no queue": (EXECUTOR, []),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", JOBLIB_CHANGES)
def test_worker_processes(name):
    change, parts = JOBLIB_CHANGES[name]
    job = """
import os
from paramsys.runtime.ordered import is_remote
from paramsys.runtime.ordered import ordered_map
parent = os.getpid()
for _ in range(2):
    print(list(ordered_map(lambda x: x * x * (os.getpid() != parent), range(4), 2, "processes")), is_remote())
try:
    list(ordered_map(ps.get_catalog, ["nameless"] * 3, 2, "processes"))
except ps.SkeletonError:
    print("refused")
"""
    assert run(change, job) == ("[0, 1, 4, 9] False\n" * 2 + "refused", parts)
