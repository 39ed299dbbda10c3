"""The answers of a catalog at a random metric: their means, their law, and where they change."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from paramsys.base.arrays import Array
from paramsys.base.limits import read_limit
from paramsys.base.messages import progress_bar
from paramsys.errors import LimitError, SolverError
from paramsys.moduli.cone import Cone, literal_relations
from paramsys.moduli.cone_sets import ConeSet, base_of, in_chunks, in_search_order, stored_sets
from paramsys.moduli.jumps import Jump, find_jumps
from paramsys.moduli.tiling import Tiling
from paramsys.moduli.view import CatalogLike, CatalogView, PieceView, view_of
from paramsys.polyhedra.region_kernels import Literals
from paramsys.polyhedra.regions import (
    Explorer,
    Leaves,
    RayCone,
    chosen_runs,
    integer_array,
    joined_runs,
    literals_of,
    product,
)
from paramsys.polyhedra.volumes import shares
from paramsys.runtime.ordered import check_jobs
from paramsys.runtime.steps import Steps

if TYPE_CHECKING:
    import pandas as pd

MAX_REGIONS = 1_000_000
_MARGIN = 2
"""A law is refused at once if it seems to have so many times the regions of its limit."""
_CONES_OF_A_TASK = 1024
_SIGNS_AT_A_TIME = 1 << 22


def expectation(catalog: CatalogLike, *, n_jobs: int | None = -1) -> pd.Series:
    """The exact mean of each count at a random metric, which is uniform on the lengths that add up to 1.

    Parameters
    ----------
    catalog
        A catalog of either kind; or a skeleton or a name, for its canonical divisor. In a family, the metric is
        uniform on the family's part of the simplex.
    n_jobs
        How many cores to use; -1 is all of them.

    Returns
    -------
    pandas.Series
        A `Fraction` for each column of `query_many` that is a sum over cells or pieces. A dimension is none.

    Examples
    --------
    >>> expectation("genus4-09").n_anchor_cells
    Fraction(5612, 3)
    """
    import pandas as pd

    check_jobs(n_jobs)
    view = view_of(catalog)
    base = base_of(view)
    means = np.full(view.lookup.weights.columns.shape[1], Fraction(0), object)
    # Each image of a cone has that cone's probability, so one of each orbit suffices.
    for part in (part.open_in(base) for part in stored_sets(view)):
        explorer = Explorer(base, part.walls, keeps_rays=True)

        def task(chosen: Array, steps: Steps, part: ConeSet = part, explorer: Explorer = explorer) -> Array:
            leaves = explorer.leaves(chosen_runs(part.cones, chosen), steps)
            return shares(base, leaves, steps).weighted(part.weights[chosen[leaves.seeds]])

        means = sum(in_chunks(task, len(part.weights), _CONES_OF_A_TASK, n_jobs, "volumes"), means)
    answers = view.answers(means[:, None])
    return pd.Series({name: Fraction(answers[name][0]) for name in view.sum_names}, dtype=object, name="mean")


def distribution(catalog: CatalogLike, *, max_regions: int | None = None, n_jobs: int | None = -1) -> pd.DataFrame:
    """The exact law of a catalog's answer at a random metric, which is uniform on the lengths that add up to 1.

    Parameters
    ----------
    catalog
        A catalog of either kind; or a skeleton or a name, for its canonical divisor. In a family, the metric is
        uniform on the family's part of the simplex.
    max_regions
        The most convex regions into which the jumps may cut the metrics; 1,000,000 by default.
    n_jobs
        How many cores to use; -1 is all of them.

    Returns
    -------
    pandas.DataFrame
        A row for each generic answer, the likeliest first. It has the columns of `query_many`, the `probability` as a
        `Fraction`, a `witness` that lies on no wall, and a list of disjoint open `cones`. Their metrics that lie on no
        wall have that answer. The probabilities are checked to add up to 1. `attrs` says in text what the law is of.

    Examples
    --------
    >>> distribution("genus4-09")[["n_anchor_cells", "f0", "probability"]]
       n_anchor_cells   f0 probability
    0            1872  572         2/3
    1            1868  571         1/3
    """
    check_jobs(n_jobs)
    view = view_of(catalog)
    law = _Law(view, read_limit(max_regions, "max_regions", MAX_REGIONS), n_jobs)
    answers = sorted(law.regions, key=lambda answer: (-law.probabilities[answer], answer))
    witnesses = [law.witness(answer) for answer in answers]
    table = view.catalog.query_many(integer_array(witnesses, len(view.skeleton.edges)))
    if list(table.itertuples(index=False, name=None)) != answers:
        raise SolverError("a witness of the law does not have its answer")
    table["probability"] = object_column([law.probabilities[answer] for answer in answers])
    table["witness"] = object_column(witnesses)
    table["cones"] = object_column([law.cones(answer) for answer in answers])
    table.attrs |= _description(view)
    return table


def _description(view: CatalogView) -> dict[str, Any]:
    """It is plain text and integers, since pandas writes `attrs` as JSON."""
    skeleton, catalog = view.skeleton, view.catalog
    graph = {"skeleton_name": skeleton.name, "weights": {str(vertex): w for vertex, w in skeleton.weights.items()}}
    if isinstance(view, PieceView):
        return graph | {"r": catalog.r, "d": catalog.d}
    divisor = "K" if catalog.divisor == skeleton.canonical_divisor() else str(catalog.divisor)
    return graph | {"divisor": divisor, "where": list(catalog.where)}


def jumps(catalog: CatalogLike, *, n_jobs: int | None = -1) -> pd.DataFrame:
    """The places where the answer changes from one generic metric to the next.

    An empty table proves that all generic metrics have the same counts.

    Parameters
    ----------
    catalog
        A catalog of either kind; or a skeleton or a name, for its canonical divisor.
    n_jobs
        How many cores to use; -1 is all of them.

    Returns
    -------
    pandas.DataFrame
        A row for each place. `wall` is a linear form in sympy, and `cone` the part of its zeros that is meant. The
        other columns say what each count gains there, from the side on which the form is negative to that on which it
        is positive. For W^r_d they are `dimension` and `euler_characteristic`. On a wall with more than 24 rows, some
        may overlap, and there their gains add up.

    Examples
    --------
    >>> len(jumps("K33"))
    0
    >>> jumps("genus4-09")[["wall", "n_anchor_cells"]].head(1).values.tolist()
    [[2*e2 - e3, -4]]
    """
    import pandas as pd
    import sympy

    from paramsys.exact.symbols import edge_symbol

    check_jobs(n_jobs)
    view = view_of(catalog)
    base, identity = base_of(view), np.arange(len(view.skeleton.edges))[None]
    if view.has_convex_chambers:
        names, found = view.sum_names, _jumps_of_totals(view, base, n_jobs)
    else:
        # Pieces come and go where no answer changes, and a dimension is no sum. The regions of the law tell both.
        law = _Law(view, MAX_REGIONS, n_jobs)
        names, found = law.names, find_jumps(base, [law.as_cones()], identity, n_jobs)
    found.sort(key=lambda jump: (sum(map(abs, jump.normal)), [-abs(c) for c in jump.normal], jump[:2]))
    symbols = list(map(edge_symbol, view.skeleton.edge_names))
    forms = {
        normal: sympy.Add(*(c * symbol for c, symbol in zip(normal, symbols, strict=True) if c))
        for normal in {jump.normal for jump in found}
    }
    gains = integer_array([jump.gain.tolist() for jump in found], len(names))
    cones = [Cone(view.skeleton, [*view.family, *jump.relations], family=view.family) for jump in found]
    places = {"wall": object_column([forms[jump.normal] for jump in found]), "cone": object_column(cones)}
    return pd.DataFrame(places | dict(zip(names, gains.T, strict=True)))


def object_column(values: list[Any]) -> Array:
    """NumPy would make a matrix of tuples or lists."""
    return np.fromiter(values, object, len(values))


def _jumps_of_totals(view: CatalogView, base: RayCone, n_jobs: int | None) -> list[Jump]:
    return find_jumps(base, (part.open_in(base) for part in stored_sets(view)), view.lookup.edge_orders, n_jobs)


Answer = tuple[int, ...]


class _Law:
    """The jumps cut the family into regions. All generic metrics of one have the same answer, so one is looked up."""

    def __init__(self, view: CatalogView, limit: int, n_jobs: int | None) -> None:
        self._view, self._n_jobs = view, n_jobs
        self._base = base = base_of(view)
        self._generator = np.random.default_rng(0)
        self.names = list(view.answers(np.zeros((view.lookup.weights.columns.shape[1], 0), int)))
        self.probabilities: dict[Answer, Fraction] = {}
        self.regions: dict[Answer, list[Literals]] = {}
        self._widest: dict[Answer, tuple[Fraction, Array]] = {}

        n_edges, found = len(view.skeleton.edges), _jumps_of_totals(view, base, n_jobs)
        walls, cones = literals_of([jump.relations for jump in found], n_edges)
        self._walls, cones, _ = in_search_order(ConeSet(walls, cones, np.zeros((len(found), 0))))
        every_wall = integer_array(view.walls, n_edges)
        self._cutting = every_wall[product(every_wall, base.rays.T).any(axis=1)]
        tiling = Tiling(Explorer(base, self._walls, cones, splits_at_equations=True, keeps_rays=True), n_jobs)
        refusal = LimitError(
            f"the {len(found):,} jumps seem to cut the metrics into more than {limit:,} regions. Raise the limit "
            "with max_regions= (--max-regions on the command line), or restrict the catalog with where=. expectation "
            "and jumps need no regions, and sample_metrics(simplex=True) samples the same law."
        )
        if tiling.seems_to_pass(_MARGIN * limit):
            raise refusal
        n_regions = 0
        with progress_bar("law", None, " regions") as bar:
            for parts in tiling.rounds():
                if (n_regions := n_regions + sum(len(leaves.seeds) for leaves in parts)) > limit:
                    raise refusal
                self._add(parts)
                bar.update(n_regions - bar.n)
        if sum(self.probabilities.values()) != 1:
            raise SolverError("the probabilities of the law do not add up to 1")

    def witness(self, answer: Answer) -> tuple[int, ...]:
        """A fairly small metric on no wall, in the likeliest region with this answer."""
        rays, n_tries = self._widest[answer][1], 8
        for points in self._ever_finer(np.tile(rays, (n_tries, 1)), np.arange(n_tries + 1) * len(rays), 2):
            if len(generic := points[self._is_generic(points)]):
                break
        return tuple(min(generic.tolist(), key=sum))

    def cones(self, answer: Answer) -> list[Cone]:
        """The regions with this answer."""
        view, runs = self._view, literal_relations(self._walls, joined_runs(self.regions[answer]))
        if view.family:
            return [Cone(view.skeleton, [*view.family, *run], family=view.family) for run in runs]
        return [Cone(view.skeleton, run, is_irredundant=True) for run in runs]

    def as_cones(self) -> ConeSet:
        """The regions, each weighted by its answer."""
        runs = {answer: joined_runs(some) for answer, some in self.regions.items()}
        weights = np.repeat(list(runs), [len(some.starts) - 1 for some in runs.values()], axis=0)
        return ConeSet(self._walls, joined_runs(list(runs.values())), weights)

    def _add(self, parts: list[Leaves]) -> None:
        def measured(chosen: Array, steps: Steps) -> Any:
            return shares(self._base, parts[chosen[0]], steps)

        for leaves, (numerators, denominator) in zip(
            parts, in_chunks(measured, len(parts), 1, self._n_jobs), strict=True
        ):
            rows: dict[Answer, list[int]] = {}
            table = self._view.catalog.query_many(self._generic_points(leaves), n_jobs=self._n_jobs)
            for row, answer in enumerate(table.itertuples(index=False, name=None)):
                rows.setdefault(answer, []).append(row)
            facets = leaves.facets
            for answer, chosen in rows.items():
                share = Fraction(sum(numerators[chosen]), denominator)
                self.probabilities[answer] = self.probabilities.get(answer, 0) + share
                self.regions.setdefault(answer, []).append(chosen_runs(facets, np.array(chosen)))
                widest = max(chosen, key=numerators.__getitem__)
                if (share := Fraction(numerators[widest], denominator)) > self._widest.get(answer, (0,))[0]:
                    self._widest[answer] = share, leaves.rays[slice(*leaves.ray_starts[widest : widest + 2])].copy()

    def _generic_points(self, leaves: Leaves) -> Array:
        points, doubtful = leaves.points.astype(object), np.arange(len(leaves.seeds))
        tries = self._ever_finer(leaves.rays, leaves.ray_starts, 1 << 20)
        while len(doubtful):
            points[doubtful] = fresh = next(tries)[doubtful]
            doubtful = doubtful[~self._is_generic(fresh)]
        return integer_array(points, points.shape[1])

    def _ever_finer(self, rays: Array, starts: Array, reach: int) -> Iterator[Array]:
        """Random points inside the cones that are these runs of rays, with ever larger coefficients."""
        while True:
            factors = self._generator.integers(1, reach, (len(rays), 1), endpoint=True)
            is_short = int(rays.max(initial=0)) * reach * len(rays) < 2**62
            terms = rays * factors.astype(np.int64 if is_short else object)
            sums = np.cumsum(np.insert(terms, 0, 0, axis=0), axis=0)
            yield np.diff(sums[starts], axis=0)
            reach = min(2 * reach, 1 << 40)

    def _is_generic(self, points: Array) -> Array:
        size = max(1, _SIGNS_AT_A_TIME // max(1, len(self._cutting)))
        blocks = (product(points[start : start + size], self._cutting.T) for start in range(0, len(points), size))
        return np.concatenate([(block != 0).all(axis=1) for block in blocks])
