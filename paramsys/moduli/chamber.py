"""A chamber: all the metrics at which |D| has one same set of cells. See "Chambers" in docs/mathematics.md."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import compress

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.errors import InputError, LimitError
from paramsys.exact.linear_algebra import dot
from paramsys.exact.numbers import Number, is_rational, primitive
from paramsys.exact.relations import Comparison, Conditions, Relation
from paramsys.exact.signs import Forms
from paramsys.graph.metric_graph import read_lengths
from paramsys.graph.types import MetricLike
from paramsys.moduli.cone import Cone, literal_relations, maximal_cones
from paramsys.moduli.cone_sets import ConeSet, every_cone
from paramsys.moduli.view import CatalogLike, CatalogView, view_of
from paramsys.polyhedra.regions import WHOLE, Explorer, RayCone, integer_array, product
from paramsys.solver.feasibility import decide_relations
from paramsys.solver.polyhedra import interior
from paramsys.solver.region import Region

MAX_CHAMBERS = 10_000


class Chamber(Cone):
    """All the metrics at which |D| has one same set of cells. `chamber_of` and `iter_chambers` give one.

    It is a `Cone`, so `metric in chamber` is exact. Where |D| is not empty, it is the intersection of the cones of its
    cells. In a Brill-Noether catalog, pieces take the place of cells, and a chamber need not be convex.

    Examples
    --------
    >>> chamber = chamber_of("K4", [4, 9, 7, 8, 6, 10])
    >>> chamber.witness, [40, 91, 70, 80, 60, 99] in chamber
    ((1, 3, 3, 2, 2, 3), True)
    """

    def __init__(
        self,
        view: CatalogView,
        lengths: Sequence[Number],
        relations: Iterable[Relation],
        is_irredundant: bool = False,
    ) -> None:
        point = primitive(lengths) if all(map(is_rational, lengths)) else None
        super().__init__(view.skeleton, relations, point, family=view.family, is_irredundant=is_irredundant)
        self._catalog = view.catalog
        self._lengths = lengths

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
        return self._beyond(self._relations, self._by_rays.rays if self._has_quick_rays else None)

    def _beyond(self, relations: list[Relation], rays: Array | None = None) -> list[Chamber]:
        chambers = Atlas(self._catalog)
        inside = interior(relations, len(self._skeleton.edges))
        found: dict[Chamber, None] = {}
        for relation in relations:
            if relation.comparison is Comparison.EQ:
                continue
            others = interior([r for r in relations if r != relation], len(inside.point))
            facet = others.split(relation.form).get(0)
            if facet is None:
                continue
            outward = next(step for step in inside.directions if dot(relation.form, step))
            outward = outward if dot(relation.oriented, outward) < 0 else [-x for x in outward]
            its_rays = None if rays is None else rays[rays.astype(object) @ relation.form == 0]
            found.update(dict.fromkeys(chambers.across(facet, outward, its_rays)))
        return list(found)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Chamber):
            return NotImplemented
        one, two = self._view, other._view
        if one.stored is two.stored:
            return np.array_equal(self._ids, other._ids)
        return one.subject == two.subject and sorted(self._members.tolist()) == sorted(other._members.tolist())

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """The same in whatever order the cells come. A pickle takes it along, so it must not be the hash of bytes."""
        members = self._members
        return zlib.crc32((members.T @ np.abs(members)).tobytes())

    @property
    def _view(self) -> CatalogView:
        return view_of(self._catalog)

    @cached_property
    def _ids(self) -> Array:
        return self._view.present(self._lengths)

    @property
    def _members(self) -> Array:
        return self._view.identities(self._ids)


class HoledChamber(Chamber):
    """A chamber that the cones of other members may cut into: that of an empty |D|, or one of W^r_d.

    Its *hull* is where its own members are present. Its `_relations` are a convex piece of it, around its metric.
    """

    def __init__(self, view: CatalogView, lengths: Sequence[Number]) -> None:
        walls = view.walls
        signs = Forms(np.array(walls, np.int64).reshape(len(walls), len(lengths))).signs(lengths)[:, 0].tolist()
        sides = [Relation(wall, Comparison.of_sign(sign)) for wall, sign in zip(walls, signs, strict=True)]
        super().__init__(view, lengths, [*view.family, *sides])

    @property
    def conditions(self) -> Conditions:
        """The hull's, and for each largest cone that cuts into it a sympy `Or` that keeps the metric out."""
        import sympy

        own = self._hull.conditions
        return Conditions([*own, *(sympy.Or(*(r.negated for r in c.conditions if r not in own)) for c in self._holes)])

    @property
    def dimension(self) -> int:
        """That of its largest part. Where |D| is empty is an open set."""
        return self._hull.dimension if self._view.has_convex_chambers else self._parts[0]

    def neighbors(self) -> list[Chamber]:
        """The chambers across the facets of its largest parts."""
        if not self._view.has_convex_chambers:
            parts = [Cone(self._skeleton, part)._relations for part in self._solid_parts()] or [self._relations]
            return list(dict.fromkeys(other for part in parts for other in self._beyond(part) if other != self))
        found = []
        for count, chamber in enumerate(Atlas(self._catalog).walk(generic_only=True)):
            if count == MAX_CHAMBERS:
                raise LimitError(f"the neighbours of this chamber are among more than {MAX_CHAMBERS:,} chambers")
            if chamber != self and self in chamber.neighbors():
                found.append(chamber)
        return found

    def __contains__(self, metric: MetricLike) -> bool:
        lengths = read_lengths(self._skeleton, metric)
        return all(r.holds(lengths) for r in self._family) and np.array_equal(self._view.present(lengths), self._ids)

    @property
    def _text(self) -> str:
        return str(self.conditions) if self._view.has_convex_chambers else f"{len(self._ids)} pieces; see .conditions"

    @property
    def _convex(self) -> Cone:
        if self._holes:
            raise InputError("other cones cut into this chamber, so it has no rays or facets; see its conditions")
        return self._hull

    def _solid_parts(self) -> list[list[Relation]]:
        return self._parts[1]

    @cached_property
    def _hull(self) -> Cone:
        return Cone(self._skeleton, [*self._family, *self._view.relations(self._ids)], self._point)

    @cached_property
    def _others(self) -> ConeSet:
        """The cones that do not hold its metric, less those that one wall keeps off the hull."""
        every = every_cone(self._view)
        (starts, literals), values = every.cones, product(every.walls, self._hull._by_rays.rays.T)
        is_below, is_above = (values < 0).any(axis=1), (values > 0).any(axis=1)
        is_met = np.stack([is_below, (is_below == is_above) | bool(self._family), is_above], axis=1).ravel()
        is_held = Forms(every.walls).signs(self._lengths)[literals // 3, 0] == literals % 3 - 1
        n_missed, n_broken = (np.diff(starts_of(~flags)[starts]) for flags in (is_met[literals], is_held))
        return every.take(np.flatnonzero((n_missed == 0) & (n_broken > 0)))

    @cached_property
    def _holes(self) -> list[Cone]:
        walls, cones, _ = self._others
        runs = ([*self._hull._relations, *run] for run in literal_relations(walls, cones))
        return maximal_cones([Cone(self._skeleton, r) for r in runs if decide_relations(r, walls.shape[1]).witness])

    @cached_property
    def _parts(self) -> tuple[int, list[list[Relation]]]:
        """Its dimension, and cones that make up what it has of the hull's."""
        hull: RayCone = self._hull._by_rays
        walls, cones, _ = self._others
        is_thin = not self._view.has_convex_chambers
        leaves = Explorer(hull, walls, cones, has_thin_parts=is_thin, stops_at_first=True).leaves(WHOLE)
        is_own = leaves.n_sure == 0
        solid = leaves.take(np.flatnonzero(is_own & (leaves.dimensions == hull.dimension)))
        parts = [[*self._hull._relations, *run] for run in literal_relations(walls, solid.facets)]
        return int(leaves.dimensions[is_own].max()), parts


class Atlas:
    """The chambers of one catalog, each made once."""

    def __init__(self, catalog: CatalogLike | CatalogView) -> None:
        self._view = view = view_of(catalog)
        self._known: dict[bytes, Chamber] = {}
        self._family = view.family

    def at(self, lengths: Sequence[Number]) -> Chamber:
        """The chamber of a metric. One with holes is made anew, around a convex piece that holds the metric."""
        view = self._view
        ids = view.present(lengths)
        if not (len(ids) and view.has_convex_chambers):
            return HoledChamber(view, lengths)
        key = ids.tobytes()
        if key not in self._known:
            self._known[key] = Chamber(view, lengths, [*self._family, *view.relations(ids)])
            self._known[key]._ids = ids
        return self._known[key]

    def walk(self, generic_only: bool) -> Iterator[Chamber]:
        """Every chamber once. The regions on the stack always partition the metrics that are not yet covered.

        A generic point of a region names a chamber, which is then cut out of the region. Each region costs one lookup,
        and a linear program for each condition of the chamber.
        """
        seen: set[Chamber] = set()
        for face in Region.faces(self._family, len(self._view.skeleton.edges)):
            stack = [face]
            while stack:
                region = stack.pop()
                chamber = self.at(region.generic_point(self._view.norm))
                if chamber not in seen:
                    seen.add(chamber)
                    yield chamber
                rest = region.outside(chamber._relations)
                stack += [part for part in rest if not generic_only or part.dimension == face.dimension]
            if generic_only:
                return

    def across(self, facet: Region, outward: Sequence[int], rays: Array | None) -> Iterator[Chamber]:
        """The chambers just beyond a facet, until they cover a dense part of it. Its rays spare linear programs."""
        stack = [facet]
        while stack:
            region = stack.pop()
            point = region.generic_point(self._view.norm, then=[outward])
            if not all(relation.holds(point) for relation in self._family):
                continue
            chamber = self.at(point)
            yield chamber
            # A wall that holds the whole facet is settled by the outward step, and cuts nothing off.
            cutting = [r for r in chamber._relations if any(dot(r.form, step) for step in region.directions)]
            if rays is not None:
                forms = integer_array([r.oriented for r in cutting], rays.shape[1])
                cutting = list(compress(cutting, product(forms, rays.T).min(axis=1) < 0))
            stack += [part for part in region.outside(cutting) if part.dimension == facet.dimension]


def family_interior(catalog: CatalogLike | CatalogView) -> Region:
    """The generic metrics of a catalog."""
    view = view_of(catalog)
    return _interior_of(view.family, len(view.skeleton.edges))


_interior_of = lru_cache(maxsize=16)(interior)


def edge_symmetries(catalog: CatalogLike | CatalogView, relations: Sequence[Relation] = ()) -> list[tuple[int, ...]]:
    """The permutations of the edges by those symmetries of a catalog that also keep these relations."""
    orders, kept = view_of(catalog).symmetries, set(relations)
    return [order for order in orders if kept == {Relation.of((r.form[e] for e in order), r.comparison) for r in kept}]


def chamber_of(catalog: CatalogLike, metric: MetricLike) -> Chamber:
    """All the metrics at which |D| has the same cells as at this one.

    Parameters
    ----------
    catalog
        A catalog of either kind; or a skeleton or a name, for its canonical divisor.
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
    view = view_of(catalog)
    return Atlas(view).at(read_lengths(view.skeleton, metric))
