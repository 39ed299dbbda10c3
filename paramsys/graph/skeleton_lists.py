"""All the trivalent or stable skeletons of a genus."""

from __future__ import annotations

from paramsys.graph.named import blueprints_of_genus
from paramsys.graph.skeleton import Skeleton, built


def trivalent_skeletons(genus: int) -> list[Skeleton]:
    """One of each connected trivalent skeleton of a genus: the largest cones of the moduli space.

    Parameters
    ----------
    genus
        From 2 to 7.

    Returns
    -------
    list of Skeleton
        In a fixed order, the well-known ones first. `Skeleton.named` knows the name of each.

    Examples
    --------
    >>> [skeleton.name for skeleton in trivalent_skeletons(3)]
    ['K4', '020', '111', '212', '303']
    """
    return list(map(built, blueprints_of_genus("trivalent", genus)))


def stable_skeletons(genus: int) -> list[Skeleton]:
    """One of each stable weighted graph of a genus: all the cones of the moduli space of tropical curves.

    A connected graph is stable when K has a chip on every vertex: one of weight 0 has valence 3 or more.

    Parameters
    ----------
    genus
        From 2 to 5. It counts the weights.

    Returns
    -------
    list of Skeleton
        In a fixed order, by falling number of edges: first `trivalent_skeletons(genus)`, and last the single
        vertex with no edge. `Skeleton.named` knows the name of each.

    References
    ----------
    M. Chan, Combinatorics of the tropical Torelli map, Algebra & Number Theory 6 (2012).

    Examples
    --------
    >>> [(skeleton.name, len(skeleton.edges), skeleton.weights) for skeleton in stable_skeletons(2)[-2:]]
    [('stable2-06', 1, {0: 1, 1: 1}), ('stable2-07', 0, {0: 2})]
    """
    return list(map(built, blueprints_of_genus("stable", genus)))
