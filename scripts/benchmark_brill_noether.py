"""Measure gonalities, Brill-Noether loci and their catalogs against their speed targets.

    python scripts/benchmark_brill_noether.py [SECTION ...]

It needs an otherwise idle machine. All is warm, and a gonality comes with its divisor. The sections are one_metric,
large_graphs, one_block, blocks and refusals; release and all_metrics run only when they are named. `release` takes
minutes. It compares with the commit or the folder in the environment variable EARLIER, by default that of
benchmark_release.py.
"""

import json
import os
import random
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import combinations, count, product
from pathlib import Path
from statistics import median
from unittest.mock import patch

import networkx as nx
import numpy as np
from benchmark_release import RELEASE, earlier_tree
from measuring import TARGETS, TableRow, duration, faster, noted, print_table, require, run, timed, within

import paramsys as ps
from paramsys.runtime.routes import switched

GENERIC = 10**9
LENGTHS = {"unit lengths": 1, "lengths 1 to 3": 3, "generic lengths": GENERIC}
EARLIER = """
import json, signal, sys, time
import paramsys as ps

edges, lengths, time_limit = json.loads(sys.argv[1])
graph = ps.MetricGraph(list(map(tuple, edges)), lengths)
ps.gonality(ps.MetricGraph("K33", [1] * 9)).divisor
signal.signal(signal.SIGALRM, signal.default_int_handler)
start = time.perf_counter()
try:
    signal.setitimer(signal.ITIMER_REAL, time_limit)
    found = ps.gonality(graph, max_steps=10**9)
    found.divisor
    signal.setitimer(signal.ITIMER_REAL, 0)
except KeyboardInterrupt:
    found = None
print(json.dumps([time.perf_counter() - start, found]))
"""
TRICYCLE = [*((0, v) for v in range(1, 7)), (1, 2), (3, 4), (5, 6), *[(2, 3), (4, 5), (6, 1)] * 2]


