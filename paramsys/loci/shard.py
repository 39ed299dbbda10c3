"""The pieces of W^r_d over all metrics: each is a relatively open cone of positions and lengths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import starts_of
from paramsys.divisors.core_graph import Core
from paramsys.divisors.demands import demands_of
from paramsys.errors import LimitError
from paramsys.exact.linear_algebra import Row
from paramsys.loci.budget import too_long
from paramsys.loci.forms import unit
from paramsys.loci.joint_cone import JointCone, shadow
from paramsys.loci.reduced_types import DivisorType, Sieve
from paramsys.loci.search import RegionSearch
from paramsys.lookup.cones import ConeTable
from paramsys.runtime.steps import OutOfSteps, Steps


class StoredPiece(NamedTuple):
    """A type, and forms in the positions on its `edges` and then in the lengths of the core's edges.

    The forms are primitive, and positions and lengths are taken to be positive.
    """

    chips: tuple[int, ...]
    edges: tuple[int, ...]
    loops: tuple[int, ...]
    equations: tuple[Row, ...]
    positives: tuple[Row, ...]

    @property
    def codimension(self) -> int:
        """The number of independent equations on the lengths alone."""
        return sum(not any(form[: len(self.edges)]) for form in self.equations)

    @property
    def dimension(self) -> int:
        """Its dimension at each metric that has it."""
        return len(self.edges) + len(self.loops) - len(self.equations) + self.codimension


@dataclass(frozen=True)
class PieceShardJob:
    """All that a worker needs to search some types."""

    core: Core
    r: int
    types: Sequence[DivisorType]
    max_steps: int
    limit: int
    """That of the whole catalog."""


class PieceShard(NamedTuple):
    """Consecutive pieces, with the cone of the metrics that have each."""

    rows: list[StoredPiece]
    cones: ConeTable
    n_steps: int


def compute_shard(job: PieceShardJob) -> PieceShard:
    """The pieces of some types, in the lengths of the skeleton."""
    core, m = job.core, job.core.n_edges
    steps = Steps(None, job.max_steps)
    search: RegionSearch[JointCone] = RegionSearch(Sieve(core.firing()), [unit(m, edge) for edge in range(m)], steps)
    rows, shadows = [], []
    try:
        for divisor_type in job.types:
            chips, edges, loops, _ = divisor_type
            k, demands = len(edges), demands_of(core.empty_loops(loops), job.r)
            for cone in search.regions(divisor_type, demands, JointCone.orthant(k, m)):
                equations = tuple(form for _, form in cone.equations)
                rows.append(StoredPiece(chips, edges, loops, equations, tuple(cone.positives)))
                shadows.append(shadow(cone.equations, cone.positives, k))
    except OutOfSteps:
        raise catalog_too_long(job.limit) from None
    forms = [form for zeros, positives in shadows for form in (*zeros, *positives)]
    signs = [sign for zeros, positives in shadows for sign in [0] * len(zeros) + [1] * len(positives)]
    if max((abs(c) for form in forms for c in form), default=0) >= 2**31:
        raise LimitError("the walls of this locus have coefficients past 2**31, which a catalog cannot hold")
    starts = starts_of(np.array([len(zeros) + len(positives) for zeros, positives in shadows], np.int64))
    literals = 3 * np.arange(len(forms), dtype=np.int64) + 1 + np.array(signs, np.int64)
    walls = np.array(forms, np.int32).reshape(len(forms), m)
    return PieceShard(rows, ConeTable(walls, starts, literals, np.arange(len(rows), dtype=np.int64)), steps.count)


def catalog_too_long(limit: int) -> LimitError:
    """The error for a catalog that is past its limit."""
    return too_long("the catalog", limit, ". For one metric, gonality and brill_noether need no catalog.")
