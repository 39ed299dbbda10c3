"""The shortcuts of the search kernels: counts, lists, patterns, trials and types."""

import random
from collections.abc import Callable
from contextlib import suppress

import networkx as nx

import paramsys as ps

Work = Callable[[], object]


def cubic(n_vertices: int, high: int = 1) -> ps.MetricGraph:
    skeleton, draw = ps.Skeleton(nx.random_regular_graph(3, n_vertices, 1)), random.Random(0)
    return ps.MetricGraph(skeleton, [draw.randint(1, high) for _ in skeleton.edges])


def small_tasks() -> Work:
    """The refusal of 3K on a banana of 11 edges"""

    def refused() -> None:
        with suppress(ps.LimitError):
            ps.linear_system("K7", range(1, 22), method="search", max_steps=10**10)

    return refused


def walk_from_debts() -> Work:
    """|D| for a divisor of degree 2 with debts, on a cubic graph of 200 vertices"""
    graph = cubic(200, 1000)
    return lambda: ps.linear_system(graph, divisor=[1] * 32 + [-1] * 30 + [0] * 138, method="search")


def list_before_gluing() -> Work:
    """|D| for 2 chips on a chain of 200 loops"""
    return lambda: ps.linear_system("chain200", divisor={0: 2}, method="search")


def products_by_flint() -> Work:
    """The counts of |K| on a chain of 35 loops"""
    return lambda: ps.linear_system("chain35", method="search")


def patterns_by_firing() -> Work:
    """The catalog of 2 chips on a cubic graph of 30 vertices"""
    skeleton = cubic(30).skeleton
    return lambda: ps.Catalog.build(skeleton, {0: 3}, n_jobs=1)


def trials() -> Work:
    """The gonality of a cubic graph of genus 6 with generic lengths"""
    graph = cubic(12, 1000)
    return lambda: ps.gonality(graph)


def rank_determining_sets() -> Work:
    """The rank of a chip on each of 20 vertices of a cubic graph of 40"""
    graph = cubic(40)
    return lambda: ps.rank(graph, [1] * 24 + [0] * 16)


def types_by_orbits() -> Work:
    """The gonality of the Pappus graph with unit lengths"""
    return lambda: ps.gonality(nx.desargues_graph(), metric="unit")


def lattice_points() -> Work:
    """The finite gonality of a cubic graph of 20 vertices, with each edge halved"""
    skeleton = cubic(20).skeleton
    return lambda: ps.finite_gonality(skeleton, subdivision=2)


def vertices_first() -> Work:
    """The gonality of the 4-cube with unit lengths"""
    return lambda: ps.gonality(nx.hypercube_graph(4), metric="unit")


CASES = {
    "small tasks": small_tasks,
    "walk from debts": walk_from_debts,
    "list before gluing": list_before_gluing,
    "products by FLINT": products_by_flint,
    "patterns by firing": patterns_by_firing,
    "trials": trials,
    "rank-determining sets": rank_determining_sets,
    "types by orbits": types_by_orbits,
    "lattice points": lattice_points,
    "vertices first": vertices_first,
}
