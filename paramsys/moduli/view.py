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
from paramsys.divisors.demands import rank_bounds
from paramsys.exact.numbers import Number
from paramsys.exact.relations import Relation
from paramsys.graph.symmetry import ColouredGraph
from paramsys.graph.types import SkeletonLike
from paramsys.loci.catalog import BrillNoetherCatalog, locus_columns
from paramsys.loci.question import open_degrees
from paramsys.lookup.cones import ConeTable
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
    member: str
    """What users call a member."""
    dimensions: Array
    """For each of the lookup's kinds, the dimension that such a member gives. A metric has the greatest of these."""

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

    @abstractmethod
    def weights(self, name: str) -> Array:
        """What a member of each kind adds to one of `sum_names`. It may be negative."""

    @abstractmethod
    def of_kinds(self, is_chosen: Array) -> tuple[Array, Array, ConeTable]:
        """The members of some kinds: their ids, the position of each one's kind, and their cones."""

    @property
    @abstractmethod
    def least_dimension(self) -> int:
        """A dimension that every metric reaches, by a theorem."""

    def answer(self, lengths: Sequence[Number]) -> dict[str, int]:
        """The row of `query_many` for one metric of the family."""
        return {name: int(x) for name, (x,) in self.answers(self.lookup.plain_sums(lengths)[:, None]).items()}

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
    member = "cell"

    def __init__(self, catalog: Catalog) -> None:
        self.stored = stored = stored_cells(catalog)
        super().__init__(catalog, stored.lookup)
        self.family, self.subject = stored.problem.family, stored.problem
        self.sum_names = stored.kinds.column_names
        self.dimensions = stored.kinds.top_dimension

    def answers(self, totals: Array) -> dict[str, Array]:
        counts = list(zip(self.sum_names, totals, strict=True))
        return dict([*counts[:2], ("dimension", (totals[2:] > 0).sum(axis=0) - 1), *counts[2:]])

    def identities(self, ids: Array) -> Array:
        return np.asarray(self.stored.cells(ids).slopes, np.int64)

    def present(self, lengths: Sequence[Number]) -> Array:
        return self.stored.present(lengths)

    def relations(self, ids: Array) -> list[Relation]:
        return self.stored.relations(ids)

    def weights(self, name: str) -> Array:
        return self.lookup.weights.columns[:, self.sum_names.index(name)]

    def of_kinds(self, is_chosen: Array) -> tuple[Array, Array, ConeTable]:
        ids, kinds = self.stored.of_kinds(is_chosen)
        return ids, kinds, self.stored.cones_of(ids)

    @property
    def least_dimension(self) -> int:
        """The dimension is at least the rank, which Riemann-Roch bounds. On a single point no chip can move."""
        return rank_bounds(self.skeleton, self.catalog.divisor)[0] if self.skeleton.edges else -1

    @property
    def symmetries(self) -> list[tuple[int, ...]]:
        return sorted(set(map(tuple, self.stored.problem.edge_permutations(self.stored.symmetries).tolist())))

    @property
    def walls(self) -> list[tuple[int, ...]]:  # type: ignore[override]
        return self.stored.walls


class PieceView(CatalogView):
    """A Brill-Noether catalog. Its pieces depend on a base point, so a symmetry keeps its answers but not those."""

    has_convex_chambers = False
    member = "piece"

    def __init__(self, catalog: BrillNoetherCatalog) -> None:
        self.stored = stored_in(catalog)
        self.subject = catalog.skeleton, catalog.r, catalog.d, len(catalog)
        super().__init__(catalog, self.stored.lookup)
        self.sum_names = ["euler_characteristic"]
        self.dimensions = self.lookup.weights.kinds

    def answers(self, totals: Array) -> dict[str, Array]:
        return {name: column(totals) for name, column in locus_columns(self.lookup).items()}

    def identities(self, ids: Array) -> Array:
        return ids[:, None]

    def present(self, lengths: Sequence[Number]) -> Array:
        return np.array(self.stored.present(lengths), np.int64)

    def relations(self, ids: Array) -> list[Relation]:
        return list(dict.fromkeys(relation for one in ids.tolist() for relation in self.stored.conditions(one)))

    def weights(self, name: str) -> Array:
        return self.answers(self.lookup.weights.columns)[name]

    def of_kinds(self, is_chosen: Array) -> tuple[Array, Array, ConeTable]:
        kinds, tables = [], []
        for segment in self.stored.segments:
            pieces, cones = segment.rows()
            kinds.append(self.dimensions.searchsorted([piece.dimension for piece in pieces]))
            tables.append(segment.index().table(cones[is_chosen[kinds[-1]]]))
        kind_of_id = np.concatenate(kinds)
        ids = np.flatnonzero(is_chosen[kind_of_id])
        return ids, kind_of_id[ids], ConeTable.joined(tables)

    @property
    def least_dimension(self) -> int:
        """By the Brill-Noether existence theorem, the locus is never empty past the open degrees."""
        return 0 if self.catalog.d >= open_degrees(self.skeleton.genus, self.catalog.r).stop else -1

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
