"""Measure that a search costs what its answer costs, and that a catalog with few cells is quick.

    python scripts/benchmark_search.py [WORD]

With a word, only the cases whose names hold it are run. Times are of the processor, warm.
"""

import random
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import TypeVar

import networkx as nx
import sympy
from measuring import print_table

import paramsys as ps
from paramsys.runtime.routes import switched

Edges = list[tuple[int, int]]
Result = TypeVar("Result")
HEADER = ("work", "anchor cells", "measured", "target", "met")
SECONDS, SECONDS_PER_CELL = 1.0, 20e-6
PAST_THE_LIMIT = {("chain of 20 loops", "unit"), ("chain of 20 loops with bridges", "unit")}
"""These are hyperelliptic, and their linear systems have more cells than the default limit."""


def cycle(n: int) -> Edges:
    """The cycle on n vertices."""
    return [(v, (v + 1) % n) for v in range(n)]


def chain_of_loops(genus: int, has_bridges: bool = False) -> Edges:
    """Pairs of parallel edges in a row, which meet at vertices or are joined by bridges."""
    step = 2 if has_bridges else 1
    loops = [(step * i, step * i + 1) for i in range(genus) for _ in range(2)]
    return loops + [(2 * i - 1, 2 * i) for i in range(1, genus) if has_bridges]


def cactus(genus: int) -> Edges:
    """Triangles, each hung on a random earlier vertex."""
    hooks = [random.Random(i).randrange(2 * i + 1) for i in range(genus)]
    return [edge for i, hook in enumerate(hooks) for edge in combinations((hook, 2 * i + 1, 2 * i + 2), 2)]


def numbered(graph: "nx.Graph[object]") -> Edges:
    """The edges of a graph, on the vertices 0, 1, ..."""
    return list(nx.convert_node_labels_to_integers(graph, ordering="sorted").edges)


def searches() -> list[tuple[str, Edges, dict[int, int]]]:
    """Graphs and divisors whose linear systems are small for their size."""
    cubic = {n: numbered(nx.random_regular_graph(3, n, seed=1)) for n in (30, 200)}
    grid = numbered(nx.grid_2d_graph(5, 5))
    return [
        ("Heawood", numbered(nx.heawood_graph()), {0: 3}),
        ("K7", numbered(nx.complete_graph(7)), dict.fromkeys(range(6), 1)),
        ("K8", numbered(nx.complete_graph(8)), {0: 7}),
        ("K8", numbered(nx.complete_graph(8)), dict.fromkeys(range(7), 1)),
        ("5 x 5 grid", grid, {0: 5}),
        ("5 x 5 grid", grid, dict.fromkeys(range(5), 1)),
        ("cubic, 30 vertices", cubic[30], {0: 3}),
        ("cubic, 200 vertices", cubic[200], {0: 3}),
        ("cubic, 200 vertices", cubic[200], {0: 9, 70: 3, 150: 1}),
        ("cubic, 200 vertices", cubic[200], {0: 6, 70: -1}),
        ("chain of 12 loops", chain_of_loops(12), {0: 6}),
        ("chain of 20 loops", chain_of_loops(20), {0: 10}),
        ("chain of 20 loops with bridges", chain_of_loops(20, True), {0: 8}),
        ("chain of 200 loops", chain_of_loops(200), {0: 2, 120: 1, 200: -1}),
        ("cactus of 30 triangles", cactus(30), {0: 2, 40: 2}),
        ("C1000", cycle(1000), {0: 2}),
        ("C1000", cycle(1000), {100: 2, 400: 1, 777: -1}),
        ("C100", cycle(100), {0: 3}),
    ]


def metrics(n_edges: int) -> dict[str, Sequence[object]]:
    """A metric on many walls, one on some, one on none, and an irrational one."""
    draw = random.Random(n_edges).randint
    return {
        "unit": [1] * n_edges,
        "small": [draw(1, 6) for _ in range(n_edges)],
        "generic": [draw(10**5, 10**6) for _ in range(n_edges)],
        "irrational": [draw(1, 3) + sympy.sqrt(draw(1, 12)) for _ in range(n_edges)],
    }


def timed(call: Callable[[], Result]) -> tuple[Result, float]:
    """The result and the seconds of one call."""
    start = time.process_time()
    return call(), time.process_time() - start


def row(name: str, n_cells: int, seconds: float) -> Sequence[object]:
    """The line of one search."""
    target = SECONDS + SECONDS_PER_CELL * n_cells
    return name, f"{n_cells:,}", f"{seconds:.3f} s", f"{target:.2f} s", "yes" if seconds <= target else "no"


def rows(word: str = "") -> Iterator[Sequence[object]]:
    """The lines under `HEADER`."""
    with switched(compiled=True):
        ps.linear_system("K4", [1, 2, 3, 4, 5, sympy.sqrt(2)], [4, 1, 0, -1], "search")
        ps.Catalog.build("K4", n_jobs=1)
    for graph, edges, divisor in searches():
        for kind, metric in metrics(len(edges)).items():
            chips = divisor if len(divisor) < 4 else f"one chip on each of {len(divisor)} vertices"
            if word in (name := f"search, {graph}, {chips}, {kind}") and (graph, kind) not in PAST_THE_LIMIT:
                system, seconds = timed(partial(ps.linear_system, edges, metric, divisor, "search"))
                yield row(name, system.n_anchor_cells, seconds)
    for graph, edges, chips in [
        ("C300", cycle(300), None),
        ("C300", cycle(300), {0: 1}),
        ("C1000", cycle(1000), None),
        ("chain of 100 loops", chain_of_loops(100), {0: 1}),
        ("chain of 50 loops with bridges", chain_of_loops(50, True), {0: 1}),
        ("cubic, 200 vertices", numbered(nx.random_regular_graph(3, 200, seed=1)), {0: 3}),
        ("Heawood", numbered(nx.heawood_graph()), {0: 3}),
        ("K8", numbered(nx.complete_graph(8)), {0: 7}),
        ("5 x 5 grid", numbered(nx.grid_2d_graph(5, 5)), {12: 4}),
        ("cactus of 30 triangles", cactus(30), {0: 2}),
    ]:
        if word in (name := f"catalog, {graph}, {chips or 'K'}"):
            catalog, seconds = timed(partial(ps.Catalog.build, edges, chips, n_jobs=1))
            yield name, f"{len(catalog):,}", f"{seconds:.3f} s", "", ""


if __name__ == "__main__":
    print_table(HEADER, rows(*sys.argv[1:2]))
