"""Which W^r_d is asked for, and the smaller one that theorems reduce it to.

See "What theorems settle" in docs/mathematics.md.
"""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral
from typing import Any

from paramsys.base.messages import quoted
from paramsys.errors import InputError
from paramsys.graph.metric_graph import refuse_own_divisor
from paramsys.graph.skeleton import Skeleton, as_skeleton
from paramsys.graph.types import SkeletonLike


@dataclass(frozen=True)
class Question:
    """The classes of degree `d` and rank at least `r`, on a graph of this genus.

    Without `uses_duality` the search is longer, and its pieces consist of effective divisors in every degree.
    """

    genus: int
    r: int
    d: int
    uses_duality: bool = True

    @staticmethod
    def read(genus: int, r: Any, d: Any) -> Question:
        """The question that a user's arguments state."""
        return Question(genus, read_rank(r), read_integer(d, "the degree d"))

    @property
    def is_everything(self) -> bool:
        """Whether Riemann-Roch gives every class that rank."""
        return self.r <= self.d - self.genus

    @property
    def is_residual(self) -> bool:
        """Whether the locus is found as K less the locus `searched`, by Serre duality."""
        return self.uses_duality and not self.is_everything and self.d >= self.genus

    @property
    def searched(self) -> Question:
        """The question that is left for the search."""
        if self.is_residual:
            return Question(self.genus, self.genus - self.d + self.r - 1, 2 * self.genus - 2 - self.d)
        return Question(self.genus, 0, self.d) if self.is_everything else self

    @property
    def is_empty(self) -> bool:
        """Whether Clifford's theorem leaves no class."""
        return not self.is_everything and 2 * self.r > self.d

    def __str__(self) -> str:
        return f"W^{self.r}_{self.d}"


def open_degrees(genus: int, r: int) -> range:
    """The degrees in which theorems do not say whether there is a class of rank r. In the next one there always is.

    Clifford's theorem rules out lower degrees, and from the next one on the Brill-Noether number is not negative.
    """
    certain = r + genus - genus // (r + 1)
    return range(min(2 * r, certain), certain)


def read_question(skeleton: SkeletonLike, r: int, d: int) -> tuple[Skeleton, Question]:
    """The skeleton and the question that a user's arguments state."""
    refuse_own_divisor(skeleton)
    graph = as_skeleton(skeleton)
    return graph, Question.read(graph.genus, r, d)


def read_rank(r: Any) -> int:
    """A user's r."""
    if (rank := read_integer(r, "the rank r")) < 0:
        raise InputError(f"the rank r must be 0 or more, not {quoted(rank)}: every divisor has rank at least -1")
    return rank


def read_integer(value: Any, what: str) -> int:
    """A user's integer."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{what} must be an integer, not {quoted(value)}")
    return int(value)
