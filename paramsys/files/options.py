"""What a user may say about a file. The command line imports this at its start, so it stays light."""

from __future__ import annotations

from dataclasses import dataclass

from paramsys.errors import InputError

FORMAT_NAMES = (
    "edges",
    "matrix",
    "list",
    "adjacency",
    "graph6",
    "multig",
    "counted",
    "dimacs",
    "networkx",
    "igraph",
    "chipfiring",
    "admcycles",
    "polymake",
    "json",
    "graphml",
    "gml",
    "pajek",
)
NUMBERS = ("lengths", "multiplicities", "keys")
ARCS = ("paired", "single")


@dataclass(frozen=True)
class GraphOptions:
    """The keyword arguments of `read_graph`. None leaves a choice to the file."""

    format: str | None = None
    numbers: str | None = None
    arcs: str | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: str | None = None
    header: bool | None = None

    def __post_init__(self) -> None:
        for name, choices in {"format": FORMAT_NAMES, "numbers": NUMBERS, "arcs": ARCS}.items():
            if (value := getattr(self, name)) is not None and value not in choices:
                raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r:.80}")
        _check_header(self.header)


def _check_header(header: object) -> None:
    """Refuse pandas' `header=0`, which means the opposite of False."""
    if header is not None and not isinstance(header, bool):
        raise InputError(f"header must be True, False or None, not {header!r:.80}")


@dataclass(frozen=True)
class MetricOptions:
    """The keyword arguments of `read_metrics`."""

    encoding: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    transposed: bool | None = None
    header: bool | None = None

    def __post_init__(self) -> None:
        _check_header(self.header)
