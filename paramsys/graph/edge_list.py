"""What a source states of a graph: its edges, with the names, lengths and multiplicities in their attributes."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from paramsys.base.messages import quoted
from paramsys.errors import InputError, LimitError, SkeletonError
from paramsys.exact.conversion import to_number
from paramsys.graph.attributes import (
    FALLBACK_NAME_KEYS,
    LENGTH_KEYS,
    MULTIPLICITY_KEYS,
    NAME_KEYS,
    keyed,
    number_or_none,
    unread_numbers,
    vertex_genera,
)

THIRD = "<third>"
"""The key of an edge's number that has no heading. It is a length, unless the user says otherwise."""

NUMBER_HEADINGS = "'length', 'resistance', 'conductance' or 'multiplicity'"
MAX_EDGES = 100_000


def check_size(n_edges: int) -> None:
    """Refuse a graph in a file that has too many edges."""
    if n_edges > MAX_EDGES:
        raise LimitError(f"a graph in a file may not have more than {MAX_EDGES:,} edges")


def setting(option: str, value: str) -> str:
    """An option of the graph readers, as messages spell it for the command line and for Python."""
    return f"--{'input-format' if option == 'format' else option} {value} ({option}={quoted(value)} in Python)"


class Edge(NamedTuple):
    """One entry of a source. `place` says where it stands there, for messages."""

    tail: Any
    head: Any
    attributes: Mapping[Any, Any]
    place: str


class Doubt(NamedTuple):
    """What was not read, or may have been meant otherwise, and the row of the file if it is about one."""

    text: str
    row: int | None = None

    def message(self, source: str = "") -> str:
        """The warning, said of a source such as a file."""
        place = ", ".join(filter(None, [source, "" if self.row is None else f"row {self.row}"]))
        return f"{place}: {self.text}" if place else self.text


@dataclass(frozen=True)
class EdgeList:
    """What a source states, as yet unchecked."""

    edges: Sequence[tuple[Any, Any]]
    edge_names: Sequence[Any] | None = None
    lengths: Sequence[tuple[Any, str]] | None = None
    """Each with its place in the source."""
    vertices: Sequence[Hashable] | None = None
    name: str | None = None
    reading: str = ""
    """How the source was read, in words for the user. No code may depend on them."""
    numbers: str | None = None
    """What the numbers with no heading were taken for, if there are any: "lengths", "multiplicities" or "keys"."""
    place: str = ""
    """Where it stands in a file of many graphs, if its number there does not say so best."""
    weights: Mapping[Any, Any] | None = None
    """The genus of each vertex that states one."""
    doubts: tuple[Doubt, ...] = ()
    """Each becomes a warning."""
    may_be_arcs: bool = True
    """False where the form of the source, such as a symmetric matrix, cannot state an edge twice."""

    @staticmethod
    def of(entries: Sequence[Edge], vertices: Iterable[Hashable] | None = None, numbers: str | None = None) -> EdgeList:
        """The edges, with the names, lengths and multiplicities that their attributes give.

        `vertices` may map each to its attributes. `numbers` says what a third number or a `weight` is.
        """
        doubts: list[str] = []
        entries = [edge._replace(attributes=keyed(edge.attributes, doubts)) for edge in entries]
        roles = _roles(entries, numbers, doubts)
        if roles.get("lengths") == THIRD:
            _refuse_symbols(entries)
        name_key, length_key, count_key = (roles.get(role, "") for role in ("names", "lengths", "multiplicities"))
        length_column = f"column {'length' if length_key == THIRD else length_key!r}"
        count_column = f"column {'multiplicity' if count_key == THIRD else count_key!r}"
        edges: list[tuple[Any, Any]] = []
        names: list[Any] = []
        lengths = []
        for tail, head, attributes, place in entries:
            count = read_multiplicity(attributes.get(count_key, 1), f"{place}, {count_column}") if count_key else 1
            if count != 1 and len(edges) + count > MAX_EDGES:
                raise LimitError(f"{place}: the multiplicities make more than {MAX_EDGES:,} edges")
            name = attributes.get(name_key)
            edges += [(tail, head)] * count
            names += [name if name is None or count == 1 else f"{name}_{i + 1}" for i in range(count)]
            lengths += [(attributes.get(length_key), f"{place}, {length_column}")] * count
        weights = vertex_genera(vertices, doubts) if isinstance(vertices, Mapping) else None
        sources = {THIRD: "the third number", "conductance": "1 over 'conductance'"}
        readings = [f"{role} from {sources.get(key, repr(key))}" for role, key in roles.items()]
        return EdgeList(
            edges,
            _completed(names) if name_key else None,
            lengths if length_key else None,
            None if vertices is None else list(vertices),
            reading=", ".join(readings + ["vertex weights from 'genus'"] * bool(weights)),
            numbers=next((role for role, key in roles.items() if key == THIRD), None),
            weights=weights,
            doubts=tuple(map(Doubt, dict.fromkeys(doubts))),
        )

    def doubting(self, *doubts: Doubt | str) -> EdgeList:
        """The same graph, with more doubts."""
        return replace(self, doubts=(*self.doubts, *(Doubt(x) if isinstance(x, str) else x for x in doubts)))

    def noting(self, reading: str) -> EdgeList:
        """The same, with more to say of how it was read."""
        return replace(self, reading=", ".join(filter(None, [self.reading, reading])))


