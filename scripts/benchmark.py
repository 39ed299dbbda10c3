"""Measure paramsys against its speed targets, and print the tables of docs/benchmarks.md.

    python scripts/benchmark.py [SECTION ...]

It needs a POSIX system and an otherwise idle machine. The other benchmark_*.py each measure one further topic.
"""

import argparse
import hashlib
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from measuring import (
    COMMAND,
    TARGETS,
    TableRow,
    at_most,
    duration,
    faster,
    noted,
    print_table,
    require,
    run,
    side_by_side,
    timed,
    within,
)
from plain_scan import cycle_conditions

import paramsys as ps
from paramsys.catalog.catalog import stored_cells
from paramsys.runtime.routes import switched

K33_METRIC = [3, 91, 96, 94, 4, 92, 93, 95, 5]
# Supplied values (see docs/development.md): a metric, its extremal generators, its f-vector and a hash of its slopes.
PETERSEN = [
    ([1] * 15, 1167, (6600, 45148, 118890, 161415, 125490, 59202, 18141, 3715, 360), "f651eb7744ae2035"),
    (
        [953948, 282360, 691237, 574616, 638525, 764832, 5987, 402328,
         821723, 898577, 860342, 929227, 984046, 776475, 537396],
        3027,
        (38556, 184725, 354789, 341378, 164535, 31782, 6),
        "d77a2ec29168c419",
    ),
]  # fmt: skip
PETERSEN_CELLS = 65_968_228


def batches(skeleton: ps.Skeleton, count: int) -> dict[str, pd.DataFrame]:
    return {
        "large integers": ps.sample_metrics(skeleton, count, high=10**9),
        "integers 1 to 6": ps.sample_metrics(skeleton, count, high=6),
    }


def require_petersen(system: ps.LinearSystem, n_generators: int, f_vector: tuple[int, ...], digest: str) -> None:
    rows = sorted(system.slopes.reshape(system.n_anchor_cells, -1).tolist())
    found = system.n_extremal_generators, system.f_vector, hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:16]
    require(found == (n_generators, f_vector, digest), f"Petersen at {system.metric}")


def catalogs(scratch: Path) -> Iterator[TableRow]:
    sizes = {"K4": 10**6, "K33": 10**6, "genus4-08": 300_000, "cube": 20_000, "genus5-13": 10_000, "genus5-61": 50_000}
    for name, count in (sizes | {"petersen": 1000}).items():
        build = timed(partial(ps.Catalog.build, name), 1 if name == "petersen" else 3)
        catalog, frames = ps.Catalog.build(name), batches(ps.Skeleton.named(name), count)
        metric = frames["large integers"].iloc[0].tolist()
        calls = [*(partial(catalog.query_many, frame) for frame in frames.values()), partial(catalog.query, metric)]
        *batch, single = side_by_side(calls, 5, [1, 1, 20])
        stored = stored_cells(catalog)
        counts = (len(stored.symmetries), len(catalog), stored.n_rows, stored.lookup.n_cones)
        yield name, *(f"{n:,}" for n in counts), *map(duration, (build, *(t / count for t in batch), single))
    require(len(catalog) == PETERSEN_CELLS, "the size of Petersen's catalog")
    for metric, *expected in PETERSEN:
        require_petersen(catalog.query(metric), *expected)
        require_petersen(ps.linear_system("petersen", metric, method="search"), *expected)
        answer = catalog.query_many([metric] * 100).iloc[-1]
        require(tuple(filter(None, answer.filter(regex=r"^f\d"))) == expected[1], "a batch on Petersen")


def k33(scratch: Path) -> Iterator[TableRow]:
    catalog, count = ps.get_catalog("K33"), 10**6
    conditions, integers = cycle_conditions(catalog), ps.sample_metrics("K33", count, high=10**9)
    plain = partial(catalog.query_many, integers)
    scan, batch = side_by_side([partial(np.matmul, conditions, integers.iloc[0].to_numpy()), plain], 7, [50, 1])
    yield faster(f"`query_many` against the plain scan of {len(conditions):,} conditions", batch / count, scan, 1000)
    uniform = pd.DataFrame(np.random.default_rng(0).uniform(0.1, 10, integers.shape), columns=integers.columns)
    variants = {
        "random floats": (partial(catalog.query_many, uniform), 3),
        "floats with one decimal": (partial(catalog.query_many, uniform.round(1)), 3),
        'with `extra=["cell_set"]`': (partial(catalog.query_many, integers, ["cell_set"]), 10),
    }
    for kind, (call, target) in variants.items():
        usual, other = side_by_side([plain, call], 3)
        yield at_most(f"`query_many`, {kind}, against plain integers", other / usual, target, "times")


