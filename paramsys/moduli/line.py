"""A line of metrics a + b x, and the parts into which one quantity cuts it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise
from math import floor, inf
from typing import Any, Generic, NamedTuple, Protocol, TypeAlias, TypeVar

from paramsys.base.messages import quoted
from paramsys.errors import DivisorError, InputError, LimitError, MetricError
from paramsys.exact.conversion import to_number
from paramsys.exact.drifting import Drifting, Horizon
from paramsys.exact.lengths import in_edge_order
from paramsys.exact.linear_algebra import Row
from paramsys.exact.numbers import Number, approximate, compare, exact_key, product, quotient, show, sign, tidy
from paramsys.graph.metric_graph import MetricGraph
from paramsys.graph.skeleton import Skeleton
from paramsys.moduli.plane import read_affine

Value = TypeVar("Value")
End: TypeAlias = "Number | None"
"""An end of an interval: a number, or None where there is none."""


class Quantity(Protocol[Value]):
    """Something that a metric graph has."""

    def of(self, graph: MetricGraph, x: Number) -> Value:
        """Its value at x. Where the lengths drift, any numbers in it become formulas."""

    def at(self, value: Value, x: Number) -> Value:
        """A value whose formulas are taken at x."""

    def agree(self, one: Value, other: Value) -> bool:
        """Whether two values are the same."""


@dataclass
class Partition(Generic[Value]):
    """The special values of x in order, the value at each, and those on the intervals before, between and after."""

    special: list[Number]
    at_special: list[Value]
    between: list[Value]


class Line(NamedTuple):
    """The metrics `constants + x * slopes`, for x strictly between `low` and `high`."""

    skeleton: Skeleton
    constants: list[Number]
    slopes: list[Number]
    low: End
    high: End

    @staticmethod
    def read(skeleton: Skeleton, metric: Any, x: Any) -> Line:
        """The line of a user's arguments. By default x is anything that keeps the lengths positive."""
        names = skeleton.edge_names
        forms = [read_affine(value, name, "x") for value, name in zip(in_edge_order(names, metric), names, strict=True)]
        if not any(sign(slope) for slope, _ in forms):
            raise MetricError("a sweep needs a length that depends on x; write the metric as x,9,7,...")
        given = _read_range(x)
        low, high = (_end(forms, names, end, side) for end, side in zip(given, (1, -1), strict=True))
        if not _is_below(low, high):
            raise MetricError(
                f"no x makes all the lengths positive: it would be above {show(low)} and below {show(high)}"
            )
        return Line(skeleton, [constant for _, constant in forms], [slope for slope, _ in forms], low, high)

    def partition(
        self, quantity: Quantity[Value], count: Callable[[], object], walls: Sequence[Row] | None = None
    ) -> Partition[Value]:
        """Its coarsest partition. `count` is called for each metric that is solved.

        Where the quantity is known to change only at some `walls`, no length drifts.
        """
        parts = self._parts(quantity, count) if walls is None else self._parts_between(walls, quantity, count)
        found = Partition[Value]([], [], [next(parts)[1]])
        for (x, at_x), (_, after) in zip(parts, parts, strict=True):
            if not (quantity.agree(found.between[-1], after) and quantity.agree(quantity.at(after, x), at_x)):
                found.special.append(x)
                found.at_special.append(at_x)
                found.between.append(after)
        return found

    def _parts(self, quantity: Quantity[Value], count: Callable[[], object]) -> Iterator[tuple[Any, Value]]:
        """Open intervals and the single values between them, in turn and from the left.

        A run at one x holds on an interval round it. What that leaves of a gap on either side is a new gap. What
        waits is a ("gap", low, high) to cover, a single ("value", x, x) to solve, or a part ("done", x, its value).
        """
        waiting: list[tuple[str, Any, Any]] = [("gap", self.low, self.high)]
        while waiting:
            task, low, high = waiting.pop()
            if task == "done":
                yield low, high
                continue
            count()
            if task == "value":
                yield low, self._solve(quantity, low, None)
                continue
            x, horizon = _simple_between(low, high), Horizon()
            value = self._solve(quantity, x, horizon)
            below, above = horizon.reach()
            if above == 0:
                waiting += [("gap", x, high), ("done", x, quantity.at(value, x)), ("gap", low, x)]
                continue
            if above is not None and _is_below(x + above, high):
                waiting += [("gap", end := tidy(x + above), high), ("value", end, end)]
            waiting.append(("done", None, value))
            if below is not None and _is_below(low, x - below):
                waiting += [("value", end := tidy(x - below), end), ("gap", low, end)]

    def _parts_between(
        self, walls: Sequence[Row], quantity: Quantity[Value], count: Callable[[], object]
    ) -> Iterator[tuple[Any, Value]]:
        """As `_parts`, with the single values at which the line crosses a wall."""
        forms = dict.fromkeys((_form_at(wall, self.constants), _form_at(wall, self.slopes)) for wall in walls)
        roots = [quotient(-a, b) for a, b in forms if sign(b)]
        roots = [x for x in roots if _is_below(self.low, x) and _is_below(x, self.high)]
        ends = [self.low, *in_order(roots), self.high]
        points: list[Any] = [x for low, high in pairwise(ends) for x in (low, _simple_between(low, high))]
        for x in points[1:]:
            count()
            yield x, self._solve(quantity, x, None)

    def _solve(self, quantity: Quantity[Value], x: Number, horizon: Horizon | None) -> Value:
        try:
            return quantity.of(self._graph(x, horizon), x)
        except (DivisorError, LimitError) as error:
            error.args = (f"at x = {show(x)}: {error}",)
            raise

    def _graph(self, x: Number, horizon: Horizon | None) -> MetricGraph:
        lengths = [tidy(a + product(b, x)) for a, b in zip(self.constants, self.slopes, strict=True)]
        if horizon is not None:
            lengths = [tidy(Drifting(length, b, horizon)) for length, b in zip(lengths, self.slopes, strict=True)]
        return MetricGraph(self.skeleton, lengths)


