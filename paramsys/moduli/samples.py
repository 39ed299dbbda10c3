"""Grids and seeded samples of integer metrics, ready for `query_many`."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from math import prod
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.messages import quoted
from paramsys.catalog.catalog import Catalog, stored_cells
from paramsys.errors import FamilyError, InputError, LimitError
from paramsys.exact.lengths import in_edge_order, read_length
from paramsys.exact.relations import Comparison, read_relations
from paramsys.graph.skeleton import as_skeleton
from paramsys.polyhedra.regions import integer_array, product
from paramsys.polyhedra.volumes import simplices
from paramsys.solver.region import Region
from paramsys.store.shell import CatalogShell, stored_in

if TYPE_CHECKING:
    import pandas as pd

    from paramsys.graph.types import NumberLike, RelationsLike, SkeletonLike
    from paramsys.loci.catalog import BrillNoetherCatalog

MAX_METRICS = 50_000_000
_MAX_UNCOUNTED = 1_000_000
"""The most lengths that are taken from an iterator."""
_WALK_STEPS = 4
"""How often a walk goes along each direction of its region. Seeded samples depend on it."""
_SIMPLEX_TOTAL = 10**12
"""The least total length of a random metric. A wall then holds about one in 10**11, and floats hold each length."""
_TRIAL_ROWS = 4096
_MAX_REJECTED = 100
"""Rejection serves where it keeps one in so many of a trial's rows. Seeded samples depend on both numbers."""


