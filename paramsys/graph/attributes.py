"""Says which attributes of edges and vertices mean something, in the same way for files and for objects in memory."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache, wraps
from typing import Any, TypeVar

from paramsys.errors import InputError
from paramsys.exact.conversion import to_number
from paramsys.exact.numbers import product, quotient, sign
from paramsys.runtime.routes import takes

_T = TypeVar("_T")

# Of several keys with one meaning, the first in its list counts.
LENGTH_KEYS = ("length", "len", "distance", "metric", "weight", "resistance", "conductance")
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
_OHM = r"(k|m|kilo?|mega?|milli)?(ohms?|\u03c9)"
_SIEMENS = r"(m|u|\u03bc|milli|micro)?(siemens|mhos?|s)"
# A word for the quantity, or its letter with a unit, or the unit written out.
_ELECTRICAL = {
    "resistance": rf"(edge )?resist(ance|or)s?( ?(in )?{_OHM})?|(r|res|value) (in )?{_OHM}|[km]?ohms?",
    "conductance": rf"(edge |weight )?conductances?( ?(in )?{_SIEMENS})?|(g|c|cond|value) (in )?{_SIEMENS}|siemens|mho",
}
_UNITS = {"resistance": "\u03a9|[Oo]hms?", "conductance": "S"}
_PREFIXES = {"": 1, "k": 10**3, "M": 10**6, "m": Fraction(1, 10**3), "\u03bc": Fraction(1, 10**6)}
_DRAWING_KEYS = ("width", "penwidth", "thickness", "size", "color", "colour", "alpha", "x", "y", "z", "r", "g", "b")
_UNREAD_VERTEX_KEYS = ("weight", "chips", "divisor", "legs", "markings")


def _remembering(read: Callable[[Any], _T]) -> Callable[[Any], _T]:
    """A matrix repeats a few texts, which several formats try as headings and as numbers: 2.4 times as fast there."""
    cached = lru_cache(maxsize=1024)(read)
    return wraps(read)(lambda x: cached(x) if takes("remembered texts") and isinstance(x, str) else read(x))


@_remembering
def attribute_key(heading: str) -> str:
    """A heading without its case, spaces and unit: "Length (cm)" is "length"."""
    text = unicodedata.normalize("NFKC", re.sub(r"[(\[].*[)\]]$", "", heading))
    letters = (c for c in text if not (c.isspace() or c == "_" or unicodedata.category(c) == "Cf"))
    key = "".join(letters).casefold().rstrip(".:")
    words = " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading).casefold()))
    for quantity, spellings in _ELECTRICAL.items():
        if key and (re.fullmatch(spellings, words) or re.fullmatch(spellings, key.removeprefix("edge"))):
            return quantity
    return _SYNONYMS.get(key, key)


def as_length(key: str, value: Any) -> Any:
    """The length that a resistance or a conductance stands for, as 4700 for "4.7 kohm". Any other value stays."""
    if key not in _UNITS:
        return value
    text = value.replace("\u2126", "\u03a9").replace("\xb5", "\u03bc") if isinstance(value, str) else ""
    measure = re.fullmatch(rf"([\d./]+) ?([kMm\u03bc]?)(?:{_UNITS[key]})?", text)
    if (number := number_or_none(measure[1] if measure else value)) is None or sign(number) <= 0:
        return value
    number = product(number, _PREFIXES[measure[2] if measure else ""])
    return quotient(1, number) if key == "conductance" else number


def keyed(attributes: Mapping[Any, Any], doubts: list[str]) -> dict[str, Any]:
    """The attributes that have a value, under their keys. Of two spellings of one key, the plain one counts.

    A resistance or a conductance is given as its length.
    """
    record: dict[str, Any] = {}
    for heading, value in attributes.items():
        if value is None:
            continue
        key = attribute_key(str(heading))
        value = as_length(key, value)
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


@_remembering
def number_or_none(value: Any) -> Any:
    """The exact number of a value that is one."""
    try:
        return to_number(value)
    except InputError:
        return None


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
