"""Finding a metric with given cells, a given dimension, rank or Euler characteristic, or an extreme count."""

from __future__ import annotations

import heapq
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import count
from math import inf
from typing import Any, overload

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.limits import read_deadline, read_id
from paramsys.errors import InputError, LimitError
from paramsys.exact.relations import Relation, read_relations
from paramsys.graph.types import CellsLike, RelationsLike
from paramsys.loci.question import read_integer
from paramsys.moduli.bounds import Extremes
from paramsys.moduli.branching import Branching, Tree
from paramsys.moduli.chamber import Atlas
from paramsys.moduli.goal import INVARIANTS, Goal, Spans, read_invariant
from paramsys.moduli.samples import points_in
from paramsys.moduli.view import CatalogLike, CatalogView, CellView, view_of
from paramsys.moduli.walk import can_walk
from paramsys.runtime.routes import takes
from paramsys.solver.polyhedra import irredundant, small_witness
from paramsys.solver.region import Region

_SAMPLE_SIZES = (2, 3, 6, 20, 1000)
"""The greatest length in each round of a sample."""
_NODES_BEFORE_A_WALK = 200
_SAMPLED_CELLS = 1 << 27
"""The most metrics times cells in one round, which bounds its time."""


class Optimum(tuple[int, ...]):
    """A metric, as a tuple of lengths, with the `value` that it reaches and a `bound` that no metric passes.

    Attributes
    ----------
    column
        What was maximized or minimized.
    value, bound
        Its value at this metric, and a proved bound for all the metrics that were searched.

    Examples
    --------
    >>> best = find_metric("theta", maximize="f0")
    >>> best.value, best.bound, best.is_optimal
    (4, 4, True)
    """

    column: str
    value: int
    bound: int

    @property
    def is_optimal(self) -> bool:
        """Whether it is proved that no metric does better."""
        return self.value == self.bound

    def __repr__(self) -> str:
        status = "proved optimal" if self.is_optimal else f"the best found in time; the bound is {self.bound}"
        return f"<metric {tuple(self)}: {self.column} = {self.value}, {status}>"


@overload
def find_metric(
    catalog: CatalogLike,
    cells: CellsLike | None = None,
    dimension: int | None = None,
    where: RelationsLike | None = None,
    maximize: None = None,
    minimize: None = None,
    *,
    rank: int | None = None,
    euler_characteristic: int | None = None,
    time_limit: float | None = 60,
) -> tuple[int, ...] | None: ...


@overload
def find_metric(
    catalog: CatalogLike,
    cells: CellsLike | None = None,
    dimension: int | None = None,
    where: RelationsLike | None = None,
    maximize: str | None = None,
    minimize: str | None = None,
    *,
    rank: int | None = None,
    euler_characteristic: int | None = None,
    time_limit: float | None = 60,
) -> Optimum | None: ...


def find_metric(
    catalog: CatalogLike,
    cells: CellsLike | None = None,
    dimension: int | None = None,
    where: RelationsLike | None = None,
    maximize: str | None = None,
    minimize: str | None = None,
    *,
    rank: int | None = None,
    euler_characteristic: int | None = None,
    time_limit: float | None = 60,
) -> tuple[int, ...] | None:
    """A small integer metric that meets some conditions, or a proof that none does.

    Parameters
    ----------
    catalog
        The catalog of a divisor or of W^r_d; or a skeleton or a name, for its canonical divisor.
    cells
        Anchor cells that |D| must have, or pieces of W^r_d: an id, some ids, or rows of the catalog's `to_pandas`.
    dimension, rank
        The dimension that |D| or W^r_d must have, and the rank that D must have. Both are -1 where there is no divisor.
    euler_characteristic
        That which W^r_d must have. With `dimension=0`, it is the number of classes.
    where
        Relations that the metric must satisfy, besides those of the catalog.
    maximize, minimize
        One of "n_anchor_cells", "n_extremal_generators", "dimension", "rank", "f0", "f1", ...; for W^r_d, "dimension"
        or "euler_characteristic".
    time_limit
        In seconds; None for no limit.

    Returns
    -------
    tuple of int, or None
        The lengths in edge order; None only where it is proved that there is no such metric. With `maximize` or
        `minimize`, the tuple also has `value`, `bound` and `is_optimal`.

    Raises
    ------
    LimitError
        Where the time gives neither a metric nor a proof.

    Examples
    --------
    >>> import paramsys as ps
    >>> find_metric("K4", minimize="n_anchor_cells")
    <metric (1, 1, 1, 1, 1, 1): n_anchor_cells = 30, proved optimal>
    >>> find_metric(ps.get_catalog("020", "(0) + (1)"), rank=1, where="b > c") is None
    True
    >>> find_metric(ps.brill_noether_catalog("K33", 1, 3), dimension=0, euler_characteristic=2)
    (1, 1, 1, 1, 1, 1, 1, 1, 1)
    """
    view = view_of(catalog)
    if maximize is not None and minimize is not None:
        raise InputError("give maximize or minimize, not both")
    deadline = read_deadline(time_limit)
    column, direction = (minimize, -1) if maximize is None else (maximize, 1)
    relations = [
        *view.family,
        *read_relations(where, view.skeleton.edge_names),
        *view.relations(_read_ids(view, cells)),
    ]
    wanted = {name: read_invariant(name, x) for name, x in (("dimension", dimension), ("rank", rank)) if x is not None}
    if euler_characteristic is not None:
        wanted["euler_characteristic"] = read_integer(euler_characteristic, "euler_characteristic")
    names = [*(INVARIANTS if isinstance(view, CellView) else ["dimension"]), *view.sum_names]
    for name in (column, *wanted):
        if name is not None and name not in names:
            raise InputError(f"{name!r} is not a count column of this catalog; they are {', '.join(names)}")
    spans: Spans = {"dimension": (-1, inf)} | {name: (value, value) for name, value in wanted.items()}
    search = _Search(view, relations, deadline, needs_rank="rank" in (column, *wanted))
    if next(search.regions(), None) is None:
        return None
    if column is None and not wanted:
        n_edges = len(view.skeleton.edges)
        return small_witness(irredundant(relations, n_edges), n_edges)
    if column is None:
        point = search.first(Goal(view, spans))
        return None if point is None else search.simplified(point)
    found = (search.extreme_invariant if column in INVARIANTS else search.extreme_count)(column, direction, spans)
    if found is None:
        return None
    optimum = Optimum(search.simplified(found[0]))
    optimum.column = column
    optimum.value = found[1]
    optimum.bound = found[2]
    return optimum


