"""The Jacobian of a finite graph."""

from __future__ import annotations

from collections import Counter

from paramsys.exact.smith import cyclic_orders, invariant_factors
from paramsys.exact.work import Limit
from paramsys.graph.blocks import Block, blocks
from paramsys.graph.skeleton import as_skeleton, half_edge_ends
from paramsys.graph.types import SkeletonLike


def critical_group(skeleton: SkeletonLike, *, max_steps: int | None = None) -> tuple[int, ...]:
    """The group of the divisor classes of degree 0 on the vertices of a finite graph, also called its sandpile group.

    Parameters
    ----------
    skeleton
        A graph or its name. Its lengths, loops and weights play no part.
    max_steps
        The limit, 1,000,000 by default.

    Returns
    -------
    tuple of int
        The invariant factors above 1, each of which divides the next. Their product is the number of spanning trees.

    Examples
    --------
    >>> critical_group("petersen")
    (2, 10, 10, 10)
    """
    limit, graph = Limit.read(max_steps), as_skeleton(skeleton)
    # The group of a graph is the sum of those of its blocks.
    parts = blocks(half_edge_ends(graph).tolist(), len(graph.vertices))
    orders = (order for block in parts for order in cyclic_orders(_reduced_laplacian(block), limit))
    return tuple(reversed(invariant_factors(orders)))


def _reduced_laplacian(block: Block) -> list[dict[int, int]]:
    """Without the last vertex, as the entries of each row that are not 0."""
    rows: list[Counter[int]] = [Counter() for _ in block.vertices]
    for half, vertex in enumerate(block.ends):
        rows[vertex][vertex] += 1
        rows[vertex][block.ends[half ^ 1]] -= 1
    last = len(rows) - 1
    return [{column: entry for column, entry in row.items() if column != last} for row in rows[:last]]