def array_rows(array: Any) -> list[Any]:
    """An array as lists. A float32 stays the decimal that it prints as, which widening would change."""
    if str(getattr(array, "dtype", "")) in ("float16", "float32"):
        array = array.astype(str).astype(float)
    return array.tolist()


def has_items(value: Any) -> bool:
    """Whether a value has items, which an array of no dimensions only claims."""
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) != 0


def read_edge(row: Any, place: str) -> Edge:
    """A pair, Sage's triple, or one of NetworkX's edges with its data."""
    items = list(row) if has_items(row) and not isinstance(row, str | bytes | Mapping) else []
    if len(items) == 2:
        return Edge(items[0], items[1], {}, place)
    if len(items) == 3 and is_name(items[2]):
        return Edge(items[0], items[1], {"name": items[2]}, place)
    if len(items) == 3:
        return Edge(items[0], items[1], items[2] if isinstance(items[2], Mapping) else {THIRD: items[2]}, place)
    if len(items) == 4 and isinstance(items[3], Mapping):
        return Edge(items[0], items[1], {"key": items[2], **items[3]}, place)
    raise SkeletonError(f"{place} must be a pair (tail, head) or a triple (tail, head, length), not {row!r:.80}")


def is_name(label: Any) -> bool:
    """Whether the third item of an edge is its name, and not its length."""
    is_word = isinstance(label, str) and label.isidentifier() and label.lower() not in ("nan", "inf", "none")
    return is_word and number_or_none(label) is None


def arcs_of(source: EdgeList) -> list[tuple[Any, Any, Any]]:
    """Each edge as (tail, head, length), in a form that compares equal for equal arcs."""
    lengths = [number_or_none(value) for value, _ in source.lengths] if source.lengths else [None] * len(source.edges)
    return [(str(tail), str(head), length) for (tail, head), length in zip(source.edges, lengths, strict=True)]


def has_paired_arcs(source: EdgeList) -> bool:
    """Whether each edge has an opposite one, as in a symmetric digraph. A lone pair is just a cycle."""
    ends = {(str(tail), str(head)) for tail, head in source.edges if str(tail) != str(head)}
    if not source.may_be_arcs or len(ends) < 3 or any((head, tail) not in ends for tail, head in ends):
        return False
    arcs = Counter(arcs_of(source))
    return all(count == arcs[head, tail, length] for (tail, head, length), count in arcs.items())


