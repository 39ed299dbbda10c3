"""One table over many graphs."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from paramsys._limits import read_limit
from paramsys._parallel import progress_bar
from paramsys.catalog.methods import linear_system
from paramsys.errors import InputError, LimitError, ParamsysError
from paramsys.exact.lengths import UNIT
from paramsys.exact.numbers import show
from paramsys.graph.arguments import refuse_own_divisor
from paramsys.graph.metric_graph import MetricGraph, has_own_lengths
from paramsys.graph.records import edges_text
from paramsys.graph.skeleton import Skeleton, as_skeleton, vertex_weights
from paramsys.graph.sources import edge_list
from paramsys.graph.types import DivisorLike, MetricLike, SkeletonLike
from paramsys.loci.gonality import finite_gonality, gonality

if TYPE_CHECKING:
    import pandas as pd

_EXTRAS = ("rank", "gonality", "finite_gonality")
_SIZES = ("n_vertices", "n_edges", "genus")
_COUNTS = ("n_anchor_cells", "n_extremal_generators", "dimension")
_Item = TypeVar("_Item")


class GraphAnswer(NamedTuple):
    """A graph, the name to list it under, and the columns of its answer."""

    name: object
    graph: MetricGraph
    columns: Mapping[str, Any]


def survey(
    graphs: Iterable[SkeletonLike] | Mapping[str, SkeletonLike],
    metric: MetricLike | Callable[[Skeleton], MetricLike] | None = None,
    divisor: DivisorLike | None = None,
    extra: str | Sequence[str] = (),
    *,
    max_cells: int | None = None,
    max_steps: int | None = None,
    on_bad_row: Callable[[ParamsysError], object] | None = None,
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
        More columns: any of "rank", "gonality" and "finite_gonality".
    max_cells, max_steps
        The limits of `linear_system` and of `gonality`, for each graph.
    on_bad_row
        With it, a graph that is bad or past a limit is left out, and its error is passed to this function.

    Returns
    -------
    pandas.DataFrame
        The columns are `graph` (its number, from 1), `name`, `n_vertices`, `n_edges`, `genus`, `weights` where a graph
        has any, those of `Catalog.query_many`, and as text the `metric` and the `edges`, in a form that
        `read_graph` reads from a file. Past a row's dimension its f-vector is 0.

    Examples
    --------
    >>> survey(["theta", "K4"], extra="gonality")[["name", "dimension", "f0", "f2", "gonality"]]
        name  dimension  f0  f2  gonality
    0  theta          1   4   0         2
    1     K4          2  14  15         3
    """
    import pandas as pd

    extras = _read_extras(extra)
    read_limit(max_cells, "max_cells", 1)
    read_limit(max_steps, "max_steps", 1)

    def row(named: tuple[object, SkeletonLike]) -> GraphAnswer:
        graph = _metric_graph(named[1], metric)
        system = linear_system(graph, divisor=divisor, max_cells=max_cells)
        columns = {name: getattr(system, name) for name in (*_COUNTS, "f_vector")}
        for name in extras:
            least = finite_gonality if name == "finite_gonality" else gonality
            columns[name] = system.rank if name == "rank" else int(least(graph, max_steps=max_steps))
        return GraphAnswer(graph.skeleton.name if named[0] is None else named[0], graph, columns)

    named = _named(graphs)
    table = answer_table(list(answers(enumerate(named, 1), len(named), row, on_bad_row)))
    if len(table):
        return table
    names = ["graph", "name", *_SIZES, *_COUNTS, *extras, "metric", "edges"]
    return pd.DataFrame(
        {name: pd.Series(dtype=object if name in ("name", "metric", "edges") else "int64") for name in names}
    )


def answers(
    numbered: Iterable[tuple[int, _Item]],
    count: int,
    answer: Callable[[_Item], GraphAnswer],
    on_bad_row: Callable[[ParamsysError], object] | None = None,
) -> Iterator[tuple[int, GraphAnswer]]:
    """The number and the answer of each of `count` graphs."""
    with progress_bar("querying", count, " graphs") as bar:
        for number, item in numbered:
            try:
                yield number, answer(item)
            except ParamsysError as error:
                error.args = (f"graph {number}: {error}",)
                if on_bad_row is None or not isinstance(error, InputError | LimitError):
                    raise
                bar.clear()
                on_bad_row(error)
            bar.update()


def answer_table(rows: Sequence[tuple[int, GraphAnswer]], has_weights: bool = False) -> pd.DataFrame:
    """Each graph's number, name and size, the columns of its answer, its lengths and its edges.

    An answer's `f_vector` becomes the columns f0, f1, ..., filled up with zeros. There is a column of weights where a
    graph has any, or with `has_weights`.
    """
    import pandas as pd

    width = max((len(row.columns.get("f_vector", ())) for _, row in rows), default=0)
    has_weights = has_weights or any(row.graph.skeleton.weights for _, row in rows)
    return pd.DataFrame([_record(number, row, width, has_weights) for number, row in rows])


def _record(number: int, row: GraphAnswer, width: int, has_weights: bool) -> dict[str, Any]:
    skeleton = row.graph.skeleton
    record = {"graph": number, "name": row.name}
    record |= zip(_SIZES, (len(skeleton.vertices), len(skeleton.edges), skeleton.genus), strict=True)
    if has_weights:
        record["weights"] = f"({', '.join(map(str, vertex_weights(skeleton)))})"
    for name, value in row.columns.items():
        if name == "f_vector":
            record |= {f"f{i}": value[i] if i < len(value) else 0 for i in range(width)}
        else:
            record[name] = value
    return record | {"metric": f"({', '.join(map(show, row.graph.lengths))})", "edges": edges_text(skeleton)}


def _named(graphs: Any) -> list[tuple[object, SkeletonLike]]:
    """A name or a NetworkX graph is iterable too, but over its letters or its vertices."""
    if isinstance(graphs, Mapping):
        return list(graphs.items())
    if isinstance(graphs, str | bytes) or hasattr(graphs, "edges") or not isinstance(graphs, Iterable):
        raise InputError(
            f"expected a list of graphs, not {graphs!r:.80}. Put one graph in a list, and read a file with read_graphs."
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


def _read_extras(extra: Any) -> list[str]:
    names = [] if extra is None else [extra] if isinstance(extra, str) or not isinstance(extra, Iterable) else [*extra]
    for name in names:
        if name not in _EXTRAS:
            raise InputError(f"there is no extra column {name!r}; the extras are {', '.join(_EXTRAS)}")
    return list(dict.fromkeys(names))
