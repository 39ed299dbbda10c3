"""The ways in which a side is made: of the loops at a vertex, of two sides there, or of a block.

A *side* is what hangs from a vertex, its top. Of a class on it, all that bears on the rank is its *degrees*: for each i
from 0 to r, the least degree at which it has rank i, as chips are added to the top. So for the block above, a side is
a demand. See "Blocks" under "Brill-Noether loci" in docs/mathematics.md.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import combinations
from typing import NamedTuple, TypeAlias

from paramsys.divisors.demands import Demands, demand
from paramsys.exact.combinations import Quick
from paramsys.graph.connectivity import Block
from paramsys.loci.block_search import BlockSearch
from paramsys.loci.polytope import Polytope
from paramsys.loci.reduced_types import DivisorType, less
from paramsys.runtime.steps import Steps

Degrees: TypeAlias = tuple[int, ...]
Inputs: TypeAlias = tuple[Degrees, ...]
"""The degrees of each of a side's children."""


class Part(NamedTuple):
    """Classes on one block or on some loops: chips on vertices of the core, and one on each of some paths."""

    chips: dict[int, int]
    paths: tuple[int, ...]
    where: Polytope


class Side:
    """Two sides at one vertex; and the base of the others."""

    def __init__(self, children: Sequence[Side], own_genus: int = 0) -> None:
        self.children = children
        self.genus: int = own_genus + sum(child.genus for child in children)

    def candidates(self, inputs: Inputs, most: Degrees, steps: Steps) -> Iterable[Degrees]:
        """The degrees that a class may have, each after those below it. Some may be past `most`."""
        return [joined(*inputs)]

    def find(self, inputs: Inputs, degrees: Degrees, steps: Steps, is_hasty: bool) -> list[Part] | None:
        """The side's own part of some class whose degrees are at most these, which are a candidate."""
        return next(iter(self.parts(inputs, degrees, steps)))

    def parts(self, inputs: Inputs, degrees: Degrees, steps: Steps) -> Iterable[list[Part]]:
        """The side's own parts of all the classes that have just these degrees."""
        return [[]]


class Loops(Side):
    """The weight and the loops of one vertex. A loop acts as a weight, unless it holds a chip."""

    def __init__(self, weight: int, lengths: dict[int, Quick]) -> None:
        super().__init__((), weight + len(lengths))
        self._lengths = lengths

    def candidates(self, inputs: Inputs, most: Degrees, steps: Steps) -> Iterable[Degrees]:
        n_chips = range(min(len(self._lengths), most[0]) + 1)
        return [tuple(j + demand(i, self.genus - j) for i in range(len(most))) for j in n_chips]

    def parts(self, inputs: Inputs, degrees: Degrees, steps: Steps) -> Iterator[list[Part]]:
        for occupied in combinations(self._lengths, degrees[0]):
            yield [Part({}, (loop,), Polytope.interval(self._lengths[loop])) for loop in occupied]


