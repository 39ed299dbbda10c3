"""A chamber: all the metrics at which |D| has one same set of cells. See "Chambers" in docs/mathematics.md."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np

from paramsys.base.arrays import Array
from paramsys.catalog.catalog import Catalog, stored_cells
from paramsys.catalog.library import as_catalog
from paramsys.errors import LimitError
from paramsys.exact.linear_algebra import dot
from paramsys.exact.numbers import Number, is_rational, primitive
from paramsys.exact.relations import Comparison, Conditions, Relation
from paramsys.exact.signs import Forms
from paramsys.graph.metric_graph import read_lengths
from paramsys.graph.types import MetricLike, SkeletonLike
from paramsys.moduli.cone import Cone, maximal_cones
from paramsys.solver.polyhedra import interior
from paramsys.solver.region import Region

MAX_CHAMBERS = 10_000


class Chamber(Cone):
    """All the metrics at which |D| has one same set of cells. `chamber_of` and `iter_chambers` give one.

    It is a `Cone`, so `metric in chamber` is exact. Where |D| is not empty, it is the intersection of the cones of its
    cells.

    Examples
    --------
    >>> chamber = chamber_of("K4", [4, 9, 7, 8, 6, 10])
    >>> chamber.witness, [40, 91, 70, 80, 60, 99] in chamber
    ((1, 3, 3, 2, 2, 3), True)
    """

    def __init__(
        self, catalog: Catalog, ids: Array, relations: Iterable[Relation], point: Sequence[int] | None
    ) -> None:
        super().__init__(catalog.skeleton, relations, point)
        self._catalog = catalog
        self._ids = ids

    @property
    def cell_ids(self) -> Array:
        """The ids of its anchor cells, ascending.

        Examples
        --------
        >>> len(chamber_of("K4", "unit").cell_ids)
        30
        """
        return self._ids.copy()

    @property
    def is_generic(self) -> bool:
        """Whether it has the full dimension of the catalog's metrics.

        Examples
        --------
        >>> chamber_of("K4", "unit").is_generic
        False
        """
        return self.dimension == family_interior(self._catalog).dimension

    def neighbors(self) -> list[Chamber]:
        """The chambers that a metric enters as it leaves through a facet, staying in this chamber's span.

        Facets on which a length is 0, or that bound the catalog's family, lead nowhere.

        Returns
        -------
        list of Chamber
            The chambers that lie within a facet are not among them.

        Examples
        --------
        >>> import paramsys as ps
        >>> chamber_of(ps.get_catalog("020", "(0) + (1)"), [1, 1, 1, 2, 1, 1]).neighbors()
        [<Chamber of dimension 6: b > c>]
        """
        chambers = Atlas(self._catalog)
        inside = interior(self._relations, len(self._skeleton.edges))
        found: dict[Chamber, None] = {}
        for relation in self._relations:
            if relation.comparison is Comparison.EQ:
                continue
            others = interior([r for r in self._relations if r != relation], len(inside.point))
            facet = others.split(relation.form).get(0)
            if facet is None:
                continue
            outward = next(step for step in inside.directions if dot(relation.form, step))
            outward = outward if dot(relation.oriented, outward) < 0 else [-x for x in outward]
            found.update(dict.fromkeys(chambers.across(facet, outward)))
        return list(found)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Chamber):
            return NotImplemented
        one, two = stored_cells(self._catalog), stored_cells(other._catalog)
        if one is two:
            return np.array_equal(self._ids, other._ids)
        return one.problem == two.problem and sorted(one.cells(self._ids).slopes.tolist()) == sorted(
            two.cells(other._ids).slopes.tolist()
        )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """The same in whatever order the cells come. A pickle takes it along, so it must not be the hash of bytes."""
        slopes = stored_cells(self._catalog).cells(self._ids).slopes.astype(np.int64)
        return zlib.crc32((slopes.T @ np.abs(slopes)).tobytes())


class EmptyChamber(Chamber):
    """The metrics at which |D| is empty: an open set, but in general not a convex one."""

    @property
    def conditions(self) -> Conditions:
        """The family, and for each largest cone of a cell a sympy `Or` that keeps the metric out of it."""
        import sympy

        family = Cone(self._skeleton, stored_cells(self._catalog).problem.family).conditions
        return Conditions(
            [*family, *(sympy.Or(*(r.negated for r in c.conditions if r not in family)) for c in self._holes)]
        )

    @property
    def dimension(self) -> int:
        """That of the catalog's metrics."""
        return family_interior(self._catalog).dimension

    def neighbors(self) -> list[Chamber]:
        """The generic chambers that have this one across a facet."""
        found = []
        for count, chamber in enumerate(Atlas(self._catalog).walk(generic_only=True)):
            if count == MAX_CHAMBERS:
                raise LimitError(f"the neighbours of this chamber are among more than {MAX_CHAMBERS:,} chambers")
            if chamber != self and self in chamber.neighbors():
                found.append(chamber)
        return found

    def __contains__(self, metric: MetricLike) -> bool:
        lengths = read_lengths(self._skeleton, metric)
        family = stored_cells(self._catalog).problem.family
        return all(r.holds(lengths) for r in family) and not len(stored_cells(self._catalog).present(lengths))

    @property
    def _text(self) -> str:
        return str(self.conditions)

    @cached_property
    def _holes(self) -> list[Cone]:
        stored = stored_cells(self._catalog)
        cones = stored.cones_of(np.arange(stored.n_cells))
        family = stored.problem.family
        return maximal_cones([Cone(self._skeleton, [*family, *cones.relations(c)]) for c in range(cones.n_cones)])


