"""A graph as an electrical network, in integers or in polynomials, so that no division is needed until the end."""

from __future__ import annotations

import numbers
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, reduce
from math import comb, lcm
from operator import mul
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly_ctx, fmpz

from paramsys.errors import DivisorError, InputError, LimitError
from paramsys.exact.numbers import Number, is_rational, tidy
from paramsys.exact.polynomial_systems import TERM_WORK, Polynomial, n_terms, plain, polynomial_system
from paramsys.exact.work import DEFAULT_LIMIT, IN_PYTHON, NO_LIMIT, Limit, product_work, words
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph, as_metric_graph, has_own_lengths, refuse_own_divisor
from paramsys.graph.points import Point
from paramsys.graph.skeleton import Skeleton, as_skeleton
from paramsys.network.cycles import Cycles
from paramsys.network.kirchhoff import ByCycles, ByVertices, between, kirchhoff
from paramsys.runtime.routes import takes

MOST_TERMS = 100_000
_MOST_TERMS_TO_RATIONALIZE = 4
"""Past this, to clear a denominator of roots makes the formula longer."""
_MOST_VERTICES_OF_A_TABLE = 500
_CYCLES_OF_A_SAMPLE = 60
_TERM_IN_SYMPY = 200_000
"""The work of writing one term of a formula."""


class _LowestTerms(NamedTuple):
    """`Fraction` takes these on trust, and so spares a second gcd of huge numbers."""

    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


