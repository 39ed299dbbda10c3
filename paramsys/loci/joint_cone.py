"""The positions of a few chips together with the lengths, as a relatively open cone that SCIP decides.

It shares its elimination with `solver.region.Region`, but not its invariant. A `Region` has a true metric and one
canonical basis, since chambers are looked up and compared by those. Here the pivots are substituted away for good, so
the point need not satisfy the equations, and one point serves many cuts without a call of the solver. Catalogs store
these equations as they arose.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import ge

from paramsys.exact.linear_algebra import (
    Equations,
    Row,
    as_equation,
    dot,
    negated,
    reduced,
    reduced_primitive,
    without_variable,
)
from paramsys.exact.numbers import primitive
from paramsys.exact.relations import Comparison
from paramsys.loci.forms import unit
from paramsys.solver.feasibility import Solver, sparse


class JointCone:
    """The positive values of the variables at which `equations` vanish and `positives` are > 0.

    No pivot occurs in `positives`, which include the condition that each pivot is positive. `point` satisfies them.
    """

    __slots__ = ("equations", "point", "positives")

    def __init__(self, equations: Equations, positives: Sequence[Row], point: Sequence[int]) -> None:
        self.equations = equations
        self.positives = positives
        self.point = point

    @staticmethod
    def orthant(n_positions: int, n_lengths: int) -> JointCone:
        """All positive values, with a point whose chips are inside their edges."""
        return JointCone((), (), (1,) * n_positions + (2,) * n_lengths)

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
        size = len(self.point)
        equations = self.equations
        for form in zeros:
            if (equation := as_equation(reduced_primitive(form, equations), size)) is not None:
                equations += (equation,)
        new = equations[len(self.equations) :]
        forms = [reduced(form, equations) for form in (*positives, *(unit(size, pivot) for pivot, _ in new))]
        forms = strongest([*(reduced(form, new) for form in self.positives), *forms])
        if any(max(form) <= 0 for form in forms):
            return None
        if all(dot(form, self.point) > 0 for form in forms):
            return JointCone(equations, forms, self.point)
        witness = Solver(list(map(sparse, forms)), size, size).decide([Comparison.GT] * len(forms)).witness
        return None if witness is None else JointCone(equations, forms, witness)


def shadow(equations: Equations, positives: Sequence[Row], n_positions: int) -> tuple[list[Row], list[Row]]:
    """The equations and the positive forms, in the lengths alone, of the metrics over which a cone has a point.

    See "Projection" in docs/mathematics.md.
    """
    size = len(positives[0]) if positives else 0
    forms = list(positives)
    for variable in range(n_positions if size else 0):
        forms = strongest(without_variable([*forms, unit(size, variable)], variable))
    return [row[n_positions:] for pivot, row in equations if pivot >= n_positions], [f[n_positions:] for f in forms]


def strongest(forms: Iterable[Row]) -> list[Row]:
    """The forms made primitive, without those that are positive at a glance where the others and the variables are."""
    kept: list[Row] = []
    for form in sorted(dict.fromkeys(map(tuple, map(primitive, forms))), key=sum):
        if not _follows(form, kept):
            kept.append(form)
    return kept


def _follows(form: Row, positives: Iterable[Row]) -> bool:
    return (min(form) >= 0 and any(form)) or any(all(map(ge, form, known)) for known in positives)
