"""Critical groups, dense graphs and the limit."""

import random
from fractions import Fraction
from math import comb, prod

import networkx as nx
import pytest
import sympy
from flint import fmpz_mat

import paramsys as ps
from paramsys.exact import integer_systems
from paramsys.runtime.routes import switched
from paramsys.torus import critical_group as smith


def by_flint(graph):
    matrix = nx.to_numpy_array(graph, dtype=int)
    laplacian = [[sum(row) * (i == j) - entry for j, entry in enumerate(row)] for i, row in enumerate(matrix.tolist())]
    diagonal = fmpz_mat(laplacian).snf()
    return tuple(int(diagonal[i, i]) for i in range(len(graph)) if diagonal[i, i] > 1)


@pytest.mark.parametrize("n", [3, 4, 9, 70])
def test_complete_graphs(n):
    assert ps.critical_group(f"K{n}") == (n,) * (n - 2)
    assert ps.resistance(f"K{n}", 1, 2, metric="unit") == Fraction(2, n)
    assert ps.jacobian(f"K{n}", metric="unit").determinant == n ** (n - 2)
    assert ps.jacobian(f"K{n}", metric="unit").order({1: 1, 2: -1}) == n


@pytest.mark.parametrize(("m", "n"), [(2, 5), (4, 6), (7, 7), (12, 30)])
def test_complete_bipartite_graphs(m, n):
    """Lorenzini's decomposition, prime by prime."""

    def powers(orders):
        return sorted(p**k for order in orders for p, k in sympy.factorint(order).items())

    assert powers(ps.critical_group(nx.complete_bipartite_graph(m, n))) == powers(
        [m] * (n - 2) + [n] * (m - 2) + [m * n]
    )


@pytest.mark.parametrize("n", [3, 4, 11, 12, 200, 201])
def test_wheels(n):
    """Biggs's groups, in Lucas and Fibonacci numbers."""
    expected = (sympy.lucas(n),) * 2 if n % 2 else (sympy.fibonacci(n), 5 * sympy.fibonacci(n))
    assert ps.critical_group(nx.wheel_graph(n + 1)) == expected


def test_cubes_and_chains():
    assert ps.critical_group("cube") == (2, 8, 24)
    group = ps.critical_group(nx.hypercube_graph(8))
    assert (len(group), group[-1]) == (127, 107520)
    assert prod(group) == prod((2 * k) ** comb(8, k) for k in range(1, 9)) // 2**8
    assert ps.critical_group("chain400") == (2,) * 400


@pytest.mark.parametrize("in_small_calls", [False, True])
def test_random_multigraphs_against_flint(monkeypatch, in_small_calls):
    if in_small_calls:
        monkeypatch.setattr(integer_systems, "ONE_CALL", 0)
        monkeypatch.setattr(smith, "_MOST_FILL", 20)
        for module in (integer_systems, smith):
            monkeypatch.setattr(module, "TILE", 6)
    for seed in range(150):
        draw = random.Random(seed)
        n = draw.randint(2, 20)
        edges = [(v, draw.randrange(v)) for v in range(1, n)]
        edges += [(draw.randrange(n), draw.randrange(n)) for _ in range(draw.randint(0, 3 * n))]
        copies = draw.choice([[1], [1, 1, 2], [2, 4, 6], [3, 9]])
        edges = [edge for edge in edges for _ in range(draw.choice(copies))]
        assert ps.critical_group(edges) == by_flint(nx.MultiGraph(edges))


@pytest.mark.parametrize("seed", range(10))
def test_a_dense_graph_against_its_subdivision(seed):
    """The first is solved by its vertices, and the second, which is the same metric graph, by its cycles."""
    draw = random.Random(seed)
    edges = [(0, 1), (1, 2), (2, 3), (3, 4), *((draw.randrange(4), draw.randrange(4)) for _ in range(12))]
    lengths = [Fraction(draw.randint(1, 50), draw.randint(1, 3)) for _ in edges]
    dense = ps.MetricGraph(edges, lengths)
    halves = [(end, 5 + i) for i, edge in enumerate(edges) for end in edge]
    sparse = ps.MetricGraph(halves, [length / 2 for length in lengths for _ in range(2)])
    masses = list(ps.canonical_measure(sparse).values())
    assert list(ps.canonical_measure(dense).values()) == [2 * mass for mass in masses[::2]]
    assert ps.resistance(dense).equals(ps.resistance(sparse).iloc[:5, :5])
    for question in (
        ps.tau_constant,
        lambda graph: ps.resistance(graph, 1, 4),
        lambda graph: ps.jacobian(graph).determinant,
        lambda graph: ps.jacobian(graph).order({0: 2, 2: -1, 4: -1}),
    ):
        assert question(dense) == question(sparse)


@pytest.mark.parametrize(
    "question",
    [
        ps.critical_group,
        ps.resistance,
        ps.tau_constant,
        ps.canonical_measure,
        lambda graph, **limit: ps.resistance(graph, 0, 1, **limit),
        lambda graph, **limit: ps.jacobian(graph, **limit).determinant,
        lambda graph, **limit: ps.jacobian(graph, **limit).period_matrix,
        lambda graph, **limit: ps.jacobian(graph, **limit).order({0: 1, 1: -1}),
        lambda graph, **limit: ps.jacobian(graph, **limit).break_divisor({0: graph.genus}),
    ],
)
def test_the_limit_does_not_depend_on_what_ran_before(question):
    graph = ps.MetricGraph(nx.random_regular_graph(4, 60, seed=1), "unit")
    question(graph)
    with pytest.raises(ps.LimitError, match="raise the limit with max_steps="):
        question(graph, max_steps=1)
    with pytest.raises(ps.InputError, match="max_steps must be"):
        question(graph, max_steps=-1)


@pytest.mark.parametrize("route", ["always", "never"])
@pytest.mark.parametrize(
    "shortcut",
    [
        "a known factor of the determinant",
        "a table of voltages",
        "dividing tau by the determinant",
        "equivalence by periods",
        "few rows without primes",
        "one long gcd",
        "residues in machine words",
        "solving by vertices",
        "the last circuit",
        "unit pivots",
    ],
)
def test_each_route_gives_the_values_of_k5(shortcut, route):
    graph = ps.MetricGraph("K5", "unit")
    with switched(never=["the last circuit"]), switched(**{route: [shortcut]}):
        assert ps.critical_group(graph) == (5, 5, 5)
        assert ps.resistance(graph, 1, 2) == Fraction(2, 5)
        assert set(ps.canonical_measure(graph).values()) == {Fraction(3, 5)}
        assert ps.tau_constant(graph) == Fraction(23, 50)
        assert ps.linear_equivalence(graph, {0: 5}, [1] * 5).principal_divisor() == graph.divisor([-4, 1, 1, 1, 1])


def test_hopeless_jobs_are_refused():
    with pytest.raises(ps.LimitError, match="spanning trees"):
        _ = ps.jacobian("K60").determinant
    with pytest.raises(ps.LimitError, match="max_steps"):
        ps.resistance(nx.grid_2d_graph(80, 80), (0, 0), (1, 1), metric="unit")
