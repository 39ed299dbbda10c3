"""Measure rank, reduction and Weierstrass loci against their speed targets, in CPU time.

    python scripts/benchmark_divisors.py

Each row is a spread of divisors and metrics, of which it gives the median and the slowest. It needs `chipfiring`
and a POSIX system.
"""

import random
import resource
import signal
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from statistics import median
from unittest.mock import Mock, patch

import chipfiring
import networkx as nx
from measuring import TableRow, print_table

import paramsys as ps

HEADINGS = ("Case", "Runs", "Median", "Slowest", "Target")
Call = Callable[[], object]


def seconds(call: Call, rounds: int = 2) -> float:
    """The least CPU time of some runs, which leaves out imports."""
    times = []
    for _ in range(rounds):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def row(case: str, calls: Iterable[Call], target: str = "") -> TableRow:
    times = [seconds(call) for call in calls]
    return case, len(times), *(f"{1000 * x:.3g} ms" for x in (median(times), max(times))), target


def with_metrics(skeleton: ps.Skeleton, rng: random.Random) -> list[ps.MetricGraph]:
    """Unit lengths, small ones that lie on walls, and generic ones."""
    return [ps.MetricGraph(skeleton, [rng.randint(1, high) for _ in skeleton.edges]) for high in (1, 4, 10**18)]


def spread(graph: ps.MetricGraph, degree: int, rng: random.Random) -> list[ps.Divisor]:
    """All the chips on one vertex, on two, on any, and inside edges; and chips beside a debt."""
    vertices, names = graph.skeleton.vertices, graph.skeleton.edge_names
    inside = [ps.RelativePoint(rng.choice(names), Fraction(rng.randint(1, 5), 6)) for _ in range(degree)]
    piles = [rng.choices(places, k=degree) for places in (vertices[:1], rng.sample(vertices, 2), vertices)]
    in_debt = ps.Divisor(Counter(rng.choices(vertices, k=degree + 3))) - Counter(rng.choices(vertices, k=3))
    return [*(ps.Divisor(Counter(points)) for points in (*piles, inside)), in_debt]


def ranks(skeleton: ps.Skeleton, degree: int, rng: random.Random) -> list[Call]:
    return [partial(ps.rank, g, d) for g in with_metrics(skeleton, rng) for d in spread(g, degree, rng)]