class OnBlock(Side):
    """A block, with the sides that hang from the vertices in `places`."""

    def __init__(self, block: Block, search: BlockSearch, places: dict[int, Side]) -> None:
        self.own_genus = len(block.edges) - len(block.vertices) + 1
        super().__init__(list(places.values()), self.own_genus)
        self._block = block
        self._search = search
        self._places = list(places)
        self._strata: dict[tuple[Demands, int], list[list[Part]]] = {}

    def candidates(self, inputs: Inputs, most: Degrees, steps: Steps) -> Iterable[Degrees]:
        """The block needs the chips that are demanded, and by Riemann-Roch at most its genus more."""
        found: list[Degrees] = [()]
        for least, limit in zip(joined(tuple(range(len(most))), *inputs), most, strict=True):
            values = range(least, min(least + self.own_genus, limit) + 1)
            found = [(*start, value) for start in found for value in values if not start or value > start[-1]]
            steps.take(len(found) // 16)
        return found

    def find(self, inputs: Inputs, degrees: Degrees, steps: Steps, is_hasty: bool) -> list[Part] | None:
        demands, degree = self._question(inputs, degrees)
        found = self._search.find(demands, degree, steps, is_hasty)
        return found and self._part(*found, demands[0][-1])

    def parts(self, inputs: Inputs, degrees: Degrees, steps: Steps) -> list[list[Part]]:
        """The classes with at most these degrees, less those that have some rank i with a chip fewer."""
        demands, degree = question = self._question(inputs, degrees)
        if question in self._strata:
            return self._strata[question]
        least, on_top = joined(tuple(range(len(degrees))), *inputs), demands[0][-1]
        found = []
        for divisor_type in self._search.types(demands, degree, steps, base=0):
            regions = self._search.regions(divisor_type, demands, steps) if divisor_type.chips[0] == on_top else []
            for i in range(1, len(degrees)):
                # Otherwise no class has rank i with a chip fewer: the children, or rank i - 1, need them all.
                if degrees[i] > max(least[i], degrees[i - 1] + 1):
                    poorer = divisor_type._replace(chips=less(divisor_type.chips, 0, degrees[-1] - degrees[i] + 1))
                    lower = (tuple(range(i + 1)), *(costs[: i + 1] for costs in demands[1:]))
                    regions = [
                        rest
                        for region in regions
                        for rest in region.without(self._search.regions(poorer, lower, steps, region))
                    ]
            found += [self._part(divisor_type, region, on_top) for region in regions]
        self._strata[question] = found
        return found

    def _demands(self, inputs: Inputs, r: int) -> Demands:
        """To take i chips from a vertex costs i, or where a side hangs from it, what that side needs for rank i."""
        demands = [tuple(range(r + 1))] * len(self._block.vertices)
        for place, degrees in zip(self._places, inputs, strict=True):
            demands[place] = tuple(degree - degrees[0] for degree in degrees)
        return tuple(demands)

    def _question(self, inputs: Inputs, degrees: Degrees) -> tuple[Demands, int]:
        """All the degrees at once are one question of rank r: to take i chips at the top leaves it those for r - i."""
        at_top = tuple(degrees[-1] - degree for degree in reversed(degrees))
        return (at_top, *self._demands(inputs, len(degrees) - 1)[1:]), degrees[-1] - _held(inputs)

    def _part(self, divisor_type: DivisorType, where: Polytope, n_borrowed: int) -> list[Part]:
        """The chips that were borrowed for the top belong to the block above."""
        chips = dict(zip(self._block.vertices, less(divisor_type.chips, 0, n_borrowed), strict=True))
        return [Part(chips, tuple(self._block.edges[edge] for edge in divisor_type.edges), where)]


class Root(OnBlock):
    """The block from which all the rest hangs. Its degrees are always d - r, ..., d, and mean rank r in degree d.

    It has no top, so it borrows no chip, and its types may be reduced at any vertex.
    """

    def find(self, inputs: Inputs, degrees: Degrees, steps: Steps, is_hasty: bool) -> list[Part] | None:
        found = self._search.find(self._demands(inputs, len(degrees) - 1), degrees[-1] - _held(inputs), steps, is_hasty)
        return found and self._part(*found, 0)

    def parts(self, inputs: Inputs, degrees: Degrees, steps: Steps) -> list[list[Part]]:
        demands = self._demands(inputs, len(degrees) - 1)
        return [
            self._part(divisor_type, region, 0)
            for divisor_type in self._search.types(demands, degrees[-1] - _held(inputs), steps)
            for region in self._search.regions(divisor_type, demands, steps)
        ]


def joined(*sides: Degrees) -> Degrees:
    """The degrees of sides that meet at one vertex. The chips may be taken from them in any numbers."""
    return reduce(lambda a, b: tuple(max(a[j] + b[i - j] for j in range(i + 1)) for i in range(len(a))), sides)


def _held(inputs: Inputs) -> int:
    """The chips that lie in the children, and so are not the block's to place."""
    return sum(degrees[0] for degrees in inputs)
