"""One table over many graphs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from paramsys.base.limits import COUNT_STEPS, read_extras, read_limit
from paramsys.base.messages import quoted
from paramsys.divisors.weierstrass import Components, weierstrass_locus
from paramsys.errors import InputError, ParamsysError
from paramsys.exact.lengths import UNIT
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph, has_own_lengths, refuse_own_divisor
from paramsys.graph.skeleton import Skeleton, as_skeleton
from paramsys.graph.sources import edge_list
from paramsys.graph.types import DivisorLike, MetricLike, SkeletonLike
from paramsys.linear_systems.one import linear_system
from paramsys.loci.gonality import finite_gonality, gonality
from paramsys.runtime.dask_cluster import cluster
from paramsys.runtime.ordered import check_jobs
from paramsys.surveys.graph_answers import SIZES, GraphQuestion, answer_table, answers

if TYPE_CHECKING:
    import pandas as pd

_EXTRAS = ("rank", "gonality", "finite_gonality", "weierstrass")
_COUNTS = ("n_anchor_cells", "n_extremal_generators", "dimension")


def survey(
    graphs: Iterable[SkeletonLike] | Mapping[str, SkeletonLike],
    metric: MetricLike | Callable[[Skeleton], MetricLike] | None = None,
    divisor: DivisorLike | None = None,
    extra: str | Sequence[str] = (),
    *,
    max_cells: int | None = None,
    max_steps: int | None = None,
    on_bad_row: Callable[[ParamsysError], object] | None = None,
    n_jobs: int | None = -1,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """|D| on many graphs, in one table with a row for each.

    Parameters
    ----------
    graphs
        Skeletons, names or metric graphs, as `trivalent_skeletons`, `stable_skeletons` and `read_graphs` give them.
        The keys of a mapping become the names.
    metric
        The lengths for every graph, or a function that gives those of a skeleton. By default each graph has its own
        lengths, or else length 1 on every edge.
    divisor
        The divisor on every graph, such as "2K"; K by default.
    extra
        More columns: any of "rank", "gonality", "finite_gonality" and "weierstrass". The last gives the components of
        the Weierstrass locus, which has none where |D| is empty, and their number as `n_weierstrass_components`.
    max_cells
        As for `linear_system`, on each graph.
    max_steps
        The limit of `gonality` and of `weierstrass_locus`, on each graph. It is that of the count too where it is above
        the count's default.
    on_bad_row
        With it, a graph that is bad or past a limit is left out, and its error is passed to this function.
    n_jobs
        How many cores to use; -1 is all of them. A long survey gives each core its own graphs.
    scheduler
        The address of a Dask scheduler, whose workers then take the graphs.

    Returns
    -------
    pandas.DataFrame
        The columns are `graph` (its number, from 1), `name`, `n_vertices`, `n_edges`, `genus`, `weights` where a graph
        has any, those of `Catalog.query_many`, and as text the `metric` and the `edges`, in a form that
        `read_graph` reads from a file. Past a row's dimension its f-vector is 0.
        A column with a count of 2**63 or more holds Python's integers.

    Examples
    --------
    >>> survey(["theta", "K4"], extra="gonality")[["name", "dimension", "f0", "f2", "gonality"]]
        name  dimension  f0  f2  gonality
    0  theta          1   4   0         2
    1     K4          2  14  15         3
    """
    import pandas as pd

    extras = read_extras(extra, _EXTRAS)
    read_limit(max_cells, "max_cells", 1)
    count_limit = max_steps if COUNT_STEPS.read(max_steps) > COUNT_STEPS.default else None
    check_jobs(n_jobs)

    def read(named: tuple[object, SkeletonLike]) -> GraphQuestion:
        graph = _metric_graph(named[1], metric)
        name = graph.skeleton.name if named[0] is None else named[0]
        return GraphQuestion(name, graph, (graph, graph.skeleton.divisor(divisor)))

    def answer(cores: int | None, graph: MetricGraph, chips: Divisor) -> dict[str, Any]:
        system = linear_system(graph, divisor=chips, max_cells=max_cells, n_jobs=cores, max_steps=count_limit)
        columns = {name: getattr(system, name) for name in (*_COUNTS, "f_vector")}
        for name in extras:
            if name == "weierstrass":
                is_empty = system.dimension < 0
                parts = Components(() if is_empty else weierstrass_locus(graph, chips, max_steps=max_steps).components)
                columns |= {"n_weierstrass_components": len(parts), name: parts}
                continue
            least = finite_gonality if name == "finite_gonality" else gonality
            columns[name] = system.rank if name == "rank" else int(least(graph, max_steps=max_steps, n_jobs=cores))
        return columns

    named = _named(graphs)
    rows = answers(
        enumerate(named, 1), len(named), read, partial(answer, n_jobs), on_bad_row, partial(answer, 1), n_jobs
    )
    with cluster(scheduler):
        table = answer_table(list(rows))
    if len(table):
        return table
    names = ["graph", "name", *SIZES, *_COUNTS, *extras, "metric", "edges"]
    if "weierstrass" in extras:
        names.insert(names.index("weierstrass"), "n_weierstrass_components")
    return pd.DataFrame(
        {
            name: pd.Series(dtype=object if name in ("name", "weierstrass", "metric", "edges") else "int64")
            for name in names
        }
    )


def _named(graphs: Any) -> list[tuple[object, SkeletonLike]]:
    """A name or a NetworkX graph is iterable too, but over its letters or its vertices."""
    if isinstance(graphs, Mapping):
        return list(graphs.items())
    if isinstance(graphs, str | bytes) or hasattr(graphs, "edges") or not isinstance(graphs, Iterable):
        raise InputError(
            f"expected a list of graphs, not {quoted(graphs):.80}. "
            "Put one graph in a list, and read a file with read_graphs."
        )
    return [(None, graph) for graph in graphs]


def _metric_graph(graph: SkeletonLike, metric: MetricLike | Callable[[Skeleton], MetricLike] | None) -> MetricGraph:
    refuse_own_divisor(graph)
    if metric is not None:
        skeleton = as_skeleton(graph)
        return MetricGraph(skeleton, metric(skeleton) if callable(metric) else metric)
    if isinstance(graph, str | Skeleton | MetricGraph):
        return MetricGraph(graph, None if has_own_lengths(graph) else UNIT)
    edges: Any = edge_list(graph)
    return MetricGraph(edges, None if edges.lengths else UNIT)
