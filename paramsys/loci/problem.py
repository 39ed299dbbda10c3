"""What a Brill-Noether catalog is the catalog of: a skeleton, r and d."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from paramsys.base.arrays import Array
from paramsys.graph.arguments import refuse_own_divisor
from paramsys.graph.records import recordable
from paramsys.graph.skeleton import Skeleton, as_skeleton
from paramsys.graph.symmetry import ColouredGraph
from paramsys.graph.types import SkeletonLike
from paramsys.loci.question import Question


@dataclass(frozen=True)
class LocusProblem:
    """A `store.stored.Problem`."""

    skeleton: Skeleton
    question: Question

    @property
    def cache_key(self) -> str:
        return f"W{self.question.r}_{self.question.d}_{self._coloured.fingerprint}"

    def isomorphism(self, other: LocusProblem) -> Array | None:
        return self._coloured.isomorphism(other._coloured) if self.question == other.question else None

    def storable(self) -> LocusProblem:
        skeleton = recordable(self.skeleton)
        return self if skeleton is self.skeleton else LocusProblem(skeleton, self.question)

    @cached_property
    def _coloured(self) -> ColouredGraph:
        """No vertex has a colour of its own, so an isomorphism keeps just the edges and the weights."""
        return ColouredGraph(self.skeleton, [""] * len(self.skeleton.vertices))


def read_question(skeleton: SkeletonLike, r: int, d: int) -> tuple[Skeleton, Question]:
    """The skeleton and the question that a user's arguments state."""
    refuse_own_divisor(skeleton)
    graph = as_skeleton(skeleton)
    return graph, Question.read(graph.genus, r, d)
