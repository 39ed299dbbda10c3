"""Counts the steps of a search whose length is not known, ends it at its limit, and shows its progress."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from paramsys.base.messages import is_watched, progress_bar

NO_LIMIT = 2**62
_STEPS_BETWEEN_UPDATES = 2048


class OutOfSteps(Exception):
    """The search has reached its limit, or is forecast to. Its caller says what was found by then."""


class Forecast(NamedTuple):
    """Ends a hopeless search long before its limit, by assuming that the items left cost as much as those done."""

    n_items: Callable[[], int]
    """How many items the search may have to go through. It is called once at most, when the patience has run out."""
    patience: int
    """So many steps are taken before the forecast counts."""
    margin: int = 1
    """The search ends where it is forecast to take more than this many times its limit."""


class Steps:
    """A context in which `take` is called at each step. A short search, or one with no description, has no bar.

    A search with a forecast raises `n_done` as it finishes its items.
    """

    def __init__(self, description: str | None = None, limit: int = NO_LIMIT, forecast: Forecast | None = None) -> None:
        self.count = 0
        self._description = description
        self.limit = limit
        self._bar: Any = None
        self.expect(forecast)

    def expect(self, forecast: Forecast | None) -> None:
        """Begin a stage of the search that has this forecast, for the steps that are left."""
        self.n_done = 0
        self._forecast = forecast
        self._n_before = self.count
        self._n_items: int | None = None
        self._next_check = min(self._allowance() + 1, self.count + _STEPS_BETWEEN_UPDATES)

    @property
    def n_left(self) -> int:
        """How many more steps the limit allows, for a kernel that counts its own."""
        return self.limit - self.count

    def take(self, count: int = 1) -> None:
        """Count one step, or so many."""
        self.count += count
        if self.count < self._next_check:
            return
        allowance = self._allowance()
        if self.count > allowance:
            raise OutOfSteps
        self.show()
        # The allowance never falls, so no check is needed before the count passes it.
        self._next_check = min(allowance + 1, self.count + _STEPS_BETWEEN_UPDATES)

    def show(self, n_under_way: int = 0) -> None:
        """Bring the bar up to date, with the steps of a kernel that has not returned yet."""
        count = self.count + n_under_way
        if self._description is not None and count >= _STEPS_BETWEEN_UPDATES and is_watched():
            if self._bar is None:
                self._bar = progress_bar(self._description, None, " steps", note=f"limit {self.limit:,}")
            if self._n_items and self.n_done:
                self._bar.total = self._n_before + (self.count - self._n_before) * self._n_items // self.n_done
            self._bar.update(max(0, count - self._bar.n))

    def _allowance(self) -> int:
        """The greatest count at which the search may go on, with the items that are done."""
        if self._forecast is None:
            return self.limit
        n_items, patience, margin = self._forecast
        before = self._n_before
        if self.count <= before + patience:
            return min(self.limit, before + patience)
        if self._n_items is None:
            self._n_items = n_items()
        if not self._n_items:
            return self.limit
        return min(self.limit, before + margin * (self.limit - before) * self.n_done // self._n_items)

    def __enter__(self) -> Steps:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
