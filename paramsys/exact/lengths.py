"""Reads the lengths that users give to named edges."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from itertools import islice
from typing import Any

from paramsys.base.messages import quoted
from paramsys.errors import InputError, MetricError, UndecidedSignError
from paramsys.exact import arrow as _arrow
from paramsys.exact.conversion import to_number
from paramsys.exact.list_text import parse_metric
from paramsys.exact.numbers import Number, show, sign

UNIT = "unit"
"""The text of the metric in which every edge has length 1."""
_MOST_SURPLUS = 10_000


def read_length(value: Any, edge: str) -> Number:
    """One exact positive length."""
    try:
        length = to_number(value)
        is_positive = sign(length) > 0
    except InputError as error:
        raise MetricError(f"length of edge {edge!r}: {error}", edge) from None
    except UndecidedSignError as error:
        raise UndecidedSignError(f"length of edge {edge!r}: {error}") from None
    if not is_positive:
        shown = value if isinstance(value, float | str) else show(length)
        raise MetricError(f"length of edge {edge!r}: it must be positive, but is {shown}", edge)
    return length


def in_edge_order(names: Sequence[str], metric: Any) -> list[Any]:
    """The values of a sequence in edge order, of a mapping by edge name, or of the text of either; unchecked."""
    if isinstance(metric, str):
        metric = [1] * len(names) if metric.strip() == UNIT else parse_metric(metric)
    is_arrow = type(metric) not in (list, tuple, dict) and _arrow.is_arrow(metric)
    if is_arrow and _arrow.is_column(metric):
        metric = _arrow.widened(_arrow.column_of(metric)).to_pylist()
    elif is_arrow or hasattr(metric, "columns"):
        raise MetricError(
            "a table holds many metrics: give it to query_many, or take one row (.iloc[0] in pandas, "
            ".row(0, named=True) in polars)"
        )
    if getattr(metric, "is_Matrix", False) and 1 in metric.shape:
        metric = list(metric)
    if hasattr(metric, "keys") and not _is_unlabelled_series(metric, names):
        # A Series would widen a float32 as it is iterated, and so change the decimal that it prints as.
        given = metric.to_numpy() if hasattr(metric, "to_numpy") else metric.values()
        by_name = dict(zip(map(str, metric.keys()), given, strict=True))
        if len(by_name) != len(metric):
            twice = Counter(str(key) for key, _ in metric.items()).most_common(1)[0][0]
            raise MetricError(f"edge {twice!r} is given twice", twice)
        known = set(names)
        for key in by_name:
            if key not in known:
                raise MetricError(f"there is no edge {key!r}; the edges are {', '.join(names)}", key)
        for name in names:
            if name not in by_name:
                raise MetricError(f"length of edge {name!r}: it is missing", name)
        return [by_name[name] for name in names]
    if isinstance(metric, bytes | Set) or not isinstance(metric, Iterable) or getattr(metric, "ndim", 1) != 1:
        hint = ". Give its .lengths." * hasattr(metric, "lengths")
        raise MetricError(
            f"a metric is a list of {len(names)} lengths or a mapping by edge name, not {quoted(metric)}{hint}"
        )
    most = len(names) + _MOST_SURPLUS  # an iterable may have no end
    values = list(islice(metric.to_numpy() if hasattr(metric, "to_numpy") else metric, most))
    if len(values) != len(names):
        lacking = names[len(values)] if len(values) < len(names) else None
        raise MetricError(
            f"expected {len(names)} lengths ({', '.join(names)}), but got {len(values)}"
            + " or more" * (len(values) == most)
            + (f": edge {lacking!r} has none" if lacking else ""),
            lacking,
        )
    return values


def _is_unlabelled_series(metric: Any, names: Sequence[str]) -> bool:
    if isinstance(metric, Mapping):
        return False
    keys = list(metric.keys())
    return keys == list(range(len(keys))) and not any(str(key) in names for key in keys)
