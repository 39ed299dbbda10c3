"""What theorems say of a rank, whatever the lengths."""

from __future__ import annotations

from paramsys.graph.divisor import Divisor
from paramsys.graph.skeleton import Skeleton


def rank_bounds(skeleton: Skeleton, divisor: Divisor) -> tuple[int, int]:
    """The least rank that Riemann-Roch allows, and the greatest that Clifford's theorem does."""
    degree, genus = divisor.degree, skeleton.genus
    if degree < 0:
        return -1, -1
    if degree > 2 * genus - 2:
        return degree - genus, degree - genus
    if divisor == skeleton.canonical_divisor():
        return genus - 1, genus - 1
    return max(-1, degree - genus), degree // 2


def forced_rank(skeleton: Skeleton, divisor: Divisor) -> int | None:
    """The rank where the bounds meet: below degree 0, above 2g - 2, and for K."""
    least, most = rank_bounds(skeleton, divisor)
    return least if least == most else None
