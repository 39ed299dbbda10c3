"""The words that stand over paramsys's own columns in a LaTeX table."""

from __future__ import annotations

import re

HEADINGS = {
    "n_anchor_cells": "anchor cells",
    "n_extremal_generators": "extremal generators",
    "cell_set": "cell set",
    "cell_id": "cell",
    "piece_id": "piece",
    "is_extremal": "extremal",
    "chamber_dimension": "chamber dimension",
    "is_generic": "generic",
    "is_complete": "list complete",
    "is_proved": "proved",
    "min_witness": "witness of min",
    "max_witness": "witness of max",
    "orbit_size": "orbit size",
    "n_vertices": "vertices",
    "n_edges": "edges",
    "edges": "edge list",
    "euler_characteristic": "Euler characteristic",
    "finite_gonality": "finite gonality",
    "n_components": "components",
    "components": "components with weights",
    "total_weight": "total weight",
    "low": "from",
    "high": "to",
    "n_weierstrass_components": "Weierstrass components",
    "weierstrass": "Weierstrass locus",
    "period_matrix": "period matrix",
    "critical_group": "critical group",
    "canonical_measure": "canonical measure",
    "break_divisor": "break divisor",
    "theta_characteristics": "theta characteristics",
}
"""A name that is a plain word, such as `rank`, is its own heading."""
PREFIXES = {
    "tail_slope_": "tail slope on ",
    "head_slope_": "head slope on ",
    "edge_chips_": "chips in ",
    "vertex_chips_": "chips at ",
}
"""An edge or a vertex follows each."""
MATHEMATICAL = frozenset(
    {"divisor", "evidence", "representative", "components", "weierstrass"}
    | {"metric", "witness", "conditions", "low", "high"}
    | {"wall", "cone", "cones", "probability", "mean", "min_witness", "max_witness"}
    | {"cycles", "period_matrix", "determinant", "tau", "point", "order", "break_divisor", "resistance"}
)
"""The columns whose cells are divisors, places, lengths or relations."""
MARK = r"\relax"
"""Ends each of these headings, so that a user's column with the same words is not read back as ours."""

_NAMES = {heading: name for name, heading in HEADINGS.items()}


def heading_of(name: str) -> str | None:
    """The words for one of our columns."""
    return HEADINGS.get(name) or _with_other_start(name, PREFIXES)


def name_of(heading: str) -> str:
    """The column that `heading_of` gives these words."""
    return _NAMES.get(heading) or _with_other_start(heading, {v: k for k, v in PREFIXES.items()}) or heading


def _with_other_start(text: str, starts: dict[str, str]) -> str | None:
    match = re.fullmatch(f"({'|'.join(starts)})(.+)", text)
    return starts[match[1]] + match[2] if match else None
