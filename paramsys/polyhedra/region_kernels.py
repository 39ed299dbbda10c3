"""Cuts cones into *regions* on which each of some weighted cones either holds everywhere or nowhere.

A *seed* is a base cone cut down by some literals, or to the chamber of a point. It is then split by one wall at a time,
depth first, so the regions that are not split further, its *leaves*, make it up exactly. Each *frame* of the stack is a
relatively open cone with the list of the cones that are still undecided on it. A set of signs is a mask, as in
`Comparison`. See "All metrics at once" in docs/mathematics.md.
"""

from collections.abc import Sequence
from typing import NamedTuple

from paramsys.base.arrays import Array
from paramsys.polyhedra.ray_kernels import OVERFLOW, Rays, cross, evaluate, facets_among
from paramsys.runtime.driver import DONE, PAUSED, Meter, search_kernel
from paramsys.runtime.jit import step, subroutine, variable
from paramsys.runtime.records import Record

NO_RAYS, NO_FRAMES, NO_LISTS, NO_LEAVES, NO_FACETS, NO_LEAF_RAYS = range(OVERFLOW + 1, OVERFLOW + 7)
NEGATIVE, ZERO, POSITIVE, MIXED = 1, 2, 4, 7
_CUTTING, _FOLLOWING, _FACE, _REGION = range(4)
"""What a frame is: a seed on its way, by literals or towards a point; a closed face of a seed; or an open region."""


class Rules(Record):
    sides: int
    """The parts of a region that are explored after a split: without `ZERO`, only those of full dimension."""
    is_convex: int
    """A metric with some cones, and all those of another, has no more. So only the cones that hold a point cut."""
    splits_at_equations: int
    """Whether a cone of lower dimension cuts a region, though `sides` leaves out the part that it lies in."""
    stops_at_first: int
    """Whether one cone that holds all of a region makes it a leaf."""
    has_faces: int
    """Whether the faces of a seed from which `inward` leads into it are explored too."""
    keeps_rays: int
    most_splits: int
    """After so many in one seed, each region that is left is an unfinished leaf."""
    largest: int
    dimension: int


class Literals(NamedTuple):
    """Runs of literals, as in a `ConeTable`."""

    starts: Array
    literals: Array


class Survey(NamedTuple):
    """The job of `explore`. A constraint's *code* is its literal, or for facet i of the base -1 - i."""

    rules: Rules
    base_rays: Array
    base_tight: Array
    base_codes: Array
    strict: Array
    """Forms that must be positive on a face, for its metrics to count."""
    walls: Array
    inward: Array
    """For each wall, its sign at a generic point of the base."""
    cones: Literals
    weights: Array
    seeds: Literals
    points: Array


class Stacked(Record):
    task: int
    serial: int
    start: int
    end: int
    cut_end: int
    """Its rays end at `end`, and are followed by those of its cut."""
    dimension: int
    n_bits: int
    first_cone: int
    end_cone: int
    n_sure: int
    is_examined: int
    is_crossed: int
    wall: int
    sides: int
    """Those of the wall that are yet to be explored."""
    next: int
    """The next literal of a seed, or the next facet of a face."""


class WallSigns(Record):
    """The signs of a wall on the frame that last asked, and its sign at the point that this frame goes by."""

    depth: int
    serial: int
    signs: int
    lean: int


class Leaf(Record):
    seed: int
    dimension: int
    is_finished: int
    n_sure: int
    end_facet: int
    end_ray: int


class Tip(Meter):
    depth: int
    n_seeds: int
    n_frames: int
    n_splits: int
    n_leaves: int
    n_facets: int
    n_leaf_rays: int


class Exploring(NamedTuple):
    """The work of `explore`: the stack of rays, the stack of frames, and then the leaves with what belongs to them."""

    meter: Tip
    rows: Array
    tight: Array
    values: Array
    frames: Sequence[Stacked]
    live: Array
    """The bits of a frame's constraints. `codes` has the code of each, and `totals` the weights of its sure cones."""
    codes: Array
    totals: Array
    undecided: Array
    known: Sequence[WallSigns]
    closures: Array
    leaves: Sequence[Leaf]
    leaf_points: Array
    leaf_totals: Array
    facets: Array
    """The code and the bit of each."""
    leaf_rays: Array
    leaf_tight: Array


@step
def _sign_of(value: int) -> int:
    return POSITIVE if value > 0 else NEGATIVE if value < 0 else ZERO


