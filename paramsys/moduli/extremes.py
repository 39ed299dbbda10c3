"""Branch and bound for the largest or the smallest value of a count (the paper's third open problem)."""

from __future__ import annotations

import heapq
import time
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np

from paramsys.base.arrays import Array
from paramsys.catalog.catalog import Catalog, stored_cells
from paramsys.errors import LimitError
from paramsys.moduli.branching import Node, Outlook, Tree
from paramsys.moduli.goal import Goal
from paramsys.solver.region import Region


class Optimizer:
    """Seeks the greatest score, which is `direction` times the sum of `weights`, by kind, over a metric's cells."""

    def __init__(self, catalog: Catalog, weights: Array, direction: int, goal: Goal) -> None:
        self._catalog = catalog
        self._weights = weights
        self._direction = direction
        self._goal = goal
        self.best: tuple[int, ...] | None = None
        self.score: float = -np.inf

    def offer(self, point: Sequence[int]) -> None:
        """Keep this metric if it meets the goal and beats the best."""
        score = self._direction * int(self._weights @ stored_cells(self._catalog).lookup.kind_counts(point))
        if score > self.score and self._goal.holds_at(point):
            self.best = tuple(point)
            self.score = score

    def run(self, regions: Iterable[Region], deadline: float) -> float:
        """Search, best bound first, and return a score that no metric exceeds: the best one if time allows.

        Every metric of the region that could beat `score` lies in a node of the queue, whose key bounds its score.
        """
        try:
            tree = Tree(self._catalog, (self._weights > 0) | self._goal.is_relevant)
        except LimitError:
            if self.best is None:
                raise
            return int(self._weights @ stored_cells(self._catalog).kinds.weights.totals) if self._direction > 0 else 0
        self._goal.bind(tree)
        weights = tree.per_cone(self._weights)
        norm = stored_cells(self._catalog).norm
        queue: list[tuple[float, int, Node, int]] = []
        order = count()

        def push(node: Node, ceiling: float) -> None:
            outlook = tree.outlook(node)
            bound = min(ceiling, self._bound(tree, outlook, weights))
            if bound <= self.score or self._goal.is_lost(outlook):
                return
            pending = outlook.is_open & (weights > 0)
            if (step := self._goal.next_step(outlook)) is not None:
                wall = step.wall
            elif pending.any():
                wall = int(tree.by_literal(outlook, pending, weights).sum(axis=1).argmax())
            else:
                self.offer(node.region.point)
                return
            heapq.heappush(queue, (-bound, -next(order), node, wall))

        # Weak relations can make very many regions, so each is finished before the next is made.
        ceiling = None
        for region in regions:
            if ceiling is None:
                ceiling = self._bound(tree, tree.outlook(tree.root(region)), weights)
            elif ceiling <= self.score or time.monotonic() >= deadline:
                return max(self.score, ceiling)
            queue.clear()
            push(tree.root(region), ceiling)
            while queue and -queue[0][0] > self.score and time.monotonic() < deadline:
                bound, _, node, wall = heapq.heappop(queue)
                children = tree.children(node, wall)
                for child in children.values():
                    if len(children) > 1:
                        self.offer(child.region.generic_point(norm))
                    push(child, -bound)
        return max(self.score, -queue[0][0]) if queue else self.score

    def _bound(self, tree: Tree, outlook: Outlook, weights: Array) -> int:
        """A wall has one sign, so of the open cones that wait on it, only one sign's can be present."""
        sure = int(weights[outlook.is_sure].sum())
        if self._direction > 0:
            return sure + int(tree.by_literal(outlook, outlook.is_open, weights).max(axis=1).sum())
        last = outlook.is_open & (outlook.n_unknown == 1)
        return -sure - int(tree.by_literal(outlook, last, weights).min(axis=1).sum())
