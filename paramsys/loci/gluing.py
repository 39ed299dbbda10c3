"""W^r_d on a tree of blocks, where the work at a cut vertex adds up. See "Blocks" in docs/mathematics.md."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain, product
from math import comb
from operator import le

from paramsys.divisors.core_graph import core_of
from paramsys.exact.combinations import Scale
from paramsys.graph.connectivity import Block, blocks
from paramsys.graph.metric_graph import MetricGraph
from paramsys.loci.block_search import BlockSearch
from paramsys.loci.piece import Frame, LocusPiece
from paramsys.loci.polytope import Polytope
from paramsys.loci.question import Question
from paramsys.loci.sides import Degrees, Inputs, Loops, OnBlock, Part, Root, Side, joined
from paramsys.runtime.routes import takes
from paramsys.runtime.steps import Steps

_TYPES_OF_A_QUESTION = 50
"""To put one more question to a block costs as much as to try so many types."""
_TERMS_OF_A_STEP = 500
"""To join degrees counts as a step for so many sums."""

Offers = dict[Degrees, list[Part]]
"""The least degrees that the classes of a side have, each with such a class."""
_Origins = dict[Side, dict[Degrees, list[Inputs]]]
"""For each side, the degrees that its classes may have, with those of its children that they may come from."""
_OwnParts = dict[Side, dict[Degrees, list[tuple[Inputs, list[list[Part]]]]]]
"""The same, with the side's own parts of the classes that do."""


