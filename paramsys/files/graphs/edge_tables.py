"""Reads a table with an edge in each row."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from paramsys.errors import SkeletonError
from paramsys.files.graphs.document import END_KEYS, Document, Fit
from paramsys.files.graphs.labels import INTEGER, is_label, require_label, vertex_labels
from paramsys.files.numerals import is_number
from paramsys.files.rows import FileRow
from paramsys.files.source import located
from paramsys.files.text import heading_key
from paramsys.graph.attributes import ATTRIBUTE_KEYS, LENGTH_KEYS, attribute_key
from paramsys.graph.edge_list import THIRD, Edge, EdgeList, setting
from paramsys.graph.matrices import matrix_verdict

_HEADER_ADVICE = "Add a header such as 'tail,head,name,length'."


def recognise(document: Document) -> Fit:
    """A known header, or rows of two to four cells that are not a matrix, a list or prose."""
    if header_position(document.rows) is not None:
        return Fit.SHAPE
    rows = [row.cells for row in below_title(document.rows)]
    if not rows or 2 * sum(2 <= len(cells) <= 4 for cells in rows) < len(rows) or matrix_verdict(rows):
        return Fit.NO
    ends = [cell for cells in rows for cell in cells[:2]]
    if document.list_start is not None:
        is_hyphenated = all(re.fullmatch(r"[0-9]+-[0-9]+", cell) for cells in rows for cell in cells)
        is_in_pairs = len(rows) > 1 and {len(cells) for cells in rows} == {2}
        return Fit.SHAPE if 2 * sum(map(is_label, ends)) > len(ends) and (is_in_pairs or not is_hyphenated) else Fit.NO
    is_prose = len(set(ends)) == len(ends) and len(rows) > 1 and any(len(end.split()) > 2 for end in ends)
    return Fit.NO if is_prose else Fit.SHAPE


def read(document: Document) -> list[EdgeList]:
    """The one graph of the table."""
    rows = document.rows
    if (position := header_position(rows)) is not None:
        for row in rows[:position]:
            if len(row.cells) > 1 and all(map(is_number, row.cells[:2])):
                raise SkeletonError(f"row {row.number} looks like an edge, but stands above the header")
        keys, doubts = _keys(rows[position])
        return [graph_of_rows(rows[position + 1 :], keys, document).doubting(*doubts)]
    rows = below_title(rows)
    keys = _usual_keys(rows)
    graph = graph_of_rows(rows, keys, document)
    third = "keys" if graph.reading.startswith("keys") else document.options.numbers or "lengths"
    roles = [f"{third if key == THIRD else 'names'} from column {j + 1}" for j, key in enumerate(keys) if j > 1]
    graph = replace(graph, reading=", ".join(["no header", *roles]))
    if document.options.format is None and _may_begin_with_counts(rows):
        graph = graph.doubting(
            f"row {rows[0].number} is read as an edge, though it may be a wrong count of the vertices and edges"
        )
    return [graph]


def ends_among(keys: Sequence[str]) -> tuple[str, str] | None:
    """The headings of the tail and the head."""
    return next((pair for pair in END_KEYS if set(pair) <= set(keys)), None)


def header_position(rows: list[FileRow]) -> int | None:
    """Which row names the two ends, if any."""
    vertices: Counter[str] = Counter()
    for position, (_, cells) in enumerate(rows):
        keys = [attribute_key(cell) for cell in cells if not cell.isdigit()]
        if len(keys) > 1 and (ends := ends_among(keys)) and not _is_matrix_of_r(keys, rows[position + 1 :]):
            # "u v" is an edge, not a header, where u or v is a vertex of another row.
            vertices = vertices or Counter(heading_key(cell) for row in rows for cell in row.cells[:2])
            is_edge = any(vertices[end] > [heading_key(cell) for cell in cells[:2]].count(end) for end in ends)
            if not is_edge or not set(keys).isdisjoint(ATTRIBUTE_KEYS):
                return position
    return None


def _is_matrix_of_r(keys: list[str], below: list[FileRow]) -> bool:
    """R heads the columns of any table V1, V2, V3, ..."""
    size = len(below)
    is_headed = size > 2 and list(filter(None, keys)) == [f"v{j + 1}" for j in range(size)]
    return is_headed and bool(matrix_verdict([row.cells[-size:] for row in below]))


def below_title(rows: list[FileRow]) -> list[FileRow]:
    """Leading words are a title where they are not as many as a row's cells, and are no vertices."""
    later = Counter(cell for row in rows for cell in row.cells)
    for position, (_, cells) in enumerate(rows[:-1]):
        later.subtract(cells)
        if len(cells) == len(rows[-1].cells) or is_number(cells[0]) or any(later[cell] for cell in cells[:2]):
            return rows[position:]
    return rows[-1:]


