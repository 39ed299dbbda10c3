"""What a catalog is the catalog of: a skeleton, a divisor and a family of metrics."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from paramsys.base.arrays import Array
from paramsys.cells.cones import cell_cones
from paramsys.errors import DivisorError, FamilyError, LimitError
from paramsys.exact.numbers import primitive
from paramsys.exact.relations import Relation, read_relations
from paramsys.graph.divisor import Divisor, placed
from paramsys.graph.incidence import Incidence, incidence_of
from paramsys.graph.metric_graph import unpacked
from paramsys.graph.points import Point, RelativePoint
from paramsys.graph.records import recordable
from paramsys.graph.skeleton import Skeleton, as_skeleton
from paramsys.graph.subdivision import Subdivision
from paramsys.graph.symmetry import ColouredGraph
from paramsys.lookup.cones import ConeTable, Family


@dataclass(frozen=True)
class DivisorFamily:
    """Cells live on `model`, the skeleton cut at the divisor. Metrics and walls are on the skeleton itself."""

    skeleton: Skeleton
    divisor: Divisor
    family: tuple[Relation, ...] = ()

    @staticmethod
    def read(skeleton: Any, divisor: Any = None, where: Any = None) -> DivisorFamily:
        """The problem that a user's arguments state."""
        skeleton, divisor = unpacked(skeleton, divisor)
        skeleton = as_skeleton(skeleton)
        divisor = skeleton.divisor(divisor)
        for point in divisor:
            if isinstance(point, Point):
                raise DivisorError(
                    f"a catalog serves every metric, so it cannot hold the point {point} at a fixed distance. "
                    "Use RelativePoint for a fixed fraction of an edge, or linear_system for one metric."
                )
        problem = DivisorFamily(skeleton, divisor, read_relations(where, skeleton.edge_names))
        if problem.family:
            from paramsys.solver.feasibility import decide_relations

            if decide_relations(problem.family, len(skeleton.edges)).witness is None:
                raise FamilyError(f"the family is empty: no positive lengths satisfy {', '.join(problem.where)}")
        return problem

    @property
    def where(self) -> tuple[str, ...]:
        """The family, as text."""
        return tuple(relation.text(self.skeleton.edge_names) for relation in self.family)

    @property
    def metrics(self) -> Family:
        """The metrics that the catalog answers."""
        return Family(self.skeleton.edge_names, self.family)

    @property
    def is_restricted(self) -> bool:
        """Whether the model's lengths are tied, by the family or by fixed fractions, so that some tuples drop out."""
        return bool(self.family) or not self.subdivision.is_trivial

    @cached_property
    def subdivision(self) -> Subdivision:
        """How the model arises from the skeleton."""
        return Subdivision.at(self.skeleton, self.divisor)

    @property
    def model(self) -> Skeleton:
        """The skeleton on which the divisor is vertex-supported."""
        return self.subdivision.model

    @cached_property
    def incidence(self) -> Incidence:
        """The model and its chips, for the kernels."""
        return incidence_of(self.model, self.subdivision.chips(self.divisor))

    @cached_property
    def shares(self) -> list[Fraction]:
        """The fraction of its parent edge that each edge of the model is."""
        return [Fraction(end - start) for start, end in self.subdivision.spans((1,) * len(self.skeleton.edges))]

    @cached_property
    def coloured(self) -> ColouredGraph:
        """The model, coloured so that its isomorphisms come from those of the skeleton and the divisor."""
        are_inner = (isinstance(point, RelativePoint) for point in self.subdivision.points)
        colours = list(zip(self.incidence.chips.tolist(), are_inner, strict=True))
        return ColouredGraph(self.model, colours, self.shares)

    @property
    def cache_key(self) -> str:
        """Text that isomorphic problems share. It says nothing of the family."""
        return self.coloured.fingerprint

    def storable(self) -> DivisorFamily:
        """The problem, with numbers for its vertices where the format cannot hold their labels."""
        skeleton = recordable(self.skeleton)
        if skeleton is self.skeleton:
            return self
        labels = dict(zip(self.skeleton.vertices, skeleton.vertices, strict=True))
        divisor = placed({labels.get(point, point): count for point, count in self.divisor.items()}, skeleton)
        return DivisorFamily(skeleton, divisor, self.family)

    def symmetries(self) -> Array:
        """A group of permutations of the model's half-edges that keep the divisor and the family."""
        return self.coloured.automorphisms(lambda halves: self._maps_family_onto(self, halves))

    def isomorphism(self, other: DivisorFamily) -> Array | None:
        """A map of half-edges that carries this problem to `other`, where one is found."""
        halves = self.coloured.isomorphism(other.coloured)
        return halves if halves is not None and self._maps_family_onto(other, halves) else None

    def edge_map(self, other: DivisorFamily, halves: Array) -> Array:
        """The image in `other` of each edge of the skeleton, under a map of half-edges."""
        images = np.empty(len(self.skeleton.edges), np.int64)
        images[list(self.subdivision.parents)] = np.array(other.subdivision.parents, np.int64)[halves[::2] // 2]
        return images

    def edge_permutations(self, symmetries: Array) -> Array:
        """`edge_map` for each of this problem's own symmetries."""
        return np.array([self.edge_map(self, halves) for halves in symmetries])

    def cones(self, slopes: Array) -> ConeTable:
        """The cones of these tuples of the model, in the lengths of the skeleton."""
        cones = cell_cones(self.incidence, slopes)
        if self.subdivision.is_trivial:
            return cones
        walls = np.zeros((len(cones.walls), len(self.skeleton.edges)), object)
        for piece, (parent, weight) in enumerate(zip(self.subdivision.parents, primitive(self.shares), strict=True)):
            walls[:, parent] += cones.walls[:, piece].astype(object) * weight
        if np.abs(walls).max(initial=0) >= 2**31:
            raise LimitError("the fractions of the divisor's points are too fine for a catalog; use linear_system")
        return ConeTable(walls, cones.starts, cones.literals, cones.cone_of_row).shared()

    def _maps_family_onto(self, other: DivisorFamily, halves: Array) -> bool:
        if not self.family or not other.family:
            return self.family == other.family
        images = self.edge_map(other, halves)
        return set(self.family) == {Relation.of((r.form[e] for e in images), r.comparison) for r in other.family}
