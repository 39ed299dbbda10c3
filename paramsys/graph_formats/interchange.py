"""Reads GraphML, GML and Pajek, in which the edges refer to a list of vertices with ids."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, dropwhile
from typing import Any
from xml.etree import ElementTree

from paramsys.errors import SkeletonError
from paramsys.graph.attributes import attribute_key
from paramsys.graph.edge_list import THIRD, Edge, EdgeList, check_size
from paramsys.graph_formats.document import Document, Fit
from paramsys.graph_formats.labels import INTEGER, labelled
from paramsys.graph_formats.objects import with_stated_genus

_POSITION = "paramsysposition"
_GML_START = re.compile(r"^[ \t]*graph\s*\[\s*[a-zA-Z]\w*\s+[^\s,<>-]", re.MULTILINE)
_GML_TOKEN = re.compile(
    r'"[^"]*"|#.*|\b(?P<flag>(?:directed|multigraph)\s+[01])\b|\b(?P<opening>graph|edge)\s*\['
    r"|(?<=\s)(?P<real>[-+]?(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))(?:[eE][-+]?[0-9]+)?)"
)
_PAJEK_START = re.compile(r"^[ \t]*\*vertices\s+[0-9]", re.MULTILINE | re.IGNORECASE)
_PAJEK_DRAWING = re.compile(r"[-+.0-9][-+.0-9eE]*|ellipse|box|diamond|triangle|cross|empty|house|man|woman")
_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist")


def recognise_graphml(document: Document) -> Fit:
    """An XML tag at the start."""
    return Fit.MARK if re.match(r"<(?:[?!]|[^\W\d][\w:]+(?:[\s/>]|$))", document.first_line) else Fit.NO


def read_graphml(document: Document) -> Iterator[EdgeList]:
    """Each graph. NetworkX's reader would lose the order and direction of the edges, and round their lengths."""
    text = document.text
    if "<!ENTITY" in text:
        raise SkeletonError("it declares XML entities, which GraphML has no use for")
    blank = len(text) - len(text.lstrip())
    try:
        root = ElementTree.fromstring(text[blank:])
    except ElementTree.ParseError as error:
        row = error.position[0] + text.count("\n", 0, blank)
        raise SkeletonError(f"row {row}: this is not valid XML ({str(error).partition(':')[0]})") from None
    if root.tag.rpartition("}")[2] != "graphml":
        raise SkeletonError("it is XML, but not GraphML")
    keys = {key.get("id"): key.get("attr.name") or key.get("id") or "" for key in root.findall("{*}key")}
    defaults = {
        tag: {
            keys[key.get("id")]: default.strip()
            for key in root.findall("{*}key")
            if key.get("for", "all") in (tag, "all") and (default := key.findtext("{*}default"))
        }
        for tag in ("graph", "node", "edge")
    }
    return (_graphml_graph(graph, keys, defaults, document.options.numbers) for graph in root.findall("{*}graph"))


def _graphml_graph(
    graph: ElementTree.Element, keys: dict[str | None, str], defaults: dict[str, dict[str, str]], numbers: str | None
) -> EdgeList:
    def data(element: ElementTree.Element) -> dict[str, str]:
        texts = ((item.get("key"), (item.text or "").strip()) for item in element.findall("{*}data"))
        own = {keys.get(key) or key or "": text for key, text in texts if text}
        return defaults[element.tag.rpartition("}")[2]] | own

    if graph.find(".//{*}graph") is not None or graph.find("{*}hyperedge") is not None:
        raise SkeletonError("it has a nested graph or a hyperedge, which a skeleton cannot have")
    nodes = [(node.get("id", "").strip(), data(node)) for node in graph.findall("{*}node")]
    edges = [
        Edge(x.get("source", "").strip(), x.get("target", "").strip(), {"id": x.get("id"), **data(x)}, f"edge {number}")
        for number, x in enumerate(graph.findall("{*}edge"), 1)
    ]
    if not all(node for node, _ in nodes) or not all(edge.tail and edge.head for edge in edges):
        raise SkeletonError("a node has no id, or an edge has no source or no target")
    if not nodes and not edges:
        raise SkeletonError("it has a graph with no vertex")
    found = labelled(edges, dict(nodes), numbers)
    if len(found.vertices or ()) < len(nodes):
        raise SkeletonError("vertices must list each vertex once")
    about = {attribute_key(heading): text for heading, text in data(graph).items()}
    return with_stated_genus(replace(found, name=about.get("name")), about.get("genus"))


def recognise_gml(document: Document) -> Fit:
    """`graph [`, and then a key with its value."""
    return Fit.MARK if document.suffix == ".gml" or _GML_START.search(document.text) else Fit.NO


