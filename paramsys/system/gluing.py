"""Weighs the tallies of the blocks, and glues them at the cut vertices, for many metrics at once.

See "Counting" in docs/mathematics.md. What hangs from a vertex is a *side*, and all that it passes up is a table:
the weight of its cells by the number j of chips that it holds off that vertex, and by its state. A weight is a
Python integer for each metric. A polynomial is held as its value at a large power of 2 (Kronecker's substitution).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from paramsys.base.arrays import Array
from paramsys.cells.invariants import Counts
from paramsys.graph.connectivity import Block
from paramsys.runtime.routes import takes
from paramsys.system.tally_kernels import ARRIVALS, CELLS, GENERATORS, PLAIN, SHAPE

Weight: TypeAlias = Any
"""An integer, or an array with one for each metric."""
Table: TypeAlias = dict[tuple[int, int], Weight]
"""By state and j. Cells have the one state 0, and generators have the two fewest arrivals, as in a trie."""

_BITS_FOR_FLINT = 6000
"""Past this size GMP multiplies faster than Python does: 2.4 times as fast for 20K on a chain of 4 loops."""


class Tally(NamedTuple):
    """The trie of one block, for those of the metrics that share it."""

    trie: Array
    unseen: Sequence[int]
    """For each vertex, the chips of its side that the block was not given, since they can never reach it."""
    metrics: list[int]


def glue(blocks: Sequence[Block], tallies: Sequence[Sequence[Tally]], degree: int, n_metrics: int) -> list[Counts]:
    """The counts of each metric, for one block or more. A metric that some block has no tally for has no cell."""
    keys = [[_keys(tally.trie) for tally in some] for some in tallies]

    def total(first_row: int, x: int, u: int) -> list[int]:
        weighing = _Weighing(first_row, x, u, degree, n_metrics)
        sides: dict[int, Table] = {}
        for block, some, their_keys in zip(blocks, tallies, keys, strict=True):
            table, top = weighing.table(block, sides, some, their_keys), block.vertices[0]
            sides[top] = weighing.joined(sides[top], table) if top in sides else table
        # At the root no more than one burnt set may stand, against the chips that the sides leave there.
        kept = (w for (state, j), w in sides[top].items() if first_row == CELLS or state % ARRIVALS > degree - j)
        return list(map(int, sum(kept, np.zeros(n_metrics, object))))

    n_cells = total(CELLS, 1, 1)
    n_bits = max(n_cells, default=0).bit_length() + degree  # an anchor has fewer than 2**degree associates
    x = 1 << n_bits
    if takes("products by FLINT", n_bits * degree > _BITS_FOR_FLINT):
        from flint import fmpz

        x = fmpz(x)
    f_vectors = (_digits(value, n_bits) for value in total(CELLS, x, x + 1))
    return list(map(Counts, n_cells, total(GENERATORS, 1, 1), f_vectors))


def _digits(value: int, n_bits: int) -> tuple[int, ...]:
    mask = (1 << n_bits) - 1
    return tuple((value >> shift) & mask for shift in range(0, value.bit_length(), max(1, n_bits)))


class _Keys(NamedTuple):
    """A trie in lists, with each distinct label once."""

    labels: list[tuple[int, ...]]
    counts: list[int]
    rows: tuple[list[tuple[int, int, int]], ...]
    """For cells and for generators: each row with its parent and the number of its label, children first."""


def _keys(trie: Array) -> _Keys:
    numbers: dict[tuple[int, ...], int] = {}
    first_rows, counts = [CELLS, GENERATORS], [0, 0]
    rows: tuple[list[tuple[int, int, int]], ...] = ([], [])
    for row, (parent, vertex, chips, ways, tag, count) in enumerate(trie[2:].tolist(), 2):
        first_rows.append(first_rows[parent])
        counts.append(count)
        rows[first_rows[parent]].append((row, parent, numbers.setdefault((vertex, chips, ways, tag), len(numbers))))
    return _Keys(list(numbers), counts, tuple(some[::-1] for some in rows))


class _Weighing:
    """Gives a cell the weight x**dimension * u**s, or an extremal generator the weight 1."""

    def __init__(self, first_row: int, x: int, u: int, degree: int, n_metrics: int) -> None:
        self._first_row = first_row
        self._x, self._u = x, u
        self._degree = degree
        self._n_metrics = n_metrics
        # A plain vertex may keep any of its chips in a cell. The key of a generator has it send them all.
        self._plain = [[1] + [int(first_row == CELLS)] * degree]

    def table(self, block: Block, sides: dict[int, Table], tallies: Sequence[Tally], keys: Sequence[_Keys]) -> Table:
        """The side that a block makes with those that hang from it, which are used up."""
        budgets = {
            number: self._budgets(sides.pop(vertex), block.ends.count(number))
            for number, vertex in enumerate(block.vertices)
            if number and vertex in sides
        }
        by_ways: dict[tuple[int, int], list[Weight]] = defaultdict(lambda: [0] * (self._degree + 1))
        for tally, its_keys in zip(tallies, keys, strict=True):
            metrics = tally.metrics[0] if len(tally.metrics) == 1 else np.array(tally.metrics)
            for (_, chips, ways, state), weight in self._tops(its_keys, budgets, tally.unseen, metrics):
                weights, j = by_ways[state, ways], self._degree - chips - tally.unseen[0]
                if not isinstance(weights[j], np.ndarray):
                    weights[j] = np.zeros(self._n_metrics, object)
                weights[j][metrics] += weight
        table: Table = defaultdict(int)
        for (state, ways), weights in by_ways.items():
            for j, weight in enumerate(self._sent([weights], ways)):
                if isinstance(weight, np.ndarray):
                    table[state, j] = table[state, j] + weight
        return table

    def joined(self, one: Table, other: Table) -> Table:
        """The side that two make at one vertex."""
        table: Table = defaultdict(int)
        for (state, j), weight in one.items():
            for (other_state, other_j), other_weight in other.items():
                both = _fewest_arrivals(state, other_state)
                if j + other_j <= self._degree and (both or self._first_row == CELLS):
                    table[both, j + other_j] += weight * other_weight
        return table

    def _tops(
        self, keys: _Keys, budgets: dict[int, dict[int, list[list[Weight]]]], unseen: Sequence[int], metrics: Any
    ) -> Iterator[tuple[tuple[int, ...], Weight]]:
        """Each label of the top, with the weight of the keys that begin with it, by Horner's rule."""
        weights: list[Weight] = list(keys.counts)
        factors: list[Weight] = [None] * len(keys.labels)
        for row, parent, label in keys.rows[self._first_row]:
            if parent == self._first_row:
                yield keys.labels[label], weights[row]
                continue
            if factors[label] is None:
                vertex, chips, ways, tag = keys.labels[label]
                if vertex == SHAPE:
                    factors[label] = self._x**chips * self._u**ways
                elif vertex == PLAIN:
                    factors[label] = self._sent(self._plain, ways)[chips]
                else:
                    factor = self._sent(budgets[vertex][tag], ways)[chips + unseen[vertex]]
                    factors[label] = factor[metrics] if isinstance(factor, np.ndarray) else factor
            weights[parent] += factors[label] * weights[row]
            weights[row] = None

    def _budgets(self, side: Table, valence: int) -> dict[int, list[list[Weight]]]:
        """For each tag of a cut vertex, the side's weight by the number of chips that it shares with the vertex."""
        found: dict[int, list[list[Weight]]] = defaultdict(lambda: [[0] * (self._degree + 1)])
        if self._first_row == CELLS:
            found[0] = [list(accumulate(side.get((0, j), 0) for j in range(self._degree + 1)))]
            return found
        for (state, j), weight in side.items():
            fewest, second = divmod(state, ARRIVALS)
            for kept in range(min(second, self._degree - j + 1)):
                weights = found[2 * min(kept, valence) + (fewest <= kept)][0]
                weights[j + kept] = weights[j + kept] + weight
        return found

    def _sent(self, known: list[list[Weight]], ways: int) -> list[Weight]:
        """A list by chips, once any of them may be sent along so many links. `known` has it for 0, 1, ... links."""
        u = self._u
        while len(known) <= ways:
            known.append(list(accumulate(known[-1], None if u == 1 else lambda before, own: before * u + own)))
        return known[ways]


@cache
def _fewest_arrivals(state: int, other: int) -> int:
    fewest, second = sorted((*divmod(state, ARRIVALS), *divmod(other, ARRIVALS)))[:2]
    return fewest * ARRIVALS + second
