"""The edges of the skeletons that have names: well-known ones, families, and the trivalent and stable series."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Set
from functools import cache
from itertools import combinations, islice, product
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from paramsys.base.messages import quoted
from paramsys.errors import LimitError, SkeletonError
from paramsys.exact.formulas import parse_number
from paramsys.exact.numbers import show


class Blueprint(NamedTuple):
    """The arguments of a `Skeleton`, and the lengths where the name stands for a metric graph."""

    name: str
    edges: tuple[tuple[int, int], ...]
    edge_names: tuple[str, ...] | None = None
    weights: tuple[int, ...] | None = None
    lengths: tuple[int, ...] | None = None


# Each edge is two digits, tail and head.
_EDGES = {
    "theta": "01 01 01",
    "dumbbell": "00 01 11",
    "K4": "01 02 03 12 13 23",
    "020": "01 01 02 13 23 23",
    "111": "01 01 02 12 23 33",
    "212": "00 01 12 12 23 33",
    "303": "01 02 03 11 22 33",
    "K33": "03 04 05 13 14 15 23 24 25",
    "prism": "01 02 03 12 14 25 34 35 45",
    "cube": "01 02 04 13 15 23 26 37 45 46 57 67",
    "wagner": "01 04 07 12 15 23 26 34 37 45 56 67",
    "petersen": "01 04 05 12 16 23 27 34 38 49 57 58 68 69 79",
    "K5": "01 02 03 04 12 13 14 23 24 34",
    "loop": "00",
    "triangle": "01 02 12",
}
_PAPER_EDGE_NAMES = {"K4": "l12 l13 l14 l23 l24 l34", "020": "a1 a2 b c d1 d2"}
_ALIASES = {name.lower(): name for name in _EDGES} | {"000": "K4", "k3,3": "K33"}
_MAX_FAMILY_EDGES = 100_000

TABLES = Path(__file__).with_name("skeleton_tables")
"""Written by scripts/make_skeleton_tables.py."""
MAX_GENUS = {"trivalent": 7, "stable": 5}
NAMES = tuple(_EDGES)
NAME_PATTERNS = {
    "K<n>": "the complete graph, such as K6",
    "K<a>,<b>": "the complete bipartite graph, such as K3,4",
    "C<n>": "the cycle of n edges",
    "path<n>": "the path of n edges",
    "banana<n>": "n parallel edges",
    "chain<g>": "the generic chain of g loops, with its lengths",
    "chain<g>:<torsion>": "that with one torsion order or g of them, such as chain6:3 or chain3:0,2,0",
    "genus<g>-<i>": "the i-th of trivalent_skeletons(g), from 1, such as genus4-03",
    "stable<g>-<i>": "the i-th of stable_skeletons(g), from 1, such as stable3-17",
}


def blueprint_of(name: str) -> Blueprint:
    """The skeleton of this name. Letter case, brackets and underscores do not matter."""
    key = re.sub(r"[\s_(){}]", "", str(name)).lower()
    if key in _ALIASES:
        return _listed(_ALIASES[key])
    if match := re.fullmatch(r"(genus|stable)(\d)-(\d{1,5})", key):
        series = "stable" if match[1] == "stable" else "trivalent"
        genus, number = int(match[2]), int(match[3])
        if not 1 <= number <= (count := len(_table(series, genus))):
            raise SkeletonError(f"there is no {name!r}: genus {genus} has {count} {series} skeletons")
        return _numbered(series, genus, number)
    if match := re.fullmatch(r"chain(\d{1,9})(?::(.*))?", key):
        return chain_blueprint(int(match[1]), _torsion_in_name(match[2], name))
    if (match := re.fullmatch(r"(k|c|path|banana)([1-9]\d{0,8})", key)) or (
        match := re.fullmatch(r"k([1-9]\d{0,8}),([1-9]\d{0,8})", key)
    ):
        edges = tuple(islice(_family_edges(match[1], int(match[2])), _MAX_FAMILY_EDGES + 1))
        if len(edges) > _MAX_FAMILY_EDGES:
            raise LimitError(f"{name} has more than {_MAX_FAMILY_EDGES} edges")
        return Blueprint(key.upper() if key[0] in "kc" else key, edges)
    hint = " read_graph reads a file, and Catalog.open a folder." if re.search(r"[./\\]", key) else ""
    raise SkeletonError(f"no skeleton is called {name!r}. The names are {', '.join([*NAMES, *NAME_PATTERNS])}.{hint}")


@cache
def _listed(name: str) -> Blueprint:
    edge_names = tuple(_PAPER_EDGE_NAMES[name].split()) if name in _PAPER_EDGE_NAMES else None
    return Blueprint(name, tuple((int(pair[0]), int(pair[1])) for pair in _EDGES[name].split()), edge_names)


def _family_edges(family: str, size: int) -> Iterator[tuple[int, int]]:
    if family == "k":
        return combinations(range(min(size, _MAX_FAMILY_EDGES)), 2)
    if family == "c":
        return ((i, i + 1) if i + 1 < size else (0, i) for i in range(size))
    if family == "path":
        return ((i, i + 1) for i in range(size))
    if family == "banana":
        return ((0, 1) for _ in range(size))
    left = min(int(family), _MAX_FAMILY_EDGES + 1)
    return product(range(left), range(left, left + min(size, _MAX_FAMILY_EDGES + 1)))


def chain_blueprint(genus: Any, torsion: Any) -> Blueprint:
    """The chain that `chain_of_loops` describes."""
    if not _is_count(genus) or genus < 1:
        raise SkeletonError(f"the genus of a chain of loops is a positive integer, not {quoted(genus)}")
    if 2 * genus > _MAX_FAMILY_EDGES:
        raise LimitError(f"a chain of {quoted(int(genus))} loops has more than {_MAX_FAMILY_EDGES} edges")
    orders = _torsion_orders(int(genus), torsion)
    generic = max(2, 2 * len(orders) - 1)  # Cools, Draisma, Payne and Robeva ask for an order above 2g - 2
    edges = []
    lengths: dict[str, int] = {}
    vertex = 0
    for loop, order in enumerate(orders, 1):
        arcs = {f"l{loop}": 1} if order == 1 else {f"l{loop}": (order or generic) - 1, f"m{loop}": 1}
        edges += [(vertex, vertex + (order != 1))] * len(arcs)
        lengths |= arcs
        vertex = edges[-1][1]
    stated = ",".join(map(show, orders if len(set(orders)) > 1 else orders[:1]))
    name = f"chain{genus}:{stated}" if any(orders) else f"chain{genus}"
    return Blueprint(name, tuple(edges), tuple(lengths), lengths=tuple(lengths.values()))


def _torsion_orders(genus: int, torsion: Any) -> list[int]:
    is_list = isinstance(torsion, Iterable) and not isinstance(torsion, str | bytes | Mapping | Set)
    orders = [0 if order is None else order for order in (torsion if is_list else [torsion] * genus)]
    if len(orders) != genus:
        raise SkeletonError(f"a chain of genus {genus} takes one torsion order or {genus} of them, not {len(orders)}")
    for order in orders:
        if not _is_count(order):
            raise SkeletonError(f"a torsion order is a positive integer, or 0 for a generic loop, not {quoted(order)}")
    return list(map(int, orders))


def _torsion_in_name(text: str | None, name: str) -> int | list[int] | None:
    if text is None:
        return None
    if not re.fullmatch(r"\d+(,\d+)*", text):
        raise SkeletonError(f"the torsion orders of {name!r} must be integers, as in chain6:3 or chain3:0,2,0")
    orders = [int(parse_number(order.lstrip("0") or "0")) for order in text.split(",")]
    return orders if "," in text else orders[0]


def _is_count(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0


def blueprints_of_genus(series: str, genus: int) -> list[Blueprint]:
    """All of the series "trivalent" or "stable"."""
    return [_numbered(series, int(genus), number) for number in range(1, len(_table(series, genus)) + 1)]


@cache
def _numbered(series: str, genus: int, number: int) -> Blueprint:
    if series == "stable" and number <= len(_table("trivalent", genus)):
        return _numbered("trivalent", genus, number)
    line = _table(series, genus)[number - 1]
    if line.startswith("="):
        return _listed(line[1:])
    ends, _, weights = line.partition(":")
    return Blueprint(
        f"{'genus' if series == 'trivalent' else series}{genus}-{number:02}",
        tuple((int(tail, 16), int(head, 16)) for tail, head in zip(ends[::2], ends[1::2], strict=True)),
        weights=tuple(map(int, weights)) or None,
    )


def _table(series: str, genus: int) -> list[str]:
    if not isinstance(genus, Integral) or genus < 2:
        raise SkeletonError(f"{series} skeletons have an integer genus of 2 or more, not {quoted(genus)}")
    if genus > MAX_GENUS[series]:
        raise LimitError(f"{series} skeletons are listed up to genus {MAX_GENUS[series]}")
    return _lines(series, int(genus))


@cache
def _lines(series: str, genus: int) -> list[str]:
    """Each is `=` and a well-known name, or two hex digits for each edge and then, after a colon, the weights."""
    lines = (TABLES / f"{series}-{genus}.txt").read_text(encoding="ascii").split()
    return _lines("trivalent", genus) + lines if series == "stable" else lines
