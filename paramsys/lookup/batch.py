"""Looks up a batch chunk by chunk, over the cores: floats with a proven bound, then residues, then exact numbers."""

from __future__ import annotations

from collections.abc import Callable, Generator, Hashable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from math import inf
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from paramsys.base.arrays import Array
from paramsys.errors import InputError, MetricError, ParamsysError, UndecidedSignError
from paramsys.exact.rounding import looks_rounded, warn_of_near_miss
from paramsys.lookup.chunks import Batch, Chunk
from paramsys.lookup.layout import LANES, NEAR_MISS, UNDECIDED
from paramsys.lookup.lengths import Lengths, Scaled
from paramsys.lookup.lookup import Hits, Lookup
from paramsys.runtime.ordered import is_remote, ordered_map

OnBadRow: TypeAlias = "Callable[[ParamsysError], object]"
FollowUp: TypeAlias = "Callable[[Iterator[Hits], Array], Any]"
"""Work on the cones that hold some metrics, and on their columns. It runs where the chunk does."""

_CHUNK_LANES = 1 << 15
_CHUNK_CONES = 1 << 22
"""A chunk's bundles meet about this many cones in all, so that it ends soon after Ctrl-C."""
_CHUNK_LENGTHS = 1 << 20
_REMOTE_FACTOR = 16
"""A remote task carries the cones with it, so it is so many times longer to pay for that."""
_NEAR_MISSES_EXAMINED = 32
"""A batch warns once, so only a chunk's first few rows near a wall are read exactly."""


@dataclass
class Answers:
    """For each metric of a chunk. What is under the position of an error means nothing."""

    totals: Array
    """Columns x metrics."""
    follow_ups: list[tuple[Array, Any]] = field(default_factory=list)
    """Pairs of some positions and the result of the follow-up for them."""
    errors: dict[int, ParamsysError] = field(default_factory=dict)
    near_misses: list[Hashable] = field(default_factory=list)
    """The labels of some metrics that miss a wall by rounding alone."""


def lookup_table(
    lookup: Lookup,
    metrics: Any,
    n_jobs: int | None,
    on_bad_row: OnBadRow | None,
    columns: Mapping[str, Callable[[Array], Array]],
) -> pd.DataFrame:
    """Columns of integers for a `Batch` or a user's metrics. Each is a function of the lookup's totals."""
    batch = metrics if isinstance(metrics, Batch) else Batch(lookup.family.edge_names, metrics)
    return answer_table(
        batch,
        answer_chunks(lookup, batch, n_jobs, on_bad_row),
        dict.fromkeys(columns, np.int64),
        lambda answers: {name: column(answers.totals) for name, column in columns.items()},
    )


