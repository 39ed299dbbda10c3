"""What any catalog holds: rows with consecutive ids, in segments that each have an index of cones."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Protocol, TypeVar

import numpy as np

from paramsys.base.arrays import Array, starts_of
from paramsys.errors import CatalogCorruptError
from paramsys.exact.relations import Relation
from paramsys.graph.skeleton import Skeleton
from paramsys.lookup.index import ConeIndex
from paramsys.store.reader import Origin

Part = TypeVar("Part")
SomeSegment = TypeVar("SomeSegment", bound="Segment")
SomeStored = TypeVar("SomeStored", bound="Stored")

_CAPACITY = 24
"""A segment has up to three parts, so a catalog of 8 segments stays whole."""


class Shelf:
    """Remembers the parts that were loaded last."""

    def __init__(self, capacity: int | None = None) -> None:
        self._capacity = capacity or _CAPACITY
        self._parts: dict[object, Any] = {}

    def for_passes_over(self, n_parts: int) -> Shelf:
        """The shelf for parts that are mostly read all in turn. If they do not all fit, it is no use to keep many."""
        return self if n_parts <= self._capacity else Shelf(1)

    def part(self, load: Callable[..., Part], *arguments: Any) -> Callable[[], Part]:
        """A function that gives `load(*arguments)`."""
        return partial(self._get, partial(load, *arguments))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_parts": {}}

    def _get(self, load: Callable[[], Part]) -> Part:
        if (part := self._parts.get(load)) is None:
            part = self._parts[load] = load()
            for oldest in list(self._parts)[: -self._capacity]:
                self._parts.pop(oldest, None)
        return part


def held(part: Part) -> Callable[[], Part]:
    """The like of `Shelf.part` for a part that is in memory only."""
    return partial(_itself, part)


def _itself(part: Part) -> Part:
    return part


class Problem(Hashable, Protocol):
    """What a catalog is the catalog of. Equal problems have the same catalog."""

    @property
    def skeleton(self) -> Skeleton:
        """The skeleton, whose edges a metric gives the lengths of."""

    @property
    def cache_key(self) -> str:
        """Text for a folder's name, which isomorphic problems share."""

    def isomorphism(self, other: Any) -> Array | None:
        """A map of half-edges that carries this problem to `other`, where one is found."""

    def storable(self) -> Any:
        """The problem, with numbers for its vertices where the format cannot hold their labels."""


@dataclass(frozen=True)
class Segment:
    """Consecutive stored rows that share one index. Its sizes are at hand, and its functions may read from disk."""

    shard_rows: tuple[int, ...]
    n_cones: int
    kinds: list[int]
    totals: list[int]
    """How many ids of each of its kinds it has."""
    index: Callable[[], ConeIndex]

    def with_edges(self: SomeSegment, edges: Array, shelf: Shelf) -> SomeSegment:
        """The segment with its walls for a metric whose edge e is this one's `edges[e]`."""
        return replace(self, index=shelf.part(_with_edges, self.index, edges))


class Stored(ABC):
    """The base of a frozen dataclass with these three fields. Ids run from 0, segment after segment."""

    problem: Problem
    segments: Sequence[Segment]
    origin: Origin | None

    @cached_property
    def first_id(self) -> Array:
        """The first id of each segment, and then the number of ids."""
        return starts_of(np.array([sum(segment.totals) for segment in self.segments], np.int64))

    @property
    def n_ids(self) -> int:
        """The length of the catalog."""
        return int(self.first_id[-1])

    @property
    def n_rows(self) -> int:
        """The number of stored rows, each of which stands for one id or more."""
        return sum(sum(segment.shard_rows) for segment in self.segments)

    def segment_of(self, ids: Array | int) -> Array:
        """The number of the segment that holds each id."""
        return np.asarray(np.searchsorted(self.first_id, ids, side="right") - 1)

    def in_labels_of(self: SomeStored, problem: Problem) -> SomeStored:
        """The same catalog for a problem that its manifest showed to be isomorphic."""
        halves = problem.isomorphism(self.problem)
        if halves is None:
            raise CatalogCorruptError(f"the catalog {self.origin and self.origin.path} was replaced while it was read")
        origin = self.origin and self.origin._replace(has_other_labels=problem != self.problem)
        return replace(self.relabelled(problem, halves), origin=origin)  # type: ignore[type-var]

    @abstractmethod
    def relabelled(self: SomeStored, problem: Any, halves: Array) -> SomeStored:
        """The same catalog for an isomorphic problem, whose half-edge h is this one's `halves[h]`."""

    @abstractmethod
    def columns(self, ids: Array) -> dict[str, Array]:
        """The table that users read, for these ids."""

    @abstractmethod
    def conditions(self, one_id: int) -> list[Relation]:
        """The relations that describe the metrics with this id; some may be redundant."""


def kind_totals(segments: Iterable[Segment]) -> tuple[Array, Array]:
    """All the kinds of some segments, ascending, and their totals."""
    sums: Counter[int] = Counter()
    for segment in segments:
        sums.update(dict(zip(segment.kinds, segment.totals, strict=True)))
    ordered = sorted(sums)
    return np.array(ordered, np.int64), np.array([sums[kind] for kind in ordered], np.int64)


def _with_edges(load: Callable[[], ConeIndex], edges: Array) -> ConeIndex:
    return load().with_edges(edges)
