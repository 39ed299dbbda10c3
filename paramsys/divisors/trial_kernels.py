"""Whether a divisor meets every demand of degree r, for some positions of those of its chips that are unknown.

This *trial* is Dhar's algorithm as `loci/search.py` runs it, in 64-bit integers. It takes the demands in lexicographic
order: all but the last chip are a *prefix*, which is set aside, and then the divisor is fired towards each later vertex
that it has not reached on the way. Where the tableau leaves open which chips arrive first, each set of them is tried in
turn, depth first. A firing costs one fire, and only one that the fire does not refute reaches the tableau.
See "Trials" in docs/mathematics.md.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from paramsys.base.arrays import Array
from paramsys.divisors.tableau_kernels import EPSILON, Facts, Numbers, Shape, can_hold, check, sign_of, variable_signs
from paramsys.runtime.driver import DONE, PAUSED, search_kernel
from paramsys.runtime.jit import step, variable
from paramsys.runtime.records import Record

FAILS, PASSES, DOUBTFUL = range(3)
_ALL_MET, _NO_STEPS = -1, -2
_MOST_GROUPS = 20
_MOST_FIRINGS_OF_A_CHIP = 100
"""From a divisor that is not reduced, the firings towards one vertex can be as many as the lengths are long."""


class Exit(Record, integer=np.uint32):
    """A half-edge, seen from its vertex. It is unsigned, which spares the kernels a test of each index."""

    half: int
    edge: int
    other: int


class Adjacency(NamedTuple):
    """The exits of vertex v are those from `starts[v]` to before `starts[v + 1]`."""

    starts: Array
    exits: Sequence[Exit]
    ends: Array


class Charge(NamedTuple):
    """What is asked of each divisor. `demands[v, i]` is the cost of taking i chips at v, for i from 0 to r >= 1."""

    graph: Adjacency
    lengths: Array
    demands: Array
    n_targets: int
    """Only the first so many vertices have demands."""


class Fire(NamedTuple):
    """The vertices that the last fire burnt. They are in `queue`, and have fewer than no `guards`."""

    guards: Array
    queue: Array


class Level(Shape):
    """One divisor on the way. `winners` has a bit for each group that arrives, and counts down through the sets."""

    target: int
    n_coming: int
    n_groups: int
    winners: int
    n_firings: int


class Pile(Record):
    """A vertex at one level."""

    spare: int
    """Its chips, less the prefix's demand."""
    is_met: int


class Comer(Record):
    """A chip that comes towards the fire. Those whose distances are equal form a group, and -1 cannot be first."""

    half: int
    group: int
    leader: int
    """Of the group that has this number."""


class Course(Record):
    """How far a trial has come. Before it begins, and once it has its `verdict`, `n_used` is 0."""

    n_used: int
    depth: int
    n_chips: int
    verdict: int
    last: int
    """The level at which the verdict fell."""


class Trial(NamedTuple):
    """Room for trials. From `levels` on, an array has an entry for each level. `stack` has the level at each depth."""

    numbers: Numbers
    course: Course
    fire: Fire
    stack: Array
    levels: Sequence[Level]
    piles: Sequence[Sequence[Pile]]
    is_inner: Array
    prefixes: Array
    comers: Sequence[Sequence[Comer]]
    tables: Array

    @property
    def meter(self) -> Facts:
        return self.numbers.facts


@step
def burn(graph: Adjacency, piles: Sequence[Pile], is_inner: Array, source: int, fire: Fire) -> int:
    """Dhar's fire: how many vertices burn."""
    (starts, exits, _), (guards, queue) = graph, fire
    for vertex in range(len(guards)):
        guards[vertex] = max(piles[vertex].spare, 0)
    guards[source], queue[0] = -1, source
    head, size = 0, 1
    while head < size:
        vertex = queue[head]
        head += 1
        for i in range(starts[vertex], starts[vertex + 1]):
            other, is_open = exits[i].other, 1 - is_inner[exits[i].edge]
            guards[other] -= is_open
            queue[size] = other
            size += (guards[other] == -1) & is_open
    return size


@step
def _set_aside(piles: Sequence[Pile], prefix: Array, demands: Array, factor: int) -> None:
    """Take the prefix's demand from the spare chips, or with -1 give it back."""
    count = 0
    for i in range(len(prefix)):
        vertex = prefix[i]
        count = count + 1 if i and vertex == prefix[i - 1] else 1
        piles[vertex].spare -= factor * (demands[vertex, count] - demands[vertex, count - 1])


