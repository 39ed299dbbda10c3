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
from flint import fmpq, fmpq_mpoly_ctx, fmpz, fmpz_mat, nmod_mat

from paramsys._arrays import Array
from paramsys.errors import LimitError
from paramsys.exact.numbers import Number, is_rational, tidy
from paramsys.torus.cycles import Cycles, direction

MOST_TERMS = 100_000
_MOST_TERMS_TO_RATIONALIZE = 4


class _LowestTerms(NamedTuple):
    """`Fraction` takes these on trust, and so spares a second gcd of huge numbers."""

    numerator: int
    denominator: int


numbers.Rational.register(_LowestTerms)


class _Integers:
    """Rational lengths, times their common denominator."""

    def __init__(self, lengths: Sequence[Number]) -> None:
        self._factor = lcm(*(length.denominator for length in lengths))
        self.lengths = [fmpz(int(length * self._factor)) for length in lengths]

    def solve(self, matrix: list[list[Any]], columns: Array) -> tuple[Any, Array]:
        """The determinant, and the adjugate times the columns."""
        if not matrix:
            return fmpz(1), columns
        determinant = (square := fmpz_mat(matrix)).det()
        solution = square.solve(fmpz_mat(*columns.shape, columns.reshape(-1).tolist())) * determinant
        return determinant, _objects(solution.numer_denom()[0].entries()).reshape(columns.shape)

    def adjugate(self, matrix: list[list[Any]], determinant: Any) -> Array:
        """By residues, which is many times quicker than FLINT's inverse in lowest terms.

        No eigenvalue of the period matrix is below 1, so no entry of the adjugate passes the determinant.
        """
        square, primes, modulus, candidate = fmpz_mat(matrix), [], fmpz(1), fmpz(2**62 - 1)
        while modulus <= 2 * determinant:
            if candidate.is_prime() and determinant % candidate:
                primes.append(int(candidate))
                modulus *= candidate
            candidate -= 2
        upper = np.triu_indices(len(matrix))  # it is symmetric
        places = np.ravel_multi_index(upper, (len(matrix), len(matrix))).tolist()
        inverses = (nmod_mat(square, p).inv().entries() for p in primes)
        residues = fmpz_mat([[int(entries[place]) for place in places] for entries in inverses])
        weights = [modulus // p * (int(determinant % p) * pow(int(modulus // p), -1, p) % p) for p in primes]
        half = modulus // 2
        entries = [(entry + half) % modulus - half for entry in (fmpz_mat([weights]) * residues).entries()]
        adjugate = np.empty((len(matrix), len(matrix)), object)
        adjugate[upper] = adjugate.T[upper] = _objects(entries)
        return adjugate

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

    def __init__(self, lengths: Sequence[Number], cycles: Cycles) -> None:
        from paramsys.exact.reals import terms

        expansions = [terms(length) for length in lengths]
        self._atoms = list(dict.fromkeys(atom for expansion in expansions for atom in expansion))
        genus = len(cycles.chords)
        n_terms = comb(genus + len(self._atoms) - 1, genus)
        if n_terms > MOST_TERMS and fmpz_mat(cycles.periods([1] * len(lengths))).det() > MOST_TERMS:
            raise LimitError(
                f"the exact answer would have more than {MOST_TERMS:,} terms, as many as the graph has spanning trees. "
                "This limit is fixed; give rational lengths, or fewer different irrational ones."
            )
        self._ring = fmpq_mpoly_ctx.get([("x", len(self._atoms))], "lex")
        variables = dict(zip(self._atoms, self._ring.gens(), strict=True))
        self.lengths = [
            sum(fmpq(c.numerator, c.denominator) * variables[atom] for atom, c in expansion.items())
            for expansion in expansions
        ]

    def solve(self, matrix: list[list[Any]], columns: Array) -> tuple[Any, Array]:
        """Fraction-free elimination (Bareiss). The matrix is positive definite, so no pivot is 0."""
        rows, previous = [[*row, *more] for row, more in zip(matrix, columns, strict=True)], self._ring.constant(1)
        for k in range(len(rows)):
            pivot = rows[k]
            for i, row in enumerate(rows):
                if i != k:
                    rows[i] = [(pivot[k] * a - row[k] * b) / previous for a, b in zip(row, pivot, strict=True)]
            previous = pivot[k]
        return previous, _objects([entry for row in rows for entry in row[len(rows) :]]).reshape(columns.shape)

    def adjugate(self, matrix: list[list[Any]], determinant: Any) -> Array:
        return self.solve(matrix, np.eye(len(matrix), dtype=object))[1]

    def value(self, top: Any, bottom: Any, degree: int) -> Number:
        import sympy

        top, bottom = (self._ring.constant(1) * part for part in (top, bottom))
        common = top.gcd(bottom)
        top, bottom = (self._formula(part / common) for part in (top, bottom))
        if not bottom.is_number or len(sympy.Add.make_args(bottom)) > _MOST_TERMS_TO_RATIONALIZE:
            return top / bottom
        plain = sympy.radsimp(top / bottom)
        return tidy(sympy.expand(plain) if sympy.denom(plain).is_Rational else plain)

    def values(self, tops: Sequence[Any], bottom: Any, degree: int) -> list[Number]:
        return [self.value(top, bottom, degree) for top in tops]

    def _formula(self, polynomial: Any) -> Any:
        import sympy

        def term(exponents: Sequence[int], c: fmpq) -> Any:
            powers = (atom ** int(power) for atom, power in zip(self._atoms, exponents, strict=True) if power)
            return sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *powers)

        return sympy.Add(*(term(*pair) for pair in polynomial.terms()))


