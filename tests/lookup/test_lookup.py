"""The lookup on cones that come from no graph, against Python's integers."""

import warnings
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import paramsys as ps
from paramsys.base.arrays import starts_of
from paramsys.lookup.batch import answer_chunks
from paramsys.lookup.chunks import Batch
from paramsys.lookup.cones import ConeTable, Family
from paramsys.lookup.index import ConeIndex
from paramsys.lookup.layout import MOST_COUNT, MOST_HITS
from paramsys.lookup.lookup import Lookup, Weights
from paramsys.runtime.routes import switched

NAMES = ("a", "b", "c")
ROTATIONS = [[0, 1, 2], [1, 2, 0], [2, 0, 1]]
WAYS_FOR_ONE_METRIC = [
    {"always": ["whole trie"], "never": ["sign table", "kernel for one metric"]},
    {"never": ["whole trie", "sign table", "kernel for one metric"]},
    {"always": ["kernel for one metric"], "never": ["sign table"], "compiled": True},
    {"always": ["kernel for one metric"], "never": ["sign table"], "compiled": False},
]


class Case:
    """Cones as lists of literals, each of which stands for `count` things of its kind in each order."""

    def __init__(self, walls, cones, kinds, counts, orders=ROTATIONS):
        self.walls, self.cones, self.kinds, self.counts, self.orders = walls, cones, kinds, counts, orders
        starts = starts_of(np.array(list(map(len, cones))))
        literals = np.array([literal for cone in cones for literal in cone], np.int32)
        table = ConeTable(np.array(walls, np.int32), starts, literals, np.arange(len(cones)))
        self.index, self.cone_of_row = ConeIndex.of(table, np.array(kinds), len(orders) * np.array(counts))
        self.index.require_consistent()
        weights = Weights(self.index.kinds, self.index.totals, np.eye(len(self.index.kinds), dtype=np.int64))
        self.names = tuple("abcde"[: len(orders[0])])
        self.lookup = Lookup(Family(self.names), np.array(orders), weights, [lambda: self.index], len(cones))

    def holding(self, metric):
        for number, order in enumerate(self.orders):
            values = [sum(c * metric[e] for c, e in zip(wall, order, strict=True)) for wall in self.walls]
            true = {3 * wall + (value > 0) - (value < 0) + 1 for wall, value in enumerate(values)}
            yield from ((row, number) for row, cone in enumerate(self.cones) if true.issuperset(cone))

    def sums(self, metric):
        sums = dict.fromkeys(sorted(self.kinds), 0)
        for row, _ in self.holding(metric):
            sums[self.kinds[row]] += self.counts[row]
        return list(sums.values())

    def check(self, metrics):
        """Every way to look them up, against the plain arithmetic above."""
        expected = list(map(self.sums, metrics))
        with switched(compiled=True):
            chunks = answer_chunks(self.lookup, Batch(self.names, metrics), 1, None)
            assert [row for answers in chunks for row in answers.totals.T.tolist()] == expected
        for metric, sums in zip(metrics[:8], expected, strict=False):
            pairs = sorted((self.cone_of_row[row], order) for row, order in self.holding(metric))
            assert self.lookup.sums(metric).tolist() == sums
            for routes in WAYS_FOR_ONE_METRIC:
                with switched(**routes):
                    assert self.lookup.sums(metric).tolist() == sums
                    assert self.lookup.kind_counts(metric).tolist() == sums
                    found = [pair for _, *some in self.lookup.holding(metric) for pair in zip(*some, strict=True)]
                    assert sorted(found) == pairs


@given(
    st.integers(0, 10**6),
    st.sampled_from([2, 3000, 2**31 - 1]),
    st.sampled_from([1, 10**5, 10**14, 10**25]),
    st.sampled_from([ROTATIONS, ROTATIONS[:1]]),
)
def test_sums_are_those_of_plain_arithmetic(seed, largest, scale, orders):
    generator = np.random.default_rng(seed)
    walls = generator.integers(-1, 2, (6, 3)) * largest + generator.integers(-1, 2, (6, 3)) * (largest < 2**30)
    cones = [generator.integers(0, 18, size).tolist() for size in generator.choice([0, 1, 2, 3, 15], 60)]
    counts = generator.integers(1, generator.choice([3, 1000, 10**10]), 60).tolist()
    case = Case(walls.tolist(), cones, generator.integers(0, 3, 60).tolist(), counts, orders)
    written = case.index.table(case.cone_of_row)
    assert [sorted(written.literals[written.starts[c] : written.starts[c + 1]]) for c in written.cone_of_row] == [
        sorted(cone) for cone in cones
    ]
    metrics = generator.integers(1, 4, (200, 3)).astype(object) * scale + generator.integers(0, 2, (200, 3))
    case.check(metrics.tolist())


