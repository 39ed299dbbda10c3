"""The one flow of least cost behind break divisors, the theta function and the shortest lift of a class.

For a chain s, it is the integer flow z with a given divergence that makes the sum of (s + z l - l/2)^2 / l least.
That is so exactly when some potential brings each s + z l to a *place* from 0 to l. The search only adds and compares
lengths, so it serves irrational ones too. It starts from the electrical flow, and then takes about one shortest path
for each edge, however many the chips are.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from heapq import heappop, heappush
from typing import NamedTuple

from paramsys.exact.combinations import Combination, Quick
from paramsys.exact.numbers import approximate, primitive
from paramsys.exact.work import Limit
from paramsys.network.cycles import Cycles, direction
from paramsys.network.kirchhoff import kirchhoff


class Balanced(NamedTuple):
    """The flow on each edge, and its place."""

    flow: list[int]
    places: list[Quick]


def balance(
    cycles: Cycles, lengths: Sequence[Quick], chain: Sequence[Quick], divergence: Sequence[int], limit: Limit
) -> Balanced:
    """The flow of least cost whose inflow less outflow at each vertex is `divergence`, by successive shortest paths."""
    ends, potential = cycles.ends, _electrical_potential(cycles, lengths, chain, divergence, limit)
    places = [
        value + potential[head] - potential[tail]
        for value, tail, head in zip(chain, ends[::2], ends[1::2], strict=True)
    ]
    flow = [-(place // length) for place, length in zip(places, lengths, strict=True)]
    places = [place + count * length for place, count, length in zip(places, flow, lengths, strict=True)]
    excess = [-wanted for wanted in divergence]
    for half, vertex in enumerate(ends):
        excess[vertex] -= direction(half) * flow[half >> 1]
    for source in range(len(excess)):
        while excess[source] > 0:
            vertex, arrival = _lower(cycles, lengths, places, source, 1, excess)
            excess[source] -= 1
            excess[vertex] += 1
            while vertex != source:
                half = arrival[vertex]
                flow[half >> 1] += direction(half)
                places[half >> 1] += direction(half) * lengths[half >> 1]
                vertex = ends[half]
    return Balanced(flow, places)


def pushed_from_root(cycles: Cycles, lengths: Sequence[Quick], places: Sequence[Quick]) -> list[Quick]:
    """The places under the extreme potential, at which each vertex but the root is the place of some edge."""
    moved = list(places)
    _lower(cycles, lengths, moved, 0, -1, [0] * len(cycles.leaving))
    return moved


def distances(cycles: Cycles, lengths: Sequence[Quick], sources: Sequence[int]) -> dict[int, Quick]:
    """From each vertex to the nearest source."""
    found: dict[int, Quick] = {}
    heap: list[tuple[Quick, int]] = [(0, source) for source in sorted(sources)]
    while heap:
        distance, vertex = heappop(heap)
        if vertex not in found:
            found[vertex] = distance
            for half in cycles.leaving[vertex]:
                heappush(heap, (distance + lengths[half >> 1], cycles.ends[half ^ 1]))
    return found


def _lower(
    cycles: Cycles, lengths: Sequence[Quick], places: list[Quick], source: int, way: int, excess: Sequence[int]
) -> tuple[int, dict[int, int]]:
    """Dijkstra's search from a vertex, or with `way` -1 towards it, as far as a negative excess.

    The distances join the potential, which changes the places. Returns the last vertex, and how each was reached.
    """
    distances: dict[int, Quick] = {}
    arrival: dict[int, int] = {}
    heap: list[tuple[Quick, int, int]] = [(0, source, -1)]
    while heap:
        distance, vertex, half = heappop(heap)
        if vertex in distances:
            continue
        distances[vertex], arrival[vertex], last = distance, half, vertex
        if excess[vertex] < 0:
            break
        for half in cycles.leaving[vertex]:
            if (other := cycles.ends[half ^ 1]) not in distances:
                place = places[half >> 1]
                cost = place if direction(half) == way else lengths[half >> 1] - place
                heappush(heap, (distance + cost, other, half))
    for vertex, distance in distances.items():
        short = distances[last] - distance
        for half in cycles.leaving[vertex]:
            places[half >> 1] -= way * direction(half) * short
    return last, arrival


def _electrical_potential(
    cycles: Cycles, lengths: Sequence[Quick], chain: Sequence[Quick], divergence: Sequence[int], limit: Limit
) -> list[Quick]:
    """Near that of the best real flow, in multiples of the least length. Its precision bears only on the speed."""
    if not lengths:
        return [0]
    unit, tree_flow = min(lengths), cycles.flow(divergence)
    sizes = [*(abs(value // unit) for value in (*lengths, *chain)), *map(abs, tree_flow)]
    bits = 16 + 4 * max(sizes).bit_length()
    near = [2 * value for value in primitive([_rational(value, bits) for value in (*lengths, *chain)])]
    near, values = near[: len(lengths)], near[len(lengths) :]
    drops = [value + count * length - length // 2 for value, count, length in zip(values, tree_flow, near, strict=True)]
    split = kirchhoff(cycles, near, limit).split(drops)
    near_unit = min(near) * split.denominator
    return [int(-height // near_unit) * unit for height in split.potential]


def _rational(value: Quick, bits: int) -> Fraction:
    """An irrational value is rounded to a dyadic number."""
    return approximate(value.value, bits) if isinstance(value, Combination) else Fraction(value)
