"""The isomorphisms of two connected simple graphs with coloured vertices, by fixing vertices and refining colours.

Which maps come first decides the symmetries in use, and so the cell ids. They come in the order of the VF2 matcher of
NetworkX 3 on CPython 3.11, whose weaker pruning takes minutes on a long cycle. That order is written out here in full.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import chain
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array, scrambled, starts_of


class SimpleGraph:
    """Each vertex's neighbours, and its colour as a 64-bit hash."""

    def __init__(self, neighbours: Sequence[Sequence[int]], colours: Array) -> None:
        self.neighbours = neighbours
        self.colours = colours
        self._starts = starts_of(np.array([len(near) for near in neighbours]))[:-1]
        self._flat = np.fromiter(chain.from_iterable(neighbours), np.int64)

    def fixed(self, colours: Array, vertex: int) -> Array:
        """Finer colours, which know how far each vertex is from this one."""
        distances = [0] * len(colours)
        distances[vertex] = 1
        queue = [vertex]
        for here in queue:
            for there in self.neighbours[here]:
                if not distances[there]:
                    distances[there] = distances[here] + 1
                    queue.append(there)
        return scrambled(colours + np.array(distances, np.int64))

    def refined(self, colours: Array) -> Array:
        """Finer colours, which know those of the neighbours."""
        return scrambled(colours + np.add.reduceat(scrambled(colours)[self._flat], self._starts))

    def sweep(self) -> list[int]:
        """The vertices from 0 on, each the least that is next to an earlier one."""
        order = []
        seen = {0}
        heap = [0]
        while heap:
            order.append(heappop(heap))
            for there in set(self.neighbours[order[-1]]) - seen:
                seen.add(there)
                heappush(heap, there)
        return order

    def in_order_of_meeting(self, vertices: list[int], matched: list[int]) -> list[int]:
        """Vertices that have the same neighbours among those matched so far, in the order in which VF2 tries them."""
        near = set(self.neighbours[vertices[0]])
        depth = next((i + 1 for i, vertex in enumerate(matched) if vertex in near), 0)
        earlier = set(matched[:depth])
        met = (there for vertex in matched[:depth] for there in self.neighbours[vertex] if there not in earlier)
        places = {vertex: place for place, vertex in enumerate(in_table_order(met))}
        return sorted(vertices, key=lambda vertex: places.get(vertex, -1))


def in_table_order(numbers: Iterable[int]) -> list[int]:
    """The distinct numbers as they lie in an open hash table that took them in turn: the set of CPython 3.11."""
    table = [-1] * 8
    for count, number in enumerate(dict.fromkeys(numbers), 1):
        table[_free_slot(table, number)] = number
        if 5 * count >= 3 * (len(table) - 1):
            held = [entry for entry in table if entry >= 0]
            table = [-1] * (1 << (count * (2 if count > 50_000 else 4)).bit_length())
            for entry in held:
                table[_free_slot(table, entry)] = entry
    return [entry for entry in table if entry >= 0]


def _free_slot(table: list[int], number: int) -> int:
    """Ten slots in a row are tried where they fit, and then the higher bits of the number choose a new start."""
    start = number % len(table)
    while True:
        for slot in range(start, start + (10 if start + 10 <= len(table) else 1)):
            if table[slot] < 0:
                return slot
        number >>= 5
        start = (5 * start + 1 + number) % len(table)


class _Level(NamedTuple):
    """The target's colours with some vertices fixed. `place` is that of the next to fix in the sweep, or -1."""

    colours: Array
    ranking: Array
    n_rounds: int
    place: int


def colour_matchings(source: SimpleGraph, target: SimpleGraph) -> Iterator[Array]:
    """Each vertex's image under every isomorphism. Colours are hashes, so the caller must check each map.

    The target's vertices are fixed in one order, a level for each. A branch fixes a source vertex of the same colour,
    refines as often as the target did, and ends where the colours no longer match. At worst this is exponential.
    """
    sweep = np.array(target.sweep())
    levels = [_level(target, target.colours, sweep, 0)]
    branches = [(0, source.colours, -1)]
    while branches:
        depth, colours, vertex = branches.pop()
        level = levels[depth]
        if depth:
            colours = source.fixed(colours, vertex)
        for _ in range(level.n_rounds):
            colours = source.refined(colours)
        ranking = np.argsort(colours)
        if not np.array_equal(colours[ranking], level.colours[level.ranking]):
            continue
        if level.place < 0:
            yield level.ranking[np.argsort(ranking)]
            continue
        if depth + 1 == len(levels):
            levels.append(_level(target, target.fixed(level.colours, int(sweep[level.place])), sweep, len(sweep)))
        matched = ranking[np.argsort(level.ranking)[sweep[: level.place]]].tolist()
        choices = np.flatnonzero(colours == level.colours[sweep[level.place]]).tolist()
        branches += [(depth + 1, colours, choice) for choice in source.in_order_of_meeting(choices, matched)[::-1]]


def _level(graph: SimpleGraph, colours: Array, sweep: Array, most_rounds: int) -> _Level:
    """Refine until no colour splits."""
    n_rounds = 0
    n_colours = len(np.unique(colours))
    while n_rounds < most_rounds and (count := len(np.unique(finer := graph.refined(colours)))) > n_colours:
        colours = finer
        n_colours = count
        n_rounds = n_rounds + 1
    _, classes, sizes = np.unique(colours, return_inverse=True, return_counts=True)
    places = np.flatnonzero(sizes[classes[sweep]] > 1)
    return _Level(colours, np.argsort(colours), n_rounds, int(places[0]) if len(places) else -1)
