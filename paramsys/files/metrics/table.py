"""Finds the table of metrics in a file of any format: which way up it stands, its header, and its blocks."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice, tee

import numpy as np
import pyarrow as pa

from paramsys.errors import InputError, MetricError, ParamsysError
from paramsys.files.json_text import is_json
from paramsys.files.metrics.bad_rows import max_cells, narrowed, required, wide_row
from paramsys.files.metrics.blocks import RowBlock, blocks_of, text_blocks
from paramsys.files.metrics.header import (
    HEAD_ROWS,
    Header,
    find_header,
    has_row_names,
    n_edges_named,
    named_header,
    names_all,
    with_edge_names,
    without_header,
)
from paramsys.files.metrics.json_rows import is_document, json_rows
from paramsys.files.metrics.printed import is_bracketed, is_latex_table, is_printed, latex_rows, unbracketed
from paramsys.files.metrics.suspects import Skipped
from paramsys.files.metrics.transposed import check_upright, refuse_transposed, turned_rows, with_advice
from paramsys.files.numerals import is_number, n_numbers
from paramsys.files.options import MetricOptions
from paramsys.files.rows import SPACES, Delimited, FileRow, is_comment, split_rows, unframed
from paramsys.files.source import BLANKS, Lines, Source, located, parquet_errors, pieces
from paramsys.files.workbook import sheets
from paramsys.graph.skeleton import Skeleton

_HEAD_CHARACTERS = 1 << 18
"""How much of a text is searched for the delimiter and the header."""
_PARQUET_BLOCK_CELLS = 1 << 21


@dataclass(frozen=True)
class MetricFile:
    """What messages call a file, the graph whose metrics it holds, and what the user says of it."""

    name: str
    skeleton: Skeleton
    options: MetricOptions


@dataclass
class RawTable:
    """The header of a table and its blocks, of which there may be none."""

    file: MetricFile
    header: Header
    blocks: Iterator[RowBlock]
    delimiter: str | None = None
    n_cells: int = 0
    """How many cells it has, where the file says so beforehand."""


def raw_table(source: Source, file: MetricFile) -> RawTable:
    """The table in a source of any format."""
    if source.container == "xlsx":
        return _in_workbook(source, file)
    if source.container == "parquet":
        return _in_parquet(source, file)
    names = file.skeleton.edge_names
    runs = pieces(source, file.options.encoding)
    start = next(runs, Lines())
    runs = chain([start], runs)
    if is_latex_table(start.text):
        return _in_rows(latex_rows("".join(run.text for run in runs), len(names)), file)
    may_be_json = is_json(start.text, source.suffix)
    if not (may_be_json and is_document(start.text)):
        start = required(next(narrowed([start], len(names)), start))
    has_brackets = is_bracketed(start.text)
    if may_be_json and not (has_brackets and is_printed(start.text)):
        _require_upright(file)
        header, rows = json_rows(runs, names)
        return RawTable(file, header, blocks_of(rows, header, Skipped(file.name, header, names)))
    bare = unbracketed if has_brackets else unframed
    return _in_text(
        (Lines(run.first, bare(run.text)) if isinstance(run, Lines) else run for run in narrowed(runs, len(names))),
        file,
    )


def _require_upright(file: MetricFile) -> None:
    if file.options.transposed:
        raise InputError("only text and xlsx can be read as transposed, and not JSON or Parquet")


def _turned(head: list[FileRow], rows: Iterable[FileRow], file: MetricFile) -> RawTable | None:
    """The table whose rows are the columns of the file, if that is transposed."""
    columns = turned_rows(head, rows, file.skeleton.edge_names, file.options.transposed, file.name)
    if columns is None:
        return None
    upright = MetricFile(f"{file.name} (transposed)", file.skeleton, replace(file.options, transposed=False))
    with located("read as transposed"):
        return _in_rows(iter(columns), upright)


def _header(head: list[FileRow], file: MetricFile, text: Delimited | None = None) -> Header:
    """The header among the first rows of a table that is not turned."""
    names = file.skeleton.edge_names
    may_be_transposed = file.options.transposed is None
    head = with_edge_names(head, file.skeleton, file.options.header, file.name)
    if may_be_transposed:
        refuse_transposed([row.cells for row in head], names)
    try:
        header = without_header(head, names) if head and file.options.header is False else find_header(head, names)
    except MetricError as error:
        raise with_advice(error, head, names) if may_be_transposed else error from None
    if may_be_transposed:
        check_upright(header, head, names, file.name)
    if text is None:
        header = replace(header, may_end_early=True)
    elif has_row_names(header, head, text, file.name):
        top = FileRow(header.first_row - 1, ["", *header.headings])
        header = find_header([top if row.number == top.number else row for row in head], names)
    return header


def _in_rows(rows: Iterator[FileRow], file: MetricFile) -> RawTable:
    """The table in rows that are cut into cells already, and that end at their last cell which is not empty."""
    head = list(islice(rows, HEAD_ROWS))
    rows, ahead = tee(rows)
    if turned := _turned(head, chain(head, ahead), file):
        return turned
    header = _header(head, file)
    skipped = Skipped(file.name, header, file.skeleton.edge_names, head)
    data = chain([row for row in head if row.number >= header.first_row], rows)
    return RawTable(file, header, blocks_of(data, header, skipped))


def _in_text(runs: Iterator[Lines | ParamsysError], file: MetricFile) -> RawTable:
    start = Delimited.sniffed(required(next(runs, Lines())).text, partial(_fitness, file.skeleton.edge_names))
    delimiter = start.delimiter
    seen: list[Lines] = []  # `tee` would hold on to dozens of runs

    def all_rows() -> Iterator[FileRow]:
        yield from split_rows(start.text, delimiter)
        for run in map(required, runs):
            seen.append(run)
            yield from split_rows(run.text, delimiter, run.first)

    head = _head(start) or list(islice(split_rows(start.text, delimiter), 1))  # or the fault of row 1
    if turned := _turned(head, all_rows(), file):
        return replace(turned, delimiter=delimiter)
    later = chain(seen, runs)
    try:
        header = _header(head, file, start)
    except MetricError:
        required(next(later, Lines()))  # a row that is too wide cuts the head short, and is the likelier cause
        raise
    skipped = Skipped(file.name, header, file.skeleton.edge_names, head)
    n_above = header.first_row - 1
    data = Lines(header.first_row, "".join(start.text.split("\n", n_above)[n_above:]))
    return RawTable(file, header, text_blocks(chain([data], later), delimiter, header, skipped), delimiter)


def _head(start: Delimited) -> list[FileRow]:
    text = start.text[: start.text.find("\n", _HEAD_CHARACTERS) + 1 or None]
    rows = []
    with suppress(InputError):  # the rows before the fault serve here, and the full reading reports it
        for number, cells in islice(split_rows(text, start.delimiter), HEAD_ROWS):
            is_marked = start.delimiter == SPACES and cells[0] in ("#", "%") and len(cells) > 1
            rows.append(FileRow(number, ["#" + cells[1], *cells[2:]] if is_marked else cells))  # NumPy's "# a b c"
    return rows


def _fitness(names: Sequence[str], start: Delimited) -> tuple[int, ...]:
    """A score that is larger where the first rows look more like metrics. The names of the edges count most."""
    rows = _head(start)
    counts = [(n_edges_named(row.cells, names), row) for row in rows if len(row.cells) <= 2 * len(rows[-1].cells)]
    # A comment that mentions an edge says nothing of the delimiter.
    named = max((count for count, row in counts if count == len(names) or not is_comment(row.cells[0])), default=0)
    side = [row.cells[0] for row in rows if len(row.cells) > 1 and not is_number(row.cells[0])]
    if named == len(names) or names_all(side, names):
        return True, len(names)  # of several that show the whole header, the first is the narrowest
    is_cut = any(cell.endswith((",", ";")) for row in rows[-1:] for cell in row.cells)
    numbers = [n_numbers(row.cells) for row in rows[-10:]]
    return not is_cut, named, numbers.count(len(names)), sum(numbers)


def _in_workbook(source: Source, file: MetricFile) -> RawTable:
    found: dict[str, RawTable] = {}
    errors = []
    for title, rows in sheets(source, file.options.sheet).items():
        if top := list(islice(rows, 1)):
            try:
                found[title] = _in_rows(chain(top, rows), file)
            except MetricError as error:
                errors.append(error)
    if not found:
        raise errors[0] if errors else MetricError("it is empty")
    if len(found) > 1:
        raise MetricError(
            f"the sheets {', '.join(map(repr, found))} all hold metrics; choose one (--sheet, or sheet= in Python)"
        )
    if errors:
        warnings.warn(f"{file.name}: only the sheet {next(iter(found))!r} is read", stacklevel=2)
    return next(iter(found.values()))


def _in_parquet(source: Source, file: MetricFile) -> RawTable:
    """The table in a Parquet file, whose labels keep their types."""
    import pyarrow.parquet as pq

    _require_upright(file)
    names = file.skeleton.edge_names
    with parquet_errors():
        parquet = pq.ParquetFile(source.stream, buffer_size=1 << 20, pre_buffer=False)
    schema = parquet.schema_arrow
    n_rows = parquet.metadata.num_rows
    if len(schema) > max_cells(len(names)):
        raise wide_row(1, len(names))
    headings = [name.strip(BLANKS) for name in schema.names]
    if n_rows == len(names) and not names_all(headings, names):
        records = parquet.read().to_pylist()
        refuse_transposed([headings, *([str(cell) for cell in record.values()] for record in records)], names)

    def blocks() -> Iterator[RowBlock]:
        start = 1
        if not n_rows:
            yield RowBlock(np.arange(0), [pa.array([], column.type) for column in schema])
        try:
            for batch in parquet.iter_batches(max(1, _PARQUET_BLOCK_CELLS // len(schema)), use_threads=False):
                yield RowBlock(np.arange(start, start + len(batch)), list(batch.columns))
                start += len(batch)
        except pa.ArrowException as error:
            raise InputError(f"row {start}: the Parquet file is damaged ({error})") from None

    return RawTable(file, named_header(headings, names), blocks(), n_cells=n_rows * len(schema))
