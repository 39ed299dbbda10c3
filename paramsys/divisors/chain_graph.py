"""A graph in which each chain of 2-valent vertices is one edge, so that those vertices cost a search nothing."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from paramsys.divisors.firing import Firing, Inner
from paramsys.divisors.heights import gather
from paramsys.exact.combinations import Quick
from paramsys.graph.connectivity import chains, half_edges_at


class ChainGraph:
    """Its vertices are the `kept` ones of a model: the root, and all that are not 2-valent. Its edges are `paths`.

    Unlike a `Core` it keeps the bridges and the loops, so that its points are those of the model.
    """

    def __init__(
        self, ends: Sequence[int], lengths: Sequence[Quick], n_vertices: int, root: int, cuts_loops: bool = False
    ) -> None:
        leaving = half_edges_at(ends, n_vertices)
        is_kept = [len(halves) != 2 or vertex == root for vertex, halves in enumerate(leaving)]
        self.paths = chains(ends, leaving, is_kept)
        if cuts_loops:  # the model must have none of its own
            for path in self.paths:
                if ends[path[0]] == ends[path[-1] ^ 1]:
                    is_kept[ends[path[1]]] = True
            self.paths = chains(ends, leaving, is_kept)
        self.kept = [vertex for vertex in range(n_vertices) if is_kept[vertex]]
        self.number = {vertex: i for i, vertex in enumerate(self.kept)}
        self.stops = [[0, *accumulate(lengths[half >> 1] for half in path)] for path in self.paths]
        """For each path, how far along it each of its half-edges begins, and then its length."""
        short_ends = [self.number[ends[half]] for path in self.paths for half in (path[0], path[-1] ^ 1)]
        self.firing = Firing(short_ends, len(self.kept), [stops[-1] for stops in self.stops])
        self._model_ends = ends

    def chips_inside(self, edge: int, chips: Sequence[int]) -> list[tuple[Quick, int]]:
        """The position and the chips of each vertex of the model that lies inside a path."""
        passed = zip(self.stops[edge][1:], self.paths[edge][1:], strict=False)
        return [(position, chips[self._model_ends[half]]) for position, half in passed]

    def divisor(self, chips: Sequence[int]) -> tuple[list[int], Inner]:
        """A divisor for `firing` that is equivalent to these chips on the model, by a function that is 0 on `kept`."""
        held = [chips[vertex] for vertex in self.kept]
        inner = Inner()
        for edge, path in enumerate(self.paths):
            if len(path) > 1:
                gather(self.firing.ends, self.firing.lengths, held, inner, edge, self.chips_inside(edge, chips))
        return held, inner
