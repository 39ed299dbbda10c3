"""A weighted set of cones, and what it says of one metric."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.fallback import with_fallback
from paramsys.exact.numbers import Number
from paramsys.exact.rounding import looks_rounded, warn_of_near_miss
from paramsys.exact.signs import EXACT_IN_FLOAT, Forms
from paramsys.lookup.chunks import Chunk
from paramsys.lookup.cones import Family
from paramsys.lookup.index import ConeIndex
from paramsys.lookup.layout import LANES, NEAR_MISS, UNDECIDED, WORDS
from paramsys.lookup.lengths import Lengths, Scaled
from paramsys.lookup.plain import holding_cones
from paramsys.lookup.sign_table import MOST_ENTRIES, SignTable
from paramsys.runtime.jit import Kernel, repays_compiling, uncompiled_work
from paramsys.runtime.routes import takes
from paramsys.runtime.workers import local_map

if TYPE_CHECKING:
    from paramsys.lookup.program import Program

Used = TypeVar("Used")

_BATCH_KERNEL = "its batch kernel with this numba"
"""`simd.py` and `stages.py` rest on numba's internals. `plain.py` is their fallback."""
_BITS_IN_BYTE = np.array([byte.bit_count() for byte in range(256)], np.uint8)
_SECONDS_OF_A_KERNEL_CALL = 1e-3
"""An index is large where one metric takes longer than this without the kernel."""


@dataclass(frozen=True)
class Weights:
    """What one thing of each kind adds to each column. Kinds are ascending integers, whose meaning is the caller's."""

    kinds: Array
    totals: Array
    """How many things of each kind there are."""
    columns: Array
    """Kinds x columns, in int64 where every sum fits and otherwise in Python's integers."""


class Hits(NamedTuple):
    """The cones of a segment that hold in some lane of a bundle, each with its bundle and the mask of those lanes."""

    segment: int
    cones: Array
    bundles: Array
    masks: Array


