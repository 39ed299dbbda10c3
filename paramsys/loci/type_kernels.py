"""Goes through the types of one degree that belong to some cuts, and tries each.

The types are numbered by their cut, then by its pattern, and then by the places of the free chips, so that threads can
share them out. `cut_kernels.py` has those terms.
"""

from collections.abc import Sequence
from typing import NamedTuple

from paramsys.base.arrays import Array
from paramsys.divisors.tableau_kernels import EPSILON, Facts
from paramsys.divisors.trial_kernels import DOUBTFUL, FAILS, Adjacency, Charge, Fire, Pile, Trial, burn, run_trial
from paramsys.loci.cut_kernels import Cut, Stem, Supply, list_crossings, make_stem
from paramsys.runtime.driver import DONE, FOUND, PAUSED, search_kernel
from paramsys.runtime.jit import step
from paramsys.runtime.records import Record


class Docket(NamedTuple):
    """The job of `try_types`. `salts` has a number for each place, and then the same under each symmetry."""

    charge: Charge
    supply: Supply
    has_trials: bool
    salts: Array
    cuts: Sequence[Cut]
    insides: Array


class Cursor(Record):
    number: int
    stop: int
    """The types from `number` to before `stop` are left."""
    cut: int
    n_outside: int
    pattern: int
    n_patterns: int
    end: int
    """The types of the present stem end before this number."""
    n_free: int


class Type(NamedTuple):
    """The chips on each vertex, and whether each edge has one inside."""

    piles: Sequence[Pile]
    is_inner: Array


class Trying(NamedTuple):
    """The work of `try_types`. `picks` are the places of the free chips, and `weights` the hashes of the stem."""

    cursor: Cursor
    stem: Stem
    weights: Array
    picks: Array
    type: Type
    trial: Trial

    @property
    def meter(self) -> Facts:
        return self.trial.meter


@step
def _seek(job: Docket, at: Cursor, stem: Stem, weights: Array, picks: Array) -> None:
    """Go on to the stem that has the type of the cursor's number, and pick the places of that type."""
    supply, ways, start = job.supply, job.supply.ways, at.end
    while at.end <= at.number:
        if at.pattern == at.n_patterns:
            at.cut += 1
            inside = job.insides[at.cut]
            n_open = list_crossings(job.charge.graph.ends, supply.may_hold, inside, stem.crossings)
            at.pattern, at.n_patterns, at.n_outside = 0, 1 << n_open, len(inside)
            for vertex in range(len(inside)):
                at.n_outside -= inside[vertex]
        at.n_free = make_stem(supply, job.cuts[at.cut].lacking, at.pattern, stem)
        at.pattern += 1
        start = at.end
        at.end += ways[at.n_free, 0] if at.n_free >= 0 else 0
    n = len(stem.chips)
    for symmetry in range(len(job.salts)):
        weights[symmetry] = 0
        for place in range(n + len(stem.inner)):
            chips = stem.chips[place] if place < n else max(stem.inner[place - n], 0)
            weights[symmetry] += job.salts[symmetry, place] * chips
    place, skipped = 0, at.number - start
    for i in range(at.n_free):
        while skipped >= ways[at.n_free - i - 1, place]:
            skipped -= ways[at.n_free - i - 1, place]
            place += 1
        picks[i] = place


@step
def _next_picks(picks: Array, n_free: int, n_places: int) -> None:
    """The next multiset of places, in lexicographic order."""
    i = n_free - 1
    while i > 0 and picks[i] == n_places - 1:
        i -= 1
    for later in range(n_free - 1, max(i, 0) - 1, -1):
        picks[later] = picks[i] + 1


@step
def _is_least(salts: Array, weights: Array, places: Array, picks: Array, n_free: int) -> bool:
    """Whether no symmetry lowers a hash of the type. That holds for at least one type of each orbit."""
    own = 0
    for symmetry in range(len(salts)):
        weight = weights[symmetry]
        for i in range(n_free):
            weight += salts[symmetry, places[picks[i]]]
        own = weight if symmetry == 0 else own
        if weight < own:
            return False
    return True


