"""The limit of exact algebra, which is known before a stage starts from the sizes of its matrices and numbers.

*Work* is counted in products of two machine words, which take about a nanosecond each. Python hears a signal only
between two calls of a library, so no one call is given more than `ONE_CALL`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from paramsys.base.limits import ALGEBRA_STEPS, HOW_TO_RAISE
from paramsys.errors import LimitError

ONE_CALL = 300_000_000
IN_PYTHON = 200
"""The work of one operation of the interpreter on short numbers."""
_WORK_OF_A_STEP = 100_000


class Limit(NamedTuple):
    """The most steps that one stage may take."""

    steps: int

    @staticmethod
    def read(max_steps: Any) -> Limit:
        """From a user's argument."""
        return Limit(ALGEBRA_STEPS.read(max_steps))

    def admit(self, work: int, job: str) -> None:
        """Refuse a stage that is past the limit."""
        if (steps := work // _WORK_OF_A_STEP) > self.steps:
            raise LimitError(f"{job} would take about {steps:,} steps, and the limit is {self.steps:,}; {HOW_TO_RAISE}")


DEFAULT_LIMIT = Limit(ALGEBRA_STEPS.default)
NO_LIMIT = Limit(2**62)


def words(number: Any) -> int:
    """How many machine words an integer fills."""
    return int(number.bit_length()) // 62 + 1


def product_work(n_words: int) -> int:
    """The work of multiplying two integers of this size from Python: by the school method, or else by an FFT."""
    return IN_PYTHON + n_words * min(n_words, 300)
