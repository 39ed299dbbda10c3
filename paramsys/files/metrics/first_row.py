"""Decides whether the first row of a table of metrics is a header, where it does not give the names of the edges."""

from __future__ import annotations

import re
import warnings

from paramsys.errors import MetricError
from paramsys.files.metrics.header import n_edges_named
from paramsys.files.numerals import is_number
from paramsys.files.rows import FileRow, is_comment, usual_width, without_end
from paramsys.graph.skeleton import Skeleton, half_edge_ends

_PAIR = re.compile(r"([0-9]{1,9}) ?[-\u2010-\u2015] ?([0-9]{1,9})")
_JOINTS = re.compile(r"[-\u2010-\u2015_ ,(){}<>]")
_NUMERAL = re.compile(r"[0-9, ]+")


def with_edge_names(head: list[FileRow], skeleton: Skeleton, has_header: bool | None, file: str) -> list[FileRow]:
    """The first rows, with the names of the edges in a header that gives their ends or that the user says is one.

    A row that could also be a metric, such as 12,13,23, is left as one and draws a warning.
    """
    names = skeleton.edge_names
    rows = [row for row in head if not is_comment(row.cells[0])]
    if has_header is False or any(n_edges_named(row.cells, names) == len(names) for row in head):
        return head
    width = usual_width(rows)
    top, *below = [row for row in rows if len(without_end(row.cells)) == width] or [FileRow(0, [])]
    cells = _by_ends(top.cells, skeleton)
    spelled = [cell for cell, name in zip(top.cells, cells or top.cells, strict=True) if cell != name]
    if has_header and cells is None and top.cells and not n_edges_named(top.cells, names):
        cells = _in_order(top, below, names)
    elif not has_header and all(map(_NUMERAL.fullmatch, spelled)):
        _check_first_metric(top, below, len(set(spelled)) == len(names) > 2, file)
        return head
    return [FileRow(row.number, cells) if row is top and cells else row for row in head]


def _by_ends(cells: list[str], skeleton: Skeleton) -> list[str] | None:
    """The cells with the name of each edge, if all are given by their ends: by label, or by position from 0 or 1."""
    keys = [_JOINTS.sub("", cell) for cell in cells]
    ends = half_edge_ends(skeleton).reshape(-1, 2).tolist()
    size = len(skeleton.vertices)
    for labels in (skeleton.vertices, range(size), range(1, size + 1)):
        waiting: dict[str, list[str]] = {}
        for (tail, head), name in zip(ends, skeleton.edge_names, strict=True):
            parallels = waiting.setdefault(f"{labels[tail]}{labels[head]}", [])
            waiting[f"{labels[head]}{labels[tail]}"] = parallels
            parallels.append(name)
        named = [waiting[key].pop(0) if waiting.get(key) else cell for key, cell in zip(keys, cells, strict=True)]
        if set(named) >= set(skeleton.edge_names):
            return named
    return None


def _in_order(top: FileRow, below: list[FileRow], names: tuple[str, ...]) -> list[str] | None:
    """The header with the names of the edges above the columns of numbers, if those are as many."""
    columns = [j for j, cell in enumerate(top.cells) if cell and any(is_number(row.cells[j]) for row in below or [top])]
    if len(columns) != len(names):
        raise MetricError(f"row {top.number}: the header has {len(columns)} columns of numbers for {len(names)} edges")
    renamed = dict(zip(columns, names, strict=True))
    return [renamed.get(j, cell) for j, cell in enumerate(top.cells)]


def _check_first_metric(top: FileRow, below: list[FileRow], gives_ends: bool, file: str) -> None:
    """Name a first row that stands apart: it gives the ends of edges, or counts from 1 above rows of decimals."""
    cells = without_end(top.cells)
    pairs = [pair for cell in cells if (pair := _PAIR.fullmatch(cell))]
    if len(pairs) == len(cells) > 1 and any(int(pair[1]) <= int(pair[2]) for pair in pairs):  # it is no length
        raise MetricError(
            f"row {top.number} looks like a header, but its pairs are not the ends of the edges. Name the edges in it, "
            "or use --header (header=True in Python) to take the columns in edge order."
        )
    are_decimals = len(below) > 1 and not any(cell.isdigit() for row in below for cell in row.cells)
    if gives_ends or (are_decimals and len(cells) > 2 and cells == [str(j + 1) for j in range(len(cells))]):
        warnings.warn(
            f"{file}, row {top.number}: it is read as a metric, but may be a header. Say which with --header or "
            "--no-header (header= in Python).",
            stacklevel=2,
        )
