"""The pieces that a Brill-Noether catalog holds, by their ids."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import mul
from typing import Any

import numpy as np

from paramsys._arrays import Array, starts_of
from paramsys.exact.combinations import Scale
from paramsys.exact.linear_algebra import Row, negated
from paramsys.exact.relations import Comparison, Relation
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import Skeleton, half_edge_ends
from paramsys.loci.forms import unit
from paramsys.loci.locus import with_loops
from paramsys.loci.piece import Frame, Piece
from paramsys.loci.question import Question
from paramsys.loci.rows import PieceRow
from paramsys.lookup.cones import ConeTable
from paramsys.lookup.family import Family
from paramsys.lookup.index import ConeIndex
from paramsys.lookup.lookup import Lookup, Weights
from paramsys.store.cone_files import kind_totals
from paramsys.store.shelf import Shelf


@dataclass(frozen=True)
class Segment:
    """Consecutive pieces that share an index, whose kinds are their dimensions. Its functions may read from disk."""

    shard_rows: tuple[int, ...]
    n_cones: int
    kinds: list[int]
    totals: list[int]
    index: Callable[[], ConeIndex]
    rows: Callable[[], tuple[Sequence[PieceRow], Array]]
    """The pieces, and the cone of each."""


@dataclass(frozen=True)
class StoredPieces:
    """The walls of its indexes are in the lengths of the skeleton. The first `n_edges` paths are not loops."""

    question: Question
    frame: Frame
    n_edges: int
    segments: Sequence[Segment]

    @cached_property
    def first_id(self) -> Array:
        """The first piece id of each segment, and then the number of pieces."""
        return starts_of(np.array([sum(segment.totals) for segment in self.segments], np.int64))

    @cached_property
    def lookup(self) -> Lookup:
        """Its columns count the pieces of each dimension that occurs."""
        return lookup_over(self.frame.skeleton, self.segments)

    def row(self, piece_id: int) -> PieceRow:
        """One piece."""
        number, place = self._locate(piece_id)
        return self.segments[number].rows()[0][place]

    def relations(self, piece_id: int) -> list[Relation]:
        """The conditions under which a metric has this piece; some may be redundant."""
        number, place = self._locate(piece_id)
        segment = self.segments[number]
        return segment.index().table(segment.rows()[1][place : place + 1]).relations(0)

    def cones(self) -> Iterator[list[Relation]]:
        """The conditions of each distinct cone of each segment."""
        for segment in self.segments:
            table = segment.index().table(np.arange(segment.n_cones))
            yield from map(table.relations, range(table.n_cones))

    def present(self, lengths: Sequence[Any]) -> list[int]:
        """The ids of a metric's pieces, ascending."""
        return [
            int(self.first_id[number]) + place
            for number, cones, _ in self.lookup.holding(lengths)
            for place in (
                np.flatnonzero(np.isin(self.segments[number].rows()[1], cones)).tolist() if len(cones) else ()
            )
        ]

    def pieces(self, graph: MetricGraph, ids: Sequence[int]) -> Iterator[Piece]:
        """These pieces at a metric that has them."""
        scale = Scale(graph.lengths)
        lengths = self.frame.lengths(scale.values)
        for row in map(self.row, ids):
            k = len(row.edges)
            zeros, positives = (
                [(*form[:k], sum(map(mul, form[k:], lengths))) for form in forms]
                for forms in (row.equations, row.positives)
            )
            for place, edge in enumerate(row.edges):
                positives += [unit(k + 1, place), (*negated(unit(k, place)), lengths[edge])]
            where = with_loops(zeros, positives, k, [lengths[loop] for loop in row.loops])
            yield Piece(graph, scale, self.frame, row.chips, (*row.edges, *row.loops), where)

    def joint_relations(self, row: PieceRow) -> tuple[list[Relation], list[str]]:
        """The conditions of a piece in its positions and the lengths of the skeleton, and the names of those."""
        frame, paths = self.frame, (*row.edges, *row.loops)
        k, m = len(row.edges), len(frame.skeleton.edges)

        def spread(positions: Row, by_path: dict[int, int]) -> list[int]:
            by_edge = {half >> 1: c for path, c in by_path.items() for half in frame.paths[path]}
            return [*positions, *[0] * (len(paths) - len(positions)), *(by_edge.get(edge, 0) for edge in range(m))]

        stated = [(form, Comparison.EQ) for form in row.equations] + [(form, Comparison.GT) for form in row.positives]
        relations = [Relation.of(spread(form[:k], dict(enumerate(form[k:]))), c) for form, c in stated]
        relations += [Relation.of(spread(unit(i + 1, i), {p: -1}), Comparison.LT) for i, p in enumerate(row.loops, k)]
        return relations, [*map(frame.position_name, paths), *frame.skeleton.edge_names]

    def relabelled(self, skeleton: Skeleton, halves: Array) -> StoredPieces:
        """The same catalog for an isomorphic skeleton, whose half-edge h is this one's `halves[h]`."""
        old, new_half = self.frame, np.argsort(halves).tolist()
        new_vertex = dict(
            zip(half_edge_ends(old.skeleton)[halves].tolist(), half_edge_ends(skeleton).tolist(), strict=True)
        )
        paths = [[new_half[half] for half in path] for path in old.paths]
        frame = Frame(skeleton, [new_vertex.get(vertex, 0) for vertex in old.vertices], paths, old.is_residual)
        shelf = Shelf()
        segments = [replace(s, index=shelf.part(_with_edges, s.index, halves[::2] // 2)) for s in self.segments]
        return replace(self, frame=frame, segments=segments)

    def _locate(self, piece_id: int) -> tuple[int, int]:
        number = int(np.searchsorted(self.first_id, piece_id, side="right")) - 1
        return number, piece_id - int(self.first_id[number])


def lookup_over(skeleton: Skeleton, segments: Sequence[Segment]) -> Lookup:
    """The lookup with a column for each kind, which counts its pieces."""
    kinds, totals = kind_totals((segment.kinds, segment.totals) for segment in segments)
    weights = Weights(kinds, totals, np.eye(len(kinds), dtype=np.int64))
    identity = np.arange(len(skeleton.edges), dtype=np.int64)[None]
    indexes, n_cones = [segment.index for segment in segments], sum(segment.n_cones for segment in segments)
    return Lookup(Family(skeleton.edge_names), identity, weights, indexes, n_cones)


def indexed(frame: Frame, cones: Sequence[ConeTable], dimensions: Array) -> tuple[ConeIndex, Array]:
    """The index of consecutive shards, whose walls are in the lengths of the core, and the cone of each piece."""
    joined = ConeTable.joined(cones)
    walls = np.zeros((len(joined.walls), len(frame.skeleton.edges)), np.int32)
    for path, column in zip(frame.paths, joined.walls.T, strict=False):
        walls[:, [half >> 1 for half in path]] = column[:, None]
    return ConeIndex.of(replace(joined, walls=walls), dimensions, np.ones(len(dimensions), np.int64))


def _with_edges(load: Callable[[], ConeIndex], edges: Array) -> ConeIndex:
    return load().with_edges(edges)
