"""Refuses a graph file that is too large, before it takes much time or memory."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import groupby, islice

from paramsys.errors import LimitError
from paramsys.files.rows import FileRow
from paramsys.graph.edge_list import MAX_EDGES, EdgeList, check_size

# A graph of MAX_EDGES edges, with their lengths, is within these in every format.
_MOST = {"characters": 1 << 25, "lines": 2_000_000, "values": 2_500_000}
_VALUE = re.compile(r"[\w.]+|[(\[{]|[,;]{2}|<\W")
_SPARE_ROWS = 100
MAX_TOTAL_EDGES = 1_000_000
_EDGES_PER_CHARACTER = 6  # as in graph6
_EDGES_PER_LINE = 20


def check_count(count: int, unit: str) -> None:
    """Refuse a file that is held whole, and has too many characters, lines or values."""
    if count > _MOST[unit]:
        raise LimitError(
            f"it has more than {_MOST[unit]:,} {unit}, and a graph in a file may not have more than {MAX_EDGES:,} "
            "edges. Only a file of nauty's, with a graph on each line, may have any length."
        )


def limited_text(texts: Iterable[str]) -> str:
    """The pieces of a text, joined."""
    kept = []
    n_characters = n_lines = n_values = 0
    for text in texts:
        check_count(n_characters := n_characters + len(text), "characters")
        check_count(n_lines := n_lines + text.count("\n"), "lines")
        check_count(n_values := n_values + sum(1 for _ in islice(_VALUE.finditer(text), _MOST["values"] + 1)), "values")
        kept.append(text)
    whole = "".join(kept)
    if n_lines > MAX_EDGES:  # a long run of short rows is a list of edges, whatever its format
        # Empty lines part the graphs of an adjacency list, and mean nothing among edges.
        lines = whole.split("\n") if ":" in whole[:1000] else filter(None, whole.split("\n"))
        widths = (len(re.split(r"[\s,;|]+", line.strip(), maxsplit=4)) for line in lines)
        check_size(max((sum(1 for _ in run) for n, run in groupby(widths) if 1 < n < 5), default=0) - _SPARE_ROWS)
    return whole


def limited_rows(rows: Iterable[FileRow]) -> list[FileRow]:
    """The rows of a sheet or of a Parquet file."""
    kept: list[FileRow] = []
    n_characters = n_values = 0
    for row in rows:
        check_size(len(kept) - _SPARE_ROWS)
        check_count(n_values := n_values + len(row.cells), "values")
        check_count(n_characters := n_characters + sum(map(len, row.cells)), "characters")
        kept.append(row)
    return kept


class EdgeAllowance:
    """The edges that the graphs of one file may have in all. A few characters of multiplicities can stand for many."""

    def __init__(self) -> None:
        self._left = MAX_TOTAL_EDGES

    def earning(self, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        """The numbered lines of a stream. Each adds what its text could list, so small graphs never use it up."""
        for number, line in lines:
            self._left += _EDGES_PER_LINE + _EDGES_PER_CHARACTER * len(line)
            yield number, line

    def spending(self, graphs: Iterable[EdgeList]) -> Iterator[EdgeList]:
        """The graphs, up to the first that is too large by itself or with those before it."""
        for graph in graphs:
            check_size(len(graph.edges))
            self._left -= max(len(graph.edges), len(graph.vertices or ()))
            if self._left < 0:
                raise LimitError(f"its graphs have more than {MAX_TOTAL_EDGES:,} edges in all; split the file")
            yield graph