def _keys(header: FileRow) -> tuple[list[str], list[str]]:
    """The meaning of each column, and a doubt for each that has none."""
    keys = [attribute_key(cell) for cell in header.cells]
    roles = dict(zip(ends_among(keys) or (), ("tail", "head"), strict=True))
    doubts = []
    for key, cell in zip(keys, header.cells, strict=True):
        if key in (*roles, *ATTRIBUTE_KEYS):
            if keys.count(key) > 1:
                raise SkeletonError(f"row {header.number}: the column {cell!r} is there twice")
        elif key and not key.startswith("unnamed:"):
            doubts.append(f"the column {cell!r} is not read, as it is not 'name', 'length' or 'multiplicity'")
    return [roles.get(key, key if key in ATTRIBUTE_KEYS else "") for key in keys], doubts


def _usual_keys(rows: list[FileRow]) -> list[str]:
    """With no header: the two ends, and then a number, a name, or both."""
    (number, first), rest = rows[0], rows[1:]
    vertices = {cell for row in rest for cell in row.cells[:2]}
    if rest and vertices.isdisjoint(first[:2]) and not any(map(is_number, first)) and all(map(is_label, first)):
        otherwise = "" if all(map(is_number, vertices)) else ", and as an edge it meets no other"
        raise SkeletonError(f"row {number}: {', '.join(first)} is not a known header{otherwise}. {_HEADER_ADVICE}")
    if _has_names_first(rows):
        raise SkeletonError(
            f"row {number}: {first[0]!r} could be the name of an edge or a vertex. Add the header 'name tail head', "
            "or 'tail head length'."
        )
    is_keyword = first[0].lower() in ("e", "edge", "arc") and {row.cells[0] for row in rows} == {first[0]}
    if is_keyword and rest and all(len(row.cells) > 2 and row.cells[1] != first[0] for row in rows):
        raise SkeletonError(
            f"row {number}: {first[0]!r} begins each row, so it is hardly a vertex. Delete that column."
        )
    width = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    keys = ["tail", "head"]
    for j in range(2, max(width, min(3, max(len(row.cells) for row in rows)))):
        cells = [row.cells[j] for row in rows if j < len(row.cells)]
        is_name = all(re.fullmatch(r"[^\W\d][\w'.-]*", cell) for cell in cells) and not all(map(is_number, cells))
        keys.append("name" if is_name else THIRD)
    if len(set(keys)) < len(keys):
        raise SkeletonError(
            f"row {number}: it is not clear what the {width} columns are. If each row is an edge, a header such as "
            f"'tail,head,length,multiplicity' says so; for rows of neighbours, use {setting('format', 'adjacency')}."
        )
    return keys


def _has_names_first(rows: list[FileRow]) -> bool:
    """Whether each row is a word of its own and two integers, which as ends and a length would make a star."""
    words = {row.cells[0] for row in rows}
    return len(words) == len(rows) > 1 and all(
        len(cells) == 3 and not INTEGER.fullmatch(cells[0]) and all(map(INTEGER.fullmatch, cells[1:]))
        for _, cells in rows
    )


def _may_begin_with_counts(rows: list[FileRow]) -> bool:
    """Whether the first row begins with the number of the vertices of the others, which count from 0."""
    vertices = {cell for row in rows[1:] for cell in row.cells[:2]}
    return len(rows) > 3 and rows[0].cells[0] == str(len(vertices)) and vertices == set(map(str, range(len(vertices))))


def graph_of_rows(rows: list[FileRow], keys: list[str], document: Document, numbers: str | None = None) -> EdgeList:
    """The graph of rows whose columns have these meanings. `numbers` is the format's own meaning of a third number."""
    if not rows:
        raise SkeletonError("it lists no edge")
    records = []
    for number, cells in rows:
        if len(cells) > len(keys):
            raise SkeletonError(
                f"row {number}, column {len(keys) + 1}: {cells[len(keys)]!r} stands in a column that the table "
                "does not have"
            )
        records.append({key: cell for key, cell in zip(keys, cells, strict=False) if cell and key})
        for end in ("tail", "head"):
            if end not in records[-1]:
                raise SkeletonError(f"row {number}, column {keys.index(end) + 1}: the edge has no {end}")
            require_label(records[-1][end], f"row {number}, column {keys.index(end) + 1}")
    length_key = next((key for key in (*LENGTH_KEYS, THIRD) if any(key in record for record in records)), "")
    spelling = document.spelling()
    spelling.observe(record[length_key] for record in records if length_key in record)
    labels = vertex_labels(record[end] for record in records for end in ("tail", "head"))
    edges = []
    for (number, _), record in zip(rows, records, strict=True):
        if length_key in record:
            with located(f"row {number}, column {'length' if length_key == THIRD else length_key!r}"):
                record[length_key] = spelling.plain(record[length_key])
        edges.append(Edge(labels[record.pop("tail")], labels[record.pop("head")], record, f"row {number}"))
    return EdgeList.of(edges, numbers=document.options.numbers or numbers)
