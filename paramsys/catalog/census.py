"""Counts the slope tuples of each sign pattern, and gives up soon where they are too many."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.messages import progress_bar
from paramsys.cells.orbits import orbit_sizes, stabilizers
from paramsys.cells.patterns import candidate_patterns
from paramsys.cells.pouring import pour
from paramsys.cells.size import step_limit
from paramsys.graph.incidence import Incidence

_STEPS_PER_TUPLE = 40
_QUICK_TUPLES = 5_000_000
_PATTERNS_AT_A_TIME = 512


class TooMany(Exception):
    """Its text says what was found of the catalog."""


def census(graph: Incidence, symmetries: Array, most_cells: int, limit: int | None) -> tuple[Array, Array, Array]:
    """One pattern of each orbit, with its number of tuples and the size of its orbit.

    The steps are bounded in proportion to the user's `limit`, or else to the tuples that they have found. So this is no
    `Steps`, whose limit is fixed: the kernel counts its own steps, and one that is productive runs again with more.
    """
    empty = np.zeros(0, np.int64)
    found = [(np.zeros((0, len(graph.ends)), np.int8), empty, empty)]
    n_cells = n_tuples = n_steps = 0
    with progress_bar("counting", None, " cells") as bar:
        for patterns, sizes, steps in _patterns(graph, symmetries):
            stop = (most_cells - n_cells) // int(sizes.min(initial=len(symmetries))) + 1
            allowed = step_limit(limit or n_tuples + _QUICK_TUPLES, _STEPS_PER_TUPLE) - n_steps - steps
            poured = pour(graph, patterns, stop=stop, max_steps=allowed)
            while limit is None and allowed < poured.steps <= _STEPS_PER_TUPLE * poured.counts.sum():
                allowed *= 8
                poured = pour(graph, patterns, stop=stop, max_steps=allowed)
            new_cells = int(poured.counts @ sizes)
            new_tuples = int(poured.counts.sum())
            if n_cells + new_cells > most_cells:
                raise TooMany(f"would have more than {most_cells:,} cells")
            if poured.steps > allowed:
                raise TooMany("takes too long to count")
            n_cells += new_cells
            n_tuples += new_tuples
            n_steps = n_steps + steps + poured.steps
            found.append((patterns, poured.counts, sizes))
            bar.update(new_cells)
    patterns, counts, sizes = (np.concatenate(parts) for parts in zip(*found, strict=True))
    return patterns, counts, sizes


def _patterns(graph: Incidence, symmetries: Array) -> Iterator[tuple[Array, Array, int]]:
    """A few patterns at a time, with the sizes of their orbits and the steps that it took to find them."""
    for patterns, steps in candidate_patterns(graph, symmetries):
        sizes = orbit_sizes(stabilizers(patterns, symmetries)[1], len(symmetries))
        for start in range(0, max(1, len(patterns)), _PATTERNS_AT_A_TIME):
            part = slice(start, start + _PATTERNS_AT_A_TIME)
            yield patterns[part], sizes[part], 0 if start else steps