def read_gml(document: Document) -> list[EdgeList]:
    """The graph of a GML file.

    NetworkX would lose the order and direction of the edges, and round numbers. So the text that it gets has each edge
    directed and numbered, and its numbers as text.
    """
    import networkx as nx

    positions = count(1)

    def rewritten(token: re.Match[str]) -> str:
        if token["opening"]:
            is_graph = token["opening"] == "graph"
            return token[0] + (" directed 1 multigraph 1 " if is_graph else f" {_POSITION} {next(positions)} ")
        return "" if token["flag"] else f'"{token["real"]}"' if token["real"] else token[0]

    text = _GML_TOKEN.sub(rewritten, document.text)
    check_size(next(positions) - 1)
    try:
        graph = nx.parse_gml(text, label=None)
    except (nx.NetworkXError, ValueError, TypeError, AttributeError, IndexError) as error:
        raise SkeletonError(str(error)) from None
    edges = []
    for tail, head, key, data in sorted(graph.edges(keys=True, data=True), key=lambda edge: int(edge[3][_POSITION])):
        place = f"edge {data.pop(_POSITION)}"
        edges.append(Edge(tail, head, {"key": key, **data}, place))
    return [_of_nodes(dict(graph.nodes(data=True)), edges, graph.name, document)]


def recognise_pajek(document: Document) -> Fit:
    """A line such as `*Vertices 4`."""
    return Fit.MARK if _PAJEK_START.search(document.text) else Fit.NO


def read_pajek(document: Document) -> list[EdgeList]:
    """The graph of a Pajek network, with its edges and arcs alike."""
    vertices: dict[str, dict[str, str]] = {}
    edges: list[Edge] = []
    section = name = ""
    for number, line in document.lines.items():
        words = _words(line, number)
        if line.startswith("*"):
            section = words[0].lower()
            if section == "*network":
                name = " ".join(words[1:])
            elif not vertices and _PAJEK_START.match(line) and INTEGER.fullmatch(words[1]):
                check_size(int(words[1]) - 1)
                vertices = {str(i + 1): {} for i in range(int(words[1]))}  # igraph lists none
            elif section not in _EDGE_SECTIONS:
                raise SkeletonError(f"row {number}: {line!r:.60} is not read; list one network by its *Edges")
        elif section == "*vertices":
            vertices[words[0]] = _vertex_attributes(words[1:])
        elif section in _EDGE_SECTIONS:
            edges += _pajek_edges(words, section, f"row {number}")
    if "0" in vertices and not vertices.get(last := str(len(vertices) - 1), True):
        del vertices[last]  # they are numbered from 0
    return [_of_nodes(vertices, edges, name, document)]


def _words(line: str, number: int) -> list[str]:
    try:
        return shlex.split(line) if '"' in line else line.split()
    except ValueError:
        raise SkeletonError(f"row {number}: a quotation mark is never closed") from None


def _pajek_edges(words: list[str], section: str, place: str) -> list[Edge]:
    """A row of a list is a tail with its heads. Any other has two ends, perhaps a number, and then named values."""
    if section.endswith("list"):
        return [Edge(words[0], head, {}, place) for head in words[1:]]
    if len(words) < 2:
        raise SkeletonError(f"{place}: the edge has no head")
    rest = [THIRD, *words[2:]] if len(words) % 2 else words[2:]
    return [Edge(words[0], words[1], dict(zip(rest[::2], rest[1::2], strict=True)), place)]


def _vertex_attributes(words: list[str]) -> dict[str, str]:
    """The label and the named values, without the coordinates and the shape, which may each be missing."""
    rest = list(dropwhile(_PAJEK_DRAWING.fullmatch, words[1:]))
    return {"label": words[0], **dict(zip(rest[::2], rest[1::2], strict=False))} if words else {}


def _of_nodes(nodes: dict[Any, Any], edges: list[Edge], name: Any, document: Document) -> EdgeList:
    """The graph whose vertices have their names or labels where all differ, and otherwise their ids."""
    if not nodes:
        raise SkeletonError("it has a graph with no vertex")
    if stray := [end for edge in edges for end in edge[:2] if end not in nodes]:
        raise SkeletonError(f"an edge ends at {stray[0]}, which is not among the {len(nodes)} vertices")
    choices = ([data.get(key) for data in nodes.values()] for key in ("name", "label"))
    names = next((x for x in choices if all(map(_is_given, x)) and len(set(map(str, x))) == len(x)), list(nodes))
    label_of = dict(zip(nodes, map(str, names), strict=True))
    edges = [edge._replace(tail=label_of[edge.tail], head=label_of[edge.head]) for edge in edges]
    found = labelled(edges, {label_of[node]: data for node, data in nodes.items()}, document.options.numbers)
    return replace(found, name=str(name or "") or None)


def _is_given(name: Any) -> bool:
    return name is not None and name != ""