@step
def _meets_the_orthant(rays: Rays, start: int, end: int) -> bool:
    """Whether the rays whose value is 0 have a positive sum."""
    rows, _, values = rays
    for edge in range(rows.shape[1]):
        ray = start
        while ray < end and (values[ray] != 0 or rows[ray, edge] == 0):
            ray += 1
        if ray == end:
            return False
    return True


@subroutine
def _find_signs(form: Array, point: Array, rays: Rays, frame: Stacked, wall: WallSigns) -> None:
    """A region goes by the sum of its rays, moved a little along the first, far less along the second, and so on."""
    wall.signs = signs = evaluate(form, rays, frame.start, frame.end)
    if signs == NEGATIVE | POSITIVE:
        wall.signs, total = MIXED, 0
        if frame.task == _FOLLOWING:
            for edge in range(len(form)):
                total += form[edge] * point[edge]
        else:
            first = 0
            for ray in range(frame.start, frame.end):
                total += rays.values[ray]
                first = first if first else rays.values[ray]
            total = total if total else first
        wall.lean = _sign_of(total)
    elif signs and frame.task == _FACE and _meets_the_orthant(rays, frame.start, frame.end):
        wall.signs |= ZERO


@subroutine
def _examine(job: Survey, work: Exploring, rays: Rays, frame: Stacked) -> int:
    """Decide what can be of a frame's cones. The wall to split it by, or -1 where it is a leaf."""
    rules, (starts, literals), at, frames, undecided = job.rules, job.cones, work.meter, work.frames, work.undecided
    depth, totals = at.depth, work.totals[at.depth]
    point = job.points[at.n_seeds - 1 if frame.task == _FOLLOWING else 0]
    keeps_equations = frame.task != _REGION or (rules.splits_at_equations | rules.sides & ZERO) != 0
    best_held = best_other = len(job.walls)
    first, end = frame.first_cone, frame.end_cone
    frame.first_cone = size = end
    for place in range(first, end):
        cone, is_possible, holds_the_point = undecided[place], True, True
        first_open = least_open = len(job.walls)
        for i in range(starts[cone], starts[cone + 1]):
            number = literals[i] // 3
            wall, wanted = work.known[number], 1 << (literals[i] - 3 * number)
            # One sign holds for all the frames above, and several only for the frame that found them.
            is_inherited = wall.depth <= depth and (wall.depth == depth or wall.signs & (wall.signs - 1) == 0)
            if not (is_inherited and frames[wall.depth].serial == wall.serial):
                _find_signs(job.walls[number], point, rays, frame, wall)
                wall.depth, wall.serial, wall.signs = depth, frame.serial, wall.signs if wall.signs else ZERO
                at.steps -= 8 * (frame.end - frame.start)
            at.steps -= 2
            if not wall.signs & wanted or (wanted == ZERO and wall.signs == MIXED and not keeps_equations):
                is_possible = False
                break
            if wall.signs != wanted:
                first_open = number if first_open == len(job.walls) else first_open
                least_open = min(least_open, number)
                holds_the_point &= wall.lean == wanted
        if not is_possible or (frame.task == _FOLLOWING and not holds_the_point):
            continue
        if first_open == len(job.walls):
            frame.n_sure += 1
            for column in range(len(totals)):
                totals[column] += job.weights[cone, column]
            continue
        undecided[size] = cone
        size += 1
        best_held = min(best_held, least_open) if holds_the_point else best_held
        best_other = min(best_other, first_open)
    frame.end_cone = size
    if size == end or (rules.stops_at_first and frame.n_sure):
        return -1
    if best_held < len(job.walls):
        return best_held
    return -1 if rules.is_convex and frame.n_sure else best_other


