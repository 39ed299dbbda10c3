"""Regenerate docs/results.md, the page on the canonical linear systems and the gonalities of small genus."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path

import pandas as pd
from make_gonality_table import HIGHEST_LENGTH, TABLE
from make_gonality_table import N_SAMPLES as N_GONALITY_SAMPLES
from make_law_tables import TABLES

import paramsys as ps
from paramsys.catalog.catalog import stored_cells

PAGE = Path(__file__).resolve().parent.parent / "docs" / "results.md"
N_CHAIN_SAMPLES = 5
CHAIN_GENERA = (*range(2, 11), 12, 16, 20, 23)

TEXT = """\
# Results in small genus

`python scripts/make_results.py` writes this page. Metrics are in the edge order of `paramsys info NAME`.

## Proved

These computations cover every metric, in exact arithmetic, so the figures in this part are theorems about trivalent
skeletons. [The mathematics](mathematics.md#chambers) gives the argument. The first sections are on genus 2 and 3.

### Chambers

{chambers}

All the generic chambers of each of these skeletons share one f-vector. That fails in genus 4, as shown below.

### Bounds

Each end of a range is reached. These answer the paper's [third open problem](open-problems.md#3-bounds) for
these skeletons.

{bounds}

### Top dimension

The paper's [first open problem](open-problems.md#1-cones-of-metrics) asks where |K| has dimension deg K - 1.
`dimension_locus` gives the metrics with at least that dimension
as a union of cones, shown here up to symmetry. Bridges let the dimension reach deg K.

{top}

### Conjecture 4.1

On K4, the number of anchor cells minus the number of vertices is {differences} in all {n_k4} chambers, so the
paper's conjecture holds. `python scripts/check_conjecture.py` checks it alone.

### Every f-vector

{f_vectors}

### Genus 4

These are the exact laws of |K| at a [random metric](metrics.md#random-metrics).
`python scripts/make_law_tables.py` writes [a row for each generic answer](genus4-laws.csv), with its probability and a
witness. Generic metrics on one skeleton can have different f-vectors, and some of those are very rare.

{laws}

These are the ranges over all metrics, special ones too; [each end has a witness](genus4-bounds.csv). Where a range is
not proved, both its ends are reached, but the true range may be wider. A special metric can have more anchor cells than
any generic one, as on K33.

{ranges}

### Genus 5

All generic metrics have the same counts of |K| on {n_steady} of the 71 trivalent skeletons: {steady}. On each of the
others the counts jump. [The table](genus5-laws.csv) has the number of walls with a jump, the mean number of anchor
cells, and the probability of each gonality.
In genus 6, the Petersen graph has no jump: `ps.jumps("petersen")` is empty.

These are the skeletons whose gonality at a random metric is not certain. It is 3 with this probability, and else 4.

{trigonal}

### Gonality

The [Brill-Noether catalogs](gonality.md#all-metrics) cover every metric too, so these are theorems about the trivalent
skeletons of genus 3 to 5. `python scripts/make_gonality_table.py` writes [a row for each](gonality.csv).

The generic gonality is the greatest, which holds on an open set of metrics. Where two values are given, each holds on
an open set. The hyperelliptic and trigonal loci are the metrics of gonality at most 2 and at most 3.

{gonality}

So in genus 5, {n_both} skeletons are trigonal on one open set of metrics and not on another, {n_always} have
gonality at most 3 for every metric, and {never} are never trigonal.

## Chains of loops

These are the exact counts of |K| on `chain_of_loops(g)`. Its g loops meet at vertices, with no bridges, and each has
two edges of lengths 2g - 2 and 1. So it is generic in the sense of Cools, Draisma, Payne and Robeva.

{chains}

In each of these genera, {n_chain_samples} seeded metrics with lengths up to 10^15 on the same skeleton gave
the same counts and f-vector. That all generic lengths do is only observed. Lengths with torsion can give other counts,
and so do bridges between the loops.

## Only observed

Small integer lengths are far from generic. In a seeded sample of {n_gonality_samples:,} metrics with lengths up to
{highest_length} on each of the {n_walls} skeletons of genus 5 whose trigonal locus has codimension 1,
{wall_share:.0%} had gonality at most 3.
"""


def markdown(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def with_f_vectors(table: pd.DataFrame) -> pd.DataFrame:
    counts = table.filter(regex=r"^f\d")
    return table.assign(
        f_vector=[tuple(filter(None, row)) for row in counts.to_numpy().tolist()], cells=counts.sum(axis=1)
    )


def span(values: pd.Series) -> str:
    return str(values.min()) if values.nunique() == 1 else f"{values.min()} to {values.max()}"


def top_dimension(name: str) -> list[object]:
    catalog = ps.get_catalog(name)
    dimension = catalog.divisor.degree - 1
    cones = ps.dimension_locus(catalog, dimension, at_least=True)
    # A cone is an image of another where it holds an image of that one's generic metric, and is as large.
    permutations = stored_cells(catalog).problem.edge_permutations(stored_cells(catalog).symmetries)
    shown: list[ps.Cone] = []
    for cone in cones:
        inside = ps.sample_metrics(catalog, 1, where=cone.conditions, high=10**9).to_numpy()[0]
        images = inside[permutations]
        if not any(other.dimension == cone.dimension and image in other for other in shown for image in images):
            shown.append(cone)
    texts = (f"`{cone.conditions}`" if cone.conditions else "every metric" for cone in shown)
    return [name, dimension, len(cones), "<br>".join(texts)]


def genus_4() -> dict[str, object]:
    laws = pd.read_csv(TABLES["laws"], converters={"probability": Fraction})
    rows = []
    for name, law in laws.groupby("skeleton", sort=False):
        mean = sum(law.probability * law.n_anchor_cells)
        rarest = f"{float(min(law.probability)):.2g}"
        rows.append([name, len(law), with_f_vectors(law).f_vector.nunique(), span(law.n_anchor_cells), mean, rarest])
    ranges = []
    for name, found in pd.read_csv(TABLES["bounds"], index_col="count").groupby("skeleton", sort=False):
        counts = ("n_anchor_cells", "n_extremal_generators", "f0", "dimension")
        spans = (span(found.loc[count, ["min", "max"]]) for count in counts)
        ranges.append([name, *spans, "yes" if found.is_proved.all() else "no"])
    return {
        "laws": markdown(
            ["Skeleton", "Answers", "f-vectors", "Anchor cells", "Their mean", "Rarest answer, about"], rows
        ),
        "ranges": markdown(
            ["Skeleton", "Anchor cells", "Extremal generators", "Vertices", "Dimension", "Proved"], ranges
        ),
    }


def genus_5() -> dict[str, object]:
    table = pd.read_csv(TABLES["genus5"], converters={"gonality_3": Fraction})
    steady, mixed = table.skeleton[table.walls_with_a_jump == 0], table[table.gonality_3 % 1 != 0]
    rows = ([share, ", ".join(alike.skeleton)] for share, alike in mixed.groupby("gonality_3"))
    return {
        "n_steady": len(steady),
        "steady": ", ".join(f"`{name}`" for name in steady),
        "trigonal": markdown(["Probability", "Skeletons"], rows),
    }


def gonality() -> dict[str, object]:
    table = pd.read_csv(TABLE)
    least, generic = table.least_gonality_of_an_open_set, table.generic_gonality
    table["values"] = [" and ".join(map(str, sorted({*pair}))) for pair in zip(least, generic, strict=True)]
    columns = ["genus", "values", "hyperelliptic_codimension", "trigonal_codimension"]
    rows = [
        [genus, values, *("empty" if pd.isna(c) else int(c) for c in codimensions), len(alike), alike.skeleton.iloc[0]]
        for (genus, values, *codimensions), alike in table.groupby(columns, dropna=False)
    ]
    headings = [
        "Genus",
        "Generic gonality",
        "Hyperelliptic codimension",
        "Trigonal codimension",
        "Skeletons",
        "Example",
    ]
    on_walls = table[table.trigonal_codimension == 1]
    return {
        "gonality": markdown(headings, rows),
        "n_both": ((table.genus == 5) & (least < generic)).sum(),
        "n_always": ((table.genus == 5) & (generic <= 3)).sum(),
        "never": " and ".join(f"`{name}`" for name in table.skeleton[table.trigonal_codimension.isna()]),
        "n_gonality_samples": N_GONALITY_SAMPLES,
        "highest_length": HIGHEST_LENGTH,
        "n_walls": len(on_walls),
        "wall_share": 1 - on_walls.sampled_gonality_4.mean() / N_GONALITY_SAMPLES,
    }


def chain(genus: int) -> list[object]:
    graph = ps.chain_of_loops(genus)
    others = ps.sample_metrics(graph.skeleton, N_CHAIN_SAMPLES, high=10**15).to_numpy().tolist()
    table = ps.linear_system_many(graph.skeleton, [graph.lengths, *others], method="search").astype(object)
    if len(table.drop_duplicates()) > 1:
        raise SystemExit(f"generic chains of {genus} loops differ in their counts, so the page must say so")
    row = table.iloc[0]
    counts = row.n_anchor_cells, row.n_extremal_generators, row.f0, sum(row["f0":])
    return [genus, row.dimension, *(f"{count:,}" for count in counts)]


def chains() -> dict[str, object]:
    headings = ["Genus", "Dimension", "Anchor cells", "Extremal generators", "Vertices", "Cells"]
    return {"chains": markdown(headings, map(chain, CHAIN_GENERA)), "n_chain_samples": N_CHAIN_SAMPLES}


def page() -> str:
    names = [str(skeleton.name) for genus in (2, 3) for skeleton in ps.trivalent_skeletons(genus)]
    tables = {name: with_f_vectors(ps.chambers(ps.get_catalog(name))) for name in names}
    counts, bounds, f_vectors = [], [], []
    for name, table in tables.items():
        catalog, generic = ps.get_catalog(name), table[table.is_generic]
        (generic_f_vector,) = set(generic.f_vector)
        n_orbits = len(ps.chambers(catalog, up_to_symmetry=True))
        sizes = len(catalog), len(table), len(generic), n_orbits, table.f_vector.nunique()
        counts.append([name, *sizes, generic_f_vector])
        columns = ("n_anchor_cells", "n_extremal_generators", "f0", "cells", "dimension")
        bounds.append([name, *(span(table[column]) for column in columns)])
        for f_vector, alike in table.groupby("f_vector", sort=False):
            example = min(alike.witness, key=lambda witness: (sum(witness), witness))
            f_vectors.append([name, f_vector, *(span(alike[column]) for column in columns[:2]), len(alike), example])
    k4 = tables["K4"]
    return TEXT.format(
        chambers=markdown(
            ["Skeleton", "Catalog rows", "Chambers", "Generic", "Up to symmetry", "f-vectors", "Generic f-vector"],
            counts,
        ),
        bounds=markdown(["Skeleton", "Anchor cells", "Extremal generators", "Vertices", "Cells", "Dimension"], bounds),
        top=markdown(["Skeleton", "deg K - 1", "Cones", "Up to symmetry"], map(top_dimension, names)),
        differences=span(k4.n_anchor_cells - k4.f0),
        n_k4=len(k4),
        f_vectors=markdown(
            ["Skeleton", "f-vector", "Anchor cells", "Extremal generators", "Chambers", "Example"], f_vectors
        ),
        **genus_4(),
        **genus_5(),
        **gonality(),
        **chains(),
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
