"""Neither the answer nor the steps of a search depend on where its calls end, or on whether it is compiled."""

import threading
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import problems

import paramsys as ps
from paramsys.runtime.driver import DONE, FOUND, NO_ROOM, PAUSED, Growth, Meter, Run, in_tasks, search_kernel
from paramsys.runtime.records import record
from paramsys.runtime.routes import switched, takes
from paramsys.runtime.steps import OutOfSteps, Steps


class Count(Meter):
    n: int


class Squares(NamedTuple):
    meter: Count
    values: np.ndarray


@search_kernel
def squares(stop, work):
    at, values = work
    while at.n < stop:
        if at.steps < 0 or at.n == len(values):
            return PAUSED if at.steps < 0 else NO_ROOM
        values[at.n] = at.n**2
        at.n += 1
        at.steps -= 3
        if at.n == 5:
            return FOUND
    return DONE


def run_of(stop, steps=None, most=10**9, weight=1):
    work = Squares(record(Count), np.zeros(1, np.int32))
    return Run(squares, stop, work, steps, {NO_ROOM: Growth(("values",), most)}, weight)


@pytest.fixture
def uncompiled():
    with switched(compiled=False):
        yield


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("steps_of_a_call", [1, 7, None])
def test_a_run_grows_hands_over_and_keeps_to_its_limit(steps_of_a_call):
    with switched(steps_of_a_call=steps_of_a_call):
        run = run_of(100, Steps(None, 30), weight=10)
        assert (run.advance(), run.work.meter.n, run.advance(within=10), run.work.meter.n) == (FOUND, 5, PAUSED, 9)
        assert run.finish().values[:100].tolist() == [n**2 for n in range(100)]
        assert (run.n_taken, run.steps.count) == (300, 30)
        for short in (run_of(100, Steps(None, 29), weight=10), run_of(100, most=63)):
            with pytest.raises(OutOfSteps):
                short.finish()


@pytest.mark.usefixtures("uncompiled")
def test_tasks_are_charged_in_order_and_forecast_the_whole():
    def task(number, its_steps):
        return run_of(10 + number, its_steps).finish().meter.n

    steps = Steps(None, 1000)
    assert list(in_tasks(task, 4, steps, 50, 2)) == [10, 11, 12, 13] and steps.count == 3 * 46
    with pytest.raises(OutOfSteps):
        list(in_tasks(task, 100, steps := Steps(None, 1000), 50, 2))
    assert steps.count == 3 * 21


def test_a_shortcut_that_is_never_met_is_an_error():
    with pytest.raises(LookupError, match="typo"), switched(always=["real"], never=["typo"]):
        assert takes("real", pays=False)


def answers_and_steps(problem, **route):
    skeleton, chips, metric = problem
    graph = ps.MetricGraph(skeleton, metric)
    with switched(**route), patch.object(Run, "advance", autospec=True, side_effect=Run.advance) as advance:
        with switched(never=["list before gluing"]):
            system = ps.linear_system(graph, divisor=chips, method="search")
        catalog = ps.Catalog.build(skeleton, chips, n_jobs=1)
        found = repr(system), system.slopes.tolist(), catalog.to_pandas().values.tolist()
        found += (ps.gonality(graph).divisor, repr(ps.brill_noether(graph, 1, 2)))
    return found, [call.args[0].n_taken for call in advance.call_args_list]


@settings(max_examples=20)
@given(problems(max_chips=4), st.booleans(), st.sampled_from([1, 50]))
def test_every_kernel_goes_on_exactly_where_it_paused(problem, is_compiled, steps_of_a_call):
    whole = answers_and_steps(problem, compiled=True)
    assert answers_and_steps(problem, compiled=is_compiled, steps_of_a_call=steps_of_a_call) == whole


def test_long_searches_are_paused_and_resumed():
    with switched(steps_of_a_call=100):
        assert ps.linear_system("K33", [3, 91, 96, 94, 4, 92, 93, 95, 5], method="search").f_vector[0] == 337
        assert ps.gonality("petersen", metric="unit") == 4 and len(ps.Catalog.build("K33")) == 8560


@pytest.mark.slow
@pytest.mark.parametrize(("name", "n_edges"), [("banana26", 26), ("K7", 21)], ids=["one corner", "many tasks"])
def test_an_interrupt_stops_every_thread(name, n_edges, monkeypatch):
    def interrupt(steps, count=1):
        if steps.n_done:
            raise KeyboardInterrupt
        take(steps, count)

    def show(steps, n_under_way=0):
        if n_under_way > 10**8:
            raise KeyboardInterrupt

    take, before = Steps.take, set(threading.enumerate())
    monkeypatch.setattr(Steps, "take", interrupt)
    monkeypatch.setattr(Steps, "show", show)
    with pytest.raises(KeyboardInterrupt):  # either would take minutes
        ps.linear_system(name, range(1, n_edges + 1), method="search", n_jobs=2, max_steps=10**15)
    for thread in set(threading.enumerate()) - before:
        thread.join(20)
        assert not thread.is_alive()
