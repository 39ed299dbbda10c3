"""The pieces of W^r_d over all metrics: each is a relatively open cone of positions and lengths."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import ge
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import starts_of
from paramsys.divisors.core_graph import Core
from paramsys.divisors.demands import demands_of
from paramsys.errors import LimitError
from paramsys.exact.linear_algebra import (
    Equations,
    Row,
    as_equation,
    negated,
    reduced,
    reduced_primitive,
    without_variable,
)
from paramsys.exact.numbers import primitive
from paramsys.exact.relations import Comparison
from paramsys.loci.budget import refusing_catalog
from paramsys.loci.piece import StoredPiece
from paramsys.loci.reduced_types import DivisorType, Sieve
from paramsys.loci.search import RegionSearch, unit
from paramsys.lookup.cones import ConeTable
from paramsys.runtime.steps import Steps
from paramsys.solver.feasibility import Solver, sparse


@dataclass(frozen=True)
class JointCone:
    """The positive values of the variables at which `equations` vanish and `positives` are > 0.

    No pivot occurs in `positives`, which include the condition that each pivot is positive. Unlike those
    of a `solver.region.Region`, the equations are not made canonical: catalogs store them as they arose.
    """

    n_variables: int
    equations: Equations = ()
    positives: Sequence[Row] = ()

    def known_sign(self, form: Row) -> int | None:
        """The sign of a reduced form, where it or its negative is at least 0 or one of `positives`, term by term."""
        if not any(form):
            return 0
        for side, oriented in ((1, form), (-1, negated(form))):
            if _follows(oriented, self.positives):
                return side
        return None

    def where(self, zeros: Sequence[Row], positives: Sequence[Row]) -> JointCone | None:
        """The part on which some forms vanish and others are positive; None where it is empty."""
        size = self.n_variables
        equations = self.equations
        for form in zeros:
            if (equation := as_equation(reduced_primitive(form, equations), size)) is not None:
                equations += (equation,)
        new = equations[len(self.equations) :]
        forms = [reduced(form, equations) for form in (*positives, *(unit(size, pivot) for pivot, _ in new))]
        forms = _strongest([*(reduced(form, new) for form in self.positives), *forms])
        if any(max(form) <= 0 for form in forms):
            return None
        witness = Solver(list(map(sparse, forms)), size, size).decide([Comparison.GT] * len(forms)).witness
        return None if witness is None else JointCone(size, equations, forms)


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
    with refusing_catalog(job.limit):
        for divisor_type in job.types:
            chips, edges, loops, _ = divisor_type
            k, demands = len(edges), demands_of(core.empty_loops(loops), job.r)
            for cone in search.regions(divisor_type, demands, JointCone(k + m)):
                equations = tuple(form for _, form in cone.equations)
                rows.append(StoredPiece(chips, edges, loops, equations, tuple(cone.positives)))
                shadows.append(_shadow(cone.equations, cone.positives, k))
    return PieceShard(rows, _cone_table(shadows, m), steps.count)


def _cone_table(shadows: Sequence[tuple[list[Row], list[Row]]], n_lengths: int) -> ConeTable:
    """A cone for each pair of equations and positive forms, with a wall of its own for each form."""
    forms = [form for zeros, positives in shadows for form in (*zeros, *positives)]
    signs = [sign for zeros, positives in shadows for sign in [0] * len(zeros) + [1] * len(positives)]
    if max((abs(c) for form in forms for c in form), default=0) >= 2**31:
        raise LimitError("the walls of this locus have coefficients past 2**31, which a catalog cannot hold")
    starts = starts_of(np.array([len(zeros) + len(positives) for zeros, positives in shadows], np.int64))
    literals = 3 * np.arange(len(forms), dtype=np.int64) + 1 + np.array(signs, np.int64)
    walls = np.array(forms, np.int32).reshape(len(forms), n_lengths)
    return ConeTable(walls, starts, literals, np.arange(len(shadows), dtype=np.int64))


def _shadow(equations: Equations, positives: Sequence[Row], n_positions: int) -> tuple[list[Row], list[Row]]:
    """The equations and the positive forms, in the lengths alone, of the metrics over which a cone has a point.

    See "Projection" in docs/mathematics.md.
    """
    size = len(positives[0]) if positives else 0
    forms = list(positives)
    for variable in range(n_positions if size else 0):
        forms = _strongest(without_variable([*forms, unit(size, variable)], variable))
    return [row[n_positions:] for pivot, row in equations if pivot >= n_positions], [f[n_positions:] for f in forms]


def _strongest(forms: Iterable[Row]) -> list[Row]:
    """The forms made primitive, without those that are positive at a glance where the others and the variables are."""
    kept: list[Row] = []
    for form in sorted(dict.fromkeys(map(tuple, map(primitive, forms))), key=sum):
        if not _follows(form, kept):
            kept.append(form)
    return kept


def _follows(form: Row, positives: Iterable[Row]) -> bool:
    return (min(form) >= 0 and any(form)) or any(all(map(ge, form, known)) for known in positives)
