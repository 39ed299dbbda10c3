"""The Jacobian of a finite graph."""

from __future__ import annotations

import numpy as np
from flint import fmpz_mat

from paramsys.graph.skeleton import as_skeleton, half_edge_ends
from paramsys.graph.types import SkeletonLike
from paramsys.torus.cycles import cycles_of


def critical_group(skeleton: SkeletonLike) -> tuple[int, ...]:
    """The group of the divisor classes of degree 0 on the vertices of a finite graph, also called its sandpile group.

    Parameters
    ----------
    skeleton
        A graph or its name. Its lengths, loops and weights play no part.

    Returns
    -------
    tuple of int
        The invariant factors above 1, each of which divides the next. Their product is the number of spanning trees.

    Examples
    --------
    >>> critical_group("petersen")
    (2, 10, 10, 10)
    """
    graph = as_skeleton(skeleton)
    n, m = len(graph.vertices), len(graph.edges)
    # The period matrix and the reduced Laplacian have the same cokernel, so the smaller one is taken.
    if m - n + 1 < n - 1:
        matrix = cycles_of(graph).periods([1] * m)
    else:
        ends, laplacian = half_edge_ends(graph), np.zeros((n, n), np.int64)
        np.add.at(laplacian, (ends, ends), 1)
        np.add.at(laplacian, (ends, ends[np.arange(2 * m) ^ 1]), -1)
        matrix = laplacian[1:, 1:].tolist()
    smith = fmpz_mat(matrix).snf() if matrix else {}
    return tuple(factor for i in range(len(matrix)) if (factor := int(smith[i, i])) > 1)
