"""A long call of a kernel runs beside a thread that watches it."""

import threading

import pytest

import paramsys as ps
from paramsys.runtime.jit import can_compile
from paramsys.runtime.routes import switched
from paramsys.runtime.steps import Steps
from paramsys.system import choices

pytestmark = pytest.mark.skipif(not can_compile(), reason="only machine code is watched")


def test_a_watched_call_gives_the_counts_of_the_catalog(monkeypatch):
    monkeypatch.setattr(choices, "_UNWATCHED_STEPS", 10)
    with switched(compiled=True):
        table = ps.linear_system_many("K33", [[1] * 9], method="search")
    assert table.equals(ps.get_catalog("K33").query_many([[1] * 9]))


@pytest.mark.slow
def test_an_interrupt_stops_the_kernel_too(monkeypatch):
    def interrupt(steps, n_under_way=0):
        if n_under_way > 0:
            raise KeyboardInterrupt

    monkeypatch.setattr(Steps, "show", interrupt)
    before = set(threading.enumerate())
    with switched(compiled=True), pytest.raises(KeyboardInterrupt):
        ps.linear_system_many("banana26", [range(1, 27)], method="search")  # minutes, in one call
    for thread in set(threading.enumerate()) - before:
        thread.join(20)
        assert not thread.is_alive()
