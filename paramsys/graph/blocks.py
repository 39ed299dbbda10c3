"""The blocks of a multigraph: its bridges, its loops, and its largest pieces with no cut vertex."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from paramsys.graph.connectivity import edges_by_block


class Block(NamedTuple):
    """A block as a graph of its own, whose vertex 0 is its *top*: the one nearest to the root of the whole graph."""

    vertices: list[int]
    """The number of each of its vertices in the whole graph."""
    edges: list[int]
    """The same for its edges, which keep their order and direction."""
    ends: list[int]


def blocks(ends: Sequence[int], n_vertices: int, root: int = 0) -> list[Block]:
    """The blocks of a connected graph, each after all those that hang from it."""
    found = []
    for top, edges in edges_by_block(ends, n_vertices, [root]):
        halves = [half for edge in edges for half in (2 * edge, 2 * edge + 1)]
        vertices = [top, *sorted({ends[half] for half in halves} - {top})]
        number = {vertex: i for i, vertex in enumerate(vertices)}
        found.append(Block(vertices, edges, [number[ends[half]] for half in halves]))
    return found


def count_blocks(ends: Sequence[int], n_vertices: int) -> int:
    """How many blocks a connected graph has, which is known much sooner than they are."""
    return sum(1 for _ in edges_by_block(ends, n_vertices, [0]))
