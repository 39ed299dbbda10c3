"""The positions of some chips as unknowns: an exact simplex tableau that says whether strict conditions can hold.

A row is a linear form times the tableau's `scale`. Its variables are slacks, which are at least 0, and its constant
has a term in an infinitesimal, so that "> 0" can be written ">= epsilon". Pivots are fraction-free (Bareiss), and
follow the lexicographic dual rule, which cannot cycle. Every entry that is written is checked against a bound under
which no product overflows. Past it, or where a sign is not proved, the trial ends in doubt and exact numbers take over.
"""

from typing import NamedTuple

from paramsys.base.arrays import Array
from paramsys.runtime.driver import Meter
from paramsys.runtime.jit import step, subroutine, variable
from paramsys.runtime.records import Record

NEAR, EPSILON, DRIFT, COORDINATES = range(4)
"""The columns of a row: its constant, the infinitesimal, the drift, the coordinates, and then the variables.

Where the lengths are rounded, the coordinates say how often the constant has each. Each length is then within 1.
In a sweep, the drift is the constant's derivative in x.
"""
LENGTH_BITS = 44
DIGIT_BITS = 29
_DRIFT_BITS = 18
_MOST_CONSTANT = 1 << 52
_MOST_COEFFICIENT = 1 << 9


class Facts(Meter):
    """What all the tableaux of one trial share."""

    n_edges: int
    n_unknowns: int
    first_variable: int
    n_exact_digits: int
    in_doubt: int
    falling: int
    falling_drift: int
    rising: int
    rising_drift: int
    """The constant and the drift of the first sign that changes as x falls, and as it rises."""


class Shape(Record):
    """A tableau's rows are the position of the chip in each edge that has one, the unknowns, and forms >= 0."""

    n_rows: int
    scale: int


class Numbers(NamedTuple):
    """`digits` has the rounded lengths in full: the highest digit of each length, and then the next.

    The first `n_exact_digits` are of integers with the same relations as the lengths, and rational lengths are a
    multiple of those. Irrational ones follow, each within 1 of its last digit.
    """

    facts: Facts
    digits: Array


@step
def _by_digits(row: Array, numbers: Numbers, start: int, end: int, error: int) -> int:
    """A row's coordinates times some digits, down to where the rest cannot change the sign."""
    facts, digits = numbers
    total = 0
    while start < end and abs(total) <= error:
        total <<= DIGIT_BITS
        for column in range(COORDINATES, facts.first_variable):
            total += row[column] * digits[start]
            start += 1
        facts.steps -= facts.first_variable
    return total


@subroutine
def _sign_near_a_wall(row: Array, numbers: Numbers, error: int) -> int:
    """`sign_of`, where the rounding hides it."""
    facts, digits = numbers
    if error >> DIGIT_BITS:
        facts.in_doubt = 1
        return 0
    total = _by_digits(row, numbers, variable(0), facts.n_exact_digits, error)
    if total and facts.n_exact_digits < len(digits):
        total = _by_digits(row, numbers, facts.n_exact_digits, len(digits), error)
        facts.in_doubt |= abs(total) <= error
    return total if total else row[EPSILON]


@step
def _note_drift(near: int, drift: int, facts: Facts) -> None:
    """Remember a constant whose sign changes sooner than any before it, as x moves."""
    facts.in_doubt |= (abs(near) >> LENGTH_BITS) | (abs(drift) >> _DRIFT_BITS)
    is_falling = (near > 0) == (drift > 0)
    best, best_drift = (facts.falling, facts.falling_drift) if is_falling else (facts.rising, facts.rising_drift)
    if not facts.in_doubt and (best_drift == 0 or abs(near * best_drift) < abs(best * drift)):
        if is_falling:
            facts.falling, facts.falling_drift = near, drift
        else:
            facts.rising, facts.rising_drift = near, drift


@step
def sign_of(row: Array, numbers: Numbers) -> int:
    """A number with the sign of a row's constant."""
    error = 0
    for column in range(COORDINATES, numbers.facts.first_variable):
        error += abs(row[column])
    if error and abs(row[NEAR]) <= error:
        return _sign_near_a_wall(row, numbers, error)
    if row[DRIFT]:
        _note_drift(row[NEAR], row[DRIFT], numbers.facts)
    return row[NEAR] if row[NEAR] else row[EPSILON]


@step
def check(row: Array, facts: Facts) -> None:
    """Put the trial in doubt if a row has grown past its bounds."""
    first = facts.first_variable
    for column in range(first + facts.n_unknowns):
        if abs(row[column]) > (_MOST_CONSTANT if column < first else _MOST_COEFFICIENT):
            facts.in_doubt = 1


@step
def variable_signs(row: Array, facts: Facts) -> int:
    """1 if some coefficient is positive, plus 2 if some is negative."""
    signs = 0
    for column in range(facts.first_variable, facts.first_variable + facts.n_unknowns):
        signs |= (row[column] > 0) + 2 * (row[column] < 0)
    return signs


@step
def _entering(table: Array, row: Array, facts: Facts) -> int:
    """The column that raises a row while the unknowns grow least, lexicographically; 0 if none raises it."""
    best = 0
    for column in range(facts.first_variable, facts.first_variable + facts.n_unknowns):
        if row[column] > 0:
            excess = 0 if best else -1
            for unknown in range(facts.n_edges, facts.n_edges + facts.n_unknowns):
                if excess == 0:
                    excess = table[unknown, column] * row[best] - table[unknown, best] * row[column]
            best = column if excess < 0 else best
    return best


@step
def _pivot(table: Array, is_inner: Array, shape: Shape, facts: Facts, leaving: int, column: int, stays: int) -> None:
    """Make a row's value the variable of this column. Unless it `stays`, that variable is 0 for good."""
    pivot, scale, width = table[leaving], shape.scale, facts.first_variable + facts.n_unknowns
    for number in range(shape.n_rows):
        row = table[number]
        if number != leaving and (number >= facts.n_edges or is_inner[number]):
            factor = row[column]
            if factor or pivot[column] != scale:
                for i in range(width):
                    row[i] = pivot[column] * row[i] - factor * pivot[i]
                for i in range(width if scale > 1 else 0):
                    row[i] //= scale
                row[column] = factor * stays
                check(row, facts)
                facts.steps -= width
    shape.scale = pivot[column]
    for i in range(width):
        pivot[i] = -pivot[i]
    pivot[column] = scale * stays


@step
def can_hold(table: Array, is_inner: Array, shape: Shape, numbers: Numbers, n_equations: int) -> bool:
    """Whether the conditions can hold, of which the last few are equations. Those that always will are dropped."""
    facts = numbers.facts
    first, width = facts.n_edges + facts.n_unknowns, facts.first_variable + facts.n_unknowns
    number = shape.n_rows - n_equations if n_equations else first
    while number < shape.n_rows and not facts.in_doubt:
        row, is_equation = table[number], int(n_equations > 0)
        if is_equation and variable_signs(row, facts) == 2:
            for i in range(width):
                row[i] = -row[i]
        if is_equation or sign_of(row, numbers) < 0:
            column = _entering(table, row, facts)
            if column:
                _pivot(table, is_inner, shape, facts, number, column, 1 - is_equation)
            elif sign_of(row, numbers):
                return False
            n_equations -= is_equation
            number = number + 1 if n_equations else first
        else:
            number += 1
    for number in range(shape.n_rows - 1, first - 1, -1):
        if variable_signs(table[number], facts) < 2:
            shape.n_rows -= 1
            for i in range(width):
                table[number, i] = table[shape.n_rows, i]
    return True
