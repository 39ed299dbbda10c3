"""Feasibility of homogeneous linear systems: SCIP proposes a certificate, and integers check it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import pyscipopt

from paramsys.errors import SolverError
from paramsys.exact.numbers import primitive
from paramsys.exact.relations import Comparison, Relation
from paramsys.runtime.routes import takes
from paramsys.solver.certificates import SparseForm, System, Verdict, decide_exactly
from paramsys.solver.silence import silently

_MAX_COEFFICIENT = 10**12
"""Past this SCIP's tolerances say nothing, and exact arithmetic decides alone."""
_UNBOUND = 1e9
"""The sides of a row that is switched off. With infinite ones, SCIP's LP solver cannot use its last basis."""
_COMMON_DENOMINATOR = 5040
"""Most certificates are whole multiples of its inverse. To try that first makes a build 1.4 times as fast."""


class Solver:
    """Decides systems that share their forms and differ in their comparisons, on one warm SCIP LP.

    The first `n_positive` variables are > 0 and their sum is kept small; the others are free. The
    systems are homogeneous, so `> 0` goes to SCIP as `>= 1`.
    """

    def __init__(self, forms: Sequence[SparseForm], n_variables: int, n_positive: int) -> None:
        self._forms = forms
        self._n_variables = n_variables
        self._n_positive = n_positive
        self._is_in_range = n_variables > 0 and all(abs(c) <= _MAX_COEFFICIENT for form in forms for _, c in form)
        self._lp: Any = None
        self._comparisons: list[Comparison] = []

    def decide(self, comparisons: Sequence[Comparison]) -> Verdict:
        """A certificate that has passed the exact check."""
        system = System(self._forms, comparisons, self._n_variables, self._n_positive)
        for verdict in self._proposals(comparisons):
            if system.is_proved_by(verdict):
                return verdict
        verdict = decide_exactly(system)
        if not system.is_proved_by(verdict):
            raise SolverError("no certificate for a linear system passed the exact check")
        return verdict

    def _proposals(self, comparisons: Sequence[Comparison]) -> Iterator[Verdict]:
        """SCIP's certificates: from the last basis, and if they are of no use, from a new LP."""
        if not self._is_in_range:
            return
        previous = self._comparisons
        self._comparisons = list(comparisons)
        if self._lp is not None and takes("warm LP"):  # a build is 1.7 times as fast
            for row, (old, new) in enumerate(zip(previous, comparisons, strict=True)):
                if old is not new:
                    self._lp.chgSide(row, *_sides(new, self._lp.infinity()))
            yield from self._solve()
        self._lp = self._new_lp()
        yield from self._solve()

    def _new_lp(self) -> Any:
        lp = pyscipopt.LP()
        far = lp.infinity()
        n_free = self._n_variables - self._n_positive
        lp.addCols(
            [[] for _ in range(self._n_variables)],
            objs=[1.0] * self._n_positive + [0.0] * n_free,
            lbs=[1.0] * self._n_positive + [-far] * n_free,
            ubs=[far] * self._n_variables,
        )
        if self._forms:
            lows, highs = zip(*(_sides(comparison, far) for comparison in self._comparisons), strict=True)
            lp.addRows([list(form) for form in self._forms], lhss=lows, rhss=highs)
        return lp

    def _solve(self) -> Iterator[Verdict]:
        lp = self._lp
        try:
            silently(lp.solve)
            is_feasible = lp.isPrimalFeasible()
            values = lp.getPrimal() if is_feasible else lp.getDualRay()
        except Exception:  # pyscipopt raises no narrower class for numerical trouble
            return
        if values is None:
            return
        if not is_feasible:
            smallest = min((abs(x) for x in values if abs(x) > 1e-9), default=1.0)
            values = [x / smallest for x in values]
        for rounded in _roundings(values):
            yield Verdict(witness=rounded) if is_feasible else Verdict(ray=rounded)


def sparse(form: Iterable[int]) -> SparseForm:
    """The non-zero terms of a dense form."""
    return [(j, int(c)) for j, c in enumerate(form) if c]


def decide_relations(relations: Sequence[Relation], n_edges: int) -> Verdict:
    """Whether some metric, all of whose lengths are positive, satisfies these relations."""
    solver = Solver([sparse(relation.form) for relation in relations], n_edges, n_edges)
    return solver.decide([relation.comparison for relation in relations])


def _sides(comparison: Comparison, far: float) -> tuple[float, float]:
    if comparison is Comparison.ANY:
        return -_UNBOUND, _UNBOUND
    gap = 0.0 if comparison.allows(0) else 1.0
    return -far if comparison.allows(-1) else gap, far if comparison.allows(1) else -gap


def _roundings(values: Sequence[float]) -> Iterator[tuple[int, ...]]:
    """Integer vectors that may be the direction that these floats stand for, the cheapest first."""
    if not all(abs(x) < 1e18 for x in values):
        return
    if takes("common denominator"):
        yield tuple(primitive([round(x * _COMMON_DENOMINATOR) for x in values]))
    for limit in (10**3, 10**6):
        yield tuple(primitive([Fraction(x).limit_denominator(limit) for x in values]))
