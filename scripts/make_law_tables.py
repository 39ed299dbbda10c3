"""Regenerate the tables on all metrics at once that docs/results.md is made from.

    python scripts/make_law_tables.py laws|bounds|genus5 [SKELETON...]

With skeletons, only their rows are made anew. `bounds` gives each skeleton an hour, unless TIME_LIMIT is set in the
environment, and a second run goes on where the first has stopped.
"""

import os
import sys
import time
from pathlib import Path

import pandas as pd

import paramsys as ps

DOCS = Path(__file__).resolve().parent.parent / "docs"
TABLES = {"laws": DOCS / "genus4-laws.csv", "bounds": DOCS / "genus4-bounds.csv", "genus5": DOCS / "genus5-laws.csv"}


def laws(name: str) -> pd.DataFrame:
    return ps.distribution(name).drop(columns="cones")


def bounds(name: str) -> pd.DataFrame:
    return ps.bounds(name, time_limit=float(os.environ.get("TIME_LIMIT", 3600))).reset_index(names="count")


def genus5(name: str) -> pd.DataFrame:
    at_most = [0, *(ps.probability(ps.gonality_locus(name, degree)) for degree in (2, 3, 4))]
    row = {f"gonality_{degree}": at_most[degree - 1] - at_most[degree - 2] for degree in (2, 3, 4)}
    catalog = ps.get_catalog(name)
    row["mean_anchor_cells"] = ps.expectation(catalog).n_anchor_cells
    row["walls_with_a_jump"] = len(set(ps.jumps(catalog).wall))
    return pd.DataFrame([row])


def main(section: str, *chosen: str) -> None:
    names = [str(skeleton.name) for skeleton in ps.trivalent_skeletons(5 if section == "genus5" else 4)]
    path, make = TABLES[section], {"laws": laws, "bounds": bounds, "genus5": genus5}[section]
    rows = dict(list(pd.read_csv(path, dtype=str).groupby("skeleton"))) if path.exists() else {}
    for name in chosen or names:
        start = time.perf_counter()
        rows[name] = make(name).astype(str)
        rows[name].insert(0, "skeleton", name)
        table = pd.concat([rows[name] for name in names if name in rows]).fillna("0")
        first = [column for column in table if column not in ("probability", "witness")]
        table[first + [column for column in table if column not in first]].to_csv(path, index=False)
        print(f"{name}: {time.perf_counter() - start:.1f} s", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
