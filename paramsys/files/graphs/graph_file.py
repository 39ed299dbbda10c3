"""The graphs of a file, one by one. A long file of nauty's is never held whole."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import IO, Any, NamedTuple

from paramsys.errors import InputError, ParamsysError, SkeletonError
from paramsys.files.graphs.arcs import with_arcs
from paramsys.files.graphs.document import Document
from paramsys.files.graphs.formats import line_format, read_document, read_stream
from paramsys.files.graphs.frames import parquet_rows
from paramsys.files.graphs.labels import lookalikes
from paramsys.files.graphs.options import GraphOptions
from paramsys.files.graphs.size import EdgeAllowance, limited_rows, limited_text
from paramsys.files.rows import require_workbook, sheets
from paramsys.files.source import STDIN, Source, located, name_of, opened
from paramsys.files.text import pieces
from paramsys.graph.edge_list import Doubt, EdgeList
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import Skeleton

_PIECE_BYTES = 1 << 16
_MAX_WARNINGS = 5


class ReadGraph(NamedTuple):
    """A graph, its number in its file from 1, and what the file was taken for."""

    graph: Skeleton | MetricGraph
    number: int
    reading: str
    numbers: str | None
    """What its numbers with no heading were taken for."""
    may_have_lengths: bool
    """Whether there is a warning about a graph whose numbers were taken for multiplicities."""


def checked(edges: EdgeList) -> Skeleton | MetricGraph:
    """The graph that a source states, with its lengths if it has any."""
    return Skeleton(edges) if edges.lengths is None else MetricGraph(edges)


class GraphFile:
    """A file whose format is known and whose graphs are counted. They can be gone through once."""

    def __init__(self, path: Any, options: GraphOptions) -> None:
        self.name = name_of(path)
        self._stem = "graph" if path == STDIN else Path(self.name.removesuffix(".gz")).stem
        self._options = options
        with located(self.name), opened(path) as source:
            require_workbook(source, options.sheet)
            self.count, self._stated = (
                _in_text(source, options) if source.container == "text" else _in_cells(source, options)
            )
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
                    graph = checked(edges)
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


def _in_text(source: Source, options: GraphOptions) -> tuple[int, Iterable[EdgeList]]:
    """The number of the graphs, and the graphs. The first piece of a long text says whether each line is one."""
    texts = pieces(source, options.encoding, _PIECE_BYTES)
    head = [next(texts, (1, ""))]
    is_long = len(head[0][1]) > _PIECE_BYTES // 8  # a short file is read whole, which weighs every format
    format = line_format(Document(limited_text([head[0][1]]), source.suffix, options)) if is_long else None
    if format is None:
        text = limited_text(text for _, text in chain(head, texts))
        graphs = read_document(Document(text, source.suffix, options))
        return len(graphs), graphs
    stream = _spooled(chain(head, texts), options)
    return int(next(stream)[0]), read_stream(format, stream, options)


def _spooled(texts: Iterable[tuple[int, str]], options: GraphOptions) -> Iterator[tuple[int, str]]:
    """The count of the lines, and then each with its number. They wait on disk, since names need the count."""
    spool: IO[str]
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="\n") as spool:
        count = 0
        for first, text in texts:
            lines = Document(text, "", options).lines
            spool.writelines(f"{first + number - 1} {line}\n" for number, line in lines.items())
            count += len(lines)
        yield count, ""
        spool.seek(0)
        for entry in spool:
            position, _, line = entry[:-1].partition(" ")
            yield int(position), line


def _in_cells(source: Source, options: GraphOptions) -> tuple[int, Iterable[EdgeList]]:
    if source.container == "parquet":
        graphs = read_document(Document.of_rows(limited_rows(parquet_rows(source.stream)), "", options))
        return len(graphs), graphs
    graphs = list(EdgeAllowance().spending(_in_workbook(source, options)))
    return len(graphs), graphs


def _in_workbook(source: Source, options: GraphOptions) -> Iterator[EdgeList]:
    for title, sheet in sheets(source, options.sheet).items():
        with located(place := f"sheet {title!r}"):
            rows = limited_rows(sheet)
            if any(len(row.cells) > 1 for row in rows):
                yield from (
                    replace(one, place=place) for one in read_document(Document.of_rows(rows, ".xlsx", options))
                )
            elif rows:
                warnings.warn(f"{source.name}: the sheet {title!r} has just one column, and is not read", stacklevel=2)
