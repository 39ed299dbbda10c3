"""The double description of a cone: its extreme rays, each with a bit for every constraint that is tight on it.

Nothing here depends on the width of an integer. So the kernels also run on Python's integers, which is the way out
where a number or a set of bits does not fit a machine word. See "Rays" in docs/mathematics.md.
"""

from math import gcd
from typing import NamedTuple

from paramsys.base.arrays import Array
from paramsys.runtime.driver import NO_ROOM
from paramsys.runtime.jit import step

OVERFLOW = NO_ROOM
"""The outcome of a kernel whose numbers no longer fit. No array grows at it, so the driver hands it on."""


class Rays(NamedTuple):
    """Some rays, their tight constraints, and the value on each of the form that was last evaluated."""

    rows: Array
    tight: Array
    values: Array


@step
def evaluate(form: Array, rays: Rays, start: int, end: int) -> int:
    """Fill in the values of a form. 1 if some is negative, plus 4 if some is positive."""
    rows, _, values = rays
    for ray in range(start, end):
        values[ray] = 0
    for edge in range(len(form)):
        if form[edge]:
            for ray in range(start, end):
                values[ray] += form[edge] * rows[ray, edge]
    signs = 0
    for ray in range(start, end):
        signs |= (values[ray] < 0) + 4 * (values[ray] > 0)
    return signs


@step
def _n_bits(bits: int) -> int:
    count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count


@step
def cross(rays: Rays, start: int, end: int, dimension: int, largest: int) -> int:
    """Add after `end` the rays in which the evaluated form's wall meets the edges of the cone. Where those end.

    Two rays span an edge exactly when no third is tight on all that both are (Fukuda and Prodon). It returns -1 for
    lack of room, and -2 for an entry past a `largest` that is not 0. `dimension` may be too low.
    """
    rows, tight, values = rays
    new = end
    for above in range(start, end):
        for below in range(start, end if values[above] > 0 else start):
            if values[below] >= 0:
                continue
            common = tight[above] & tight[below]
            if _n_bits(common) < dimension - 2:
                continue
            other = start
            while other < end and (tight[other] & common != common or other == above or other == below):  # noqa: SIM109
                other += 1
            if other < end:
                continue
            if new == len(rows):
                return -1
            divisor = 0
            for edge in range(rows.shape[1]):
                rows[new, edge] = values[above] * rows[below, edge] - values[below] * rows[above, edge]
                divisor = gcd(divisor, rows[new, edge]) if divisor != 1 else 1
            for edge in range(rows.shape[1]):
                rows[new, edge] = rows[new, edge] // divisor if divisor > 1 else rows[new, edge]
                if 0 < largest < rows[new, edge]:
                    return -2
            tight[new], values[new] = common, 0
            new += 1
    return new


@step
def facets_among(tight: Array, start: int, end: int, n_bits: int, ranks: Array, closures: Array) -> int:
    """The constraints that are the facets of a cone. Of several with one facet, that of the least rank is taken.

    The *closure* of a constraint is all that are tight wherever it is. Facets have the least closures.
    """
    everywhere, somewhere = tight[start], 0
    for ray in range(start, end):
        everywhere &= tight[ray]
        somewhere |= tight[ray]
    for bit in range(n_bits):
        closure = somewhere
        for ray in range(start, end):
            closure &= tight[ray] | (((tight[ray] >> bit) & 1) - 1)
        closures[bit] = closure
    facets = proper = somewhere & ~everywhere
    for bit in range(n_bits):
        rivals = closures[bit] & proper & ~(1 << bit) if (proper >> bit) & 1 else 0
        other = 0
        while rivals >> other:
            is_twin = (closures[other] >> bit) & 1
            is_first = ranks[other] < ranks[bit] or (ranks[other] == ranks[bit] and other < bit)
            if (rivals >> other) & 1 and (is_first or not is_twin):
                facets &= ~(1 << bit)
                break
            other += 1
    return facets
