"""Reads a table with an edge in each row. `layout` says which rows are edges."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from paramsys.errors import SkeletonError
from paramsys.files.numerals import is_number
from paramsys.files.rows import FileRow, heading_key, usual_width
from paramsys.files.source import located
from paramsys.graph.attributes import ATTRIBUTE_KEYS, LENGTH_KEYS, attribute_key
from paramsys.graph.edge_list import NUMBER_HEADINGS, THIRD, Doubt, Edge, EdgeList, setting
from paramsys.graph.matrices import is_laplacian, matrix_verdict
from paramsys.graph_formats.document import Document, Fit, ends_among
from paramsys.graph_formats.labels import INTEGER, is_label, labelled, require_label
from paramsys.graph_formats.layout import Layout, Section, counting_row, gaps, is_title, unread

_HEADER_ADVICE = "Use one such as 'tail,head,name,length', or say with --header (header=True in Python) that it is one."
_OPEN = "?"
"""The key of a column whose meaning follows from its place and its cells."""


def recognise(document: Document) -> Fit:
    """A header, or rows of two to four cells that are not a matrix, a list or prose."""
    if _header(document) is not None:
        return Fit.SHAPE
    sections = Layout(document.rows).sections()
    rows = [row.cells for section in sections for row in section.rows]
    if not rows or 2 * sum(2 <= len(cells) <= 4 for cells in rows) < len(rows):
        return Fit.NO
    if all(matrix_verdict([row.cells for row in section.rows]) for section in sections):
        return Fit.NO
    ends = [cell for cells in rows for cell in cells[:2]]
    if document.list_start is not None:
        is_hyphenated = all(re.fullmatch(r"[0-9]+[-\u2010-\u2015][0-9]+", cell) for cells in rows for cell in cells)
        is_in_pairs = len(rows) > 1 and {len(cells) for cells in rows} == {2}
        return Fit.SHAPE if 2 * sum(map(is_label, ends)) > len(ends) and (is_in_pairs or not is_hyphenated) else Fit.NO
    is_prose = len(set(ends)) == len(ends) and len(rows) > 1 and any(len(end.split()) > 2 for end in ends)
    return Fit.NO if is_prose else Fit.SHAPE


def read(document: Document) -> Iterator[EdgeList]:
    """The graph of each section of the table."""
    rows = document.rows
    header = None
    keys = [_OPEN, _OPEN]
    doubts = list[Doubt]()
    if (position := _header(document)) is not None:
        for row in rows[:position]:
            if len(row.cells) > 1 and all(map(is_number, row.cells[:2])):
                raise SkeletonError(f"row {row.number} looks like an edge, but stands above the header")
        header = rows[position]
        rows = rows[position + 1 :]
        keys, doubts = _headed_keys(_over_names(header, rows, document))
    if not rows:
        raise SkeletonError("it lists no edge")
    ends = [keys.index(end) for end in ("tail", "head")] if header else [0, 1]
    layout = Layout(rows, ends, header)
    sections = [Section([], rows, [])] if document.is_frame else layout.sections(document.options.header is False)
    if header:
        doubts += unread(sections[0].titles)
    if len(sections) > 1 and not (header or sections[0].titles):
        doubts.append(
            Doubt("it is taken to begin another graph, though the first has no title", sections[1].titles[0].number)
        )
    for section in sections:
        graph = (
            graph_of_rows(section.rows, _filled(keys, section.rows), document)
            if header
            else _unheaded(section, document)
        )
        if not header and document.options.header is not False:
            doubts += [*layout.strays(section.rows), *gaps(section.rows), *_first_row_doubts(section.rows, document)]
        name = section.name if len(sections) > 1 and section.titles != [header] else None
        yield replace(graph, name=name).doubting(*doubts, *unread(section.footers))
        doubts = []


def header_position(rows: list[FileRow]) -> int | None:
    """Which row names the two ends, if any."""
    vertices: Counter[str] = Counter()
    for position, (_, cells) in enumerate(rows):
        keys = [attribute_key(cell) for cell in cells if not cell.isdigit()]
        if len(keys) > 1 and (ends := ends_among(keys)) and not _is_matrix_of_r(keys, rows, position):
            # "u v" is an edge, not a header, where u or v is a vertex of a row that is not the same header again.
            vertices = vertices or Counter(heading_key(cell) for row in rows for cell in row.cells[:2])
            is_edge = any(vertices[end] > [heading_key(cell) for cell in cells[:2]].count(end) for end in ends)
            if not is_edge or not set(keys).isdisjoint(ATTRIBUTE_KEYS) or (position < 9 and _is_repeated(cells, rows)):
                return position
    return None


def _is_repeated(header: list[str], rows: list[FileRow]) -> bool:
    """Whether the words of a row occur only in copies of it, and the other rows are edges between numbers."""
    others = [row.cells for row in rows if row.cells != header and not is_title(row)]
    return bool(others) and all(cell.isdigit() for cells in others for cell in cells[:2])


def _is_matrix_of_r(keys: list[str], rows: list[FileRow], position: int) -> bool:
    """Whether V1, V2, V3, ... head a matrix, as R writes one, and so do not name the two ends."""
    headings = list(filter(None, keys))
    size = len(rows) - position - 1
    is_headed = size == len(headings) and headings == [f"v{j + 1}" for j in range(size)]
    test = matrix_verdict if size > 2 else is_laplacian
    return is_headed and bool(test([row.cells[-size:] for row in rows[-size:]]))


def _header(document: Document) -> int | None:
    """The position of the header: it names the ends, or leaves a corner above the rows' names, or the user says so."""
    rows = document.rows
    stated = document.options.header
    if stated is False or len(rows) < 2:
        return None if stated is False else header_position(rows)
    if (position := header_position(rows)) is not None:
        return position
    width = usual_width(rows)
    for position, row in enumerate(rows[:9]):
        cells = _over_names(row, rows[position + 1 :], document).cells
        if len(cells) == width:
            names = [below.cells[0] for below in rows[position + 1 :]]
            has_corner = not cells[0] and all(cells[1:]) and 2 < width < 6 and len(set(names)) == len(names) > 0
            is_matrix = names == cells[1:] != ["0", "1", "2"][: width - 1]
            return position if stated or (has_corner and not is_matrix) else None
    return None


