"""HTML for notebooks. It takes its colours from the page, computes nothing slow, and needs no matplotlib."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from paramsys.exact.relations import Comparison, Relation
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import Skeleton
from paramsys.plot.canvas import BLUE, GREEN, ORANGE, VERMILION
from paramsys.plot.divisor_scene import marked_drawing, weighted_components
from paramsys.plot.label_text import f_vector_text, length_text, locus_text, name_text, number_text, system_text
from paramsys.plot.lettering import Lettering
from paramsys.plot.scene import BAND, CHIP, SIZES, SMALL_CHIP, VERTEX, Composer, Marked

if TYPE_CHECKING:
    from paramsys.catalog.catalog import Catalog
    from paramsys.divisors.weierstrass import WeierstrassLocus
    from paramsys.loci.catalog import BrillNoetherCatalog
    from paramsys.loci.locus import BrillNoetherLocus
    from paramsys.loci.piece import LocusPiece
    from paramsys.moduli.cone import Cone
    from paramsys.system.linear_system import LinearSystem

_MAX_DRAWN_EDGES, _MAX_ITEMS, _MAX_MARKS = 27, 24, 40
_MAX_DIVISORS = 6
_EM = 12
"""The size of text in the picture, in pixels."""
_SIGNS = {" == ": " = ", " <= ": " \N{LESS-THAN OR EQUAL TO} ", " >= ": " \N{GREATER-THAN OR EQUAL TO} "}
_CELL = "text-align:left;vertical-align:top;padding:2px 10px 2px 0;border:0;background:none"


def skeleton_html(skeleton: Skeleton) -> str:
    """A skeleton: its size, its edges in order, and its picture."""
    return _card(f"Skeleton {name_text(skeleton.name or '')}".strip(), _shape(skeleton), _picture(skeleton, Divisor()))


def graph_html(graph: MetricGraph) -> str:
    """A metric graph: what a skeleton shows, and the lengths."""
    skeleton = graph.skeleton
    rows = {**_shape(skeleton), "lengths": _lengths(graph)}
    return _card(f"Metric graph {name_text(skeleton.name or '')}".strip(), rows, _picture(skeleton, Divisor(), graph))


def catalog_html(catalog: Catalog, n_stored: int) -> str:
    """A catalog: what it is the catalog of, and its size."""
    skeleton = catalog.skeleton
    rows = {
        "divisor": _divisor(skeleton, catalog.divisor),
        **_weights(skeleton),
        "metrics": _listed([_typeset(relation) for relation in catalog.where]) or "all",
        "edges": _names(skeleton.edge_names),
        "anchor cells": f"{len(catalog):,}",
    }
    if catalog.by_orbit:
        rows["stored orbits"] = f"{n_stored:,}"
    return _card(f"Catalog of {_title(skeleton)}", rows, _picture(skeleton, catalog.divisor))


def system_html(system: LinearSystem) -> str:
    """A linear system: the question, and the counts that are known at once."""
    skeleton = system.skeleton
    rows = {
        "metric": _lengths(system.graph),
        **_weights(skeleton),
        "divisor": _divisor(skeleton, system.divisor),
        "f-vector": f_vector_text(system.f_vector),
        "dimension": number_text(system.dimension),
        "anchor cells": f"{system.n_anchor_cells:,}",
        "extremal generators": f"{system.n_extremal_generators:,}",
    }
    title = f"Linear system {system_text(skeleton, system.divisor)} on {_title(skeleton)}"
    return _card(title, rows, _picture(skeleton, system.divisor, system.graph))


def weierstrass_html(locus: WeierstrassLocus) -> str:
    """A Weierstrass locus: its components, with their weights."""
    skeleton = locus.graph.skeleton
    parts = locus.components
    rows = {
        "divisor": _divisor(skeleton, locus.divisor),
        "rank": number_text(locus.rank),
        "total weight": number_text(sum(part.weight for part in parts)),
        "components": _listed([f"{name_text(part, 60)}: weight {part.weight}" for part in parts], "<br>") or "none",
    }
    marked = weighted_components(locus)
    return _card(f"Weierstrass locus on {_title(skeleton)}", rows, _picture(skeleton, Divisor(), locus.graph, marked))


def brill_noether_html(locus: BrillNoetherLocus, pieces: Sequence[LocusPiece] | None) -> str:
    """A locus W^r_d: its counts, and a divisor of its first pieces. `pieces` is None where it is every class."""
    skeleton = locus.graph.skeleton
    shown = [piece.representative() for piece in (pieces or ())[:_MAX_DIVISORS]]
    rows = {
        **_weights(skeleton),
        "dimension": number_text(locus.dimension),
        "Euler characteristic": number_text(locus.euler_characteristic),
        "pieces": "every class has this rank" if pieces is None else f"{len(pieces):,}",
    }
    if pieces:
        texts = [name_text(divisor, 80) for divisor in shown] + ["\N{HORIZONTAL ELLIPSIS}"] * (len(pieces) > len(shown))
        rows["representatives"] = _listed(texts, "<br>")
    picture = _picture(skeleton, shown[0] if shown else Divisor(), locus.graph)
    return _card(f"{locus_text(locus.r, locus.d)} on {_title(skeleton)}", rows, picture)


def pieces_html(catalog: BrillNoetherCatalog) -> str:
    """A Brill-Noether catalog: what it is the catalog of, and its size."""
    skeleton = catalog.skeleton
    rows = {**_weights(skeleton), "edges": _names(skeleton.edge_names), "pieces": f"{len(catalog):,}"}
    title = f"Catalog of {locus_text(catalog.r, catalog.d)} on {_title(skeleton)}"
    return _card(title, rows, _picture(skeleton, Divisor()))


def chamber_html(cone: Cone, skeleton: Skeleton, relations: Callable[[], Sequence[Relation]]) -> str:
    """A chamber or a cone: its dimension and its conditions, which `relations` finds."""
    from paramsys.moduli.chamber import Chamber, HoledChamber

    rows = {"dimension": f"{cone.dimension} of {len(skeleton.edges)}", **_weights(skeleton)}
    if isinstance(cone, HoledChamber):
        # Its conditions take a search through every cone of the catalog.
        rows["conditions"] = f"{'|D| is empty; ' * cone._view.has_convex_chambers}see <code>.conditions</code>"
    else:
        ordered = sorted(relations(), key=lambda relation: relation.comparison is not Comparison.EQ)
        texts = [_typeset(relation.text(skeleton.edge_names)) for relation in ordered]
        rows["conditions"] = _listed(texts, "<br>") or "every metric"
    if isinstance(cone, Chamber):
        rows["anchor cells" if cone._view.has_convex_chambers else "pieces"] = f"{len(cone.cell_ids):,}"
    title = f"{'Chamber' if isinstance(cone, Chamber) else 'Cone'} of metrics on {_title(skeleton)}"
    return _card(title, rows, _picture(skeleton, Divisor()))


def _text(value: object) -> str:
    """Escaped text. A `$` stands in an element of its own, where MathJax does not pair it with another."""
    return escape(str(value)).replace("$", "<span>$</span>")


def _typeset(relation: str) -> str:
    for plain, sign in _SIGNS.items():
        relation = relation.replace(plain, sign)
    return relation


def _title(skeleton: Skeleton) -> str:
    return name_text(skeleton.name) if skeleton.name else f"a skeleton of genus {skeleton.genus}"


def _listed(items: Sequence[str], separator: str = ", ") -> str:
    shown = [f'<span style="white-space:nowrap">{_text(item)}</span>' for item in items[:_MAX_ITEMS]]
    return separator.join(shown + [f"and {len(items) - _MAX_ITEMS:,} more"] * (len(items) > _MAX_ITEMS))


def _names(labels: Iterable[object]) -> str:
    return _listed([name_text(label) for label in labels])


def _shape(skeleton: Skeleton) -> dict[str, str]:
    edges = zip(skeleton.edge_names, skeleton.edges, strict=True)
    arrows = [f"{name_text(e)}: {name_text(u)} \N{RIGHTWARDS ARROW} {name_text(v)}" for e, (u, v) in edges]
    vertices = _names(skeleton.vertices)
    return {"genus": _text(skeleton.genus), **_weights(skeleton), "vertices": vertices, "edges": _listed(arrows)}


def _lengths(graph: MetricGraph) -> str:
    return _listed([length_text(name, x, 24) for name, x in zip(graph.edge_names, graph.lengths, strict=True)])


def _weights(skeleton: Skeleton) -> dict[str, str]:
    """A row for the weights, if there are any."""
    weights = [f"{name_text(vertex)}: {weight}" for vertex, weight in skeleton.weights.items()]
    return {"weights": _listed(weights)} if weights else {}


def _divisor(skeleton: Skeleton, divisor: Divisor) -> str:
    name = "K" if divisor == skeleton.canonical_divisor() else name_text(divisor, 200)
    return _text(f"{name}, of degree {number_text(divisor.degree)}")


def _card(title: str, rows: dict[str, str], picture: str) -> str:
    """`rows` and `picture` are HTML already."""
    body = "".join(
        f'<tr style="background:none"><th style="{_CELL};font-weight:normal;opacity:0.7;white-space:nowrap">{key}</th>'
        f'<td style="{_CELL}">{value}</td></tr>'
        for key, value in rows.items()
    )
    return (
        '<div class="paramsys tex2jax_ignore mathjax_ignore" style="display:flex;flex-wrap:wrap;gap:8px 24px;'
        f'align-items:center">{picture}<div style="max-width:36em"><strong>{_text(title)}</strong>'
        f'<table style="border:0;border-collapse:collapse;margin:4px 0;color:inherit">{body}</table></div></div>'
    )


def _picture(skeleton: Skeleton, divisor: Divisor, graph: MetricGraph | None = None, marked: Marked = ()) -> str:
    """An inline SVG of a small graph with its chips and some labelled subgraphs, and nothing for a large one."""
    if max(len(skeleton.edges), len(divisor)) > _MAX_DRAWN_EDGES or len(marked) > _MAX_MARKS:
        return ""
    graph = graph or MetricGraph(skeleton, [1] * len(skeleton.edges))
    chips = graph.divisor(divisor)
    drawing = marked_drawing(graph, chips, marked, None)
    composer = Composer(drawing, graph, chips, drawing.em(11 + len(marked) / 2), marked)
    scene = composer.finish(Lettering(skeleton, width=10), has_lengths=False)
    scale = _EM / scene.em
    corner = complex(scene.low.real, scene.high.imag)

    def pixel(point: complex) -> tuple[str, str]:
        return f"{(point - corner).real * scale:.1f}", f"{(corner - point).imag * scale:.1f}"

    def line(path: Iterable[complex], colour: str = "currentColor", width: float = 1.3) -> str:
        points = " ".join(",".join(pixel(point)) for point in path)
        return f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width:.1f}"/>'

    def disc(at: complex, size: float, fill: str) -> str:
        x, y = pixel(at)
        return f'<circle cx="{x}" cy="{y}" r="{size * _EM / 2:.1f}" fill="{fill}"/>'

    def write(at: complex, text: str, size: float, paint: str) -> str:
        x, y = pixel(at)
        return f'<text x="{x}" y="{y}" dy="0.35em" font-size="{size * _EM:.1f}" {paint}>{escape(text)}</text>'

    def square(at: complex, side: float) -> str:
        (x, y) = pixel(at + side * scene.em * (-0.5 + 0.5j))
        size = f"{side * _EM:.1f}"
        return f'<rect x="{x}" y="{y}" width="{size}" height="{size}" fill="{GREEN}"/>'

    parts = [line(arc.path()) for arc in drawing.arcs] + [square(*weighted) for weighted in scene.squares]
    parts += [line(band, ORANGE, BAND * _EM / 2) for band in scene.bands]
    parts += [disc(at, SMALL_CHIP, ORANGE) for at in scene.spots]
    parts += [disc(at, VERTEX, "currentColor") for at in drawing.points]
    for chip in scene.chips:
        parts.append(disc(chip.at, CHIP if chip.text else SMALL_CHIP, BLUE if chip.chips > 0 else VERMILION))
        parts += [write(chip.at, chip.text, 0.85, 'fill="white" font-weight="bold"')] * bool(chip.text)
    for label in scene.labels:
        colour = {"weight": GREEN, "mark": VERMILION}.get(label.role, "currentColor")
        paint = f'fill="{colour}"' + ' opacity="0.7"' * (label.role == "edge")
        parts.append(write(label.at, label.phrase.text, SIZES[label.role], paint))
    width, height = pixel(complex(scene.high.real, scene.low.imag))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="the graph" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" text-anchor="middle" font-family="serif">{"".join(parts)}</svg>'
    )