@step
def _make_type(stem: Stem, places: Array, picks: Array, n_free: int, made: Type) -> bool:
    """Add the free chips to the stem, unless one goes into an edge that has a chip or is in the cut."""
    (piles, is_inner), n = made, len(stem.chips)
    for vertex in range(n):
        piles[vertex].spare = stem.chips[vertex]
    for edge in range(len(is_inner)):
        is_inner[edge] = stem.inner[edge] > 0
    for i in range(n_free):
        place = places[picks[i]]
        if place < n:
            piles[place].spare += 1
        elif is_inner[place - n] or stem.inner[place - n]:
            return False
        else:
            is_inner[place - n] = 1
    return True


@step
def _stops_the_fires(
    graph: Adjacency, pinned: Array, lacking: int, n_outside: int, made: Type, fire: Fire, facts: Facts
) -> bool:
    """Whether the type belongs to this cut, stops the fire from each vertex that lacks chips, and is reduced."""
    piles, n = made.piles, len(pinned)
    if lacking < n and piles[lacking].spare >= pinned[lacking]:
        return False
    for turn in range(lacking, n + 1):
        source = turn if turn < n else 0
        # A fire from a vertex that the last one burnt burns no more.
        if source == 0 or turn == lacking or (piles[source].spare < pinned[source] and fire.guards[source] >= 0):
            facts.steps -= 2 * facts.n_edges + n
            n_burnt = burn(graph, piles, made.is_inner, source, fire)
            if (n_burnt == n) != (source == 0) or (source == lacking and n_burnt != n_outside):
                return False
    return True


@step
def _lay_out(lengths: Array, made: Type, trial: Trial) -> None:
    """Put the type at level 0, with the unknowns t = slack + epsilon < length."""
    facts, level, piles, table = trial.numbers.facts, trial.levels[0], trial.piles[0], trial.tables[0]
    m, first, k = facts.n_edges, facts.first_variable, 0
    for vertex in range(len(piles)):
        piles[vertex].spare = made.piles[vertex].spare
    for edge in range(m):
        trial.is_inner[0, edge] = made.is_inner[edge]
        k += made.is_inner[edge]
    facts.n_unknowns = k
    level.n_rows, level.scale, unknown = m + 2 * k, 1, 0
    for edge in range(m):
        if made.is_inner[edge]:
            for column in range(first + k):
                table[edge, column] = column == EPSILON or column == first + unknown
                table[m + unknown, column] = table[edge, column]
                table[m + k + unknown, column] = (lengths[edge, column] if column < first else 0) - table[edge, column]
            table[m + k + unknown, EPSILON] = -2
            unknown += 1


@search_kernel
def try_types(job: Docket, work: Trying) -> int:
    """Try the cursor's types. One that does not fail is `FOUND`, and stays in `work.type` with its verdict."""
    charge, supply, has_trials, salts, cuts, _ = job
    at, stem, weights, picks, made, trial = work
    facts, course, places = trial.numbers.facts, trial.course, supply.places
    while facts.steps >= 0:
        if course.n_used == 0:
            if at.number == at.stop:
                return DONE
            if at.number >= at.end:
                _seek(job, at, stem, weights, picks)
            else:
                _next_picks(picks, at.n_free, len(places))
            at.number += 1
            facts.steps -= 8
            if not (
                _is_least(salts, weights, places, picks, at.n_free)
                and _make_type(stem, places, picks, at.n_free, made)
                and _stops_the_fires(
                    charge.graph, supply.pinned, cuts[at.cut].lacking, at.n_outside, made, trial.fire, facts
                )
            ):
                continue
            if not has_trials:
                course.verdict = DOUBTFUL
                return FOUND
            _lay_out(charge.lengths, made, trial)
        if run_trial(charge, trial) == DONE and course.verdict != FAILS:
            return FOUND
    return PAUSED
