"""The benchmark's baseline: one int64 product of every row's nontrivial cycle conditions with the lengths."""

import networkx as nx
import numpy as np
from numpy.typing import NDArray

import paramsys as ps

Array = NDArray[np.int64]


def oriented_cycles(skeleton: ps.Skeleton) -> list[list[int]]:
    """Each simple cycle of a simple graph in both directions, as the half-edges by which it reaches its vertices."""
    arrivals = {}
    for edge, (tail, head) in enumerate(skeleton.edges):
        arrivals[head, tail], arrivals[tail, head] = 2 * edge, 2 * edge + 1
    cycles = [cycle for found in nx.simple_cycles(nx.Graph(skeleton.edges)) for cycle in (found, found[::-1])]
    return [[arrivals[pair] for pair in zip(cycle, cycle[1:] + cycle[:1], strict=True)] for cycle in cycles]


def cycle_conditions(catalog: ps.Catalog) -> Array:
    """For each row and cycle, the largest rise along each edge. Those that no metric can break are left out."""
    slopes = catalog.to_pandas().filter(like="_slope_").to_numpy(np.int8)
    blocks = []
    for halves in oriented_cycles(catalog.skeleton):
        rises = -slopes[(slopes[:, halves] > 0).any(axis=1)][:, halves]
        blocks.append(np.zeros((len(rises), len(catalog.skeleton.edges)), np.int8))
        blocks[-1][:, np.array(halves) // 2] = rises
    return np.concatenate(blocks).astype(np.int64)
