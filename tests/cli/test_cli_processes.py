"""The command line as a real process: imports, pipes, signals, a full disk and a cluster."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import paramsys as ps

pytestmark = pytest.mark.slow

PARAMSYS = [sys.executable, "-m", "paramsys"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(ps.__file__).parent.parent))
    monkeypatch.chdir(tmp_path)


def run_with_imports(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "paramsys", *arguments]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    return result.stdout, {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}


def test_the_papers_example_needs_no_compiler_and_no_solver():
    output, imported = run_with_imports("query", "K33", "--metric", "3,91,96,94,4,92,93,95,5")
    fields = {name: value.strip() for name, _, value in (line.partition(":") for line in output.splitlines())}
    assert (fields["anchor cells"], fields["extremal generators"]) == ("730", "84")
    assert fields["f-vector"] == "(337, 936, 873, 273)"
    assert "numpy" in imported and not imported & {"numba", "pyscipopt", "sympy"}


def test_help_imports_no_numerics():
    assert "numpy" not in run_with_imports("query", "--help")[1]


@posix_only
def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*PARAMSYS, "query", "theta", "--metrics", "-"]
    result = subprocess.run(command, input=b"1,2,3\n", stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


@posix_only
@pytest.mark.parametrize("output", ["out.csv", "out.parquet"])
def test_a_full_disk(output):
    import resource

    result = subprocess.run(
        [*PARAMSYS, "query", "theta", "--metrics", "-", "-o", output],
        input=b"1,2,3\n" * 100,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert (result.returncode, result.stderr.decode()) == (1, f"Error: cannot write {output}: File too large\n")
    assert not os.listdir()


@posix_only
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
def test_a_signal_leaves_no_file(name, code):
    with subprocess.Popen(
        [*PARAMSYS, "query", "theta", "--metrics", "-", "-o", "out.parquet"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(getattr(signal, name), signal.SIG_DFL),  # it may be inherited ignored
    ) as process:
        process.stdin.write(b"1,2,3\n" * 100_000)  # more than a pipe holds, so the process is reading by now
        process.stdin.flush()
        assert os.listdir()
        process.send_signal(getattr(signal, name))
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == code
    assert not os.listdir()


def test_parquet_through_a_pipe():
    data = pd.DataFrame([[1] * 6]).to_parquet()
    result = subprocess.run([*PARAMSYS, "query", "K4", "--metrics", "-"], input=data, capture_output=True, check=True)
    assert result.stdout.splitlines()[1] == b"30,7,2,14,28,15,0"


def test_a_scheduler_with_a_single_thread():
    distributed = pytest.importorskip("distributed")
    Path("m.csv").write_text("4,9,7,8,6,10\n")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        for line in ("build K4 -o cat", "query cat --metrics m.csv -o out.csv"):
            before = local.scheduler.transition_counter
            subprocess.run([*PARAMSYS, *line.split(), "--scheduler", local.scheduler_address], check=True)
            assert local.scheduler.transition_counter > before
    assert pd.read_csv("out.csv")["n_anchor_cells"].tolist() == [50]


@posix_only
def test_nohup_is_respected():
    with subprocess.Popen(
        [*PARAMSYS, "query", "theta", "--metrics", "-", "-o", "out.csv"],
        stdin=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN),
    ) as process:
        process.stdin.write(b"1,2,3\n" * 100_000)
        process.stdin.flush()
        process.send_signal(signal.SIGHUP)
    assert (process.returncode, os.listdir()) == (0, ["out.csv"])


@posix_only
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1"])
def test_a_name_for_redirected_output_adds_to_the_file(name):
    Path("log.txt").write_text("earlier\n")
    with Path("log.txt").open("a") as log:
        command = [*PARAMSYS, "query", "theta", "--metric", "1,2,3", "--format", "csv", "-o", name]
        subprocess.run(command, stdout=log, check=True)
        log.write("later\n")
    lines = Path("log.txt").read_text().splitlines()
    assert (lines[0], len(lines), lines[-1]) == ("earlier", 4, "later")
