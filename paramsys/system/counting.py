"""The counts of |D| without a list of its cells: block by block, for one metric or for many."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from math import log10

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.limits import HOW_TO_RAISE
from paramsys.cells.invariants import Counts
from paramsys.cells.size import log10_fewest_choices, log10_fewest_corners
from paramsys.divisors.reduction import greatest_slopes
from paramsys.errors import LimitError
from paramsys.exact.numbers import Number
from paramsys.exact.rounding import looks_rounded
from paramsys.exact.signs import Forms
from paramsys.graph.connectivity import Block, blocks, bridges
from paramsys.graph.incidence import Incidence, incidence_from
from paramsys.graph.skeleton import Skeleton, half_edge_ends
from paramsys.lookup.cones import ConeTable
from paramsys.runtime.steps import OutOfSteps, Steps
from paramsys.system.choices import tally
from paramsys.system.corners import find_corners, is_near_miss
from paramsys.system.gluing import Tally, glue

_STEPS_OF_A_SLOPE = 2500
"""The limit allows a slope of a corner for so many steps, which bounds the memory."""
_STEPS_OF_A_KEY = 100_000
"""The same for a row of the tries of one metric. A block may have half of them, since its own are copied."""
_STEPS_OF_A_BIT = 200
"""The same for the table of a side, which has about degree**3 bits."""
_STEPS_OF_A_CHOICE = 2000
"""The least that one costs where there are enough of them to matter."""


class KnownCorners:
    """The corners that a block has for any metric, with their cones, as its catalog gives them."""

    def __init__(self, slopes: Array, cones: ConeTable) -> None:
        self.slopes = slopes.astype(np.int32)
        self.cones = cones
        self.walls = Forms(cones.walls)


class BlockTree:
    """The blocks of a graph with a divisor, each with all the chips of a side on the vertex that it hangs from."""

    def __init__(self, graph: Incidence) -> None:
        self.graph = graph
        self.degree = int(graph.chips.sum())
        self.blocks = blocks(graph.ends.tolist(), len(graph.chips), int(np.argmax(graph.chips)))
        self.chips: list[list[int]] = []
        self.cuts: list[list[int]] = []
        """For each block, its top and the vertices from which others hang."""
        below, tops = graph.chips.tolist(), {block.vertices[0] for block in self.blocks}
        for block in self.blocks:
            lower = [below[vertex] for vertex in block.vertices[1:]]
            below[block.vertices[0]] += sum(lower)
            self.chips.append([self.degree - sum(lower), *lower])
            self.cuts.append([number for number, vertex in enumerate(block.vertices) if vertex in tops])

    def supplies(self, lengths: Sequence[Number]) -> list[list[int]] | None:
        """`chips`, but only those that can reach the block at this metric. None where |D| is empty.

        The divisor that is reduced at a vertex brings it the most from every side at once.
        """
        if len(self.blocks) == 1:
            return self.chips
        ends, most = self.graph.ends.tolist(), self.graph.chips.tolist()
        if (slopes := greatest_slopes(ends, lengths, most)) is None:
            return None
        for vertex, slope in zip(ends, slopes, strict=True):
            most[vertex] += slope
        supplies = [[most[vertex] for vertex in block.vertices] for block in self.blocks]
        for block, chips in zip(self.blocks, supplies, strict=True):
            for half, number in enumerate(block.ends):
                chips[number] -= slopes[2 * block.edges[half >> 1] + (half & 1)]
        return supplies


class Counter:
    """Takes metrics one at a time, and then counts them together. Those that agree on a block share its tally."""

    def __init__(self, tree: BlockTree, known: Mapping[int, KnownCorners], n_jobs: int | None) -> None:
        self._tree = tree
        self._known = known
        self._n_jobs = n_jobs
        self._tallies: list[dict[Hashable, Tally]] = [{} for _ in tree.blocks]
        self.n_metrics = 0
        self.n_keys = 0
        """The rows of all the tries, which are most of its memory."""

    def add(self, lengths: Sequence[Number], steps: Steps) -> bool:
        """Take one more metric, and say whether it misses a wall only by rounding. After an error it is not taken."""
        tree, is_near = self._tree, False
        if is_too_high(tree.degree, steps.limit) or self._fewest_weighing_steps() > steps.limit:
            raise OutOfSteps
        needs_supplies = len(self._known) < len(tree.blocks)
        supplies = None if tree.degree < 0 else tree.supplies(lengths) if needs_supplies else tree.chips
        found, most_keys = [], self.n_keys + steps.limit // _STEPS_OF_A_KEY
        for number, chips in enumerate(supplies or ()):
            if self.n_keys > most_keys:
                raise OutOfSteps
            block = tree.blocks[number]
            own = [lengths[edge] for edge in block.edges] if len(block.edges) > 1 else [1]
            if number in self._known:
                found.append(self._looked_up(number, own, steps))
                is_near |= any(map(looks_rounded, own)) and self._known[number].walls.has_near_miss(own)
                continue
            if (key := (*chips, *own)) not in self._tallies[number]:
                graph = _incidence(block, chips)
                corners = self._corners(graph, own, steps)
                self._tallies[number][key] = self._tally(number, graph, corners, steps)
                is_near |= is_near_miss(graph, corners, own)
            found.append(self._tallies[number][key])
        for one in found:
            one.metrics.append(self.n_metrics)
        self.n_metrics += 1
        return is_near

    def counts(self) -> list[Counts]:
        """The counts of each metric that was taken."""
        tree = self._tree
        if tree.degree < 0 or not tree.blocks:
            return [Counts(0, 0, ()) if tree.degree < 0 else Counts(1, 1, (1,))] * self.n_metrics
        tallies = [[one for one in some.values() if one.metrics] for some in self._tallies]
        return glue(tree.blocks, tallies, tree.degree, self.n_metrics)

    def _fewest_weighing_steps(self) -> int:
        """By Riemann-Roch, the top of each block can hold any number of chips up to deg D - g."""
        tree = self._tree
        genus = len(tree.graph.ends) // 2 - len(tree.graph.chips) + 1
        return len(tree.blocks) * (tree.degree - genus) * _weighing_steps(tree.degree)

    def _looked_up(self, number: int, lengths: Sequence[Number], steps: Steps) -> Tally:
        known, tallies = self._known[number], self._tallies[number]
        signs = known.walls.signs(lengths)[:, 0]
        if (key := signs.tobytes()) not in tallies:
            graph = _incidence(self._tree.blocks[number], self._tree.chips[number])
            corners = known.slopes[known.cones.cones_with(signs)[known.cones.cone_of_row]]
            tallies[key] = self._tally(number, graph, corners, steps)
        return tallies[key]

    def _corners(self, graph: Incidence, lengths: Sequence[Number], steps: Steps) -> Array:
        most = steps.limit // (_STEPS_OF_A_SLOPE * len(graph.ends))
        if log10_fewest_corners(graph) > log10(most + 1):
            raise OutOfSteps
        if log10_fewest_choices(graph) > log10(steps.n_left / _STEPS_OF_A_CHOICE + 1):
            raise OutOfSteps
        return find_corners(graph, lengths, 0, most, steps)

    def _tally(self, number: int, graph: Incidence, corners: Array, steps: Steps) -> Tally:
        tree = self._tree
        trie = tally(graph, tree.cuts[number], corners, steps.limit // (2 * _STEPS_OF_A_KEY), steps, self._n_jobs)
        steps.take(len(trie) * _weighing_steps(tree.degree))
        self.n_keys += len(trie)
        return Tally(trie, (tree.chips[number] - graph.chips).tolist(), [])


def most_dimension(skeleton: Skeleton, degree: int) -> int:
    """No cell has a higher dimension, for any metric. Only on a bridge does each chip add one."""
    has_bridge = bool(bridges(half_edge_ends(skeleton).tolist(), len(skeleton.vertices)))
    return max(0, degree - (not has_bridge))


def is_too_high(degree: int, limit: int) -> bool:
    """Whether the polynomials of this degree take more room than the limit allows."""
    return _STEPS_OF_A_BIT * degree**3 > limit


def count_too_long(limit: int) -> LimitError:
    """The error for a count that is past its limit, or is forecast to be."""
    return LimitError(
        f"counting the cells of |D| would take more than {limit:,} steps, or more memory than that limit allows; "
        f"{HOW_TO_RAISE}. It is apart from max_cells=, the limit of lists."
    )


def _weighing_steps(degree: int) -> int:
    """Roughly what it costs to weigh one row of a trie. Its polynomial has about degree**2 bits."""
    return 2000 + 4 * degree**2


def _incidence(block: Block, chips: Sequence[int]) -> Incidence:
    return incidence_from(np.array(block.ends, np.int64), np.array(chips, np.int64))
