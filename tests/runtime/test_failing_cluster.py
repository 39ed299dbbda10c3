"""Clusters that cannot finish a job. They run in this process; tests/catalog/test_cluster.py has real processes."""

import asyncio
from contextlib import ExitStack
from itertools import count, islice

import joblib
import pytest
from click.testing import CliRunner
from distributed import Client, KilledWorker, LocalCluster
from distributed.core import Status

import paramsys as ps
from paramsys.cli import main
from paramsys.runtime import dask_cluster
from paramsys.runtime.dask_cluster import cluster
from paramsys.runtime.ordered import JOBS_PER_WORKER, ordered_map

pytestmark = pytest.mark.slow


@pytest.fixture
def local(tmp_path, monkeypatch):
    monkeypatch.setattr(dask_cluster, "_CHECK_SECONDS", 0.1)
    monkeypatch.setattr(dask_cluster, "_CLOSE_SECONDS", 0.2)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0", "memory_limit": 0}
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        local_directory=str(tmp_path / "workers"),
        scheduler_kwargs={"dashboard": False},
        **options,
    ) as started:
        yield started


@pytest.fixture(params=["scheduler=", "parallel_config"])
def way(request, local):
    """The keywords that send a job to the cluster."""
    with ExitStack() as stack:
        if request.param == "parallel_config":
            client = Client(local.scheduler_address, set_as_default=False, timeout=5)
            stack.callback(client.close)
            stack.enter_context(joblib.parallel_config(backend="dask", client=client))
        yield {"scheduler": local.scheduler_address} if request.param == "scheduler=" else {}


def failing_with(error):
    def run(*_):
        raise error

    return lambda: run


def test_an_endless_stream_is_drawn_only_a_little_ahead(local):
    jobs = count()
    with cluster(local.scheduler_address):
        assert list(islice(ordered_map(hex, jobs, -1), 9)) == list(map(hex, range(9)))
    assert next(jobs) <= 9 + JOBS_PER_WORKER


def test_a_failed_task_ends_a_build_or_a_batch_with_its_cause(way, tmp_path, monkeypatch):
    causes = {
        "ran out of memory": MemoryError(),
        "No module named 'paramsys'. Install paramsys": ModuleNotFoundError("No module named 'paramsys'"),
    }
    for cause, error in causes.items():
        with monkeypatch.context() as patch:
            patch.setattr(dask_cluster, "_task_function", failing_with(error))
            with pytest.raises(ps.ParamsysError, match=cause):
                ps.Catalog.build("K4", path=tmp_path / "K4", **way)
            with pytest.raises(ps.ParamsysError, match=cause):
                ps.get_catalog("K4").query_many([[1] * 6], **way)
    assert len(ps.Catalog.build("K4", path=tmp_path / "K4", **way)) == 150


def test_the_command_line_reports_killed_workers_in_a_line(local, tmp_path, monkeypatch):
    monkeypatch.setattr(dask_cluster, "_task_function", failing_with(KilledWorker("task", None, 3)))
    monkeypatch.setattr(KilledWorker, "__str__", lambda _: "killed")
    result = CliRunner().invoke(
        main, ["build", "K4", "-o", str(tmp_path / "K4"), "--scheduler", local.scheduler_address]
    )
    assert result.exit_code == 1
    assert "lack of memory" in result.stderr.splitlines()[-1]


def test_a_worker_with_another_release_is_refused(local, monkeypatch):
    monkeypatch.setattr(dask_cluster, "__version__", "0.1")
    with pytest.raises(ps.ParamsysError, match=f"has paramsys {ps.__version__}. Install paramsys 0.1"):
        ps.Catalog.build("K4", scheduler=local.scheduler_address)


def test_a_lost_scheduler(local, way):
    def jobs():
        yield 0
        local.sync(local.scheduler.close)
        yield from count()

    with pytest.raises(ps.ParamsysError, match=r"scheduler .* was lost"), cluster(way.get("scheduler")):
        list(ordered_map(hex, jobs(), -1))
    local.scheduler_comm.timeout = 0.1  # the cluster calls its scheduler once more as it closes


def test_a_cluster_that_stays_unable_to_work(local, monkeypatch):
    async def pause():
        local.workers[0].status = Status.paused

    async def stay_silent(**_):
        await asyncio.sleep(3)

    def assert_ends_with(cause):
        with pytest.raises(ps.ParamsysError, match=cause):
            list(ordered_map(hex, range(3), -1))

    with cluster(local.scheduler_address):
        monkeypatch.setattr(dask_cluster, "_PATIENCE_SECONDS", 1.5)
        local.sync(pause)
        assert_ends_with("1 of its 1 workers paused for lack of memory")
        local.sync(local.workers[0].close)
        assert_ends_with("no worker")
        monkeypatch.setitem(local.scheduler.handlers, "identity", stay_silent)
        assert_ends_with("not answered")
