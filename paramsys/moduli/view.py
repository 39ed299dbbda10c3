"""Either kind of catalog, as the tools over all metrics see it: cones with weights, in a family of metrics."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from paramsys.base.arrays import Array
from paramsys.catalog.catalog import Catalog, stored_cells
from paramsys.catalog.library import get_catalog
from paramsys.exact.numbers import Number
from paramsys.exact.relations import Relation
from paramsys.graph.symmetry import ColouredGraph
from paramsys.graph.types import SkeletonLike
from paramsys.loci.catalog import BrillNoetherCatalog, locus_columns
from paramsys.lookup.lookup import Lookup
from paramsys.store.shell import stored_in

CatalogLike: TypeAlias = "Catalog | BrillNoetherCatalog | SkeletonLike"
"""A catalog of either kind; or a skeleton or its name, for the catalog of K."""


class CatalogView(ABC):
    """A *member* is an anchor cell or a piece. The *totals* of a metric are the columns that its lookup adds up."""

    family: tuple[Relation, ...] = ()
    has_convex_chambers: bool
    """Whether a metric that has some members, and all those of another metric, has no more."""
    sum_names: list[str]
    """The columns of `query_many` that are sums over members."""

    stored: Any
    subject: object
    """Equal for two catalogs whose members can be compared."""

    def __init__(self, catalog: Any, lookup: Lookup) -> None:
        self.catalog = catalog
        self.skeleton = catalog.skeleton
        self.lookup = lookup

    @abstractmethod
    def answers(self, totals: Array) -> dict[str, Array]:
        """The columns of `query_many`, from totals x metrics."""

    @abstractmethod
    def identities(self, ids: Array) -> Array:
        """A row of integers for each member, which is the same in every catalog of its subject."""

    @abstractmethod
    def present(self, lengths: Sequence[Number]) -> Array:
        """The ids of a metric's members, ascending."""

    @abstractmethod
    def relations(self, ids: Array) -> list[Relation]:
        """The conditions under which a metric of the family has all these members; some may be redundant."""

    @property
    @abstractmethod
    def symmetries(self) -> list[tuple[int, ...]]:
        """The permutations of the edges that keep every answer, in ascending order. They are a group."""

    @cached_property
    def walls(self) -> list[tuple[int, ...]]:
        """Every wall that can cut the positive lengths."""
        return self.lookup.distinct_walls()

    @cached_property
    def norm(self) -> int:
        """The largest sum of the absolute coefficients of a wall, or of a relation of the family."""
        return max([1, *(forms.norm for forms in self.lookup.forms), *(sum(map(abs, r.form)) for r in self.family)])


class CellView(CatalogView):
    """A catalog of anchor cells. For its chambers, see the theorem under "Chambers" in docs/mathematics.md."""

    has_convex_chambers = True

    def __init__(self, catalog: Catalog) -> None:
        self.stored = stored = stored_cells(catalog)
        super().__init__(catalog, stored.lookup)
        self.family, self.subject = stored.problem.family, stored.problem
        self.sum_names = stored.kinds.column_names

    def answers(self, totals: Array) -> dict[str, Array]:
        counts = list(zip(self.sum_names, totals, strict=True))
        return dict([*counts[:2], ("dimension", (totals[2:] > 0).sum(axis=0) - 1), *counts[2:]])

    def identities(self, ids: Array) -> Array:
        return np.asarray(self.stored.cells(ids).slopes, np.int64)

    def present(self, lengths: Sequence[Number]) -> Array:
        return self.stored.present(lengths)

    def relations(self, ids: Array) -> list[Relation]:
        return self.stored.relations(ids)

    @property
    def symmetries(self) -> list[tuple[int, ...]]:
        return sorted(set(map(tuple, self.stored.problem.edge_permutations(self.stored.symmetries).tolist())))

    @property
    def walls(self) -> list[tuple[int, ...]]:  # type: ignore[override]
        return self.stored.walls


class PieceView(CatalogView):
    """A Brill-Noether catalog. Its pieces depend on a base point, so a symmetry keeps its answers but not those."""

    has_convex_chambers = False

    def __init__(self, catalog: BrillNoetherCatalog) -> None:
        self.stored = stored_in(catalog)
        self.subject = catalog.skeleton, catalog.r, catalog.d, len(catalog)
        super().__init__(catalog, self.stored.lookup)
        self.sum_names = ["euler_characteristic"]

    def answers(self, totals: Array) -> dict[str, Array]:
        return {name: column(totals) for name, column in locus_columns(self.lookup).items()}

    def identities(self, ids: Array) -> Array:
        return ids[:, None]

    def present(self, lengths: Sequence[Number]) -> Array:
        return np.array(self.stored.present(lengths), np.int64)

    def relations(self, ids: Array) -> list[Relation]:
        return list(dict.fromkeys(relation for one in ids.tolist() for relation in self.stored.conditions(one)))

    @property
    def symmetries(self) -> list[tuple[int, ...]]:
        halves = ColouredGraph(self.skeleton, [""] * len(self.skeleton.vertices)).automorphisms()
        return sorted(set(map(tuple, (halves[:, ::2] // 2).tolist())))


def view_of(catalog: CatalogLike | CatalogView) -> CatalogView:
    """The view of what a user has passed."""
    if isinstance(catalog, CatalogView):
        return catalog
    if isinstance(catalog, BrillNoetherCatalog):
        return PieceView(catalog)
    return CellView(catalog if isinstance(catalog, Catalog) else get_catalog(catalog))