def metric_grid(
    skeleton: SkeletonLike, values: NumberLike | Iterable[NumberLike] | Mapping[str, NumberLike | Iterable[NumberLike]]
) -> pd.DataFrame:
    """Every combination of some lengths, ready for `query_many`.

    Parameters
    ----------
    skeleton
        The graph, or its name.
    values
        The lengths that each edge takes; or, by edge name, some lengths or one fixed length.

    Returns
    -------
    pandas.DataFrame
        A column for each edge. The last edge varies fastest.

    Examples
    --------
    >>> metric_grid("theta", {"e0": [1, 2], "e1": range(1, 4), "e2": "1/2"}).shape
    (6, 3)
    """
    import pandas as pd

    skeleton = as_skeleton(skeleton)
    if isinstance(values, Mapping):
        given = [_countable(axis) for axis in in_edge_order(skeleton.edge_names, values)]
    else:
        given = [_countable(values)] * len(skeleton.edges)
    size = prod(map(len, given))
    if size > MAX_METRICS:
        shown = f"{size:,}" if size < 10**30 else "more than 10**30"
        raise LimitError(f"the grid has {shown} metrics, and the limit is {MAX_METRICS:,}; use sample_metrics")
    axes = [[read_length(x, edge) for x in axis] for edge, axis in zip(skeleton.edge_names, given, strict=True)]
    columns = {}
    run = size
    for edge, axis in zip(skeleton.edge_names, axes, strict=True):
        run //= max(1, len(axis))
        column = np.array(axis, np.int64 if all(type(x) is int and x < 2**63 for x in axis) else object)
        columns[edge] = np.tile(np.repeat(column, run), size // max(1, run * len(axis)))
    return pd.DataFrame(columns, index=range(size))


def sample_metrics(
    source: SkeletonLike | Catalog | BrillNoetherCatalog,
    n: int,
    *,
    high: int = 1000,
    where: RelationsLike | None = None,
    walls: int = 0,
    seed: int = 0,
    simplex: bool = False,
) -> pd.DataFrame:
    """Random integer metrics on a skeleton, or in the family of a catalog.

    Parameters
    ----------
    source
        A graph, its name, or a catalog of cells or of a Brill-Noether locus.
    n
        The number of metrics.
    high
        With no conditions, lengths are uniform from 1 to `high`. With relations or walls, it is their rough size.
        With `simplex` it is no upper bound: the lengths add up to 10**12, or to `high` if that is more, and in
        a family they may add up to more still.
    where
        Relations that each metric satisfies, besides those of the catalog.
    walls
        Each metric lies on so many independent walls of the catalog, or on as many as meet.
    seed
        The same seed gives the same metrics.
    simplex
        Make the ratios of the lengths uniform on the simplex, or on the family's part of it. That is the law of
        `probability` and `distribution`. It does not go with `walls`.

    Returns
    -------
    pandas.DataFrame
        A column for each edge.

    Examples
    --------
    >>> sample_metrics("theta", 4, where="e0 == 2*e1").eval("e0 == 2*e1").tolist()
    [True, True, True, True]
    >>> print(sample_metrics("theta", 100_000, simplex=True).eval("e0 < e1 + e2").mean().round(2))
    0.75
    """
    import pandas as pd

    skeleton = as_skeleton(source)
    for name, value, least in (("n", n, 0), ("high", high, 1), ("walls", walls, 0), ("seed", seed, 0)):
        if not isinstance(value, Integral) or not least <= value < 2**62:
            raise InputError(f"{name} must be an integer from {least} to 2**62, not {quoted(value)}")
    if n > MAX_METRICS:
        raise LimitError(f"a sample has at most {MAX_METRICS:,} metrics; take several, with different seeds")
    if walls and simplex:
        raise InputError("a random metric of the simplex is on no wall: drop walls, or give a wall's equation as where")
    if walls and not isinstance(source, CatalogShell):
        raise InputError("walls belong to a catalog: pass get_catalog(...) in place of the skeleton")
    family = stored_cells(source).problem.family if isinstance(source, Catalog) else ()
    relations = [*family, *read_relations(where, skeleton.edge_names)]
    region = next(Region.faces(relations, len(skeleton.edges)), None)
    if region is None:
        raise FamilyError("the family is empty: no positive lengths satisfy its relations")
    generator = np.random.default_rng(seed)
    if simplex:
        points = _uniform_in(region, n, generator, max(int(high), _SIMPLEX_TOTAL))
    elif walls and n and isinstance(source, CatalogShell):
        forms = stored_cells(source).walls if isinstance(source, Catalog) else stored_in(source).lookup.distinct_walls()
        n_regions = min(n, 1000)
        counts = np.bincount(np.arange(n) % n_regions).tolist()
        regions = (_on_walls(region, forms, walls, generator) for _ in counts)
        parts = [points_in(part, count, generator, high) for part, count in zip(regions, counts, strict=True)]
        points = generator.permutation(np.concatenate(parts))
    else:
        points = points_in(region, n, generator, high)
    return pd.DataFrame(points, columns=list(skeleton.edge_names))


def points_in(region: Region, n: int, generator: np.random.Generator, high: int) -> Array:
    """Random integer points of a region, by a hit-and-run walk on its lattice, in integers throughout."""
    m = len(region.point)
    if not region.equations and not region.positives:
        return generator.integers(1, high, (n, m), endpoint=True)
    start = [x * max(1, high // (2 * max(region.point))) for x in region.point]
    cap = max(high, 2 * max(start))
    norm = max((sum(map(abs, form)) for form in region.positives), default=1)
    reach = max(abs(x) for direction in region.directions for x in direction)
    dtype = np.int64 if 4 * max(cap, reach) * norm < 2**62 else object
    forms = np.array([*region.positives, *np.eye(m, dtype=int).tolist()], dtype)
    points = np.tile(np.array(start, dtype), (n, 1))
    for direction in [np.array(direction, dtype) for direction in region.directions] * _WALK_STEPS:
        # Along the line, each form stays >= 1 and each length <= cap.
        slacks = np.concatenate([points @ forms.T - 1, cap - points], axis=1)
        rates = np.concatenate([forms @ direction, -direction])
        back = (slacks[:, rates > 0] // rates[rates > 0]).min(axis=1)
        forth = (slacks[:, rates < 0] // -rates[rates < 0]).min(axis=1)
        steps = generator.integers(0, 2**62, n).astype(dtype) % (back + forth + 1) - back
        points += steps[:, None] * direction
    return points


def _uniform_in(region: Region, n: int, generator: np.random.Generator, total: int) -> Array:
    """Integer points of a region whose ratios are uniform on its part of the simplex.

    Rejection serves a wide region, which on many edges has too many simplices to list. A triangulation serves the rest.
    """
    m = len(region.point)
    equations = [r for r in region.relations if r.comparison is Comparison.EQ]
    span = simplices(equations, m) if equations else None
    forms = integer_array(region.positives, m)

    def kept() -> Array:
        points = _combinations(span, _TRIAL_ROWS, generator, total) if span else _gaps(_TRIAL_ROWS, m, generator, total)
        return np.compress((product(points, forms.T) > 0).all(axis=1), points, axis=0)

    if n and len(kept()) * _MAX_REJECTED < _TRIAL_ROWS:
        return _combinations(simplices(region.relations, m), n, generator, total)
    parts, missing = [np.zeros((0, m), np.int64)], n
    while missing:
        parts.append(kept()[:missing])
        missing -= len(parts[-1])
    return np.concatenate(parts)


def _combinations(parts: list[tuple[Array, Fraction]], n: int, generator: np.random.Generator, total: int) -> Array:
    """Uniform points of a triangulated cone. Each is a positive integer combination of rays, so exactly inside."""
    whole = sum(volume for _, volume in parts)
    counts = generator.multinomial(n, [float(volume / whole) for _, volume in parts])
    points = []
    for index in np.flatnonzero(counts):
        rays = parts[index][0].astype(object)
        sums = rays.sum(axis=1)
        dtype = np.int64 if total * sums.max() < 2**63 else object
        # The simplex has the corners ray / sum. Scaling by the largest sum keeps every weight as fine as it was.
        weights = _gaps(counts[index], len(rays), generator, total).astype(dtype) * sums.max() // sums.astype(dtype)
        points.append(weights @ rays.astype(dtype))
    return generator.permutation(np.concatenate(points))


def _gaps(n: int, size: int, generator: np.random.Generator, total: int) -> Array:
    """Rows of positive integers with this total. The gaps of sorted uniform numbers are uniform on the simplex."""
    cuts = np.sort(generator.integers(0, total - size, (n, size - 1), endpoint=True), axis=1)
    return np.diff(cuts, axis=1, prepend=0, append=total - size) + 1


def _on_walls(region: Region, walls: list[tuple[int, ...]], count: int, generator: np.random.Generator) -> Region:
    """The region cut down to `count` random walls, or to as many as leave a metric."""
    top = region.dimension
    for index in generator.permutation(len(walls)):
        region = region.split(walls[index]).get(0, region)
        if top - region.dimension == count:
            break
    if region.dimension == top:
        raise InputError("no wall of this catalog cuts these metrics")
    return region


def _countable(values: Any) -> Collection[Any]:
    """The lengths of one edge, which are not read until the size of the grid is known."""
    if isinstance(values, str) or not np.iterable(values):
        return [values]
    if not isinstance(values, Collection):
        listed = list(islice(values, _MAX_UNCOUNTED + 1))
        if len(listed) > _MAX_UNCOUNTED:
            raise LimitError(
                f"an iterator gives an edge more than {_MAX_UNCOUNTED:,} lengths, and may have no end; "
                "pass a list or a range, or use sample_metrics"
            )
        return listed
    with suppress(OverflowError):  # len fails past 2**63
        if len(values) <= MAX_METRICS:
            return values
    raise LimitError(f"an edge has more lengths than the {MAX_METRICS:,} metrics of a grid; use sample_metrics")
