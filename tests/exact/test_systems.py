"""The algebra that goes in short calls, against FLINT's in one call. Tiles and calls are made small."""

import random

import pytest
from flint import fmpq, fmpq_mpoly_ctx, fmpz_mat

from paramsys.exact import integer_systems, polynomial_systems
from paramsys.exact.integer_systems import definite_system
from paramsys.exact.polynomial_systems import Polynomial, exact_quotient
from paramsys.exact.work import NO_LIMIT
from paramsys.runtime.routes import switched
from paramsys.torus.critical_group import invariant_factors

FIRST_PRIME = 2**62 - 57


@pytest.mark.parametrize("n", [1, 2, 7, 16, 23])
@pytest.mark.parametrize("size", [2, 10**30])
@pytest.mark.parametrize("factor", [1, FIRST_PRIME])
@pytest.mark.parametrize("route", ["always", "never"])
def test_integer_systems(monkeypatch, n, size, factor, route):
    monkeypatch.setattr(integer_systems, "ONE_CALL", 0)
    monkeypatch.setattr(integer_systems, "TILE", 5)
    draw = random.Random(n)
    root = fmpz_mat([[draw.randint(-size, size) for _ in range(n + 3)] for _ in range(n)])
    matrix = root * root.transpose() * factor
    with switched(**{route: ["few rows without primes"]}):
        system = definite_system(matrix.tolist(), NO_LIMIT)
    for column in ([draw.randint(-9, 9) for _ in range(n)], [0] * n):
        numerators, denominator = system.solve(column)
        assert [fmpq(top, denominator) for top in numerators] == matrix.solve(fmpz_mat(n, 1, column)).entries()
    assert system.determinant == matrix.det()
    adjugate = (matrix.inv() * matrix.det()).numer_denom()[0]
    found = system.upper_adjugate(max(map(abs, adjugate.entries())))
    assert all(found[i, j] == adjugate[i, j] for j in range(n) for i in range(j + 1))


@pytest.mark.parametrize("seed", range(20))
def test_polynomials_in_parts(monkeypatch, seed):
    monkeypatch.setattr(polynomial_systems, "ONE_CALL", 0)
    draw, ring = random.Random(seed), fmpq_mpoly_ctx.get([("x", 3)], "lex")
    one, two = (
        ring.from_dict({tuple(draw.choices(range(4), k=3)): fmpq(draw.randint(1, 9), 2) for _ in range(6)})
        for _ in range(2)
    )
    product = Polynomial(one) * Polynomial(two)
    assert product.plain == one * two
    assert (product / Polynomial(two)).plain == one
    assert exact_quotient(product + 1, Polynomial(two)) is None


def test_invariant_factors_of_a_sum():
    assert invariant_factors([4, 6, 1, 9, 2, 5]) == [180, 6, 2]
