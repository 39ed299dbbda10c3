"""The table of what `max_steps` means, and the reading of limits, of ids that must lie within one, and of extras."""

import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from math import inf
from numbers import Integral, Real
from typing import Any, NamedTuple

from paramsys.base.messages import quoted
from paramsys.errors import InputError

HOW_TO_RAISE = "raise the limit with max_steps= (--max-steps on the command line)"


class StepLimit(NamedTuple):
    """What `max_steps` means for one kind of job. The help and docs/limits.md are made from these."""

    job: str
    default: int
    unit: str

    def read(self, max_steps: Any) -> int:
        """A user's value, or the default for None."""
        return read_limit(max_steps, "max_steps", self.default)


COUNT_STEPS = StepLimit(
    job="the counts of |D|, for each metric",
    default=200_000_000_000,
    unit="a kernel's look at one half-edge",
)
RANK_STEPS = StepLimit(
    job="`rank`, and then `weierstrass_locus`",
    default=1_000_000,
    unit="a reduced divisor that a rank keeps in memory, or a stretch of an edge in a Weierstrass locus",
)
BRILL_NOETHER_STEPS = StepLimit(
    job="`gonality`, `finite_gonality`, `gonality_locus`, `brill_noether`, its `components`, and its catalog",
    default=2_000_000,
    unit="about one firing in Python on a small graph, or as much time in a kernel",
)
ALGEBRA_STEPS = StepLimit(
    job="each stage of `jacobian`, `critical_group`, `resistance`, `canonical_measure` and `tau_constant`",
    default=1_000_000,
    unit="100,000 products of machine words",
)
CONE_STEPS = StepLimit(
    job="`dimension_locus`",
    default=20_000,
    unit="a look at one cone",
)
STEP_LIMITS = (COUNT_STEPS, RANK_STEPS, BRILL_NOETHER_STEPS, ALGEBRA_STEPS, CONE_STEPS)


def read_limit(value: Any, name: str, default: int) -> int:
    """A positive count, which may be written as 1e7; None stands for the default."""
    if value is None:
        return default
    # A Decimal's or sympy's NaN raises when it is compared, and so does an array.
    with suppress(TypeError, ValueError, ArithmeticError):
        if not isinstance(value, bool) and 1 <= value < 2**62:
            return int(value)
    raise InputError(f"{name} must be a positive number below 2**62, not {quoted(value)}")


def read_deadline(time_limit: Any) -> float:
    """The monotonic time at which so many seconds will have passed; None is no limit."""
    if time_limit is None:
        return inf
    if not (isinstance(time_limit, Real) and not isinstance(time_limit, bool) and float(time_limit) >= 0):
        raise InputError(f"time_limit must be a number of seconds, or None for no limit, not {quoted(time_limit)}")
    return time.monotonic() + float(time_limit)


def read_count(value: Any, name: str) -> int:
    """A positive integer."""
    if isinstance(value, bool) or not isinstance(value, Integral) or value < 1:
        raise InputError(f"{name} must be a positive integer, not {quoted(value)}")
    return int(value)


def read_id(value: Any, noun: str, count: int) -> int:
    """An id from 0. One that a row of a DataFrame has turned into a float is still that id."""
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value < count or value % 1:
        raise InputError(f"there is no {noun} {quoted(value)}: the catalog has {count:,}, numbered from 0")
    return int(float(value))


def read_extras(extra: Any, known: Sequence[str]) -> tuple[str, ...]:
    """The names of the extra columns that a user asks for, each once."""
    is_many = isinstance(extra, Iterable) and not isinstance(extra, str)
    names = () if extra is None else tuple(extra) if is_many else (extra,)
    for name in names:
        if name not in known:
            raise InputError(f"there is no extra column {quoted(name)}; the extras are {', '.join(known)}")
    return tuple(dict.fromkeys(names))
