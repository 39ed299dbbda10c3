import io
import os
import sys
import threading
import time
import types
from itertools import count, islice

import joblib
import pytest

import paramsys as ps
from paramsys.base.messages import progress_bar
from paramsys.runtime.ordered import JOBS_PER_WORKER, ordered_map


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sequential", "threading", "loky", "multiprocessing"])
def test_an_endless_stream_is_drawn_only_a_little_ahead(backend):
    jobs = count()
    with joblib.parallel_config(backend=backend):
        results = ordered_map(hex, jobs, 2)
        assert list(islice(results, 20)) == list(map(hex, range(20)))
        time.sleep(0.1)
        results.close()
    assert next(jobs) <= 20 + 2 * JOBS_PER_WORKER


@pytest.mark.slow
def test_a_build_and_a_batch_under_multiprocessing():
    with joblib.parallel_config(backend="multiprocessing"):
        catalog = ps.Catalog.build("K4", n_jobs=2)
        assert catalog.query_many([[1] * 6], n_jobs=2).n_anchor_cells.tolist() == [30]


def test_the_first_error_in_order_is_raised():
    def jobs():
        yield from range(3)
        raise ps.InputError("drawn")

    def refuse(job):
        time.sleep(0.02 * (job == 1))
        if job:
            raise ps.InputError(f"job {job}")

    with pytest.raises(ps.InputError, match="job 1"):
        list(ordered_map(refuse, jobs(), 2))
    with pytest.raises(ps.InputError, match="drawn"):
        list(ordered_map(hex, jobs(), 2))
    with pytest.raises(ZeroDivisionError):
        list(ordered_map(lambda job: 1 / job, [1, 0], 2))


def test_no_queued_job_starts_after_ctrl_c(monkeypatch):
    started, may_end, both_run = [], threading.Event(), threading.Barrier(3)

    def run(job):
        started.append((job, threading.current_thread()))
        both_run.wait(60)
        may_end.wait(60)

    def interrupt(*_):
        both_run.wait(60)
        raise KeyboardInterrupt

    monkeypatch.setattr("paramsys.runtime.workers.wait", interrupt)
    with pytest.raises(KeyboardInterrupt):
        list(ordered_map(run, range(100), 2))
    may_end.set()
    for _, thread in started[:2]:
        thread.join(60)
    assert sorted(job for job, _ in started) == [0, 1]


@pytest.mark.slow
def test_a_worker_process_that_dies_is_a_clear_error():
    with pytest.raises(ps.ParamsysError, match="worker process died"):
        list(ordered_map(os._exit, [1, 1], 2, "processes"))
    assert list(ordered_map(hex, [1, 2], 2, "processes")) == ["0x1", "0x2"]


@pytest.mark.parametrize(("is_notebook", "delay", "shows"), [(True, 0, True), (True, 600, False), (False, 0, False)])
def test_where_progress_shows(is_notebook, delay, shows, monkeypatch):
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    if is_notebook:
        monkeypatch.setitem(sys.modules, "ipykernel", types.ModuleType("ipykernel"))
    with progress_bar("building", 2, "shard", delay=delay) as bar:
        bar.update()
    assert "building" in sys.stderr.getvalue() if shows else not sys.stderr.getvalue()
