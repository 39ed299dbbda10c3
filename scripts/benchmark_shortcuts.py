"""What each shortcut buys: its workload with it and without it, in CPU time. Arguments choose shortcuts by name.

A module of `shortcuts/` has `CASES`, which gives for each shortcut a function that prepares its workload.
"""

import pkgutil
import sys
import time
from collections.abc import Callable
from importlib import import_module

import shortcuts
from measuring import TableRow, duration, print_table

from paramsys.errors import LimitError
from paramsys.runtime.routes import switched

Case = Callable[[], Callable[[], object]]
_SECONDS_OF_A_CASE = 1.0


def cases() -> dict[str, Case]:
    modules = (import_module(f"shortcuts.{module.name}") for module in pkgutil.iter_modules(shortcuts.__path__))
    return {name: case for module in modules for name, case in module.CASES.items()}


def least_seconds(prepare: Case) -> float:
    """Each run is prepared anew, so that it meets no cache of the one before."""
    times: list[float] = []
    while len(times) < 5 and sum(times) < _SECONDS_OF_A_CASE:
        work = prepare()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def measured(name: str, prepare: Case) -> TableRow:
    prepare()()
    with_it = least_seconds(prepare)
    try:
        with switched(never=[name]):
            without = least_seconds(prepare)
    except LimitError:
        return name, prepare.__doc__, duration(with_it), "refused"
    return name, prepare.__doc__, duration(with_it), f"{without / with_it:.1f} times as long"


if __name__ == "__main__":
    chosen = {name: case for name, case in cases().items() if name in sys.argv[1:] or not sys.argv[1:]}
    with switched(compiled=True):
        print_table(("Shortcut", "Workload", "With it", "Without it"), map(measured, chosen, chosen.values()))
