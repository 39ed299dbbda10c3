"""The positions of a few chips on one metric graph, as an open polytope in exact numbers.

Equations are substituted away, and Fourier-Motzkin elimination decides the rest. That is doubly exponential at worst,
but there are few positions, and few bounds on each. See "Brill-Noether loci" in docs/mathematics.md.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import gcd
from operator import mul

from paramsys.exact.combinations import Quick, divided
from paramsys.exact.linear_algebra import Equations, Row, as_equation, negated, reduced, without_variable

Bounds = dict[Row, Quick]
"""For each primitive direction u, the constant c of the tightest condition u . t + c > 0."""


class Polytope:
    """A relatively open polytope, whose forms have an integer for each position and then a constant.

    `where` never returns an empty one, and no pivot of an equation occurs in its bounds. Callers bound each position
    on both sides before they ask for its points.
    """

    __slots__ = ("_bounds", "equations", "n_positions")

    def __init__(self, n_positions: int, equations: Equations = (), bounds: Bounds | None = None) -> None:
        self.n_positions = n_positions
        self.equations = equations
        self._bounds = bounds or {}

    @staticmethod
    def at(point: Sequence[Quick]) -> Polytope:
        """One point."""
        size = len(point)
        return Polytope(size, tuple((i, (*(int(j == i) for j in range(size)), -x)) for i, x in enumerate(point)))

    @staticmethod
    def interval(length: Quick) -> Polytope:
        """One position, between 0 and this length."""
        return Polytope(1, (), {(1,): 0, (-1,): length})

    @staticmethod
    def product(factors: Sequence[Polytope]) -> Polytope:
        """The positions of each in turn."""
        size, first = sum(factor.n_positions for factor in factors), 0
        equations: list[tuple[int, Row]] = []
        bounds: Bounds = {}
        for factor in factors:
            before, after = (0,) * first, (0,) * (size - first - factor.n_positions)
            equations += [(first + pivot, (*before, *row[:-1], *after, row[-1])) for pivot, row in factor.equations]
            bounds |= {(*before, *direction, *after): constant for direction, constant in factor._bounds.items()}
            first += factor.n_positions
        return Polytope(size, tuple(equations), bounds)

    @property
    def dimension(self) -> int:
        """The number of positions that are free."""
        return self.n_positions - len(self.equations)

    @property
    def positives(self) -> list[Row]:
        """Forms that are positive on it, and cut it out of its span."""
        return _rows(self._bounds)

    def known_sign(self, form: Row) -> int | None:
        """The sign of a reduced form, where it is constant or follows from one bound."""
        direction = form[:-1]
        constant = form[-1]
        if not any(direction):
            return (constant > 0) - (constant < 0)
        if (bound := self._bounds.get(direction)) is not None and constant >= bound:
            return 1
        if (bound := self._bounds.get(negated(direction))) is not None and constant + bound <= 0:
            return -1
        return None

    def where(self, zeros: Sequence[Row], positives: Sequence[Row]) -> Polytope | None:
        """The part on which some forms vanish and others are positive; None where it is empty."""
        equations = self.equations
        for form in zeros:
            if (equation := as_equation(form := reduced(form, equations), self.n_positions)) is not None:
                equations += (equation,)
            elif form[-1]:
                return None
        new = equations[len(self.equations) :]
        forms = [reduced(form, equations) for form in positives]
        if new:
            bounds = _tightest([*forms, *(reduced(form, new) for form in self.positives)], {})
        else:
            bounds = _tightest(forms, dict(self._bounds))
        if bounds is None or _shadows(bounds, self.n_positions) is None:
            return None
        return Polytope(self.n_positions, equations, bounds)

    def without(self, holes: Iterable[Polytope]) -> list[Polytope]:
        """Disjoint parts that make up what is left of it. Each has the first condition of a hole that it fails."""
        left = [self]
        for hole in holes:
            left = [rest for part in left for rest in part._without(hole)]
        return left

    def _without(self, hole: Polytope) -> list[Polytope]:
        zeros, positives = [row for _, row in hole.equations], hole.positives
        if self.where(zeros, positives) is None:
            return [self]
        found = []
        for i, form in enumerate(zeros):
            found += [self.where(zeros[:i], [side]) for side in (form, negated(form))]
        for i, form in enumerate(positives):
            found += [self.where(zeros, [*positives[:i], negated(form)]), self.where([*zeros, form], positives[:i])]
        return [part for part in found if part is not None]

    def centre(self) -> list[Quick]:
        """A point in it: each free position in turn is half way between its bounds."""
        point: list[Quick] = [0] * self.n_positions
        for variable, forms in self._stages():
            low, high = _interval(forms, variable, point)
            point[variable] = divided(low + high, 2)
        return self._completed(point)

    def ends(self) -> tuple[list[Quick], list[Quick]]:
        """The two ends of one of dimension 1."""
        ((variable, forms),) = self._stages()
        ends = _interval(forms, variable, [0] * self.n_positions)
        first, last = (self._completed([end if i == variable else 0 for i in range(self.n_positions)]) for end in ends)
        return first, last

    def integer_points(self) -> Iterator[list[int] | None]:
        """Its integer points, where its constants are rational, and a None for each dead end on the way."""
        stages = self._stages()

        def extended(point: list[Quick], depth: int) -> Iterator[list[int] | None]:
            if depth == len(stages):
                whole = self._completed(point)
                yield list(map(int, whole)) if all(x.denominator == 1 for x in whole) else None
                return
            variable, forms = stages[depth]
            low, high = _interval(forms, variable, point)
            values = range(low // 1 + 1, -(-high // 1))
            if not values:
                yield None
            for value in values:
                yield from extended([*point[:variable], value, *point[variable + 1 :]], depth + 1)

        return extended([0] * self.n_positions, 0)

    def facets(self) -> list[Row]:
        """Those of `positives` that do not follow from the others."""
        kept = self.positives
        for form in self.positives:
            others = [other for other in kept if other != form]
            if Polytope(self.n_positions).where([], [*others, negated(form)]) is None:
                kept = others
        return kept

    def faces(self, dimension: int) -> Iterator[Polytope]:
        """The open faces of its closure that have this dimension. On each, every bound is either 0 or positive."""
        forms = self.positives
        waiting = [(Polytope(self.n_positions, self.equations), len(forms))]
        while waiting:
            part, n_left = waiting.pop()
            if not dimension <= part.dimension <= dimension + n_left:
                continue
            if n_left == 0:
                yield part
                continue
            form = forms[n_left - 1]
            waiting += [(half, n_left - 1) for half in (part.where([], [form]), part.where([form], [])) if half]

    def _stages(self) -> list[tuple[int, list[Row]]]:
        """Each free position, with the forms that bound it in terms of those before it."""
        return [
            (variable, _rows(bounds)) for variable, bounds in reversed(_shadows(self._bounds, self.n_positions) or [])
        ]

    def _completed(self, point: list[Quick]) -> list[Quick]:
        point = list(point)
        for pivot, row in reversed(self.equations):
            point[pivot] = divided(-sum(map(mul, row, point), row[-1]), row[pivot])
        return point


def _rows(bounds: Bounds) -> list[Row]:
    return [(*direction, constant) for direction, constant in bounds.items()]


def _tightest(forms: Iterable[Row], bounds: Bounds) -> Bounds | None:
    """Add these forms to the bounds; None where one is a constant that is not positive."""
    for form in forms:
        direction = form[:-1]
        constant = form[-1]
        if (common := gcd(*direction)) == 0:
            if not constant > 0:
                return None
            continue
        if common > 1:
            direction = tuple(c // common for c in direction)
            constant = divided(constant, common)
        if (known := bounds.get(direction)) is None or constant < known:
            bounds[direction] = constant
    return bounds


def _shadows(bounds: Bounds, n_positions: int) -> list[tuple[int, Bounds]] | None:
    """Each variable that occurs, with the bounds from which it is then projected away; None where they cannot hold."""
    shadows = []
    for variable in range(n_positions):
        if any(direction[variable] for direction in bounds):
            shadows.append((variable, bounds))
            if (shadow := _tightest(without_variable(_rows(bounds), variable), {})) is None:
                return None
            bounds = shadow
    return shadows


def _interval(forms: Sequence[Row], variable: int, point: Sequence[Quick]) -> tuple[Quick, Quick]:
    """The bounds of a variable that is 0 in the point."""
    values = [(form[variable], sum(map(mul, form, point), form[-1])) for form in forms if form[variable]]
    return max(divided(-v, c) for c, v in values if c > 0), min(divided(v, -c) for c, v in values if c < 0)
