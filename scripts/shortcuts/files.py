"""The shortcuts with which long tables of metrics and large matrices are read."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

import paramsys as ps
from paramsys.files.metrics.read import metric_parts
from paramsys.files.options import MetricOptions


def on_file(text: str, read: Callable[[Path], object]) -> Callable[[], object]:
    folder = tempfile.TemporaryDirectory()  # it lasts as long as the function below
    Path(folder.name, "input.txt").write_text(text)
    return lambda: read(Path(folder.name, "input.txt"))


def reading(n_rows: int, cell: str, row: str = "{}", high: int = 10**4) -> Callable[[], object]:
    """The reading of a CSV file for K4, each of whose cells has a pattern around two random integers."""
    skeleton = ps.Skeleton.named("K4")
    numbers = np.random.default_rng(0).integers(1, high, (n_rows, 6, 2)).tolist()
    cells = (",".join(cell.format(*pair) for pair in pairs) for pairs in numbers)
    lines = [",".join(skeleton.edge_names), *map(row.format, cells)]
    return on_file("\n".join(lines), lambda path: list(metric_parts(path, skeleton, MetricOptions())))


def integers() -> Callable[[], object]:
    """Reading 100,000 metrics of integers from CSV"""
    return reading(100_000, "{}")


def fractions() -> Callable[[], object]:
    """Reading 10,000 metrics of fractions from CSV"""
    return reading(10_000, "{}/{}")


def tuples() -> Callable[[], object]:
    """Reading 50,000 metrics that Python printed as tuples"""
    return reading(50_000, "{}", "({})")


def roots() -> Callable[[], object]:
    """Reading 500 metrics that repeat nine roots"""
    return reading(500, "{}+sqrt(2)", high=10)


def matrix() -> Callable[[], object]:
    """Reading a full matrix of 80 rows that repeats three lengths"""
    rows = (("0" if i == j else ("1/2", "0.25", "3")[(i + j) % 3] for j in range(80)) for i in range(80))
    return on_file("\n".join(map(" ".join, rows)), lambda path: ps.read_graph(path, numbers="lengths"))


CASES = {
    "remembered texts": matrix,
    "one character first": integers,
    "flat rows": tuples,
    "remembered cells": roots,
    "Arrow's reader of text": integers,
    "machine numbers": integers,
    "fractions in bulk": fractions,
}