def in_order(values: Iterable[Number]) -> list[Number]:
    """The distinct values, ascending."""
    return [next(equal) for _, equal in groupby(sorted(values, key=exact_key), exact_key)]


def _is_below(low: End, high: End) -> bool:
    return low is None or high is None or compare(low, high) < 0


def _form_at(form: Row, values: Sequence[Number]) -> Number:
    return tidy(sum(c * value for c, value in zip(form, values, strict=True) if c))


def _read_range(x: Any) -> tuple[Any, Any]:
    """Each end as a number, an infinity or None."""
    try:
        low, high = (None, None) if x is None else [] if isinstance(x, str) else x
    except (TypeError, ValueError):
        raise InputError(f"the range of x must be a pair (low, high), not {quoted(x)}") from None
    try:
        low = low if low is None else -inf if _is_written(low, "-inf", "-oo") else to_number(low)
        high = high if high is None else inf if _is_written(high, "inf", "oo") else to_number(high)
    except InputError as error:
        raise InputError(f"the range of x: {error}") from None
    if not {low, high} & {None, inf, -inf} and compare(low, high) >= 0:
        raise InputError(f"the range of x must have its lower end first, not {show(low)}, {show(high)}")
    return low, high


def _is_written(end: Any, *texts: str) -> bool:
    return (end.strip() if isinstance(end, str) else show(end)) in texts


def _end(forms: Sequence[tuple[Number, ...]], names: Sequence[str], given: Any, side: int) -> End:
    """The lower end of the range, or with `side` -1 the upper one, which the lengths with that slope must allow."""
    roots = [(quotient(-a, b), name) for (b, a), name in zip(forms, names, strict=True) if sign(b) == side]
    if not roots:
        return None if given in (inf, -inf) else given
    root, name = max(roots, key=lambda pair: exact_key(side * pair[0]))
    if given in (inf, -inf) or (given is not None and compare(given, root) == -side):
        raise MetricError(
            f"length of edge {name!r}: it is positive only for x {'>' if side > 0 else '<'} {show(root)}, which is not "
            "all of the range",
            name,
        )
    return root if given is None else given


def _simple_between(low: End, high: End) -> int | Fraction:
    """A rational with a small denominator, near the middle, which keeps the numbers of a run small."""
    if low is None:
        return 0 if high is None else floor(approximate(high, 4096)) - 2
    if high is None:
        return floor(approximate(low, 4096)) + 2
    width = approximate(tidy(high - low))
    start = approximate(low, 8 + floor(abs(approximate(low)) / width).bit_length())
    denominator = floor(2 / width) + 1
    return tidy(Fraction(round((start + width / 2) * denominator), denominator))
