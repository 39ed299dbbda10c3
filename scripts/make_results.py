"""Regenerate docs/results.md, the page on the canonical linear systems of genus 2 and 3."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

import paramsys as ps

PAGE = Path(__file__).resolve().parent.parent / "docs" / "results.md"
N_SAMPLES = 20_000

TEXT = """\
# Results: the canonical system in genus 2 and 3

`python scripts/make_results.py` writes this page. Metrics are in the edge order of `paramsys info NAME`.

## Proved

`chambers` covers every metric, and each of its steps has an exactly checked certificate, so the figures in this
part are theorems. [The mathematics](mathematics.md#chambers) gives the argument.

### Chambers

{chambers}

All the generic chambers of each of these skeletons share one f-vector.

### Bounds

Each end of a range is reached. These answer the paper's third open problem for these skeletons.

{bounds}

### Top dimension

The paper asks where |K| has dimension deg K - 1. `dimension_locus` gives the metrics with at least that dimension
as a union of cones, shown here up to symmetry. Bridges let the dimension reach deg K.

{top}

### Conjecture 4.1

On K4, the number of anchor cells minus the number of vertices is {differences} in all {n_k4} chambers, so the
paper's conjecture holds. `python scripts/check_conjecture.py` checks it alone.

### Every f-vector

{f_vectors}

## Only observed

These come from seeded samples of {n_samples:,} metrics on each of the {n_genus_4} trivalent skeletons of genus 4, and
are not proved.

- Among metrics with lengths up to 10^15, the number of different f-vectors on one skeleton was at most
  {n_generic}. So a single generic f-vector for each skeleton may be the rule.
- The generic count of anchor cells is not the largest. On K33 it is {generic_k33}, and the metric {best_metric}
  has {best_k33}, the most among lengths up to 12 in the sample. Whether that is the maximum is not known.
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
    problem, symmetries = catalog._contents.problem, catalog._contents.symmetries
    shown: list[ps.Cone] = []
    for cone in cones:
        inside = ps.sample_metrics(catalog, 1, where=cone.conditions, high=10**9).to_numpy()[0]
        images = [inside[problem.edge_map(problem, halves)] for halves in symmetries]
        if not any(other.dimension == cone.dimension and image in other for other in shown for image in images):
            shown.append(cone)
    texts = (f"`{cone.conditions}`" if cone.conditions else "every metric" for cone in shown)
    return [name, dimension, len(cones), "<br>".join(texts)]


def observed() -> dict[str, object]:
    skeletons = ps.trivalent_skeletons(4)
    generic = [ps.get_catalog(s).query_many(ps.sample_metrics(s, N_SAMPLES, high=10**15)) for s in skeletons]
    small = ps.sample_metrics("K33", N_SAMPLES, high=12)
    counts = ps.get_catalog("K33").query_many(small).n_anchor_cells
    return {
        "n_samples": N_SAMPLES,
        "n_genus_4": len(skeletons),
        "n_generic": max(len(table.filter(regex=r"^f\d").drop_duplicates()) for table in generic),
        "generic_k33": span(generic[0].n_anchor_cells),
        "best_k33": counts.max(),
        "best_metric": tuple(small.loc[counts.idxmax()].tolist()),
    }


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
        **observed(),
    )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