@subroutine
def _push(work: Exploring, rays: Rays, task: int, side: int, is_cut: int) -> Stacked:
    """A frame of the top one's rays whose values are 0 or have this sign. If it `is_cut`, its wall is a constraint."""
    (rows, tight, values), at, live = rays, work.meter, work.live
    parent, child, codes = work.frames[at.depth], work.frames[at.depth + 1], work.codes[at.depth + 1]
    child.n_bits = parent.n_bits
    for bit in range(parent.n_bits):
        codes[bit] = work.codes[at.depth, bit]
    own = 0
    if is_cut and side != ZERO:
        bit = 0
        while (live[at.depth] >> bit) & 1:
            bit += 1
        own, codes[bit], child.n_bits = 1 << bit, 3 * parent.wall + (side >> 1), max(parent.n_bits, bit + 1)
    end = parent.cut_end
    for ray in range(parent.start, parent.cut_end):
        if values[ray] == 0 or _sign_of(values[ray]) == side:
            for edge in range(rows.shape[1]):
                rows[end, edge] = rows[ray, edge]
            tight[end] = tight[ray] | (own if values[ray] == 0 else 0)
            end += 1
    at.depth += 1
    at.n_frames += 1
    child.task, child.serial, child.start, child.end, child.cut_end = task, at.n_frames, parent.cut_end, end, end
    child.dimension = parent.dimension - int(is_cut != 0 and side == ZERO)
    child.first_cone, child.end_cone, child.n_sure = parent.first_cone, parent.end_cone, parent.n_sure
    child.is_examined, child.is_crossed, child.sides, child.next = 0, 0, 0, parent.next
    for column in range(work.totals.shape[1]):
        work.totals[at.depth, column] = work.totals[at.depth - 1, column]
    live[at.depth] = live[at.depth - 1]
    if is_cut:
        live[at.depth] = facets_among(tight, child.start, end, child.n_bits, codes, work.closures)
        for ray in range(child.start, end):
            tight[ray] &= live[at.depth]
    at.steps -= 20 + (end - child.start) * (rows.shape[1] + child.n_bits)
    return child


@step
def _plant(job: Survey, work: Exploring) -> None:
    """Put the base on the empty stack, for the next seed."""
    at, frame, n_rays = work.meter, work.frames[0], len(job.base_rays)
    for ray in range(n_rays):
        work.tight[ray] = job.base_tight[ray]
        for edge in range(work.rows.shape[1]):
            work.rows[ray, edge] = job.base_rays[ray, edge]
    for bit in range(len(job.base_codes)):
        work.codes[0, bit] = job.base_codes[bit]
    for column in range(work.totals.shape[1]):
        work.totals[0, column] = 0
    work.live[0] = (1 << len(job.base_codes)) - 1
    at.depth, at.n_splits, at.n_frames = 0, 0, at.n_frames + 1
    frame.task, frame.serial = _FOLLOWING if len(job.seeds.starts) == 0 else _CUTTING, at.n_frames
    frame.start, frame.end, frame.cut_end = 0, n_rays, n_rays
    frame.dimension, frame.n_bits = job.rules.dimension, len(job.base_codes)
    frame.first_cone, frame.end_cone, frame.n_sure = 0, len(job.weights), 0
    frame.is_examined, frame.is_crossed, frame.sides = 0, 0, 0
    frame.next = job.seeds.starts[at.n_seeds] if frame.task == _CUTTING else 0
    at.n_seeds += 1
    at.steps -= 20


@step
def _emit(rules: Rules, work: Exploring, frame: Stacked, is_finished: bool) -> None:
    at, n_edges = work.meter, work.rows.shape[1]
    for edge in range(n_edges):
        work.leaf_points[at.n_leaves, edge] = 0
        for ray in range(frame.start, frame.end):
            work.leaf_points[at.n_leaves, edge] += work.rows[ray, edge]
    for column in range(work.totals.shape[1]):
        work.leaf_totals[at.n_leaves, column] = work.totals[at.depth, column]
    for bit in range(0 if rules.has_faces else frame.n_bits):
        if (work.live[at.depth] >> bit) & 1:
            work.facets[at.n_facets, 0], work.facets[at.n_facets, 1] = work.codes[at.depth, bit], bit
            at.n_facets += 1
    for ray in range(frame.start, frame.end if rules.keeps_rays else frame.start):
        work.leaf_tight[at.n_leaf_rays] = work.tight[ray]
        for edge in range(n_edges):
            work.leaf_rays[at.n_leaf_rays, edge] = work.rows[ray, edge]
        at.n_leaf_rays += 1
    leaf = work.leaves[at.n_leaves]
    leaf.seed, leaf.dimension, leaf.is_finished = at.n_seeds - 1, frame.dimension, is_finished
    leaf.n_sure, leaf.end_facet, leaf.end_ray = frame.n_sure, at.n_facets, at.n_leaf_rays
    at.n_leaves += 1