def once(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def with_lengths(edges: object, high: int, seed: int = 0) -> ps.MetricGraph:
    skeleton, rng = ps.Skeleton.named(edges) if isinstance(edges, str) else ps.Skeleton(edges), random.Random(seed)
    return ps.MetricGraph(skeleton, [rng.randint(1, high) for _ in skeleton.edges])


def chain(n_loops: int) -> list[tuple[int, int]]:
    return [(i // 2, i // 2 + 1) for i in range(2 * n_loops)]


def divisor(graph: ps.MetricGraph) -> ps.Divisor:
    return ps.gonality(graph).divisor


def shown(graph: ps.MetricGraph, expected: int | None = None, r: int = 1) -> None:
    """The gonality with its divisor, and a check of both."""
    found = ps.gonality(graph, r)
    require(expected in (None, found) and ps.rank(graph, found.divisor) >= r, f"the gonality of {graph}")


def slowest(what: str, times: list[float], target: float) -> TableRow:
    n_late = sum(seconds > target for seconds in times)
    late = f", {n_late} past the target" * bool(n_late)
    return within(f"{what}: slowest of {len(times)} (median {duration(median(times))}{late})", max(times), target)


def one_metric() -> Iterator[TableRow]:
    skeletons = [skeleton for genus in range(2, 7) for skeleton in ps.trivalent_skeletons(genus)]
    for lengths, high in LENGTHS.items():
        graphs = [with_lengths(skeleton, high, seed) for seed, skeleton in enumerate(skeletons)]
        what = f"gonality of a trivalent graph of genus up to 6, {lengths}"
        yield slowest(what, [once(partial(divisor, graph)) for graph in graphs], 0.1)
    yield within("the tricycle with unit lengths", timed(partial(shown, with_lengths(TRICYCLE, 1), 5)), 0.5)
    for name, edges, high in [
        ("K6 with unit lengths", "K6", 1),
        ("K6 with generic lengths", "K6", GENERIC),
        ("the Heawood graph with unit lengths", nx.heawood_graph(), 1),
        ("the Heawood graph with generic lengths", nx.heawood_graph(), GENERIC),
        ("a generic chain of 8 loops", chain(8), GENERIC),
    ]:
        yield within(f"gonality of {name}", once(partial(shown, with_lengths(edges, high), 5)), 5)
    for name, target in {"cube": 2, "petersen": 10}.items():
        times = [once(partial(ps.brill_noether, with_lengths(name, high), 1, 4)) for high in (1, 3, GENERIC)]
        yield slowest(f"W^1_4 on `{name}`, with unit, small and generic lengths", times, target)


def seconds_at(tree: Path, graph: ps.MetricGraph, scratch: str, time_limit: float) -> tuple[float, int | None]:
    """The seconds and the answer of an earlier tree, or the time limit and None."""
    question = json.dumps([graph.skeleton.edges, graph.lengths, time_limit])
    printed = run([sys.executable, "-c", EARLIER, question], cwd=scratch, PYTHONPATH=str(tree)).output
    seconds, answer = json.loads(printed)
    return seconds, answer


def against(tree: Path, graph: ps.MetricGraph, what: str, scratch: str) -> TableRow:
    """The earlier tree is stopped once it is well past the target, or after two minutes. The ratio is then a bound."""
    start = time.perf_counter()
    try:
        found = divisor(graph).degree
    except ps.LimitError:
        return what, f"refused after {duration(time.perf_counter() - start)}", "10 times", "NO"
    now = time.perf_counter() - start
    then, answer = seconds_at(tree, graph, scratch, min(max(3.0, 12 * now), 120))
    require(answer in (None, found), f"the earlier tree differs on {graph}")
    row = faster(what + " (stopped early, so a lower bound)" * (answer is None), now, then, 10)
    return (*row[:-1], "not known") if answer is None and then < 10 * now else row


def cubic_block(genus: int) -> nx.Graph:
    cubics = (nx.random_regular_graph(3, 2 * genus - 2, seed) for seed in count())
    return next(filter(nx.is_biconnected, cubics))


def release() -> Iterator[TableRow]:
    with tempfile.TemporaryDirectory() as scratch:
        tree = earlier_tree(os.environ.get("EARLIER", RELEASE), scratch)
        for genus, (lengths, high) in product(range(10, 14), LENGTHS.items()):
            graph = with_lengths(cubic_block(genus), high)
            yield against(tree, graph, f"a cubic graph of genus {genus}, {lengths}, against the earlier tree", scratch)


def large_graphs() -> Iterator[TableRow]:
    for name, edges in {
        "the dodecahedron": nx.dodecahedral_graph(),
        "the icosahedron": nx.icosahedral_graph(),
        "the 4-cube": nx.convert_node_labels_to_integers(nx.hypercube_graph(4)),
        "the 3 x 4 rook graph": nx.convert_node_labels_to_integers(nx.line_graph(nx.complete_bipartite_graph(3, 4))),
    }.items():
        yield within(f"gonality of {name}, unit lengths", once(partial(shown, with_lengths(edges, 1))), 10)
    times = [once(partial(shown, with_lengths(nx.random_regular_graph(3, 24, seed), 1))) for seed in range(3)]
    yield slowest("gonality of a cubic graph of 24 vertices, unit lengths", times, 10)
    sequence = enumerate([5, 6, 10, 11, 12, 15, 16, 17, 18], 1)
    seconds = sum(once(partial(shown, with_lengths("K6", 1), expected, r)) for r, expected in sequence)
    yield noted("the gonality sequence of K6", duration(seconds))


def one_block() -> Iterator[TableRow]:
    for genus, (lengths, high) in product(range(10, 14), LENGTHS.items()):
        seconds = once(partial(shown, with_lengths(cubic_block(genus), high)))
        yield noted(f"gonality of a cubic graph of genus {genus} with no cut vertex, {lengths}", duration(seconds))


def k4_tree(parents: list[int], has_bridges: bool) -> list[tuple[int, int]]:
    """Each further K4 hangs from the next vertex of its parent."""
    cliques, edges = [[0, 1, 2, 3]], []
    for number, parent in enumerate(parents, 1):
        joint, own = cliques[parent][(1 + parents[: number - 1].count(parent)) % 4], 4 * number
        cliques.append([own if has_bridges else joint, own + 1, own + 2, own + 3])
        edges += [(joint, own)] * has_bridges
    return edges + [edge for clique in cliques for edge in combinations(clique, 2)]


def blocks() -> Iterator[TableRow]:
    rng = random.Random(0)
    torsions = [None, 2, 3, 5, *([rng.choice([0, 2, 3, 4, 5, 7]) for _ in range(30)] for _ in range(4))]
    times = [once(partial(divisor, ps.chain_of_loops(30, torsion))) for torsion in torsions]
    yield slowest("gonality of a chain of 30 loops, with various torsion", times, 2)
    shapes = [list(range(9)), [0] * 9, [i // 2 for i in range(9)], [i // 3 for i in range(9)]]
    shapes.append([rng.randint(0, i) for i in range(9)])
    for lengths, high in LENGTHS.items():
        trees = [with_lengths(k4_tree(parents, number % 2 == 1), high) for number, parents in enumerate(shapes)]
        yield slowest(f"gonality of ten K4s in a tree, {lengths}", [once(partial(divisor, tree)) for tree in trees], 2)
    yield within("gonality of a ladder of 400 rungs", once(partial(divisor, with_lengths(nx.ladder_graph(400), 1))), 2)
    for genus, r, d, n_classes in ((12, 2, 10, 462), (14, 1, 8, 429)):
        start = time.perf_counter()
        locus = ps.brill_noether(with_lengths(chain(genus), GENERIC), r, d)
        require(locus.euler_characteristic == n_classes, f"the number of classes on {genus} loops")
        yield within(f"W^{r}_{d} on a generic chain of {genus} loops", time.perf_counter() - start, 20)
    seconds = timed(partial(ps.rank, with_lengths(nx.ladder_graph(90), 1), {0: 3, 90: 3}), 1)
    yield within("`rank` of three chips on each end of the first of 90 rungs", seconds, 2)


def refusals() -> Iterator[TableRow]:
    jobs = {
        "gonality of `chain3000`": partial(ps.gonality, "chain3000"),
        "finite gonality of `petersen`, cut into 10^6": partial(ps.finite_gonality, "petersen", subdivision=10**6),
    }
    for n_vertices in (60, 200, 2000):
        graph = with_lengths(nx.random_regular_graph(3, n_vertices, 0), 1)
        jobs[f"gonality of a cubic graph of {n_vertices:,} vertices"] = partial(ps.gonality, graph)
        jobs[f"finite gonality of a cubic graph of {n_vertices:,} vertices"] = partial(ps.finite_gonality, graph)
    for what, job in jobs.items():
        start = time.perf_counter()
        try:
            outcome = f"it is {job()}"
        except ps.LimitError as error:
            outcome = "refused, " + str(error).partition(".")[0]
        yield within(f"{what}: {outcome}", time.perf_counter() - start, 6)


def build(skeletons: Iterable[ps.Skeleton]) -> None:
    for skeleton in skeletons:
        for d in (2, 3):
            ps.BrillNoetherCatalog.build(skeleton, 1, d)


def all_metrics() -> Iterator[TableRow]:
    for genus, target in ((4, 30), (5, 300)):
        skeletons = ps.trivalent_skeletons(genus)
        what = f"W^1_2 and W^1_3 of all {len(skeletons)} skeletons of genus {genus}"
        yield within(what, once(partial(build, skeletons)), target)
    yield slowest("those of one of genus 6", [once(partial(build, [s])) for s in ps.trivalent_skeletons(6)[::15]], 60)
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, PARAMSYS_CACHE_DIR=cache):
        for genus in (4, 5):
            metrics = np.random.default_rng(0).integers(1, 7, (10**6, 3 * genus - 3))
            times = [timed(partial(ps.gonality_many, s, metrics), 1) for s in ps.trivalent_skeletons(genus)[::7]]
            yield slowest(f"`gonality_many` of 10^6 metrics of genus {genus}, integers 1 to 6", times, 5)


SECTIONS = {
    section.__name__: section
    for section in (one_metric, large_graphs, one_block, blocks, refusals, release, all_metrics)
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"there is no section {min(unknown)!r}; the sections are {', '.join(SECTIONS)}")
    with switched(compiled=True):
        shown(with_lengths("petersen", 3))
        print_table(TARGETS, (row for name in sys.argv[1:] or list(SECTIONS)[:-2] for row in SECTIONS[name]()))
