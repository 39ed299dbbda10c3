"""How the pieces of a locus fit together. See "Components" under "Brill-Noether loci" in docs/mathematics.md."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from operator import mul
from typing import NamedTuple

from paramsys.divisors.core_graph import core_of
from paramsys.divisors.firing import Firing, Inner
from paramsys.exact.combinations import Quick
from paramsys.exact.linear_algebra import Row, reduced
from paramsys.graph.divisor import Divisor
from paramsys.graph.skeleton import half_edge_ends
from paramsys.loci.piece import LocusPiece
from paramsys.loci.polytope import Polytope
from paramsys.loci.reduced_types import Sieve, less
from paramsys.loci.search import Form, RegionSearch, unit
from paramsys.runtime.steps import Steps

_Type = tuple[tuple[int, ...], frozenset[int]]


class _Family(NamedTuple):
    """Divisors that are reduced at `base`, whose positions on the edges are forms on a region."""

    chips: tuple[int, ...]
    inner: Inner
    region: Polytope
    base: int


class Arcs(NamedTuple):
    """A locus of dimension 1 as a graph. Its vertices are the single pieces, and then the ends that lie inside arcs."""

    classes: list[Divisor]
    stops: dict[int, list[int]]
    """For each piece of dimension 1, by its number, the classes along it from one end to the other."""


def joined_pieces(pieces: Sequence[LocusPiece], steps: Steps) -> list[list[LocusPiece]]:
    """The pieces of each component, in their order. A piece is joined to each piece that meets one of its faces."""
    from networkx.utils import UnionFind

    sets, n_left = UnionFind(), len(pieces)
    most = max((piece.dimension for piece in pieces), default=0)
    if most:
        atlas = _Atlas(pieces, steps)
        faces = (
            (number, face)
            for dimension in range(most)
            for number, piece in enumerate(pieces)
            if piece.dimension > dimension
            for face in piece._where.faces(dimension)
        )
        for number, face in faces:
            for other, region, positions in atlas.candidates(number, face):
                if sets[other] != sets[number] and atlas.overlap(other, region, positions) is not None:
                    sets.union(other, number)
                    n_left -= 1
            if n_left == 1:
                break
    found = defaultdict(list)
    for number, piece in enumerate(pieces):
        found[sets[number]].append(piece)
    return list(found.values())


def arcs_of(pieces: Sequence[LocusPiece], steps: Steps) -> Arcs:
    """The graph that the pieces of a locus of dimension 0 or 1 make."""
    singles = [number for number, piece in enumerate(pieces) if piece.dimension == 0]
    classes = [pieces[number].representative() for number in singles]
    arcs = [number for number, piece in enumerate(pieces) if piece.dimension == 1]
    if not arcs:
        return Arcs(classes, {})
    atlas = _Atlas(pieces, steps)
    marks = {number: [(pieces[number]._where.centre(), place)] for place, number in enumerate(singles)}

    def class_at(number: int, end: list[Quick]) -> int:
        other, point = atlas.locate(number, end)
        for known, place in marks.setdefault(other, []):
            if known == point:
                return place
        marks[other].append((point, len(classes)))
        classes.append(pieces[other]._at(point))
        return len(classes) - 1

    ends = {number: [(end, class_at(number, end)) for end in pieces[number]._where.ends()] for number in arcs}
    # Points of one line are in order along it once their positions are.
    return Arcs(classes, {n: [place for _, place in sorted(ends[n] + marks.get(n, []))] for n in arcs})


class _Atlas:
    """Finds the pieces that hold some classes. Each is filed by its type, under a vertex at which that is reduced."""

    def __init__(self, pieces: Sequence[LocusPiece], steps: Steps) -> None:
        self._pieces, self._steps = pieces, steps
        frame = pieces[0]._frame
        # A relabelled catalog numbers its core in its own way, so the ends are read from the frame.
        leader, vertex_of = core_of(frame.skeleton).leader, half_edge_ends(frame.skeleton).tolist()
        number = {leader[vertex]: i for i, vertex in enumerate(frame.vertices)}
        self._ends = [number[leader[vertex_of[half]]] for path in frame.paths for half in (path[0], path[-1] ^ 1)]
        self._n_edges = sum(tail != head for tail, head in zip(self._ends[::2], self._ends[1::2], strict=True))
        self._lengths = frame.lengths(pieces[0]._scale.values)
        self._sieve = Sieve(Firing(self._ends[: 2 * self._n_edges], len(number)))
        self._search: RegionSearch[Polytope] = RegionSearch(self._sieve, [(length,) for length in self._lengths], steps)
        self._of_type: dict[_Type, list[int]] = defaultdict(list)
        for place, piece in enumerate(pieces):
            self._of_type[_type_of(piece)].append(place)
        self._base_of = _few_bases(self._of_type, self._sieve)
        self._bases = sorted(set(self._base_of.values()))

    def candidates(self, number: int, face: Polytope) -> Iterator[tuple[int, Polytope, Inner]]:
        """Each piece whose type some classes on a face of this piece have, with where they do and their positions."""
        self._steps.take()
        piece, size = self._pieces[number], face.n_positions + 1
        # On a face, a chip may have arrived at an end of its path. It is then added to the divisor of the others.
        inner, on_loops, arrivals = Inner(), Inner(), []
        for i, path in enumerate(piece._paths):
            position = unit(size, i)
            rest = Form((*[0] * (size - 1), self._lengths[path])) - position
            at_end = [not any(reduced(form, face.equations)) for form in (position, rest)]
            if any(at_end):
                arrivals.append(self._ends[2 * path + at_end[1]])
            else:
                (inner if path < self._n_edges else on_loops)[path] = position
        families = [_Family(tuple(piece._chips), inner, face, self._base_of[_type_of(piece)])]
        for vertex in arrivals:
            families = [after for family in families for after in self._with_chip(family, vertex)]
        for base in self._bases:
            for chips, on_edges, region, _ in (moved for family in families for moved in self._moved(family, base)):
                positions = on_edges | on_loops
                if self._base_of.get(its_type := (chips, frozenset(positions))) == base:
                    yield from ((other, region, positions) for other in self._of_type[its_type])

    def overlap(self, number: int, region: Polytope, positions: Inner) -> Polytope | None:
        """The part of a region on which these positions are in a piece of their type."""
        self._steps.take()
        piece, size = self._pieces[number], region.n_positions + 1
        columns = [[positions[path][i] for path in piece._paths] for i in range(size)]

        def pulled_back(form: Row) -> Row:
            *coefficients, constant = (sum(map(mul, form, column)) for column in columns)
            return (*coefficients, constant + form[-1])

        zeros = [pulled_back(row) for _, row in piece._where.equations]
        return region.where(zeros, list(map(pulled_back, piece._where.positives)))

    def locate(self, number: int, corner: list[Quick]) -> tuple[int, list[Quick]]:
        """The piece that holds a corner of this one, and the positions there. A locus is closed, so there is one."""
        other, positions = next(
            (other, positions)
            for other, region, positions in self.candidates(number, Polytope.at(corner))
            if self.overlap(other, region, positions) is not None
        )
        forms = [positions[path] for path in self._pieces[other]._paths]
        return other, [sum(map(mul, form, corner), form[-1]) for form in forms]

    def _with_chip(self, family: _Family, vertex: int) -> list[_Family]:
        """Only from a reduced divisor are the firings few whatever the lengths, and a chip at the base keeps it so."""
        is_spoilt = self._sieve.cut(less(family.chips, vertex, -1), frozenset(family.inner), family.base)
        families = self._moved(family, vertex) if is_spoilt else [family]
        return [one._replace(chips=less(one.chips, vertex, -1)) for one in families]

    def _moved(self, family: _Family, base: int) -> list[_Family]:
        if family.base == base:
            return [family]
        chips, inner, region, _ = family
        found = self._search.reductions(chips, inner, region, region.n_positions, base)
        return [_Family(*one, base) for one in found]


def _few_bases(types: Iterable[_Type], sieve: Sieve) -> dict[_Type, int]:
    """For each type a vertex at which it is reduced. Each face is moved to every such vertex, so they are few."""
    base_of: dict[_Type, int] = {}
    while left := [one for one in types if one not in base_of]:
        bases = [vertex for vertex in range(len(sieve.firing.around)) if not sieve.cut(*left[0], vertex)]
        served = [{one: base for one in left if not sieve.cut(*one, base)} for base in bases]
        base_of |= sorted(served, key=len)[-1]
    return base_of


def _type_of(piece: LocusPiece) -> _Type:
    return tuple(piece._chips), frozenset(piece._paths)
