"""Potential theory: resistances, the canonical measure and the tau constant."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, overload

import numpy as np

from paramsys.errors import InputError, LimitError, SkeletonError
from paramsys.exact.numbers import Number, tidy
from paramsys.exact.polynomial_systems import exact_quotient
from paramsys.graph.skeleton import vertex_numbers
from paramsys.graph.subdivision import Subdivision
from paramsys.graph.types import MetricLike, PointLike, SkeletonLike
from paramsys.network.circuit import Circuit
from paramsys.network.cycles import cycles_of
from paramsys.network.network import Network

if TYPE_CHECKING:
    import pandas as pd

_PAIRS_BEFORE_A_TABLE = 2
_MOST_VERTICES_OF_A_TABLE = 500


@overload
def resistance(
    graph: SkeletonLike, *, metric: MetricLike | None = None, max_steps: int | None = None
) -> pd.DataFrame: ...


@overload
def resistance(
    graph: SkeletonLike, p: PointLike, q: PointLike, *, metric: MetricLike | None = None, max_steps: int | None = None
) -> Number: ...


def resistance(
    graph: SkeletonLike,
    p: PointLike | None = None,
    q: PointLike | None = None,
    *,
    metric: MetricLike | None = None,
    max_steps: int | None = None,
) -> Number | pd.DataFrame:
    """The effective resistance between two points, where each edge's resistance is its length.

    Parameters
    ----------
    graph
        A `MetricGraph`; or a skeleton or a name, for a formula in the edge names.
    p, q
        Vertices, or points inside edges. Without lengths, an inner point is a `RelativePoint`. Leave both out for all
        the pairs of vertices.
    metric
        The lengths, if `graph` has none.
    max_steps
        The limit, 1,000,000 by default.

    Returns
    -------
    number, formula or pandas.DataFrame

    Examples
    --------
    >>> resistance("theta", 0, 1, metric=[2, 3, 5])
    Fraction(30, 31)
    >>> resistance("theta", 0, 1)
    e0*e1*e2/(e0*e1 + e0*e2 + e1*e2)
    """
    subject = Circuit.read(graph, metric, max_steps)
    if p is None and q is None:
        return _table(subject)
    if p is None or q is None:
        raise InputError("a resistance needs two points, p and q; with neither, it is given for all pairs of vertices")
    points, numbers = [subject.point(p), subject.point(q)], vertex_numbers(subject.skeleton)
    if not all(point in numbers for point in points):
        cut = Subdivision.at(subject.skeleton, points)
        lengths = [tidy(end - start) for start, end in cut.spans(subject.lengths)]
        return Network(cycles_of(cut.model), lengths, subject.limit).resistance(*map(cut.points.index, points))
    network, (one, other) = subject.network, map(numbers.__getitem__, points)
    network.n_pairs_asked += 1
    n_before = _PAIRS_BEFORE_A_TABLE + network.is_dense * len(numbers) // 4
    if network.n_pairs_asked > n_before and len(numbers) <= _MOST_VERTICES_OF_A_TABLE:
        with suppress(LimitError):  # one pair may be within the limit that the table is past
            return network.value(network.from_voltages(one, other), 1)
    return network.resistance(one, other)


def canonical_measure(
    graph: SkeletonLike, *, metric: MetricLike | None = None, max_steps: int | None = None
) -> dict[str, Number]:
    """Zhang's canonical measure, which spreads the mass 1 - r / l evenly over an edge whose ends have the resistance r.

    Parameters
    ----------
    graph
        A `MetricGraph`; or a skeleton or a name, for formulas in the edge names. It may have no vertex weights.
    metric
        The lengths, if `graph` has none.
    max_steps
        The limit, 1,000,000 by default.

    Returns
    -------
    dict
        The mass of each edge, by name. They add up to the genus.

    References
    ----------
    S. Zhang, Admissible pairing on a curve, Invent. Math. 112 (1993).

    Examples
    --------
    >>> canonical_measure("dumbbell", metric=[3, 5, 4])
    {'e0': 1, 'e1': 0, 'e2': 1}
    """
    subject = Circuit.read(graph, metric, max_steps)
    if subject.skeleton.weights:
        raise SkeletonError(
            "the canonical measure is given by edges, so the graph may have no vertex weights. A weight w adds a "
            "point mass w to the measure of the graph without it."
        )
    network = subject.network
    network.admit("the canonical measure", n_values=len(network.lengths))
    masses = network.ring.values(network.masses, network.determinant, 0)
    return dict(zip(subject.skeleton.edge_names, masses, strict=True))


def tau_constant(graph: SkeletonLike, *, metric: MetricLike | None = None, max_steps: int | None = None) -> Number:
    """Baker and Rumely's tau constant: a quarter of the integral of the squared slope of the resistance to any point.

    Parameters
    ----------
    graph
        A `MetricGraph`; or a skeleton or a name, for a formula in the edge names. Vertex weights do not change it.
    metric
        The lengths, if `graph` has none.
    max_steps
        The limit, 1,000,000 by default.

    Returns
    -------
    number or formula
        It is not divided by the total length.

    References
    ----------
    M. Baker and R. Rumely, Harmonic analysis on metrized graphs, Canad. J. Math. 59 (2007).

    Examples
    --------
    >>> tau_constant("K4", metric="unit")
    Fraction(5, 16)
    >>> tau_constant("dumbbell")
    e0/12 + e1/4 + e2/12
    """
    network = Circuit.read(graph, metric, max_steps).network
    network.admit("the tau constant", n_products=2 * len(network.lengths))
    ends, to_root, total = network.cycles.ends, network.to_root, 0
    for edge, (length, mass) in enumerate(zip(network.lengths, network.masses, strict=True)):
        slope = (to_root[ends[2 * edge]] - to_root[ends[2 * edge + 1]]) // length  # it divides exactly
        total += length * (mass * mass + 3 * slope * slope)
    # One factor of the determinant cancels, and a division is far quicker than a gcd of polynomials.
    determinant = network.determinant
    quotient = exact_quotient(total, determinant)
    top, bottom = (total, determinant * determinant) if quotient is None else (quotient, determinant)
    return network.ring.value(top, 12 * bottom, 1)


def _table(subject: Circuit) -> pd.DataFrame:
    import pandas as pd

    labels = pd.Index(subject.skeleton.vertices, tupleize_cols=False)
    network = subject.network
    network.admit(f"a table of {len(labels):,} vertices", n_values=len(labels) ** 2 // 2)
    table = np.zeros((len(labels), len(labels)), object)
    for one in range(1, len(labels)):
        scaled = [network.from_voltages(one, other) for other in range(one)]
        table[one, :one] = table[:one, one] = network.ring.values(scaled, network.determinant, 1)
    return pd.DataFrame(table, index=labels, columns=labels)
