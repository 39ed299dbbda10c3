"""Says which attributes of edges and vertices mean something, in the same way for files and for objects in memory."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from paramsys.errors import InputError
from paramsys.exact.conversion import to_number

# Of several keys with one meaning, the first in its list counts.
LENGTH_KEYS = ("length", "len", "distance", "metric", "weight")
MULTIPLICITY_KEYS = ("multiplicity", "mult", "count")
NAME_KEYS = ("name", "edge", "edgename")
FALLBACK_NAME_KEYS = ("label", "id", "edgeid", "key")
ATTRIBUTE_KEYS = (*LENGTH_KEYS, *MULTIPLICITY_KEYS, *NAME_KEYS, *FALLBACK_NAME_KEYS)
GENUS_KEYS = ("genus", "genera", "vertexweight")

_SYNONYMS = {
    "lengths": "length",
    "edgelength": "length",
    "edgelengths": "length",
    "weights": "weight",
    "edgeweight": "weight",
    "edgeweights": "weight",
    "multiplicities": "multiplicity",
    "vertexweights": "vertexweight",
}
_DRAWING_KEYS = ("width", "penwidth", "thickness", "size", "color", "colour", "alpha", "x", "y", "z", "r", "g", "b")
_UNREAD_VERTEX_KEYS = ("weight", "chips", "divisor", "legs", "markings")


@lru_cache(maxsize=1024)
def attribute_key(heading: str) -> str:
    """A heading without its case, spaces and unit: "Length (cm)" is "length"."""
    text = unicodedata.normalize("NFKC", re.sub(r"[(\[].*[)\]]$", "", heading))
    letters = (c for c in text if not (c.isspace() or c == "_" or unicodedata.category(c) == "Cf"))
    key = "".join(letters).casefold().rstrip(".:")
    return _SYNONYMS.get(key, key)


def keyed(attributes: Mapping[Any, Any], doubts: list[str]) -> dict[str, Any]:
    """The attributes that have a value, under their keys. Of two spellings of one key, the plain one counts."""
    record: dict[str, Any] = {}
    for heading, value in attributes.items():
        if value is None:
            continue
        key = attribute_key(str(heading))
        if key in record and key in (*ATTRIBUTE_KEYS, *GENUS_KEYS) and str(record[key]) != str(value):
            doubts.append(f"the attribute {key!r} is there in two spellings, and only one is read")
        if key not in record or heading == key:
            record[key] = value
    return record


def unread_numbers(records: Iterable[Mapping[str, Any]]) -> list[str]:
    """The keys of the numbers that edges carry under a name that means nothing here."""
    known = {*ATTRIBUTE_KEYS, *_DRAWING_KEYS}
    samples = {key: value for record in records for key, value in record.items() if key not in known}
    return [key for key, value in samples.items() if number_or_none(value) is not None]


def number_or_none(value: Any) -> Any:
    """The exact number of a value that is one."""
    return _of_text(value) if isinstance(value, str) else _converted(value)


def _converted(value: Any) -> Any:
    try:
        return to_number(value)
    except InputError:
        return None


# A matrix repeats a few texts many times, and is looked at by several formats.
_of_text = lru_cache(maxsize=1024)(_converted)


def vertex_genera(vertices: Mapping[Any, Mapping[Any, Any]], doubts: list[str]) -> dict[Any, Any] | None:
    """The weights that the attributes of some vertices state, if any."""
    genera = {}
    for vertex, attributes in vertices.items():
        record = keyed(attributes, doubts)
        stated = next((record[key] for key in GENUS_KEYS if key in record), None)
        if stated is not None and str(stated).lower() not in ("", "nan"):  # igraph's value where none was set
            genera[vertex] = stated
        for key in _UNREAD_VERTEX_KEYS:
            if key in record and str(record[key]) not in ("0", "0.0", "", "[]"):
                advice = "the weight of a vertex is called 'genus'" if key == "weight" else "give chips as a divisor"
                doubts.append(f"the vertex attribute {key!r} is not read; {advice}")
    return genera or None
