"""One piece of a locus W^r_d on one metric graph, and over all the metrics as a catalog stores it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from paramsys.divisors.core_graph import point_on_path, segments_on_path
from paramsys.divisors.reduction import reduced_divisor
from paramsys.exact.combinations import Quick, Scale
from paramsys.exact.linear_algebra import Row
from paramsys.exact.numbers import Number
from paramsys.exact.relations import Conditions
from paramsys.graph.divisor import Divisor, placed
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import Skeleton
from paramsys.loci.polytope import Polytope


@dataclass(frozen=True)
class Frame:
    """Where the vertices and the paths of a core lie in a skeleton, and whether its divisors are taken from K."""

    skeleton: Skeleton
    vertices: Sequence[int]
    paths: Sequence[Sequence[int]]
    is_residual: bool

    def fixed(self, chips: Sequence[int]) -> Divisor:
        """The part of a piece's divisors that does not move."""
        labels = self.skeleton.vertices
        own = placed(zip((labels[vertex] for vertex in self.vertices), chips, strict=True), self.skeleton)
        return self.skeleton.canonical_divisor() - own if self.is_residual else own

    def position_name(self, path: int) -> str:
        """The name of the position of a chip on a path, after the path's first edge."""
        names = self.skeleton.edge_names
        prefix = "t_"
        while any(name.startswith(prefix) for name in names):
            prefix = "t" + prefix
        return prefix + names[self.paths[path][0] >> 1]

    def lengths(self, edge_lengths: Sequence[Quick]) -> list[Quick]:
        """The length of each path."""
        return [sum(edge_lengths[half >> 1] for half in path) for path in self.paths]


class StoredPiece(NamedTuple):
    """A type, and forms in the positions on its `edges` and then in the lengths of the core's edges.

    The forms are primitive, and positions and lengths are taken to be positive.
    """

    chips: tuple[int, ...]
    edges: tuple[int, ...]
    loops: tuple[int, ...]
    equations: tuple[Row, ...]
    positives: tuple[Row, ...]

    @property
    def codimension(self) -> int:
        """The number of independent equations on the lengths alone."""
        return sum(not any(form[: len(self.edges)]) for form in self.equations)

    @property
    def dimension(self) -> int:
        """Its dimension at each metric that has it."""
        return len(self.edges) + len(self.loops) - len(self.equations) + self.codimension


class LocusPiece:
    """An open polytope of divisor classes. Each is `fixed`, with one chip more on each of the `tracks`.

    Where `is_residual`, that chip is taken away instead. No two classes of a locus's pieces are the same.
    """

    def __init__(
        self,
        graph: MetricGraph,
        scale: Scale,
        frame: Frame,
        chips: Sequence[int],
        paths: Sequence[int],
        where: Polytope,
    ) -> None:
        self._graph = graph
        self._scale = scale
        self._frame = frame
        self._chips = chips
        self._paths = paths
        self._where = where

    @property
    def dimension(self) -> int:
        """The number of positions that are free."""
        return self._where.dimension

    @property
    def fixed(self) -> Divisor:
        """The chips that do not move."""
        return placed(self._frame.fixed(self._chips), self._graph)

    @property
    def is_residual(self) -> bool:
        """Whether the moving chips count as -1. That is so for degrees from g on, where the locus is K less another."""
        return self._frame.is_residual

    @property
    def tracks(self) -> dict[str, tuple[tuple[str, int], ...]]:
        """For the name of each position, the edges along which it is measured: with 1 from tail to head, else -1."""
        frame = self._frame
        names = self._graph.skeleton.edge_names
        return {
            frame.position_name(path): tuple((names[half >> 1], -1 if half & 1 else 1) for half in frame.paths[path])
            for path in self._paths
        }

    @cached_property
    def conditions(self) -> Conditions:
        """Irredundant sympy relations in the positions."""
        import sympy

        symbols = list(map(sympy.Symbol, self.tracks))

        def relation(form: Row, operator: str) -> Any:
            side = 1 if next(c for c in form if c) > 0 else -1
            left = sympy.Add(*(side * c * symbol for c, symbol in zip(form, symbols, strict=False)))
            return sympy.Rel(left, self._scale.number(-side * form[-1]), operator if side > 0 else "<")

        equations = [relation(row, "==") for _, row in sorted(self._where.equations)]
        return Conditions([*equations, *sorted((relation(form, ">") for form in self._where.facets()), key=str)])

    def representative(self) -> Divisor:
        """An effective divisor of one of its classes.

        Returns
        -------
        Divisor

        Examples
        --------
        >>> import paramsys as ps
        >>> (piece,) = ps.brill_noether(ps.MetricGraph("020", [1, 2, 5, 5, 3, 4]), 1, 2).pieces
        >>> print(piece.representative())
        (0) + (1)
        """
        return self._at(self._where.centre())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LocusPiece):
            return NotImplemented
        return self._type == other._type and self.conditions == other.conditions

    def __hash__(self) -> int:
        return hash((self._type, self.dimension))

    def __repr__(self) -> str:
        moving = "".join(f" {'-' if self.is_residual else '+'} ({name})" for name in self.tracks)
        return f"<Piece of dimension {self.dimension}: {self.fixed}{moving}{f', {self.conditions}' * bool(moving)}>"

    @property
    def _type(self) -> tuple[object, ...]:
        return self._graph, self.fixed, self.is_residual, tuple(self.tracks.items())

    def _at(self, positions: Sequence[Quick]) -> Divisor:
        graph = self._graph
        paths = [self._frame.paths[path] for path in self._paths]
        points = [point_on_path(graph, path, self._scale.number(x)) for path, x in zip(paths, positions, strict=True)]
        divisor = placed([*self.fixed.items(), *((point, -1 if self.is_residual else 1) for point in points)], graph)
        return divisor if divisor.is_effective else Divisor(reduced_divisor(graph, divisor, graph.skeleton.vertices[0]))


def lattice_positions(piece: LocusPiece) -> Iterator[list[int] | None]:
    """The integer positions of a piece on an integer metric, with a None for each dead end on the way."""
    return piece._where.integer_points()


def divisor_at(piece: LocusPiece, positions: Sequence[int]) -> Divisor:
    """An effective divisor of the class with these positions."""
    return piece._at(positions)


def sweep(piece: LocusPiece) -> list[tuple[str, Number, Number]]:
    """For a piece of dimension 1, the segments over which its chips move."""
    graph = piece._graph
    paths = piece._frame.paths
    number = piece._scale.number
    spans = [sorted(pair) for pair in zip(*piece._where.ends(), strict=True)]
    return [
        segment
        for path, (low, high) in zip(piece._paths, spans, strict=True)
        for segment in segments_on_path(graph, paths[path], number(low), number(high))
    ]
