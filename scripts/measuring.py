"""What the benchmarks share: fair timing, new processes, and Markdown tables."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from statistics import median
from typing import NamedTuple

TableRow = Sequence[object]
COMMAND = [sys.executable, "-m", "paramsys"]
TARGETS = ("", "Measured", "Target", "Met")
# The peak of a child counts that of the process that starts it, so a small one stands between.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, done.returncode, done.stdout)
"""


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mib: float
    output: str


def side_by_side(calls: Sequence[Callable[[], object]], rounds: int = 5, loops: Sequence[int] = ()) -> list[float]:
    """The median seconds of each call, warm, with the calls taking turns so that noise hits them alike."""
    samples: list[list[float]] = [[] for _ in calls]
    for call in calls:
        call()
    for _ in range(rounds):
        for call, times, count in zip(calls, samples, loops or [1] * len(calls), strict=True):
            start = time.perf_counter()
            for _ in range(count):
                call()
            times.append((time.perf_counter() - start) / count)
    return [median(times) for times in samples]


def timed(call: Callable[[], object], rounds: int = 5) -> float:
    return side_by_side([call], rounds)[0]


def run(arguments: Sequence[object], exit_code: int = 0, cwd: str | None = None, **environment: str) -> Run:
    """A new process, which must end with this exit code."""
    command = [sys.executable, "-c", _MEASURE, *map(str, arguments)]
    printed = subprocess.check_output(command, env=os.environ | environment, text=True, cwd=cwd)
    seconds, cpu_seconds, peak, code, output = printed.split(" ", 4)
    require(int(code) == exit_code, f"{arguments} ended with exit code {code}")
    return Run(float(seconds), float(cpu_seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10), output)


def require(is_right: bool, what: str) -> None:
    if not is_right:
        sys.exit(f"wrong answer: {what}")


def duration(seconds: float) -> str:
    scale, unit = next((s, u) for s, u in ((1, "s"), (1e-3, "ms"), (1e-6, "µs")) if seconds >= s or u == "µs")
    return f"{float(f'{seconds / scale:.3g}'):g} {unit}"


def within(what: str, seconds: float, target: float) -> TableRow:
    return what, duration(seconds), duration(target), "yes" if seconds <= target else "NO"


def at_most(what: str, value: float, target: float, unit: str) -> TableRow:
    return what, f"{float(f'{value:.3g}'):,g} {unit}", f"{target:,g} {unit}", "yes" if value <= target else "NO"


def faster(what: str, seconds: float, baseline: float, target: float) -> TableRow:
    ratio = baseline / seconds
    measured = f"{duration(seconds)} against {duration(baseline)}: {float(f'{ratio:.3g}'):,g} times as fast"
    return what, measured, f"{target:,} times", "yes" if ratio >= target else "NO"


def noted(what: str, measured: str) -> TableRow:
    return what, measured, "", ""


def print_table(headings: Sequence[str], rows: Iterable[TableRow]) -> None:
    """Each row as soon as it is measured."""
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
