"""Reads graphs from files of each format, and from objects in memory. A long file of nauty's is never held whole."""

from __future__ import annotations

import os
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from paramsys.errors import InputError, LimitError, ParamsysError, SkeletonError
from paramsys.files.options import GraphOptions
from paramsys.files.source import STDIN, Lines, Source, located, name_of, opened, pieces
from paramsys.files.workbook import sheets
from paramsys.graph.edge_list import Doubt, EdgeList, array_rows, read_edge
from paramsys.graph.matrices import from_matrix, is_matrix
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import Skeleton
from paramsys.graph.sources import stated_edges
from paramsys.graph_formats.adjacency import with_arcs
from paramsys.graph_formats.document import Document
from paramsys.graph_formats.formats import line_format, read_document, read_stream
from paramsys.graph_formats.frames import frame_rows, is_frame, labelled_matrix, parquet_rows
from paramsys.graph_formats.labels import lookalikes
from paramsys.graph_formats.size import EdgeAllowance, limited_rows, limited_text

if TYPE_CHECKING:
    from paramsys.graph.types import GraphSourceLike

_MAX_HELD_GRAPHS = 2_000_000
_PIECE_BYTES = 1 << 16
"""The first piece of a long text says whether each line is a graph."""
_MAX_WARNINGS = 5


