"""The divisor classes of one degree on one block that meet some demands: one of them, or all."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from math import comb

from paramsys.divisors.demands import Demands
from paramsys.divisors.firing import Firing
from paramsys.divisors.trials import Constants
from paramsys.exact.combinations import Quick
from paramsys.loci.polytope import Polytope
from paramsys.loci.reduced_types import DivisorType, Sieve, listing_order
from paramsys.loci.search import RegionSearch
from paramsys.loci.type_space import Rooted, Survivor, TypeSpace
from paramsys.runtime.routes import takes
from paramsys.runtime.steps import Steps

_TYPES_FOR_A_FIRST_LOOK = 50_000


class BlockSearch:
    """A loopless graph with lengths. Its trials decide most types, and `RegionSearch` those in doubt and the pieces.

    On a lattice, the chips are at integer distances from the vertices, as those of a finite graph are.
    """

    def __init__(
        self, ends: Sequence[int], n_vertices: int, lengths: Sequence[Quick], is_lattice: bool, n_jobs: int | None
    ) -> None:
        self._sieve = Sieve(Firing(ends, n_vertices))
        self._lengths = lengths
        self._constants = Constants(lengths)
        self._open_edges = [edge for edge, length in enumerate(lengths) if not is_lattice or length > 1]
        self._is_lattice = is_lattice
        self._n_jobs = n_jobs
        self._rooted: dict[int, Rooted] = {}
        self._found: dict[tuple[Demands, int], tuple[DivisorType, Polytope] | None] = {}

    def find(
        self, demands: Demands, degree: int, steps: Steps, is_hasty: bool = False
    ) -> tuple[DivisorType, Polytope] | None:
        """One divisor that meets the demands, as a type and a point. A hasty search looks only on the vertices."""
        if (demands, degree) in self._found:
            return self._found[demands, degree]
        base = best_base(self._sieve.firing, demands)
        n_free = max(0, degree - demands[base][-1])
        is_large = comb(len(demands) + len(self._open_edges) + n_free, n_free) > _TYPES_FOR_A_FIRST_LOOK
        found = None
        # To try first the types with all their chips on the vertices is 3 times as fast with unit lengths.
        if is_hasty or (self._open_edges and takes("vertices first", is_large)):
            found = self._first(demands, degree, base, [], steps)
        if found is None and not is_hasty:
            found = self._first(demands, degree, base, self._open_edges, steps)
        if found is not None or not is_hasty:
            self._found[demands, degree] = found
        return found

    def types(self, demands: Demands, degree: int, steps: Steps, base: int | None = None) -> list[DivisorType]:
        """The types, reduced at this base or at the best one, that have a class that meets the demands; or may have."""
        base = best_base(self._sieve.firing, demands) if base is None else base
        survivors = self._survivors(demands, degree, base, self._open_edges, steps, seeks_one=False)
        return sorted((survivor.divisor_type for survivor in survivors), key=listing_order)

    def regions(
        self, divisor_type: DivisorType, demands: Demands, steps: Steps, within: Polytope | None = None
    ) -> list[Polytope]:
        """Disjoint parts of the type's box, or of a part of that, whose union is where it meets the demands."""
        search: RegionSearch[Polytope] = RegionSearch(self._sieve, [(length,) for length in self._lengths], steps)
        return search.regions(divisor_type, demands, within or Polytope(len(divisor_type.edges)))

    def _first(
        self, demands: Demands, degree: int, base: int, open_edges: list[int], steps: Steps
    ) -> tuple[DivisorType, Polytope] | None:
        with closing(self._survivors(demands, degree, base, open_edges, steps, seeks_one=True)) as survivors:
            for divisor_type, positions in survivors:
                if positions is None:
                    positions = next(self._points(divisor_type, demands, steps), None)
                if positions is not None:
                    steps.expect(None)
                    return divisor_type, Polytope.at(positions)
        return None

    def _points(self, divisor_type: DivisorType, demands: Demands, steps: Steps) -> Iterator[list[Quick]]:
        for region in self.regions(divisor_type, demands, steps):
            for point in region.integer_points() if self._is_lattice else [region.centre()]:
                steps.take()
                if point is not None:
                    yield point

    def _survivors(
        self, demands: Demands, degree: int, base: int, open_edges: list[int], steps: Steps, seeks_one: bool
    ) -> Generator[Survivor, None, None]:
        if base not in self._rooted:
            self._rooted[base] = Rooted(self._sieve.firing, base, self._constants, self._is_lattice)
        space = TypeSpace(self._rooted[base], demands, degree, open_edges, steps)
        return sifted(space, self._sieve, demands, steps, seeks_one, self._n_jobs)


def best_base(firing: Firing, demands: Demands) -> int:
    """The vertex that must hold the most chips, which leaves the fewest free."""
    return max(range(len(demands)), key=lambda vertex: (demands[vertex][-1], len(firing.around[vertex])))


def sifted(
    space: TypeSpace, sieve: Sieve, demands: Demands, steps: Steps, seeks_one: bool, n_jobs: int | None
) -> Generator[Survivor, None, None]:
    """The survivors, without those in doubt that the sieve refutes."""
    with closing(space.survivors(seeks_one, n_jobs)) as survivors:
        for survivor in survivors:
            chips, edges, _, _ = survivor.divisor_type
            if survivor.positions is None:
                steps.take(len(demands[0]) * (1 + len(chips) // 32))
            if survivor.positions is not None or sieve.may_meet(chips, frozenset(edges), demands):
                yield survivor
