"""Potential theory: resistances, the canonical measure and the tau constant."""

from __future__ import annotations

from typing import TYPE_CHECKING, overload

import numpy as np

from paramsys.errors import InputError, SkeletonError
from paramsys.exact.numbers import Number, tidy
from paramsys.exact.polynomial_systems import exact_quotient
from paramsys.graph.skeleton import vertex_numbers
from paramsys.graph.subdivision import Subdivision
from paramsys.graph.types import MetricLike, PointLike, SkeletonLike
from paramsys.network.cycles import Cycles
from paramsys.network.kirchhoff import between
from paramsys.network.network import Circuit, Network
from paramsys.runtime.routes import takes

if TYPE_CHECKING:
    import pandas as pd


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
    circuit = Circuit.read(graph, metric, max_steps)
    if p is None and q is None:
        return _table(circuit)
    if p is None or q is None:
        raise InputError("a resistance needs two points, p and q; with neither, it is given for all pairs of vertices")
    points, numbers = [circuit.point(p), circuit.point(q)], vertex_numbers(circuit.skeleton)
    if not all(point in numbers for point in points):
        cut = Subdivision.at(circuit.skeleton, points)
        lengths = [tidy(end - start) for start, end in cut.spans(circuit.lengths)]
        return Network.of(Cycles.of(cut.model), lengths, circuit.limit).resistance(*map(cut.points.index, points))
    return circuit.network.resistance(*(numbers[point] for point in points))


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
    circuit = Circuit.read(graph, metric, max_steps)
    if circuit.skeleton.weights:
        raise SkeletonError(
            "the canonical measure is given by edges, so the graph may have no vertex weights. A weight w adds a "
            "point mass w to the measure of the graph without it."
        )
    network = circuit.network
    network.admit("the canonical measure", n_values=len(circuit.skeleton.edges))
    masses = network.values(network.laws.masses(), network.laws.determinant, 0)
    return dict(zip(circuit.skeleton.edge_names, masses, strict=True))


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
    laws = network.laws
    network.admit("the tau constant", n_products=2 * len(laws.lengths))
    # On an edge, the slope of the resistance to the root falls evenly by twice the mass, about the mean `slope`.
    ends, to_root, total = laws.cycles.ends, laws.to_root(), 0
    for edge, (length, mass) in enumerate(zip(laws.lengths, laws.masses(), strict=True)):
        slope = (to_root[ends[2 * edge]] - to_root[ends[2 * edge + 1]]) // length  # it divides exactly
        total += length * (mass * mass + 3 * slope * slope)
    # One factor of the determinant cancels. To divide, and not to leave it to a gcd, is 10 times as fast on the cube.
    determinant = laws.determinant
    quotient = exact_quotient(total, determinant) if takes("dividing tau by the determinant") else None
    top, bottom = (total, determinant * determinant) if quotient is None else (quotient, determinant)
    return network.value(top, 12 * bottom, 1)


def _table(circuit: Circuit) -> pd.DataFrame:
    import pandas as pd

    labels = pd.Index(circuit.skeleton.vertices, tupleize_cols=False)
    network = circuit.network
    network.admit(f"a table of {len(labels):,} vertices", n_values=len(labels) ** 2 // 2)
    table = np.zeros((len(labels), len(labels)), object)
    for one in range(1, len(labels)):
        scaled = [between(network.laws.voltages, one, other) for other in range(one)]
        table[one, :one] = table[:one, one] = network.values(scaled, network.laws.determinant, 1)
    return pd.DataFrame(table, index=labels, columns=labels)