def read_graph(
    source: GraphSourceLike,
    *,
    format: str | None = None,
    numbers: Literal["lengths", "multiplicities", "keys"] | None = None,
    arcs: Literal["paired", "single"] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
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
    header
        Whether a table of edges begins with a header. True skips its first row, and False reads each row as an edge.
        By default the content decides, and a doubt draws a warning.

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
    return _graphs(source, GraphOptions(format, numbers, arcs, sheet, encoding, decimal, header), is_one=True)[0]


def read_graphs(
    source: GraphSourceLike,
    *,
    format: str | None = None,
    numbers: Literal["lengths", "multiplicities", "keys"] | None = None,
    arcs: Literal["paired", "single"] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
) -> list[Skeleton | MetricGraph]:
    r"""All the graphs in a file, such as one with a graph6 code on each line.

    Parameters
    ----------
    source, format, numbers, arcs, sheet, encoding, decimal, header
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
    return _graphs(source, GraphOptions(format, numbers, arcs, sheet, encoding, decimal, header))


def _graphs(source: Any, options: GraphOptions, is_one: bool = False) -> list[Skeleton | MetricGraph]:
    if isinstance(source, Skeleton | MetricGraph):
        return [source]
    if isinstance(source, str | os.PathLike):
        file = GraphFile(source, options)
        if is_one and file.count > 1:
            raise SkeletonError(f"{file.name} holds {file.count} graphs; read_graphs reads them all")
        if file.count > _MAX_HELD_GRAPHS:
            raise LimitError(f"{file.name} holds more than {_MAX_HELD_GRAPHS:,} graphs; the command line streams them")
        return [found.graph for found in file.graphs()]
    if options.sheet is not None:
        raise InputError("sheet goes with the path of an xlsx workbook")
    edges = with_arcs(_in_memory(source, options), options.arcs)
    graph = _checked(edges)
    for doubt in edges.doubts:
        warnings.warn(doubt.message(), stacklevel=3)
    return [graph]


def _in_memory(source: Any, options: GraphOptions) -> EdgeList:
    if options.format not in (None, "edges", "matrix"):
        raise InputError(f"an object in memory is 'edges' or a 'matrix'; the format {options.format!r} is for files")
    if is_frame(source):
        if options.format != "edges" and (matrix := labelled_matrix(source)):
            return from_matrix(*matrix, numbers=options.numbers)
        return read_document(Document.of_rows(list(frame_rows(source)), "", options), is_limited=False)[0]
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


class ReadGraph(NamedTuple):
    """A graph, its number in its file from 1, and what the file was taken for."""

    graph: Skeleton | MetricGraph
    number: int
    reading: str
    numbers: str | None
    """What its numbers with no heading were taken for."""
    may_have_lengths: bool
    """Whether there is a warning about a graph whose numbers were taken for multiplicities."""


def _checked(edges: EdgeList) -> Skeleton | MetricGraph:
    """The graph that a source states, with its lengths if it has any."""
    return Skeleton(edges) if edges.lengths is None else MetricGraph(edges)


class GraphFile:
    """A file whose format is known and whose graphs are counted. They can be gone through once."""

    def __init__(self, path: Any, options: GraphOptions) -> None:
        self.name = name_of(path)
        self._stem = "graph" if path == STDIN else Path(self.name.removesuffix(".gz")).stem
        self._options = options
        with located(self.name), opened(path, options.sheet) as source:
            self.count, self._stated = _stated_graphs(source, options)
            if not self.count:
                raise SkeletonError("it holds no graph")

    def graphs(self, on_bad_graph: Callable[[ParamsysError], None] | None = None) -> Iterator[ReadGraph]:
        """Each graph, after its warnings. In a file of many, `on_bad_graph` gets the error of each that is bad."""
        n_doubts = 0
        for number, edges in enumerate(self._located(), 1):
            title = self._stem
            place = self.name
            if self.count > 1:
                title += f"-{number:0{len(str(self.count))}}"
                place += f", {edges.place or f'graph {number}'}"
            try:
                with located(place):
                    edges = with_arcs(replace(edges, name=edges.name or title), self._options.arcs)
                    graph = _checked(edges)
            except InputError as error:
                if on_bad_graph is None or self.count == 1:
                    raise
                on_bad_graph(error)
                continue
            for doubt in (*edges.doubts, *map(Doubt, lookalikes(edges.edges))):
                n_doubts += 1
                if self.count == 1 or n_doubts <= _MAX_WARNINGS:
                    warnings.warn(doubt.message(place), stacklevel=4)
            may_have_lengths = edges.numbers == "multiplicities" and bool(edges.doubts)
            yield ReadGraph(graph, number, edges.reading, edges.numbers, may_have_lengths)
        if self.count > 1 and (n_more := n_doubts - _MAX_WARNINGS) > 0:
            warnings.warn(f"{self.name}: there are {n_more:,} more warnings, on later graphs", stacklevel=4)

    def _located(self) -> Iterator[EdgeList]:
        with located(self.name):
            yield from self._stated


def _stated_graphs(source: Source, options: GraphOptions) -> tuple[int, Iterable[EdgeList]]:
    """The number of the graphs, and the graphs."""
    if source.container == "parquet":
        graphs = read_document(Document.of_rows(limited_rows(parquet_rows(source.stream)), "", options))
    elif source.container == "xlsx":
        graphs = list(EdgeAllowance().spending(_in_workbook(source, options)))
    else:
        runs = pieces(source, options.encoding, _PIECE_BYTES)
        start = next(runs, Lines())
        runs = chain([start], runs)
        is_long = len(start.text) > _PIECE_BYTES // 8  # a short file is read whole, which weighs every format
        if is_long and (format := line_format(Document(limited_text([start.text]), source.suffix, options))):
            stream = _spooled(runs, options)
            count, _ = next(stream)
            return count, read_stream(format, stream, options)
        graphs = read_document(Document(limited_text(run.text for run in runs), source.suffix, options))
    return len(graphs), graphs


def _spooled(runs: Iterable[Lines], options: GraphOptions) -> Iterator[tuple[int, str]]:
    """The count of the lines, and then each with its number. They wait on disk, since names need the count."""
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="\n") as spool:
        count = 0
        for first, text in runs:
            lines = Document(text, "", options).lines
            spool.writelines(f"{first + number - 1} {line}\n" for number, line in lines.items())
            count += len(lines)
        yield count, ""
        spool.seek(0)
        for entry in spool:
            position, _, line = entry[:-1].partition(" ")
            yield int(position), line


def _in_workbook(source: Source, options: GraphOptions) -> Iterator[EdgeList]:
    for title, sheet in sheets(source, options.sheet).items():
        with located(place := f"sheet {title!r}"):
            rows = limited_rows(sheet)
            if any(len(row.cells) > 1 for row in rows):
                for graph in read_document(Document.of_rows(rows, ".xlsx", options)):
                    yield replace(graph, place=place)
            elif rows:
                warnings.warn(f"{source.name}: the sheet {title!r} has just one column, and is not read", stacklevel=2)
