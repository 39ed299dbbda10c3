"""Tells the format of a table of metrics, and reads it in blocks."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np
import pyarrow as pa

from paramsys.errors import InputError, MetricError, ParamsysError
from paramsys.files.json_text import is_json
from paramsys.files.metrics.blocks import RawTable, RowBlock, blocks_of, table_of_rows
from paramsys.files.metrics.bracketed import is_bracketed, is_printed, unbracketed
from paramsys.files.metrics.delimited import text_table
from paramsys.files.metrics.header import n_edges_named, named_header
from paramsys.files.metrics.json_rows import is_document, json_rows
from paramsys.files.metrics.latex_rows import is_latex_table, latex_rows
from paramsys.files.metrics.skipped import Skipped
from paramsys.files.metrics.transposed import refuse_transposed
from paramsys.files.metrics.wide_rows import WideRow, max_cells, narrowed, refuse_wide, too_wide
from paramsys.files.options import MetricOptions
from paramsys.files.pasted import unframed
from paramsys.files.rows import require_workbook, sheets
from paramsys.files.source import BLANKS, Source, pieces
from paramsys.graph.skeleton import Skeleton

_BLOCK_CELLS = 1 << 21


def raw_table(source: Source, skeleton: Skeleton, options: MetricOptions) -> RawTable:
    """The table in a source of any format, with the columns of these edges found."""
    require_workbook(source, options.sheet)
    names = skeleton.edge_names
    if source.container == "xlsx":
        return _workbook(source, skeleton, options)
    if source.container == "parquet":
        _require_upright(options)
        return _parquet(source, names)
    texts = pieces(source, options.encoding)
    line, text = next(texts, (1, ""))
    texts = chain([(line, text)], texts)
    if is_latex_table(text):
        return table_of_rows(latex_rows("".join(text for _, text in texts), len(names)), skeleton, options, source.name)
    may_be_json = is_json(text, source.suffix)
    if not (may_be_json and is_document(text)):
        line, text = next(narrowed([(line, text)], len(names)), (1, ""))
        refuse_wide(line, text)
    has_brackets = is_bracketed(text)
    if may_be_json and not (has_brackets and is_printed(text)):
        _require_upright(options)
        header, rows = json_rows(texts, names)
        return RawTable(header, blocks_of(rows, header, Skipped(source.name, header, names)))
    texts = narrowed(texts, len(names))
    bare = unbracketed if has_brackets else unframed
    texts = ((number, more if isinstance(more, WideRow) else bare(more)) for number, more in texts)
    return text_table(texts, skeleton, options, source.name)


def _require_upright(options: MetricOptions) -> None:
    if options.transposed:
        raise InputError("only text and xlsx can be read as transposed, and not JSON or Parquet")


def _workbook(source: Source, skeleton: Skeleton, options: MetricOptions) -> RawTable:
    found: dict[str, RawTable] = {}
    errors: list[ParamsysError] = []
    for title, rows in sheets(source, options.sheet).items():
        if top := list(islice(rows, 1)):
            try:
                found[title] = table_of_rows(chain(top, rows), skeleton, options, source.name)
            except MetricError as error:
                errors.append(error)
    if not found:
        raise errors[0] if errors else MetricError("it is empty")
    if len(found) > 1:
        raise MetricError(
            f"the sheets {', '.join(map(repr, found))} all hold metrics; choose one (--sheet, or sheet= in Python)"
        )
    if errors:
        warnings.warn(f"{source.name}: only the sheet {next(iter(found))!r} is read", stacklevel=2)
    return next(iter(found.values()))


def _parquet(source: Source, names: Sequence[str]) -> RawTable:
    """The table in a Parquet file, whose labels keep their types."""
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(source.stream, buffer_size=1 << 20, pre_buffer=False)
    except pa.ArrowException as error:
        raise InputError(f"it is not a readable Parquet file ({error})") from None
    schema = file.schema_arrow
    if len(schema) > max_cells(len(names)):
        raise MetricError(f"row 1: {too_wide(len(names))}")
    headings = [name.strip(BLANKS) for name in schema.names]
    if n_edges_named(headings, names) < len(names) == file.metadata.num_rows:
        records = file.read().to_pylist()
        refuse_transposed([headings, *([str(cell) for cell in record.values()] for record in records)], names)
    header = named_header(headings, names)

    def blocks() -> Iterator[RowBlock]:
        start = 1
        if not file.metadata.num_rows:
            yield RowBlock(np.arange(0), [pa.array([], column.type) for column in schema])
        try:
            for batch in file.iter_batches(max(1, _BLOCK_CELLS // len(schema)), use_threads=False):
                yield RowBlock(np.arange(start, start + len(batch)), list(batch.columns))
                start += len(batch)
        except pa.ArrowException as error:
            raise InputError(f"row {start}: the Parquet file is damaged ({error})") from None

    return RawTable(header, blocks(), n_cells=file.metadata.num_rows * len(schema))
