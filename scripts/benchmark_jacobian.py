"""Measure the Jacobian and sweeps against their speed targets, warm and in CPU time.

    python scripts/benchmark_jacobian.py [SECTION...]

The sections are genus100, large, characteristics, formulas, sweeps and genus5. Each row is a spread of graphs or
metrics, of which it gives the median and the slowest. No call is repeated, since the last graph's solution is kept.
"""

import random
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from statistics import median

import networkx as nx
from measuring import TableRow, duration, print_table, require

import paramsys as ps

HEADINGS = ("Case", "Runs", "Median", "Slowest", "Target", "Met")
EXTRAS = ("rank", "gonality", "weierstrass")
LENGTHS: dict[str, Callable[[random.Random], int | Fraction]] = {
    "lengths up to 10": lambda rng: rng.randint(1, 10),
    "lengths up to 1,000": lambda rng: rng.randint(1, 1000),
    "lengths up to 10^9": lambda rng: rng.randint(1, 10**9),
    "fractions of numbers up to 10": lambda rng: Fraction(rng.randint(1, 10), rng.randint(1, 10)),
}


def row(case: str, calls: Iterable[Callable[[], object]], target: float) -> TableRow:
    times = []
    for call in calls:
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    slowest = max(times)
    is_met = "yes" if slowest <= target else "NO"
    return case, len(times), duration(median(times)), duration(slowest), duration(target), is_met


def with_lengths(skeleton: ps.Skeleton, kind: str, seed: int) -> ps.MetricGraph:
    rng = random.Random(seed)
    return ps.MetricGraph(skeleton, [LENGTHS[kind](rng) for _ in skeleton.edges])


def chips(graph: ps.MetricGraph, degree: int, size: int) -> ps.Divisor:
    """Chips and debts on every vertex and on one midpoint."""
    rng = random.Random(0)
    points = [*graph.skeleton.vertices, ps.RelativePoint(graph.skeleton.edge_names[0])]
    divisor = ps.Divisor({point: rng.randint(-size, size) for point in points})
    return divisor + {points[0]: degree - divisor.degree}


def equivalence(graph: ps.MetricGraph, divisor: ps.Divisor, other: ps.Divisor) -> None:
    require(ps.linear_equivalence(graph, divisor, other) is not None, "a divisor and its break divisor")


def genus100() -> Iterator[TableRow]:
    questions: dict[str, Callable[[ps.MetricGraph], object]] = {
        "period matrix": lambda graph: ps.jacobian(graph).period_matrix,
        "order of a class": lambda graph: ps.jacobian(graph).order(chips(graph, 0, 3)),
        "all resistances": ps.resistance,
        "break divisor of 10^30 chips and debts": lambda graph: ps.jacobian(graph).break_divisor(
            chips(graph, graph.skeleton.genus, 10**30)
        ),
    }
    for question in questions.values():
        question(ps.MetricGraph("petersen", "unit"))
    cubics = [ps.Skeleton(nx.random_regular_graph(3, 198, seed)) for seed in range(2)]
    for kind in LENGTHS:
        graphs = [with_lengths(cubic, kind, seed) for seed, cubic in enumerate(cubics)]
        for name, question in questions.items():
            yield row(f"{name} in genus 100, {kind}", [partial(question, graph) for graph in graphs], 1)
        pairs = [(g, divisor := chips(g, 100, 3), ps.jacobian(g).break_divisor(divisor)) for g in graphs]
        yield row(f"equivalence in genus 100, {kind}", [partial(equivalence, *pair) for pair in pairs], 1)


def refusal(call: Callable[[], object]) -> None:
    try:
        call()
    except ps.LimitError:
        return
    require(False, "a refusal")


def large() -> Iterator[TableRow]:
    ps.critical_group("petersen")
    ps.resistance("theta", 0, 1)
    groups = [
        ("a 20 x 20 grid", nx.grid_2d_graph(20, 20), 2),
        ("the 8-cube", nx.hypercube_graph(8), 3),
        ("chain400", "chain400", 1),
    ]
    for name, graph, target in groups:
        yield row(f"critical group of {name}", [partial(ps.critical_group, graph)], target)
    complete = ps.Skeleton.named("K100")
    metrics = {"unit lengths": [ps.MetricGraph(complete, "unit")]}
    metrics |= {kind: [with_lengths(complete, kind, seed) for seed in range(2)] for kind in LENGTHS}
    for kind, graphs in metrics.items():
        yield row(f"one resistance on K100, {kind}", [partial(ps.resistance, graph, 1, 2) for graph in graphs], 1)
    yield row(
        "refusing the determinant of K60 as a formula", [partial(refusal, lambda: ps.jacobian("K60").determinant)], 3
    )


def ranks(graph: ps.MetricGraph) -> None:
    found = [ps.rank(graph, divisor) for divisor in ps.jacobian(graph).theta_characteristics()]
    require(len(found) == 64 and found.count(-1) == 1, "the ranks of the theta characteristics")


def characteristics() -> Iterator[TableRow]:
    petersen = ps.Skeleton.named("petersen")
    for _ in range(3):
        ranks(ps.MetricGraph(petersen, "unit"))
    for kind in LENGTHS:
        calls = [partial(ranks, with_lengths(petersen, kind, seed)) for seed in range(3)]
        yield row(f"ranks of the 64 theta characteristics of the Petersen graph, {kind}", calls, 1)


def formulas() -> Iterator[TableRow]:
    ps.tau_constant("theta")
    yield row("tau as a formula on K3,3", [partial(ps.tau_constant, "K33")], 5)


def sweep_row(case: str, skeletons: Iterable[ps.Skeleton], kind: str, target: float) -> TableRow:
    """One edge varies over all of its range, with all the extras."""
    calls = []
    for seed, skeleton in enumerate(skeletons):
        metric: list[object] = list(with_lengths(skeleton, kind, seed).lengths)
        metric[seed % len(metric)] = "x"
        calls.append(partial(ps.sweep, skeleton, metric, extra=EXTRAS, n_jobs=1))
    return row(f"sweep of {case}, {kind}", calls, target)


def warm_up_sweeps() -> None:
    ps.sweep("K33", ["x", 1, 2, 1, 2, 1, 2, 1, 2], extra=EXTRAS, n_jobs=1)


def sweeps() -> Iterator[TableRow]:
    warm_up_sweeps()
    for kind in list(LENGTHS)[:2]:
        yield sweep_row("K4", [ps.Skeleton.named("K4")] * 3, kind, 1)
        yield sweep_row("skeletons 1, 7 and 13 of genus 4", ps.trivalent_skeletons(4)[::6], kind, 10)


def genus5() -> Iterator[TableRow]:
    warm_up_sweeps()
    skeletons = [ps.trivalent_skeletons(5)[number - 1] for number in (3, 13, 36)]
    yield sweep_row("skeletons 3, 13 and 36 of genus 5", skeletons, "lengths up to 10", 60)


SECTIONS = {section.__name__: section for section in (genus100, large, characteristics, formulas, sweeps, genus5)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"there is no section {min(unknown)}; the sections are {', '.join(SECTIONS)}")
    print_table(HEADINGS, (line for name in sys.argv[1:] or SECTIONS for line in SECTIONS[name]()))