@pytest.mark.parametrize("n_edges", [4, 5])
def test_orders_that_fill_one_word_and_more(n_edges):
    generator = np.random.default_rng(n_edges)
    cones = [generator.integers(0, 24, size).tolist() for size in generator.integers(0, 4, 50)]
    orders = list(map(list, permutations(range(n_edges))))
    case = Case(generator.integers(-2, 3, (8, n_edges)).tolist(), cones, [0, 1] * 25, [1] * 50, orders)
    case.check(generator.integers(1, 4, (30, n_edges)).tolist())


def test_cones_that_share_more_literals_than_there_are_levels():
    walls = [[k + 1, -1, 0] for k in range(150)] + [[0, 1, -1], [1, 0, -1]]
    stem = [3 * wall + 2 for wall in range(150)]
    cones = [stem[:size] + tail for size in (126, 127, 128, 129, 150) for tail in ([], [450], [452], [450, 455])]
    Case(walls, cones, list(range(20)), [1] * 20).check([[3, 1, 2], [3, 2, 1], [2, 2, 2], [1, 2, 3], [5, 1, 7]])


def test_more_cones_hold_than_are_counted_at_a_time():
    walls = [[k + 1, -1, 0] for k in range(200)]
    cones = [[3 * one + 2, 3 * two + 2] for one, two in combinations(range(200), 2)]
    assert len(cones) > MOST_HITS
    Case(walls, cones, [0] * len(cones), [MOST_COUNT] * len(cones), ROTATIONS[:1]).check([[2, 1, 1], [1, 9, 1]])


@pytest.mark.parametrize("bits", [*range(10, 17), *range(20, 28), *range(49, 56), *range(59, 66)])
def test_a_wall_is_missed_by_one_at_the_edge_of_each_precision(bits):
    case = Case([[1, 2, -3], [1, -1, 0]], [[literal] for literal in range(6)], list(range(6)), [1] * 6, ROTATIONS[:1])
    near = [[2**bits - 5 + x for x in shifts] for shifts in product(range(3), repeat=3)]
    case.check(near[::3] + near + [[1, 1, 2**bits], [2**bits, 2**bits, 1]])


def test_sums_past_the_precision_of_floats():
    case = Case([[1, -1, 0]], [[2], [], [0]], [0, 1, 1], [3, 1, 5], ROTATIONS[:1])
    weights = replace(case.lookup.weights, columns=np.array([[2**55 + 1], [1]]))
    lookup = Lookup(case.lookup.family, case.lookup.edge_orders, weights, case.lookup.segments, 3)
    with switched(compiled=True):
        (answers,) = answer_chunks(lookup, Batch(NAMES, [[2, 1, 1], [1, 2, 1]]), 1, None)
    assert answers.totals.tolist() == [[3 * 2**55 + 4, 6]] and lookup.sums([2, 1, 1]).tolist() == [3 * 2**55 + 4]


@pytest.mark.parametrize(("where", "kept"), [("e0 == e1", [1]), ("e0 >= e1", [1, 2])])
def test_a_batch_that_misses_its_family_by_less_than_floats_can_tell(where, kept):
    metrics = [[2**60 + shift, 2**60, 1] for shift in (-1, 0, 1)]
    with switched(compiled=True):
        table = ps.Catalog.build("theta", where=where).query_many(metrics, on_bad_row=lambda _: None)
    assert table.index.tolist() == kept


THIRDS = [1, 2, 3, 3, 1, 2, 5, 4, 1]
ROUTES = {
    "query": lambda metric: ps.get_catalog("K33").query(metric).f_vector,
    "search": lambda metric: ps.linear_system("K33", metric, method="search").f_vector,
    "batch": lambda metric: tuple(filter(None, ps.get_catalog("K33").query_many([metric] * 3).iloc[0, 3:])),
}


@pytest.mark.parametrize(("route", "is_compiled"), [*((route, True) for route in ROUTES), ("batch", False)])
@pytest.mark.parametrize("spelling", [float, lambda x: f"{float(x):.15g}"])
def test_a_wall_that_is_missed_by_rounding_gets_one_warning(route, is_compiled, spelling):
    rounded = [spelling(Fraction(x, 3)) for x in THIRDS]
    with switched(compiled=is_compiled), pytest.warns(UserWarning, match="misses a wall .* 1/3") as caught:
        found = ROUTES[route](rounded)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert found == ROUTES["query"]([Fraction(str(x)) for x in rounded]) != ROUTES["query"](THIRDS)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("route", ROUTES)
def test_other_metrics_get_no_warning(route):
    with switched(compiled=True):
        for metric in ([x / 10 for x in THIRDS], [1 / 3] * 9, [10**17 * x + i for i, x in enumerate(THIRDS)]):
            ROUTES[route](metric)
        ROUTES[route](np.random.default_rng(0).random(9))