class Lookup:
    """Cones in one or more segments, each of which is loaded when it is first needed.

    A metric is tried with its lengths in each of `edge_orders`, which are a group. A cone stands for a whole orbit
    of things, so what the metric has is the mean over the orders. See "Lookup" in docs/mathematics.md.

    One metric goes through `plain.py`, but for two shortcuts: `sign_table.py` for integers in a small index, which is
    4 times as fast on K3,3, and the kernel for a large index that is asked more than once, 5 times as fast in genus 5.
    """

    def __init__(
        self,
        family: Family,
        edge_orders: Array,
        weights: Weights,
        segments: Sequence[Callable[[], ConeIndex]],
        n_cones: int,
    ) -> None:
        self.family = family
        self.edge_orders = edge_orders
        self.weights = weights
        self.segments = segments
        self.n_cones = n_cones
        largest = max(weights.totals.astype(object) @ weights.columns, default=0)
        self.fits_float = largest * len(edge_orders) < EXACT_IN_FLOAT
        self._plain_seconds = 1.5e-4 + n_cones * (3e-8 + 5e-10 * len(edge_orders))
        """Roughly how long one metric takes without the kernel."""
        self._is_large = self._plain_seconds >= _SECONDS_OF_A_KERNEL_CALL
        self._was_asked = False
        self._forms: dict[int, Forms] = {}

    def by_kernel_or_plain(
        self, n_metrics: float, by_kernel: Callable[[], Used | None], plain: Callable[[], Used]
    ) -> Used:
        """The one choice between the batch kernel and its twin in NumPy, for a job of so many metrics.

        `plain` answers where the job does not repay compiling, where numba fails, and where `by_kernel` gives None.
        """

        def tried() -> Used | None:
            repays = n_metrics > 0 and repays_compiling(n_metrics * self._plain_seconds, _counting_kernel)
            return by_kernel() if repays else None

        def counted() -> Used:
            with uncompiled_work():
                return plain()

        found = with_fallback(_BATCH_KERNEL, tried, counted)
        return counted() if found is None else found

    def sums(self, lengths: Sequence[Number]) -> Array:
        """The columns of one metric."""
        self.family.require(lengths)
        if (totals := self._from_table(lengths)) is not None:
            return totals
        totals, is_near = self._for_one(
            lengths,
            lambda _, totals, status: (totals, bool(status & NEAR_MISS) and any(map(looks_rounded, lengths))),
            lambda: (self.plain_sums(lengths), self.is_near_miss(lengths)),
        )
        if is_near:
            warn_of_near_miss()
        return totals

    def kind_counts(self, lengths: Sequence[Number]) -> Array:
        """How many things of each kind one metric has, in NumPy alone."""
        n_orders = len(self.edge_orders)

        def counted(_: int, index: ConeIndex, cones: Array, octets: Array) -> tuple[Array, Array]:
            multiples = _BITS_IN_BYTE[octets].sum(axis=1, dtype=np.int64) if n_orders > 1 else None
            return index.kinds, index.kind_counts(cones, multiples)

        counts = np.zeros(len(self.weights.kinds), np.int64)
        for kinds, some in self._in_each_segment(lengths, counted):
            counts[self.weights.kinds.searchsorted(kinds)] += some
        return counts // n_orders

    def plain_sums(self, lengths: Sequence[Number]) -> Array:
        """`sums`, in NumPy alone."""
        if (totals := self._from_table(lengths)) is not None:
            return totals
        return self.kind_counts(lengths).astype(self.weights.columns.dtype) @ self.weights.columns

    def holding(self, lengths: Sequence[Number]) -> list[tuple[int, Array, Array]]:
        """For each segment, the pairs of a cone and an order in which it holds this metric."""
        self.family.require(lengths)
        return self._for_one(
            lengths,
            lambda scaled, *_: list(map(_pairs_of_hits, self.hits(scaled))),
            lambda: self._in_each_segment(lengths, _pairs_of_masks),
        )

    def is_near_miss(self, lengths: Sequence[Number]) -> bool:
        """Whether the metric misses a wall by no more than the rounding of a float can account for."""
        return any(map(looks_rounded, lengths)) and any(
            forms.has_near_miss(lengths, self.edge_orders) for forms in self.forms
        )

    def add_up(self, scaled: Scaled) -> tuple[Array, Array]:
        """The columns (columns x metrics) and the status of many metrics, by the kernel."""
        columns = self.weights.columns
        totals = np.zeros((columns.shape[1] if self.fits_float else len(columns), len(scaled.values)), np.int64)
        status = np.zeros(len(scaled.values), np.uint8)
        for program in self.programs:
            program.add_up(scaled, totals, status)
        if len(self.edge_orders) > 1:
            totals //= len(self.edge_orders)
        return totals if self.fits_float else columns.T @ totals.astype(columns.dtype), status

    def hits(self, scaled: Scaled) -> Iterator[Hits]:
        """The cones of metrics that `add_up` has decided. Metric i in order j is lane i * len(edge_orders) + j."""
        for number, program in enumerate(self.programs):
            for found in program.hits(scaled):
                yield Hits(number, *found)

    def plain_hits(self, lengths: Sequence[Number]) -> Iterator[Hits]:
        """`hits` for one metric, in NumPy alone."""
        n_bundles = -(-len(self.edge_orders) // LANES)
        for number, cones, octets in self._in_each_segment(lengths, lambda number, _, *found: (number, *found)):
            padded = np.zeros((len(cones), n_bundles * LANES // 8), np.uint8)
            padded[:, : octets.shape[1]] = octets
            masks = padded.view("<u8").astype(np.uint64, copy=False).reshape(-1, WORDS)
            yield Hits(
                number, cones.repeat(n_bundles), np.tile(np.arange(n_bundles, dtype=np.int64), len(cones)), masks
            )

    def distinct_walls(self) -> list[tuple[int, ...]]:
        """Every wall in every order that can cut the positive lengths, primitive and starting positive."""
        found: set[tuple[int, ...]] = set()
        for forms in self.forms:
            walls = forms.coefficients[(forms.coefficients > 0).any(axis=1) & (forms.coefficients < 0).any(axis=1)]
            for order in np.argsort(self.edge_orders, axis=1) if len(walls) else ():
                images = walls[:, order]
                images *= np.sign(images[np.arange(len(images)), (images != 0).argmax(axis=1)])[:, None]
                found.update(map(tuple, images.tolist()))
        return sorted(found)

    @property
    def forms(self) -> list[Forms]:
        """The walls of each segment."""
        return [self._forms_of(number, segment) for number, segment in enumerate(self.segments)]

    @cached_property
    def programs(self) -> list[Program]:
        """The segments, for the kernel. Past 2**53 it counts kinds, and Python weighs them."""
        from paramsys.lookup.program import Program

        weights = self.weights.columns if self.fits_float else np.eye(len(self.weights.kinds))

        def laid_out(segment: Callable[[], ConeIndex]) -> Program:
            index = segment()
            return Program(index, self.edge_orders, weights[np.searchsorted(self.weights.kinds, index.kinds)])

        return list(local_map(laid_out, self.segments))

    @cached_property
    def _table(self) -> SignTable | None:
        if self._is_large or not self.fits_float or (len(self.segments), len(self.edge_orders)) != (1, 1):
            return None
        index = self.segments[0]()
        if not 0 < len(index.walls) * index.n_cones <= MOST_ENTRIES:
            return None
        return SignTable(index, self.weights.columns[np.searchsorted(self.weights.kinds, index.kinds)])

    def _from_table(self, lengths: Sequence[Any]) -> Array | None:
        if set(map(type, lengths)) == {int} and takes("sign table") and (table := self._table) is not None:
            return table.sums(lengths)
        return None

    def _for_one(
        self, lengths: Sequence[Number], use: Callable[[Scaled, Array, int], Used], plain: Callable[[], Used]
    ) -> Used:
        """What `use` makes of the metric, its columns and its status, where the kernel is quicker and decides it.

        To lay the cones out costs more than one lookup without that, so the first metric is not worth it.
        """
        is_first = not self._was_asked and "programs" not in vars(self)
        self._was_asked = True
        if not takes("kernel for one metric", self._is_large and not is_first):
            return plain()

        def by_kernel() -> Used | None:
            one = Lengths(self.family, Chunk([0], rows=[list(lengths)]))
            scaled = one.sharpened(np.zeros(1, np.int64)) or one.scaled()
            totals, (status,) = self.add_up(scaled)
            return None if status & UNDECIDED else use(scaled, totals[:, 0], status)

        return self.by_kernel_or_plain(1, by_kernel, plain)

    def _forms_of(self, number: int, load: Callable[[], ConeIndex]) -> Forms:
        """The walls stay when their index has left memory."""
        if number not in self._forms:
            self._forms[number] = Forms(load().walls)
        return self._forms[number]

    def _in_each_segment(
        self, lengths: Sequence[Number], use: Callable[[int, ConeIndex, Array, Array], Used]
    ) -> list[Used]:
        """What `use` makes of each segment's `holding_cones`, while its index is in memory."""

        def looked_up(number: int) -> Used:
            index = self.segments[number]()
            signs = self._forms_of(number, lambda: index).signs(lengths, self.edge_orders)
            return use(number, index, *holding_cones(index, signs))

        if not self._is_large:
            return [looked_up(number) for number in range(len(self.segments))]
        return list(local_map(looked_up, range(len(self.segments))))


def _counting_kernel() -> Kernel[..., Any]:
    """The kernel of `Lookup.add_up`. To import it is to import numba."""
    from paramsys.lookup.batch_kernels import add_up

    return add_up


def _pairs_of_hits(hits: Hits) -> tuple[int, Array, Array]:
    places, bits = _set_bits(hits.masks.astype("<u8", copy=False).view(np.uint8))
    return hits.segment, hits.cones[places], LANES * hits.bundles[places] + bits


def _pairs_of_masks(number: int, _: ConeIndex, cones: Array, octets: Array) -> tuple[int, Array, Array]:
    places, bits = _set_bits(octets)
    return number, cones[places], bits


def _set_bits(octets: Array) -> tuple[Array, Array]:
    """The row and the position of each bit that is set."""
    rows, places = np.nonzero(octets)
    pairs, bits = np.nonzero(np.unpackbits(octets[rows, places][:, None], axis=1, bitorder="little"))
    return rows[pairs], 8 * places[pairs] + bits
