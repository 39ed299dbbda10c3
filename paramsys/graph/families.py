"""The families that users ask for: all the trivalent or stable skeletons of a genus, and the chains of loops."""

from __future__ import annotations

from collections.abc import Iterable

from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.named import blueprints_of_genus, chain_blueprint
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


def chain_of_loops(genus: int, torsion: int | Iterable[int | None] | None = None) -> MetricGraph:
    """A chain of loops with no bridges, and with small integer lengths.

    Its vertices are 0, ..., g. Loop i has the edges `l<i>` and `m<i>`, both from i - 1 to i. Its torsion order is the
    least k > 0 for which k times the length of `m<i>` is a multiple of the loop's length, so that k(i - 1) ~ k(i).
    A loop of order k has the lengths k - 1 and 1. Order 1 makes its two vertices one, so it is a single edge.

    Parameters
    ----------
    genus
        The number g of loops, from 1.
    torsion
        One order for all the loops, or one for each. None or 0 is generic: the lengths are 2g - 2 and 1, and their
        order 2g - 1 is too high to matter to Brill-Noether theory.

    Returns
    -------
    MetricGraph
        Its name, such as "chain5", "chain5:3" or "chain3:0,2,0", stands for it wherever a graph is asked for.

    References
    ----------
    F. Cools, J. Draisma, S. Payne and E. Robeva, A tropical proof of the Brill-Noether theorem, Adv. Math. 230 (2012).

    N. Pflueger, Special divisors on marked chains of cycles, J. Combin. Theory Ser. A 150 (2017).

    Examples
    --------
    >>> import paramsys as ps
    >>> ps.chain_of_loops(3, torsion=[0, 2, 0])
    <MetricGraph chain3:0,2,0: l1=4, m1=1, l2=1, m2=1, l3=4, m3=1>
    >>> [ps.gonality(ps.chain_of_loops(5, torsion)) for torsion in (None, 3, 2)]
    [4, 3, 2]
    """
    blueprint = chain_blueprint(genus, torsion)
    return MetricGraph(built.__wrapped__(blueprint), blueprint.lengths)
