"""What one SKELETON of a command stands for, and how the other options apply to it."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from paramsys.cli.random_lengths import RandomLengths
from paramsys.errors import InputError, MetricError, SkeletonError
from paramsys.exact.lengths import UNIT
from paramsys.exact.list_text import list_items, parse_metric, split_pair, unquoted
from paramsys.exact.numbers import Number
from paramsys.files.source import located
from paramsys.graph.divisor import Divisor
from paramsys.graph.divisor_text import DivisorReader
from paramsys.graph.edge_list import setting
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import Skeleton

if TYPE_CHECKING:  # catalogs need pandas and Arrow, which some commands do without
    from paramsys.catalog.catalog import Catalog
    from paramsys.loci.catalog import BrillNoetherCatalog
    from paramsys.loci.locus import BrillNoetherLocus


@dataclass(frozen=True)
class Subject:
    """A skeleton, with the lengths of its file or its name, or the catalog of its folder."""

    skeleton: Skeleton
    reading: str
    """What the argument was taken for."""
    lengths: tuple[Number, ...] | None = None
    stored: Catalog | None = None
    is_file: bool = False
    number: int = 1
    """Its place among the graphs of its file."""
    is_one_of_many: bool = False
    numbers: str | None = None
    """What the numbers of its file that have no heading were taken for."""
    pieces: BrillNoetherCatalog | None = None
    """The catalog of its folder, where that is a Brill-Noether catalog."""
    note_unit_lengths: Callable[[], None] | None = None
    """Where a graph with no lengths gets unit lengths unasked, this says so, once for its whole file."""

    @property
    def source(self) -> Skeleton | Catalog:
        """The catalog of its folder, which may cover only a family of metrics, or else the skeleton."""
        return self.skeleton if self.stored is None else self.stored

    def with_weights(self, text: str) -> Subject:
        """The same with the weights of `--weights`."""
        skeleton = _with_weights(text, self.skeleton)
        catalog = self.pieces if self.stored is None else self.stored
        if catalog is not None and skeleton != self.skeleton:
            raise InputError(f"--weights cannot change the weights of the catalog {catalog.path}")
        return replace(self, skeleton=skeleton)

    def has_lengths(self, metric: str | None) -> bool:
        """Whether `graph` has lengths to take."""
        return not self.skeleton.edges or (metric, self.lengths, self.note_unit_lengths) != (None, None, None)

    def graph(self, metric: str | None) -> MetricGraph:
        """The metric graph with the lengths of `--metric`, or else with its own."""
        if isinstance(metric, RandomLengths):
            return MetricGraph(self.skeleton, metric.sample(self.source, self.number).to_numpy()[0].tolist())
        if metric is not None:
            try:
                return MetricGraph(self.skeleton, metric)
            except InputError as error:
                if os.path.isfile(os.path.expanduser(metric)):
                    raise MetricError(f"--metric takes lengths; for the file {metric}, use query --metrics") from None
                if metric == "1":
                    error.args = (f"{error}. For length 1 on every edge, use --metric {UNIT}.",)
                elif self._is_miscounted(metric):
                    error.args = (f"{error}{self._how_it_was_read()}",)
                raise
        if self.lengths is None and self.skeleton.edges:
            if self.note_unit_lengths is not None:
                self.note_unit_lengths()
                return MetricGraph(self.skeleton, UNIT)
            names = self.skeleton.edge_names
            listed = ", ".join(names) if len(names) < 13 else f"the {len(names)} edges {names[0]}, ..., {names[-1]}"
            raise MetricError(
                f"give the lengths of {listed} with --metric, or --metric {UNIT}{self._how_it_was_read()}"
            )
        return MetricGraph(self.skeleton, self.lengths or ())

    def _is_miscounted(self, metric: str) -> bool:
        with suppress(InputError):
            return isinstance(lengths := parse_metric(metric), list) and len(lengths) != len(self.skeleton.edges)
        return False

    def _how_it_was_read(self) -> str:
        advice = f" If its numbers are lengths, use {setting('numbers', 'lengths')}." * (
            self.numbers == "multiplicities"
        )
        return f". The file is read as: {self.reading}.{advice}" if self.is_file else ""

    def divisor(self, text: str | None) -> Divisor:
        """The divisor of `--divisor`, or else that of the catalog, or else K."""
        if self.stored is None:
            return self.skeleton.divisor(text)
        if text is not None and self.skeleton.divisor(text) != self.stored.divisor:
            raise InputError(f"the catalog {self.stored.path} is of the divisor {self.stored.divisor}, not of {text}")
        return self.stored.divisor

    def rank_and_degree(self, r: int | None, d: int | None) -> tuple[int, int]:
        """Those of `-r` and `-d`, or else those of the catalog."""
        from paramsys.loci.question import read_rank

        if (catalog := self.pieces) is not None:
            if r not in (None, catalog.r) or d not in (None, catalog.d):
                raise InputError(
                    f"the catalog {catalog.path} is of W^{catalog.r}_{catalog.d}; -r and -d cannot change it"
                )
            return catalog.r, catalog.d
        if d is None:
            raise InputError("give the degree of W^r_d with -d")
        return read_rank(1 if r is None else r), d

    def locus(
        self, graph: MetricGraph, r: int, d: int, max_steps: int | None = None, jobs: int = -1
    ) -> BrillNoetherLocus:
        """W^r_d, from the catalog of the folder or else by a search."""
        from paramsys.loci.locus import brill_noether

        if self.pieces is None:
            return brill_noether(graph, r, d, max_steps=max_steps, n_jobs=jobs)
        return self.pieces.query(graph.lengths)

    def catalog(self, divisor: Divisor, where: Sequence[str], jobs: int, max_rows: int | None) -> Catalog:
        """The catalog of the folder, or else a shipped, cached or newly built one."""
        from paramsys.catalog import library
        from paramsys.catalog.divisor_family import DivisorFamily

        if self.stored is not None and not where:
            return self.stored
        problem = DivisorFamily.read(self.skeleton, divisor, list(where) or None)
        if self.stored is None:
            return library.obtain(problem, jobs, max_rows)
        if set(problem.where) != set(self.stored.where):
            family = ", ".join(self.stored.where) or "all metrics"
            raise InputError(f"--where cannot change the family of the catalog {self.stored.path}, which is {family}")
        return self.stored


def _with_weights(text: str, skeleton: Skeleton) -> Skeleton:
    """The skeleton with the weights of a list in vertex order, or of pairs `vertex:weight`, in place of its own."""
    items = list_items(text)
    reader = DivisorReader(skeleton.vertices, skeleton.edge_names)
    pairs = [split_pair(item) for item in items]
    with located("--weights"):
        if not any(pairs):
            listed: list[Any] = [unquoted(item) for item in items]
            return Skeleton(skeleton, weights=listed)
        weights: dict[Any, Any] = {}
        for item, pair in zip(items, pairs, strict=True):
            if pair is None:
                raise SkeletonError(f"{item!r} is not a pair vertex:weight, such as 0:1")
            if (vertex := reader.key(pair[0])) in weights:
                raise SkeletonError(f"vertex {pair[0]} is given twice")
            weights[vertex] = unquoted(pair[1])
        return Skeleton(skeleton, weights=weights)