@step
def _choose_face(job: Survey, rays: Rays, frame: Stacked, codes: Array, bit: int) -> bool:
    """Give the value 0 to the rays on one more facet, and say whether that face is to be explored from this one.

    It is not if it also lies on an earlier facet that this one does not. So each face has one parent.
    """
    rows, tight, values = rays
    before, after = tight[frame.start], -1
    for ray in range(frame.start, frame.end):
        before &= tight[ray]
        values[ray] = 1 - ((tight[ray] >> bit) & 1)
        after &= tight[ray] | -values[ray]
    added = after & ~before
    if after < 0 or added & ((1 << (bit + 1)) - 1) != 1 << bit:
        return False
    for other in range(bit, frame.n_bits):
        code = codes[other]
        if (added >> other) & 1 and code >= 0 and job.inward[code // 3] != 1 << (code % 3):
            return False
    for form in range(len(job.strict)):
        total = 0
        for ray in range(frame.start, frame.end):
            for edge in range(rows.shape[1] if values[ray] == 0 else 0):
                total += job.strict[form, edge] * rows[ray, edge]
        if total == 0:
            return False
    return _meets_the_orthant(rays, frame.start, frame.end)


@step
def _lacks_room(work: Exploring, frame: Stacked) -> int:
    """The outcome for an array that one turn of `explore` might overfill, or `DONE`."""
    at = work.meter
    if 2 * frame.cut_end - frame.start > len(work.rows):
        return NO_RAYS
    if at.depth + 1 == len(work.frames):
        return NO_FRAMES
    if 2 * frame.end_cone - frame.first_cone > len(work.undecided):
        return NO_LISTS
    if at.n_leaves == len(work.leaves):
        return NO_LEAVES
    if at.n_facets + frame.n_bits > len(work.facets):
        return NO_FACETS
    if at.n_leaf_rays + frame.end - frame.start > len(work.leaf_rays):
        return NO_LEAF_RAYS
    return OVERFLOW if frame.n_bits == len(work.closures) else DONE


@search_kernel
def explore(job: Survey, work: Exploring) -> int:
    """Find the leaves of each seed. A seed that is empty has none."""
    rules, (seed_starts, seed_literals), at = job.rules, job.seeds, work.meter
    rays = Rays(work.rows, work.tight, work.values)
    while at.steps >= 0:
        if at.depth < 0:
            if at.n_seeds == (len(seed_starts) - 1 if len(seed_starts) else len(job.points)):
                return DONE
            _plant(job, work)
        frame = work.frames[at.depth]
        lack = _lacks_room(work, frame)
        if lack != DONE:
            return lack

        if frame.sides and not frame.is_crossed:  # the wall is chosen, and the rays on it are yet to be found
            evaluate(job.walls[frame.wall], rays, frame.start, frame.end)
            end = cross(rays, frame.start, frame.end, frame.dimension, rules.largest)
            if end < 0:
                return NO_RAYS if end == -1 else OVERFLOW
            frame.cut_end, frame.is_crossed = end, 1
            at.steps -= (frame.end - frame.start) ** 2
        elif frame.sides:
            side = frame.sides & -frame.sides
            frame.sides -= side
            _push(work, rays, frame.task, side, variable(1))
        elif frame.is_examined:
            # A face with no undecided cone has faces that are all like itself.
            if frame.task != _FACE or frame.next == frame.n_bits or frame.first_cone == frame.end_cone:
                at.depth -= 1
                continue
            frame.next += 1
            at.steps -= 2 * (frame.end - frame.start)
            if _choose_face(job, rays, frame, work.codes[at.depth], frame.next - 1):
                _push(work, rays, frame.task, variable(ZERO), variable(0)).dimension = 0
        elif frame.task == _CUTTING:
            if frame.next == seed_starts[at.n_seeds]:
                frame.task, frame.next = _FACE if rules.has_faces else _REGION, 0
                continue
            frame.wall, wanted = seed_literals[frame.next] // 3, 1 << (seed_literals[frame.next] % 3)
            frame.next += 1
            signs = evaluate(job.walls[frame.wall], rays, frame.start, frame.end)
            at.steps -= 8 * (frame.end - frame.start)
            if signs == NEGATIVE | POSITIVE:
                frame.is_examined, frame.sides = 1, wanted
            elif (signs if signs else ZERO) != wanted:
                frame.is_examined = 1
        else:
            frame.is_examined = 1
            is_spent = frame.task == _REGION and at.n_splits >= rules.most_splits
            frame.wall = -1 if is_spent else _examine(job, work, rays, frame)
            if frame.task == _FACE:  # its inside comes first, and then its own faces
                for ray in range(frame.start, frame.end):
                    work.values[ray] = 0
                _push(work, rays, variable(_REGION), variable(ZERO), variable(0))
            elif frame.wall < 0:
                _emit(rules, work, frame, not is_spent)
            else:
                frame.sides = work.known[frame.wall].lean if frame.task == _FOLLOWING else rules.sides
                at.n_splits += 1
    return PAUSED
