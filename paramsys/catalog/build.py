"""Runs a plan: in memory, or shard by shard into a folder from which it can resume."""

from __future__ import annotations

import sys
import time
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.messages import progress_bar
from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.catalog.format import FORMAT, cell_shard, encode_locator, encode_symmetries, statement_of
from paramsys.catalog.plan import CellShardJob, Plan
from paramsys.catalog.segment import CellSegment, indexed, summarize
from paramsys.catalog.stored_cells import StoredCells
from paramsys.cells.invariants import CellTable
from paramsys.cells.orbits import members, orbit_sizes, stabilizers
from paramsys.cells.patterns import feasible_patterns
from paramsys.cells.pouring import pour
from paramsys.exact.linear_algebra import row_basis
from paramsys.exact.relations import Comparison
from paramsys.exact.signs import Forms
from paramsys.lookup.cones import ConeTable, distinct_rows
from paramsys.runtime.dask_cluster import cluster
from paramsys.runtime.jit import expect_work
from paramsys.runtime.ordered import is_remote, ordered_map
from paramsys.runtime.routes import takes
from paramsys.store.format import encode_cones
from paramsys.store.manifest import Json
from paramsys.store.parquet import EncodedFile
from paramsys.store.reader import StoredFolder
from paramsys.store.resume import SEGMENT_SHARDS, Recipe, Summary, build_folder

_SAMPLE_SHARDS = (3, 8)
"""An estimate runs so many shards of a short build, and of a long one."""
_SOLVES_FOR_PROCESSES = 20_000
"""SCIP holds the GIL, so a build that is mostly solves, and has this many, repays the start of worker processes."""
_TUPLES_A_SOLVE = 200
"""One solve takes as long as the kernels do over so many tuples."""
_SHARDS_OF_A_LONG_BUILD = 8 * SEGMENT_SHARDS


@dataclass(frozen=True)
class Estimate:
    """Roughly what a build will take, from a count of its tuples and a trial of a few shards."""

    n_cells: int
    n_rows: int
    """The rows that are stored: fewer than the cells where each stands for an orbit."""
    n_shards: int
    disk_bytes: int
    seconds: float
    """On one core."""

    def __str__(self) -> str:
        disk = f"{self.disk_bytes / 1e6:,.1f} MB" if self.disk_bytes >= 1e5 else f"{self.disk_bytes / 1e3:.0f} kB"
        time = f"{self.seconds / 60:,.0f} min" if self.seconds >= 120 else f"{self.seconds:.1f} s"
        shards = f"{self.n_shards:,} shard{'s' * (self.n_shards > 1)}"
        return (
            f"about {self.n_cells:,} cells in {self.n_rows:,} stored rows ({shards}), "
            f"{disk} on disk, {time} on one core"
        )


