"""Bad rows of metrics, and the limit on a row's width.

At whichever stage a row proves bad, its error takes its place in the stream. `MetricPart.errors` hands them all over,
and the caller alone decides whether to stop or to skip.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from paramsys.errors import MetricError, ParamsysError
from paramsys.files.rows import DELIMITERS, SPACES
from paramsys.files.source import Lines

_SPARE_CELLS = 20_000  # a spreadsheet has 16,384 columns


def bad_row(number: int, rest: str, error_type: type[ParamsysError] = MetricError, **more: object) -> ParamsysError:
    """The error of a row, with the rest of a sentence that begins with its number. `more` are its attributes."""
    error = error_type(f"row {number}{rest}")
    vars(error).update(row=number, **more)
    return error


def row_of(error: ParamsysError) -> int:
    """The number of a bad row."""
    return int(vars(error)["row"])


def required(lines: Lines | ParamsysError) -> Lines:
    """Lines that the reading cannot go on without, as those of the header."""
    if isinstance(lines, ParamsysError):
        raise lines
    return lines


def max_cells(n_edges: int) -> int:
    """The most cells that a row may have, with its labels."""
    return n_edges + _SPARE_CELLS


def wide_row(number: int, n_edges: int) -> ParamsysError:
    """The error of a row that has more than `max_cells`."""
    fault = f"it has more than {max_cells(n_edges):,} cells, but a metric has {n_edges} lengths"
    return bad_row(number, f": {fault}. Give each metric a row of its own.")


def narrowed(runs: Iterable[Lines], n_edges: int) -> Iterator[Lines | ParamsysError]:
    """The same lines, but each with too many cells is a bad row, before any of its cells is converted."""
    limit = max_cells(n_edges)
    for number, text in runs:
        done = 0
        for start, end in _long_lines(text, limit):
            if _is_wide(text[start:end], limit):
                if start > done:
                    yield Lines(number, text[done:start])
                yield wide_row(number + text.count("\n", done, start), n_edges)
                number += text.count("\n", done, end)
                done = end
        if done < len(text):
            yield Lines(number, text[done:])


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
