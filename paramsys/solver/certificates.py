"""Exact proofs that a homogeneous linear system is feasible or is not.

By Motzkin's transposition theorem it has exactly one of the two. See "Certificates" in docs/mathematics.md.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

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