def _read_ids(view: CatalogView, cells: Any) -> Array:
    column = f"{view.member}_id"
    cells = cells[column] if column in getattr(cells, "columns", ()) else cells
    chosen = [] if cells is None else list(cells) if isinstance(cells, Iterable) else [cells]
    return np.array([read_id(cell, view.member, len(view.catalog)) for cell in chosen], np.int64)


class _Search:
    """One catalog, within some relations and until a deadline."""

    def __init__(self, view: CatalogView, relations: list[Relation], deadline: float, needs_rank: bool) -> None:
        self._view = view
        self._catalog = view.catalog
        self._relations = relations
        self._deadline = deadline
        self._n_edges = len(view.skeleton.edges)
        self._extra = {"extra": "rank"} if needs_rank else {}

    def regions(self) -> Iterator[Region]:
        return Region.faces(self._relations, self._n_edges)

    def simplified(self, point: Sequence[int]) -> tuple[int, ...]:
        """A small metric with the same members."""
        is_costly = len(self._catalog) > 100_000 and max(point) <= _SAMPLE_SIZES[-1]
        if takes("metric as found", is_costly):  # 6 times as fast on a catalog of 2 million cells
            return tuple(point)
        chamber = Atlas(self._view).at(point)
        return small_witness([*self._relations, *chamber._relations], self._n_edges)

    def first(self, goal: Goal) -> Sequence[int] | None:
        """A metric that meets the goal."""
        if goal.is_impossible:
            return None
        if takes("sampled metrics"):  # 1.7 times as fast on K33, where it gives all ones and the tree (7, 1, 7, ...)
            points, table = self._sample
            if len(hits := goal.rows(table)):
                return list(points[hits[0]].tolist())
        for region, is_leaf in goal.explore(self.regions()):
            point = region.generic_point(self._view.norm)
            if is_leaf or goal.holds_at(point):
                return point
            if time.monotonic() > self._deadline:
                raise _out_of_time()
        return None

    def extreme_invariant(self, name: str, direction: int, spans: Spans) -> tuple[Sequence[int], int, int] | None:
        """A metric, its dimension or rank, and the bound, by asking each time for one better."""
        (least, most) = INVARIANTS[name].bounds(self._view)
        span = spans.get(name, (-1, inf))
        low, high = max(span[0], least), int(min(span[1], most))
        best = None
        while low <= high:
            try:
                point = self.first(Goal(self._view, {**spans, name: (low, high)}))
            except LimitError:
                if best is None:
                    raise
                return *best, high if direction > 0 else low
            if point is None:
                break
            best = point, getattr(self._catalog.query(point), name)
            low, high = (best[1] + 1, high) if direction > 0 else (low, best[1] - 1)
        return None if best is None else (*best, best[1])

    def extreme_count(self, column: str, direction: int, spans: Spans) -> tuple[Sequence[int], int, int] | None:
        """A metric, its value and the bound."""
        goal = Goal(self._view, spans)
        if goal.is_impossible:
            return None
        optimizer = _Optimizer(self._view, direction * self._view.weights(column), goal)
        if takes("sampled metrics"):
            points, table = self._sample
            scores = direction * table[column].iloc[goal.rows(table)]
            if len(scores):
                optimizer.offer(points[scores.index[scores.to_numpy().argmax()]].tolist())
        is_free = spans == {"dimension": (-1, inf)}
        if is_free and takes("bounds by the walk", self._view.skeleton.genus > 3 and can_walk(self._view)):
            # 62 times as fast on genus4-12. A few nodes first settle the easy cases, with no kernel to compile.
            is_settled = optimizer.run(self.regions(), self._deadline, _NODES_BEFORE_A_WALK) == optimizer.score
            if (is_settled or self._has_walked(optimizer)) and optimizer.best is not None:
                return optimizer.best, direction * int(optimizer.score), direction * int(optimizer.score)
        bound = optimizer.run(self.regions(), self._deadline)
        if optimizer.best is not None:
            return optimizer.best, direction * int(optimizer.score), direction * int(bound)
        if bound > -inf:
            raise _out_of_time()
        return None

    def _has_walked(self, optimizer: _Optimizer) -> bool:
        """Offer the extremes of a walk. If it does not end, it leaves a quarter of the time to find a bound."""
        now = time.monotonic()
        extremes = Extremes(self._view, self._relations, now + 0.75 * (self._deadline - now), -1)
        if now >= self._deadline or extremes.seems_hopeless:
            return False
        points, is_proved = extremes.points()
        for point in points.tolist():
            optimizer.offer(point)
        return is_proved

    @cached_property
    def _sample(self) -> tuple[Any, Any]:
        """Random metrics, the small ones first since they lie on walls, and their counts."""
        region = next(self.regions())
        generator = np.random.default_rng(0)
        count = max(10, min(_SAMPLED_CELLS // max(1, len(self._catalog)), len(self._catalog) // 4, 20_000))
        count = count if self._view.lookup.fits_float else 10  # such counts are slow to add up
        start = np.array([region.point], object if max(region.point, default=0) >= 2**63 else np.int64)
        points = np.concatenate([start, *(points_in(region, count, generator, high) for high in _SAMPLE_SIZES)])
        return points, self._catalog.query_many(points, **self._extra)


def _out_of_time() -> LimitError:
    return LimitError("the time ran out before a metric was found or ruled out; raise time_limit=, or add where=")


class _Optimizer:
    """Branch and bound for the largest or the smallest value of a count (the paper's third open problem).

    It seeks the greatest score, which is the sum of `weights`, by kind and of either sign, over a metric's members.
    """

    def __init__(self, view: CatalogView, weights: Array, goal: Goal) -> None:
        self._view = view
        self._weights = weights
        self._goal = goal
        self.best: tuple[int, ...] | None = None
        self.score: float = -np.inf

    def offer(self, point: Sequence[int]) -> None:
        """Keep this metric if it meets the goal and beats the best."""
        score = int(self._weights @ self._view.lookup.kind_counts(point))
        if score > self.score and self._goal.holds_at(point):
            self.best = tuple(point)
            self.score = score

    def run(self, regions: Iterable[Region], deadline: float, most_nodes: float = inf) -> float:
        """Search, best bound first, and return a score that no metric exceeds: the best one if time allows.

        Every metric of the region that could beat `score` lies in a node of the queue, whose key bounds its score.
        """
        try:
            tree = Tree(self._view, (self._weights != 0) | self._goal.is_relevant)
        except LimitError:
            if self.best is None:
                raise
            return int(np.maximum(self._weights, 0) @ self._view.lookup.weights.totals)
        self._goal.bind(tree)
        weights = tree.per_cone(self._weights)
        queue: list[tuple[float, int, Branching, int]] = []
        order, n_opened = count(), count()

        def may_go_on() -> bool:
            return time.monotonic() < deadline and next(n_opened) < most_nodes

        def push(node: Branching, ceiling: float) -> None:
            outlook = tree.outlook(node)
            bound = min(ceiling, tree.ceiling(outlook, weights))
            if bound <= self.score or self._goal.is_lost(outlook):
                return
            if step := self._goal.next_step(outlook) or tree.heaviest_step(outlook, weights):
                heapq.heappush(queue, (-bound, -next(order), node, step.wall))
            else:
                self.offer(node.region.point)

        # Weak relations can make very many regions, so each is finished before the next is made.
        ceiling = None
        for region in regions:
            if ceiling is None:
                ceiling = tree.ceiling(tree.outlook(tree.root(region)), weights)
            elif ceiling <= self.score or not may_go_on():
                return max(self.score, ceiling)
            queue.clear()
            push(tree.root(region), ceiling)
            while queue and -queue[0][0] > self.score and may_go_on():
                bound, _, node, wall = heapq.heappop(queue)
                children = tree.children(node, wall)
                for child in children.values():
                    if len(children) > 1:
                        self.offer(child.region.generic_point(self._view.norm))
                    push(child, -bound)
        return max(self.score, -queue[0][0]) if queue else self.score
