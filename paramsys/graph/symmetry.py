"""Isomorphisms and automorphisms of coloured multigraphs, as maps of half-edges."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import Any

import numpy as np

from paramsys.base.arrays import Array
from paramsys.graph.isomorphism import SimpleGraph, colour_matchings
from paramsys.graph.skeleton import Skeleton, half_edge_ends, vertex_weights

MAX_GROUP_ORDER = 1024
"""A lookup runs one permuted metric for each symmetry, so a larger group gives way to a subgroup."""
_MOST_MISSES = 16
"""After so many candidates that would make the group too large, no more are tried."""
_MOST_ROUNDS = 24
"""On a long chain, colours go on splitting for as many rounds as it has vertices."""


class ColouredGraph:
    """A skeleton whose maps must keep its weights, and a colour on each vertex and edge. Colours compare as text."""

    def __init__(self, skeleton: Skeleton, vertex_colours: Sequence[Any], edge_colours: Any = None) -> None:
        self._ends = half_edge_ends(skeleton).tolist()
        self._vertex_colours = [
            f"{colour}\0{weight}" if weight else str(colour)
            for colour, weight in zip(vertex_colours, vertex_weights(skeleton), strict=True)
        ]
        self._edge_colours = [str(colour) for colour in edge_colours or [""] * len(skeleton.edges)]
        # A bundle is the half-edges of one colour that lead from one vertex to another.
        self._bundles: dict[tuple[int, int, str], list[int]] = {}
        for half, vertex in enumerate(self._ends):
            key = (vertex, self._ends[half ^ 1], self._edge_colours[half // 2])
            self._bundles.setdefault(key, []).append(half)

    @cached_property
    def fingerprint(self) -> str:
        """Text that isomorphic graphs share, and most others do not."""
        return _digest(sorted(self._refined_colours))

    def isomorphism(self, other: ColouredGraph) -> Array | None:
        """For each half-edge, its image in `other`; None where the graphs are not isomorphic."""
        if self.fingerprint != other.fingerprint:
            return None
        if (self._bundles, self._vertex_colours) == (other._bundles, other._vertex_colours):
            return np.arange(len(self._ends), dtype=np.int64)
        return next(self._vertex_maps(other), None)

    def automorphisms(self, is_allowed: Callable[[Array], bool] = lambda _: True) -> Array:
        """The allowed automorphisms, or a subgroup where they are too many, sorted: the identity is first.

        Each candidate that is new becomes a generator, unless the group would then pass `MAX_GROUP_ORDER`.
        """
        group = {_key(np.arange(len(self._ends))): np.arange(len(self._ends), dtype=np.int64)}
        generators: list[Array] = []
        vertex_maps = sorted(islice(self._vertex_maps(self), MAX_GROUP_ORDER), key=_key)
        n_too_large = 0
        for candidate in chain(vertex_maps, self._edge_swaps()):
            if _key(candidate) in group or not is_allowed(candidate):
                continue
            larger = _closure(group, [*generators, candidate])
            if larger is not None:
                group = larger
                generators.append(candidate)
            elif (n_too_large := n_too_large + 1) == _MOST_MISSES:
                break
        return np.array([group[key] for key in sorted(group)], np.int64)

    @cached_property
    def _refined_colours(self) -> list[str]:
        """Colour refinement, until no class splits."""
        colours = self._vertex_colours
        for _ in range(_MOST_ROUNDS):
            around: list[list[Any]] = [[] for _ in colours]
            for (vertex, other, colour), halves in self._bundles.items():
                around[vertex].append((colours[other], colour, len(halves), vertex == other))
            views = [(colour, tuple(sorted(near))) for colour, near in zip(colours, around, strict=True)]
            digests = {view: _digest((view[0], list(view[1]))) for view in set(views)}
            refined = [digests[view] for view in views]
            if len(set(refined)) == len(set(colours)):
                return refined
            colours = refined
        return colours

    @cached_property
    def _simple_graph(self) -> SimpleGraph:
        neighbours: list[dict[int, None]] = [{} for _ in self._vertex_colours]
        for vertex, other, _ in self._bundles:
            if vertex < other:
                neighbours[vertex][other] = neighbours[other][vertex] = None
        colours = np.array([int(colour, 16) >> 1 for colour in self._refined_colours], np.int64)
        return SimpleGraph([list(near) for near in neighbours], colours)

    def _roles(self, numbers: dict[tuple[str, int], int]) -> Array:
        """For each half-edge, the number of its colour and its place in its bundle; a new pair gets the next."""
        roles = np.empty(len(self._ends), np.int64)
        for (_, _, colour), bundle in self._bundles.items():
            roles[bundle] = [numbers.setdefault((colour, place), len(numbers)) for place in range(len(bundle))]
        return roles

    def _vertex_maps(self, other: ColouredGraph) -> Iterator[Array]:
        """One half-edge map over each isomorphism of the vertices."""
        n = len(self._vertex_colours)
        ends = np.array(self._ends, np.int64)
        their_ends = np.array(other._ends, np.int64)
        numbers: dict[tuple[str, int], int] = {}
        roles = self._roles(numbers)
        twins = np.arange(len(ends)) ^ 1
        theirs = (other._roles(numbers) * n + their_ends) * n + their_ends[np.arange(len(their_ends)) ^ 1]
        ranking = np.argsort(theirs)
        colours = np.unique([self._vertex_colours, other._vertex_colours], return_inverse=True)[1].reshape(2, n)
        for image in colour_matchings(self._simple_graph, other._simple_graph):
            codes = (roles * n + image[ends]) * n + image[ends[twins]]
            order = np.argsort(codes)
            if np.array_equal(codes[order], theirs[ranking]) and np.array_equal(colours[1][image], colours[0]):
                halves = np.empty(len(ends), np.int64)
                halves[order] = ranking
                yield halves

    def _edge_swaps(self) -> Iterator[Array]:
        """Generators of the automorphisms that fix every vertex: swaps of parallel edges, flips of loops."""
        for (vertex, other, _), bundle in self._bundles.items():
            if vertex > other:
                continue
            firsts = bundle[::2] if vertex == other else bundle
            flips = [(half, half ^ 1) for half in firsts] if vertex == other else []
            for one, two in chain(pairwise(firsts), flips):
                halves = np.arange(len(self._ends), dtype=np.int64)
                halves[[one, one ^ 1, two, two ^ 1]] = [two, two ^ 1, one, one ^ 1]
                yield halves


def _key(halves: Array) -> bytes:
    """Bytes that sort as the maps do."""
    return halves.astype(">u2" if len(halves) < 2**16 else ">u4").tobytes()


def _closure(subgroup: dict[bytes, Array], generators: list[Array]) -> dict[bytes, Array] | None:
    """The group that these generate, coset by coset of a subgroup of it; None where it is too large."""
    group = dict(subgroup)
    members = list(subgroup.values())
    leaders = [members[0]]
    for leader in leaders:
        for generator in generators:
            if _key(product := leader[generator]) not in group:
                if len(group) + len(members) > MAX_GROUP_ORDER:
                    return None
                leaders.append(product)
                group.update((_key(image), image) for image in (member[product] for member in members))
    return group


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]
