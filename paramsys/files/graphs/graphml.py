"""Reads GraphML. NetworkX's reader would lose the order and direction of the edges, and round their lengths."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from xml.etree import ElementTree

from paramsys.errors import SkeletonError
from paramsys.files.graphs.document import Document, Fit
from paramsys.files.graphs.labels import vertex_labels
from paramsys.files.graphs.objects import with_stated_genus
from paramsys.graph.attributes import attribute_key
from paramsys.graph.edge_list import Edge, EdgeList


def recognise(document: Document) -> Fit:
    """An XML tag at the start."""
    return Fit.MARK if re.match(r"<(?:[?!]|[^\W\d][\w:]+(?:[\s/>]|$))", document.first_line) else Fit.NO


def read(document: Document) -> Iterator[EdgeList]:
    """Each graph of a document."""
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
    return (_graph(graph, keys, defaults, document.options.numbers) for graph in root.findall("{*}graph"))


def _graph(
    graph: ElementTree.Element, keys: dict[str | None, str], defaults: dict[str, dict[str, str]], numbers: str | None
) -> EdgeList:
    def data(element: ElementTree.Element) -> dict[str, str]:
        texts = ((item.get("key"), (item.text or "").strip()) for item in element.findall("{*}data"))
        own = {keys.get(key) or key or "": text for key, text in texts if text}
        return defaults[element.tag.rpartition("}")[2]] | own

    if graph.find(".//{*}graph") is not None or graph.find("{*}hyperedge") is not None:
        raise SkeletonError("it has a nested graph or a hyperedge, which a skeleton cannot have")
    nodes = [(node.get("id", "").strip(), data(node)) for node in graph.findall("{*}node")]
    elements = graph.findall("{*}edge")
    ends = [(edge.get("source", "").strip(), edge.get("target", "").strip()) for edge in elements]
    labels = vertex_labels([*(node for node, _ in nodes), *(end for pair in ends for end in pair)])
    if "" in labels:
        raise SkeletonError("a node has no id, or an edge has no source or no target")
    if not labels:
        raise SkeletonError("it has a graph with no vertex")
    vertices = {labels[node]: attributes for node, attributes in nodes}
    if len(vertices) < len(nodes):
        raise SkeletonError("vertices must list each vertex once")
    edges = [
        Edge(labels[tail], labels[head], {"id": element.get("id"), **data(element)}, f"edge {number}")
        for number, (element, (tail, head)) in enumerate(zip(elements, ends, strict=True), 1)
    ]
    about = {attribute_key(heading): text for heading, text in data(graph).items()}
    found = replace(EdgeList.of(edges, vertices or None, numbers), name=about.get("name"))
    return with_stated_genus(found, about.get("genus"))
