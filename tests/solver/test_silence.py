import ctypes
import os
import threading

import pytest

from paramsys.exact.relations import Comparison
from paramsys.solver import feasibility, silence

# SoPlex writes "EMAISM: numerical violation after disaggregating variable" about this system.
FORMS = [[(2, -3), (3, 7)], [(0, 1), (1, -3), (2, 100003)], [(1, 1), (2, 100003), (3, -1)]]


def decide():
    return feasibility.Solver(FORMS, 4, 4).decide([Comparison.EQ, Comparison.LT, Comparison.EQ])


@pytest.mark.parametrize("has_symbols", [True, False])
def test_the_solver_prints_nothing(has_symbols, capfd, monkeypatch):
    if not has_symbols:
        monkeypatch.setattr(silence, "_switches", lambda: None)
        monkeypatch.setattr(threading, "active_count", lambda: 1)
    assert decide().ray is not None
    assert capfd.readouterr() == ("", "")
    monkeypatch.setattr(feasibility, "silently", lambda solve: solve())
    decide()
    if "EMAISM" not in capfd.readouterr().err:
        pytest.skip("this SoPlex has nothing to say about the system")


@pytest.mark.parametrize("change", ["symbols", "vtable"])
def test_an_unknown_library_is_left_untouched(change, monkeypatch):
    if change == "symbols":
        monkeypatch.setattr(silence, "_CERR_SYMBOLS", [("renamed", "renamed")])
    else:
        monkeypatch.setattr(ctypes, "cast", lambda *_: {-3: 1 << 40})
    switches = silence._switches.__wrapped__()
    monkeypatch.undo()
    monkeypatch.setattr(silence, "_switches", lambda: switches)
    assert switches is None and decide().ray is not None


def test_what_other_threads_print_is_kept(capfd):
    def solve():
        thread = threading.Thread(target=os.write, args=(2, b"meanwhile"))
        thread.start()
        thread.join()

    if silence._switches() is None:
        pytest.skip("the descriptor is diverted here, and only while there is one thread")
    silence.silently(solve)
    assert capfd.readouterr().err == "meanwhile"
