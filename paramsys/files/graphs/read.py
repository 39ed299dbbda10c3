"""Reads graphs from files of each format, and from objects in memory."""

from __future__ import annotations

import os
import warnings
from typing import TYPE_CHECKING, Any, Literal

from paramsys.errors import InputError, LimitError, SkeletonError
from paramsys.files.graphs.arcs import with_arcs
from paramsys.files.graphs.document import Document
from paramsys.files.graphs.formats import read_document
from paramsys.files.graphs.frames import frame_rows, is_frame, labelled_matrix
from paramsys.files.graphs.graph_file import GraphFile, checked
from paramsys.files.graphs.options import GraphOptions
from paramsys.graph.edge_list import EdgeList, array_rows, read_edge
from paramsys.graph.matrices import from_matrix, is_matrix
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import Skeleton
from paramsys.graph.sources import stated_edges

if TYPE_CHECKING:
    from paramsys.graph.types import GraphSourceLike

_MAX_HELD_GRAPHS = 2_000_000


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
    graph = checked(edges)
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
