"""Counts |D| for the rows of a batch without the graph's own catalog: by its blocks' catalogs, or by a search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.cells.invariants import Counts
from paramsys.divisors.rank import rank
from paramsys.divisors.refinement import Refinement
from paramsys.errors import InputError, LimitError, UndecidedSignError
from paramsys.exact.numbers import Number, tidy
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.points import Point
from paramsys.graph.skeleton import Skeleton
from paramsys.lookup.batch import Answers
from paramsys.lookup.chunks import Chunk
from paramsys.lookup.cones import Family
from paramsys.lookup.lengths import Lengths
from paramsys.runtime.steps import OutOfSteps, Steps
from paramsys.system.counting import BlockTree, Counter, KnownCorners, count_too_long

_MOST_KEYS = 1_000_000
"""Once the tries of a chunk have this many rows, they are weighed and let go."""


@dataclass(frozen=True)
class RowCounter:
    """Called on a chunk, in any thread or process. Its totals are the two counts, the rank, and the f-vector."""

    skeleton: Skeleton
    divisor: Divisor
    known: Mapping[int, KnownCorners]
    has_rank: bool
    max_steps: int
    n_jobs: int | None
    skips_bad_rows: bool

    @cached_property
    def problem(self) -> DivisorFamily | None:
        """None where a point at a fixed distance makes the model depend on the metric."""
        is_fixed = any(isinstance(point, Point) for point in self.divisor)
        return None if is_fixed else DivisorFamily(self.skeleton, self.divisor)

    @cached_property
    def tree(self) -> BlockTree | None:
        """The blocks of the model, where all the metrics share them."""
        return None if self.problem is None else BlockTree(self.problem.incidence)

    def __call__(self, chunk: Chunk) -> Answers:
        lengths = Lengths(Family(self.skeleton.edge_names), chunk)
        totals = np.zeros((4 + max(0, self.divisor.degree), len(chunk)), object)
        counter, rows, near = None, [], []
        for row in range(len(chunk)):
            metric = lengths.exact(row)
            if row not in lengths.errors:
                try:
                    totals[2, row] = int(rank(MetricGraph(self.skeleton, metric), self.divisor)) if self.has_rank else 0
                    with Steps("counting", self.max_steps) as steps:
                        counter, is_near = self._added(counter, metric, steps)
                    rows.append(row)
                    near += [chunk.labels[row]] * is_near
                except (InputError, LimitError, UndecidedSignError) as error:
                    lengths.note(row, error)
            if row in lengths.errors and not self.skips_bad_rows:
                break
            if counter is not None and (row + 1 == len(chunk) or self.tree is None or counter.n_keys > _MOST_KEYS):
                for done, (n_cells, n_generators, f_vector) in zip(rows, counter.counts(), strict=True):
                    totals[:2, done] = n_cells, n_generators
                    totals[3 : 3 + len(f_vector), done] = f_vector
                counter, rows = None, []
        return Answers(totals, errors=dict(sorted(lengths.errors.items())), near_misses=near[:1])

    def trial(self, metric: Sequence[Number]) -> tuple[Counts, int]:
        """The counts of one metric, and the steps that they took."""
        with Steps("counting", self.max_steps) as steps:
            return self._added(None, metric, steps)[0].counts()[0], steps.count

    def _added(self, counter: Counter | None, metric: Sequence[Number], steps: Steps) -> tuple[Counter, bool]:
        """The counter, or a new one, with this metric added; and whether that misses a wall by rounding."""
        if self.problem is None or self.tree is None:
            refinement = Refinement.read(MetricGraph(self.skeleton, metric), self.divisor)
            tree, metric = BlockTree(refinement.incidence), refinement.lengths
        else:
            tree, pieces = self.tree, self.problem.subdivision
            if not pieces.is_trivial:
                metric = [tidy(metric[e] * share) for e, share in zip(pieces.parents, self.problem.shares, strict=True)]
        counter = counter or Counter(tree, self.known, self.n_jobs)
        try:
            return counter, counter.add(metric, steps)
        except OutOfSteps:
            raise count_too_long(self.max_steps) from None
