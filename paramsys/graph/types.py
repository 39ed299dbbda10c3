"""What users may pass, by name. Annotations use these, and nothing else does.

The objects of pandas, NetworkX and sympy are described by protocols. Without their stubs a checker takes their classes
for `Any`, and a union with such a class would accept everything. The keys of a mapping are `Any` since they are
invariant: a `dict[int, int]` is no `Mapping[Hashable, int]`.
"""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from paramsys.graph.edge_list import EdgeList
    from paramsys.graph.metric_graph import MetricGraph
    from paramsys.graph.points import Point, RelativePoint
    from paramsys.graph.skeleton import Skeleton


class ArrowStream(Protocol):
    """A table that offers the Arrow stream interface, as those of polars, DuckDB and pyarrow do."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


class PandasData(Protocol):
    """A Series or a DataFrame."""

    def to_dict(self) -> object: ...


class NetworkXGraph(Protocol):
    """A graph of NetworkX, of any of its four classes."""

    def is_multigraph(self) -> bool: ...


class SympyObject(Protocol):
    """An expression or a relation of sympy."""

    def count_ops(self) -> object: ...


NumberLike: TypeAlias = "int | float | Fraction | Decimal | str | np.number[Any] | SympyObject"
"""An exact number. A float means the decimal that it prints as, and text is a numeral or a formula."""

EdgesLike: TypeAlias = "Skeleton | MetricGraph | EdgeList | NetworkXGraph | Iterable[Sequence[Any]]"
"""A graph: pairs (tail, head), triples (tail, head, length), or an object that holds them."""

SkeletonLike: TypeAlias = "str | EdgesLike"
"""A graph, or the name of one."""

MetricLike: TypeAlias = "Sequence[NumberLike] | Mapping[str, NumberLike] | np.ndarray[Any, Any] | PandasData | str"
"""Lengths in edge order or by edge name, or text such as "1, 3/7, sqrt(2)", "a=1, b=2" or "unit"."""

MetricsLike: TypeAlias = (
    "PandasData | ArrowStream | np.ndarray[Any, Any] | Mapping[str, Sequence[NumberLike]] | Iterable[MetricLike]"
)
"""Many metrics: a table with a column for each edge, or some rows."""

PointLike: TypeAlias = "Point | RelativePoint | tuple[str, NumberLike] | Hashable"
"""A vertex label, a point of an edge, or text such as "a@1/2". A pair is (edge name, distance from its tail)."""

DivisorLike: TypeAlias = "Mapping[Any, int] | Sequence[int] | np.ndarray[Any, Any] | PandasData | str"
"""Chips by point, chips in vertex order, or text such as "2K"."""

ChipsLike: TypeAlias = "Mapping[Any, NumberLike] | Iterable[tuple[Hashable, NumberLike]] | PandasData | str"
"""Chips by point, pairs (point, chips) or a sum as text, with no graph to read them on."""

WeightsLike: TypeAlias = "Mapping[Any, int] | Sequence[int] | np.ndarray[Any, Any]"
"""The genus of each vertex, by label or in vertex order."""

ValuesLike: TypeAlias = "Mapping[Any, NumberLike]"
"""The values of a function, by point."""

SegmentLike: TypeAlias = "tuple[str, NumberLike, NumberLike]"
"""A closed part of an edge: its name, and two distances from its tail."""

RowsLike: TypeAlias = "slice | int | Iterable[int]"
"""Some cells of a catalog: a slice, their ids, or a boolean mask."""

CellsLike: TypeAlias = "int | np.integer[Any] | Iterable[int] | PandasData"
"""Anchor cells of a catalog: an id, some ids, or rows of its table."""

RelationsLike: TypeAlias = "str | SympyObject | Iterable[str | SympyObject]"
"""Homogeneous linear relations between the edge lengths."""

PositionsLike: TypeAlias = "Mapping[Any, Sequence[float]] | Sequence[Sequence[float]] | np.ndarray[Any, Any]"
"""A pair (x, y) for each vertex of a picture, by label or in order."""

NamesLike: TypeAlias = "Mapping[Any, str | None]"
"""The names that a picture gives some vertices and edges; None for no label."""

PathLike: TypeAlias = "str | os.PathLike[str]"

GraphSourceLike: TypeAlias = "PathLike | EdgesLike | PandasData | ArrowStream | np.ndarray[Any, Any]"
"""A graph file, a graph, a table of edges, or a matrix."""