def chains_of_loops(genus: int, degree: int, rng: random.Random) -> Iterator[Call]:
    """On a loop whose arcs are 1 and m - 1, the ends differ by a class of order m. Small orders give high ranks."""
    skeleton = ps.Skeleton([(i // 2, i // 2 + 1) for i in range(2 * genus)])
    for orders in ([2], [3], [4], [2, 3], [2, 3, 4, 5], [100]):
        graph = ps.MetricGraph(skeleton, [x for _ in range(genus) for x in (1, rng.choice(orders) - 1)])
        yield from (partial(ps.rank, graph, divisor) for divisor in spread(graph, degree, rng))


class Stuck(BaseException):
    """`chipfiring` now and then deadlocks as it ends its pool of processes."""


def their_rank(divisor: object) -> tuple[int, float]:
    """The rank that `chipfiring` finds, and the CPU time of this process and its workers."""

    def clock() -> float:
        return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    def give_up(*_: object) -> None:
        raise Stuck

    signal.signal(signal.SIGALRM, give_up)
    for patience in (20, 60, 180):
        with suppress(Stuck):
            signal.alarm(patience)
            start, found = clock(), chipfiring.rank(divisor).rank
            signal.alarm(0)
            return found, clock() - start
    raise TimeoutError("chipfiring does not finish")


def beside_chipfiring(genus: int, rng: random.Random) -> Iterator[TableRow]:
    """How many times as fast, on a cubic graph with unit lengths and divisors of degree g - 1."""
    while not nx.is_connected(cubic := nx.random_regular_graph(3, 2 * genus - 2, rng.randrange(10**9))):
        pass
    graph = ps.MetricGraph(list(cubic.edges), [1] * len(cubic.edges))
    theirs = chipfiring.CFGraph(set(map(str, cubic)), [(str(u), str(v), 1) for u, v in cubic.edges])
    # On an easy rank, most of its time goes into starting workers. The second row replaces them by plain calls.
    no_pool = Mock(imap_unordered=lambda function, items, **_: map(function, items))
    ratios = []
    for _ in range(7):
        chips = Counter(rng.choices(list(cubic), k=genus - 1))
        divisor = chipfiring.CFDivisor(theirs, [(str(vertex), count) for vertex, count in chips.items()])
        expected, whole = their_rank(divisor)
        with patch.object(sys.modules["chipfiring.CFRank"], "Pool", lambda **_: no_pool):
            alone = their_rank(divisor)[1]
        assert ps.rank(graph, chips) == expected
        ours = seconds(partial(ps.rank, graph, chips), 5)
        ratios.append((whole / ours, alone / ours))
    cases = {f"genus {genus}, degree g - 1, beside `chipfiring`": "100 times as fast", "the same without its pool": ""}
    for (case, target), some in zip(cases.items(), zip(*ratios, strict=True), strict=True):
        yield case, len(some), *(f"{x:,.0f} times as fast" for x in (median(some), min(some))), target


def divisors() -> Iterator[TableRow]:
    """The rows of the table, under `HEADINGS`."""
    rng, named = random.Random(0), ps.Skeleton.named
    k7 = with_metrics(named("K7"), rng)
    multiples = [partial(ps.rank, g, k * g.divisor()) for g in k7 for k in (-1, 0, 1, 2, 10**6)]
    yield row("rank of a multiple of K on K7", multiples, "20 ms")
    thetas = with_metrics(named("theta"), rng)
    large = [{0: 10**6}, {0: 2 * 10**6, 1: -(10**6)}, {ps.RelativePoint("e1"): 10**6}]
    yield row("rank in degree 10^6 on theta", [partial(ps.rank, g, d) for g in thetas for d in large], "20 ms")
    yield row("rank in degree 10 on a chain of 12 loops", chains_of_loops(12, 10, rng), "300 ms")
    yield row("rank in degree 29 on a chain of 30 loops", chains_of_loops(30, 29, rng))
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5))
    for name, graph in {"the Heawood graph": nx.heawood_graph(), "K8": named("K8"), "the 5 x 5 grid": grid}.items():
        yield row(f"rank in degree 7 on {name}", ranks(ps.Skeleton(graph), 7, rng), "100 ms")
    cubics = [nx.random_regular_graph(3, 200, 0), nx.circular_ladder_graph(100)]
    calls = [call for cubic in cubics for call in ranks(ps.Skeleton(cubic), 3, rng)]
    yield row("rank of three chips on a cubic graph of 200 vertices", calls, "100 ms")
    for genus in range(6, 11):
        yield from beside_chipfiring(genus, rng)
    cycles = with_metrics(named("C500"), rng)
    calls = [partial(ps.reduced_divisor, g, d, 250) for g in cycles for d in [[1] * 500, *spread(g, 500, rng)]]
    yield row("`reduced_divisor` of 500 chips on a cycle of 500 edges", calls, "500 ms")
    for name, high in {"1 to 4": 4, "1 to 1,000": 1000, "up to 10^18": 10**18, "up to 10^100": 10**100}.items():
        graphs = [ps.MetricGraph("petersen", [rng.randint(1, high) for _ in range(15)]) for _ in range(3)]
        calls = [partial(ps.weierstrass_locus, graph) for graph in graphs]
        yield row(f"Weierstrass locus of K on the Petersen graph, lengths {name}", calls, "2 s")
    roots = ps.MetricGraph("petersen", [f"sqrt({n})" for n in range(2, 17)])
    yield row("the same with square roots for lengths", [partial(ps.weierstrass_locus, roots)], "2 s")


if __name__ == "__main__":
    print_table(HEADINGS, divisors())
