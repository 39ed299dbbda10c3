"""Reads graphs from files of each format, and from objects in memory."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from paramsys.errors import InputError, ParamsysError, SkeletonError
from paramsys.files.graphs.arcs import with_arcs
from paramsys.files.graphs.document import Document
from paramsys.files.graphs.formats import read_document
from paramsys.files.graphs.frames import frame_rows, is_frame, labelled_matrix
from paramsys.files.graphs.options import GraphOptions
from paramsys.files.rows import FileRow, require_workbook, sheets
from paramsys.files.source import STDIN, Source, located, name_of, opened
from paramsys.files.text import heading_key, whole_text
from paramsys.graph.edge_list import EdgeList, array_rows, read_edge, setting
from paramsys.graph.matrices import from_matrix, is_matrix
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import Skeleton, as_skeleton
from paramsys.graph.sources import stated_edges

if TYPE_CHECKING:
    from paramsys.graph.types import GraphSourceLike

_MULTIPLICITY = re.compile(r"multipli[cz]|\b(?:mults?|counts?|copies|parallel)\b", re.IGNORECASE)
_MAX_WARNINGS = 5


@dataclass(frozen=True)
class ReadGraph:
    """A graph, its number in its file from 1, and what the file was taken for."""

    graph: Skeleton | MetricGraph
    number: int
    reading: str


def read_graph(
    source: GraphSourceLike,
    *,
    format: str | None = None,
    numbers: Literal["lengths", "multiplicities", "keys"] | None = None,
    arcs: Literal["paired", "single"] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Skeleton | MetricGraph:
    """The graph in a file, a NetworkX graph, a matrix, a table of edges, or a list of (u, v, length).

    Parameters
    ----------
    source
        A path, "-" for standard input, or an object. A table is one of pandas, polars, DuckDB or Arrow.
    format
        The name of a format, such as "edges", "matrix", "list" or "graph6". By default the content decides, and a
        file that fits no format, or two, is refused.
    numbers
        What an edge's third number or `weight` is, or the entries of a matrix are. By default the first two are
        lengths and the last multiplicities. "keys" only tell parallel edges apart, as in NetworkX.
    arcs
        "paired" where each edge is listed in both directions. By default, and for "single", each arc is an edge.
    sheet
        The name of a workbook's sheet, or its number from 1.
    encoding, decimal
        The encoding and the decimal mark, where the text leaves them open.

    Returns
    -------
    MetricGraph or Skeleton
        A `MetricGraph` where the source has lengths. The attribute `genus` of a vertex is its weight.

    Examples
    --------
    >>> read_graph([(0, 1, 2), (0, 1, "3/7"), (1, 1, 0.5)])
    <MetricGraph: e0=2, e1=3/7, e2=1/2>
    >>> read_graph([[0, 3], [3, 0]])
    <Skeleton: 2 vertices, 3 edges, genus 2>
    >>> read_graph([(0, 1, 3), (1, 0, 3)], numbers="multiplicities", arcs="paired")
    <Skeleton: 2 vertices, 3 edges, genus 2>
    """
    graphs = _graphs(source, GraphOptions(format, numbers, arcs, sheet, encoding, decimal))
    if len(graphs) != 1:
        raise SkeletonError(f"{name_of(source)} holds {len(graphs)} graphs; read_graphs reads them all")
    return graphs[0]


def read_graphs(
    source: GraphSourceLike,
    *,
    format: str | None = None,
    numbers: Literal["lengths", "multiplicities", "keys"] | None = None,
    arcs: Literal["paired", "single"] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[Skeleton | MetricGraph]:
    r"""All the graphs in a file, such as one with a graph6 code on each line.

    Parameters
    ----------
    source, format, numbers, arcs, sheet, encoding, decimal
        As for `read_graph`.

    Returns
    -------
    list of MetricGraph or Skeleton
        In the order of the file. Those with no name of their own are called after it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "cubic.g6")
    ...     _ = path.write_text("C~\nEFz_\n")
    ...     [(graph.name, graph.genus) for graph in read_graphs(path)]
    [('cubic-1', 3), ('cubic-2', 4)]
    """
    return _graphs(source, GraphOptions(format, numbers, arcs, sheet, encoding, decimal))


def _graphs(source: Any, options: GraphOptions) -> list[Skeleton | MetricGraph]:
    if isinstance(source, Skeleton | MetricGraph):
        return [source]
    if isinstance(source, str | os.PathLike):
        return [found.graph for found in graphs_in_file(source, options)]
    if options.sheet is not None:
        raise InputError("sheet goes with the path of an xlsx workbook")
    edges = with_arcs(_in_memory(source, options), options.arcs)
    graph = _checked(edges)
    for doubt in edges.doubts:
        warnings.warn(doubt, stacklevel=3)
    return [graph]


def graphs_in_file(
    path: Any, options: GraphOptions, on_bad_graph: Callable[[ParamsysError], None] | None = None
) -> list[ReadGraph]:
    """The graphs of a file. In a file of many, `on_bad_graph` gets the error of each that is no skeleton."""
    name = name_of(path)
    stem = "graph" if path == STDIN else Path(name.removesuffix(".gz")).stem
    with located(name), opened(path) as source:
        found = list(_parsed(source, options))
        if not found:
            raise SkeletonError("it holds no graph")
    graphs, doubts = [], []
    for number, (kind, place, edges) in enumerate(found, 1):
        title = stem if len(found) == 1 else f"{stem}-{number:0{len(str(len(found)))}}"
        place = name if len(found) == 1 else f"{name}, {place or f'graph {number}'}"
        try:
            with located(place):
                edges = with_arcs(replace(edges, name=edges.name or title), options.arcs)
                graph = _checked(edges)
        except InputError as error:
            if on_bad_graph is None or len(found) == 1:
                raise
            on_bad_graph(error)
            continue
        doubts += [f"{place}: {doubt}" for doubt in (*edges.doubts, *_lookalikes(as_skeleton(graph)))]
        graphs.append(ReadGraph(graph, number, ": ".join(filter(None, [kind, edges.reading]))))
    if len(found) > 1 and len(doubts) > _MAX_WARNINGS:
        doubts[_MAX_WARNINGS:] = [f"{name}: there are {len(doubts) - _MAX_WARNINGS:,} more warnings, on later graphs"]
    for doubt in doubts:
        warnings.warn(doubt.replace(": row ", ", row ", 1), stacklevel=4)
    return graphs


def _lookalikes(skeleton: Skeleton) -> Iterator[str]:
    """A mistyped label makes a new vertex. Single letters are spared, since a and A are a usual pair."""
    seen: dict[str, str] = {}
    for label in (vertex for vertex in skeleton.vertices if isinstance(vertex, str)):
        key = heading_key(label).rstrip(".")
        if key[:2].isalpha() and len(key) > 1 and seen.setdefault(key, label) != label:
            yield f"{seen[key]!r} and {label!r} are read as two vertices"


def _checked(edges: EdgeList) -> Skeleton | MetricGraph:
    return Skeleton(edges) if edges.lengths is None else MetricGraph(edges)


def _in_memory(source: Any, options: GraphOptions) -> EdgeList:
    if options.format not in (None, "edges", "matrix"):
        raise InputError(f"an object in memory is 'edges' or a 'matrix'; the format {options.format!r} is for files")
    if is_frame(source):
        if options.format != "edges" and (matrix := labelled_matrix(source)):
            return from_matrix(*matrix, numbers=options.numbers)
        return read_document(_table(frame_rows(source), options))[1][0]
    array = source.toarray() if hasattr(source, "toarray") else source
    is_array = getattr(array, "ndim", None) == 2
    if not is_array and not isinstance(array, list | tuple):
        return stated_edges(array, options.numbers)
    rows = array_rows(array) if is_array else array
    if options.format == "edges":
        return EdgeList.of([read_edge(row, f"edge {i}") for i, row in enumerate(rows)], numbers=options.numbers)
    is_square = is_array and len(rows) == array.shape[1] and (len(rows) not in (2, 3) or (array == array.T).all())
    if options.format == "matrix" or is_square or (isinstance(array, list) and is_matrix(rows)):
        if not all(hasattr(row, "__len__") for row in rows):
            raise SkeletonError("a matrix is a list of rows")
        return from_matrix(rows, numbers=options.numbers)
    return stated_edges(array, options.numbers)


def _table(rows: list[FileRow], options: GraphOptions, suffix: str = "") -> Document:
    """Its text is for remarks and messages alone."""
    lines = {number: " ".join(cells).replace("\n", " ") for number, cells in rows}
    text = "\n".join(lines.get(number, "") for number in range(1, max(lines, default=0) + 1))
    return Document(text, suffix, options, rows)


def _documents(source: Source, options: GraphOptions) -> Iterator[tuple[str, Document]]:
    require_workbook(source, options.sheet)
    if source.container == "text":
        yield "", Document(whole_text(source, options.encoding), source.suffix, options)
    elif source.container == "parquet":
        import pyarrow as pa
        import pyarrow.parquet as pq

        try:
            table = pq.read_table(source.stream)
        except pa.ArrowException as error:
            raise InputError(f"it is not readable Parquet ({error})") from None
        yield "", _table(frame_rows(table), options)
    else:
        for title, sheet in sheets(source, options.sheet).items():
            rows = list(sheet)
            if any(len(row.cells) > 1 for row in rows):
                yield f"sheet {title!r}", _table(rows, options, ".xlsx")
            elif rows:
                warnings.warn(f"{source.name}: the sheet {title!r} has just one column, and is not read", stacklevel=2)


def _parsed(source: Source, options: GraphOptions) -> Iterator[tuple[str, str, EdgeList]]:
    """The title of the format, the sheet if any, and the edges of each graph."""
    for place, document in _documents(source, options):
        with located(place) if place else nullcontext():
            format, graphs = read_document(document)
        if format.name == "graph6":  # each line says which of them it is
            yield from (("", f"row {number}", edges) for number, edges in zip(document.lines, graphs, strict=True))
            continue
        remarks = _remarks(document) if options.numbers is None else []
        for edges in graphs:
            is_bare = re.search("lengths from (the third number|column)", edges.reading)
            yield format.title, place, edges.doubting(*remarks) if is_bare else edges


def _remarks(document: Document) -> list[str]:
    """With no header a third number is a length, whatever a title or a comment says of it."""
    if (word := _MULTIPLICITY.search(document.text)) is None:
        return []
    number = document.text.count("\n", 0, word.start()) + 1
    return [
        f"row {number}: {document.text[word.start() :].split(maxsplit=1)[0]!r} is not in a known header, so each "
        f"edge's number is read as its length. Otherwise use {setting('numbers', 'multiplicities')}."
    ]
