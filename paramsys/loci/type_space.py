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
from paramsys.divisors.tableau_kernels import COORDINATES
from paramsys.divisors.trial_kernels import PASSES, Charge, Pile
from paramsys.divisors.trials import VISITS_OF_A_STEP, Constants, adjacency, unlit_fire
from paramsys.exact.combinations import Quick
from paramsys.graph.skeleton import Skeleton
from paramsys.graph.symmetry import ColouredGraph
from paramsys.loci.budget import patience
from paramsys.loci.cut_kernels import COUNTLESS, Crossing, Cut, Cutting, Frontier, Member, Stem, Supply, Turn, list_cuts
from paramsys.loci.reduced_types import DivisorType
from paramsys.loci.type_kernels import Cursor, Docket, Trying, Type, try_types
from paramsys.runtime.driver import FOUND, NO_ROOM, Growth, Run, in_tasks
from paramsys.runtime.records import record, records
from paramsys.runtime.routes import takes
from paramsys.runtime.steps import OutOfSteps, Steps

_TYPES_A_TASK = 1 << 14
_TYPES_FOR_SYMMETRY = 100_000
_TYPES_OF_A_SURVIVOR = 8
"""Without a trial, at least about one type in so many is left, and takes a step."""
_MOST_SYMMETRIES = 48
_FIRST_CUTS = 256
_MOST_CUT_BYTES = 1 << 27


class Survivor(NamedTuple):
    """A type that has not failed. If it has passed, `positions` are those of a divisor in its closure that does."""

    divisor_type: DivisorType
    positions: list[Quick] | None


