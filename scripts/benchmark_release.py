"""Measure this tree side by side with an earlier commit, in two processes that take turns.

python scripts/benchmark_release.py [COMMIT or the folder of its tree] [--cpu] [--genus6 FOLDER] [--only PART ...]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import numpy as np
from measuring import COMMAND, TARGETS, TableRow, faster, print_table, require, run

ROOT = Path(__file__).parent.parent
RELEASE = "52cb4e8"
SERVER = """
import hashlib, json, sys, time
import numpy as np
import paramsys as ps

clock = getattr(time, sys.argv[1])
for line in sys.stdin:
    work, name, high, count = json.loads(line)
    catalog = ps.get_catalog(name)
    metrics = np.random.default_rng(0).integers(1, high + 1, (count, len(catalog.skeleton.edges)))
    rows = None if work == "batch" else metrics.tolist()
    start = clock()
    if work == "batch":
        answer = catalog.query_many(metrics)
    else:
        ask = catalog.query if work == "query" else lambda m: ps.linear_system(name, m, method="search")
        answer = [(L.n_anchor_cells, L.n_extremal_generators, L.f_vector) for L in map(ask, rows)]
    seconds = clock() - start
    spelt = answer.to_numpy().tobytes() if work == "batch" else repr(answer).encode()
    print(json.dumps([seconds / count, hashlib.sha256(spelt).hexdigest()]), flush=True)
"""
# Each prints its seconds and its answer.
FIRST_BATCH = """
import sys, time
import paramsys as ps

clock = getattr(time, sys.argv[1])
catalog = ps.get_catalog("K33")
metrics = ps.sample_metrics("K33", 1_000_000, high=int(sys.argv[2]))
start = clock()
table = catalog.query_many(metrics)
print(clock() - start, table.sum().tolist())
"""
FIRST_QUERY = """
import sys, time
import numpy as np
import paramsys as ps

clock = getattr(time, sys.argv[1])
catalog = ps.Catalog.open(sys.argv[3])
metric = np.random.default_rng(0).integers(1, int(sys.argv[2]) + 1, len(catalog.skeleton.edges)).tolist()
start = clock()
f_vector = catalog.query(metric).f_vector
print(clock() - start, f_vector)
"""
LENGTHS = {10**9: "large integers", 6: "integers 1 to 6"}
# The work, the skeleton, the number of metrics, and the target for each of `LENGTHS`.
CASES = [
    ("query", "K33", 2000, 3, 3),
    ("batch", "K33", 500_000, 1, 1),
    ("batch", "cube", 10_000, 1, 1),
    ("batch", "genus5-13", 12_000, 1, 1.5),
    ("batch", "genus5-61", 20_000, 1, 1),
    ("batch", "petersen", 200, 1, 1),
    ("query", "cube", 100, 1, 1),
    ("query", "petersen", 20, 1, 1),
    ("search", "K33", 20, 1, None),
    ("search", "cube", 2, 1, None),
    ("search", "petersen", 1, 1, None),
]
ROUNDS = 9
COLD_ROUNDS = 3
PARTS = ["lookups", "fractions", "first-batch", "first-query"]
CPU = "process_time"
Tree = dict[str, str]
"""The environment of a process that runs one of the two versions."""


def lookups(trees: list[Tree], scratch: str, clock: str) -> Iterator[TableRow]:
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": scratch}
    command = [sys.executable, "-c", SERVER, clock]
    servers = [subprocess.Popen(command, env=os.environ | tree, **options) for tree in trees]

    def ask(server: subprocess.Popen, *request: object) -> tuple[float, str]:
        print(json.dumps(request), file=server.stdin, flush=True)
        return tuple(json.loads(server.stdout.readline()))

    for work, name, count, *targets in CASES:
        for (high, lengths), target in zip(LENGTHS.items(), targets, strict=True):
            if target is not None:
                rounds = [[ask(server, work, name, high, count) for server in servers] for _ in range(ROUNDS + 2)]
                yield compared(f"{work}, {name}, {lengths}", rounds[2:], target)  # the first rounds warm up
    for server in servers:
        server.communicate()


def compared(what: str, rounds: list[list[tuple[float, str]]], target: float) -> TableRow:
    """Each round has the seconds and the answer of each tree."""
    require(len({answer for pair in rounds for _, answer in pair}) == 1, what)
    now, then = (median(pair[side][0] for pair in rounds) for side in (0, 1))
    return faster(what, now, then, target)


def in_new_process(code: str, arguments: list[object], tree: Tree, scratch: str) -> tuple[float, str]:
    seconds, answer = run([sys.executable, "-c", code, *arguments], cwd=scratch, **tree).output.split(" ", 1)
    return float(seconds), answer


def first_batches(trees: list[Tree], scratch: str, clock: str) -> Iterator[TableRow]:
    """As after an install: Python's bytecode is there, and no kernel is compiled."""

    def cold(tree: Tree, high: int) -> tuple[float, str]:
        empty = {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=scratch)}
        return in_new_process(FIRST_BATCH, [clock, high], tree | empty, scratch)

    for tree in trees:
        cold(tree, 6)
    for high, lengths in LENGTHS.items():
        rounds = [[cold(tree, high) for tree in trees] for _ in range(COLD_ROUNDS)]
        yield compared(f"the first batch after an install, 10^6 metrics on K33, {lengths}", rounds, 2)


