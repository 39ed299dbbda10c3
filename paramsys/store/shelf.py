"""Parts of a catalog that are decoded when they are needed, of which only the latest stay in memory."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

Part = TypeVar("Part")

_CAPACITY = 24


class Shelf:
    """Remembers the parts that were loaded last. A catalog of up to 8 segments stays whole."""

    def __init__(self, capacity: int | None = None) -> None:
        self._capacity = capacity or _CAPACITY
        self._parts: dict[object, Any] = {}

    def for_passes_over(self, n_parts: int) -> Shelf:
        """The shelf for parts that are mostly read all in turn. If they do not all fit, it is no use to keep many."""
        return self if n_parts <= self._capacity else Shelf(1)

    def part(self, load: Callable[..., Part], *arguments: Any) -> Callable[[], Part]:
        """A function that gives `load(*arguments)`."""
        return partial(self._get, partial(load, *arguments))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_parts": {}}

    def _get(self, load: Callable[[], Part]) -> Part:
        if (part := self._parts.get(load)) is None:
            part = self._parts[load] = load()
            for oldest in list(self._parts)[: -self._capacity]:
                self._parts.pop(oldest, None)
        return part


def held(part: Part) -> Callable[[], Part]:
    """The like of `Shelf.part` for a part that is in memory only."""
    return partial(_itself, part)


def _itself(part: Part) -> Part:
    return part
