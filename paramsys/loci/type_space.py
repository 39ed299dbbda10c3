"""The types of one degree on a loopless graph that may meet some demands, tried on all cores."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from contextlib import closing
from functools import cached_property, lru_cache
from itertools import accumulate
from math import gcd
from typing import Any, NamedTuple

import numpy as np

from paramsys.base.arrays import Array, hash_salts, starts_of
from paramsys.divisors.demands import Demands
from paramsys.divisors.firing import Firing
from paramsys.divisors.tableau_kernels import COORDINATES, SCALE, STEPS
from paramsys.divisors.trial_kernels import FAILS, NO_STEPS, PASSES, SIZES
from paramsys.divisors.trials import VISITS_OF_A_STEP, Constants, Room, graph_lines
from paramsys.exact.combinations import Quick
from paramsys.graph.skeleton import Skeleton
from paramsys.graph.symmetry import ColouredGraph
from paramsys.loci import type_kernels
from paramsys.loci.budget import patience
from paramsys.loci.reduced_types import DivisorType
from paramsys.loci.type_kernels import ANYWHERE, COUNTLESS, UNTRIED, list_cuts, try_types
from paramsys.runtime.steps import Forecast, OutOfSteps, Steps
from paramsys.runtime.workers import local_map

_TYPES_A_TASK = 1 << 14
_TYPES_FOR_SYMMETRY = 100_000
_TYPES_OF_A_SURVIVOR = 8
"""Without a trial, at least about one type in so many is left, and takes a step."""
_SECONDS_OF_A_TYPE = 1e-3
_MOST_SYMMETRIES = 48
_MOST_CUT_BYTES = 1 << 28
_TYPES_A_CALL = {True: _TYPES_A_TASK, False: 16}
_VISITS_A_CALL = {True: 200_000_000, False: 50_000}
"""These two go by whether the kernel is compiled. A call is short, so that Ctrl-C acts soon.

