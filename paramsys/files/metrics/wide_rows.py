"""Refuses a row by its number of cells, before any of them is converted."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from paramsys.errors import MetricError
from paramsys.files.rows import DELIMITERS, SPACES

_SPARE_CELLS = 20_000  # a spreadsheet has 16,384 columns


class WideRow(str):
    """An empty line that stands in for one with too many cells."""

    fault: str
    """The rest of a sentence that begins with the number of the row."""


def max_cells(n_edges: int) -> int:
    """The most cells that a row may have, with its labels."""
    return n_edges + _SPARE_CELLS


def too_wide(n_edges: int) -> str:
    """The message for a row that has more than `max_cells`."""
    return (
        f"it has more than {max_cells(n_edges):,} cells, but a metric has {n_edges} lengths. "
        "Give each metric a row of its own."
    )


def narrowed(texts: Iterable[tuple[int, str]], n_edges: int) -> Iterator[tuple[int, str]]:
    """The same runs of lines, cut so that each line with too many cells is a `WideRow` by itself."""
    limit = max_cells(n_edges)
    for line, text in texts:
        done = 0
        for start, end in _long_lines(text, limit):
            if _is_wide(text[start:end], limit):
                if start > done:
                    yield line, text[done:start]
                line += text.count("\n", done, start)
                row = WideRow("\n")
                row.fault = f": {too_wide(n_edges)}"
                yield line, row
                line = line + 1
                done = end
        if done < len(text):
            yield line, text[done:]


def refuse_wide(line: int, text: str) -> None:
    """Raise the fault of a `WideRow`, where the reading cannot go on without it."""
    if isinstance(text, WideRow):
        raise MetricError(f"row {line}{text.fault}", None, line)


def refuse_wide_json(text: str, n_edges: int) -> None:
    """Refuse a JSON document with a list or a record of too many cells. A column of pandas may have any number."""
    limit = max_cells(n_edges)
    for match in re.finditer(rf"[\[{{][^\[\]{{}}]{{{limit},}}", text):
        start, end = match.span()
        is_column = text[start] == "{" and text[max(0, start - 80) : start].rstrip().endswith(":")
        if not is_column and text.count(",", start, end) >= limit:
            line = text.count("\n", 0, start) + 1
            raise MetricError(f"row {line}: {too_wide(n_edges)}", None, line)


def _long_lines(text: str, size: int) -> Iterator[tuple[int, int]]:
    """Where each line of at least `size` characters starts and ends. It strides over the short ones."""
    start = 0
    while start + size < len(text):
        if not (end := text.rfind("\n", start, start + size) + 1):
            end = text.index("\n", start) + 1
            yield start, end
        start = end


def _is_wide(line: str, limit: int) -> bool:
    is_cut_often = any(line.count(delimiter) >= limit for delimiter in DELIMITERS if delimiter != SPACES)
    return is_cut_often or len(line.split(None, limit)) > limit
