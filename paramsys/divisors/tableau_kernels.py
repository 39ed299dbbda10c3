"""The positions of some chips as unknowns: an exact simplex tableau that says whether strict conditions can hold.

A row is a linear form times the tableau's `scale`. Its variables are slacks, which are at least 0, and its constant
has a term in an infinitesimal, so that "> 0" can be written ">= epsilon". Pivots are fraction-free (Bareiss), and
follow the lexicographic dual rule, which cannot cycle. Every entry that is written is checked against a bound under
which no product overflows. Past it, or where a sign is not proved, the trial ends in doubt and exact numbers take over.
"""

from paramsys.base.arrays import Array
from paramsys.runtime.jit import step, subroutine, variable

NEAR, EPSILON, DRIFT, COORDINATES = range(4)
"""The columns of a row: its constant, the infinitesimal, the drift, the coordinates, and then the variables.

Where the lengths are rounded, the coordinates say how often the constant has each. Each length is then within 1.
In a sweep, the drift is the constant's derivative in x.
"""
N_TARGETS, N_EDGES, N_UNKNOWNS, FIRST_VARIABLE, IN_DOUBT, STEPS = range(6)
"""The places in `facts`, for a whole trial. The first `N_TARGETS` vertices have demands, and `STEPS` are left."""
FALLING, RISING, EXACT_END = range(STEPS + 1, STEPS + 6, 2)
"""More places in `facts`: the constant and the drift of the first sign that changes as x falls, and as it rises."""
N_FACTS = EXACT_END + 1
"""After these, `facts` has the rounded lengths in full, by digits: the highest of each length, and then the next.

Up to `EXACT_END` they are integers with the same relations as the lengths. Rational lengths are a multiple of those.
Irrational ones follow, each within 1 of its last digit.
"""
DIGIT_BITS = 29
N_ROWS, SCALE = range(2)
"""The first places in `sizes`, which belong to one tableau.

Its rows are the position of the chip in each edge that has one, then the unknowns, and then forms that are at least 0.
"""
LENGTH_BITS = 44
_DRIFT_BITS = 18
_MOST_CONSTANT = 1 << 52
_MOST_COEFFICIENT = 1 << 9


@step
def _by_digits(row: Array, facts: Array, start: int, end: int, error: int) -> int:
    """A row's coordinates times some digits, down to where the rest cannot change the sign."""
    total = 0
    while start < end and abs(total) <= error:
        total <<= DIGIT_BITS
        for column in range(COORDINATES, facts[FIRST_VARIABLE]):
            total += row[column] * facts[start]
            start += 1
        facts[STEPS] -= facts[FIRST_VARIABLE]
    return total


@subroutine
def _sign_near_a_wall(row: Array, facts: Array, error: int) -> int:
    """`sign_of`, where the rounding hides it."""
    if error >> DIGIT_BITS:
        facts[IN_DOUBT] = 1
        return 0
    total = _by_digits(row, facts, variable(N_FACTS), facts[EXACT_END], error)
    if total and facts[EXACT_END] < len(facts):
        total = _by_digits(row, facts, facts[EXACT_END], len(facts), error)
        facts[IN_DOUBT] |= abs(total) <= error
    return total if total else row[EPSILON]


@step
def sign_of(row: Array, facts: Array) -> int:
    """A number with the sign of a row's constant."""
    error = 0
    for column in range(COORDINATES, facts[FIRST_VARIABLE]):
        error += abs(row[column])
    if error and abs(row[NEAR]) <= error:
        return _sign_near_a_wall(row, facts, error)
    if row[DRIFT]:
        near, drift = abs(row[NEAR]), abs(row[DRIFT])
        place = FALLING if (row[NEAR] > 0) == (row[DRIFT] > 0) else RISING
        facts[IN_DOUBT] |= (near >> LENGTH_BITS) | (drift >> _DRIFT_BITS)
        if not facts[IN_DOUBT] and (facts[place + 1] == 0 or near * abs(facts[place + 1]) < abs(facts[place]) * drift):
            facts[place], facts[place + 1] = row[NEAR], row[DRIFT]
    return row[NEAR] if row[NEAR] else row[EPSILON]


