"""The shortest description of a convex cone of metrics, and a small point in it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from paramsys.errors import SolverError
from paramsys.exact.linear_algebra import dot, reduced_primitive, row_basis
from paramsys.exact.numbers import primitive
from paramsys.exact.relations import Comparison, Relation
from paramsys.runtime.routes import takes
from paramsys.solver.feasibility import decide_relations, sparse
from paramsys.solver.integer import Bounds, IntegerProgram
from paramsys.solver.region import Region

_MAX_NODES = 2000
_MAX_INTEGER_WITNESS = 10**5
"""The search for a smaller witness stops after so many nodes, and is not tried on walls of a larger norm."""


def interior(relations: Iterable[Relation], n_edges: int) -> Region:
    """The relative interior of a cone that is known to hold a metric."""
    region = next(Region.faces(relations, n_edges), None)
    if region is None:
        raise SolverError("a cone that must hold a metric is empty")
    return region


def irredundant(relations: Iterable[Relation], n_edges: int, point: Sequence[int] | None = None) -> list[Relation]:
    """Relations for the same positive lengths, none of which follows from the others: equations first.

    `point` is a metric that satisfies them, where one is at hand. A relation follows from others exactly when no
    metric satisfies them and its opposite, so this solves up to two linear programs for each relation.
    """
    relations = list(dict.fromkeys(relations))
    is_open = all(r.comparison not in (Comparison.LE, Comparison.GE) for r in relations)
    if point is None or not is_open:
        region = interior(relations, n_edges)
        basis, point = region.equations, region.point
    else:
        basis = row_basis(r.form for r in relations if r.comparison is Comparison.EQ)
    equations = [Relation.of(form, Comparison.EQ) for _, form in basis]
    candidates: dict[tuple[int, ...], Relation] = {}
    # Of the forms that agree on the span, the strictest and then the shortest stands for them all.
    for relation in sorted(relations, key=lambda r: (r.comparison.allows(0), sum(map(abs, r.form)), r)):
        if any(rest := reduced_primitive(relation.oriented, basis)):
            candidates.setdefault(rest, relation)

    def is_implied(relation: Relation, others: Iterable[Relation]) -> bool:
        opposite = Relation(relation.form, Comparison(Comparison.ANY ^ relation.comparison))
        return decide_relations([*equations, *others, opposite], n_edges).witness is None

    # The tightest come first, so that few are kept for long. A sum of two earlier ones needs no solver,
    # which is 4 to 8 times as fast on a chamber of the cube.
    # Each form is packed into one integer, `width` bits a coefficient, so that forms add as integers do.
    kept: list[Relation] = []
    width = 2 + max((abs(c) for form in candidates for c in form), default=0).bit_length()
    addends = [1 << (width * edge) for edge in range(n_edges)]
    earlier: set[int] = set()
    for form in sorted(candidates, key=lambda form: dot(form, point)):
        code = sum(c << (width * edge) for edge, c in enumerate(form))
        is_sum = is_open and takes("sums of facets") and any(code - addend in earlier for addend in addends)
        if not is_sum and not is_implied(candidates[form], kept):
            kept.append(candidates[form])
            addends.append(code)
        earlier.add(code)
    for relation in kept[::-1]:
        if is_implied(relation, (other for other in kept if other is not relation)):
            kept.remove(relation)
    return in_display_order([*equations, *kept])


def in_display_order(relations: Sequence[Relation]) -> list[Relation]:
    """The equations as they come, and then the inequalities from the shortest."""
    inequalities = (r for r in relations if r.comparison is not Comparison.EQ)
    ordered = sorted(inequalities, key=lambda r: (sum(map(abs, r.form)), [-abs(c) for c in r.form], r))
    return [*(r for r in relations if r.comparison is Comparison.EQ), *ordered]


def small_witness(relations: Sequence[Relation], n_edges: int) -> tuple[int, ...]:
    """An integer metric in a cone that is known to hold one, with as small a sum as SCIP soon finds."""
    rough = decide_relations(relations, n_edges).witness
    if rough is None:
        raise SolverError("a cone that must hold a metric is empty")
    # The LP has the least sum among lengths >= 1. With a length of 1 left, its optimum was not scaled up.
    norm = max((sum(map(abs, r.form)) for r in relations), default=1)
    if min(rough, default=1) == 1 or norm > _MAX_INTEGER_WITNESS:
        return rough
    program = IntegerProgram([sparse(r.form) for r in relations], [(1, None)] * n_edges, n_edges)
    program.set_rows([_integer_bounds(r.comparison) for r in relations])
    best = program.minimize([(edge, 1) for edge in range(n_edges)], _MAX_NODES)
    if best is None or min(best) < 1 or sum(best) >= sum(rough) or not all(r.holds(best) for r in relations):
        return rough
    return tuple(primitive(best))


def _integer_bounds(comparison: Comparison) -> Bounds:
    gap = 0 if comparison.allows(0) else 1
    return None if comparison.allows(-1) else gap, None if comparison.allows(1) else -gap
