"""Linear forms in the positions of some chips, followed by the lengths of the edges or else by a constant."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from operator import add, sub
from typing import Any, Protocol, TypeVar

from paramsys.exact.linear_algebra import Equations, Row

AnyRegion = TypeVar("AnyRegion", bound="Positions")


class Form(tuple[Any, ...]):
    """Coefficients that add and subtract, so that `Firing` takes them for distances."""

    __slots__ = ()

    def __add__(self, other: Row) -> Form:  # type: ignore[override]
        return Form(map(add, self, other))

    def __sub__(self, other: Row) -> Form:
        return Form(map(sub, self, other))


class Positions(Protocol):
    """A relatively open convex set of positions, or of positions and lengths."""

    equations: Equations

    def known_sign(self, form: Row) -> int | None:
        """The sign of a form that is reduced by `equations`, where a glance shows it to be constant."""

    def where(self: AnyRegion, zeros: Sequence[Row], positives: Sequence[Row]) -> AnyRegion | None:
        """The part on which some forms vanish and others are positive; None where it is empty."""


@lru_cache(maxsize=4096)
def unit(size: int, place: int) -> Form:
    """The form that is one variable."""
    return Form(int(i == place) for i in range(size))