Only finished work is charged, so they do not bear on the steps.
"""


class Survivor(NamedTuple):
    """A type that has not failed. If it has passed, `positions` are those of a divisor in its closure that does."""

    divisor_type: DivisorType
    positions: list[Quick] | None


class Rooted:
    """A graph as the kernels number it, with the base as vertex 0."""

    def __init__(self, firing: Firing, base: int, constants: Constants | None) -> None:
        self.order = _farthest_first(firing, base)
        self.number = sorted(range(len(self.order)), key=self.order.__getitem__)
        self.ends = [self.number[vertex] for vertex in firing.ends]
        self.lines = graph_lines(self.ends, len(self.order))
        self.constants = constants
        rows = None if constants is None else constants.rows
        self.has_lengths = rows is not None
        self.lengths = np.zeros((len(self.ends) // 2, COORDINATES), np.int64) if rows is None else rows


class TypeSpace:
    """The types that are reduced at the base of a graph, whose chips are on the vertices and in the `open_edges`."""

    def __init__(
        self, graph: Rooted, demands: Demands, degree: int, open_edges: Sequence[int], mode: int, steps: Steps
    ) -> None:
        n, m = len(demands), len(graph.lengths)
        self._graph = graph
        self._demands = np.array([demands[vertex] for vertex in graph.order], np.int64)
        self._mode = mode if graph.has_lengths and len(demands[0]) > 1 else UNTRIED
        self._steps = steps
        # A reduced divisor has no more chips away from its base than the graph has independent cycles.
        n_free = min(degree - demands[graph.order[0]][-1], m - n + 1)
        self._degree = degree
        self._n_unknowns = max(0, min(n_free, len(open_edges)))
        self._work = work = np.zeros((type_kernels.N_LINES, max(n + m + 1, n_free, _MOST_SYMMETRIES)), np.int64)
        work[type_kernels.PINNED, :n] = self._demands[:, -1]
        work[type_kernels.PINNED, 0] = degree - n_free
        work[type_kernels.PLACES, :n] = range(n)
        if open_edges:
            work[type_kernels.MAY_HOLD, open_edges] = 1
            work[type_kernels.PLACES, n : n + len(open_edges)] = np.add(open_edges, n)
        self._ways = _ways(max(0, n_free), n + len(open_edges))
        self._cuts, self._counts = self._listed_cuts()
        self.n_types = sum(self._counts[:, 1].tolist())
        if self.n_types >= COUNTLESS:
            raise OutOfSteps

    def survivors(self, seeks_one: bool, n_jobs: int | None) -> Generator[Survivor, None, None]:
        """The types that pass or are in doubt. For one that `seeks_one`, a type of each orbit suffices.

        The tasks come in a scattered order. So a class is met soon where there are some, and the forecast is fair.
        """
        if self._mode == UNTRIED and not seeks_one and self.n_types > _TYPES_OF_A_SURVIVOR * self._steps.n_left:
            raise OutOfSteps
        n_tasks = -(-self.n_types // _TYPES_A_TASK)
        stride = next(s for s in range(int(0.618 * n_tasks), 2 * n_tasks + 2) if gcd(s, n_tasks) == 1)
        salts = self._salts if seeks_one and self.n_types > _TYPES_FOR_SYMMETRY else self._work[:0]
        starts = starts_of(self._counts[:, 1])

        steps = self._steps
        most_visits = steps.n_left * VISITS_OF_A_STEP

        def run(task: int) -> tuple[list[Survivor], int]:
            start = task * stride % n_tasks * _TYPES_A_TASK
            return self._run(start, min(start + _TYPES_A_TASK, self.n_types), starts, salts, seeks_one, most_visits)

        if n_tasks > 1:
            try_types.expect(self.n_types * _SECONDS_OF_A_TYPE)
        steps.expect(Forecast(lambda: n_tasks, patience(steps.limit)))
        with closing(local_map(run, range(n_tasks), n_jobs if try_types.is_compiled else 1)) as results:
            for survivors, n_visits in results:
                steps.n_done += 1  # first, since its survivors take steps too
                yield from survivors
                steps.take(1 + n_visits // VISITS_OF_A_STEP)
        steps.expect(None)

    def _listed_cuts(self) -> tuple[Array, Array]:
        graph, steps, n = self._graph, self._steps, len(self._demands)
        if self._work[type_kernels.PINNED, 0] > self._degree:
            return self._work[:0], self._work[:0]
        room = Room.of(n, graph.lengths, 0, 0, None)
        n_rows, allowed = 256, _VISITS_A_CALL[list_cuts.is_compiled]
        # The types far outnumber the cuts, so a list that outlasts the patience is hopeless.
        most = min(patience(steps.limit), steps.n_left + 1) * VISITS_OF_A_STEP
        while True:
            cuts, counts = np.empty((n_rows, n), np.int8), np.empty((n_rows, 2), np.int64)
            room.facts[STEPS] = allowed = min(allowed, most)
            arguments = (self._ways, self._work, room.levels[-1], cuts, counts, room.facts)
            n_cuts = list_cuts(graph.lines, n, self._degree, *arguments)
            if n_cuts >= 0:
                steps.take((allowed - int(room.facts[STEPS])) // VISITS_OF_A_STEP)
                return cuts[:n_cuts], counts[:n_cuts]
            if room.facts[STEPS] < 0:
                is_hopeless, allowed = allowed == most, 4 * allowed
            else:
                is_hopeless, n_rows = 16 * n_rows * n > _MOST_CUT_BYTES, 16 * n_rows
            if is_hopeless:
                raise OutOfSteps

    @cached_property
    def _salts(self) -> Array:
        """A number for each place, under each of some symmetries that keep the base, the lengths and the demands."""
        graph, n = self._graph, len(self._demands)
        skeleton = Skeleton(list(zip(graph.ends[::2], graph.ends[1::2], strict=True)), vertices=range(n))
        colours = [(vertex == 0, costs) for vertex, costs in enumerate(self._demands.tolist())]
        edge_colours = graph.lengths.tolist() if graph.has_lengths else range(len(graph.lengths))
        halves = ColouredGraph(skeleton, colours, edge_colours).automorphisms()
        halves = halves[:: -(-len(halves) // _MOST_SYMMETRIES)]
        places = np.empty((len(halves), n + len(graph.lengths)), np.int64)
        places[:, graph.ends] = np.array(graph.ends)[halves]
        places[:, n:] = n + halves[:, ::2] // 2
        return (hash_salts(places.shape[1]) >> 24)[places]

    def _run(
        self, start: int, stop: int, starts: Array, salts: Array, seeks_one: bool, most_visits: int
    ) -> tuple[list[Survivor], int]:
        """One task, with the visits that it took."""
        graph, work = self._graph, self._work.copy()
        room = Room.of(len(self._demands), graph.lengths, self._demands.shape[1], self._n_unknowns, graph.constants)
        found: list[Survivor] = []
        n_visits = allowed = 0
        while start < stop and not (seeks_one and found and found[-1].positions is not None):
            room.facts[STEPS] = allowed = max(allowed, _VISITS_A_CALL[try_types.is_compiled])
            cut = int(starts.searchsorted(start, "right")) - 1
            before, end = int(starts[cut]), min(stop, start + _TYPES_A_CALL[try_types.is_compiled])
            question = (self._mode, self._degree, self._ways, salts, self._cuts[cut:], self._counts[cut:])
            arguments: tuple[Any, ...] = (*room, work, *question, start - before, end - before)
            number, verdict = try_types(graph.lines, graph.lengths, self._demands, *arguments)
            n_visits += allowed - int(room.facts[STEPS])
            is_stuck = verdict == NO_STEPS and before + number == start
            if n_visits + allowed * is_stuck > most_visits:
                raise OutOfSteps
            allowed *= 4 if is_stuck else 1
            start = before + int(number) + (verdict not in (FAILS, NO_STEPS))
            if verdict not in (FAILS, NO_STEPS):
                found.append(self._survivor(work, room if verdict == PASSES else None))
        if graph.constants is not None:
            graph.constants.report(room.facts)
        return found, n_visits

    def _survivor(self, work: Array, passed: Room | None) -> Survivor:
        graph, m = self._graph, len(self._graph.lengths)
        chips = tuple(work[type_kernels.CHIPS, graph.number].tolist())
        edges = tuple(work[type_kernels.INNER, :m].nonzero()[0].tolist())
        divisor_type = DivisorType(chips, edges, (), graph.order[0])
        if passed is None or graph.constants is None:
            return Survivor(divisor_type, None)
        if self._mode != ANYWHERE:
            return Survivor(divisor_type, work[type_kernels.POSITION, list(edges)].tolist())
        # To meet the demands is a closed condition, so the infinitesimal may be 0.
        level = passed.last_level
        rows, scale = passed.tables[level, m : m + len(edges)].tolist(), int(passed.levels[level, SIZES, SCALE])
        return Survivor(divisor_type, [graph.constants.value(row, scale) for row in rows])


def _farthest_first(firing: Firing, base: int) -> list[int]:
    """The vertices, each as far as can be from those before it. A divisor that fails does so soonest on a long way."""
    distances, order = [len(firing.around)] * len(firing.around), [base]
    while True:
        distances[order[-1]], nearer = 0, order[-1:]
        for vertex in nearer:
            for _, _, other in firing.around[vertex]:
                if distances[other] > distances[vertex] + 1:
                    distances[other] = distances[vertex] + 1
                    nearer.append(other)
        if (most := max(distances)) <= 1:
            return order + [vertex for vertex, distance in enumerate(distances) if distance]
        order.append(distances.index(most))


@lru_cache(maxsize=256)
def _ways(n_chips: int, n_places: int) -> Array:
    """For each number of chips and each place, the ways to put them on the places from there on."""
    ways = np.ones((n_chips + 1, n_places), np.int64)
    for f in range(n_chips):  # Pascal's rule, since the binomials of a large graph have thousands of digits
        ways[f + 1, ::-1] = [min(count, COUNTLESS) for count in accumulate(ways[f, ::-1].tolist())]
    return ways
