"""A job on worker processes that is cut short stops its own tasks, and nobody else's."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import joblib
import pytest

import paramsys as ps
from paramsys.runtime.ordered import ordered_map

pytestmark = pytest.mark.slow


def waiting_for(path):
    def wait(job):
        path.with_name(f"started-{job}").touch()
        while not path.exists():
            time.sleep(0.01)
        return job

    return wait


def test_a_refused_job_leaves_the_users_job_and_another_thread_running(tmp_path):
    def refuse(job):
        if job == 0:
            raise ps.LimitError("refused")
        time.sleep(600)

    wait = waiting_for(tmp_path / "go")
    users = joblib.Parallel(2, return_as="generator")(joblib.delayed(wait)(job) for job in "abc")
    with ThreadPoolExecutor(1) as thread:
        ours = thread.submit(list, ordered_map(wait, "xyz", 2, "processes"))
        try:
            while not (tmp_path / "started-x").exists() and not ours.done():
                time.sleep(0.01)
            with pytest.raises(ps.LimitError):
                list(ordered_map(refuse, range(20), 2, "processes"))
        finally:
            (tmp_path / "go").touch()
        assert "".join([*users, *ours.result()]) == "abcxyz"


def test_the_next_job_has_the_same_workers_and_its_own_function():
    first = set(ordered_map(lambda _: time.sleep(0.02) or os.getpid(), range(8), 2, "processes"))
    second = set(ordered_map(lambda _: time.sleep(0.02) or -os.getpid(), range(8), 2, "processes"))
    assert first & {-pid for pid in second}


SCRIPT = """
import signal, time
import paramsys as ps
from paramsys.loci import build

def endless(job):
    print("working", flush=True)
    time.sleep(600)

signal.signal(signal.SIGINT, signal.default_int_handler)
build.compute_shard = endless
try:
    ps.BrillNoetherCatalog.build("cube", 1, 4, n_jobs=2)
except KeyboardInterrupt:
    pass
"""


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
@pytest.mark.parametrize("send", ["kill", "killpg"])
def test_ctrl_c_ends_a_build_in_silence(send):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen([sys.executable, "-c", SCRIPT], start_new_session=True, **pipes)
    assert process.stdout.readline().startswith("working")
    getattr(os, send)(process.pid, signal.SIGINT)
    # The pipes close only once every worker has gone.
    assert (process.communicate(timeout=60)[1], process.returncode) == ("", 0)


ORPHANS = """
import sys, time
from paramsys.runtime.ordered import ordered_map

def wait(seconds):
    print("working", flush=True)
    time.sleep(seconds)

list(ordered_map(wait, [int(sys.argv[1])] * 2, 2, "processes"))
print("idle", flush=True)
time.sleep(600)
"""


@pytest.mark.parametrize(("state", "seconds"), [("working", "200"), ("idle", "0")])
def test_workers_end_when_their_parent_is_killed(state, seconds, tmp_path):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    process = subprocess.Popen([sys.executable, "-c", ORPHANS, seconds], env=environment, **pipes)
    assert any(line.startswith(state) for line in process.stdout)
    process.kill()
    # The pipes close only once every worker has gone.
    assert "Traceback" not in process.communicate(timeout=60)[1]


@pytest.mark.skipif(joblib.__version__.startswith("1.4"), reason="that joblib takes no initializer")
def test_the_users_initializer_runs_too(tmp_path):
    with joblib.parallel_config("loky", initializer=os.chdir, initargs=(tmp_path,)):
        assert set(ordered_map(lambda _: os.path.samefile(".", tmp_path), range(4), 2)) == {True}
