"""The order of a divisor class, and the function that shows a class to be 0."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import accumulate
from math import inf

from flint import fmpz

from paramsys.errors import UndecidedSignError
from paramsys.exact.combinations import Scale
from paramsys.exact.linear_algebra import Equations, row_basis
from paramsys.exact.numbers import Number, approximate, is_rational, primitive
from paramsys.exact.work import NO_LIMIT, Limit
from paramsys.graph.divisor import Divisor
from paramsys.graph.function import RationalFunction, function_from_kinks
from paramsys.graph.metric_graph import MetricGraph
from paramsys.network.cycles import Cycles, Slid
from paramsys.network.kirchhoff import Split, kirchhoff


def class_order(graph: MetricGraph, cycles: Cycles, divisor: Divisor, limit: Limit) -> int | float:
    """The least common denominator of Q^-1 x, where x is the image of the divisor; infinite if that is irrational."""
    slid = Slid.of(graph.skeleton, divisor)
    # Bridges play no part, so nothing needs to be proved of their lengths.
    numbers = [length if cycles.through[edge] else 0 for edge, length in enumerate(graph.lengths)]
    numbers += [point.position if cycles.through[edge] else 0 for edge, point, _ in slid.inside]
    if all(map(is_rational, numbers)):
        split = _split(cycles, slid, Scale(numbers).values, limit)
    else:
        from paramsys.exact.independence import over_the_rationals

        coordinates, is_proved = over_the_rationals(numbers)
        basis = row_basis(map(primitive, coordinates))
        split = _split(cycles, slid, _rational_neighbour(cycles, numbers, basis), limit)
        # A rational solution would solve for each coordinate, and so for the neighbour, which has only this one.
        if not all(_solves(cycles, slid, row, split) for _, row in basis):
            if is_proved:
                return inf
            raise UndecidedSignError(
                "the class has no finite order if the lengths have no rational relation but those that show in how "
                "they are written, and that cannot be proved"
            )
    multiples = (split.circulation[chord] for chord in cycles.chords)
    return int(split.denominator // reduce(fmpz.gcd, multiples, split.denominator))


def principal_function(graph: MetricGraph, divisor: Divisor) -> RationalFunction | None:
    """The f with (f) = `divisor` that is 0 at the first vertex, for rational lengths; None if there is none.

    Less the right cycles, the chain from the root to the chips has no period, and so it is the slope of -f.
    """
    cycles, slid = Cycles.of(graph.skeleton), Slid.of(graph.skeleton, divisor)
    positions = [point.position for _, point, _ in slid.inside]
    split = _split(cycles, slid, Scale([*graph.lengths, *positions]).values, NO_LIMIT)
    if any(count % split.denominator for count in split.circulation):
        return None
    circulation = [int(count // split.denominator) for count in split.circulation]
    piles: list[list[tuple[Number, int]]] = [[] for _ in graph.lengths]
    for edge, point, count in slid.inside:
        piles[edge].append((point.position, count))
    kinks = []
    for pile, around, along in zip(map(sorted, piles), circulation, cycles.flow(slid.chips), strict=True):
        counts = [count for _, count in pile]
        slopes = accumulate(counts, initial=around - along - sum(counts))
        kinks.append(list(zip([0, *(position for position, _ in pile)], slopes, strict=True)))
    chain = cycles.chain(slid, graph.lengths, positions)
    rises = [count * length - way for count, length, way in zip(circulation, graph.lengths, chain, strict=True)]
    return function_from_kinks(graph, cycles.heights(rises), kinks)


def _split(cycles: Cycles, divisor: Slid, values: Sequence[int], limit: Limit) -> Split:
    """For these lengths and then positions. A bridge may have the length 0, for which any other does as well."""
    m = len(cycles.through)
    lengths = [length or 1 for length in values[:m]]
    return kirchhoff(cycles, lengths, limit).split(cycles.chain(divisor, lengths, values[m:]))


def _solves(cycles: Cycles, divisor: Slid, values: Sequence[int], split: Split) -> bool:
    """Whether the circulation has the periods of the divisor at these lengths and positions too."""
    m = len(cycles.through)
    parts = zip(cycles.chain(divisor, values[:m], values[m:]), split.circulation, values[:m], strict=True)
    return not any(cycles.around(way * split.denominator - count * length for way, count, length in parts))


def _rational_neighbour(cycles: Cycles, numbers: Sequence[Number], basis: Equations) -> list[int]:
    """Integers with all the rational relations of the numbers, and so near their ratios that the lengths are positive.

    The numbers are the sum of the rows of the basis, each scaled so that its pivot is right.
    """
    bits = 8
    while True:
        rows = [(approximate(numbers[pivot], bits) / row[pivot], row) for pivot, row in basis]
        near = primitive([sum((weight * row[i] for weight, row in rows), Fraction(0)) for i in range(len(numbers))])
        if all(near[edge] > 0 for edge, through in enumerate(cycles.through) if through):
            return near
        bits *= 2