class Atlas:
    """The chambers of one catalog, each made once."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._stored = stored_cells(catalog)
        self._known: dict[bytes, Chamber] = {}
        self._family = self._stored.problem.family
        self._norm = max([stored_cells(catalog).norm, *(sum(map(abs, r.form)) for r in self._family)])

    def at(self, lengths: Sequence[Number]) -> Chamber:
        """The chamber of a metric. The empty one is made anew, around a convex piece that holds the metric."""
        ids = self._stored.present(lengths)
        point = primitive(lengths) if all(map(is_rational, lengths)) else None
        if not len(ids):
            sides = [Relation(wall, Comparison.of_sign(side)) for wall, side in self._sides(lengths)]
            return EmptyChamber(self._catalog, ids, [*self._family, *sides], point)
        key = ids.tobytes()
        if key not in self._known:
            relations = [*self._family, *self._stored.relations(ids)]
            self._known[key] = Chamber(self._catalog, ids, relations, point)
        return self._known[key]

    def walk(self, generic_only: bool) -> Iterator[Chamber]:
        """Every chamber once. The regions on the stack always partition the metrics that are not yet covered.

        A generic point of a region names a chamber, which is then cut out of the region. Each region costs one lookup,
        and a linear program for each condition of the chamber.
        """
        seen: set[Chamber] = set()
        for face in Region.faces(self._family, len(self._catalog.skeleton.edges)):
            stack = [face]
            while stack:
                region = stack.pop()
                chamber = self.at(region.generic_point(self._norm))
                if chamber not in seen:
                    seen.add(chamber)
                    yield chamber
                rest = region.outside(chamber._relations)
                stack += [part for part in rest if not generic_only or part.dimension == face.dimension]
            if generic_only:
                return

    def across(self, facet: Region, outward: Sequence[int]) -> Iterator[Chamber]:
        """The chambers just beyond a facet, until they cover a dense part of it."""
        stack = [facet]
        while stack:
            region = stack.pop()
            point = region.generic_point(self._norm, then=[outward])
            if not all(relation.holds(point) for relation in self._family):
                continue
            chamber = self.at(point)
            yield chamber
            # A wall that holds the whole facet is settled by the outward step, and cuts nothing off.
            cutting = [r for r in chamber._relations if any(dot(r.form, step) for step in region.directions)]
            stack += [part for part in region.outside(cutting) if part.dimension == facet.dimension]

    def _sides(self, lengths: Sequence[Number]) -> Iterator[tuple[tuple[int, ...], int]]:
        walls = self._stored.walls
        forms = Forms(np.array(walls, np.int64).reshape(len(walls), len(lengths)))
        return zip(walls, forms.signs(lengths)[:, 0].tolist(), strict=True)


def family_interior(catalog: Catalog) -> Region:
    """The generic metrics of a catalog."""
    return _interior_of(stored_cells(catalog).problem.family, len(catalog.skeleton.edges))


_interior_of = lru_cache(maxsize=16)(interior)


def edge_symmetries(catalog: Catalog, relations: Sequence[Relation] = ()) -> list[tuple[int, ...]]:
    """The permutations of the edges by those symmetries of a catalog that also keep these relations."""
    stored, kept = stored_cells(catalog), set(relations)
    orders = sorted(set(map(tuple, stored.problem.edge_permutations(stored.symmetries).tolist())))
    return [order for order in orders if kept == {Relation.of((r.form[e] for e in order), r.comparison) for r in kept}]


def chamber_of(catalog: Catalog | SkeletonLike, metric: MetricLike) -> Chamber:
    """All the metrics at which |D| has the same cells as at this one.

    Parameters
    ----------
    catalog
        A catalog; or a skeleton or a name, for its canonical divisor.
    metric
        The lengths, in edge order, by edge name, or as text.

    Returns
    -------
    Chamber

    Examples
    --------
    >>> chamber_of("020", [1, 3, 2, 2, 1, 3])
    <Chamber of dimension 5: b == c>
    """
    catalog = as_catalog(catalog)
    return Atlas(catalog).at(read_lengths(catalog.skeleton, metric))
