"""Measure the answers for all metrics at once against their speed targets, warm and by the clock.

    python scripts/benchmark_laws.py [SECTION...]

The sections are means, laws, chambers, bounds, petersen and k33. Each row gives the median and the slowest of its
skeletons. The catalogs are built first, and that is not timed.
"""

import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from statistics import median

from measuring import TableRow, duration, print_table, require

import paramsys as ps
from paramsys.runtime.routes import switched

CASES = json.loads((Path(__file__).resolve().parent.parent / "tests/data/law_cases.json").read_text(encoding="utf-8"))
MEANS = {case["name"]: Fraction(case["mean_anchor_cells"]) for case in CASES["laws"] if case["divisor"] is None}
WALKS = {case["name"]: case for case in CASES["chambers"]}
GENUS_4 = [str(skeleton.name) for skeleton in ps.trivalent_skeletons(4)]
GENUS_5 = ["cube", "wagner", "genus5-05", "genus5-13", "genus5-30", "genus5-50"]


def row(case: str, call: Callable[[str], object], names: Sequence[str], target: float) -> TableRow:
    call("genus4-12")
    times = []
    for name in names:
        ps.get_catalog(name).query("unit")
        start = time.perf_counter()
        call(name)
        times.append(time.perf_counter() - start)
    slowest = f"{duration(max(times))} ({names[times.index(max(times))]})"
    return case, len(times), duration(median(times)), slowest, duration(target), "yes" if max(times) <= target else "NO"


def mean(name: str) -> None:
    found = ps.expectation(name).n_anchor_cells
    require(found == MEANS.get(name, found), f"the mean on {name}")


def orbits(name: str) -> None:
    found = len(ps.chambers(name, generic_only=True, up_to_symmetry=True))
    require(name not in WALKS or found == WALKS[name]["generic_orbits"], f"the orbits of {name}")


def extremes(name: str) -> None:
    found = ps.bounds(name).loc["n_anchor_cells", ["min", "max"]].tolist()
    require(name not in WALKS or found == WALKS[name]["n_anchor_cells"], f"the bounds of {name}")


def rows(sections: Sequence[str]) -> Iterator[TableRow]:
    if "means" in sections:
        for genus, names, target in ((4, GENUS_4, 0.2), (5, GENUS_5, 5)):
            yield row(f"expectation, genus {genus}", mean, names, target)
            yield row(f"jumps, genus {genus}", ps.jumps, names, target)
    if "laws" in sections:
        yield row("distribution, genus 4", ps.distribution, GENUS_4, 5)
    if "chambers" in sections:
        yield row("orbits of generic chambers, K33", orbits, GENUS_4[:1], 60)
        yield row("orbits of generic chambers, the rest of genus 4", orbits, GENUS_4[1:], 180)
    if "bounds" in sections:
        yield row("bounds, genus4-04, -07 and -08", extremes, ["genus4-04", "genus4-07", "genus4-08"], 40)
    if "petersen" in sections:
        yield row("expectation, Petersen", mean, ["petersen"], 120)
        yield row("jumps, Petersen", ps.jumps, ["petersen"], 120)
    if "k33" in sections:
        yield row("bounds, K33", extremes, ["K33"], 600)


if __name__ == "__main__":
    with switched(compiled=True):
        chosen = sys.argv[1:] or ["means", "laws", "chambers", "bounds", "petersen", "k33"]
        print_table(("Case", "Skeletons", "Median", "Slowest", "Target", "Met"), rows(chosen))
