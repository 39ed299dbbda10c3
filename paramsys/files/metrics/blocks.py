"""A table of metrics as a header and blocks of raw cells, which bound the memory that reading takes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice, tee
from typing import Any

import numpy as np
import pyarrow as pa

from paramsys.base.arrays import Array
from paramsys.errors import MetricError
from paramsys.files.metrics.first_row import with_edge_names
from paramsys.files.metrics.header import HEAD_ROWS, Header, find_header, without_header
from paramsys.files.metrics.skipped import Skipped
from paramsys.files.metrics.transposed import check_upright, refuse_transposed, turned_rows, with_advice
from paramsys.files.options import MetricOptions
from paramsys.files.rows import FileRow, is_comment
from paramsys.files.source import located
from paramsys.graph.skeleton import Skeleton

TURNED = " (transposed)"
"""Follows the name of a file in messages whose rows are its columns."""
_PYTHON_CELLS = 1 << 19


@dataclass
class RowBlock:
    """Consecutive rows, as one Arrow array for each column of the header."""

    numbers: Array
    columns: list[Any]
    faults: list[tuple[int, str]] = field(default_factory=list)
    """The rows that are left out, each with the rest of a sentence that begins with its number."""


@dataclass
class RawTable:
    """The header of a table and its blocks, of which there may be none."""

    header: Header
    blocks: Iterator[RowBlock]
    delimiter: str | None = None
    is_turned: bool = False
    """Whether its rows are the columns of the file."""
    n_cells: int = 0
    """How many cells it has, where the file says so beforehand."""


def table_of_rows(rows: Iterator[FileRow], skeleton: Skeleton, options: MetricOptions, file: str) -> RawTable:
    """The table in rows that are cut into cells already, and that end at their last cell which is not empty."""
    names = skeleton.edge_names
    head = list(islice(rows, HEAD_ROWS))
    rows, ahead = tee(rows)
    if (turned := turned_rows(head, chain(head, ahead), names, options.transposed, file)) is not None:
        return turned_table(turned, skeleton, options, file)
    head = with_edge_names(head, skeleton, options.header, file)
    header = replace(upright_header(head, names, options, file), may_end_early=True)
    skipped = Skipped(file, header, names)
    skipped.check_above(head)
    data = chain([row for row in head if row.number >= header.first_row], rows)
    return RawTable(header, blocks_of(data, header, skipped))


def turned_table(rows: list[FileRow], skeleton: Skeleton, options: MetricOptions, file: str) -> RawTable:
    """The table whose rows are the columns of a file."""
    with located("read as transposed"):
        return replace(
            table_of_rows(iter(rows), skeleton, replace(options, transposed=False), file + TURNED), is_turned=True
        )


def upright_header(head: list[FileRow], names: Sequence[str], options: MetricOptions, file: str) -> Header:
    """The header of a table that is not turned, with what there is to say if it looks transposed."""
    find = without_header if head and options.header is False else find_header
    if options.transposed is not None:
        return find(head, names)
    refuse_transposed([row.cells for row in head], names)
    try:
        header = find(head, names)
    except MetricError as error:
        raise with_advice(error, head, names) from None
    check_upright(header, head, names, file)
    return header


def unheaded_columns(header: Header) -> set[int]:
    """The columns that must stay empty."""
    return set(range(len(header.headings))) - {*header.edges, *header.labels.values()}


def blocks_of(rows: Iterable[FileRow | tuple[int, str]], header: Header, skipped: Skipped) -> Iterator[RowBlock]:
    """Blocks of the rows that fit the header. An item whose cells are one text is a fault already."""
    width = len(header.headings)
    unheaded = unheaded_columns(header)
    rows = iter(rows)
    while some := list(islice(rows, max(1, _PYTHON_CELLS // max(1, width)))):
        numbers = []
        kept = []
        faults = []
        comments = []
        for number, cells in some:
            if isinstance(cells, str):
                faults.append((number, cells))
            elif is_comment(cells[0]) and not _is_labelled(cells, header):
                comments.append(FileRow(number, cells))
            elif fault := _misfit(cells, header, unheaded):
                faults.append((number, fault))
            else:
                numbers.append(number)
                kept.append(cells if len(cells) == width else (cells + [""] * width)[:width])
        skipped.check_comments(comments)
        columns = [pa.array([cells[j] for cells in kept], pa.string()) for j in range(width)]
        yield RowBlock(np.array(numbers, np.int64), columns, faults)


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
        if j < len(cells) and type(cells[j]) is not str:
            return f", {header.column(edge)}: {str(cells[j])!r} {cells[j].reason}"  # type: ignore[attr-defined]
    return None