def _over_names(header: FileRow, rows: list[FileRow], document: Document) -> FileRow:
    """The header, with an empty cell above the names of the rows where pandas or R printed none."""
    rows = [row for row in rows[:20] if not row.cells[0].startswith("[")]  # pandas ends with "[6 rows x 2 columns]"
    if document.delimited is None or {len(row.cells) for row in rows} != {len(header.cells) + 1}:
        return header
    has_names = document.delimited.has_names_aside(header.number, rows)
    return FileRow(header.number, ["", *header.cells]) if has_names else header


def _headed_keys(header: FileRow) -> tuple[list[str], list[Doubt]]:
    """The meaning of each column, and a doubt for each that has none. Unknown headings leave it to the places."""
    keys = ["" if key.startswith("unnamed:") else key for key in map(attribute_key, header.cells)]
    unknown = [j for j, key in enumerate(keys) if key and key not in ATTRIBUTE_KEYS]
    if (ends := ends_among(keys)) is None:
        if len(unknown) < 2:
            raise SkeletonError(f"row {header.number}: the header has no two columns for the ends of the edges")
        roles = dict(zip(unknown, ["tail", "head", *[_OPEN] * len(unknown)], strict=False))
        return [roles.get(j, key) for j, key in enumerate(keys)], []
    doubts = []
    for key, cell in zip(keys, header.cells, strict=True):
        if key in (*ends, *ATTRIBUTE_KEYS):
            if keys.count(key) > 1:
                raise SkeletonError(f"row {header.number}: the column {cell!r} is there twice")
        elif key:
            doubts.append(Doubt(f"the column {cell!r} is not read, as it is not 'name', {NUMBER_HEADINGS}"))
    named = dict(zip(ends, ("tail", "head"), strict=True))
    return [named.get(key, key if key in ATTRIBUTE_KEYS else "") for key in keys], doubts


