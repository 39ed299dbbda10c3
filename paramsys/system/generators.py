"""Why a function is not extremal, and how it is made of those that are. See "Extremality" in docs/mathematics.md."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from paramsys.divisors.firing import Firing
from paramsys.divisors.refinement import Refinement
from paramsys.exact.numbers import Number, compare
from paramsys.graph.connectivity import components
from paramsys.graph.function import RationalFunction
from paramsys.graph.subgraph import Subgraph
from paramsys.system.cell import CellDivisor


class Term(NamedTuple):
    """`coefficient + generator.function`, one term of a tropical combination."""

    coefficient: Number
    generator: CellDivisor


def tropical_combination(function: RationalFunction, generators: Sequence[CellDivisor]) -> list[Term]:
    """Terms whose maximum is the function.

    Each generator is lifted until it touches the function, and is kept if it does so along a new stretch.
    """
    graph = function.graph
    terms = []
    covered = Subgraph(graph)
    for generator in generators:
        gap = function - generator.function
        least = gap.minimum()
        stretches = [
            (name, piece.start, piece.end)
            for name in graph.skeleton.edge_names
            for piece in gap.pieces(name)
            if piece.slope == 0 == compare(piece.value, least)
        ]
        larger = covered | Subgraph(graph, segments=stretches)
        if larger != covered or not graph.lengths:
            terms.append(Term(least, generator))
            covered = larger
            if not covered.is_proper:
                break
    return terms


def covering_subgraphs(refinement: Refinement) -> tuple[Subgraph, Subgraph] | None:
    """Two proper subgraphs that can fire and cover the graph (the paper's Lemma 3.3), where there are any.

    The largest subgraph that can fire and misses an edge of the model is what a fire lit there leaves.
    """
    firing = Firing(refinement.ends, len(refinement.chips))
    # Edges that meet at a vertex without chips have the same fire, so one of each such group is lit.
    beside: list[list[int]] = [[] for _ in refinement.lengths]
    for around, chips in zip(firing.around, refinement.chips, strict=True):
        for (_, edge, _), (_, other, _) in pairwise(() if chips else around):
            beside[edge].append(other)
            beside[other].append(edge)
    sources = [group[0] for group in components(range(len(beside)), beside)]
    fires = dict.fromkeys(_burnt_from(firing, refinement.chips, edge) for edge in sources)
    for one, two in combinations(fires, 2):
        if not one[0] & two[0]:
            return _unburnt(refinement, *one), _unburnt(refinement, *two)
    return None


def _burnt_from(firing: Firing, chips: Sequence[int], source: int) -> tuple[frozenset[int], frozenset[int]]:
    """The edges and the vertices that Dhar's fire reaches from inside an edge."""
    guards = list(chips)
    burning = []
    for vertex in firing.ends[2 * source : 2 * source + 2]:
        guards[vertex] -= 1
        if guards[vertex] == -1:
            burning.append(vertex)
    firing.spread(guards, burning, blocked=[source])
    edges = {source, *(edge for vertex in burning for _, edge, _ in firing.around[vertex])}
    return frozenset(edges), frozenset(burning)


def _unburnt(refinement: Refinement, edges: frozenset[int], vertices: frozenset[int]) -> Subgraph:
    names = refinement.graph.skeleton.edge_names
    subdivision = refinement.subdivision
    return Subgraph(
        refinement.graph,
        points=[point for vertex, point in enumerate(subdivision.points) if vertex not in vertices],
        segments=[(names[subdivision.parents[e]], *span) for e, span in enumerate(refinement.spans) if e not in edges],
    )