class GluedGraph:
    """A metric graph, or with `is_lattice` its points at integer distances, and what its blocks have answered."""

    def __init__(self, graph: MetricGraph, n_jobs: int | None, is_lattice: bool = False) -> None:
        self._graph = graph
        self._core = core = core_of(graph.skeleton)
        self._scale = Scale(graph.lengths)
        self._lengths = Frame(graph.skeleton, core.vertices, core.paths, False).lengths(self._scale.values)
        self._is_lattice = is_lattice
        self._n_jobs = n_jobs
        self.reach = Fraction(1)
        """The share of the sides that had a class to offer in the last `find`."""

    def find(self, question: Question, steps: Steps, is_hasty: bool = False) -> LocusPiece | None:
        """One class of the locus. A hasty search looks only at divisors on the vertices of the core."""
        if question.is_empty:
            return None
        r, d = question.searched.r, question.searched.d
        if r == 0:
            return self._piece(question, [Part({0: d}, (), Polytope(0))])
        *lower, root = self._sides(r, d)
        offers = _offers(lower, root.genus, r, d, steps, is_hasty)
        self.reach = Fraction(1 + sum(map(bool, offers.values())), 1 + len(offers))
        for inputs in _inputs(root, offers, d, steps):
            if (own := root.find(inputs, tuple(range(d - r, d + 1)), steps, is_hasty)) is not None:
                return self._piece(question, own + _below(root, inputs, offers))
        return None

    def pieces(self, question: Question, steps: Steps) -> Iterator[LocusPiece]:
        """Disjoint pieces that make up the locus."""
        if question.is_empty:
            return
        r, d = question.searched.r, question.searched.d
        *lower, root = sides = self._sides(r, d)
        wanted = tuple(range(d - r, d + 1))
        origins = _origins(lower, _offers(lower, root.genus, r, d, steps, False), root.genus, r, d, steps)
        origins[root] = {wanted: list(_inputs(root, origins, d, steps))}
        classes = _classes(sides, _own_parts(sides, origins, steps), steps)
        yield from (self._piece(question, parts) for parts in classes[root, wanted])

    def _sides(self, r: int, d: int) -> list[Side]:
        """The sides, each after its children. For few types or a high rank, the whole core is one block.

        Gluing is 500 times as fast on a chain of 14 loops.
        """
        n, m = len(self._core.vertices), self._core.n_edges
        n_free = max(0, min(d - r, m - n + 1))
        n_types = comb(n + m + n_free, n_free)
        pays = n_types >= _TYPES_OF_A_QUESTION and 0 < _TYPES_OF_A_QUESTION * self._n_questions(r) < n_types
        return self._glued if takes("gluing of loci", pays) and len(self._blocks) > 1 else self._whole

    def _n_questions(self, r: int) -> int:
        """About how many tuples of degrees the blocks below the root are asked for."""
        return sum((_genus(block) + 1) ** (r + 1) for block in self._blocks[:-1])

    @cached_property
    def _whole(self) -> list[Side]:
        core = self._core
        return self._tree(
            [Block(list(range(len(core.vertices))), list(range(core.n_edges)), core.ends[: 2 * core.n_edges])]
        )

    @cached_property
    def _glued(self) -> list[Side]:
        return self._tree(self._blocks)

    @cached_property
    def _blocks(self) -> list[Block]:
        """The root comes last. It gets the fewest questions, so it is the most central of the largest blocks."""
        ends, n = self._core.ends[: 2 * self._core.n_edges], len(self._core.vertices)
        found = blocks(ends, n)
        if len(found) < 2:
            return found
        # Each block comes after those that hang from it. `below` is the genus that hangs from a vertex.
        total, below, merits = sum(map(_genus, found)), [0] * n, []
        for block in found:
            lower = [below[vertex] for vertex in block.vertices[1:]]
            below[block.vertices[0]] += _genus(block) + sum(lower)
            merits.append((_genus(block), -max(*lower, total - _genus(block) - sum(lower))))
        root = found[merits.index(max(merits))]
        return sorted(blocks(ends, n, root.vertices[0]), key=lambda block: block.edges == root.edges)

    def _tree(self, its_blocks: Sequence[Block]) -> list[Side]:
        """The sides of blocks that come leaves first. `hanging` has the side at each vertex that no block has taken."""
        core = self._core
        loops: dict[int, dict[int, object]] = {vertex: {} for vertex, weight in enumerate(core.weights) if weight}
        for loop in core.loops:
            loops.setdefault(core.ends[2 * loop], {})[loop] = self._lengths[loop]
        hanging: dict[int, Side] = {vertex: Loops(core.weights[vertex], some) for vertex, some in loops.items()}
        sides = list(hanging.values())
        for block in its_blocks:
            top, is_root = block.vertices[0], block is its_blocks[-1]
            lengths = [self._lengths[edge] for edge in block.edges]
            search = BlockSearch(block.ends, len(block.vertices), lengths, self._is_lattice, self._n_jobs)
            places = {i: hanging.pop(v) for i, v in enumerate(block.vertices) if v in hanging and (i or is_root)}
            sides.append((Root if is_root else OnBlock)(block, search, places))
            if top in hanging:
                sides.append(Side([hanging[top], sides[-1]]))
            hanging[top] = sides[-1]
        return sides

    def _piece(self, question: Question, parts: Sequence[Part]) -> LocusPiece:
        core, chips = self._core, Counter[int]()
        for part in parts:
            chips.update(part.chips)
        frame = Frame(self._graph.skeleton, core.vertices, core.paths, question.is_residual)
        paths = [path for part in parts for path in part.paths]
        where = Polytope.product([part.where for part in parts])
        return LocusPiece(self._graph, self._scale, frame, [chips[v] for v in range(len(core.vertices))], paths, where)


def _offers(sides: Sequence[Side], genus: int, r: int, d: int, steps: Steps, is_hasty: bool) -> dict[Side, Offers]:
    """Degrees that are at least others in every place are of no use, since a chip can as well lie on the top."""
    offers: dict[Side, Offers] = {}
    for side in sides:
        found: Offers = {}
        for inputs, degrees in _candidates(side, offers, genus, r, d, steps):
            if not _is_covered(degrees, found) and (own := side.find(inputs, degrees, steps, is_hasty)) is not None:
                found = {other: parts for other, parts in found.items() if not all(map(le, degrees, other))}
                found[degrees] = own + _below(side, inputs, offers)
        offers[side] = found
    return offers