@step
def _next_target(level: Level, piles: Sequence[Pile], prefix: Array, demands: Array, n: int, facts: Facts) -> int:
    """Of the first n vertices, the one that lacks chips for the first demand that is not known to be met."""
    length = len(prefix)
    while facts.steps >= 0:
        last, count = prefix[length - 1] if length else 0, 0
        for i in range(length):
            if piles[prefix[i]].spare < 0:
                return prefix[i]
            count += prefix[i] == last
        piles[last].is_met |= piles[last].spare >= demands[last, count + 1] - demands[last, count]
        for vertex in range(last + 1, n):
            piles[vertex].is_met |= piles[vertex].spare >= demands[vertex, 1]
        for vertex in range(last, n):
            if not piles[vertex].is_met:
                return vertex
        place = length - count - 1 if last == n - 1 else length - 1
        if place < 0:
            return _ALL_MET
        facts.steps -= n + length
        _set_aside(piles, prefix, demands, variable(-1))
        following = prefix[place] + 1
        for i in range(place, length):
            prefix[i] = following
        _set_aside(piles, prefix, demands, variable(1))
        for vertex in range(n):
            piles[vertex].is_met = 0
        level.n_firings = 0
    return _NO_STEPS


@step
def _list_comers(charge: Charge, trial: Trial, at: int, n_burnt: int) -> None:
    """List the chips that come towards the fire, with their distances after the tableau's rows."""
    (starts, exits, _), lengths, (guards, queue) = charge.graph, charge.lengths, trial.fire
    level, comers, is_inner, table = trial.levels[at], trial.comers[at], trial.is_inner[at], trial.tables[at]
    first, n_coming = trial.numbers.facts.first_variable, 0
    for place in range(n_burnt):
        for i in range(starts[queue[place]], starts[queue[place] + 1]):
            comers[n_coming].half = exits[i].half
            n_coming += guards[exits[i].other] >= 0
    for i in range(n_coming):
        half, distance = comers[i].half, table[level.n_rows + i]
        edge = half >> 1
        scale = level.scale if half & 1 or not is_inner[edge] else 0
        side = is_inner[edge] * (1 - 2 * (half & 1))
        for column in range(first + trial.numbers.facts.n_unknowns):
            distance[column] = side * table[edge, column] + (scale * lengths[edge, column] if column < first else 0)
    level.n_coming = n_coming


@step
def _find_rivals(level: Level, comers: Sequence[Comer], table: Array, numbers: Numbers) -> None:
    """Group the chips that come, and drop those that a glance shows to be later than another."""
    facts, distances, n_groups = numbers.facts, table[level.n_rows :], 0
    difference = distances[level.n_coming]
    for i in range(level.n_coming):
        comers[i].group = i
        for other in range(i):
            if comers[other].group != other or comers[i].group != i:
                continue
            for column in range(facts.first_variable + facts.n_unknowns):
                difference[column] = distances[i, column] - distances[other, column]
            signs = variable_signs(difference, facts)
            sign = sign_of(difference, numbers) if signs < 3 else 0
            if signs == 0 and sign == 0:
                comers[i].group = other
            elif sign > 0 and signs < 2:
                comers[i].group = -1
            elif sign < 0 and not signs & 1:
                comers[other].group = -1
    # So far a group is named by its leader, which comes first. Now they are numbered.
    for i in range(level.n_coming):
        if comers[i].group == i:
            comers[i].group, comers[n_groups].leader = n_groups, i
            n_groups += 1
        elif comers[i].group >= 0:
            comers[i].group = comers[comers[i].group].group
    facts.in_doubt |= n_groups > _MOST_GROUPS
    level.n_groups, level.winners = n_groups, 1 << min(n_groups, _MOST_GROUPS)


@step
def _move_chips(ends: Array, trial: Trial, before: int, after: int) -> None:
    """The type of the divisor once the winners have arrived."""
    level, piles, is_inner = trial.levels[before], trial.piles[after], trial.is_inner[after]
    old_piles, was_inner = trial.piles[before], trial.is_inner[before]
    for vertex in range(len(piles)):
        piles[vertex].spare, piles[vertex].is_met = old_piles[vertex].spare, old_piles[vertex].is_met
    for edge in range(len(is_inner)):
        is_inner[edge] = was_inner[edge]
    for i in range(trial.prefixes.shape[1]):
        trial.prefixes[after, i] = trial.prefixes[before, i]
    for i in range(level.n_coming):
        comer = trial.comers[before][i]
        arrives = (level.winners >> comer.group) & 1 if comer.group >= 0 else 0
        piles[ends[comer.half ^ 1]].spare -= 1 - was_inner[comer.half >> 1]
        piles[ends[comer.half]].spare += arrives
        is_inner[comer.half >> 1] = 1 - arrives
    trial.levels[after].n_firings = level.n_firings + 1


