"""The anchor cells that a catalog holds, by their ids. The other parts of the package reach a catalog through this."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from paramsys.base.arrays import Array, starts_of, take_runs
from paramsys.base.limits import read_id
from paramsys.catalog.divisor_family import DivisorFamily
from paramsys.catalog.segment import CellSegment, Kinds, Locator, kind_of
from paramsys.cells.invariants import CellTable, Counts
from paramsys.divisors.refinement import Refinement
from paramsys.exact.numbers import Number
from paramsys.exact.relations import Comparison, Relation
from paramsys.lookup.cones import ConeTable
from paramsys.lookup.lookup import Lookup
from paramsys.store.reader import Origin
from paramsys.store.stored import Shelf, Stored, kind_totals
from paramsys.system.linear_system import LinearSystem


@dataclass(frozen=True)
class StoredCells(Stored):
    """Each stored row stands for its orbit under `group`, which without `by_orbit` holds just the identity."""

    problem: DivisorFamily
    symmetries: Array
    by_orbit: bool
    segments: Sequence[CellSegment]
    origin: Origin | None = None

    @property
    def group(self) -> Array:
        """The symmetries that give a stored row's cells."""
        return self.symmetries if self.by_orbit else self.symmetries[:1]

    @property
    def n_cells(self) -> int:
        """The number of anchor cells, counting every member of every orbit."""
        return self.n_ids

    @cached_property
    def kinds(self) -> Kinds:
        """The kinds of its cells."""
        return Kinds(*kind_totals(self.segments))

    @cached_property
    def edge_orders(self) -> Array:
        """A row's image under symmetry g is a cell of M exactly when the row is one of `M[edge_orders[g]]`."""
        return np.argsort(self.problem.edge_permutations(self.group), axis=1)

    @cached_property
    def order_of_symmetry(self) -> Array:
        """The number of each symmetry's order among the distinct ones. To flip a loop moves no length."""
        numbers: dict[bytes, int] = {}
        return np.array([numbers.setdefault(order.tobytes(), len(numbers)) for order in self.edge_orders], np.int64)

    @cached_property
    def lookup(self) -> Lookup:
        """The cones, each weighted by its cells."""
        orders = self.edge_orders[np.unique(self.order_of_symmetry, return_index=True)[1]]
        indexes = [s.index for s in self.segments]
        n_cones = sum(s.n_cones for s in self.segments)
        return Lookup(self.problem.metrics, orders, self.kinds.weights, indexes, n_cones)

    def system(self, refinement: Refinement, lengths: Sequence[Number]) -> LinearSystem:
        """|D| at these lengths of the skeleton. Its cells are read only when they are asked for."""
        n_cells, n_extremal, *f_vector = self.lookup.sums(lengths).tolist()
        counts = Counts(n_cells, n_extremal, tuple(filter(None, f_vector)))

        def cells() -> tuple[CellTable, Array]:
            ids = self.present(lengths)
            return self.cells(ids), ids

        return LinearSystem(refinement, counts, cells)

    def present(self, lengths: Sequence[Number]) -> Array:
        """The ids of a metric's cells, ascending: the rows of each cone that holds, and their members for its order."""
        found = [np.zeros(0, np.int64)]
        for number, cones, orders in self.lookup.holding(lengths):
            if not len(cones):
                continue
            rows = self.segments[number].rows()
            places, starts = take_runs(rows.by_cone[0], cones)
            ids = chosen = rows.by_cone[1][places]
            if len(self.group) > 1:
                member_starts, members = self.members_by_order(rows)
                runs = rows.orbit[chosen] * len(self.lookup.edge_orders) + np.repeat(orders, np.diff(starts))
                places, starts = take_runs(member_starts, runs)
                ids = np.repeat(rows.first_id[chosen], np.diff(starts)) + members[places]
            found.append(self.first_id[number] + np.sort(ids))
        return np.concatenate(found)

    def is_present(self, cell_id: int, lengths: Sequence[Number]) -> bool:
        """Whether the lookup finds this cell at a metric."""
        ((own, _, rows, symmetries),) = self._located(np.array([cell_id]))
        cone = self.segments[own].rows().cone[rows[0]]
        order = self.order_of_symmetry[symmetries[0]]
        return any(n == own and ((c == cone) & (o == order)).any() for n, c, o in self.lookup.holding(lengths))

    def members_by_order(self, rows: Locator) -> tuple[Array, Array]:
        """For each orbit in turn and each of the lookup's orders, the run of the members that the order gives."""
        n_orders = len(self.lookup.edge_orders)
        orbits, symmetries = np.nonzero(rows.members >= 0)
        runs = orbits * n_orders + self.order_of_symmetry[symmetries]
        members = rows.members[orbits, symmetries][np.argsort(runs, kind="stable")]
        return starts_of(np.bincount(runs, minlength=len(rows.members) * n_orders)), members

    def require_id(self, cell_id: Any) -> int:
        """A user's cell id."""
        return read_id(cell_id, "cell", self.n_cells)

    def row_ids(self) -> Array:
        """The id of each stored row, and then the number of cells."""
        firsts = [first + s.rows().first_id[:-1] for first, s in zip(self.first_id, self.segments, strict=False)]
        return np.concatenate([*firsts, self.first_id[-1:]])

    def cells(self, ids: Array) -> CellTable:
        """The cells with these ids."""
        parts = []
        places = []
        for number, chosen, rows, symmetries in self._located(ids):
            cells = self.segments[number].cells().take(rows)
            if len(self.group) > 1:
                slopes = np.empty_like(cells.slopes)
                for half, sources in enumerate(self.group.T):
                    slopes[:, half] = cells.slopes[np.arange(len(rows)), sources[symmetries]]
                cells = replace(cells, slopes=slopes)
            parts.append(cells)
            places.append(chosen)
        return parts[0] if len(parts) == 1 else CellTable.joined(parts).take(np.argsort(np.concatenate(places)))

    def columns(self, ids: Array) -> dict[str, Array]:
        """The table of these cells. See docs/catalogs.md."""
        return {"cell_id": ids, **self.cells(ids).columns(self.problem.model, self.problem.incidence)}

    def conditions(self, one_id: int) -> list[Relation]:
        """The family's relations and the cell's own."""
        return [*self.problem.family, *self.relations(np.array([one_id]))]

    def of_kinds(self, is_chosen: Array) -> tuple[Array, Array]:
        """The ids of all the cells of some kinds, and the position of each one's kind among `kinds`."""
        known = self.kinds.weights.kinds
        ids = [np.zeros(0, np.int64)]
        kinds = [np.zeros(0, np.int64)]
        for first, segment in zip(self.first_id, self.segments, strict=False):
            if is_chosen[np.searchsorted(known, segment.kinds)].any():
                kind_of_row = np.searchsorted(known, kind_of(segment.cells()))
                rows = segment.rows()
                chosen = np.flatnonzero(is_chosen[kind_of_row])
                ids.append(first + take_runs(rows.first_id, chosen)[0])
                kinds.append(np.repeat(kind_of_row[chosen], rows.orbit_size[chosen]))
        return np.concatenate(ids), np.concatenate(kinds)

    def relations(self, ids: Array) -> list[Relation]:
        """The conditions under which a metric of the family has all these cells; some may be redundant."""
        pairs: dict[tuple[tuple[int, ...], int], None] = {}
        for cones in self._cone_tables(ids):
            literals = np.flatnonzero(np.bincount(cones.literals))
            forms = map(tuple, cones.walls[literals // 3].tolist())
            pairs |= dict.fromkeys(zip(forms, (literals % 3 - 1).tolist(), strict=True))
        return list(dict.fromkeys(Relation.of(form, Comparison.of_sign(sign)) for form, sign in pairs))

    def cones_of(self, ids: Array) -> ConeTable:
        """The cones of these cells, whose ids ascend, each in the lengths of the metric itself."""
        return ConeTable.joined(list(self._cone_tables(ids)))

    @cached_property
    def walls(self) -> list[tuple[int, ...]]:
        """Every wall that a lookup tests, primitive and starting positive."""
        return self.lookup.distinct_walls()

    @cached_property
    def norm(self) -> int:
        """The largest sum of the absolute coefficients of a wall."""
        return max(forms.norm for forms in self.lookup.forms)

    def relabelled(self, problem: DivisorFamily, halves: Array) -> StoredCells:
        """The same catalog for an isomorphic problem, whose half-edge h is this one's `halves[h]`."""
        if np.array_equal(halves, np.arange(len(halves))):
            return replace(self, problem=problem)
        edges = problem.edge_map(self.problem, halves)
        shelf = Shelf()
        indexes = shelf.for_passes_over(len(self.segments))
        segments = [
            replace(segment.with_edges(edges, indexes), cells=shelf.part(_with_halves, segment.cells, halves))
            for segment in self.segments
        ]
        symmetries = np.ascontiguousarray(np.argsort(halves)[self.symmetries[:, halves]])
        return replace(self, problem=problem, symmetries=symmetries, segments=segments)

    def _located(self, ids: Array) -> Iterator[tuple[int, Array, Array, Array]]:
        """For each segment with some of the ids, or else the first: their positions, rows and symmetries."""
        numbers = self.segment_of(ids)
        for number in np.flatnonzero(np.bincount(numbers)).tolist() or [0]:
            chosen = np.flatnonzero(numbers == number)
            yield number, chosen, *self.segments[number].rows().locate(ids[chosen] - self.first_id[number])

    def _cone_tables(self, ids: Array) -> Iterator[ConeTable]:
        """For each segment, the cones of the ids in it. A wall can be there twice."""
        orders = self.lookup.edge_orders
        for number, _, rows, symmetries in self._located(ids):
            segment = self.segments[number]
            pairs = segment.rows().cone[rows].astype(np.int64) * len(orders) + self.order_of_symmetry[symmetries]
            pairs, cone_of_row = np.unique(pairs, return_inverse=True)
            stored = segment.index().table(pairs // len(orders))
            places, starts = take_runs(stored.starts, stored.cone_of_row)
            walls, signs = np.divmod(stored.literals[places].astype(np.int64), 3)
            images = walls * len(orders) + np.repeat(pairs % len(orders), np.diff(starts))
            images, inverse = np.unique(images, return_inverse=True)
            forms = stored.walls[images[:, None] // len(orders), np.argsort(orders, axis=1)[images % len(orders)]]
            yield ConeTable(forms, starts, 3 * inverse + signs, cone_of_row)


def _with_halves(load: Callable[[], CellTable], halves: Array) -> CellTable:
    cells = load()
    return replace(cells, slopes=np.ascontiguousarray(cells.slopes[:, halves]))