class Network(ABC):
    """Kirchhoff's `laws` on a graph, and the way from their integers or polynomials to the user's numbers."""

    laws: ByCycles | ByVertices
    limit: Limit
    _n_pairs_asked = 0

    @staticmethod
    def of(cycles: Cycles, lengths: Sequence[Number], limit: Limit) -> Network:
        """For any lengths or symbols."""
        return (_InIntegers if all(map(is_rational, lengths)) else _InPolynomials)(lengths, cycles, limit)

    @abstractmethod
    def admit(self, job: str, n_values: int = 0, n_products: int = 0) -> None:
        """Refuse a stage that finishes so many values and multiplies so many pairs, if it is past the limit."""

    @abstractmethod
    def values(self, tops: Sequence[Any], bottom: Any, degree: int) -> list[Number]:
        """The finished quotients, which have this degree in the lengths."""

    def value(self, top: Any, bottom: Any, degree: int) -> Number:
        """One such."""
        return self.values([top], bottom, degree)[0]

    def resistance(self, one: int, other: int) -> Number:
        """Between two vertices. Once some pairs have been asked for, all the voltages are found at once."""
        laws, n = self.laws, len(self.laws.cycles.leaving)
        self._n_pairs_asked += 1
        n_solutions_of_a_table = 2 + (n // 4 if isinstance(laws, ByVertices) else 0)
        pays = self._n_pairs_asked > n_solutions_of_a_table and n <= _MOST_VERTICES_OF_A_TABLE
        if takes("a table of voltages", pays):  # 17 times as fast on 435 pairs
            with suppress(LimitError):  # one pair may be within the limit that the table is past
                return self.value(between(laws.voltages, one, other), laws.determinant, 1)
        chips = [(vertex == one) - (vertex == other) for vertex in range(n)]
        split = laws.split(list(map(mul, laws.cycles.flow(chips), laws.lengths)))
        return self.value(split.potential[one] - split.potential[other], split.denominator, 1)


class _InIntegers(Network):
    """Rational lengths, times their common denominator."""

    def __init__(self, lengths: Sequence[Number], cycles: Cycles, limit: Limit) -> None:
        self._factor = lcm(*(length.denominator for length in lengths))
        self.laws = kirchhoff(cycles, [int(length * self._factor) for length in lengths], limit)
        self.limit = limit

    def admit(self, job: str, n_values: int = 0, n_products: int = 0) -> None:
        self.laws.system.admit_adjugate()  # each such stage needs it, and its work is known before the determinant
        self.limit.admit((4 * n_values + n_products) * product_work(words(self.laws.determinant)), job)

    def values(self, tops: Sequence[Any], bottom: Any, degree: int) -> list[Number]:
        bottom *= self._factor**degree
        shared, whole = fmpz(bottom), int(bottom)
        # What any top shares with the bottom, it shares with the product of them all. 1.6 times as fast on a table.
        if takes("one long gcd"):
            shared = shared.gcd(reduce(lambda product, top: product * top % bottom, tops, fmpz(1)))
        pairs = (_LowestTerms(int(top // (common := shared.gcd(top))), whole // int(common)) for top in tops)
        return [tidy(Fraction(pair)) for pair in pairs]  # type: ignore[call-overload]


class _InPolynomials(Network):
    """Lengths that are symbols or irrational, as linear forms. Each symbol or irrational atom is a variable."""

    def __init__(self, lengths: Sequence[Number], cycles: Cycles, limit: Limit) -> None:
        from paramsys.exact.reals import terms

        expansions = [terms(length) for length in lengths]
        self._atoms = list(dict.fromkeys(atom for expansion in expansions for atom in expansion))
        genus = len(cycles.chords)
        if comb(genus + len(self._atoms) - 1, genus) > MOST_TERMS:
            if _has_too_many_trees(cycles, limit):
                raise LimitError(
                    f"the exact answer would have more than {MOST_TERMS:,} terms, as many as the graph has spanning "
                    "trees. This limit is fixed; give rational lengths, or fewer different irrational ones."
                )
            limit = NO_LIMIT  # the fixed one takes its place
        self.limit = limit
        self._ring = fmpq_mpoly_ctx.get([("x", len(self._atoms))], "lex")
        variables = dict(zip(self._atoms, self._ring.gens(), strict=True))
        forms = [
            Polynomial(sum(fmpq(c.numerator, c.denominator) * variables[atom] for atom, c in expansion.items()))
            for expansion in expansions
        ]
        limit.admit((genus**3 + cycles.n_overlaps) * IN_PYTHON, f"a formula for {genus:,} cycles")
        system = polynomial_system(cycles.periods(forms), Polynomial(self._ring.constant(1)), limit)
        self.laws = ByCycles(cycles, forms, system, limit)

    def admit(self, job: str, n_values: int = 0, n_products: int = 0) -> None:
        size = n_terms(self.laws.determinant)
        self.limit.admit(n_values * size * _TERM_IN_SYMPY + n_products * (IN_PYTHON + size**2 * TERM_WORK), job)

    def values(self, tops: Sequence[Any], bottom: Any, degree: int) -> list[Number]:
        return [self._quotient(top, bottom) for top in tops]

    def _quotient(self, top: Any, bottom: Any) -> Number:
        import sympy

        top, bottom = (self._ring.constant(1) * plain(part) for part in (top, bottom))
        common = top.gcd(bottom)
        top, bottom = (self._formula(part / common) for part in (top, bottom))
        if not bottom.is_number or len(sympy.Add.make_args(bottom)) > _MOST_TERMS_TO_RATIONALIZE:
            return top / bottom
        simple = sympy.radsimp(top / bottom)
        return tidy(sympy.expand(simple) if sympy.denom(simple).is_Rational else simple)

    def _formula(self, polynomial: Any) -> Any:
        import sympy

        def term(exponents: Sequence[int], c: fmpq) -> Any:
            powers = (atom ** int(power) for atom, power in zip(self._atoms, exponents, strict=True) if power)
            return sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *powers)

        return sympy.Add(*(term(*pair) for pair in polynomial.terms()))


def _has_too_many_trees(cycles: Cycles, limit: Limit) -> bool:
    """A subgraph has no more spanning trees than the graph, so a large graph is seldom counted in full."""
    ends, n = cycles.ends, len(cycles.leaving)
    edges = [*(half >> 1 for half in cycles.tree), *cycles.chords[:_CYCLES_OF_A_SAMPLE]]
    sample = Cycles([ends[2 * edge + end] for edge in edges for end in (0, 1)], n)
    # 60 times as fast on a cubic graph of 2,000 vertices.
    graphs = (sample, cycles) if takes("counting the trees of a subgraph") else (cycles,)
    return any(kirchhoff(some, [1] * len(some.through), limit).determinant > MOST_TERMS for some in graphs)


class Circuit:
    """What a user asks about: a metric graph, or a skeleton whose lengths are symbols. Then `graph` is None."""

    _last: Circuit | None = None

    def __init__(self, given: MetricGraph | Skeleton, limit: Limit = DEFAULT_LIMIT) -> None:
        self.given = given
        self.limit = limit
        self.graph = given if isinstance(given, MetricGraph) else None
        self.skeleton = as_skeleton(given)
        self.cycles = Cycles.of(self.skeleton)

    @staticmethod
    def read(graph: Any, metric: Any, max_steps: Any) -> Circuit:
        """A user's arguments. The last graph is remembered, which makes 435 resistances 30 times as fast."""
        refuse_own_divisor(graph)
        graph = list(graph) if isinstance(graph, Iterator) else graph
        has_lengths = metric is not None or has_own_lengths(graph)
        given, last = as_metric_graph(graph, metric) if has_lengths else as_skeleton(graph), Circuit._last
        limit = Limit.read(max_steps)
        if not takes("the last circuit") or last is None or last.limit != limit or not _is_same(last.given, given):
            Circuit._last = last = Circuit(given, limit)
        return last

    def __reduce__(self) -> tuple[Any, ...]:
        return Circuit, (self.given, self.limit)

    @cached_property
    def lengths(self) -> tuple[Number, ...]:
        """The lengths, or the symbols that are named after the edges."""
        if self.graph is not None:
            return self.graph.lengths
        from paramsys.exact.symbols import edge_symbol

        return tuple(map(edge_symbol, self.skeleton.edge_names))

    @cached_property
    def network(self) -> Network:
        """The graph as an electrical network."""
        return Network.of(self.cycles, self.lengths, self.limit)

    def point(self, point: Any) -> Any:
        """A user's point, in normal form."""
        return self.graph.point(point) if self.graph else _without_distance(self.skeleton.point(point))

    def divisor(self, divisor: Any, degree: int, purpose: str) -> Divisor:
        """A user's divisor in normal form, which must have this degree."""
        chips = self.given.divisor(divisor)
        if self.graph is None:
            for point in chips:
                _without_distance(point)
        if chips.degree != degree:
            raise DivisorError(
                f"{purpose} needs a divisor of degree {degree}, but this one has degree {chips.degree}. "
                "Add or subtract a multiple of a base point."
            )
        return chips

    def with_lengths(self, purpose: str) -> MetricGraph:
        """The metric graph, for what no one formula gives."""
        if self.graph is None:
            raise InputError(f"{purpose} depends on the lengths in a way that no formula gives, so it needs a metric")
        return self.graph


def _is_same(one: MetricGraph | Skeleton, other: MetricGraph | Skeleton) -> bool:
    return one is other or (one == other and repr(one) == repr(other))


def _without_distance(point: Any) -> Any:
    if isinstance(point, Point):
        raise DivisorError(
            f"the graph has no lengths, so {point} may lie outside it; give a RelativePoint, or a metric"
        )
    return point