def answer_chunks(
    lookup: Lookup, batch: Batch, n_jobs: int | None, on_bad_row: OnBadRow | None, follow_up: FollowUp | None = None
) -> Generator[Answers, None, None]:
    """The answers of consecutive chunks. A bad row raises its error, or is passed to `on_bad_row`."""
    remote = is_remote()
    n_edges = max(1, len(lookup.family.edge_names))
    lanes = min(_CHUNK_LANES, LANES * (_CHUNK_CONES // (lookup.n_cones + 1)), _CHUNK_LENGTHS // n_edges)
    chunks = batch.chunks(max(1, max(lanes, LANES) * (_REMOTE_FACTOR if remote else 1) // len(lookup.edge_orders)))
    first = list(islice(chunks, 2))
    is_one = len(first) < 2
    n_metrics = sum(map(len, first)) if is_one else inf
    # The programs are made once, before the workers share them.
    is_laid_out = lookup.by_kernel_or_plain(n_metrics, lambda: lookup.programs is not None, lambda: False)
    answerer = _Answerer(lookup, follow_up, inf if is_laid_out else 0)
    is_here = is_one and not remote
    yield from reported(
        (answerer(chunk) for chunk in first) if is_here else ordered_map(answerer, chain(first, chunks), n_jobs),
        on_bad_row,
    )


def reported(chunks: Generator[Answers, None, None], on_bad_row: OnBadRow | None) -> Generator[Answers, None, None]:
    """The same answers, after their warning, and after each error is raised or passed to `on_bad_row`."""
    if on_bad_row is not None and not callable(on_bad_row):
        raise InputError(f"on_bad_row must be a function, such as the append of a list, not {on_bad_row!r}")
    has_warned = False
    with closing(chunks):
        for answers in chunks:
            if answers.near_misses and not has_warned:
                has_warned = True
                warn_of_near_miss(f"row {answers.near_misses[0]!r}")
            for error in answers.errors.values():
                if on_bad_row is None:
                    raise error
                on_bad_row(error)
            yield answers


def answer_table(
    batch: Batch,
    chunks: Generator[Answers, None, None],
    dtypes: dict[str, Any],
    columns_of: Callable[[Answers], dict[str, Array]],
) -> pd.DataFrame:
    """A row for each good metric, under its label, with the columns that `columns_of` makes of each chunk."""
    capacity = 0 if batch.index is None else len(batch.index)
    columns = {name: np.empty(capacity, dtype) for name, dtype in dtypes.items()}
    n_done = 0
    bad = []
    with closing(chunks):
        for answers in chunks:
            end = n_done + answers.totals.shape[1]
            found = columns_of(answers)
            for name, column in columns.items():
                if end > len(column):
                    columns[name] = column = np.resize(column, 2 * end)
                column[n_done:end] = found[name]
            bad += [n_done + position for position in answers.errors]
            n_done = end
    frame = pd.DataFrame({name: column[:n_done] for name, column in columns.items()}, index=batch.index, copy=False)
    return frame.iloc[np.delete(np.arange(n_done), bad)] if bad else frame


@dataclass(frozen=True)
class _Answerer:
    """Called on a chunk, in any thread or process."""

    lookup: Lookup
    follow_up: FollowUp | None
    n_metrics: float
    """Infinite where the kernel was chosen for the batch, else 0. A remote worker may still be unable to compile."""

    def __call__(self, chunk: Chunk) -> Answers:
        return self.lookup.by_kernel_or_plain(
            self.n_metrics, partial(self._answers, chunk, True), partial(self._answers, chunk, False)
        )

    def _answers(self, chunk: Chunk, uses_kernel: bool) -> Answers:
        lengths = Lengths(self.lookup.family, chunk)
        columns = self.lookup.weights.columns
        rows = np.arange(len(lengths))
        near: list[int] = []
        if uses_kernel:
            scaled = lengths.scaled()
            lengths.check_family(scaled)
            totals, status = self.lookup.add_up(scaled)
            answers = Answers(totals)
            rows = self._keep_decided(scaled, rows, status, answers, near)
            if len(rows) and (sharpened := lengths.sharpened(rows)) is not None:
                totals[:, rows], status = self.lookup.add_up(sharpened)
                rows = self._keep_decided(sharpened, rows, status, answers, near)
            near = [row for row in sorted(near)[:_NEAR_MISSES_EXAMINED] if any(map(looks_rounded, lengths.exact(row)))]
        else:
            answers = Answers(np.zeros((columns.shape[1], len(rows)), columns.dtype))
        self._one_by_one(lengths, rows.tolist(), answers, near)
        answers.errors = dict(sorted(lengths.errors.items()))
        labels = [chunk.labels[row] for row in sorted(near) if row not in answers.errors]
        answers.near_misses = [label.item() if isinstance(label, np.generic) else label for label in labels]
        return answers

    def _keep_decided(self, scaled: Scaled, rows: Array, status: Array, answers: Answers, near: list[int]) -> Array:
        """Finish the rows that the kernel has decided, and return the others."""
        near += rows[status == NEAR_MISS][:_NEAR_MISSES_EXAMINED].tolist()
        is_decided = status & UNDECIDED == 0
        if self.follow_up is not None and is_decided.any():
            decided = Scaled(*(part[is_decided] if len(part) else part for part in scaled))
            found = self.follow_up(self.lookup.hits(decided), answers.totals[:, rows[is_decided]])
            answers.follow_ups.append((rows[is_decided], found))
        return rows[~is_decided]

    def _one_by_one(self, lengths: Lengths, rows: Sequence[int], answers: Answers, near: list[int]) -> None:
        for row in rows:
            metric = lengths.exact(row)
            if row in lengths.errors:
                continue
            try:
                self.lookup.family.require(metric)
                answers.totals[:, row] = self.lookup.plain_sums(metric)
                if not near and self.lookup.is_near_miss(metric):
                    near.append(row)
                if self.follow_up is not None:
                    found = self.follow_up(self.lookup.plain_hits(metric), answers.totals[:, [row]])
                    answers.follow_ups.append((np.array([row]), found))
            except (MetricError, UndecidedSignError) as error:
                lengths.note(row, error)