def estimate(plan: Plan) -> Estimate:
    """Scale up a few shards that are spread through the plan."""
    recipe = CellBuild(plan, 1)
    n_shards = len(plan.jobs)
    n_samples = min(n_shards, _SAMPLE_SHARDS[n_shards >= _SHARDS_OF_A_LONG_BUILD])
    jobs = [plan.jobs[(2 * i + 1) * n_shards // (2 * n_samples)] for i in range(n_samples)]
    if n_shards > 1:
        expect_work(inf)
    recipe.encode_index(0, [compute_shard(jobs[0]).summary] * 2)  # so that no compilation is timed
    start = time.perf_counter()
    shards = [compute_shard(job) for job in jobs]
    files = [recipe.encode(0, shard, [])[0] for shard in shards]
    files += recipe.encode_index(0, [shard.summary for shard in shards])
    seconds = time.perf_counter() - start
    scale = n_shards / n_samples
    sampled_cells = sum(int(shard.orbit_size.sum()) for shard in shards)
    sampled_rows = sum(len(shard.cells) for shard in shards)
    n_cells = round(sampled_cells * scale) if plan.problem.is_restricted else plan.n_cells
    n_rows = round(n_cells * sampled_rows / max(1, sampled_cells))
    return Estimate(n_cells, n_rows, n_shards, round(sum(len(file.data) for file in files) * scale), seconds * scale)


@dataclass(frozen=True)
class CellShard:
    """Consecutive stored rows."""

    cells: CellTable
    orbit_size: Array
    summary: Summary


@dataclass(frozen=True)
class CellBuild(Recipe[CellShard]):
    """A plan, and the workers that are to run it."""

    plan: Plan
    n_jobs: int | None
    scheduler: str | None = None

    format = FORMAT

    def run(self, folder: Path | None) -> StoredCells:
        """The catalog, in a folder or else in memory. A long build says its size first, and always needs a disk."""
        with cluster(self.scheduler):
            if self.n_shards < _SHARDS_OF_A_LONG_BUILD:
                is_in_memory = folder is None and takes("build in memory")  # twice as fast on K3,3
                return self._in_memory() if is_in_memory else FORMAT.read(build_folder(self, folder))
            size = estimate(self.plan)
            print(f"paramsys is building {size}.", file=sys.stderr, flush=True)
            return FORMAT.read(build_folder(self, folder, size.disk_bytes * 5 // 4))

    @property
    def cache_statement(self) -> Json:
        return statement_of(self.plan.problem)

    @property
    def statement(self) -> Json:
        return {**statement_of(self.plan.problem), "by_orbit": self.plan.by_orbit}

    @property
    def digest(self) -> str:
        return self.plan.digest

    @property
    def n_shards(self) -> int:
        return len(self.plan.jobs)

    def is_made(self, stored: StoredFolder) -> bool:
        return np.array_equal(FORMAT.read(stored).symmetries, self.plan.symmetries)

    def shards(self, first: int) -> Generator[CellShard, None, None]:
        plan = self.plan
        jobs = plan.jobs[first:]
        is_restricted = plan.problem.is_restricted
        n_solves = sum(job.count if is_restricted else len(job.patterns) for job in jobs)
        is_mostly_solving = n_solves * _TUPLES_A_SOLVE > sum(job.count for job in jobs)
        prefer = (
            "processes" if takes("processes", n_solves > _SOLVES_FOR_PROCESSES and is_mostly_solving) else "threads"
        )
        n_jobs = 1 if len(jobs) < 2 and not is_remote() else self.n_jobs
        note = f"{'up to ' if is_restricted else ''}{plan.n_cells:,} cells"
        lead = SEGMENT_SHARDS if len(jobs) > SEGMENT_SHARDS else 0  # the workers go on while a segment is indexed
        with progress_bar("building", len(plan.jobs), "shard", first, note) as bar:
            for shard in ordered_map(compute_shard, jobs, n_jobs, prefer, lead):
                yield shard
                bar.update()

    def encode(self, number: int, shard: CellShard, earlier: Sequence[Json]) -> tuple[EncodedFile, Summary]:
        table = cell_shard(self.plan.problem, self.plan.by_orbit, shard.cells, _next_id(earlier), shard.orbit_size)
        return table.encoded(number), shard.summary

    def encode_index(self, number: int, summaries: Sequence[Summary]) -> list[EncodedFile]:
        index, rows = indexed(summaries)
        return [*encode_cones(number, index), *encode_locator(number, rows)]

    def finish(self, entries: Sequence[Json]) -> tuple[Json, list[EncodedFile]]:
        return {"n_cells": _next_id(entries)}, [encode_symmetries(self.plan.symmetries)]

    def _in_memory(self) -> StoredCells:
        segments = []
        pending = []
        for number, shard in enumerate(self.shards(0), 1):
            pending.append(shard)
            if number % SEGMENT_SHARDS == 0 or number == self.n_shards:
                cells = CellTable.joined([s.cells for s in pending])
                sizes = [len(s.cells) for s in pending]
                segments.append(CellSegment.in_memory(cells, sizes, *indexed([s.summary for s in pending])))
                pending = []
        return StoredCells(self.plan.problem, self.plan.symmetries, self.plan.by_orbit, segments)


def _next_id(entries: Sequence[Json]) -> int:
    return next((entry["next_id"] for entry in reversed(entries) if entry["role"] == "cells"), 0)


def compute_shard(job: CellShardJob) -> CellShard:
    """The rows of one shard, from its job alone. See "Building a catalog" in docs/mathematics.md."""
    problem = job.problem
    graph = job.problem.incidence
    poured = pour(graph, job.patterns, skip=job.skip, keep=job.count, stop=job.skip + job.count)
    pattern_of_row = np.searchsorted(
        np.cumsum(poured.counts), job.skip + np.arange(job.count, dtype=np.int64), side="right"
    )
    is_kept, words = stabilizers(poured.slopes, job.symmetries)
    is_kept &= feasible_patterns(graph, job.patterns)[pattern_of_row]
    slopes = poured.slopes[is_kept]
    words = words[is_kept]
    if problem.is_restricted:
        is_kept = _occurs_in_family(problem, problem.cones(slopes))
        slopes = slopes[is_kept]
        words = words[is_kept]
    if job.by_orbit:
        sizes = orbit_sizes(words, len(job.symmetries))
    else:
        slopes = members(slopes, words, job.symmetries)
        sizes = np.ones(len(slopes), np.int64)
        words = np.ones((len(slopes), 1), np.int32)
    cells, cones = describe_rows(problem, slopes)
    group = job.symmetries if job.by_orbit else job.symmetries[:1]
    return CellShard(cells, sizes, summarize(cells, cones, distinct_rows(words)[0], group))


def describe_rows(problem: DivisorFamily, slopes: Array) -> tuple[CellTable, ConeTable]:
    """The columns and the cones of these cells."""
    rows = CellTable.of(problem.incidence, slopes)
    cones = problem.cones(slopes)
    if problem.subdivision.is_trivial:
        return rows, cones
    # Tying the pieces of an edge together can make the equations of a cone dependent.
    ranks = [
        len(row_basis([r.form for r in cones.relations(cone) if r.comparison is Comparison.EQ]))
        for cone in range(cones.n_cones)
    ]
    return replace(rows, codimension=np.array(ranks, np.int32)[cones.cone_of_row]), cones


def _occurs_in_family(problem: DivisorFamily, cones: ConeTable) -> Array:
    """Whether each row's cone meets the family. One solve serves every cone that holds its witness.

    That is 2 to 5 times as fast.
    """
    from paramsys.solver.feasibility import decide_relations

    occurs = np.zeros(cones.n_cones, bool)
    walls = Forms(cones.walls)
    for cone in range(cones.n_cones):
        if occurs[cone] and takes("shared witnesses"):
            continue
        witness = decide_relations([*problem.family, *cones.relations(cone)], len(problem.skeleton.edges)).witness
        if witness is not None:
            occurs |= cones.cones_with(walls.signs(witness)[:, 0])
    return occurs[cones.cone_of_row]
