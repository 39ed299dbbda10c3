"""Cones of metrics: the family that a lookup takes, and relatively open cones as signs on walls that they share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np

from paramsys.base.arrays import Array, starts_of, take_runs
from paramsys.errors import MetricError
from paramsys.exact.numbers import Number, show
from paramsys.exact.relations import Comparison, Relation


@dataclass(frozen=True)
class Family:
    """The positive lengths of these edges that satisfy these relations."""

    edge_names: tuple[str, ...]
    relations: tuple[Relation, ...] = ()

    def require(self, lengths: Sequence[Number]) -> None:
        """Refuse a metric that is outside."""
        names = self.edge_names
        for relation in self.relations:
            if not relation.holds(lengths):
                values = ", ".join(f"{names[e]} = {show(lengths[e])}" for e, c in enumerate(relation.form) if c)
                raise MetricError(
                    f"the metric is outside the catalog's family: {relation.text(names)} fails, as {values}"
                )


@dataclass(frozen=True)
class ConeTable:
    """Distinct walls, distinct cones, and the cone of each row.

    A literal `3 * wall + sign + 1` says that a wall has that sign. Cone c is the conjunction of
    `literals[starts[c] : starts[c + 1]]`.
    """

    walls: Array
    starts: Array
    literals: Array
    cone_of_row: Array

    @staticmethod
    def from_arrays(arrays: Mapping[str, Array]) -> ConeTable:
        """The inverse of `vars`, which passes over any other arrays."""
        return ConeTable(*(arrays[field.name] for field in fields(ConeTable)))

    @staticmethod
    def joined(tables: Sequence[ConeTable]) -> ConeTable:
        """The rows of one or more tables, in turn."""
        first_wall = starts_of(np.array([len(table.walls) for table in tables]))
        first_cone = starts_of(np.array([table.n_cones for table in tables]))
        return ConeTable(
            np.concatenate([table.walls for table in tables]),
            starts_of(np.concatenate([np.diff(table.starts) for table in tables])),
            np.concatenate([table.literals + 3 * first_wall[i] for i, table in enumerate(tables)]),
            np.concatenate([table.cone_of_row + first_cone[i] for i, table in enumerate(tables)]),
        ).shared()

    @property
    def n_cones(self) -> int:
        """The number of distinct cones."""
        return len(self.starts) - 1

    def relations(self, cone: int) -> list[Relation]:
        """The conditions of one cone. With positive lengths they describe it exactly; some may be redundant."""
        literals = self.literals[self.starts[cone] : self.starts[cone + 1]]
        return [
            Relation.of(form, Comparison.of_sign(literal % 3 - 1))
            for form, literal in zip(self.walls[literals // 3].tolist(), literals.tolist(), strict=True)
        ]

    def cones_with(self, signs: Array) -> Array:
        """Whether each cone allows these signs of the walls."""
        return np.diff(starts_of(signs[self.literals // 3] != self.literals % 3 - 1)[self.starts]) == 0

    def shared(self) -> ConeTable:
        """The same cones with each wall primitive, and no wall or cone twice, in order of first use."""
        from paramsys.lookup.sharing_kernels import make_primitive, sort_runs

        forms = self.walls.astype(np.int32)
        is_flipped = make_primitive(forms)
        wall_ids, first_walls = distinct_rows(forms)
        renamed = 3 * wall_ids[:, None] + np.where(is_flipped[:, None], [2, 1, 0], [0, 1, 2])
        literals = renamed.astype(np.int32).take(self.literals)
        sort_runs(literals, self.starts)
        cone_ids, first_cones = distinct_runs(literals, self.starts)
        positions, starts = take_runs(self.starts, first_cones)
        return ConeTable(forms[first_walls], starts, literals[positions], cone_ids[self.cone_of_row])


def distinct_runs(values: Array, starts: Array) -> tuple[Array, Array]:
    """An id for each run of 32-bit integers, equal for equal runs, and the first run with each id."""
    from paramsys.lookup.sharing_kernels import intern

    return intern(np.ascontiguousarray(values, np.int32), starts)


def distinct_rows(rows: Array) -> tuple[Array, Array]:
    """`distinct_runs` for the rows of a matrix."""
    return distinct_runs(rows.reshape(-1), np.arange(len(rows) + 1, dtype=np.int64) * rows.shape[1])
