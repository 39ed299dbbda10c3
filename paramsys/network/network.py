"""A graph as an electrical network, in integers or in polynomials, so that no division is needed until the end."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import comb, lcm
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx, fmpz

from paramsys.base.arrays import Array
from paramsys.errors import LimitError
from paramsys.exact.integer_systems import objects
from paramsys.exact.numbers import Number, is_rational, tidy
from paramsys.exact.polynomial_systems import TERM_WORK, Polynomial, PolynomialSystem, n_terms, plain
from paramsys.exact.work import IN_PYTHON, NO_LIMIT, Limit, product_work, words
from paramsys.network.cycles import Cycles, direction
from paramsys.network.kirchhoff import ByCycles, ByVertices, kirchhoff

MOST_TERMS = 100_000
_MOST_TERMS_TO_RATIONALIZE = 4
_CYCLES_OF_A_SAMPLE = 60
_TERM_IN_SYMPY = 200_000
"""The work of writing one term of a formula."""


class _LowestTerms(NamedTuple):
    """`Fraction` takes these on trust, and so spares a second gcd of huge numbers."""

    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


class _Integers:
    """Rational lengths, times their common denominator."""

    def __init__(self, lengths: Sequence[Number], cycles: Cycles, limit: Limit) -> None:
        self._factor = lcm(*(length.denominator for length in lengths))
        integers = [int(length * self._factor) for length in lengths]
        self.lengths = list(map(fmpz, integers))
        self.laws = kirchhoff(cycles, integers, limit)
        self.limit = limit

    def value_work(self) -> int:
        """That of finishing one value."""
        return 4 * self.product_work()

    def product_work(self) -> int:
        """That of multiplying two values."""
        return product_work(words(self.laws.determinant))

    def value(self, top: Any, bottom: Any, degree: int) -> Number:
        """A quotient that has this degree in the lengths."""
        return self.values([top], bottom, degree)[0]

    def values(self, tops: Sequence[Any], bottom: Any, degree: int) -> list[Number]:
        """Many with one long gcd: what any top shares with the bottom, it shares with the product of them all."""
        bottom, product = bottom * self._factor**degree, fmpz(1)
        for top in tops:
            product = product * top % bottom
        shared, whole = product.gcd(bottom), int(bottom)
        pairs = (_LowestTerms(int(top // (common := shared.gcd(top))), whole // int(common)) for top in tops)
        return [tidy(Fraction(pair)) for pair in pairs]  # type: ignore[call-overload]


class _Polynomials:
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
        self.lengths = [
            Polynomial(sum(fmpq(c.numerator, c.denominator) * variables[atom] for atom, c in expansion.items()))
            for expansion in expansions
        ]
        limit.admit((genus**3 + cycles.n_overlaps) * IN_PYTHON, f"a formula for {genus:,} cycles")
        system = PolynomialSystem(cycles.periods(self.lengths), Polynomial(self._ring.constant(1)), limit)
        self.laws: ByCycles | ByVertices = ByCycles(cycles, self.lengths, system)

    def value_work(self) -> int:
        return n_terms(self.laws.determinant) * _TERM_IN_SYMPY

    def product_work(self) -> int:
        return IN_PYTHON + n_terms(self.laws.determinant) ** 2 * TERM_WORK

    def value(self, top: Any, bottom: Any, degree: int) -> Number:
        import sympy

        top, bottom = (self._ring.constant(1) * plain(part) for part in (top, bottom))
        common = top.gcd(bottom)
        top, bottom = (self._formula(part / common) for part in (top, bottom))
        if not bottom.is_number or len(sympy.Add.make_args(bottom)) > _MOST_TERMS_TO_RATIONALIZE:
            return top / bottom
        simple = sympy.radsimp(top / bottom)
        return tidy(sympy.expand(simple) if sympy.denom(simple).is_Rational else simple)

    def values(self, tops: Sequence[Any], bottom: Any, degree: int) -> list[Number]:
        return [self.value(top, bottom, degree) for top in tops]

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
    return any(kirchhoff(some, [1] * len(some.through), limit).determinant > MOST_TERMS for some in (sample, cycles))


class Network:
    """Each edge's resistance is its length. All values here are times the determinant, and `value` divides by that."""

    def __init__(self, cycles: Cycles, lengths: Sequence[Number], limit: Limit) -> None:
        self.cycles = cycles
        self.ring = (_Integers if all(map(is_rational, lengths)) else _Polynomials)(lengths, cycles, limit)
        self.lengths = self.ring.lengths
        self.n_pairs_asked = 0
        self._laws, self._limit = self.ring.laws, self.ring.limit

    @property
    def determinant(self) -> Any:
        """That of the period matrix."""
        return self._laws.determinant

    @property
    def is_dense(self) -> bool:
        """Whether the unknowns are the voltages, and not the currents round the cycles."""
        return isinstance(self._laws, ByVertices)

    def admit(self, job: str, n_values: int = 0, n_products: int = 0) -> None:
        """Refuse a stage that finishes so many values and multiplies so many pairs, if it is past the limit.

        Each such stage needs the adjugate, whose work is known soonest.
        """
        if isinstance(self.ring, _Integers):
            self._laws.system.admit_adjugate()
        work = n_values * self.ring.value_work() + n_products * self.ring.product_work()
        self._limit.admit(work, job)

    def value(self, scaled: Any, degree: int) -> Number:
        """The number or the formula that has this degree in the lengths."""
        return self.ring.value(scaled, self.determinant, degree)

    def resistance(self, one: int, other: int) -> Number:
        """The length of the tree's path, less what the cycles take of its energy. This one is a finished value."""
        chips = [(vertex == one) - (vertex == other) for vertex in range(len(self.cycles.leaving))]
        split = self._laws.split(list(map(mul, self.cycles.flow(chips), self.lengths)))
        return self.ring.value(split.potential[one] - split.potential[other], split.denominator, 1)

    @cached_property
    def voltages(self) -> list[Array]:
        """The voltage at each vertex, for a unit current from each vertex to the root."""
        if isinstance(self._laws, ByVertices):
            return list(self._laws.voltages())
        cycles, n = self.cycles, len(self.cycles.leaving)
        self._limit.admit(4 * n * len(self.lengths) * IN_PYTHON, f"the voltages of {n:,} vertices")
        in_tree = np.array([cycles.flow([int(v == source) for v in range(n)]) for source in range(n)], object).T
        circulating, determinant = cycles.combined(self._currents.T), objects([self.determinant])
        drops = {
            edge: (in_tree[edge] * determinant - circulating[edge]) * objects([self.lengths[edge]])
            for edge in (half >> 1 for half in cycles.tree)
        }
        return cycles.heights(drops, np.zeros(n, object))

    def from_voltages(self, one: int, other: int) -> Any:
        """The resistance between two vertices."""
        voltages = self.voltages
        return voltages[one][one] + voltages[other][other] - 2 * voltages[one][other]

    @cached_property
    def to_root(self) -> list[Any]:
        """The resistance between each vertex and the root."""
        if self.is_dense:
            return [row[vertex] for vertex, row in enumerate(self.voltages)]
        away = {half >> 1: direction(half) * self.lengths[half >> 1] for half in self.cycles.tree}
        depths = self.cycles.heights(away)
        return [
            self.determinant * depth - sum(x * y)
            for depth, x, y in zip(depths, self._images, self._currents, strict=True)
        ]

    @cached_property
    def masses(self) -> list[Any]:
        """The canonical measure of each edge: the share of a current between its ends that goes another way."""
        ends = self.cycles.ends
        if self.is_dense:
            resistances = map(self.from_voltages, ends[::2], ends[1::2])
            return [self.determinant - r // length for r, length in zip(resistances, self.lengths, strict=True)]
        currents, chords = self._currents, set(self.cycles.chords)
        masses = []
        for edge, cycles in enumerate(self.cycles.through):
            head, tail = currents[ends[2 * edge + 1]], currents[ends[2 * edge]]
            masses.append(
                sum(sign * (head[i] - tail[i]) for i, sign in cycles) + self.determinant * int(edge in chords)
            )
        return masses

    @cached_property
    def _images(self) -> Array:
        """The Abel-Jacobi image of each vertex less the root, one a row."""
        self._limit.admit(10 * len(self.lengths) * len(self.cycles.chords) * IN_PYTHON, "the currents in the edges")
        steps = np.zeros((len(self.lengths), len(self.cycles.chords)), object)
        for edge, cycles in enumerate(self.cycles.through):
            for cycle, sign in cycles:
                steps[edge, cycle] = sign * self.lengths[edge]
        return np.array(self.cycles.heights(steps, np.zeros(steps.shape[1], object)))

    @cached_property
    def _currents(self) -> Array:
        """For each vertex, the current round each cycle when a unit flows between it and the root."""
        cycles, genus = self.cycles, len(self.cycles.chords)
        if not self._images.size or isinstance(self._laws, ByVertices):
            return self._images
        rows = cycles.combined(self._laws.adjugate())
        steps = [row * objects([length]) for row, length in zip(rows, self.lengths, strict=True)]
        return np.array(cycles.heights(steps, np.zeros(genus, object)))
