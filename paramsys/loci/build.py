"""Builds the catalog of W^r_d on a skeleton, a few types at a time."""

from __future__ import annotations

import hashlib
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from paramsys.base.messages import progress_bar
from paramsys.divisors.core_graph import Core, core_of
from paramsys.divisors.demands import demands_of
from paramsys.errors import LimitError
from paramsys.loci.block_search import best_base, sifted
from paramsys.loci.budget import refusing_catalog
from paramsys.loci.format import FORMAT, encode_rows, flattened, piece_shard, statement_of
from paramsys.loci.piece import Frame
from paramsys.loci.reduced_types import DivisorType, Sieve, listing_order
from paramsys.loci.shard import PieceShard, PieceShardJob, compute_shard
from paramsys.loci.stored_pieces import LocusProblem, StoredPieces, indexed
from paramsys.loci.type_space import Rooted, TypeSpace
from paramsys.lookup.cones import ConeTable
from paramsys.runtime.ordered import is_remote, ordered_map
from paramsys.runtime.routes import takes
from paramsys.runtime.steps import Forecast, Steps
from paramsys.store.format import encode_cones
from paramsys.store.manifest import Json
from paramsys.store.parquet import EncodedFile
from paramsys.store.resume import Recipe, Summary

_TYPES_A_SHARD = 8
_TYPES_A_SHARD_WITHOUT_SEARCH = 4096
"""The ids of the pieces follow from these two."""
_SHARDS_FOR_PROCESSES = 8
"""SCIP holds the GIL, so threads gain nothing, and a build of this many shards repays the start of processes."""
_PATIENCE = 10_000
"""So many steps are taken before a build is refused by a forecast."""
_SHARES_OF_A_SHARD = 16
"""A shard that takes so many times its share of the limit forecasts that the build passes it."""


@dataclass(frozen=True)
class PieceBuild(Recipe[PieceShard]):
    """The shards of a build, which depend on the skeleton, r and d alone."""

    empty: StoredPieces
    """The catalog with no segment yet."""
    jobs: Sequence[PieceShardJob]
    n_jobs: int | None
    scheduler: str | None

    format = FORMAT

    @staticmethod
    def plan(problem: LocusProblem, n_jobs: int | None, scheduler: str | None, limit: int) -> PieceBuild:
        """The build, or a `LimitError` where the types are too many."""
        question = problem.question
        asked = question.searched
        core = core_of(problem.skeleton)
        if question.d >= 2**62:
            raise LimitError("a catalog holds degrees below 2**62")
        with refusing_catalog(limit), Steps(str(question), limit) as steps:
            types = [] if question.is_empty else list(_types(core, asked.r, asked.d, steps))
        size = _TYPES_A_SHARD if asked.r else _TYPES_A_SHARD_WITHOUT_SEARCH
        # Neighbouring types cost alike, so each shard takes some from all over the list.
        n_shards = max(1, -(-len(types) // size))
        share = min(limit, max(_PATIENCE, _SHARES_OF_A_SHARD * limit // n_shards))
        jobs = [PieceShardJob(core, asked.r, types[first::n_shards], share, limit) for first in range(n_shards)]
        frame = Frame(problem.skeleton, core.vertices, core.paths, question.is_residual)
        return PieceBuild(StoredPieces(problem, frame, core.n_edges, ()), jobs, n_jobs, scheduler)

    @property
    def statement(self) -> Json:
        return statement_of(self.empty)

    @property
    def digest(self) -> str:
        return hashlib.sha256(repr([job.types for job in self.jobs]).encode()).hexdigest()

    @property
    def n_shards(self) -> int:
        return len(self.jobs)

    def shards(self, first: int) -> Generator[PieceShard, None, None]:
        jobs = self.jobs[first:]
        limit = self.jobs[0].limit
        steps = Steps(None, limit, Forecast(lambda: len(jobs), _PATIENCE, margin=2))
        n_jobs = self.n_jobs if takes("processes", len(jobs) >= _SHARDS_FOR_PROCESSES) or is_remote() else 1
        with progress_bar(f"building {self.empty.question}", len(self.jobs), "shard", first) as bar:
            for shard in ordered_map(compute_shard, jobs, n_jobs, "processes"):
                steps.n_done += 1
                with refusing_catalog(limit):
                    steps.take(shard.n_steps)
                yield shard
                bar.update()

    def encode(self, number: int, shard: PieceShard, earlier: Sequence[Json]) -> tuple[EncodedFile, Summary]:
        dimensions = np.array([row.dimension for row in shard.rows], np.int64)
        summary = {**vars(shard.cones), **flattened(shard.rows), "dimension": dimensions}
        return piece_shard(self.empty, shard.rows, _n_pieces(earlier)).encoded(number), summary

    def encode_index(self, number: int, summaries: Sequence[Summary]) -> list[EncodedFile]:
        cones = [ConeTable.from_arrays(summary) for summary in summaries]
        dimensions = np.concatenate([summary["dimension"] for summary in summaries])
        index, cone_of_row = indexed(self.empty.frame, cones, dimensions)
        return [*encode_cones(number, index), encode_rows(number, cone_of_row, summaries)]

    def finish(self, entries: Sequence[Json]) -> tuple[Json, list[EncodedFile]]:
        return {"n_pieces": _n_pieces(entries)}, []


def _n_pieces(entries: Sequence[Json]) -> int:
    return sum(entry["rows"] for entry in entries if entry["role"] == "pieces")


def _types(core: Core, r: int, d: int, steps: Steps) -> Iterator[DivisorType]:
    """The types that no test without lengths rules out. Each set of occupied loops has a base of its own."""
    sieve, edges = Sieve(core.firing()), list(range(core.n_edges))
    for n_occupied in range(min(d, len(core.loops)) + 1):
        for occupied in combinations(core.loops, n_occupied):
            steps.take()
            demands = demands_of(core.empty_loops(occupied), r)
            graph = Rooted(sieve.firing, best_base(sieve.firing, demands), None)
            space = TypeSpace(graph, demands, d - n_occupied, edges, steps)
            found = [survivor.divisor_type for survivor in sifted(space, sieve, demands, steps, False, 1)]
            yield from (divisor_type._replace(loops=occupied) for divisor_type in sorted(found, key=listing_order))
