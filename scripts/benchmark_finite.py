"""Measure the gonality of finite graphs side by side with dgon-tools, and check that the answers agree.

    python scripts/benchmark_finite.py FIND_GONALITY [cubic] [subdivisions] [dodecahedron] [stream] [densities]

FIND_GONALITY is the path of that program of dgon-tools, which uses one core. One graph is timed warm, with its divisor,
and a stream as a whole process on all cores. `densities` shows where a stream breaks even. It takes some minutes, and
runs only when it is named.
"""

import csv
import random
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import networkx as nx
from measuring import COMMAND, TARGETS, Run, TableRow, duration, faster, print_table, require, run, timed, within

import paramsys as ps
from paramsys.runtime.routes import switched

N_GRAPHS = 10_000


class Rival:
    """dgon-tools, with a file of graph6 that both programs read."""

    def __init__(self, program: str, folder: str) -> None:
        self._program, self.file = program, Path(folder) / "graphs.g6"
        self.is_new = True

    def answer(self, graphs: Iterable[nx.Graph], n_parts: int = 1) -> tuple[Run, list[int]]:
        self.file.write_bytes(b"".join(nx.to_graph6_bytes(graph, header=False) for graph in graphs))
        done = run(["sh", "-c", 'exec "$0" -g "$1" < "$2"', self._program, n_parts, self.file])
        return done, [int(line.split()[-1]) for line in done.output.splitlines() if line.strip()]


def connected(make: Callable[[random.Random], nx.Graph], count: int, seed: int = 0) -> list[nx.Graph]:
    rng, graphs = random.Random(seed), []
    while len(graphs) < count:
        graphs += filter(nx.is_connected, [make(rng)])
    return graphs


def cubic_graph(n_vertices: int) -> nx.Graph:
    return connected(lambda rng: nx.random_regular_graph(3, n_vertices, rng), 1, n_vertices)[0]


def warm(rival: Rival, graph: nx.Graph, n_parts: int, find: Callable[[], int]) -> tuple[int, float, float]:
    """The answer, our seconds and the rival's."""
    done, (expected,) = rival.answer([graph], n_parts)
    with switched(compiled=True):
        require(find() == expected, f"dgon-tools finds {expected} for {sorted(graph.edges)}")
        return expected, timed(lambda: find().divisor, 1), done.seconds


def one_graph(rival: Rival, n_vertices: int, n_parts: int) -> TableRow:
    graph = cubic_graph(n_vertices)
    found, ours, theirs = warm(rival, graph, n_parts, lambda: ps.finite_gonality(graph, subdivision=n_parts))
    cut = f", each edge cut into {n_parts}" * (n_parts > 1)
    return faster(f"a cubic graph of {n_vertices} vertices{cut}: gonality {found}", ours, theirs, 2)


def cubic(rival: Rival) -> Iterator[TableRow]:
    return (one_graph(rival, n_vertices, 1) for n_vertices in (20, 24, 28, 30, 34))


def subdivisions(rival: Rival) -> Iterator[TableRow]:
    return (one_graph(rival, *sizes) for sizes in ((16, 2), (20, 2), (14, 3), (10, 5)))


def dodecahedron(rival: Rival) -> Iterator[TableRow]:
    graph = nx.dodecahedral_graph()
    _, ours, theirs = warm(rival, graph, 1, lambda: ps.gonality(graph, metric="unit"))
    yield within(f"the metric dodecahedron, against {duration(theirs)} for the finite one", ours, 10 * theirs)


def one_stream(rival: Rival, what: str, make: Callable[[random.Random], nx.Graph]) -> TableRow:
    theirs, expected = rival.answer(connected(make, N_GRAPHS))
    # After a first run the kernels are on disk, and so is the bytecode that an installed package has.
    bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(rival.file.with_name("bytecode"))}
    ours = [run([*COMMAND, "gonality", rival.file, "--finite"], **bytecode) for _ in range(1 + rival.is_new)][-1]
    rival.is_new = False
    found = [int(row["finite_gonality"]) for row in csv.DictReader(ours.output.strip().splitlines())]
    require(found == expected, f"the gonalities of {what} differ")
    return faster(f"{N_GRAPHS:,} {what}", ours.seconds, theirs.seconds, 2)


def stream(rival: Rival) -> Iterator[TableRow]:
    def make(rng: random.Random) -> nx.Graph:
        return nx.gnm_random_graph(n := rng.randint(10, 14), rng.randint(3 * n // 2, 5 * n // 2), rng)

    yield one_stream(rival, "graphs of 10 to 14 vertices, of mean degree 3 to 5", make)
    yield one_stream(rival, "cubic graphs of 14 vertices", lambda rng: nx.random_regular_graph(3, 14, rng))


def densities(rival: Rival) -> Iterator[TableRow]:
    for n, m in ((10, 15), (10, 25), (10, 30), (12, 18), (12, 24), (14, 21), (14, 25)):
        what = f"graphs of {n} vertices and {m} edges"
        yield one_stream(rival, what, lambda rng, n=n, m=m: nx.gnm_random_graph(n, m, rng))


SECTIONS = {section.__name__: section for section in (cubic, subdivisions, dodecahedron, stream, densities)}

if __name__ == "__main__":
    if len(sys.argv) < 2 or not Path(sys.argv[1]).is_file() or not set(sys.argv[2:]) <= set(SECTIONS):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        dgon = Rival(str(Path(sys.argv[1]).resolve()), scratch)
        print_table(TARGETS, (row for name in sys.argv[2:] or list(SECTIONS)[:-1] for row in SECTIONS[name](dgon)))
