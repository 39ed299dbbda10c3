"""The pieces that a Brill-Noether catalog holds, by their ids."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import mul
from typing import Any

import numpy as np

from paramsys.base.arrays import Array
from paramsys.errors import CatalogCorruptError
from paramsys.exact.combinations import Scale
from paramsys.exact.linear_algebra import Row, negated
from paramsys.exact.relations import Comparison, Relation
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.records import recordable
from paramsys.graph.skeleton import Skeleton, half_edge_ends
from paramsys.graph.symmetry import ColouredGraph
from paramsys.loci.piece import Frame, LocusPiece, StoredPiece
from paramsys.loci.polytope import Polytope
from paramsys.loci.question import Question
from paramsys.loci.search import unit
from paramsys.lookup.cones import ConeTable, Family
from paramsys.lookup.index import ConeIndex
from paramsys.lookup.lookup import Lookup, Weights
from paramsys.store.reader import Origin
from paramsys.store.stored import Segment, Shelf, Stored, kind_totals


@dataclass(frozen=True)
class LocusProblem:
    """What a Brill-Noether catalog is the catalog of, as a `store.stored.Problem`."""

    skeleton: Skeleton
    question: Question

    @property
    def cache_key(self) -> str:
        return f"W{self.question.r}_{self.question.d}_{self._coloured.fingerprint}"

    def isomorphism(self, other: LocusProblem) -> Array | None:
        return self._coloured.isomorphism(other._coloured) if self.question == other.question else None

    def storable(self) -> LocusProblem:
        skeleton = recordable(self.skeleton)
        return self if skeleton is self.skeleton else LocusProblem(skeleton, self.question)

    @cached_property
    def _coloured(self) -> ColouredGraph:
        """No vertex has a colour of its own, so an isomorphism keeps just the edges and the weights."""
        return ColouredGraph(self.skeleton, [""] * len(self.skeleton.vertices))


@dataclass(frozen=True)
class PieceSegment(Segment):
    """The kind of a piece is its dimension."""

    rows: Callable[[], tuple[Sequence[StoredPiece], Array]]
    """The pieces, and the cone of each."""


@dataclass(frozen=True)
class StoredPieces(Stored):
    """The walls of its indexes are in the lengths of the skeleton. The first `n_edges` paths are not loops."""

    problem: LocusProblem
    frame: Frame
    n_edges: int
    segments: Sequence[PieceSegment]
    origin: Origin | None = None

    @property
    def question(self) -> Question:
        """Which W^r_d it holds."""
        return self.problem.question

    @cached_property
    def lookup(self) -> Lookup:
        """Its columns count the pieces of each dimension that occurs."""
        return lookup_over(self.frame.skeleton, self.segments)

    def row(self, piece_id: int) -> StoredPiece:
        """One piece."""
        number, place = self._locate(piece_id)
        return self.segments[number].rows()[0][place]

    def conditions(self, one_id: int) -> list[Relation]:
        """The conditions of a piece's cone, which is the image of the piece in the lengths."""
        number, place = self._locate(one_id)
        segment = self.segments[number]
        return segment.index().table(segment.rows()[1][place : place + 1]).relations(0)

    def columns(self, ids: Array) -> dict[str, Array]:
        """The table of these pieces."""
        numbers = self.segment_of(ids)
        places = zip(numbers.tolist(), (ids - self.first_id[numbers]).tolist(), strict=True)
        return self.columns_of([self.segments[number].rows()[0][place] for number, place in places], ids)

    def columns_of(self, rows: Sequence[StoredPiece], ids: Array) -> dict[str, Array]:
        """The table of some pieces, which need not be stored yet."""
        frame = self.frame
        skeleton = frame.skeleton
        fixed = {chips: frame.fixed(chips) for chips in {row.chips for row in rows}}
        moving = np.zeros((len(skeleton.edges), len(rows)), np.int16)
        texts = np.empty(len(rows), object)
        for place, row in enumerate(rows):
            for path in (*row.edges, *row.loops):
                moving[frame.paths[path][0] >> 1, place] = -1 if frame.is_residual else 1
            relations, names = self.joint_relations(row)
            texts[place] = ", ".join(relation.text(names) for relation in relations)
        return {
            "piece_id": ids,
            "dimension": np.array([row.dimension for row in rows], np.int32),
            "codimension": np.array([row.codimension for row in rows], np.int32),
            **{f"vertex_chips_{v}": np.array([fixed[r.chips][v] for r in rows], np.int64) for v in skeleton.vertices},
            **{f"edge_chips_{edge}": column for edge, column in zip(skeleton.edge_names, moving, strict=True)},
            "conditions": texts,
        }

    def cones(self) -> Iterator[list[Relation]]:
        """The conditions of each distinct cone of each segment."""
        for segment in self.segments:
            table = segment.index().table(np.arange(segment.n_cones))
            yield from map(table.relations, range(table.n_cones))

    def present(self, lengths: Sequence[Any]) -> list[int]:
        """The ids of a metric's pieces, ascending."""
        ids = []
        for number, cones, _ in self.lookup.holding(lengths):
            if len(cones):
                cone_of_piece = self.segments[number].rows()[1]
                ids += (self.first_id[number] + np.flatnonzero(np.isin(cone_of_piece, cones))).tolist()
        return ids

    def pieces(self, graph: MetricGraph, ids: Sequence[int]) -> Iterator[LocusPiece]:
        """These pieces at a metric that has them: its lengths go into their forms, and 0 < t < length is added."""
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
            if (on_edges := Polytope(k).where(zeros, positives)) is None:
                raise CatalogCorruptError("a piece that the lookup finds at this metric is empty there")
            where = Polytope.product([on_edges, *(Polytope.interval(lengths[loop]) for loop in row.loops)])
            yield LocusPiece(graph, scale, self.frame, row.chips, (*row.edges, *row.loops), where)

    def joint_relations(self, row: StoredPiece) -> tuple[list[Relation], list[str]]:
        """The conditions of a piece in its positions and the lengths of the skeleton, and the names of those."""
        frame = self.frame
        paths = (*row.edges, *row.loops)
        k = len(row.edges)
        m = len(frame.skeleton.edges)

        def spread(positions: Row, by_path: dict[int, int]) -> list[int]:
            """A form in which each path's length is written out as the sum of its edges."""
            by_edge = {half >> 1: c for path, c in by_path.items() for half in frame.paths[path]}
            return [*positions, *[0] * (len(paths) - len(positions)), *(by_edge.get(edge, 0) for edge in range(m))]

        stated = [(form, Comparison.EQ) for form in row.equations] + [(form, Comparison.GT) for form in row.positives]
        relations = [Relation.of(spread(form[:k], dict(enumerate(form[k:]))), c) for form, c in stated]
        relations += [Relation.of(spread(unit(i + 1, i), {p: -1}), Comparison.LT) for i, p in enumerate(row.loops, k)]
        return relations, [*map(frame.position_name, paths), *frame.skeleton.edge_names]

    def relabelled(self, problem: LocusProblem, halves: Array) -> StoredPieces:
        """The forms of a piece are in terms of the core, so only the frame and the walls change."""
        old = self.frame
        new_half = np.argsort(halves).tolist()
        old_ends = half_edge_ends(old.skeleton)[halves].tolist()
        new_vertex = dict(zip(old_ends, half_edge_ends(problem.skeleton).tolist(), strict=True))
        vertices = [new_vertex.get(vertex, 0) for vertex in old.vertices]  # a lone vertex is the end of no edge
        paths = [[new_half[half] for half in path] for path in old.paths]
        frame = Frame(problem.skeleton, vertices, paths, old.is_residual)
        shelf = Shelf()
        segments = [segment.with_edges(halves[::2] // 2, shelf) for segment in self.segments]
        return replace(self, problem=problem, frame=frame, segments=segments)

    def _locate(self, piece_id: int) -> tuple[int, int]:
        number = int(self.segment_of(piece_id))
        return number, piece_id - int(self.first_id[number])


def lookup_over(skeleton: Skeleton, segments: Sequence[Segment]) -> Lookup:
    """The lookup with a column for each kind, which counts its pieces."""
    kinds, totals = kind_totals(segments)
    weights = Weights(kinds, totals, np.eye(len(kinds), dtype=np.int64))
    identity = np.arange(len(skeleton.edges), dtype=np.int64)[None]
    indexes = [segment.index for segment in segments]
    return Lookup(Family(skeleton.edge_names), identity, weights, indexes, sum(s.n_cones for s in segments))


def indexed(frame: Frame, cones: Sequence[ConeTable], dimensions: Array) -> tuple[ConeIndex, Array]:
    """The index of consecutive shards, whose walls are in the lengths of the core, and the cone of each piece."""
    joined = ConeTable.joined(cones)
    walls = np.zeros((len(joined.walls), len(frame.skeleton.edges)), np.int32)
    for path, column in zip(frame.paths, joined.walls.T, strict=False):
        walls[:, [half >> 1 for half in path]] = column[:, None]
    return ConeIndex.of(replace(joined, walls=walls), dimensions, np.ones(len(dimensions), np.int64))