def _roles(entries: Sequence[Edge], numbers: str | None, doubts: list[str]) -> dict[str, str]:
    """The key of the names, of the lengths and of the multiplicities, where there are any."""
    present = {key for edge in entries for key in edge.attributes}
    candidates = {"lengths": [*LENGTH_KEYS, THIRD], "multiplicities": list(MULTIPLICITY_KEYS)}
    if numbers == "multiplicities":
        candidates["lengths"] = [key for key in LENGTH_KEYS if key != "weight"]
        candidates["multiplicities"] += ["weight", THIRD]
    has_keys = THIRD in present and (numbers == "keys" or (numbers is None and _has_multigraph_keys(entries)))
    if has_keys:
        present.remove(THIRD)
    roles = {}
    if name_key := next((key for key in NAME_KEYS if key in present), None) or _fallback_name_key(entries):
        roles["names"] = name_key
    for role, keys in candidates.items():
        if stated := [key for key in keys if key in present]:
            roles[role] = stated[0]
            doubts += _overruled(entries, role, *stated)
    if numbers in candidates and numbers not in roles and (other := set(roles) & set(candidates)):
        raise SkeletonError(f"its numbers are headed {roles[other.pop()]!r}, so they are not read as {numbers}")
    for key in unread_numbers(edge.attributes for edge in entries):
        if key != THIRD:
            doubts.append(f"the edge attribute {key!r} is not read, as it is not {NUMBER_HEADINGS}")
    return roles | ({"keys": THIRD} if has_keys else {})


def _overruled(entries: Sequence[Edge], role: str, taken: str, *others: str) -> Iterator[str]:
    """A doubt for each other key with this role whose values differ from those that are taken."""
    for key in others:
        if any(str(edge.attributes.get(key)) != str(edge.attributes.get(taken)) for edge in entries):
            unread = "the third number" if key == THIRD else repr(key)
            yield f"the {role} are taken from {taken!r}, so {unread} is not read"


def _refuse_symbols(entries: Sequence[Edge]) -> None:
    """A word alone is the name of an edge, but where other edges have a length in its place, it is a symbol."""
    for edge in entries:
        if edge.attributes.keys() == {"name"}:
            raise SkeletonError(
                f"{edge.place}: lengths must be numbers, and not symbols such as {edge.attributes['name']!r}. Leave "
                "them out, and give numbers with --metric or in a MetricGraph."
            )


def _has_multigraph_keys(entries: Sequence[Edge]) -> bool:
    """Whether the third numbers count parallel edges from 0, as NetworkX's keys do. No length is 0."""
    for bundle in (frozenset, tuple):
        keys = defaultdict(list)
        for tail, head, attributes, _ in entries:
            keys[bundle((str(tail), str(head)))].append(str(attributes.get(THIRD)))
        if all(set(found) == set(map(str, range(len(found)))) for found in keys.values()):
            return True
    return False


def _fallback_name_key(entries: Sequence[Edge]) -> str | None:
    """The key of the labels or ids that can serve as names. Tools also fill these with counters and repeats."""
    for key in FALLBACK_NAME_KEYS:
        values = [edge.attributes.get(key) for edge in entries]
        texts = {value for value in values if isinstance(value, str) and value.strip()}
        if len(texts) == len(values) and not all(map(str.isdigit, texts)):
            return key
    return None


def _completed(names: Sequence[Any]) -> list[Any]:
    """The names, with the default one for each edge that has none, and underscores after it where it is taken."""
    taken = set(map(str, names))
    completed = list(names)
    for position, name in enumerate(names):
        if name is None:
            completed[position] = f"e{position}"
            while completed[position] in taken:
                completed[position] += "_"
    return completed


def read_entry(value: Any, place: str) -> Any:
    """An exact number, where True is 1."""
    if (number := int(value) if isinstance(value, bool) else number_or_none(value)) is not None:
        return number
    try:
        return to_number(value)
    except InputError as error:
        raise SkeletonError(f"{place}: {error}") from None


def read_multiplicity(value: Any, place: str, advice: str = "") -> int:
    """A number of parallel edges."""
    count = read_entry(value, place)
    if not isinstance(count, int) or count < 0:
        raise SkeletonError(f"{place}: a multiplicity counts parallel edges, so it cannot be {value}{advice}")
    return count
