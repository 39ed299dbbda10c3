"""A spanning tree with its fundamental cycles, and the chains that join a divisor's chips to its root."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from paramsys.graph.connectivity import half_edges_at
from paramsys.graph.divisor import Divisor
from paramsys.graph.points import Point, RelativePoint
from paramsys.graph.skeleton import Skeleton, edge_numbers, half_edge_ends, vertex_numbers


class Slid(NamedTuple):
    """A divisor whose inner chips have slid to their edges' tails."""

    chips: list[int]
    inside: list[tuple[int, Any, int]]
    """The edge, the point and the number of each pile that slid."""

    @staticmethod
    def of(skeleton: Skeleton, divisor: Divisor) -> Slid:
        """From a divisor whose points are on the skeleton."""
        chips, inside, ends = [0] * len(skeleton.vertices), [], half_edge_ends(skeleton)
        for point, count in divisor.items():
            if isinstance(point, Point | RelativePoint):
                inside.append((edge := edge_numbers(skeleton)[point.edge], point, count))
                chips[ends[2 * edge]] += count
            else:
                chips[vertex_numbers(skeleton)[point]] += count
        return Slid(chips, inside)


class Cycles:
    """The tree is that of a breadth-first search from vertex 0. Each other edge, a *chord*, closes one cycle.

    The methods take lengths of any type that adds and scales: integers, polynomials or formulas.
    """

    def __init__(self, ends: Sequence[int], n_vertices: int) -> None:
        self.ends = ends
        self.leaving = half_edges_at(ends, n_vertices)
        self.tree: list[int] = []
        """The half-edge by which each vertex but the root is reached, in turn."""
        arrival, depth, reached = {0: -1}, {0: 0}, [0]
        for vertex in reached:
            for half in self.leaving[vertex]:
                if (other := ends[half ^ 1]) not in arrival:
                    arrival[other], depth[other] = half, depth[vertex] + 1
                    reached.append(other)
                    self.tree.append(half)
        self.chords = sorted(set(range(len(ends) // 2)).difference(half >> 1 for half in self.tree))
        self.through: list[list[tuple[int, int]]] = [[] for _ in range(len(ends) // 2)]
        """For each edge, the cycles that run through it, each with 1 if from its tail to its head, or else -1."""
        for cycle, chord in enumerate(self.chords):
            self.through[chord].append((cycle, 1))
            behind, ahead = ends[2 * chord], ends[2 * chord + 1]
            while behind != ahead:
                if depth[behind] >= depth[ahead]:
                    half, behind = arrival[behind], ends[arrival[behind]]
                else:
                    half, ahead = arrival[ahead] ^ 1, ends[arrival[ahead]]
                self.through[half >> 1].append((cycle, direction(half)))
        self.n_overlaps = sum(len(cycles) ** 2 for cycles in self.through)
        """How many additions `periods` makes."""

    @staticmethod
    def of(skeleton: Skeleton) -> Cycles:
        """Those of a skeleton."""
        return Cycles(half_edge_ends(skeleton).tolist(), len(skeleton.vertices))

    def around(self, chain: Iterable[Any]) -> list[Any]:
        """The sum of a value for each edge round each cycle."""
        sums = [0] * len(self.chords)
        for cycles, value in zip(self.through, chain, strict=True):
            for cycle, sign in cycles:
                sums[cycle] = sums[cycle] + value if sign > 0 else sums[cycle] - value
        return sums

    def combined(self, multiples: Any) -> list[Any]:
        """What so many times each cycle makes on each edge."""
        return [
            sum(multiples[cycle] for cycle, sign in cycles if sign > 0)
            - sum(multiples[cycle] for cycle, sign in cycles if sign < 0)
            for cycles in self.through
        ]

    def periods(self, lengths: Sequence[Any]) -> list[list[Any]]:
        """The period matrix: the signed length that each two cycles share."""
        matrix: list[list[Any]] = [[0] * len(self.chords) for _ in self.chords]
        for cycles, length in zip(self.through, lengths, strict=True):
            for cycle, sign in cycles:
                row = matrix[cycle]
                for other, other_sign in cycles:
                    row[other] = row[other] + length if sign == other_sign else row[other] - length
        return matrix

    def flow(self, chips: Sequence[int]) -> list[int]:
        """The flow in the tree that takes these chips from the root to the vertices."""
        below, flow = list(chips), [0] * len(self.through)
        for half in reversed(self.tree):
            flow[half >> 1] = direction(half) * below[self.ends[half ^ 1]]
            below[self.ends[half]] += below[self.ends[half ^ 1]]
        return flow

    def chain(self, divisor: Slid, lengths: Sequence[Any], positions: Sequence[Any]) -> list[Any]:
        """How far the chips go on each edge, from the root to their places. `positions` are those of the inner ones."""
        chain = [count * length for count, length in zip(self.flow(divisor.chips), lengths, strict=True)]
        for (edge, _, count), position in zip(divisor.inside, positions, strict=True):
            chain[edge] = chain[edge] + count * position
        return chain

    def heights(self, rises: Any, at_root: Any = 0) -> list[Any]:
        """The value on each vertex of what rises by so much along each edge of the tree."""
        heights = [at_root] * len(self.leaving)
        for half in self.tree:
            before, rise = heights[self.ends[half]], rises[half >> 1]
            heights[self.ends[half ^ 1]] = before - rise if half & 1 else before + rise
        return heights


def direction(half: int) -> int:
    """1 for a half-edge that leaves its edge's tail, and else -1."""
    return -1 if half & 1 else 1