@step
def _move_positions(lengths: Array, trial: Trial, before: int, after: int) -> bool:
    """The tableau once the winners have arrived, and whether they can be the first."""
    facts, level, comers = trial.numbers.facts, trial.levels[before], trial.comers[before]
    old, new, was_inner = trial.tables[before], trial.tables[after], trial.is_inner[before]
    first, n_rows, scale, winners = facts.first_variable, level.n_rows, level.scale, level.winners
    width, distances = first + facts.n_unknowns, old[n_rows:]
    for number in range(n_rows):
        for column in range(width if number >= facts.n_edges or was_inner[number] else 0):
            new[number, column] = old[number, column]
    lead = 0
    while not (winners >> lead) & 1:
        lead += 1
    least = distances[comers[lead].leader]
    for i in range(level.n_coming):
        half = comers[i].half
        for column in range(width):
            left = distances[i, column] - least[column]
            whole = scale * lengths[half >> 1, column] if column < first else 0
            new[half >> 1, column] = whole - left if half & 1 else left
        check(new[half >> 1], facts)
    n_equations = 0
    for is_tie in range(2):
        for group in range(level.n_groups):
            if group != lead and (winners >> group) & 1 == is_tie:
                for column in range(width):
                    new[n_rows, column] = distances[comers[group].leader, column] - least[column]
                new[n_rows, EPSILON] -= scale * (1 - is_tie)
                check(new[n_rows], facts)
                n_rows += 1
                n_equations += is_tie
    shape = trial.levels[after]
    shape.n_rows, shape.scale = n_rows, scale
    facts.in_doubt |= n_rows + facts.n_edges + _MOST_GROUPS >= len(new)
    return level.n_groups == 1 or can_hold(new, trial.is_inner[after], shape, trial.numbers, n_equations)


@step
def _begin(demands: Array, trial: Trial) -> None:
    course, piles, prefix = trial.course, trial.piles[0], trial.prefixes[0]
    for i in range(len(prefix)):
        prefix[i] = 0
    _set_aside(piles, prefix, demands, variable(1))
    n_chips = trial.numbers.facts.n_edges + demands[0, -1]
    for vertex in range(len(piles)):
        piles[vertex].is_met = 0
        n_chips += piles[vertex].spare
    trial.stack[0], trial.stack[1] = 0, 1
    course.n_used, course.depth, course.n_chips = 2, 0, n_chips
    trial.levels[0].n_firings = trial.numbers.facts.in_doubt = 0


@step
def run_trial(charge: Charge, trial: Trial) -> int:
    """Begin with the divisor whose chips and tableau are at level 0, or go on, until `DONE` or `PAUSED`."""
    graph, lengths, demands, n_targets = charge
    numbers, course, fire, stack, levels, piles, is_inner, prefixes, comers, tables = trial
    facts, n = numbers.facts, len(demands)
    if course.n_used == 0:
        _begin(demands, trial)
    depth = course.depth
    while True:
        at = stack[depth]
        level = levels[at]
        level.target = target = _next_target(level, piles[at], prefixes[at], demands, n_targets, facts)
        if target == _NO_STEPS:
            course.depth = depth
            return PAUSED
        n_burnt = burn(graph, piles[at], is_inner[at], target, fire) if target >= 0 else 0
        facts.steps -= 2 * facts.n_edges + n
        is_alive = n_burnt < n
        if is_alive and depth:
            above = stack[depth - 1]
            is_alive = _move_positions(lengths, trial, above, at)
            if is_alive and levels[above].winners == 1:
                # The level above has no other winners to try, so this one takes its place.
                stack[depth - 1], stack[depth] = at, above
                depth -= 1
        if is_alive and target >= 0:
            _list_comers(charge, trial, at, n_burnt)
            _find_rivals(level, comers[at], tables[at], numbers)
            facts.steps -= 2 * facts.n_edges + 2 * level.n_coming * (facts.first_variable + facts.n_unknowns)
        is_endless = level.n_firings > _MOST_FIRINGS_OF_A_CHIP * course.n_chips
        is_doubtful = facts.in_doubt != 0 or is_endless or depth + 1 == len(levels)
        if not is_alive:
            depth -= 1
            while depth >= 0 and levels[stack[depth]].winners == 1:
                depth -= 1
        if is_doubtful or depth < 0 or (is_alive and target < 0):
            course.verdict = DOUBTFUL if is_doubtful else PASSES if is_alive else FAILS
            course.last, course.n_used = at, 0
            return DONE
        levels[stack[depth]].winners -= 1
        depth += 1
        if depth == course.n_used:
            stack[depth] = depth
            course.n_used += 1
        _move_chips(graph.ends, trial, stack[depth - 1], stack[depth])


@search_kernel
def try_divisor(charge: Charge, trial: Trial) -> int:
    """The trial of one divisor."""
    return run_trial(charge, trial)