def _filled(keys: list[str], rows: list[FileRow]) -> list[str]:
    """The keys, where an open column holds names if its cells are words, and otherwise the third number."""
    filled = []
    for j, key in enumerate(keys):
        cells = [row.cells[j] for row in rows if j < len(row.cells)] if key == _OPEN else []
        is_name = all(re.fullmatch(r"[^\W\d][\w'.-]*", cell) for cell in cells) and not all(map(is_number, cells))
        filled.append(key if key != _OPEN else "name" if is_name else THIRD)
    if filled.count(THIRD) > 1 or filled.count("name") > 1:
        raise SkeletonError(
            f"row {rows[0].number}: it is not clear what the {len(keys)} columns are. If each row is an edge, a header "
            "such as 'tail,head,length,multiplicity' says so; for rows of neighbours, use "
            f"{setting('format', 'adjacency')}."
        )
    return filled


def _unheaded(section: Section, document: Document) -> EdgeList:
    """The graph of rows that have the two ends, and then a number, a name, or both."""
    rows = section.rows
    if document.options.header is not False:
        _refuse_unknown_header(rows)
    _refuse_other_first_column(rows)
    width = max(usual_width(rows), min(3, max(len(row.cells) for row in rows)))
    keys = _filled(["tail", "head", *[_OPEN] * (width - 2)], rows)
    graph = graph_of_rows(rows, keys, document)
    roles = [f"{graph.numbers if key == THIRD else 'names'} from column {j + 1}" for j, key in enumerate(keys) if j > 1]
    return replace(graph, reading=", ".join(["no header", *roles]))


def _refuse_unknown_header(rows: list[FileRow]) -> None:
    number, first = rows[0]
    vertices = {cell for row in rows[1:] for cell in row.cells[:2]}
    if vertices and vertices.isdisjoint(first[:2]) and not any(map(is_number, first)) and all(map(is_label, first)):
        otherwise = "" if all(map(is_number, vertices)) else ", and as an edge it meets no other"
        raise SkeletonError(f"row {number}: {', '.join(first)} is not a known header{otherwise}. {_HEADER_ADVICE}")


def _refuse_other_first_column(rows: list[FileRow]) -> None:
    """Refuse a first column of names of edges, which as tails would make a star, or of one keyword."""
    number, (first, *_) = rows[0]
    words = {row.cells[0] for row in rows}
    if len(words) == len(rows) > 1 and all(
        len(cells) == 3 and not INTEGER.fullmatch(cells[0]) and all(map(INTEGER.fullmatch, cells[1:]))
        for _, cells in rows
    ):
        raise SkeletonError(
            f"row {number}: {first!r} could be the name of an edge or a vertex. Add the header 'name tail head', "
            "or 'tail head length'."
        )
    is_keyword = first.lower() in ("e", "edge", "arc") and words == {first}
    if is_keyword and len(rows) > 1 and all(len(row.cells) > 2 and row.cells[1] != first for row in rows):
        raise SkeletonError(f"row {number}: {first!r} begins each row, so it is hardly a vertex. Delete that column.")


def _first_row_doubts(rows: list[FileRow], document: Document) -> Iterator[Doubt]:
    if document.list_start is None:
        yield from counting_row(
            rows, not document.is_table and document.lines.get(rows[0].number) == " ".join(rows[0].cells)
        )
    vertices = {cell for row in rows[1:] for cell in row.cells[:2]}
    is_count = rows[0].cells[0] == str(len(vertices)) and vertices == set(map(str, range(len(vertices))))
    if is_count and len(rows) > 3 and document.options.format is None:
        yield Doubt(
            f"row {rows[0].number} is read as an edge, though it may be a wrong count of the vertices and edges"
        )


def graph_of_rows(rows: list[FileRow], keys: list[str], document: Document) -> EdgeList:
    """The graph of rows whose columns have these meanings."""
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
    edges = []
    for (number, _), record in zip(rows, records, strict=True):
        if length_key in record:
            with located(f"row {number}, column {'length' if length_key == THIRD else length_key!r}"):
                record[length_key] = spelling.plain(record[length_key])
        edges.append(Edge(record.pop("tail"), record.pop("head"), record, f"row {number}"))
    return labelled(edges, None, document.options.numbers)
