"""The shortcuts of loci, catalogs, lookups and the solver.

"processes" has no case here. It saves no CPU time, and benchmark.py and benchmark_finite.py time it by the clock.
"""

import os
import random
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from unittest.mock import patch

import networkx as nx
import numpy as np

import paramsys as ps
from paramsys.catalog.catalog import stored_cells

Work = Callable[[], object]


def generic(skeleton: ps.Skeleton) -> ps.MetricGraph:
    rng = random.Random(0)
    return ps.MetricGraph(skeleton, [rng.randint(1, 10**9) for _ in skeleton.edges])


def chain(n_loops: int) -> ps.Skeleton:
    return ps.Skeleton([(i // 2, i // 2 + 1) for i in range(2 * n_loops)])


def chain_gonality() -> Work:
    """gonality of a generic chain of 14 loops"""
    return partial(ps.gonality, generic(chain(14)))


def dense_graphs() -> Work:
    """finite gonality of 100 random graphs of 12 vertices and 45 edges"""
    graphs = [ps.Skeleton(nx.gnm_random_graph(12, 45, seed)) for seed in range(100)]
    return lambda: [ps.finite_gonality(graph, n_jobs=1) for graph in graphs]


def refusal() -> Work:
    """refusal of the finite gonality of a cubic graph of 60 vertices"""

    def work() -> None:
        with suppress(ps.LimitError):
            ps.finite_gonality(nx.random_regular_graph(3, 60, 0), n_jobs=1)

    return work


def chambers() -> Work:
    """the conditions of a chamber of the cube"""
    metric = generic(ps.Skeleton.named("cube")).lengths
    catalog = ps.get_catalog("cube")
    return lambda: ps.chamber_of(catalog, metric).conditions


def build() -> Work:
    """the catalog of K33"""
    return partial(ps.Catalog.build, "K33", n_jobs=1)


def large_build() -> Work:
    """the catalog of `genus5-13`"""
    return partial(ps.Catalog.build, "genus5-13", n_jobs=1)


def family() -> Work:
    """the catalog of 2K on K4 where l12 > l13"""
    return partial(ps.Catalog.build, "K4", "2K", where="l12 > l13", n_jobs=1)


def sums(name: str, count: int) -> Work:
    lookup = stored_cells(ps.get_catalog(name)).lookup
    metrics = np.random.default_rng(0).integers(1, 1000, (count, len(lookup.family.edge_names))).tolist()
    return lambda: list(map(lookup.sums, metrics))


def small_lookups() -> Work:
    """2,000 integer metrics of K33, one at a time"""
    return sums("K33", 2000)


def plain_lookups() -> Work:
    """the kinds of 500 metrics of K33, one at a time"""
    lookup = stored_cells(ps.get_catalog("K33")).lookup
    metrics = np.random.default_rng(0).integers(1, 1000, (500, 9)).tolist()
    return lambda: list(map(lookup.kind_counts, metrics))


def large_lookups() -> Work:
    """50 metrics of `genus5-13`, one at a time"""
    return sums("genus5-13", 50)


def batch(skeleton: ps.Skeleton, count: int, divisor: object = None) -> Work:
    metrics = ps.sample_metrics(skeleton, count)

    def work() -> None:
        with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, PARAMSYS_CACHE_DIR=cache):
            ps.linear_system_many(skeleton, metrics, divisor, n_jobs=1)

    return work


def long_batch() -> Work:
    """6,000 metrics of K4, for a divisor whose catalog is not at hand"""
    return batch(ps.Skeleton.named("K4"), 6000, [2, 1, 1, 0])


def batch_on_a_chain() -> Work:
    """600 metrics of a chain of 8 loops"""
    return batch(ps.Skeleton.named("chain8"), 600)


CASES = {
    "gluing of loci": chain_gonality,
    "independent set": dense_graphs,
    "waist": refusal,
    "sums of facets": chambers,
    "warm LP": large_build,
    "common denominator": large_build,
    "build in memory": build,
    "shared witnesses": family,
    "sign table": small_lookups,
    "whole trie": plain_lookups,
    "kernel for one metric": large_lookups,
    "builds for a batch": long_batch,
    "catalogs of small blocks": batch_on_a_chain,
}
