"""Answers `paramsys query` for one metric."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from paramsys.cli.describe import question_record
from paramsys.cli.subject import Subject
from paramsys.graph.divisor import Divisor
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.points import Point
from paramsys.linear_systems.one import linear_system

_EXTRA_FIELDS = {"rank": "rank", "cell_set": "cell set"}


def answer(
    subject: Subject,
    graph: MetricGraph,
    divisor: Divisor,
    where: Sequence[str],
    extras: Sequence[str],
    method: str,
    max_cells: int | None,
    max_rows: int | None,
    max_steps: int | None,
    jobs: int,
) -> dict[str, Any]:
    """The object that `--json` prints."""
    # A point at a fixed distance has no catalog of its own: `linear_system` looks it up on a subdivision.
    has_catalog = not any(isinstance(point, Point) for point in divisor)
    is_wanted = method == "catalog" or (method == "auto" and subject.stored is not None)
    catalog = None
    if where or "cell_set" in extras or (is_wanted and has_catalog):
        catalog = subject.catalog(divisor, where, jobs, max_rows)
        system = catalog.query(graph.lengths)
    else:
        system = linear_system(
            graph,
            divisor=divisor,
            method=method,
            max_cells=max_cells,
            max_rows=max_rows,
            n_jobs=jobs,
            max_steps=max_steps,
        )
    result: dict[str, Any] = {
        "n_anchor_cells": system.n_anchor_cells,
        "n_extremal_generators": system.n_extremal_generators,
        "dimension": system.dimension,
        "f_vector": list(system.f_vector),
    }
    if "rank" in extras:
        result["rank"] = system.rank
    if "cell_set" in extras and catalog is not None:
        result["cell_set"] = int(catalog.query_many([graph.lengths], ["cell_set"])["cell_set"].iloc[0])
    return result | question_record(graph, divisor)


def answer_fields(result: dict[str, Any]) -> dict[str, Any]:
    """The answer for a reader."""
    return {
        "anchor cells": result["n_anchor_cells"],
        "extremal generators": result["n_extremal_generators"],
        "dimension": result["dimension"] if result["f_vector"] else "-1 (|D| is empty)",
        "f-vector": f"({', '.join(map(str, result['f_vector']))})",
    } | {field: result[name] for name, field in _EXTRA_FIELDS.items() if name in result}


def answer_columns(result: dict[str, Any]) -> dict[str, Any]:
    """The answer without the question."""
    return {name: value for name, value in result.items() if name not in ("metric", "divisor", "weights")}


def answer_table(result: dict[str, Any]) -> Any:
    """The answer as one row of the table of a batch."""
    from paramsys.export.write import arrow_table
    from paramsys.surveys.graph_answers import exact_frame

    row = {name: result[name] for name in ("n_anchor_cells", "n_extremal_generators", "dimension")}
    row |= {f"f{dimension}": count for dimension, count in enumerate(result["f_vector"])}
    return arrow_table(exact_frame([row | {name: value for name, value in result.items() if name in _EXTRA_FIELDS}]))
