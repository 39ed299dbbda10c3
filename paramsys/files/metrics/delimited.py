"""Reads metrics in text whose cells are separated by commas, semicolons, tabs, bars or spaces."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from paramsys.errors import InputError, MetricError
from paramsys.export.formats import FORMULA_START
from paramsys.files.metrics.blocks import RawTable, RowBlock, blocks_of, turned_table, unheaded_columns, upright_header
from paramsys.files.metrics.first_row import with_edge_names
from paramsys.files.metrics.header import HEAD_ROWS, Header, find_header, n_edges_named
from paramsys.files.metrics.row_names import has_row_names
from paramsys.files.metrics.skipped import Skipped
from paramsys.files.metrics.transposed import turned_rows
from paramsys.files.metrics.wide_rows import WideRow, refuse_wide
from paramsys.files.numerals import is_number
from paramsys.files.options import MetricOptions
from paramsys.files.rows import (
    DELIMITERS,
    SPACES,
    FileRow,
    OpenQuoteError,
    is_comment,
    split_rows,
    stated_delimiter,
)
from paramsys.files.source import BLANKS
from paramsys.graph.skeleton import Skeleton

_HEAD_CHARACTERS = 1 << 18


def text_table(texts: Iterator[tuple[int, str]], skeleton: Skeleton, options: MetricOptions, file: str) -> RawTable:
    """The table in runs of lines, under the delimiter that fits it best."""
    names = skeleton.edge_names
    line, text = next(texts, (1, ""))
    refuse_wide(line, text)
    delimiter, text = stated_delimiter(text)
    delimiter = delimiter or max(DELIMITERS, key=lambda candidate: _fitness(_head(text, candidate), names))
    head = _head(text, delimiter) or list(islice(split_rows(text, delimiter, line), 1))  # or the fault of row 1
    taken: list[tuple[int, str]] = []
    rows = chain(split_rows(text, delimiter, line), _later_rows(texts, delimiter, taken))
    if (turned := turned_rows(head, rows, names, options.transposed, file)) is not None:
        return replace(turned_table(turned, skeleton, options, file), delimiter=delimiter)
    texts = chain(taken, texts)
    head = with_edge_names(head, skeleton, options.header, file)
    try:
        header = upright_header(head, names, options, file)
    except MetricError:
        refuse_wide(*next(texts, (1, "")))  # the likelier cause
        raise
    if has_row_names(header, head, text, delimiter, file):
        top = FileRow(header.first_row - 1, ["", *header.headings])
        header = find_header([top if row.number == top.number else row for row in head], names)
    skipped = Skipped(file, header, names)
    skipped.check_above(head)
    data = "".join(text.split("\n", header.first_row - 1)[header.first_row - 1 :])
    return RawTable(header, _delimited(chain([(header.first_row, data)], texts), delimiter, header, skipped), delimiter)


def _later_rows(texts: Iterable[tuple[int, str]], delimiter: str, taken: list[tuple[int, str]]) -> Iterator[FileRow]:
    """The rows of more runs of lines, which are kept in `taken` in case they must be read again."""
    for line, text in texts:
        taken.append((line, text))
        refuse_wide(line, text)
        yield from split_rows(text, delimiter, line)


def _head(text: str, delimiter: str) -> list[FileRow]:
    rows: list[FileRow] = []
    with suppress(InputError):  # the rows before the fault serve here, and the full reading reports it
        for row in islice(split_rows(text[: text.find("\n", _HEAD_CHARACTERS) + 1 or None], delimiter), HEAD_ROWS):
            # NumPy's "# a b c" names three columns.
            rows.append(FileRow(row.number, ["#" + row.cells[1], *row.cells[2:]]) if _is_bare(row, delimiter) else row)
    return rows


def _is_bare(row: FileRow, delimiter: str) -> bool:
    return delimiter == SPACES and row.cells[0] in ("#", "%") and len(row.cells) > 1


def _fitness(rows: list[FileRow], names: Sequence[str]) -> tuple[int, ...]:
    """A score of a delimiter, which is larger where the rows that it cuts look more like metrics."""
    sample = rows[-10:]
    n_numbers = [sum(map(is_number, row.cells)) for row in sample]
    is_cut = any(cell.endswith((",", ";")) for row in sample[-1:] for cell in row.cells)
    counts = [(n_edges_named(row.cells, names), row) for row in rows if len(row.cells) <= 2 * len(rows[-1].cells)]
    # A comment that mentions an edge says nothing of the delimiter.
    named = max((count for count, row in counts if count == len(names) or not is_comment(row.cells[0])), default=0)
    firsts = [row.cells[0] for row in rows if len(row.cells) > 1 and not is_number(row.cells[0])]
    named = len(names) if n_edges_named(firsts, names) == len(names) else named  # the header may run down the side
    if named == len(names):
        return True, named  # of several that show the whole header, the first is the narrowest
    return not is_cut, named, n_numbers.count(len(names)), sum(n_numbers)


def _delimited(
    texts: Iterator[tuple[int, str]], delimiter: str, header: Header, skipped: Skipped
) -> Iterator[RowBlock]:
    for line, text in texts:
        if isinstance(text, WideRow):
            yield from blocks_of([(line, text.fault)], header, skipped)
            continue
        while text:
            try:
                block = _clean_block(text, line, delimiter, header)
                blocks = [block] if block else list(blocks_of(split_rows(text, delimiter, line), header, skipped))
            except OpenQuoteError:
                # A quoted cell may go on in the next piece.
                if (following := next(texts, None)) is None:
                    raise
                text += following[1]
            else:
                yield from blocks
                break


def _clean_block(text: str, line: int, delimiter: str, header: Header) -> RowBlock | None:
    """Arrow's reading, where each line is one full row; otherwise None, and Python reads the text."""
    from pyarrow import csv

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
    if any(is_filled[j].any() for j in unheaded_columns(header)):
        return None
    if "#" in text and 0 not in header.labels.values():
        return None
    numbers = np.arange(line, line + len(table))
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
