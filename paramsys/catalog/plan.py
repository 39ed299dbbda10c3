"""Counts a catalog before it is built, refuses one past the limit, and cuts the rest into shards."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from itertools import pairwise
from math import log10

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.base.limits import read_limit
from paramsys.catalog.census import TooMany, census
from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.cells.size import log10_fewest_cells
from paramsys.errors import InputError, LimitError
from paramsys.graph.symmetry import MAX_GROUP_ORDER

MAX_ROWS = 200_000_000
_MAX_SLOPES = 30 * MAX_ROWS
"""On a skeleton wider than those of genus 6, the default limit is lower."""
MAX_CELLS_IN_FULL = 200_000
"""A catalog with more cells than this stores one row per orbit."""
_SHARD_ROWS = (4096, 32768)
_FAMILY_SHARD_ROWS = (1024, 4096)
_SHARD_SLOPES = 1 << 21
"""The fewest and most rows of a shard, without and with a family, and its most slopes. They fix the stored files."""


@dataclass(frozen=True)
class CellShardJob:
    """All that a worker needs: it pours `patterns` and keeps `count` tuples after the first `skip`."""

    problem: DivisorFamily
    symmetries: Array
    by_orbit: bool
    patterns: Array
    skip: int
    count: int


@dataclass(frozen=True)
class Plan:
    """The shards of a build. They depend on the problem alone, never on the workers."""

    problem: DivisorFamily
    symmetries: Array
    by_orbit: bool
    jobs: list[CellShardJob]
    n_cells: int
    """Exact, but for the cells that a family or a fixed fraction rules out."""

    @property
    def digest(self) -> str:
        """Text that two plans share only where their shards hold the same tuples."""
        digest = hashlib.sha256(self.symmetries.tobytes())
        for job in self.jobs:
            digest.update(job.patterns.tobytes() + repr((job.by_orbit, job.skip, job.count)).encode())
        return digest.hexdigest()


def plan_build(problem: DivisorFamily, by_orbit: bool | None, max_rows: int | None) -> Plan:
    """The plan, or a `LimitError` as soon as the rows are known to be too many."""
    if by_orbit not in (None, True, False):
        raise InputError(f"by_orbit must be True, False or None, not {by_orbit!r}")
    by_orbit = None if by_orbit is None else bool(by_orbit)
    graph = problem.incidence
    limit = read_limit(max_rows, "max_rows", min(MAX_ROWS, _MAX_SLOPES // max(1, len(graph.ends))))
    fewest = log10_fewest_cells(graph)
    # Even the largest group would not bring these within the limit, so the symmetries need not be found.
    if fewest > log10(limit * MAX_GROUP_ORDER) + 0.01:
        raise _too_large(f"would have roughly 10^{int(fewest)} cells or more", limit)
    symmetries = problem.symmetries()
    most_cells = limit * (1 if by_orbit is False else len(symmetries))
    try:
        if fewest > log10(most_cells) + 0.01:
            raise TooMany(f"would have roughly 10^{int(fewest)} cells or more")
        patterns, counts, sizes = census(graph, symmetries, most_cells, None if max_rows is None else limit)
    except TooMany as finding:
        raise _too_large(str(finding), limit) from None
    n_cells = int(counts @ sizes)

    if by_orbit is None:
        by_orbit = n_cells > min(limit, MAX_CELLS_IN_FULL) and len(symmetries) > 1
    cuts = _cuts(problem, counts, np.ones_like(sizes) if by_orbit else sizes)
    starts = starts_of(counts)
    jobs = []
    for begin, end in pairwise(cuts):
        first = np.searchsorted(starts, begin, side="right") - 1
        last = np.searchsorted(starts, end)
        jobs.append(
            CellShardJob(problem, symmetries, by_orbit, patterns[first:last], int(begin - starts[first]), end - begin)
        )
    return Plan(problem, symmetries, by_orbit, jobs, n_cells)


def _cuts(problem: DivisorFamily, counts: Array, rows_per_tuple: Array) -> list[int]:
    """The numbers of the tuples at which shards start, and then their total. There is always one shard.

    The shards get about equally many stored rows, and one may begin in the middle of a pattern.
    """
    weights = starts_of(counts * rows_per_tuple)
    total = int(weights[-1])
    least, most = _FAMILY_SHARD_ROWS if problem.is_restricted else _SHARD_ROWS
    size = max(1, min(max(total // 8, least), most, _SHARD_SLOPES // max(1, len(problem.incidence.ends))))
    n_shards = max(1, round(total / size))
    targets = np.arange(1, n_shards, dtype=np.int64) * (total // n_shards)
    patterns = np.searchsorted(weights, targets, side="right") - 1
    inner = starts_of(counts)[patterns] + (targets - weights[patterns]) // rows_per_tuple[patterns]
    return [*sorted({0, *inner.tolist()}), int(counts.sum())]


def _too_large(finding: str, limit: int) -> LimitError:
    return LimitError(
        f"the catalog {finding}. The limit is {limit:,} cells for each symmetry in use; raise it with max_rows= "
        '(--max-rows on the command line). For the counts alone, method="search" (query --method search) needs no '
        "catalog."
    )
