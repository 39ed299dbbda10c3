"""Build canonical catalogs of genus 6 with the default settings, and check them against the search.

python scripts/benchmark_genus6.py NAME ...   these skeletons
python scripts/benchmark_genus6.py spread     10 from all over the 388, small and large
python scripts/benchmark_genus6.py census     plan all 388, and build none
"""

import json
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from measuring import COMMAND, TableRow, duration, print_table, run

import paramsys as ps
from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.catalog.plan import plan_build

SPREAD = ["petersen", *(f"genus6-{number:02}" for number in (6, 29, 121, 265, 313, 337, 361, 60, 47))]
QUERIES = """
import json, sys, time
import paramsys as ps
from paramsys.runtime.routes import switched

def seconds(call):
    start = time.perf_counter()
    return call(), time.perf_counter() - start

with switched(compiled=True):
    ps.get_catalog("K33").query_many([[1] * 9])
catalog, opening = seconds(lambda: ps.Catalog.open(sys.argv[1]))
system, first = seconds(lambda: catalog.query(range(1, 16)))
second = seconds(lambda: catalog.query(range(2, 17)))[1]  # it lays out the cones
metrics = ps.sample_metrics(catalog.skeleton, 512, high=10**9)
batch = seconds(lambda: catalog.query_many(metrics))[1] / len(metrics)
cells = None
if system.n_anchor_cells < 1_000_000:
    cells = seconds(lambda: system.slopes)[1]
    searched = ps.linear_system(catalog.skeleton, range(1, 16), method="search")
    assert system == searched and repr(system) == repr(searched)
print(json.dumps([opening, first, second, batch, cells]))
"""
BUILDS = (
    *("", "Cells", "Stored rows", "Build", "Its CPU time", "Peak memory", "Disk"),
    *("Open", "First query", "Second query", "Batch, per metric", "Cells of one metric", "Peak memory"),
)


def builds(names: Sequence[str]) -> Iterator[TableRow]:
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            build = run([*COMMAND, "build", name, "-o", folder, "--json"])
            disk, size = sum(path.stat().st_size for path in Path(folder).iterdir()), json.loads(build.output)
            queries = run([sys.executable, "-c", QUERIES, folder])
        yield (
            *(name, f"{size['n_cells']:,}", f"{size['n_rows']:,}", duration(build.seconds)),
            *(duration(build.cpu_seconds), f"{build.peak_mib:,.0f} MiB", f"{disk / 1e6:,.0f} MB"),
            *(*(duration(t) if t else "" for t in json.loads(queries.output)), f"{queries.peak_mib:,.0f} MiB"),
        )


def census() -> Iterator[TableRow]:
    rows = []
    for skeleton in ps.trivalent_skeletons(6):
        plan = plan_build(DivisorFamily.read(skeleton), None, None)
        rows.append((plan.n_cells, plan.n_cells // len(plan.symmetries), sum(job.count for job in plan.jobs)))
        yield skeleton.name, *(f"{count:,}" for count in rows[-1])
    for title, function in (("most", max), ("all", sum)):
        yield title, *(f"{function(column):,}" for column in zip(*rows, strict=True))


if __name__ == "__main__":
    if sys.argv[1:] == ["census"]:
        print_table(("", "Cells", "For each symmetry", "Tuples to pour"), census())
    elif sys.argv[1:] == ["spread"]:
        print_table(BUILDS, builds(SPREAD))
    else:
        print_table(BUILDS, builds(sys.argv[1:])) if sys.argv[1:] else sys.exit(__doc__)
