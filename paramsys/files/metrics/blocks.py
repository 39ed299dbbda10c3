"""Gathers the rows below a header into blocks of raw cells, which bound the memory that reading takes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from paramsys.base.arrays import Array
from paramsys.errors import ParamsysError
from paramsys.export.formats import FORMULA_START
from paramsys.files.metrics.bad_rows import bad_row
from paramsys.files.metrics.header import Header
from paramsys.files.metrics.suspects import Skipped
from paramsys.files.numerals import Unreadable
from paramsys.files.rows import SPACES, FileRow, OpenQuoteError, is_comment, split_rows
from paramsys.files.source import BLANKS, Lines
from paramsys.runtime.routes import takes

_PYTHON_CELLS = 1 << 19
"""The most cells of a block that are held as Python's strings."""


@dataclass
class RowBlock:
    """Consecutive rows, as one Arrow array for each column of the header, and the errors of those left out."""

    numbers: Array
    columns: list[Any]
    errors: list[ParamsysError] = field(default_factory=list)


def blocks_of(rows: Iterable[FileRow | ParamsysError], header: Header, skipped: Skipped) -> Iterator[RowBlock]:
    """Blocks of the rows that fit the header."""
    width = len(header.headings)
    unheaded = header.unheaded
    rows = iter(rows)
    while some := list(islice(rows, max(1, _PYTHON_CELLS // max(1, width)))):
        numbers = []
        kept = []
        errors = []
        comments = []
        for row in some:
            if isinstance(row, ParamsysError):
                errors.append(row)
            elif is_comment(row.cells[0]) and not _is_labelled(row.cells, header):
                comments.append(row)
            elif fault := _misfit(row.cells, header, unheaded):
                errors.append(bad_row(row.number, fault))
            else:
                numbers.append(row.number)
                kept.append(row.cells if len(row.cells) == width else row.cells + [""] * width)
        skipped.check_comments(comments)
        columns = [pa.array([cells[j] for cells in kept], pa.string()) for j in range(width)]
        yield RowBlock(np.array(numbers, np.int64), columns, errors)


def _is_labelled(cells: list[str], header: Header) -> bool:
    """Whether the # that begins a row is part of its label."""
    spare = len(cells) - len(header.headings)
    return 0 in header.labels.values() and (spare == 0 or (spare > 0 and cells[0] != "#"))


def _misfit(cells: list[str], header: Header, unheaded: set[int]) -> str | None:
    width = len(header.headings)
    for j in chain(unheaded, range(width, len(cells))):
        if j < len(cells) and cells[j]:
            return (
                f", column {j + 1}: {cells[j]!r} stands in a column that the table does not have. "
                "Is a heading missing, or is a delimiter used inside a cell, as in a decimal comma?"
            )
    if len(cells) < width and any(j >= len(cells) for j in header.labels.values()) and not header.may_end_early:
        return f": it has {len(cells)} cells, but the table has {width} columns"
    for edge, j in enumerate(header.edges):
        if j < len(cells) and isinstance(cell := cells[j], Unreadable):
            return f", {header.column(edge)}: {cell.fault}"
    return None


def text_blocks(
    runs: Iterator[Lines | ParamsysError], delimiter: str, header: Header, skipped: Skipped
) -> Iterator[RowBlock]:
    """The blocks of delimited text."""

    def blocks(lines: Lines) -> list[RowBlock]:
        # 11 times as fast on a long CSV file
        if takes("Arrow's reader of text") and (block := _clean_block(lines, delimiter, header)):
            return [block]
        return list(blocks_of(split_rows(lines.text, delimiter, lines.first), header, skipped))

    for run in runs:
        if isinstance(run, ParamsysError):
            yield from blocks_of([run], header, skipped)
            continue
        while run.text:
            try:
                yield from blocks(run)
                break
            except OpenQuoteError:  # a quoted cell may go on in the next run
                if (following := next(runs, None)) is None:
                    raise
                run = Lines(run.first, run.text + (following.text if isinstance(following, Lines) else "\n"))


def _clean_block(lines: Lines, delimiter: str, header: Header) -> RowBlock | None:
    """Arrow's reading, where each line is one full row; otherwise None, and Python reads the text."""
    from pyarrow import csv

    text = lines.text
    keys = [str(j) for j in range(len(header.headings))]
    if delimiter == SPACES and ("\t" in text or "  " in text or " \n" in text or "\n " in text or text[0] == " "):
        return None
    if '"' in text and (' "' in text or text.count('"') % 2):
        return None
    try:
        table = csv.read_csv(
            pa.BufferReader(text.encode()),
            csv.ReadOptions(column_names=keys, use_threads=False, block_size=4 * len(text) + 16),
            csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=True),
            csv.ConvertOptions(column_types=dict.fromkeys(keys, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != text.count("\n"):
        return None
    columns = _tidied([column.combine_chunks() for column in table.columns], text, delimiter)
    is_filled = [pc.binary_length(column).to_numpy() > 0 for column in columns]
    if any(is_filled[j].any() for j in header.unheaded):
        return None
    if "#" in text and 0 not in header.labels.values():
        return None
    numbers = lines.first + np.arange(len(table))
    is_kept = np.any(is_filled, axis=0)
    if is_kept.all():
        return RowBlock(numbers, columns)
    return RowBlock(numbers[is_kept], [column.filter(is_kept) for column in columns])


def _tidied(columns: list[Any], text: str, delimiter: str) -> list[Any]:
    """The cells as `split_rows` gives them: trimmed, and without the apostrophe that guards a formula."""
    if "'" in text:
        columns = [pc.replace_substring_regex(x, f"^'({FORMULA_START})", r"\1", max_replacements=1) for x in columns]
    if not text.isascii() or any(blank in text for blank in " \t\x0b\x0c" if blank != delimiter) or '"' in text:
        columns = [pc.utf8_trim(column, BLANKS) for column in columns]
    return columns
