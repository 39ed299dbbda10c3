"""Exact proofs that a homogeneous linear system is feasible or is not.

By Motzkin's transposition theorem it has exactly one of the two. See "Certificates" in docs/mathematics.md.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from paramsys.exact.numbers import primitive
from paramsys.exact.relations import Comparison

SparseForm: TypeAlias = "Sequence[tuple[int, int]]"
"""A linear form as (variable, integer coefficient) pairs."""


@dataclass(frozen=True)
class Verdict:
    """An integer solution, or else a Farkas ray: one integer multiplier for each row."""

    witness: tuple[int, ...] | None = None
    ray: tuple[int, ...] | None = None


@dataclass(frozen=True)
class System:
    """Rows that each compare a form with zero. The first `n_positive` variables are > 0, the rest free."""

    forms: Sequence[SparseForm]
    comparisons: Sequence[Comparison]
    n_variables: int
    n_positive: int

    def is_proved_by(self, verdict: Verdict) -> bool:
        """Whether the certificate is valid, in integer arithmetic."""
        if verdict.witness is not None:
            return self._is_witness(verdict.witness)
        return verdict.ray is not None and self._is_ray(verdict.ray)

    def _is_witness(self, point: Sequence[int]) -> bool:
        if any(x <= 0 for x in point[: self.n_positive]):
            return False
        for form, comparison in zip(self.forms, self.comparisons, strict=True):
            if comparison is not Comparison.ANY:
                value = sum(c * point[j] for j, c in form)
                if not comparison.allows((value > 0) - (value < 0)):
                    return False
        return True

    def _is_ray(self, multipliers: Sequence[int]) -> bool:
        """Whether the rows add up to a form that must be >= 0 and <= 0, one of the two strictly."""
        total = [0] * self.n_variables
        is_strict = False
        for form, comparison, multiplier in zip(self.forms, self.comparisons, multipliers, strict=True):
            if multiplier:
                if comparison.allows(-1 if multiplier > 0 else 1):
                    return False
                is_strict |= not comparison.allows(0)
                for j, c in form:
                    total[j] += multiplier * c
        if any(c > 0 for c in total) or any(total[self.n_positive :]):
            return False
        return is_strict or any(total)


def decide_exactly(system: System) -> Verdict:
    """The fallback, for a system on which SCIP's certificate does not survive rounding.

    This is phase one of the simplex method, by Bland's rule, on the system that a Farkas ray solves. That has one
    equation for each variable and one that asks for strictness. Where it has no solution, its dual values are a
    witness.
    """
    n = system.n_variables
    columns: list[list[int]] = []
    sources: list[tuple[int, int]] = []
    for index, (form, comparison) in enumerate(zip(system.forms, system.comparisons, strict=True)):
        for direction in (1, -1):
            if comparison is not Comparison.ANY and not comparison.allows(-direction):
                column = [0] * n + [int(not comparison.allows(0))]
                for j, c in form:
                    column[j] += direction * c
                columns.append(column)
                sources.append((index, direction))
    columns += [[int(i in (j, n)) for i in range(n + 1)] for j in range(system.n_positive)]

    width = len(columns)
    table = [
        [Fraction(x) for x in (*(column[i] for column in columns), *(i == k for k in range(n + 1)), i == n)]
        for i in range(n + 1)
    ]
    basis = list(range(width, width + n + 1))
    gains = [sum(entries, Fraction(0)) for entries in zip(*table, strict=True)]
    while (entering := next((j for j in range(width) if gains[j] > 0), None)) is not None:
        leaving = min((row[-1] / row[entering], basis[i], i) for i, row in enumerate(table) if row[entering] > 0)[2]
        pivot = [x / table[leaving][entering] for x in table[leaving]]
        for row in (*table, gains):
            if factor := row[entering]:
                row[:] = [x - factor * p for x, p in zip(row, pivot, strict=True)]
        table[leaving] = pivot
        basis[leaving] = entering

    if gains[-1] > 0:
        return Verdict(witness=tuple(primitive([-gain for gain in gains[width : width + n]])))
    ray = [Fraction(0)] * len(system.forms)
    for row, variable in zip(table, basis, strict=True):
        if variable < len(sources):
            index, direction = sources[variable]
            ray[index] += direction * row[-1]
    return Verdict(ray=tuple(primitive(ray)))
