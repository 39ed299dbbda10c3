"""The order of a divisor class, and the function that shows a class to be 0."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import inf, lcm
from typing import Any

from flint import fmpq, fmpq_mat, fmpz_mat

from paramsys.errors import UndecidedSignError
from paramsys.exact.combinations import Scale
from paramsys.exact.numbers import Number, is_rational
from paramsys.graph.divisor import Divisor
from paramsys.graph.function import RationalFunction, function_from_kinks
from paramsys.graph.metric_graph import MetricGraph
from paramsys.torus.cycles import Cycles, Slid, cycles_of


def class_order(graph: MetricGraph, divisor: Divisor) -> int | float:
    """The least common denominator of Q^-1 x, where x is the image of the divisor; infinite if that is irrational."""
    cycles, slid = cycles_of(graph.skeleton), Slid.of(graph.skeleton, divisor)
    # Bridges play no part, so nothing needs to be proved of their lengths.
    numbers = [length if cycles.through[edge] else 0 for edge, length in enumerate(graph.lengths)]
    numbers += [point.position if cycles.through[edge] else 0 for edge, point, _ in slid.inside]
    if all(map(is_rational, numbers)):
        multiples = _multiples(cycles, slid, [Scale(numbers).values])
    else:
        from paramsys.exact.independence import over_the_rationals

        coordinates, is_proved = over_the_rationals(numbers)
        multiples = _multiples(cycles, slid, [Scale(column).values for column in coordinates])
        if multiples is None and not is_proved:
            raise UndecidedSignError(
                "the class has no finite order if the lengths have no rational relation but those that show in how "
                "they are written, and that cannot be proved"
            )
    return inf if multiples is None else lcm(*(int(multiple.q) for multiple in multiples))


def principal_function(graph: MetricGraph, divisor: Divisor) -> RationalFunction | None:
    """The f with (f) = `divisor` that is 0 at the first vertex, for rational lengths; None if there is none.

    Less the right cycles, the chain from the root to the chips has no period, and so it is the slope of -f.
    """
    cycles, slid = cycles_of(graph.skeleton), Slid.of(graph.skeleton, divisor)
    positions = [point.position for _, point, _ in slid.inside]
    multiples = _multiples(cycles, slid, [Scale([*graph.lengths, *positions]).values])
    if multiples is None or any(multiple.q != 1 for multiple in multiples):
        return None
    circulation = cycles.combined([int(multiple.p) for multiple in multiples])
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


def _multiples(cycles: Cycles, divisor: Slid, columns: Sequence[Sequence[int]]) -> list[fmpq] | None:
    """The rational a with Q a = x for each of these values of the lengths and positions, if there is one."""
    m, genus = len(cycles.through), len(cycles.chords)
    if not genus:
        return []
    rows: list[list[Any]] = []
    for values in columns:
        image = cycles.around(cycles.chain(divisor, values[:m], values[m:]))
        rows += [[*periods, value] for periods, value in zip(cycles.periods(values[:m]), image, strict=True)]
    if len(columns) == 1:
        return list(fmpq_mat([row[:-1] for row in rows]).solve(fmpq_mat([row[-1:] for row in rows])).entries())
    echelon, denominator, rank = fmpz_mat(rows).rref()
    return None if rank > genus else [fmpq(echelon[i, genus], denominator) for i in range(genus)]