def start(scratch: Path) -> Iterator[TableRow]:
    cold = {"NUMBA_CACHE_DIR": str(scratch / "no-kernels")}
    (scratch / "own.txt").write_text("tail head length\na b 1\na b 2\nb c 3\nc a 5\nc a 7\n")
    own = scratch / "own.txt"
    jobs = {
        "query K33": ["query", "K33", "--metric", ",".join(map(str, K33_METRIC))],
        "query": ["query", own],
        "build": ["build", own, "-o", scratch / "own"],
        "rank": ["rank", own, "--divisor", "a:2"],
        "gonality": ["gonality", own],
    }
    rounds = []
    for _ in range(3):
        shutil.rmtree(scratch / "own", ignore_errors=True)
        rounds.append([run([*COMMAND, *job], **cold).seconds for job in jobs.values()])
    shipped, *others = map(median, zip(*rounds, strict=True))
    yield within("`paramsys query K33`", shipped, 2)
    for name, seconds in zip(list(jobs)[1:], others, strict=True):
        yield within(f"`paramsys {name}` on a graph file of genus 3", seconds, 2.5 * shipped)
    yield within("`paramsys --help`", median(run([*COMMAND, "--help"]).seconds for _ in range(3)), 0.4)
    yield within(
        "`paramsys build K12`, to its refusal", run([*COMMAND, "build", "K12", "--estimate"], 3, **cold).seconds, 5
    )
    batch = "import paramsys as ps; ps.get_catalog('K33').query_many(ps.sample_metrics('K33', 10**6))"
    yield noted("a first large batch, which compiles", duration(run([sys.executable, "-c", batch], **cold).seconds))
    build = run([*COMMAND, "build", "cube", "-o", scratch / "cube"], **cold)
    yield noted("a first large build, which compiles", duration(build.seconds))


def streams(scratch: Path) -> Iterator[TableRow]:
    ps.get_catalog("K33").query_many(np.ones((10**4, 9)))
    results = []
    for count in (10**6, 10**7):
        pyarrow.csv.write_csv(pa.table(ps.sample_metrics("K33", count)), scratch / "metrics.csv")
        results.append(
            run([*COMMAND, "query", "K33", "--metrics", scratch / "metrics.csv", "-o", scratch / "out.parquet"])
        )
        yield noted(f"`paramsys query --metrics`, {count:,} rows of CSV to Parquet", duration(results[-1].seconds))
    yield at_most("the second against the first", results[1].seconds / results[0].seconds, 10, "times")
    yield at_most("peak memory of the second", results[1].peak_mib, 1024, "MiB")


def systems(scratch: Path) -> Iterator[TableRow]:
    lengths = [4, 9, 7, 8, 6, 10]
    milp = partial(ps.linear_system, "K4", lengths, method="milp")
    yield noted("the paper's Algorithm 1 (`milp`), K4", duration(timed(milp, 1)))
    require(milp() == ps.linear_system("K4", lengths), "milp on K4")
    yield within("face poset, K33, all lengths equal", timed(lambda: ps.linear_system("K33", [1] * 9).face_poset()), 1)
    yield within(
        "integer points, K4, all lengths 3", timed(lambda: ps.linear_system("K4", [3] * 6).integer_points()), 0.05
    )
    yield within(
        "integer points, K33, all lengths 3", timed(lambda: ps.linear_system("K33", [3] * 9).integer_points()), 1
    )


def moduli(scratch: Path) -> Iterator[TableRow]:
    def whole(metric: list[int]) -> object:
        chamber = ps.chamber_of(ps.get_catalog("K33"), metric)
        return chamber.conditions, chamber.witness, chamber.neighbors()

    metrics = [K33_METRIC, *ps.sample_metrics("K33", 9, high=10**6).to_numpy().tolist()]
    yield within(
        "a K33 chamber with its neighbours, slowest of 10", max(timed(partial(whole, m), 1) for m in metrics), 1
    )
    slowest = max(timed(partial(ps.chambers, ps.get_catalog(skeleton)), 1) for skeleton in ps.trivalent_skeletons(3))
    yield within("all chambers of a genus 3 skeleton, slowest of 5", slowest, 10)


CATALOGS = (
    *("", "Symmetries", "Cells", "Stored rows", "Cones", "Build"),
    *("Batch, large integers", "Batch, integers 1 to 6", "One query"),
)
SECTIONS = {
    catalogs: ("Catalogs", CATALOGS),
    k33: ("Kinds of batch on K3,3", TARGETS),
    start: ("Starting up, with no kernel compiled", TARGETS),
    streams: ("Streams", TARGETS),
    systems: ("One linear system", TARGETS),
    moduli: ("Chambers", TARGETS),
}


def main() -> None:
    names = [section.__name__ for section in SECTIONS]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", help=f"some of {', '.join(names)}; all by default")
    chosen = parser.parse_args().sections or names
    if unknown := set(chosen) - set(names):
        parser.error(f"there is no section {min(unknown)!r}")
    with tempfile.TemporaryDirectory() as scratch, switched(compiled=True):
        os.environ["PARAMSYS_CACHE_DIR"] = str(Path(scratch) / "cache")
        for section, (title, headings) in SECTIONS.items():
            if section.__name__ in chosen:
                print(f"## {title}\n")
                print_table(headings, section(Path(scratch)))


if __name__ == "__main__":
    main()
