"""The shortcuts of exact/, graph/, network/, torus/ and divisors/."""

import random
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import combinations

import networkx as nx

import paramsys as ps
from paramsys.divisors.reduction import greatest_slopes
from paramsys.graph.skeleton import half_edge_ends

Work = Callable[[], object]
DRAW = random.Random(0)


def drawn(graph: str | nx.Graph, longest: int = 1000) -> ps.MetricGraph:
    """With new lengths each time, since the last graph's solution is kept."""
    skeleton = ps.Skeleton.named(graph) if isinstance(graph, str) else ps.Skeleton(graph)
    return ps.MetricGraph(skeleton, [DRAW.randint(1, longest) for _ in skeleton.edges])


def cubic(n_vertices: int) -> nx.Graph:
    return nx.random_regular_graph(3, n_vertices, 0)


def equivalence() -> Work:
    """a divisor and its break divisor in genus 30"""
    graph = drawn(cubic(58))
    divisor = graph.divisor({0: 35, 1: -5})
    return partial(ps.linear_equivalence, divisor, ps.jacobian(graph).break_divisor(divisor))


def long_cycle() -> Work:
    """reducing a chip on each vertex of a cycle of 100 edges"""
    return partial(ps.reduced_divisor, drawn("C100", 10**18), [1] * 100, 50)


def many_chips() -> Work:
    """the greatest slopes for 3,000 chips on the Petersen graph"""
    graph = drawn("petersen")
    return partial(greatest_slopes, half_edge_ends(graph.skeleton).tolist(), graph.lengths, [3000] + [0] * 9)


def small_debts() -> Work:
    """a rank with three debts on a cubic graph of 200 vertices"""
    return partial(ps.rank, drawn(cubic(200)), {0: 3, 50: 3, 9: -1, 77: -1, 150: -1})


def easy_ranks() -> Work:
    """100 ranks of three chips on a cubic graph of 200 vertices"""
    graph = drawn(cubic(200))
    return lambda: [ps.rank(graph, {vertex: 1, 150: 1, 199: 1}) for vertex in range(100)]


def chain_rank() -> Work:
    """a rank in degree 14 on a chain of 16 loops"""
    return partial(ps.rank, ps.chain_of_loops(16, 3), {5: 14})


def complete_rank() -> Work:
    """a rank in degree 35 on K10"""
    return partial(ps.rank, drawn("K10", 1), [4] * 5 + [3] * 5)


def locus_on_a_tree() -> Work:
    """a Weierstrass locus on a tree of 255 vertices"""
    return partial(ps.weierstrass_locus, drawn(nx.balanced_tree(2, 7)), {0: 3})


def dense_resistance() -> Work:
    """one resistance on K30"""
    return partial(ps.resistance, drawn("K30"), 0, 1)


def many_resistances() -> Work:
    """435 resistances in genus 31, one at a time"""
    graph = drawn(cubic(60))
    return lambda: [ps.resistance(graph, *pair) for pair in combinations(range(30), 2)]


def all_resistances() -> Work:
    """the table of resistances in genus 100"""
    return partial(ps.resistance, drawn(cubic(198), 10**9))


def tau_formula() -> Work:
    """tau as a formula on the cube"""
    return partial(ps.tau_constant, "cube", max_steps=DRAW.randint(10**6, 10**7))  # a new limit meets no solution


def long_lengths() -> Work:
    """tau on K4 with lengths of 10,000 digits"""
    return partial(ps.tau_constant, drawn("K4", 10**10_000))


def large_determinant() -> Work:
    """the determinant in genus 301 with lengths up to 10^9"""
    graph = drawn(cubic(600), 10**9)
    return lambda: ps.jacobian(graph).determinant


def thin_resistance() -> Work:
    """one resistance on a chain of 2,400 loops"""
    return partial(ps.resistance, drawn("chain2400", 2), 0, 7)


def hopeless_formula() -> Work:
    """refusing a formula on a cubic graph of 1,000 vertices"""
    skeleton = ps.Skeleton(cubic(1000))

    def refusal() -> None:
        with suppress(ps.LimitError):
            ps.tau_constant(skeleton)

    return refusal


def grid_group() -> Work:
    """the critical group of a 20 x 20 grid"""
    return partial(ps.critical_group, nx.grid_2d_graph(20, 20))


def dense_group() -> Work:
    """the critical group of a graph of 300 vertices of valence 10"""
    return partial(ps.critical_group, nx.random_regular_graph(10, 300, 0))


def cube_group() -> Work:
    """the critical group of the 9-cube"""
    return partial(ps.critical_group, nx.hypercube_graph(9))


def plain_metrics() -> Work:
    """reading 10,000 metrics of integers on the cube"""
    cube, lengths = ps.Skeleton.named("cube"), list(range(1, 13))
    return lambda: [ps.MetricGraph(cube, lengths) for _ in range(10_000)]


CASES = {
    "equivalence by periods": equivalence,
    "chains as single edges": long_cycle,
    "reducing anew": many_chips,
    "paying small debts": small_debts,
    "a look at the highest pile": easy_ranks,
    "the last graph of a rank": easy_ranks,
    "forgetting finished sides": chain_rank,
    "rank by trials": complete_rank,
    "skipping bridges": locus_on_a_tree,
    "solving by vertices": dense_resistance,
    "a table of voltages": many_resistances,
    "the last circuit": many_resistances,
    "one long gcd": all_resistances,
    "dividing tau by the determinant": tau_formula,
    "few rows without primes": long_lengths,
    "a known factor of the determinant": large_determinant,
    "skipping zero tiles": thin_resistance,
    "counting the trees of a subgraph": hopeless_formula,
    "unit pivots": grid_group,
    "leaving dense pivots": dense_group,
    "residues in machine words": cube_group,
    "plain integer lengths": plain_metrics,
}
