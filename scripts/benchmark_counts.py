"""Measure the counts of |K| on graphs whose cells are too many to list.

    python scripts/benchmark_counts.py [SECTION ...]

The sections are chains, trees, genus7, heawood, genus8 and many, which run by default, and genus9 and genus10, which
take minutes. Each row has a process of its own, for its peak memory. Times are of the clock, warm, on all cores.
"""

import json
import random
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import count, islice
from pathlib import Path
from statistics import median
from typing import Any

import networkx as nx
from measuring import TableRow, duration, print_table, require, run

import paramsys as ps
from paramsys.runtime.routes import switched

Edges = Sequence[Sequence[int]]
HEADER = ("Work", "Anchor cells", "Time", "Peak memory", "Target", "Met")
LENGTHS = {"lengths up to 10^9": 10**9, "lengths up to 6": 6}
MOST_MIB = 1024
CASES = json.loads((Path(__file__).resolve().parent.parent / "tests/data/reach_cases.json").read_text())["counts"]


def measured(jobs: list[dict[str, Any]]) -> tuple[list[Any], list[float], float]:
    """The answers and the seconds of some jobs in a new process with an empty cache, and its peak in MiB."""
    with tempfile.TemporaryDirectory() as cache:
        done = run([sys.executable, __file__, "--jobs", json.dumps(jobs)], PARAMSYS_CACHE_DIR=cache)
    answers, seconds = zip(*json.loads(done.output), strict=True)
    return list(answers), list(seconds), done.peak_mib


def work(jobs: list[dict[str, Any]]) -> Iterator[tuple[object, float]]:
    """What that process does. A count that is refused has the answer None."""
    with switched(compiled=True):
        ps.linear_system("genus5-40", [10**9 + edge**5 for edge in range(12)], method="search")
        if any("n_metrics" in job for job in jobs):
            ps.Catalog.build("K4", n_jobs=1)
    for job in jobs:
        skeleton = ps.Skeleton([tuple(edge) for edge in job["edges"]])
        metrics = ps.sample_metrics(skeleton, job["n_metrics"], high=job["high"]) if "n_metrics" in job else None
        start = time.perf_counter()
        answer: object = None
        if metrics is not None:
            table = ps.linear_system_many(skeleton, metrics)
            answer = table.attrs["method"], int(table.n_anchor_cells.min()), int(table.n_anchor_cells.max())
        else:
            try:
                answer = ps.linear_system(skeleton, job["metric"], job.get("divisor")).n_anchor_cells
            except ps.LimitError:
                answer = None
        yield answer, time.perf_counter() - start


def span(values: Sequence[int]) -> str:
    return " to ".join(
        f"{value:.2g}".replace("e+0", "e").replace("e+", "e") for value in sorted({min(values), max(values)})
    )


def row(name: str, cells: str, seconds: Sequence[float], peak: float, target: float | None) -> TableRow:
    times = duration(seconds[0])
    if len(seconds) > 1:
        times = f"median {duration(median(seconds))}, most {duration(max(seconds))}"
    if target is None:
        return name, cells, times, f"{peak:,.0f} MiB", "", ""
    is_met = max(seconds) <= target and peak <= MOST_MIB and "refused" not in cells
    return name, cells, times, f"{peak:,.0f} MiB", f"{duration(target)}, 1 GiB", "yes" if is_met else "NO"


def with_lengths(name: str, graphs: Sequence[Edges], target: float | None = None) -> Iterator[TableRow]:
    """A row for large lengths and one for small ones, each over all the graphs."""
    for kind, high in LENGTHS.items():
        draw = random.Random(high).randint
        answers, seconds, peak = measured([{"edges": e, "metric": [draw(1, high) for _ in e]} for e in graphs])
        counts = [answer for answer in answers if answer is not None]
        words = [span(counts)] if counts else []
        words += [f"{len(answers) - len(counts)} refused"] * (len(counts) < len(answers))
        yield row(f"{name}, {kind}", ", ".join(words), seconds, peak, target)


def expected(name: str, word: str, target: float) -> TableRow:
    """The cases of the tests whose names hold a word, with their own lengths, and checked against their counts."""
    cases = [case for case in CASES if word in case["name"]]
    answers, seconds, peak = measured([{key: case[key] for key in ("edges", "metric", "divisor")} for case in cases])
    require(answers == [case["n_anchor_cells"] for case in cases], name)
    return row(f"{name}, lengths of the tests", span(answers), seconds, peak, target)


def chain(genus: int) -> Edges:
    """Pairs of parallel edges in a row, joined by bridges."""
    loops = [(2 * i, 2 * i + 1) for i in range(genus) for _ in range(2)]
    return loops + [(2 * i - 1, 2 * i) for i in range(1, genus)]


def one_block(genus: int, how_many: int) -> list[Edges]:
    """Seeded random cubic graphs with no cut vertex."""
    graphs = (nx.random_regular_graph(3, 2 * genus - 2, seed=seed) for seed in count())
    return [list(graph.edges) for graph in islice(filter(nx.is_biconnected, graphs), how_many)]


def chains() -> Iterator[TableRow]:
    yield expected("chain of 23 loops", "23 loops", 3)
    yield from with_lengths("chain of 23 loops", [chain(23)], 3)


def trees() -> Iterator[TableRow]:
    yield expected("trees of small blocks", "tree of blocks", 10)
    graphs = [case["edges"] for case in CASES if case["name"] == "tree of blocks"]
    yield from with_lengths("trees of small blocks", graphs, 10)


def genus7() -> Iterator[TableRow]:
    skeletons = ps.trivalent_skeletons(7)
    chosen = [skeletons[i * (len(skeletons) - 1) // 39] for i in range(40)]
    yield from with_lengths("40 skeletons of genus 7", [skeleton.edges for skeleton in chosen], 5)


def heawood() -> Iterator[TableRow]:
    yield from with_lengths("Heawood graph", [list(nx.heawood_graph().edges)], 10)


def genus8() -> Iterator[TableRow]:
    yield from with_lengths("3 blocks of genus 8", one_block(8, 3))


def genus9() -> Iterator[TableRow]:
    yield from with_lengths("3 blocks of genus 9", one_block(9, 3))


def genus10() -> Iterator[TableRow]:
    yield from with_lengths("a block of genus 10", one_block(10, 1))


def many() -> Iterator[TableRow]:
    """The peak is that of the process that asks, without its workers."""
    for kind, high in LENGTHS.items():
        ((method, *counts),), seconds, peak = measured([{"edges": chain(8), "n_metrics": 10_000, "high": high}])
        yield row(f"10,000 metrics on a chain of 8 loops, {kind}, by {method}", span(counts), seconds, peak, 20)


DEFAULT: list[Callable[[], Iterator[TableRow]]] = [chains, trees, genus7, heawood, genus8, many]
SECTIONS = {section.__name__: section for section in [*DEFAULT, genus9, genus10]}

if __name__ == "__main__":
    if sys.argv[1:2] == ["--jobs"]:
        print(json.dumps(list(work(json.loads(sys.argv[2])))))
    elif unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"there is no section {min(unknown)}; the sections are {', '.join(SECTIONS)}")
    else:
        sections = [SECTIONS[name] for name in sys.argv[1:]] or DEFAULT
        print_table(HEADER, (line for section in sections for line in section()))
