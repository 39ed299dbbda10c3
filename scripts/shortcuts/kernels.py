"""The shortcuts of the search kernels: counts, lists, patterns, trials and types."""

import random
from collections.abc import Callable

import networkx as nx

import paramsys as ps

Work = Callable[[], object]


def cubic(n_vertices: int, high: int = 1) -> ps.MetricGraph:
    skeleton, draw = ps.Skeleton(nx.random_regular_graph(3, n_vertices, 1)), random.Random(0)
    return ps.MetricGraph(skeleton, [draw.randint(1, high) for _ in skeleton.edges])


def walk_from_debts() -> Work:
    """The counts of a divisor of degree 2 with debts, on a cubic graph of 200 vertices"""
    graph = cubic(200, 1000)
    return lambda: ps.linear_system(graph, divisor=[1] * 32 + [-1] * 30 + [0] * 138, method="search")


def list_before_gluing() -> Work:
    """The counts of 2 chips on a chain of 200 loops"""
    return lambda: ps.linear_system("chain200", divisor={0: 2}, method="search")


def products_by_flint() -> Work:
    """The counts of 20K on a chain of 4 loops"""
    return lambda: ps.linear_system("chain4", divisor="20K", method="search")


def patterns_by_firing() -> Work:
    """The catalog of 3 chips on the Heawood graph"""
    return lambda: ps.Catalog.build(nx.heawood_graph(), {0: 3}, n_jobs=1)


def trials() -> Work:
    """The gonality of a cubic graph of genus 7 with generic lengths"""
    graph = cubic(12, 1000)
    return lambda: ps.gonality(graph)


def rank_determining_sets() -> Work:
    """The rank of 3 chips on each end of a rung of a ladder of 60 rungs"""
    return lambda: ps.rank(nx.ladder_graph(60), {0: 3, 60: 3}, metric="unit")


def types_by_orbits() -> Work:
    """The gonality of the 4-cube with unit lengths"""
    return lambda: ps.gonality(nx.hypercube_graph(4), metric="unit")


def vertices_first() -> Work:
    """The gonality of a cubic graph of 24 vertices with unit lengths"""
    graph = cubic(24)
    return lambda: ps.gonality(graph)


CASES = {
    "walk from debts": walk_from_debts,
    "list before gluing": list_before_gluing,
    "products by FLINT": products_by_flint,
    "patterns by firing": patterns_by_firing,
    "trials": trials,
    "rank-determining sets": rank_determining_sets,
    "types by orbits": types_by_orbits,
    "vertices first": vertices_first,
}
