"""Regenerate docs/results.md, the page on the canonical linear systems and the gonalities of small genus."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd
from make_gonality_table import HIGHEST_LENGTH, TABLE
from make_gonality_table import N_SAMPLES as N_GONALITY_SAMPLES

import paramsys as ps
from paramsys.catalog.catalog import stored_cells

PAGE = Path(__file__).resolve().parent.parent / "docs" / "results.md"
N_SAMPLES = 20_000
N_CHAIN_SAMPLES = 5
CHAIN_GENERA = (*range(2, 11), 12, 16, 20, 23)

TEXT = """\
# Results in small genus

`python scripts/make_results.py` writes this page. Metrics are in the edge order of `paramsys info NAME`.

## Proved

`chambers` covers every metric, and each of its steps has an exactly checked certificate, so the figures on |K|
in this part are theorems about the trivalent skeletons of genus 2 and 3.
[The mathematics](mathematics.md#chambers) gives the argument.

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

### Two facts about genus 4

Generic metrics on one skeleton can have different f-vectors. On `{split_name}`, each of these lies in a chamber of
full dimension:

{split}

A metric on walls can have more anchor cells than a generic one. On K33, {generic_metric} is
generic and has {generic_k33}, while {best_metric} has {best_k33}.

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

A seeded sample of {n_samples:,} metrics, with lengths up to 10^15, on each trivalent skeleton of genus 4 gave these
numbers of different f-vectors. Each is a lower bound. In particular, it is not proved that K33 and the prism have a
single generic f-vector.

{sampled}

The {best_k33} anchor cells above are the most in a sample of {n_samples:,} metrics on K33 with lengths up to 12. The
maximum is not known.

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
    examples = {}
    for skeleton in ps.trivalent_skeletons(4):
        metrics = ps.sample_metrics(skeleton, N_SAMPLES, high=10**15)
        counts = ps.get_catalog(skeleton).query_many(metrics).filter(regex=r"^f\d")
        examples[str(skeleton.name)] = metrics.loc[counts.drop_duplicates().index].to_numpy()

    def generic_systems(name: str) -> list[ps.LinearSystem]:
        chambers = [ps.chamber_of(ps.get_catalog(name), metric) for metric in examples[name][:2]]
        return [ps.linear_system(name, chamber.witness) for chamber in chambers if chamber.is_generic]

    split_name = next(name for name, metrics in examples.items() if len(metrics) > 1)
    one, two = generic_systems(split_name)
    generic, small = generic_systems("K33")[0], ps.sample_metrics("K33", N_SAMPLES, high=12)
    counts = ps.get_catalog("K33").query_many(small).n_anchor_cells
    return {
        "n_samples": N_SAMPLES,
        "split_name": split_name,
        "split": markdown(["Metric", "f-vector"], ([system.metric, system.f_vector] for system in (one, two))),
        "sampled": markdown(["Skeleton", "f-vectors seen"], ([name, len(found)] for name, found in examples.items())),
        "generic_metric": generic.metric,
        "generic_k33": generic.n_anchor_cells,
        "best_k33": counts.max(),
        "best_metric": tuple(small.loc[counts.idxmax()].tolist()),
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
        **gonality(),
        **chains(),
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
