"""Interrupted builds, with real processes."""

import signal
import subprocess
import sys

import pytest

import paramsys as ps
from paramsys.catalog import build
from paramsys.store.writer import FolderWriter

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and limits")]

# The build stops after its second shard, says so, and then waits or loses its disk.
SCRIPT = """
import resource, signal, sys, time
import paramsys as ps
from paramsys.store import resume

save = resume._record

def save_and_pause(writer, name, *rest):
    save(writer, name, *rest)
    if name == "shard-00001.npz":
        print("paused", flush=True)
        if sys.argv[2] == "full":
            resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        else:
            time.sleep(300)

signal.signal(signal.SIGINT, signal.default_int_handler)
resume._record = save_and_pause
ps.Catalog.build("cube", path=sys.argv[1])
"""


def start(folder, mode="wait"):
    process = subprocess.Popen(
        [sys.executable, "-c", SCRIPT, folder, mode], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )
    assert process.stdout.readline() == "paused\n"
    return process


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    ps.Catalog.build("cube", path=folder)
    return files(folder)


@pytest.fixture
def computed(monkeypatch):
    jobs, compute = [], build.compute_shard
    monkeypatch.setattr(build, "compute_shard", lambda job: jobs.append(job) or compute(job))
    return jobs


@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL", "full"])
def test_a_build_resumes_and_repeats_no_finished_shard(ending, tmp_path, unbroken, computed):
    process = start(tmp_path, ending)
    if ending != "full":
        process.send_signal(getattr(signal, ending))
    errors = process.communicate(timeout=60)[1]
    assert process.returncode != 0
    assert ending != "full" or "the same build resumes" in errors
    with pytest.raises(ps.CatalogIncompleteError, match="unfinished"):
        ps.Catalog.open(tmp_path)
    with pytest.raises(ps.CatalogError, match="unfinished build of another"):
        ps.Catalog.build("K4", path=tmp_path)
    ps.Catalog.build("cube", path=tmp_path)
    assert len(computed) == sum(name.startswith("cells-") for name in unbroken) - 2
    assert files(tmp_path) == unbroken


def test_a_second_build_is_refused_and_a_damaged_shard_is_redone(tmp_path, unbroken):
    process = start(tmp_path)
    try:
        with pytest.raises(ps.CatalogBusyError):
            ps.Catalog.build("cube", path=tmp_path)
    finally:
        process.kill()
        process.communicate()
    next(tmp_path.glob("_unfinished/cells-00001-*")).write_bytes(b"PAR1")
    ps.Catalog.build("cube", path=tmp_path)
    assert files(tmp_path) == unbroken


def test_an_interrupted_commit_is_finished_without_new_work(tmp_path, unbroken, computed, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("paramsys.store.writer._sync", lambda _: sys.exit())
        with pytest.raises(SystemExit):
            ps.Catalog.build("cube", path=tmp_path)
    with pytest.raises(ps.CatalogIncompleteError):
        ps.Catalog.open(tmp_path)
    computed.clear()
    for _ in range(2):
        ps.Catalog.build("cube", path=tmp_path)
        assert not computed and files(tmp_path) == unbroken


def test_the_remains_of_a_finished_build_block_nothing(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(FolderWriter, "clear", lambda writer: None)
        ps.Catalog.build("K4", path=tmp_path)
    assert list(tmp_path.glob("_unfinished/shard-*"))
    ps.Catalog.build("020", path=tmp_path)
    assert len(ps.Catalog.open(tmp_path)) == 202
