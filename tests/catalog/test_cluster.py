"""A real Dask cluster of separate processes on the loopback address."""

import os
import signal
import socket
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from distributed import Client, LocalCluster

import paramsys as ps
from paramsys.catalog import plan
from paramsys.cli import main
from paramsys.runtime.dask_cluster import _DaskWorkers

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {"n_workers": 2, "threads_per_worker": 1, "processes": True, "dashboard_address": "127.0.0.1:0"}
    scratch = str(tmp_path_factory.mktemp("workers"))
    with (
        LocalCluster(
            host="127.0.0.1", local_directory=scratch, scheduler_kwargs={"dashboard": False}, **options
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def n_tasks(client):
    return client.cluster.scheduler.n_tasks


def test_a_batch_runs_on_the_cluster(client):
    catalog, metrics = ps.get_catalog("cube"), np.random.default_rng(0).integers(1, 5, (12_000, 12))
    before = n_tasks(client)
    remote = catalog.query_many(metrics, ["rank", "cell_set"], scheduler=client.scheduler.address)
    pd.testing.assert_frame_equal(remote, catalog.query_many(metrics, ["rank", "cell_set"]))
    assert n_tasks(client) > before
    metrics[11_000, 3] = 0
    with pytest.raises(ps.MetricError, match="row 11000"):
        catalog.query_many(metrics, scheduler=client.scheduler.address)


@pytest.mark.parametrize("method", ["search", "blocks"])
def test_the_command_line_counts_rows_on_the_cluster(client, tmp_path, method):
    ps.write_table(ps.sample_metrics("212", 9, high=3), path := tmp_path / "metrics.csv")
    command, before = ["query", "212", "--metrics", str(path)], n_tasks(client)
    remote = CliRunner().invoke(main, [*command, "--method", method, "--scheduler", client.scheduler.address])
    assert (remote.exit_code, remote.stdout) == (0, CliRunner().invoke(main, command).stdout)
    assert n_tasks(client) > before


def test_graphs_are_spread_over_the_cluster_and_one_is_counted_here(client):
    address, before = ["--scheduler", client.scheduler.address], n_tasks(client)
    for command, graphs in [
        ("query - --divisor 0:2", "C~\nEFz_\nBw\n"),
        ("query K4 --metric unit --method search", ""),
    ]:
        remote = CliRunner().invoke(main, [*command.split(), *address], input=graphs)
        assert (remote.exit_code, remote.stdout) == (0, CliRunner().invoke(main, command, input=graphs).stdout)
    assert n_tasks(client) > before
    before = n_tasks(client)
    graphs = ps.trivalent_skeletons(3)
    pd.testing.assert_frame_equal(ps.survey(graphs, scheduler=client.scheduler.address), ps.survey(graphs))
    assert n_tasks(client) > before


def test_the_command_line_builds_on_the_cluster(client, tmp_path):
    before = n_tasks(client)
    command = ["build", "cube", "-o", tmp_path, "--scheduler", client.scheduler.address]
    subprocess.run([sys.executable, "-m", "paramsys", *command], check=True, timeout=300)
    assert len(ps.Catalog.open(tmp_path)) == 916_346
    assert n_tasks(client) > before


def test_a_build_survives_a_killed_worker(client, tmp_path, monkeypatch):
    monkeypatch.setattr(plan, "_SHARD_ROWS", (400, 400))
    ps.Catalog.build("cube", path=tmp_path / "local")
    victim, first_result, before = min(client.run(os.getpid).values()), _DaskWorkers.first_result, n_tasks(client)
    sent_at_kill = []

    def receive_and_kill(workers, pending):
        result = first_result(workers, pending)
        if not sent_at_kill:
            sent_at_kill.append(n_tasks(client))
            os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
        return result

    monkeypatch.setattr(_DaskWorkers, "first_result", receive_and_kill)
    ps.Catalog.build("cube", path=tmp_path / "remote", scheduler=client.scheduler.address)
    assert before < sent_at_kill[0] < n_tasks(client)
    local, remote = ({p.name: p.read_bytes() for p in (tmp_path / name).iterdir()} for name in ("local", "remote"))
    assert remote == local


def test_a_scheduler_that_does_not_answer_is_a_clear_error(monkeypatch):
    monkeypatch.setattr("paramsys.runtime.dask_cluster._CONNECT_SECONDS", 1)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(ps.ParamsysError, match="cannot use the Dask scheduler"):
            ps.Catalog.build("K4", scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