def first_queries(trees: list[Tree], scratch: str, clock: str, folder: Path) -> Iterator[TableRow]:
    """The kernels are compiled, by a first round. The catalog is built if the folder does not exist."""
    if not folder.exists():
        run([*COMMAND, "build", "genus6-60", "-o", folder], cwd=scratch, **trees[0])
    for high, lengths in LENGTHS.items():
        rounds = [
            [in_new_process(FIRST_QUERY, [clock, high, folder], tree, scratch) for tree in trees]
            for _ in range(COLD_ROUNDS + 1)
        ]
        yield compared(f"the first query of genus6-60 after `open`, {lengths}", rounds[1:], 3)


def fractions(trees: list[Tree], scratch: str, clock: str) -> TableRow:
    generator = np.random.default_rng(0)
    path = Path(scratch) / "fractions.csv"
    texts = np.array([f"{top}/{bottom}" for top in range(1, 10) for bottom in range(1, 10)])
    lines = (",".join(row) for row in generator.choice(texts, (10**6, 9)).tolist())
    path.write_text("\n".join([",".join(f"e{i}" for i in range(9)), *lines, ""]))
    query = [*COMMAND, "query", "K33", "--metrics", path, "-o", Path(scratch) / "out.parquet"]
    runs = [[run(query, cwd=scratch, **tree) for tree in trees] for _ in range(COLD_ROUNDS + 1)][1:]
    now, then = (median(r[side].cpu_seconds if clock == CPU else r[side].seconds for r in runs) for side in (0, 1))
    return faster("`paramsys query K33`, 10^6 rows of fractions from CSV", now, then, 1)


def earlier_tree(earlier: str, scratch: str) -> Path:
    """The folder of this name, or else a copy of this commit."""
    old = Path(earlier).resolve() if Path(earlier).is_dir() else Path(scratch) / "tree"
    if not old.is_dir():
        old.mkdir()
        archive = subprocess.check_output(["git", "archive", earlier], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", old], input=archive, check=True)
    return old


def rows(earlier: str, clock: str, genus6: Path | None, parts: list[str]) -> Iterator[TableRow]:
    with tempfile.TemporaryDirectory() as scratch:
        old = earlier_tree(earlier, scratch)
        # Neither tree is written to, and both have bytecode, as an installed package has.
        common = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": f"{scratch}/bytecode"}
        common["NUMBA_CACHE_DIR"] = os.environ.get("NUMBA_CACHE_DIR", f"{scratch}/numba")
        trees = [
            {"PYTHONPATH": str(tree), "PARAMSYS_CACHE_DIR": f"{scratch}/cache{side}", **common}
            for side, tree in enumerate((ROOT, old))
        ]
        if "lookups" in parts:
            yield from lookups(trees, scratch, clock)
        if "fractions" in parts:
            yield fractions(trees, scratch, clock)
        if "first-batch" in parts:
            yield from first_batches(trees, scratch, clock)
        if "first-query" in parts:
            yield from first_queries(trees, scratch, clock, (genus6 or Path(scratch) / "genus6-60").resolve())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", nargs="?", default=RELEASE)
    parser.add_argument("--cpu", action="store_true", help="compare CPU time, on a machine that has other work")
    parser.add_argument("--genus6", type=Path, help="the catalog of genus6-60, which takes minutes to build")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    given = parser.parse_args()
    print_table(TARGETS, rows(given.earlier, CPU if given.cpu else "perf_counter", given.genus6, given.only))
