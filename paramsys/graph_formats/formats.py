"""The table of graph formats, and the choice of the one that a file is in."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from paramsys.errors import InputError, LimitError, ParamsysError, SkeletonError
from paramsys.files.options import GraphOptions
from paramsys.graph.attributes import number_or_none
from paramsys.graph.edge_list import Doubt, EdgeList, setting
from paramsys.graph.skeleton import Skeleton
from paramsys.graph_formats import adjacency, counted, edge_tables, interchange, lists, matrices, nauty, packages
from paramsys.graph_formats.document import Document, Fit, FormatError
from paramsys.graph_formats.size import EdgeAllowance

_LineReader = Callable[[Iterable[tuple[int, str]], GraphOptions], Iterable[EdgeList]]


@dataclass(frozen=True)
class GraphFormat:
    """A named format. Its reader is strict, so a file that only resembles it is refused there."""

    name: str
    title: str
    recognise: Callable[[Document], Fit]
    read: Callable[[Document], Iterable[EdgeList]]
    reads_cells: bool = False
    """Whether it also reads a sheet or a DataFrame."""
    read_lines: _LineReader | None = None
    """Where it has a graph on each line, and so can be streamed, the reader of numbered lines."""


def _by_lines(name: str, title: str, recognise: Callable[[Document], Fit], read: _LineReader) -> GraphFormat:
    return GraphFormat(name, title, recognise, lambda whole: read(whole.lines.items(), whole.options), read_lines=read)


# The first mark decides. Of the formats that a file only resembles, the first gives the error.
FORMATS = (
    GraphFormat("graphml", "GraphML", interchange.recognise_graphml, interchange.read_graphml),
    GraphFormat("gml", "GML", interchange.recognise_gml, interchange.read_gml),
    GraphFormat("pajek", "Pajek", interchange.recognise_pajek, interchange.read_pajek),
    _by_lines("graph6", "graph6 or sparse6", nauty.recognise_codes, nauty.read_codes),
    GraphFormat("dimacs", "DIMACS", counted.recognise_dimacs, counted.read_dimacs),
    GraphFormat("igraph", "igraph's printout", packages.recognise_igraph, packages.read_igraph),
    GraphFormat("chipfiring", "chipfiring's file", packages.recognise_chipfiring, packages.read_chipfiring),
    GraphFormat("polymake", "polymake's file", packages.recognise_polymake, packages.read_polymake),
    GraphFormat("json", "JSON", lists.recognise_json, lists.read_json),
    GraphFormat("admcycles", "admcycles' stable graph", packages.recognise_admcycles, packages.read_admcycles),
    GraphFormat("networkx", "NetworkX's edge list", packages.recognise_networkx, packages.read_networkx),
    GraphFormat("adjacency", "adjacency list", adjacency.recognise, adjacency.read),
    GraphFormat("list", "list in brackets or arrows", lists.recognise_list, lists.read_list),
    _by_lines("multig", "nauty's multig", nauty.recognise_multig, nauty.read_multig),
    GraphFormat(
        "counted", "edges below the numbers of vertices and edges", counted.recognise, counted.read, reads_cells=True
    ),
    GraphFormat("matrix", "matrix", matrices.recognise, matrices.read, reads_cells=True),
    GraphFormat("edges", "edge list", edge_tables.recognise, edge_tables.read, reads_cells=True),
)


_BY_NAME = {format.name: format for format in FORMATS}


# Some of these would pass for a format above, and be misread.
_UNREAD = {
    "Graphviz's DOT": ((".dot", ".gv"), r"(?m)^[ \t]*(strict\s+)?(di)?graph\s+(\w+\s*|\"[^\"]*\"\s*)?\{(?!\s*\{)"),
    "Matrix Market": ((".mtx",), r"%%MatrixMarket"),
    "GEXF": ((".gexf",), r"<gexf\b"),
    "LEDA": ((".leda", ".gw"), r"(?m)^LEDA\.GRAPH"),
    "igraph's LGL": ((".lgl",), None),
    "Trivial Graph Format": ((".tgf",), None),
    "NetworkX's multiline adjacency list": ((), r"(?ms)\A#[^\n]*\n# GMT .*^\S+ \{"),
    "the printout of a sparse matrix": ((), r"(?m)(^ *\(\d+, ?\d+\)[ \t]+[-+.e\d]+\n){2}"),
    "MATLAB's scaled or wrapped printout (mat2str avoids it)": ((), r"(?m)^ *(1\.0+e[-+]\d+ +\*$|Columns 1 through)"),
}


_OTHER_MEANINGS = {
    r"multipli[cz]|\b(?:mults?|counts?|copies|parallel)\b": f"use {setting('numbers', 'multiplicities')}",
    "conductance|siemens": "give a table with the columns tail, head and conductance",
}


def read_document(document: Document, is_limited: bool = True) -> list[EdgeList]:
    """The graphs of a document, in the one format that fits it."""
    if not (document.rows if document.is_table else document.lines):
        raise SkeletonError("it is empty")
    formats = _candidates(document)
    fitting: list[tuple[GraphFormat, list[EdgeList]]] = []
    errors = []
    for format in formats:
        try:
            graphs = _read(format, document, is_limited)
            if len(graphs) == 1 < len(formats):
                Skeleton(graphs[0])
        except ParamsysError as error:
            errors.append(error)
        else:
            fitting.append((format, graphs))
    if not fitting:
        raise next((error for error in errors if isinstance(error, LimitError)), errors[0])
    format, graphs = _chosen(fitting)
    remarks = _remarks(document) if any(graph.numbers == "lengths" for graph in graphs) else []
    return [_titled(format, graph.doubting(*remarks) if graph.numbers == "lengths" else graph) for graph in graphs]


def line_format(start: Document) -> GraphFormat | None:
    """The format of a file that begins so, if it has a graph on each line."""
    with suppress(InputError):
        if start.lines and any(format.read_lines and format.recognise(start) is not Fit.NO for format in FORMATS):
            first = _candidates(start)[0]
            return first if first.read_lines else None
    return None


def read_stream(format: GraphFormat, lines: Iterable[tuple[int, str]], options: GraphOptions) -> Iterator[EdgeList]:
    """The graph of each numbered line, in the format that `line_format` gave."""
    assert format.read_lines is not None
    allowance = EdgeAllowance()
    with _errors_of(format):
        for graph in allowance.spending(format.read_lines(allowance.earning(lines), options)):
            yield _titled(format, graph)


def _chosen(fitting: list[tuple[GraphFormat, list[EdgeList]]]) -> tuple[GraphFormat, list[EdgeList]]:
    """The reading on which the formats agree. Where several graphs fit a stricter format, `edges` gives way."""
    if len(fitting) > 1:
        fitting = [found for found in fitting if all(map(_has_sound_lengths, found[1]))] or fitting[:1]
    if len(fitting) > 1 and len(fitting[0][1]) > 1 and fitting[-1][0].name == "edges":
        fitting.pop()
    if any(_outline(graphs) != _outline(fitting[0][1]) for _, graphs in fitting[1:]):
        readings = " or ".join(f"{format.name!r} ({format.title}: {_size(graphs)})" for format, graphs in fitting)
        raise SkeletonError(f"it could be {readings}. Say which with --input-format, or format= in Python.")
    return fitting[-1]


def _titled(format: GraphFormat, graph: EdgeList) -> EdgeList:
    """The graph with the format's title before its reading. A code of nauty's names its own variant."""
    if format.name == "graph6":
        return graph
    return replace(graph, reading=": ".join(filter(None, [format.title, graph.reading])))


def _remarks(document: Document) -> list[Doubt]:
    """A doubt where a title or a comment gives the third number another meaning, since it is read as a length."""
    doubts = []
    for words, advice in _OTHER_MEANINGS.items():
        if document.options.numbers is None and (word := re.search(words, document.text, re.IGNORECASE)):
            text = (
                f"{document.text[word.start() :].split(maxsplit=1)[0]!r} is not in a known header, so each edge's "
                f"number is read as its length. Otherwise {advice}."
            )
            doubts.append(Doubt(text, document.text.count("\n", 0, word.start()) + 1))
    return doubts


def _candidates(document: Document) -> list[GraphFormat]:
    """The format that is stated or marked, or else all whose shape the document has."""
    if document.options.format is not None:
        return [_stated(document)]
    for title, (suffixes, mark) in _UNREAD.items():
        if document.suffix in suffixes or (mark and re.search(mark, document.text)):
            raise SkeletonError(f"it resembles {title}, which is not read; give GraphML, the edges or a full matrix")
    found = []
    failure = None
    for format in FORMATS:
        try:
            fit = format.recognise(document) if format.reads_cells or not document.is_table else Fit.NO
        except InputError as error:  # it cannot be cut into cells
            fit = Fit.NO
            failure = error
        if fit is Fit.MARK:
            return [format]
        found += [format] * (fit is Fit.SHAPE)
    if found:
        return found
    if failure is not None:
        raise failure
    number, line = next(iter(document.lines.items()), (1, ""))
    raise SkeletonError(
        f"it is in no known format: row {number}, {line!r:.60}, does not begin a table of edges, a matrix or a list. "
        "Name the format with --input-format, or format= in Python, to see which row is in the way."
    )


def _stated(document: Document) -> GraphFormat:
    """The format that the user named. For edges or a matrix in brackets, it is the one that reads the brackets."""
    format = _BY_NAME[document.options.format or ""]
    if document.is_table and not format.reads_cells:
        raise SkeletonError(f"it is a table, so it is not in the format {format.name}")
    if format.name in ("edges", "matrix") and not document.is_table:
        if document.json is not None:
            return _BY_NAME["json"]
        if document.list_start is not None and format.recognise(document) is Fit.NO:
            return _BY_NAME["list"]
    return format


def _read(format: GraphFormat, document: Document, is_limited: bool) -> list[EdgeList]:
    with _errors_of(format):
        stated = format.read(document)
        graphs = list(EdgeAllowance().spending(stated) if is_limited else stated)
    if not graphs:
        raise SkeletonError("it holds no graph")
    return graphs


@contextmanager
def _errors_of(format: GraphFormat) -> Iterator[None]:
    """Inside, an error says in which format the file was read, unless it is itself about the format."""
    try:
        yield
    except RecursionError:
        raise SkeletonError("its values are nested too deeply") from None
    except SkeletonError as error:
        if format.name != "edges" and not isinstance(error, FormatError):
            error.args = (f"{str(error).rstrip('.')}. It was read in the format {format.name!r} ({format.title}).",)
        raise


def _has_sound_lengths(graph: EdgeList) -> bool:
    return all(number_or_none(length) not in (None, 0) for length, _ in graph.lengths or ())


def _outline(graphs: list[EdgeList]) -> list[tuple[str, str]]:
    return [(str([list(map(str, e)) for e in g.edges]), str([str(x) for x, _ in g.lengths or ()])) for g in graphs]


def _size(graphs: list[EdgeList]) -> str:
    if len(graphs) > 1:
        return f"{len(graphs)} graphs"
    skeleton = Skeleton(graphs[0])
    return f"V = {len(skeleton.vertices)}, E = {len(skeleton.edges)}"