@step
def check(row: Array, facts: Array) -> None:
    """Put the trial in doubt if a row has grown past its bounds."""
    first = facts[FIRST_VARIABLE]
    for column in range(first + facts[N_UNKNOWNS]):
        if abs(row[column]) > (_MOST_CONSTANT if column < first else _MOST_COEFFICIENT):
            facts[IN_DOUBT] = 1


@step
def variable_signs(row: Array, facts: Array) -> int:
    """1 if some coefficient is positive, plus 2 if some is negative."""
    signs = 0
    for column in range(facts[FIRST_VARIABLE], facts[FIRST_VARIABLE] + facts[N_UNKNOWNS]):
        signs |= (row[column] > 0) + 2 * (row[column] < 0)
    return signs


@step
def _entering(table: Array, row: Array, facts: Array) -> int:
    """The column that raises a row while the unknowns grow least, lexicographically; 0 if none raises it."""
    best, first_unknown = 0, facts[N_EDGES]
    for column in range(facts[FIRST_VARIABLE], facts[FIRST_VARIABLE] + facts[N_UNKNOWNS]):
        if row[column] > 0:
            excess = 0 if best else -1
            for unknown in range(first_unknown, first_unknown + facts[N_UNKNOWNS]):
                if excess == 0:
                    excess = table[unknown, column] * row[best] - table[unknown, best] * row[column]
            best = column if excess < 0 else best
    return best


@step
def _pivot(table: Array, is_inner: Array, sizes: Array, facts: Array, leaving: int, column: int, stays: int) -> None:
    """Make a row's value the variable of this column. Unless it `stays`, that variable is 0 for good."""
    pivot, scale, width = table[leaving], sizes[SCALE], facts[FIRST_VARIABLE] + facts[N_UNKNOWNS]
    for number in range(sizes[N_ROWS]):
        row = table[number]
        if number != leaving and (number >= facts[N_EDGES] or is_inner[number]):
            factor = row[column]
            if factor or pivot[column] != scale:
                for i in range(width):
                    row[i] = pivot[column] * row[i] - factor * pivot[i]
                for i in range(width if scale > 1 else 0):
                    row[i] //= scale
                row[column] = factor * stays
                check(row, facts)
                facts[STEPS] -= width
    sizes[SCALE] = pivot[column]
    for i in range(width):
        pivot[i] = -pivot[i]
    pivot[column] = scale * stays


@step
def can_hold(table: Array, is_inner: Array, sizes: Array, facts: Array, n_equations: int) -> bool:
    """Whether the conditions can hold, of which the last few are equations. Those that always will are dropped."""
    first = facts[N_EDGES] + facts[N_UNKNOWNS]
    width = facts[FIRST_VARIABLE] + facts[N_UNKNOWNS]
    number = sizes[N_ROWS] - n_equations if n_equations else first
    while number < sizes[N_ROWS] and not facts[IN_DOUBT]:
        row, is_equation = table[number], n_equations > 0
        if is_equation and variable_signs(row, facts) == 2:
            for i in range(width):
                row[i] = -row[i]
        if is_equation or sign_of(row, facts) < 0:
            column = _entering(table, row, facts)
            if column:
                _pivot(table, is_inner, sizes, facts, number, column, 1 - is_equation)
            elif sign_of(row, facts):
                return False
            n_equations -= is_equation
            number = number + 1 if n_equations else first
        else:
            number += 1
    for number in range(sizes[N_ROWS] - 1, first - 1, -1):
        if variable_signs(table[number], facts) < 2:
            sizes[N_ROWS] -= 1
            for i in range(width):
                table[number, i] = table[sizes[N_ROWS], i]
    return True
