"""Chains of loops, whose Brill-Noether theory depends only on the torsion orders of their loops."""

from __future__ import annotations

from collections.abc import Iterable

from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.named import chain_blueprint
from paramsys.graph.skeleton import built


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
