"""A convex cone of metrics, as users see it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from paramsys.base.arrays import Array
from paramsys.errors import FamilyError
from paramsys.exact.linear_algebra import Equations, Row, reduced_primitive
from paramsys.exact.relations import Comparison, Conditions, Relation, read_relations
from paramsys.graph.metric_graph import read_lengths
from paramsys.graph.skeleton import Skeleton, as_skeleton
from paramsys.graph.types import MetricLike, RelationsLike, SkeletonLike
from paramsys.polyhedra.region_kernels import Literals, explore
from paramsys.polyhedra.regions import MOST_DIMENSIONS, RayCone, integer_array, too_many_rays
from paramsys.runtime.jit import repays_compiling
from paramsys.runtime.routes import takes
from paramsys.runtime.steps import OutOfSteps
from paramsys.solver.feasibility import decide_relations
from paramsys.solver.polyhedra import in_display_order, interior, irredundant, small_witness

_LARGEST_OF_A_QUICK_CUT = 16


class Cone:
    """The metrics on a skeleton that satisfy some homogeneous linear relations. `metric in cone` is exact.

    `cone_of` makes one. Its arrays hold Python's integers where 64 bits do not suffice. Two cones are equal
    when they hold the same metrics of the same skeleton.

    Examples
    --------
    >>> import paramsys as ps
    >>> (cone,) = ps.dimension_locus(ps.get_catalog("theta", "3*(0) - (1)"), 1, up_to_symmetry=True)
    >>> cone, "sqrt(2), 2, sqrt(2)" in cone
    (<Cone of dimension 2: e0 == e2, e0 < e1>, True)
    """

    def __init__(
        self,
        skeleton: Skeleton,
        relations: Iterable[Relation],
        point: Sequence[int] | None = None,
        *,
        family: Sequence[Relation] = (),
        is_irredundant: bool = False,
    ) -> None:
        self._skeleton = skeleton
        self._stated = list(relations)
        self._point = point
        self._family = tuple(family)
        self._is_irredundant = is_irredundant

    @property
    def conditions(self) -> Conditions:
        """Irredundant sympy relations in the edge names. Lengths are taken to be positive.

        Examples
        --------
        >>> import paramsys as ps
        >>> ps.chamber_of("020", [1, 3, 2, 2, 1, 3]).conditions
        [Eq(b, c)]
        """
        return Conditions.of(self._relations, self._skeleton.edge_names)

    @property
    def dimension(self) -> int:
        """The dimension of the cone, which is the number of edges where it is open.

        Examples
        --------
        >>> import paramsys as ps
        >>> ps.chamber_of("020", [1, 3, 2, 2, 1, 3]).dimension
        5
        """
        return len(self._skeleton.edges) - sum(r.comparison is Comparison.EQ for r in self._relations)

    @cached_property
    def witness(self) -> tuple[int, ...]:
        """A small integer metric in it.

        Examples
        --------
        >>> import paramsys as ps
        >>> ps.chamber_of("020", [1, 3, 2, 2, 1, 3]).witness
        (1, 1, 1, 1, 1, 1)
        """
        return small_witness(self._relations, len(self._skeleton.edges))

    @property
    def rays(self) -> NDArray[np.int64]:
        """The extreme rays of its closure, one a row, as primitive integer vectors. Some of their lengths are 0.

        Examples
        --------
        >>> cone_of("theta", "e0 < e1").rays.tolist()
        [[0, 0, 1], [0, 1, 0], [1, 1, 0]]
        """
        return self._matrix(sorted(self._convex._by_rays.rays.tolist()))

    @property
    def inequalities(self) -> NDArray[np.int64]:
        """The facets of its closure, one a row, as forms that are at least 0 on it. Some say only that of one length.

        Examples
        --------
        >>> cone_of("theta", "e0 < e1").inequalities.tolist()
        [[-1, 1, 0], [0, 0, 1], [1, 0, 0]]
        """
        closure = self._convex._by_rays
        if closure.dimension == 1:  # the origin is its facet, on which no ray lies
            return np.eye(1, len(self._skeleton.edges), dtype=np.int64)
        return self._matrix(sorted(closure.forms.tolist()))

    @property
    def equations(self) -> NDArray[np.int64]:
        """Independent forms that are 0 on it, one a row. With `inequalities` they describe its closure.

        Examples
        --------
        >>> cone_of("theta", "e0 == 2*e1").equations.tolist()
        [[1, -2, 0]]
        """
        return self._matrix([r.form for r in self._convex._relations if r.comparison is Comparison.EQ])

    def __contains__(self, metric: MetricLike) -> bool:
        lengths = read_lengths(self._skeleton, metric)
        return all(relation.holds(lengths) for relation in self._relations)

    def __eq__(self, other: object) -> bool:
        if type(self) is not Cone or type(other) is not Cone:  # a chamber is known by its cells
            return NotImplemented
        if (self._skeleton, self._closure) != (other._skeleton, other._closure):
            return False
        one, two = _Pointed(self), _Pointed(other)
        return one.is_inside(two, ()) and two.is_inside(one, ())

    def __hash__(self) -> int:
        return hash((self._skeleton, self._closure))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of dimension {self.dimension}: {self._text or 'every metric'}>"

    def _repr_html_(self) -> str:
        from paramsys.plot.notebook import chamber_html

        return chamber_html(self, self._skeleton, lambda: self._relations)

    @property
    def _text(self) -> str:
        return ", ".join(relation.text(self._skeleton.edge_names) for relation in self._relations)

    @cached_property
    def _relations(self) -> list[Relation]:
        if self._is_irredundant:
            return in_display_order(self._stated)
        if all(r.comparison in (Comparison.LT, Comparison.GT) for r in self._stated) and self._has_quick_rays:
            facets = [form for form in self._by_rays.forms.tolist() if min(form) < 0]
            return in_display_order([Relation.of(form, Comparison.GT) for form in facets])
        return irredundant(self._stated, len(self._skeleton.edges), self._point)

    @property
    def _has_quick_rays(self) -> bool:
        """They take a fifth of the time of linear programs, once their kernel is loaded."""
        is_small = all(max(map(abs, relation.form)) <= _LARGEST_OF_A_QUICK_CUT for relation in self._stated)
        pays = is_small and self._skeleton.genus > 3 and len(self._skeleton.edges) <= MOST_DIMENSIONS
        return takes("facets by rays", pays and repays_compiling(0.01, lambda: explore))

    @property
    def _convex(self) -> Cone:
        return self

    @cached_property
    def _by_rays(self) -> RayCone:
        try:
            return RayCone.of(self._stated, len(self._skeleton.edges))
        except OutOfSteps:
            raise too_many_rays() from None

    def _matrix(self, rows: Sequence[Sequence[int]]) -> Array:
        return integer_array(rows, len(self._skeleton.edges))

    def _solid_parts(self) -> list[list[Relation]]:
        """Cones that make it up, but for a set of probability 0."""
        return [self._stated]

    @cached_property
    def _closure(self) -> tuple[Equations, frozenset[Row]]:
        """Its span and its facets, in a form that does not depend on how it was stated."""
        n_edges = len(self._skeleton.edges)
        inside = interior(self._stated, n_edges)
        facets = [r for r in irredundant(inside.relations, n_edges, inside.point) if r.comparison is not Comparison.EQ]
        return inside.equations, frozenset(reduced_primitive(r.oriented, inside.equations) for r in facets)


def cone_of(skeleton: SkeletonLike, where: RelationsLike | None = None) -> Cone:
    """The metrics on a skeleton that satisfy some relations.

    Parameters
    ----------
    skeleton
        A graph or its name.
    where
        Homogeneous linear relations between the lengths, as text or in sympy. With none, it is all the metrics.

    Returns
    -------
    Cone

    Raises
    ------
    FamilyError
        If no positive lengths satisfy the relations.

    Examples
    --------
    >>> cone_of("K4", ["l12 < l23", "l13 < l23", "l12 < 2*l23"])
    <Cone of dimension 6: l12 < l23, l13 < l23>
    """
    graph = as_skeleton(skeleton)
    relations = read_relations(where, graph.edge_names)
    if relations and decide_relations(relations, len(graph.edges)).witness is None:
        stated = ", ".join(relation.text(graph.edge_names) for relation in relations)
        raise FamilyError(f"the cone is empty: no positive lengths satisfy {stated}")
    return Cone(graph, relations)


def cone_text(cone: Cone) -> str:
    """Its relations as `cone_of` reads them, with no need of sympy. A chamber may have alternatives among them."""
    return (cone._text if type(cone) is Cone else str(cone.conditions)) or "every metric"


def literal_relations(walls: Array, runs: Literals) -> list[list[Relation]]:
    """The relations of each run of literals. Equal ones share an object."""
    used, places = np.unique(runs.literals, return_inverse=True)
    pairs = zip(walls[used // 3].tolist(), (used % 3 - 1).tolist(), strict=True)
    relations = [Relation.of(form, Comparison.of_sign(sign)) for form, sign in pairs]
    listed = [relations[place] for place in places.tolist()]
    return [listed[start:end] for start, end in pairwise(runs.starts.tolist())]


def maximal_cones(cones: Sequence[Cone], edge_permutations: Iterable[Sequence[int]] = ()) -> list[Cone]:
    """Cones with the same union, none of which lies inside another; both up to a group, where one is given."""
    orders = sorted({tuple(map(int, order)) for order in edge_permutations})
    kept: list[_Pointed] = []
    for cone in map(_Pointed, sorted(cones, key=lambda cone: len(cone._stated))):
        if not any(cone.is_inside(other, orders) for other in kept):
            kept = [*(other for other in kept if not other.is_inside(cone, orders)), cone]
    return [pointed.cone for pointed in kept]


class _Pointed:
    """A cone that is not empty, with a point of it that refutes most inclusions at no cost."""

    def __init__(self, cone: Cone) -> None:
        self.cone = cone
        self._relations = cone._stated
        self._point = interior(self._relations, len(cone._skeleton.edges)).generic_point(1)

    def is_inside(self, other: _Pointed, orders: Sequence[Sequence[int]]) -> bool:
        """Whether some one of these orders of the edges, or with none the identity, takes it into the other."""
        for order in orders or [range(len(self._point))]:
            point = [self._point[edge] for edge in order]
            if not all(relation.holds(point) for relation in other._relations):
                continue
            image = [Relation.of((r.form[edge] for edge in order), r.comparison) for r in self._relations]
            # It is inside where no metric of its image breaks a relation of the other.
            if not any(
                decide_relations([*image, Relation(r.form, Comparison.of_sign(sign))], len(point)).witness
                for r in other._relations
                if r not in image
                for sign in (-1, 0, 1)
                if not r.comparison.allows(sign)
            ):
                return True
        return False
