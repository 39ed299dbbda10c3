"""Cuts cones into simplicial ones by pulling, and finds the determinant and the coordinate sums of each.

A face is the union of the pyramids from its first ray over those of its facets that lack that ray.
See "Probability" in docs/mathematics.md.
"""

from collections.abc import Sequence
from typing import NamedTuple

from paramsys.base.arrays import Array
from paramsys.polyhedra.ray_kernels import OVERFLOW, facets_among
from paramsys.runtime.driver import DONE, FOUND, PAUSED, Meter, search_kernel
from paramsys.runtime.jit import step
from paramsys.runtime.records import Record


class Solids(NamedTuple):
    """Cones of one dimension, each a run of rays. `rays` has as many coordinates, and `sums` those of all."""

    starts: Array
    rays: Array
    sums: Array
    tight: Array
    largest: int
    """The product of two numbers up to this fits; 0 where all do."""


class Pyramid(Record):
    """The rays of a face are a run of `members`. The first is its apex."""

    start: int
    end: int
    next_bit: int
    """-1 before its facets are known."""


class Pull(Meter):
    n_begun: int
    depth: int
    n_bits: int
    n_simplices: int


class Pulling(NamedTuple):
    """The work of `triangulate`. A simplex has its cone, its rays, and its determinant over a product of `factors`."""

    meter: Pull
    pyramids: Sequence[Pyramid]
    bases: Array
    """For each pyramid, the bits of the facets that lack its apex."""
    members: Array
    member_tight: Array
    closures: Array
    ranks: Array
    matrix: Array
    owners: Array
    corners: Array
    determinants: Array
    factors: Array


@step
def _determinant(matrix: Array, largest: int) -> int:
    """Its absolute value, by Bareiss' elimination, or -1 where an entry passes `largest`. It is not 0."""
    size, previous = len(matrix), 1
    for k in range(size):
        row = k
        while matrix[row, k] == 0:
            row += 1
        for column in range(k, size if row != k else k):
            matrix[row, column], matrix[k, column] = matrix[k, column], matrix[row, column]
        pivot = matrix[k, k]
        for row in range(k + 1, size):
            factor = matrix[row, k]
            for column in range(k + 1, size if factor or pivot != previous else k):
                entry = pivot * matrix[row, column] - factor * matrix[k, column]
                matrix[row, column] = entry = entry if previous == 1 else entry // previous
                if 0 < largest < abs(entry):
                    return -1
        previous = pivot
    return abs(previous)


@step
def _record(job: Solids, work: Pulling, face: Pyramid) -> bool:
    """Write the simplex of the apexes and a simplicial face, if its numbers fit."""
    at, size = work.meter, len(work.matrix)
    corners, factors, place = work.corners[at.n_simplices], work.factors[at.n_simplices], 0
    for i in range(len(factors)):
        factors[i] = 1
    for i in range(size):
        corners[i] = ray = work.members[work.pyramids[i].start if i < at.depth else face.start + i - at.depth]
        for column in range(size):
            work.matrix[i, column] = job.rays[ray, column]
        place += 0 < job.largest < factors[place]
        if place == len(factors) or 0 < job.largest < job.sums[ray]:
            return False
        factors[place] *= job.sums[ray]
    work.owners[at.n_simplices] = at.n_begun - 1
    work.determinants[at.n_simplices] = determinant = _determinant(work.matrix, job.largest)
    at.n_simplices += 1
    at.steps -= size**3 // 2
    return determinant > 0


@search_kernel
def triangulate(job: Solids, work: Pulling) -> int:
    """`FOUND` says that the room for simplices is full. `members` must have room for a cone at each depth."""
    at, pyramids, members, tight = work.meter, work.pyramids, work.members, work.member_tight
    while at.steps >= 0:
        if at.n_simplices == len(work.owners):
            return FOUND
        if at.depth < 0:
            if at.n_begun + 1 == len(job.starts):
                return DONE
            first, face, somewhere = job.starts[at.n_begun], pyramids[0], 0
            face.start, face.end, face.next_bit = 0, job.starts[at.n_begun + 1] - first, -1
            for i in range(face.end):
                members[i], tight[i] = first + i, job.tight[first + i]
                somewhere |= tight[i]
            at.n_begun, at.depth, at.n_bits = at.n_begun + 1, 0, 0
            while somewhere >> at.n_bits:
                at.n_bits += 1
        face = pyramids[at.depth]
        if face.end - face.start + at.depth == len(work.matrix):
            if not _record(job, work, face):
                return OVERFLOW
            at.depth -= 1
        elif face.next_bit < 0:
            facets = facets_among(tight, face.start, face.end, at.n_bits, work.ranks, work.closures)
            work.bases[at.depth], face.next_bit = facets & ~tight[face.start], 0
            at.steps -= (face.end - face.start) * at.n_bits
        elif work.bases[at.depth] >> face.next_bit == 0:
            at.depth -= 1
        else:
            while not (work.bases[at.depth] >> face.next_bit) & 1:
                face.next_bit += 1
            base = pyramids[at.depth + 1]
            base.start, base.end, base.next_bit = face.end, face.end, -1
            for i in range(face.start, face.end):
                if (tight[i] >> face.next_bit) & 1:
                    members[base.end], tight[base.end] = members[i], tight[i]
                    base.end += 1
            face.next_bit += 1
            at.depth += 1
    return PAUSED