class Network:
    """Each edge's resistance is its length. All values here are times the determinant, and `value` divides by that."""

    def __init__(self, cycles: Cycles, lengths: Sequence[Number]) -> None:
        self.cycles = cycles
        self.ring = _Integers(lengths) if all(map(is_rational, lengths)) else _Polynomials(lengths, cycles)
        self.lengths = self.ring.lengths
        self.n_pairs_asked = 0

    @cached_property
    def determinant(self) -> Any:
        """That of the period matrix."""
        return self.solved(np.zeros((len(self.cycles.chords), 0), object))[0]

    def solved(self, columns: Array) -> tuple[Any, Array]:
        """The determinant, and the adjugate of the period matrix times these columns."""
        return self.ring.solve(self.cycles.periods(self.lengths), columns)

    def value(self, scaled: Any, degree: int) -> Number:
        """The number or the formula that has this degree in the lengths."""
        return self.ring.value(scaled, self.determinant, degree)

    def resistance(self, one: int, other: int) -> Any:
        """The length of the tree's path, less what the cycles take of its energy."""
        chips = [(vertex == one) - (vertex == other) for vertex in range(len(self.cycles.leaving))]
        flow = self.cycles.flow(chips)
        image = _objects(self.cycles.around(map(mul, flow, self.lengths)))
        determinant, solution = self.solved(image[:, None])
        return determinant * sum(map(mul, map(abs, flow), self.lengths)) - sum(image * solution[:, 0])

    @cached_property
    def voltages(self) -> list[Array]:
        """The voltage at each vertex, for a unit current from each vertex to the root."""
        cycles, n = self.cycles, len(self.cycles.leaving)
        in_tree = np.array([cycles.flow([int(v == source) for v in range(n)]) for source in range(n)], object).T
        circulating, determinant = cycles.combined(self._currents.T), _objects([self.determinant])
        drops = {
            edge: (in_tree[edge] * determinant - circulating[edge]) * _objects([self.lengths[edge]])
            for edge in (half >> 1 for half in cycles.tree)
        }
        return cycles.heights(drops, np.zeros(n, object))

    @cached_property
    def to_root(self) -> list[Any]:
        """The resistance between each vertex and the root."""
        away = {half >> 1: direction(half) * self.lengths[half >> 1] for half in self.cycles.tree}
        depths = self.cycles.heights(away)
        return [
            self.determinant * depth - sum(x * y)
            for depth, x, y in zip(depths, self._images, self._currents, strict=True)
        ]

    @cached_property
    def masses(self) -> list[Any]:
        """The canonical measure of each edge: the share of a current between its ends that goes another way."""
        ends, currents, chords = self.cycles.ends, self._currents, set(self.cycles.chords)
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
        steps = np.zeros((len(self.lengths), len(self.cycles.chords)), object)
        for edge, cycles in enumerate(self.cycles.through):
            for cycle, sign in cycles:
                steps[edge, cycle] = sign * self.lengths[edge]
        return np.array(self.cycles.heights(steps, np.zeros(steps.shape[1], object)))

    @cached_property
    def _currents(self) -> Array:
        """For each vertex, the current round each cycle when a unit flows between it and the root."""
        cycles, genus = self.cycles, len(self.cycles.chords)
        if not genus:
            return self._images
        rows = cycles.combined(self.ring.adjugate(cycles.periods(self.lengths), self.determinant))
        steps = [row * _objects([length]) for row, length in zip(rows, self.lengths, strict=True)]
        return np.array(cycles.heights(steps, np.zeros(genus, object)))


def _objects(elements: Sequence[Any]) -> Array:
    """NumPy would take a polynomial for a sequence."""
    return np.fromiter(elements, object, len(elements))
