"""The exact values of one varying length at which an answer changes."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING, Any

from paramsys.base.limits import read_extras, read_limit
from paramsys.base.messages import progress_bar
from paramsys.catalog.catalog import Catalog
from paramsys.divisors.rank import rank
from paramsys.divisors.refinement import Refinement
from paramsys.divisors.weierstrass import Components, weierstrass_locus
from paramsys.errors import DivisorError, InputError, LimitError
from paramsys.exact.numbers import Number, Varying, compare, product, show, tidy
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph, unpacked
from paramsys.graph.skeleton import as_skeleton
from paramsys.graph.types import DivisorLike, MetricLike, NumberLike
from paramsys.loci.catalog import BrillNoetherCatalog
from paramsys.loci.gonality import gonality
from paramsys.moduli.line import Line, Partition, in_order
from paramsys.moduli.view import CatalogLike, PieceView
from paramsys.runtime.ordered import check_jobs
from paramsys.surveys.graph_answers import exact_frame
from paramsys.system.counting import most_dimension
from paramsys.system.one_metric import searched_system

if TYPE_CHECKING:
    import pandas as pd

EXTRAS = ("rank", "gonality", "weierstrass")
_MAX_METRICS = 50_000


@dataclass(frozen=True)
class MovingComponent:
    """A component of a Weierstrass locus, as a `Subgraph` has it. The ends of its segments are formulas in x."""

    vertices: tuple[Hashable, ...]
    segments: tuple[tuple[str, Any, Any], ...]
    weight: int

    def __str__(self) -> str:
        parts = [f"{e}[{_text(a)}, {_text(b)}]" if a != b else f"{e}@{_grouped(a)}" for e, a, b in self.segments]
        return ", ".join(parts or map(str, self.vertices))

    def __repr__(self) -> str:
        return f"<{self}: weight {self.weight}>"


def _grouped(formula: Any) -> str:
    return f"({_text(formula)})" if formula.is_Add and formula.free_symbols else _text(formula)


def _text(formula: Any) -> str:
    return show(formula if formula.free_symbols else tidy(formula))


def sweep(
    skeleton: CatalogLike | Divisor,
    metric: MetricLike,
    divisor: DivisorLike | None = None,
    extra: str | Sequence[str] = (),
    *,
    x: tuple[NumberLike | None, NumberLike | None] | None = None,
    max_metrics: int | None = None,
    max_steps: int | None = None,
    n_jobs: int | None = -1,
) -> pd.DataFrame:
    """|D| or W^r_d along a line of metrics, with the exact values of x at which it changes. |D| needs no catalog.

    Parameters
    ----------
    skeleton
        A graph or its name. A divisor that knows its graph stands alone, and so does a catalog: that of a divisor for
        its |D|, on any line, and a Brill-Noether catalog for its W^r_d.
    metric
        Lengths a + b x, as text such as "x" or "10 - x/2" or as sympy formulas. The constants may be irrational.
    divisor
        The chips by point, in vertex order, or as text; K by default. A `RelativePoint` moves with its edge.
    extra
        More columns: "rank", "gonality" and "weierstrass". W^r_d takes only the gonality.
    x
        The open range (low, high). By default, and for an end that is None, it goes as far as the lengths are positive.
    max_metrics
        The most single metrics to solve; 50,000 by default.
    max_steps
        The limit of each rank, gonality and Weierstrass locus.
    n_jobs
        How many cores each metric may use; -1 is all of them.

    Returns
    -------
    pandas.DataFrame
        A row for each open interval from `low` to `high`, and for each value between two, where the two are equal. Then
        come the columns of the catalog's `query_many` and the extras. A value is listed only if something changes.
        `weierstrass` has the components, each with its `vertices`, `weight`, and `segments` (edge, start, end), whose
        ends are sympy formulas in x on an interval; `n_weierstrass_components` counts them. `attrs` has the
        `skeleton`, the `divisor` or else `r` and `d`, and the `metric` as a formula for each edge.

    Examples
    --------
    >>> sweep("020", [1, 2, "x", 5, 3, 4], extra="gonality")[["low", "high", "gonality"]].query("gonality == 2")
      low high  gonality
    5   5    5         2
    """
    check_jobs(n_jobs)
    view = PieceView(skeleton) if isinstance(skeleton, BrillNoetherCatalog) else None
    if divisor is not None and isinstance(skeleton, Catalog | BrillNoetherCatalog):
        raise InputError("a catalog says what to sweep, so it takes no divisor; for that, give its .skeleton")
    if isinstance(skeleton, Catalog):
        divisor = skeleton.divisor
        skeleton = skeleton.skeleton
    skeleton, divisor = unpacked(skeleton, divisor)
    line = Line.read(as_skeleton(skeleton), metric, x)
    chips, limit = line.skeleton.divisor(divisor), read_limit(max_metrics, "max_metrics", _MAX_METRICS)
    read_limit(max_steps, "max_steps", 1)
    known: dict[str, Any] = {
        "counts": _Whole(lambda graph: _counts(graph, chips, n_jobs) if view is None else view.answer(graph.lengths)),
        "rank": _Whole(lambda graph: int(rank(graph, chips, max_steps=max_steps))),
        "gonality": _Whole(lambda graph: int(gonality(graph, max_steps=max_steps, n_jobs=n_jobs))),
        "weierstrass": _Weierstrass(chips, max_steps),
    }
    # The counts come last: they take longest, and an extra may be refused.
    extras = read_extras(extra, EXTRAS if view is None else ("gonality",))
    quantities = {name: known[name] for name in [*extras, "counts"]}
    walls = {} if view is None else {"counts": view.walls}
    n_solved = 0
    with progress_bar("sweeping", None, " metrics") as bar:

        def count() -> None:
            nonlocal n_solved
            bar.update()
            if (n_solved := n_solved + 1) > limit:
                raise LimitError(
                    f"the sweep needs more than {limit:,} single metrics; narrow the range of x, or raise the limit "
                    "with max_metrics= (--max-metrics on the command line)"
                )

        partitions = {name: line.partition(quantity, count, walls.get(name)) for name, quantity in quantities.items()}
    subject = {"divisor": chips} if view is None else {"r": view.catalog.r, "d": view.catalog.d}
    return _table(line, subject, _overlaid(line, partitions, quantities))


@dataclass(frozen=True)
class _Whole:
    """A quantity that is made of integers."""

    find: Callable[[MetricGraph], Any]

    def of(self, graph: MetricGraph, x: Number) -> Any:
        return self.find(graph)

    def at(self, value: Any, x: Number) -> Any:
        return value

    def agree(self, one: Any, other: Any) -> bool:
        return bool(one == other)


@dataclass(frozen=True)
class _Weierstrass:
    """A value is the shape of the components, and then each end of a segment as (constant, slope)."""

    divisor: Divisor
    max_steps: int | None

    def of(self, graph: MetricGraph, x: Number) -> Any:
        graph.divisor(self.divisor)
        try:
            components = weierstrass_locus(graph, self.divisor, max_steps=self.max_steps).components
        except DivisorError:  # |D| is empty
            components = ()
        parts = [(c.vertices, c.segments, c.weight) for c in components]
        shape = [(vertices, [edge for edge, _, _ in segments], weight) for vertices, segments, weight in parts]
        ends = [end for _, segments, _ in parts for _, *both in segments for end in both]
        return shape, [
            (tidy(e.value - product(e.slope, x)), e.slope) if isinstance(e, Varying) else (e, 0) for e in ends
        ]

    def at(self, value: Any, x: Number) -> Any:
        return value[0], [(tidy(constant + product(slope, x)), 0) for constant, slope in value[1]]

    def agree(self, one: Any, other: Any) -> bool:
        pairs = zip(one[1], other[1], strict=True)
        return one[0] == other[0] and not any(any(map(compare, *pair)) for pair in pairs)


def _counts(graph: MetricGraph, divisor: Divisor, n_jobs: int | None) -> dict[str, int]:
    system = searched_system(Refinement.read(graph, divisor), None, None, n_jobs)
    f = system.f_vector
    width = most_dimension(graph.skeleton, divisor.degree) + 1
    counts = {"n_anchor_cells": system.n_anchor_cells, "n_extremal_generators": system.n_extremal_generators}
    return counts | {"dimension": len(f) - 1} | {f"f{i}": f[i] if i < len(f) else 0 for i in range(width)}


def _overlaid(line: Line, partitions: dict[str, Partition[Any]], quantities: dict[str, Any]) -> list[dict[str, Any]]:
    """A row for each part of the common refinement. Each partition is the coarsest, so no two rows can be merged."""
    special = in_order(x for partition in partitions.values() for x in partition.special)
    places = dict.fromkeys(partitions, 0)
    rows, low = [], -inf if line.low is None else line.low
    for x in [*special, None]:
        high = x if x is not None else inf if line.high is None else line.high
        rows.append({"low": low, "high": high} | {name: partitions[name].between[i] for name, i in places.items()})
        if x is None:
            break
        rows.append({"low": x, "high": x})
        for name, partition in partitions.items():
            place = places[name]
            is_own = place < len(partition.special) and compare(partition.special[place], x) == 0
            rows[-1][name] = partition.at_special[place] if is_own else quantities[name].at(partition.between[place], x)
            places[name] += is_own
        low = x
    return rows


def _table(line: Line, subject: dict[str, Any], rows: list[dict[str, Any]]) -> pd.DataFrame:
    import pandas as pd

    from paramsys.moduli.sweep_table import SweepTable

    skeleton = line.skeleton
    counts = exact_frame([row["counts"] for row in rows])
    columns = {name: pd.Series([row[name] for row in rows], dtype=object) for name in ("low", "high")}
    columns |= {name: counts[name] for name in counts.columns}
    for name in rows[0]:
        if name == "weierstrass":
            loci = [_components(*row[name]) for row in rows]
            columns |= {"n_weierstrass_components": pd.Series(map(len, loci)), name: pd.Series(loci, dtype=object)}
        elif name in EXTRAS:
            columns[name] = pd.Series([row[name] for row in rows])
    table = SweepTable(columns)
    table.attrs |= {"skeleton": skeleton, **subject}
    table.attrs["metric"] = dict(zip(skeleton.edge_names, map(_formula, line.constants, line.slopes), strict=True))
    return table


def _components(shape: Sequence[Any], ends: Sequence[tuple[Number, Number]]) -> Components:
    formulas = (_formula(*end) for end in ends)
    return Components(
        MovingComponent(vertices, tuple((edge, next(formulas), next(formulas)) for edge in edges), weight)
        for vertices, edges, weight in shape
    )


def _formula(constant: Number, slope: Number) -> Any:
    import sympy

    return sympy.Symbol("x") * slope + constant
