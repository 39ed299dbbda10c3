"""Puts skeletons, divisors and catalogs into words."""

from __future__ import annotations

from paramsys.graph.divisor import Divisor
from paramsys.graph.skeleton import Skeleton


def counted(count: int, one: str, many: str | None = None) -> str:
    """A number with its noun."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def title(skeleton: Skeleton) -> str:
    """The name and size of a skeleton."""
    vertices, edges = counted(len(skeleton.vertices), "vertex", "vertices"), counted(len(skeleton.edges), "edge")
    size = f"{vertices}, {edges}, genus {skeleton.genus}"
    return f"{skeleton.name} ({size})" if skeleton.name else size


def divisor_line(skeleton: Skeleton, divisor: Divisor) -> str:
    """A divisor, marked where it is the canonical one."""
    return f"K = {divisor}" if divisor == skeleton.canonical_divisor() else str(divisor)