class Rooted:
    """A graph as the kernels number it, with the base as vertex 0. With no constants, no type is tried."""

    def __init__(self, firing: Firing, base: int, constants: Constants | None, is_lattice: bool = False) -> None:
        self.order = _farthest_first(firing, base)
        self.number = sorted(range(len(self.order)), key=self.order.__getitem__)
        self.ends = [self.number[vertex] for vertex in firing.ends]
        self.adjacency = adjacency(self.ends, len(self.order))
        self.constants = constants or Constants([])
        self.is_lattice = is_lattice
        rows = None if constants is None else constants.rows
        self.has_lengths = rows is not None
        self.lengths = np.zeros((len(self.ends) // 2, COORDINATES), np.int64) if rows is None else rows


class TypeSpace:
    """The types that are reduced at the base of a graph, whose chips are on the vertices and in the `open_edges`."""

    def __init__(self, graph: Rooted, demands: Demands, degree: int, open_edges: Sequence[int], steps: Steps) -> None:
        n, m = len(demands), len(graph.lengths)
        self._graph = graph
        self._demands = np.array([demands[vertex] for vertex in graph.order], np.int64)
        self._has_trials = graph.has_lengths and len(demands[0]) > 1
        self._steps = steps
        # A reduced divisor has no more chips away from its base than the graph has independent cycles.
        self._n_free = n_free = min(degree - demands[graph.order[0]][-1], m - n + 1)
        self._n_unknowns = max(0, min(n_free, len(open_edges)))
        pinned, may_hold = self._demands[:, -1].copy(), np.zeros(m, np.int64)
        pinned[0] = degree - n_free
        may_hold[list(open_edges)] = 1
        places = np.array([*range(n), *(n + edge for edge in open_edges)], np.int64)
        self._supply = Supply(degree, pinned, may_hold, places, _ways(max(0, n_free), len(places)))
        self._cuts, self._insides = self._listed_cuts()
        self.n_types = sum(self._cuts["n_types"].tolist())
        if self.n_types >= COUNTLESS:
            raise OutOfSteps

    def survivors(self, seeks_one: bool, n_jobs: int | None) -> Generator[Survivor, None, None]:
        """The types that pass or are in doubt. For one that `seeks_one`, a type of each orbit suffices.

        The tasks come in a scattered order. So a class is met soon where there are some, and the forecast is fair.
        """
        steps, graph = self._steps, self._graph
        if not self._has_trials and not seeks_one and self.n_types > _TYPES_OF_A_SURVIVOR * steps.n_left:
            raise OutOfSteps
        n_tasks = -(-self.n_types // _TYPES_A_TASK)
        stride = next(s for s in range(int(0.618 * n_tasks), 2 * n_tasks + 2) if gcd(s, n_tasks) == 1)
        # 7 times as fast on the 4-cube.
        is_by_orbits = seeks_one and takes("types by orbits", self.n_types > _TYPES_FOR_SYMMETRY)
        salts = self._salts if is_by_orbits else np.zeros((0, 0), np.int64)
        charge = Charge(graph.adjacency, graph.lengths, self._demands, len(self._demands))
        docket = Docket(charge, self._supply, self._has_trials, salts, self._cuts, self._insides)
        starts = starts_of(self._cuts["n_types"])

        def task(number: int, its_steps: Steps) -> list[Survivor]:
            start = number * stride % n_tasks * _TYPES_A_TASK
            cut = int(starts.searchsorted(start, "right")) - 1
            stop = min(start + _TYPES_A_TASK, self.n_types)
            its_steps.take()
            return self._tried(
                docket, record(Cursor, number=start, stop=stop, cut=cut - 1, end=starts[cut]), seeks_one, its_steps
            )

        with closing(in_tasks(task, n_tasks, steps, patience(steps.limit), n_jobs)) as results:
            for survivors in results:
                yield from survivors

    def _empty_stem(self) -> Stem:
        n, m = len(self._demands), len(self._graph.lengths)
        return Stem(records(Crossing, m + 1), np.empty(n, np.int64), np.empty(m, np.int64))

    def _listed_cuts(self) -> tuple[Any, Array]:
        steps, n = self._steps, len(self._demands)
        room = records(Member, n + 1), records(Turn, n), self._empty_stem(), records(Pile, n), unlit_fire(n)
        work = Cutting(record(Frontier, turn=-1), *room, records(Cut, _FIRST_CUTS), np.empty((_FIRST_CUTS, n), np.int8))
        # The types far outnumber the cuts, so a list that outlasts the patience is hopeless.
        own = Steps(None, min(patience(steps.limit), steps.n_left))
        growth = {NO_ROOM: Growth(("cuts", "insides"), _MOST_CUT_BYTES // n)}
        work = Run(list_cuts, (self._graph.adjacency, self._supply), work, own, growth, VISITS_OF_A_STEP).finish()
        steps.take(own.count)
        n_cuts = work.meter.n_cuts
        return work.cuts[:n_cuts], work.insides[:n_cuts]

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

    def _tried(self, docket: Docket, cursor: Cursor, seeks_one: bool, steps: Steps) -> list[Survivor]:
        (n, n_costs), m, constants = self._demands.shape, len(self._graph.lengths), self._graph.constants
        weights, picks = np.empty(len(docket.salts), np.int64), np.zeros(max(1, self._n_free), np.int64)
        made = Type(records(Pile, n), np.empty(m, np.int64))
        trial = constants.trial(n, m, n_costs - 1, self._n_unknowns)
        work = Trying(cursor, self._empty_stem(), weights, picks, made, trial)
        run = Run(try_types, docket, work, steps, weight=VISITS_OF_A_STEP)
        found: list[Survivor] = []
        while not (seeks_one and found and found[-1].positions is not None) and run.advance() == FOUND:
            found.append(self._survivor(work))
        constants.report(trial.meter)
        return found

    def _survivor(self, work: Trying) -> Survivor:
        graph, m, trial = self._graph, len(self._graph.lengths), work.trial
        chips = tuple(np.asarray(work.type.piles)["spare"][graph.number].tolist())
        edges = tuple(work.type.is_inner.nonzero()[0].tolist())
        divisor_type = DivisorType(chips, edges, (), graph.order[0])
        # On a lattice, the positions that pass need not be integers.
        if trial.course.verdict != PASSES or (graph.is_lattice and edges):
            return Survivor(divisor_type, None)
        # To meet the demands is a closed condition, so the infinitesimal may be 0.
        last = trial.course.last
        rows, scale = trial.tables[last, m : m + len(edges)].tolist(), int(trial.levels[last].scale)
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
