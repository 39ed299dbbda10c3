"""Reads the text of `--weights`, and of a range."""

from __future__ import annotations

from typing import Any

from paramsys.errors import InputError, SkeletonError
from paramsys.exact.list_text import list_items, split_pair, unquoted
from paramsys.files.source import located
from paramsys.graph.divisor_text import DivisorReader
from paramsys.graph.skeleton import Skeleton


def parse_weights(text: str, skeleton: Skeleton) -> Skeleton:
    """The skeleton with the weights of a list in vertex order, or of pairs `vertex:weight`, in place of its own."""
    items = list_items(text)
    reader = DivisorReader(skeleton.vertices, skeleton.edge_names)
    pairs = [split_pair(item) for item in items]
    with located("--weights"):
        if not any(pairs):
            listed: list[Any] = [unquoted(item) for item in items]
            return Skeleton(skeleton, weights=listed)
        weights: dict[Any, Any] = {}
        for item, pair in zip(items, pairs, strict=True):
            if pair is None:
                raise SkeletonError(f"{item!r} is not a pair vertex:weight, such as 0:1")
            if (vertex := reader.key(pair[0])) in weights:
                raise SkeletonError(f"vertex {pair[0]} is given twice")
            weights[vertex] = unquoted(pair[1])
        return Skeleton(skeleton, weights=weights)


def parse_range(text: str | None) -> Any:
    """The ends of LOW,HIGH, still as text. One that is left out is None."""
    if text is None:
        return None
    ends = [end.strip() or None for end in text.split(",")]
    if len(ends) != 2:
        raise InputError(f"write the range of x as LOW,HIGH, not as {text!r}")
    return tuple(ends)