def _origins(
    sides: Sequence[Side], offers: Mapping[Side, Offers], genus: int, r: int, d: int, steps: Steps
) -> _Origins:
    """No class has degrees below all the offers, so those are left out."""
    origins: _Origins = {}
    for side in sides:
        found = origins[side] = {}
        for inputs, degrees in _candidates(side, origins, genus, r, d, steps):
            if _is_covered(degrees, offers[side]):
                found.setdefault(degrees, []).append(inputs)
    return origins


def _own_parts(sides: Sequence[Side], origins: _Origins, steps: Steps) -> _OwnParts:
    """From the root down, so that each side is asked only for the degrees that a class above has a use for."""
    own: _OwnParts = {side: {} for side in sides}
    own[sides[-1]] = {degrees: [] for degrees in origins[sides[-1]]}
    for side in reversed(sides):
        for degrees, found in own[side].items():
            for inputs in origins[side][degrees]:
                if parts := _counted(side.parts(inputs, degrees, steps), steps):
                    found.append((inputs, parts))
                    for child, its_degrees in zip(side.children, inputs, strict=True):
                        own[child].setdefault(its_degrees, [])
    return own


def _classes(sides: Sequence[Side], own: _OwnParts, steps: Steps) -> dict[tuple[Side, Degrees], list[list[Part]]]:
    """From the leaves up: a family of classes on a side is one of its own parts, and a family on each child."""
    classes: dict[tuple[Side, Degrees], list[list[Part]]] = {}
    for side in sides:
        for degrees, found in own[side].items():
            factors = (
                [parts, *(classes[pair] for pair in zip(side.children, inputs, strict=True))] for inputs, parts in found
            )
            choices = chain.from_iterable(product(*some) for some in factors)
            classes[side, degrees] = _counted((list(chain(*choice)) for choice in choices), steps)
    return classes


def _candidates(
    side: Side, known: Mapping[Side, Iterable[Degrees]], genus: int, r: int, d: int, steps: Steps
) -> Iterator[tuple[Inputs, Degrees]]:
    """They leave the rest of the graph the chips that Clifford's theorem says it needs."""
    most = tuple(d - (r - i) - min(r - i, genus - side.genus) for i in range(r + 1))
    for inputs in _inputs(side, known, d, steps):
        for degrees in side.candidates(inputs, most, steps):
            if all(map(le, degrees, most)):
                yield inputs, degrees


def _inputs(side: Side, known: Mapping[Side, Iterable[Degrees]], d: int, steps: Steps) -> Iterator[Inputs]:
    """Each choice of degrees for the children that d chips suffice for, depth first."""
    waiting: list[tuple[Inputs, Degrees | None]] = [((), None)]
    while waiting:
        inputs, total = waiting.pop()
        if len(inputs) == len(side.children):
            steps.take()
            yield inputs
            continue
        for degrees in reversed(list(known[side.children[len(inputs)]])):
            steps.take(len(degrees) ** 2 // _TERMS_OF_A_STEP)
            if (together := degrees if total is None else joined(total, degrees))[-1] <= d:
                waiting.append(((*inputs, degrees), together))


def _is_covered(degrees: Degrees, offers: Offers) -> bool:
    return any(all(map(le, offer, degrees)) for offer in offers)


def _below(side: Side, inputs: Inputs, offers: Mapping[Side, Offers]) -> list[Part]:
    return [part for child, degrees in zip(side.children, inputs, strict=True) for part in offers[child][degrees]]


def _counted(classes: Iterable[list[Part]], steps: Steps) -> list[list[Part]]:
    found = []
    for parts in classes:
        steps.take()
        found.append(parts)
    return found


def _genus(block: Block) -> int:
    return len(block.edges) - len(block.vertices) + 1
